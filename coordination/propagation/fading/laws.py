"""The eight fading laws, as immutable values. Equation numbers are those of Keffer (1997)."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, fields, replace
from functools import cached_property, lru_cache
from typing import ClassVar, Self

from numpy.typing import ArrayLike

from coordination.errors import InputError, require_range
from coordination.propagation.fading.loo import LooShape
from coordination.propagation.fading.shadowed import shadow
from coordination.propagation.fading.shape import Shape
from coordination.propagation.fading.simple import (
    LogNormalShape,
    NakagamiShape,
    RiceShape,
    SteadyShape,
)
from coordination.propagation.fading.variables import Decibels, Magnitude, Variable
from coordination.units import NEPERS_PER_DB, Floats

LIMITS = {"m": (0.5, 1e5, ""), "k_db": (-200.0, 80.0, "dB"), "sigma_db": (0.0, 60.0, "dB")}
_LOO_MOST_SIGMA_DB = 30.0
_NO_SPREAD_DB = 1e-7  # less than this is lost to rounding


@dataclass(frozen=True, kw_only=True)
class FadingLaw(ABC):
    """How the strength of one signal varies.

    `mean_power` is the arithmetic mean of the power, or of the SNR, over fast fading and
    shadowing together, in linear units. It is never a median.
    """

    name: ClassVar[str]
    title: ClassVar[str]
    mean_power: float = 1.0

    def __post_init__(self) -> None:
        if not 0 < self.mean_power < math.inf:
            raise InputError(f"mean_power must be above 0 and finite, not {self.mean_power:g}.")
        for name, value in self.parameters.items():
            if not (name == "k_db" and value == -math.inf):
                require_range(name, value, *LIMITS[name])

    @classmethod
    def parameter_names(cls) -> tuple[str, ...]:
        """Which of `m`, `k_db` and `sigma_db` this law takes."""
        return tuple(field.name for field in fields(cls) if field.name != "mean_power")

    @property
    def parameters(self) -> dict[str, float]:
        """The parameters that set the law's shape, by name."""
        return {name: getattr(self, name) for name in self.parameter_names()}

    @abstractmethod
    def _build_shape(self) -> Shape: ...

    @cached_property
    def _shape(self) -> Shape:
        return self._build_shape()

    @property
    def power(self) -> Variable:
        """The power w, or the SNR, in the units of `mean_power`."""
        return Magnitude(self._shape, self.mean_power, 1.0)

    @property
    def envelope(self) -> Variable:
        """The peak amplitude r, with w = r²/2 (2.7)."""
        return Magnitude(self._shape, math.sqrt(2 * self.mean_power), 0.5)

    @property
    def level_db(self) -> Variable:
        """10 log w."""
        return Decibels(self._shape, 10 * math.log10(self.mean_power))

    @property
    def is_steady(self) -> bool:
        """Whether the signal does not vary at all, and so has no density."""
        return self._shape.width == 0

    @property
    def median_local_mean_power(self) -> float:
        """The median of the power averaged over fast fading only (2.227)."""
        return self.mean_power * math.exp(-(_spread(self.parameters.get("sigma_db", 0)) ** 2) / 2)

    @property
    def median_local_mean_envelope(self) -> float:
        """The median of the envelope averaged over fast fading only (2.102)."""
        spread = _spread(self.parameters.get("sigma_db", 0))
        return self.envelope.mean() * math.exp(-(spread**2) / 8)

    def fade_depth_db(self, probability: ArrayLike) -> Floats:
        """The depth below the mean power that fades exceed with this probability."""
        return 0.0 - Decibels(self._shape, 0.0).ppf(probability)

    def with_mean_power(self, mean_power: float) -> Self:
        """The same law around another mean power."""
        return replace(self, mean_power=mean_power)

    def with_median_local_mean_power(self, power: float) -> Self:
        """The same law, placed by the median that the thesis's shadowed densities use."""
        return self.with_mean_power(self.mean_power * power / self.median_local_mean_power)

    def with_mean_envelope(self, envelope: float) -> Self:
        """The same law, placed by its mean envelope."""
        require_range("envelope", envelope, 0)
        return self.with_mean_power(self.mean_power * (envelope / self.envelope.mean()) ** 2)

    def __str__(self) -> str:
        forms = {"m": "m = {:.4g}", "k_db": "K = {:.4g} dB", "sigma_db": "σ = {:.4g} dB"}
        values = [forms[name].format(value) for name, value in self.parameters.items()]
        return ", ".join([self.title, *values])


@dataclass(frozen=True, kw_only=True)
class Rayleigh(FadingLaw):
    """Scattered power only."""

    name = "rayleigh"
    title = "Rayleigh"

    def _build_shape(self) -> Shape:
        return NakagamiShape(1.0)


@dataclass(frozen=True, kw_only=True)
class Nakagami(FadingLaw):
    """A gamma-distributed power. m = 1 is Rayleigh, and less is worse."""

    name = "nakagami"
    title = "Nakagami"
    m: float

    def _build_shape(self) -> Shape:
        return NakagamiShape(self.m)


@dataclass(frozen=True, kw_only=True)
class Rice(FadingLaw):
    """A steady ray `k_db` above the scatter. Rayleigh is minus infinity, not 0 dB."""

    name = "rice"
    title = "Rice"
    k_db: float

    def _build_shape(self) -> Shape:
        return _rice(self.k_db)


@dataclass(frozen=True, kw_only=True)
class LogNormal(FadingLaw):
    """Shadowing only: the level in dB is normal. `sigma_db` = 0 is a steady signal."""

    name = "lognormal"
    title = "Log-normal"
    sigma_db: float

    def _build_shape(self) -> Shape:
        spread = _spread(self.sigma_db)
        return LogNormalShape(spread) if spread else SteadyShape()


@dataclass(frozen=True, kw_only=True)
class Suzuki(FadingLaw):
    """Rayleigh fading around a log-normal local mean."""

    name = "suzuki"
    title = "Suzuki"
    sigma_db: float

    def _build_shape(self) -> Shape:
        return shadow(NakagamiShape(1.0), _spread(self.sigma_db))


@dataclass(frozen=True, kw_only=True)
class ShadowedNakagami(FadingLaw):
    """Nakagami fading around a log-normal local mean."""

    name = "shadowed_nakagami"
    title = "Shadowed Nakagami"
    m: float
    sigma_db: float

    def _build_shape(self) -> Shape:
        return shadow(NakagamiShape(self.m), _spread(self.sigma_db))


@dataclass(frozen=True, kw_only=True)
class ShadowedRice(FadingLaw):
    """Rice fading around a log-normal local mean: ray and scatter are shadowed together.

    Parameters published for Loo's law or for Abdi's "shadowed Rician" do not carry over.
    """

    name = "shadowed_rice"
    title = "Shadowed Rice"
    k_db: float
    sigma_db: float

    def _build_shape(self) -> Shape:
        return shadow(_rice(self.k_db), _spread(self.sigma_db))


@dataclass(frozen=True, kw_only=True)
class Loo(FadingLaw):
    """A log-normal ray of spread `sigma_db` plus Rayleigh scatter that is not shadowed.

    `k_db` is the mean power of the ray over that of the scatter.
    """

    name = "loo"
    title = "Loo"
    k_db: float
    sigma_db: float

    def __post_init__(self) -> None:
        require_range("sigma_db", self.sigma_db, 0, _LOO_MOST_SIGMA_DB, "dB")
        super().__post_init__()

    @classmethod
    def from_levels(cls, *, direct_db: float, sigma_db: float, multipath_db: float) -> Self:
        """From the triplet (α, ψ, MP) that measurement campaigns publish.

        `direct_db` is the mean of the ray's level in dB and `multipath_db` the mean scattered
        power, both against the unobstructed signal. So is the `mean_power` of the result.
        """
        require_range("direct_db", direct_db, -200, 200, "dB")
        require_range("sigma_db", sigma_db, 0, _LOO_MOST_SIGMA_DB, "dB")
        require_range("multipath_db", multipath_db, -200, 200, "dB")
        ray_db = direct_db + sigma_db**2 * NEPERS_PER_DB / 2
        mean_power = 10 ** (ray_db / 10) + 10 ** (multipath_db / 10)
        return cls(k_db=ray_db - multipath_db, sigma_db=sigma_db, mean_power=mean_power)

    @property
    def multipath_db(self) -> float:
        """The mean scattered power, in dB."""
        return 10 * math.log10(self.mean_power / (1 + 10 ** (self.k_db / 10)))

    @property
    def direct_db(self) -> float:
        """The mean of the ray's level in dB, which is also its median."""
        return self.multipath_db + self.k_db - self.sigma_db**2 * NEPERS_PER_DB / 2

    @property
    def median_local_mean_power(self) -> float:
        return 10 ** (self.direct_db / 10) + 10 ** (self.multipath_db / 10)

    @property
    def median_local_mean_envelope(self) -> float:
        k_db = self.direct_db - self.multipath_db
        shape = _rice(k_db)
        return math.sqrt(2 * self.median_local_mean_power) * math.exp(shape.log_moment(0.5))

    def _build_shape(self) -> Shape:
        if self.k_db == -math.inf or self.sigma_db < 1e-4:
            return _rice(self.k_db)
        return _loo(10 ** (self.k_db / 10), _spread(self.sigma_db))


LAWS: dict[str, type[FadingLaw]] = {
    law.name: law
    for law in (Rayleigh, Rice, Nakagami, LogNormal, Suzuki, ShadowedNakagami, ShadowedRice, Loo)
}

# Its tails are tabulated on first use, which a change of mean power need not repeat.
_loo = lru_cache(maxsize=32)(LooShape)


def law_type(name: str) -> type[FadingLaw]:
    if name not in LAWS:
        raise InputError(f"There is no fading law {name!r}. Choose from {', '.join(LAWS)}.")
    return LAWS[name]


def fading_law(
    name: str,
    *,
    m: float | None = None,
    k_db: float | None = None,
    sigma_db: float | None = None,
    mean_power: float = 1.0,
) -> FadingLaw:
    """A law by its name in `LAWS`. Give the parameters that it takes, and no others."""
    law = law_type(name)
    offered = {"m": m, "k_db": k_db, "sigma_db": sigma_db}
    given = {key: value for key, value in offered.items() if value is not None}
    for key in offered:
        if (key in given) != (key in law.parameter_names()):
            raise InputError(f"The {name} law {'takes no' if key in given else 'needs'} {key}.")
    return law(mean_power=mean_power, **given)


def shape_of(law: FadingLaw) -> Shape:
    """The law of ln(power / mean power), for the other engineering modules."""
    return law._shape


def _spread(sigma_db: float) -> float:
    """The deviation of the natural logarithm of the local mean power."""
    return sigma_db * NEPERS_PER_DB if sigma_db >= _NO_SPREAD_DB else 0.0


def _rice(k_db: float) -> Shape:
    return NakagamiShape(1.0) if k_db == -math.inf else RiceShape(10 ** (k_db / 10))
