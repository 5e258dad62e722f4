"""Settings of the study Aggregate statistics."""

from typing import ClassVar, Literal

from coordination.project.fields import Model, choice, flag, group, integer, number, reference
from coordination.project.settings import StudySettings
from coordination.project.side_lobe_law import SideLobeSettings


class _Question(Model):
    """Apart, so that the form shows these before the side lobes."""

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


class AggregateStatisticsSettings(SideLobeSettings, _Question, StudySettings):
    title: ClassVar[str] = "Aggregate statistics"
    menu_order: ClassVar[int] = 30
    question: ClassVar[str] = "likelihood"
    answers: ClassVar[str] = "How the C/I is spread over sites and side lobes"

    kind: Literal["aggregate_statistics"] = "aggregate_statistics"
    by_link: bool = flag(
        "Each interfering link", False, help="Adds the distribution from each link alone."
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
    receiver_has_own_law: bool = flag(
        "Own law for the victim",
        False,
        help="The law under Side lobes is then that of the interfering transmitters only.",
    )
    receiver_law: SideLobeSettings = group(
        "Victim's receiving antenna",
        SideLobeSettings,
        when=lambda study: study.receiver_has_own_law,
    )
