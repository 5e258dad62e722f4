"""The geometry between an earth station and a satellite beam.

A coupling is the product of both antenna gains over the squared range, in 1/km². It serves both
directions. What depends on an area's many sites is cached, so that editing a power redoes none.
"""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import TypeVar

import numpy as np

from coordination.antennas.beams import Bound, GroundBeam
from coordination.antennas.envelope import Envelope
from coordination.geometry.ellipsoid import Sites
from coordination.geometry.orbit import Orbit
from coordination.geometry.separation import separation_range_deg
from coordination.interference.carriers import Terminal
from coordination.interference.search import search_sites
from coordination.memory import Memory, remembered
from coordination.units import Floats, Indices, from_db

_Key = TypeVar("_Key", bound=Hashable)


def _beam_factor(beam: GroundBeam, sites: Sites, bound: Bound) -> Floats:
    path = beam.path(sites, bound)
    return from_db(path.gain_dbi) * path.visible / np.square(path.range_km)


_remembered_beam_factor = remembered(_beam_factor)


def beam_factor(memory: Memory, beam: GroundBeam, sites: Sites, bound: Bound) -> Floats:
    """The beam's gain over the squared range; zero where the satellite is not in view."""
    return _remembered_beam_factor(memory, beam, sites, bound if beam.has_play else "nominal")


@remembered
def range_squared_km2(sites: Sites, orbit: Orbit) -> Floats:
    return np.square(sites.range_km(orbit.position_km))


@remembered
def separation_limits_deg(sites: Sites, own: Orbit, other: Orbit) -> tuple[Floats, Floats]:
    smallest, largest = separation_range_deg(sites, own, [other])
    return smallest[0], largest[0]


def side_lobe_dbi(
    antenna: Envelope, pointing_error_deg: float, smallest_deg: Floats, largest_deg: Floats
) -> Floats:
    """A station's highest gain toward a satellite that lies between two angles from its own."""
    if not pointing_error_deg and np.array_equal(smallest_deg, largest_deg):
        return antenna.gain_dbi(smallest_deg)
    return antenna.highest_dbi(
        np.maximum(smallest_deg - pointing_error_deg, 0),
        np.minimum(largest_deg + pointing_error_deg, 180),
    )


@remembered
def _side_lobe(
    antenna: Envelope, error_deg: float, sites: Sites, own: Orbit, other: Orbit, *, memory: Memory
) -> Floats:
    limits_deg = separation_limits_deg(memory, sites, own, other)
    return from_db(side_lobe_dbi(antenna, error_deg, *limits_deg))


def side_lobe(leg: Terminal, sites: Sites, other: Orbit) -> Floats:
    """The linear gain toward another satellite of the leg's station, were it at each site."""
    key = leg.antenna, leg.pointing_error_deg, sites, leg.beam.orbit, other
    return _side_lobe(leg.memory, *key, memory=leg.memory)


def stray_coupling(leg: Terminal, sites: Sites, other: GroundBeam) -> Floats:
    """Between the leg's station, were it at each site, and a beam of another network."""
    return side_lobe(leg, sites, other.orbit) * beam_factor(leg.memory, other, sites, "highest")


@remembered
def _weakest_first(sites: Sites, beam: GroundBeam) -> tuple[Sites, Floats]:
    factor = _beam_factor(beam, sites, "lowest")
    order = np.argsort(factor, kind="stable")
    return sites[order], factor[order]


def wanted_sites(terminal: Terminal, others: Sequence[GroundBeam]) -> tuple[Sites, Floats]:
    """The sites to search, weakest first, and at each the factor of the own beam `as_relative`."""
    sites = search_sites(terminal, others)
    return _weakest_first(terminal.memory, sites, terminal.beam.as_relative[0])


@remembered
def _angles_deg(sites: Sites, own: Orbit, other: Orbit, *, memory: Memory) -> tuple[float, float]:
    smallest_deg, largest_deg = separation_limits_deg(memory, sites, own, other)
    return float(smallest_deg.min()), float(largest_deg.max())


@remembered
def _slope(
    sites: Sites, own: Orbit, other: Orbit, error_deg: float, fall_db: float, *, memory: Memory
) -> Floats:
    return (separation_limits_deg(memory, sites, own, other)[0] - error_deg) ** (-fall_db / 10)


def side_lobe_rows(
    terminals: Sequence[Terminal], sites: Sites, other: Orbit
) -> tuple[Floats, Indices, Floats]:
    """`side_lobe` of stations of one satellite, as level[n] × rows[row[n]].

    A dish has a pattern of its own at each frequency, but its side lobes mostly lie on one slope
    A − B log φ. All such dishes share one row over the sites, and differ by the level A.
    """
    memory, sight = terminals[0].memory, (sites, terminals[0].beam.orbit, other)
    low_deg, high_deg = _angles_deg(memory, *sight, memory=memory)
    number_of: dict[Hashable, int] = {}
    levels_dbi, numbers = [], []
    rows: list[Floats] = []
    for terminal in terminals:
        antenna, error_deg = terminal.antenna, terminal.pointing_error_deg
        slope = antenna.sole_slope(low_deg - error_deg, high_deg + error_deg)
        number = number_of.setdefault((error_deg, slope[1] if slope else antenna), len(rows))
        if number == len(rows):
            rows.append(
                _slope(memory, *sight, error_deg, slope[1], memory=memory)
                if slope
                else side_lobe(terminal, sites, other)
            )
        levels_dbi.append(slope[0] if slope else 0.0)
        numbers.append(number)
    return from_db(levels_dbi), np.array(numbers), np.array(rows)


def _positions_by(keys: Sequence[_Key]) -> dict[_Key, list[int]]:
    positions = defaultdict(list)
    for position, key in enumerate(keys):
        positions[key].append(position)
    return positions


def _stated_sites(legs: Sequence[Terminal]) -> Sites:
    return Sites(*np.array([leg.place for leg in legs]).reshape(-1, 3).T)


def stated_wanted_couplings(legs: Sequence[Terminal]) -> Floats:
    """Between each station, at its stated site, and its own beam."""
    sites = _stated_sites(legs)
    couplings = from_db([leg.wanted_station_gain_dbi for leg in legs])
    for beam, chosen in _positions_by([leg.beam for leg in legs]).items():
        couplings[chosen] *= _beam_factor(beam, sites[chosen], "lowest")
    return couplings


def _side_lobes_dbi(legs: Sequence[Terminal], smallest_deg: Floats, largest_deg: Floats) -> Floats:
    """`side_lobe_dbi` with a column of angles for each leg.

    A dish has a pattern of its own at each frequency, so a crowded orbit has a great many with
    few angles each. Those that lie on one slope of their pattern are worked all at once.
    """
    gains_dbi = np.empty_like(smallest_deg)
    lows_deg, highs_deg = smallest_deg.min(axis=0).tolist(), largest_deg.max(axis=0).tolist()
    dishes = [(leg.antenna, leg.pointing_error_deg) for leg in legs]
    on_slopes, slopes = [], []
    for (antenna, error_deg), chosen in _positions_by(dishes).items():
        first = chosen[0]
        slope = len(chosen) == 1 and antenna.sole_slope(
            lows_deg[first] - error_deg, highs_deg[first] + error_deg
        )
        if slope:
            on_slopes.append(first)
            slopes.append((*slope, error_deg))
        else:
            limits_deg = smallest_deg[:, chosen], largest_deg[:, chosen]
            gains_dbi[:, chosen] = side_lobe_dbi(antenna, error_deg, *limits_deg)
    if slopes:
        level_dbi, fall_db, errors_deg = np.array(slopes).T
        decades = np.log10(smallest_deg[:, on_slopes] - errors_deg)
        gains_dbi[:, on_slopes] = level_dbi - fall_db * decades
    return gains_dbi


def stated_stray_couplings(legs: Sequence[Terminal], others: Sequence[GroundBeam]) -> Floats:
    """`stray_coupling` of many legs at their stated sites (rows) with many beams (columns)."""
    if not legs or not others:
        return np.zeros((len(legs), len(others)))
    sites = _stated_sites(legs)
    beams_by_orbit = _positions_by([beam.orbit for beam in others])
    smallest, largest = np.empty((2, len(beams_by_orbit), len(legs)))
    for own, chosen in _positions_by([leg.beam.orbit for leg in legs]).items():
        limits = separation_range_deg(sites[chosen], own, list(beams_by_orbit))
        smallest[:, chosen], largest[:, chosen] = limits
    gains_dbi = _side_lobes_dbi(legs, smallest, largest)
    couplings = np.empty((len(others), len(legs)))
    for gains, columns in zip(from_db(gains_dbi), beams_by_orbit.values(), strict=True):
        for column in columns:
            couplings[column] = gains * _beam_factor(others[column], sites, "highest")
    return couplings.T
