"""What interference costs a downlink in rain: unavailability and throughput."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from coordination.constellations.law import time_on_levels
from coordination.errors import InputError
from coordination.masks import Fade, Staircase
from coordination.units import Floats, from_db, to_db

Coupling = Literal["mask", "unfaded", "faded"]

_DEPTHS = np.linspace(0, 1, 161) ** 2  # Shares of the fade that breaks the link.
_LEVELS_DB = np.linspace(-60, 0, 601)  # Of i/N, under the level that breaks it in clear sky.


def spectral_efficiency(cn_db: ArrayLike) -> Floats:
    """In bit/s/Hz, by Rec. ITU-R S.2131; known at second hand."""
    cn = np.asarray(cn_db, float)
    pieces = [
        0.0,
        0.376643 + 0.030337 * cn,
        0.5933 + cn * (0.1415 + 0.0096 * cn),
        0.5933 + cn * (0.1388 + 0.003 * cn),
    ]
    return np.select([cn < -8.9, cn < -2.5, cn < 0, cn < 25.02], pieces, 5.944)


class Cost(NamedTuple):
    added_unavailability: float
    """A share of all time."""
    throughput_loss: float
    """A share of the throughput with rain alone."""


@dataclass(frozen=True, kw_only=True)
class RainyLink:
    """With A the attenuation, V the clear-sky i/N and M = 1 + (Tm/T)(1 − 1/A), C/N falls by
    A M (1 + V) for the coupling "mask", A (M + V) for "unfaded" and A M + V for "faded".
    Rain and interference are independent."""

    rain: Fade
    clear_sky_cn_db: float
    """Of the downlink."""
    threshold_cn_db: float
    noise_temperature_k: float
    medium_temperature_k: float = 275.0
    coupling: Coupling = "mask"
    other_n_over_c: float = 0.0
    """The rest of the link's noise, such as the uplink's, on which this rain has no effect."""

    def __post_init__(self) -> None:
        if self._fatal_loss <= 1:
            whole_db = -to_db(from_db(-self.clear_sky_cn_db) + self.other_n_over_c)
            raise InputError(
                f"The link needs a C/N of {self.threshold_cn_db:g} dB, but has only "
                f"{whole_db:.2f} dB in clear sky."
            )

    @cached_property
    def _fatal_loss(self) -> float:
        room = from_db(-self.threshold_cn_db) - self.other_n_over_c
        return float(room * from_db(self.clear_sky_cn_db))

    def _loss_terms(self, level: Floats) -> tuple[Floats, Floats]:
        """Every coupling's loss is A times the first, plus the second."""
        sky = np.full_like(level, self.medium_temperature_k / self.noise_temperature_k)
        if self.coupling == "mask":
            return (1 + sky) * (1 + level), -sky * (1 + level)
        return (1 + sky + level, -sky) if self.coupling == "unfaded" else (1 + sky, level - sky)

    def _fatal_fade_db(self, level: Floats) -> Floats:
        slope, offset = self._loss_terms(level)
        return to_db(np.maximum((self._fatal_loss - offset) / slope, 1e-9))

    @cached_property
    def rain_unavailability(self) -> float:
        return float(self.rain.exceedance(self._fatal_fade_db(np.zeros(1)))[0])

    @cached_property
    def _efficiencies(self) -> tuple[Floats, Floats]:
        """Linear levels of i/N from 0 to the fatal one, and the mean efficiency over the rain."""
        level = np.append(0, (self._fatal_loss - 1) * from_db(_LEVELS_DB))[:, None]
        edges_db = np.maximum(self._fatal_fade_db(level), 0) * _DEPTHS
        time_share = -np.diff(self.rain.exceedance(edges_db), prepend=1.0)
        depths_db = np.append(edges_db[:, :1], (edges_db[:, 1:] + edges_db[:, :-1]) / 2, axis=1)
        slope, offset = self._loss_terms(level)
        n_over_c = (slope * from_db(depths_db) + offset) * from_db(-self.clear_sky_cn_db)
        efficiency = spectral_efficiency(-to_db(n_over_c + self.other_n_over_c))
        return level[:, 0], (time_share * efficiency).sum(axis=1)

    @property
    def rain_efficiency(self) -> float:
        """The mean in bit/s/Hz with rain alone. It is 0 while the link is unavailable."""
        return float(self._efficiencies[1][0])

    def cost(self, i_over_n: Staircase, raised_db: float = 0.0) -> Cost:
        time_share, levels = time_on_levels(i_over_n), i_over_n.levels * from_db(raised_db)
        broken = self.rain.exceedance(self._fatal_fade_db(levels))
        lost = self.rain_efficiency - np.interp(levels, *self._efficiencies, right=0)
        return Cost(
            max(float(time_share @ (broken - self.rain_unavailability)), 0.0),
            max(float(time_share @ lost), 0.0) / max(self.rain_efficiency, 1e-300),
        )
