"""Resolution 762 (WRC-15): beyond a separation, a pfd threshold takes the place of C/I.

From the Radio Regulations, 2024 edition. It covers no band under a Plan, and no 4 GHz downlink.
"""

import math
from typing import NamedTuple, Protocol

import numpy as np

from coordination.antennas.beams import IsotropicBeam
from coordination.geometry.ellipsoid import wrap_deg
from coordination.interference.arc import TOUCHING_MHZ
from coordination.interference.carrier_table import Carriers
from coordination.interference.carriers import Direction
from coordination.interference.coupling import beam_factor
from coordination.interference.paths import Batch, WorstCouplings
from coordination.interference.search import search_sites
from coordination.units import Flags, Floats, Indices, to_db

_SPHERE_M2_PER_KM2 = 4e6 * math.pi
_SLOPE_DEG = 5.8, 20.9


class PfdRule(Protocol):
    applies: bool
    uplink_6_ghz_db: float
    uplink_14_ghz_db: float
    downlink_db: float
    far_downlink_db: float


class _Band(NamedTuple):
    low_mhz: float
    high_mhz: float
    regions: str
    beyond_deg: float


_BANDS: dict[Direction, list[_Band]] = {
    "uplink": [
        _Band(5725, 6725, "1", 7),
        _Band(5850, 6725, "123", 7),
        _Band(7025, 7075, "123", 7),
        _Band(13_750, 14_500, "123", 6),
    ],
    "downlink": [
        _Band(10_950, 11_200, "123", 6),
        _Band(11_450, 11_700, "123", 6),
        _Band(11_450, 12_200, "2", 6),
        _Band(12_200, 12_750, "3", 6),
        _Band(12_500, 12_750, "13", 6),
        _Band(12_700, 12_750, "123", 6),
    ],
}
"""Spans that adjoin in a Region are joined, so that a carrier across their border is covered."""
_SERVICES = {"uplink": ("fixed",), "downlink": ("fixed", "broadcasting")}


def thresholds_db(ours: Carriers, theirs: Carriers, way: Direction, rule: PfdRule) -> Floats:
    """For each pair, in dB(W/(m² Hz)); NaN where the Resolution does not apply.

    All the shared frequencies must be covered, in every Region that either network serves.
    """
    apart_deg = np.abs(wrap_deg(ours.longitude_deg - theirs.longitude_deg)).round(9)
    low_mhz = np.maximum(ours.leg(way).low_mhz, theirs.leg(way).low_mhz)
    high_mhz = np.minimum(ours.leg(way).high_mhz, theirs.leg(way).high_mhz)
    covered = np.zeros(len(apart_deg), dtype=bool)
    for band in _BANDS[way]:
        inside = (apart_deg > band.beyond_deg) & (low_mhz > band.low_mhz - TOUCHING_MHZ)
        inside &= (high_mhz < band.high_mhz + TOUCHING_MHZ) & (high_mhz > low_mhz)
        for side in (ours, theirs) if inside.any() else ():
            served = [each for each in set(side.regions[inside]) if set(each) <= set(band.regions)]
            inside[inside] = _among(side.regions[inside], served)
            inside[inside] = _among(side.service[inside], _SERVICES[way])
        covered |= inside
    if way == "uplink":
        levels_db = np.where(low_mhz < 10_000, rule.uplink_6_ghz_db, rule.uplink_14_ghz_db)
    else:
        least_deg = apart_deg - ours.station_keeping_deg - theirs.station_keeping_deg
        covered &= least_deg > _SLOPE_DEG[0]
        sloping_db = rule.downlink_db + 25 * np.log10(least_deg.clip(*_SLOPE_DEG) / 5)
        levels_db = np.where(least_deg > _SLOPE_DEG[1], rule.far_downlink_db, sloping_db)
    return np.where(covered, levels_db, np.nan)


def _among(texts: np.ndarray, wanted: tuple[str, ...] | list[str]) -> Flags:
    flags = np.zeros(len(texts), dtype=bool)
    for each in wanted:
        flags |= texts == each
    return flags


def pfd_db(
    victims: Carriers, interferers: Carriers, victim: Indices, interferer: Indices, way: Direction
) -> Floats:
    """For each pair, the interferer's peak density in dB(W/(m² Hz)): at the victim's satellite,
    or the highest over the victim's service area."""
    ours, theirs = victims.leg(way), interferers.leg(way)
    if way == "uplink":
        couplings = WorstCouplings(theirs, ours, lambda each: IsotropicBeam(each.beam.orbit))
        gain_per_km2 = couplings.between(interferer, victim)
    else:
        _, ground = ours.numbered_by(lambda each: (each.area or each.place, each.beam))
        beams, beam = theirs.numbered_by(lambda each: each.beam)
        cells, firsts, cell = np.unique(
            ground[victim] * len(beams) + beam[interferer], return_index=True, return_inverse=True
        )
        highest = np.empty(len(cells))
        for number, pair in enumerate(firsts.tolist()):
            station, other = (
                ours.terminals[ours.terminal[victim[pair]]],
                beams[beam[interferer[pair]]],
            )
            sites = search_sites(station, [other])
            highest[number] = beam_factor(station.memory, other, sites, "highest").max()
        gain_per_km2 = highest[cell]
    density_w_per_hz = (theirs.power_w / theirs.equivalent_mhz)[interferer] / 1e6
    return to_db(density_w_per_hz * gain_per_km2 / _SPHERE_M2_PER_KM2)


def clearing_pfd_db(batch: Batch, way: Direction, rule: PfdRule) -> Floats | None:
    """For each pair that is under its threshold, its pfd; NaN for the others. None if none is."""
    if not rule.applies or not len(batch.victim):
        return None
    longitudes_deg = np.append(batch.victims.longitude_deg, batch.interferers.longitude_deg)
    if np.ptp(longitudes_deg) <= min(band.beyond_deg for band in _BANDS[way]):
        return None
    limits_db = thresholds_db(batch.ours, batch.theirs, way, rule)
    pairs = np.flatnonzero(~np.isnan(limits_db) & (batch.paths[way].overlap_mhz > 0))
    if not len(pairs):
        return None
    levels_db = pfd_db(
        batch.victims, batch.interferers, batch.victim[pairs], batch.interferer[pairs], way
    )
    found_db = np.full(len(limits_db), np.nan)
    found_db[pairs] = np.where(levels_db <= limits_db[pairs], levels_db, np.nan)
    return found_db
