"""Outage and capacity with the same number of voice users in every cell."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize
from scipy.optimize import elementwise

from coordination.cells.cdma.fitted import Law, outage_over_background, steady_outage
from coordination.cells.cdma.uplink import Coefficients, Uplink
from coordination.errors import InputError, require_range
from coordination.units import Floats, from_db

_FEWEST_USERS = 1e-9


@dataclass(frozen=True, kw_only=True)
class VoiceSystem:
    """Santos (1999), section 3.5, with noise and an outside interferer added.

    The wanted user's own power counts as interference, the worst case, unless
    `counts_wanted_user` is false. Users are per cell, over all its sectors.
    """

    uplink: Uplink
    coefficients: Coefficients
    law: Law = "lognormal"
    counts_wanted_user: bool = True

    def interference(self, *, users: ArrayLike) -> tuple[Floats, Floats]:
        """The mean and the variance of what one sector receives from the users."""
        if not np.all(np.isfinite(users) & np.greater_equal(users, 0)):
            raise InputError("users must be finite and not negative.")
        per_sector, each = np.divide(users, self.uplink.sectors), self.coefficients
        left_out = 0 if self.counts_wanted_user else 1
        return (
            np.maximum(per_sector * each.mean - left_out * each.own_mean, 0),
            np.maximum(per_sector * each.variance - left_out * each.own_variance, 0),
        )

    def outage(self, *, users: ArrayLike) -> Floats:
        """The probability that a user's Eb/N0 is below the threshold."""
        return self._outage(users, self.uplink.background)[()]

    def capacity(self, *, outage_target: float = 0.01) -> float:
        """The real number of users at which outage meets the target; 0 if noise alone misses it."""
        return float(self._capacities(np.array([self.uplink.background]), outage_target)[0])

    def capacity_against(self, *, i_over_n_db: ArrayLike, outage_target: float = 0.01) -> Floats:
        """The capacity at each I/N in place of the uplink's own; minus infinity is none."""
        if not np.all(np.less_equal(i_over_n_db, 300)):
            raise InputError("i_over_n_db must be a number of at most 300 dB.")
        backgrounds = self.uplink.noise_over_pv * (1 + from_db(i_over_n_db))
        return self._capacities(backgrounds.ravel(), outage_target).reshape(backgrounds.shape)[()]

    def capacity_loss(self, *, i_over_n_db: ArrayLike, outage_target: float = 0.01) -> Floats:
        """The share of the capacity with no outside interferer that each I/N takes."""
        left = self.capacity_against(i_over_n_db=i_over_n_db, outage_target=outage_target)
        return np.clip(1 - left / self._undisturbed_capacity(outage_target), 0, 1)

    def tolerable_i_over_n_db(self, *, loss: float, outage_target: float = 0.01) -> float:
        """The I/N that takes this share of the capacity. Infinite if there is no noise."""
        require_range("loss", loss, 1e-6, 1)
        users = (1 - loss) * self._undisturbed_capacity(outage_target)
        noise = self.uplink.noise_over_pv
        if noise == 0:
            return math.inf

        def excess(interferer: float) -> float:
            return float(self._outage(users, noise + interferer)) - outage_target

        if excess(0) >= 0:
            return -math.inf
        most = 2 * self.uplink.tolerable_interference
        return 10 * math.log10(optimize.brentq(excess, 0, most, xtol=1e-14 * most) / noise)

    def _undisturbed_capacity(self, outage_target: float) -> float:
        capacity = float(self.capacity_against(i_over_n_db=-math.inf, outage_target=outage_target))
        if capacity == 0:
            raise InputError("No capacity: noise alone exceeds the outage target.")
        return capacity

    def _outage(self, users: ArrayLike, background: ArrayLike) -> Floats:
        mean, variance = self.interference(users=users)
        tolerable, spread = self.uplink.tolerable_interference, self.uplink.control_spread
        return outage_over_background(mean, variance, background, tolerable, spread, self.law)

    def _capacities(self, backgrounds: Floats, outage_target: float) -> Floats:
        require_range("outage_target", outage_target, 1e-12, 0.5)
        tolerable = self.uplink.tolerable_interference
        alone = steady_outage(backgrounds, tolerable, self.uplink.control_spread)
        capacities = np.zeros(len(backgrounds))

        # A log-normal fit to very few users has so long a tail that its outage can fall as users
        # are added. The search comes down from overload, to find the largest root.
        users = self.uplink.sectors * (1 + tolerable / self.coefficients.mean)
        while self._outage(users, 0.0) <= outage_target:
            users *= 2
        lows, highs = np.zeros((2, len(backgrounds)))
        searching = np.flatnonzero(alone < outage_target)
        while len(searching) and users > _FEWEST_USERS:
            fewer = users * (0.7 if users > 0.01 else 0.1)
            met = self._outage(fewer, backgrounds[searching]) <= outage_target
            lows[searching[met]], highs[searching[met]] = fewer, users
            searching, users = searching[~met], fewer

        found = highs > 0
        if found.any():
            capacities[found] = elementwise.find_root(
                lambda users, background: self._outage(users, background) - outage_target,
                (lows[found], highs[found]),
                args=(backgrounds[found],),
                tolerances={"xrtol": 1e-11, "fatol": 0},
            ).x
        return capacities
