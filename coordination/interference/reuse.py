"""Which rows of an earlier assessment an edit has left true.

A victim's rows depend on that victim and on the carriers that overlap it, and on nothing else.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from coordination.interference.carrier_table import Carriers, Legs
from coordination.interference.entries import Assessment, ByVictim
from coordination.interference.overlap import meets_any, network_among
from coordination.units import Flags, Indices


def still_true(earlier: Assessment, victims: Carriers, interferers: Carriers) -> tuple[Any, ...]:
    """The victims to work out again; then the pairs, single entries, aggregates, folds and links,
    numbered as they now are, with −1 as the victim of the rows that no longer hold."""
    victim_now = _unchanged(earlier.victims, victims)
    source_now = _unchanged(earlier.interferers, interferers)
    is_new = np.ones(len(interferers), dtype=bool)
    is_new[source_now[source_now >= 0]] = False
    is_kept = np.zeros(len(victims), dtype=bool)
    is_kept[victim_now[victim_now >= 0]] = True
    for changed in earlier.interferers.take(source_now < 0), interferers.take(is_new):
        if len(changed):
            is_own = network_among(victims, changed) == changed.network[0]
            is_kept &= ~meets_any(victims, changed) | (is_own & (np.ptp(changed.network) == 0))
    victim_now[~np.append(is_kept, False)[victim_now]] = -1
    numbers = {name: number for number, name in enumerate(interferers.networks)}
    network_now = np.array([numbers.get(name, -1) for name in earlier.networks], dtype=np.intp)

    def kept(rows: ByVictim, sources: Indices | None = None) -> ByVictim:
        changes = {"victim": victim_now.astype(np.int32)[rows.victim]}
        if sources is not None:
            changes["source"] = sources.astype(np.int32)[rows.columns["source"]]
        return replace(rows, **changes)

    return (
        np.flatnonzero(~is_kept),
        kept(earlier.pairs, source_now),
        kept(earlier.single_entries, network_now),
        kept(earlier.aggregates),
        kept(earlier.folds, source_now),
        kept(earlier.links),
    )


def _unchanged(old: Carriers, new: Carriers) -> Indices:
    """For each old carrier, its row among the new; −1 if it is gone or any input differs."""
    if old is new:
        return np.arange(len(old))
    if len(old) == len(new) and (network_among(old, new) == new.network).all():
        now = np.arange(len(old))
    else:
        row_of = {new.key(row): row for row in range(len(new))}
        now = np.array([row_of.get(old.key(row), -1) for row in range(len(old))], dtype=np.intp)
    rows = np.flatnonzero(now >= 0)
    if (np.diff(now[rows]) < 0).any():
        # Of alternatives that tie, the first is named, so another order may give other rows.
        return np.full(len(old), -1)
    now[rows[_differ(old, new, rows, now[rows])]] = -1
    return now


def _differ(old: Carriers | Legs, new: Carriers | Legs, before: Indices, after: Indices) -> Flags:
    differs = np.zeros(len(before), dtype=bool)
    for name, values in old.columns.items():
        others = getattr(new, name)
        if isinstance(values, Legs):
            differs |= _differ(values, others, before, after)
        elif name == "terminal":
            assert isinstance(old, Legs) and isinstance(new, Legs)
            was, now = _terminal_numbers(old, new)
            differs |= was[before] != now[after]
        elif name == "agreed":
            # To be a party changes no row by itself: a clause does, and it names the other party.
            rows = np.flatnonzero(values[before] != others[after])
            hops = zip(values[before[rows]], others[after[rows]], strict=True)
            has_clause = [any(each and each.clauses for each in both) for both in hops]
            differs[rows[np.array(has_clause, dtype=bool)]] = True
        elif name not in ("network", "link"):
            differs |= _unequal(values[before], others[after])
    return differs


def _terminal_numbers(old: Legs, new: Legs) -> tuple[Indices, Indices]:
    if old.terminals == new.terminals:
        return old.terminal, new.terminal
    numbers: dict[Any, int] = {}
    was, now = (
        legs.by_terminal(lambda each: numbers.setdefault(each.parts, len(numbers)), -1, np.intp)
        for legs in (old, new)
    )
    return was, now


def _unequal(first: NDArray[Any], second: NDArray[Any]) -> Flags:
    flags: Flags = first != second
    if first.dtype.kind in "fM":
        flags &= (first == first) | (second == second)
    return flags
