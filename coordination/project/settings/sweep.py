"""Settings of the study Sweep."""

from typing import Any, ClassVar, Literal

from coordination.project.fields import choice, integer, number, reference, text
from coordination.project.input_choice import ANY_NUMBER, NOT_CHOSEN, OUR_LONGITUDE, InputChoice
from coordination.project.inputs import numeric_inputs
from coordination.project.settings import StudySettings


def _unit(study: Any) -> str:
    found = numeric_inputs().get(study.input.replace(OUR_LONGITUDE, "network.longitude_deg"))
    return found.unit if found else ""


class SweepSettings(InputChoice, StudySettings):
    title: ClassVar[str] = "Sweep"
    menu_order: ClassVar[int] = 33
    question: ClassVar[str] = "remedies"
    answers: ClassVar[str] = "How any figure moves with one input"

    kind: Literal["sweep"] = "sweep"
    start: float | None = number(
        "From", "", None, -ANY_NUMBER, ANY_NUMBER, blank="automatic", unit_of=_unit
    )
    end: float | None = number(
        "To", "", None, -ANY_NUMBER, ANY_NUMBER, blank="automatic", unit_of=_unit
    )
    points: int = integer("Points", 21, 2, 1001)
    spacing: Literal["even", "logarithmic"] = choice(
        "Spacing", "even", {"even": "Even", "logarithmic": "Logarithmic"}
    )
    study: str = reference(
        "Results of",
        "study",
        blank=NOT_CHOSEN,
        help="With the input Our longitude and no study, Carrier pairs is run.",
    )
    figure: str = text(
        "Figure", blank="all of them", help="The label of one of that study's headline figures."
    )
