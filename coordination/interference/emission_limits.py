"""What an earth station radiates off its axis, and what a satellite lays on the ground."""

import math
from typing import NamedTuple

import numpy as np

from coordination.antennas.beams import GroundBeam
from coordination.antennas.envelope import Envelope
from coordination.geometry.ellipsoid import EQUATORIAL_RADIUS_KM, Sites, arrival_angle_deg
from coordination.geometry.orbit import ORBIT_RADIUS_KM, orbit_position_km
from coordination.interference.carriers import Leg
from coordination.memory import remembered
from coordination.units import Floats

_SHELF_DEG = 7.0, 9.2
_SLOPE_DEG = 5.0, 25.0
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


def flux_limit_db(arrival_deg: Floats, low_db: float, rise_db: float) -> Floats:
    """The shape of Table 21-4: flat to 5°, a straight rise to 25°, then flat."""
    return np.interp(arrival_deg, _SLOPE_DEG, [low_db, low_db + rise_db])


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
def flux_profile(beam: GroundBeam, rise_db: float) -> FluxProfile:
    """Over all the ground in view; finest where it comes nearest to a limit with this rise."""
    orbit = beam.orbit
    satellites_km = [
        orbit_position_km(orbit.longitude_deg + east * orbit.station_keeping_deg, north_deg)
        for east in ((-1, 1) if orbit.station_keeping_deg else (0,))
        for north_deg in {0.0, orbit.inclination_deg, -orbit.inclination_deg}
    ]
    peaks = [beam.aim] if beam.turning_points is None else [beam.aim, beam.turning_points]

    def rings(arrival_deg: Floats) -> Floats:
        each = np.array([_strongest(beam, place, peaks, arrival_deg) for place in satellites_km])
        return each[each[:, 1].argmax(axis=0), :, np.arange(len(arrival_deg))].T

    at_peaks_deg = [
        arrival_angle_deg(sites, place) for sites in peaks for place in satellites_km[:1]
    ]
    found = rings(np.unique(np.concatenate([np.arange(91.0), *at_peaks_deg]).clip(0, 90)))
    for zoom in range(_ZOOMS):
        tightest_deg = found[0, np.argmax(found[1] - flux_limit_db(found[0], 0, rise_db))]
        closer_deg = (tightest_deg + np.linspace(-1, 1, 11) / 5**zoom).clip(0, 90)
        found = np.hstack([found, rings(closer_deg)])
    return FluxProfile(*found[:, np.unique(found[0], return_index=True)[1]])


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
    beam: GroundBeam, satellite_km: Floats, peaks: list[Sites], arrival_deg: Floats
) -> Floats:
    """The rows of a `FluxProfile` for one position of the satellite."""
    _, east, north = _compass(satellite_km) @ np.hstack([sites.zenith for sites in peaks])
    step = 2 * np.pi / _AZIMUTH_COUNT
    first = np.append(np.arange(_AZIMUTH_COUNT) * step, np.arctan2(east, north))
    azimuths, ring = np.tile(first, (len(arrival_deg), 1)), np.arange(len(arrival_deg))
    for zoom in range(_ZOOMS):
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
