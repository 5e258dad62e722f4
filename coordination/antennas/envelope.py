"""An earth-station gain curve made of pieces, and its evaluation."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from coordination.errors import InputError
from coordination.units import Floats

_BLOCK = 16_384  # Temporaries of this size stay in the processor's cache.
_PARABOLA_DB = 0.0025

_ROUNDING_DB = 1e-12


class Piece(NamedTuple):
    """Below `until_deg`: level − fall × log φ, or `curve` if there is one."""

    until_deg: float
    level_dbi: float = 0.0
    fall_db: float = 0.0
    curve: Callable[[Floats], Floats] | None = None


def through(angle_deg: float) -> float:
    """The end of a piece that includes `angle_deg` itself."""
    return math.nextafter(angle_deg, math.inf)


def main_lobe(peak_dbi: float, wavelengths: float) -> Callable[[Floats], Floats]:
    """Gmax − 0.0025 (φ D/λ)², common to the ITU patterns (Appendix 8, Annex III)."""
    return lambda angle_deg: peak_dbi - _PARABOLA_DB * (wavelengths * angle_deg) ** 2


def main_lobe_width_deg(drop_db: float, wavelengths: float) -> float:
    """The angle at which the main lobe has fallen by `drop_db`."""
    return math.sqrt(max(drop_db, 0) / _PARABOLA_DB) / wavelengths


class Envelope:
    """Gain against off-axis angle. It never exceeds `peak_dbi`."""

    def __init__(
        self,
        peak_dbi: float,
        pieces: Sequence[Piece],
        main_lobe_deg: float,
        *,
        parameters: Mapping[str, float],
        warnings: Sequence[str] = (),
        turning_deg: Sequence[float] = (),
    ) -> None:
        self.peak_dbi = peak_dbi
        self.main_lobe_deg = main_lobe_deg
        self.parameters = parameters
        """The derived figures by their ITU symbols: D/λ and, where they apply, G1, φm, φr, φb."""
        self.warnings = tuple(warnings)
        self._pieces = pieces
        self._turning_deg = turning_deg

    def gain_dbi(self, off_axis_deg: ArrayLike) -> Floats:
        """The gain at angles from 0 to 180°."""
        angles = np.asarray(off_axis_deg, dtype=float)
        flat = angles.reshape(-1)
        gains = np.empty_like(flat)
        for start in range(0, len(flat), _BLOCK):
            self._fill(flat[start : start + _BLOCK], gains[start : start + _BLOCK])
        return gains.reshape(angles.shape)

    def _fill(self, angles: Floats, gains: Floats) -> None:
        least, most = angles.min(), angles.max()
        if not 0 <= least <= most <= 180:
            raise InputError("off_axis_deg must be from 0 to 180°.")
        # Pieces are tried in order, so one that ends before its predecessor is never used.
        pieces: list[Piece] = []
        for piece in self._pieces:
            if piece.until_deg > (pieces[-1].until_deg if pieces else least):
                pieces.append(piece)
                if piece.until_deg > most:
                    break
        np.log10(angles if least > 0 else np.maximum(angles, 1e-300), out=gains)
        if len(pieces) == 1:
            if pieces[0].curve:
                gains[:] = pieces[0].curve(angles)
            else:
                gains *= -pieces[0].fall_db
                gains += pieces[0].level_dbi
        else:
            count = (angles >= pieces[0].until_deg).view(np.int8)
            for piece in pieces[1:-1]:
                count += (angles >= piece.until_deg).view(np.int8)
            index = count.astype(np.intp)
            gains *= np.array([-piece.fall_db for piece in pieces]).take(index, mode="clip")
            gains += np.array([piece.level_dbi for piece in pieces]).take(index, mode="clip")
            for number, piece in enumerate(pieces):
                if piece.curve:
                    inside = np.flatnonzero(count == number)
                    gains[inside] = piece.curve(angles[inside])
        if gains.max() > self.peak_dbi:
            np.minimum(gains, self.peak_dbi, out=gains)

    @cached_property
    def _turning_points(self) -> tuple[Floats, Floats]:
        """Both sides of every joint: between them the curve only rises or only falls."""
        joints = np.array([*(piece.until_deg for piece in self._pieces), *self._turning_deg])
        joints = joints[(joints > 0) & (joints < 180)]
        angles = np.unique([np.nextafter(joints, 0), joints])
        return angles, self.gain_dbi(angles)

    @cached_property
    def _falls_until_deg(self) -> float:
        """The gain never rises before this angle."""
        angles, levels = self._turning_points
        ends = self.gain_dbi([0, 180])
        rises = np.diff(np.concatenate([ends[:1], levels, ends[1:]])) > _ROUNDING_DB
        return float(np.append(0, angles)[rises.argmax()]) if rises.any() else math.inf

    def highest_dbi(self, low_deg: Floats, high_deg: Floats) -> Floats:
        """The greatest gain anywhere between two angles."""
        if high_deg.max() < self._falls_until_deg:
            return self.gain_dbi(low_deg)
        gains = np.maximum(self.gain_dbi(low_deg), self.gain_dbi(high_deg))
        angles, levels = self._turning_points
        first, last = np.searchsorted(angles, [low_deg.min(), high_deg.max()])
        for angle, level in zip(angles[first:last], levels[first:last], strict=True):
            gains[(low_deg <= angle) & (angle <= high_deg) & (gains < level)] = level
        return gains

    def sole_slope(self, low_deg: float, high_deg: float) -> tuple[float, float] | None:
        """Level and fall, if one falling piece of level − fall × log φ spans both angles."""
        for until_deg, level_dbi, fall_db, curve in self._pieces:
            if until_deg > low_deg:
                if curve or fall_db < 0 or low_deg <= 0 or until_deg <= high_deg:
                    return None
                is_clipped = level_dbi - fall_db * math.log10(low_deg) > self.peak_dbi
                return None if is_clipped else (level_dbi, fall_db)
        return None

    def lowest_dbi(self, pointing_error_deg: float) -> float:
        """The least gain toward the wanted satellite."""
        if not pointing_error_deg and not self._turning_deg:
            return self.peak_dbi
        angles, levels = self._turning_points
        ends = self.gain_dbi([0, pointing_error_deg])
        return float(levels[angles <= pointing_error_deg].min(initial=ends.min()))
