"""Margins as a coloured grid: a row for each victim, a column for each interferer."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QRect, QSize, Qt, Signal
from PySide6.QtGui import QFontMetrics, QKeyEvent, QMouseEvent, QPainter, QPen, QResizeEvent
from PySide6.QtWidgets import QHeaderView, QStyledItemDelegate, QStyleOptionViewItem, QTableView

from coordination.results.rendering import cell_text
from coordination.results.result import Matrix
from gui import theme
from gui.messages import hint_label, tooltip
from gui.views.pinning import Index
from gui.views.table import (
    ALIGNMENT,
    BACKGROUND,
    DISPLAY,
    FAIL_SIGN,
    TOOLTIP,
    margin_data,
)

_CENTRE = Qt.AlignmentFlag.AlignCenter.value
_WRAP = Qt.TextFlag.TextWordWrap.value
_MOST_HEADING_LINES = 5
_ROOMIEST_CELL_PX = 190


class _Model(QAbstractTableModel):
    def __init__(self, view: "MatrixView") -> None:
        super().__init__(view)
        self._view = view
        self.matrix = Matrix("", [], [], np.empty((0, 0)))
        self.row_texts: list[str] = []
        self.is_roomy = False

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.matrix.row_labels)

    def columnCount(self, parent: Index | None = None) -> int:
        return len(self.matrix.column_labels)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = DISPLAY) -> Any:
        is_row = orientation == Qt.Orientation.Vertical
        if role == TOOLTIP:
            return tooltip(
                (self.matrix.row_labels if is_row else self.matrix.column_labels)[section]
            )
        return (self.row_texts[section] if is_row else "") if role == DISPLAY else None

    def data(self, index: Index, role: int = DISPLAY) -> Any:
        if role == ALIGNMENT:
            return _CENTRE
        matrix, cell = self.matrix, (index.row(), index.column())
        margin_db = float(matrix.margins_db[cell])
        if margin_db != margin_db:
            return None
        failing = 0 if matrix.failing is None else int(matrix.failing[cell])
        remark = "" if matrix.remarks is None else str(matrix.remarks[cell])
        if role == DISPLAY:
            return _cell_text(margin_db, failing, self.is_roomy) + " ⚠" * bool(remark)
        if role == BACKGROUND and remark and margin_db >= 0:
            return theme.caution_wash()
        if role == TOOLTIP:
            lines = [
                f"{matrix.row_heading}: {matrix.row_labels[cell[0]]}".removeprefix(": "),
                f"{matrix.column_heading}: {matrix.column_labels[cell[1]]}".removeprefix(": "),
                f"Margin {cell_text(margin_db)} dB"
                if matrix.failing is None
                else f"Worst margin {cell_text(margin_db)} dB; failing pairs: {failing:,}",
            ]
            return tooltip("\n".join([*lines, remark]).strip())
        return margin_data(margin_db, role, self._view.font())


def _cell_text(margin_db: float, failing: int, is_roomy: bool) -> str:
    margin = f"{FAIL_SIGN} " * (margin_db < 0) + cell_text(margin_db, ".1f")
    if not failing:
        return margin
    return (
        f"{margin}  ({failing:,} fail{'s' * (failing == 1)})"
        if is_roomy
        else f"{margin} ({failing:,})"
    )


def _shared_start(labels: Sequence[str]) -> str:
    """Such as "Ours ▸ ". It is written once, in the corner."""
    start = "".join(labels[0].partition(" ▸ ")[:2]) if labels else ""
    return start if all(each.startswith(start) and each != start for each in labels) else ""


class _ColumnHeader(QHeaderView):
    """Wraps each label onto a few lines."""

    def __init__(self, view: "MatrixView") -> None:
        super().__init__(Qt.Orientation.Horizontal, view)
        self.labels: list[str] = []

    def _longest_labels(self) -> list[str]:
        return sorted(self.labels, key=len)[-5:]

    def least_width_px(self) -> int:
        width_of = self.fontMetrics().horizontalAdvance
        words = sorted({word for label in self.labels for word in label.split(" ")}, key=len)
        word_px = max(map(width_of, words[-5:]), default=0)
        label_px = max(map(width_of, self._longest_labels()), default=0)
        return min(max(word_px, label_px // 3) + 10, _ROOMIEST_CELL_PX)

    def sizeHint(self) -> QSize:
        metrics, room = self.fontMetrics(), QRect(0, 0, self.defaultSectionSize() - 6, 0)
        heights = (metrics.boundingRect(room, _WRAP, s).height() for s in self._longest_labels())
        lines_px = min(max(heights, default=0), _MOST_HEADING_LINES * metrics.lineSpacing())
        return QSize(0, max(lines_px, 3 * metrics.height()) + 8)

    def paintSection(self, painter: QPainter, rect: QRect, section: int) -> None:
        painter.save()
        super().paintSection(painter, rect, section)
        painter.restore()
        painter.setPen(self.palette().buttonText().color())
        painter.drawText(rect.adjusted(3, 0, -3, 0), _CENTRE | _WRAP, self.labels[section])


class MatrixView(QTableView):
    cell_opened = Signal(int, int)
    """By one click, or by Enter."""

    def __init__(self) -> None:
        super().__init__()
        self._model, self._header = _Model(self), _ColumnHeader(self)
        self.setHorizontalHeader(self._header)
        self.setModel(self._model)
        self.setTabKeyNavigation(False)
        self.setCornerButtonEnabled(False)
        self.setWordWrap(False)
        self.setItemDelegate(_Outlining(self))
        self.setSelectionMode(QTableView.SelectionMode.NoSelection)
        self.verticalHeader().setMinimumSectionSize(10)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.verticalHeader().setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self._corner = hint_label(wrap=False)
        self._corner_lines: list[str] = []
        self._corner.setParent(self)
        self._corner.move(6, 4)
        self.clicked.connect(self._open)

    @property
    def content(self) -> Matrix:
        return self._model.matrix

    def present(self, matrix: Matrix) -> None:
        model, before = self._model, self._model.matrix
        if (matrix.row_labels, matrix.column_labels) == (before.row_labels, before.column_labels):
            model.matrix = matrix
            self._fit()
            self.viewport().update()
            return
        row_start, column_start = map(_shared_start, (matrix.row_labels, matrix.column_labels))
        model.beginResetModel()
        model.matrix = matrix
        model.row_texts = [label.removeprefix(row_start) for label in matrix.row_labels]
        self._header.labels = [each.removeprefix(column_start) for each in matrix.column_labels]
        model.endResetModel()
        self.setAccessibleName(matrix.caption)
        self._corner_lines = [
            "Margin (dB)" if matrix.failing is None else "Worst margin (dB)",
            (f"{matrix.column_heading}: {column_start[:-3]}".strip(": ") + " →").removeprefix(" →"),
            f"{matrix.row_heading}: {row_start[:-3]}".strip(": ") + " ↓",
        ]
        self._fit()
        if not np.isnan(matrix.margins_db).all():
            self.go_to(*divmod(int(np.nanargmin(matrix.margins_db)), len(matrix.column_labels)))

    def go_to(self, row: int, column: int) -> None:
        self.setCurrentIndex(index := self._model.index(row, column))
        self.scrollTo(index, QTableView.ScrollHint.EnsureVisible)

    def _fit(self) -> None:
        matrix, metrics, header = self.content, self.fontMetrics(), self._header
        if not matrix.margins_db.size:
            return
        names = sorted(self._model.row_texts, key=len)[-3:] + self._corner_lines
        fifths = 4 if len(matrix.column_labels) == 1 else 2
        names_px = min(max(map(metrics.horizontalAdvance, names)) + 16, fifths * self.width() // 5)
        self.verticalHeader().setFixedWidth(names_px)
        cut = Qt.TextElideMode.ElideMiddle
        self._corner.setText(
            "\n".join(metrics.elidedText(line, cut, names_px - 10) for line in self._corner_lines)
        )
        self._corner.adjustSize()
        font = self.font()
        font.setBold(True)
        most = 0 if matrix.failing is None else int(np.nanmax(matrix.failing))
        spare_px = 28 if matrix.remarks is not None and matrix.remarks.any() else 14
        narrow_px, roomy_px = (
            QFontMetrics(font).horizontalAdvance(_cell_text(-88.8, most, is_roomy)) + spare_px
            for is_roomy in (False, True)
        )
        room_px = self.width() - names_px - self.verticalScrollBar().sizeHint().width() - 4
        share_px = room_px // len(matrix.column_labels)
        self._model.is_roomy = roomy_px <= share_px
        width_px = min(share_px, max(_ROOMIEST_CELL_PX, roomy_px))
        header.setDefaultSectionSize(max(width_px, narrow_px, header.least_width_px()))
        self.updateGeometries()

    def whole_height_px(self) -> int:
        """The height at which every row is in view."""
        is_wide = self._header.length() > self.viewport().width()
        return (
            self._header.sizeHint().height()
            + self.verticalHeader().length()
            + is_wide * self.horizontalScrollBar().sizeHint().height()
            + 2 * self.frameWidth()
        )

    def current_cell(self) -> tuple[int, int] | None:
        """None on a cell that holds no pair."""
        index = self.currentIndex()
        cell = index.row(), index.column()
        return cell if index.isValid() and not np.isnan(self.content.margins_db[cell]) else None

    def _open(self) -> None:
        if cell := self.current_cell():
            self.cell_opened.emit(*cell)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self._fit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._open()
        else:
            super().keyPressEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """The first click has opened the cell; the second must not open one of the next level."""


class _Outlining(QStyledItemDelegate):
    """Frames the current cell. A selection's colour would hide that of its margin."""

    def __init__(self, view: QTableView) -> None:
        super().__init__(view)
        self._view = view

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        super().paint(painter, option, index)
        if index == self._view.currentIndex():
            painter.save()
            painter.setPen(QPen(theme.ink(), 2))
            painter.drawRect(self._view.visualRect(index).adjusted(1, 1, -1, -1))
            painter.restore()
