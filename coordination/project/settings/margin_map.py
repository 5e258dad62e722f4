"""Settings of the study Margin map."""

from typing import ClassVar, Literal

from coordination.project.fields import choice, integer, reference
from coordination.project.settings import StudySettings


class MarginMapSettings(StudySettings):
    title: ClassVar[str] = "Margin map"
    menu_order: ClassVar[int] = 35
    question: ClassVar[str] = "failures"
    answers: ClassVar[str] = "Where in its service area a link fails"

    kind: Literal["margin_map"] = "margin_map"
    network: str = reference("Victim network", "network", blank="The first network")
    link: str = reference("Victim link", "link", within="network", blank="Its first link")
    interferer: str = reference("Interferer", "network", blank="All networks together")
    interferer_link: str = reference(
        "Interfering link",
        "link",
        within="interferer",
        blank="All its links",
        when=lambda study: bool(study.interferer),
    )
    station: Literal["receiving", "transmitting"] = choice(
        "Station moved",
        "receiving",
        {"receiving": "The receiving one", "transmitting": "The transmitting one"},
        help="A link with one direction has one station, and that one is moved.",
    )
    area: str = reference(
        "Over",
        "area",
        within="network",
        blank="The station's area",
        help="A station without an area is moved over its beam's −4 dB footprint.",
    )
    cells: int = integer("Cells across", 120, 10, 400, help="Along the longer side of the map.")
