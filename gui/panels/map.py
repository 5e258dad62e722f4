"""The map: coasts, contours, service areas, and stations and aim points to drag."""

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtWidgets import QGraphicsItem

from coordination.project import Project
from coordination.project.editing import label_at
from coordination.project.references import Path
from coordination.results.places import latitude_text, longitude_text
from gui import theme
from gui.views.canvas import GRAB_PX, Canvas, Handle
from gui.workspace import Workspace

if TYPE_CHECKING:
    from coordination.results.map_layers import MapFeature, MapLayers

_SYMBOLS = {"station": ("t1", 11), "aim": ("+", 13), "satellite": ("s", 7)}
_LINES = {
    "contour": Qt.PenStyle.SolidLine,
    "outer_contour": Qt.PenStyle.SolidLine,
    "area": Qt.PenStyle.DashLine,
    "horizon": Qt.PenStyle.DotLine,
}
_KEY = {"▲": "station", "✚": "aim", "▪": "satellite", "──": "−3 dB", "╍╍": "service area"}


class MapView(Canvas):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._document, self._worker = workspace.document, workspace.worker
        self._asked: tuple[Project, Path] | None = None
        self._centre_deg: float | None = None
        self._coasts = [pg.PlotCurveItem(connect="finite") for _ in range(3)]
        for coast, shift_deg in zip(self._coasts, (0, -360, 360), strict=True):
            coast.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)
            coast.setPos(shift_deg, 0)  # The world goes on at both sides.
            self.area.addItem(coast, ignoreBounds=True)
        self.area.setAspectLocked(True)
        self.x_scale.text_of = longitude_text
        self.y_scale.text_of = latitude_text
        self.y_scale.setWidth(self.fontMetrics().horizontalAdvance("88.8° N") + 8)
        self._document.changed.connect(self._follow)

    def showEvent(self, event: QEvent) -> None:
        super().showEvent(event)
        self._follow()

    def _follow(self) -> None:
        project, selection = self._document.project, self._document.selection
        is_new = self._asked is None or self._asked[0] is not project or self._asked[1] != selection
        if self.isVisible() and is_new:
            self._asked = project, selection
            if self.area.dragged is None:
                self.handles = []  # Their paths may lead elsewhere in the new project.
            work = partial(_layers, project, selection)
            self._worker.submit(self, work, self.present)

    def draw(self) -> None:
        layers, coast = self.content
        if self._centre_deg != layers.centre_deg:
            self._centre_deg = layers.centre_deg
            for each in self._coasts:
                each.setData(*coast, connect="finite")
            self.forget_zoom()
        if self._coasts[0].opts["pen"].color() != (
            grey := theme.translucent(theme.faint_ink(), 130)
        ):
            for each in self._coasts:
                each.setPen(grey)
        selection = self._document.selection
        colours = {number: theme.series(rank) for rank, number in enumerate(layers.networks)}
        spots: list[dict[str, Any]] = []
        # Of points on one spot, the selected item is the one to grab, then one of its network.
        for feature in sorted(
            layers.features, key=lambda f: (f.path != selection, f.path[:2] != selection[:2])
        ):
            colour, chosen = colours[feature.path[1]], feature.path == selection
            if feature.kind in _SYMBOLS:
                place = float(feature.longitude_deg[0]), float(feature.latitude_deg[0])
                symbol, size = _SYMBOLS[feature.kind]
                pen = pg.mkPen(theme.ink() if chosen else theme.ground())
                spots.append(
                    {
                        "pos": place,
                        "symbol": symbol,
                        "size": size + 5 * chosen,
                        "brush": colour,
                        "pen": pen,
                    }
                )
                if feature.kind != "satellite":
                    move, click = (
                        partial(self._move, feature.path),
                        partial(self._document.select, feature.path),
                    )
                    self.handles.append(Handle(*place, move, click))
            else:
                is_bold = chosen and feature.kind in ("contour", "area")
                pen = self.pen(colour, 2.5 if is_bold else 1, _LINES[feature.kind])
                line = feature.longitude_deg, feature.latitude_deg
                self.add(pg.PlotCurveItem(*line, pen=pen, connect="finite", antialias=not is_bold))
        self.add(pg.ScatterPlotItem(spots[::-1], antialias=True))
        key = [(sign, theme.faint_ink(), label) for sign, label in _KEY.items()]
        self.set_legend(
            [("●", colours[number], name) for number, name in layers.networks.items()] + key
        )
        self.hint = (
            " ".join(layers.notes[:2])
            or "Drag a station or an aim point. Wheel: zoom. Double-click: show all."
        )
        self.set_home(*_extent(layers))

    def _move(self, path: Path, east_deg: float, north_deg: float, run: object) -> None:
        from coordination.results.map_layers import moved

        self._zoomed()  # The map must not slide from under the point.
        project = self._document.project
        self._document.try_edit(
            lambda: moved(project, path, east_deg, north_deg),
            f"moving {label_at(project, path)}",
            path,
            run,
        )

    def describe(self, x: float, y: float) -> str:
        features: list[MapFeature] = self.content[0].features
        name, reach_px = "", float(GRAB_PX)
        for feature in features:
            distances = self.distances_px(
                feature.longitude_deg, feature.latitude_deg, QPointF(x, y)
            )
            nearest_px = np.nan_to_num(distances, nan=np.inf).min() - GRAB_PX / 2 * (
                feature.kind in _SYMBOLS
            )
            if nearest_px < reach_px:
                name, reach_px = feature.label, nearest_px
        return (
            f"{latitude_text(y, '.2f')}, {longitude_text(x, '.2f')}   {name}"
            if abs(y) <= 90
            else ""
        )


def _layers(project: Project, selection: Path, progress: object) -> tuple["MapLayers", Any]:
    # shapely and the outlines load on the worker's thread, and only once the map is looked at.
    from coordination.results.map_layers import coastlines_deg, map_layers

    layers = map_layers(project, selection)
    return layers, coastlines_deg(layers.centre_deg)


def _extent(layers: "MapLayers") -> list[tuple[float, float]]:
    """All that can be edited, and the contours of the network in focus, whose horizon is first."""
    features = [
        f
        for f in layers.features
        if f.kind in ("area", "station", "aim")
        or (f.kind == "contour" and f.path[:2] == layers.features[0].path)
    ]
    if not features:
        return [(layers.centre_deg - 180, layers.centre_deg + 180), (-80, 80)]
    spans = []
    for name in ("longitude_deg", "latitude_deg"):
        degrees = np.concatenate([getattr(feature, name) for feature in features])
        low, high = float(np.nanmin(degrees)), float(np.nanmax(degrees))
        spans.append((low - 4 - 0.04 * (high - low), high + 4 + 0.04 * (high - low)))
    return spans
