"""Fast fading around a log-normal local mean: u = v + s·t − s²/2, with t standard normal.

Keffer (1997) writes each such law twice, over the local mean in dB (2.231, 2.291, 2.336) and in
linear units (2.263, 2.313, 2.358). The two are the same distribution.

The trapezoid rule converges geometrically on these integrands, provided that its step resolves
the narrower factor. Gauss-Hermite over the shadowing does not resolve a narrow fast law.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import special

from coordination.propagation.fading.shape import (
    LOG_ROOT_TWO_PI,
    Shape,
    Size,
    in_blocks,
    log_or_minus_infinity,
)
from coordination.propagation.fading.simple import LogNormalShape
from coordination.units import Floats

_REACH = 12.0  # standard deviations of shadowing
_DEEPEST_SCORE = 18.0
_DEEPEST_NODE = -280.0
_DEEPEST_U = -150.0
_FAINT_SPREAD = 0.01


def shadow(fast: Shape, spread: float) -> Shape:
    """The shape of `fast` under shadowing whose log-power has this deviation."""
    if spread == 0:
        return fast
    if spread < min(_FAINT_SPREAD, fast.width):
        return _FaintlyShadowed(fast, spread)
    return _Shadowed(fast, spread)


class _Product(Shape):
    def __init__(self, fast: Shape, spread: float) -> None:
        self._fast = fast
        self._shadowing = LogNormalShape(spread)
        self._spread = spread
        self.width = math.hypot(fast.width, spread)

    def log_moment(self, order: float) -> float:
        return self._fast.log_moment(order) + self._shadowing.log_moment(order)

    def draw(self, generator: np.random.Generator, size: Size) -> Floats:
        return self._fast.draw(generator, size) * self._shadowing.draw(generator, size)

    def deep_fade(self) -> tuple[float, float]:
        slope, intercept = self._fast.deep_fade()
        return slope, intercept + self._shadowing.log_moment(-slope)


class _Shadowed(_Product):
    """Nodes over the fast law, shared by all points; each point sums those within its reach."""

    def __init__(self, fast: Shape, spread: float) -> None:
        super().__init__(fast, spread)
        # Far in the upper tail both factors are steep at once, so their curvatures add.
        self._step = 1 / math.hypot(4 / min(fast.width, 1.0), 2.5 / spread)
        # Below this the tail is continued as a power law. Wide shadowing moves it further down.
        self._deepest_u = min(_DEEPEST_U, -spread * (_DEEPEST_SCORE + spread / 2))
        deepest_node = min(_DEEPEST_NODE, -spread * (_DEEPEST_SCORE + _REACH + spread))
        low, high = _node_range(fast, deepest_node)
        nodes = low + self._step * np.arange(math.ceil((high - low) / self._step) + 1)
        weights = np.exp(fast.log_pdf(nodes))
        weights /= weights.sum()
        self._low = low
        self._slope = fast.deep_fade()[0]
        # A deep fade draws its weight from nodes further below, by slope × spread deviations.
        self._reach_below = _REACH + min(self._slope, 1.0) * spread
        window = math.ceil((self._reach_below + _REACH) * spread / self._step) + 1
        self._window = min(window, len(nodes))
        self._weights = sliding_window_view(weights, self._window)
        self._mass_before = np.concatenate([[0.0], np.cumsum(weights)])
        self._mass_from = np.concatenate([np.cumsum(weights[::-1])[::-1], [0.0]])

    def _first_node(self, u: Floats) -> np.ndarray:
        lowest = u + self._spread**2 / 2 - self._reach_below * self._spread
        return np.clip((lowest - self._low) / self._step, 0, len(self._weights) - 1).astype(np.intp)

    def _sum(self, kernel: Callable[[Floats], Floats], u: Floats) -> Floats:
        offsets = np.arange(self._window) * (self._step / self._spread)

        def block(part: Floats) -> Floats:
            first = self._first_node(part)
            score = (part - self._low - first * self._step) / self._spread + self._spread / 2
            return np.einsum("ij,ij->i", kernel(score[:, None] - offsets), self._weights[first])

        return in_blocks(block, u, self._window)

    def log_pdf(self, u: Floats) -> Floats:
        held = np.maximum(u, self._deepest_u)
        total = self._sum(lambda score: np.exp(-0.5 * score**2), held)
        scale = LOG_ROOT_TWO_PI + math.log(self._spread)
        return log_or_minus_infinity(total) - scale + self._slope * (u - held)

    def cdf(self, u: Floats) -> Floats:
        held = np.maximum(u, self._deepest_u)
        total = self._sum(special.ndtr, held) + self._mass_before[self._first_node(held)]
        return np.minimum(total, 1.0) * np.exp(self._slope * (u - held))

    def sf(self, u: Floats) -> Floats:
        beyond = self._mass_from[self._first_node(u) + self._window]
        return np.minimum(self._sum(lambda score: special.ndtr(-score), u) + beyond, 1.0)


def _node_range(fast: Shape, deepest: float) -> tuple[float, float]:
    """Where the density of the fast law, of its power or of the logarithm, is above e⁻⁸⁰."""
    distances = fast.width * 1.1 ** np.arange(140)
    probes = np.concatenate([-distances[::-1], distances])
    kept = np.flatnonzero(fast.log_pdf(probes) - np.minimum(probes, 0) > -80)
    return max(probes[max(kept[0] - 1, 0)], deepest), probes[kept[-1] + 1]


class _FaintlyShadowed(_Product):
    """Nodes over the shadowing, for a spread so small that shared nodes would be too many."""

    def __init__(self, fast: Shape, spread: float) -> None:
        super().__init__(fast, spread)
        scores = np.linspace(-_REACH, _REACH, 61)
        self._shifts = spread * (scores - spread / 2)
        self._weights = special.softmax(-0.5 * scores**2)

    def _mean(self, function: Callable[[Floats], Floats], u: Floats) -> Floats:
        def block(part: Floats) -> Floats:
            v = part[:, None] - self._shifts
            return function(v.ravel()).reshape(v.shape) @ self._weights

        return in_blocks(block, u, len(self._shifts))

    def log_pdf(self, u: Floats) -> Floats:
        return log_or_minus_infinity(self._mean(lambda v: np.exp(self._fast.log_pdf(v)), u))

    def cdf(self, u: Floats) -> Floats:
        return np.minimum(self._mean(self._fast.cdf, u), 1.0)

    def sf(self, u: Floats) -> Floats:
        return np.minimum(self._mean(self._fast.sf, u), 1.0)
