"""The links, stations, beams or groups of the selected network, to edit many at once."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import product
from typing import Any

from PySide6.QtCore import (
    QAbstractTableModel,
    QEvent,
    QItemSelectionModel,
    QLocale,
    QPoint,
    Qt,
    Signal,
)
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QApplication,
    QHBoxLayout,
    QLineEdit,
    QMenu,
    QPushButton,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QVBoxLayout,
    QWidget,
)

from coordination.errors import InputError
from coordination.progress import Cancelled
from coordination.project import Project
from coordination.project.references import Path
from coordination.results.wording import counted
from gui import theme
from gui.forms.rows import cell_chooser
from gui.forms.sheet import ITEM_TYPES, Cell, Sheet, SheetColumn
from gui.messages import plain_label, set_ink, tooltip
from gui.panels.tasks import run_task
from gui.views.filter_box import FilterBox
from gui.views.ordering import Rows, row_order
from gui.views.pinning import Index, PinningView
from gui.views.table import ALIGNMENT, DISPLAY, TOOLTIP, heading_lines
from gui.workspace import Workspace

_Role = Qt.ItemDataRole
_EDIT, _CHECK, _INK = (
    r.value for r in (_Role.EditRole, _Role.CheckStateRole, _Role.ForegroundRole)
)
_RIGHT = (Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter).value
_EXAMPLES: dict[Any, str] = {"links": "power > 10", "stations": "diameter < 2"}
_QUICK_ROWS = 200
_ROWS_MEASURED = 12
_WIDEST_COLUMN_PX = 230


def gridded(selection: Path) -> Path | None:
    """The collection whose grid goes with this selection."""
    return selection[:3] if len(selection) > 2 and selection[2] in ITEM_TYPES else None


def _heading_lines(column: SheetColumn) -> list[str]:
    unit = column.heading.removeprefix(column.label).strip()
    return heading_lines(column.label) + [unit] * bool(unit)


class _Model(QAbstractTableModel):
    typed = Signal(object, str)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.sheet: Any = None
        self.rows: Rows = range(0)

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.rows)

    def columnCount(self, parent: Index | None = None) -> int:
        return len(self.sheet.columns) if self.sheet else 0

    def cell(self, index: Index) -> Cell:
        return int(self.rows[index.row()]), index.column()

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = DISPLAY) -> Any:
        if orientation == Qt.Orientation.Vertical or role not in (DISPLAY, TOOLTIP):
            return None
        column = self.sheet.columns[section]
        if role == TOOLTIP:
            return tooltip(f"{column.spec.help}\n{column.spec.range_text()}".strip())
        return "\n".join(_heading_lines(column))

    def flags(self, index: Index) -> Qt.ItemFlag:
        # Qt asks this of every selected cell, so it must not make the links of a filing.
        is_flag = self.sheet.columns[index.column()].spec.editor == "flag"
        return _FLAG_CELL if is_flag else _TEXT_CELL

    def data(self, index: Index, role: int = DISPLAY) -> Any:
        if role not in (DISPLAY, _EDIT, _CHECK, _INK, ALIGNMENT, TOOLTIP):
            return None
        sheet, cell = self.sheet, self.cell(index)
        column, item = sheet.columns[cell[1]], sheet.item(cell[0])
        if role == ALIGNMENT:
            return _RIGHT if column.is_number else None
        if role == _INK:
            return None if getattr(item, "on_air", True) else theme.faint_ink()
        if (column.spec.editor == "flag") != (role == _CHECK) or not sheet.is_in_use(*cell):
            return None
        if role == _CHECK:
            return Qt.CheckState.Checked if sheet.value(*cell) else Qt.CheckState.Unchecked
        text = sheet.text(*cell)
        assumed = [mark.note for mark in item.assumed if tuple(mark.steps) == column.saved_steps]
        if role == TOOLTIP:
            return tooltip(
                f"Assumed at import: {assumed[0]}" if assumed else text or column.spec.blank
            )
        return f"≈ {text}" if assumed and role == DISPLAY else text

    def setData(self, index: Index, value: Any, role: int = _EDIT) -> bool:
        if role == _CHECK:
            value = "yes" if Qt.CheckState(value) == Qt.CheckState.Checked else "no"
        self.typed.emit(self.cell(index), value)
        return True


_CELL = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_TEXT_CELL, _FLAG_CELL = _CELL | Qt.ItemFlag.ItemIsEditable, _CELL | Qt.ItemFlag.ItemIsUserCheckable


class _Delegate(QStyledItemDelegate):
    def __init__(self, table: QTableView, model: _Model) -> None:
        super().__init__(table)
        self._model = model

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> Any:
        sheet, cell = self._model.sheet, self._model.cell(index)
        if not sheet.is_editable(*cell):
            return None
        chooser = cell_chooser(self, parent, sheet.columns[cell[1]].spec, sheet.names_for(cell[1]))
        return chooser or super().createEditor(parent, option, index)


class _Table(PinningView):
    def pinned_section(self) -> int | None:
        return 0

    def event(self, event: QEvent) -> bool:
        """The grid's keys come before the menu bar's, where Ctrl+D duplicates an item."""
        is_offer = event.type() == QEvent.Type.ShortcutOverride
        if is_offer and isinstance(event, QKeyEvent) and self._action_of(event):
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if action := self._action_of(event):
            action.trigger()
        else:
            super().keyPressEvent(event)

    def _action_of(self, event: QKeyEvent) -> QAction | None:
        keys = QKeySequence(event.keyCombination())
        return next((each for each in self.actions() if keys in each.shortcuts()), None)


def _cells_in(blocks: list[tuple[range, range]], rows: Rows) -> list[Cell]:
    """Row by row, as shown."""
    shown = {cell for block in blocks for cell in product(*block)}
    return [(int(rows[row]), column) for row, column in sorted(shown)]


class Grid(QWidget):
    """Rows keep their order through edits, so that none moves from under the cursor."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._document, self._worker = workspace.document, workspace.worker
        self._model, self.table = _Model(self), _Table()
        self._sort: tuple[int | None, bool] = None, False
        self.table.setModel(self._model)
        self.table.setItemDelegate(_Delegate(self.table, self._model))
        self.table.setAccessibleName("Grid")
        self.table.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.filter_box, self.fault = FilterBox(), plain_label(selectable=True)
        self.amount = QLineEdit(placeholderText="as −2 dB")
        self.amount.setAccessibleName("Amount to add")
        self.amount.setFixedWidth(7 * self.fontMetrics().horizontalAdvance("m"))
        self._lay_out()
        for text, keys, slot in (
            ("&Edit the cell", "F2", lambda: self.table.edit(self.table.currentIndex())),
            ("&Copy", "Ctrl+C", partial(self.copy, headed=False)),
            ("Copy with &headings", "Ctrl+Shift+C", partial(self.copy, headed=True)),
            ("&Paste", "Ctrl+V", self.paste),
            ("Fill &down", "Ctrl+D", self.fill_down),
            ("&Add an amount", "Ctrl+=", self.amount.setFocus),
            ("C&lear", "Del", self.clear),
            ("Select the colum&n", "Ctrl+Space", self._select_column),
        ):
            action = self.table.addAction(text, QKeySequence(keys), slot)
            action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self._model.typed.connect(self._enter)
        self.table.customContextMenuRequested.connect(self._show_menu)
        self.table.selectionModel().currentRowChanged.connect(self._pick)
        self.table.horizontalHeader().sortIndicatorChanged.connect(self._sort_by)
        self.filter_box.line.textChanged.connect(self._order)
        self.amount.returnPressed.connect(self.add_amount)
        self._document.changed.connect(self._follow)
        self._document.committing.connect(self._commit)

    def _lay_out(self) -> None:
        self.add_button, self.fill_button = (
            QPushButton("Add to selection"),
            QPushButton("Fill down"),
        )
        self.add_button.clicked.connect(self.add_amount)
        self.fill_button.clicked.connect(self.fill_down)
        bar = QHBoxLayout()
        bar.setContentsMargins(2, 2, 2, 0)
        for widget in self.amount, self.add_button, self.fill_button:
            bar.addWidget(widget)
        bar.addStretch()
        bar.addWidget(self.filter_box)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(2)
        column.addLayout(bar)
        column.addWidget(self.fault)
        column.addWidget(self.table, 1)
        self.fault.setIndent(4)
        self.fault.hide()
        self.setFocusProxy(self.table)

    @property
    def sheet(self) -> Sheet:
        sheet: Sheet = self._model.sheet
        return sheet

    @property
    def rows(self) -> Rows:
        """The positions of the items as shown, top first."""
        return self._model.rows

    def showEvent(self, event: QEvent) -> None:
        self._follow()

    def _follow(self) -> None:
        project, selection = self._document.project, self._document.selection
        if not self.isVisible() or (collection := gridded(selection)) is None:
            return
        before: Sheet | None = self._model.sheet
        if before is None or before.project is not project or before.collection != collection:
            self._refuse("")
            sheet = Sheet(project, collection)
            is_other = before is None or not before.is_of_the_same_items(sheet)
            if before is None or is_other or len(before.items) != len(sheet.items):
                self._start(sheet, is_other)
            else:
                self._model.sheet = sheet
                self.table.repaint_cells()
        self._go_to_selected()

    def _start(self, sheet: Sheet, is_other: bool) -> None:
        self._reset(sheet, range(0))
        if is_other:
            self._sort = None, False
            self.table.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
            self.filter_box.line.clear()
            self.filter_box.suggest(_EXAMPLES.get(sheet.collection[-1], ""))
            self.table.horizontalScrollBar().setValue(0)
            self._measure()
        self._order()

    def _reset(self, sheet: Sheet, rows: Rows) -> None:
        self._model.beginResetModel()
        self._model.sheet, self._model.rows = sheet, rows
        self._model.endResetModel()

    def _measure(self) -> None:
        sheet, metrics = self.sheet, self.fontMetrics()
        positions = range(0, len(sheet.items), len(sheet.items) // _ROWS_MEASURED + 1)
        for number, column in enumerate(sheet.columns):
            texts = [sheet.text(position, number) for position in positions]
            width = max(map(metrics.horizontalAdvance, texts + _heading_lines(column)))
            self.table.setColumnWidth(number, min(width + 20, _WIDEST_COLUMN_PX))

    def _go_to_selected(self) -> None:
        selection, current = self._document.selection, self.table.currentIndex()
        if len(selection) < 4 or (current.isValid() and self.rows[current.row()] == selection[3]):
            return
        if selection[3] in self.rows:
            row = list(self.rows).index(selection[3])
            # Not the selection, so that an undo leaves the cells selected for another try.
            keeps = self.table.selectionModel().rowIntersectsSelection(row)
            flags = QItemSelectionModel.SelectionFlag
            self.table.selectionModel().setCurrentIndex(
                self._model.index(row, max(current.column(), 0)),
                flags.NoUpdate if keeps else flags.ClearAndSelect,
            )

    def _pick(self, current: Index) -> None:
        path = (
            (*self.sheet.collection, int(self.rows[current.row()])) if current.isValid() else None
        )
        if path and path != self._document.selection:
            self._document.select(path)

    def _sort_by(self, section: int, order: Qt.SortOrder) -> None:
        self._sort = section if section >= 0 else None, order == Qt.SortOrder.DescendingOrder
        self.table.horizontalHeader().setSortIndicatorShown(section >= 0)
        self._order()

    def _order(self) -> None:
        sheet, text = self.sheet, self.filter_box.line.text()
        order = partial(row_order, sheet.as_table(), *self._sort, text)
        self._worker.cancel(self)
        if len(sheet.items) > _QUICK_ROWS and (text or self._sort[0] is not None):
            # Until then an edit would go to rows that the filter is about to hide.
            self._reset(sheet, range(0))
            self.filter_box.count.setText("…")
            self._worker.submit(self, order, self._show_rows, self._not_ordered)
            return
        try:
            self._show_rows(order())
        except InputError as error:
            self._not_ordered(error)

    def _show_rows(self, rows: Rows, fault: str = "") -> None:
        self._reset(self.sheet, rows)
        self.filter_box.tell(len(rows), len(self.sheet.items), fault)
        self.table.pin()

    def _not_ordered(self, error: Exception) -> None:
        if not isinstance(error, InputError):
            self._worker.report(error)
        self._show_rows(range(0), str(error))

    def _selected_blocks(self) -> list[tuple[range, range]]:
        selection = self.table.selectionModel().selection()
        return [
            (range(block.top(), block.bottom() + 1), range(block.left(), block.right() + 1))
            for block in map(selection.at, range(selection.count()))
        ]

    def _select_column(self) -> None:
        self.table.selectColumn(self.table.currentIndex().column())

    def _commit(self) -> None:
        if self.table.state() == QTableView.State.EditingState:
            self.table.setFocus()

    def _refuse(self, reason: str) -> None:
        set_ink(self.fault, theme.fault_ink())
        self.fault.setText(f"✗ {reason[:1].upper()}{reason[1:].rstrip('.')}. Nothing was changed.")
        self.fault.setVisible(bool(reason))

    def _enter(self, cell: Cell, text: str) -> None:
        try:
            project = self.sheet.with_texts({cell: text})
        except InputError as error:
            self._refuse(str(error))
        else:
            self._refuse("")
            self._apply(project, f"change of {self.sheet.columns[cell[1]].label}")

    def _apply(self, project: Project, description: str) -> None:
        # A hidden grid does not follow the project, and its edit would undo what came since.
        if self.sheet.project is self._document.project:
            self._document.apply(project, description)

    def _run(self, title: str, work: Callable[[Sheet, Sequence[Cell]], Any]) -> Any:
        """On the worker, so that the window stays alive. None if it is refused or cancelled."""
        self._document.commit()
        sheet, cells_of = self.sheet, partial(_cells_in, self._selected_blocks(), self.rows)
        try:
            outcome = run_task(self, self._worker, title, lambda _: work(sheet, cells_of()))
        except InputError as error:
            self._refuse(str(error))
        except Cancelled:
            self._document.say("Cancelled")
        else:
            is_current = sheet.project is self._document.project
            self._refuse("" if is_current else "the project was changed meanwhile")
            return outcome if is_current else None
        return None

    def _edit(self, description: str, edit: Callable[[Sheet, Sequence[Cell]], Project]) -> None:
        if project := self._run(description.capitalize(), edit):
            self._apply(project, description)

    def copy(self, *, headed: bool) -> None:
        mark = QLocale.system().decimalPoint()

        def text_of(sheet: Sheet, cells: Sequence[Cell]) -> str:
            positions, columns = dict.fromkeys(c[0] for c in cells), {c[1] for c in cells}
            return sheet.copied(list(positions), sorted(columns), mark, headed=headed)

        if text := self._run("Copying", text_of):
            QApplication.clipboard().setText(text)

    def paste(self) -> None:
        text, order = QApplication.clipboard().text(), list(map(int, self.rows))
        self._edit("pasting", lambda sheet, cells: sheet.pasted(text, cells, order))

    def fill_down(self) -> None:
        self._edit("filling down", Sheet.filled_down)

    def clear(self) -> None:
        self._edit(
            "clearing",
            lambda sheet, cells: sheet.with_texts({c: "" for c in cells if sheet.is_editable(*c)}),
        )

    def add_amount(self) -> None:
        if not (typed := self.amount.text().strip()):
            self._refuse("type the amount in the box first, such as −2 dB")
            self.amount.setFocus()
        elif outcome := self._run("Adding", lambda sheet, cells: sheet.shifted(cells, typed)):
            description = f"{typed} to {counted(outcome[1], 'value')}"
            self._apply(outcome[0], f"adding {description}")
            self._document.say(f"Added {description}")
            self.table.setFocus()

    def _show_menu(self, position: QPoint) -> None:
        menu = QMenu(self)
        menu.addActions(self.table.actions())
        menu.exec(self.table.viewport().mapToGlobal(position))
        menu.deleteLater()
