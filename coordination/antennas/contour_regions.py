"""From contour lines to the ground that each level holds, in the satellite's view.

Coordinates are those of `geometry.view`, as rows of east and north. Regions that reach the horizon
run on a little past it, so that the horizon is never mistaken for a contour.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from math import radians
from typing import NamedTuple

import numpy as np
import shapely

from coordination.errors import InputError
from coordination.geometry.ellipsoid import Sites
from coordination.geometry.orbit import Orbit, look_angles
from coordination.geometry.shapes import Shape, polygons_of
from coordination.geometry.view import limb, sites_in_view
from coordination.units import Flags, Floats

HORIZON_DEG = 1.0
"""A side with both ends lower than this follows the horizon and is no contour."""
OPEN_END_DEG = 15.0
"""An open line that ends lower than this is taken to go on to the horizon."""
MAX_CROSSINGS = 20_000
MAX_LENGTH = 1000
"""Of all the lines together, in widths of the drawing."""

_LIMB_AXES = limb(4).max(axis=1)
_MARGIN, _DETOUR = 1.07, 1.2  # In radii of the Earth's disc.
_PRECISION = 1e-10
_MEETING_GAP = radians(0.01)
_MAX_NEAR_SIDES = 5_000_000


class Line(NamedTuple):
    """A contour; it is closed if its last point repeats its first. One point is a boresight."""

    level_db: float
    longitude_deg: Floats
    latitude_deg: Floats


class _Piece(NamedTuple):
    points: Floats
    elevation_deg: Floats

    def reversed(self) -> "_Piece":
        return _Piece(self.points[::-1], self.elevation_deg[::-1])

    def followed_by(self, other: "_Piece") -> "_Piece":
        return _Piece(*(np.concatenate(pair) for pair in zip(self, other, strict=True)))

    @property
    def is_closed(self) -> bool:
        return len(self.points) > 3 and bool((self.points[0] == self.points[-1]).all())


@dataclass
class Regions:
    by_level: dict[float, Shape] = field(default_factory=dict)
    """Highest level first; each holds the ones before it."""
    loose: list[tuple[float, Floats]] = field(default_factory=list)
    """Lines that enclose nothing: they end inland, or their rings contradict higher ones."""
    boresights: list[tuple[float, Floats]] = field(default_factory=list)
    repairs: Counter[str] = field(default_factory=Counter)
    """How often each fault of the data was met."""


def disc_radius(points: Floats) -> Floats:
    """1 on the edge of the Earth."""
    return np.hypot(*(points / _LIMB_AXES).T)


def disc(radius: float = 1.0) -> Shape:
    return shapely.Polygon(radius * limb().T)


def stretches(points: Floats, is_kept: Flags) -> list[Floats]:
    """The unbroken runs of a line's kept sides. On a ring, a run may pass its first point."""
    if (points[0] == points[-1]).all():
        first = int(is_kept.argmin())
        points, is_kept = (
            np.vstack([points[first:-1], points[: first + 1]]),
            np.roll(is_kept, -first),
        )
    changes = np.flatnonzero(np.diff(is_kept, prepend=False, append=False)).reshape(-1, 2)
    return [points[start : end + 1] for start, end in changes]


def regions_of(orbit: Orbit, contours: Sequence[Line], boresights: Sequence[Line]) -> Regions:
    found = Regions()
    pieces: dict[float, list[_Piece]] = {}
    for line in contours:
        pieces.setdefault(line.level_db, []).append(_seen(orbit, line))
    every = [piece for level in pieces.values() for piece in level]
    elevation_deg = np.concatenate([piece.elevation_deg for piece in every])
    if np.mean(elevation_deg < -HORIZON_DEG) > 0.5:
        raise InputError(
            f"most of the contours lie below the horizon of a satellite at "
            f"{abs(orbit.longitude_deg):g}° {'W' if orbit.longitude_deg < 0 else 'E'}; "
            "check its longitude"
        )
    found.repairs["hidden"] = int(np.count_nonzero(elevation_deg < -HORIZON_DEG))
    _refuse_tangles(every)
    marks = [(mark.level_db, _seen(orbit, mark).points[0]) for mark in boresights]
    higher = shapely.Polygon()
    for level_db in sorted(pieces, reverse=True):
        above = [point for mark_db, point in marks if mark_db >= level_db]
        tangled = found.repairs["tangled"]
        region = _level_region(level_db, pieces[level_db], higher, above, found)
        sticks_out = not region.is_empty and (higher - region).area > 0.01 * higher.area
        if sticks_out and found.repairs["tangled"] > tangled:
            found.repairs["contradictory"] += 1
            found.loose += [(level_db, line) for line in _outside(higher, pieces[level_db])]
        elif not region.is_empty:
            found.repairs["crossing"] += sticks_out
            found.by_level[level_db] = higher = _areal(region | higher)
    for mark_db, point in marks:
        if all(
            level_db == mark_db or region.intersects(shapely.Point(point)) == (level_db < mark_db)
            for level_db, region in found.by_level.items()
        ):
            found.boresights.append((mark_db, point))
        else:
            found.repairs["boresight"] += 1
    if not found.by_level and not found.loose:
        raise InputError("the contours enclose no ground that the satellite sees")
    found.repairs = +found.repairs
    return found


def _seen(orbit: Orbit, line: Line) -> _Piece:
    sites = Sites(line.latitude_deg, line.longitude_deg)
    points, elevation_deg = sites_in_view(orbit, sites).T, look_angles(sites, orbit).elevation_deg
    hidden = elevation_deg < 0
    points[hidden] /= np.maximum(disc_radius(points[hidden]), 1e-9)[:, None]
    # Rounding makes one point of 180° E and 180° W.
    return _Piece(np.round(points, 12), elevation_deg)


def _refuse_tangles(pieces: Sequence[_Piece]) -> None:
    """The work of sorting out crossings grows with their square, so count them first."""
    sides = shapely.linestrings(
        np.concatenate([np.stack([p.points[:-1], p.points[1:]], axis=1) for p in pieces])
    )
    if (
        shapely.length(sides).sum()
        > MAX_LENGTH * np.ptp(shapely.get_coordinates(sides), axis=0).max()
    ):
        raise InputError(
            "the contours are too tangled to be those of a beam "
            f"(their length is over {MAX_LENGTH:,} times their width)"
        )
    tree, near, crossings = shapely.STRtree(sides), 0, 0
    for start in range(0, len(sides), 64):
        some = sides[start : start + 64]
        ours, theirs = tree.query(some)
        near += len(ours)
        apart = theirs > ours + start + 1
        if near <= _MAX_NEAR_SIDES:
            crossings += int(shapely.crosses(some[ours[apart]], sides[theirs[apart]]).sum())
        if near > _MAX_NEAR_SIDES or crossings > MAX_CROSSINGS:
            raise InputError(
                "the contours are too tangled to be those of a beam "
                f"(the limit is {MAX_CROSSINGS:,} crossings)"
            )


def _outside(higher: Shape, pieces: Sequence[_Piece]) -> list[Floats]:
    """The stretches of these lines that keep off higher ground and off the horizon."""
    shapely.prepare(higher)
    lines = []
    for points, elevation_deg in pieces:
        sides = shapely.linestrings(np.stack([points[:-1], points[1:]], axis=1))
        is_sound = ~shapely.dwithin(higher, sides, _MEETING_GAP)
        is_sound &= np.maximum(elevation_deg[:-1], elevation_deg[1:]) > HORIZON_DEG
        lines += stretches(points, is_sound)
    return lines


def _areal(shape: Shape) -> Shape:
    return shapely.MultiPolygon(polygons_of(shape))


def _level_region(
    level_db: float, pieces: list[_Piece], higher: Shape, marks: list[Floats], found: Regions
) -> Shape:
    shapes, has_open = [], False
    for piece in _chained(pieces, found.repairs):
        if piece.is_closed or piece.elevation_deg[[0, -1]].max() < OPEN_END_DEG:
            shape = _enclosed(piece, found.repairs)
            if shape.area > 0:
                shapes.append(shape)
                has_open |= not piece.is_closed
        else:
            found.loose.append((level_db, piece.points))
            found.repairs["inland"] += 1
    if not has_open:
        return _nested(shapes, found.repairs)
    # Lines that end on the horizon cut the disc in two; what is higher says which is the inside.
    shapes = _distinct(shapes, found.repairs)
    while len(shapes) > 1:
        pairs = zip(shapes[::2], [*shapes[1::2], shapely.Polygon()], strict=False)
        shapes = [
            _areal(shapely.symmetric_difference(*pair, grid_size=_PRECISION)) for pair in pairs
        ]
    region = shapes[0]
    if not higher.is_empty:
        is_inside = (region & higher).area > higher.area / 2
    elif marks:
        is_inside = region.intersects(shapely.Point(marks[0]))
    else:
        is_inside = region.area < disc(_MARGIN).area / 2
        found.repairs["side"] += 1
    return (
        region
        if is_inside
        else _areal(shapely.difference(disc(_MARGIN), region, grid_size=_PRECISION))
    )


def _chained(pieces: list[_Piece], repairs: Counter[str]) -> list[_Piece]:
    """Joins open pieces whose ends meet, and closes those that come back to their start."""
    done = [piece for piece in pieces if piece.is_closed]
    lines = {}
    for piece in pieces:
        if not piece.is_closed:
            key = min(piece.points.tobytes(), piece.points[::-1].tobytes())
            repairs["repeated"] += key in lines
            lines[key] = piece
    waiting = list(lines.values())
    while waiting:
        line = waiting.pop()
        for _ in range(2):
            while waiting and line.elevation_deg[-1] > HORIZON_DEG:
                ends = np.array([other.points[[0, -1]] for other in waiting])
                gaps = np.linalg.norm(ends - line.points[-1], axis=2)
                number, is_last = divmod(int(gaps.argmin()), 2)
                if gaps.min() > _MEETING_GAP:
                    break
                other = waiting.pop(number)
                line = line.followed_by(other.reversed() if is_last else other)
            line = line.reversed()
        gap = np.linalg.norm(line.points[0] - line.points[-1])
        longest_side = np.linalg.norm(np.diff(line.points, axis=0), axis=1).max()
        is_inland = line.elevation_deg[[0, -1]].max() >= OPEN_END_DEG
        span = np.ptp(line.points, axis=0).max()
        # A ring that does not repeat its first point lacks one side like its others.
        lacks_a_side = is_inland and gap <= min(1.5 * longest_side, 1.001 * span)
        if len(line.points) > 2 and (gap <= min(_MEETING_GAP, span / 10) or lacks_a_side):
            repairs["unclosed"] += bool(gap > _MEETING_GAP)
            line = line.followed_by(_Piece(line.points[:1], line.elevation_deg[:1]))
        done.append(line)
    return done


def _enclosed(piece: _Piece, repairs: Counter[str]) -> Shape:
    """What a line holds, with each stretch on the horizon led round through space."""
    points, low = piece.points, piece.elevation_deg < HORIZON_DEG
    round_about: Flags = low[:-1] & low[1:]
    if not piece.is_closed:
        points, round_about = np.vstack([points, points[:1]]), np.append(round_about, True)
        repairs["open"] += 1
    if round_about.all():
        turns = np.ptp(_bearings(points)[[0, -1]]) / (2 * np.pi)
        return disc(_MARGIN) if turns > 0.5 else shapely.Polygon()
    first = int(round_about.argmin())
    points = np.roll(points[:-1], -first, axis=0)
    points, round_about = np.vstack([points, points[:1]]), np.roll(round_about, -first)
    changes = [0, *(np.flatnonzero(np.diff(round_about)) + 1).tolist(), len(round_about)]
    outline = []
    for start, end in pairwise(changes):
        stretch = points[start : end + 1]
        if round_about[start]:
            begin, finish = _bearings(stretch)[[0, -1]]
            if abs(finish - begin) > 4 * np.pi:
                raise InputError("a contour winds round the horizon more than twice")
            bearing = np.linspace(begin, finish, 2 + int(abs(finish - begin) / 0.1))
            stretch = _DETOUR * _LIMB_AXES * np.column_stack([np.cos(bearing), np.sin(bearing)])
        outline.append(stretch)
    corners = np.concatenate(outline)
    shape = shapely.Polygon(corners if len(corners) > 3 else None)
    if not shape.is_valid:
        repairs["tangled"] += 1
        shape = shapely.union_all(polygons_of(shapely.make_valid(shape)))
    return _areal(shapely.intersection(shape, disc(_MARGIN), grid_size=_PRECISION))


def _bearings(points: Floats) -> Floats:
    east, north = (points / _LIMB_AXES).T
    return np.unwrap(np.arctan2(north, east))


def _distinct(shapes: list[Shape], repairs: Counter[str]) -> list[Shape]:
    """Largest first, without the rings that repeat another: they would be taken for holes."""
    shapes = sorted(shapes, key=lambda shape: -shape.area)
    bounds, kept = shapely.bounds(shapes), np.zeros(len(shapes), dtype=bool)
    for number, shape in enumerate(shapes):
        slack = 0.02 * np.sqrt(shape.area)
        alike = np.flatnonzero(kept & (np.abs(bounds - bounds[number]).max(axis=1) < slack))
        repeats = any((shape ^ shapes[other]).area < 0.01 * shape.area for other in alike[-3:])
        kept[number] = not repeats
        repairs["repeated"] += repeats
    return [shape for shape, keep in zip(shapes, kept, strict=True) if keep]


def _nested(shapes: list[Shape], repairs: Counter[str]) -> Shape:
    """A ring inside another is a hole in it; rings that only overlap are joined."""
    region = shapely.Polygon()
    if not shapes:
        return region
    shapes = _distinct(shapes, repairs)
    bounds, depths = shapely.bounds(shapes) * [-1, -1, 1, 1], np.zeros(len(shapes), dtype=int)
    shapely.prepare(shapes)
    for number, shape in enumerate(shapes):
        slack = 0.05 * np.sqrt(shape.area)
        around = np.flatnonzero((bounds[:number] > bounds[number] - slack).all(axis=1))
        inner = shape.representative_point()
        holding = [other for other in around if shapes[other].intersects(inner)]
        for other in holding[:-4:-1]:
            if (shapes[other] & shape).area > 0.98 * shape.area:
                depths[number] = depths[other] + 1
                break
    for depth in range(depths.max() + 1):
        rings = shapely.union_all(
            [shapes[n] for n in np.flatnonzero(depths == depth)], grid_size=_PRECISION
        )
        region = _areal((shapely.difference if depth % 2 else shapely.union)(region, rings))
    return region
