"""The formulas behind methods A to W of Keffer (1997), chapter 3, with its equation numbers.

Most are printed as 1 minus something. Here they are rearranged into sums of positive terms, so
that a small outage keeps its digits. Each takes n alike interferers, all on, and a flat array of
linear margins z.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special, stats

from coordination.errors import InputError
from coordination.progress import Progress
from coordination.propagation.fading import FadingLaw, Loo, fading_law
from coordination.propagation.fading.laws import shape_of
from coordination.propagation.fading.shape import in_blocks
from coordination.units import NEPERS_PER_DB, Floats, from_db

_MOST_TERMS = 20_000


@dataclass(frozen=True)
class Signal:
    """A law by its parameters, so that Rayleigh is both Nakagami's m = 1 and Rice's k = 0.

    A parameter is NaN if no value of it gives this law's fast fading.
    """

    law: FadingLaw
    m: float
    k: float
    spread: float
    """The deviation of the natural logarithm of the local mean power: twice the thesis's σ."""

    @classmethod
    def of(cls, law: FadingLaw) -> "Signal":
        given = law.parameters
        m, k = given.get("m", 1.0), 10 ** (given.get("k_db", -math.inf) / 10)
        spread = given.get("sigma_db", 0.0) * NEPERS_PER_DB
        if law.name == "lognormal" or (isinstance(law, Loo) and spread):
            return cls(law, math.nan, math.nan, spread)
        return cls(law, math.nan if k else m, k if m == 1 else math.nan, spread)


@dataclass(frozen=True)
class Pair:
    """The wanted signal, the law of the interferers and the minimum power f."""

    wanted: Signal
    other: Signal
    minimum: float


def nakagami_outage(
    *, m: ArrayLike, interferer_m: ArrayLike, count: ArrayLike, margin_db: ArrayLike
) -> Floats:
    """The outage of a Nakagami signal under `count` alike Nakagami interferers (3.140).

    This is method G as a bare formula: its arguments broadcast, and the margin may be infinite.
    """
    m, mu, n, z_db = (np.asarray(x, dtype=float) for x in (m, interferer_m, count, margin_db))
    for name, values, least in (("m", m, 0.5), ("interferer_m", mu, 0.5), ("count", n, 0)):
        if not np.all(np.isfinite(values) & (values >= least)):
            raise InputError(f"{name} must be a finite number of at least {least:g}.")
    if np.isnan(z_db).any():
        raise InputError("margin_db must be a number, not NaN.")
    q = m / (m + mu * from_db(np.minimum(z_db, 3000)))
    outage = special.betainc(m, mu * np.where(n > 0, n, 1), np.where(z_db < np.inf, q, 0))
    return np.where(n > 0, outage, 0.0)[()]


def rayleigh_power(pair: Pair, n: int, z: Floats) -> Floats:
    """3.103."""
    return -np.expm1(-n * np.log1p(1 / z))


def nakagami_beta(pair: Pair, n: int, z: Floats) -> Floats:
    """3.140."""
    m, mu = pair.wanted.m, pair.other.m
    return special.betainc(m, mu * n, m / (m + mu * z))


def nakagami_sum(pair: Pair, n: int, z: Floats) -> Floats:
    """3.131, for whole m and μ and with a minimum signal."""
    m, mu, f = pair.wanted.m, pair.other.m, pair.minimum
    if mu * n > _MOST_TERMS:
        raise InputError(f"Method F needs m × interferers to be at most {_MOST_TERMS}.")
    j = np.arange(round(mu * n))
    log_binomials = special.gammaln(j + m) - special.gammaln(j + 1) - math.lgamma(m)

    def block(part: Floats) -> Floats:
        odds = mu * part[:, None] / m
        terms = np.exp(log_binomials - m * np.log1p(odds) - j * np.log1p(1 / odds))
        return (terms * special.gammaincc(m + j, m * (1 + odds) * f)).sum(axis=1)

    return special.gammainc(m, m * f) + in_blocks(block, z, len(j))


def _rice_shares(pair: Pair, z: Floats) -> tuple[Floats, Floats]:
    """q and 1 − q: the interferer's and the wanted signal's part in their scattered power."""
    odds = (1 + pair.other.k) * z / (1 + pair.wanted.k)
    return 1 / (1 + odds), odds / (1 + odds)


def rice_laguerre(pair: Pair, n: int, z: Floats) -> Floats:
    """3.147. The Laguerre polynomials are carried as ratios, since they overflow."""
    k, (q, rest) = pair.wanted.k, _rice_shares(pair, z)
    log_term, ratio = np.log(q) - k * rest, np.ones_like(z)
    total = np.exp(log_term)
    for j in range(n - 1):
        ratio = (2 * j + 1 + k * q - j / ratio) / (j + 1)
        log_term += np.log(rest * ratio)
        total += np.exp(log_term)
    return total


def _poisson_terms(mean: float) -> tuple[Floats, Floats]:
    reach = 12 * math.sqrt(mean) + 30
    counts = np.arange(max(math.floor(mean - reach), 0), mean + reach, dtype=float)
    return counts, np.exp(special.xlogy(counts, mean) - mean - special.gammaln(counts + 1))


def rice_series(pair: Pair, n: int, z: Floats) -> Floats:
    """3.158."""
    counts, weights = _poisson_terms(pair.wanted.k)
    q = _rice_shares(pair, z)[0]
    return in_blocks(lambda x: special.betainc(counts + 1, n, x[:, None]) @ weights, q, len(counts))


def rice_against_rice(pair: Pair, n: int, z: Floats) -> Floats:
    """3.183, with one of its two infinite series summed.

    Its term I_q(l + 1, n + j) is the probability of more than l successes in l + j + n trials. With
    l and j Poisson, that is P(B + J > L): B binomial (n, q), J Poisson (n·k_I·q) and L Poisson
    (k·(1 − q)).
    """
    q, rest = _rice_shares(pair, z)
    binomials = stats.binom.pmf(np.arange(n + 1), n, q[:, None])
    outage = np.empty_like(z)
    for index, binomial in enumerate(binomials):
        counts, weights = _poisson_terms(pair.wanted.k * rest[index])
        needed = np.arange(counts[0] + 1 - n, counts[-1] + 2)
        reached = special.gammainc(np.maximum(needed, 1), n * pair.other.k * q[index])
        reached[needed <= 0] = 1
        outage[index] = np.convolve(reached, binomial, "valid") @ weights
    return outage


def normal_power(pair: Pair, n: int, z: Floats) -> Floats:
    """3.111, 3.166: the summed power is taken as normal, less its negative part."""
    return _under_normal_sum(pair.wanted, math.sqrt(n), z / math.sqrt(n), 1.0)


def normal_envelope(pair: Pair, n: int, z: Floats) -> Floats:
    """3.116: the summed envelope is taken as normal, less its negative part."""
    mean = math.sqrt(n / (4 / math.pi - 1))
    return _under_normal_sum(pair.wanted, mean, z / (n * (1 - math.pi / 4)), 0.5)


def _under_normal_sum(wanted: Signal, mean: float, scale: Floats, exponent: float) -> Floats:
    """P((scale · Y)^exponent < a normal variable of this mean and unit deviation)."""
    shape = shape_of(wanted.law)
    step = min(shape.width / 4, 0.6 / (mean + 5))
    u = np.arange(*shape.span(1e-27, 1e-15), step)
    weights, levels = step * np.exp(shape.log_pdf(u)), np.exp(exponent * u)
    return in_blocks(
        lambda x: special.ndtr(mean - np.outer(x**exponent, levels)) @ weights, scale, len(u)
    )


def _fenton_variance(second_moment: float, n: int) -> float:
    """The log-variance of the log-normal law with the first two moments of a sum of n."""
    return math.log1p((second_moment - 1) / n)


def lognormal_sum(pair: Pair, n: int, z: Floats) -> Floats:
    """3.197: Fenton's log-normal law for a sum of log-normal powers (3.194)."""
    variance = _fenton_variance(math.exp(pair.other.spread**2), n)
    return _under_lognormal(pair.wanted, n / z, variance)


def suzuki_sum_as_lognormal(pair: Pair, n: int, z: Floats) -> Floats:
    """3.216, 3.224, 3.234, 3.268, 3.291 and 3.304, all with the stand-in of 3.213."""
    variance = _fenton_variance(2 * math.exp(pair.other.spread**2), n)
    return _under_lognormal(pair.wanted, n / z, variance)


def suzuki_envelopes_as_lognormal(pair: Pair, n: int, z: Floats) -> Floats:
    """3.280 and 3.283, with the stand-in of 3.277."""
    one = pair.other.spread**2 / 4
    variance = _fenton_variance(4 / math.pi * math.exp(one), n)
    mean = math.pi / 4 * n**2 * math.exp(variance - one)
    return _under_lognormal(pair.wanted, mean / z, 4 * variance)


def _under_lognormal(wanted: Signal, mean: Floats, log_variance: float) -> Floats:
    """The two log-normal factors merge into one wider shadowing of the wanted signal."""
    sigma_db = math.sqrt(wanted.spread**2 + log_variance) / NEPERS_PER_DB
    if wanted.law.name == "lognormal":
        law = fading_law("lognormal", sigma_db=sigma_db)
    elif math.isnan(wanted.m):
        law = fading_law("shadowed_rice", k_db=10 * math.log10(wanted.k), sigma_db=sigma_db)
    else:
        law = fading_law("shadowed_nakagami", m=wanted.m, sigma_db=sigma_db)
    return (
        (mean > 1).astype(float) if law.is_steady else law.power.cdf(mean / math.exp(log_variance))
    )


def _shadowing(spread: float, step_in_log: float) -> tuple[Floats, Floats]:
    """Log-normal gains of mean 1 and their trapezoid weights."""
    if spread == 0:
        return np.ones(1), np.ones(1)
    scores = np.arange(-11, 11, min(0.4, step_in_log / spread))
    return np.exp(spread * scores - spread**2 / 2), special.softmax(-0.5 * scores**2)


def suzuki_sum_as_suzuki(pair: Pair, n: int, z: Floats) -> Floats:
    """3.245, 3.315, with the spread of 3.240: without the "+ ln 2" of 3.246 and 3.316."""
    k, own = pair.wanted.k, pair.wanted.spread**2
    spread = math.sqrt(own + _fenton_variance(math.exp(pair.other.spread**2), n))
    gains, weights = _shadowing(spread, 0.1)
    beta = z[:, None] / (n * (1 + k) * math.exp(own) * gains)
    return np.exp(-k * beta / (1 + beta)) / (1 + beta) @ weights


@dataclass(frozen=True)
class Unequal:
    """Alike Rayleigh or Suzuki interferers among others that differ."""

    spread: float
    margin: float
    activity: float
    count: int


def rayleigh_product(
    wanted_spread: float, interferers: Sequence[Unequal], extra: Floats, progress: Progress
) -> Floats:
    """3.97, 3.203, 3.259: a Rayleigh signal outlasts each interferer independently."""
    gains, weights = _shadowing(wanted_spread, 0.3)
    wanted = np.outer(extra, gains).ravel()
    log_survival = np.zeros_like(wanted)
    for index, entry in enumerate(interferers):
        progress(index / len(interferers))
        defeat = entry.activity * _defeat(entry.spread, entry.margin * wanted)
        log_survival += entry.count * np.log1p(-np.minimum(defeat, 1 - 1e-16))
    return -np.expm1(log_survival).reshape(len(extra), len(gains)) @ weights


def _defeat(spread: float, z: Floats) -> Floats:
    """The probability that one Suzuki interferer exceeds a Rayleigh signal."""
    gains, weights = _shadowing(spread, 0.6)
    return in_blocks(lambda x: gains / (gains + x[:, None]) @ weights, z, len(gains))
