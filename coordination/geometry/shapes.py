"""Shapes on the globe as shapely geometry in longitude and latitude, cut at ±180°."""

from collections.abc import Iterable
from functools import lru_cache, reduce
from typing import TypeAlias

import numpy as np
import shapely
from geographiclib.geodesic import Geodesic
from numpy.typing import ArrayLike
from shapely.affinity import translate

from coordination.errors import InputError
from coordination.geometry.ellipsoid import Sites, arrival_angle_deg
from coordination.geometry.orbit import Orbit, look_angles
from coordination.geometry.view import ground_of_view, limb
from coordination.units import Floats

Shape: TypeAlias = shapely.Geometry
_AT_ZERO_KM = Orbit(0).position_km


def polygons_of(shape: Shape) -> list[shapely.Polygon]:
    """The parts that have an area."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return [part for part in parts if part.geom_type == "Polygon" and not part.is_empty]


def cut_at_antimeridian(shape: Shape) -> Shape:
    """Bring a shape whose longitudes run past ±180° back inside them."""
    if shape.is_empty:
        return shape
    west, _, east, _ = shape.bounds
    if west >= -180 and east <= 180:
        return shape
    turns = range(int((west + 180) // 360), int((east + 180) // 360) + 1)
    world = shapely.box(-180, -90, 180, 90)
    pieces = [translate(shape, -360 * turn).intersection(world) for turn in turns]
    return shapely.union_all([part for piece in pieces for part in polygons_of(piece)])


def ring(latitude_deg: ArrayLike, longitude_deg: ArrayLike, *, repair: bool = True) -> Shape:
    """What a closed line holds. Sides take the short way round; a line round a pole holds it."""
    north = np.append(latitude_deg, np.asarray(latitude_deg)[0])
    east = np.unwrap(np.append(longitude_deg, np.asarray(longitude_deg)[0]), period=360)
    if np.ptp(east) > 720:
        raise InputError("it winds round the Earth more than once")
    if abs(east[-1] - east[0]) > 180:
        pole = np.copysign(90, north.mean())
        north, east = np.append(north, [pole, pole]), np.append(east, [east[-1], east[0]])
    else:
        east[-1] = east[0]
    polygon = shapely.Polygon(np.column_stack([east, north]))
    if not polygon.is_valid:
        if not repair:
            raise InputError("its sides cross each other, or it holds no area")
        polygon = shapely.union_all(polygons_of(shapely.make_valid(polygon)))
    return cut_at_antimeridian(polygon)


def even_odd(shapes: Iterable[Shape]) -> Shape:
    """Rings joined so that one inside another is a hole."""
    return reduce(shapely.symmetric_difference, shapes, shapely.Polygon())


def box(south_deg: float, north_deg: float, west_deg: float, east_deg: float) -> Shape:
    """Runs eastward from its west side."""
    east_deg += 360 if east_deg < west_deg else 0
    return cut_at_antimeridian(shapely.box(west_deg, south_deg, east_deg, north_deg))


def circle(latitude_deg: float, longitude_deg: float, radius_km: float) -> Shape:
    """All the ground within a geodesic distance of a point."""
    ends = [
        Geodesic.WGS84.Direct(latitude_deg, longitude_deg, azimuth_deg, radius_km * 1000)
        for azimuth_deg in range(0, 360, 2)
    ]
    return ring([end["lat2"] for end in ends], [end["lon2"] for end in ends])


def footprint(orbit: Orbit, outline_in_view: Floats) -> Shape:
    """The ground inside an outline in the satellite's view, closed along the horizon."""
    seen = shapely.make_valid(shapely.Polygon(outline_in_view.T)) & shapely.Polygon(limb().T)
    edges = [np.array(part.exterior.coords).T for part in polygons_of(seen)]
    grounds = [ground_of_view(orbit, edge) for edge in edges]
    return even_odd(ring(ground.latitude_deg, ground.longitude_deg) for ground in grounds)


def is_well_in_view(shape: Shape, longitude_deg: float, min_elevation_deg: float) -> bool:
    """A quick and sufficient test: the far corner of its bounding box sees the satellite."""
    west, south, east, north = shape.bounds
    offset_deg = max(abs(west - longitude_deg), abs(east - longitude_deg))
    if offset_deg > 90:
        return False
    corner = Sites(max(abs(south), abs(north)), offset_deg)
    return bool(arrival_angle_deg(corner, _AT_ZERO_KM)[0] > min_elevation_deg + 0.1)


def visible_ground(orbit: Orbit, min_elevation_deg: float) -> Shape:
    """Where the satellite's nominal position stands at least so high."""
    return cut_at_antimeridian(
        translate(_visible_from_zero(min_elevation_deg), orbit.longitude_deg)
    )


@lru_cache(maxsize=32)
def _visible_from_zero(min_elevation_deg: float) -> Shape:
    bearing = np.linspace(0, 2 * np.pi, 720, endpoint=False)
    # The margin keeps the straight sides between these points above the limit too.
    wanted_deg = min_elevation_deg + 0.002
    arc = np.full_like(bearing, np.radians(90 - wanted_deg) * 0.87)
    for _ in range(12):
        latitude = np.arcsin(np.sin(arc) * np.cos(bearing))
        longitude = np.arctan2(np.sin(arc) * np.sin(bearing), np.cos(arc))
        edge = Sites(np.degrees(latitude), np.degrees(longitude))
        # Elevation falls by 1.0 to 1.2° for each degree of arc, so this converges quickly.
        arc += np.radians(look_angles(edge, Orbit(0)).elevation_deg - wanted_deg) / 1.1
    return shapely.Polygon(np.column_stack([edge.longitude_deg, edge.latitude_deg]))


def outline_deg(shape: Shape) -> tuple[Floats, Floats]:
    """Longitudes and latitudes of all the edges, with NaN between one ring and the next."""
    rings = shapely.get_rings(polygons_of(shape)) if not shape.is_empty else []
    gap = np.full((1, 2), np.nan)
    points = np.concatenate([gap, *(np.vstack([each.coords, gap]) for each in rings)])
    return points[:, 0], points[:, 1]
