"""The station of a listed carrier: one of the project's, a copy of it, or a new one."""

from functools import cache
from math import log10
from typing import Any

import numpy as np

from coordination.formats import supplied
from coordination.formats.lists.draft import Draft, is_assumed, is_copy_of
from coordination.formats.lists.headings import WAYS
from coordination.formats.lists.hop_beams import has_shape, noise_for_k
from coordination.formats.lists.hop_cells import HopCells, Sharing
from coordination.formats.lists.quantities import DISH
from coordination.formats.lists.stations import (
    SITE_FIELDS,
    anywhere_in,
    gain_dbi,
    new_station,
    remark_on_gaps,
    stated_fields,
    with_stated,
)
from coordination.geometry import Orbit, Sites, look_angles
from coordination.project import Beam, Station
from coordination.project.assumed import marked
from coordination.propagation.free_space import free_space_loss_db
from coordination.units import Floats

_KEYS = (*DISH, "g_over_t")
_NOTICEABLE_DB = 0.3
_AT_THE_RANGE = "a site due north of the satellite, at the listed range, loss or elevation"
_AT_THE_PEAK = "a site at the beam's aim point"
_FROM_MERIT = f"{supplied.STATION_NOISE}, with the gain that gives the listed G/T"


@cache
def _along_a_meridian() -> tuple[Floats, Floats, Floats]:
    """Latitudes north of a satellite, with their ranges and elevations."""
    latitudes_deg = np.linspace(0, 81.3, 814)
    sites, orbit = Sites(latitudes_deg, 0 * latitudes_deg), Orbit(0.0)
    return latitudes_deg, sites.range_km(orbit.position_km), look_angles(sites, orbit).elevation_deg


class StationReader:
    """Rows that describe a station alike share it."""

    def __init__(self, draft: Draft, sharing: Sharing, diameter_m: float | None) -> None:
        self._draft, self._sharing, self._diameter_m = draft, sharing, diameter_m
        self._made: dict[tuple[Any, ...], str] = {}

    def station(self, cells: HopCells, beam: Beam, frequency_mhz: float) -> Station:
        name, stations = cells.text("station"), cells.home.stations
        fields = stated_fields(cells.record, self._draft, cells.home, cells.keys)
        merit_db = cells.number("g_over_t") if cells.way == "downlink" else None
        old: Station | None = stations.get(cells.old.station) if cells.old else None
        known = old if old and (not name or is_copy_of(old, name)) else name and stations.find(name)
        if not known and "size_by" not in fields and self._diameter_m is not None:
            fields |= {"size_by": "diameter", "diameter_m": self._diameter_m}
        if not known and not name and not fields and (merit_db is None or len(stations) == 1):
            needs = "a name, a gain, a G/T or a diameter (option diameter_m)"
            known = (
                cells.only(stations, "station", needs)
                if not stations.touched or merit_db is None
                else None
            )
        # Most rows of a long list repeat one of a few stations.
        needs_frequency = merit_db is not None or cells.has("loss")
        key = (
            (cells.home.network.name, cells.way, name.casefold(), beam.name, known and known.name),
            (*map(cells.number, ("contour", "range", "loss", "elevation")), merit_db),
            (frequency_mhz if needs_frequency else None, known is old, *fields.items()),
        )
        if key not in self._made:
            if known:
                station = self._fitted(cells, known, fields, merit_db, beam, frequency_mhz)
            else:
                station = self._new(cells, fields, merit_db, beam, frequency_mhz)
            gain_dbi(station, self._draft, frequency_mhz)
            self._sharing.rely_on(cells, station.name, WAYS)
            self._made[key] = station.name
        found: Station = stations[self._made[key]]
        return found

    def _with_merit(
        self, cells: HopCells, station: Station, stated: dict[str, Any], merit_db: float, mhz: float
    ) -> Station:
        peak_dbi = gain_dbi(station, self._draft, mhz)
        noise_k = noise_for_k(peak_dbi, merit_db, station.noise_temperature_k)
        if "noise_temperature_k" in stated:
            if abs(gap_db := 10 * log10(noise_k / station.noise_temperature_k)) <= _NOTICEABLE_DB:
                return station
            cells.guess(f"Gain over noise is {gap_db:+.1f} dB from the G/T, which is taken")
        if noise_k == station.noise_temperature_k and not is_assumed(station, "efficiency"):
            return station
        return with_stated(station, {"noise_temperature_k": noise_k}, cells.home)

    def _new(
        self,
        cells: HopCells,
        fields: dict[str, Any],
        merit_db: float | None,
        beam: Beam,
        mhz: float,
    ) -> Station:
        home, notes = cells.home, dict[str, str]()
        if "size_by" not in fields and merit_db is not None:
            noise_k = fields.get("noise_temperature_k", supplied.STATION_NOISE_K)
            if "noise_temperature_k" not in fields:
                notes = dict.fromkeys(["noise_temperature_k", "peak_gain_dbi"], _FROM_MERIT)
            peak_dbi = round(merit_db + 10 * log10(noise_k), 4)
            fields, merit_db = {**fields, "size_by": "gain", "peak_gain_dbi": peak_dbi}, None
        wanted = cells.text("station") or _description(fields, cells.way)
        station = marked(new_station(fields, wanted, home, self._draft), notes)
        if merit_db is not None:
            station = self._with_merit(cells, station, fields, merit_db, mhz)
        if is_assumed(station, "area"):
            station = self._placed(cells, station, beam, mhz)
        # One that no row names is the same station in either direction.
        twins = [] if cells.text("station") else [_description(fields, way) for way in WAYS]
        there = next(
            filter(None, (home.stations.alike(station, n) for n in (wanted, *twins))), None
        )
        station = there or home.stations.add(station, wanted)
        remark_on_gaps(station, home, self._draft, receives=cells.way == "downlink")
        return station

    def _fitted(
        self,
        cells: HopCells,
        known: Station,
        fields: dict[str, Any],
        merit_db: float | None,
        beam: Beam,
        mhz: float,
    ) -> Station:
        home, name, old = cells.home, cells.text("station"), cells.old
        wanted = with_stated(known, fields, home)
        if merit_db is not None:
            wanted = self._with_merit(cells, wanted, fields, merit_db, mhz)
        is_kept = old is not None and (old.station, old.beam) == (known.name, beam.name)
        if is_assumed(wanted, "area") and not is_kept:
            wanted = self._placed(cells, wanted, beam, mhz)
        if wanted == known:
            return known
        differing = [n for n, value in wanted.__dict__.items() if value != getattr(known, n)]
        differing = [each for each in differing if each != "assumed"]
        leaves_its_beam = (
            known.area and wanted.area not in ("", known.area) and "area" not in fields
        )
        fills_gaps = all(is_assumed(known, each) for each in differing) and not leaves_its_beam
        is_misnamed = not name and is_copy_of(known, _description(known.__dict__, cells.way))
        is_misnamed = is_misnamed and bool({"diameter_m", "peak_gain_dbi"} & set(differing))
        is_listed = old is not None and old.station == known.name and not is_misnamed
        if (fills_gaps and (name or not differing)) or (
            is_listed and self._sharing.may_change(cells, known.name, WAYS, _KEYS)
        ):
            station: Station = home.stations.put(wanted)
            return station
        title = name or (_description(wanted.__dict__, cells.way) if is_misnamed else known.name)
        station = home.stations.alike(wanted, title) or home.stations.add(wanted, title)
        cause = "A row gives other figures for a station"
        if leaves_its_beam:
            cause = "A station with no site is in more than one beam"
        self._draft.remarks.guess(f"{cause}, so it gets a copy", station.name)
        return station

    def _placed(self, cells: HopCells, station: Station, beam: Beam, mhz: float) -> Station:
        """With no site given, it is anywhere in its beam, unless the row says more."""
        north_deg = None if has_shape(beam) else _latitude_at_range(cells, mhz)
        if north_deg is not None:
            site, note = (north_deg, cells.home.network.longitude_deg), _AT_THE_RANGE
        elif cells.number("contour") == 0:
            site, note = (beam.aim_latitude_deg, beam.aim_longitude_deg), _AT_THE_PEAK
        else:
            depth_db = max(cells.contour_db or supplied.EDGE_OF_COVERAGE_DB, 0.1)
            return anywhere_in(beam, station, cells.home, depth_db)
        placed = station.changed(area="", latitude_deg=site[0], longitude_deg=site[1])
        return marked(placed, dict.fromkeys(SITE_FIELDS, note))


def _latitude_at_range(cells: HopCells, frequency_mhz: float) -> float | None:
    latitudes_deg, ranges_km, elevations_deg = _along_a_meridian()
    range_km, loss_db = cells.number("range"), cells.number("loss")
    if range_km is None and loss_db is not None:
        first_km_db = float(free_space_loss_db(range_km=1, frequency_mhz=frequency_mhz))
        range_km = 10 ** ((loss_db - first_km_db) / 20)
    if range_km is not None:
        # 1 % of range is 0.09 dB, which covers a loss rounded to 0.1 dB.
        if not 0.99 * ranges_km[0] < range_km < 1.01 * ranges_km[-1]:
            cells.guess(
                "The listed loss is not that of free space to a geostationary satellite, so it "
                "does not place the station"
            )
            return None
        return round(float(np.interp(range_km, ranges_km, latitudes_deg)), 3)
    if (elevation_deg := cells.number("elevation")) is not None:
        return round(float(np.interp(-elevation_deg, -elevations_deg, latitudes_deg)), 3)
    return None


def _description(fields: dict[str, Any], way: str) -> str:
    if fields.get("size_by") == "diameter":
        return f"{way.capitalize()} {fields['diameter_m']:g} m"
    gain = f" {fields['peak_gain_dbi']:g} dBi" if "peak_gain_dbi" in fields else ""
    return way.capitalize() + gain
