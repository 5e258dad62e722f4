"""The share of a rim, a cell or a spot beam in which a fading signal reaches its threshold.

Equation numbers are those of Leonardo (1992). Its closed forms for four environments (3.50 to
3.57) are all one integral of the fading distribution, which is evaluated here for any law.
"""

import math
from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from coordination.errors import InputError, require_range
from coordination.propagation.fading import FadingLaw
from coordination.propagation.fading.laws import shape_of
from coordination.propagation.quadrature import panel_nodes
from coordination.units import NEPERS_PER_DB, Floats

_FARTHEST_DB = 3000.0


class Coverage(ABC):
    """Coverage against the rim margin: nominal power at the rim over the threshold, in dB.

    The law is that of the received power over the nominal power, so its `mean_power` counts.
    """

    def __init__(self, law: FadingLaw) -> None:
        self._law = law
        self._shape = shape_of(law)

    @abstractmethod
    def _outage(self, u: Floats) -> Floats:
        """For thresholds u = ln(threshold / mean power at the rim)."""

    def outage(self, margin_db: ArrayLike) -> Floats:
        """The share that is below the threshold, accurate also where it is tiny."""
        margins = np.asarray(margin_db, dtype=float)
        if np.isnan(margins).any():
            raise InputError("margin_db must be a number, not NaN.")
        held = np.clip(margins.ravel(), -_FARTHEST_DB, _FARTHEST_DB)
        found = self._outage(-held * NEPERS_PER_DB - math.log(self._law.mean_power))
        return np.clip(found, 0, 1).reshape(margins.shape)[()]

    def coverage(self, margin_db: ArrayLike) -> Floats:
        """The share that is at or above the threshold."""
        return 1 - self.outage(margin_db)

    def margin_db(self, target_coverage: float) -> float:
        """The rim margin at which the coverage is this share."""
        if not 1e-9 <= target_coverage < 1:
            raise InputError(
                f"target_coverage must be from 1e-9 to below 1, not {target_coverage:g}."
            )

        def log_excess(margin_db: float) -> float:
            return math.log(max(float(self.outage(margin_db)), 1e-40) / (1 - target_coverage))

        return optimize.brentq(log_excess, -_FARTHEST_DB, _FARTHEST_DB, xtol=1e-10, maxiter=500)

    def _below(self, u: Floats) -> Floats:
        return (u > 0).astype(float) if self._law.is_steady else self._shape.cdf(u)


class EdgeCoverage(Coverage):
    """β, the covered share of the rim (3.27)."""

    def __init__(self, *, law: FadingLaw) -> None:
        super().__init__(law)

    def _outage(self, u: Floats) -> Floats:
        return self._below(u)


class _Disc(Coverage):
    """Holds the integral of F(v) exp(decay · (v − u)) over v < u, with F the rim's outage."""

    def __init__(self, law: FadingLaw, decay: float) -> None:
        super().__init__(law)
        self._decay = decay
        low, high = self._shape.span(1e-26, 1e-17)
        panel = min(self._shape.width / 2, 1.0, 1 / max(decay, 1.0))
        self._edges = np.linspace(low, high, math.ceil((high - low) / panel) + 1 if panel else 1)
        pieces = self._pieces(self._edges[:-1], self._edges[1:])
        with np.errstate(divide="ignore"):
            running = np.logaddexp.accumulate(np.log(pieces) + decay * self._edges[1:])
        self._totals = np.concatenate([[0.0], np.exp(running - decay * self._edges[1:])])

    def _pieces(self, starts: Floats, ends: Floats) -> Floats:
        nodes, weights = panel_nodes(starts, ends)
        below = self._shape.cdf(nodes.ravel()).reshape(nodes.shape)
        return (weights * below * np.exp(self._decay * (nodes - ends[:, None]))).sum(axis=1)

    def _integral(self, u: Floats) -> tuple[Floats, Floats]:
        """The integral as far as F is below 1, and how far beyond that u lies."""
        held = np.clip(u, self._edges[0], self._edges[-1])
        edge = np.searchsorted(self._edges, held, side="right") - 1
        earlier = self._totals[edge] * np.exp(self._decay * (self._edges[edge] - held))
        return earlier + self._pieces(self._edges[edge], held), np.maximum(u - held, 0)


class AreaCoverage(_Disc):
    """μ, the covered share of a disc in which the power falls as a power of distance (3.48)."""

    def __init__(self, *, law: FadingLaw, path_loss_exponent: float) -> None:
        require_range("path_loss_exponent", path_loss_exponent, 0.1, 20)
        super().__init__(law, 2 / path_loss_exponent)

    def _outage(self, u: Floats) -> Floats:
        # Over the disc, ln(power / power at the rim) is exponential with this decay.
        inside, beyond = self._integral(u)
        decay = self._decay
        return decay * inside * np.exp(-decay * beyond) - np.expm1(-decay * beyond)


class BeamCoverage(_Disc):
    """The covered share of a spot beam whose gain is parabolic in dB. Not in the thesis.

    The gain at the rim is `rolloff_db` below the peak; range and fading are the same throughout.
    """

    def __init__(self, *, law: FadingLaw, rolloff_db: float) -> None:
        require_range("rolloff_db", rolloff_db, 0, 200, "dB")
        super().__init__(law, 0.0)
        self._rolloff = rolloff_db * NEPERS_PER_DB

    def _outage(self, u: Floats) -> Floats:
        # Over the footprint, the gain in dB is uniform between the rim's and the peak's.
        if self._rolloff <= 1e-6 * self._shape.width:
            return self._below(u - self._rolloff / 2)
        at_rim, at_peak = self._integral(u), self._integral(u - self._rolloff)
        return (at_rim[0] - at_peak[0] + np.minimum(at_rim[1], self._rolloff)) / self._rolloff


class SiteCoverage(Coverage):
    """The covered share of any sites, each with a nominal power `over_rim_db` above the rim's."""

    def __init__(self, *, law: FadingLaw, over_rim_db: ArrayLike) -> None:
        super().__init__(law)
        gains = np.sort(np.asarray(over_rim_db, dtype=float).ravel()) * NEPERS_PER_DB
        if not gains.size or not np.isfinite(gains).all():
            raise InputError("over_rim_db must hold at least one number, and only finite ones.")
        # Sites whose levels differ by little against the law's width count as one, at their mean.
        bins = np.floor(gains / max(min(self._shape.width, 1.0) / 200, 1e-9))
        _, firsts, counts = np.unique(bins, return_index=True, return_counts=True)
        self._gains = np.add.reduceat(gains, firsts) / counts
        self._shares = counts / len(gains)

    def _outage(self, u: Floats) -> Floats:
        return np.array([self._shares @ self._below(each - self._gains) for each in u])
