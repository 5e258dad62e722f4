"""What every fading law comes down to: the distribution of u = ln(power / mean power).

In u the densities are smooth, bounded and free of overflow, however wide the law. Envelope, power
and decibels are changes of variable from here.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import elementwise

from coordination.units import Floats

LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)
Size = int | tuple[int, ...] | None

_FARTHEST_U = 1600.0
_SMALLEST = 5e-324
_CELLS_PER_BLOCK = 60_000


class Shape(ABC):
    """The law of u. Its functions take a flat array of finite numbers."""

    width: float
    """A distance in u over which the density changes appreciably; 0 for a steady signal."""

    @abstractmethod
    def log_pdf(self, u: Floats) -> Floats: ...

    @abstractmethod
    def cdf(self, u: Floats) -> Floats: ...

    @abstractmethod
    def sf(self, u: Floats) -> Floats:
        """1 − cdf, computed as itself so that a small tail keeps its digits."""

    @abstractmethod
    def log_moment(self, order: float) -> float:
        """ln E[exp(order · u)]; infinite where the moment does not exist."""

    @abstractmethod
    def draw(self, generator: np.random.Generator, size: Size) -> Floats:
        """Random powers of mean 1, built as the physics builds them and not from the curves."""

    @abstractmethod
    def deep_fade(self) -> tuple[float, float]:
        """Slope and intercept of the line that `log_pdf` approaches in deep fades."""

    def span(self, below: float, above: float) -> tuple[float, float]:
        """An interval of u that leaves out at most these two probabilities."""
        if self.width == 0:
            return 0.0, 0.0
        rungs, cdf, sf = self._ladder
        low = max(int(np.searchsorted(cdf, below, side="right")) - 1, 0)
        high = min(int(np.searchsorted(-sf, -above)), len(rungs) - 1)
        return float(rungs[low]), float(rungs[high])

    def quantile(self, below: Floats, above: Floats) -> Floats:
        """The u with these probabilities on its two sides. The smaller of the two is used."""
        rungs, cdf, sf = self._ladder
        u = np.empty_like(below)
        lower = below <= above
        u[lower] = _invert(self.cdf, rungs, cdf, below[lower])
        u[~lower] = -_invert(lambda x: self.sf(-x), -rungs[::-1], sf[::-1], above[~lower])
        return u

    def expect(self, function: Callable[[Floats], Floats]) -> float:
        """The mean of a smooth function of u that grows no faster than a power."""
        if self.width == 0:
            return float(function(np.zeros(1))[0])
        step = min(self.width, 1.0) / 4
        u = np.arange(*self.span(1e-25, 1e-25), step)
        return float(step * np.exp(self.log_pdf(u)) @ function(u))

    @cached_property
    def _ladder(self) -> tuple[Floats, Floats, Floats]:
        """Both tails at points ever further apart, to bracket any quantile."""
        unit = min(self.width, 1.0)
        reach = math.asinh(_FARTHEST_U / unit)
        rungs = unit * np.sinh(np.linspace(-reach, reach, 2 * math.ceil(reach / 0.25) + 1))
        return rungs, np.maximum.accumulate(self.cdf(rungs)), np.minimum.accumulate(self.sf(rungs))


def _invert(
    rising: Callable[[Floats], Floats], rungs: Floats, values: Floats, targets: Floats
) -> Floats:
    if not targets.size:
        return targets

    def log_excess(u: Floats, log_target: Floats) -> Floats:
        return np.log(np.maximum(rising(u), _SMALLEST)) - log_target

    # One rung more on either side, for a target that equals a rung's value to the last digit.
    above = np.searchsorted(values, targets)
    bracket = rungs[np.maximum(above - 2, 0)], rungs[np.minimum(above + 1, len(rungs) - 1)]
    found = elementwise.find_root(
        log_excess, bracket, args=(np.log(targets),), tolerances={"xatol": 1e-15, "fatol": 1e-13}
    )
    return found.x


def in_blocks(function: Callable[[Floats], Floats], u: Floats, cells_per_point: int) -> Floats:
    """`function(u)` a few points at a time, so that its work arrays stay in the cache."""
    size = max(_CELLS_PER_BLOCK // cells_per_point, 1)
    if len(u) <= size:
        return function(u)
    return np.concatenate([function(u[i : i + size]) for i in range(0, len(u), size)])


def log_or_minus_infinity(x: ArrayLike) -> Floats:
    with np.errstate(divide="ignore"):
        return np.log(x)


def capped_exp(u: Floats) -> Floats:
    """exp(u), held where every density has long vanished and products cannot yet overflow."""
    return np.exp(np.minimum(u, 300.0))
