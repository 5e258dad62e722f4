"""The air interface, and what one user per cell adds to a station's interference."""

import math
from dataclasses import dataclass, replace
from typing import Protocol, Self

import numpy as np

from coordination.cells.cochannel.scenario import require_count
from coordination.errors import InputError, require_range
from coordination.units import NEPERS_PER_DB, Floats


class NoRoomError(InputError):
    """The load leaves no power for data users. The message says why."""


@dataclass(frozen=True, kw_only=True)
class Uplink:
    """A power-controlled CDMA uplink. Powers are in units of PV, one voice user's nominal power.

    `noise_over_pv` (thermal noise in the spread bandwidth) and `i_over_n_db` (a steady,
    noise-like outside interferer) extend Santos (1999), which has neither.
    """

    bandwidth_hz: float = 1.25e6
    voice_rate_bps: float = 9600.0
    threshold_db: float = 7.0
    voice_activity: float = 0.4
    power_control_sigma_db: float = 1.0
    sectors: int = 1
    noise_over_pv: float = 0.0
    i_over_n_db: float = -math.inf

    def __post_init__(self) -> None:
        require_range("bandwidth_hz", self.bandwidth_hz, 1, 1e12, "Hz")
        require_range("voice_rate_bps", self.voice_rate_bps, 1e-3, 1e12, "bit/s")
        require_range("threshold_db", self.threshold_db, -50, 50, "dB")
        require_range("voice_activity", self.voice_activity, 1e-3, 1)
        require_range("power_control_sigma_db", self.power_control_sigma_db, 0, 12, "dB")
        require_count("sectors", self.sectors, 1, 100)
        require_range("noise_over_pv", self.noise_over_pv, 0)
        if self.i_over_n_db != -math.inf:
            require_range("i_over_n_db", self.i_over_n_db, high=300, unit="dB")

    @property
    def tolerable_interference(self) -> float:
        """G, the interference and noise that put a nominal voice user at the threshold (2.9)."""
        return self.bandwidth_hz / self.voice_rate_bps / 10 ** (self.threshold_db / 10)

    @property
    def background(self) -> float:
        """B, thermal noise plus the outside interferer."""
        return self.noise_over_pv * (1 + 10 ** (self.i_over_n_db / 10))

    @property
    def control_spread(self) -> float:
        """The deviation of the natural logarithm of the power-control error."""
        return self.power_control_sigma_db * NEPERS_PER_DB

    def control_moment(self, order: int) -> float:
        """A moment of the power-control error, whose median is 1."""
        return math.exp((order * self.control_spread) ** 2 / 2)

    def always_on(self) -> Self:
        """The same uplink as a data user loads it."""
        return replace(self, voice_activity=1.0)


@dataclass(frozen=True, kw_only=True)
class Coefficients:
    """With n users in every cell, a station receives mean n·`mean` and variance n·`variance`.

    `own_mean` and `own_variance` are the parts that come from the station's own cell.
    """

    mean: float
    variance: float
    own_mean: float = 0.0
    own_variance: float = 0.0

    def __post_init__(self) -> None:
        require_range("mean", self.mean, 1e-9)
        require_range("variance", self.variance, 0)
        require_range("own_mean", self.own_mean, 0, self.mean)
        require_range("own_variance", self.own_variance, 0, self.variance)


class Layout(Protocol):
    """Equally loaded cells or beams around the station under study."""

    @property
    def simulated_cells(self) -> int:
        """How many cells `draw` places a user in."""

    def coefficients(self, uplink: Uplink) -> Coefficients: ...

    def draw(
        self, uplink: Uplink, generator: np.random.Generator, snapshots: int
    ) -> tuple[Floats, Floats]:
        """What the station receives from one user in its own cell, and one in each other cell."""
