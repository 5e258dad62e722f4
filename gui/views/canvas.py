"""What the plots and the map share: axes, legend, read-out, zoom and draggable points."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetrics, QKeyEvent, QPalette
from PySide6.QtWidgets import QGraphicsItem, QLabel, QSizePolicy, QVBoxLayout, QWidget

from gui import theme
from gui.messages import hint_label, unbroken
from gui.views.figures import GAP

GRAB_PX = 9
_MOST_LEGEND_ENTRIES = 24

Span = tuple[float, float]


@dataclass(frozen=True)
class Handle:
    """A point that can be dragged. Coordinates are as drawn: logarithms on a log axis."""

    x: float
    y: float
    move: Callable[[float, float, object], None]
    """Called with each new place, and a token that stays the same through one drag."""
    click: Callable[[], None] | None = None


class Scale(pg.AxisItem):
    """Numbers without prefixes; on a log axis, whole powers of ten where they suffice."""

    def __init__(self, orientation: str) -> None:
        super().__init__(orientation)
        self.is_log = False
        self.text_of: Callable[[float], str] | None = None
        self.enableAutoSIPrefix(False)
        self.setStyle(maxTickLevel=1, maxTextLevel=1, hideOverlappingLabels=False)

    def boundingRect(self) -> QRectF:
        """With room for the numbers at both ends, which pyqtgraph would leave out."""
        across, up = (25, 0) if self.orientation == "bottom" else (0, 10)
        return QRectF(super().boundingRect()).adjusted(-across, -up, across, up)

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        low, high = sorted((low, high))
        most = max(size / (75 if self.orientation == "bottom" else 36), 2.5)
        if not self.is_log:
            return [(1.0, _round_values(low, high, most))]
        low, high = max(low, -300), min(high, 300)
        if high - low < 0.9:
            return [(1.0, [math.log10(v) for v in _round_values(10**low, 10**high, most) if v > 0])]
        stride = math.ceil((high - low) / most / 1.3)
        factors = (1, 2, 5) if 3 * (high - low) <= 1.3 * most or high - low < 2 else (1,)
        powers = range(math.floor(low / stride) * stride, math.ceil(high) + 1, stride)
        values = (power + math.log10(factor) for power in powers for factor in factors)
        return [(1.0, [value for value in values if low - 1e-9 <= value <= high + 1e-9])]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        if self.text_of:
            return [self.text_of(value) for value in values]
        if self.is_log:
            return [f"{10**value:g}".replace("e-0", "e-").replace("e+0", "e") for value in values]
        return [f"{value:.9g}" for value in values]


def _round_values(low: float, high: float, most: float) -> list[float]:
    if not 1e-300 < high - low < 1e300:
        return []
    power = 10.0 ** math.floor(math.log10((high - low) / most))
    step = next(f * power for f in (1, 2, 5, 10) if (high - low) / (f * power) <= most * 1.2)
    return [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]


class _Area(pg.ViewBox):
    """Holds the drag itself, because the items under it are replaced by each new result."""

    def __init__(self, canvas: "Canvas") -> None:
        super().__init__(enableMenu=False, defaultPadding=0)
        self._canvas = canvas
        self.dragged: tuple[Handle, object] | None = None

    def mouseDragEvent(self, event: Any, axis: int | None = None) -> None:
        if event.isStart() and axis is None and event.button() == Qt.MouseButton.LeftButton:
            handle = self._canvas.handle_at(self.mapToView(event.buttonDownPos()))
            self.dragged = (handle, object()) if handle else None
        if self.dragged is None:
            super().mouseDragEvent(event, axis)
            return
        event.accept()
        (handle, run), place = self.dragged, self.mapToView(event.pos())
        self.dragged = None if event.isFinish() else self.dragged
        handle.move(place.x(), place.y(), run)

    def mouseClickEvent(self, event: Any) -> None:
        handle = self._canvas.handle_at(self.mapToView(event.pos()))
        if event.double():
            self._canvas.reset_zoom()
        elif handle and handle.click:
            handle.click()


class Canvas(QWidget):
    """`present` keeps the content; `draw` runs only while the widget is in view."""

    def __init__(self, *, compact: bool = False) -> None:
        super().__init__()
        self.content: Any = None
        self.handles: list[Handle] = []
        self.drawn: list[QGraphicsItem] = []
        self._is_drawn, self._is_zoomed = True, False
        self._home: tuple[Span, Span] = (0, 1), (0, 1)
        self._headings: dict[Scale, str] = {}
        self.area = _Area(self)
        self.x_scale, self.y_scale = Scale("bottom"), Scale("left")
        self.graphics = pg.GraphicsView()
        self.frame = pg.GraphicsLayout()
        self.graphics.setCentralItem(self.frame)
        self.frame.setContentsMargins(2, 9, 20, 2)
        self.frame.setSpacing(0)
        for item, row, column in (self.y_scale, 0, 0), (self.area, 0, 1), (self.x_scale, 1, 1):
            self.frame.addItem(item, row, column)
        for scale in self.x_scale, self.y_scale:
            scale.linkToView(self.area)
            scale.setGrid(45)
            scale.setZValue(-1000)
        self.area.disableAutoRange()
        self.area.sigRangeChangedManually.connect(self._zoomed)
        self.area.sigResized.connect(self._fit_headings)
        self._cross = [pg.InfiniteLine(angle=angle) for angle in (90, 0)]
        for line in self._cross:
            line.hide()
            self.area.addItem(line, ignoreBounds=True)
        self.legend = QLabel(wordWrap=True, textFormat=Qt.TextFormat.RichText, indent=6)
        self.read_out = hint_label(wrap=False)
        self.read_out.setIndent(6)
        self.read_out.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.hint = "Wheel: zoom. Drag: pan. Double-click: show all."
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.setAutoFillBackground(True)
        column_layout = QVBoxLayout(self)
        column_layout.setContentsMargins(0, 2, 0, 2)
        column_layout.setSpacing(0)
        column_layout.addWidget(self.legend)
        column_layout.addWidget(self.graphics, 1)
        column_layout.addWidget(self.read_out)
        self.read_out.setVisible(not compact)
        self.graphics.setMinimumHeight(90)
        self.graphics.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.graphics.setAcceptDrops(False)
        self.graphics.viewport().setAcceptDrops(False)
        self.graphics.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus if compact else Qt.FocusPolicy.StrongFocus)
        self.graphics.scene().sigMouseMoved.connect(self._hover)
        self._apply_theme()

    def present(self, content: Any) -> None:
        self.content, self._is_drawn = content, False
        self._draw_if_seen()

    def draw(self) -> None:
        raise NotImplementedError

    def describe(self, x: float, y: float) -> str:
        """The read-out for a place under the mouse."""
        raise NotImplementedError

    def _draw_if_seen(self) -> None:
        if self.isVisible() and not self._is_drawn and self.content is not None:
            self._is_drawn, self.handles = True, []
            while self.drawn:
                self.area.removeItem(self.drawn.pop())
            self.draw()
            self.read_out.setText(self.hint)

    def add(self, item: Any) -> Any:
        self.drawn.append(item)
        self.area.addItem(item, ignoreBounds=True)
        return item

    def set_legend(self, entries: Sequence[tuple[str, QColor, str]]) -> None:
        """Each entry is a sign, its colour and a label."""
        parts = [
            f"<font color='{colour.name()}'>{unbroken(f'{sign} ')}</font>{unbroken(label)}"
            for sign, colour, label in entries[:_MOST_LEGEND_ENTRIES]
        ]
        if len(entries) > _MOST_LEGEND_ENTRIES:
            parts.append(f"and {len(entries) - _MOST_LEGEND_ENTRIES} more")
        self.legend.setText(GAP.join(parts))
        self.legend.setVisible(bool(parts))

    def set_heading(self, scale: Scale, heading: str) -> None:
        self._headings[scale] = heading
        room_px = self.width() - 100 if scale is self.x_scale else self.graphics.height() - 50
        text = _fitted(heading, self.fontMetrics(), room_px)
        if scale.labelText != text:
            scale.setLabel(text, color=theme.ink().name())

    def _fit_headings(self) -> None:
        for scale, heading in self._headings.items():
            self.set_heading(scale, heading)

    def set_home(self, x: Span, y: Span) -> None:
        """The range to show unless the user has zoomed or is dragging."""
        self._home = x, y
        if not self._is_zoomed and self.area.dragged is None:
            self.reset_zoom()

    def pen(
        self, colour: QColor, width_px: float, style: Qt.PenStyle = Qt.PenStyle.SolidLine
    ) -> Any:
        """pyqtgraph counts in device pixels, which halves a width at double density."""
        return pg.mkPen(colour, width=width_px * self.devicePixelRatioF(), style=style)

    def reset_zoom(self) -> None:
        self._is_zoomed = False
        self.area.setRange(xRange=self._home[0], yRange=self._home[1], padding=0)

    def forget_zoom(self) -> None:
        self._is_zoomed = False

    def _zoomed(self) -> None:
        self._is_zoomed = True

    def distances_px(self, x: Any, y: Any, place: QPointF) -> Any:
        width, height = self.area.viewPixelSize()
        return np.hypot((np.asarray(x) - place.x()) / width, (np.asarray(y) - place.y()) / height)

    def handle_at(self, place: QPointF) -> Handle | None:
        """Of handles on one spot, the first."""
        if not self.handles:
            return None
        distances = self.distances_px(
            [h.x for h in self.handles], [h.y for h in self.handles], place
        )
        nearest = int(np.argmin(np.round(distances / 2)))
        return self.handles[nearest] if distances[nearest] <= GRAB_PX else None

    def _hover(self, scene_place: QPointF) -> None:
        inside = self.content is not None and self.area.sceneBoundingRect().contains(scene_place)
        place = self.area.mapSceneToView(scene_place)
        for line in self._cross:
            line.setVisible(inside)
            line.setPos(place)
        self.read_out.setText(self.describe(place.x(), place.y()) if inside else self.hint)
        grabs = inside and self.handle_at(place)
        self.graphics.setCursor(
            Qt.CursorShape.SizeAllCursor if grabs else Qt.CursorShape.ArrowCursor
        )

    def _apply_theme(self) -> None:
        self.graphics.setBackground(theme.ground())
        for scale in self.x_scale, self.y_scale:
            scale.setPen(theme.faint_ink())
            scale.setTextPen(theme.ink())
        for line in self._cross:
            line.setPen(pg.mkPen(theme.translucent(theme.ink(), 70)))

    def leaveEvent(self, event: QEvent) -> None:
        self._hover(QPointF(-1, -1))

    def showEvent(self, event: QEvent) -> None:
        self._draw_if_seen()

    def resizeEvent(self, event: QEvent) -> None:
        self.set_home(*self._home)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._apply_theme()
            self.present(self.content)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        keys = Qt.Key
        zooms = {keys.Key_Plus: 0.8, keys.Key_Equal: 0.8, keys.Key_Minus: 1.25}
        pans = {
            keys.Key_Left: (-1, 0),
            keys.Key_Right: (1, 0),
            keys.Key_Up: (0, 1),
            keys.Key_Down: (0, -1),
        }
        key, shown = Qt.Key(event.key()), self.area.viewRect()
        if key in zooms:
            self.area.scaleBy((zooms[key], zooms[key]))
        elif key in pans:
            self.area.translateBy(
                (pans[key][0] * shown.width() / 10, pans[key][1] * shown.height() / 10)
            )
        elif key == keys.Key_Home:
            self.reset_zoom()
        else:
            event.ignore()
        self._is_zoomed |= key in zooms or key in pans


def _fitted(heading: str, metrics: QFontMetrics, room_px: int) -> str:
    """As rich text, on two lines if one would be clipped."""
    words = heading.split(" ")
    if len(words) == 1 or metrics.horizontalAdvance(heading) <= room_px:
        return escape(heading)
    splits = [(" ".join(words[:n]), " ".join(words[n:])) for n in range(1, len(words))]
    lines = min(splits, key=lambda both: max(map(metrics.horizontalAdvance, both)))
    cut = (
        metrics.elidedText(line, Qt.TextElideMode.ElideRight, max(room_px, 100)) for line in lines
    )
    return f"<div align='center'>{'<br>'.join(map(escape, cut))}</div>"
