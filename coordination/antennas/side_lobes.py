"""Random side lobes: gain = envelope × w, where w exceeds 1 with a stated probability."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from coordination.errors import InputError, require_range
from coordination.units import Floats, from_db, to_db


@dataclass(frozen=True)
class SideLobeLaw:
    kind: Literal["envelope", "gamma", "lognormal", "table"] = "gamma"
    shape: float = 1.0
    """Of the gamma law; 1 is an exponential power."""
    sigma_db: float = 3.0
    exceeds_envelope: float = 0.1
    offset_db: float = 0.0
    """Raises the gamma law, whose probability is then that of passing the envelope by so much."""
    table: tuple[tuple[float, float], ...] = ()
    """Levels in dB over the envelope, rising, each with the probability that it is exceeded."""

    def __post_init__(self) -> None:
        if self.kind not in ("envelope", "gamma", "lognormal", "table"):
            raise InputError(f"{self.kind!r} is not a law of side lobes.")
        if self.kind == "table":
            _check_table(self.table)
        require_range("shape", self.shape, 0.1, 1000)
        require_range("sigma_db", self.sigma_db, 0, 20)
        require_range("exceeds_envelope", self.exceeds_envelope, 1e-6, 0.99)

    @property
    def is_random(self) -> bool:
        return self.kind in ("gamma", "table") or (self.kind == "lognormal" and self.sigma_db > 0)

    def factor_exceeded(self, probability: Floats) -> Floats:
        """The w that is exceeded with each probability."""
        from scipy.special import gammainccinv, ndtri

        if self.kind == "gamma":
            scale = gammainccinv(self.shape, self.exceeds_envelope)
            return np.asarray(
                gammainccinv(self.shape, probability) / scale * from_db(self.offset_db)
            )
        if self.kind == "lognormal":
            return from_db(self.sigma_db * (ndtri(self.exceeds_envelope) - ndtri(probability)))
        if self.kind == "table":
            return from_db(_tabled_db(self.table, probability))
        return np.ones_like(probability)


def _check_table(table: tuple[tuple[float, float], ...]) -> None:
    if len(table) < 2:
        raise InputError("The table of side lobes needs at least two rows.")
    for row, (before, after) in enumerate(pairwise(table), start=2):
        if after[0] <= before[0] or after[1] >= before[1]:
            raise InputError(
                f"Row {row} of the table of side lobes needs a higher level and a lower share "
                "than the row before it."
            )


def _tabled_db(table: tuple[tuple[float, float], ...], probability: Floats) -> Floats:
    """Straight lines against log probability. The first level holds below the table.

    Above it the last line goes on, unless the last row is never exceeded.
    """
    levels_db, shares = np.array(table).T
    if shares[-1] == 0:
        last_db = np.interp(probability, [0, shares[-2]], levels_db[:-3:-1])
        levels_db, shares = levels_db[:-1], shares[:-1]
    else:
        slope_db = (levels_db[-1] - levels_db[-2]) / np.log(shares[-1] / shares[-2])
        last_db = levels_db[-1] + slope_db * np.log(probability / shares[-1])
    within_db = np.interp(-np.log(probability), -np.log(shares), levels_db)
    return np.where(probability < shares[-1], last_db, within_db)


def fitted_law(over_envelope_db: Floats) -> SideLobeLaw:
    """The gamma law whose power has the mean and the variance of these measured levels."""
    from scipy.special import gammainccinv

    powers = from_db(over_envelope_db)
    shape = float(np.clip(powers.mean() ** 2 / max(powers.var(), 1e-300), 0.1, 1000))
    median = powers.mean() / shape * gammainccinv(shape, 0.5)
    return SideLobeLaw("gamma", shape, exceeds_envelope=0.5, offset_db=float(to_db(median)))
