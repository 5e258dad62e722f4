"""Draws a Plot, or Bars as one. A log axis is drawn in logarithms, for every item alike."""

from functools import partial
from html import escape
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QPolygonF
from PySide6.QtWidgets import QGraphicsPolygonItem

from coordination.studies.result import Axis, Bars, Curve, Limit, Marker, Plot, Raster
from coordination.units import Floats
from gui import theme
from gui.views.canvas import GRAB_PX, Canvas, Handle, Span

_SIGNS = {
    "line": "━━",
    "dashed": "╍╍",
    "thin": "──",
    "faint": "──",
    "points": "●",
    "crosses": "✕",
    "impulses": "┃",
    "filled": "■",
}
_MANY_POINTS = 3000  # Past this, wide smooth lines are slow to paint.
_MARGIN_COLOURS = ["#a50026", "#fdae61", "#d5e9f7", "#2166ac"]


def placed(values: ArrayLike, axis: Axis) -> Floats:
    """Where values are drawn; NaN for those that have no place on the axis."""
    array = np.array(values, dtype=float, ndmin=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        array = np.log10(array) if axis.log else array
    return np.where(np.isfinite(array), array, np.nan)


def _value(place: float, axis: Axis) -> float:
    return float(10 ** np.clip(place, -300, 300)) if axis.log else place


class PlotView(Canvas):
    dragged = Signal(object, object)
    """A function that gives the study's new settings, and the token of the drag."""

    def __init__(self, *, compact: bool = False) -> None:
        super().__init__(compact=compact)
        self.plot: Plot | None = None
        self.curves: list[tuple[Curve, Any]] = []
        self.limits: dict[str, pg.InfiniteLine] = {}
        self.markers: dict[str, pg.ScatterPlotItem] = {}
        self._colour_bar: pg.ColorBarItem | None = None

    def draw(self) -> None:
        plot = _as_plot(self.content) if isinstance(self.content, Bars) else self.content
        if self.plot is None or _axes_key(self.plot) != _axes_key(plot):
            self.forget_zoom()
        self.plot, self.curves, self.limits, self.markers = plot, [], {}, {}
        for scale, axis in (self.x_scale, plot.x), (self.y_scale, plot.y):
            scale.is_log = axis.log
            self.set_heading(scale, axis.heading)
            ticks = [(placed(value, axis)[0], _shortened(name)) for value, name in axis.ticks]
            scale.setTicks([ticks] if ticks else None)
        longest = max(
            (self.fontMetrics().horizontalAdvance(_shortened(n)) for _, n in plot.y.ticks),
            default=0,
        )
        self.y_scale.setWidth(longest + (32 if plot.y.label else 12) if longest else None)
        self.area.setAspectLocked(plot.equal_scales)
        home = _span(plot, "x"), _span(plot, "y")
        shades = self._draw_shades(plot)
        legend = []
        for band in plot.bands:
            x, y = (
                np.concatenate([band.first[n], np.asarray(band.second[n])[::-1]]) for n in (0, 1)
            )
            lowest = np.where(plot.y.log & (y <= 0), _value(home[1][0] - 1, plot.y), y)
            self._fill(placed(x, plot.x), placed(lowest, plot.y), theme.series(band.colour, 70))
        for number, curve in enumerate(plot.curves):
            colour = theme.series(number if curve.colour is None else curve.colour)
            self.curves.append((curve, self._draw_curve(curve, plot, colour, home[1][0], shades)))
            legend.append(
                (
                    _SIGNS[curve.style],
                    theme.ink() if curve.shade is not None else colour,
                    curve.label,
                )
            )
        legend += [("░", theme.series(band.colour), band.label) for band in plot.bands]
        for number, limit in enumerate(plot.limits):
            self._draw_limit(limit, number, plot, home)
        for marker in plot.markers:
            self._draw_marker(marker, plot, home)
        self.set_legend(list({entry[2]: entry for entry in legend if entry[2]}.values()))
        self.hint = (
            "Drag a point to edit it. " * bool(self.handles)
            + "Wheel: zoom. Double-click: show all."
        )
        self.set_home(*home)

    def _fill(self, x: Floats, y: Floats, colour: QColor) -> None:
        kept = np.isfinite(x + y)
        shape = QGraphicsPolygonItem(
            QPolygonF([QPointF(*p) for p in zip(x[kept], y[kept], strict=True)])
        )
        shape.setBrush(colour)
        shape.setPen(pg.mkPen(None))
        self.add(shape)

    def _draw_curve(
        self, curve: Curve, plot: Plot, colour: QColor, floor: float, shades: Any
    ) -> Any:
        x, y = placed(curve.x, plot.x), placed(curve.y, plot.y)
        kept = np.isfinite(x + y)
        base = floor if plot.y.log else 0.0
        if curve.style in ("points", "crosses"):
            if curve.drag:
                self.handles += [
                    Handle(x[n], y[n], partial(self._drag, curve, plot, int(n)))
                    for n in np.flatnonzero(kept)
                ]
            brush: Any = colour
            if curve.shade is not None and shades:
                brush = [
                    pg.mkBrush(*rgba) for rgba in shades(np.asarray(curve.shade, dtype=float)[kept])
                ]
            size = (
                11
                if curve.drag or (curve.shade is not None and len(x) < 500)
                else 8
                if len(x) < 200
                else 4
            )
            symbol, pen = (
                "x" if curve.style == "crosses" else "o",
                pg.mkPen(theme.ink() if curve.drag else None),
            )
            return self.add(
                pg.ScatterPlotItem(
                    x[kept], y[kept], symbol=symbol, size=size, brush=brush, pen=pen, antialias=True
                )
            )
        if curve.style == "impulses":
            x, y = x[kept], y[kept]
            self.add(
                pg.ScatterPlotItem(
                    x, y, symbol="t1", size=10, brush=colour, pen=None, antialias=True
                )
            )
            stems = np.repeat(x, 2), np.column_stack([np.full_like(y, base), y]).ravel()
            return self.add(
                pg.PlotCurveItem(*stems, connect="pairs", pen=pg.mkPen(colour, width=2))
            )
        if curve.style == "filled":
            for piece in np.split(np.arange(len(x)), np.flatnonzero(~kept)):
                if len(at := piece[kept[piece]]) > 1:
                    closed = np.r_[x[at], x[at[[-1, 0]]]], np.r_[y[at], base, base]
                    self._fill(*closed, theme.translucent(colour, 120))
        colour = theme.translucent(colour, 100) if curve.style == "faint" else colour
        is_light = len(x) < _MANY_POINTS
        pen = pg.mkPen(
            colour, width={"line": 2.2, "dashed": 1.8}.get(curve.style, 1) if is_light else 1
        )
        pen.setStyle(Qt.PenStyle.DashLine if curve.style == "dashed" else Qt.PenStyle.SolidLine)
        return self.add(pg.PlotCurveItem(x, y, pen=pen, connect="finite", antialias=is_light))

    def _drag(self, curve: Curve, plot: Plot, index: int, x: float, y: float, run: object) -> None:
        assert curve.drag is not None
        self.dragged.emit(partial(curve.drag, index, _value(x, plot.x), _value(y, plot.y)), run)

    def _draw_limit(self, limit: Limit, number: int, plot: Plot, home: tuple[Span, Span]) -> None:
        is_upright = limit.axis == "x"
        place = placed(limit.value, getattr(plot, limit.axis))[0]
        if np.isnan(place):
            return
        styles = Qt.PenStyle.DashLine, Qt.PenStyle.DotLine, Qt.PenStyle.DashDotLine
        pen = pg.mkPen(theme.translucent(theme.ink(), 190), width=1.3, style=styles[number % 3])
        line = self.limits[limit.label] = self.add(pg.InfiniteLine(place, 90 * is_upright, pen))
        # A label goes on the side away from the other lines, or else from the nearer edge.
        peers = placed(
            [each.value for each in plot.limits if each.axis == limit.axis],
            getattr(plot, limit.axis),
        )
        low, high = home[not is_upright]
        share = (place - low) / (high - low)
        before = np.nanmin(peers) == place < np.nanmax(peers)
        room = (
            self.fontMetrics().horizontalAdvance(limit.label) / max(self.width() - 90, 1)
            if is_upright
            else 0.1
        )
        before = share > 1 - room or (before and share > room)
        rank = sum(each.axis == limit.axis for each in plot.limits[:number])
        anchor = (float(before), 0) if is_upright else (float(rank % 2 == 0), float(not before))
        along = 0.99 - 0.09 * (rank % 8) if is_upright else (0.99, 0.01)[rank % 2]
        text = (f"{limit.label} ▸" if before else f"◂ {limit.label}") if is_upright else limit.label
        text = text.replace("{", "{{").replace("}", "}}")
        pg.InfLineLabel(
            line,
            text,
            position=along,
            anchors=[anchor, anchor],
            color=theme.ink(),
            fill=theme.translucent(theme.ground(), 150),
        )

    def _draw_marker(self, marker: Marker, plot: Plot, home: tuple[Span, Span]) -> None:
        x, y = placed(marker.x, plot.x)[0], placed(marker.y, plot.y)[0]
        if np.isnan(x + y):
            return
        self.markers[marker.label] = self.add(
            pg.ScatterPlotItem(
                [x], [y], symbol="d", size=11, brush=theme.ink(), pen=theme.ground(), antialias=True
            )
        )
        right, up = (
            (at - low) / (high - low) for at, (low, high) in zip((x, y), home, strict=True)
        )
        anchor = 1.04 if right > 0.7 else -0.04, 0.0 if up > 0.12 else 1.0
        self.add(
            pg.TextItem(
                marker.label,
                theme.ink(),
                anchor=anchor,
                fill=theme.translucent(theme.ground(), 150),
            )
        ).setPos(x, y)

    def _draw_shades(self, plot: Plot) -> Any:
        """Draws the heat map and the colour bar. Returns what turns values into colours."""
        if self._colour_bar:
            self.frame.removeItem(self._colour_bar)
            self._colour_bar = None
        raster = plot.raster
        every = [np.ravel(curve.shade) for curve in plot.curves if curve.shade is not None]
        values = np.concatenate([[], *every, np.ravel(raster.values) if raster else []])
        if plot.shade_axis is None or not np.isfinite(values).any():
            return None
        colours, low, high = _colour_map(values[np.isfinite(values)], plot.shade_axis, raster)

        def shades(given: Floats) -> Any:
            rgba = colours.map(np.nan_to_num((given - low) / (high - low)).clip(0, 1))
            rgba[np.isnan(given)] = 0
            return rgba

        if raster:
            image = self.add(
                pg.ImageItem(
                    shades(np.asarray(raster.values)), axisOrder="row-major", levels=(0, 255)
                )
            )
            (left, right), (bottom, top) = raster.x_edges, raster.y_edges
            image.setRect(QRectF(left, bottom, right - left, top - bottom))
        bar = self._colour_bar = pg.ColorBarItem(
            (low, high), 12, colours, interactive=False, colorMapMenu=False
        )
        bar.axis.setTextPen(theme.ink())
        bar.axis.enableAutoSIPrefix(False)
        bar.axis.setLabel(escape(plot.shade_axis.heading), color=theme.ink().name())
        bar.axis.setWidth(58)
        bar.layout.setContentsMargins(10, 0, 0, 0)
        self.frame.addItem(bar, 0, 2)
        return shades

    def describe(self, x: float, y: float) -> str:
        assert self.plot is not None
        plot, name, reach_px = self.plot, "", float(GRAB_PX)
        place = QPointF(x, y)
        for curve, _ in self.curves:
            xs, ys = placed(curve.x, plot.x), placed(curve.y, plot.y)
            distances = np.nan_to_num(self.distances_px(xs, ys, place), nan=np.inf)
            if curve.label and len(xs) and distances.min() < reach_px:
                nearest = distances.argmin()
                name, reach_px, x, y = (
                    f"{curve.label}:  ",
                    distances[nearest],
                    xs[nearest],
                    ys[nearest],
                )
        parts = [
            (axis, _value(at, axis)) for axis, at in ((plot.x, x), (plot.y, y)) if not axis.ticks
        ]
        if (
            plot.raster
            and plot.shade_axis
            and np.isfinite(value := _raster_value(plot.raster, place))
        ):
            parts.append((plot.shade_axis, value))
        return name + ",  ".join(f"{axis.label} {at:.5g} {axis.unit}".strip() for axis, at in parts)


def _shortened(name: str) -> str:
    return name if len(name) <= 44 else f"{name[:43]}…"


def _axes_key(plot: Plot) -> tuple[Any, ...]:
    return plot.title, plot.x.heading, plot.x.log, plot.y.heading, plot.y.log


def _span(plot: Plot, side: str) -> Span:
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
    return low - room, high + room


def _colour_map(values: Floats, axis: Axis, raster: Raster | None) -> tuple[Any, float, float]:
    low, high = axis.limits or (float(values.min()), float(values.max()))
    if not (raster and raster.is_margin):
        return pg.colormap.get("viridis"), low, high if high > low else low + 1
    low, high = min(low, -0.5), max(high, 0.5)
    zero = -low / (high - low)
    return pg.ColorMap([0, zero - 1e-9, zero, 1], _MARGIN_COLOURS), low, high


def _raster_value(raster: Raster, place: QPointF) -> float:
    cell = [
        int(np.floor(count * (at - first) / (last - first)))
        for count, at, (first, last) in zip(
            raster.values.shape,
            (place.y(), place.x()),
            (raster.y_edges, raster.x_edges),
            strict=True,
        )
    ]
    inside = all(0 <= index < count for index, count in zip(cell, raster.values.shape, strict=True))
    return float(raster.values[cell[0], cell[1]]) if inside else np.nan


def _as_plot(bars: Bars) -> Plot:
    """Each part of the stack becomes filled rectangles, with the first category on top."""
    middles, starts, curves = -np.arange(len(bars.categories), dtype=float), 0.0, []
    for label, lengths in bars.parts:
        ends = starts + np.nan_to_num(np.asarray(lengths, dtype=float))
        x = np.column_stack(np.broadcast_arrays(starts, ends, ends, starts, starts, np.nan))
        y = middles[:, None] + np.array([-0.3, -0.3, 0.3, 0.3, -0.3, np.nan])
        curves.append(Curve(label, x.ravel(), y.ravel(), "filled"))
        starts = ends
    ticks = list(zip(middles.tolist(), bars.categories, strict=True))
    names = Axis("", limits=(-max(len(middles), 2) + 0.4, 0.8), ticks=ticks)
    return Plot(bars.title, bars.axis, names, curves, limits=bars.limits)
