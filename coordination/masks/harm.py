"""The optimiser's model of the link: the harm of K entries, and its slope.

A law is the least level plus `weights` of some components; what they leave stays on the least
level. Harm is P(x + y > Z) for each objective, scaled so that it is 0 with every entry on the
least level and 1 at the allowance. Solvers then compare numbers of order one, however small the
allowance is.
"""

import math
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np
from scipy import fft, sparse
from scipy.optimize import brentq
from scipy.special import comb, factorial

from coordination.errors import InputError
from coordination.masks.bases import Basis, even_in_degradation
from coordination.masks.victim import Victim
from coordination.units import NEPERS_PER_DB, Floats

_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(3)
# Rain is mostly shallow, so harm climbs steeply just before interference alone is fatal.
_NEAR_JUMP_DB = np.append(0, np.geomspace(1e-3, 1, 12))
_MOST_LISTED = 60_000
_GRID_STEP = 4e-3
_GRID_CELLS = (2048, 16384)


@dataclass(frozen=True, eq=False)
class Components:
    """The terms of a basis, if there is one, and then an impulse at each of some levels."""

    v_min: float
    impulses: Floats
    basis: Basis | None = None

    @property
    def masses(self) -> Floats:
        terms = self.basis.masses if self.basis else np.zeros(0)
        return np.concatenate([terms, np.ones(self.impulses.size)])

    def quadrature(self, splits: Floats) -> tuple[Floats, Floats, Floats]:
        """Nodes and weights between the splits, and the terms' values there (maybe sparse)."""
        assert self.basis is not None
        edges = np.union1d(self.basis.pieces, np.clip(splits, self.v_min, self.basis.v_max))
        half = np.diff(edges)[:, None] / 2
        nodes = (edges[:-1, None] + half * (1 + _GAUSS_NODES)).ravel()
        return nodes, (half * _GAUSS_WEIGHTS).ravel(), self.basis.values(nodes)


class Harm:
    """Harm as a function of the weights. It is linear for one entry."""

    def __init__(self, victim: Victim, components: Components, entries: int) -> None:
        self.entries = entries
        self.masses = components.masses
        self._victim, self._v_min = victim, components.v_min
        self._at_floor = self._probability(np.zeros(1))[:, 0]
        _require_room(victim, self._at_floor, entries, components.v_min)
        self.spare = victim.allowance - self._at_floor
        # The level of one entry at which harm jumps, with the others on the least level.
        depths_db = np.add.outer(victim.fade.jumps_db, _NEAR_JUMP_DB).ravel()
        total = np.expm1(np.subtract.outer(victim.max_degradation_db, depths_db) * NEPERS_PER_DB)
        self._jumps = total.ravel() - (entries - 1) * components.v_min
        self._alone = self._harm_alone(components)
        groups = math.comb(entries - 1 + components.impulses.size, entries - 1)
        self._is_listed = components.basis is None and groups * self.masses.size <= _MOST_LISTED
        if entries > 1:
            (self._list_groups if self._is_listed else self._lay_grid)(components)

    def linearise(self, weights: Floats) -> tuple[Floats, Floats]:
        """The harm to each objective, and its slope with a column for each weight."""
        if self.entries == 1:
            return self._alone @ weights, self._alone
        idle = 1 - self.masses @ weights
        if self._is_listed:
            shares = np.append(idle, weights)
            by_level = self._joined @ (self._orders * shares[self._groups].prod(axis=0))
            return by_level @ shares, self.entries * (by_level[:, 1:] - by_level[:, :1])
        count, cells = self.entries, self._cells
        entry = self._on_grid @ weights
        entry[0] += idle
        # By how much the others and one entry at each node fall short of the greatest harm.
        others = self._spectrum_of_sum(fft.rfft(entry, 2 * cells), count - 1)
        short = fft.irfft(self._shortfall_spectrum * others.conj())[:, :cells]
        harm = self._greatest - short @ entry
        slope = count * (np.outer(short[:, 0], self.masses) - (self._on_grid.T @ short.T).T)
        # The grid blurs the jumps. Time with a single entry active is taken from the integrals.
        blur = self._blur @ weights
        harm += count * idle ** (count - 1) * blur
        slope += count * idle ** (count - 1) * self._blur
        slope -= count * (count - 1) * idle ** (count - 2) * np.outer(blur, self.masses)
        return harm, slope

    def most_time_at(self, level: float) -> float:
        """The largest share of time that each entry may spend here, with the rest on the least."""
        active = np.arange(self.entries + 1, dtype=np.float64)
        harm = self._harm(active * (level - self._v_min)) * comb(self.entries, active)

        def excess(share: float) -> float:
            return float(np.max(harm @ (share**active * (1 - share) ** active[::-1]))) - 1

        return 1.0 if excess(1.0) <= 0 else float(brentq(excess, 0, 1, xtol=1e-20, rtol=1e-10))

    def _probability(self, rise: Floats) -> Floats:
        degradation_db = np.log1p(self.entries * self._v_min + rise) / NEPERS_PER_DB
        fade_db = np.subtract.outer(self._victim.max_degradation_db, degradation_db)
        return self._victim.fade.exceedance(fade_db)

    def _harm(self, rise: Floats) -> Floats:
        return (self._probability(rise) - self._at_floor[:, None]) / self.spare[:, None]

    def _harm_alone(self, components: Components) -> Floats:
        """The harm of one entry on each component, with the others on the least level."""
        impulses = self._harm(components.impulses - self._v_min)
        if components.basis is None:
            return impulses
        even = even_in_degradation(self._v_min, components.basis.v_max, 100)
        nodes, weights, values = components.quadrature(np.append(even, self._jumps))
        terms = values.T @ (self._harm(nodes - self._v_min) * weights).T
        return np.hstack([terms.T, impulses])

    def _list_groups(self, components: Components) -> None:
        """Every choice of levels for the other entries, joined by one more entry on each level."""
        rises = np.append(0, components.impulses - self._v_min)
        others = self.entries - 1
        self._groups = np.array(list(combinations_with_replacement(range(rises.size), others))).T
        repeats = [np.sum(self._groups == level, axis=0) for level in range(rises.size)]
        self._orders = math.factorial(others) / factorial(repeats).prod(axis=0)
        sums = np.add.outer(rises, rises[self._groups].sum(axis=0))
        self._joined = self._harm(sums.ravel()).reshape(-1, *sums.shape)

    def _lay_grid(self, components: Components) -> None:
        """Share each component between the nodes of an even grid, keeping its mean."""
        highest = self.entries * (components.impulses[-1] - self._v_min)
        reach = 1.02 * min(highest, max(self._jumps.max() - self._v_min, 1e-6))
        self._cells = cells = fft.next_fast_len(int(np.clip(reach / _GRID_STEP, *_GRID_CELLS)))
        rises = np.linspace(0, reach, cells)

        def shared(levels: Floats, masses: Floats) -> sparse.csr_array:
            position = np.minimum((levels - self._v_min) / rises[1], cells)
            below, part = position.astype(int), position % 1
            rows, columns = np.append(below, below + 1), np.tile(np.arange(levels.size), 2)
            shares = np.append(masses * (1 - part), masses * part)
            return sparse.csr_array((shares, (rows, columns)), (cells + 2, levels.size))[:cells]

        blocks = [shared(components.impulses, np.ones(components.impulses.size))]
        if components.basis is not None:
            nodes, weights, values = components.quadrature(self._v_min + rises)
            blocks.insert(0, sparse.csr_array(shared(nodes, weights) @ values))
        self._on_grid = sparse.hstack(blocks, format="csr")
        harm = self._harm(rises)
        self._greatest = harm[:, -1]
        shortfall = self._greatest[:, None] - harm
        self._shortfall_spectrum = fft.rfft(shortfall, 2 * cells)
        gridded = np.outer(self._greatest, self.masses) - (self._on_grid.T @ shortfall.T).T
        self._blur = self._alone - gridded

    def _spectrum_of_sum(self, spectrum: np.ndarray, count: int) -> np.ndarray:
        """The sum of several entries, cut off at the end of the grid after each product."""

        def cut(product: np.ndarray) -> np.ndarray:
            return fft.rfft(fft.irfft(product, 2 * self._cells)[: self._cells], 2 * self._cells)

        result = spectrum
        for bit in f"{count:b}"[1:]:
            result = cut(result * result)
            if bit == "1":
                result = cut(result * spectrum)
        return result


def _require_room(victim: Victim, at_floor: Floats, entries: int, v_min: float) -> None:
    def breaches(probability: Floats) -> str:
        return "; ".join(
            f"objective {index + 1} ({victim.objectives[index]}) is exceeded for "
            f"{100 * probability[index]:.4g} % of the time, "
            f"{probability[index] / victim.allowance[index]:.3g} times its allowance"
            for index in np.flatnonzero(probability >= victim.allowance * (1 - 1e-9)).tolist()
        )

    if by_fade := breaches(victim.fade_probability):
        raise InputError(
            f"No mask exists, because the fade alone leaves no time for interference: {by_fade}. "
            "Give the link more margin or relax the objective."
        )
    if by_floor := breaches(at_floor):
        raise InputError(
            f"No mask exists, because its lowest level is too high: with {entries} × "
            f"{10 * np.log10(v_min):.4g} dB of i/N all the time, {by_floor}. Lower that level."
        )
