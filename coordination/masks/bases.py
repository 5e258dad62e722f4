"""The terms of a series mask, on an interval of linear i/N."""

import numpy as np
from numpy.polynomial import legendre
from scipy.interpolate import BSpline
from scipy.sparse import csr_array

from coordination.units import Floats

_PACKED_KNOTS = 4
_PACKED_SPACING = 2e-4


def even_in_degradation(low: float, high: float, count: int) -> Floats:
    """Levels from `low` to `high`, evenly spaced in 10 log(1 + V)."""
    levels = np.expm1(np.linspace(np.log1p(low), np.log1p(high), count))
    levels[0], levels[-1] = low, high
    return levels


class Legendre:
    """Polynomials of degree 0 to terms - 1. A sum of them may go negative."""

    def __init__(self, v_min: float, v_max: float, terms: int) -> None:
        self.v_min, self.v_max, self.terms = v_min, v_max, terms
        self._span = v_max - v_min
        # Orthonormal under the uniform law, which is therefore the first term.
        self._norms = np.sqrt(2 * np.arange(terms) + 1) / self._span
        self.masses: Floats = np.eye(terms)[0]
        # Zeros crowd towards the ends, and so do these.
        self.pieces: Floats = self._level(-np.cos(np.linspace(0, np.pi, 8 * terms + 1)))

    def values(self, levels: Floats) -> Floats:
        """A row for each level, a column for each term."""
        return legendre.legvander(self._unit(levels), self.terms - 1) * self._norms

    def tail(self, coefficients: Floats, levels: Floats) -> Floats:
        """The integral from each level to the top. Columns of coefficients give columns."""
        integral = legendre.legint((coefficients.T * self._norms).T, lbnd=1, scl=-self._span / 2)
        return np.transpose(legendre.legval(self._unit(levels).T, integral))

    def turning_levels(self, coefficients: Floats) -> Floats:
        """Every level at which the sum can have a minimum."""
        slope = legendre.legder(coefficients * self._norms)
        roots = legendre.legroots(legendre.legtrim(slope, 1e-14 * np.abs(slope).max()))
        return self._level(np.concatenate([[-1, 1], np.clip(roots.real, -1, 1)]))

    def _unit(self, levels: Floats) -> Floats:
        return 2 * (levels - self.v_min) / self._span - 1

    def _level(self, unit: Floats) -> Floats:
        return np.clip(self.v_min + (unit + 1) * self._span / 2, self.v_min, self.v_max)


class BSplines:
    """Quadratic B-splines of unit area. With coefficients of one sign no sum goes negative.

    Knots are even in dB of degradation, with a few packed at the foot of the target, where the
    optimum puts nearly all its weight.
    """

    def __init__(self, v_min: float, v_max: float, terms: int, target: tuple[float, float]) -> None:
        self.v_min, self.v_max = v_min, v_max
        foot, top = target
        spacing = min(_PACKED_SPACING * (foot or min(top, 1)), (top - foot) / _PACKED_KNOTS)
        fixed = np.append(foot + spacing * np.arange(_PACKED_KNOTS), top)
        fixed = fixed[(fixed > v_min) & (fixed < v_max)]
        self.pieces: Floats = np.union1d(
            even_in_degradation(v_min, v_max, terms - 1 - fixed.size), fixed
        )
        self._knots = np.concatenate([[v_min] * 2, self.pieces, [v_max] * 2])
        self._heights = 3 / (self._knots[3:] - self._knots[:-3])
        self.terms = self._heights.size
        self.knots: Floats = np.lib.stride_tricks.sliding_window_view(self._knots, 4)
        """The four of each term."""
        self.masses: Floats = np.ones(self.terms)

    def values(self, levels: Floats) -> csr_array:
        """A row for each level, a column for each term."""
        matrix = BSpline.design_matrix(levels, self._knots, 2, extrapolate=True)
        matrix.data *= self._heights[matrix.indices]
        return matrix

    def tail(self, coefficients: Floats, levels: Floats) -> Floats:
        """The integral from each level to the top. Columns of coefficients give columns."""
        # Summed from the top, so that a small tail keeps its digits.
        above = np.cumsum(coefficients[::-1], axis=0)[::-1]
        above = np.concatenate([above, np.zeros_like(above[:1])])
        knots = np.concatenate([[self.v_min], self._knots, [self.v_max]])
        return BSpline.construct_fast(knots, above, 3)(levels)


Basis = Legendre | BSplines
