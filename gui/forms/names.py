"""The editor of a list of names, such as the beams that a condition covers."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QPoint, QStringListModel
from PySide6.QtWidgets import QListView

from coordination.project.fields import Spec
from gui.forms.editors import Editor, NameSearch
from gui.messages import hint_label

_MOST_ROWS_SHOWN = 4


class NamesEditor(Editor):
    def __init__(self, spec: Spec) -> None:
        super().__init__(spec)
        self.names: Sequence[str] = ()
        """Those on offer, which the form renews."""
        self._chosen = QStringListModel(self)
        self.list = QListView(uniformItemSizes=True)
        self.list.setModel(self._chosen)
        self.list.setAccessibleName(spec.label)
        self.list.setEditTriggers(QListView.EditTrigger.NoEditTriggers)
        self.list.setSelectionMode(QListView.SelectionMode.ExtendedSelection)
        self.list.setMinimumWidth(40)
        self._column.addWidget(self.list)
        self.add, self.remove = self._add_buttons("Add…", "Remove")
        self._all = hint_label(spec.blank, wrap=False)
        self._column.itemAt(1).layout().insertWidget(0, self._all)  # type: ignore[union-attr]
        self.setFocusProxy(self.add)
        self.add.clicked.connect(self._search)
        self.remove.clicked.connect(self._remove)

    def value(self) -> Any:
        return tuple(self._chosen.stringList())

    def show_value(self, value: Any) -> None:
        self._chosen.setStringList(list(value))
        shown = min(len(value), _MOST_ROWS_SHOWN)
        self.list.setFixedHeight(shown * max(self.list.sizeHintForRow(0), 0) + 6)
        self.list.setVisible(bool(value))
        self.remove.setVisible(bool(value))
        self._all.setVisible(not value)

    def enter(self, names: Sequence[str]) -> None:
        self.show_value(names)
        self.entered.emit()

    def _search(self) -> None:
        chosen = set(self.value())
        others = [name for name in self.names if name not in chosen]
        popup = NameSearch(self, others)
        popup.chosen.connect(lambda position: self.enter((*self.value(), others[position])))
        corner = self.mapToGlobal(QPoint(self.width() - popup.width(), self.height()))
        lowest = self.screen().availableGeometry().bottom() - popup.height()
        popup.move(max(corner.x(), 0), min(corner.y(), lowest))
        popup.show()
        popup.search.setFocus()

    def _remove(self) -> None:
        names = self.value()
        gone = {index.row() for index in self.list.selectedIndexes()} or {len(names) - 1}
        self.enter([name for number, name in enumerate(names) if number not in gone])
