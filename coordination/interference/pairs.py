"""C/I and margin for each pair of carriers, each interfering network, and all together.

A network sums its carriers, with the worst of each group of alternatives, and the aggregate sums
the networks. Each sum has the victim at one place. docs/architecture.md outlines the method.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from coordination.errors import InputError
from coordination.interference.alternatives import most_interfering, most_sensitive
from coordination.interference.carrier_table import Carriers, classes_of
from coordination.interference.carriers import DIRECTIONS, Carrier
from coordination.interference.criteria import Criteria, is_examination
from coordination.interference.entries import Assessment, Entries, Folds, Links, in_victim_order
from coordination.interference.judging import Judged, Rows, rows_of
from coordination.interference.overlap import pair_count_bounds
from coordination.interference.paths import Batch, batches
from coordination.interference.reuse import still_true
from coordination.interference.runs import run_starts
from coordination.progress import Progress, no_progress
from coordination.units import Floats, Indices, from_db, to_db

MAX_PAIRS = 5_000_000_000
"""Of pairs that overlap. One filing against the 374 of the most crowded arc makes about 2e9."""
MAX_LISTED_PAIRS = 10_000_000
"""Past this, each fold of alternatives keeps only its worst pair. Counts stay exact."""
MAX_ROWS = 50_000_000


def assess(
    victims: Sequence[Carrier],
    interferers: Sequence[Carrier],
    criteria: Criteria,
    progress: Progress = no_progress,
    *,
    whole_link: bool = False,
    earlier: Assessment | None = None,
) -> Assessment:
    """Every victim against every carrier of another network that overlaps it.

    The examination judges each direction alone, unless `whole_link` is set. The rows of `earlier`
    are used again for each victim whose inputs, and whose interferers', have not changed.
    """
    victims, interferers = Carriers.of(victims), Carriers.of(interferers)
    apart = is_examination(criteria) and not whole_link
    lists_every_pair = _checked_count(victims, interferers) <= MAX_LISTED_PAIRS
    parts: list[list[Any]] = [[] for _ in Rows._fields]
    stale = np.arange(len(victims))
    if (
        earlier is not None
        and (earlier.pairs.criteria, earlier.pairs.apart) == (criteria, apart)
        and earlier.lists_every_pair == lists_every_pair
    ):
        stale, *kept = still_true(earlier, victims, interferers)
        parts = [[each] for each in kept]
    redone = victims if len(stale) == len(victims) else victims.take(stale)
    row_count = 0
    for batch, judged, fold in judged_batches(
        redone, stale, interferers, criteria, apart, progress
    ):
        rows = rows_of(batch, judged, fold, apart=apart)
        if not lists_every_pair:
            rows = rows._replace(pairs=_worst_of_folds(rows, len(interferers)))
        if (row_count := row_count + len(rows.pairs)) > MAX_ROWS:
            raise _too_many(f"{MAX_ROWS:,} pairs that overlap and are no alternatives")
        for part, each in zip(parts, rows, strict=True):
            part.append(each)
    if not parts[0]:
        parts = [[kind.zeros(0)] for kind in (Entries, Entries, Entries, Folds, Links)]
    pairs, single, total, folds, links = (in_victim_order(each, len(victims)) for each in parts)
    shared: dict[str, Any] = {"victims": victims, "criteria": criteria, "apart": apart}
    return Assessment(
        victims,
        interferers,
        replace(pairs, **shared),
        replace(single, **shared),
        replace(total, relief_db=criteria.required_ci.aggregate_relief_db, **shared),
        folds,
        links,
        lists_every_pair,
    )


def assess_at_worst_sites(
    victim: Carrier, interferers: Sequence[Carrier], criteria: Criteria
) -> Assessment:
    """The whole link, with the victim where its aggregate margin is lowest: the entries add up."""
    interferers = Carriers.of(interferers)
    found = assess([victim], interferers, criteria, whole_link=True)
    if not victim.has_typical_station:
        return found
    pinned = found.pinned_victim(found.aggregates, 0)
    return assess([pinned], interferers, criteria, whole_link=True)


class LowestMargins(NamedTuple):
    single_entry_db: float
    aggregate_db: float


def lowest_margins(
    victims: Carriers, interferers: Carriers, criteria: Criteria, progress: Progress = no_progress
) -> LowestMargins:
    """The lowest of `assess`, for a search that tries many values. Alternatives that can be
    neither the most sensitive nor the most interfering are dropped first."""
    if (interferers.alternative_group != "").any():
        interferers = interferers.take(most_interfering(interferers, criteria))
    if (victims.alternative_group != "").any():
        victims = victims.take(most_sensitive(victims))
    apart, highest = is_examination(criteria), np.zeros(2)
    rows = np.arange(len(victims))
    for _, judged, _ in judged_batches(victims, rows, interferers, criteria, apart, progress):
        for each in judged:
            highest = each.highest_sums(highest)
    single_db, total_db = (-to_db(highest)).tolist()
    return LowestMargins(single_db, total_db + criteria.required_ci.aggregate_relief_db)


class SumTerms(NamedTuple):
    """The single entries opened into the pairs that they add, each sum at its own worst sites."""

    sum: Indices
    """Its terms stand together. In the examination an entry has a sum for each direction."""
    victim: Indices
    network: Indices
    source: Indices
    uplink: Floats
    """Interference over what is allowed."""
    downlink: Floats
    aggregates: Floats
    """The same ratio for each victim, from all networks."""
    n_over_c: Floats
    """By direction and victim, at the weakest sites."""


def sum_terms(
    victims: Carriers, interferers: Carriers, criteria: Criteria, progress: Progress = no_progress
) -> SumTerms:
    sources = np.arange(len(interferers))
    if (interferers.alternative_group != "").any():
        sources = most_interfering(interferers, criteria)
    rows, theirs = np.arange(len(victims)), interferers.take(sources)
    totals, n_over_c = np.zeros(len(rows)), np.zeros((2, len(rows)))
    parts = [(rows[:0], rows[:0], rows[:0], totals[:0], totals[:0])]
    apart = is_examination(criteria)
    for batch, judged, _ in judged_batches(victims, rows, theirs, criteria, apart, progress):
        own = batch.victim_rows
        for each in judged:
            pair, up, down, total = each.sum_terms()
            totals[own] = np.maximum(totals[own], total)
            n_over_c[:, own] += each.search.weakest_n_over_c
            source = sources[batch.interferer_rows[batch.interferer[pair]]]
            parts.append(
                (np.full(len(pair), len(parts)), own[batch.victim[pair]], source, up, down)
            )
    part, victim, source, up, down = map(np.concatenate, zip(*parts, strict=True))
    network, is_first = interferers.network[source], np.zeros(len(part), dtype=np.intp)
    is_first[run_starts(part, victim, network)] = 1
    totals /= from_db(criteria.required_ci.aggregate_relief_db)
    return SumTerms(np.cumsum(is_first), victim, network, source, up, down, totals, n_over_c)


def judged_batches(
    victims: Carriers,
    rows: Indices,
    interferers: Carriers,
    criteria: Criteria,
    apart: bool,
    progress: Progress,
) -> Iterator[tuple[Batch, list[Judged], Indices]]:
    """Each batch, its one or two judgements, and the fold of each of its pairs."""
    # Sums run over neighbouring rows, so a network, a group and a fold each stand together.
    group = interferers.group
    beams = (interferers.leg(way).numbered_by(lambda each: each.beam_name)[1] for way in DIRECTIONS)
    _, fold = classes_of(group, *beams)
    for batch in batches(victims, interferers, np.argsort(fold, kind="stable"), progress):
        batch = replace(batch, victim_rows=rows[batch.victim_rows])
        source = batch.interferer_rows[batch.interferer]
        together_ways = [[way] for way in batch.paths] if apart else [list(batch.paths)]
        numbers = group[source], fold[source]
        yield batch, [Judged(batch, ways, *numbers, criteria) for ways in together_ways], numbers[1]


def _checked_count(victims: Carriers, interferers: Carriers) -> int:
    """At least as many as the pairs that overlap."""
    if (every := len(victims) * len(interferers)) <= MAX_LISTED_PAIRS:
        return every
    fewest, most = pair_count_bounds(victims, interferers)
    if fewest > MAX_PAIRS:
        raise _too_many(f"{MAX_PAIRS:,} pairs that overlap")
    if fewest > MAX_ROWS and not (interferers.alternative_group != "").any():
        raise _too_many(f"{MAX_ROWS:,} pairs that overlap and are no alternatives")
    return most


def _too_many(limit: str) -> InputError:
    return InputError(f"The carriers make more than the limit of {limit}. Choose one neighbour.")


def _worst_of_folds(rows: Rows, source_count: int) -> Entries:
    pair, fold = (
        each.victim.astype(np.int64) * source_count + each.source
        for each in (rows.pairs, rows.folds)
    )
    return rows.pairs.take(np.isin(pair, fold))
