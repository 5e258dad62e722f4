"""Circular orbits, in shells that move as one. Rates and constants: Rec. ITU-R S.1503-4, part D."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from coordination.errors import InputError, require_range
from coordination.units import Floats

EARTH_RADIUS_KM = 6378.145
ALTITUDE_RANGE_KM = (100.0, 30_000.0)
MOST_SATELLITES = 100_000
MOST_ECCENTRICITY = 0.01

_GRAVITY_KM3_PER_S2 = 398_601.2
_J2 = 0.001082636
_EARTH_RAD_PER_S = 7.2921158553e-5
_YEAR_S = 365.25 * 86_400


@dataclass(frozen=True, kw_only=True)
class Shell:
    """Satellites of one altitude and inclination, at time zero."""

    altitude_km: float
    inclination_deg: float
    node_deg: tuple[float, ...]
    """For each satellite, the longitude of its ascending node."""
    phase_deg: tuple[float, ...]
    """For each satellite, its angle along the orbit from that node."""
    symmetry_deg: tuple[float, float] = (360.0, 360.0)
    """Shifts of node and phase within which the shell takes every form that it can."""

    def __post_init__(self) -> None:
        require_range("The altitude", self.altitude_km, *ALTITUDE_RANGE_KM, "km")
        require_range("The inclination", self.inclination_deg, 0, 180, "°")
        require_range("The number of satellites", len(self), 1, MOST_SATELLITES)

    def __len__(self) -> int:
        return len(self.node_deg)

    @classmethod
    def regular(
        cls,
        *,
        altitude_km: float,
        inclination_deg: float,
        planes: int,
        per_plane: int,
        node_step_deg: float,
        phase_step_deg: float,
        first_node_deg: float = 0.0,
        first_phase_deg: float = 0.0,
    ) -> Self:
        """Evenly filled planes, each a step of node and of phase from the one before."""
        require_range("The number of satellites", planes * per_plane, 1, MOST_SATELLITES)
        plane, place = np.divmod(np.arange(planes * per_plane), per_plane)
        gap_deg = 360 / per_plane
        closes = abs(planes * node_step_deg - 360) < 1e-9
        closes &= abs(math.remainder(planes * phase_step_deg, gap_deg)) < 1e-9
        return cls(
            altitude_km=altitude_km,
            inclination_deg=inclination_deg,
            node_deg=tuple((first_node_deg + plane * node_step_deg).tolist()),
            phase_deg=tuple((first_phase_deg + plane * phase_step_deg + place * gap_deg).tolist()),
            symmetry_deg=(node_step_deg if closes else 360.0, gap_deg),
        )

    @property
    def radius_km(self) -> float:
        return EARTH_RADIUS_KM + self.altitude_km

    @property
    def turning_latitude_deg(self) -> float:
        return min(self.inclination_deg, 180 - self.inclination_deg)

    @property
    def rates_rad_per_s(self) -> tuple[float, float]:
        """Of the node over the turning Earth, and of the phase."""
        inclination = math.radians(self.inclination_deg)
        oblateness = 1.5 * _J2 * (EARTH_RADIUS_KM / self.radius_km) ** 2
        sine_squared = math.sin(inclination) ** 2
        motion = math.sqrt(_GRAVITY_KM3_PER_S2 / self.radius_km**3)
        motion *= 1 + oblateness * (1 - 1.5 * sine_squared)
        return (
            -oblateness * motion * math.cos(inclination) - _EARTH_RAD_PER_S,
            motion * (1 + oblateness * (2 - 2.5 * sine_squared)),
        )

    def repeat_period_s(self, *, most_days: int, drift_tracks_per_year: float) -> float | None:
        """The shortest time after which the ground track closes, to within a yearly drift that
        is counted in gaps between neighbouring tracks."""
        node_rate, phase_rate = self.rates_rad_per_s
        for days in range(1, most_days + 1):
            turns = days * phase_rate / -node_rate
            period_s = round(turns) * math.tau / phase_rate
            if period_s and abs(turns - round(turns)) * days * _YEAR_S < (
                drift_tracks_per_year * period_s
            ):
                return period_s
        return None

    def gap_after_deg(self, period_s: float) -> float:
        """How far node or phase is from its start after a time that should close the track."""
        turned_deg = (math.degrees(rate * period_s) for rate in self.rates_rad_per_s)
        return max(abs(math.remainder(angle, 360)) for angle in turned_deg)


def require_circular(name: str, eccentricity: float) -> None:
    if not eccentricity <= MOST_ECCENTRICITY:
        raise InputError(
            f"{name} is in an elliptical orbit (eccentricity {eccentricity:.3g}). Only circular "
            f"orbits are modelled, up to an eccentricity of {MOST_ECCENTRICITY:g}."
        )


class RigidShell:
    """All satellites of one altitude and inclination, which never drift apart.

    Its state is two angles in radians, a shift of every node and one of every phase.
    """

    def __init__(self, members: Sequence[tuple[int, Shell]]) -> None:
        self.orbit = members[0][1]
        self.node: Floats = np.radians(np.concatenate([each.node_deg for _, each in members]))
        self.phase: Floats = np.radians(np.concatenate([each.phase_deg for _, each in members]))
        self.shell_number = np.concatenate(
            [np.full(len(each), number, np.uint16) for number, each in members]
        )
        self.symmetry: Floats = np.radians(
            self.orbit.symmetry_deg if len(members) == 1 else (360.0, 360.0)
        )
        inclination = math.radians(self.orbit.inclination_deg)
        self.cos_inclination, self.sin_inclination = math.cos(inclination), math.sin(inclination)

    def __len__(self) -> int:
        return len(self.node)

    @cached_property
    def phasors(self) -> np.ndarray:
        """Three rows, which times those of a state give a satellite's direction from the Earth's
        centre: x + iy is the sum of the first two, and the third is exp(i phase)."""
        weights = [[(1 + self.cos_inclination) / 2], [(1 - self.cos_inclination) / 2], [1]]
        return phasors(self.node, self.phase) * weights


def phasors(node: Floats, phase: Floats) -> np.ndarray:
    turn, advance = np.exp(1j * node), np.exp(1j * phase)
    return np.array([turn * advance, turn * advance.conj(), advance])


def rigid_shells(shells: Sequence[Shell]) -> list[RigidShell]:
    if not shells:
        raise InputError("A constellation needs at least one shell.")
    require_range("The number of satellites", sum(map(len, shells)), 1, MOST_SATELLITES)
    alike: dict[tuple[float, float], list[tuple[int, Shell]]] = {}
    for number, shell in enumerate(shells):
        alike.setdefault((shell.altitude_km, shell.inclination_deg), []).append((number, shell))
    return [RigidShell(members) for members in alike.values()]


def states_at(shells: Sequence[RigidShell], times_s: ArrayLike) -> Floats:
    """Shape (shells, 2, times)."""
    rates = np.array([shell.orbit.rates_rad_per_s for shell in shells])
    return rates[..., None] * np.asarray(times_s, float) % math.tau
