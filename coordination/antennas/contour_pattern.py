"""An antenna's pattern as its contours give it, apart from where the antenna now points.

Offsets are rows of the tangents of the angles east and north of the antenna's axis.
"""

from collections.abc import Sequence
from functools import cached_property
from math import degrees, log10, pi, radians, sqrt
from operator import itemgetter

import numpy as np
import shapely

from coordination.antennas.beams import antenna_axes, projected
from coordination.antennas.contour_grid import ContourGrid, Sides
from coordination.antennas.contour_regions import Line, disc, disc_radius, regions_of, stretches
from coordination.geometry.ellipsoid import Sites
from coordination.geometry.orbit import Orbit
from coordination.geometry.shapes import Shape, polygons_of
from coordination.units import Floats

_FEWEST_CELLS, _MOST_CELLS, _CELLS_PER_BAND = 192, 640, 8
_SAME_LINE = radians(0.002)
_NEAR_THE_LIMB = 1.006
_FARTHEST_GUIDE = 1.6  # In radii of the Earth's disc.


class ContourPattern:
    """Levels are in dB relative to the peak. `orbit` and `aim` are those of the drawing."""

    def __init__(
        self, orbit: Orbit, aim: Sites, contours: Sequence[Line], boresights: Sequence[Line] = ()
    ) -> None:
        self._found = regions_of(orbit, contours, boresights)
        self.repairs = self._found.repairs
        nadir_axes = antenna_axes(-orbit.position_km)
        self._from_view = antenna_axes(aim.position_km[:, 0] - orbit.position_km) @ nadir_axes.T
        self.regions = {
            level_db: self._in_offsets(region) for level_db, region in self._found.by_level.items()
        }
        self.levels_db = sorted(
            {*self.regions, *(level_db for level_db, _ in self._found.loose)}, reverse=True
        )
        self.last_level_db = min(self.regions, default=0.0)
        """That of the last contour that encloses ground."""
        self.boresights = [
            (level_db, projected(self._from_view, point[None])[0])
            for level_db, point in self._found.boresights
        ]

    def _in_offsets(self, shape: Shape) -> Shape:
        moved = shapely.transform(shape, lambda points: projected(self._from_view, points))
        return moved if moved.is_valid else moved.buffer(0)

    @cached_property
    def earth(self) -> Shape:
        """The directions that met the Earth, or nearly, when the contours were drawn."""
        return self._in_offsets(disc(_NEAR_THE_LIMB))

    @cached_property
    def outline(self) -> Shape:
        """The directions within the last contour."""
        return self.region(-self.last_level_db).buffer(_SAME_LINE, quad_segs=2)

    def region(self, below_peak_db: float) -> Shape:
        """The directions within so many dB of the peak, but no further than the last contour."""
        level_db = max(-below_peak_db, self.last_level_db)
        for known_db, region in self.regions.items():
            if abs(known_db - level_db) < 1e-6:
                return region
        if not self.regions:
            return shapely.Polygon()
        from_cells = np.linalg.inv(self.to_cells)
        return shapely.transform(self.grid.above(level_db), lambda at: projected(from_cells, at))

    @cached_property
    def _half_power(self) -> tuple[Shape, float]:
        """The contour nearest to −3 dB, and what a parabolic lobe scales it by to reach that."""
        if not self.regions:
            points = np.vstack([points for _, points in self._found.loose])
            hull = shapely.MultiPoint(np.vstack([projected(self._from_view, points), [0, 0]]))
            level_db, region = self.levels_db[-1], hull.convex_hull.buffer(_SAME_LINE)
        else:
            level_db = min(self.regions, key=lambda level_db: abs(level_db + 3.01))
            region = self.regions[level_db]
        return region, sqrt(-3 / level_db) if level_db < -0.5 else 1.0

    @cached_property
    def beamwidths_deg(self) -> tuple[float, float]:
        """Of the lobe on the axis."""
        region, scale = self._half_power
        lobes = polygons_of(region)
        least_area = max(lobe.area for lobe in lobes) / 100
        lobe = min(
            (each for each in lobes if each.area > least_area), key=shapely.Point(0, 0).distance
        )
        corners = shapely.get_coordinates(shapely.oriented_envelope(lobe))
        minor, major = sorted(np.linalg.norm(np.diff(corners[:3], axis=0), axis=1))
        return degrees(major * scale), degrees(minor * scale)

    @cached_property
    def usual_peak_dbi(self) -> float:
        """That of an elliptical beam with the same half-power area, by APL-UM-001."""
        region, scale = self._half_power
        return 44.44 - 10 * log10(degrees(scale) ** 2 * region.area * 4 / pi)

    @cached_property
    def _rounding(self) -> Floats:
        """Maps offsets so that an elliptical main lobe is round; leaves other beams alone."""
        if not self.regions or not self.boresights:
            return np.eye(3)
        top = polygons_of(next(iter(self._found.by_level.values())))
        peak = max(self._found.boresights, key=itemgetter(0))[1]
        points = shapely.get_coordinates(min(top, key=shapely.Point(peak).distance).exterior)
        points = points[disc_radius(points) < _NEAR_THE_LIMB]
        if len(points) < 6:
            return np.eye(3)
        x, y = (projected(self._from_view, points) - projected(self._from_view, peak[None])).T
        terms = np.column_stack([x * x, 2 * x * y, y * y])
        fit = np.linalg.lstsq(terms, np.ones(len(x)))[0]
        sizes, axes = np.linalg.eigh(fit[[[0, 1], [1, 2]]])
        rounding = np.eye(3)
        if sizes[0] > sizes[1] / 1000 > 0 and np.std(terms @ fit) < 0.15:
            rounding[:2, :2] = axes * np.sqrt(sizes / sizes[1]) @ axes.T
        return rounding

    @cached_property
    def _sides(self) -> tuple[Sides, Sides]:
        """In rounded offsets: the lines that guide the interpolation, and those that it meets."""
        to_round = self._rounding @ self._from_view
        marks = self._found.boresights
        peak = projected(to_round, max(marks, key=itemgetter(0))[1][None])[0] if marks else None
        higher: list[tuple[float, Shape]] = []
        guides, exact = [], []
        for level_db, region in self._found.by_level.items():
            seen, whole = [], []
            for ring in shapely.get_rings(polygons_of(shapely.orient_polygons(region))):
                points = shapely.get_coordinates(shapely.remove_repeated_points(ring))
                sides = Sides.along(projected(to_round, points), level_db, high_on_left=True)
                middles, shared = (
                    shapely.points(points[:-1] + np.diff(points, axis=0) / 2),
                    np.arange(len(points) - 1),
                )
                for higher_db, edge in reversed(higher):
                    shared = shared[shapely.dwithin(edge, middles[shared], _SAME_LINE)]
                    sides.shared_db[shared] = higher_db
                radius = disc_radius(points)
                is_seen = np.maximum(radius[:-1], radius[1:]) < _NEAR_THE_LIMB
                whole.append(sides)
                seen += [sides.only(is_seen)] * bool(is_seen.any())
                for line in [] if is_seen.all() else stretches(points, is_seen):
                    seen += [Sides.along(arc, level_db) for arc in _continued(line, to_round, peak)]
            # A level that holds the whole Earth has only its edge in space to go by.
            guides += seen or whole
            exact += [sides.only(sides.shared_db == level_db) for sides in whole]
            higher.append((level_db, region.boundary))
            shapely.prepare(higher[-1][1])
        others = [*self._found.loose, *((db, at[None]) for db, at in self._found.boresights)]
        free = [Sides.along(projected(to_round, points), level_db) for level_db, points in others]
        return Sides.joined(guides + free), Sides.joined(exact + free)

    @cached_property
    def _layout(self) -> tuple[Floats, tuple[int, int]]:
        covered = [array for sides in self._sides for array in (sides.start, sides.end)]
        if self.levels_db[-1] < self.last_level_db or not self.regions:
            covered.append(projected(self._rounding, shapely.get_coordinates(self.earth)))
        points = np.vstack(covered)
        corner, size = points.min(axis=0), np.ptp(points, axis=0)
        regions = [
            shapely.transform(region, lambda points: projected(self._rounding, points))
            for region in self.regions.values()
        ]
        areas, lengths = (
            np.append(0, measure(regions)) for measure in (shapely.area, shapely.length)
        )
        narrowest = np.min(2 * np.diff(areas) / (lengths[1:] + lengths[:-1]), initial=np.inf)
        cell = np.clip(narrowest / _CELLS_PER_BAND, *size.max() / [_MOST_CELLS, _FEWEST_CELLS])
        scaling = np.diag([1 / cell, 1 / cell, 1])
        scaling[:2, 2] = 3 - corner / cell
        width, height = (size / cell).astype(int) + 8
        return scaling, (int(width), int(height))

    @cached_property
    def to_cells(self) -> Floats:
        """The projective map from offsets, or from directions on the antenna's axes, to cells."""
        return self._layout[0] @ self._rounding

    @cached_property
    def grid(self) -> ContourGrid:
        scaling, shape = self._layout
        guides, exact = (
            sides._replace(start=projected(scaling, sides.start), end=projected(scaling, sides.end))
            for sides in self._sides
        )
        regions = {
            level_db: shapely.transform(region, lambda points: projected(self.to_cells, points))
            for level_db, region in self.regions.items()
        }
        # With no boresight the top contour is no apex: the lobe is still rising there.
        is_flat_topped = self.levels_db[0] == 0 and len(self.levels_db) > 1
        apex_db = -self.levels_db[1] if is_flat_topped else 0.0
        return ContourGrid(shape, regions, guides, exact, apex_db)


def _continued(line: Floats, to_round: Floats, peak: Floats | None) -> list[Floats]:
    """Arcs that carry a line on past the horizon, each on the circle that fits its end.

    Ground near the horizon lies next to this unseen part of the contour.
    """
    arcs = []
    for ordered in line, line[::-1]:
        points = projected(to_round, ordered) @ [1, 1j]
        around_peak = peak is not None and _turn_about(points, complex(*peak))
        if fit := around_peak or _turn_of_end(points):
            centre, turn = fit
            arc = centre + (points[-1] - centre) * np.exp(1j * np.linspace(0, turn, 257))
            arc = np.column_stack([arc.real, arc.imag])
            out = disc_radius(projected(np.linalg.inv(to_round), arc[1:]))
            # The arc ends where it would come back onto the Earth.
            arcs += stretches(arc, np.logical_and.accumulate(out > 1) & (out < _FARTHEST_GUIDE))
    return arcs


def _turn_about(points: np.ndarray, peak: complex) -> tuple[complex, float] | None:
    """A line that circles the peak is of an elliptical lobe, and goes on all the way round."""
    spokes = points - peak
    if len(points) < 4 or np.ptp(np.abs(spokes)) >= 0.015 * abs(spokes[-1]):
        return None
    return peak, np.copysign(1.99 * np.pi, np.angle(spokes[1:] / spokes[:-1]).sum())


def _turn_of_end(points: np.ndarray) -> tuple[complex, float] | None:
    """The centre of the longest end of a line that is an arc, and the angle that it spans."""
    while len(points) >= 4:
        middle, end = points[[len(points) // 2, -1]] - points[0]
        length, bend = np.abs(np.diff(points)).sum(), (end * np.conj(middle)).imag
        if abs(bend) > 1e-9 * length**2:
            centre = points[0] + (end * abs(middle) ** 2 - middle * abs(end) ** 2) / (2j * bend)
            radius = abs(points[-1] - centre)
            if np.abs(np.abs(points - centre) - radius).max() < 0.01 * min(length, radius):
                return centre, np.copysign(length / radius, bend)
        points = points[len(points) // 2 :]
    return None
