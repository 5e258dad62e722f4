"""A file's service area as the polygon of a project."""

import numpy as np
import shapely

from coordination.antennas.beams import ground_of_region
from coordination.antennas.contour_regions import OPEN_END_DEG, Line, disc, regions_of
from coordination.errors import InputError
from coordination.formats.footprints.drawing import Trace
from coordination.geometry import Orbit, Sites, look_angles, shapes
from coordination.project import Vertex
from coordination.project.areas import MAX_VERTICES
from coordination.project.contours import MAX_CONTOURS
from coordination.units import Floats


def area_vertices(rings: list[Trace], orbit: Orbit) -> tuple[list[Vertex], str]:
    """The vertices, and what was done to rings that could not be taken as they are."""
    if len(rings) > MAX_CONTOURS or sum(len(ring.points_deg) for ring in rings) > MAX_VERTICES:
        raise InputError(
            f"{rings[0].place}: the service area passes the limit of {MAX_VERTICES:,} points "
            f"in {MAX_CONTOURS:,} rings"
        )
    outlines = [ring.points_deg for ring in rings]
    closed = [_closed(points) for points in outlines]
    note = ""
    if any(_ends_on_horizon(points, orbit) for points in outlines):
        note = "an open outline is closed along the horizon"
    elif not _are_simple(closed):
        note = "its outlines touch or cross, and are joined into one"
    if note:
        lines = [
            Line(0, *(points if _ends_on_horizon(points, orbit) else ring).T)
            for points, ring in zip(outlines, closed, strict=True)
        ]
        try:
            seen = shapely.union_all(list(regions_of(orbit, lines, []).by_level.values())) & disc()
        except InputError as error:
            raise InputError(f"{rings[0].place}: {error}") from error
        ground = shapely.segmentize(ground_of_region(orbit, seen), 90)
        edges = shapely.get_rings(shapes.polygons_of(ground)) if ground.area else []
        closed = [shapely.get_coordinates(edge) for edge in edges]
        if not closed:
            raise InputError(f"{rings[0].place}: the service area holds no ground in view")
    vertices = [
        Vertex(latitude_deg=north, longitude_deg=east, ring=number)
        for number, points in enumerate(closed, start=1)
        for east, north in points[:-1].tolist()
    ]
    return vertices, note


def _closed(points: Floats) -> Floats:
    return points if (points[0] == points[-1]).all() else np.vstack([points, points[:1]])


def _ends_on_horizon(points: Floats, orbit: Orbit) -> bool:
    ends = Sites(*points[[0, -1]].T[::-1])
    is_open = (points[0] != points[-1]).any()
    return bool(is_open and np.abs(look_angles(ends, orbit).elevation_deg).max() < OPEN_END_DEG)


def _are_simple(rings: list[Floats]) -> bool:
    if min(map(len, rings)) < 4:
        return False
    try:
        edges = [shapes.ring(ring[:-1, 1], ring[:-1, 0], repair=False).boundary for ring in rings]
    except InputError:
        return False
    first, second = shapely.STRtree(edges).query(edges, "intersects")
    return bool((first == second).all())
