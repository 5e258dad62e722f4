"""Lays an agreement's conditions over a party's carriers. What was filed is left as it is."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from coordination.antennas.envelope import Envelope
from coordination.interference.agreed import Agreed, Stance
from coordination.interference.carrier_table import Carriers, Legs, classes_of, objects
from coordination.interference.carriers import DIRECTIONS, Direction
from coordination.project import Station
from coordination.project.agreements import condition_sentence, holds_toward_everyone
from coordination.scene.scopes import SAME_SIZE_M, Scopes
from coordination.units import Floats, Indices, to_db

AntennaOf = Callable[[Station, float], Envelope]
"""From a station and a frequency."""

CEILINGS: dict[Direction, tuple[str, str]] = {
    "uplink": ("uplink_density", "power_density_dbw_hz"),
    "downlink": ("downlink_density", "eirp_density_dbw_hz"),
}
"""The kind of condition, and the field that holds its value."""
_ROUNDING_DB = 1e-9


def densities_db(legs: Legs, way: Direction) -> Floats:
    """What a ceiling limits, in dB(W/Hz): into the antenna up, e.i.r.p. at the beam's peak down."""
    density_db = legs.power_dbw - to_db(legs.equivalent_mhz * 1e6)
    if way == "downlink":
        density_db += legs.by_terminal(lambda each: each.beam.peak_dbi, 0.0, float)
    return density_db


def resized(station: Station, present_m: float, diameter_m: float) -> Station:
    if station.size_by == "diameter":
        return station.model_copy(update={"diameter_m": diameter_m})
    gain_dbi = station.peak_gain_dbi + 20 * np.log10(diameter_m / present_m)
    return station.model_copy(update={"peak_gain_dbi": float(gain_dbi)})


def under_conditions(carriers: Carriers, scopes: Scopes, antenna_of: AntennaOf) -> Carriers:
    """`carriers` are some or all of the party's, as filed."""
    if not scopes.is_used.all():
        carriers = carriers.take(scopes.is_used[carriers.link])
    up, down = (_Hops(carriers, way, scopes).agreed(antenna_of) for way in DIRECTIONS)
    return replace(carriers, uplink=up, downlink=down)


class _Hops:
    def __init__(self, carriers: Carriers, way: Direction, scopes: Scopes) -> None:
        self._legs, self._link, self._way = carriers.leg(way), carriers.link, way
        self._scopes = scopes

    def _highest(self, kind: str, field: str, sign: int = 1) -> tuple[Floats, Indices]:
        values, holder = self._scopes.highest(kind, self._way, field, sign)
        return values[self._link], holder[self._link]

    def _under_size(self, kind: str) -> tuple[Floats, Indices]:
        """The agreed diameter, and the condition, of the hops whose dish is smaller."""
        least_m, holder = self._highest(kind, "diameter_m")
        if (holder >= 0).any():
            holder[self._scopes.filed_sizes_m[self._way][self._link] > least_m - SAME_SIZE_M] = -1
        return least_m, holder

    def agreed(self, antenna_of: AntennaOf) -> Legs:
        legs = self._legs
        least_m, enlarged_by = self._under_size("transmitting_dish")
        if len(rows := np.flatnonzero(enlarged_by >= 0)):
            legs = self._enlarged(rows, least_m[rows], antenna_of)
        ceiling_db, lowered_by = self._highest(*CEILINGS[self._way], sign=-1)
        excess_db = densities_db(legs, self._way) - ceiling_db
        lowered_by[~(excess_db > _ROUNDING_DB)] = -1
        lowered_db = np.where(lowered_by >= 0, excess_db, 0.0)
        holders = [
            enlarged_by,
            lowered_by,
            self._under_size("protected_dish")[1],
            self._highest("accepted_shortfall", "shortfall_db")[1],
            self._highest("required_ci", "required_ci_db")[1],
            self._highest("orthogonal", "isolation_db")[1],
            self._highest("mixed", "isolation_db")[1],
        ]
        firsts, number = classes_of(*holders)
        agreed = objects(map(self._described(), np.array(holders).T[firsts].tolist()))
        return replace(
            legs,
            power_dbw=legs.power_dbw - lowered_db,
            lowered_db=lowered_db,
            agreed=agreed[number],
        )

    def _enlarged(self, rows: Indices, least_m: Floats, antenna_of: AntennaOf) -> Legs:
        """At the same e.i.r.p."""
        legs, scopes = self._legs, self._scopes
        firsts, number = classes_of(legs.terminal[rows], legs.frequency_mhz[rows], least_m)
        terminals, gains_db = [], []
        for row, diameter_m in zip(rows[firsts].tolist(), least_m[firsts].tolist(), strict=True):
            link, old = self._link[row], legs.terminals[legs.terminal[row]]
            station = scopes.network.stations[scopes.links.uplink.station[link]]
            larger = resized(station, scopes.filed_sizes_m["uplink"].item(link), diameter_m)
            terminals.append(replace(old, antenna=antenna_of(larger, legs.frequency_mhz.item(row))))
            gains_db.append(terminals[-1].antenna.peak_dbi - old.antenna.peak_dbi)
        terminal, power_dbw = legs.terminal.copy(), legs.power_dbw.copy()
        terminal[rows] = len(legs.terminals) + number
        power_dbw[rows] -= np.array(gains_db)[number]
        return replace(
            legs, terminals=[*legs.terminals, *terminals], terminal=terminal, power_dbw=power_dbw
        )

    def _described(self) -> Callable[[list[int]], Agreed | None]:
        agreement = self._scopes.agreement
        side = 1 if self._scopes.network.name == agreement.network else -1
        side *= not all(map(holds_toward_everyone, agreement.conditions))

        def describe(holders: list[int]) -> Agreed | None:
            held = [agreement.conditions[place] if place >= 0 else None for place in holders]
            *_, unprotected, accepted, required, orthogonal, mixed = held
            stance = Stance(
                side,
                unprotected is not None,
                accepted.shortfall_db if accepted else 0.0,
                required.required_ci_db if required else None,
                orthogonal.isolation_db if orthogonal else None,
                mixed.isolation_db if mixed else None,
            )
            clauses = tuple(
                (each.kind, f"Condition {place + 1}: {condition_sentence(agreement, each, 2)}")
                for place, each in zip(holders, held, strict=True)
                if each
            )
            return Agreed(stance, clauses) if side or clauses else None

        return describe
