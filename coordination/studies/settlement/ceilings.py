"""Which hops share a ceiling, and the condition that states it."""

from typing import Any

import numpy as np

from coordination.interference.carrier_table import Carriers, Legs, classes_of
from coordination.interference.carriers import DIRECTIONS, Direction
from coordination.project import Condition, Project
from coordination.project.fields import MAX_NAME_LENGTH
from coordination.project.negotiation import agreement_in_force
from coordination.results.bands import BAND_NAMES, band_of
from coordination.scene.conditions import CEILINGS, densities_db
from coordination.units import Indices


class Ceilings:
    """Hop n is the uplink of link n of `parties`, and the downlinks follow."""

    def __init__(self, project: Project, parties: Carriers, *, by_beam: bool) -> None:
        self._project, self._parties, self.by_beam = project, parties, by_beam
        legs = [parties.leg(way) for way in DIRECTIONS]
        self.density_db = np.concatenate(list(map(densities_db, legs, DIRECTIONS)))
        self.party = np.tile(parties.network, 2)
        present = np.flatnonzero(np.concatenate([each.present for each in legs]))
        self._band = np.concatenate([self._bands(each) for each in legs]) if by_beam else None
        keys = [self.party, np.repeat([0, 1], len(parties))]
        if self._band is None:
            keys.append(np.arange(len(self.party)))
        else:
            beams = (each.numbered_by(lambda one: one.beam_name)[1] for each in legs)
            keys += [np.concatenate(list(beams)), self._band, self._dishes()]
        firsts, number = classes_of(*(each[present] for each in keys))
        self.first_hop = present[firsts]
        self.of_hop = np.full(len(self.party), -1)
        self.of_hop[present] = number

    def _bands(self, legs: Legs) -> Indices:
        """By whole stretches of spectrum, so that no carrier reaches into another band's scope."""
        band = np.zeros(len(legs.terminal), dtype=np.intp)
        for number in range(len(self._parties.networks)):
            rows = np.flatnonzero((self._parties.network == number) & legs.present)
            if len(rows):
                low_mhz, high_mhz = np.array(legs.take(rows).bands()).T
                stretch = np.searchsorted(low_mhz, legs.low_mhz[rows], side="right") - 1
                band[rows] = band_of((low_mhz + high_mhz) / 2)[stretch]
        return band

    def _dishes(self) -> Indices:
        parties, dish = self._parties, np.zeros(len(self.party), dtype=np.intp)
        names, station = parties.uplink.numbered_by(lambda each: each.station_name)
        for number, party in enumerate(parties.networks):
            sizes = {
                each.name: each.diameter_m if each.size_by == "diameter" else -each.peak_gain_dbi
                for each in self._project.network(party).stations
            }
            rows = np.flatnonzero(parties.network == number)
            size = np.array([*(sizes.get(name, 0.0) for name in names), 0.0])
            dish[rows] = np.unique(size, return_inverse=True)[1][station[rows]]
        return dish

    def place(self, hop: int) -> tuple[Direction, int]:
        """Its direction, and its link's row."""
        way, row = divmod(int(hop), len(self._parties))
        return DIRECTIONS[way], row

    def described(self, ceiling: int) -> tuple[str, dict[str, Any]]:
        """What it covers, in a few words and as the scope of a condition."""
        way, row = self.place(self.first_hop[ceiling])
        party, link = self._parties.key(row)
        if self._band is None:
            return link, {"links": (link,)}
        legs = self._parties.leg(way)
        rows = np.flatnonzero(self.of_hop == ceiling) % len(self._parties)
        beam = legs.terminals[legs.terminal[row]].beam_name
        words = f"{beam}, {BAND_NAMES[self._band[self.first_hop[ceiling]]]}"
        scope: dict[str, Any] = {
            "beams": (beam,),
            "low_mhz": round(legs.low_mhz[rows].min().item(), 9),
            "high_mhz": round(legs.high_mhz[rows].max().item(), 9),
        }
        if way == "downlink":
            return words, scope
        used = (legs.terminals[each] for each in np.unique(legs.terminal[rows]))
        names = tuple(dict.fromkeys(each.station_name for each in used))
        if diameter_m := self._exact_diameter_m(party, names[0]):
            sizes = {"smallest_dish_m": diameter_m, "largest_dish_m": diameter_m}
            return f"{words}, {diameter_m:g} m", scope | sizes
        return f"{words}, {names[0]}{' and like' * (len(names) > 1)}", scope | {"stations": names}

    def _exact_diameter_m(self, party: str, station: str) -> float | None:
        """None unless a size picks out the same dishes as their names."""
        stations, agreement = (
            self._project.network(party).stations,
            agreement_in_force(self._project),
        )
        if any(
            each.size_by != "diameter" or each.diameter_m != round(each.diameter_m, 3)
            for each in stations
        ):
            return None
        if agreement and any(each.kind == "transmitting_dish" for each in agreement.conditions):
            return None
        return next(each.diameter_m for each in stations if each.name == station)

    def condition(self, ceiling: int, density_db: float) -> Condition:
        way, row = self.place(self.first_hop[ceiling])
        party, (words, scope) = self._parties.key(row)[0], self.described(ceiling)
        kind, field = CEILINGS[way]
        name = f"{party} {way.removesuffix('link')}: {words}"[:MAX_NAME_LENGTH].strip()
        return Condition(name=name, kind=kind, party=party, **{field: density_db}, **scope)  # type: ignore[arg-type]
