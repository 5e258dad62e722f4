"""Settings of the study Agreements compared."""

from typing import ClassVar, Literal

from coordination.project.fields import choice, reference
from coordination.project.settings import SITE_CHOICES, StudySettings


class AgreementsComparedSettings(StudySettings):
    title: ClassVar[str] = "Agreements compared"
    menu_order: ClassVar[int] = 32
    question: ClassVar[str] = "remedies"
    answers: ClassVar[str] = "The offers with one neighbour, side by side"

    kind: Literal["agreements_compared"] = "agreements_compared"
    network: str = reference("Our network", "network", blank="The first network")
    neighbour: str = reference("With", "network", blank="That of the latest offer")
    sites: Literal["worst", "stated"] = choice(
        "Sites", "worst", SITE_CHOICES, help="As in Carrier pairs."
    )
