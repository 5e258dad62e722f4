"""A geostationary satellite, and how it looks from the ground."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from coordination.errors import require_range
from coordination.geometry.ellipsoid import Sites
from coordination.units import Floats

ORBIT_RADIUS_KM = 42_164.17
_DEGREES_PER_RADIAN = 180 / math.pi


def orbit_position_km(longitude_deg: ArrayLike, latitude_deg: ArrayLike = 0.0) -> Floats:
    """Points at the orbit's radius, with the three components on the last axis."""
    longitude, latitude = np.radians(longitude_deg), np.radians(latitude_deg)
    position_km = np.empty((*np.broadcast(longitude, latitude).shape, 3))
    position_km[..., 0] = np.cos(latitude) * np.cos(longitude)
    position_km[..., 1] = np.cos(latitude) * np.sin(longitude)
    position_km[..., 2] = np.sin(latitude)
    return position_km * ORBIT_RADIUS_KM


@dataclass(frozen=True)
class Orbit:
    """A nominal longitude, the east-west tolerance about it, and the inclination."""

    longitude_deg: float
    station_keeping_deg: float = 0.0
    inclination_deg: float = 0.0

    def __post_init__(self) -> None:
        require_range("longitude_deg", self.longitude_deg, -360, 360)
        require_range("station_keeping_deg", self.station_keeping_deg, 0, 5)
        require_range("inclination_deg", self.inclination_deg, 0, 15)

    def __hash__(self) -> int:
        # It is in the key of all remembered geometry, and this is quicker than all three fields.
        return hash(self.longitude_deg)

    @cached_property
    def position_km(self) -> Floats:
        return orbit_position_km(self.longitude_deg)

    @cached_property
    def daily_positions_km(self) -> Floats:
        """The nominal position and, if the orbit is inclined, its northern and southern ends."""
        if not self.inclination_deg:
            return self.position_km[None]
        return orbit_position_km(self.longitude_deg, np.array([0, 1, -1]) * self.inclination_deg)


class LookAngles(NamedTuple):
    azimuth_deg: Floats
    """Clockwise from north; 0 for a satellite straight overhead."""
    elevation_deg: Floats
    """Negative below the horizon. There is no refraction."""
    range_km: Floats


def look_angles(sites: Sites, orbit: Orbit) -> LookAngles:
    """Where each site sees the satellite's nominal position."""
    x, y, z = sight_km = orbit.position_km[:, None] - sites.position_km
    latitude, longitude = np.radians(sites.latitude_deg), np.radians(sites.longitude_deg)
    outward = x * np.cos(longitude) + y * np.sin(longitude)
    east = y * np.cos(longitude) - x * np.sin(longitude)
    north = z * np.cos(latitude) - outward * np.sin(latitude)
    up = z * np.sin(latitude) + outward * np.cos(latitude)
    horizontal = np.hypot(east, north)
    azimuth_deg = np.round(np.degrees(np.arctan2(east, north)), 10) % 360
    return LookAngles(
        np.where(horizontal < 1e-6, 0.0, azimuth_deg),
        np.degrees(np.arctan2(up, horizontal)),
        np.linalg.norm(sight_km, axis=0),
    )


def angle_of_cosine_deg(cosine: Floats) -> Floats:
    """Overwrites its argument. Near zero the angle is good to about 1e-6°."""
    np.minimum(cosine, 1, out=cosine)
    np.maximum(cosine, -1, out=cosine)
    np.arccos(cosine, out=cosine)
    cosine *= _DEGREES_PER_RADIAN
    return cosine


def off_axis_deg(unit_axis: ArrayLike, unit_direction: ArrayLike) -> Floats:
    """The angle between unit vectors, whose three components are on the last axis."""
    cosine = np.einsum("...i,...i->...", np.asarray(unit_axis), np.asarray(unit_direction))
    return angle_of_cosine_deg(np.asarray(cosine, dtype=float))
