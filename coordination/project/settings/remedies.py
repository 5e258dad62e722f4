"""Settings of the study Remedies."""

from typing import ClassVar, Literal

from coordination.project.fields import choice, number, reference
from coordination.project.settings import SITE_CHOICES, StudySettings


class RemediesSettings(StudySettings):
    title: ClassVar[str] = "Remedies"
    menu_order: ClassVar[int] = 32
    question: ClassVar[str] = "remedies"
    answers: ClassVar[str] = "The least change of power, dish or position that clears"

    kind: Literal["remedies"] = "remedies"
    network: str = reference("Victim network", "network", blank="The first network")
    link: str = reference("Victim link", "link", within="network", blank="All its links")
    interferer: str = reference(
        "Interferer",
        "network",
        blank="All networks together",
        help="One network is held to the single-entry C/I, all together to the aggregate one.",
    )
    interferer_link: str = reference(
        "Interfering link",
        "link",
        within="interferer",
        blank="All its links",
        when=lambda study: bool(study.interferer),
    )
    sites: Literal["worst", "stated"] = choice(
        "Worst-case sites",
        "worst",
        SITE_CHOICES,
        help="As in Carrier pairs.",
    )
    risk_percent: float | None = number(
        "Risk",
        "%",
        1.0,
        0.001,
        50,
        blank="envelope only",
        help="A share of possible deployments, not of time.",
    )
    statistics: str = reference(
        "Statistics as in",
        "study",
        blank="The first Aggregate statistics",
        help="The study of aggregate statistics whose side-lobe law, sites and seed are used. "
        "If the project has none, that study's defaults are.",
        when=lambda study: study.risk_percent is not None,
    )
