"""A beam given by contours."""

from dataclasses import dataclass
from functools import cached_property
from math import radians, tan

import numpy as np
import shapely
from scipy.spatial import KDTree

from coordination.antennas.beams import Bound, GroundBeam, antenna_axes, projected
from coordination.antennas.contour_pattern import ContourPattern
from coordination.antennas.contour_regions import disc, disc_radius
from coordination.geometry.area import Area
from coordination.geometry.ellipsoid import Sites
from coordination.geometry.orbit import Orbit
from coordination.geometry.shapes import Shape, polygons_of
from coordination.geometry.view import ground_of_view, sites_in_view
from coordination.units import Flags, Floats

_CHUNK = 16_384  # Sites at a time, so that the work stays in the processor's cache.
_STEERING_AIMS = 300
_MOST_EXTREMES = 100
_PICK: dict[Bound, np.ufunc] = {"highest": np.maximum, "lowest": np.minimum}


@dataclass(frozen=True, eq=False)
class ContourBeam(GroundBeam):
    """The antenna keeps its pattern and stays on its aim point, wherever the satellite is."""

    orbit: Orbit
    aim: Sites
    pattern: ContourPattern
    peak_gain_dbi: float
    pointing_error_deg: float = 0.0
    steering_area: Area | None = None

    @property
    def peak_dbi(self) -> float:
        return self.peak_gain_dbi

    @property
    def beamwidths_deg(self) -> tuple[float, float]:
        return self.pattern.beamwidths_deg

    @property
    def contour_drops_db(self) -> tuple[float, ...]:
        return tuple(
            0.0 - level_db
            for level_db in self.pattern.levels_db
            if level_db in self.pattern.regions
        )

    def _axes(self, satellite_km: Floats) -> Floats:
        return antenna_axes(self.aim.position_km[:, 0] - satellite_km)

    @cached_property
    def _to_view(self) -> Floats:
        return antenna_axes(-self.orbit.position_km) @ self._axes(self.orbit.position_km).T

    def _offsets(self, sites: Sites, satellite_km: Floats) -> Floats:
        local = self._axes(satellite_km) @ (sites.position_km - satellite_km[:, None])
        return (local[:2] / local[2]).T

    def gain_dbi(
        self, sites: Sites, bound: Bound = "nominal", satellite_km: Floats | None = None
    ) -> Floats:
        satellite_km = self.orbit.position_km if satellite_km is None else satellite_km
        to_cells = self.pattern.to_cells @ self._axes(satellite_km)
        origin = (to_cells @ satellite_km)[:, None]
        gain_dbi = np.empty(len(sites))
        for start in range(0, len(sites), _CHUNK):
            some = slice(start, start + _CHUNK)
            local = to_cells @ sites.position_km[:, some]
            local -= origin
            local[:2] /= local[2]
            if bound != "nominal" and self.pointing_error_deg:
                level_db = self._mispointed_db(self._offsets(sites[some], satellite_km), bound)
            else:
                level_db = self.pattern.grid.level_db(local[0], local[1])
            if bound == "highest" and self.steering_area is not None:
                level_db = np.maximum(level_db, self._steered_db(sites[some], satellite_km))
            np.add(level_db, self.peak_dbi, out=gain_dbi[some])
        return gain_dbi

    def _level_db(self, offsets: Floats) -> Floats:
        return self.pattern.grid.level_db(*projected(self.pattern.to_cells, offsets).T.copy())

    def _extremes(self, bound: Bound) -> tuple[Floats, Floats]:
        """The offsets and levels of the pattern's local maxima or minima."""
        grid = self.pattern.grid
        cells, levels_db = grid.summits if bound == "highest" else grid.hollows
        return projected(np.linalg.inv(self.pattern.to_cells), cells), levels_db

    def _mispointed_db(self, offsets: Floats, bound: Bound) -> Floats:
        """The extreme within the error lies on its circle, or at a summit or hollow inside."""
        error, pick = tan(radians(self.pointing_error_deg)), _PICK[bound]
        count = int(np.clip(120 * self.pointing_error_deg / self.beamwidths_deg[1], 32, 256))
        turns = np.linspace(0, 2 * np.pi, count, endpoint=False)
        steps = error * np.column_stack([np.cos(turns), np.sin(turns)])
        level_db = self._level_db(offsets)
        for some in np.array_split(steps, min(1 + count * len(offsets) // _CHUNK, count)):
            around_db = self._level_db((offsets + some[:, None]).reshape(-1, 2))
            level_db = pick(level_db, pick.reduce(around_db.reshape(len(some), -1)))
        points, levels_db = self._extremes(bound)
        near = KDTree(offsets).sparse_distance_matrix(KDTree(points), error, output_type="ndarray")
        pick.at(level_db, near["i"], levels_db[near["j"]])
        return level_db

    @cached_property
    def _aims_in_view(self) -> Shape:
        """Where the axis may point: the steering area, and the pointing error about it."""
        assert self.steering_area is not None
        area = shapely.transform(
            shapely.segmentize(shapely.simplify(self.steering_area.shape, 0.005), 1.0),
            lambda points: sites_in_view(self.orbit, Sites(*points.T[::-1])).T,
        )
        # The least of margins heals the seam at 180°.
        area = shapely.make_valid(area).buffer(max(radians(self.pointing_error_deg), 1e-9))
        tolerance = radians(self.beamwidths_deg[1]) / 1000
        while shapely.get_num_coordinates(area) > 2 * _STEERING_AIMS and tolerance < 1e-3:
            area, tolerance = shapely.simplify(area, tolerance), 2 * tolerance
        shapely.prepare(area)
        return area

    def _steered_db(self, sites: Sites, satellite_km: Floats) -> Floats:
        """The worst aim is on the edge of the steering area, or puts a summit on the site."""
        area, grid = self._aims_in_view, self.pattern.grid
        sights_km = sites.position_km - satellite_km[:, None]

        def axes_toward(aims: Floats) -> Floats:
            """Aims off the Earth, which the pointing error allows, lie at the range of its edge."""
            range_km = ground_of_view(self.orbit, aims.T).range_km(self.orbit.position_km)
            rays = antenna_axes(-self.orbit.position_km).T @ np.vstack([aims.T, np.ones(len(aims))])
            rays *= range_km / np.linalg.norm(rays, axis=0)
            return antenna_axes(rays + (self.orbit.position_km - satellite_km)[:, None])

        seen = sites_in_view(self.orbit, sites).T
        nearest = shapely.get_coordinates(shapely.shortest_line(area, shapely.points(seen)))[::2]
        local = np.einsum("ijk,jk->ik", axes_toward(nearest), sights_km)
        level_db = self._level_db((local[:2] / local[2]).T)
        edge = shapely.get_coordinates(shapely.segmentize(area, area.length / _STEERING_AIMS))
        for axes in axes_toward(edge).transpose(2, 0, 1):
            local = self.pattern.to_cells @ axes @ sights_km
            np.maximum(level_db, grid.level_db(*(local[:2] / local[2])), out=level_db)
        for offset, summit_db in zip(*self._extremes("highest"), strict=True):
            lower = np.flatnonzero(level_db < summit_db)
            level_db[lower[shapely.intersects_xy(area, *(seen[lower] - offset).T)]] = summit_db
        return level_db

    def beyond_contours(self, sites: Sites, bound: Bound = "nominal") -> Flags:
        pattern = self.pattern
        positions_km = self.orbit.daily_positions_km[: 1 if bound == "nominal" else None]
        outline = self._safe_outline if bound == "lowest" else pattern.outline
        shapely.prepare([outline, pattern.earth])
        outside, undrawn = np.zeros((2, len(sites)), dtype=bool)
        for satellite_km in positions_km:
            offsets = self._offsets(sites, satellite_km).T
            outside |= ~shapely.intersects_xy(outline, *offsets)
            undrawn |= ~shapely.intersects_xy(pattern.earth, *offsets)
        doubtful = np.flatnonzero(outside & ~undrawn)
        if bound != "nominal" and len(doubtful):
            # The tolerances may take a site that is outside to a gain that the contours do give.
            gain_dbi = self.path(sites[doubtful], bound).gain_dbi
            outside[doubtful] = gain_dbi <= self.peak_dbi + pattern.last_level_db + 1e-4
        in_view = (sites.height_over_horizon_km(positions_km) >= 0).any(axis=0)
        return (outside | undrawn) & in_view

    @cached_property
    def _safe_outline(self) -> Shape:
        """The directions that the pointing error cannot take past the last contour."""
        return self.pattern.outline.buffer(-tan(radians(self.pointing_error_deg)))

    @cached_property
    def turning_points(self) -> Sites:
        return self._ground(np.vstack([self._extremes(b)[0][:_MOST_EXTREMES] for b in _PICK]))

    def _ground(self, offsets: Floats) -> Sites:
        return ground_of_view(self.orbit, projected(self._to_view, offsets).T)

    def boresights(self) -> list[tuple[float, Sites]]:
        return [
            (0.0 - level_db, self._ground(offset[None]))
            for level_db, offset in self.pattern.boresights
            if disc_radius(projected(self._to_view, offset[None]))[0] < 1.001
        ]

    def region_in_view(self, below_peak_db: float) -> Shape:
        region = shapely.transform(
            self.pattern.region(below_peak_db), lambda points: projected(self._to_view, points)
        )
        return shapely.MultiPolygon(polygons_of(shapely.make_valid(region) & disc()))
