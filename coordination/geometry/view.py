"""The Earth as a satellite sees it: a flat picture, east to the right and north up.

Coordinates are tangents of the angles from the nadir. The picture has no seam at 180°.
"""

import math

import numpy as np

from coordination.geometry.ellipsoid import (
    EQUATORIAL_RADIUS_KM,
    FLATTENING,
    Sites,
    surface_coordinates_deg,
)
from coordination.geometry.orbit import ORBIT_RADIUS_KM, Orbit
from coordination.units import Floats

_LIMB_TANGENT = math.tan(math.asin(EQUATORIAL_RADIUS_KM / ORBIT_RADIUS_KM))


def _axes(orbit: Orbit) -> Floats:
    """Rows: east, north and nadir."""
    nadir = -orbit.position_km / ORBIT_RADIUS_KM
    return np.array([[nadir[1], -nadir[0], 0], [0, 0, 1], nadir])


def directions_in_view(orbit: Orbit, direction: Floats) -> Floats:
    """Picture coordinates, shape (2, count), of Earth-fixed directions from the satellite."""
    local = _axes(orbit) @ direction
    return local[:2] / local[2]


def sites_in_view(orbit: Orbit, sites: Sites) -> Floats:
    return directions_in_view(orbit, sites.position_km - orbit.position_km[:, None])


def limb(count: int = 720) -> Floats:
    """The edge of the Earth in the picture: exactly an ellipse."""
    angle = np.linspace(0, 2 * np.pi, count, endpoint=False)
    return _LIMB_TANGENT * np.array([np.cos(angle), (1 - FLATTENING) * np.sin(angle)])


def ground_of_view(orbit: Orbit, picture: Floats) -> Sites:
    """The ground at each point of the picture. Points in space move in to the limb."""
    east, north = picture[0], picture[1] / (1 - FLATTENING)
    # With north stretched so, the Earth is a sphere.
    radial = np.hypot(east, north)
    inward = _LIMB_TANGENT / np.maximum(radial, _LIMB_TANGENT)
    length_squared = 1 + (radial * inward) ** 2
    gap = ORBIT_RADIUS_KM**2 - length_squared * (ORBIT_RADIUS_KM**2 - EQUATORIAL_RADIUS_KM**2)
    depth_km = (ORBIT_RADIUS_KM - np.sqrt(np.maximum(gap, 0))) / length_squared
    local = np.array([picture[0] * inward, picture[1] * inward, np.ones_like(inward)])
    position_km = orbit.position_km[:, None] + _axes(orbit).T @ local * depth_km
    return Sites(*surface_coordinates_deg(position_km))
