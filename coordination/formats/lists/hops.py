"""One direction of a listed carrier: its station, its beam and its power."""

from functools import cache
from math import log10
from typing import Any

import numpy as np

from coordination.errors import InputError
from coordination.formats.lists.beams import BeamReader, has_shape
from coordination.formats.lists.draft import Draft, NetworkDraft
from coordination.formats.lists.hop_cells import HopCells
from coordination.formats.lists.records import Record
from coordination.formats.lists.stations import new_station, stated_fields
from coordination.formats.reading import build
from coordination.geometry import Orbit, Sites, look_angles
from coordination.project import Beam, Hop, Station
from coordination.propagation.free_space import free_space_loss_db
from coordination.scene.item_models import station_antenna
from coordination.units import Floats

_NOTICEABLE_DB = 0.3
_POLARISATIONS = {
    spelling: sense
    for sense, spellings in {
        "H": "h horizontal hor hp",
        "V": "v vertical ver vert vp",
        "RHCP": "rhcp rhc r cr right righthandcircular",
        "LHCP": "lhcp lhc cl left lefthandcircular",
        "any": "any notstated linear circular mixed m both dual hv x y",
    }.items()
    for spelling in spellings.split()
}


def _polarisation(cell: str) -> str:
    sense = _POLARISATIONS.get("".join(filter(str.isalpha, cell.lower())))
    if sense is None:
        hint = (
            "L may be linear or left-hand" if cell.upper() == "L" else f"“{cell[:20]}” is unknown"
        )
        raise InputError(f"{hint}; write H, V, RHCP, LHCP or any")
    return sense


@cache
def _along_a_meridian() -> tuple[Floats, Floats, Floats]:
    """Latitudes north of a satellite, with their ranges and elevations."""
    latitudes_deg = np.linspace(0, 81.3, 814)
    sites, orbit = Sites(latitudes_deg, 0 * latitudes_deg), Orbit(0.0)
    return latitudes_deg, sites.range_km(orbit.position_km), look_angles(sites, orbit).elevation_deg


class HopReader:
    """Rows that describe a station or a beam alike share it."""

    def __init__(self, draft: Draft, diameter_m: float | None) -> None:
        self._draft, self._diameter_m = draft, diameter_m
        self._stations: dict[tuple[Any, ...], Station] = {}
        self._beams = BeamReader(draft)

    def hop(self, record: Record, way: str, home: NetworkDraft, bandwidth_mhz: float) -> Hop:
        cells = HopCells(record, way, self._draft.remarks)
        frequency_mhz = cells.number("frequency")
        assert frequency_mhz is not None
        beam = self._beams.beam(cells, home)
        station = self._station(cells, home, beam, frequency_mhz)
        power_dbw = self._power_dbw(cells, home, station, beam, frequency_mhz)
        density_db, hertz_db = cells.number("density"), 10 * log10(bandwidth_mhz) + 60
        if power_dbw is None and density_db is None:
            raise InputError(f"the {way} needs a power, an EIRP or a power density")
        flat_dbw = power_dbw if density_db is None else density_db + hertz_db
        assert flat_dbw is not None
        power_dbw = flat_dbw if power_dbw is None else power_dbw
        if flat_dbw < power_dbw - 0.5:
            cells.guess("The density is below power / bandwidth, so the latter is taken")
        return build(
            Hop,
            way.capitalize(),
            station=station.name,
            beam=beam.name,
            frequency_mhz=frequency_mhz,
            assigned_band_mhz=cells.number("assigned_band"),
            power_dbw=round(power_dbw, 6),
            peak_density_excess_db=round(max(flat_dbw - power_dbw, 0.0), 2),
            polarisation=record.parsed(_polarisation, *cells.keys("polarisation")) or "any",
            own_ci_db=cells.number("own_ci"),
        )

    def _station_gain_dbi(self, station: Station, frequency_mhz: float) -> float:
        if not station.pattern:
            raise InputError(f"the station “{station.name}” has no pattern")
        pattern = self._draft.station_patterns.by_name[station.pattern]
        return station_antenna(pattern, station, frequency_mhz).peak_dbi

    def _station(
        self, cells: HopCells, home: NetworkDraft, beam: Beam, frequency_mhz: float
    ) -> Station:
        name, receives = cells.text("station"), cells.way == "downlink"
        fields = stated_fields(cells.record, self._draft, cells.keys)
        named: Station | None = home.stations.find(name) if name else None
        if named is None and "size_by" not in fields and self._diameter_m is not None:
            fields |= {"size_by": "diameter", "diameter_m": self._diameter_m}
        if named is None and "size_by" in fields and "latitude_deg" not in fields:
            fields |= self._likely_site(cells, home, beam, frequency_mhz)
        merit_db = cells.record.number("station_g_over_t") if receives else None
        if merit_db is not None and "noise_temperature_k" not in fields:
            sized = fields if "size_by" in fields else named and {**named.__dict__, **fields}
            if sized:
                pattern = sized.get("pattern") or self._draft.station_pattern("S.580-6")
                trial = build(Station, "", **{**sized, "pattern": pattern})
                gain_dbi = self._station_gain_dbi(trial, frequency_mhz)
                fields["noise_temperature_k"] = round(10 ** ((gain_dbi - merit_db) / 10), 2)
        if named and all(getattr(named, key) == value for key, value in fields.items()):
            return named
        if not name and not fields:
            return cells.only(
                home.stations, "station", "a name, a gain or a diameter (option diameter_m)"
            )
        key = home.network.name, name.casefold(), *sorted(fields.items())
        if key not in self._stations:
            if named:
                fields = {**named.__dict__, **fields}
            wanted = name or _description(fields, cells.way)
            station = new_station(
                fields, wanted, home, self._draft, receives=receives, always_new=False
            )
            self._stations[key] = station
            if named:
                self._draft.remarks.guess(
                    "A row gives other figures for a station, so it gets a copy", station.name
                )
        self._station_gain_dbi(self._stations[key], frequency_mhz)
        return self._stations[key]

    def _likely_site(
        self, cells: HopCells, home: NetworkDraft, beam: Beam, frequency_mhz: float
    ) -> dict[str, float]:
        if has_shape(beam):
            cells.guess("No site is given, so the station stands at its beam's aim point")
            return {"latitude_deg": beam.aim_latitude_deg, "longitude_deg": beam.aim_longitude_deg}
        latitudes_deg, ranges_km, elevations_deg = _along_a_meridian()
        range_km, loss_db = cells.number("range"), cells.number("loss")
        if range_km is None and loss_db is not None:
            first_km_db = float(free_space_loss_db(range_km=1, frequency_mhz=frequency_mhz))
            range_km = 10 ** ((loss_db - first_km_db) / 20)
        if range_km is not None:
            # 1 % of range is 0.09 dB, which covers a loss rounded to 0.1 dB.
            if not 0.99 * ranges_km[0] < range_km < 1.01 * ranges_km[-1]:
                raise InputError(
                    f"a free-space loss of {loss_db} dB at {frequency_mhz:g} MHz means "
                    f"{range_km:,.0f} km, which is not the range of a geostationary satellite"
                )
            north_deg = np.interp(range_km, ranges_km, latitudes_deg)
        elif (elevation_deg := cells.number("elevation")) is not None:
            north_deg = np.interp(-elevation_deg, -elevations_deg, latitudes_deg)
        else:
            return {}
        cells.guess(
            "No site is given, so the station stands due north of its satellite, at the stated "
            "range, loss or elevation"
        )
        return {
            "latitude_deg": round(float(north_deg), 3),
            "longitude_deg": home.network.longitude_deg,
        }

    def _power_dbw(
        self, cells: HopCells, home: NetworkDraft, station: Station, beam: Beam, mhz: float
    ) -> float | None:
        power_dbw, eirp_dbw = cells.number("power"), cells.number("eirp")
        contour_db = cells.contour_db
        is_flat = not has_shape(beam)
        if contour_db and is_flat:
            cells.guess(
                f"The figures are for the −{contour_db:g} dB contour and hold everywhere; near "
                "the real beam's peak, interference is that much higher"
            )
        if eirp_dbw is None:
            return power_dbw
        if cells.way == "uplink":
            gain_dbi = self._station_gain_dbi(station, mhz)
        else:
            gain_dbi = self._beams.peak_dbi(home, beam) - (0 if is_flat else contour_db)
            if not is_flat and cells.number("contour") is None:
                self._draft.remarks.guess("A downlink EIRP is taken to be at the beam's peak")
        if power_dbw is None:
            return eirp_dbw - gain_dbi
        if abs(gap_db := power_dbw + gain_dbi - eirp_dbw) > _NOTICEABLE_DB:
            cells.guess(f"Power + gain is {gap_db:+.1f} dB from the EIRP, which is taken")
            return eirp_dbw - gain_dbi
        return power_dbw


def _description(fields: dict[str, Any], way: str) -> str:
    if "diameter_m" in fields:
        return f"{way.capitalize()} {fields['diameter_m']:g} m"
    gain = f" {fields['peak_gain_dbi']:g} dBi" if "peak_gain_dbi" in fields else ""
    return way.capitalize() + gain
