"""A margin opened into its terms. It stays on that margin as the project is edited."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtWidgets import QVBoxLayout, QWidget

from coordination.errors import InputError
from coordination.results.result import Matrix, Result, Table
from gui.messages import bold, plain_label
from gui.views.ordering import row_of_key
from gui.views.table import TableView
from gui.workspace.worker import Worker

Finder = Callable[[Result], Any]


def row_finder(table: Table, row: int) -> Finder:
    title = table.title
    key: Sequence[Any] = [column.values[row] for column in table.columns[: table.key_columns]]

    def find(result: Result) -> Any:
        for each in result.tables:
            if each.title == title and each.explain:
                found = row if each is table else row_of_key(each, key)
                return None if found is None else each.explain(found)
        return None

    return find


def cell_finder(matrix: Matrix, row: int, column: int) -> Finder:
    victim, interferer = matrix.row_labels[row], matrix.column_labels[column]

    def find(result: Result) -> Any:
        for each in result.views:
            if isinstance(each, Matrix) and each.explain:
                if victim not in each.row_labels or interferer not in each.column_labels:
                    return None
                cell = each.row_labels.index(victim), each.column_labels.index(interferer)
                return (
                    each.explain(*cell) if each.margins_db[cell] == each.margins_db[cell] else None
                )
        return None

    return find


class BudgetView(QWidget):
    def __init__(self, worker: Worker) -> None:
        super().__init__()
        self._worker = worker
        self.finder: Finder | None = None
        self.title, self.table = bold(plain_label()), TableView(worker)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 4, 0, 0)
        self.title.setIndent(6)
        layout.addWidget(self.title)
        layout.addWidget(self.table, 1)

    def follow(self, result: Result, finder: Finder | None = None) -> None:
        self.finder = finder or self.finder
        if find := self.finder:
            self.table.setEnabled(False)
            self._worker.submit(self, lambda _: find(result), self._show, self._failed)

    def close_budget(self) -> None:
        self.finder = None
        self._worker.cancel(self)
        self._show(None)

    def _show(self, table: Table | None) -> None:
        self.title.setText(table.title if table else "That pair is no longer among the results.")
        self.table.present(table or Table("", []))
        self.table.setEnabled(True)

    def _failed(self, error: Exception) -> None:
        self._show(Table(str(error), []))
        if not isinstance(error, InputError):
            self._worker.report(error)
