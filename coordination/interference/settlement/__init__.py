"""The power ceilings of two parties that clear the most, both ways, and leave nobody worse off.

Minimises the sum of the shortfalls of their single entries, plus a small cost for each dB given up.
No entry, from any network, may come to fail or fail by more, and no link may fall under its C/N
objective. With that floor the required C/I is constant, so by link the problem is convex.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from coordination.interference.carrier_table import Carriers
from coordination.interference.carriers import DIRECTIONS
from coordination.interference.criteria import Criteria
from coordination.interference.pairs import SumTerms, sum_terms
from coordination.interference.runs import run_starts
from coordination.interference.settlement.limits import Shares
from coordination.interference.settlement.programme import (
    SPARE_DB,
    WITHIN_DB,
    Optimum,
    Problem,
    Solver,
)
from coordination.progress import Progress
from coordination.units import Flags, Floats, Indices, from_db, to_db

STEP_DB = 0.001
"""Ceilings are multiples of this."""
NO_WORSE_DB = 0.004
"""By this much at most, through the cuts and the rounding, a failing entry may fail by more."""
_MOST_SEARCHES = 12
_GENTLE_RETREATS = 30


class Standing(NamedTuple):
    """As Carrier pairs finds it."""

    margins_db: Floats
    """For each of the `Case`'s entries."""
    aggregate_margins_db: Floats
    """For each of the parties' links."""
    cn_db: Floats


class Settled(NamedTuple):
    ceilings_db: Floats
    """NaN for one that lowers nothing."""
    back_offs_db: Floats
    """For each hop."""
    after: Standing
    objective: float
    entry_prices: Floats
    """The shortfall that would go if an entry could be a dB worse."""
    floor_prices: Floats
    """The same, for a dB less of a link's C/N objective, or of a link that may not be lowered."""
    is_optimal: bool


class Case:
    """Two parties' links against each other and the third networks.

    Hop n is the uplink of link n of `parties`, and the downlinks follow.
    """

    def __init__(
        self, parties: Carriers, third: Carriers, criteria: Criteria, progress: Progress
    ) -> None:
        self.parties, self._third, self._criteria = parties, third, criteria
        self._progress, self._count = progress, len(parties)
        self.networks = [name for each in (parties, third) for name in each.networks]
        self._first = terms = self._terms(np.zeros(2 * self._count))
        self._keys = np.unique(self._key(terms))
        self.victim, self.source = np.divmod(self._keys, len(self.networks))
        self.is_between = self.source < len(parties.networks)
        """For each entry: it is from the other party."""
        self.before = self._standing(terms)

    def _key(self, terms: SumTerms) -> Indices:
        return terms.victim * len(self.networks) + terms.network

    def lowered(self, back_offs_db: Floats) -> Carriers:
        up, down = (
            replace(legs, power_dbw=legs.power_dbw - each)
            for legs, each in zip(
                map(self.parties.leg, DIRECTIONS), back_offs_db.reshape(2, -1), strict=True
            )
        )
        return replace(self.parties, uplink=up, downlink=down)

    def _terms(self, back_offs_db: Floats) -> SumTerms:
        parties = self.lowered(back_offs_db) if back_offs_db.any() else self.parties
        everyone = Carriers.joined([parties, self._third]) if len(self._third) else parties
        return sum_terms(parties, everyone, self._criteria, self._progress)

    def _standing(self, terms: SumTerms) -> Standing:
        starts, levels = run_starts(terms.sum), np.zeros(len(self._keys))
        if len(starts):
            sums = np.add.reduceat(terms.uplink + terms.downlink, starts)
            np.maximum.at(levels, np.searchsorted(self._keys, self._key(terms)[starts]), sums)
        return Standing(
            -to_db(levels), -to_db(terms.aggregates), -to_db(terms.n_over_c.sum(axis=0))
        )

    @cached_property
    def _noise_shares(self) -> Floats:
        """By direction and link: N/C over what the objective allows. NaN with no objective."""
        return self._first.n_over_c * from_db(self.parties.cn_objective_db)

    @cached_property
    def may_be_lowered(self) -> Flags:
        flags: Flags = self._noise_shares.sum(axis=0) < from_db(-2 * SPARE_DB)
        return flags

    @cached_property
    def _room_db(self) -> Floats:
        """For each hop, what it could give up alone; infinite for one that a link lacks."""
        shares = self._noise_shares
        with np.errstate(divide="ignore", invalid="ignore"):
            room_db = to_db(np.maximum(from_db(-SPARE_DB) - shares[::-1], 0) / shares)
        room_db = np.where(self.may_be_lowered, room_db, 0.0)
        return np.where(self._first.n_over_c > 0, room_db, np.inf).reshape(-1)

    def settled(
        self, ceiling: Indices, density_db: Floats, cost: Floats, check: Callable[[], None]
    ) -> Settled:
        """For each hop: its ceiling, numbered from 0 or −1 if the link lacks it, the density that
        this limits, and the cost of a dB."""
        count = ceiling.max(initial=-1) + 2
        ceiling = ceiling % count
        top_db, room_db = np.full(count, -np.inf), np.full(count, np.inf)
        np.maximum.at(top_db, ceiling, density_db)
        gap_db = (top_db[ceiling] - density_db).round(9)
        np.minimum.at(room_db, ceiling, gap_db + self._room_db)
        room_db[-1] = 0
        level_db = -self.before.margins_db
        victims = np.append(self.victim, np.arange(self._count))
        problem = Problem(
            ceiling,
            gap_db,
            cost,
            room_db,
            np.append(np.maximum(level_db, -SPARE_DB), np.full(self._count, -SPARE_DB)),
            np.append(self.is_between, np.zeros(self._count, dtype=bool)),
            np.stack([victims, victims + self._count], axis=1),
        )
        search = _Search(self, problem, top_db)
        drop_db, after, optimum, is_optimal = search.run(Solver(problem, check))
        entry_prices, floor_prices = np.split(optimum.limit_prices, [len(level_db)])
        holding = np.flatnonzero(gap_db + self._room_db == room_db[ceiling])
        holding = holding[np.unique(ceiling[holding], return_index=True)[1]]
        np.add.at(floor_prices, holding % self._count, optimum.room_prices[ceiling[holding]])
        levels_db = np.append(-after.margins_db, np.zeros(self._count))
        return Settled(
            np.where(drop_db > 0, (top_db - drop_db).round(3), np.nan)[:-1],
            problem.back_offs_db(drop_db),
            after,
            problem.objective(levels_db, drop_db),
            entry_prices,
            floor_prices,
            is_optimal,
        )


class _Search:
    """Adds the sites and alternatives that turn out worst, until the engine finds no worse."""

    def __init__(self, case: Case, problem: Problem, top_db: Floats) -> None:
        self._case, self._problem, self._top_db = case, problem, top_db
        self._hop = np.append(np.where(problem.is_movable, np.arange(len(problem.ceiling)), -1), -1)
        none = np.zeros(len(problem.ceiling))
        every = np.ones(len(case.victim), dtype=bool)
        self._shares = self._rows(case._first, none, every).joined(self._floors())
        level_db = np.append(-case.before.margins_db, np.zeros(len(case.parties)))
        self._worst_db = np.where(level_db > 0, level_db + NO_WORSE_DB, -1e-9)

    def _floors(self) -> Shares:
        """A link with one direction needs none: its room says all."""
        case, count = self._case, len(self._case.parties)
        links = np.flatnonzero(case.may_be_lowered & case._noise_shares.all(axis=0))
        hops = np.stack([links, links + count], axis=1).reshape(-1)
        row, shares = np.repeat(links, 2), case._noise_shares.reshape(-1)[hops]
        return Shares(len(case.victim) + row, row, self._hop[hops], np.full(len(row), -1), shares)

    def _rows(self, terms: SumTerms, back_offs_db: Floats, is_wanted: Flags) -> Shares:
        """Of the entries wanted, from terms that were found with these back-offs."""
        case, count = self._case, len(self._case.parties)
        limit, gain = (
            np.searchsorted(case._keys, case._key(terms)),
            from_db(np.append(back_offs_db, 0)),
        )
        parts = []
        for start, levels in (0, terms.uplink), (count, terms.downlink):
            at = np.flatnonzero((levels > 0) & is_wanted[limit])
            victim = self._hop[start + terms.victim[at]]
            source = self._hop[np.where(terms.source[at] < count, start + terms.source[at], -1)]
            share = levels[at] * gain[source] / gain[victim]
            parts.append((limit[at], terms.sum[at], victim, source, share))
        found = Shares(*map(np.concatenate, zip(*parts, strict=True)))
        order = np.lexsort((found.source_hop >= 0, found.victim_hop, found.row, found.limit))
        return found.take(order).merged() if len(found) else found

    def run(self, solver: Solver) -> tuple[Floats, Standing, Optimum, bool]:
        for _ in range(_MOST_SEARCHES):
            optimum = solver.optimum(self._shares)
            drop_db = self._safe(optimum.drop_db)
            hoped = self._problem.objective(self._problem.levels(self._shares, drop_db).db, drop_db)
            after, is_known = self._checked(drop_db)
            if not (is_known or self._problem.is_convex):
                # A local search gains nothing from the last thousandth, and a filing's is dear.
                level_db = np.append(-after.margins_db, np.zeros(len(self._case.parties)))
                is_close = self._problem.objective(level_db, drop_db) < hoped * 1.001
                is_known = is_close and self._keeps_most(drop_db)
            if is_known:
                break
        while (-after.margins_db > self._worst_db[: len(after.margins_db)]).any():
            safer_db = self._safe(drop_db)
            drop_db = safer_db if (safer_db != drop_db).any() else 0 * drop_db
            after, _ = self._checked(drop_db)
            if not drop_db.any():
                break
        return drop_db, after, optimum, is_known

    def _keeps_most(self, drop_db: Floats) -> bool:
        """Whether making it safe, by the rows now known, costs under a thousandth."""
        problem = self._problem
        whole, safe = (
            problem.objective(problem.levels(self._shares, each).db, each)
            for each in (drop_db, self._safe(drop_db))
        )
        return safe < whole * 1.001

    def _checked(self, drop_db: Floats) -> tuple[Standing, bool]:
        """What the engine finds, and whether the rows knew it. If not, they learn it."""
        case, problem = self._case, self._problem
        if not drop_db.any():
            return case.before, True
        back_offs_db = problem.back_offs_db(drop_db)
        after = case._standing(terms := case._terms(back_offs_db))
        found_db, count = -after.margins_db, len(after.margins_db)
        known_db = problem.levels(self._shares, drop_db).db[:count]
        matters_db = np.where(case.is_between, -SPARE_DB, problem.cap_db[:count])
        is_new = found_db > np.maximum(known_db, matters_db) + WITHIN_DB
        is_new |= found_db > self._worst_db[:count]
        if is_new.any():
            self._shares = self._shares.joined(self._rows(terms, back_offs_db, is_new))
        return after, not is_new.any()

    def _rounded(self, drop_db: Floats) -> Floats:
        """To whole steps of the ceilings, which only ever rise by it."""
        ceiling_db = np.ceil((self._top_db - drop_db) / STEP_DB - 1e-6) * STEP_DB
        with np.errstate(invalid="ignore"):
            drop_db = self._top_db - ceiling_db
            return np.where(drop_db > SPARE_DB, drop_db, 0.0)

    def _safe(self, drop_db: Floats) -> Floats:
        """Only a victim that is lowered can be worse off, so such ones take some of it back."""
        problem, retreats = self._problem, 0
        while True:
            drop_db = self._rounded(drop_db)
            excess_db = problem.levels(self._shares, drop_db).db - self._worst_db
            own_db = problem.back_offs_db(drop_db)[problem.own_hops]
            limit, way = np.nonzero((excess_db[:, None] > 0) & (own_db > 0))
            if not len(limit):
                return drop_db
            retreats += 1
            step_db = (excess_db[limit] + STEP_DB) * 2.0 ** max(retreats - _GENTLE_RETREATS, 0)
            ceiling = problem.ceiling[problem.own_hops[limit, way]]
            back_db = np.zeros(len(drop_db))
            np.maximum.at(back_db, ceiling, step_db)
            drop_db = drop_db - back_db
