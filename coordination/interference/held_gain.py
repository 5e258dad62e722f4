"""Finds the gains that no contour gives, which are held at the level of the last one."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from coordination.antennas.beams import Bound, GroundBeam
from coordination.geometry.ellipsoid import Sites
from coordination.interference.carrier_table import Carriers, Legs, classes_of
from coordination.interference.carriers import DIRECTIONS, Direction, Terminal
from coordination.interference.overlap import overlaps_any
from coordination.memory import remembered
from coordination.units import Flags

if TYPE_CHECKING:
    from coordination.geometry.area import Area

HELD_BASIS = "beyond its last contour, whose level is held"


class HeldGain(NamedTuple):
    network: str
    beam: str
    is_wanted: bool
    stations: list[str]
    """With “part of the area of” before typical stations."""


def held_gains(victims: Carriers, interferers: Carriers, wanted: Carriers) -> Iterator[HeldGain]:
    """On the own paths of `wanted`, and on the paths from interferers to victims in one band."""
    own: dict[tuple[str, str], list[tuple[str, Terminal]]] = {}
    for way in DIRECTIONS:
        for network, terminal in _terminals(wanted, way, _has_contours(wanted.leg(way))):
            own.setdefault((network, terminal.beam_name), []).append((network, terminal))
    for (network, name), users in own.items():
        if stations := _stations_beyond(users[0][1].beam, users, "lowest"):
            yield HeldGain(network, name, True, stations)
    for way in DIRECTIONS:
        skies, grounds = (victims, interferers) if way == "uplink" else (interferers, victims)
        legs = skies.leg(way)
        if not len(shaped := np.flatnonzero(_has_contours(legs))):
            continue
        beam = legs.numbered_by(lambda each: (each.beam_name, each.beam))[1]
        firsts, of_beam = classes_of(skies.network[shaped], beam[shaped])
        for number, row in enumerate(shaped[firsts].tolist()):
            network, sky = skies.key(row)[0], legs.terminals[legs.terminal[row]]
            meets = overlaps_any(grounds.leg(way), legs.take(shaped[of_beam == number]))
            users = _terminals(grounds, way, meets & ~grounds.in_network(network))
            if stations := _stations_beyond(sky.beam, users, "highest"):
                yield HeldGain(network, sky.beam_name, False, stations)


def _has_contours(legs: Legs) -> Flags:
    return legs.by_terminal(lambda each: each.beam.contour_drops_db is not None, False, bool)


def _terminals(carriers: Carriers, way: Direction, chosen: Flags) -> list[tuple[str, Terminal]]:
    """Those of the chosen carriers, each once, with the name of its network."""
    legs, rows = carriers.leg(way), np.flatnonzero(chosen)
    firsts = np.sort(rows[classes_of(carriers.network[rows], legs.terminal[rows])[0]])
    return [
        (carriers.networks[carriers.network[n]], legs.terminals[legs.terminal[n]]) for n in firsts
    ]


def _stations_beyond(beam: GroundBeam, legs: list[tuple[str, Terminal]], bound: Bound) -> list[str]:
    named = {f"{network} ▸ {leg.station_name}": leg for network, leg in legs}
    sites = Sites(*np.reshape([leg.place for leg in named.values()], (-1, 3)).T)
    return [
        f"part of the area of {name}" if leg.area else name
        for (name, leg), beyond in zip(
            named.items(), beam.beyond_contours(sites, bound), strict=True
        )
        if (_reaches_beyond(leg.memory, beam, leg.area, bound) if leg.area else beyond)
    ]


@remembered
def _reaches_beyond(beam: GroundBeam, area: "Area", bound: Bound) -> bool:
    longitude_deg, latitude_deg = area.covering_points_deg.T
    return bool(beam.beyond_contours(Sites(latitude_deg, longitude_deg), bound).any())
