"""The rows of one batch: its pairs, each network's sum of them, and the sum of all."""

from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from coordination.interference.alternatives import unbeaten
from coordination.interference.carriers import DIRECTIONS, Direction
from coordination.interference.criteria import (
    Criteria,
    claimed_share,
    counted_share,
    highest_cn_db,
    is_examination,
    required_ci,
    term_x_db,
)
from coordination.interference.entries import Entries, Folds, Links
from coordination.interference.link_budget import Ratios
from coordination.interference.paths import Batch
from coordination.interference.resolution_762 import clearing_pfd_db
from coordination.interference.runs import first_highest, reduced, run_sizes, run_starts, to_rows
from coordination.interference.worst_sites import Choice, Search, Terms, Worst, absent
from coordination.units import Flags, Floats, Indices, from_db, to_db


class Sums(NamedTuple):
    single_entries: Entries
    aggregates: Entries
    counted: Indices
    """The pairs that the single entries add."""
    highest_ni_over_c: Floats


class Rows(NamedTuple):
    pairs: Entries
    single_entries: Entries
    aggregates: Entries
    folds: Folds
    links: Links


class Judged:
    """A batch with some of its directions judged together."""

    def __init__(
        self, batch: Batch, ways: list[Direction], group: Indices, fold: Indices, criteria: Criteria
    ) -> None:
        """`group` and `fold` number each pair's interferer. A fold is one beam of a group."""
        self._batch, self._criteria, self._fold = batch, criteria, fold
        ours, theirs, count = batch.ours, batch.theirs, len(batch.victim)
        paths = {way: batch.paths[way] for way in ways}
        need = required_ci(ours, theirs, {w: p.overlap_mhz for w, p in paths.items()}, criteria)
        self._earns_x, level_db = need.earns_x, need.level_db
        if is_examination(criteria):
            level_db = level_db - term_x_db(batch.victims, criteria)[batch.victim] * need.earns_x
        protection_ratio = from_db(level_db)
        powers_w = dict.fromkeys(DIRECTIONS, np.zeros(count))
        for way, each in paths.items():
            share = counted_share(each.overlap_mhz, ours, theirs, way, criteria)
            powers_w[way] = each.interferer_w * share
        self._way, self._pfd_db = ways[0], None
        if is_examination(criteria) and len(ways) == 1:
            self._pfd_db = clearing_pfd_db(batch, ways[0], criteria.resolution_762)
            if self._pfd_db is not None:
                protection_ratio *= np.isnan(self._pfd_db)
        up, down = (paths.get(way) or absent(len(batch.victims)) for way in DIRECTIONS)
        self.search = Search(up, down, from_db(highest_cn_db(batch.victims, criteria)))
        self._received = self.terms = Terms(
            victim=batch.victim,
            network=theirs.network,
            group=group,
            uplink_w=powers_w["uplink"],
            downlink_w=powers_w["downlink"],
            stray_row=down.stray_row if "downlink" in paths else np.zeros(count, dtype=np.intp),
            protection_ratio=protection_ratio,
            follows_cn=need.follows_cn,
        )
        # Margins rest on the interference that a victim claims, and C/I on all that it receives.
        for way in ways:
            if (claimed := claimed_share(ours.leg(way), theirs.leg(way))) is not None:
                changes: dict[str, Any] = {f"{way}_w": powers_w[way] * claimed}
                self.terms = replace(self.terms, **changes)

    def _ratios(self, terms: Terms, pair: Any, sites: Choice) -> dict[str, Floats]:
        """`terms` are those of `pair`."""
        columns = _by_direction(self.search.ratios(terms, sites))
        if self._received is not self.terms:
            whole = self.search.ratios(self._received.take(pair), sites)
            columns["uplink_i_over_c"] = whole.uplink_i_over_c
            columns["downlink_i_over_c"] = whole.downlink_i_over_c
        return columns

    @cached_property
    def _highest_i_over_c(self) -> Floats:
        return self.search.highest_i_over_c(self._received)

    def pairs(self, counted: Indices) -> Entries:
        terms, batch = self.terms, self._batch
        sites = self.search.of_pairs(terms)
        is_counted = np.zeros(len(terms), dtype=bool)
        is_counted[counted] = True
        return self._entries(
            slice(None),
            batch.interferer_rows[batch.interferer],
            Worst(sites, self._highest_i_over_c),
            self._ratios(terms, slice(None), sites),
            is_counted,
        )

    def _unbeaten(self) -> tuple[Terms, Indices]:
        """The terms that a sum may count, and their pairs. Of a fold's alternatives, one that
        another beats in every part is the worst nowhere."""
        every = self.terms
        kept = np.flatnonzero(
            unbeaten(
                every.victim * (self._fold.max(initial=0) + 1) + self._fold,
                self._highest_i_over_c * every.protection_ratio,
                *(every.uplink_w, every.downlink_w, every.protection_ratio),
                *(every.follows_cn, ~every.follows_cn),
            )
        )
        return every if len(kept) == len(every) else every.take(kept), kept

    def highest_sums(self, known: Floats) -> Floats:
        """See `Search.highest_sums`."""
        return self.search.highest_sums(self._unbeaten()[0], known)

    def sums(self) -> Sums:
        terms, kept = self._unbeaten()
        if not len(terms):
            return Sums(self.pairs(kept), self._unharmed(), kept, self._noise())
        worst = self.search.of_sums(terms)
        if self._received is not self.terms:
            whole = self.search.of_sums(self._received.take(kept))
            worst = whole._replace(
                single_entries=whole.single_entries._replace(sites=worst.single_entries.sites),
                aggregates=whole.aggregates._replace(sites=worst.aggregates.sites),
            )
        starts = run_starts(terms.victim, terms.network)
        single, counted = self._sums(terms, kept, starts, worst.single_entries)
        by_victim, total = run_starts(terms.victim), single
        if len(by_victim) < len(starts):
            total, _ = self._sums(terms, kept, by_victim, worst.aggregates)
        relief = from_db(self._criteria.required_ci.aggregate_relief_db)
        aggregates, with_noise = self._unharmed(), self._noise()
        rows = terms.victim[by_victim]
        with_noise[rows] = worst.highest_ni_over_c
        for name, values in total.columns.items():
            if name != "source":
                getattr(aggregates, name)[rows] = (
                    values / relief if name.endswith("i_over_allowed") else values
                )
        return Sums(single, aggregates, counted, with_noise)

    def _noise(self) -> Floats:
        return np.add(*self.search.weakest_n_over_c)

    def _counted(
        self, terms: Terms, pair: Indices, starts: Indices, worst: Worst
    ) -> tuple[dict[str, Floats], Floats, Indices]:
        """Each term at its run's worst sites, its level, and the worst of each group there."""
        sites = Choice(*(to_rows(each, starts, len(terms)) for each in worst.sites))
        ratios = self._ratios(terms, pair, sites)
        levels = ratios["uplink_i_over_allowed"] + ratios["downlink_i_over_allowed"]
        groups = run_starts(terms.victim, terms.group)
        if self._received is self.terms:
            return ratios, levels, first_highest(levels, groups)
        # Of alternatives against which nothing is claimed, the strongest still counts in the C/I.
        received = ratios["uplink_i_over_c"] + ratios["downlink_i_over_c"]
        return ratios, levels, first_highest(levels + 1e-30 * received, groups)

    def sum_terms(self) -> tuple[Indices, Floats, Floats, Floats]:
        """The pairs that the single entries add, with their I over what is allowed, up and down,
        at each sum's worst sites; and that ratio of each victim's aggregate, before its relief."""
        terms, kept = self._unbeaten()
        totals = np.zeros(len(self._batch.victims))
        if not len(terms):
            return kept, totals[:0], totals[:0], totals
        worst = self.search.of_sums(terms)
        _, levels, counted = self._counted(terms, kept, run_starts(terms.victim), worst.aggregates)
        totals += np.bincount(terms.victim[counted], levels[counted], len(totals))
        starts = run_starts(terms.victim, terms.network)
        ratios, _, counted = self._counted(terms, kept, starts, worst.single_entries)
        up, down = (ratios[f"{way}_i_over_allowed"][counted] for way in DIRECTIONS)
        return kept[counted], up, down, totals

    def _sums(
        self, terms: Terms, pair: Indices, starts: Indices, worst: Worst
    ) -> tuple[Entries, Indices]:
        """Each run of terms added up at its worst sites, and the pairs that it counts."""
        ratios, levels, counted = self._counted(terms, pair, starts, worst)
        counted_starts = np.searchsorted(counted, starts)
        leading = counted[first_highest(levels[counted], counted_starts)]
        columns = {
            name: values[starts]
            if name.endswith("n_over_c")
            else np.add.reduceat(values[counted], counted_starts)
            for name, values in ratios.items()
        }
        every = np.ones(len(starts), dtype=bool)
        entries = self._entries(pair[leading], terms.network[starts], worst, columns, every)
        # A sum is cleared only if none of its pairs has a C/I to meet, and has no one pfd.
        is_free = entries.i_over_allowed == 0
        cleared = {f"{w}_cleared": getattr(entries, f"{w}_cleared") & is_free for w in DIRECTIONS}
        no_pfd = np.full(len(starts), np.nan, dtype=np.float32)
        return replace(entries, pfd_db=no_pfd, **cleared), pair[counted]

    def _entries(
        self, pair: Any, source: Indices, worst: Worst, columns: dict[str, Any], counted: Flags
    ) -> Entries:
        """`pair` gives each row's own pair, or the one that weighs most in its sum."""
        victim, earns_x = self._batch.victim[pair], self._earns_x[pair]
        if earns_x.any():
            n_over_c = columns["uplink_n_over_c"] + columns["downlink_n_over_c"]
            is_allowed_for = self._batch.victims.objective_allows_for_interference[victim]
            earns_x = earns_x & ~(is_allowed_for & (n_over_c * self.search.highest_cn[victim] <= 1))
        pfd_db = np.full(len(victim), np.nan) if self._pfd_db is None else self._pfd_db[pair]
        cleared: dict[str, Any] = {
            f"{way}_cleared": ~np.isnan(pfd_db) & (way == self._way) for way in DIRECTIONS
        }
        return Entries(
            victim=self._batch.victim_rows[victim].astype(np.int32),
            source=source.astype(np.int32),
            transmitter=worst.sites.transmitter.astype(np.int32),
            receiver=worst.sites.receiver.astype(np.int32),
            highest_i_over_c=worst.highest_i_over_c,
            earns_x=earns_x,
            counted=counted,
            pfd_db=pfd_db.astype(np.float32),
            **cleared,
            **columns,
        )

    def _unharmed(self) -> Entries:
        """A row for each victim, at its weakest sites and with no interference."""
        count = len(self._batch.victims)
        rows = Entries.zeros(count)
        rows.victim[:], rows.source[:] = self._batch.victim_rows, -1
        rows.uplink_n_over_c[:], rows.downlink_n_over_c[:] = self.search.weakest_n_over_c
        rows.counted[:], rows.pfd_db[:] = True, np.nan
        return rows


def _by_direction(ratios: Ratios) -> dict[str, Floats]:
    return {
        "uplink_n_over_c": ratios.uplink_n_over_c,
        "downlink_n_over_c": ratios.downlink_n_over_c,
        "uplink_i_over_c": ratios.uplink_i_over_c,
        "downlink_i_over_c": ratios.downlink_i_over_c,
        "uplink_i_over_allowed": ratios.uplink_i_over_c * ratios.required_ci,
        "downlink_i_over_allowed": ratios.downlink_i_over_c * ratios.required_ci,
    }


def _together(parts: list[Entries], *, apart: bool) -> Entries:
    """The same rows from one judgement, or from the uplink's and the downlink's."""
    if len(parts) == 1:
        return replace(parts[0], apart=apart)
    up, down = parts
    from_up = {n: v for n, v in up.columns.items() if n.startswith(("uplink", "transmitter"))}
    both = replace(down, apart=True, **from_up)
    return replace(
        both,
        highest_i_over_c=up.highest_i_over_c + down.highest_i_over_c,
        earns_x=np.where(both.uplink_drives, up.earns_x, down.earns_x),
        counted=(up.counted & (up.uplink_i_over_c > 0))
        | (down.counted & (down.downlink_i_over_c > 0)),
        pfd_db=np.where(down.downlink_cleared, down.pfd_db, up.pfd_db),
    )


def rows_of(batch: Batch, judged: list[Judged], fold: Indices, *, apart: bool) -> Rows:
    sums = [each.sums() for each in judged]
    pairs = _together([j.pairs(s.counted) for j, s in zip(judged, sums, strict=True)], apart=apart)
    victims, count = batch.victims, len(batch.victims)
    own_i_over_c = from_db(-victims.uplink.own_ci_db) + from_db(-victims.downlink.own_ci_db)
    sites = [np.full(count, None, dtype=object) for _ in DIRECTIONS]
    for each, way in zip(sites, DIRECTIONS, strict=True):
        each.fill(batch.paths[way].sites if way in batch.paths else None)
    links = Links(
        batch.victim_rows.astype(np.int32),
        sites[0],
        sites[1],
        -to_db(np.sum([each.search.weakest_n_over_c for each in judged], axis=(0, 1))),
        -to_db(sum(each.highest_ni_over_c for each in sums) + own_i_over_c),
        *(
            np.bincount(batch.victim[chosen], minlength=count).astype(np.int32)
            for chosen in (slice(None), pairs.i_over_allowed > 1, pairs.is_cleared)
        ),
    )
    return Rows(
        pairs,
        _together([each.single_entries for each in sums], apart=apart),
        _together([each.aggregates for each in sums], apart=apart),
        _folds(batch, pairs, fold),
        links,
    )


def _folds(batch: Batch, pairs: Entries, fold: Indices) -> Folds:
    found = []
    for way, paths in batch.paths.items():
        levels = pairs.i_over_allowed_in(way) if len(batch.paths) > 1 else pairs.i_over_allowed
        rows = np.flatnonzero(paths.overlap_mhz)
        levels, starts = levels[rows], run_starts(batch.victim[rows], fold[rows])
        worst = first_highest(levels, starts)
        failing = reduced(np.add, levels > 1, starts).astype(np.int32)
        is_uplink = np.full(len(starts), way == "uplink")
        sizes = run_sizes(starts, len(rows)).astype(np.int32)
        found.append((rows[worst], is_uplink, levels[worst], sizes, failing))
    pair, *columns = map(np.concatenate, zip(*found, strict=True))
    folds = Folds(pairs.victim[pair], pairs.source[pair], *columns)
    return folds if len(found) == 1 else folds.take(np.argsort(pair, kind="stable"))
