"""Satellite reference patterns. `u` is the off-axis angle over half the beamwidth."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from math import log10, sqrt

import numpy as np
from numpy.typing import ArrayLike

from coordination.antennas.gain_table import GainTable
from coordination.antennas.names import BEAM_PATTERNS, LIBRARY_SIDE_LOBES_DB, usual_name
from coordination.errors import InputError, require_range
from coordination.units import Floats

_Curve = Callable[[Floats, Floats | float], Floats]
"""Gain in dBi from the off-axis angle and the beamwidth in that direction."""

_S672_LOBE_ENDS = {-10.0: 1.83, -20.0: 2.58, -25.0: 2.88, -30.0: 3.16}
_S672_ELLIPTICAL_WEIGHTS = {-20.0: 1.0, -25.0: 0.8}
_S1528_WEIGHTS = {-15.0: 1.4, -20.0: 1.0, -25.0: 0.6, -30.0: 0.4}
_MOST_CREASES = 6


@dataclass(frozen=True, eq=False)
class BeamShape:
    """The gain of a circular or elliptical beam about its axis."""

    peak_dbi: float
    major_deg: float
    minor_deg: float
    curve: _Curve
    corners_deg: Floats | None = None
    """The angles of a table, along the major axis."""

    @property
    def has_nulls(self) -> bool:
        return self.corners_deg is not None

    def gain_dbi(self, off_axis_deg: ArrayLike, from_major_axis_deg: ArrayLike = 0.0) -> Floats:
        angle_deg = np.asarray(off_axis_deg, dtype=float)
        if not np.all((angle_deg >= 0) & (angle_deg <= 180)):
            raise InputError("off_axis_deg must be from 0 to 180°.")
        bearing = np.radians(from_major_axis_deg)
        width_deg = 1 / np.hypot(np.cos(bearing) / self.major_deg, np.sin(bearing) / self.minor_deg)
        return self.gain_for_width_dbi(angle_deg, width_deg)

    def gain_for_width_dbi(self, angle_deg: Floats, width_deg: Floats | float) -> Floats:
        return np.minimum(self.curve(angle_deg, width_deg), self.peak_dbi)

    @cached_property
    def creases(self) -> list[tuple[float, float]]:
        """Where a steep fall ends, as at the main lobe's foot: beamwidths off axis, and gain."""
        widths = np.linspace(0, 4, 4001)
        gain_dbi = self.gain_for_width_dbi(widths * self.major_deg, self.major_deg)
        bend_db = np.pad(np.diff(gain_dbi, 2), 1)
        sharp = (bend_db > 0.004) & (bend_db >= np.roll(bend_db, 1))
        found = np.flatnonzero(sharp & (bend_db > np.roll(bend_db, -1)))[:_MOST_CREASES]
        return list(zip(widths[found].tolist(), gain_dbi[found].tolist(), strict=True))

    def without_nulls(self) -> "BeamShape":
        """At each angle, the highest gain that is found there or further off axis."""
        if self.corners_deg is None:
            return self
        corners_deg = self.corners_deg
        gains_dbi = np.maximum(
            self.gain_for_width_dbi(corners_deg * (1 - 1e-12), self.major_deg),
            self.gain_for_width_dbi(corners_deg, self.major_deg),
        )
        beyond_dbi = np.append(np.maximum.accumulate(gains_dbi[::-1])[::-1], -np.inf)

        def curve(angle_deg: Floats, width_deg: Floats | float) -> Floats:
            following = np.searchsorted(corners_deg, angle_deg * (self.major_deg / width_deg))
            return np.maximum(self.curve(angle_deg, width_deg), beyond_dbi[following])

        return replace(self, curve=curve, corners_deg=None)


def beam_pattern(
    name: str,
    *,
    beamwidth_deg: float,
    minor_beamwidth_deg: float | None = None,
    peak_gain_dbi: float | None = None,
    side_lobe_db: float = -20.0,
    axis_ratio_weight: float | None = None,
    smallest_beamwidth_deg: float = 0.8,
    far_gain_dbi: float = 5.0,
    table: GainTable | None = None,
) -> BeamShape:
    """A pattern by its usual or library name. Beamwidths are full half-power widths.

    The arguments after `peak_gain_dbi` each belong to some patterns, and the others ignore them.
    """
    side_lobe_db = LIBRARY_SIDE_LOBES_DB.get(name.strip().upper(), side_lobe_db)
    major_deg = beamwidth_deg
    minor_deg = major_deg if minor_beamwidth_deg is None else minor_beamwidth_deg
    require_range("beamwidth_deg", major_deg, 0.001, 180)
    require_range("minor_beamwidth_deg", minor_deg, 0.001, major_deg)
    # The default is the peak gain of an elliptical beam in APL-UM-001.
    peak = 44.44 - 10 * log10(major_deg * minor_deg) if peak_gain_dbi is None else peak_gain_dbi
    require_range("peak_gain_dbi", peak, -10, 120)
    ratio = major_deg / minor_deg
    match name := usual_name(name):
        case "S.672":
            curve = _s672(peak, side_lobe_db, _for_level(name, _S672_LOBE_ENDS, side_lobe_db))
        case "S.672-elliptical":
            if axis_ratio_weight is None:
                axis_ratio_weight = _for_level(name, _S672_ELLIPTICAL_WEIGHTS, side_lobe_db)
            curve = _s1528(peak, side_lobe_db, ratio, axis_ratio_weight, exponent=2)
        case "S.1528":
            weight = _for_level(name, _S1528_WEIGHTS, side_lobe_db)
            curve = _s1528(peak, side_lobe_db, ratio, weight, exponent=1.5)
        case "S.1528-LEO":
            curve = _s1528_low_orbit(peak, far_gain_dbi)
        case "AP30B-SAT":
            curve = _ap30b(peak, None)
        case "AP30B-SAT-fast":
            require_range("smallest_beamwidth_deg", smallest_beamwidth_deg, 0.001, 180)
            curve = _ap30b(peak, smallest_beamwidth_deg)
        case "table" if table is not None:
            curve = _tabulated(peak, major_deg, table)
            return BeamShape(
                table.peak_dbi(peak), major_deg, minor_deg, curve, np.array(table.angles_deg)
            )
        case "table":
            raise InputError("The pattern “table” needs a table.")
        case _:
            raise InputError(f"“{name}” is not one of the patterns {', '.join(BEAM_PATTERNS)}.")
    return BeamShape(peak, major_deg, minor_deg, curve)


def _for_level(name: str, by_level: dict[float, float], side_lobe_db: float) -> float:
    if side_lobe_db not in by_level:
        levels = ", ".join(f"{level:g}" for level in by_level)
        raise InputError(f"{name} has near side lobes of {levels} dB, not {side_lobe_db:g}.")
    return by_level[side_lobe_db]


def _decades_past(value: Floats, start: float) -> Floats:
    return np.log10(np.maximum(value, start))


def _s672(peak_dbi: float, side_lobe_db: float, lobe_end: float) -> _Curve:
    """ITU-R S.672 for single-feed beams, as in APL-UM-001."""

    def curve(angle_deg: Floats, width_deg: Floats | float) -> Floats:
        u = angle_deg * (2 / width_deg)
        relative_db = np.where(u <= lobe_end, -3 * u * u, side_lobe_db)
        if u.max(initial=0) > 6.32:
            far_db = side_lobe_db + 20 - 25 * _decades_past(u, 6.32)
            relative_db = np.where(u <= 6.32, relative_db, far_db)
        return np.maximum(peak_dbi + relative_db, 0)

    return curve


def _s1528(
    peak_dbi: float, side_lobe_db: float, ratio: float, weight: float, exponent: float
) -> _Curve:
    """ITU-R S.1528, recommends 1.2; with exponent 2 also the elliptical form of S.672."""
    if weight * log10(ratio) >= 1:
        raise InputError(f"An axis ratio of {ratio:.1f} is too large for this pattern.")
    lobe_end = 2.58 * sqrt(1 - weight * log10(ratio))
    near_dbi = peak_dbi + side_lobe_db
    back_dbi = 15 + side_lobe_db + 0.25 * peak_dbi + 5 * log10(ratio)

    def curve(angle_deg: Floats, width_deg: Floats | float) -> Floats:
        u = angle_deg * (2 / width_deg)
        gain_dbi = np.select(
            [u <= lobe_end, u <= 3.16, u <= 6.32, angle_deg <= 90],
            [
                peak_dbi - 3 * u**exponent,
                near_dbi + 20 * log10(ratio),
                near_dbi,
                near_dbi - 25 * _decades_past(u / 6.32, 1),
            ],
            back_dbi,
        )
        return np.maximum(gain_dbi, 0)

    return curve


def _s1528_low_orbit(peak_dbi: float, far_gain_dbi: float) -> _Curve:
    """ITU-R S.1528, recommends 1.3."""

    def curve(angle_deg: Floats, width_deg: Floats | float) -> Floats:
        u = angle_deg * (2 / width_deg)
        far_dbi = np.maximum(peak_dbi - 6.75 - 25 * _decades_past(u / 1.5, 1), far_gain_dbi)
        return np.where(u <= 1.5, peak_dbi - 3 * u * u, far_dbi)

    return curve


def _ap30b(peak_dbi: float, smallest_deg: float | None) -> _Curve:
    """Appendix 30B, Annex 1; with `smallest_deg` its fast roll-off (APL-UM-001)."""

    def curve(angle_deg: Floats, width_deg: Floats | float) -> Floats:
        v = angle_deg / width_deg
        relative_db = np.where(v <= 1.45, -12 * v * v, -22 - 20 * _decades_past(v, 1.45))
        if smallest_deg is not None:
            skirt = (angle_deg - (width_deg - smallest_deg) / 2) / smallest_deg
            fast_db = np.where(skirt <= 1.45, -12 * skirt**2, -25.23)
            relative_db = np.where((v > 0.5) & (v <= 1.45), fast_db, relative_db)
        return np.maximum(peak_dbi + relative_db, 0)

    return curve


def _tabulated(peak_dbi: float, major_deg: float, table: GainTable) -> _Curve:
    """The table is the cut along the major axis; other cuts shrink with the beamwidth."""
    angles_deg, gains_dbi = np.array(table.angles_deg), table.gains_dbi(peak_dbi)

    def curve(angle_deg: Floats, width_deg: Floats | float) -> Floats:
        along_major_deg = angle_deg * (major_deg / width_deg)
        gain_dbi = np.interp(along_major_deg, angles_deg, gains_dbi)
        lobe_dbi = np.maximum(peak_dbi - 12 * (angle_deg / width_deg) ** 2, gains_dbi[0])
        return np.where(along_major_deg < angles_deg[0], lobe_dbi, gain_dbi)

    return curve
