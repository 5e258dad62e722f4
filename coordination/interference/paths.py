"""Victims in batches, with the pairs that overlap and the powers that reach their receivers.

A batch holds victims of one class: their stations may stand at the same sites under the same
beams, so the geometry is worked once for all of them. Stations at fixed sites form one class.
"""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from coordination.antennas.beams import GroundBeam
from coordination.errors import InputError
from coordination.geometry.ellipsoid import Sites
from coordination.geometry.orbit import Orbit
from coordination.interference.carrier_table import Carriers, Legs, classes_of
from coordination.interference.carriers import DIRECTIONS, Direction, Terminal
from coordination.interference.coupling import (
    beam_factor,
    side_lobe_rows,
    stated_stray_couplings,
    stated_wanted_couplings,
    wanted_sites,
)
from coordination.interference.overlap import (
    meets_any,
    network_among,
    overlap_mhz,
    overlapping_pairs,
)
from coordination.interference.search import adds_sites
from coordination.progress import Progress
from coordination.units import Floats, Indices, from_db

# Victims times interferers: in a stretch of the band, and in one batch, which should fit the cache.
_STRETCH_CELLS = 4_000_000
_FEWEST_IN_A_STRETCH = 256
_BATCH_CELLS = 131_072


@dataclass(frozen=True, eq=False)
class Paths:
    """One direction of a batch. With the victim's station at site s,

        C = carrier_w[victim] · wanted_gain[s]
        I = interferer_w[pair] · stray_gain[stray_row[pair], s]

    On an uplink I does not depend on s, and each interfering station is at its worst site.
    """

    sites: Sites | None
    """Weakest first; None if each station is at its stated site."""
    wanted_gain: Floats
    carrier_w: Floats
    noise_w: Floats
    overlap_mhz: Floats
    interferer_w: Floats
    """The interferer's whole power; zero where the bands do not overlap."""
    stray_row: Indices
    stray_gain: Floats


@dataclass(frozen=True, eq=False)
class Batch:
    """Pairs run by victim, and for each victim in the order given to `batches`."""

    victims: Carriers
    victim_rows: Indices
    """Where `victims` stand among all the victims."""
    interferers: Carriers
    interferer_rows: Indices
    victim: Indices
    """For each pair, its place in `victims`."""
    interferer: Indices
    paths: dict[Direction, Paths]
    """Of the directions that these victims have."""

    @cached_property
    def ours(self) -> Carriers:
        """The victim of each pair."""
        return self.victims.at(self.victim)

    @cached_property
    def theirs(self) -> Carriers:
        return self.interferers.at(self.interferer)


def relative_beam(terminal: Terminal) -> GroundBeam:
    return terminal.beam.as_relative[0]


def _beam_gain(legs: Legs) -> Floats:
    return from_db(legs.by_terminal(lambda each: each.beam.as_relative[1], 0.0, float))


def _class_of(terminal: Terminal) -> Hashable:
    return terminal.area and (terminal.area, terminal.place.height_m, relative_beam(terminal))


def batches(
    victims: Carriers, interferers: Carriers, order: Indices, progress: Progress
) -> Iterator[Batch]:
    """Every victim once. `order` is the order in which its pairs name the interferers."""
    if not len(victims):
        return
    own_network = network_among(victims, interferers)
    _, of_class = classes_of(*(victims.leg(way).numbered_by(_class_of)[1] for way in DIRECTIONS))
    by_band = np.lexsort((victims.uplink.low_mhz, victims.downlink.low_mhz, of_class))
    size = max(_STRETCH_CELLS // (len(interferers) + 1), _FEWEST_IN_A_STRETCH)
    done = 0
    for members in np.split(by_band, np.flatnonzero(np.diff(of_class[by_band])) + 1):
        for start in range(0, len(members), size):
            rows = members[start : start + size]
            ours = victims.take(rows)
            is_near = meets_any(interferers, ours)
            if np.ptp(own_network[rows]) == 0:
                is_near &= interferers.network != own_network[rows[0]]
            near = order[is_near[order]]
            stretch = _Stretch(ours, rows, interferers.take(near), near)
            for batch in stretch.batches(own_network[rows]):
                progress(done / len(victims))
                done += len(batch.victims)
                yield batch


class WorstCouplings:
    """Between stations, each at its worst site, and beams of other networks; each worked once."""

    def __init__(
        self, stations: Legs, beams: Legs, beam_of: Callable[[Terminal], GroundBeam] = relative_beam
    ) -> None:
        self._terminals, self._station = stations.in_use
        self._beams, self._beam = beams.numbered_by(beam_of)
        # The last row and column stay zero, for carriers that lack this direction.
        self._table = np.zeros((len(self._terminals) + 1, len(self._beams) + 1))
        fixed = [number for number, each in enumerate(self._terminals) if each.area is None]
        self._table[:-1, :-1] = np.nan
        self._table[fixed, :-1] = stated_stray_couplings(
            [self._terminals[number] for number in fixed], self._beams
        )

    def between(self, station_rows: Indices, beam_rows: Indices) -> Floats:
        cell = self._station[station_rows] % len(self._table) * self._table.shape[1]
        cell += self._beam[beam_rows] % self._table.shape[1]
        table = self._table.reshape(-1)
        couplings = table[cell]
        if not (missing := np.isnan(couplings)).any():
            return couplings
        alike: dict[tuple[int, Hashable], list[int]] = {}
        for each in np.flatnonzero(np.bincount(cell[missing])).tolist():
            station, beam = divmod(each, self._table.shape[1])
            terminal = self._terminals[station]
            key = beam, (terminal.area, terminal.place.height_m, terminal.beam)
            alike.setdefault(key, []).append(station)
        for (beam, _), stations in alike.items():
            terminals, other = [self._terminals[each] for each in stations], self._beams[beam]
            sites, _ = wanted_sites(terminals[0], [other])
            levels, row, rows = side_lobe_rows(terminals, sites, other.orbit)
            rows *= beam_factor(terminals[0].memory, other, sites, "highest")
            self._table[stations, beam] = levels * rows.max(axis=1)[row]
        return table[cell]


class _Stretch:
    """Victims of one class that lie near in frequency, with the carriers that overlap any."""

    def __init__(self, ours: Carriers, rows: Indices, theirs: Carriers, near: Indices) -> None:
        self._ours, self._rows, self._theirs, self._near = ours, rows, theirs, near
        self._first = {way: used[0] for way in DIRECTIONS if (used := ours.leg(way).in_use[0])}
        self._their_beams, self._their_beam = theirs.downlink.numbered_by(relative_beam)
        self._carrier_w = {way: self._wanted_w(way) for way in self._first}
        self._couplings: dict[Direction, WorstCouplings] = {}

    def _wanted_w(self, way: Direction) -> Floats:
        legs = self._ours.leg(way)
        terminals, place = legs.in_use
        if terminals[0].area is None:
            couplings = stated_wanted_couplings(terminals)[place]
            self._refuse_hidden(way, np.flatnonzero(couplings <= 0))
            return legs.strength_w_km2 * couplings
        station_dbi = legs.by_terminal(lambda each: each.wanted_station_gain_dbi, 0.0, float)
        return legs.strength_w_km2 * from_db(station_dbi) * _beam_gain(legs)

    def _refuse_hidden(self, way: Direction, rows: Indices) -> None:
        for row in rows[:1].tolist():
            legs = self._ours.leg(way)
            raise InputError(
                f"{self._ours.label(row)}: the satellite is below the horizon of the station "
                f"“{legs.terminals[legs.terminal[row]].station_name}”."
            )

    def batches(self, own_network: Indices) -> Iterator[Batch]:
        count = len(self._ours)
        size = max(_BATCH_CELLS // (len(self._theirs) + 1), 1)
        for start in range(0, count, size):
            rows = np.arange(start, min(start + size, count))
            victim, interferer = overlapping_pairs(
                self._ours.at(rows), self._theirs, own_network[rows]
            )
            for chosen, finer in self._by_sites(rows, victim, interferer):
                if len(chosen) == len(rows):
                    yield self._batch(rows, victim, interferer, finer)
                else:
                    kept = np.isin(victim, chosen)
                    renumbered = np.searchsorted(chosen, victim[kept])
                    yield self._batch(rows[chosen], renumbered, interferer[kept], finer)

    def _by_sites(
        self, rows: Indices, victim: Indices, interferer: Indices
    ) -> Iterator[tuple[Indices, list[GroundBeam]]]:
        """A victim's receiver is searched more finely about the narrow beams that it meets, and
        about no others: its rows then depend on its own interferers alone."""
        area = self._first["downlink"].area if "downlink" in self._first else None
        beams = self._their_beams if area else []
        finer = [number for number, beam in enumerate(beams) if area and adds_sites(beam, area)]
        if not finer:
            yield np.arange(len(rows)), []
            return
        ours, theirs = self._ours.downlink.at(rows[victim]), self._theirs.downlink.at(interferer)
        meeting = overlap_mhz(ours, theirs) > 0
        meets = np.zeros((len(rows), len(beams)), dtype=bool)
        meets[victim[meeting], self._their_beam[interferer[meeting]]] = True
        kinds, kind = np.unique(meets[:, finer], axis=0, return_inverse=True)
        for number, flags in enumerate(kinds):
            met = [beams[finer[each]] for each in np.flatnonzero(flags)]
            yield np.flatnonzero(kind.reshape(-1) == number), met

    def _batch(
        self, rows: Indices, victim: Indices, interferer: Indices, finer: list[GroundBeam]
    ) -> Batch:
        paths = {
            way: self._paths(way, rows, rows[victim], interferer, finer) for way in self._first
        }
        victims = self._ours if len(rows) == len(self._ours) else self._ours.take(rows)
        return Batch(victims, self._rows[rows], self._theirs, self._near, victim, interferer, paths)

    def _paths(
        self,
        way: Direction,
        rows: Indices,
        victim: Indices,
        interferer: Indices,
        finer: list[GroundBeam],
    ) -> Paths:
        ours, theirs, first = self._ours.leg(way), self._theirs.leg(way), self._first[way]
        sites, wanted_gain = None, np.ones(1)
        if first.area is not None:
            sites, wanted_gain = wanted_sites(first, finer if way == "downlink" else [])
            self._refuse_hidden(way, rows[: int(wanted_gain[0] <= 0)])
        overlap = overlap_mhz(ours.at(victim), theirs.at(interferer))
        meeting = slice(None) if overlap.all() else np.flatnonzero(overlap)
        victim, interferer = victim[meeting], interferer[meeting]
        stray_row, stray_gain = np.zeros(len(overlap), dtype=np.intp), np.ones((1, 1))
        if way == "uplink":
            couplings = self._worst(way, theirs, ours).between(interferer, victim)
            couplings *= self._beam_gains[way][victim]
        elif sites is None:
            couplings = self._worst(way, ours, theirs).between(victim, interferer)
            couplings *= self._beam_gains[way][interferer]
        else:
            couplings, stray_row[meeting], stray_gain = self._by_site(sites, victim, interferer)
            couplings *= self._beam_gains[way][interferer]
        interferer_w = np.zeros(len(overlap))
        interferer_w[meeting] = theirs.strength_w_km2[interferer] * couplings
        carrier_w, noise_w = self._carrier_w[way][rows], ours.noise_w[rows]
        return Paths(
            sites, wanted_gain, carrier_w, noise_w, overlap, interferer_w, stray_row, stray_gain
        )

    @cached_property
    def _beam_gains(self) -> dict[Direction, Floats]:
        """Of the beams on the interfering paths: the victim's up, the interferer's down."""
        return {
            "uplink": _beam_gain(self._ours.uplink),
            "downlink": _beam_gain(self._theirs.downlink),
        }

    def _worst(self, way: Direction, stations: Legs, beams: Legs) -> WorstCouplings:
        if way not in self._couplings:
            self._couplings[way] = WorstCouplings(stations, beams)
        return self._couplings[way]

    def _by_site(
        self, sites: Sites, victim: Indices, interferer: Indices
    ) -> tuple[Floats, Indices, Floats]:
        """For each pair a level and a row, and those rows over the receiver's sites."""
        terminals, station = self._ours.downlink.in_use
        station, beam = station[victim], self._their_beam[interferer]
        is_met = np.zeros((len(self._their_beams), len(terminals)), dtype=bool)
        is_met[beam, station] = True
        levels, row_of = np.zeros(is_met.shape), np.zeros(is_met.shape, dtype=np.intp)
        by_orbit: dict[Orbit, list[int]] = {}
        for number in np.flatnonzero(is_met.any(axis=1)).tolist():
            by_orbit.setdefault(self._their_beams[number].orbit, []).append(number)
        rows, count = [], 0
        for orbit, numbers in by_orbit.items():
            met = np.flatnonzero(is_met[numbers].any(axis=0))
            level, row, lobes = side_lobe_rows([terminals[n] for n in met.tolist()], sites, orbit)
            for number in numbers:
                levels[number, met], row_of[number, met] = level, row + count
                other = self._their_beams[number]
                rows.append(lobes * beam_factor(terminals[0].memory, other, sites, "highest"))
                count += len(lobes)
        stray_gain = np.concatenate(rows) if rows else np.zeros((1, len(sites)))
        return levels[beam, station], row_of[beam, station], stray_gain
