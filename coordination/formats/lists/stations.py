"""A list of earth stations, and the stations that a list of carriers describes in passing."""

import re
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

from coordination.errors import InputError
from coordination.formats import supplied
from coordination.formats.lists.draft import Draft, NetworkDraft, is_assumed, updated
from coordination.formats.lists.hop_beams import has_shape, noise_for_k
from coordination.formats.lists.options import PartOptions
from coordination.formats.lists.records import Record, Records
from coordination.formats.previews import stations_table
from coordination.formats.reading import Reading, build, clean_name
from coordination.geometry import Orbit, Sites, look_angles
from coordination.project import Beam, Project, Station, StationPattern
from coordination.project.assumed import marked, marks
from coordination.project.fields import specs_of
from coordination.project.parsing import parse_number
from coordination.results.places import latitude_text, longitude_text
from coordination.results.wording import counted
from coordination.scene.item_models import station_antenna

SITE_FIELDS = ("area", "latitude_deg", "longitude_deg")
_FIELD_OF = {
    "latitude": "latitude_deg",
    "longitude": "longitude_deg",
    "height": "height_m",
    "diameter": "diameter_m",
    "gain": "peak_gain_dbi",
    "efficiency": "efficiency",
    "noise": "noise_temperature_k",
    "pointing_error": "pointing_error_deg",
}
_UNDER_THE_SATELLITE = "a site under the satellite, until a carrier puts the station in a beam"
_EFFICIENCY = "an efficiency of 0.7"
_IN_THE_AREA = "a stated site under the satellite, for a station that is anywhere in its area"


def stated_fields(
    record: Record,
    draft: Draft,
    home: NetworkDraft,
    keys_of: Callable[[str], tuple[str, ...]] = lambda key: (key,),
) -> dict[str, Any]:
    """The fields of a station to which the record gives a value."""
    values = {name: record.number(*keys_of(key)) for key, name in _FIELD_OF.items()}
    fields: dict[str, Any] = {name: value for name, value in values.items() if value is not None}
    fields |= record.parsed(_site, *keys_of("coordinates")) or {}
    if pattern := record.parsed(draft.station_pattern, *keys_of("pattern")):
        fields["pattern"] = pattern
    if area := record.text(*keys_of("area")):
        if found := home.areas.find(area):
            fields["area"] = found.name
        else:
            draft.remarks.skip("A service area that the network does not have", clean_name(area))
    if "peak_gain_dbi" in fields or "diameter_m" in fields:
        fields["size_by"] = "gain" if "peak_gain_dbi" in fields else "diameter"
    if ("latitude_deg" in fields) != ("longitude_deg" in fields):
        raise InputError("a station needs both its latitude and its longitude")
    return fields


def _site(cell: str) -> dict[str, float]:
    """Latitude and longitude in one cell, in that order unless their letters say otherwise."""
    for between in (r"(?<=[0-9°\"'″′ ][NS])[ ,;/]+", r"[;/]|, ", r"(?<=[0-9][EW]) ", ",", " +"):
        if len(pair := re.split(between, cell.strip("() "))) == 2 and (
            between != "," or "." in cell
        ):
            pair = pair[::-1] if re.search("[EW]", pair[0]) else pair
            names = zip(SITE_FIELDS[1:], pair, strict=True)
            return {name: parse_number(text, specs_of(Station)[name]) for name, text in names}
    raise InputError(f"“{cell[:40]}” is not a latitude and a longitude, such as 48.86 N, 2.35 E")


def gain_dbi(station: Station, draft: Draft, frequency_mhz: float) -> float:
    if not station.pattern:
        raise InputError(f"the station “{station.name}” has no pattern")
    pattern = draft.station_patterns.by_name[station.pattern]
    return station_antenna(pattern, station, frequency_mhz).peak_dbi


def new_station(fields: dict[str, Any], name: str, home: NetworkDraft, draft: Draft) -> Station:
    if "size_by" not in fields:
        raise InputError(f"the station “{clean_name(name)}” needs a diameter or a gain")
    gaps: dict[str, Any] = {"longitude_deg": home.network.longitude_deg}
    notes: dict[str, str] = {}
    if "latitude_deg" not in fields:
        notes |= dict.fromkeys(
            SITE_FIELDS, _IN_THE_AREA if "area" in fields else _UNDER_THE_SATELLITE
        )
    if "pattern" not in fields:
        pattern = StationPattern(name=supplied.STATION_PATTERN, shape=supplied.STATION_PATTERN)
        gaps["pattern"], notes["pattern"] = (
            draft.station_patterns.name_of(pattern),
            supplied.PATTERN,
        )
    notes["noise_temperature_k"], gaps["noise_temperature_k"] = (
        supplied.STATION_NOISE,
        supplied.STATION_NOISE_K,
    )
    if fields["size_by"] == "diameter":
        notes["efficiency"] = _EFFICIENCY
    assumed = marks({key: note for key, note in notes.items() if key not in fields})
    station = build(Station, "", **{**gaps, **fields}, assumed=assumed)
    _require_in_view(station, home)
    return station


def with_stated(station: Station, fields: dict[str, Any], home: NetworkDraft) -> Station:
    """A site takes the place of the area that stood in for it."""
    if "latitude_deg" in fields and is_assumed(station, "area"):
        fields = {"area": "", **fields}
    if fields.get("size_by") == "gain":
        fields = {"efficiency": station.efficiency, **fields}
    if (changed := updated(station, fields)) is not station:
        _require_in_view(changed, home)
    return changed


def anywhere_in(beam: Beam, station: Station, home: NetworkDraft, below_peak_db: float) -> Station:
    area = supplied.coverage_of(beam, below_peak_db)
    area = home.areas.alike(area, area.name) or home.areas.add(area, area.name)
    placed = station.changed(
        area=area.name, **supplied.stated_site(beam, home.network.longitude_deg)
    )
    return marked(placed, dict.fromkeys(SITE_FIELDS, supplied.ANYWHERE))


def remark_on_gaps(station: Station, home: NetworkDraft, draft: Draft, *, receives: bool) -> None:
    for mark in station.assumed:
        if receives or mark.field != "noise_temperature_k":
            label = f"{home.network.name} ▸ {station.name}"
            draft.remarks.guess(f"The list does not say, so {mark.note} is taken", label)


@lru_cache(maxsize=4096)
def _elevation_deg(north_deg: float, east_deg: float, satellite_deg: float) -> float:
    return float(look_angles(Sites(north_deg, east_deg), Orbit(satellite_deg)).elevation_deg[0])


def _require_in_view(station: Station, home: NetworkDraft) -> None:
    network = home.network
    if _elevation_deg(station.latitude_deg, station.longitude_deg, network.longitude_deg) < 0:
        raise InputError(
            f"“{network.name}” at {longitude_text(network.longitude_deg)} is below the horizon of "
            f"a station at {latitude_text(station.latitude_deg)}, "
            f"{longitude_text(station.longitude_deg)}. West is negative"
        )


def import_stations(
    reading: Reading, project: Project, records: Records, options: PartOptions
) -> tuple[Project, str]:
    if "name" not in records:
        raise InputError("no column is known to hold the stations' names")
    draft = Draft(project, options, reading.source.stem, records)
    only_updates = "diameter" not in records and "gain" not in records
    records.read_each(partial(_read, draft=draft, options=options, only_updates=only_updates))
    stations = [(name, home.listed("stations")) for name, home in draft.drafts.items()]
    reading.tables.append(stations_table(stations))
    count = sum(len(each) for _, each in stations)
    summary = f"Imports {counted(count, 'station')} into {counted(len(stations), 'network')}."
    return draft.finished(), summary


def _read(record: Record, *, draft: Draft, options: PartOptions, only_updates: bool) -> None:
    if not (typed := record.text("name")):
        if draft.takes_as_heading(record):
            return
        raise InputError("the station has no name")
    home = draft.network_of(record, ("stations", typed) if only_updates else None)
    fields, name = stated_fields(record, draft, home), home.stations.name_for_row(typed)
    old = home.stations.find(name) if options.existing == "update" else None
    station = with_stated(old, fields, home) if old else new_station(fields, name, home, draft)
    if "noise_temperature_k" not in fields and (merit_db := record.number("g_over_t")) is not None:
        frequency_mhz = record.number("frequency")
        if frequency_mhz is None and station.size_by == "diameter":
            raise InputError(
                "its G/T needs a column of gains, or of the frequency at which it holds"
            )
        peak_dbi = gain_dbi(station, draft, frequency_mhz or 1.0)
        noise_k = noise_for_k(peak_dbi, merit_db, station.noise_temperature_k)
        station = with_stated(station, {"noise_temperature_k": noise_k}, home)
    if old:
        home.stations.put(station)
        return
    shaped = list(filter(has_shape, home.network.beams)) if is_assumed(station, "area") else []
    if len(shaped) == 1:
        station = anywhere_in(shaped[0], station, home, supplied.EDGE_OF_COVERAGE_DB)
    if (station := home.stations.add(station, name)).name != clean_name(typed):
        draft.remarks.guess("Renamed, as the name is taken", station.name)
    remark_on_gaps(station, home, draft, receives=True)
