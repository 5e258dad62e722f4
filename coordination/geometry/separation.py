"""The angle between two satellites, with their tolerances and inclinations at the worst."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from coordination.geometry.ellipsoid import Sites, wrap_deg
from coordination.geometry.orbit import Orbit, angle_of_cosine_deg, orbit_position_km
from coordination.units import Floats

# Below this inclination the figure of eight is under 0.0002° wide, and counts as a line.
_THIN_TRACK_DEG = 0.2
# Seen from the ground, an arc of the orbit looks at most this much longer than from the centre.
_LARGEST_MAGNIFICATION = 1.18


def separation_deg(sites: Sites, own: Orbit, other: Orbit) -> Floats:
    """The smallest topocentric angle between two satellites that their tolerances allow."""
    return separation_range_deg(sites, own, [other])[0][0]


def separation_range_deg(
    sites: Sites, own: Orbit, others: Sequence[Orbit]
) -> tuple[Floats, Floats]:
    """The smallest angle, and a bound on the largest, by other satellite and site."""
    offset_deg = wrap_deg([other.longitude_deg - own.longitude_deg for other in others])
    slack_deg = np.array([other.station_keeping_deg for other in others])
    own_deg, other_deg = _drifted_deg(offset_deg, own.station_keeping_deg, slack_deg)
    smallest = _seen_from(
        sites,
        orbit_position_km(own.longitude_deg + own_deg),
        orbit_position_km(own.longitude_deg + other_deg),
    )
    swing_deg = own.inclination_deg + np.array([other.inclination_deg for other in others])
    play_deg = 2 * (own.station_keeping_deg + slack_deg) + swing_deg
    largest = smallest + _LARGEST_MAGNIFICATION * play_deg[:, None]
    for index in np.flatnonzero(swing_deg).tolist():
        approaches = _seen_from(sites, *_closest_approaches_km(own, others[index]))
        smallest[index] = np.minimum(smallest[index], approaches.min(axis=0))
    return smallest, np.minimum(largest, 180)


@lru_cache(maxsize=1024)
def geocentric_separation_deg(own: Orbit, other: Orbit) -> float:
    """The smallest angle between two satellites at the Earth's centre."""
    first, second = _closest_approaches_km(own, other)
    half_chord = np.linalg.norm(first - second, axis=1).min() / np.linalg.norm(first[0]) / 2
    # Round spacings fall on the joints of patterns, where a rounding error would choose the side.
    return round(float(2 * np.degrees(np.arcsin(min(half_chord, 1)))), 9)


def _seen_from(sites: Sites, first_km: Floats, second_km: Floats) -> Floats:
    cosine = sites.radius_squared_km2 - (first_km + second_km) @ sites.position_km
    cosine += (first_km * second_km).sum(axis=1, keepdims=True)
    cosine /= sites.range_km(first_km) * sites.range_km(second_km)
    return angle_of_cosine_deg(cosine)


def _drifted_deg(
    offset_deg: Floats, own_reach_deg: Floats | float, other_reach_deg: Floats | float
) -> tuple[Floats, Floats]:
    """Both longitudes, from our nominal one, after moving toward each other but not past."""
    reach_deg = np.maximum(own_reach_deg + other_reach_deg, 1e-300)
    used = np.sign(offset_deg) * np.minimum(np.abs(offset_deg), reach_deg) / reach_deg
    return used * own_reach_deg, offset_deg - used * other_reach_deg


def _track_deg(orbit: Orbit, phase: Floats) -> tuple[Floats, Floats]:
    """Latitude, and greatest east-west reach, at each phase from the ascending node."""
    inclination = np.radians(orbit.inclination_deg)
    sine, cosine = np.sin(phase), np.cos(phase)
    sway = np.arctan2(np.cos(inclination) * sine, cosine) - phase
    latitude = np.arcsin(np.sin(inclination) * sine)
    return np.degrees(latitude), orbit.station_keeping_deg + np.degrees(np.abs(sway))


@lru_cache(maxsize=8192)
def _closest_approaches_km(one: Orbit, another: Orbit) -> tuple[Floats, Floats]:
    """Pairs of positions, one of which is the closest as seen from any site.

    The phases of the two orbits are free. For each phase of the flatter orbit this takes the
    nearest point of the other on either side of the equator. The ground is close enough to the
    centre for the same points to be nearest from there.
    """
    flat, steep = sorted((one, another), key=lambda orbit: orbit.inclination_deg)
    offset_deg = wrap_deg(steep.longitude_deg - flat.longitude_deg)
    if steep.inclination_deg < _THIN_TRACK_DEG:
        drift = _drifted_deg(offset_deg, flat.station_keeping_deg, steep.station_keeping_deg)
        ends_deg = np.array([-1, 1]) * flat.inclination_deg
        return (
            orbit_position_km(flat.longitude_deg + drift[0], ends_deg),
            orbit_position_km(flat.longitude_deg + drift[1], ends_deg),
        )
    count = 1 + 2 * min(16, int(np.ceil(4 * flat.inclination_deg)))
    phase = np.linspace(-1, 1, count)[:, None, None] * (np.pi / 2 if count > 1 else 0)
    flat_latitude_deg, flat_reach_deg = _track_deg(flat, phase)
    level = np.sin(np.radians(flat_latitude_deg)) / np.sin(np.radians(steep.inclination_deg))
    # Trial phases crowd about the one at the same latitude, where a small gap needs them.
    spread = np.sinh(np.linspace(-5, 5, 161)) / np.sinh(5) * np.pi / 2
    trial = np.abs(np.clip(np.arcsin(np.clip(level, -1, 1)) + spread, -np.pi / 2, np.pi / 2))
    latitude_deg, reach_deg = _track_deg(steep, trial * np.array([[1], [-1]]))
    drift = _drifted_deg(offset_deg, flat_reach_deg, reach_deg)
    first = orbit_position_km(flat.longitude_deg + drift[0], flat_latitude_deg)
    second = orbit_position_km(flat.longitude_deg + drift[1], latitude_deg)
    nearest = np.square(first - second).sum(axis=-1, keepdims=True).argmin(axis=2, keepdims=True)
    return (
        np.take_along_axis(first, nearest, axis=2).reshape(-1, 3),
        np.take_along_axis(second, nearest, axis=2).reshape(-1, 3),
    )
