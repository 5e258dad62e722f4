"""The distribution of C/I over possible deployments, with its own sampling error."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from coordination.antennas.side_lobes import SideLobeLaw
from coordination.errors import InputError
from coordination.geometry.ellipsoid import Sites
from coordination.interference.carriers import Carrier, Leg, site_at
from coordination.interference.criteria import Criteria
from coordination.interference.deployment import Dishes, Factors, Simplifications, factors_of
from coordination.interference.lookups import REPLICATES, Lookups, Singles
from coordination.interference.search import search_sites
from coordination.interference.sobol import area_sites
from coordination.interference.tail_sampling import Draws, draw
from coordination.progress import Progress, no_progress
from coordination.units import Floats

MAX_LINKS = 1000
SITES_PER_AREA = 4096
DRAWS_PER_REPLICATE = 4096
NO_INTERFERENCE_DB = 300.0
"""Stands for an infinite C/I inside the distribution."""

_STUDENT_95 = 2.365  # Two-sided, for the 7 degrees of freedom of 8 replicates.


def random_factors(
    victim: Carrier,
    interferers: Sequence[Carrier],
    criteria: Criteria,
    options: Simplifications,
    dishes: Dishes = (),
    *,
    site_count: int = SITES_PER_AREA,
    seed: int = 0,
) -> Factors:
    """With each station that has an area at sites uniform over it."""

    def sites_of(leg: Leg) -> Sites:
        if leg.area is None:
            return site_at(leg.place)
        return area_sites(leg.memory, leg.area, leg.place.height_m, site_count, seed)

    if len(interferers) > MAX_LINKS:
        raise InputError(
            f"{len(interferers):,} carriers interfere with {victim.label}; "
            f"the statistics take at most {MAX_LINKS:,}."
        )
    return factors_of(victim, interferers, criteria, options, sites_of, dishes)


def searched_factors(
    victim: Carrier,
    interferers: Sequence[Carrier],
    criteria: Criteria,
    options: Simplifications,
    dishes: Dishes = (),
) -> Factors:
    """With the sites among which Carrier pairs looks for the worst."""
    sites = {leg: search_sites(leg, []) for leg in victim.legs}
    if victim.downlink:
        beams = (each.downlink.beam for each in interferers if each.downlink)
        sites[victim.downlink] = search_sites(victim.downlink, beams)
    for carrier in interferers:
        if carrier.uplink:
            sites[carrier.uplink] = search_sites(
                carrier.uplink, [leg.beam for leg in victim.legs[:1]]
            )
        if carrier.downlink:
            sites[carrier.downlink] = search_sites(carrier.downlink, [])
    return factors_of(victim, interferers, criteria, options, sites.__getitem__, dishes)


def of_network(factors: Factors, network: str) -> Factors:
    return replace(factors, links=[link for link in factors.links if link.network == network])


class CiDistribution:
    """Shares are of possible deployments, never of time."""

    def __init__(
        self,
        factors: Factors,
        law: SideLobeLaw,
        receiver_law: SideLobeLaw | None = None,
        *,
        draws_per_replicate: int = DRAWS_PER_REPLICATE,
        seed: int = 0,
        progress: Progress = no_progress,
    ) -> None:
        """`law` is that of the interfering transmitters, and by default of the receiver too."""
        lookups = Lookups(factors, law, receiver_law or law)
        self.networks = lookups.networks
        self.is_random = lookups.variate_count > 0
        if self.is_random:
            self._draws = draw(lookups, draws_per_replicate, seed, progress)
        else:
            terms = lookups.terms(np.empty((0, 1), dtype=np.float32), 0)
            by_network = np.repeat(lookups.network_totals(terms)[:, None], REPLICATES, axis=1)
            self._draws = Draws(by_network.sum(axis=0), np.ones_like(by_network[0]), by_network)
        self._pooled = _curve(self._draws.i_over_c.reshape(-1), self._draws.weights.reshape(-1))

    @cached_property
    def _ci_db(self) -> Singles:
        return _as_ci_db(self._draws.i_over_c)

    @cached_property
    def _replicates(self) -> list[tuple[Floats, Floats]]:
        return list(map(_curve, self._draws.i_over_c, self._draws.weights))

    def ci_db(self, share_worse: ArrayLike) -> Floats:
        """The C/I that each share of deployments falls below; infinite without interference."""
        levels_db, shares = self._pooled
        ci_db = np.interp(np.asarray(share_worse, dtype=float), shares, levels_db)
        return np.where(ci_db > NO_INTERFERENCE_DB - 1, np.inf, ci_db)

    def error_db(self, share_worse: ArrayLike) -> Floats:
        """Half the width of the 95 % confidence interval of `ci_db`."""
        wanted = np.asarray(share_worse, dtype=float)
        each_db = [np.interp(wanted, shares, levels_db) for levels_db, shares in self._replicates]
        return np.asarray(_STUDENT_95 * np.std(each_db, axis=0, ddof=1) / np.sqrt(REPLICATES))

    def share_below(self, ci_db: float) -> float:
        weights = self._draws.weights
        return float(weights[self._ci_db < ci_db].sum(dtype=float) / weights.sum(dtype=float))

    def density_per_db(
        self, low_db: float, high_db: float, bins: int = 80
    ) -> tuple[Floats, Floats]:
        """Levels of C/I and the density at each, smoothed by a normal kernel one bin wide."""
        levels_db, shares = self._pooled
        step_db, reach = (high_db - low_db) / (3 * bins), 12
        edges_db = low_db + step_db * np.arange(-reach, 3 * bins + reach + 1)
        mass = np.diff(np.interp(edges_db, levels_db, shares))
        kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) / 3) ** 2)
        density = np.convolve(mass, kernel / kernel.sum(), "valid") / step_db
        return edges_db[reach : -reach - 1] + step_db / 2, density

    def parts_in_tail(self, share_worse: float) -> Floats:
        """Each network's mean part of the interference in the worst share of deployments."""
        draws = self._draws
        tail = (self._ci_db <= self.ci_db(share_worse) + 1e-4) & (draws.i_over_c > 0)
        parts = (draws.by_network[:, tail] / draws.i_over_c[tail] * draws.weights[tail]).sum(
            axis=1, dtype=float
        )
        return np.asarray(parts / max(parts.sum(), 1e-300))


def _as_ci_db(i_over_c: Singles) -> Singles:
    floor = np.float32(10 ** (-NO_INTERFERENCE_DB / 10))
    ci_db: Singles = -10 * np.log10(np.maximum(i_over_c, floor))
    return ci_db


def _curve(i_over_c: Singles, weights: Singles) -> tuple[Floats, Floats]:
    """Sorted levels of C/I, and the share below the middle of each."""
    # Floats that are not negative order as their bits do, and sorting each pair as one whole
    # number is much quicker than argsort.
    pairs = np.stack([weights, i_over_c], axis=1, dtype="<f4")
    pairs.view("<i8").sort(axis=0)
    sorted_weights = pairs[::-1, 0].astype(float)
    running = np.cumsum(sorted_weights)
    return _as_ci_db(pairs[::-1, 1]).astype(float), (running - sorted_weights / 2) / running[-1]
