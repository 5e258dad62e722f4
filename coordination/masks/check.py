"""The independent check: does the link meet its objectives with K entries on a given law?

Nothing here is shared with the optimiser. A mask is read only through its exceedance curve, and
every level is rounded up, so the figures are upper bounds. The same sum with levels rounded down
tells how much the rounding can have added, and the grid is refined until that is negligible.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.special import comb

from coordination.masks.laws import Law, Staircase
from coordination.masks.victim import Victim, require_entries
from coordination.progress import Progress, no_progress
from coordination.units import Floats, from_db, to_db

TIGHT_FROM = 0.995

_ROUNDING_SHARE = 1.5e-3
_MOST_COMBINATIONS = 60_000
_FIRST_CELLS = 1024
_MOST_DIRECT_CELLS = 2048
_MOST_CELLS = 2**19
_MOST_GROWTH = 40
_MOST_REFINEMENTS = 8


@dataclass(frozen=True, eq=False)
class Aggregate:
    """The law of a sum of entries, as rising linear levels. The last may be infinite."""

    levels: Floats
    probability: Floats

    def exceedance(self, level: Floats) -> Floats:
        """P(sum > level)."""
        above = np.append(np.cumsum(self.probability[::-1])[::-1], 0.0)
        return np.minimum(above[np.searchsorted(self.levels, level, side="right")], 1)


@dataclass(frozen=True, eq=False)
class Check:
    """For each objective, an upper bound on P(x + y > Z), and a lower one."""

    victim: Victim
    entries: int
    probability: Floats
    least_probability: Floats
    resulting_aggregate: Aggregate

    @property
    def allowance_used(self) -> Floats:
        """The share of each allowance that fade and interference take together."""
        return self.probability / self.victim.allowance

    @property
    def passes(self) -> bool:
        return bool(np.all(self.probability <= self.victim.allowance))

    @property
    def binding(self) -> int:
        """The index of the objective that has the most of its allowance used."""
        return int(np.argmax(self.allowance_used))

    @property
    def is_tight(self) -> bool:
        return self.passes and bool(self.allowance_used.max() >= TIGHT_FROM)


def check_mask(
    victim: Victim, law: Law, *, entries: int, progress: Progress = no_progress
) -> Check:
    """Evaluate `entries` independent interferers that each follow `law`."""
    require_entries(entries)
    if isinstance(law, Staircase) and _can_be_listed(law, entries):
        aggregate = _every_combination(law, entries)
        exact = np.minimum(_broken(victim, aggregate.levels) @ aggregate.probability, 1)
        return Check(victim, entries, exact, exact, aggregate)

    floor = entries * law.v_min
    at_floor = _broken(victim, np.array([floor]))[:, 0]
    spare = np.maximum(np.abs(victim.allowance - at_floor), 1e-6 * victim.allowance)
    # Past this rise interference breaks an objective whatever the fade does, so the grid can end.
    fatal = from_db(victim.max_degradation_db - victim.fade.jumps_db[0]) - 1 - floor
    reach = max(1.05 * min(fatal.max(), entries * (law.v_max - law.v_min)), 1e-9)
    evaluate = _one_entry if entries == 1 else _on_grid
    cells = _FIRST_CELLS
    check = evaluate(victim, law, entries, reach, cells)
    for attempt in range(_MOST_REFINEMENTS):
        progress(attempt / _MOST_REFINEMENTS)
        scale = np.maximum(spare, check.probability - at_floor)
        coarseness = (check.probability - check.least_probability) / scale / _ROUNDING_SHARE
        unsettled = coarseness > 1
        if not unsettled.any():
            break
        # Spend no cells on settled objectives, or on levels that the sum all but never reaches.
        aggregate = check.resulting_aggregate
        rare = aggregate.exceedance(aggregate.levels) < 1e-5 * scale[unsettled].min()
        needed = min(aggregate.levels[np.argmax(rare)] - floor, fatal[unsettled].max())
        needed = min(reach, max(1.05 * needed, 1e-9))
        if cells == _MOST_CELLS and needed > 0.8 * reach:
            break
        growth = 1.2 * min(coarseness.max(), _MOST_GROWTH) * needed / reach
        cells, reach = min(int(cells * max(growth, 1.5)), _MOST_CELLS), needed
        check = _tighter(check, evaluate(victim, law, entries, reach, cells))
    return check


def _tighter(coarse: Check, fine: Check) -> Check:
    """Both are bounds, so take the better of each. The fine grid may end sooner."""
    wide, near = coarse.resulting_aggregate, fine.resulting_aggregate
    farther = wide.levels > near.levels[-2]
    left = np.minimum(wide.exceedance(wide.levels[farther]), near.probability[-1])
    aggregate = Aggregate(
        np.append(near.levels[:-1], wide.levels[farther]),
        np.append(near.probability[:-1], -np.diff(np.append(near.probability[-1], left))),
    )
    most = np.minimum(coarse.probability, fine.probability)
    least = np.maximum(coarse.least_probability, fine.least_probability)
    return Check(fine.victim, fine.entries, most, np.minimum(least, most), aggregate)


def _broken(victim: Victim, levels: Floats) -> Floats:
    """The probability that each objective (row) is broken at each aggregate level (column)."""
    y_db = to_db(1 + levels)
    return np.array([victim.fade.exceedance(z_db - y_db) for z_db in victim.max_degradation_db])


def _occupied_levels(law: Staircase) -> tuple[Floats, Floats]:
    masses = -np.diff(np.concatenate([[1], law.exceed_probability, [0]]))
    return np.append(law.levels, np.inf)[masses > 0], masses[masses > 0]


def _can_be_listed(law: Staircase, entries: int) -> bool:
    count = _occupied_levels(law)[0].size
    return entries == 1 or math.comb(entries + count - 1, entries) <= _MOST_COMBINATIONS


def _every_combination(law: Staircase, entries: int) -> Aggregate:
    """The multinomial law of how many entries sit on each level, with no rounding at all."""
    levels, masses = _occupied_levels(law)
    if entries == 1:
        return Aggregate(levels, masses)
    total, probability, left = np.zeros(1), np.ones(1), np.array([entries])
    for level, mass in zip(levels[:0:-1], masses[:0:-1], strict=True):
        parent, count = np.nonzero(np.arange(entries + 1) <= left[:, None])
        total = total[parent] + count * np.where(count > 0, level, 0)
        probability = probability[parent] * comb(left[parent], count) * mass**count
        left = left[parent] - count
    total = total + left * np.where(left > 0, levels[0], 0)
    order = np.argsort(total)
    return Aggregate(total[order], (probability * masses[0] ** left)[order])


def _cell_masses(law: Law, edges: Floats) -> Floats:
    """The mass at the first edge, in each cell after it, and beyond the last."""
    above = np.maximum.accumulate(law.exceedance(edges)[::-1])[::-1]
    return -np.diff(np.concatenate([[1], above, [0]]))


def _one_entry(victim: Victim, law: Law, entries: int, reach: float, cells: int) -> Check:
    """With no sum to form, cells can be uneven: each is cut up by the uncertainty it holds."""
    top = min(law.v_min + reach, law.v_max)
    edges = (1 + law.v_min) * ((1 + top) / (1 + law.v_min)) ** np.linspace(0, 1, 257) - 1
    edges[0], edges[-1] = law.v_min, top
    for _ in range(2):
        doubt = np.diff(_broken(victim, edges)) * _cell_masses(law, edges)[1:-1]
        weight = np.sqrt(np.max(np.abs(doubt) / victim.allowance[:, None], axis=0))
        rank = np.append(0, np.cumsum(weight + 0.2 * weight.mean() + 1e-30))
        edges = np.interp(np.linspace(0, rank[-1], cells), rank, edges)
    masses = _cell_masses(law, edges)
    levels = np.append(edges, np.inf)
    broken = _broken(victim, levels)
    upper = np.minimum(broken @ masses, 1)
    lower = broken[:, 0] * masses[0] + broken[:, :-1] @ masses[1:]
    return Check(victim, entries, upper, lower, Aggregate(levels, masses))


def _on_grid(victim: Victim, law: Law, entries: int, reach: float, cells: int) -> Check:
    """The grid starts at the law's least level, which is thus counted exactly."""
    offsets = np.linspace(0, reach, cells)
    rounded_up = _cell_masses(law, law.v_min + offsets)
    rounded_down = np.concatenate([[rounded_up[:2].sum()], rounded_up[2:], [0]])
    upper, lower = _sum_of(rounded_up, entries), _sum_of(rounded_down, entries)
    levels = np.append(entries * law.v_min + offsets, np.inf)
    broken = _broken(victim, levels)
    most = np.minimum(broken @ upper, 1)
    least = broken[:, :-1] @ lower[:-1] + broken[:, -2] * lower[-1]
    return Check(victim, entries, most, np.minimum(least, most), Aggregate(levels, upper))


def _sum_of(masses: Floats, count: int) -> Floats:
    if count == 1:
        return masses
    half = _sum_of(masses, count // 2)
    even = _add(half, half)
    return _add(even, masses) if count % 2 else even


def _add(first: Floats, second: Floats) -> Floats:
    """Convolve two laws whose last cell lumps all that is beyond the grid."""
    cells = first.size - 1
    second_at_least = np.cumsum(second[::-1])
    beyond = first @ second_at_least
    # The first cell holds most of the mass. Kept apart, it adds nothing to an FFT's error.
    inside = first[0] * second[:cells]
    inside[1:] += second[0] * first[1:cells]
    a, b = first[1:cells], second[1:cells]
    if cells <= _MOST_DIRECT_CELLS:
        inside[2:] += np.convolve(a, b)[: cells - 2]
    else:
        size = fft.next_fast_len(2 * cells, real=True)
        spectrum = fft.rfft(a, size)
        spectrum *= spectrum if second is first else fft.rfft(b, size)
        inside[2:] += np.maximum(fft.irfft(spectrum, size)[: cells - 2], 0)
        # An FFT loses small probabilities, so all it can have lost is counted as fatal.
        norms = np.linalg.norm(a) * b.sum() + np.linalg.norm(b) * a.sum()
        beyond += np.finfo(float).eps * math.log2(2 * cells) * math.sqrt(cells) * norms
    return np.append(inside, beyond)
