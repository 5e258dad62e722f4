"""A level against the share of time for which it is exceeded, with its sampling error."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import ArrayLike

from coordination.constellations.sampling import BATCHES
from coordination.masks import Staircase
from coordination.units import Floats, Indices, from_db, to_db

RAREST_SHARE = 1e-6

_CELL_DB = 0.01
_SUM_CELL_DB = 0.02
_SPAN_DB = 150.0
_STANDARD_ERRORS = 2.365  # Student's t for 95 %, with the 8 batches.
_TOP_SAMPLES = 4


@dataclass(frozen=True, eq=False)
class Law:
    """Levels are rounded up. The lowest is minus infinity: the time when no satellite counts."""

    estimate: Staircase
    lower: Staircase
    upper: Staircase
    """With `lower`, a band of about 95 % confidence."""
    mean_db: float
    """Of the power."""

    @property
    def nbytes(self) -> int:
        return 3 * sum(each.levels.nbytes for each in (self.estimate, self.lower, self.upper))

    def level_db(self, shares: ArrayLike) -> Floats:
        return level_db(self.estimate, shares)

    def raised(self, by_db: float) -> "Law":
        curves = (raised(each, by_db) for each in (self.estimate, self.lower, self.upper))
        estimate, lower, upper = curves
        return Law(estimate, lower, upper, self.mean_db + by_db)


def level_db(curve: Staircase, shares: ArrayLike) -> Floats:
    """The lowest level that is exceeded for at most each share. For 0, the highest there is."""
    return curve.levels_db[np.searchsorted(-curve.exceed_probability, -np.asarray(shares))]


def raised(curve: Staircase, by_db: float) -> Staircase:
    return Staircase(levels_db=curve.levels_db + by_db, exceed_probability=curve.exceed_probability)


def time_on_levels(curve: Staircase) -> Floats:
    return -np.diff(curve.exceed_probability, prepend=1.0)


def _cells(levels_db: Floats, cell_db: float) -> tuple[Indices, Floats]:
    """Each level's cell, and the top of every cell. Cell 0 is silence."""
    is_heard = levels_db > -np.inf
    if not is_heard.any():
        return np.zeros(levels_db.shape, np.intp), np.array([-np.inf])
    # A level within the rounding of float32 of a cell's top belongs to that cell.
    steps = np.ceil(levels_db / cell_db - 2e-3)
    last = steps.max()
    first = max(steps[is_heard].min(), last - round(_SPAN_DB / cell_db))
    cell = np.where(is_heard, np.maximum(steps, first) - first + 1, 0).astype(np.intp)
    return cell, np.append(-np.inf, np.arange(first, last + 1) * cell_db)


def _above(time_in_cells: Floats) -> Floats:
    """Summed from the top, which keeps small shares exact."""
    above = np.zeros_like(time_in_cells)
    above[..., :-1] = np.cumsum(time_in_cells[..., :0:-1], axis=-1)[..., ::-1]
    return above


def _staircase(levels_db: Floats, exceeded: Floats) -> Staircase:
    exceeded = np.where(exceeded > 1 - 1e-12, 1.0, exceeded.clip(0))
    occupied = np.diff(exceeded, prepend=1.0) < 0
    return Staircase(levels_db=levels_db[occupied], exceed_probability=exceeded[occupied])


def law_of(levels_db: Floats, time_share: Floats, batch: Indices) -> Law:
    cell, tops_db = _cells(levels_db, _CELL_DB)
    in_cells = np.bincount(batch * len(tops_db) + cell, time_share, BATCHES * len(tops_db))
    by_batch = _above(in_cells.reshape(BATCHES, -1).astype(float))
    exceeded = by_batch.sum(axis=0)
    # Each batch is a law of its own, so the error vanishes where a level is always exceeded.
    batch_share = np.bincount(batch, time_share, BATCHES)[:, None]
    error = (
        _STANDARD_ERRORS * math.sqrt(BATCHES) * (by_batch - batch_share * exceeded).std(0, ddof=1)
    )
    lower = np.minimum.accumulate(exceeded - error)
    upper = np.maximum.accumulate((exceeded + error)[::-1])[::-1]
    # The truth may pass the highest sample by about as much as that passes the next few.
    top = np.argsort(cell)[-_TOP_SAMPLES:]
    beyond_db = max(cell[top[-1]] - max(cell[top[0]], 1), 0) * _CELL_DB
    upper_db = tops_db
    if beyond_db:
        upper_db = np.append(tops_db, tops_db[-1] + beyond_db)
        upper = np.append(np.maximum(upper, min(time_share[top].max(), upper[-2])), 0)
    return Law(
        _staircase(tops_db, exceeded),
        _staircase(tops_db, lower),
        _staircase(upper_db, upper),
        float(to_db(time_share @ from_db(levels_db))),
    )


def together(laws: Sequence[Law]) -> Law:
    """The sum of independent systems. Not for the shells of one, which share their service."""
    return Law(
        reduce(_sum, [law.estimate for law in laws]),
        reduce(_sum, [law.lower for law in laws]),
        reduce(_sum, [law.upper for law in laws]),
        float(to_db(from_db([law.mean_db for law in laws]).sum())),
    )


def _sum(first: Staircase, second: Staircase) -> Staircase:
    """On a grid in dB the sum of two levels is the higher, plus a step that depends only on how
    far the other lies under it. So each size of step takes one pass."""
    cell, tops_db = _cells(np.append(first.levels_db, second.levels_db), _SUM_CELL_DB)
    if len(tops_db) == 1:
        return first
    split, size = len(first.levels_db), len(tops_db)
    a = np.bincount(cell[:split], time_on_levels(first), size)
    b = np.bincount(cell[split:], time_on_levels(second), size)
    heard = size - 1
    steps = np.ceil(to_db(1 + from_db(-_SUM_CELL_DB * np.arange(heard))) / _SUM_CELL_DB)
    total = np.zeros(size + int(steps[0]))
    total[:size] = a[0] * b + b[0] * a
    total[0] /= 2
    a, b = a[1:], b[1:]
    total[1 + int(steps[0]) :] += a * b
    a_below, b_below = (np.append(np.zeros(heard + 1), np.cumsum(each)) for each in (a, b))
    nearest = 1 + np.flatnonzero(np.diff(steps[1:], prepend=np.inf))
    for near, far in zip(nearest, np.append(nearest[1:], heard), strict=False):
        upto, down_to = (slice(heard + 1 - gap, 2 * heard + 1 - gap) for gap in (near, far))
        pairs = a * (b_below[upto] - b_below[down_to]) + b * (a_below[upto] - a_below[down_to])
        total[1 + int(steps[near]) :][:heard] += pairs
    tops_db = np.append(-np.inf, tops_db[1] + _SUM_CELL_DB * np.arange(len(total) - 1))
    return _staircase(tops_db, _above(total))
