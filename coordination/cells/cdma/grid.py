"""Stations on a hexagonal grid. A position is x + iy in cell inradii, so neighbours are 2 apart.

Stations are numbered ring by ring from the centre; each ring starts in the east and runs
clockwise. The six triangles of a cell, a to f, also run clockwise, from the one that faces 60°.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from coordination.units import Indices

Positions = NDArray[np.complex128]

TRIANGLES = "abcdef"
CLOCKWISE = np.exp(-1j * np.pi / 3 * np.arange(6))
BASE_EDGE = (1 + 1j / math.sqrt(3), 2j / math.sqrt(3))
"""The two outer corners of triangle a."""


def station_count(rings: int) -> int:
    """How many stations lie in rings 0 to `rings`."""
    return 1 + 3 * rings * (rings + 1) if rings >= 0 else 0


@lru_cache(maxsize=16)
def station_positions(rings: int) -> Positions:
    sides = [np.zeros(1, complex)]
    for ring in range(1, rings + 1):
        first_side = 2 * ring + 2 * np.arange(ring) * CLOCKWISE[2]
        sides.append(np.outer(CLOCKWISE, first_side).ravel())
    positions = np.concatenate(sides)
    positions.flags.writeable = False
    return positions


def _axial(positions: Positions) -> tuple[Indices, Indices]:
    """The integers i and j of the position 2i + 2j·exp(i60°)."""
    j = np.rint(positions.imag / math.sqrt(3))
    return np.rint((positions.real - j) / 2).astype(np.intp), j.astype(np.intp)


def ring_of(positions: Positions) -> Indices:
    i, j = _axial(positions)
    return np.maximum(np.maximum(abs(i), abs(j)), abs(i + j))


def station_number(positions: Positions) -> Indices:
    """The inverse of `station_positions`."""
    i, j = _axial(positions)
    ring = ring_of(positions)
    on_side = [(i == ring) & (j > -ring), (j == -ring) & (i > 0), (i + j == -ring) & (j < 0)]
    on_side += [(i == -ring) & (j < ring), (j == ring) & (i < 0)]
    steps = [-j, 2 * ring - i, 2 * ring - i, 3 * ring + j, 5 * ring + i]
    place = np.select(on_side, steps, 5 * ring + i)
    return np.where(ring > 0, 1 + 3 * ring * (ring - 1) + place, 0)


def seen_from(triangle: int, offsets: Positions) -> Indices:
    """The stations that lie to triangle a as those at `offsets` lie to this triangle."""
    return station_number(offsets / CLOCKWISE[triangle])


def cell_outline(centre: complex = 0) -> Positions:
    """The corners of a cell, with the first repeated at the end."""
    return centre + BASE_EDGE[0] * CLOCKWISE[np.arange(7) % 6]


@lru_cache(maxsize=8)
def grid_outline(rings: int) -> Positions:
    """One unbroken line along every cell's edges, which goes back over some of them."""
    centres, seen = station_positions(rings), {0}

    def walk(cell: int, corner: int) -> list[complex]:
        """Round the cell from one corner, and round each new neighbour on the way."""
        path = []
        for turn in range(corner, corner + 6):
            path.append(centres[cell] + BASE_EDGE[0] * CLOCKWISE[turn % 6])
            beside = int(station_number(centres[cell] + 2 * CLOCKWISE[turn % 6]))
            if beside < len(centres) and beside not in seen:
                seen.add(beside)
                path += walk(beside, turn + 4)
        return [*path, path[0]]

    return np.array(walk(0, 0))


# The stations that may serve a user in triangle a, in the order of Santos (1999), 3.2.
NEAREST_NINE = station_number(
    np.array([*2 * CLOCKWISE, *math.sqrt(12) * np.exp(1j * np.radians([30, 90])), 0])
)
