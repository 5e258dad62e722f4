"""A service area: sites drawn evenly from it, and sites that cover it for a search."""

from functools import cached_property

import numpy as np
import shapely

from coordination.errors import InputError
from coordination.geometry.ellipsoid import (
    EQUATORIAL_RADIUS_KM,
    Sites,
    equal_area_northing,
    latitude_of_northing_deg,
)
from coordination.geometry.shapes import Shape, polygons_of
from coordination.units import Flags, Floats

_GRID_POINTS = 1200
_MAX_EDGE_POINTS = 1500


class Area:
    def __init__(self, shape: Shape) -> None:
        self.shape = shapely.MultiPolygon(polygons_of(shape))
        if self.shape.area < 1e-8:
            raise InputError("it holds no ground")

    def holds(self, sites: Sites) -> Flags:
        flags: Flags = shapely.intersects_xy(self.shape, sites.longitude_deg, sites.latitude_deg)
        return flags

    @cached_property
    def _triangles(self) -> tuple[Floats, Floats]:
        """Corners in an equal-area projection, and the running total of the areas."""
        flat = shapely.transform(
            shapely.segmentize(self.shape, 0.5),
            lambda points: np.column_stack(
                [np.radians(points[:, 0]), equal_area_northing(points[:, 1])]
            ),
        )
        flat = shapely.simplify(flat, 1e-10)
        flat = (
            flat if flat.is_valid else shapely.MultiPolygon(polygons_of(shapely.make_valid(flat)))
        )
        triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(flat))
        corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3]
        return corners, np.concatenate([[0], np.cumsum(shapely.area(triangles))])

    @property
    def area_km2(self) -> float:
        return float(self._triangles[1][-1] * EQUATORIAL_RADIUS_KM**2 / 2)

    def sample(self, unit_square: Floats, height_m: float = 0.0) -> Sites:
        """Maps points of the unit square, shape (2, count), to sites uniform by surface area."""
        corners, running_area = self._triangles
        place = np.interp(unit_square[0] * running_area[-1], running_area, range(len(running_area)))
        index = np.minimum(place.astype(int), len(corners) - 1)
        apex, left, right = corners.take(index, axis=0).transpose(1, 2, 0)
        east, north = apex + np.sqrt(place - index) * (
            left - apex + unit_square[1] * (right - left)
        )
        return Sites(latitude_of_northing_deg(north), np.degrees(east), height_m)

    @cached_property
    def grid_step_deg(self) -> float:
        boxes = shapely.area(shapely.envelope(self.shape.geoms)).sum()
        # The second term bounds the work for a thin or scattered area.
        return float(np.sqrt(max(self.shape.area, boxes / 100) / _GRID_POINTS))

    @cached_property
    def covering_points_deg(self) -> Floats:
        """Rows of longitude and latitude: a grid inside, and closer points along the edges."""
        step = self.grid_step_deg
        edges = shapely.simplify(self.shape, step / 50)
        edges = shapely.segmentize(edges, max(step / 3, edges.length / _MAX_EDGE_POINTS))
        points = [shapely.get_coordinates(edges)]
        for part in self.shape.geoms:
            west, south, east, north = part.bounds
            grid = np.mgrid[west + step / 2 : east : step, south + step / 2 : north : step]
            points.append(grid[:, shapely.contains_xy(part, *grid)].T)
        return np.concatenate(points)

    def nearest_points_deg(self, sites: Sites) -> Floats:
        """Rows of longitude and latitude: each site, or the nearest point of the area to it."""
        points = shapely.points(sites.longitude_deg, sites.latitude_deg)
        nearest: Floats = shapely.get_coordinates(shapely.shortest_line(self.shape, points))[::2]
        return nearest
