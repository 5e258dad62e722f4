"""C/I and margin for each pair of carriers, each interfering network, and all together.

Uplink and downlink I/C add (Roddy, Satellite Communications, 4th ed., pages 402-405), a network
sums its carriers, and the aggregate sums the networks. Each sum has the victim at one place.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from coordination.interference.carriers import DIRECTIONS, Carrier, Direction, Place
from coordination.interference.criteria import (
    Criteria,
    counted_share,
    required_ci_db,
    takes_tv_rule,
    term_x_db,
)
from coordination.interference.encounters import Batch, Block, Encounters, run_starts
from coordination.progress import Progress, no_progress
from coordination.units import Flags, Floats, Indices, from_db, to_db


@dataclass(frozen=True, eq=False)
class Cases:
    """Victims, each with its stations at certain sites."""

    victim: Indices
    n_over_c: Floats
    own_i_over_c: Floats
    x_db: Floats
    required_db: Floats
    """The usual single-entry requirement."""
    transmitter: Floats
    """Rows of latitude, longitude and height; NaN for the stated site."""
    receiver: Floats


@dataclass(frozen=True, eq=False)
class Entries:
    """Rows of results, each taken at the victim's sites of lowest margin."""

    cases: Cases
    case: Indices
    source: Indices
    """The interfering carrier or network."""
    uplink_i_over_c: Floats
    downlink_i_over_c: Floats
    harm: Floats
    """The interference over what is allowed: the margin is −10 log of it."""
    highest_i_over_c: Floats
    """Over all of the victim's sites."""
    counted: Flags
    """False for a carrier that a worse alternative replaces in the sums."""
    relief_db: float = 0.0

    def __len__(self) -> int:
        return len(self.case)

    @cached_property
    def victim(self) -> Indices:
        return self.cases.victim[self.case]

    @cached_property
    def i_over_c(self) -> Floats:
        return self.uplink_i_over_c + self.downlink_i_over_c

    @cached_property
    def ci_up_db(self) -> Floats:
        return _inverse_db(self.uplink_i_over_c)

    @cached_property
    def ci_down_db(self) -> Floats:
        return _inverse_db(self.downlink_i_over_c)

    @cached_property
    def ci_db(self) -> Floats:
        return _inverse_db(self.i_over_c)

    @cached_property
    def lowest_ci_db(self) -> Floats:
        return _inverse_db(self.highest_i_over_c)

    @cached_property
    def margin_db(self) -> Floats:
        return _inverse_db(self.harm)

    @cached_property
    def cn_db(self) -> Floats:
        return _inverse_db(self.cases.n_over_c)[self.case]

    @cached_property
    def cni_db(self) -> Floats:
        return _inverse_db(
            (self.cases.n_over_c + self.cases.own_i_over_c)[self.case] + self.i_over_c
        )

    @cached_property
    def x_db(self) -> Floats:
        return self.cases.x_db[self.case]

    @cached_property
    def required_db(self) -> Floats:
        """In a sum of carriers with different requirements, their mean weighted by I/C."""
        with np.errstate(invalid="ignore"):
            required_db = self.ci_db - self.margin_db + self.x_db
        unharmed = self.harm == 0
        required_db[unharmed] = self.cases.required_db[self.case[unharmed]] - self.relief_db
        return required_db

    def places(self, row: int) -> tuple[Place | None, Place | None]:
        """The victim's transmitter and receiver for one row; None for a stated site."""
        both = self.cases.transmitter[self.case[row]], self.cases.receiver[self.case[row]]
        first, second = (None if np.isnan(site[0]) else Place(*site.tolist()) for site in both)
        return first, second


def _inverse_db(ratio: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        level_db = np.log10(ratio)
    level_db *= -10
    return level_db


Level = Literal["pairs", "single_entries", "aggregates"]
"""The fields of an `Assessment` that hold entries."""


@dataclass(frozen=True, eq=False)
class Assessment:
    victims: Sequence[Carrier]
    interferers: Sequence[Carrier]
    networks: Sequence[str]
    pairs: Entries
    """Only pairs whose bands overlap."""
    single_entries: Entries
    aggregates: Entries
    """One row per victim, in the order of `victims`."""
    lowest_cni_db: Floats
    """Per victim, over all of its sites, with all the interference."""


def assess(
    victims: Sequence[Carrier],
    interferers: Sequence[Carrier],
    criteria: Criteria,
    progress: Progress = no_progress,
) -> Assessment:
    encounters = Encounters(victims, interferers)
    found = _Findings(np.empty(len(victims)))
    share_done = [0.0]

    def report(share: float) -> None:
        share_done[0] = share
        progress(share)

    for batch in encounters.batches(report):
        tally = _Tally(batch, criteria, found)
        for block in batch.blocks():
            progress(share_done[0])
            tally.add(block)
        tally.finish()
    cases = Cases(*_joined(found.cases, len(fields(Cases))))
    totals = _joined(found.aggregates, _ENTRY_COLUMNS)
    order = np.argsort(cases.victim[totals[0]])
    aggregates = Entries(cases, *[column[order] for column in totals])
    return Assessment(
        victims,
        interferers,
        encounters.networks,
        Entries(cases, *_joined(found.pairs, _ENTRY_COLUMNS)),
        Entries(cases, *_joined(found.single_entries, _ENTRY_COLUMNS)),
        replace(aggregates, relief_db=criteria.required_ci.aggregate_relief_db),
        found.lowest_cni_db,
    )


def assess_at_worst_sites(
    victim: Carrier, interferers: Sequence[Carrier], criteria: Criteria
) -> Assessment:
    """Every entry with the victim where its aggregate margin is lowest, so that they add up."""
    places = assess([victim], interferers, criteria).aggregates.places(0)
    return assess([victim.pinned(*places)], interferers, criteria)


_ENTRY_COLUMNS = 7
_Columns = list[Any]


@dataclass
class _Findings:
    lowest_cni_db: Floats
    cases: list[_Columns] = field(default_factory=list)
    pairs: list[_Columns] = field(default_factory=list)
    single_entries: list[_Columns] = field(default_factory=list)
    aggregates: list[_Columns] = field(default_factory=list)
    case_count: int = 0


def _joined(parts: list[_Columns], width: int) -> _Columns:
    if not parts:
        return [np.empty(0, dtype=np.intp) for _ in range(width)]
    return [np.concatenate(column) for column in zip(*parts, strict=True)]


class _Tally:
    """Adds up one batch. Arrays run by victim, choice of the victim's sites, and interferer."""

    def __init__(self, batch: Batch, criteria: Criteria, found: _Findings) -> None:
        self._batch, self._criteria, self._found = batch, criteria, found
        victims = batch.victims
        up_noise = victims.uplink.noise_w[:, None] / batch.uplink_w
        down_noise = victims.downlink.noise_w[:, None] / batch.downlink_w
        self._site_of = _site_choices(up_noise[0], down_noise[0], float(victims.objective_db[0]))
        transmitters, receivers = self._site_of.values()
        self._inverse_up = (1 / batch.uplink_w)[:, transmitters, None]
        self._inverse_down = (1 / batch.downlink_w)[:, receivers, None]
        self._n_over_c = up_noise[:, transmitters] + down_noise[:, receivers]
        cn_db = -to_db(self._n_over_c)
        self._x_db = term_x_db(victims, cn_db, criteria)
        self._usual_db, from_tv_db = required_ci_db(victims, cn_db, criteria.required_ci)
        self._usual = from_db(self._usual_db - self._x_db)[..., None]
        self._from_tv = from_db(from_tv_db - self._x_db)[..., None]
        self._own = victims.uplink.own_i_over_c + victims.downlink.own_i_over_c
        self._totals = np.zeros((3, *cn_db.shape, 1))
        self._first_case = found.case_count
        if not batch.roams:
            self._add_cases(np.arange(len(victims)), np.zeros(len(victims), dtype=np.intp))

    def add(self, block: Block) -> None:
        victims, interferers, rows = block.victims, block.interferers, block.rows
        up_share, down_share = (
            counted_share(overlap, victims.leg(way), interferers.leg(way), self._criteria)
            for way, overlap in zip(DIRECTIONS, block.overlaps_mhz, strict=True)
        )
        overlapping = (up_share > 0) | (down_share > 0)
        up_share *= block.uplink_w
        up = up_share[:, None] * self._inverse_up[rows]
        down = (
            block.downlink_w[:, self._site_of["downlink"]]
            if self._batch.roams
            else block.downlink_w
        )
        down *= down_share[:, None]
        down *= self._inverse_down[rows]
        allowed = self._usual[rows]
        if (tv := takes_tv_rule(victims, interferers, block.overlaps_mhz)) is not None:
            allowed = np.where(tv[:, None], self._from_tv[rows], allowed)
        terms = [up, down, (up + down) * allowed]
        counted = _worst_alternatives(terms[2], interferers.group)
        self._found.pairs.append(self._rows(rows, interferers.index, terms, overlapping, counted))
        starts = run_starts(interferers.network)
        sums = [
            np.add.reduceat(term if counted is None else term * counted, starts, axis=2)
            for term in terms
        ]
        present = np.logical_or.reduceat(overlapping, starts, axis=1)
        self._found.single_entries.append(
            self._rows(rows, interferers.network[starts], sums, present)
        )
        self._totals[:, rows] += np.sum(sums, axis=3, keepdims=True)

    def finish(self) -> None:
        up, down, harm = self._totals
        harm = harm / from_db(self._criteria.required_ci.aggregate_relief_db)
        everyone = np.ones((len(up), 1), dtype=bool)
        rows = self._rows(slice(0, len(up)), np.array([-1]), [up, down, harm], everyone)
        self._found.aggregates.append(rows)
        worst = (self._n_over_c + (up + down)[..., 0]).max(axis=1) + self._own
        self._found.lowest_cni_db[self._batch.victims.index] = -to_db(worst)

    def _rows(
        self,
        rows: slice,
        sources: Indices,
        terms: list[Floats],
        wanted: Flags,
        counted: Flags | None = None,
    ) -> _Columns:
        """The columns of `Entries` for the wanted cells, each at its worst choice of sites."""
        up, down, harm = terms
        if self._batch.roams:
            column = np.flatnonzero(wanted[0])
            choice = harm[0].argmax(axis=0)[column]
            cell = 0, choice, column
            return [
                self._add_cases(np.zeros_like(choice), choice),
                sources[column],
                *(term[cell] for term in terms),
                (up + down)[0].max(axis=0)[column],
                np.ones(len(column), dtype=bool) if counted is None else counted[cell],
            ]
        kept = slice(None) if wanted.all() else np.flatnonzero(wanted)
        height, width = wanted.shape
        case = np.repeat(np.arange(height) + self._first_case + rows.start, width)[kept]
        up, down, harm = (term.reshape(-1)[kept] for term in terms)
        flags = np.ones(len(case), dtype=bool) if counted is None else counted.reshape(-1)[kept]
        return [case, np.tile(sources, height)[kept], up, down, harm, up + down, flags]

    def _add_cases(self, row: Indices, choice: Indices) -> Indices:
        def coordinates(direction: Direction) -> Floats:
            if (sites := self._batch.sites.get(direction)) is None:
                return np.full((len(row), 3), np.nan)
            columns = sites.latitude_deg, sites.longitude_deg, sites.height_m
            return np.column_stack([each[self._site_of[direction][choice]] for each in columns])

        found, cell = self._found, (row, choice)
        found.cases.append(
            [
                self._batch.victims.index[row],
                self._n_over_c[cell],
                self._own[row],
                self._x_db[cell],
                self._usual_db[cell],
                *map(coordinates, DIRECTIONS),
            ]
        )
        found.case_count += len(row)
        return np.arange(found.case_count - len(row), found.case_count)


def _site_choices(
    up_noise: Floats, down_noise: Floats, objective_db: float
) -> dict[Direction, Indices]:
    """Pairs of transmitter and receiver sites that hold the lowest margin, weakest first.

    While the objective is met, the weakest uplink is the worst. Below it the required C/I follows
    the computed C/N, so the strongest uplink, or the one that just meets it, can be the worst.
    """
    receivers = np.argsort(-down_noise)
    order = np.argsort(up_noise)
    transmitters = [np.full_like(receivers, order[-1])]
    room = from_db(-objective_db) - down_noise[receivers]
    if len(order) > 1 and not room[0] >= up_noise[order[-1]]:
        transmitters.append(np.full_like(receivers, order[0]))
        if not np.isnan(objective_db):
            transmitters.append(order[(np.searchsorted(up_noise[order], room) - 1).clip(0)])
    return {
        "uplink": np.concatenate(transmitters),
        "downlink": np.tile(receivers, len(transmitters)),
    }


def _worst_alternatives(harm: Floats, group: Indices) -> Flags | None:
    """Marks the most harmful carrier of each group; None if every carrier stands alone."""
    starts = run_starts(group)
    if len(starts) == len(group):
        return None
    sizes = np.diff(starts, append=len(group))
    column = np.arange(len(group))
    at_top = harm == np.repeat(np.maximum.reduceat(harm, starts, axis=2), sizes, axis=2)
    first = np.minimum.reduceat(np.where(at_top, column, len(group)), starts, axis=2)
    flags: Flags = np.repeat(first, sizes, axis=2) == column
    return flags
