"""Add, duplicate, rename and delete, in the Edit menu and on the tree."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QPoint, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu

from coordination.errors import InputError
from coordination.project import Project, editing, starters
from coordination.project.references import Path
from coordination.project.settings import settings_types
from gui import messages

if TYPE_CHECKING:
    from gui.window import MainWindow

NOUNS = {
    "networks": "network",
    "links": "link",
    "stations": "station",
    "beams": "beam",
    "areas": "service area",
    "station_patterns": "station pattern",
    "beam_patterns": "beam pattern",
}
_SHORTCUTS = {"networks": "Ctrl+Shift+N", "links": "Ctrl+L"}


class ItemActions(QObject):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._window, self._document = window, window.document
        self.add_menu = QMenu("&Add", window)
        self.adders = {
            collection: self._action(
                noun.capitalize(), partial(self.add, collection), _SHORTCUTS.get(collection, "")
            )
            for collection, noun in NOUNS.items()
        }
        self.add_menu.addActions(list(self.adders.values()))
        self.study_menu = QMenu("Add a &study", window)
        self.study_menu.aboutToShow.connect(self._fill_study_menu)
        self.duplicate = self._action("D&uplicate", self._duplicate, "Ctrl+D")
        self.rename = self._action("Re&name", window.inspector.edit_name, "F2")
        self.make_first = self._action("Move to the &top", self._make_first)
        self.delete = self._action("&Delete", self._delete, "Del")
        self.delete.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self.on_item = [self.duplicate, self.rename, self.make_first, self.delete]
        window.tree.addAction(self.delete)
        window.tree.customContextMenuRequested.connect(self._show_menu)
        self._document.changed.connect(self._follow)

    def _action(self, text: str, slot: Callable[[], None], shortcut: str = "") -> QAction:
        action = QAction(text, self)
        action.setShortcut(QKeySequence(shortcut))
        action.triggered.connect(lambda: slot())
        return action

    def _follow(self) -> None:
        path = self._document.selection
        for action in self.on_item:
            action.setEnabled(bool(path) and isinstance(path[-1], int))
        for collection, action in self.adders.items():
            action.setEnabled(
                collection in Project.model_fields or bool(self._document.project.networks)
            )

    def _fill_study_menu(self) -> None:
        if self.study_menu.isEmpty():
            for kind in settings_types():
                self.study_menu.addAction(kind.title, partial(self.add_study, kind().kind))

    def _show_menu(self, position: QPoint) -> None:
        menu = QMenu(self._window)
        menu.addMenu(self.add_menu)
        menu.addMenu(self.study_menu)
        menu.addSeparator()
        menu.addActions(self.on_item)
        menu.exec(self._window.tree.viewport().mapToGlobal(position))
        menu.deleteLater()

    def add(self, collection: str) -> None:
        """A part goes to the selected network, or else to the first."""
        path: Path = (collection,)
        if collection not in Project.model_fields:
            selected = self._document.selection
            in_network = len(selected) > 1 and selected[0] == "networks"
            path = ("networks", selected[1] if in_network else 0, collection)
        self._grow(
            f"adding a {NOUNS[collection]}", lambda project: starters.with_new_item(project, path)
        )

    def add_study(self, kind: str) -> None:
        self._grow("adding a study", lambda project: starters.with_new_study(project, kind))

    def _duplicate(self) -> None:
        self._grow(
            "duplicating", lambda project: editing.duplicated(project, self._document.selection)
        )

    def _grow(self, description: str, edit: Callable[[Project], tuple[Project, Path]]) -> None:
        self._window.inspector.commit()
        try:
            project, path = edit(self._document.project)
        except InputError as error:
            messages.tell(self._window, str(error))
            return
        self._document.apply(project, description, select=path)
        self._window.inspector.edit_name()

    def _make_first(self) -> None:
        self._window.inspector.commit()
        path = self._document.selection
        project = editing.moved_first(self._document.project, path)
        self._document.apply(project, "moving to the top", select=(*path[:-1], 0))

    def _delete(self) -> None:
        self._window.inspector.commit()
        before, path = self._document.project, self._document.selection
        name = editing.value_at(before, path).name
        try:
            project = editing.removed(before, path)
        except InputError as error:
            messages.tell(self._window, str(error))
            return
        if studies := editing.studies_using(before, path):
            question = (
                f"These studies use “{name}”, and will return to their default choice: "
                f"{', '.join(studies)}."
            )
            if messages.ask(self._window, question, ["Delete", "Cancel"]) == "Cancel":
                return
        following = min(int(path[-1]), len(editing.value_at(project, path[:-1])) - 1)
        select = (*path[:-1], following) if following >= 0 else path[:-1]
        self._document.apply(project, f"deleting {name}", select=select)
