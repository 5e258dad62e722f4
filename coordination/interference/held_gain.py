"""Finds the gains that no contour gives, which are held at the level of the last one."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from coordination.antennas.beams import Bound, GroundBeam
from coordination.geometry.ellipsoid import Sites
from coordination.interference.carriers import DIRECTIONS, Carrier, Leg, LegArrays
from coordination.memory import remembered

if TYPE_CHECKING:
    from coordination.geometry.area import Area

HELD_BASIS = "beyond its last contour, whose level is held"


class HeldGain(NamedTuple):
    network: str
    beam: str
    is_wanted: bool
    stations: list[str]
    """With “part of the area of” before those that roam."""


def held_gains(
    victims: Sequence[Carrier], interferers: Sequence[Carrier], wanted: Sequence[Carrier]
) -> Iterator[HeldGain]:
    """On the own paths of `wanted`, and on the paths from interferers to victims in one band."""
    own: dict[tuple[str, str], list[tuple[str, Leg]]] = {}
    for carrier in wanted:
        for leg in carrier.legs:
            if leg.beam.contour_drops_db is not None:
                own.setdefault((carrier.network, leg.beam_name), []).append((carrier.network, leg))
    for (network, name), legs in own.items():
        if stations := _stations_beyond(legs[0][1].beam, legs, "lowest"):
            yield HeldGain(network, name, True, stations)
    for direction in DIRECTIONS:
        skies, grounds = (victims, interferers) if direction == "uplink" else (interferers, victims)
        by_beam: dict[tuple[str, str, GroundBeam], list[Carrier]] = {}
        for carrier in skies:
            if (sky := carrier.leg(direction)) and sky.beam.contour_drops_db is not None:
                by_beam.setdefault((carrier.network, sky.beam_name, sky.beam), []).append(carrier)
        bands = LegArrays(grounds if by_beam else [], direction)
        for (network, name, beam), users in by_beam.items():
            used = LegArrays(users, direction)
            overlaps = np.zeros(len(grounds), dtype=bool)
            for low_mhz, high_mhz in set(zip(used.low_mhz, used.high_mhz, strict=True)):
                overlaps |= (bands.low_mhz < high_mhz) & (low_mhz < bands.high_mhz)
            legs = [
                (carrier.network, ground)
                for carrier in (grounds[index] for index in np.flatnonzero(overlaps).tolist())
                if carrier.network != network and (ground := carrier.leg(direction))
            ]
            if stations := _stations_beyond(beam, legs, "highest"):
                yield HeldGain(network, name, False, stations)


def _stations_beyond(beam: GroundBeam, legs: list[tuple[str, Leg]], bound: Bound) -> list[str]:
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
