"""The Markov chain of two equal cells that share their flexible calls: Keffer (1997), chapter 4.

The cells are alike, so the chain is solved on (busy channels in the fuller cell, in the other).
Ordered by their sum, those states give a band matrix only half the channel count wide.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import linalg

from coordination.units import Floats, Indices


@dataclass(frozen=True)
class _States:
    fuller: Indices
    other: Indices
    number: Indices
    """Of the state that has these two counts, in either order."""


@lru_cache(maxsize=8)
def _states(channels: int) -> _States:
    fuller, other = np.tril_indices(channels + 1)
    order = np.lexsort((fuller, fuller + other))
    fuller, other = fuller[order], other[order]
    number = np.empty((channels + 1, channels + 1), np.intp)
    number[fuller, other] = number[other, fuller] = np.arange(len(order))
    return _States(fuller, other, number)


def stationary_law(channels: int, traffic_erl: float, flexibility: float, threshold: int) -> Floats:
    """p[i, j], the probability that the cells have i and j busy channels (4.12, 4.14)."""
    states = _states(channels)
    fuller, other, count = states.fuller, states.other, len(states.fuller)
    # 4.9 and 4.10 as printed route only if both cells are at the threshold; the text says either.
    moved = flexibility * ((fuller >= threshold) & (fuller > other))
    transitions = [
        (fuller + 1, other, traffic_erl * (1 - moved) * (fuller < channels)),
        (fuller, other + 1, traffic_erl * (1 + moved) * (other < channels)),
        (fuller - 1, other, fuller),
        (fuller, other - 1, other),
    ]

    # Fixing a likely state at 1 leaves an M-matrix, whose solution keeps even its smallest
    # entries positive and accurate. Normalising inside the system, as 4.35 does, loses them.
    likely = min(channels, int(traffic_erl))
    fixed = states.number[likely, likely]
    width = channels // 2 + 2
    band, inflow = np.zeros((2 * width + 1, count)), np.zeros(count)
    sources = np.arange(count)
    for first, second, rates in transitions:
        targets = states.number[first.clip(0, channels), second.clip(0, channels)]
        band[width] += rates
        band[width + targets - sources, sources] -= rates * (targets != fixed)
        inflow[targets[fixed]] += rates[fixed]
    band[:, fixed] = 0
    band[width, fixed] = inflow[fixed] = 1

    folded = linalg.solve_banded((width, width), band, inflow, check_finite=False)
    folded /= folded.sum() * np.where(fuller > other, 2, 1)
    return folded[states.number]
