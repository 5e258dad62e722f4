"""Add, duplicate, move and delete items of the project."""

from collections.abc import Callable
from contextlib import suppress

from PySide6.QtWidgets import QWidget

from coordination.errors import InputError
from coordination.project import Project, editing, starters
from coordination.project.references import Path
from coordination.results.result import ItemRef
from gui import messages
from gui.panels.tree import NOUNS
from gui.workspace.document import Document


class Items:
    def __init__(self, parent: QWidget, document: Document) -> None:
        self._parent, self._document = parent, document

    def can_add(self, collection: str) -> bool:
        project = self._document.project
        owners = project.agreements if collection == "conditions" else project.networks
        return collection in Project.model_fields or bool(owners)

    def go_to(self, item: ItemRef) -> None:
        """Selects the network or the link that a result names."""
        self._document.commit()
        project = self._document.project
        with suppress(ValueError):  # The commit may have renamed it.
            path: Path = ("networks", project.names_of("network").index(item.network))
            if item.link:
                path = (*path, "links", project.names_of("link", item.network).index(item.link))
            self._document.select(path)

    def add(self, collection: str) -> None:
        """A part goes to the selected network, or else to the first."""
        path: Path = (collection,)
        if collection == "conditions":
            path = ("agreements", self._agreement_in_hand(), collection)
        elif collection not in Project.model_fields:
            selected = self._document.selection
            in_network = len(selected) > 1 and selected[0] == "networks"
            path = ("networks", selected[1] if in_network else 0, collection)
        noun = NOUNS[collection]
        self._grow(
            f"adding {'an' if noun[0] in 'aeiou' else 'a'} {noun}",
            lambda project: starters.with_new_item(project, path),
        )

    def _agreement_in_hand(self) -> int:
        """The one selected, or else the one in force, or else the last."""
        project, selected = self._document.project, self._document.selection
        if len(selected) > 1 and selected[0] == "agreements":
            return int(selected[1])
        names = project.names_of("agreement")
        return names.index(project.in_force) if project.in_force else len(names) - 1

    def add_constellation(self, preset: str) -> None:
        self._grow(
            "adding a constellation",
            lambda project: starters.with_new_constellation(project, preset),
        )

    def add_study(self, kind: str) -> None:
        self._grow("adding a study", lambda project: starters.with_new_study(project, kind))

    def duplicate(self) -> None:
        self._grow(
            "duplicating", lambda project: editing.duplicated(project, self._document.selection)
        )

    def _grow(self, description: str, edit: Callable[[Project], tuple[Project, Path]]) -> None:
        self._document.commit()
        try:
            project, path = edit(self._document.project)
        except InputError as error:
            messages.tell(self._parent, str(error))
            return
        self._document.apply(project, description, select=path)
        self._document.name_wanted.emit()

    def make_first(self) -> None:
        self._document.commit()
        path = self._document.selection
        project = editing.moved_first(self._document.project, path)
        self._document.apply(project, "moving to the top", select=(*path[:-1], 0))

    def delete(self) -> None:
        self._document.commit()
        before, path = self._document.project, self._document.selection
        name = editing.value_at(before, path).name
        try:
            project = editing.removed(before, path)
        except InputError as error:
            messages.tell(self._parent, str(error))
            return
        if studies := editing.studies_using(before, path):
            question = (
                f"These studies use “{name}”, and will return to their default choice: "
                f"{', '.join(studies)}."
            )
            if messages.ask(self._parent, question, ["Delete", "Cancel"]) == "Cancel":
                return
        following = min(int(path[-1]), len(editing.value_at(project, path[:-1])) - 1)
        select = (*path[:-1], following) if following >= 0 else path[:-1]
        self._document.apply(project, f"deleting {name}", select=select)
