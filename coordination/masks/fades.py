"""Laws of the degradation x, in dB, that the link suffers with no interference."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Protocol

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from coordination.errors import InputError, require_range
from coordination.propagation.rain import LEAST_TIME_PERCENT, MOST_TIME_PERCENT, RainPath
from coordination.units import Floats, from_db, to_db

if TYPE_CHECKING:
    from coordination.propagation.fading import FadingLaw

_DRY_FROM_PROBABILITY = 0.1
_LAW_ROWS = 2001
_WIDEST_LAW_DB = 80.0


class Fade(Protocol):
    """What a mask needs to know of a fade."""

    @property
    def jumps_db(self) -> tuple[float, ...]:
        """The depths held for a finite share of time. The first is the least depth there is."""

    def exceedance(self, depth_db: ArrayLike) -> Floats:
        """P(x > depth)."""


@dataclass(frozen=True, kw_only=True)
class LogNormalRain:
    """No fade in dry weather; in rain, a depth in dB whose natural logarithm is normal."""

    rain_probability: float
    median_db: float
    sigma_ln: float

    def __post_init__(self) -> None:
        require_range("The probability of rain", self.rain_probability, 0, 1)
        require_range("The median fade", self.median_db, 1e-6, 100, "dB")
        require_range("The deviation of ln(fade)", self.sigma_ln, 1e-3, 10)

    @property
    def jumps_db(self) -> tuple[float, ...]:
        return (0.0,)

    def exceedance(self, depth_db: ArrayLike) -> Floats:
        depth = np.asarray(depth_db, dtype=float)
        score = (math.log(self.median_db) - np.log(np.maximum(depth, 1e-300))) / self.sigma_ln
        return np.where(depth < 0, 1.0, self.rain_probability * ndtr(score))


class TabulatedFade:
    """Depths with the probability that each is exceeded, joined linearly in log probability.

    The fade is never less than the least depth. For the smallest probability listed it is
    unbounded, since the table does not say how deep it goes; end with a probability of zero to
    bound it. Rows may come in any order.
    """

    def __init__(self, *, depth_db: ArrayLike, exceed_probability: ArrayLike) -> None:
        depth = np.asarray(depth_db, dtype=float)
        probability = np.asarray(exceed_probability, dtype=float)
        if depth.ndim != 1 or depth.shape != probability.shape or depth.size == 0:
            raise InputError("A fade table needs at least one row, of a depth and a share of time.")
        if not (np.isfinite(depth).all() and np.all((probability >= 0) & (probability <= 1))):
            raise InputError("A fade table needs finite depths and shares from 0 to 100 %.")
        order = np.lexsort((-probability, depth))
        self._depth_db, self._probability = depth[order], probability[order]
        for row in np.flatnonzero(np.diff(self._probability) > 0)[:1]:
            depths, percents = self._depth_db[row:], 100 * self._probability[row:]
            raise InputError(
                f"In the fade table {depths[1]:g} dB is exceeded for {percents[1]:g} % of the "
                f"time, but {depths[0]:g} dB for only {percents[0]:g} %. A deeper fade cannot be "
                "exceeded more often."
            )
        ends = np.diff(self._depth_db) == 0
        # Log probability never reaches zero: hold the last share up to the bounding row.
        bounded = (self._probability[1:] == 0) & (self._probability[:-1] > 0)
        self.jumps_db = tuple(np.unique([self._depth_db[0], *self._depth_db[1:][ends | bounded]]))
        positive = self._probability > 0
        self._bound_db = math.inf if positive.all() else self._depth_db[~positive][0]
        self._log_probability = np.log(
            np.maximum(self._probability, self._probability[positive].min(initial=1))
        )

    def exceedance(self, depth_db: ArrayLike) -> Floats:
        depth = np.asarray(depth_db, dtype=float)
        listed = np.exp(np.interp(depth, self._depth_db, self._log_probability, left=0.0))
        return np.where(depth >= self._bound_db, 0.0, listed)


def rain_table_fade(*, depth_db: ArrayLike, exceed_probability: ArrayLike) -> TabulatedFade:
    """A table of rain fades, continued to zero depth if it starts deeper.

    As with P.618, the fade falls to zero at 10 % of the time, or at twice the largest share
    listed if that is more.
    """
    depth = np.asarray(depth_db, dtype=float)
    probability = np.asarray(exceed_probability, dtype=float)
    if depth.size and depth.min() > 0:
        dry_from = min(max(_DRY_FROM_PROBABILITY, 2 * probability.max()), 1)
        depth, probability = np.append(depth, 0), np.append(probability, dry_from)
    return TabulatedFade(depth_db=depth, exceed_probability=probability)


def p618_fade(path: RainPath) -> TabulatedFade:
    """P.618 as a law: zero from 10 % of the year, unbounded for the worst 0.001 %.

    Where the Recommendation's curve turns back, the deepest fade so far is held. A path with no
    rain has no fade at all.
    """
    # The curve has a corner at 1 %, so that is a row.
    percent = np.concatenate(
        [np.geomspace(MOST_TIME_PERCENT, 1, 100)[:-1], np.geomspace(1, LEAST_TIME_PERCENT, 500)]
    )
    depth_db = np.maximum.accumulate(path.attenuation_db(time_percent=percent))
    if depth_db[-1] == 0:
        return TabulatedFade(depth_db=[0], exceed_probability=[0])
    return rain_table_fade(depth_db=depth_db, exceed_probability=percent / 100)


@lru_cache(maxsize=16)
def fading_law_fade(law: "FadingLaw", *, mean_level_db: float = 0.0) -> TabulatedFade:
    """The depth of a fading signal below the clear-sky level, which may be negative.

    A power of 1 in the law stands `mean_level_db` above the clear-sky level.
    """
    require_range("The mean level", mean_level_db, -60, 60, "dB")
    level = law.level_db
    if law.is_steady:
        return TabulatedFade(depth_db=[-level.mean() - mean_level_db], exceed_probability=[0])
    # Outside these rows the table errs on the safe side: always exceeded, or never any rarer.
    highest_db = min(float(level.isf(1e-6)), _WIDEST_LAW_DB - mean_level_db)
    lowest_db = max(float(level.ppf(1e-12)), min(-_WIDEST_LAW_DB - mean_level_db, highest_db - 1))
    levels_db = np.linspace(highest_db, lowest_db, _LAW_ROWS)
    probability = np.minimum.accumulate(level.cdf(levels_db))
    # A chord passes under a concave curve by an eighth of its second difference.
    sag = np.max(-np.diff(np.log(probability), 2), initial=0) / 8
    return TabulatedFade(
        depth_db=-levels_db - mean_level_db,
        exceed_probability=np.minimum(probability * math.exp(1.5 * sag), 1),
    )


@dataclass(frozen=True, kw_only=True)
class WithSkyNoise:
    """Rain on a downlink, which absorbs the carrier and also radiates noise.

    An attenuation a, linear, adds T_m (1 - 1/a) to the clear-sky system temperature T (P.618-13,
    section 3), so the link loses a (1 + r) - r, with r = T_m / T.
    """

    rain: Fade
    system_temperature_k: float
    medium_temperature_k: float = 275.0

    def __post_init__(self) -> None:
        require_range("The system temperature", self.system_temperature_k, 1, 1e6, "K")
        require_range("The temperature of the rain", self.medium_temperature_k, 0, 400, "K")

    @property
    def _ratio(self) -> float:
        return self.medium_temperature_k / self.system_temperature_k

    @property
    def jumps_db(self) -> tuple[float, ...]:
        rain_db = np.array(self.rain.jumps_db)
        noise_db = to_db(1 + self._ratio * (1 - from_db(-np.maximum(rain_db, 0))))
        return tuple(rain_db + noise_db)

    def exceedance(self, depth_db: ArrayLike) -> Floats:
        depth = np.asarray(depth_db, dtype=float)
        noise_db = -to_db(1 - self._ratio * (1 - from_db(-np.abs(depth))) / (1 + self._ratio))
        return self.rain.exceedance(np.where(depth > 0, np.maximum(depth - noise_db, 0), depth))
