"""Data users in a network whose triangles are all loaded alike: Santos (1999), section 4.1."""

from dataclasses import dataclass
from typing import Literal

from coordination.cells.cdma.fitted import Law, fitted_outage
from coordination.cells.cdma.uplink import Layout, NoRoomError, Uplink
from coordination.errors import InputError, require_range

VarianceRule = Literal["corrected", "thesis"]


@dataclass(frozen=True, kw_only=True)
class BalancedLoad:
    """Users are per triangle, a sixth of a cell; `max_users` is the voice capacity of a cell."""

    uplink: Uplink
    max_users: float
    voice_users: float
    data_users: float

    def __post_init__(self) -> None:
        require_range("max_users", self.max_users, 0)
        require_range("voice_users", self.voice_users, 0)
        require_range("data_users", self.data_users, 1)
        if self.voice_users >= self.max_users / 6:
            raise NoRoomError(
                f"No power for data: a triangle's quota is {self.max_users / 6:.2f} voice users, "
                f"and it holds {self.voice_users:g}."
            )

    @property
    def data_power(self) -> float:
        """Each data user's power over PV: an equal part of what voice leaves (4.2)."""
        spare_users = self.max_users / 6 - self.voice_users
        return self.uplink.voice_activity * spare_users / self.data_users

    @property
    def data_rate_bps(self) -> float:
        """4.3."""
        return self.uplink.voice_rate_bps * self.data_power

    def interference(
        self, layout: Layout, *, variance_rule: VarianceRule = "corrected"
    ) -> tuple[float, float]:
        """The mean and variance in one sector.

        A data user's variance grows as its power squared. The thesis's printed outages follow
        only if it grows as the power itself, which `variance_rule="thesis"` reproduces.
        """
        if variance_rule not in ("corrected", "thesis"):
            raise InputError(f"variance_rule must be corrected or thesis, not {variance_rule!r}.")
        voice, data = layout.coefficients(self.uplink), layout.coefficients(self.uplink.always_on())
        scale = self.data_power ** (2 if variance_rule == "corrected" else 1)
        mean = self.voice_users * voice.mean + self.data_users * self.data_power * data.mean
        variance = self.voice_users * voice.variance + self.data_users * scale * data.variance
        return 6 * mean / self.uplink.sectors, 6 * variance / self.uplink.sectors

    def outage(
        self, layout: Layout, *, law: Law = "lognormal", variance_rule: VarianceRule = "corrected"
    ) -> float:
        """Of voice and of data alike, since both have the same energy per bit."""
        mean, variance = self.interference(layout, variance_rule=variance_rule)
        return float(fitted_outage(self.uplink, mean=mean, variance=variance, law=law))
