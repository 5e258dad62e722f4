"""Settings of the study Free slots."""

from typing import ClassVar, Literal

from coordination.project.fields import choice, flag, number, reference
from coordination.project.settings import SITE_CHOICES, StudySettings


class FreeSlotsSettings(StudySettings):
    title: ClassVar[str] = "Free slots"
    menu_order: ClassVar[int] = 34
    question: ClassVar[str] = "remedies"
    answers: ClassVar[str] = "At which longitudes our network would clear"

    kind: Literal["free_slots"] = "free_slots"
    network: str = reference("Our network", "network", blank="The first network")
    west_deg: float = number("To the west", "°", 10.0, 0, 90, help="From our present longitude.")
    east_deg: float = number("To the east", "°", 10.0, 0, 90, help="From our present longitude.")
    step_deg: float = number(
        "Step", "°", 0.25, 0.05, 5, help="The ends of a slot are found to 0.001° whatever the step."
    )
    sites: Literal["worst", "stated"] = choice("Sites", "worst", SITE_CHOICES)
    needs_aggregate: bool = flag(
        "Our aggregate must clear", True, help="Besides each single entry to us."
    )
    protects_neighbours: bool = flag(
        "Neighbours must clear", True, help="Their single entry from us."
    )
