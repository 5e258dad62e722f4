"""Random powers as weights on an evenly spaced lattice of their logarithm, and sums of them.

A probability that falls between lattice points is shared among the 16 nearest with the weights of
Lagrange interpolation. That keeps the mean of every function which is smooth on the lattice,
however narrow the law itself is. Every operation is local, with no Fourier transform and no
subtraction from 1, so a tail keeps its relative accuracy.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from coordination.progress import Progress
from coordination.units import Floats

ORDER = 16
TAPS = np.arange(1 - ORDER // 2, 1 + ORDER // 2)

# Leaving out a share of the weakest interference changes an outage by that share at most. Leaving
# out the strongest changes it by that amount.
WEAK_SHARE = 1e-11
STRONG_SHARE = 1e-27

_DENOMINATORS = np.array([np.prod(tap - TAPS[tap != TAPS], dtype=float) for tap in TAPS])
_GAPS_PER_BLOCK = 96


def lagrange_weights(fractions: Floats) -> Floats:
    """For each fraction of a step past a lattice point, the weights of the points at `TAPS`."""
    distances = fractions[:, None] - TAPS
    weights = np.ones_like(distances)
    weights[:, 1:] = np.cumprod(distances[:, :-1], axis=1)
    weights[:, :-1] *= np.cumprod(distances[:, :0:-1], axis=1)[:, ::-1]
    return weights / _DENOMINATORS


def interpolate(values: Floats, positions: Floats) -> Floats:
    """Values between the points of a table, which is taken as constant beyond its ends."""
    held = np.clip(positions, -ORDER, len(values) + ORDER)
    points = np.floor(held)
    neighbours = np.take(values, points.astype(np.intp)[:, None] + TAPS, mode="clip")
    return np.einsum("ij,ij->i", neighbours, lagrange_weights(held - points))


@dataclass(frozen=True, eq=False)
class Weights:
    """A power that is zero with probability `off`, and otherwise on the points from `start`."""

    start: int
    values: Floats
    off: float = 0.0

    @property
    def end(self) -> int:
        return self.start + len(self.values)

    def trimmed(self) -> "Weights":
        sizes = np.abs(self.values)
        total = sizes.sum()
        first = int(np.searchsorted(np.cumsum(sizes), WEAK_SHARE * total))
        dropped = int(np.searchsorted(np.cumsum(sizes[::-1]), STRONG_SHARE * total))
        return Weights(self.start + first, self.values[first : len(sizes) - dropped], self.off)


def share_out(positions: Floats, masses: Floats, off: float = 0.0) -> Weights:
    """Put probabilities at any positions, given in steps, on the lattice."""
    points = np.floor(positions)
    shares = lagrange_weights(positions - points) * masses[:, None]
    indices = points.astype(np.intp)[:, None] + TAPS
    start = int(indices.min())
    values = np.bincount((indices - start).ravel(), shares.ravel())
    return Weights(start, values.astype(float, copy=False), off)


class Adder:
    """Adds independent powers, or their square roots if `root` is 2.

    The sum of two lattice points lies above the larger by an amount that depends only on the gap
    between them. So all pairs within a block of gaps are added by one matrix product.
    """

    def __init__(self, step: float, root: int) -> None:
        self._steps_per_root = root / step
        self._kernels: dict[int, tuple[int, Floats]] = {}

    def add(self, first: Weights, second: Weights, progress: Progress) -> Weights:
        start = min(first.start, second.start) - ORDER
        end = max(first.end, second.end) + math.ceil(self._steps_per_root * math.log(2)) + ORDER
        total = np.zeros(end - start)
        for larger, smaller, share_done in ((first, second, 0.0), (second, first, 0.5)):
            total[larger.start - start : larger.end - start] += smaller.off * larger.values
            padded = np.zeros(len(smaller.values) + 2 * _GAPS_PER_BLOCK)
            padded[_GAPS_PER_BLOCK:-_GAPS_PER_BLOCK] = smaller.values
            least_gap = max(larger.start - smaller.end + 1, 0)
            greatest_gap = larger.end - 1 - smaller.start
            for block in range(least_gap // _GAPS_PER_BLOCK, greatest_gap // _GAPS_PER_BLOCK + 1):
                progress(share_done)
                point, sums = self._add_block(larger, smaller.start, padded, block)
                total[point - start : point - start + len(sums)] += sums
        return Weights(start, total, first.off * second.off).trimmed()

    def _add_block(
        self, larger: Weights, smaller_start: int, padded: Floats, block: int
    ) -> tuple[int, Floats]:
        rise, kernel = self._kernel(block)
        aligned_start = smaller_start + block * _GAPS_PER_BLOCK
        low = max(larger.start, aligned_start)
        count = min(larger.end, aligned_start + len(padded) - _GAPS_PER_BLOCK - 1) - low
        below = padded[low - aligned_start + 1 :][: count + _GAPS_PER_BLOCK - 1]
        partners = np.ascontiguousarray(sliding_window_view(below, count))
        # Rows read back one cell shorter than they were written each slide one point further up.
        rows = len(kernel)
        sheared = np.zeros((rows, count + rows))
        sheared[:, :count] = kernel @ partners * larger.values[low - larger.start :][:count]
        return low + rise, sheared.ravel()[:-rows].reshape(rows, -1).sum(axis=0)

    def _kernel(self, block: int) -> tuple[int, Floats]:
        """The least rise of a block, and the share of each rise (row) at each gap, widest first."""
        if block not in self._kernels:
            gaps = (block + 1) * _GAPS_PER_BLOCK - 1 - np.arange(_GAPS_PER_BLOCK)
            rises = self._steps_per_root * np.log1p(np.exp(-gaps / self._steps_per_root))
            points = np.floor(rises).astype(np.intp)
            shares = lagrange_weights(rises - points)
            shares[gaps == 0] /= 2  # equal points are met from both sides
            kernel = np.zeros((points[-1] - points[0] + ORDER, _GAPS_PER_BLOCK))
            rows = (points - points[0])[:, None] + np.arange(ORDER)
            kernel[rows, np.arange(_GAPS_PER_BLOCK)[:, None]] = shares
            self._kernels[block] = int(points[0] + TAPS[0]), kernel
        return self._kernels[block]
