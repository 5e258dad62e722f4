"""A satellite beam laid on the ground: its gain toward sites, and its contours."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from coordination.antennas.beam_patterns import BeamShape
from coordination.geometry.ellipsoid import Sites
from coordination.geometry.orbit import Orbit, angle_of_cosine_deg
from coordination.geometry.view import directions_in_view, ground_of_view, limb
from coordination.units import Flags, Floats

if TYPE_CHECKING:
    from coordination.geometry.area import Area
    from coordination.geometry.shapes import Shape

Bound = Literal["nominal", "lowest", "highest"]
"""A wanted signal takes the lowest gain that the tolerances allow, an interferer the highest."""

_PAST_THE_EARTH_DEG = 20.0  # The Earth is 17.4° wide from the orbit.


class Path(NamedTuple):
    """From a beam to each site, with the satellite at its worst place in the day."""

    gain_dbi: Floats
    range_km: Floats
    visible: Flags


def antenna_axes(sight: Floats) -> Floats:
    """Rows: the unit vectors east of, north of and along each sight from the satellite."""
    x, y, z = axis = sight / np.linalg.norm(sight, axis=0)
    level = np.hypot(x, y)
    return np.array([[y / level, -x / level, 0 * z], [-x * z / level, -y * z / level, level], axis])


def projected(matrix: np.ndarray, points: Floats) -> Floats:
    """Rows of plane coordinates under a projective map, such as that between two views."""
    local = points @ matrix[:, :2].T + matrix[:, 2]
    return local[:, :2] / local[:, 2:]


class GroundBeam(ABC):
    """What the studies need of a beam. Two beams are equal only if they are one object,
    or are both isotropic."""

    orbit: Orbit
    aim: Sites
    pointing_error_deg: float
    steering_area: "Area | None"

    @property
    @abstractmethod
    def peak_dbi(self) -> float: ...

    @property
    @abstractmethod
    def beamwidths_deg(self) -> tuple[float, float]:
        """The largest and the smallest full half-power width."""

    @abstractmethod
    def gain_dbi(
        self, sites: Sites, bound: Bound = "nominal", satellite_km: Floats | None = None
    ) -> Floats:
        """Toward each site, from the nominal position unless another is given."""

    @abstractmethod
    def region_in_view(self, below_peak_db: float) -> "Shape":
        """The part of the Earth's picture in which the gain is within so many dB of the peak."""

    def footprint(self, below_peak_db: float) -> "Shape":
        """The visible ground on which the gain is within so many dB of the peak."""
        return ground_of_region(self.orbit, self.region_in_view(below_peak_db))

    @property
    def contour_drops_db(self) -> tuple[float, ...] | None:
        """How far below the peak each contour that encloses ground lies; None for a formula."""
        return None

    def boresights(self) -> list[tuple[float, Sites]]:
        """The stated maxima: how far below the peak each is, and where."""
        return [(0.0, self.aim)]

    @property
    def turning_points(self) -> Sites | None:
        """Where the gain has local maxima and minima that a coarse search would miss."""
        return None

    def creases(self, down_to_dbi: float) -> list["Shape"]:
        """The ground inside each line, down to a gain, at which the lowest gain stops falling."""
        return []

    def beyond_contours(self, sites: Sites, bound: Bound = "nominal") -> Flags:
        """Toward which sites the gain is not given, but held at that of the last contour."""
        return np.zeros(len(sites), dtype=bool)

    @property
    def as_relative(self) -> tuple["GroundBeam", float]:
        """A beam that others may share, and the dB to add to its gain to get this one's."""
        return self, 0.0

    @property
    def has_play(self) -> bool:
        """Whether the lowest and the highest path can differ from the nominal one."""
        orbit_moves = self.orbit.station_keeping_deg or self.orbit.inclination_deg
        return bool(orbit_moves or self.pointing_error_deg or self.steering_area)

    def path(self, sites: Sites, bound: Bound) -> Path:
        positions_km = self.orbit.daily_positions_km
        range_km = sites.range_km(positions_km)
        height_km = sites.height_over_horizon_km(positions_km)
        if bound == "highest":
            # Drifting by a degree of longitude lifts a satellite on the horizon by about a degree.
            height_km += range_km * np.radians(1.02 * self.orbit.station_keeping_deg)
        visible = height_km >= 0
        if len(positions_km) == 1 or bound == "nominal":
            return Path(self.gain_dbi(sites, bound), range_km[0], visible[0])
        gain_dbi = np.array([self.gain_dbi(sites, bound, place) for place in positions_km])
        level_db = gain_dbi - 20 * np.log10(range_km)
        worst = np.where(visible, level_db if bound == "highest" else -level_db, -np.inf)
        chosen = worst.argmax(axis=0), np.arange(len(sites))
        in_view = visible.any(axis=0) if bound == "highest" else visible[0]
        return Path(gain_dbi[chosen], range_km[chosen], np.asarray(in_view))


def ground_of_region(orbit: Orbit, region: "Shape") -> "Shape":
    """A part of the Earth's picture in longitude and latitude."""
    import shapely

    from coordination.geometry.shapes import even_odd, polygons_of, ring

    def ground(edge: "Shape") -> "Shape":
        sites = ground_of_view(orbit, shapely.get_coordinates(edge).T)
        return ring(sites.latitude_deg, sites.longitude_deg)

    # Sides are straight in the picture, and so curved on the ground.
    parts = polygons_of(shapely.segmentize(region, np.radians(0.05)))
    grounds = [even_odd(map(ground, shapely.get_rings(part))) for part in parts]
    return shapely.union_all(grounds) if grounds else shapely.Polygon()


@dataclass(frozen=True)
class IsotropicBeam(GroundBeam):
    """0 dBi everywhere. A filing with no contours has dozens of beams that are this plus a gain,
    so those of one orbit are equal, and their geometry is worked once."""

    orbit: Orbit
    pointing_error_deg = 0.0
    steering_area = None

    @property
    def peak_dbi(self) -> float:
        return 0.0

    @property
    def beamwidths_deg(self) -> tuple[float, float]:
        return 360.0, 360.0

    def gain_dbi(
        self, sites: Sites, bound: Bound = "nominal", satellite_km: Floats | None = None
    ) -> Floats:
        return np.zeros(len(sites))

    def region_in_view(self, below_peak_db: float) -> "Shape":
        import shapely

        return shapely.Polygon(limb().T)

    def footprint(self, below_peak_db: float) -> "Shape":
        from coordination.geometry.shapes import footprint

        return footprint(self.orbit, limb())


@dataclass(frozen=True, eq=False)
class FormulaBeam(GroundBeam):
    """A circular or elliptical beam that stays on its aim point as the satellite moves."""

    orbit: Orbit
    aim: Sites
    shape: BeamShape
    orientation_deg: float = 0.0
    pointing_error_deg: float = 0.0
    steering_area: "Area | None" = None

    @property
    def peak_dbi(self) -> float:
        return self.shape.peak_dbi

    @property
    def beamwidths_deg(self) -> tuple[float, float]:
        return self.shape.major_deg, self.shape.minor_deg

    @cached_property
    def _is_uniform(self) -> bool:
        corners_deg, shape = self.shape.corners_deg, self.shape
        if corners_deg is None:
            return False
        return bool(
            np.all(shape.gain_for_width_dbi(corners_deg, shape.major_deg) == shape.peak_dbi)
        )

    @property
    def as_relative(self) -> tuple[GroundBeam, float]:
        return (IsotropicBeam(self.orbit), self.peak_dbi) if self._is_uniform else (self, 0.0)

    def gain_dbi(
        self, sites: Sites, bound: Bound = "nominal", satellite_km: Floats | None = None
    ) -> Floats:
        if self._is_uniform:
            return np.full(len(sites), self.peak_dbi)
        satellite_km = self.orbit.position_km if satellite_km is None else satellite_km
        axis = self.aim.position_km - satellite_km[:, None]
        gain_dbi = self._aimed_gain_dbi(axis, sites, bound, satellite_km)
        if bound == "highest" and self.steering_area is not None:
            axes = self._worst_axes(sites, satellite_km)
            steered_dbi = self._steered._aimed_gain_dbi(axes, sites, bound, satellite_km)
            return np.maximum(gain_dbi, steered_dbi)
        return gain_dbi

    @cached_property
    def _steered(self) -> "FormulaBeam":
        """If the nearest aim puts a site in a null, one further off puts it on a side lobe."""
        return replace(self, shape=self.shape.without_nulls())

    def _aimed_gain_dbi(
        self, axis: Floats, sites: Sites, bound: Bound, satellite_km: Floats
    ) -> Floats:
        """`axis` is one direction, or one for each site."""
        shape, error_deg = self.shape, 0.0 if bound == "nominal" else self.pointing_error_deg
        axis = axis / np.sqrt(np.square(axis).sum(axis=0))

        def component_km(unit: Floats) -> Floats:
            if unit.shape[1] == 1:
                return unit[:, 0] @ sites.position_km - satellite_km @ unit
            return np.einsum("ij,ij->j", unit, sites.position_km) - satellite_km @ unit

        angle_deg = angle_of_cosine_deg(component_km(axis) / sites.range_km(satellite_km))
        if shape.major_deg == shape.minor_deg and not error_deg:
            return shape.gain_for_width_dbi(angle_deg, shape.major_deg)
        major, minor = self._cross_axes(axis)
        offset_deg = np.array([component_km(major), component_km(minor)])
        offset_deg *= angle_deg / np.maximum(np.sqrt(np.square(offset_deg).sum(axis=0)), 1e-12)
        if not error_deg:
            return self._offset_gain_dbi(offset_deg)
        gains_dbi = [
            self._offset_gain_dbi(self._mispointed_deg(offset_deg, share * error_deg))
            for share in np.linspace(-1, 1, 17 if shape.has_nulls else 2)
        ]
        extreme_dbi: Floats = (np.max if bound == "highest" else np.min)(gains_dbi, axis=0)
        return extreme_dbi

    def _cross_axes(self, axis: Floats) -> tuple[Floats, Floats]:
        """Unit vectors along the major and the minor axis of the ellipse."""
        east, north, _ = antenna_axes(axis)
        turn = np.radians(self.orientation_deg)
        return east * np.cos(turn) + north * np.sin(turn), north * np.cos(turn) - east * np.sin(
            turn
        )

    @cached_property
    def _widths_deg(self) -> Floats:
        return np.array(self.beamwidths_deg)[:, None]

    def _offset_gain_dbi(self, offset_deg: Floats) -> Floats:
        # The tiny term gives the direction of the major axis to a point on the beam's axis.
        squares = np.square(offset_deg)
        squares[0] += 1e-30
        angle_deg = np.sqrt(squares.sum(axis=0))
        width_deg = angle_deg / np.sqrt((squares / self._widths_deg**2).sum(axis=0))
        return self.shape.gain_for_width_dbi(angle_deg, width_deg)

    def _mispointed_deg(self, offset_deg: Floats, error_deg: float) -> Floats:
        """Offsets moved by `error_deg` as far out of the ellipse as can be; in if it is negative.

        The extreme on a circle is at offset / (1 − k w), w being the inverse squared widths
        scaled to a largest of 1, for the k that makes the step as long as the error.
        """
        distance_deg = np.sqrt(np.square(offset_deg).sum(axis=0))
        offset_deg = offset_deg + np.array([[0], [1e-6]]) * np.where(offset_deg[1] < 0, -1, 1)
        weights = (self.shape.minor_deg / self._widths_deg) ** 2
        pull = weights * offset_deg
        # With s = 1/k the step is pull / (s − w). Newton's method on 1/|step| never overshoots.
        sign, size_deg = np.sign(error_deg), abs(error_deg)
        if size_deg == 0:
            return offset_deg
        shift = np.maximum((np.abs(pull) / size_deg + sign * weights).max(axis=0), 0)
        for _ in range(1 if self.shape.major_deg == self.shape.minor_deg else 5):
            gap = shift - sign * weights
            squares = np.square(pull / gap)
            length = np.sqrt(squares.sum(axis=0))
            shift += (length / size_deg - 1) * length**2 / (squares / gap).sum(axis=0)
            shift = np.maximum(shift, 0)
        moved_deg = offset_deg + sign * pull / (shift - sign * weights)
        return np.where((sign < 0) & (distance_deg <= size_deg), 0.0, moved_deg)

    def _worst_axes(self, sites: Sites, satellite_km: Floats) -> Floats:
        """For each site, the sight into the steering area that is fewest beamwidths from it."""
        import shapely

        assert self.steering_area is not None
        nadir = -satellite_km[:, None] / np.linalg.norm(satellite_km)
        # In this picture of the Earth the beam is round.
        to_round = np.vstack([np.hstack(self._cross_axes(nadir)).T / self._widths_deg, nadir.T])

        def pictured(places: Sites) -> Floats:
            local = to_round @ (places.position_km - satellite_km[:, None])
            return (local[:2] / local[2]).T

        area = shapely.transform(
            shapely.segmentize(shapely.simplify(self.steering_area.shape, 0.005), 1.0),
            lambda points: pictured(Sites(*points.T[::-1])),
        )
        shapely.prepare(area)
        lines = shapely.shortest_line(area, shapely.points(pictured(sites)))
        nearest = shapely.get_coordinates(lines)[::2].T
        return np.linalg.solve(to_round, np.vstack([nearest, np.ones(len(sites))]))

    def footprint(self, below_peak_db: float) -> "Shape":
        """Of the main lobe alone."""
        from coordination.geometry.shapes import footprint

        return footprint(self.orbit, self._main_lobe_in_view(below_peak_db))

    def creases(self, down_to_dbi: float) -> list["Shape"]:
        from coordination.geometry.shapes import footprint

        angles_deg = [
            widths * np.hypot(*self._rim_deg) - self.pointing_error_deg
            for widths, gain_dbi in self.shape.creases
            if gain_dbi >= down_to_dbi
        ]
        return [
            footprint(self.orbit, self._outline_in_view(each.clip(1e-3, _PAST_THE_EARTH_DEG)))
            for each in angles_deg
        ]

    def region_in_view(self, below_peak_db: float) -> "Shape":
        import shapely

        from coordination.geometry.shapes import even_odd, polygons_of

        outlines = [self._main_lobe_in_view(below_peak_db)]
        if self.shape.has_nulls:
            # The side lobes of a table are rings of the main lobe's shape.
            major_deg = self.shape.major_deg
            angles_deg = np.linspace(
                0, _PAST_THE_EARTH_DEG * major_deg / self.shape.minor_deg, 20_000
            )
            within = (
                self.shape.gain_for_width_dbi(angles_deg, major_deg)
                >= self.peak_dbi - below_peak_db
            )
            edges_deg = angles_deg[np.diff(within, append=False)]
            outlines = [
                self._outline_in_view(
                    np.minimum(edge_deg / major_deg * np.hypot(*self._rim_deg), _PAST_THE_EARTH_DEG)
                )
                for edge_deg in edges_deg
            ]
        earth = shapely.Polygon(limb().T)
        rings = (shapely.make_valid(shapely.Polygon(outline.T)) & earth for outline in outlines)
        return even_odd(shapely.MultiPolygon(polygons_of(ring)) for ring in rings)

    @cached_property
    def _rim_deg(self) -> Floats:
        """The full half-power width in each of many directions, along the two axes."""
        around = np.linspace(0, 2 * np.pi, 240, endpoint=False)
        return self._widths_deg * np.array([np.cos(around), np.sin(around)])

    def _main_lobe_in_view(self, below_peak_db: float) -> Floats:
        level_dbi, width_deg = self.peak_dbi - below_peak_db, np.hypot(*self._rim_deg)
        return self._outline_in_view(self._first_angle_below_deg(level_dbi, width_deg))

    def _outline_in_view(self, angle_deg: Floats) -> Floats:
        """The line that lies so far from the axis in each direction of the rim."""
        axis = self.aim.position_km - self.orbit.position_km[:, None]
        axis /= np.linalg.norm(axis)
        major, minor = self._cross_axes(axis)
        sideways = (major * self._rim_deg[0] + minor * self._rim_deg[1]) / np.hypot(*self._rim_deg)
        angle = np.radians(angle_deg)
        return directions_in_view(self.orbit, axis * np.cos(angle) + sideways * np.sin(angle))

    def _first_angle_below_deg(self, level_dbi: float, width_deg: Floats) -> Floats:
        width_deg, direction = np.unique(width_deg.round(12), return_inverse=True)
        low_deg, step_deg = np.zeros_like(width_deg), _PAST_THE_EARTH_DEG
        for count in (400, 50, 50):
            step_deg /= count
            trial_deg = low_deg + step_deg * np.arange(1, count + 1)[:, None]
            below = self.shape.gain_for_width_dbi(trial_deg, width_deg) < level_dbi
            below[-1] = True
            low_deg = low_deg + step_deg * below.argmax(axis=0)
        return low_deg[direction] + step_deg / 2
