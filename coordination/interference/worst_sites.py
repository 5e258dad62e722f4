"""Where a victim's stations stand when a pair, or a sum of pairs, has its lowest margin.

Interference over what is allowed never falls as I/C or the wanted signal rises, since the required
C/I follows C/N. So for one interfering beam only the receiver sites that no other beats in both can
be worst, a few dozen of some 1,600. A sum over several beams is first bounded at every site.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from coordination.interference.carrier_table import Columns
from coordination.interference.link_budget import Ratios, Received, Requirement, link_budget
from coordination.interference.paths import Paths
from coordination.interference.runs import reduced, run_starts, to_rows
from coordination.units import Flags, Floats, Indices

_SLAB_CELLS = 24_576
_ROUNDING, _TINY = 1e-9, 1e-300
_WEAKEST = np.zeros((1, 1, 1), dtype=np.intp)


@dataclass(frozen=True, eq=False)
class Terms(Columns):
    """Pairs with the interference that counts, by victim, interfering network and group."""

    victim: Indices
    network: Indices
    group: Indices
    uplink_w: Floats
    downlink_w: Floats
    """Times the stray gain of `stray_row` at the receiver's site."""
    stray_row: Indices
    protection_ratio: Floats
    follows_cn: Flags

    def __len__(self) -> int:
        return len(self.victim)


class Choice(NamedTuple):
    """Places in `Paths.sites`, for each pair or sum."""

    transmitter: Indices
    receiver: Indices


class Worst(NamedTuple):
    sites: Choice
    highest_i_over_c: Floats


class WorstOfSums(NamedTuple):
    single_entries: Worst
    aggregates: Worst
    """For the victims that have a term."""
    highest_ni_over_c: Floats
    """Of those victims: (N + I) / C where that is highest."""


def absent(victim_count: int) -> Paths:
    """A direction that the victims lack, or that is judged apart: no noise, no interference."""
    ones, zeros, none = np.ones(victim_count), np.zeros(victim_count), np.zeros(0)
    return Paths(None, np.ones(1), ones, zeros, none, none, none.astype(np.intp), np.ones((1, 1)))


@dataclass(frozen=True, eq=False)
class Search:
    uplink: Paths
    downlink: Paths
    highest_cn: Floats
    """By victim, as in `Requirement`."""

    @property
    def has_sites(self) -> bool:
        return len(self.uplink.wanted_gain) * len(self.downlink.wanted_gain) > 1

    def ratios(self, terms: Terms, sites: Choice) -> Ratios:
        """Each term with its victim's stations at its own choice of sites."""
        stray_gain = self.downlink.stray_gain[terms.stray_row, sites.receiver]
        return self._budget(terms, sites, stray_gain)

    def _budget(self, terms: Terms, sites: Choice, stray_gain: Floats) -> Ratios:
        up, down, victim = self.uplink, self.downlink, terms.victim
        return link_budget(
            uplink=Received(
                carrier_w=up.carrier_w[victim] * up.wanted_gain[sites.transmitter],
                noise_w=up.noise_w[victim],
                interference_w=terms.uplink_w,
            ),
            downlink=Received(
                carrier_w=down.carrier_w[victim] * down.wanted_gain[sites.receiver],
                noise_w=down.noise_w[victim],
                interference_w=terms.downlink_w * stray_gain,
            ),
            need=Requirement(terms.protection_ratio, terms.follows_cn, self.highest_cn[victim]),
        )

    @cached_property
    def weakest_n_over_c(self) -> tuple[Floats, Floats]:
        """By victim, up and down."""
        up, down = (
            each.noise_w / (each.carrier_w * each.wanted_gain[0])
            for each in (self.uplink, self.downlink)
        )
        return up, down

    @cached_property
    def _meets_objective(self) -> Flags:
        return np.add(*self.weakest_n_over_c) * self.highest_cn <= 1

    @cached_property
    def _stray_over_wanted(self) -> Floats:
        return self.downlink.stray_gain * (1 / self.downlink.wanted_gain)

    @cached_property
    def _highest_stray_over_wanted(self) -> Floats:
        return np.asarray(self._stray_over_wanted.max(axis=1))

    @cached_property
    def _unbeaten(self) -> Indices:
        """The sites that, for some row, have a higher I/C than every stronger site or than every
        weaker one. The first kind holds the lowest margin, the second the lowest C/(N+I)."""
        ratio = self._stray_over_wanted
        kept = np.zeros(ratio.shape[1], dtype=bool)
        for step in (1, -1):
            best = np.maximum.accumulate(ratio[:, ::step], axis=1)
            kept[::step] |= np.append(True, (best[:, 1:] > best[:, :-1]).any(axis=0))
        return np.flatnonzero(kept)

    def highest_i_over_c(self, terms: Terms) -> Floats:
        up, down, victim = self.uplink, self.downlink, terms.victim
        highest = self._highest_stray_over_wanted[terms.stray_row]
        weakest_w = up.carrier_w * up.wanted_gain[0]
        return (
            terms.uplink_w / weakest_w[victim] + terms.downlink_w * highest / down.carrier_w[victim]
        )

    def _transmitters(self, victim: Indices, receivers: Indices) -> Indices:
        """By term, choice and receiver site.

        While the objective is met, the weakest uplink is the worst. Below it the required C/I
        follows C/N and the margin runs one way, so the worst is that or lies on either side of
        the site that just meets it.
        """
        up, down = self.uplink, self.downlink
        last = len(up.wanted_gain) - 1
        if np.isinf(self.highest_cn[victim]).all():
            return np.array([0, last])[None, :, None]
        down_n_over_c = (down.noise_w / down.carrier_w)[victim, None] / down.wanted_gain[receivers]
        room = np.maximum(1 / self.highest_cn[victim, None] - down_n_over_c, 1e-200)
        meeting = np.searchsorted(up.wanted_gain, (up.noise_w / up.carrier_w)[victim, None] / room)
        return np.stack([np.zeros_like(meeting), meeting - 1, meeting], axis=1).clip(0, last)

    def _slabs(
        self, terms: Terms, starts: Indices, receivers: Indices
    ) -> Iterator[tuple[slice, Indices, Ratios]]:
        """Whole runs of terms at every choice of sites, a cacheful at a time."""
        # Where the objective is met at every site, the required C/I is one figure.
        is_steady = terms.follows_cn & self._meets_objective[terms.victim]
        ratio = terms.protection_ratio * np.where(is_steady, self.highest_cn[terms.victim], 1.0)
        terms = replace(terms, protection_ratio=ratio, follows_cn=terms.follows_cn & ~is_steady)
        stray_gain = self.downlink.stray_gain[:, None]
        if len(receivers) < stray_gain.shape[2]:
            stray_gain = stray_gain.take(receivers, axis=2)
        ends = starts[run_starts(starts // max(_SLAB_CELLS // len(receivers), 1))].tolist()
        for start, end in zip(ends, [*ends[1:], len(terms)], strict=False):
            slab = terms.at(np.s_[start:end, None, None])
            transmitters = _WEAKEST
            if len(self.uplink.wanted_gain) > 1 and slab.follows_cn.any():
                transmitters = self._transmitters(terms.victim[start:end], receivers)
            stray = stray_gain[terms.stray_row[start:end]]
            ratios = self._budget(slab, Choice(transmitters, receivers), stray)
            yield slice(start, end), transmitters, ratios

    def of_pairs(self, terms: Terms) -> Choice:
        """Pairs of one victim and beam that overlap in one direction differ only by a factor, so
        one search serves them all."""
        none = np.zeros(len(terms), dtype=np.intp)
        if not self.has_sites or not len(terms):
            return Choice(none, none)
        up, down = terms.uplink_w > 0, terms.downlink_w > 0
        row_count = len(self.downlink.stray_gain)
        kind = ((terms.victim * row_count + terms.stray_row) * 2 + terms.follows_cn) * 2 + up
        shared = (up != down) & (terms.protection_ratio > 0)
        stand_in, every = np.zeros(kind.max() + 1, dtype=np.intp), np.arange(len(terms))
        stand_in[kind[shared]] = every[shared]
        searched_for = np.where(shared, stand_in[kind], every)
        searched = np.flatnonzero(searched_for == every)
        found = Choice(none, none.copy())
        slabs = self._slabs(terms.take(searched), every[: len(searched)], self._unbeaten)
        for rows, transmitters, ratios in slabs:
            choice = _worst_choice(ratios.i_over_allowed, transmitters, self._unbeaten)
            found.transmitter[searched[rows]], found.receiver[searched[rows]] = choice
        return Choice(found.transmitter[searched_for], found.receiver[searched_for])

    def _required_limits(self, terms: Terms) -> tuple[Floats, Floats]:
        """By term, the lowest and the highest required C/I over the victim's sites."""
        up, down = self.uplink, self.downlink
        ends = [0, -1]
        n_over_c = (up.noise_w / up.carrier_w) / up.wanted_gain[ends, None]
        n_over_c += (down.noise_w / down.carrier_w) / down.wanted_gain[ends, None]
        cn = np.minimum(1 / n_over_c, self.highest_cn)[:, terms.victim]
        lowest, highest = terms.protection_ratio * np.where(terms.follows_cn, cn, 1.0)
        return lowest, highest

    def _sum_sites(self, terms: Terms, *, margins_only: bool) -> Indices:
        """The receiver sites at which a sum of these terms can be worst.

        A sum is at most that of all its terms at their highest required C/I, and at least that of
        one term from each group at their lowest. Both are matrix products, and a site is kept if
        the first reaches the highest of the second. They are equal where objectives are met.
        """
        up, down, victim = self.uplink, self.downlink, terms.victim
        meeting = terms.at(np.flatnonzero(terms.downlink_w))
        has_one_row = len(run_starts(meeting.victim, meeting.stray_row)) == len(
            run_starts(meeting.victim)
        )
        if has_one_row or len(down.wanted_gain) == 1:
            return self._unbeaten
        is_used = np.zeros(len(down.stray_gain), dtype=bool)
        is_used[meeting.stray_row] = True
        ratio, runs = self._stray_over_wanted[is_used], _Runs.of(terms)
        starts = runs.groups[runs.networks]
        cell = to_rows(np.arange(len(starts)), starts, len(terms)) * len(ratio)
        cell += (np.cumsum(is_used) - 1).clip(0)[terms.stray_row]
        uplink = terms.uplink_w / (up.carrier_w[victim] * up.wanted_gain[0])
        downlink = terms.downlink_w / down.carrier_w[victim]
        is_first = np.zeros(len(terms))
        is_first[runs.groups] = 1

        def sums(weights: Floats) -> tuple[Floats, Floats]:
            """Of the single entries and then the totals: the uplink's part, and that by site."""
            by_row = np.bincount(cell, downlink * weights, len(starts) * len(ratio))
            parts = np.column_stack(
                [np.add.reduceat(uplink * weights, starts), by_row.reshape(len(starts), -1)]
            )
            parts = np.concatenate([parts, np.add.reduceat(parts, runs.victims)])
            return parts[:, 0], parts[:, 1:] @ ratio

        kept = np.zeros(ratio.shape[1], dtype=bool)
        kept[[0, -1]] = True

        def keep(highest: Floats, lowest: Floats, with_noise: bool) -> None:
            most_up, most = sums(highest)
            least_up, least = (most_up, most) if np.array_equal(highest, lowest) else sums(lowest)
            bounds = [(most_up - least_up, most, least)]
            if with_noise:
                count, own = len(runs.victims), victim[starts[runs.victims]]
                noise = (down.noise_w / down.carrier_w)[own, None] / down.wanted_gain
                bounds.append(
                    (bounds[0][0][-count:], most[-count:] + noise, least[-count:] + noise)
                )
            for slack, above, below in bounds:
                floor = np.maximum(below.max(axis=1) * (1 - _ROUNDING) - slack, _TINY)
                kept[:] |= (above >= floor[:, None]).any(axis=0)

        lowest, highest = self._required_limits(terms)
        keep(highest, lowest * is_first, False)
        if not margins_only:
            keep(np.ones(len(terms)), is_first, True)
        return np.flatnonzero(kept)

    def _sum_slabs(
        self, terms: Terms, *, margins_only: bool = False
    ) -> Iterator[tuple["_Runs", Indices, Indices, Ratios]]:
        """For each slab: its runs, the transmitters and receivers tried, and the terms there."""
        receivers = self._sum_sites(terms, margins_only=margins_only)
        for slab, transmitters, ratios in self._slabs(terms, run_starts(terms.victim), receivers):
            yield _Runs.of(terms.at(slab)), transmitters, receivers, ratios

    def of_sums(self, terms: Terms) -> WorstOfSums:
        """There is at least one term."""
        found: list[tuple[Indices | Floats, ...]] = []
        for runs, transmitters, receivers, ratios in self._sum_slabs(terms):
            single_firsts = runs.groups[runs.networks]
            firsts = single_firsts[runs.victims]
            single, total = runs.sums(ratios.i_over_allowed)
            of_single = _worst_choice(single, _of_rows(transmitters, single_firsts), receivers)
            of_total = _worst_choice(total, _of_rows(transmitters, firsts), receivers)
            # The first choice is the weakest uplink, with the highest I/C and N/C.
            single, total = runs.sums(ratios.i_over_c[:, 0])
            n_over_c = ratios.uplink_n_over_c[firsts, 0] + ratios.downlink_n_over_c[firsts, 0]
            highest = (each.max(axis=1) for each in (single, total, total + n_over_c))
            found.append((*of_single, *of_total, *highest))
        t1, r1, t2, r2, single, total, with_noise = map(np.concatenate, zip(*found, strict=True))
        return WorstOfSums(Worst(Choice(t1, r1), single), Worst(Choice(t2, r2), total), with_noise)

    def highest_sums(self, terms: Terms, known: Floats) -> Floats:
        """The highest I over allowed of any single entry and of any victim's total, or those that
        are `known` from elsewhere if they are higher.

        No sum exceeds that of its terms, each at its highest I/C and required C/I. So only victims
        whose bound is above the highest yet found are searched, the most promising first.
        """
        if not len(terms):
            return known
        _, required_ci = self._required_limits(terms)
        runs = _Runs.of(terms)
        single, total = runs.sums(self.highest_i_over_c(terms) * required_ci)
        bounds = np.array([reduced(np.maximum, single, runs.victims), total])
        if not self.has_sites:
            return np.maximum(known, bounds.max(axis=1))
        starts = runs.groups[runs.networks[runs.victims]]
        is_first = np.zeros(len(starts), dtype=bool)
        is_first[bounds.argmax(axis=1)] = True
        for is_next in is_first, ~is_first:
            if (is_open := is_next & (bounds > known[:, None]).any(axis=0)).any():
                chosen = terms.take(to_rows(is_open, starts, len(terms)))
                for slab_runs, _, _, ratios in self._sum_slabs(chosen, margins_only=True):
                    highest = [each.max() for each in slab_runs.sums(ratios.i_over_allowed)]
                    known = np.maximum(known, highest)
        return known


class _Runs(NamedTuple):
    """Where each group starts among the terms, each network among those, and each victim."""

    groups: Indices
    networks: Indices
    victims: Indices

    @classmethod
    def of(cls, terms: Terms) -> "_Runs":
        groups = run_starts(terms.victim, terms.group)
        networks = run_starts(terms.victim[groups], terms.network[groups])
        return cls(groups, networks, run_starts(terms.victim[groups[networks]]))

    def sums(self, values: Floats) -> tuple[Floats, Floats]:
        """By network and by victim. A sum takes the worst of each group at each site."""
        single = reduced(np.add, reduced(np.maximum, values, self.groups), self.networks)
        return single, reduced(np.add, single, self.victims)


def _of_rows(transmitters: Indices, rows: Indices) -> Indices:
    return transmitters if len(transmitters) == 1 else transmitters[rows]


def _worst_choice(i_over_allowed: Floats, transmitters: Indices, receivers: Indices) -> Choice:
    count, _, width = i_over_allowed.shape
    choice, site = np.divmod(i_over_allowed.reshape(count, -1).argmax(axis=1), width)
    if transmitters.shape[2] == 1 and len(transmitters) == 1:
        return Choice(transmitters[0, choice, 0], receivers[site])
    return Choice(transmitters[np.arange(count), choice, site], receivers[site])
