"""Draws a Plot, or Bars as one."""

from functools import partial
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QPolygonF
from PySide6.QtWidgets import QGraphicsLineItem, QGraphicsPolygonItem

from coordination.results.places import COMPASS
from coordination.results.rendering import heading_text
from coordination.results.result import Axis, Bars, Curve, Limit, Marker, Plot
from coordination.units import Floats
from gui import theme
from gui.views.canvas import GRAB_PX, Canvas, Handle
from gui.views.placing import LabelPlacer, Spot, placed, span, value_at
from gui.views.shading import Shading, raster_value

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
_STACKED_ROWS = (0.3, 1.3, 2.3, 3.3, 4.3)
_MANY_POINTS = 3000  # Past this, wide smooth lines are slow to paint.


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
        self._resized = QTimer(self, singleShot=True, interval=100)
        self._resized.timeout.connect(lambda: self.present(self.content))

    def resizeEvent(self, event: QEvent) -> None:
        super().resizeEvent(event)
        if len(self.markers) + len(self.limits) > 1:
            self._resized.start()  # Their names were placed for the former size.

    def draw(self) -> None:
        plot = _as_plot(self.content) if isinstance(self.content, Bars) else self.content
        if self.plot is None or _axes_key(self.plot) != _axes_key(plot):
            self.forget_zoom()
        self.plot, self.curves, self.limits, self.markers = plot, [], {}, {}
        for scale, axis in (self.x_scale, plot.x), (self.y_scale, plot.y):
            scale.is_log = axis.log
            self.set_heading(scale, heading_text(axis))
            scale.text_of = None if axis.log else COMPASS.get(axis.unit)
            ticks = [(placed(value, axis)[0], _shortened(name)) for value, name in axis.ticks]
            scale.setTicks([ticks] if ticks else None)
        longest = max(
            (self.fontMetrics().horizontalAdvance(_shortened(n)) for _, n in plot.y.ticks),
            default=0,
        )
        self.y_scale.setWidth(longest + (32 if plot.y.label else 12) if longest else None)
        self.area.setAspectLocked(plot.equal_scales)
        home = span(plot, "x"), span(plot, "y")
        shades = self._draw_shades(plot)
        legend = []
        for band in plot.bands:
            x, y = (
                np.concatenate([band.first[n], np.asarray(band.second[n])[::-1]]) for n in (0, 1)
            )
            lowest = np.where(plot.y.log & (y <= 0), value_at(home[1][0] - 1, plot.y), y)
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
        placer = LabelPlacer(plot, home, (self.width() - 80, self.height() - 95))
        for number, limit in enumerate(plot.limits):
            self._draw_limit(limit, number, plot, placer)
        for marker in plot.markers:
            self._draw_marker(marker, plot, placer)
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
        self, curve: Curve, plot: Plot, colour: QColor, floor: float, shades: Shading | None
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
                brush = [pg.mkBrush(*rgba) for rgba in shades.colours(curve.shade)[kept]]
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
            return self.add(pg.PlotCurveItem(*stems, connect="pairs", pen=self.pen(colour, 2)))
        if curve.style == "filled":
            for piece in np.split(np.arange(len(x)), np.flatnonzero(~kept)):
                if len(at := piece[kept[piece]]) > 1:
                    closed = np.r_[x[at], x[at[[-1, 0]]]], np.r_[y[at], base, base]
                    self._fill(*closed, theme.translucent(colour, 120))
        colour = theme.translucent(colour, 100) if curve.style == "faint" else colour
        is_light = len(x) < _MANY_POINTS
        width_px = {"line": 2.2, "dashed": 1.8}.get(curve.style, 1)
        pen = self.pen(colour, width_px) if is_light else pg.mkPen(colour)
        pen.setStyle(Qt.PenStyle.DashLine if curve.style == "dashed" else Qt.PenStyle.SolidLine)
        return self.add(pg.PlotCurveItem(x, y, pen=pen, connect="finite", antialias=is_light))

    def _drag(self, curve: Curve, plot: Plot, index: int, x: float, y: float, run: object) -> None:
        assert curve.drag is not None
        self.dragged.emit(partial(curve.drag, index, value_at(x, plot.x), value_at(y, plot.y)), run)

    def _text_px(self, text: str) -> tuple[int, int]:
        return self.fontMetrics().horizontalAdvance(text) + 12, self.fontMetrics().height() + 8

    def _draw_limit(self, limit: Limit, number: int, plot: Plot, placer: LabelPlacer) -> None:
        is_upright = limit.axis == "x"
        place = placed(limit.value, getattr(plot, limit.axis))[0]
        if np.isnan(place):
            return
        styles = Qt.PenStyle.DashLine, Qt.PenStyle.DotLine, Qt.PenStyle.DashDotLine
        pen = self.pen(theme.translucent(theme.ink(), 190), 1.3, styles[number % 3])
        line = self.limits[limit.label] = self.add(pg.InfiniteLine(place, 90 * is_upright, pen))
        x, y = placer.shares(place, place)[:, 0].tolist()
        spots: list[Spot]
        if is_upright:
            spots = [(x, up / 100, (side, 0)) for up in range(99, 9, -10) for side in (0, 1)]
        else:
            ends = (0.99, 1), (0.01, 0), (0.7, 1), (0.3, 0)
            spots = [(along, y, (end, side)) for along, end in ends for side in (1, 0)]
        x, y, anchor = placer.choose(spots, self._text_px(f"◂ {limit.label}"))
        text = limit.label.replace("{", "{{").replace("}", "}}")
        if is_upright and text:
            text = f"{text} ▸" if anchor[0] else f"◂ {text}"
        along = y if is_upright else x
        pg.InfLineLabel(line, text, position=along, anchors=[anchor, anchor], **_lettering())

    def _draw_marker(self, marker: Marker, plot: Plot, placer: LabelPlacer) -> None:
        x, y = placed(marker.x, plot.x)[0], placed(marker.y, plot.y)[0]
        if np.isnan(x + y):
            return
        look = {"symbol": "d", "size": 11, "brush": theme.ink(), "pen": theme.ground()}
        self.markers[marker.label] = self.add(pg.ScatterPlotItem([x], [y], antialias=True, **look))
        right, up = placer.shares(x, y)[:, 0].tolist()
        corners: list[tuple[float, float]] = [(0, 0), (0, 1), (1, 1), (1, 0)]
        # Where markers crowd, their names stack above or below them.
        corners += [(0.5, row) for away in _STACKED_ROWS for row in (-away, 1 + away)]
        spots: list[Spot] = [(right, up, corner) for corner in corners]
        anchor = placer.choose(spots, self._text_px(marker.label))[2]
        if not 0 <= anchor[1] <= 1:
            rows = anchor[1] if anchor[1] < 0 else anchor[1] - 1
            leader = self.add(QGraphicsLineItem(0, 0, 0, -rows * self._text_px("")[1]))
            leader.setFlag(leader.GraphicsItemFlag.ItemIgnoresTransformations)
            leader.setPen(pg.mkPen(theme.faint_ink()))
            leader.setPos(x, y)
        self.add(pg.TextItem(marker.label, anchor=anchor, **_lettering())).setPos(x, y)

    def _draw_shades(self, plot: Plot) -> Shading | None:
        if self._colour_bar:
            self.frame.removeItem(self._colour_bar)
            self._colour_bar = None
        if plot.shade_axis is None:
            return None
        shading = Shading(plot, plot.shade_axis)
        if plot.raster:
            self.add(shading.image(plot.raster))
        self._colour_bar = shading.bar()
        self.frame.addItem(self._colour_bar, 0, 2)
        return shading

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
            (axis, value_at(at, axis)) for axis, at in ((plot.x, x), (plot.y, y)) if not axis.ticks
        ]
        if (
            plot.raster
            and plot.shade_axis
            and np.isfinite(value := raster_value(plot.raster, place))
        ):
            parts.append((plot.shade_axis, value))
        return name + ",  ".join(_reading(axis, at) for axis, at in parts)


def _reading(axis: Axis, value: float) -> str:
    if axis.unit in COMPASS:
        return f"{axis.label} {COMPASS[axis.unit](value, '.5g')}"
    return f"{axis.label} {value:.5g} {axis.unit}".strip()


def _lettering() -> dict[str, QColor]:
    return {"color": theme.ink(), "fill": theme.translucent(theme.ground(), 150)}


def _shortened(name: str) -> str:
    return name if len(name) <= 44 else f"{name[:43]}…"


def _axes_key(plot: Plot) -> tuple[Any, ...]:
    return plot.title, plot.x.heading, plot.x.log, plot.y.heading, plot.y.log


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
