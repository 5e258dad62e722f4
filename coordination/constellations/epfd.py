"""Which satellites count, and their sum at the dish. Rec. ITU-R S.1503-4, part D."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from coordination.constellations.dishes import Dish
from coordination.constellations.emissions import Emission
from coordination.constellations.law import Law, law_of
from coordination.constellations.sampling import Block, Sky
from coordination.constellations.sky import Sightings, Singles, Viewpoint
from coordination.units import NEPERS_PER_DB, Flags, Floats, Indices, to_db

Selection = Literal["strongest", "highest"]
Others = Literal["none", "all", "main_beam"]

_MAIN_BEAM_DB = 30.0
_TIE_BREAK = 1e-4
_MOST_PICKED_ONE_BY_ONE = 6


@dataclass(frozen=True, kw_only=True)
class Service:
    """The rules by which a constellation serves the place where the station stands."""

    exclusion_deg: float
    min_elevation_deg: float
    co_frequency: int
    """So many satellites serve at once, counted over all shells."""
    selection: Selection = "strongest"
    others: Others = "main_beam"
    """Which of the visible satellites that do not serve are counted."""
    others_db: float = 0.0

    def eligible(self, seen: Sightings) -> Flags:
        is_high = seen.elevation_sine >= math.sin(math.radians(self.min_elevation_deg))
        return is_high & (np.abs(seen.alpha_deg) >= self.exclusion_deg)

    def counted_above_dbi(self, dish: Dish) -> float:
        """The gain toward a satellite that does not serve, above which it counts."""
        if self.others != "main_beam":
            return -math.inf if self.others == "all" else math.inf
        at_edge_dbi = float(dish.envelope.gain_dbi(self.exclusion_deg))
        return min(dish.peak_dbi - _MAIN_BEAM_DB, at_edge_dbi)

    def lowest_deg(self, view: Viewpoint, dish: Dish) -> float:
        """No satellite below this elevation counts. It goes by gain, as back lobes may count."""
        if self.others == "none":
            return self.min_elevation_deg
        by_gain_deg = view.elevation_deg - dish.reach_deg(self.counted_above_dbi(dish))
        return max(min(self.min_elevation_deg, by_gain_deg), 0.0)


def flux_db(sky: Sky, emission: Emission) -> tuple[Singles, ...]:
    """For each block, the pfd of each satellite seen."""
    return tuple(emission.pfd_db(block.seen).astype(np.float32) for block in sky.blocks)


class Reception:
    """A sky through one dish, ready for any rules of service."""

    def __init__(
        self, sky: Sky, dish: Dish, emission: Emission, flux: Sequence[Singles] = ()
    ) -> None:
        """`flux` is `flux_db` of this sky and emission, if it is at hand."""
        self.sky, self.dish, self.emission = sky, dish, emission
        flux = flux or flux_db(sky, emission)
        self._gains_dbi = [dish.gain_dbi(block.seen).astype(np.float32) for block in sky.blocks]
        self._powers = [
            np.exp((pfd_db + (gain_dbi - dish.peak_dbi)) * NEPERS_PER_DB)
            for pfd_db, gain_dbi in zip(flux, self._gains_dbi, strict=True)
        ]

    def contributions(self, service: Service) -> Iterator[tuple[Block, Singles]]:
        """By block: what each satellite adds to the epfd in W/m², and a zero to pad with."""
        if service.lowest_deg(self.sky.view, self.dish) < self.sky.lowest_deg:
            raise ValueError("The sky leaves out satellites that these rules count")
        above_dbi = np.float32(service.counted_above_dbi(self.dish))
        others = np.float32(math.exp(service.others_db * NEPERS_PER_DB))
        for block, gain_dbi, power in zip(
            self.sky.blocks, self._gains_dbi, self._powers, strict=True
        ):
            added = np.zeros(len(power) + 1, np.float32)
            added[:-1] = power * (others * (gain_dbi > above_dbi))
            merit = block.seen.elevation_sine
            if service.selection == "strongest":
                # A constant pfd on a flat back lobe gives ties, which go to the highest.
                merit = power * (1 + _TIE_BREAK * merit)
            serving = _best(block, merit, service.eligible(block.seen), service.co_frequency)
            added[serving] = power[serving]
            yield block, added

    def epfd_db(self, service: Service) -> Floats:
        """In each state. Minus infinity where no satellite counts."""
        sums = [added.take(block.rows).sum(axis=1) for block, added in self.contributions(service)]
        return to_db(np.concatenate(sums).astype(float))

    def law(self, service: Service) -> Law:
        return law_of(self.epfd_db(service), self.sky.time_share, self.sky.batch)


def _best(block: Block, merit: Singles, eligible: Flags, count: int) -> Indices:
    """In each state, the eligible satellites of most merit, `count` of them if there are."""
    if count >= block.rows.shape[1]:
        return np.flatnonzero(eligible)
    ranked = np.append(np.where(eligible, merit, np.float32(-1)), np.float32(-1)).take(block.rows)
    if count > _MOST_PICKED_ONE_BY_ONE:
        columns = np.argpartition(ranked, -count, axis=1)[:, -count:]
        chosen = np.take_along_axis(block.rows, columns, axis=1)
        return chosen[np.take_along_axis(ranked, columns, axis=1) > -1].astype(np.intp)
    starts, picked = np.arange(len(ranked)) * ranked.shape[1], [np.zeros(0, np.intp)]
    for _ in range(count):
        places = starts + ranked.argmax(axis=1)
        picked.append(block.rows.take(places[ranked.take(places) > -1]))
        ranked.put(places, -1)
    return np.concatenate(picked)
