"""Points on the WGS84 ellipsoid.

Earth-fixed vectors are in km with the three components on the first axis.
"""

import numpy as np
from numpy.typing import ArrayLike

from coordination.errors import InputError
from coordination.units import Flags, Floats, Indices

EQUATORIAL_RADIUS_KM = 6378.137
FLATTENING = 1 / 298.257223563
ECCENTRICITY_SQUARED = FLATTENING * (2 - FLATTENING)


def wrap_deg(longitude_deg: ArrayLike) -> Floats:
    """The same longitude, from −180 up to 180."""
    return (np.asarray(longitude_deg, dtype=float) + 180) % 360 - 180


def within_180_deg(longitude_deg: float, decimals: int) -> float:
    """For a project's field: one in range stays as given, and another is wrapped and rounded."""
    if abs(longitude_deg) <= 180:
        return longitude_deg
    return round(float(wrap_deg(longitude_deg)), decimals)


class Sites:
    """A row of one or more places, by geodetic latitude, east longitude and height."""

    def __init__(
        self, latitude_deg: ArrayLike, longitude_deg: ArrayLike, height_m: ArrayLike = 0.0
    ) -> None:
        coordinates = np.empty((3, *np.broadcast(latitude_deg, longitude_deg, height_m).shape))
        coordinates[0], coordinates[1], coordinates[2] = latitude_deg, longitude_deg, height_m
        coordinates = coordinates.reshape(3, -1)
        if not np.isfinite(coordinates).all() or (np.abs(coordinates[0]) > 90).any():
            raise InputError("A site needs finite coordinates and a latitude from -90 to 90°.")
        self.latitude_deg, self.longitude_deg, self.height_m = coordinates
        latitude, longitude = np.radians(coordinates[:2])
        sine, cosine = np.sin(latitude), np.cos(latitude)
        self.zenith: Floats = np.array(
            [cosine * np.cos(longitude), cosine * np.sin(longitude), sine]
        )
        normal_km = EQUATORIAL_RADIUS_KM / np.sqrt(1 - ECCENTRICITY_SQUARED * sine**2)
        self.position_km: Floats = self.zenith * (normal_km + self.height_m / 1000)
        self.position_km[2] -= ECCENTRICITY_SQUARED * normal_km * sine
        self.radius_squared_km2: Floats = np.einsum("ij,ij->j", self.position_km, self.position_km)
        self.level_km: Floats = np.einsum("ij,ij->j", self.position_km, self.zenith)
        """How far each site's horizontal plane lies from the Earth's centre."""

    def __len__(self) -> int:
        return len(self.latitude_deg)

    def __sizeof__(self) -> int:
        return sum(values.nbytes for values in self.__dict__.values())

    def __getitem__(self, chosen: slice | Indices | Flags | list[int]) -> "Sites":
        part = object.__new__(Sites)
        part.__dict__ = {name: values[..., chosen] for name, values in self.__dict__.items()}
        return part

    def range_km(self, satellite_km: Floats) -> Floats:
        """Distance to one position, shape (3,), or to each of several, shape (count, 3)."""
        squared = (-2 * satellite_km) @ self.position_km
        squared += self.radius_squared_km2
        squared += np.square(satellite_km).sum(axis=-1, keepdims=True)
        return np.sqrt(squared, out=squared)

    def height_over_horizon_km(self, satellite_km: Floats) -> Floats:
        """Positive where the satellite is in view; over the range, the sine of its elevation."""
        return satellite_km @ self.zenith - self.level_km


def arrival_angle_deg(sites: Sites, satellite_km: Floats) -> Floats:
    """The elevation of one position or of several, as in `Sites.range_km`."""
    sine = sites.height_over_horizon_km(satellite_km) / sites.range_km(satellite_km)
    return np.degrees(np.arcsin(sine.clip(-1, 1)))


def surface_coordinates_deg(position_km: Floats) -> tuple[Floats, Floats]:
    """Latitude and longitude of points that lie on the ellipsoid."""
    x, y, z = position_km
    latitude = np.arctan2(z, (1 - ECCENTRICITY_SQUARED) * np.hypot(x, y))
    return np.degrees(latitude), np.degrees(np.arctan2(y, x))


def equal_area_northing(latitude_deg: ArrayLike) -> Floats:
    """The ordinate in which equal steps hold equal area (Snyder 1987, q of equation 3-12)."""
    return _authalic_q(np.sin(np.radians(latitude_deg)))


def _authalic_q(sine: Floats) -> Floats:
    eccentricity = np.sqrt(ECCENTRICITY_SQUARED)
    first = sine / (1 - ECCENTRICITY_SQUARED * sine**2)
    return (1 - ECCENTRICITY_SQUARED) * (first + np.arctanh(eccentricity * sine) / eccentricity)


def latitude_of_northing_deg(northing: Floats) -> Floats:
    """The inverse of `equal_area_northing`; the ellipsoid is so round that two steps suffice."""
    sine = northing / equal_area_northing(90.0)
    for _ in range(2):
        slope = 2 * (1 - ECCENTRICITY_SQUARED) / (1 - ECCENTRICITY_SQUARED * sine**2) ** 2
        sine = sine - (_authalic_q(sine) - northing) / slope
    return np.degrees(np.arcsin(np.clip(sine, -1, 1)))
