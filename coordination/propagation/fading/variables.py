"""A fading signal seen as a power, an envelope or a level in dB, with SciPy's method names."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from coordination.errors import InputError, require_range
from coordination.propagation.fading.shape import Shape, Size, log_or_minus_infinity
from coordination.units import NEPERS_PER_DB, Floats

_FAR_U = 1e4  # stands for infinity inside the shapes


class Variable(ABC):
    """One measure of a fading signal. Arguments broadcast; a number gives a number."""

    def __init__(self, shape: Shape) -> None:
        self._shape = shape

    @abstractmethod
    def _to_u(self, x: Floats) -> Floats: ...

    @abstractmethod
    def _from_u(self, u: Floats) -> Floats: ...

    @abstractmethod
    def _log_pdf(self, x: Floats) -> Floats: ...

    @abstractmethod
    def moment(self, order: float) -> float:
        """The mean of the variable to this power."""

    @abstractmethod
    def var(self) -> float:
        """The variance."""

    def logpdf(self, x: ArrayLike) -> Floats:
        """The natural logarithm of the density."""
        if self._shape.width == 0:
            raise InputError("A log-normal law with sigma_db = 0 is steady: it has no density.")
        return _elementwise(self._log_pdf, _numbers(x))

    def pdf(self, x: ArrayLike) -> Floats:
        """The density, per unit of the variable."""
        with np.errstate(over="ignore"):
            return np.exp(self.logpdf(x))

    def cdf(self, x: ArrayLike) -> Floats:
        """The probability of x or less."""
        return _elementwise(lambda flat: self._shape.cdf(self._finite_u(flat)), _numbers(x))

    def sf(self, x: ArrayLike) -> Floats:
        """The probability of more than x, accurate also where it is tiny."""
        return _elementwise(lambda flat: self._shape.sf(self._finite_u(flat)), _numbers(x))

    def ppf(self, probability: ArrayLike) -> Floats:
        """The inverse of `cdf`."""
        below = _probabilities(probability)
        return self._from_u(_elementwise(lambda p: self._shape.quantile(p, 1 - p), below))

    def isf(self, probability: ArrayLike) -> Floats:
        """The inverse of `sf`."""
        above = _probabilities(probability)
        return self._from_u(_elementwise(lambda p: self._shape.quantile(1 - p, p), above))

    def interval(self, confidence: float) -> tuple[float, float]:
        """The range that holds this probability, with equal tails outside."""
        tail = (1 - _probabilities(confidence)) / 2
        return float(self.ppf(tail)), float(self.isf(tail))

    def median(self) -> float:
        return float(self.ppf(0.5))

    def mean(self) -> float:
        return self.moment(1)

    def std(self) -> float:
        return math.sqrt(self.var())

    def rvs(
        self, size: Size = None, random_state: int | np.random.Generator | None = None
    ) -> Floats:
        """Independent random values."""
        powers = self._shape.draw(np.random.default_rng(random_state), size)
        return self._from_u(log_or_minus_infinity(powers))

    def _finite_u(self, x: Floats) -> Floats:
        return np.clip(self._to_u(x), -_FAR_U, _FAR_U)


class Magnitude(Variable):
    """scale · exp(exponent · u): the power for an exponent of 1, the envelope for ½."""

    def __init__(self, shape: Shape, scale: float, exponent: float) -> None:
        super().__init__(shape)
        self._scale = scale
        self._exponent = exponent

    def _to_u(self, x: Floats) -> Floats:
        return log_or_minus_infinity(np.maximum(x, 0) / self._scale) / self._exponent

    def _from_u(self, u: Floats) -> Floats:
        return self._scale * np.exp(self._exponent * u)

    def _log_pdf(self, x: Floats) -> Floats:
        u = self._finite_u(x)
        log_density = self._shape.log_pdf(u) - self._exponent * u
        slope, intercept = self._shape.deep_fade()
        at_zero = intercept if slope == self._exponent else (self._exponent - slope) * math.inf
        log_density = np.where(x > 0, log_density, np.where(x == 0, at_zero, -np.inf))
        return log_density - math.log(self._scale * self._exponent)

    def moment(self, order: float) -> float:
        require_range("order", order, -20, 20)
        log_moment = order * math.log(self._scale) + self._shape.log_moment(order * self._exponent)
        with np.errstate(over="ignore"):
            return float(np.exp(log_moment))

    def var(self) -> float:
        first, second = (self._shape.log_moment(n * self._exponent) for n in (1, 2))
        return self.mean() ** 2 * math.expm1(second - 2 * first)


class Decibels(Variable):
    """10 log of the power."""

    def __init__(self, shape: Shape, mean_power_db: float) -> None:
        super().__init__(shape)
        self._mean_power_db = mean_power_db

    def _to_u(self, x: Floats) -> Floats:
        return (x - self._mean_power_db) * NEPERS_PER_DB

    def _from_u(self, u: Floats) -> Floats:
        return self._mean_power_db + u / NEPERS_PER_DB

    def _log_pdf(self, x: Floats) -> Floats:
        return self._shape.log_pdf(self._finite_u(x)) + math.log(NEPERS_PER_DB)

    def moment(self, order: float) -> float:
        if order not in range(9):
            raise InputError(f"order must be a whole number from 0 to 8, not {order:g}.")
        return self._shape.expect(lambda u: self._from_u(u) ** order)

    def var(self) -> float:
        centre = self._shape.expect(lambda u: u)
        return self._shape.expect(lambda u: (u - centre) ** 2) / NEPERS_PER_DB**2


def _elementwise(function: Callable[[Floats], Floats], x: Floats) -> Floats:
    return function(x.ravel()).reshape(x.shape)[()]


def _numbers(x: ArrayLike) -> Floats:
    values = np.asarray(x, dtype=float)
    if np.isnan(values).any():
        raise InputError("x must be a number, not NaN.")
    return values


def _probabilities(probability: ArrayLike) -> Floats:
    values = np.asarray(probability, dtype=float)
    wrong = values[~((values > 0) & (values < 1))]
    if wrong.size:
        raise InputError(f"probability must be above 0 and below 1, not {wrong[0]:g}.")
    return values
