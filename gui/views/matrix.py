"""Margins as a coloured grid: a row for each victim, a column for each interferer."""

from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QRect, QSize, Qt, Signal
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QHeaderView, QTableView

from coordination.results.rendering import cell_text
from coordination.results.result import Matrix
from gui.messages import hint_label, tooltip
from gui.views.table import ALIGNMENT, DISPLAY, FAIL_SIGN, TOOLTIP, Index, margin_data

_CENTRE = Qt.AlignmentFlag.AlignCenter.value
_TALLEST_HEADING_PX = 130
_WIDEST_HEADING_PX = 260


class _Model(QAbstractTableModel):
    def __init__(self, view: "MatrixView") -> None:
        super().__init__(view)
        self._view = view
        self.matrix = Matrix("", [], [], np.empty((0, 0)))

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.matrix.row_labels)

    def columnCount(self, parent: Index | None = None) -> int:
        return len(self.matrix.column_labels)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = DISPLAY) -> Any:
        if role == TOOLTIP or (role == DISPLAY and orientation == Qt.Orientation.Vertical):
            is_row = orientation == Qt.Orientation.Vertical
            label = (self.matrix.row_labels if is_row else self.matrix.column_labels)[section]
            return label if role == DISPLAY else tooltip(label)
        return "" if role == DISPLAY else None

    def data(self, index: Index, role: int = DISPLAY) -> Any:
        if role == ALIGNMENT:
            return _CENTRE
        row, column = index.row(), index.column()
        margin_db = float(self.matrix.margins_db[row, column])
        if margin_db != margin_db:
            return None
        if role == DISPLAY:
            return f"{FAIL_SIGN} " * (margin_db < 0) + cell_text(margin_db, ".1f")
        if role == TOOLTIP:
            pair = f"{self.matrix.row_labels[row]} from {self.matrix.column_labels[column]}"
            return tooltip(f"{pair}: {cell_text(margin_db)} dB\nDouble-click for the link budget.")
        return margin_data(margin_db, role, self._view.font())


class _UprightHeader(QHeaderView):
    """Writes each interferer upward on two lines: its network and its link."""

    def __init__(self, view: "MatrixView") -> None:
        super().__init__(Qt.Orientation.Horizontal, view)
        self.lines: list[list[str]] = []

    def sizeHint(self) -> QSize:
        lengths = (
            self.fontMetrics().horizontalAdvance(line) for lines in self.lines for line in lines
        )
        least = 3 * self.fontMetrics().height()
        return QSize(
            0, min(max(lengths, default=0), _TALLEST_HEADING_PX) + 12 if self.lines else least
        ).expandedTo(QSize(0, least + 6))

    def paintSection(self, painter: QPainter, rect: QRect, section: int) -> None:
        painter.save()
        super().paintSection(painter, rect, section)
        painter.restore()
        painter.save()
        painter.translate(rect.bottomLeft())
        painter.rotate(-90)
        room = QRect(5, 0, rect.height() - 8, rect.width())
        cut = (
            self.fontMetrics().elidedText(line, Qt.TextElideMode.ElideMiddle, room.width())
            for line in self.lines[section]
        )
        painter.setPen(self.palette().buttonText().color())
        painter.drawText(room, Qt.AlignmentFlag.AlignVCenter, "\n".join(cut))
        painter.restore()


class MatrixView(QTableView):
    cell_opened = Signal(int, int)

    def __init__(self) -> None:
        super().__init__()
        self._model, self._header = _Model(self), _UprightHeader(self)
        self.setAccessibleName("Margins by victim and interferer")
        self.setHorizontalHeader(self._header)
        self.setModel(self._model)
        self.setTabKeyNavigation(False)
        self.setCornerButtonEnabled(False)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self._header.setDefaultSectionSize(self.fontMetrics().horizontalAdvance("✗ -88.8") + 16)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.verticalHeader().setMaximumWidth(_WIDEST_HEADING_PX)
        self.verticalHeader().setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self._corner = hint_label("Margin (dB)\nInterferer →\nVictim ↓", wrap=False)
        self._corner.setParent(self)
        self._corner.move(6, 4)
        self._corner.adjustSize()
        self.verticalHeader().setMinimumWidth(self._corner.width() + 12)
        self.activated.connect(self._open)

    @property
    def content(self) -> Matrix:
        return self._model.matrix

    def present(self, matrix: Matrix) -> None:
        before = self._model.matrix
        if (matrix.row_labels, matrix.column_labels) == (before.row_labels, before.column_labels):
            self._model.matrix = matrix
            self.viewport().update()
            return
        self._model.beginResetModel()
        self._model.matrix = matrix
        self._header.lines = [label.split(" ▸ ", 1) for label in matrix.column_labels]
        self._model.endResetModel()
        self.updateGeometries()

    def _open(self, index: Index) -> None:
        if not np.isnan(self.content.margins_db[index.row(), index.column()]):
            self.cell_opened.emit(index.row(), index.column())
