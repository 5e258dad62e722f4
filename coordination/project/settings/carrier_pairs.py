"""Settings of the study Carrier pairs."""

from typing import ClassVar, Literal

from coordination.project.fields import choice, reference
from coordination.project.settings import SITE_CHOICES, StudySettings


class CarrierPairsSettings(StudySettings):
    title: ClassVar[str] = "Carrier pairs"
    menu_order: ClassVar[int] = 10
    question: ClassVar[str] = "failures"
    answers: ClassVar[str] = "Which bands, beams and carriers fail, and why"

    kind: Literal["carrier_pairs"] = "carrier_pairs"
    network: str = reference("Our network", "network", blank="The first network")
    neighbour: str = reference("With", "network", blank="All neighbours")
    scope: Literal["ours", "all"] = choice(
        "Pairs",
        "ours",
        {"ours": "Ours and each neighbour", "all": "Every network with every other"},
        help="Always both ways round. A neighbour's aggregate needs the second choice.",
        when=lambda study: not study.neighbour,
    )
    sites: Literal["worst", "stated"] = choice(
        "Sites",
        "worst",
        SITE_CHOICES,
        help="A station without an area stays at its stated site either way.",
    )
