"""The gain between contours, worked out once on a grid and then looked up.

Points are rows of east and north in grid cells. Between two contours the root of the drop from the
peak is linear in the distances to them, which is exact for a parabolic main lobe.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from scipy import ndimage

from coordination.geometry.shapes import Shape
from coordination.units import Floats, Indices

_CLOSE_CELLS = 40
_PULL_CELLS = 0.25
"""Nearer than this to a contour, the grid's value is drawn toward the contour's own."""


class Sides(NamedTuple):
    """Straight pieces of contour. A boresight is a piece of no length."""

    start: Floats
    end: Floats
    level_db: Floats
    shared_db: Floats
    """The highest level that runs along the same line: a lobe may skip levels of another."""
    start_uphill: Floats
    """Toward higher gain; zero where that is not known."""
    end_uphill: Floats

    @classmethod
    def along(cls, points: Floats, level_db: float, *, high_on_left: bool = False) -> "Sides":
        """`high_on_left` is for closed rings."""
        if len(points) == 1:
            points = points[[0, 0]]
        step = np.diff(points, axis=0)
        left = step[:, ::-1] * [-1, 1] / np.maximum(np.hypot(*step.T), 1e-30)[:, None]
        corner = (left + np.roll(left, 1, axis=0)) * high_on_left
        levels_db = np.full(len(step), level_db)
        return cls(
            points[:-1],
            points[1:],
            levels_db,
            levels_db.copy(),
            corner,
            np.roll(corner, -1, axis=0),
        )

    @classmethod
    def joined(cls, parts: Sequence["Sides"]) -> "Sides":
        return cls(*(np.concatenate(column) for column in zip(*parts, strict=True)))

    def only(self, chosen: np.ndarray) -> "Sides":
        return Sides(*(column[chosen] for column in self))

    def samples(self, spacing: float) -> tuple[Floats, Indices]:
        """Points at most `spacing` apart, each in the middle of its share, and their sides."""
        step = self.end - self.start
        counts = 1 + (np.hypot(*step.T) / spacing).astype(np.intp)
        side = np.repeat(np.arange(len(counts)), counts)
        share = (np.arange(len(side)) - (np.cumsum(counts) - counts)[side] + 0.5) / counts[side]
        return self.start[side] + share[:, None] * step[side], side


def _offsets(x: Floats, y: Floats, table: Floats) -> tuple[Floats, Floats, Floats]:
    """From the nearest point of each side to each point, and how far along the side that is."""
    start_x, start_y, step_x, step_y, inverse_square = table
    x, y = x - start_x, y - start_y
    share = ((x * step_x + y * step_y) * inverse_square).clip(0, 1)
    return x - share * step_x, y - share * step_y, share


def _table(sides: Sides) -> Floats:
    step = (sides.end - sides.start).T
    return np.vstack([sides.start.T, step, 1 / np.maximum(np.square(step).sum(axis=0), 1e-30)])


class ContourGrid:
    def __init__(
        self,
        shape: tuple[int, int],
        regions: Mapping[float, Shape],
        guides: Sides,
        exact: Sides,
        apex_db: float,
    ) -> None:
        """`guides` shape the gain between them; on `exact` it is the level itself.

        `apex_db` is the level from which drops are counted.
        """
        self.nodes_db = _node_levels_db(shape, regions, guides, apex_db).astype(np.float32)
        self._range_db = min([*regions, guides.level_db.min()]), guides.level_db.max()
        self._exact, self._table = exact, _table(exact)
        points, side = exact.samples(2 * _PULL_CELLS)
        reach = 2 * _PULL_CELLS * (1 - 1e-9) * np.array([[-1, -1], [-1, 1], [1, -1], [1, 1]])
        cell = (points[:, None] + reach).astype(np.intp) @ [shape[1], 1]
        cell, self._listed = np.divmod(np.unique(cell * len(side) + side[:, None]), len(side))
        counts = np.bincount(cell, minlength=self.nodes_db.size)
        self._is_crossed = counts > 0
        self._first_listed = np.append(0, np.cumsum(counts)).astype(np.int32)

    def level_db(self, x: Floats, y: Floats) -> Floats:
        """Overwrites its arguments. Outside the grid the level is that of its edge."""
        width, height = self.nodes_db.shape
        x.clip(0, width - 1.001, out=x)
        y.clip(0, height - 1.001, out=y)
        column, row = np.floor(x), np.floor(y)
        across, up = (x - column).astype(np.float32), (y - row).astype(np.float32)
        column *= height
        column += row
        cell, flat = column.astype(np.intp), self.nodes_db.reshape(-1)
        west, north_west, east, north_east = (
            flat[shift:].take(cell, mode="clip") for shift in (0, 1, height, height + 1)
        )
        west += up * (north_west - west)
        east += up * (north_east - east)
        level_db: Floats = (west + across * (east - west)).astype(float)
        near = np.flatnonzero(self._is_crossed.take(cell, mode="clip"))
        if len(near):
            level_db[near] = self._corrected_db(x[near], y[near], cell[near], level_db[near])
        return level_db.clip(*self._range_db, out=level_db)

    def _corrected_db(self, x: Floats, y: Floats, cell: Indices, level_db: Floats) -> Floats:
        """In cells that a contour crosses: its level on it, and no overshoot on either side."""
        first, last = self._first_listed[cell], self._first_listed[cell + 1] - 1
        side = self._listed[first]
        away_x, away_y, share = _offsets(x, y, self._table.take(side, axis=1))
        square = away_x**2 + away_y**2
        rest = np.flatnonzero(first < last)
        while len(rest):
            first[rest] += 1
            other = self._listed[first[rest]]
            found = _offsets(x[rest], y[rest], self._table.take(other, axis=1))
            other_square = found[0] ** 2 + found[1] ** 2
            nearer = np.flatnonzero(other_square < square[rest])
            chosen = rest[nearer]
            for kept, new in zip(
                (away_x, away_y, share, square, side), (*found, other_square, other), strict=True
            ):
                kept[chosen] = new[nearer]
            rest = rest[first[rest] < last[rest]]
        start, end = self._exact.start_uphill.take(side, 0), self._exact.end_uphill.take(side, 0)
        uphill_x, uphill_y = start.T + share * (end - start).T
        contour_db = self._exact.level_db[side]
        excess_db = level_db - contour_db
        excess_db *= excess_db * (away_x * uphill_x + away_y * uphill_y) >= 0
        return contour_db + excess_db * np.minimum(np.sqrt(square) / _PULL_CELLS, 1)

    @cached_property
    def summits(self) -> tuple[Floats, Floats]:
        """One point of each local maximum, highest first, and the levels there."""
        return self._extremes(1)

    @cached_property
    def hollows(self) -> tuple[Floats, Floats]:
        return self._extremes(-1)

    def _extremes(self, sign: int) -> tuple[Floats, Floats]:
        heights = sign * self.nodes_db
        is_top = (heights == ndimage.maximum_filter(heights, 5)) & (heights > heights.min())
        if sign < 0:
            is_top[[0, -1]] = is_top[:, [0, -1]] = False
        nodes = np.argwhere(is_top)
        labels = ndimage.label(is_top, np.ones((3, 3)))[0][is_top]
        marks = self._exact.start[(self._exact.start == self._exact.end).all(axis=1)]
        points = np.vstack([marks, nodes[np.unique(labels, return_index=True)[1]]])
        levels_db = self.level_db(*points.T.copy())
        order = np.argsort(-sign * levels_db, kind="stable")
        return points[order], levels_db[order]

    def above(self, level_db: float) -> Shape:
        """Where the level is at least this."""
        from contourpy import FillType, contour_generator

        generator = contour_generator(z=self.nodes_db.T, fill_type=FillType.OuterOffset)
        outlines, offsets = generator.filled(level_db, 1.0)[:2]
        parts = []
        for points, starts in zip(outlines, offsets, strict=True):
            shell, *holes = np.split(np.asarray(points), np.asarray(starts)[1:-1])
            parts.append(shapely.make_valid(shapely.Polygon(shell, holes)))
        return shapely.union_all(parts)


def _node_levels_db(
    shape: tuple[int, int], regions: Mapping[float, Shape], guides: Sides, apex_db: float
) -> Floats:
    x, y = np.indices(shape, dtype=float).reshape(2, -1)
    # Each node lies in a band: at or above one region's level and below the next one's.
    bounds_db = np.array([-np.inf, *sorted(regions), np.inf])
    band, inside = np.zeros(len(x), dtype=np.intp), np.arange(len(x))
    for level_db in bounds_db[1:-1]:
        shapely.prepare(regions[level_db])
        inside = inside[shapely.intersects_xy(regions[level_db], x[inside], y[inside])]
        band[inside] += 1
    guide_levels_db = np.unique(guides.level_db)
    low_db, high_db = bounds_db[:-1, None], bounds_db[1:, None]
    counts_in = (low_db <= guide_levels_db) & (guide_levels_db <= high_db)
    counts_in[counts_in.sum(axis=1) == 1] = False
    weights, roots = np.zeros((2, len(x)))
    from_highest: Floats | None = None
    for level_db, bands in zip(guide_levels_db[::-1], counts_in.T[::-1], strict=True):
        nodes = np.flatnonzero(bands[band])
        if not len(nodes):
            continue
        sides = guides.only(guides.level_db == level_db)
        away, side = _from_nearest(x[nodes], y[nodes], sides)
        distance, outer = np.hypot(*away), band[nodes] == 0
        if from_highest is not None and outer.any():
            # A line that encloses nothing has no far side, so its level holds from as far out
            # as the line itself lies.
            foot = np.array([x[nodes[outer]], y[nodes[outer]]]) - from_highest
            width = np.hypot(*_from_nearest(foot[0], foot[1], sides)[0])
            distance[outer] = np.minimum(width - np.hypot(*from_highest), distance[outer])
        elif outer.any():
            from_highest = away[:, outer]
        is_above = (level_db > bounds_db[band[nodes]]) & ~outer
        weight = 1 / np.maximum(distance, 1e-9)
        weights[nodes] += weight
        roots[nodes] += weight * np.sqrt(
            apex_db - np.where(is_above, sides.shared_db[side], level_db)
        )
    between_db = apex_db - np.square(roots / np.maximum(weights, 1e-30))
    held_db = bounds_db[np.maximum(band, 1)] if regions else guide_levels_db[0]
    return np.where(weights > 0, between_db, held_db).reshape(shape)


def _from_nearest(x: Floats, y: Floats, sides: Sides) -> tuple[Floats, Indices]:
    """The offset of each node from its nearest side, and that side, by a distance transform."""
    points, side = sides.samples(0.5)
    drawn = np.rint(points).astype(np.intp)
    nodes = np.column_stack([x, y]).astype(np.intp)
    corner = np.minimum(drawn.min(axis=0), nodes.min(axis=0))
    side_at = np.full(np.maximum(drawn.max(axis=0), nodes.max(axis=0)) - corner + 1, -1)
    nearest_last = np.argsort(-np.square(points - drawn).sum(axis=1))
    side_at[tuple((drawn - corner)[nearest_last].T)] = side[nearest_last]
    nearest = ndimage.distance_transform_edt(
        side_at < 0, return_distances=False, return_indices=True
    )
    column, row = (nodes - corner).T
    found = side_at[nearest[0][column, row], nearest[1][column, row]]
    table = _table(sides)
    away_x, away_y, share = _offsets(x, y, table.take(found, axis=1))
    # The transform is good to half a cell, which matters close by: walk along the line from there.
    rest = np.flatnonzero(away_x**2 + away_y**2 < _CLOSE_CELLS**2)
    for stride in 8, 4, 2, 1, 1:
        rest = rest[share[rest] % 1 == 0]
        other = (found[rest] + np.where(share[rest], stride, -stride)).clip(0, table.shape[1] - 1)
        tried = _offsets(x[rest], y[rest], table.take(other, axis=1))
        nearer = tried[0] ** 2 + tried[1] ** 2 < away_x[rest] ** 2 + away_y[rest] ** 2
        for kept, new in zip((away_x, away_y, share, found), (*tried, other), strict=True):
            kept[rest[nearer]] = new[nearer]
    return np.array([away_x, away_y]), found
