"""Which hops of a network each condition of an agreement covers. No link is visited one by one."""

from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from coordination.interference.arc import TOUCHING_MHZ
from coordination.interference.carriers import DIRECTIONS, Direction
from coordination.project import Agreement, Condition, Network, Project
from coordination.project.agreements import directions_of, holds_toward_everyone
from coordination.project.link_columns import HopColumns, LinkColumns, link_columns
from coordination.project.negotiation import agreement_in_force
from coordination.project.references import names_in
from coordination.units import LIGHT_SPEED_M_PER_S, Flags, Floats, Indices, from_db

SAME_SIZE_M = 5e-4
"""Sizes are agreed to the millimetre, and one that follows from a gain is never round."""


def dish_sizes_m(network: Network, station: Indices, frequency_mhz: Floats) -> Floats:
    """Of the stations at these places. One given by its gain has a size at each frequency."""
    typed_m, gain_dbi, efficiency = np.array(
        [
            (
                each.diameter_m if each.size_by == "diameter" else np.nan,
                each.peak_gain_dbi,
                each.efficiency,
            )
            for each in network.stations
        ]
        + [(np.nan, np.nan, np.nan)]
    )[station].T
    wavelength_m = LIGHT_SPEED_M_PER_S / (frequency_mhz * 1e6)
    from_gain_m = np.sqrt(from_db(gain_dbi) / efficiency) / np.pi * wavelength_m
    return np.where(np.isnan(typed_m), from_gain_m, typed_m)


class Scopes:
    """The conditions on one party, and the places among its links of the hops that they cover."""

    def __init__(self, agreement: Agreement, network: Network, links: LinkColumns) -> None:
        self.agreement, self.network, self.links = agreement, network, links
        self.conditions = {
            number: each
            for number, each in enumerate(agreement.conditions)
            if each.party == network.name
        }
        self._every = np.arange(len(links.on_air))
        self._highest: dict[tuple[str, Direction], tuple[Floats, Indices]] = {}

    def _hops(self, way: Direction) -> HopColumns:
        hops: HopColumns = getattr(self.links, way)
        return hops

    @cached_property
    def filed_sizes_m(self) -> dict[Direction, Floats]:
        return {
            way: dish_sizes_m(self.network, hops.station, hops.frequency_mhz)
            for way in DIRECTIONS
            for hops in [self._hops(way)]
        }

    @cached_property
    def _uplink_sizes_m(self) -> Floats:
        """The other conditions go by the size that a transmitting dish has agreed to take."""
        least_m, _ = self.highest("transmitting_dish", "uplink", "diameter_m")
        return np.fmax(self.filed_sizes_m["uplink"], least_m)

    @cached_property
    def _link_places(self) -> dict[str, int]:
        """A filing finds its links' names by itself."""
        names = self.links.names
        return {name: place for place, name in enumerate(names)} if isinstance(names, list) else {}

    def _named(self, names: Sequence[str]) -> Indices:
        if known := self._link_places:
            places = [known[name] for name in names if name in known]
        else:
            places = [self.links.names.index(name) for name in names if name in self.links.names]
        return np.array(places, dtype=np.intp)

    def covered(self, condition: Condition, way: Direction) -> Indices:
        if way not in directions_of(condition):
            return self._every[:0]
        hops = self._hops(way)
        rows = self._named(condition.links) if condition.links else self._every
        for names, parts, place in (
            (condition.beams, self.network.beams, hops.beam),
            (condition.stations, self.network.stations, hops.station),
        ):
            if wanted := set(names):
                is_named = np.array([*(name in wanted for name in names_in(parts)), False])
                rows = rows[is_named[place[rows]]]
        rows = rows[hops.present[rows]]
        if (condition.low_mhz, condition.high_mhz) != (None, None):
            rows = rows[self._in_band(condition, hops, rows)]
        smallest_m, largest_m = condition.smallest_dish_m, condition.largest_dish_m
        if (smallest_m, largest_m) != (None, None):
            is_as_filed = way == "downlink" or condition.kind == "transmitting_dish"
            size_m = (self.filed_sizes_m[way] if is_as_filed else self._uplink_sizes_m)[rows]
            largest_m = np.inf if largest_m is None else largest_m
            rows = rows[
                (size_m > (smallest_m or 0) - SAME_SIZE_M) & (size_m < largest_m + SAME_SIZE_M)
            ]
        return rows

    def _in_band(self, condition: Condition, hops: HopColumns, rows: Indices) -> Flags:
        half_mhz = np.fmax(self.links.bandwidth_mhz[rows], hops.assigned_band_mhz[rows]) / 2
        # A limit takes a carrier that reaches into the band; an easing, one that lies inside it.
        reach_mhz = (half_mhz - TOUCHING_MHZ) * (1 if holds_toward_everyone(condition) else -1)
        centre_mhz = hops.frequency_mhz[rows]
        high_mhz = np.inf if condition.high_mhz is None else condition.high_mhz
        return (centre_mhz + reach_mhz > (condition.low_mhz or 0)) & (
            centre_mhz - reach_mhz < high_mhz
        )

    def _of_kind(self, kind: str) -> Iterator[tuple[int, Condition]]:
        """An isolation goes by the polarisations that it is between."""
        for number, each in self.conditions.items():
            if kind == (each.polarisations if each.kind == "isolation" else each.kind):
                yield number, each

    def highest(
        self, kind: str, way: Direction, field: str, sign: int = 1
    ) -> tuple[Floats, Indices]:
        """For each link, the highest value of the conditions of a kind, or with a sign of −1 the
        lowest, and the place of that condition; NaN and −1 where none covers the hop."""
        if known := self._highest.get((kind, way)):
            return known
        best, holder = np.full(len(self._every), -np.inf), np.full(len(self._every), -1)
        for number, each in self._of_kind(kind):
            rows, value = self.covered(each, way), sign * getattr(each, field)
            rows = rows[best[rows] < value]
            best[rows], holder[rows] = value, number
        self._highest[kind, way] = np.where(holder < 0, np.nan, sign * best), holder
        return self._highest[kind, way]

    @cached_property
    def is_used(self) -> Flags:
        flags = np.ones(len(self._every), dtype=bool)
        for _, each in self._of_kind("not_used"):
            for way in DIRECTIONS:
                flags[self.covered(each, way)] = False
        return flags

    @cached_property
    def empty(self) -> list[Condition]:
        """Those that cover no link which is on the air."""
        return [
            each
            for each in self.conditions.values()
            if not any(self.links.on_air[self.covered(each, way)].any() for way in DIRECTIONS)
        ]

    @cached_property
    def unknown_names(self) -> list[str]:
        known: dict[str, Container[str]] = {
            "beams": set(names_in(self.network.beams)),
            "stations": set(names_in(self.network.stations)),
            "links": self._link_places or self.links.names,
        }
        unknown = (
            name
            for each in self.conditions.values()
            for scope, names in known.items()
            for name in getattr(each, scope)
            if name not in names
        )
        return list(dict.fromkeys(unknown))


def agreement_of(project: Project, network: Network) -> Agreement | None:
    """The one in force, if the network is a party to it."""
    found = agreement_in_force(project)
    return found if found and network.name in (found.network, found.neighbour) else None


def links_in_use(project: Project, network: Network) -> LinkColumns:
    """`link_columns`, with the links that it has agreed not to use off the air."""
    if (resolved := project._memory.resolved) is not None:
        resolved[network.name, "bands", None] = network
    links = link_columns(network)
    if agreement := agreement_of(project, network):
        return replace(links, on_air=links.on_air & Scopes(agreement, network, links).is_used)
    return links
