"""How an earth station sees satellites, on the sphere of Rec. ITU-R S.1503-4.

Vectors are fixed to the Earth, with x through the station's meridian and z north, and have their
three components on the first axis.
"""

import math
from dataclasses import dataclass, fields
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from coordination.constellations.shells import EARTH_RADIUS_KM, RigidShell, phasors
from coordination.errors import InputError, require_range
from coordination.geometry.ellipsoid import wrap_deg
from coordination.geometry.orbit import angle_of_cosine_deg
from coordination.units import Flags, Floats, Indices

ARC_RADIUS_KM = 42_164.2

_CULL_BLOCK = 2**18  # Cosines at a time: they stay in the processor's cache.
_CULL_SLACK = 2e-6  # Covers the rounding of float32.

Singles = NDArray[np.float32]


@dataclass(frozen=True, kw_only=True)
class Viewpoint:
    """An earth station that points at a geostationary satellite."""

    latitude_deg: float
    longitude_deg: float
    gso_longitude_deg: float

    def __post_init__(self) -> None:
        require_range("The station's latitude", self.latitude_deg, -90, 90, "°")
        if not self.elevation_deg >= 0:
            raise InputError(
                f"The geostationary satellite is {-self.elevation_deg:.1f}° below the station's "
                "horizon."
            )

    @cached_property
    def local_axes(self) -> Floats:
        """Rows: east, north and up."""
        latitude = math.radians(self.latitude_deg)
        sine, cosine = math.sin(latitude), math.cos(latitude)
        return np.array([[0, 1, 0], [-sine, 0, cosine], [cosine, 0, sine]])

    @property
    def zenith(self) -> Floats:
        return self.local_axes[2]

    @property
    def position_km(self) -> Floats:
        return EARTH_RADIUS_KM * self.zenith

    @cached_property
    def axis(self) -> Floats:
        return self.toward_arc(math.radians(self.gso_longitude_deg - self.longitude_deg))[:, 0]

    @property
    def elevation_deg(self) -> float:
        return math.degrees(math.asin(min(float(self.axis @ self.zenith), 1)))

    @property
    def arc_half_width(self) -> float:
        """The visible arc reaches this many radians of longitude to either side."""
        return math.acos(min(EARTH_RADIUS_KM / (ARC_RADIUS_KM * self.zenith[0]), 1))

    def toward_arc(self, east: ArrayLike) -> Floats:
        """Unit vectors to the points of the arc that lie so many radians east of the station."""
        east = np.atleast_1d(east)
        sight_km = ARC_RADIUS_KM * np.array([np.cos(east), np.sin(east), 0 * east])
        sight_km -= self.position_km[:, None]
        return sight_km / np.linalg.norm(sight_km, axis=0)

    def pierce_point(self, radius_km: float) -> tuple[float, float, float]:
        """Where the axis meets a shell: latitude and longitude east of the station in radians,
        and range in km."""
        along_km = float(self.axis @ self.position_km)
        range_km = math.sqrt(along_km**2 + radius_km**2 - EARTH_RADIUS_KM**2) - along_km
        x, y, z = self.position_km + range_km * self.axis
        return math.atan2(z, math.hypot(x, y)), math.atan2(y, x), range_km

    def off_axis_deg(self, direction: Floats) -> Floats:
        return angle_of_cosine_deg(self.axis @ direction)

    def from_arc(self, direction: Floats) -> tuple[Floats, Floats]:
        """α, the least angle to the visible arc, positive south of it; and the sine of that arc
        point's longitude east of the station. Newton's method, from the ray's hour angle."""
        x, y, z = direction
        station_x, _, station_z = self.position_km / ARC_RADIUS_KM
        end_cosine, end_sine = math.cos(self.arc_half_width), math.sin(self.arc_half_width)
        offset = x * station_x + z * station_z
        squares = 1 + station_x**2 + station_z**2

        def on_arc(cosine: Floats, sine: Floats) -> tuple[Floats, Floats]:
            cosine = np.clip(cosine / np.sqrt(cosine**2 + sine**2 + 1e-300), end_cosine, 1)
            return cosine, np.copysign(np.sqrt(1 - cosine**2), sine)

        cosine, sine = on_arc(x, y)
        for _ in range(2):
            along, across = x * cosine + y * sine, y * cosine - x * sine
            range_squared = squares - 2 * station_x * cosine
            reach = station_x * (along - offset)
            slope = across * range_squared - reach * sine
            bend = along * range_squared + reach * cosine - station_x * across * sine
            step = slope / np.maximum(bend, 1e-9)
            cosine, sine = on_arc(cosine - sine * step, sine + cosine * step)
        inner = (x * cosine + y * sine - offset) / np.sqrt(squares - 2 * station_x * cosine)
        at_end = x * end_cosine + np.abs(y) * end_sine - offset
        at_end /= math.sqrt(squares - 2 * station_x * end_cosine)
        sine = np.where(at_end > inner, np.copysign(end_sine, y), sine)
        alpha_deg = angle_of_cosine_deg(np.maximum(inner, at_end))
        # Whether the ray meets the equator's plane inside the arc, with no division by z.
        inside = (station_x * z - station_z * x) ** 2 + (station_z * y) ** 2 < z**2
        is_south = inside & (z < 0) if station_z >= 0 else ~(inside & (z > 0))
        return np.where(is_south, alpha_deg, -alpha_deg), sine

    def least_cosine(self, radius_km: float, elevation_deg: float) -> float:
        """Of the angle at the Earth's centre, out to which a shell stands this high."""
        elevation = math.radians(elevation_deg)
        return math.cos(math.acos(EARTH_RADIUS_KM / radius_km * math.cos(elevation)) - elevation)


class Overhead(NamedTuple):
    """Satellites near the station's zenith, one entry for each in each state, by state."""

    state: Indices
    satellite: Indices
    outward: Floats
    """Unit vectors from the Earth's centre."""
    phase_sine: Floats

    def only(self, kept: Flags) -> "Overhead":
        rows = np.flatnonzero(kept)
        outward = self.outward.take(rows, axis=1)
        return Overhead(self.state[rows], self.satellite[rows], outward, self.phase_sine[rows])


def overhead(view: Viewpoint, shell: RigidShell, states: Floats, least_cosine: float) -> Overhead:
    """The cosine at the Earth's centre is a sum of six products of a state's term and a
    satellite's, so one matrix product in float32 finds the few that need any more work."""
    turned = phasors(states[0] - math.radians(view.longitude_deg), states[1])
    level, _, rise = view.zenith
    terms = turned * [[level], [level], [-1j * rise * shell.sin_inclination]]
    by_state = np.concatenate([terms.real, -terms.imag]).T.astype(np.float32, order="C")
    by_satellite = np.concatenate([shell.phasors.real, shell.phasors.imag]).astype(np.float32)
    step, bound = max(_CULL_BLOCK // len(shell), 1), np.float32(least_cosine - _CULL_SLACK)
    found = [
        np.flatnonzero(by_state[start : start + step] @ by_satellite >= bound) + start * len(shell)
        for start in range(0, len(by_state), step)
    ]
    state, satellite = np.divmod(np.concatenate(found), len(shell))
    forward, backward, advance = (
        of_state.take(state) * of_satellite.take(satellite)
        for of_state, of_satellite in zip(turned, shell.phasors, strict=True)
    )
    forward += backward
    outward = np.array([forward.real, forward.imag, shell.sin_inclination * advance.imag])
    return Overhead(state, satellite, outward, advance.imag)


def lines_of_sight(view: Viewpoint, radius_km: float, outward: Floats) -> tuple[Floats, Floats]:
    """Unit vectors from the station to points of a shell, and their ranges in km."""
    sight_km = radius_km * outward - view.position_km[:, None]
    range_km = np.sqrt(np.einsum("ij,ij->j", sight_km, sight_km))
    sight_km /= range_km
    return sight_km, range_km


@dataclass(frozen=True, eq=False)
class Sightings:
    """Satellites as the station sees them. Worked out in float64 and kept in float32."""

    view: Viewpoint
    direction: Singles
    range_km: Singles
    off_axis_deg: Singles
    alpha_deg: Singles
    arc_sine: Singles
    shell_number: NDArray[np.uint16]

    @classmethod
    def of(cls, view: Viewpoint, shell: RigidShell, found: Overhead) -> Self:
        direction, range_km = lines_of_sight(view, shell.orbit.radius_km, found.outward)
        columns = direction, range_km, view.off_axis_deg(direction), *view.from_arc(direction)
        toward, distance, off_axis, alpha, arc_sine = (c.astype(np.float32) for c in columns)
        number = shell.shell_number.take(found.satellite)
        return cls(view, toward, distance, off_axis, alpha, arc_sine, number)

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        if len(parts) == 1:
            return parts[0]
        columns = zip(*(part._columns for part in parts), strict=True)
        return cls(parts[0].view, *(np.concatenate(column, axis=-1) for column in columns))

    @property
    def _columns(self) -> list[np.ndarray]:
        return [getattr(self, field.name) for field in fields(self)[1:]]

    def only(self, rows: Indices) -> Self:
        return type(self)(self.view, *(column.take(rows, axis=-1) for column in self._columns))

    def __len__(self) -> int:
        return len(self.range_km)

    @property
    def nbytes(self) -> int:
        return sum(column.nbytes for column in self._columns)

    @property
    def elevation_sine(self) -> Singles:
        return self.view.zenith.astype(np.float32) @ self.direction

    @property
    def _position_km(self) -> Floats:
        return self.direction * self.range_km + self.view.position_km[:, None]

    @property
    def latitude_deg(self) -> Floats:
        """Of the point under the satellite."""
        x, y, z = self._position_km
        return np.degrees(np.arctan2(z, np.sqrt(x**2 + y**2)))

    @property
    def delta_longitude_deg(self) -> Floats:
        """The longitude of the arc's nearest point, less the satellite's."""
        x, y, _ = self._position_km
        return wrap_deg(np.degrees(np.arcsin(self.arc_sine) - np.arctan2(y, x)))

    @property
    def mask_angles_deg(self) -> tuple[Floats, Floats]:
        """Azimuth and elevation of the station from the satellite, as a pfd mask counts them."""
        x, y, z = position_km = self._position_km
        radius_km, axial_km = np.linalg.norm(position_km, axis=0), np.hypot(x, y) + 1e-9
        dx, dy, dz = -self.direction
        level = (x * dx + y * dy) / axial_km
        east = (x * dy - y * dx) / axial_km
        down = -(axial_km * level + z * dz) / radius_km
        north = (axial_km * dz - z * level) / radius_km
        return np.degrees(np.arctan2(east, down)), np.degrees(np.arcsin(north.clip(-1, 1)))

    @property
    def about_axis_deg(self) -> Floats:
        """The angle about the station's axis: 0 to the right, 90 upward, up to 360."""
        right = np.cross(self.view.axis, self.view.zenith)
        if np.linalg.norm(right) < 1e-9:
            right = self.view.local_axes[0]
        upward = np.cross(right, self.view.axis)
        return np.degrees(np.arctan2(upward @ self.direction, right @ self.direction)) % 360
