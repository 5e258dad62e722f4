"""The back-offs of least shortfall, by tangent cuts and HiGHS (Kelley's method).

A ceiling that comes down by b lowers a hop that stood g under it by max(0, b − g). That is convex
for a victim, but not for a source. So a source counts only while it stands at its ceiling, which
errs on the safe side, and the programme is solved again as more of them reach it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from coordination.errors import InputError
from coordination.interference.carrier_table import classes_of
from coordination.interference.runs import first_highest, run_starts
from coordination.interference.settlement.limits import Levels, Shares
from coordination.units import Flags, Floats, Indices

WITHIN_DB = 0.001
SPARE_DB = 0.003
"""What is cleared is cleared by this much, which the cuts and the rounding may use up."""
_MOST_ROUNDS, _MOST_STAGES = 60, 12
_MOST_SEPARATE_SHORTFALLS = 1500
_DENSE_CELLS = 2_000_000
_BREACH_COST = 1e5


@dataclass(frozen=True, eq=False)
class Problem:
    ceiling: Indices
    """For each hop, the ceiling over it."""
    gap_db: Floats
    """How far under it the hop stands."""
    cost: Floats
    """Of a dB that the hop gives up, against a dB of shortfall."""
    room_db: Floats
    """For each ceiling, the most that it may come down."""
    cap_db: Floats
    """For each limit, the level that it may not pass."""
    is_counted: Flags
    """Whether its shortfall is in the objective."""
    own_hops: Indices
    """For each limit, its victim's uplink and downlink."""

    def back_offs_db(self, drop_db: Floats) -> Floats:
        return np.maximum(drop_db[self.ceiling] - self.gap_db, 0)

    def levels(self, shares: Shares, drop_db: Floats) -> Levels:
        back_off_db = self.back_offs_db(drop_db)
        return Levels(shares, len(self.cap_db), back_off_db, back_off_db)

    def objective(self, level_db: Floats, drop_db: Floats) -> float:
        shortfall_db = np.maximum(level_db[self.is_counted], 0).sum()
        return float(shortfall_db + self.cost @ self.back_offs_db(drop_db))

    @cached_property
    def is_movable(self) -> Flags:
        return self.gap_db < self.room_db[self.ceiling]

    @cached_property
    def is_convex(self) -> bool:
        return not self.gap_db[self.is_movable].any()

    @cached_property
    def bundle(self) -> Indices:
        """Limits that share their cuts: where they are many, those under the same ceilings."""
        if self.is_counted.sum() <= _MOST_SEPARATE_SHORTFALLS:
            return np.arange(len(self.cap_db))
        return classes_of(self.is_counted, *self.ceiling[self.own_hops].T)[1]


def _sums(group: Indices, values: Floats, count: int) -> Floats:
    return np.asarray(np.bincount(group, values, count), dtype=float)


class Optimum(NamedTuple):
    drop_db: Floats
    limit_prices: Floats
    """What the objective would gain from a dB more at each limit's cap."""
    room_prices: Floats
    """And from a dB more of each ceiling's room."""


class Programme:
    """One convex programme. It keeps its cuts while rows are added."""

    def __init__(self, problem: Problem, slope: Floats, start_db: Floats) -> None:
        """A source is counted as giving `slope` times its ceiling's drop, less `start_db`."""
        import highspy

        self._problem, self._slope, self._start_db = problem, slope, start_db
        self._count = count = len(problem.room_db)
        self._counted = np.flatnonzero(problem.is_counted)
        firsts, self._bundle = classes_of(problem.bundle[self._counted])
        self._sizes = np.bincount(self._bundle, minlength=len(firsts))
        self._by_bundle = np.argsort(problem.bundle, kind="stable")
        self._bundle_starts = run_starts(problem.bundle[self._by_bundle])
        # Columns: the drops, each bundle's shortfall, what each ceiling's hops give up beyond
        # those that stand at it, and last a breach of the caps, which keeps the cuts feasible.
        at_top = _sums(problem.ceiling, problem.cost * (problem.gap_db == 0), count)
        others = len(firsts) + count * (not problem.is_convex)
        costs = np.concatenate([at_top, np.ones(others), [_BREACH_COST]])
        upper = np.concatenate([problem.room_db, np.full(others + 1, np.inf)])
        self._highs: Any = highspy.Highs()
        # Not "threads": HiGHS has one pool in a process, and fails if a mask started it otherwise.
        for option in ("output_flag", False), ("presolve", "off"):
            self._highs.setOptionValue(*option)
        self._highs.addVars(len(costs), np.zeros(len(costs)), upper)
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
        self._values, self._is_solved = np.zeros(len(costs)), False
        self._limit_of_cut: list[Indices] = [np.zeros(0, dtype=np.intp)]

    def solved(self, shares: Shares, drop_db: Floats, check: Callable[[], None]) -> Optimum:
        """`drop_db` is where the first tangents are taken."""
        self._values[: self._count] = drop_db
        for _ in range(_MOST_ROUNDS):
            check()
            if not self._cut(shares) and self._is_solved:
                break
            self._highs.run()
            if (status := self._highs.getModelStatus().name) != "kOptimal":
                raise InputError(f"The solver failed ({status[1:]}), so there is no settlement.")
            self._values, self._is_solved = np.array(self._highs.getSolution().col_value), True
        solution, limits = self._highs.getSolution(), np.concatenate(self._limit_of_cut)
        prices = _sums(limits + 1, np.abs(solution.row_dual), len(self._problem.cap_db) + 1)
        return Optimum(
            self._values[: self._count].clip(0, self._problem.room_db),
            prices[1:],
            np.maximum(np.negative(solution.col_dual[: self._count]), 0),
        )

    def _cut(self, shares: Shares) -> int:
        """Adds a tangent for whatever the present point breaks, and says how many."""
        problem, count = self._problem, self._count
        drop_db = self._values[:count]
        own_db, reach_db = problem.back_offs_db(drop_db), drop_db[problem.ceiling]
        levels = Levels(
            shares, len(problem.cap_db), own_db, self._slope * reach_db - self._start_db
        )
        is_lowered = (reach_db >= problem.gap_db) & problem.is_movable

        shortfall_db = np.maximum(levels.db[self._counted] + SPARE_DB, 0)
        sums_db = _sums(self._bundle, shortfall_db, len(self._sizes))
        allowed_db = self._values[count : count + len(sums_db)] * self._is_solved
        short = np.flatnonzero(sums_db > allowed_db + WITHIN_DB * np.sqrt(self._sizes))
        place = np.full(len(sums_db), -1)
        place[short] = np.arange(len(short))
        members = np.flatnonzero((place[self._bundle] >= 0) & (shortfall_db > 0))

        excess_db = levels.db - problem.cap_db
        over = self._by_bundle[first_highest(excess_db[self._by_bundle], self._bundle_starts)]
        # At first, also the caps that are only just kept: they are the ones that a step breaks.
        over = over[excess_db[over] > (self._values[-1] + WITHIN_DB if self._is_solved else -1.0)]

        tangents = np.append(place[self._bundle[members]], len(short) + np.arange(len(over)))
        if len(tangents):
            terms = levels.slopes(np.append(self._counted[members], over), tangents)
            column = np.append(problem.ceiling, 0)
            self._add(
                np.tile(terms.tangent, 2),
                np.append(column[terms.victim_hop], column[terms.source_hop]),
                np.append(
                    terms.weight * np.append(is_lowered, 0)[terms.victim_hop],
                    -terms.weight * np.append(self._slope, 0)[terms.source_hop],
                ),
                np.append(sums_db[short], excess_db[over]),
                np.append(count + short, np.full(len(over), len(self._values) - 1)),
                np.append(np.full(len(short), -1), over),
            )
        return len(tangents) + (0 if problem.is_convex else self._cut_costs(own_db, is_lowered))

    def _cut_costs(self, own_db: Floats, is_lowered: Flags) -> int:
        problem, count = self._problem, self._count
        cost, first = problem.cost * (problem.gap_db > 0), len(self._values) - 1 - count
        given = _sums(problem.ceiling, cost * own_db, count)
        dear = np.flatnonzero(given > self._values[first:-1] * (1 + WITHIN_DB) + WITHIN_DB)
        if len(dear):
            slopes = _sums(problem.ceiling, cost * is_lowered, count)[dear]
            none = np.full(len(dear), -1)
            self._add(np.arange(len(dear)), dear, slopes, given[dear], first + dear, none)
        return len(dear)

    def _add(
        self,
        cut: Indices,
        column: Indices,
        slope: Floats,
        value: Floats,
        bounded_by: Indices,
        limit: Indices,
    ) -> None:
        """Each cut: value + Σ slope · (drop − present drop) ≤ the column that bounds it."""
        count, width = len(value), len(self._values)
        cell = np.append(cut * width + column, np.arange(count) * width + bounded_by)
        slope = np.append(slope, np.full(count, -1.0))
        if count * width <= min(_DENSE_CELLS, 8 * len(cell)):
            slope = _sums(cell, slope, count * width)
            cell = np.arange(len(slope))
        else:
            cell, of_cell = np.unique(cell, return_inverse=True)
            slope = _sums(of_cell, slope, len(cell))
        kept = np.flatnonzero(np.abs(slope) > 1e-8)
        (cut, column), slope = np.divmod(cell[kept], width), slope[kept]
        present = np.where(column < self._count, self._values[column], 0)
        self._highs.addRows(
            count,
            np.full(count, -np.inf),
            _sums(cut, slope * present, count) - value,
            len(slope),
            np.searchsorted(cut, np.arange(count)).astype(np.int32),
            column.astype(np.int32),
            slope,
        )
        self._limit_of_cut.append(limit)


class Solver:
    """Gives the optimum for the rows that are known so far."""

    def __init__(self, problem: Problem, check: Callable[[], None]) -> None:
        self._problem, self._check = problem, check
        self._last: tuple[Flags, Programme] | None = None
        self._drop_db: Floats | None = None

    def optimum(self, shares: Shares) -> Optimum:
        problem, none = self._problem, np.zeros(len(self._problem.room_db))
        found = self._descended(shares, none if self._drop_db is None else self._drop_db)
        if self._drop_db is None and not problem.is_convex:
            # A ceiling whose highest link harms nobody never starts to move. So start also from
            # where it would go if each link came down from the first, at its mean rate.
            room_db = np.maximum(problem.room_db[problem.ceiling], WITHIN_DB)
            slope = np.maximum(1 - problem.gap_db / room_db, 0) * problem.is_movable
            hoped = Programme(problem, slope, 0 * slope).solved(shares, none, self._check)
            other = self._descended(shares, hoped.drop_db)
            found = min(found, other, key=lambda each: self._merit(shares, each.drop_db))
        self._drop_db = found.drop_db
        return found

    def _merit(self, shares: Shares, drop_db: Floats) -> float:
        level_db = self._problem.levels(shares, drop_db).db
        breach_db = (level_db - self._problem.cap_db).max(initial=0) - 2 * WITHIN_DB
        return self._problem.objective(level_db, drop_db) + _BREACH_COST * max(breach_db, 0)

    def _descended(self, shares: Shares, drop_db: Floats) -> Optimum:
        problem, merit = self._problem, np.inf
        for _ in range(_MOST_STAGES):
            at_ceiling = self._at_ceiling(drop_db)
            if self._last is None or (self._last[0] != at_ceiling).any():
                programme = Programme(
                    problem, at_ceiling.astype(float), problem.gap_db * at_ceiling
                )
                self._last = at_ceiling, programme
            found = self._last[1].solved(shares, drop_db, self._check)
            drop_db, before = found.drop_db, merit
            if (self._at_ceiling(drop_db) == at_ceiling).all():
                break
            if (merit := self._merit(shares, drop_db)) > before * (1 - 1e-4):
                break
        return found

    def _at_ceiling(self, drop_db: Floats) -> Flags:
        problem = self._problem
        return (drop_db[problem.ceiling] >= problem.gap_db - 1e-6) & problem.is_movable
