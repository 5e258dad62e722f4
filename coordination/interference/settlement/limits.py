"""What back-offs must respect, as sums of powers, and how each sum moves with them.

A limit is a single entry, or a link's C/N objective. Its level, in dB over what is allowed, is the
highest of its rows: one for each choice of sites, alternatives and direction that has been the
worst. With back-offs u in dB, a row is 10 log Σ share · 10^((u of victim − u of source) / 10).
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from coordination.interference.carrier_table import Columns
from coordination.interference.runs import first_highest, run_sizes, run_starts
from coordination.units import Floats, Indices, from_db, to_db


@dataclass(frozen=True, eq=False)
class Shares(Columns):
    """Terms by limit and row, with no back-off. A hop of −1 is one that stays as it is."""

    limit: Indices
    row: Indices
    victim_hop: Indices
    source_hop: Indices
    share: Floats

    def __len__(self) -> int:
        return len(self.limit)

    def joined(self, other: "Shares") -> "Shares":
        other = replace(other, row=other.row + self.row.max(initial=-1) + 1)
        both = Shares(*map(np.append, self.columns.values(), other.columns.values()))
        return both.take(np.argsort(both.limit, kind="stable"))

    def merged(self) -> "Shares":
        """Neighbouring terms between the same two hops become one."""
        starts = run_starts(self.row, self.victim_hop, self.source_hop)
        return replace(self.take(starts), share=np.add.reduceat(self.share, starts))

    @cached_property
    def row_starts(self) -> Indices:
        return run_starts(self.row)

    @cached_property
    def row_sizes(self) -> Indices:
        return run_sizes(self.row_starts, len(self))

    @cached_property
    def limit_starts(self) -> Indices:
        """Among the rows."""
        return run_starts(self.limit[self.row_starts])


class Slopes(NamedTuple):
    """Terms of tangents: each adds `weight` times its victim's back-off less its source's."""

    tangent: Indices
    victim_hop: Indices
    source_hop: Indices
    weight: Floats


class Levels:
    """At one set of back-offs. A source may be counted as giving less than it does."""

    def __init__(self, shares: Shares, count: int, victim_db: Floats, source_db: Floats) -> None:
        self._shares = shares
        self._terms = shares.share * from_db(np.append(victim_db, 0))[shares.victim_hop]
        self._terms *= from_db(-np.append(source_db, 0))[shares.source_hop]
        self.db, self._row = np.full(count, -np.inf), np.zeros(count, dtype=np.intp)
        if len(shares):
            self._sums = np.add.reduceat(self._terms, shares.row_starts)
            worst = first_highest(self._sums, shares.limit_starts)
            limits = shares.limit[shares.row_starts[worst]]
            self.db[limits], self._row[limits] = to_db(self._sums[worst]), worst

    def slopes(self, limits: Indices, tangent: Indices) -> Slopes:
        """Of these limits, each as a part of the tangent that stands beside it."""
        shares, rows = self._shares, self._row[limits]
        sizes = shares.row_sizes[rows]
        terms = np.repeat(shares.row_starts[rows] - np.cumsum(sizes) + sizes, sizes)
        terms += np.arange(len(terms))
        return Slopes(
            np.repeat(tangent, sizes),
            shares.victim_hop[terms],
            shares.source_hop[terms],
            self._terms[terms] / np.repeat(self._sums[rows], sizes),
        )
