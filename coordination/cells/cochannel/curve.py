"""The outage against the margin, and the margin for an outage."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from coordination.cells.cochannel.engine import exact_outage
from coordination.cells.cochannel.methods import METHODS, method_outage
from coordination.cells.cochannel.scenario import Scenario
from coordination.errors import InputError, require_range
from coordination.progress import Progress, no_progress
from coordination.units import Floats

_FARTHEST_DB = 900.0


class OutageCurve:
    """The outage probability of a scenario when every interferer's margin is raised alike.

    `method` is "exact" or a letter of `METHODS`; a letter refuses a scenario outside its scope.
    The minimum signal stays where it is, as it does when the interferers are turned down.
    """

    def __init__(
        self, scenario: Scenario, *, method: str = "exact", progress: Progress = no_progress
    ) -> None:
        if method == "exact":
            self._outage = exact_outage(scenario, progress)
        elif method in METHODS:
            self._outage = method_outage(METHODS[method], scenario, progress)
        else:
            raise InputError(f"method must be 'exact' or a letter from A to W, not {method!r}.")

    def __call__(self, extra_margin_db: ArrayLike = 0.0) -> Floats:
        """The outage at these extra margins."""
        extra_db = np.asarray(extra_margin_db, dtype=float)
        if np.isnan(extra_db).any():
            raise InputError("extra_margin_db must be a number, not NaN.")
        found = self._outage(np.clip(extra_db.ravel(), -_FARTHEST_DB, _FARTHEST_DB))
        return np.clip(found, 0, 1).reshape(extra_db.shape)[()]

    def extra_margin_db(self, target_outage: float) -> float:
        """The least extra margin that meets a target; negative if there is margin to spare.

        It is infinite if the minimum signal alone misses the target, and minus infinity if the
        interferers are on so seldom that any margin meets it.
        """
        require_range("target_outage", target_outage, 1e-15, 1)
        if self(-_FARTHEST_DB) <= target_outage:
            return -math.inf
        if self(_FARTHEST_DB) > target_outage:
            return math.inf

        def log_excess(extra_db: float) -> float:
            # A flat stretch exactly at the target meets it, so it must not count as the root.
            return math.log(max(float(self(extra_db)), 1e-30) / target_outage) or -1e-300

        return optimize.brentq(log_excess, -_FARTHEST_DB, _FARTHEST_DB, xtol=1e-10, maxiter=500)


def outage(scenario: Scenario, *, method: str = "exact") -> float:
    """The probability that the wanted signal misses its protection ratio or its minimum."""
    return float(OutageCurve(scenario, method=method)())
