"""Voice and data users in one isolated cell: Santos (1999), chapter 2."""

import math
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, stats

from coordination.cells.cdma.fitted import exceedance, outage_over_background
from coordination.cells.cdma.uplink import NoRoomError, Uplink
from coordination.cells.cochannel.scenario import require_count
from coordination.errors import InputError, require_range
from coordination.progress import Progress, no_progress
from coordination.units import Floats

MOST_USERS = 100_000
_NEGLIGIBLE_WEIGHT = 1e-30


@dataclass(frozen=True, kw_only=True)
class CellInterference:
    """What one user hears from the others: voice users that talk at random, and data users."""

    uplink: Uplink
    voice_interferers: int
    data_interferers: int
    data_power: float

    @property
    def mean(self) -> float:
        """2.6."""
        talkers = self.voice_interferers * self.uplink.voice_activity
        return (talkers + self.data_interferers * self.data_power) * self.uplink.control_moment(1)

    @property
    def variance(self) -> float:
        """2.7."""
        activity = self.uplink.voice_activity
        first, second = self.uplink.control_moment(1), self.uplink.control_moment(2)
        voice = self.voice_interferers * activity * (second - activity * first**2)
        return max(voice + self.data_interferers * self.data_power**2 * (second - first**2), 0.0)

    def sf(self, level: ArrayLike) -> Floats:
        """The probability of more than `level`, by the mixture of log-normal laws."""
        weights, means, variances = self._mixture()
        return exceedance(np.asarray(level)[..., None], means, variances, "lognormal") @ weights

    def outage(self, tolerable: float, law: Literal["mixture", "gaussian"] = "mixture") -> float:
        """2.10 and 2.13, for a user who tolerates this much at its nominal power."""
        rest = (self.uplink.background, tolerable, self.uplink.control_spread)
        if law == "gaussian":
            return float(outage_over_background(self.mean, self.variance, *rest, "gaussian"))
        if law != "mixture":
            raise InputError(f"law must be mixture or gaussian, not {law!r}.")
        weights, means, variances = self._mixture()
        return min(float(weights @ outage_over_background(means, variances, *rest, "lognormal")), 1)

    def draw(self, *, snapshots: int, seed: int = 1, progress: Progress = no_progress) -> Floats:
        """Random values, with each user's activity and power-control error drawn."""
        generator, received = np.random.default_rng(seed), np.zeros(snapshots)
        users = self.voice_interferers + self.data_interferers
        for user in range(users):
            progress(user / users)
            powers = generator.lognormal(0, self.uplink.control_spread, snapshots)
            if user < self.voice_interferers:
                received += powers * (generator.random(snapshots) < self.uplink.voice_activity)
            else:
                received += powers * self.data_power
        return received

    def _mixture(self) -> tuple[Floats, Floats, Floats]:
        """The weight, mean and variance for each number of talkers (2.2 to 2.5)."""
        talkers = np.arange(self.voice_interferers + 1)
        weights = stats.binom.pmf(talkers, self.voice_interferers, self.uplink.voice_activity)
        talkers, weights = (
            talkers[weights > _NEGLIGIBLE_WEIGHT],
            weights[weights > _NEGLIGIBLE_WEIGHT],
        )
        first = self.uplink.control_moment(1)
        each_variance = first**2 * math.expm1(self.uplink.control_spread**2)
        means = (talkers + self.data_interferers * self.data_power) * first
        variances = (talkers + self.data_interferers * self.data_power**2) * each_variance
        return weights, means, variances


@dataclass(frozen=True, kw_only=True)
class IsolatedCell:
    """One cell, or one beam, with no sectors. `data_power` is each data user's, over PV."""

    uplink: Uplink
    voice_users: int
    data_users: int = 0
    data_power: float = 0.0

    def __post_init__(self) -> None:
        require_count("voice_users", self.voice_users, 1, MOST_USERS)
        require_count("data_users", self.data_users, 0, MOST_USERS)
        require_range("data_power", self.data_power, 0)
        if self.uplink.sectors != 1:
            raise InputError("An isolated cell has no sectors: sectors must be 1.")

    def with_mean_interference(self, mean_interference: float, *, psi: float = 1.02) -> Self:
        """The data power that brings the mean interference to this value (2.11).

        `psi` above 1 aims lower as voice users, and with them the variance, increase.
        """
        require_range("mean_interference", mean_interference, 0)
        self._require_data_users()
        left = mean_interference / self.uplink.control_moment(1) - self._voice_allowance(psi)
        if left <= 0:
            raise NoRoomError(
                f"No power for data: {self.voice_users} voice users already take the mean "
                f"interference of {mean_interference:.4g} voice powers."
            )
        return replace(self, data_power=left / self.data_users)

    def mean_interference_for(self, *, outage_target: float, psi: float = 1.02) -> float:
        """The value for `with_mean_interference` at which voice outage meets the target."""
        require_range("outage_target", outage_target, 1e-12, 0.5)
        self._require_data_users()

        def excess(power: float) -> float:
            return replace(self, data_power=power).voice_outage() - outage_target

        if excess(0) >= 0:
            raise NoRoomError(f"No power for data: {self._cause(outage_target)} the outage target.")
        most = self.uplink.tolerable_interference / self.data_users
        while excess(most) <= 0:
            most *= 2
        power = optimize.brentq(excess, 0, most, xtol=1e-12 * most)
        total = power * self.data_users + self._voice_allowance(psi)
        return float(total * self.uplink.control_moment(1))

    @property
    def heard_by_voice(self) -> CellInterference:
        """2.1."""
        return self._heard(self.voice_users - 1, self.data_users)

    @property
    def heard_by_data(self) -> CellInterference:
        """2.12."""
        self._require_data_users()
        return self._heard(self.voice_users, self.data_users - 1)

    def data_rate_bps(self, *, data_threshold_db: float | None = None) -> float:
        """The rate that gives data the mean Eb/N0 margin of voice, noise aside (2.14, 2.15)."""
        data_threshold_db = (
            self.uplink.threshold_db if data_threshold_db is None else data_threshold_db
        )
        require_range("data_threshold_db", data_threshold_db, -50, 50, "dB")
        thresholds = 10 ** ((self.uplink.threshold_db - data_threshold_db) / 10)
        return self.uplink.voice_rate_bps * thresholds * self.data_power * self._voice_over_data()

    def voice_outage(self, law: Literal["mixture", "gaussian"] = "mixture") -> float:
        return self.heard_by_voice.outage(self.uplink.tolerable_interference, law)

    def data_outage(self, law: Literal["mixture", "gaussian"] = "mixture") -> float:
        """At `data_rate_bps`. The data threshold changes that rate, and so not this outage."""
        if self.data_power == 0:
            raise NoRoomError("Data users with no power have no outage: set data_power first.")
        tolerable = self.uplink.tolerable_interference / self._voice_over_data()
        return self.heard_by_data.outage(tolerable, law)

    def _cause(self, outage_target: float) -> str:
        """The least that misses the target with no data."""
        for cause, uplink in [
            ("noise alone exceeds", replace(self.uplink, i_over_n_db=-math.inf)),
            ("noise and the outside interferer alone exceed", self.uplink),
        ]:
            if IsolatedCell(uplink=uplink, voice_users=1).voice_outage() >= outage_target:
                return cause
        return f"{self.voice_users} voice users exceed"

    def _voice_over_data(self) -> float:
        return self.heard_by_voice.mean / self.heard_by_data.mean

    def _voice_allowance(self, psi: float) -> float:
        require_range("psi", psi, 0.5, 2)
        return float(self.uplink.voice_activity * (self.voice_users - 1) ** psi)

    def _require_data_users(self) -> None:
        require_range("data_users", self.data_users, 1)

    def _heard(self, voice: int, data: int) -> CellInterference:
        return CellInterference(
            uplink=self.uplink,
            voice_interferers=voice,
            data_interferers=data,
            data_power=self.data_power,
        )
