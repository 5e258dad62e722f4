"""The power flux density that a satellite puts on the station, in dB(W/m²) in some bandwidth."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np
from numpy.typing import ArrayLike

from coordination.constellations.sky import Sightings
from coordination.errors import InputError
from coordination.units import Floats

SILENT_DB = -1000.0
MaskAxes = Literal["alpha_deltaLongitude", "azimuth_elevation"]

_SPREAD_OVER_KM2_DB = 10 * math.log10(4 * math.pi * 1e6)
_STRIDE = 1000.0  # Wider than any range of angles, so that one rising key holds every row.


class Emission(Hashable, Protocol):
    def pfd_db(self, seen: Sightings) -> np.ndarray: ...


@dataclass(frozen=True)
class ConstantPfd:
    level_db: float

    def pfd_db(self, seen: Sightings) -> np.ndarray:
        return np.full(len(seen), self.level_db, np.float32)


@dataclass(frozen=True)
class ConstantEirp:
    eirp_dbw: float

    def pfd_db(self, seen: Sightings) -> np.ndarray:
        return self.eirp_dbw - _SPREAD_OVER_KM2_DB - 20 * np.log10(seen.range_km)


@dataclass(frozen=True)
class PfdByAlpha:
    """Straight in dB between rising values of |α|, with the ends held."""

    alpha_deg: tuple[float, ...]
    levels_db: tuple[float, ...]

    def pfd_db(self, seen: Sightings) -> np.ndarray:
        return np.interp(np.abs(seen.alpha_deg), self.alpha_deg, self.levels_db)


class PfdMask:
    """A mask of Rec. ITU-R S.1503-4, part C, from its cells in any order.

    The table nearest to the satellite's latitude is interpolated in dB, first along each row and
    then between rows, so that rows may be ragged. Edges are held, and no symmetry is assumed.
    """

    def __init__(
        self,
        axes: MaskAxes,
        *,
        latitude_deg: ArrayLike,
        row_deg: ArrayLike,
        column_deg: ArrayLike,
        levels_db: ArrayLike,
    ) -> None:
        """A row is one α or azimuth, and a column one difference of longitude or elevation."""
        self.axes = axes
        latitude, row, column = (np.asarray(a, float) for a in (latitude_deg, row_deg, column_deg))
        if not latitude.size or not max(np.abs(row).max(), np.abs(column).max()) <= 360:
            raise InputError("A pfd mask needs at least one value, and angles within ±360°.")
        self.latitudes_deg: Floats = np.unique(latitude)
        row_key = np.searchsorted(self.latitudes_deg, latitude) * _STRIDE + row
        self._row_keys: Floats = np.unique(row_key)
        cell_key = np.searchsorted(self._row_keys, row_key) * _STRIDE + column
        order = np.argsort(cell_key, kind="stable")
        self._cell_keys, self._levels_db = cell_key[order], np.asarray(levels_db, float)[order]
        clash = (np.diff(self._cell_keys) == 0) & (np.diff(self._levels_db) != 0)
        for cell in order[np.flatnonzero(clash)[:1]]:
            raise InputError(
                f"The pfd mask has two values at latitude {latitude[cell]:g}°, "
                f"b = {row[cell]:g}°, c = {column[cell]:g}°."
            )
        self._table_ends = _ends(self._row_keys)
        self._row_ends = _ends(self._cell_keys)

    @property
    def is_one_sided(self) -> bool:
        """Whether it varies with α but has none below zero, as if written for |α|."""
        first, last = self._table_ends - _STRIDE * np.arange(len(self.latitudes_deg))
        return self.axes == "alpha_deltaLongitude" and bool(
            np.all(first >= 0) & np.any(last > first)
        )

    @property
    def nbytes(self) -> int:
        return 2 * self._cell_keys.nbytes + 3 * self._row_keys.nbytes

    def at(self, latitude_deg: ArrayLike, row_deg: ArrayLike, column_deg: ArrayLike) -> Floats:
        middles_deg = (self.latitudes_deg[1:] + self.latitudes_deg[:-1]) / 2
        table = np.searchsorted(middles_deg, np.asarray(latitude_deg))
        key = np.clip(table * _STRIDE + np.asarray(row_deg), *self._table_ends[:, table])
        below = np.searchsorted(self._row_keys, key, side="right") - 1
        above = np.minimum(below + 1, len(self._row_keys) - 1)
        gap = np.maximum(self._row_keys[above] - self._row_keys[below], 1e-12)

        def along(row: np.ndarray) -> Floats:
            cell = np.clip(row * _STRIDE + np.asarray(column_deg), *self._row_ends[:, row])
            first = np.searchsorted(self._cell_keys, cell, side="right") - 1
            last = np.minimum(first + 1, len(self._cell_keys) - 1)
            width = np.maximum(self._cell_keys[last] - self._cell_keys[first], 1e-12)
            rise_db = self._levels_db[last] - self._levels_db[first]
            return self._levels_db[first] + rise_db * (cell - self._cell_keys[first]) / width

        low_db = along(below)
        return low_db + (along(above) - low_db) * (key - self._row_keys[below]) / gap

    def pfd_db(self, seen: Sightings) -> np.ndarray:
        if self.axes == "azimuth_elevation":
            return self.at(seen.latitude_deg, *seen.mask_angles_deg)
        return self.at(seen.latitude_deg, seen.alpha_deg, seen.delta_longitude_deg)


def _ends(keys: Floats) -> Floats:
    """The first and the last key of each stride, in two rows."""
    starts = np.flatnonzero(np.diff(np.round(keys / _STRIDE), prepend=-1))
    return np.array([keys[starts], keys[np.append(starts[1:], len(keys)) - 1]])


@dataclass(frozen=True)
class Highest:
    """For each satellite, the highest of the emissions that its shell may use."""

    choices: tuple[tuple[Emission, float, tuple[int, ...]], ...]
    """An emission, what to add to it in dB, and the numbers of its shells."""

    def pfd_db(self, seen: Sightings) -> np.ndarray:
        levels_db = np.full(len(seen), SILENT_DB)
        for emission, added_db, shells in self.choices:
            rows = np.flatnonzero(np.isin(seen.shell_number, shells))
            own_db = emission.pfd_db(seen.only(rows)) + added_db
            levels_db[rows] = np.maximum(levels_db[rows], own_db)
        return levels_db
