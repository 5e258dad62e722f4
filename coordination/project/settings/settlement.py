"""Settings of the study Settlement."""

from typing import ClassVar, Literal

from coordination.project.fields import choice, reference
from coordination.project.settings import SITE_CHOICES, StudySettings


class SettlementSettings(StudySettings):
    title: ClassVar[str] = "Settlement"
    menu_order: ClassVar[int] = 31
    question: ClassVar[str] = "remedies"
    answers: ClassVar[str] = "The power ceilings that clear the most, both ways"

    kind: Literal["settlement"] = "settlement"
    network: str = reference("Our network", "network", blank="The first network")
    neighbour: str = reference("With", "network", blank="The nearest neighbour")
    sites: Literal["worst", "stated"] = choice(
        "Sites", "worst", SITE_CHOICES, help="As in Carrier pairs."
    )
    ceilings: Literal["link", "beam"] = choice(
        "Ceilings",
        "link",
        {"link": "One for each link", "beam": "One for each beam"},
        help="By link clears the most. By beam, band and direction, and by dish on the uplink, "
        "is what gets signed.",
    )
    gives_way: Literal["later", "both", "us", "them"] = choice(
        "Who gives way",
        "later",
        {
            "later": "The later date of protection",
            "both": "Both alike",
            "us": "Our network",
            "them": "The neighbour",
        },
        help="A dB that the other gives up counts ten times as much. With no dates, both alike.",
    )
