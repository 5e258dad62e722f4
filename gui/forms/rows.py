"""The editor of a table of flat models."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import (
    QApplication,
    QHeaderView,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from coordination.errors import InputError
from coordination.project.editing import with_field
from coordination.project.fields import Model, Spec, specs_of
from coordination.project.parsing import field_text, parse_field
from coordination.project.pasting import pasted_rows
from gui.forms.editors import Combo, Editor
from gui.messages import tooltip

Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole
_MOST_ROWS_SHOWN = 8


class RowsEditor(Editor):
    """Rows that the project refuses stay in the table, marked, until they are put right."""

    is_wide = True

    def __init__(
        self, spec: Spec, row_type: type[Model], names: Callable[[Spec, Model], Sequence[str]]
    ) -> None:
        super().__init__(spec)
        self.model = _Rows(self, row_type)
        self.table = QTableView()
        self.table.setModel(self.model)
        self.table.setItemDelegate(_Delegate(self.table, names))
        self.table.setTabKeyNavigation(False)
        self.table.setWordWrap(False)
        self.table.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        header = self.table.horizontalHeader()
        header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        header.setResizeContentsPrecision(20)
        header.setStretchLastSection(True)
        self._hold(self.table)
        self.add, self.remove, self.paste = self._add_buttons("Add row", "Remove", "Paste table")
        self.paste.setToolTip(tooltip("Replaces all rows with cells copied from a spreadsheet."))
        self.add.clicked.connect(self._add)
        self.remove.clicked.connect(self._remove)
        self.paste.clicked.connect(self._paste)
        keys, here = QKeySequence.StandardKey, Qt.ShortcutContext.WidgetShortcut
        for key, slot in (keys.Paste, self._paste), (keys.Copy, self._copy):
            QShortcut(QKeySequence(key), self.table, slot, context=here)

    def value(self) -> Any:
        return self.model.rows

    def show_value(self, value: Any) -> None:
        self.model.show(value)
        shown = min(max(len(value), 1), _MOST_ROWS_SHOWN)
        self.table.setFixedHeight(
            self.table.horizontalHeader().sizeHint().height()
            + shown * self.table.verticalHeader().defaultSectionSize()
            + self.table.horizontalScrollBar().sizeHint().height()
            + 4
        )
        self.remove.setEnabled(bool(value))

    def commit(self) -> None:
        if self.table.state() == QTableView.State.EditingState:
            self.table.setFocus()

    def enter(self, rows: tuple[Model, ...]) -> None:
        self.show_value(rows)
        self.entered.emit()

    def _add(self) -> None:
        rows, current = self.model.rows, self.table.currentIndex()
        after = current.row() + 1 if current.isValid() else len(rows)
        self.enter(
            (*rows[:after], rows[after - 1] if rows else self.model.row_type(), *rows[after:])
        )
        self.table.setCurrentIndex(self.model.index(after, 0))
        self.table.setFocus()

    def _remove(self) -> None:
        rows = self.model.rows
        gone = {index.row() for index in self.table.selectedIndexes()} or {len(rows) - 1}
        self.enter(tuple(row for number, row in enumerate(rows) if number not in gone))

    def _paste(self) -> None:
        like = self.model.rows[0] if self.model.rows else self.model.row_type()
        try:
            self.enter(pasted_rows(QApplication.clipboard().text(), like, self.model.columns))
        except InputError as error:
            self.refused.emit(str(error))

    def _copy(self) -> None:
        specs = [(name, self.model.specs[name]) for name in self.model.columns]
        lines = [[f"{spec.label} ({spec.unit})".removesuffix(" ()") for _, spec in specs]]
        lines += [
            [field_text(getattr(row, n), spec) for n, spec in specs] for row in self.model.rows
        ]
        QApplication.clipboard().setText("".join("\t".join(line) + "\n" for line in lines))


class _Rows(QAbstractTableModel):
    def __init__(self, editor: RowsEditor, row_type: type[Model]) -> None:
        super().__init__(editor)
        self._editor, self.row_type, self.specs = editor, row_type, specs_of(row_type)
        self.rows: tuple[Model, ...] = ()
        self.columns: list[str] = []

    def show(self, rows: tuple[Model, ...]) -> None:
        sample = rows or (self.row_type(),)
        columns = [name for name, spec in self.specs.items() if any(map(spec.in_use, sample))]
        if rows and len(rows) == len(self.rows) and columns == self.columns:
            self.rows = rows
            self.dataChanged.emit(self.index(0, 0), self.index(len(rows) - 1, len(columns) - 1))
        else:
            self.beginResetModel()
            self.rows, self.columns = rows, columns
            self.endResetModel()

    def spec(self, index: Index) -> Spec:
        return self.specs[self.columns[index.column()]]

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.rows)

    def columnCount(self, parent: Index | None = None) -> int:
        return len(self.columns)

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole
    ) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return section + 1 if role == _Role.DisplayRole else None
        spec = self.specs[self.columns[section]]
        if role == _Role.ToolTipRole:
            return tooltip(f"{spec.help} {spec.range_text().capitalize()}".strip())
        unit = "" if spec.editor in ("latitude", "longitude") else spec.unit
        return f"{spec.label}\n{unit}".strip() if role == _Role.DisplayRole else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags, spec = super().flags(index), self.spec(index)
        if not spec.in_use(self.rows[index.row()]):
            return flags
        is_flag = spec.editor == "flag"
        return flags | (Qt.ItemFlag.ItemIsUserCheckable if is_flag else Qt.ItemFlag.ItemIsEditable)

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        if role not in (_Role.DisplayRole, _Role.EditRole, _Role.CheckStateRole):
            return None
        row, spec = self.rows[index.row()], self.spec(index)
        value = getattr(row, self.columns[index.column()])
        if not spec.in_use(row) or (spec.editor == "flag") != (role == _Role.CheckStateRole):
            return None
        if spec.editor == "flag":
            return Qt.CheckState.Checked if value else Qt.CheckState.Unchecked
        return field_text(value, spec) or (spec.blank if role == _Role.DisplayRole else "")

    def setData(self, index: Index, value: Any, role: int = _Role.EditRole) -> bool:
        spec, at = self.spec(index), index.row()
        try:
            if role == _Role.CheckStateRole:
                value = Qt.CheckState(value) == Qt.CheckState.Checked
            else:
                value = parse_field(value, spec)
            row = with_field(self.rows[at], (self.columns[index.column()],), value)
        except InputError as error:
            self._editor.refused.emit(f"row {at + 1}, {spec.label}: {error}")
            return False
        self._editor.enter((*self.rows[:at], row, *self.rows[at + 1 :]))
        return True


class _Delegate(QStyledItemDelegate):
    def __init__(self, table: QTableView, names: Callable[[Spec, Model], Sequence[str]]) -> None:
        super().__init__(table)
        self._names = names

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        model = index.model()
        assert isinstance(model, _Rows)
        spec = model.spec(index)
        names = self._names(spec, model.rows[index.row()]) if spec.target else ()
        return cell_chooser(self, parent, spec, names) or super().createEditor(
            parent, option, index
        )


def cell_chooser(
    delegate: QStyledItemDelegate, parent: QWidget, spec: Spec, names: Sequence[str]
) -> Combo | None:
    """For a cell that takes a choice or a name; None for one that is typed."""
    if not (options := list(names or spec.labelled_options().values())):
        return None
    combo = Combo(parent)
    combo.addItems([""] * bool(spec.blank) + options)
    combo.activated.connect(lambda: delegate.commitData.emit(combo))
    return combo
