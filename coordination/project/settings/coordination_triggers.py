"""Settings of the study Coordination triggers."""

from typing import ClassVar, Literal

from coordination.project.fields import choice, reference
from coordination.project.settings import SITE_CHOICES, StudySettings


class CoordinationTriggersSettings(StudySettings):
    title: ClassVar[str] = "Coordination triggers"
    menu_order: ClassVar[int] = 20
    question: ClassVar[str] = "triggers"
    answers: ClassVar[str] = "By the arc, by frequency overlap and by ΔT/T"

    kind: Literal["coordination_triggers"] = "coordination_triggers"
    network: str = reference("Our network", "network", blank="The first network")
    basis: Literal["appendix_8", "link", "directions"] = choice(
        "Judge ΔT/T on",
        "appendix_8",
        {
            "appendix_8": "As Appendix 8 says",
            "link": "The whole link",
            "directions": "Each direction",
        },
        help="Appendix 8 takes the whole link only with filed γ and T; otherwise, and for "
        "No. 9.41, each direction. Each direction also suits on-board demodulation.",
    )
    sites: Literal["worst", "stated"] = choice("Sites", "worst", SITE_CHOICES)
