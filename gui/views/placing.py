"""Where things go on a plot. A log axis is drawn in logarithms, for every item alike."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from coordination.results.result import Axis, Plot
from coordination.units import Floats
from gui.views.canvas import Span

Spot = tuple[float, float, tuple[float, float]]
"""A point as shares of the frame, from the left and the bottom, and the label's corner on it:
0 or 1 for left or right, then for top or bottom."""

_SAMPLES = 400


def placed(values: ArrayLike, axis: Axis) -> Floats:
    """Where values are drawn; NaN for those that have no place on the axis."""
    array = np.array(values, dtype=float, ndmin=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        array = np.log10(array) if axis.log else array
    return np.where(np.isfinite(array), array, np.nan)


def value_at(place: float, axis: Axis) -> float:
    return float(10 ** np.clip(place, -300, 300)) if axis.log else place


def span(plot: Plot, side: str) -> Span:
    """The axis's own limits, or else all that is drawn with a little room."""
    axis: Axis = getattr(plot, side)
    if axis.limits and np.isfinite(ends := placed(axis.limits, axis)).all() and ends[0] != ends[1]:
        return float(ends[0]), float(ends[1])
    other = "y" if side == "x" else "x"
    given: list[ArrayLike] = [[limit.value for limit in plot.limits if limit.axis == side]]
    given += [[getattr(marker, side) for marker in plot.markers]]
    given += [edge[side == "y"] for band in plot.bands for edge in (band.first, band.second)]
    given += [getattr(plot.raster, f"{side}_edges")] if plot.raster else []
    given += [[0.0] for curve in plot.curves if side == "y" and curve.style == "impulses"]
    places = [placed(values, axis) for values in given]
    for curve in plot.curves:
        across = placed(getattr(curve, other), getattr(plot, other))
        places.append(placed(getattr(curve, side), axis)[np.isfinite(across)])
    every = np.concatenate(places)
    if not np.isfinite(every).any():
        return 0.0, 1.0
    low, high = float(np.nanmin(every)), float(np.nanmax(every))
    room = 0.04 * (high - low) if high - low > 1e-9 * max(abs(low), 1e-290) else 0.5
    is_named_below = side == "y" and len(plot.markers) > 1
    return low - room * (3 if is_named_below else 1), high + room


class LabelPlacer:
    """Gives each label the spot where it covers least of what is drawn."""

    def __init__(self, plot: Plot, home: tuple[Span, Span], size_px: tuple[int, int]) -> None:
        self._home, self._size_px = np.array(home), np.maximum(size_px, 1)
        self._boxes: list[tuple[Floats, Floats]] = []
        points = [np.empty((2, 0))]
        for curve in plot.curves:
            line = np.array([placed(curve.x, plot.x), placed(curve.y, plot.y)])
            if curve.style not in ("points", "crosses", "impulses") and line.shape[1] > 1:
                steps = np.linspace(0, line.shape[1] - 1, _SAMPLES)
                line = np.array([np.interp(steps, np.arange(len(each)), each) for each in line])
            points.append(self.shares(*line))
        for limit in plot.limits:
            across = limit.axis == "y"
            line = np.array([np.linspace(0, 1, 60)] * 2)
            place = placed(limit.value, getattr(plot, limit.axis))
            line[int(across)] = self.shares(place, place)[int(across)]
            points.append(line)
        self._points = np.concatenate(points, axis=1)
        places = [placed([getattr(m, s) for m in plot.markers], getattr(plot, s)) for s in "xy"]
        self._markers = self.shares(*places)

    def shares(self, x: ArrayLike, y: ArrayLike) -> Floats:
        low, high = self._home.T[:, :, None]
        shares: Floats = (np.array([x, y], dtype=float).reshape(2, -1) - low) / (high - low)
        return shares

    def choose(self, spots: Sequence[Spot], text_px: tuple[int, int]) -> Spot:
        """Of equally good spots, the first."""
        size = np.array(text_px) / self._size_px
        corners = np.array(
            [(x - size[0] * right, y - size[1] * (1 - low)) for x, y, (right, low) in spots]
        )
        low, high = corners[:, :, None] + 1e-6, (corners + size)[:, :, None] - 1e-6
        cost = ((low < self._points) & (self._points < high)).all(axis=1).sum(axis=1).astype(float)
        cost += [30 * max(-low, low - 1, 0) for _, _, (_, low) in spots]
        # A name over another marker would be taken for that one's.
        near = 6 / self._size_px[:, None]
        over = ((low - near < self._markers) & (self._markers < high + near)).all(axis=1)
        cost += 500 * np.maximum(over.sum(axis=1) - [0 <= s[2][1] <= 1 for s in spots], 0)
        cost += 1e4 * ((low < -0.01) | (high > 1.01)).any(axis=(1, 2))
        for other_low, other_high in self._boxes:
            cost += 1e3 * ((low < other_high) & (other_low < high)).all(axis=(1, 2))
        best = int(cost.argmin())
        self._boxes.append((low[best], high[best]))
        return spots[best]
