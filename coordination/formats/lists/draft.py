"""A project while a list is merged into it: its items by name, checked once at the end."""

from dataclasses import dataclass, field
from typing import Any

from coordination.antennas.names import STATION_PATTERNS, usual_name
from coordination.errors import InputError
from coordination.formats.lists.options import PartOptions
from coordination.formats.lists.records import Record
from coordination.formats.reading import build, clean_name, rebuild
from coordination.formats.remarks import Remarks
from coordination.formats.stock import Names, PatternStock
from coordination.geometry.ellipsoid import wrap_deg
from coordination.project import Link, Network, Project, Station, StationPattern

_COPIES_SEARCHED = 20
_SAME_LONGITUDE_DEG = 0.011
_PATTERN_SPELLINGS = {"580": "S.580-6", "5806": "S.580-6", "465": "S.465-5", "4655": "S.465-5",
                      "25209": "FCC-25.209", "1213": "BO.1213"}  # fmt: skip


class Parts(dict[str, Any]):
    """A network's items of one kind, which a table may name in another letter case."""

    def __init__(self, items: tuple[Any, ...]) -> None:
        super().__init__((item.name, item) for item in items)
        self.names = Names(self)
        self._spellings = {name.casefold(): name for name in self}
        self.touched: dict[str, None] = {}

    def find(self, name: str) -> Any:
        name = clean_name(name)
        return self.get(name) or self.get(self._spellings.get(name.casefold(), ""))

    def alike(self, item: Any, name: str) -> Any:
        """The same item from an earlier import, under this name or a numbered form of it."""
        name = clean_name(name)
        for count in range(1, _COPIES_SEARCHED):
            if (old := self.get(f"{name} ({count})" if count > 1 else name)) is None:
                break
            if old == item.model_copy(update={"name": old.name}):
                return old
        return None

    def put(self, item: Any) -> Any:
        self[item.name] = item
        self._spellings.setdefault(item.name.casefold(), item.name)
        self.touched[item.name] = None
        return item

    def add(self, item: Any, wanted_name: str) -> Any:
        return self.put(item.model_copy(update={"name": self.names.claim(wanted_name)}))


@dataclass(eq=False)
class NetworkDraft:
    network: Network
    stations: Parts = field(init=False)
    beams: Parts = field(init=False)
    links: Parts = field(init=False)

    def __post_init__(self) -> None:
        network = self.network
        self.stations, self.beams, self.links = map(
            Parts, (network.stations, network.beams, network.links)
        )

    def finished(self) -> Network:
        parts = {"stations": self.stations, "beams": self.beams, "links": self.links}
        changes = {name: tuple(each.values()) for name, each in parts.items() if each.touched}
        return rebuild(self.network, self.network.name, **changes)

    def new_links(self) -> list[Link]:
        return [self.links[name] for name in self.links.touched]

    def new_stations(self) -> list[Station]:
        return [self.stations[name] for name in self.stations.touched]


class Draft:
    def __init__(self, project: Project, options: PartOptions, stem: str, remarks: Remarks) -> None:
        self._project, self._options, self.remarks = project, options, remarks
        self._stem = stem
        self._networks = Parts(project.networks)
        self.drafts: dict[str, NetworkDraft] = {}
        self.station_patterns = PatternStock(project.station_patterns)
        self.beam_patterns = PatternStock(project.beam_patterns)
        self._pattern_names: dict[str, str] = {}

    def network_of(self, record: Record) -> NetworkDraft:
        stated_deg = record.number("satellite_longitude")
        name = record.text("network") or self._options.network or self._default_name(stated_deg)
        network = self._networks.find(name)
        if stated_deg is None and (network is None or not record.text("network")):
            stated_deg = self._options.longitude_deg
        if network is None:
            if stated_deg is None:
                raise InputError(
                    f"the project has no network “{clean_name(name)}”. Give its longitude in a "
                    "column “Satellite longitude” or as the option longitude_deg"
                )
            network = self._networks.add(build(Network, "", longitude_deg=stated_deg), name)
            self.remarks.guess(
                "A new network has no station-keeping tolerance or inclination", network.name
            )
        elif stated_deg is not None and not _is_at(network, stated_deg):
            raise InputError(
                f"“{network.name}” is at {network.longitude_deg:g}° E, not {stated_deg:g}° E"
            )
        if network.name not in self.drafts:
            self.drafts[network.name] = NetworkDraft(network)
        return self.drafts[network.name]

    def _default_name(self, stated_deg: float | None) -> str:
        stated_deg = self._options.longitude_deg if stated_deg is None else stated_deg
        there = (
            each.name
            for each in self._networks.values()
            if stated_deg is None or _is_at(each, stated_deg)
        )
        name = next(there, "")
        if not name:
            name = self._stem
            if self._networks.find(name):
                name = f"{name[:100]} {stated_deg:g}"
        self.remarks.guess("No network is named (option network), so the rows go to", name)
        return name

    def station_pattern(self, typed: str) -> str:
        """The name in the project of a pattern of that name, or of a reference pattern."""
        if typed not in self._pattern_names:
            self._pattern_names[typed] = self._find_pattern(typed)
        return self._pattern_names[typed]

    def _find_pattern(self, typed: str) -> str:
        for name in self.station_patterns.by_name:
            if name.casefold() == typed.casefold():
                return name
        plain = "".join(filter(str.isalnum, typed.upper().replace("−", "-")))
        for level in range(18, 48):
            if plain.startswith(f"{level}25LOG"):
                pattern = StationPattern(
                    name=f"{level} − 25 log φ", shape="A-25log", coefficient_a_db=level
                )
                return self.station_patterns.name_of(pattern)
        shapes = {"".join(filter(str.isalnum, each.upper())): each for each in STATION_PATTERNS}
        for prefix in ("REC", "ITUR", "REC"):
            plain = plain.removeprefix(prefix)
        shape = (
            shapes.get(plain)
            or shapes.get(f"S{plain}")
            or _PATTERN_SPELLINGS.get(plain.removeprefix("S"))
            or usual_name(typed)
        )
        if shape not in STATION_PATTERNS or shape in ("table", "ABCD", "A-25log", "AP30B-ES"):
            raise InputError(
                f"“{typed[:40]}” is neither a pattern of the project nor one such as "
                "S.580-6, S.465-5, AP8, AP7, FCC-25.209 or 29-25log"
            )
        return self.station_patterns.name_of(StationPattern(name=shape, shape=shape))

    def finished(self) -> Project:
        networks = {**self._networks, **{n: d.finished() for n, d in self.drafts.items()}}
        return rebuild(
            self._project,
            "",
            networks=tuple(networks.values()),
            station_patterns=self.station_patterns.patterns,
            beam_patterns=self.beam_patterns.patterns,
        )


def _is_at(network: Network, longitude_deg: float) -> bool:
    return abs(float(wrap_deg(network.longitude_deg - longitude_deg))) < _SAME_LONGITUDE_DEG
