"""Values shown by colour: a heat map, shaded points, and their colour bar."""

from html import escape
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import QPointF, QRectF

from coordination.results.result import Axis, Plot, Raster
from coordination.units import Floats
from gui import theme

_MARGIN_COLOURS = ["#a50026", "#fdae61", "#d5e9f7", "#2166ac"]


class Shading:
    def __init__(self, plot: Plot, axis: Axis) -> None:
        self._axis = axis
        every = [np.ravel(curve.shade) for curve in plot.curves if curve.shade is not None]
        values = np.concatenate([[], *every, np.ravel(plot.raster.values) if plot.raster else []])
        finite = values[np.isfinite(values)]
        self._map, self._low, self._high = _colour_map(
            finite if len(finite) else np.zeros(1), axis, plot.raster
        )

    def colours(self, values: ArrayLike) -> Any:
        """Red, green, blue and opacity for each value; NaN is clear."""
        shares = (np.asarray(values, dtype=float) - self._low) / (self._high - self._low)
        rgba = self._map.map(np.nan_to_num(shares).clip(0, 1))
        rgba[np.isnan(shares)] = 0
        return rgba

    def image(self, raster: Raster) -> pg.ImageItem:
        image = pg.ImageItem(self.colours(raster.values), axisOrder="row-major", levels=(0, 255))
        (left, right), (bottom, top) = raster.x_edges, raster.y_edges
        image.setRect(QRectF(left, bottom, right - left, top - bottom))
        return image

    def bar(self) -> pg.ColorBarItem:
        ends = self._low, self._high
        bar = pg.ColorBarItem(ends, 12, self._map, interactive=False, colorMapMenu=False)
        bar.axis.setTextPen(theme.ink())
        bar.axis.enableAutoSIPrefix(False)
        bar.axis.setLabel(escape(self._axis.heading), color=theme.ink().name())
        bar.axis.setWidth(58)
        bar.layout.setContentsMargins(10, 0, 0, 0)
        return bar


def _colour_map(values: Floats, axis: Axis, raster: Raster | None) -> tuple[Any, float, float]:
    low, high = axis.limits or (float(values.min()), float(values.max()))
    if not (raster and raster.is_margin):
        return pg.colormap.get("viridis"), low, high if high > low else low + 1
    low, high = min(low, -0.5), max(high, 0.5)
    zero = -low / (high - low)
    return pg.ColorMap([0, zero - 1e-9, zero, 1], _MARGIN_COLOURS), low, high


def raster_value(raster: Raster, place: QPointF) -> float:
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
