"""What an earth station radiates off its axis, and what a satellite lays on the ground."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from coordination.antennas.beams import FormulaBeam, GroundBeam
from coordination.antennas.envelope import Envelope
from coordination.geometry.ellipsoid import EQUATORIAL_RADIUS_KM, Sites, arrival_angle_deg
from coordination.geometry.orbit import ORBIT_RADIUS_KM, Orbit, orbit_position_km
from coordination.interference.carriers import Leg
from coordination.memory import remembered
from coordination.units import Floats

if TYPE_CHECKING:
    from coordination.geometry.area import Area

_SHELF_DEG = 7.0, 9.2
_FLUX_CORNERS = {
    "straight": ((5, 25), (0.0, 1.0)),
    "bent_15": ((5, 15, 25), (0.0, 10 / 15, 1.0)),
    "bent_20": ((5, 20, 25), (0.0, 20 / 22, 1.0)),
    "dipped": ((0, 25, 80, 84), (0.0, 1.0, 1.0, 0.8)),
}
"""Table 21-4 of 2024: angles of arrival, and the share of the rise that is reached at each."""
_CORNERS_DEG = 0, 5, 10, 15, 20, 25, 40, 60, 84
_AIM_COUNT = 40
_ANGLE_COUNT = 3000
_AZIMUTH_COUNT = 360
_ZOOMS = 3


def power_in_band_dbw(leg: Leg, bandwidth_mhz: float, reference_khz: float) -> float:
    """The most that one carrier puts into a reference band; never more than its whole power."""
    share_db = 10 * math.log10(reference_khz / 1000 / bandwidth_mhz) + leg.peak_density_excess_db
    return leg.power_dbw + min(share_db, 0)


class OffAxisMask(NamedTuple):
    """The shape that ITU-R S.524, Nos. 22.26 and 22.32 and 47 CFR 25.218 share."""

    start_deg: float
    level_db: float
    last_from_deg: float
    last_db: float

    def limit_db(self, angle_deg: Floats) -> Floats:
        """Each piece includes its upper end."""
        slope_db = self.level_db - 25 * np.log10(angle_deg)
        return np.select(
            [angle_deg > self.last_from_deg, angle_deg > _SHELF_DEG[1], angle_deg > _SHELF_DEG[0]],
            [self.last_db, slope_db + 3, self.level_db - 21],
            slope_db,
        )


@remembered
def off_axis_gains_dbi(
    antenna: Envelope, pointing_error_deg: float, mask: OffAxisMask
) -> tuple[Floats, Floats]:
    """Angles over the mask, and the highest gain at each. No side-lobe peak falls between two."""
    joints_deg = np.array([*_SHELF_DEG, mask.last_from_deg])
    angles_deg = np.unique(
        [*np.geomspace(mask.start_deg, 180, _ANGLE_COUNT), *joints_deg, *(joints_deg + 1e-9)]
    )
    angles_deg = angles_deg[(mask.start_deg <= angles_deg) & (angles_deg <= 180)]
    low_deg = np.maximum(angles_deg - pointing_error_deg, 0)
    high_deg = np.minimum(angles_deg + pointing_error_deg, 180)
    gains_dbi = antenna.highest_dbi(low_deg, high_deg)
    between_dbi = antenna.highest_dbi(low_deg[:-1], high_deg[1:])
    peaks = np.flatnonzero(between_dbi > np.maximum(gains_dbi[:-1], gains_dbi[1:]))
    gains_dbi[peaks + 1] = between_dbi[peaks]
    return angles_deg, gains_dbi


def ku_allowance_db(
    *, is_telecommand: bool, is_tv_fm: bool, has_dispersal: bool, whole_over_density_db: float
) -> float:
    """How far a carrier may pass the mask of No. 22.26 (Nos. 22.27, 22.28 and 22.31).

    `whole_over_density_db` is its whole power over that in the worst 40 kHz. The whole e.i.r.p. of
    TV-FM has a mask of its own, 14 dB higher, which may leave less than nothing.
    """
    if is_telecommand:
        return 16.0
    if not is_tv_fm:
        return 0.0
    room_db = 14 - whole_over_density_db
    return min(max(room_db, 0.0), 3.0) if has_dispersal else min(room_db, 0.0)


def ka_allowance_db(*, is_telecommand: bool, elevation_deg: float) -> float:
    """How far a carrier may pass the mask of No. 22.32 (Nos. 22.34 and 22.38); they do not add."""
    return 10.0 if is_telecommand else min(max(0.1 * (25 - elevation_deg) + 0.5, 0.0), 2.5)


@remembered
def highest_elevation_deg(area: "Area", orbit: Orbit) -> float:
    nearest_deg = area.nearest_points_deg(Sites(0.0, orbit.longitude_deg))
    longitude_deg, latitude_deg = np.vstack([area.covering_points_deg, nearest_deg]).T
    return float(arrival_angle_deg(Sites(latitude_deg, longitude_deg), orbit.position_km).max())


class FluxShape(NamedTuple):
    """How a limit of Table 21-4 rises with the angle of arrival."""

    kind: str
    rise_db: float

    def above_lowest_db(self, arrival_deg: Floats) -> Floats:
        corners_deg, shares = _FLUX_CORNERS[self.kind]
        return self.rise_db * np.interp(arrival_deg, corners_deg, shares)


class FluxProfile(NamedTuple):
    """For each angle of arrival, the strongest place, with 1 W into the beam."""

    arrival_deg: Floats
    flux_db: Floats
    """In dB(W/m²)."""
    gain_dbi: Floats
    range_km: Floats
    latitude_deg: Floats
    longitude_deg: Floats


@remembered
def flux_profile(beam: GroundBeam, shape: FluxShape) -> FluxProfile:
    """Over all the ground in view; finest where it comes nearest to a limit of this shape."""
    at_peaks_deg = [arrival_angle_deg(sites, beam.orbit.position_km) for sites in _peaks(beam)]
    found = _rings(beam, np.unique(np.concatenate([np.arange(91.0), *at_peaks_deg]).clip(0, 90)))
    for zoom in range(_ZOOMS):
        tightest_deg = found[0, np.argmax(found[1] - shape.above_lowest_db(found[0]))]
        closer_deg = (tightest_deg + np.linspace(-1, 1, 11) / 5**zoom).clip(0, 90)
        found = np.hstack([found, _rings(beam, closer_deg)])
    return FluxProfile(*found[:, np.unique(found[0], return_index=True)[1]])


def _peaks(beam: GroundBeam) -> list[Sites]:
    return [beam.aim] if beam.turning_points is None else [beam.aim, beam.turning_points]


def _rings(beam: GroundBeam, arrival_deg: Floats) -> Floats:
    """The rows of a `FluxProfile`, with the satellite at its worst place for each angle."""
    orbit = beam.orbit
    satellites_km = [
        orbit_position_km(orbit.longitude_deg + east * orbit.station_keeping_deg, north_deg)
        for east in ((-1, 1) if orbit.station_keeping_deg else (0,))
        for north_deg in {0.0, orbit.inclination_deg, -orbit.inclination_deg}
    ]
    each = np.array([_strongest(beam, place, arrival_deg) for place in satellites_km])
    return each[each[:, 1].argmax(axis=0), :, np.arange(len(arrival_deg))].T


@remembered
def best_aimed(beam: GroundBeam, shape: FluxShape) -> GroundBeam:
    """A steerable beam, fixed at the aim that keeps furthest under a limit of this shape.

    The aims tried are its stated one and points of its steering area at all elevations.
    """
    assert beam.steering_area is not None
    if has_one_gain(beam):
        return beam
    satellite_km = beam.orbit.position_km
    longitude_deg, latitude_deg = beam.steering_area.covering_points_deg.T
    rising = np.argsort(arrival_angle_deg(Sites(latitude_deg, longitude_deg), satellite_km))
    tried = rising[np.linspace(0, len(rising) - 1, _AIM_COUNT).astype(int)]
    aims = [beam.aim, *map(Sites, latitude_deg[tried], longitude_deg[tried])]
    moved: Callable[..., GroundBeam] = replace

    def excess_db(aim: Sites) -> float:
        own_deg = arrival_angle_deg(aim, satellite_km) + np.array([-4, -2, -1, 0])
        arrival_deg = np.append(_CORNERS_DEG, own_deg).clip(0, 90)
        steady = moved(beam, aim=aim, steering_area=None, pointing_error_deg=0.0)
        flux_db = _strongest(steady, satellite_km, arrival_deg, zooms=1)[1]
        return float((flux_db - shape.above_lowest_db(arrival_deg)).max())

    return moved(beam, aim=min(aims, key=excess_db), steering_area=None)


def _compass(satellite_km: Floats) -> Floats:
    """Rows: the unit vectors up, east and north under the satellite."""
    up = satellite_km / ORBIT_RADIUS_KM
    east = np.array([-up[1], up[0], 0]) / math.hypot(up[0], up[1])
    return np.array([up, east, np.cross(up, east)])


def _ring_sites(satellite_km: Floats, arrival_deg: Floats, azimuth: Floats) -> Sites:
    """The places that see the satellite so high: on a sphere, then corrected for the ellipsoid."""
    compass, trial_deg = _compass(satellite_km), arrival_deg
    around = np.outer(compass[1], np.sin(azimuth)) + np.outer(compass[2], np.cos(azimuth))
    for _ in range(2):
        height = np.radians(trial_deg)
        central = np.arccos(EQUATORIAL_RADIUS_KM / ORBIT_RADIUS_KM * np.cos(height)) - height
        x, y, z = np.outer(compass[0], np.cos(central)) + around * np.sin(central)
        sites = Sites(np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x)))
        trial_deg = trial_deg + arrival_deg - arrival_angle_deg(sites, satellite_km)
    return sites


def _strongest(
    beam: GroundBeam, satellite_km: Floats, arrival_deg: Floats, zooms: int = _ZOOMS
) -> Floats:
    """The rows of a `FluxProfile` for one position of the satellite."""
    _, east, north = _compass(satellite_km) @ np.hstack([sites.zenith for sites in _peaks(beam)])
    # Around a ring, the flux of a beam with one gain changes only with the Earth's flattening.
    count, zooms = (4, 1) if has_one_gain(beam) else (_AZIMUTH_COUNT, zooms)
    step = 2 * np.pi / count
    first = np.append(np.arange(count) * step, np.arctan2(east, north))
    azimuths, ring = np.tile(first, (len(arrival_deg), 1)), np.arange(len(arrival_deg))
    for zoom in range(zooms):
        sites = _ring_sites(satellite_km, arrival_deg.repeat(azimuths.shape[1]), azimuths.ravel())
        gain_dbi, range_km = (
            beam.gain_dbi(sites, "highest", satellite_km),
            sites.range_km(satellite_km),
        )
        flux_db = gain_dbi - 10 * np.log10(4 * np.pi * (1000 * range_km) ** 2)
        best = ring * azimuths.shape[1] + flux_db.reshape(azimuths.shape).argmax(axis=1)
        azimuths = azimuths.ravel()[best, None] + np.linspace(-1, 1, 11) * step / 5**zoom
    columns = flux_db, gain_dbi, range_km, sites.latitude_deg, sites.longitude_deg
    return np.array([arrival_deg, *(column[best] for column in columns)])


def has_one_gain(beam: GroundBeam) -> bool:
    if not isinstance(beam, FormulaBeam) or (corners_deg := beam.shape.corners_deg) is None:
        return False
    angles_deg = np.append(corners_deg, corners_deg * (1 - 1e-12))
    return not np.ptp(beam.shape.gain_for_width_dbi(angles_deg, beam.shape.major_deg))
