"""A network's groups and straps, and each link that they stand for."""

from collections.abc import Hashable, Sequence
from functools import cached_property
from math import log10
from typing import Any, NamedTuple, Self

import numpy as np

from coordination.project.fields import MAX_NAME_LENGTH
from coordination.project.groups import Group, GroupEmission, GroupStation, Strap
from coordination.project.layout import Layout, Places, shape_of
from coordination.project.links import FiledLinkNoise, Hop, Link
from coordination.units import Flags

PLAIN_LINK = Link()
"""Gives a filed link what no group states, such as the hop that it lacks."""


class _FiledHop(NamedTuple):
    group: Group
    centre_mhz: float
    emission: GroupEmission
    station: GroupStation

    def as_hop(self) -> Hop:
        return Hop(
            station=self.station.station,
            beam=self.group.beam,
            frequency_mhz=self.centre_mhz,
            assigned_band_mhz=self.group.assigned_band_mhz,
            power_dbw=self.emission.power_dbw,
            peak_density_excess_db=self.emission.peak_density_excess_db,
            polarisation=self.group.polarisation,
            group_id=self.group.name,
        )


def alternatives_of(group: Group, centre_mhz: float) -> str:
    if group.assignments_add and group.alternative_group:
        return f"{group.alternative_group} {centre_mhz:.10g}"
    return group.alternative_group


def joined_alternatives(*texts: str) -> str:
    return " / ".join(filter(None, texts))[:MAX_NAME_LENGTH]


def noise_of(strap: Strap, receiver: GroupStation) -> tuple[tuple[float, float], ...]:
    """γ and T; of more than two pairs, the two that Appendix 8 judges."""
    names = "", (receiver.filed_name or receiver.label or receiver.station).upper()
    rows = (row for row in strap.noise if row.station.upper() in names)
    pairs = tuple(dict.fromkeys((row.transmission_gain_db, row.temperature_k) for row in rows))
    if len(pairs) <= 2:
        return pairs
    return (
        min(pairs, key=lambda pair: pair[1]),
        max(pairs, key=lambda pair: pair[0] - 10 * log10(pair[1])),
    )


class Filing:
    """Links are known by their place in its layout."""

    def __init__(
        self, groups: Sequence[Group], straps: Sequence[Strap], layout: Layout | None = None
    ) -> None:
        self.groups, self.straps = tuple(groups), tuple(straps)
        self.layout = layout or Layout(self.groups, self.straps)

    def holds(self, groups: Sequence[Group], straps: Sequence[Strap]) -> bool:
        return (self.groups, self.straps) == (tuple(groups), tuple(straps))

    def changed(self, groups: Sequence[Group], straps: Sequence[Strap]) -> Self:
        """It shares the layout, if that still holds."""
        return type(self)(groups, straps, self.layout if self.is_like(groups, straps) else None)

    def is_like(self, groups: Sequence[Group], straps: Sequence[Strap]) -> bool:
        """Whether these give the same links under the same names, whatever their values."""
        pairs = zip((*self.groups, *self.straps), (*groups, *straps), strict=False)
        return (len(groups), len(straps)) == (len(self.groups), len(self.straps)) and all(
            old is new or shape_of(old) == shape_of(new)  # type: ignore[arg-type]
            for old, new in pairs
        )

    def differs_from(self, other: "Filing") -> Flags:
        """For each link, whether a like filing differs in its groups or its strap."""
        group, strap = (
            np.array([*(a is not b and a != b for a, b in zip(*both, strict=True)), False])
            for both in ((self.groups, other.groups), (self.straps, other.straps))
        )
        hop, routes = group[self.layout.hops.group], self.layout.routes
        return hop[routes.uplink] | hop[routes.downlink] | strap[routes.strap]

    @cached_property
    def beam_names(self) -> set[str]:
        return {group.beam for group in self.groups} - {""}

    @cached_property
    def station_names(self) -> set[str]:
        return {row.station for group in self.groups for row in group.stations} - {""}

    def _hop(self, place: int) -> _FiledHop:
        number = self.layout.hops.group.item(place)
        group = self.groups[number]
        rest, station = divmod(place - self.layout.first_hops[number], len(group.stations))
        assignment, emission = divmod(rest, len(group.emissions))
        return _FiledHop(
            group,
            group.assignments_mhz[assignment],
            group.emissions[emission],
            group.stations[station],
        )

    def link(self, place: int) -> Link:
        """`link_columns` gives the same for all links at once."""
        up, down, strap = (each.item(place) for each in self.layout.routes)
        hops = [self._hop(each) for each in (up, down) if each >= 0]
        groups = [hop.group for hop in hops]
        # The higher of two objectives asks for more protection.
        objective_db, allows = max(
            (
                (hop.emission.cn_objective_db, hop.group.objective_allows_for_interference)
                for hop in hops
                if hop.emission.cn_objective_db is not None
            ),
            default=(None, False),
        )
        noise = noise_of(self.straps[strap], hops[1].station) if strap >= 0 else ()
        return Link(
            name=self.layout.name(place),
            on_air=all(group.on_air for group in groups),
            path="bent_pipe" if strap >= 0 else groups[0].direction,
            emission=hops[0].emission.designator,
            uplink=hops[0].as_hop() if up >= 0 else PLAIN_LINK.uplink,
            downlink=hops[-1].as_hop() if down >= 0 else PLAIN_LINK.downlink,
            cn_objective_db=objective_db,
            objective_allows_for_interference=allows,
            alternative_group=joined_alternatives(
                *(alternatives_of(hop.group, hop.centre_mhz) for hop in hops)
            ),
            protection_date=max(group.protection_date for group in groups),
            # A feeder link is in the fixed-satellite service, whatever it feeds.
            service=groups[0 if groups[-1].service == "fixed" else -1].service,
            unfavourable_finding=any(group.unfavourable_finding for group in groups),
            filed_noise=tuple(
                FiledLinkNoise(transmission_gain_db=gain_db, temperature_k=noise_k)
                for gain_db, noise_k in noise
            ),
        )

    def places_in(self, new: "Filing") -> Places:
        """Where each link is after an edit of the groups or straps; −1 if it is gone."""
        if new.layout is self.layout:
            return np.arange(self.layout.count, dtype=np.int32)
        gone, base = -2, new.layout.first_hops[-1] + 2
        hop = np.full(self.layout.first_hops[-1] + 1, gone, dtype=np.int64)
        hop[-1] = -1
        numbers = _matched(*([group.name for group in each.groups] for each in (self, new)))
        for old, start, number in zip(self.groups, self.layout.first_hops, numbers, strict=False):
            if number >= 0:
                within = _hops_in(old, new.groups[number])
                moved = within + new.layout.first_hops[number]
                hop[start : start + len(within)] = np.where(within < 0, gone, moved)
        old_keys = hop[self.layout.routes.uplink] * base + hop[self.layout.routes.downlink]
        new_keys = new.layout.routes.uplink.astype(np.int64) * base + new.layout.routes.downlink
        _, were, are = np.intersect1d(old_keys, new_keys, return_indices=True)
        places = np.full(self.layout.count, -1, dtype=np.int32)
        places[were] = are
        return places


def _hops_in(old: Group, new: Group) -> Any:
    """For each hop of a group, its number within the edited group, or −1."""
    if old is new:
        return np.arange(len(old.assignments_mhz) * len(old.emissions) * len(old.stations))
    assignment, emission, station = np.meshgrid(
        _matched(old.assignments_mhz, new.assignments_mhz),
        _matched(old.emissions, new.emissions),
        _matched(old.stations, new.stations),
        indexing="ij",
    )
    numbers = (assignment * len(new.emissions) + emission) * len(new.stations) + station
    return np.where((assignment < 0) | (emission < 0) | (station < 0), -1, numbers).ravel()


def _matched(old: Sequence[Hashable], new: Sequence[Hashable]) -> list[int]:
    """Where each old row is now, or −1. If as many came as went, they were edited."""
    free: dict[Hashable, list[int]] = {}
    for place, row in enumerate(new):
        free.setdefault(row, []).append(place)
    places = [free[row].pop(0) if free.get(row) else -1 for row in old]
    if len(old) == len(new):
        others = iter(sorted(place for each in free.values() for place in each))
        places = [place if place >= 0 else next(others) for place in places]
    return places
