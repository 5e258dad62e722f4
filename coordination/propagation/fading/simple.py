"""The shapes that have closed forms. Equation numbers are those of Keffer (1997)."""

import math

import numpy as np
from scipy import special, stats

from coordination.propagation.fading.shape import LOG_ROOT_TWO_PI, Shape, Size, capped_exp
from coordination.units import Floats


class SteadyShape(Shape):
    """No fading: u is always 0."""

    width = 0.0

    def log_pdf(self, u: Floats) -> Floats:
        return np.where(u == 0, np.inf, -np.inf)

    def cdf(self, u: Floats) -> Floats:
        return (u >= 0).astype(float)

    def sf(self, u: Floats) -> Floats:
        return (u < 0).astype(float)

    def quantile(self, below: Floats, above: Floats) -> Floats:
        return np.zeros_like(below)

    def log_moment(self, order: float) -> float:
        return 0.0

    def draw(self, generator: np.random.Generator, size: Size) -> Floats:
        return np.ones(() if size is None else size)

    def deep_fade(self) -> tuple[float, float]:
        return math.inf, 0.0


class LogNormalShape(Shape):
    """u is normal, of deviation `width` and mean −width²/2 (2.223)."""

    def __init__(self, spread: float) -> None:
        self.width = spread

    def _score(self, u: Floats) -> Floats:
        return u / self.width + self.width / 2

    def log_pdf(self, u: Floats) -> Floats:
        return -0.5 * self._score(u) ** 2 - LOG_ROOT_TWO_PI - math.log(self.width)

    def cdf(self, u: Floats) -> Floats:
        return special.ndtr(self._score(u))

    def sf(self, u: Floats) -> Floats:
        return special.ndtr(-self._score(u))

    def quantile(self, below: Floats, above: Floats) -> Floats:
        score = np.where(below <= above, special.ndtri(below), -special.ndtri(above))
        return self.width * (score - self.width / 2)

    def log_moment(self, order: float) -> float:
        return order * (order - 1) * self.width**2 / 2

    def draw(self, generator: np.random.Generator, size: Size) -> Floats:
        return np.asarray(generator.lognormal(-(self.width**2) / 2, self.width, size))

    def deep_fade(self) -> tuple[float, float]:
        return math.inf, 0.0


class NakagamiShape(Shape):
    """The power is gamma distributed (2.208). m = 1 is Rayleigh (2.206)."""

    def __init__(self, m: float) -> None:
        self.m = m
        self.width = 1 / math.sqrt(m)
        self._log_scale = m * math.log(m) - math.lgamma(m)

    def log_pdf(self, u: Floats) -> Floats:
        return self._log_scale + self.m * (u - capped_exp(u))

    def cdf(self, u: Floats) -> Floats:
        return special.gammainc(self.m, self.m * capped_exp(u))

    def sf(self, u: Floats) -> Floats:
        return special.gammaincc(self.m, self.m * capped_exp(u))

    def log_moment(self, order: float) -> float:
        if order <= -self.m:
            return math.inf
        return math.log(special.poch(self.m, order)) - order * math.log(self.m)

    def draw(self, generator: np.random.Generator, size: Size) -> Floats:
        return np.asarray(generator.gamma(self.m, 1 / self.m, size))

    def deep_fade(self) -> tuple[float, float]:
        return self.m, self._log_scale


class RiceShape(Shape):
    """A steady ray k times as strong as the Rayleigh scatter around it (2.210)."""

    def __init__(self, k: float) -> None:
        self.k = k
        self.width = math.sqrt(1 + 2 * k) / (1 + k)

    def _over_scatter(self, u: Floats) -> Floats:
        # 40 scatter amplitudes above the ray, the survival function has underflowed.
        return np.minimum((1 + self.k) * capped_exp(u), (math.sqrt(self.k) + 40) ** 2)

    def _log_density(self, y: Floats) -> Floats:
        """Of the power in units of the scattered power."""
        amplitude, ray = np.sqrt(y), math.sqrt(self.k)
        return np.log(special.i0e(2 * ray * amplitude)) - (amplitude - ray) ** 2

    def log_pdf(self, u: Floats) -> Floats:
        return u + math.log1p(self.k) + self._log_density((1 + self.k) * capped_exp(u))

    def cdf(self, u: Floats) -> Floats:
        return stats.ncx2.cdf(2 * self._over_scatter(u), 2, 2 * self.k)

    def sf(self, u: Floats) -> Floats:
        # Q(a, b) = 1 − Q(b, a) + exp(−(a² + b²)/2) I0(ab), since `ncx2.sf` can overflow.
        y = self._over_scatter(u)
        swapped = stats.ncx2.cdf(2 * self.k, 2, 2 * np.maximum(y, 1e-100))
        return np.minimum(swapped + np.exp(self._log_density(y)), 1.0)

    def log_moment(self, order: float) -> float:
        if order <= -1:
            return math.inf
        return float(rice_log_moment(np.array([self.k]), order)[0]) - order * math.log1p(self.k)

    def draw(self, generator: np.random.Generator, size: Size) -> Floats:
        return ray_and_scatter(generator, np.array(self.k), size) / (1 + self.k)

    def deep_fade(self) -> tuple[float, float]:
        return 1.0, math.log1p(self.k) - self.k


def rice_log_moment(k: Floats, order: float) -> Floats:
    """ln E[power^order] in units of the scattered power: Leonardo (1992), 3.A20."""
    strong = 1e8
    weak_k, strong_k = np.minimum(k, strong), np.maximum(k, strong)
    exact = math.lgamma(1 + order) + np.log(special.hyp1f1(-order, 1, -weak_k))
    return np.where(k < strong, exact, order * np.log(strong_k) + order**2 / strong_k)


def ray_and_scatter(generator: np.random.Generator, ray_power: Floats, size: Size) -> Floats:
    """The power of a ray plus Rayleigh scatter of unit power."""
    deviation = math.sqrt(0.5)
    in_phase = np.sqrt(ray_power) + generator.normal(0, deviation, size)
    return in_phase**2 + generator.normal(0, deviation, size) ** 2
