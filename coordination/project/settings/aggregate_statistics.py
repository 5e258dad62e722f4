"""Settings of the study Aggregate statistics."""

from typing import ClassVar, Literal

from coordination.project.fields import choice, flag, integer, number, reference
from coordination.project.settings import StudySettings


class AggregateStatisticsSettings(StudySettings):
    title: ClassVar[str] = "Aggregate statistics"
    menu_order: ClassVar[int] = 30

    kind: Literal["aggregate_statistics"] = "aggregate_statistics"
    network: str = reference("Victim network", "network", blank="The first network")
    link: str = reference("Victim link", "link", within="network", blank="Its first link")
    risk_percent: float = number(
        "Risk", "%", 1.0, 0.001, 50, help="A share of possible deployments, not of time."
    )
    criterion_db: float | None = number(
        "Criterion", "dB", None, -50, 100, blank="required aggregate C/I"
    )
    positions: Literal["random", "worst", "stated"] = choice(
        "Sites",
        "random",
        {
            "random": "Random in the service area",
            "worst": "Worst in the service area",
            "stated": "As stated",
        },
        help="A station without an area stays at its stated site in every case.",
    )
    side_lobes: Literal["gamma", "lognormal", "envelope"] = choice(
        "Side lobes",
        "gamma",
        {
            "gamma": "Random, gamma law",
            "lognormal": "Random, log-normal",
            "envelope": "On the envelope",
        },
    )
    gamma_shape: float = number(
        "Shape",
        "",
        1.0,
        0.1,
        1000,
        help="1 is an exponential power; more is steadier.",
        when=lambda study: study.side_lobes == "gamma",
    )
    sigma_db: float = number(
        "Deviation σ", "dB", 3.0, 0, 12, when=lambda study: study.side_lobes == "lognormal"
    )
    exceeds_envelope_percent: float = number(
        "Above the envelope",
        "%",
        10.0,
        0.001,
        90,
        help="How often a side lobe passes the envelope. This scales the law.",
        when=lambda study: study.side_lobes != "envelope",
    )
    powers: Literal["fixed", "adjusted"] = choice(
        "Powers",
        "fixed",
        {"fixed": "Fixed, as in Carrier pairs", "adjusted": "Adjusted to the sites"},
        help="Adjusted: each link holds the level that it has at its stated sites.",
    )
    equal_path_losses: bool = flag(
        "Equal path losses", False, help="Takes a station to be equally far from both satellites."
    )
    geocentric_angles: bool = flag(
        "Geocentric angles", False, help="The orbital separation replaces the topocentric angle."
    )
    independent_entries: bool = flag(
        "Independent entries",
        False,
        help="Each link meets the victim at a site of its own. This can err either way.",
    )
    precision: Literal["live", "fine"] = choice(
        "Precision", "live", {"live": "Live", "fine": "Fine: 8 times the draws"}
    )
    seed: int = integer("Seed", 0, 0, 2**31 - 1, help="Another seed shows the sampling error.")
