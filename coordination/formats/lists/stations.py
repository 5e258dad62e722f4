"""A list of earth stations, and the stations that a list of carriers describes in passing."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

from coordination.errors import InputError
from coordination.formats.lists.draft import Draft, NetworkDraft
from coordination.formats.lists.options import PartOptions
from coordination.formats.lists.records import Record, Records
from coordination.formats.previews import stations_table
from coordination.formats.reading import Reading, build, clean_name, rebuild
from coordination.geometry import Orbit, Sites, look_angles
from coordination.project import Project, Station
from coordination.results.wording import counted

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
_USUAL_PATTERN = "S.580-6"


def stated_fields(
    record: Record, draft: Draft, keys_of: Callable[[str], tuple[str, ...]] = lambda key: (key,)
) -> dict[str, Any]:
    """The fields of a station to which the record gives a value."""
    values = {name: record.number(*keys_of(key)) for key, name in _FIELD_OF.items()}
    fields: dict[str, Any] = {name: value for name, value in values.items() if value is not None}
    if pattern := record.parsed(draft.station_pattern, *keys_of("pattern")):
        fields["pattern"] = pattern
    if "peak_gain_dbi" in fields or "diameter_m" in fields:
        fields["size_by"] = "gain" if "peak_gain_dbi" in fields else "diameter"
    if ("latitude_deg" in fields) != ("longitude_deg" in fields):
        raise InputError("a station needs both its latitude and its longitude")
    return fields


def new_station(
    fields: dict[str, Any],
    name: str,
    home: NetworkDraft,
    draft: Draft,
    *,
    receives: bool,
    always_new: bool,
) -> Station:
    if "size_by" not in fields:
        raise InputError(f"the station “{clean_name(name)}” needs a diameter or a gain")
    defaults: dict[str, Any] = {"longitude_deg": home.network.longitude_deg}
    guesses = []
    if "latitude_deg" not in fields:
        guesses.append("No site is given, so the station stands under its satellite")
    if "pattern" not in fields:
        defaults["pattern"] = draft.station_pattern(_USUAL_PATTERN)
        guesses.append(f"No pattern is given, so {_USUAL_PATTERN} is taken")
    if receives and "noise_temperature_k" not in fields:
        guesses.append("No noise temperature is given, so 150 K is taken")
    if fields["size_by"] == "diameter" and "efficiency" not in fields:
        guesses.append("No gain is given, so it follows from the diameter at 70 % efficiency")
    station = build(Station, "", **{**defaults, **fields})
    _require_in_view(station, home)
    there = None if always_new else home.stations.alike(station, name)
    station = there or home.stations.add(station, name)
    for guess in guesses:
        draft.remarks.guess(guess, f"{home.network.name} ▸ {station.name}")
    return station


@lru_cache(maxsize=4096)
def _elevation_deg(north_deg: float, east_deg: float, satellite_deg: float) -> float:
    return float(look_angles(Sites(north_deg, east_deg), Orbit(satellite_deg)).elevation_deg[0])


def _require_in_view(station: Station, home: NetworkDraft) -> None:
    network = home.network
    if _elevation_deg(station.latitude_deg, station.longitude_deg, network.longitude_deg) < 0:
        raise InputError(
            f"“{network.name}” at {network.longitude_deg:g}° E is below the horizon of a station "
            f"at {station.latitude_deg:g}° N, {station.longitude_deg:g}° E. West is negative"
        )


def import_stations(
    reading: Reading, project: Project, records: Records, options: PartOptions
) -> tuple[Project, str]:
    if "name" not in records:
        raise InputError("no column is known to hold the stations' names")
    draft = Draft(project, options, reading.source.stem, records.remarks)

    def read(record: Record) -> None:
        if not (name := record.text("name")):
            raise InputError("the station has no name")
        fields = stated_fields(record, draft)
        home = draft.network_of(record)
        old = home.stations.find(name)
        if old and options.existing == "update" and old.name not in home.stations.touched:
            station = rebuild(old, "", **fields)
            _require_in_view(station, home)
            home.stations.put(station)
            draft.remarks.guess("Updated, as the project has a station of this name", old.name)
            return
        station = new_station(fields, name, home, draft, receives=True, always_new=True)
        if station.name != clean_name(name):
            draft.remarks.guess("Renamed, as the name is taken", station.name)

    records.read_each(read)
    stations = [(name, home.new_stations()) for name, home in draft.drafts.items()]
    reading.tables.append(stations_table(stations))
    count = sum(len(each) for _, each in stations)
    summary = f"Imports {counted(count, 'station')} into {counted(len(stations), 'network')}."
    return draft.finished(), summary
