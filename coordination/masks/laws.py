"""Laws of one entry's i/N. A mask is such a law, read as a limit on the time above each level."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from coordination.errors import InputError
from coordination.masks.bases import Basis
from coordination.units import Floats, from_db

MOST_LEVEL_DB = 100.0


class Staircase:
    """Rising levels of i/N, and the probability that each is exceeded.

    As a law it is the worst entry that obeys those limits: it sits on the levels and never goes
    below the first. Leave out the last probability to say that the top level is never exceeded.
    If that one is given and is not zero, the level is unbounded for that share of the time.
    """

    def __init__(self, *, levels_db: ArrayLike, exceed_probability: ArrayLike) -> None:
        self.levels_db: Floats = np.array(levels_db, dtype=float, ndmin=1)
        probability = np.array(exceed_probability, dtype=float, ndmin=1)
        require_rising(self.levels_db)
        if probability.shape == (self.levels_db.size - 1,):
            probability = np.append(probability, 0.0)
        if probability.shape != self.levels_db.shape:
            raise InputError("A staircase needs one share of time for each level below the top.")
        if not np.all((probability >= 0) & (probability <= 1)):
            raise InputError("The shares of time of a staircase must be from 0 to 100 %.")
        for step in np.flatnonzero(np.diff(probability) > 0)[:1]:
            levels, percents = self.levels_db[step:], 100 * probability[step:]
            raise InputError(
                f"An i/N of {levels[1]:g} dB is exceeded for {percents[1]:g} % of the time, but "
                f"{levels[0]:g} dB for only {percents[0]:g} %. A higher level cannot be exceeded "
                "more often."
            )
        self.exceed_probability: Floats = probability
        self.levels: Floats = from_db(self.levels_db)

    @classmethod
    def from_samples(cls, *, levels_db: ArrayLike) -> Self:
        """The law of a series sampled at equal intervals. Minus infinity is no interference."""
        samples = np.asarray(levels_db, dtype=float)
        levels, counts = np.unique(samples, return_counts=True)
        above = samples.size - np.cumsum(counts)
        return cls(levels_db=levels, exceed_probability=above / max(samples.size, 1))

    @property
    def v_min(self) -> float:
        return float(self.levels[0])

    @property
    def v_max(self) -> float:
        return math.inf if self.exceed_probability[-1] > 0 else float(self.levels[-1])

    def exceedance(self, level: ArrayLike) -> Floats:
        """P(V > level), with the level as a linear i/N."""
        steps = np.concatenate([[1.0], self.exceed_probability])
        return steps[np.searchsorted(self.levels, np.asarray(level), side="right")]

    def scaled(self, factor: float) -> "Staircase":
        """The same levels, with every share of time multiplied by a factor of at most 1."""
        return Staircase(
            levels_db=self.levels_db, exceed_probability=self.exceed_probability * factor
        )


@dataclass(frozen=True, eq=False)
class SeriesLaw:
    """An impulse at `v_min`, an impulse at `v_max` and a series between them, in linear i/N."""

    basis: Basis
    coefficients: Floats
    v_max_probability: float

    @property
    def v_min(self) -> float:
        return self.basis.v_min

    @property
    def v_max(self) -> float:
        return self.basis.v_max

    @property
    def v_min_probability(self) -> float:
        return max(1 - self.v_max_probability - float(self.basis.masses @ self.coefficients), 0.0)

    def density(self, level: ArrayLike) -> Floats:
        """The continuous part, per unit of linear i/N."""
        v = np.asarray(level, dtype=float)
        inside = np.clip(v, self.v_min, self.v_max)
        values = self.basis.values(inside.ravel()) @ self.coefficients
        return np.where(v == inside, np.maximum(values, 0).reshape(v.shape), 0.0)

    def exceedance(self, level: ArrayLike) -> Floats:
        """P(V > level), with the level as a linear i/N."""
        v = np.asarray(level, dtype=float)
        tail = self.basis.tail(self.coefficients, np.clip(v, self.v_min, self.v_max))
        inside = np.minimum(np.maximum(tail, 0) + self.v_max_probability, 1)
        return np.where(v < self.v_min, 1.0, np.where(v >= self.v_max, 0.0, inside))

    def scaled(self, factor: float) -> "SeriesLaw":
        """The same shape, with every share of time multiplied by a factor of at most 1."""
        return replace(
            self,
            coefficients=self.coefficients * factor,
            v_max_probability=self.v_max_probability * factor,
        )


Law = Staircase | SeriesLaw


def require_rising(levels_db: Floats) -> None:
    if levels_db.ndim != 1 or levels_db.size == 0:
        raise InputError("A staircase needs a list of at least one level.")
    for level_db in levels_db[~(levels_db <= MOST_LEVEL_DB)][:1]:
        raise InputError(f"An i/N must be at most {MOST_LEVEL_DB:g} dB, not {level_db:g}.")
    for step in np.flatnonzero(levels_db[1:] <= levels_db[:-1])[:1]:
        raise InputError(
            f"The levels must rise, but {levels_db[step + 1]:g} dB follows {levels_db[step]:g} dB."
        )
