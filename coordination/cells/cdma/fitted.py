"""Outage when a law is fitted to the interference's mean and variance: Santos (1999), 3.35."""

import math
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special, stats

from coordination.cells.cdma.uplink import Uplink
from coordination.errors import InputError
from coordination.propagation.quadrature import panel_nodes
from coordination.units import Floats

Law = Literal["lognormal", "gaussian", "gamma"]
LAWS: tuple[Law, ...] = ("lognormal", "gaussian", "gamma")

_CONTROL_SCORES = np.linspace(-12, 12, 17)
_TAILS = special.ndtr(-np.linspace(-7, 12, 20))
_STEADY = 1e-16  # variance over mean squared


def _fit(law: Law, mean: Floats, variance: Floats) -> tuple[Any, dict[str, Floats]]:
    if law == "lognormal":
        log_variance = np.log1p(variance / mean**2)
        return stats.lognorm, {"s": log_variance**0.5, "scale": mean * np.exp(-log_variance / 2)}
    if law == "gaussian":
        return stats.norm, {"loc": mean, "scale": variance**0.5}
    if law == "gamma":
        return stats.gamma, {"a": mean**2 / variance, "scale": variance / mean}
    raise InputError(f"law must be lognormal, gaussian or gamma, not {law!r}.")


def _is_random(mean: Floats, variance: Floats) -> np.ndarray:
    return (mean > 1e-100) & (variance > _STEADY * mean**2)


def exceedance(level: ArrayLike, mean: ArrayLike, variance: ArrayLike, law: Law) -> Floats:
    """The probability that the interference is above `level`. Arguments broadcast."""
    mean, variance = np.asarray(mean, float), np.asarray(variance, float)
    random = _is_random(mean, variance)
    family, parameters = _fit(law, np.where(random, mean, 1.0), np.where(random, variance, 1.0))
    return np.where(random, family.sf(level, **parameters), np.greater(mean, level))


def steady_outage(total: ArrayLike, tolerable: ArrayLike, control_spread: float) -> Floats:
    """The outage at a known sum of interference and noise: only power control is left to chance."""
    if control_spread == 0:
        return np.greater(total, tolerable).astype(float)
    with np.errstate(divide="ignore"):
        return special.ndtr(np.log(np.divide(total, tolerable)) / control_spread)


def outage_over_background(
    mean: ArrayLike,
    variance: ArrayLike,
    background: ArrayLike,
    tolerable: float,
    control_spread: float,
    law: Law,
) -> Floats:
    """P(interference + `background` > `tolerable` × the wanted user's power-control error)."""
    mean, variance, background = np.broadcast_arrays(mean, variance, background)
    if control_spread == 0:
        return exceedance(tolerable - background, mean, variance, law)
    outages = np.array(steady_outage(mean + background, tolerable, control_spread))
    random = _is_random(mean, variance)
    family, parameters = _fit(law, mean[random, None], variance[random, None])
    floor = background[random, None]
    if law == "lognormal" and not floor.any():
        spread = np.hypot(parameters["s"], control_spread)
        outages[random] = special.ndtr(np.log(parameters["scale"] / tolerable) / spread)[:, 0]
        return outages

    # Panels end at quantiles of both variables, so the narrower of the two is always resolved.
    totals = np.maximum(family.isf(_TAILS, **parameters) + floor, 1e-300)
    scores = np.clip((np.log(totals) - math.log(tolerable)) / control_spread, -12, 12)
    edges = np.sort(np.hstack([scores, np.tile(_CONTROL_SCORES, (len(scores), 1))]))
    nodes, weights = (
        values.reshape(len(edges), (edges.shape[1] - 1) * values.shape[1])
        for values in panel_nodes(edges[:, :-1].ravel(), edges[:, 1:].ravel())
    )
    above = family.sf(tolerable * np.exp(control_spread * nodes) - floor, **parameters)
    integrals = (above * np.exp(-(nodes**2) / 2) * weights).sum(axis=1) / math.sqrt(2 * math.pi)
    outages[random] = np.minimum(integrals, 1)
    return outages


def fitted_outage(
    uplink: Uplink, *, mean: ArrayLike, variance: ArrayLike, law: Law = "lognormal"
) -> Floats:
    """A voice user's outage, given the moments of the interference in its sector."""
    for name, values in (("mean", mean), ("variance", variance)):
        if not np.all(np.isfinite(values) & np.greater_equal(values, 0)):
            raise InputError(f"{name} must be finite and not negative.")
    return outage_over_background(
        mean, variance, uplink.background, uplink.tolerable_interference, uplink.control_spread, law
    )[()]
