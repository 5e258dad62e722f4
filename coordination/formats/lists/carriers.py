"""A list of carriers, or a link budget with a carrier in each column."""

import re
from functools import partial
from operator import attrgetter
from typing import Any, NamedTuple

from coordination.errors import InputError
from coordination.formats.lists.bands import DIRECTIONS, usual_way
from coordination.formats.lists.draft import Draft, NetworkDraft, UnplacedError
from coordination.formats.lists.emissions import emission_of
from coordination.formats.lists.headings import WAYS
from coordination.formats.lists.hop_cells import HopCells
from coordination.formats.lists.hops import FREQUENCY_KEYS, POWER_KEYS, HopReader, band_of
from coordination.formats.lists.mapping import name_of
from coordination.formats.lists.options import CarrierOptions
from coordination.formats.lists.quantities import QUANTITIES, TAG
from coordination.formats.lists.records import Record, Records
from coordination.formats.previews import carriers_table, stations_table
from coordination.formats.reading import Reading, build, clean_name, rebuild
from coordination.formats.stock import UNUSED_HOPS
from coordination.project import Link, Network, Project
from coordination.project.assumed import marks
from coordination.project.fields import specs_of
from coordination.project.links import MAX_TAGS
from coordination.project.parsing import parse_field
from coordination.project.typed_units import unaccented
from coordination.results.wording import counted

# These differ between the directions, so a row with both must say which is meant.
_OF_ONE_DIRECTION = (*POWER_KEYS, "gain", "loss", "contour", "g_over_t", "back_off", "feed_loss")
_OF_A_DIRECTION = {
    way: (*(key for key in QUANTITIES["carriers"] if key.startswith(way)), *receivers)
    for way, receivers in [
        ("uplink", ("satellite_g_over_t", "satellite_noise")),
        ("downlink", ("station_g_over_t",)),
    ]
}


class _Row(NamedTuple):
    record: Record
    home: NetworkDraft
    name: str
    ways: list[str]
    """Those that the row itself speaks of."""
    joins: bool
    """Whether it is the other half of the link in an earlier row."""


def import_carriers(
    reading: Reading, project: Project, records: Records, options: CarrierOptions
) -> tuple[Project, str]:
    has_frequency = any(key.endswith("frequency") for key in records.columns_of)
    if not has_frequency and not ("name" in records and any(n.links for n in project.networks)):
        raise InputError("no column is known to hold a frequency")
    if "reference_bandwidth" in records and not any(k.endswith("density") for k in records.keys):
        raise InputError(
            "it has a reference bandwidth, but no column of densities; map the power or the EIRP "
            "that is one to a density, or the reference bandwidth to skip"
        )
    draft = Draft(project, options, reading.source.stem, records)
    reader = _CarrierReader(draft, records, options, only_updates=not has_frequency)
    # Whether a row may change a station depends on whether the list holds all who use it.
    records.read_each(reader.find)
    for done, row in enumerate(reader.rows):
        if done % 200 == 0:
            records.progress(0.3 + 0.7 * done / len(reader.rows))
        records.attempt(row.record, partial(reader.read, row))
    homes = draft.drafts
    links = [(name, home.listed("links")) for name, home in homes.items()]
    reading.tables.append(carriers_table(links))
    if any(home.stations.touched for home in homes.values()):
        reading.tables.append(stations_table((n, h.listed("stations")) for n, h in homes.items()))
    count = sum(len(each) for _, each in links)
    summary = f"Imports {counted(count, 'carrier')} into {counted(len(links), 'network')}."
    return draft.finished(), summary


def _ways_of(link: Link | None) -> list[str]:
    return [] if link is None else list(WAYS) if link.path == "bent_pipe" else [link.path]


class _CarrierReader:
    def __init__(
        self, draft: Draft, records: Records, options: CarrierOptions, *, only_updates: bool
    ) -> None:
        self._draft, self._options, self._only_updates = draft, options, only_updates
        self._hops = HopReader(draft, options.diameter_m, self._cells_of)
        self._guess = draft.remarks.guess
        self.rows: list[_Row] = []
        self._by_hop: dict[tuple[str, str, str], _Row] = {}
        self._halves: dict[tuple[str, str], _Row] = {}
        self._channels: dict[tuple[Any, ...], Link] = {}
        self._added: dict[tuple[str, str], str] = {}
        self._tags: dict[str, int] = {}
        for column, key in enumerate(records.keys):
            if key == TAG and any(records.cells_in(column)):
                field = records.fields[column]
                name = clean_name(field.heading, field.place)
                is_kept = (
                    len(self._tags) < MAX_TAGS and self._tags.setdefault(name, column) == column
                )
                remark = draft.remarks.guess if is_kept else draft.remarks.skip
                remark(
                    "Kept as a tag, with no part in any figure" if is_kept else "Not used",
                    name_of(field),
                )

    def _cells_of(self, network: str, link: str, way: str) -> HopCells | None:
        row = self._by_hop.get((network, link.casefold(), way))
        return row and HopCells(row.record, way, self._draft.remarks, row.home)

    def find(self, record: Record) -> None:
        """The first pass: the network, the name and the directions of each row."""
        if not (typed := clean_name(record.name(), "")) and self._draft.takes_as_heading(record):
            return
        try:
            home = self._draft.network_of(record, ("links", typed) if self._only_updates else None)
        except UnplacedError:
            # The row's own faults come first, as no option mends them.
            home = NetworkDraft(Network())
            self._require_clear(
                row := _Row(record, home, typed, self._ways(record, home), False), None
            )
            if not self._only_updates:
                self._described(record, home, row.ways)
            raise
        ways = self._ways(record, home)
        half = self._halves.pop((home.network.name, typed), None)
        joins = half is not None and len(ways) == 1 and ways != half.ways
        if not typed and not ways:
            raise InputError("it has no frequency")
        name = (
            half.name
            if half and joins
            else home.links.name_for_row(typed or self._described(record, home, ways))
        )
        old = home.links.find(name) if self._options.existing == "update" else None
        if old is None and not any(self._has_frequency(record, way) for way in ways):
            known = f", and “{home.network.name}” has no carrier “{name}” to update"
            raise InputError("it has no frequency" + known * bool(home.network.links))
        row = _Row(record, home, name, ways or _ways_of(old), joins)
        self._require_clear(row, old)
        if typed and len(ways) == 1 and not joins:
            self._halves[home.network.name, typed] = row
        self.rows.append(row)
        if old:
            self._by_hop |= {(home.network.name, name.casefold(), way): row for way in row.ways}

    def _described(self, record: Record, home: NetworkDraft, ways: list[str]) -> str:
        bands = [band_of(HopCells(record, way, self._draft.remarks, home)) for way in ways]
        emission = emission_of(record, [width for _, width in bands], None, self._guess)
        return f"{emission.designator} {'/'.join(f'{centre or 0:.10g}' for centre, _ in bands)}"

    @staticmethod
    def _has_frequency(record: Record, way: str) -> bool:
        return record.has(*FREQUENCY_KEYS, *(f"{way}_{key}" for key in FREQUENCY_KEYS))

    def _ways(self, record: Record, home: NetworkDraft) -> list[str]:
        """Empty if the row has no frequency and names no direction."""
        ways = [way for way in WAYS if record.has(*(f"{way}_{key}" for key in FREQUENCY_KEYS))]
        stated = record.parsed(_direction, "direction") or ""
        has_plain = record.has(*FREQUENCY_KEYS)
        if ways and has_plain:
            raise InputError("it has a frequency with no direction beside one that has")
        if stated in WAYS and ways and ways != [stated]:
            raise InputError(f"its direction is {stated}, but it has another frequency")
        if ways or stated in WAYS:
            return ways or [stated]
        if stated == "both" and has_plain:
            raise InputError("its direction is both, but it has only one frequency")
        if not has_plain:
            return list(filter(None, [self._draft.placer.way]))
        return [self._way_of_band(HopCells(record, "carrier", self._draft.remarks, home), stated)]

    def _way_of_band(self, cells: HopCells, end: str) -> str:
        """`end` is "tx" or "rx" if the row says so, of the station or of the satellite."""
        if not end and (given := self._draft.placer.way or self._options.direction) != "auto":
            return given
        frequency_mhz = band_of(cells)[0] or 0
        if way := usual_way(frequency_mhz):
            self._guess(f"No direction is given; the band is that of {way}s", cells.record.place)
            return way
        if end:
            self._guess("Tx and Rx are taken to be the earth station's", cells.record.place)
            return WAYS[end == "rx"]
        raise InputError(
            f"{frequency_mhz:g} MHz may be an uplink or a downlink; add a column “Direction” "
            "or set the option direction"
        )

    def _require_clear(self, row: _Row, old: Link | None) -> None:
        record = row.record
        for key in _OF_ONE_DIRECTION if len(row.ways) == 2 else ():
            if record.has(key):
                raise InputError(
                    f"“{QUANTITIES['carriers'][key].label}” may be the uplink's or the downlink's; "
                    "say which in its heading or in the mapping of the columns"
                )
        for way in set(WAYS) - {*row.ways, *_ways_of(old)}:
            if record.has(*(f"{way}_{key}" for key in POWER_KEYS)):
                raise InputError(f"its {way} has a power but no frequency")
        for way in set(row.ways) - set(_ways_of(old)):
            if not self._has_frequency(record, way):
                raise InputError(f"its {way} has no frequency")
        if len(ways := {*row.ways, *_ways_of(old)}) == 1:
            self._remark_on_absent_hop(record, *set(WAYS) - ways)
        if len(row.ways) == 2 and record.has("polarisation"):
            self._guess("One polarisation is given, so it holds in both directions", record.place)

    def _remark_on_absent_hop(self, record: Record, way: str) -> None:
        if record.has(*_OF_A_DIRECTION[way]):
            self._draft.remarks.skip(f"Its {way} cells, as the carrier has no {way}", record.place)
        if way == "downlink" and record.has("noise"):
            self._guess(
                "The noise temperature is taken as the station's, which has no part in an uplink; "
                "head the satellite's “Satellite noise temperature”",
                record.place,
            )

    def read(self, row: _Row, record: Record) -> None:
        home, remarks = row.home, self._draft.remarks
        old = home.links.find(row.name) if row.joins or self._options.existing == "update" else None
        if row.joins and self._options.existing == "keep":
            old = home.links.get(self._added.get((home.network.name, row.name), ""))
        ways = [way for way in WAYS if way in row.ways or way in _ways_of(old)]
        cells = [
            HopCells(
                record,
                way,
                remarks,
                home,
                getattr(old, way) if way in _ways_of(old) else None,
                takes_plain=way in row.ways,
            )
            for way in ways
        ]
        emission = emission_of(record, [band_of(each)[1] for each in cells], old, self._guess)
        if row.joins and old:
            if (emission.designator[:4], emission.stated_mhz) != (
                old.emission[:4],
                old.bandwidth_mhz,
            ):
                raise InputError(f"“{row.name}” has another bandwidth in its other direction")
            self._guess("An uplink and a downlink of one name are joined in a bent pipe", row.name)
        fields = {
            "path": "bent_pipe" if len(ways) == 2 else ways[0],
            "emission": emission.designator,
            "bandwidth_mhz": emission.stated_mhz,
            **{each.way: self._hops.hop(each, emission.bandwidth_mhz) for each in cells},
            **self._stated(record, old),
        }
        if old:
            link = home.links.put(_updated(old, fields, emission.notes))
        else:
            link = build(Link, "", **{**UNUSED_HOPS, **fields}, assumed=marks(emission.notes))
            link = home.links.add(link, row.name)
            self._added[home.network.name, row.name] = link.name
            if record.name() and link.name != clean_name(record.name()):
                self._guess("Renamed, as the name is taken", link.name)
            self._remark_on_shared_channels(link, home)

    def _stated(self, record: Record, old: Link | None) -> dict[str, Any]:
        fields: dict[str, Any] = {
            "required_ci_db": record.number("agreed_ci"),
            "alternative_group": clean_name(record.text("alternative_group"), "") or None,
            "protection_date": record.date("protection_date") or None,
            "on_air": record.parsed(partial(parse_field, spec=specs_of(Link)["on_air"]), "on_air"),
        }
        if (objective_db := record.number("objective", "total_objective")) is not None:
            fields["cn_objective_db"] = objective_db
            if not (old and record.has("objective") and old.cn_objective_db == objective_db):
                fields["objective_allows_for_interference"] = not record.has("objective")
        tags = {name: record.cell(n, unsaved="") for name, n in self._tags.items()}
        if tags := {name: clean_name(text) for name, text in tags.items() if text}:
            fields["tags"] = {**{tag.name: tag.value for tag in (old.tags if old else ())}, **tags}
        return {name: value for name, value in fields.items() if value is not None}

    def _remark_on_shared_channels(self, link: Link, home: NetworkDraft) -> None:
        for way in _ways_of(link):
            hop = getattr(link, way)
            channel = home.network.name, way, hop.beam, hop.frequency_mhz, hop.polarisation
            first = self._channels.setdefault(channel, link)
            if first is not link and not (first.alternative_group and link.alternative_group):
                for each in first, link:
                    self._guess(
                        "These share a frequency and a beam, and are taken to be on the air "
                        "together; give alternatives one Alternative group",
                        each.name,
                    )


def _updated(old: Link, fields: dict[str, Any], notes: dict[str, str]) -> Link:
    link = rebuild(old, "", **fields)
    if link == old:
        return old
    kept = {
        m.field: m.note
        for m in old.assumed
        if attrgetter(m.field)(old) == attrgetter(m.field)(link)
    }
    new = {name: note for name, note in notes.items() if getattr(old, name) != getattr(link, name)}
    return link.model_copy(update={"assumed": marks(kept | new)})


def _direction(cell: str) -> str:
    way = DIRECTIONS.get(re.sub("[^a-z]", "", unaccented(cell)))
    if way is None:
        raise InputError(f"must be uplink, downlink or both, not “{cell[:20]}”")
    return way
