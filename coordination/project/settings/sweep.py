"""Settings of the study Sweep."""

from typing import Any, ClassVar, Literal

from pydantic import Field

from coordination.project.fields import Spec, When, choice, integer, number, reference, text
from coordination.project.inputs import NETWORK_PARTS, OUR_LONGITUDE, input_options, numeric_inputs
from coordination.project.settings import StudySettings

_NOT_CHOSEN = "Not chosen"
_ANY = 1e15
_INPUT = Spec(
    "choice",
    "Input",
    help="Quicker: right-click any number in a form and choose Sweep this.",
    options=input_options,
)


def _for(*owners: str) -> When:
    return lambda study: study.input.partition(".")[0] in owners


def _has_rows(study: Any) -> bool:
    found = numeric_inputs().get(study.input)
    return found is not None and None in found.steps


def _unit(study: Any) -> str:
    found = numeric_inputs().get(study.input.replace(OUR_LONGITUDE, "network.longitude_deg"))
    return found.unit if found else ""


class SweepSettings(StudySettings):
    title: ClassVar[str] = "Sweep"
    menu_order: ClassVar[int] = 33

    kind: Literal["sweep"] = "sweep"
    input: str = Field(OUR_LONGITUDE, title=_INPUT.label, max_length=200, json_schema_extra=_INPUT)
    network: str = reference(
        "Network", "network", blank=_NOT_CHOSEN, when=_for("network", *NETWORK_PARTS)
    )
    link: str = reference("Link", "link", within="network", blank=_NOT_CHOSEN, when=_for("link"))
    station: str = reference(
        "Station", "station", within="network", blank=_NOT_CHOSEN, when=_for("station")
    )
    beam: str = reference("Beam", "beam", within="network", blank=_NOT_CHOSEN, when=_for("beam"))
    area: str = reference(
        "Service area", "area", within="network", blank=_NOT_CHOSEN, when=_for("area")
    )
    station_pattern: str = reference(
        "Station pattern", "station_pattern", blank=_NOT_CHOSEN, when=_for("station_pattern")
    )
    beam_pattern: str = reference(
        "Beam pattern", "beam_pattern", blank=_NOT_CHOSEN, when=_for("beam_pattern")
    )
    input_study: str = reference("Of the study", "study", blank=_NOT_CHOSEN, when=_for("study"))
    row: int = integer(
        "Row", 1, 1, 1_000_000, help="Its place in the table or list, from 1.", when=_has_rows
    )
    start: float | None = number("From", "", None, -_ANY, _ANY, blank="automatic", unit_of=_unit)
    end: float | None = number("To", "", None, -_ANY, _ANY, blank="automatic", unit_of=_unit)
    points: int = integer("Points", 21, 2, 1001)
    spacing: Literal["even", "logarithmic"] = choice(
        "Spacing", "even", {"even": "Even", "logarithmic": "Logarithmic"}
    )
    study: str = reference(
        "Results of",
        "study",
        blank=_NOT_CHOSEN,
        help="With the input Our longitude and no study, Carrier pairs is run.",
    )
    figure: str = text(
        "Figure", blank="all of them", help="The label of one of that study's headline figures."
    )
