"""A project while a list is merged into it: its items by name, checked once at the end."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import Any, TypeVar

from coordination.antennas.names import STATION_PATTERNS, usual_name
from coordination.errors import InputError
from coordination.formats.lists.options import PartOptions
from coordination.formats.lists.placing import Placer
from coordination.formats.lists.records import Record, Records
from coordination.formats.reading import clean_name, rebuild
from coordination.formats.stock import Names, PatternStock
from coordination.formats.supplied import new_network
from coordination.geometry.ellipsoid import wrap_deg
from coordination.project import Network, Project, StationPattern
from coordination.project.fields import MAX_NAME_LENGTH, Item
from coordination.project.references import names_in
from coordination.results.places import longitude_text

ORBIT_FIELDS = {"station_keeping": "station_keeping_deg", "inclination": "inclination_deg"}
_Item = TypeVar("_Item", bound=Item)
_COPY_ENDING = re.compile(r"( \([RE]\))?( \([0-9]+\))?")
_COPIES_SEARCHED = 20
_SAME_LONGITUDE_DEG = 0.011
_PATTERN_SPELLINGS = {"580": "S.580-6", "5806": "S.580-6", "465": "S.465-5", "4655": "S.465-5",
                      "25209": "FCC-25.209", "1213": "BO.1213"}  # fmt: skip


def updated(item: _Item, fields: dict[str, Any]) -> _Item:
    """With the values that a list states, which are then no longer assumed."""
    marks = tuple(mark for mark in item.assumed if mark.field not in fields)
    if marks == item.assumed and all(getattr(item, key) == each for key, each in fields.items()):
        return item
    return rebuild(item, "", **fields, assumed=marks)


def is_copy_of(item: Item, name: str) -> bool:
    """Whether an import gave it this name, or that name with a number or a direction."""
    own, name = item.name.casefold(), clean_name(name).casefold()
    return own.startswith(name) and bool(_COPY_ENDING.fullmatch(item.name[len(name) :]))


def is_assumed(item: Item, field: str) -> bool:
    return any(mark.field == field for mark in item.assumed)


class UnplacedError(InputError):
    """A row's network is new, and nothing gives its longitude."""


class Parts(dict[str, Any]):
    """A network's items of one kind, which a table may name in another letter case."""

    def __init__(self, items: Sequence[Any]) -> None:
        super().__init__((item.name, item) for item in items)
        self.names = Names(self)
        self._spellings = {name.casefold(): name for name in self}
        self.touched: dict[str, None] = {}
        self.added: set[str] = set()
        self._rows = Counter[str]()

    def name_for_row(self, name: str) -> str:
        """The second row of one name is "name (2)", in every import of that list."""
        self._rows[key := (name := clean_name(name)).casefold()] += 1
        count = self._rows[key]
        return name if count == 1 else f"{name[: MAX_NAME_LENGTH - 10].strip()} ({count})"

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
        self.added.add(name := self.names.claim(wanted_name))
        return self.put(item.model_copy(update={"name": name}))


class NetworkDraft:
    def __init__(self, network: Network) -> None:
        self.network = network
        self.stations, self.beams, self.areas = map(
            Parts, (network.stations, network.beams, network.areas)
        )

    @cached_property
    def links(self) -> Parts:
        """A filing makes each of its links only when asked."""
        return Parts(self.network.links)

    def finished(self) -> Network:
        changes = {
            name: tuple(parts.values())
            for name in ("stations", "beams", "areas", "links")
            if name in vars(self) and (parts := getattr(self, name)).touched
        }
        return rebuild(self.network, self.network.name, **changes) if changes else self.network

    def listed(self, collection: str) -> list[Any]:
        parts: Parts = getattr(self, collection)
        return [parts[name] for name in parts.touched]


class Draft:
    def __init__(self, project: Project, options: PartOptions, stem: str, records: Records) -> None:
        self._project, self._options, self.remarks = project, options, records.remarks
        self._stem = stem
        self._networks = Parts(project.networks)
        self.placer = Placer(records, project.networks, is_named=bool(options.network))
        self.drafts: dict[str, NetworkDraft] = {}
        self.station_patterns = PatternStock(project.station_patterns)
        self.beam_patterns = PatternStock(project.beam_patterns)
        self._pattern_names: dict[str, str] = {}
        self._orbits: dict[tuple[str, str], float] = {}
        self._holders: dict[str, list[str]] | None = None

    def network_of(self, record: Record, updates: tuple[str, str] | None = None) -> NetworkDraft:
        """`updates` is the collection and the name of an item that the row can only update."""
        placing = self.placer.place(record)
        stated_deg, name = placing.longitude_deg, placing.network or self._options.network
        if not name and stated_deg is None and updates:
            name = self._holder_of(*updates)
        if not name and stated_deg is None and self.placer.doubt:
            raise InputError(
                f"{self.placer.doubt}; add a column “Network” or set the option network"
            )
        name = name or self._default_name(stated_deg)
        network = self._networks.find(name)
        if stated_deg is None and (network is None or not placing.network):
            stated_deg = self._options.longitude_deg
            if network is None and stated_deg is not None and placing.network:
                self._require_one_new(name, stated_deg)
        if network is None:
            if stated_deg is None:
                record.check_numbers()
                raise UnplacedError(
                    f"the project has no network “{clean_name(name)}”. Give its longitude in a "
                    "column “Satellite longitude” or as the option longitude_deg"
                )
            network = self._networks.add(new_network("", longitude_deg=stated_deg), name)
        elif stated_deg is not None and not _is_at(network, stated_deg):
            raise InputError(
                f"“{network.name}” is at {longitude_text(network.longitude_deg)}, "
                f"not {longitude_text(stated_deg)}"
            )
        if network.name not in self.drafts:
            self.drafts[network.name] = NetworkDraft(network)
        home = self.drafts[network.name]
        if record.has(*ORBIT_FIELDS):
            self._take_orbit(record, home)
        return home

    def takes_as_heading(self, record: Record) -> bool:
        """A row with just a network and its orbit heads the rows under it."""
        is_heading = record.has_only("network", "satellite_longitude", *ORBIT_FIELDS)
        if is_heading and record.has("network"):
            self.network_of(record)
        return is_heading and record.has("network")

    def _require_one_new(self, name: str, longitude_deg: float) -> None:
        for other in self._networks.touched:
            if _is_at(self._networks[other], longitude_deg):
                raise InputError(
                    f"“{clean_name(name)}” and “{other}” are both new, and the option "
                    "longitude_deg places only one; add a column “Satellite longitude”"
                )

    def _take_orbit(self, record: Record, home: NetworkDraft) -> None:
        for key, field in ORBIT_FIELDS.items():
            if (value := record.number(key)) is not None:
                if self._orbits.setdefault((home.network.name, key), value) != value:
                    raise InputError(
                        f"an earlier row gives the network another {key.replace('_', ' ')}"
                    )
                home.network = updated(home.network, {field: value})

    def _holder_of(self, collection: str, name: str) -> str:
        if self._holders is None:
            self._holders = {}
            for network in self._project.networks:
                for each in names_in(getattr(network, collection)):
                    self._holders.setdefault(each.casefold(), []).append(network.name)
        holders = self._holders.get(clean_name(name).casefold(), [""])
        if len(holders) > 1:
            raise InputError(
                f"“{holders[0]}” and “{holders[1]}” both have a “{clean_name(name)}”; add a column "
                "“Network” or set the option network"
            )
        return holders[0]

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
        for name in self._networks.touched:
            for mark in self.drafts[name].network.assumed:
                self.remarks.guess(f"None is given, so a new network has {mark.note}", name)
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
