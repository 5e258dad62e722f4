"""The constants of the live workbook: all of a margin that does not change with a power."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np

from coordination.formats.report.findings import Findings, in_order_of_choice
from coordination.geometry.ellipsoid import Sites
from coordination.interference.carriers import Direction, Place
from coordination.interference.criteria import claimed_share, counted_share, is_examination
from coordination.interference.entries import Assessment, Entries
from coordination.interference.judging import Judged
from coordination.interference.pairs import assess, judged_batches
from coordination.interference.paths import Batch
from coordination.interference.resolution_762 import pfd_db, thresholds_db
from coordination.progress import Progress, part_of
from coordination.project import Rules
from coordination.units import Floats, Indices, to_db

MAX_PAIRS = 10_000
MAX_SEARCH_CELLS = 200_000
_MOST_TERMS = 60
"""In one link's sum, which is one formula, and that may have 8,192 characters."""
_NO_BETTER_DB = 0.002


class Wanted(NamedTuple):
    """One direction of a victim, at its weakest site."""

    gain_db: float
    """From the power into the antenna to the carrier C."""
    noise_dbw: float


class Stray(NamedTuple):
    """One direction of a pair."""

    gain_db: float
    """As `Wanted`'s; on a downlink, the highest over the receiver's sites."""
    share_db: float
    """Bandwidth adjustment less polarisation isolation."""
    required_db: float
    """Less X and any accepted shortfall; over the C/N if the pair follows it. −∞ if unprotected."""
    pfd_db: float
    pfd_threshold_db: float
    """NaN where Resolution 762 does not apply."""


class Pair(NamedTuple):
    source: int
    group: int
    """Of alternatives; −1 if none of its own reaches the victim."""
    strays: dict[Direction, Stray]
    follows_cn: bool
    stray_row: int
    """Of `Sum.stray`, or −1 with no interference on the downlink."""
    margin_db: float

    @property
    def kind(self) -> tuple[object, ...]:
        """Pairs of one kind differ by a factor alone, so they are worst at the same sites."""
        alone = self.source if len(self.strays) == 2 else -1
        return self.group, self.stray_row, self.follows_cn, tuple(self.strays), alone

    @property
    def term(self) -> tuple[object, ...]:
        """A sum first adds the pairs of one term, or of alternatives takes their worst."""
        return self.kind if self.group >= 0 else self.kind[:3]


@dataclass(frozen=True, eq=False)
class Sum:
    """A single entry; in the examination, one direction of it."""

    way: int
    """0 for our victims, 1 for theirs."""
    victim: int
    judged: list[Direction]
    wanted: dict[Direction, Wanted]
    """Of every direction that the victim has."""
    highest_cn_db: float
    transmitter_range: float
    """The strongest uplink over the weakest. It is 1 unless a stronger one can be the worst."""
    sites: list[str]
    """Those of the receiver that can be the worst."""
    wanted_ratio: Floats
    """By site, over the weakest."""
    stray_ratio: Floats
    """By interfering beam and site, over the highest."""
    pairs: list[Pair]
    margin_db: float

    @cached_property
    def site_key(self) -> bytes:
        ratios = np.vstack([self.wanted_ratio, self.stray_ratio]).astype(np.float32)
        return "".join(self.sites).encode() + ratios.tobytes()

    @cached_property
    def term_counts(self) -> dict[int, int]:
        """By group."""
        by_group = groupby(self.pairs, lambda pair: pair.group)
        return {group: len({pair.term for pair in pairs}) for group, pairs in by_group}

    @property
    def own_cell_count(self) -> int:
        """On the sheet Alternatives, with each term of a formula as one."""
        terms = sum(count for group, count in self.term_counts.items() if group >= 0 and count > 1)
        return terms and len(self.sites) * (1 + (self.transmitter_range > 1)) * (terms + 2)


def live_sums(findings: Findings, progress: Progress) -> tuple[list[Sum], int]:
    """Of as many victims as the limits allow, lowest margin first; and how many those are."""
    ways, rules = findings.ways, findings.disclosure.project.rules
    every = [np.ones(len(found.single_entries), dtype=bool) for found in ways]
    way, victim = in_order_of_choice(ways, every)
    pair_count = np.zeros(len(way), dtype=np.intp)
    for number, found in enumerate(ways):
        own = way == number
        victim[own] = found.single_entries.victim[victim[own]]
        pair_count[own] = found.links.pair_count[victim[own]]
    is_taken = np.cumsum(pair_count * (pair_count <= MAX_PAIRS)) <= MAX_PAIRS
    is_taken &= pair_count <= MAX_PAIRS
    by_victim: dict[tuple[int, int], list[Sum]] = {
        key: [] for key in zip(way[is_taken].tolist(), victim[is_taken].tolist(), strict=True)
    }
    for number, found in enumerate(ways):
        rows, watch = (
            victim[is_taken & (way == number)],
            part_of(progress, number / 2, (number + 1) / 2),
        )
        for each in _sums(number, found, rows, rules, watch):
            by_victim[number, each.victim].append(each)
    kept: list[Sum] = []
    cells, count, shared = 0, 0, dict[bytes, int]()
    for sums in by_victim.values():
        new = {s.site_key: s.stray_ratio.size + 2 * len(s.sites) for s in sums}
        needed = sum(size for key, size in new.items() if key not in shared)
        needed += sum(each.own_cell_count for each in sums)
        fits = all(sum(each.term_counts.values()) <= _MOST_TERMS for each in sums)
        if fits and cells + needed <= MAX_SEARCH_CELLS:
            kept, cells, count, shared = [*kept, *sums], cells + needed, count + 1, shared | new
    return sorted(kept, key=lambda each: each.margin_db), count


def _sums(
    way: int, whole: Assessment, rows: Indices, rules: Rules, progress: Progress
) -> Iterator[Sum]:
    victims, sources, apart = whole.victims.take(rows), whole.interferers, is_examination(rules)
    found = assess(victims, sources, rules)
    # The workbook applies the Resolution itself, since a pfd moves with the power.
    uncleared = rules.changed(resolution_762=rules.resolution_762.changed(applies=False))
    numbers = np.arange(len(victims))
    for batch, judgements, _ in judged_batches(
        victims, numbers, sources, uncleared, apart, progress
    ):
        parts = [[each] for each in batch.paths] if apart else [list(batch.paths)]
        for judged, directions in zip(judgements, parts, strict=True):
            receivers: dict[tuple[object, ...], tuple[list[str], Floats, Floats]] = {}
            strays = {each: _strays(batch, judged, each, rules) for each in directions}
            for place, number in enumerate(batch.victim_rows.tolist()):
                margins_db = _margins_db(found.pairs, number, directions)
                pairs, beams = _pairs(batch, judged, place, strays, margins_db)
                if pairs:
                    (margin_db,) = _margins_db(found.single_entries, number, directions).values()
                    follows_cn = any(pair.follows_cn for pair in pairs)
                    trades = len(directions) == 2 and follows_cn
                    if (key := (*beams, follows_cn)) not in receivers:
                        receivers[key] = _receivers(judged, beams, follows_cn)
                    uplink = judged.search.uplink.wanted_gain
                    yield Sum(
                        way,
                        int(rows[number]),
                        directions,
                        _wanted(batch, place),
                        float(to_db(judged.search.highest_cn[place])),
                        float(uplink[-1] / uplink[0]) if trades else 1.0,
                        *receivers[key],
                        pairs,
                        margin_db,
                    )


def _margins_db(entries: Entries, victim: int, directions: list[Direction]) -> dict[int, float]:
    """The engine's, by source."""
    own = entries.take(slice(*np.searchsorted(entries.victim, [victim, victim + 1])))
    margins_db = own.margin_of_db(directions[0]) if own.apart else own.margin_db
    return dict(zip(own.source.tolist(), margins_db.tolist(), strict=True))


def _wanted(batch: Batch, place: int) -> dict[Direction, Wanted]:
    return {
        way: Wanted(
            float(to_db(paths.carrier_w[place] * paths.wanted_gain[0]))
            - batch.victims.leg(way).power_dbw.item(place),
            float(to_db(paths.noise_w[place])),
        )
        for way, paths in batch.paths.items()
    }


def _strays(batch: Batch, judged: Judged, way: Direction, rules: Rules) -> list[list[float]]:
    """The fields of `Stray`, for each pair of the batch."""
    paths, ours, theirs = batch.paths[way], batch.ours, batch.theirs
    highest = paths.stray_gain.max(axis=1)[paths.stray_row]
    level_db, threshold_db = np.full((2, len(batch.victim)), np.nan)
    if is_examination(rules) and rules.resolution_762.applies and len(batch.victim):
        threshold_db = thresholds_db(ours, theirs, way, rules.resolution_762)
        if len(at := np.flatnonzero(~np.isnan(threshold_db) & (paths.overlap_mhz > 0))):
            sides = batch.victim[at], batch.interferer[at]
            level_db[at] = pfd_db(batch.victims, batch.interferers, *sides, way)
    claimed = claimed_share(ours.leg(way), theirs.leg(way))
    columns = (
        to_db(paths.interferer_w * highest) - theirs.leg(way).power_dbw,
        to_db(counted_share(paths.overlap_mhz, ours, theirs, way, rules)),
        to_db(judged.terms.protection_ratio * (1.0 if claimed is None else claimed)),
        level_db,
        threshold_db,
    )
    rows: list[list[float]] = np.transpose(columns).tolist()
    return rows


def _pairs(
    batch: Batch,
    judged: Judged,
    place: int,
    strays: dict[Direction, list[list[float]]],
    margins_db: dict[int, float],
) -> tuple[list[Pair], list[int]]:
    """Those that reach one victim, by group and kind; and the engine's rows of their beams."""
    terms, pairs, beams = judged.terms, [], set[int]()
    for at in range(*np.searchsorted(batch.victim, [place, place + 1])):
        own = {way: Stray(*rows[at]) for way, rows in strays.items()}
        if own := {
            way: each for way, each in own.items() if each.gain_db + each.share_db > -np.inf
        }:
            source = int(batch.interferer_rows[batch.interferer[at]])
            row = int(terms.stray_row[at])
            beams |= {row} if "downlink" in own else set()
            group, follows = int(terms.group[at]), bool(terms.follows_cn[at])
            pairs.append(Pair(source, group, own, follows, row, margins_db[source]))
    sizes, order = Counter(pair.group for pair in pairs), sorted(beams)
    pairs = [
        pair._replace(
            group=pair.group if sizes[pair.group] > 1 else -1,
            stray_row=order.index(pair.stray_row) if "downlink" in pair.strays else -1,
        )
        for pair in pairs
    ]
    return sorted(pairs, key=lambda pair: pair.kind), order


def _receivers(
    judged: Judged, beams: list[int], follows_cn: bool
) -> tuple[list[str], Floats, Floats]:
    paths = judged.search.downlink
    wanted = paths.wanted_gain / paths.wanted_gain[0]
    stray = paths.stray_gain[beams] / paths.stray_gain[beams].max(axis=1, keepdims=True)
    kept = _unbeaten(to_db(np.vstack([stray / wanted, wanted if follows_cn else 1 + 0 * wanted])))
    return [_site(paths.sites, at) for at in kept], wanted[kept], stray[:, kept]


def _unbeaten(levels_db: Floats) -> list[int]:
    """The sites (columns) that no other beats in every row: the I/C from each beam, and the wanted
    signal if the required C/I follows it. At any powers one of them is the worst, or all but."""
    left, kept = np.argsort(-levels_db.clip(-300).sum(axis=0), kind="stable"), []
    while len(left):
        kept.append(int(left[0]))
        left = left[(levels_db[:, left] > levels_db[:, left[:1]] + _NO_BETTER_DB).any(axis=0)]
    return kept


def _site(sites: Sites | None, at: int) -> str:
    return "as stated" if sites is None else str(Place.among(sites, at))
