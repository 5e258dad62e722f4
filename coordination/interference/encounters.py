"""Walks victims against interferers in blocks that fit the cache, with the geometry done.

Victims at fixed sites go many at a time. A victim with a service area goes alone, and its
receiver's possible sites take the place of the many.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from coordination.errors import InputError
from coordination.geometry.ellipsoid import Sites
from coordination.interference.carriers import (
    DIRECTIONS,
    Carrier,
    CarrierArrays,
    Direction,
    Leg,
    LegArrays,
    site_at,
)
from coordination.interference.coupling import (
    stated_stray_couplings,
    stated_wanted_couplings,
    stray_coupling,
    wanted_coupling,
)
from coordination.interference.criteria import overlap_mhz
from coordination.interference.search import search_sites
from coordination.progress import Progress
from coordination.units import Flags, Floats, Indices

MAX_PAIRS = 50_000_000
_BLOCK_CELLS = 32_768
_BATCH_CELLS = 4_000_000


@dataclass(frozen=True, eq=False)
class Block:
    """Some of a batch's victims against the carriers of some whole networks."""

    rows: slice
    victims: CarrierArrays
    interferers: CarrierArrays
    overlaps_mhz: tuple[Floats, Floats]
    """Up and down, by victim and interferer; zero within one network."""
    uplink_w: Floats
    """The whole power received from the interferer's worst site, by victim and interferer."""
    downlink_w: Floats
    """The whole power received, by victim, receiver site and interferer."""


def run_starts(keys: Indices) -> Indices:
    """Where each run of equal keys begins."""
    return np.flatnonzero(np.diff(keys, prepend=-1))


def _numbered(keys: Sequence[Any]) -> tuple[list[int], Indices]:
    """The first position of each distinct key, and each key's number; −1 for None."""
    numbers: dict[Any, int] = {None: -1}
    firsts: list[int] = []
    for position, key in enumerate(keys):
        if key not in numbers:
            numbers[key] = len(firsts)
            firsts.append(position)
    return firsts, np.array([numbers[key] for key in keys], dtype=np.intp)


def _legs(carriers: Sequence[Carrier], chosen: Indices, direction: Direction) -> list[Any]:
    return [carriers[index].leg(direction) for index in chosen.tolist()]


def _in_any_band(bands: LegArrays, others: LegArrays) -> Flags:
    """Whether each of `bands` overlaps one of `others`."""
    order = np.argsort(others.low_mhz)
    reach_mhz = np.append(-np.inf, np.maximum.accumulate(others.high_mhz[order]))
    reaches = reach_mhz[np.searchsorted(others.low_mhz[order], bands.high_mhz)] > bands.low_mhz
    flags: Flags = bands.present & reaches
    return flags


class _CouplingTable:
    """Between stations at their worst sites and other networks' beams, each pair worked once."""

    def __init__(self, stations: Sequence[Leg | None], beams: Sequence[Leg | None]) -> None:
        firsts, self.beam_numbers = _numbered([leg and leg.beam for leg in beams])
        others = [leg.beam for first in firsts if (leg := beams[first])]
        firsts, self.station_numbers = _numbered(
            [
                leg and (leg.place, leg.area, leg.antenna, leg.pointing_error_deg, leg.beam.orbit)
                for leg in stations
            ]
        )
        legs = [leg for first in firsts if (leg := stations[first])]
        # The last row and column stay zero, for carriers that lack this direction.
        self.values = np.zeros((len(legs) + 1, len(others) + 1))
        fixed = [number for number, leg in enumerate(legs) if leg.area is None]
        self.values[fixed, :-1] = stated_stray_couplings([legs[n] for n in fixed], others)
        for number, leg in enumerate(legs):
            if leg.area is not None:
                self.values[number, :-1] = [
                    stray_coupling(leg, search_sites(leg, [beam]), beam).max() for beam in others
                ]


class Batch:
    """Victims that go together, with their wanted powers by victim and site."""

    def __init__(self, encounters: "Encounters", chosen: Indices) -> None:
        self._carriers = encounters.victims
        self._others = encounters.interferers
        self.victims = encounters.victim_arrays[chosen]
        everyone = encounters.interferer_arrays
        near = {way: _in_any_band(everyone.leg(way), self.victims.leg(way)) for way in DIRECTIONS}
        relevant = near["uplink"] | near["downlink"]
        if np.ptp(self.victims.network) == 0:
            relevant &= everyone.network != self.victims.network[0]
        self.interferers = everyone[relevant]
        self._own = {way: _legs(self._carriers, chosen, way) for way in DIRECTIONS}
        self._theirs = {
            way: [
                leg if is_near else None
                for leg, is_near in zip(
                    _legs(self._others, self.interferers.index, way),
                    near[way][relevant].tolist(),
                    strict=True,
                )
            ]
            for way in DIRECTIONS
        }
        self.roams = self._carriers[chosen[0]].roams
        self.sites: dict[Direction, Sites] = {}
        """The sites tried for a victim that goes alone; empty at stated sites."""
        self.uplink_w = self._wanted_w("uplink")
        self.downlink_w = self._wanted_w("downlink")

    def _wanted_w(self, direction: Direction) -> Floats:
        """Infinite for a direction that the victim lacks, so that nothing there can harm it."""
        legs, arrays = self._own[direction], self.victims.leg(direction)
        if self.roams and (leg := legs[0]):
            others = self._theirs[direction] if direction == "downlink" else []
            sites = self.sites[direction] = search_sites(leg, (o.beam for o in others if o))
            wanted_w = arrays.strength_w_km2[:, None] * wanted_coupling(leg, sites)
        else:
            wanted_w = np.full((len(legs), 1), np.inf)
            couplings = stated_wanted_couplings([leg for leg in legs if leg])
            wanted_w[arrays.present, 0] = arrays.strength_w_km2[arrays.present] * couplings
        for row in np.flatnonzero(wanted_w.min(axis=1) <= 0):
            raise InputError(
                f"{self._carriers[self.victims.index[row]].label}: the satellite is below "
                f"the horizon of the station “{legs[row].station_name}”."
            )
        return wanted_w

    def stated_uplink_w(self) -> Floats:
        """By victim, with the transmitter at its stated site."""
        if "uplink" not in self.sites:
            return self.uplink_w[:, 0]
        leg = self._own["uplink"][0]
        return self.victims.uplink.strength_w_km2 * wanted_coupling(leg, site_at(leg.place))

    def blocks(self) -> Iterator[Block]:
        if not len(self.interferers):
            return
        up = _CouplingTable(self._theirs["uplink"], self._own["uplink"])
        down = (
            None if self.roams else _CouplingTable(self._own["downlink"], self._theirs["downlink"])
        )
        site_count = self.downlink_w.shape[1]
        for columns in self._whole_networks(max(1, _BLOCK_CELLS // site_count)):
            interferers = self.interferers[columns]
            by_beam_w = up.values[up.station_numbers[columns]].T * interferers.uplink.strength_w_km2
            by_beam_w = np.ascontiguousarray(by_beam_w)
            height = max(1, _BLOCK_CELLS // len(interferers))
            for start in range(0, len(self.victims), height):
                rows = slice(start, start + height)
                if down is None:
                    couplings = self._roaming_couplings(self._theirs["downlink"][columns])
                else:
                    by_station = down.values[down.station_numbers[rows]]
                    couplings = by_station.take(down.beam_numbers[columns], axis=1)[:, None]
                couplings *= interferers.downlink.strength_w_km2
                victims = self.victims[rows]
                overlaps = _overlaps_mhz(victims, interferers)
                uplink_w = by_beam_w[up.beam_numbers[rows]]
                yield Block(rows, victims, interferers, overlaps, uplink_w, couplings)

    def _roaming_couplings(self, theirs: Sequence[Leg | None]) -> Floats:
        couplings = np.zeros((len(theirs), self.downlink_w.shape[1]))
        for row, leg in enumerate(theirs):
            if leg:
                couplings[row] = stray_coupling(
                    self._own["downlink"][0], self.sites["downlink"], leg.beam
                )
        return couplings.T[None]

    def _whole_networks(self, width: int) -> Iterator[slice]:
        count, start = len(self.interferers), 0
        for end in [*run_starts(self.interferers.network)[1:].tolist(), count]:
            if end - start >= width or end == count:
                yield slice(start, end)
                start = end


def _overlaps_mhz(victims: CarrierArrays, interferers: CarrierArrays) -> tuple[Floats, Floats]:
    up, down = (overlap_mhz(victims.leg(way), interferers.leg(way)) for way in DIRECTIONS)
    first, last = interferers.network[[0, -1]]
    if ((first <= victims.network) & (victims.network <= last)).any():
        same = victims.network[:, None] == interferers.network
        up[same] = down[same] = 0
    return up, down


class Encounters:
    """Every victim against every interferer of another network."""

    def __init__(self, victims: Sequence[Carrier], interferers: Sequence[Carrier]) -> None:
        if len(victims) * len(interferers) > MAX_PAIRS:
            raise InputError(
                f"{len(victims):,} victims and {len(interferers):,} interferers make more than "
                f"the limit of {MAX_PAIRS:,} pairs. Study one network at a time."
            )
        self.victims, self.interferers = victims, interferers
        self.networks = list(dict.fromkeys(each.network for each in (*interferers, *victims)))
        numbers = {name: number for number, name in enumerate(self.networks)}
        self.victim_arrays = CarrierArrays(victims, numbers)
        unsorted = CarrierArrays(interferers, numbers)
        # Sums run over neighbouring columns, so a network and a group each stand together.
        self.interferer_arrays = unsorted[np.lexsort((unsorted.group, unsorted.network))]

    def batches(self, progress: Progress) -> Iterator[Batch]:
        roams = np.array([victim.roams for victim in self.victims], dtype=bool)
        fixed, size = np.flatnonzero(~roams), _BATCH_CELLS // (len(self.interferers) + 1) + 1
        groups = [fixed[start : start + size] for start in range(0, len(fixed), size)]
        groups += list(np.flatnonzero(roams)[:, None])
        for done, chosen in enumerate(groups):
            progress(done / len(groups))
            yield Batch(self, chosen)
