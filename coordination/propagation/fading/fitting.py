"""Maximum-likelihood fits of the fading laws to measured levels."""

import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from coordination.errors import InputError
from coordination.progress import Progress, no_progress, part_of
from coordination.propagation.fading.laws import LAWS, FadingLaw, law_type
from coordination.units import Floats, from_db

FEWEST_LEVELS = 10
_LARGEST_LEVEL_DB = 500
_BINS = 100
_LEAST_LOG_DENSITY = -1e6  # keeps the search alive where a density underflows

# Searched in coordinates where a unit step changes the law about as much: ln m, K/5 dB, ln σ.
_BOUNDS = {"m": (0.5, 1000.0), "k_db": (-40.0, 40.0), "sigma_db": (0.01, 30.0)}
_LOO_MOST_SIGMA_DB = 15.0
_STARTS = {"m": (0.7, 1.5, 4, 15, 100, 1000), "k_db": (-3, 4, 10, 16, 24, 36)}
_SHADOWING_SHARES = (0.1, 0.5, 0.8, 1.0)


@dataclass(frozen=True)
class Fit:
    """A law whose `level_db` describes the measurements, and how well."""

    law: FadingLaw
    log_likelihood: float
    aic: float
    """Akaike's criterion, which charges for each parameter. Less is better."""
    ks_distance: float
    """The widest gap between the fitted and the measured distribution."""


def fit_laws(
    levels_db: ArrayLike, *, names: Iterable[str] = tuple(LAWS), progress: Progress = no_progress
) -> list[Fit]:
    """Fit each named law to power levels in dB, taken as independent. The best comes first."""
    levels = np.sort(np.asarray(levels_db, dtype=float).ravel())
    if len(levels) < FEWEST_LEVELS:
        raise InputError(f"A fit needs at least {FEWEST_LEVELS} levels, not {len(levels)}.")
    if not np.all(np.abs(levels) <= _LARGEST_LEVEL_DB):
        raise InputError(f"Every level must be a number within ±{_LARGEST_LEVEL_DB} dB.")
    if levels.std() < 0.01:
        raise InputError("The levels hardly vary, so no fading law can be fitted to them.")
    laws = [law_type(name) for name in names]
    fits = []
    for index, law in enumerate(laws):
        part = part_of(progress, index / len(laws), (index + 1) / len(laws))
        fits.append(_score(_Search(law, levels, part).best(), levels, part))
    return sorted(fits, key=lambda fit: fit.aic)


class _Search:
    """A point is the median local mean in units of the spread, then the law's own parameters."""

    def __init__(self, law: type[FadingLaw], levels: Floats, progress: Progress) -> None:
        self._law, self._progress = law, progress
        self._names = law.parameter_names()
        self._spread_db = float(levels.std())
        self._mean_db = float(levels.mean())
        self._mean_power_db = 10 * math.log10(from_db(levels).mean())
        self._levels, self._counts = _binned(levels)
        self._bounds = dict(_BOUNDS)
        if law.name == "loo":
            self._bounds["sigma_db"] = _BOUNDS["sigma_db"][0], _LOO_MOST_SIGMA_DB

    def best(self) -> FadingLaw:
        if self._law.name == "lognormal":
            law = self._law(**{"sigma_db": min(self._spread_db, 60.0)})
            return law.with_median_local_mean_power(10 ** (self._mean_db / 10))
        bounds = [
            (-600 / self._spread_db, 600 / self._spread_db),
            *([_coordinate(name, end) for end in self._bounds[name]] for name in self._names),
        ]
        # Fast fading and shadowing can stand in for each other, which gives further optima. So
        # the search sets out from deep, moderate and faint fast fading, the order of the starts.
        bands = np.array_split(np.array(self._starts()), 3 if len(self._names) > 1 else 1)
        found = [self._descend(min(band, key=self._cost), bounds) for band in bands]
        return self._law_at(min(found, key=self._cost))

    def _descend(self, start: Floats, bounds: list) -> Floats:
        options = {"ftol": 1e-11, "gtol": 1e-6, "eps": 1e-7, "maxfun": 400}
        return optimize.minimize(
            self._cost, start, method="L-BFGS-B", bounds=bounds, options=options
        ).x

    def _starts(self) -> list[Floats]:
        spreads = [share * self._spread_db for share in _SHADOWING_SHARES]
        choices = [_STARTS.get(name, spreads) for name in self._names]
        starts = []
        for values in itertools.product(*choices):
            held = {
                name: float(np.clip(value, *self._bounds[name]))
                for name, value in zip(self._names, values, strict=True)
            }
            # The mean power is best without shadowing; with it a few samples would decide it.
            centre_db = self._mean_power_db
            if "sigma_db" in held:
                fast_variance = max(self._spread_db**2 - held["sigma_db"] ** 2, 0)
                centre_db = self._mean_db + min(0.1 * fast_variance, 2.5)
            shape = [_coordinate(name, value) for name, value in held.items()]
            starts.append(np.array([(centre_db - self._mean_db) / self._spread_db, *shape]))
        return starts

    def _law_at(self, point: Floats) -> FadingLaw:
        values = {
            name: float(np.clip(5 * x if name == "k_db" else math.exp(x), *self._bounds[name]))
            for name, x in zip(self._names, point[1:], strict=True)
        }
        centre_db = self._mean_db + float(point[0]) * self._spread_db
        return self._law(**values).with_median_local_mean_power(10 ** (centre_db / 10))

    def _cost(self, point: Floats) -> float:
        self._progress(0.0)
        log_density = self._law_at(point).level_db.logpdf(self._levels)
        return -float(np.average(np.maximum(log_density, _LEAST_LOG_DENSITY), weights=self._counts))


def _coordinate(name: str, value: float) -> float:
    return value / 5 if name == "k_db" else math.log(value)


def _binned(levels: Floats) -> tuple[Floats, Floats]:
    """Sorted levels gathered at the means of bins that are narrow both in dB and in share."""
    even = np.searchsorted(levels, np.linspace(levels[0], levels[-1], _BINS, endpoint=False))
    firsts = np.union1d(even, np.arange(_BINS) * len(levels) // _BINS)
    counts = np.diff(firsts, append=len(levels)).astype(float)
    return np.add.reduceat(levels, firsts) / counts, counts


def _score(law: FadingLaw, levels: Floats, progress: Progress) -> Fit:
    distinct, counts = np.unique(levels, return_counts=True)
    below = np.cumsum(counts) / len(levels)
    log_likelihood = distance = 0.0
    for first in range(0, len(distinct), 4000):
        progress(first / len(distinct))
        part = slice(first, first + 4000)
        log_density = np.maximum(law.level_db.logpdf(distinct[part]), _LEAST_LOG_DENSITY)
        log_likelihood += float(counts[part] @ log_density)
        gap = below[part] - law.level_db.cdf(distinct[part])
        distance = max(distance, gap.max(), (counts[part] / len(levels) - gap).max())
    aic = 2 * (1 + len(law.parameters)) - 2 * log_likelihood
    return Fit(law, log_likelihood, aic, float(distance))
