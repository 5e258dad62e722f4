"""Loo's law (1985): a log-normal direct ray plus Rayleigh scatter of constant power.

Given the ray, the signal is Rice. The density is that Rice density averaged over the ray, and
the two tails are integrals of the density. Amplitudes here are in units of the r.m.s. scatter.
"""

import math
from functools import cached_property

import numpy as np
from scipy import special
from scipy.interpolate import make_interp_spline

from coordination.propagation.fading.shape import (
    LOG_ROOT_TWO_PI,
    Shape,
    Size,
    capped_exp,
    in_blocks,
    log_or_minus_infinity,
)
from coordination.propagation.fading.simple import LogNormalShape, ray_and_scatter, rice_log_moment
from coordination.propagation.quadrature import integrate_panels
from coordination.units import Floats

_SHADOW_REACH = 14.0  # standard deviations
_SCATTER_REACH = 10.0  # amplitudes
_NEGLIGIBLE_LOG_DENSITY = -72.0


class LooShape(Shape):
    def __init__(self, k: float, spread: float) -> None:
        self._k = k
        self._spread = spread
        self._ray = LogNormalShape(spread)
        self._log_median_ray = (math.log(k) - spread**2 / 2) / 2
        self._fractions = np.linspace(0, 1, 72 + math.ceil(200 * spread))
        # Below this the density is that of a Rayleigh tail, to the last digit that matters.
        self._deep_u = -math.log1p(k) - 32
        self.width = min(math.hypot(math.sqrt(1 + 2 * k), k * spread) / (1 + k), 1.0)

    def log_pdf(self, u: Floats) -> Floats:
        held = np.clip(u, self._deep_u, 300.0)
        return in_blocks(self._log_pdf, held, len(self._fractions)) + np.minimum(u - held, 0)

    def _log_pdf(self, u: Floats) -> Floats:
        """The trapezoid rule in x = ln(ray / amplitude), where neither factor is negligible."""
        log_amplitude = (u[:, None] + math.log1p(self._k)) / 2
        amplitude = np.exp(log_amplitude)
        centre, deviation = self._log_median_ray - log_amplitude, self._spread / 2
        reach = _SCATTER_REACH / amplitude
        with np.errstate(divide="ignore"):
            low = np.maximum(centre - _SHADOW_REACH * deviation, np.log1p(-np.minimum(reach, 1)))
        length = np.maximum(
            np.minimum(centre + _SHADOW_REACH * deviation, np.log1p(reach)) - low, 0
        )
        x = low + length * self._fractions
        gap = amplitude * np.expm1(x)
        terms = np.exp(-0.5 * ((x - centre) / deviation) ** 2 - gap**2)
        terms *= special.i0e(2 * amplitude * (amplitude + gap))
        total = terms.sum(axis=1) * length[:, 0] * self._fractions[1] / deviation
        return log_or_minus_infinity(total) + 2 * log_amplitude[:, 0] - LOG_ROOT_TWO_PI

    def cdf(self, u: Floats) -> Floats:
        return self._tails.below(u)

    def sf(self, u: Floats) -> Floats:
        return self._tails.above(u)

    @cached_property
    def _tails(self) -> "_Tails":
        distances = self.width * 1.05 ** np.arange(260) - self.width / 2
        probes = np.unique(np.clip(np.concatenate([-distances, distances]), self._deep_u, 200))
        kept = probes[self.log_pdf(probes) > _NEGLIGIBLE_LOG_DENSITY]
        count = math.ceil(3 * (kept[-1] - kept[0]) / self.width)
        return _Tails(self, np.linspace(kept[0], kept[-1], count))

    def _rays(self, extra_reach: float = 0.0) -> tuple[Floats, Floats]:
        """Ray powers and their log-weights, for a mean over the shadowing."""
        step = 0.25 / max(self._spread, 1.0)
        scores = np.arange(-_SHADOW_REACH, _SHADOW_REACH + extra_reach, step)
        powers = capped_exp(2 * self._log_median_ray + self._spread * scores)
        return powers, special.log_softmax(-0.5 * scores**2)

    def log_moment(self, order: float) -> float:
        if order <= -1:
            return math.inf
        powers, log_weights = self._rays(max(order, 0) * self._spread)
        log_mean = special.logsumexp(log_weights + rice_log_moment(powers, order))
        return float(log_mean) - order * math.log1p(self._k)

    def draw(self, generator: np.random.Generator, size: Size) -> Floats:
        ray_power = self._k * self._ray.draw(generator, size)
        return ray_and_scatter(generator, ray_power, size) / (1 + self._k)

    def deep_fade(self) -> tuple[float, float]:
        powers, log_weights = self._rays()
        return 1.0, math.log1p(self._k) + float(special.logsumexp(log_weights - powers))


class _Tails:
    """Both tails of a density, from a spline of its logarithm that is refined until it fits."""

    def __init__(self, shape: Shape, knots: Floats) -> None:
        values = shape.log_pdf(knots)
        unchecked = np.ones(len(knots) - 1, dtype=bool)
        for _ in range(8):
            spline = make_interp_spline(knots, values, k=7)
            where = np.flatnonzero(unchecked)
            middles = (knots[where] + knots[where + 1]) / 2
            exact = shape.log_pdf(middles)
            missed = np.abs(spline(middles) - exact) > 1e-9
            knots, values = (
                np.insert(knots, where + 1, middles),
                np.insert(values, where + 1, exact),
            )
            unchecked[where] = missed
            unchecked = np.insert(unchecked, where + 1, missed)
            if not missed.any():
                break
        self._knots = knots
        self._log_density = make_interp_spline(knots, values, k=7)
        masses = integrate_panels(self._density, knots[:-1], knots[1:])
        self._below = math.exp(values[0]) + np.concatenate([[0.0], np.cumsum(masses)])
        self._above = np.concatenate([np.cumsum(masses[::-1])[::-1], [0.0]])

    def _density(self, u: Floats) -> Floats:
        return np.exp(self._log_density(u))

    def below(self, u: Floats) -> Floats:
        held = np.clip(u, self._knots[0], self._knots[-1])
        knot = np.searchsorted(self._knots, held, side="right") - 1
        mass = self._below[knot] + integrate_panels(self._density, self._knots[knot], held)
        return np.minimum(mass / self._below[-1], 1.0) * np.exp(np.minimum(u - held, 0))

    def above(self, u: Floats) -> Floats:
        held = np.clip(u, self._knots[0], self._knots[-1])
        knot = np.searchsorted(self._knots, held)
        mass = self._above[knot] + integrate_panels(self._density, held, self._knots[knot])
        return np.minimum(mass / self._below[-1], 1.0)
