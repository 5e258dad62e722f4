"""A result's table: sorted, filtered and copied without a widget for each row."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import (
    QAbstractTableModel,
    QLocale,
    Qt,
    Signal,
)
from PySide6.QtGui import QFont, QKeyEvent, QKeySequence, QResizeEvent
from PySide6.QtWidgets import QApplication, QPushButton

from coordination.errors import InputError
from coordination.results.rendering import fails, heading_text, shown_text
from coordination.results.result import Column, RowAction, Table
from coordination.units import Indices
from gui import theme
from gui.messages import caption, tooltip
from gui.views.ordering import Rows, is_text, row_order, taken
from gui.views.pinning import Index, PinningView
from gui.workspace.worker import Worker

_Role = Qt.ItemDataRole
# Qt asks for seven roles of every cell in view; plain integers compare fastest.
DISPLAY, BACKGROUND, FONT, ALIGNMENT, TOOLTIP = (
    role.value
    for role in (
        _Role.DisplayRole,
        _Role.BackgroundRole,
        _Role.FontRole,
        _Role.TextAlignmentRole,
        _Role.ToolTipRole,
    )
)
_RIGHT = (Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter).value
_QUICK_ROWS = 5000
MOST_ROWS_COPIED = 100_000
_ROWS_MEASURED = 60
_WIDEST_COLUMN_PX = 520
_NARROWEST_NAME_PX = 130
FAIL_SIGN = "✗"


def margin_data(margin_db: float, role: int, font: QFont) -> Any:
    """A failing margin is bold and has a sign as well as a colour."""
    if role == BACKGROUND and not np.isnan(margin_db):
        return theme.margin_wash(margin_db)
    if role == FONT and margin_db < 0:
        font.setBold(True)
        return font
    return None


def _actions(table: Table) -> list[RowAction]:
    """Each has a column of buttons."""
    return [each for each in (table.action, table.second_action) if each]


class _Model(QAbstractTableModel):
    def __init__(self, view: "TableView") -> None:
        super().__init__(view)
        self._view = view
        self.table = Table("", [])
        self.rows: Rows = range(0)
        self.column_count = 0

    def show(self, table: Table, rows: Rows) -> None:
        count = len(table.columns) + len(_actions(table))
        if len(rows) == len(self.rows) and count == self.column_count:
            self.table, self.rows = table, rows
            self._view.repaint_cells()
        else:
            self.beginResetModel()
            self.table, self.rows, self.column_count = table, rows, count
            self.endResetModel()

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.rows)

    def columnCount(self, parent: Index | None = None) -> int:
        return self.column_count

    def column(self, section: int) -> Column | None:
        return self.table.columns[section] if section < len(self.table.columns) else None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = DISPLAY) -> Any:
        if role == DISPLAY and orientation == Qt.Orientation.Horizontal:
            column = self.column(section)
            return "\n".join(heading_lines(heading_text(column))) if column else ""
        if role == TOOLTIP and (column := self.column(section)):
            return tooltip(column.tip)
        return None

    def data(self, index: Index, role: int = DISPLAY) -> Any:
        if role not in (DISPLAY, BACKGROUND, FONT, ALIGNMENT, TOOLTIP):
            return None
        if (column := self.column(index.column())) is None:
            return None
        if role in (BACKGROUND, FONT) and not column.is_margin:
            return None
        value = column.values[int(self.rows[index.row()])]
        if role == DISPLAY:
            return _text(column, value)
        if isinstance(value, str):
            return tooltip(value) if role == TOOLTIP else None
        if role == ALIGNMENT:
            return _RIGHT
        return None if value is None else margin_data(value, role, self._view.font())


def _text(column: Column, value: Any) -> str:
    return f"{FAIL_SIGN} " * fails(column, value) + shown_text(column, value)


def heading_lines(heading: str) -> list[str]:
    """At most two lines, as even as the words allow."""
    words = heading.split(" ")
    if len(words) == 1 or len(heading) < 8:
        return [heading]
    cuts = ([" ".join(words[:n]), " ".join(words[n:])] for n in range(1, len(words)))
    return min(cuts, key=lambda lines: max(map(len, lines)))


def _as_array(rows: Rows) -> Indices:
    return np.arange(len(rows)) if isinstance(rows, range) else rows


class TableView(PinningView):
    row_opened = Signal(int)
    """Rows are numbered as in the table itself, whatever the order on screen."""
    row_picked = Signal(int)
    action_clicked = Signal(object, int)
    refused = Signal(str)
    ordered = Signal()
    """The rows, or `filter_fault`, are others."""

    def __init__(self, worker: Worker) -> None:
        super().__init__()
        self._worker = worker
        self._model = _Model(self)
        self.content = self._model.table
        self._sort: tuple[int | None, bool] = None, False
        self._words = self.filter_fault = ""
        self._wanted_widths: list[int] = []
        self._fitted_width_px = 0
        self.is_current: Callable[[], bool] = lambda: True
        self.setModel(self._model)
        self.horizontalHeader().sortIndicatorChanged.connect(self._sort_by)
        self.activated.connect(lambda index: self.row_opened.emit(self.table_row(index.row())))

    @property
    def rows(self) -> Rows:
        """The table's rows as shown, top first."""
        return self._model.rows

    def table_row(self, shown_row: int) -> int:
        return int(self.rows[shown_row])

    def present(self, table: Table) -> None:
        is_other = [c.heading for c in table.columns] != [c.heading for c in self.content.columns]
        self.content = table
        self.setAccessibleName(table.caption)
        if is_other:
            self._sort = None, False
            self.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self._order(shrink=is_other)

    def set_filter(self, words: str) -> None:
        if words != self._words:
            self._words = words
            self._order()

    def _sort_by(self, section: int, order: Qt.SortOrder) -> None:
        column = section if 0 <= section < len(self.content.columns) else None
        self._sort = column, order == Qt.SortOrder.DescendingOrder
        self.horizontalHeader().setSortIndicatorShown(column is not None)
        self._order()

    def _order(self, *, shrink: bool = False) -> None:
        table = self.content
        order = partial(row_order, table, *self._sort, self._words)
        self._worker.cancel(self)
        self.filter_fault = ""
        if len(table) <= _QUICK_ROWS or (self._sort[0] is None and not self._words):
            try:
                self._show(table, shrink, order())
            except InputError as error:
                self._refuse(error)
            return
        if self._model.table is not table:
            self._show(table, shrink, range(0))  # Old rows must not stand for new ones.
        self._worker.submit(self, order, partial(self._show, table, False), self._refuse)

    def _refuse(self, error: Exception) -> None:
        if isinstance(error, InputError):
            self.filter_fault = str(error)
            self._show(self.content, False, range(0))
        else:
            self._worker.report(error)

    def _show(self, table: Table, shrink: bool, rows: Rows) -> None:
        if actions := _actions(self._model.table):
            for _ in actions:
                self.horizontalHeader().moveSection(0, self._model.column_count - 1)
            self._model.show(Table("", []), range(0))  # A reset removes the old buttons.
            shrink = True
        self._model.show(table, rows)
        metrics, before = self.fontMetrics(), self._wanted_widths
        measured = _as_array(rows[:_ROWS_MEASURED])
        widths = []
        for column in table.columns:
            texts = {_text(column, value) for value in taken(column.values, measured)}
            longest = [*heading_lines(heading_text(column)), *sorted(texts, key=len)[-3:]]
            width = max(map(metrics.horizontalAdvance, longest)) + (22 if column.is_margin else 14)
            widths.append(min(width, _WIDEST_COLUMN_PX))
        if not shrink and len(before) == len(widths):
            widths = list(map(max, widths, before))
        self._wanted_widths = widths
        if table.action:
            self._add_buttons(table)
        if shrink or widths != before or not self.isVisible():
            self._fit_columns()
        self.pin()
        self.ordered.emit()

    def pinned_section(self) -> int | None:
        return next((n for n, each in enumerate(self._model.table.columns) if each.is_margin), None)

    def _fit_columns(self) -> None:
        """The names in front of the margin give way, so that it is in view beside them."""
        table, widths = self._model.table, list(self._wanted_widths)
        if (margin := self.pinned_section()) is not None:
            names = [n for n in range(margin) if is_text(table.columns[n])]
            room = self.width() - self.verticalScrollBar().sizeHint().width() - 4
            room -= sum(widths[n] for n in range(margin + 1) if n not in names)
            room -= sum(map(self.columnWidth, range(len(widths), self._model.column_count)))
            for done, section in enumerate(sorted(names, key=widths.__getitem__)):
                share = max(room // (len(names) - done), _NARROWEST_NAME_PX)
                widths[section] = min(widths[section], share)
                room -= widths[section]
        for section, width in enumerate(widths):
            self.setColumnWidth(section, width)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self.width() != self._fitted_width_px:
            self._fitted_width_px = self.width()
            self._fit_columns()
        self.pin()

    def whole_height_px(self) -> int:
        """The height at which every row is in view."""
        header = self.horizontalHeader()
        is_wide = header.length() > self.width()
        return (
            header.sizeHint().height()
            + len(self.rows) * self.verticalHeader().defaultSectionSize()
            + is_wide * self.horizontalScrollBar().sizeHint().height()
            + 2 * self.frameWidth()
        )

    def _add_buttons(self, table: Table) -> None:
        header = self.horizontalHeader()
        for place, action in enumerate(_actions(table)):
            section = len(table.columns) + place
            # First, so that it is in view however wide the table is.
            header.moveSection(header.visualIndex(section), place)
            self.setColumnWidth(section, self.fontMetrics().horizontalAdvance(action.label) + 24)
            for shown_row, row in enumerate(map(int, self.rows[:_QUICK_ROWS])):
                if action.projects[row]:
                    button = QPushButton(caption(action.label))
                    button.clicked.connect(partial(self._click, action, row))
                    self.setIndexWidget(self._model.index(shown_row, section), button)

    def _click(self, action: RowAction, row: int) -> None:
        self.action_clicked.emit(action, row)

    def currentChanged(self, current: Index, previous: Index) -> None:
        super().currentChanged(current, previous)
        if current.isValid() and current.row() != previous.row():
            self.row_picked.emit(self.table_row(current.row()))

    def selected_cells(self) -> tuple[Indices, list[int]]:
        """Rows of the table and columns that hold a selected cell; all, if none is selected."""
        in_rows = np.zeros(len(self.rows), dtype=bool)
        columns: set[int] = set()
        selection = self.selectionModel().selection()
        for block in map(selection.at, range(selection.count())):
            in_rows[block.top() : block.bottom() + 1] = True
            columns.update(range(block.left(), block.right() + 1))
        every = range(len(self.content.columns))
        if not columns:
            return _as_array(self.rows), list(every)
        return _as_array(self.rows)[in_rows], [column for column in every if column in columns]

    def copy(self) -> None:
        from coordination.formats.table_export import clipboard_text

        table, (rows, columns) = self._model.table, self.selected_cells()
        mark = QLocale.system().decimalPoint()
        if len(rows) > MOST_ROWS_COPIED:
            self.refused.emit(
                f"Over {MOST_ROWS_COPIED:,} rows are not copied. Filter them, or export the table."
            )
        elif self.is_current():
            self._worker.submit(
                "copy",
                lambda _: clipboard_text(table, rows.tolist(), columns, decimal_mark=mark),
                QApplication.clipboard().setText,
            )

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        else:
            super().keyPressEvent(event)
