"""Settings of the study Coordination triggers."""

from typing import ClassVar, Literal

from coordination.project.fields import choice, reference
from coordination.project.settings import SITE_CHOICES, StudySettings


class CoordinationTriggersSettings(StudySettings):
    title: ClassVar[str] = "Coordination triggers"
    menu_order: ClassVar[int] = 20

    kind: Literal["coordination_triggers"] = "coordination_triggers"
    network: str = reference("Our network", "network", blank="The first network")
    basis: Literal["link", "directions"] = choice(
        "Judge ΔT/T on",
        "link",
        {"link": "The whole link", "directions": "Each direction"},
        help="Each direction suits on-board demodulation, or links treated separately.",
    )
    sites: Literal["worst", "stated"] = choice("Sites", "worst", SITE_CHOICES)
