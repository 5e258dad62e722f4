"""A list of carriers, or a link budget with a carrier in each column."""

import re
from typing import Any

from coordination.errors import InputError
from coordination.formats.lists.draft import Draft, NetworkDraft
from coordination.formats.lists.hops import HopReader
from coordination.formats.lists.options import CarrierOptions
from coordination.formats.lists.quantities import QUANTITIES, WAYS
from coordination.formats.lists.records import Record, Records
from coordination.formats.previews import carriers_table, stations_table
from coordination.formats.reading import Reading, build, clean_name
from coordination.formats.stock import UNUSED_HOPS
from coordination.interference.emission import bandwidth_code, parse_emission
from coordination.project import Link, Project
from coordination.results.wording import counted

# Bands of the fixed-satellite service that are mostly used in one direction, in MHz.
_USUAL_BANDS = {
    "uplink": [(5725, 6700), (7900, 8400), (12_750, 13_250), (13_750, 14_800), (27_000, 31_000)],
    "downlink": [(3400, 4200), (4500, 4800), (7250, 7750), (10_700, 12_700), (18_400, 21_200)],
}
_DIRECTIONS = {
    **dict.fromkeys(["up", "uplink", "uplinkonly", "ul", "earthtospace", "es", "r"], "uplink"),
    **dict.fromkeys(
        ["down", "downlink", "downlinkonly", "dl", "spacetoearth", "se", "e"], "downlink"
    ),
    **dict.fromkeys(["both", "bentpipe"], ""),
}
# These differ between the directions, so a row with both must say which is meant.
_OF_ONE_DIRECTION = ("power", "eirp", "density", "gain", "loss", "contour")
_DESIGNATOR = re.compile(r"(?<![0-9A-Z])[0-9HKMG]{4}[A-Z][0-9X][A-Z]{1,3}(?![0-9A-Z])")


def import_carriers(
    reading: Reading, project: Project, records: Records, options: CarrierOptions
) -> tuple[Project, str]:
    if not any(key.endswith("frequency") for key in records.column_of):
        raise InputError("no column is known to hold a frequency")
    draft = Draft(project, options, reading.source.stem, records.remarks)
    reader = _CarrierReader(draft, options)
    records.read_each(reader.read)
    homes = draft.drafts
    links = [(name, home.new_links()) for name, home in homes.items()]
    reading.tables.append(carriers_table(links))
    if any(home.stations.touched for home in homes.values()):
        reading.tables.append(stations_table((n, h.new_stations()) for n, h in homes.items()))
    count = sum(len(each) for _, each in links)
    summary = f"Imports {counted(count, 'carrier')} into {counted(len(links), 'network')}."
    return draft.finished(), summary


class _CarrierReader:
    def __init__(self, draft: Draft, options: CarrierOptions) -> None:
        self._draft, self._options, self._hops = (
            draft,
            options,
            HopReader(draft, options.diameter_m),
        )
        self._guess = draft.remarks.guess
        self._channels: dict[tuple[Any, ...], Link] = {}

    def read(self, record: Record) -> None:
        ways = self._ways(record)
        emission, stated_mhz = self._emission(record)
        bandwidth_mhz = stated_mhz or parse_emission(emission).bandwidth_mhz
        own_db, total_db = record.number("objective"), record.number("total_objective")
        fields: dict[str, Any] = {
            "path": "bent_pipe" if len(ways) == 2 else ways[0],
            "emission": emission,
            "bandwidth_mhz": stated_mhz,
            "cn_objective_db": total_db if own_db is None else own_db,
            "objective_allows_for_interference": own_db is None and total_db is not None,
            "required_ci_db": record.number("agreed_ci"),
            "alternative_group": clean_name(record.text("alternative_group"), ""),
            "protection_date": record.date("protection_date"),
        }
        home = self._draft.network_of(record)
        hops = {way: self._hops.hop(record, way, home, bandwidth_mhz) for way in ways}
        frequencies = "/".join(f"{hop.frequency_mhz:.10g}" for hop in hops.values())
        name = clean_name(record.text("name"), f"{emission} {frequencies}")
        link = self._added(build(Link, "", **fields, **{**UNUSED_HOPS, **hops}), name, home)
        for way, hop in hops.items():
            channel = home.network.name, way, hop.beam, hop.frequency_mhz, hop.polarisation
            first = self._channels.setdefault(channel, link)
            if first is not link and not (first.alternative_group and link.alternative_group):
                for each in first, link:
                    self._guess(
                        "These share a frequency and a beam, and are taken to be on the air "
                        "together; give alternatives one Alternative group",
                        each.name,
                    )

    def _added(self, link: Link, name: str, home: NetworkDraft) -> Link:
        old = home.links.find(name)
        if old and self._options.existing == "update" and old.name not in home.links.touched:
            self._guess("Replaced, as the network has a link of this name", old.name)
            link = home.links.put(link.model_copy(update={"name": old.name}))
        elif (link := home.links.add(link, name)).name != name:
            self._guess("Renamed, as the name is taken", link.name)
        return link

    def _ways(self, record: Record) -> list[str]:
        ways = [way for way in WAYS if record.text(f"{way}_frequency")]
        stated = record.parsed(_direction, "direction")
        if ways and record.text("frequency"):
            raise InputError("it has a frequency with no direction beside one that has")
        if stated and ways and ways != [stated]:
            raise InputError(f"its direction is {stated}, but it has another frequency")
        if not ways:
            ways = [stated or self._way_of_band(record)]
            if not record.text("frequency"):
                raise InputError("it has no frequency")
        for key in _OF_ONE_DIRECTION if len(ways) == 2 else ():
            if record.text(key):
                label = QUANTITIES["carriers"][key].label
                raise InputError(
                    f"“{label}” may be the uplink's or the downlink's; say which in its heading "
                    "or in the mapping of the columns"
                )
        for way in set(WAYS) - set(ways):
            if any(record.text(f"{way}_{key}") for key in ("power", "eirp", "density")):
                raise InputError(f"its {way} has a power but no frequency")
        return ways

    def _way_of_band(self, record: Record) -> str:
        if self._options.direction != "auto":
            return self._options.direction
        frequency_mhz = record.number("frequency")
        if frequency_mhz is None:
            raise InputError("it has no frequency")
        for way, bands in _USUAL_BANDS.items():
            if any(low <= frequency_mhz <= high for low, high in bands):
                self._guess(f"No direction is given; the band is that of {way}s", record.place)
                return way
        raise InputError(
            f"{frequency_mhz:g} MHz may be an uplink or a downlink; add a column “Direction” "
            "or set the option direction"
        )

    def _emission(self, record: Record) -> tuple[str, float | None]:
        """The designator, and the bandwidth if it is not the designator's."""
        emission = record.parsed(_designator, "emission")
        if emission is None and (found := _DESIGNATOR.search(record.text("name").upper())):
            try:
                emission = _designator(found[0])
                self._guess("The emission designator is taken from the name", record.place)
            except InputError:
                pass
        stated_mhz = record.number("bandwidth")
        if emission is None:
            if stated_mhz is None:
                raise InputError("it needs an emission designator or a bandwidth")
            emission = f"{bandwidth_code(stated_mhz)}G7W"
            self._guess("No emission designator is given, so it is digital, G7W", record.place)
        coded_mhz = parse_emission(emission).bandwidth_mhz
        if stated_mhz is not None and not 0.2 < stated_mhz / coded_mhz < 5:
            raise InputError(
                f"a bandwidth of {stated_mhz:g} MHz does not fit {emission}; check its unit"
            )
        if stated_mhz is not None and abs(stated_mhz / coded_mhz - 1) > 0.006:
            self._guess(
                "The bandwidth differs from the designator's, and is taken in its place",
                f"{record.place} ({stated_mhz:g} MHz for {emission})",
            )
        return emission, None if stated_mhz == coded_mhz else stated_mhz


def _designator(cell: str) -> str:
    designator = cell.replace(" ", "").upper().rstrip("-")[:30]
    parse_emission(designator)
    return designator


def _direction(cell: str) -> str:
    way = _DIRECTIONS.get("".join(filter(str.isalpha, cell.lower())))
    if way is None:
        raise InputError(f"must be uplink, downlink or both, not “{cell[:20]}”")
    return way
