"""The open project, its undo history, and what is selected in it."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path as FilePath
from typing import Any, NamedTuple

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from coordination.errors import InputError
from coordination.project import Project
from coordination.project.editing import edited, label_at, value_at
from coordination.project.references import Path
from coordination.project.settings import StudySettings

UNDO_STEPS = 500


class _State(NamedTuple):
    project: Project
    selection: Path


class Document(QObject):
    """Every edit goes through `apply`."""

    changed = Signal()
    """The project, the selection or the visible study is another."""
    opened = Signal()
    saved = Signal()
    committing = Signal()
    """Whoever holds text that is still being typed enters it now."""
    name_wanted = Signal()
    """The user is to name the selected item."""
    said = Signal(str)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.project = Project()
        self.selection: Path = ()
        self.file: FilePath | None = None
        self.study_index = 0
        self.history = QUndoStack(self)
        self.history.setUndoLimit(UNDO_STEPS)

    @property
    def study(self) -> StudySettings | None:
        return self.project.studies[self.study_index] if self.project.studies else None

    @property
    def is_modified(self) -> bool:
        return not self.history.isClean()

    def reset(self, project: Project, file: FilePath | None = None) -> None:
        self.project, self.file, self.selection, self.study_index = project, file, (), 0
        for step in map(self.history.command, range(self.history.count())):
            if isinstance(step, _Edit):
                step.let_go()
        self.history.clear()
        self.opened.emit()
        self.changed.emit()

    def mark_saved(self, file: FilePath) -> None:
        self.file = file
        self.history.setClean()
        self.saved.emit()

    def commit(self) -> None:
        """Enters a name or a cell that is still being typed. Call it before reading the project."""
        self.committing.emit()

    def say(self, text: str) -> None:
        """A passing message in the status bar."""
        self.said.emit(text)

    def select(self, path: Path) -> None:
        self._enter(_State(self.project, path), show_study=True)

    def show_study(self, index: int) -> None:
        """The form of a network's part stays, so that it can be edited against any study."""
        self.study_index = index
        if self.selection[:1] == ("studies",):
            self.selection = ("studies", index)
        self.changed.emit()

    def apply(
        self, project: Project, description: str, select: Path | None = None, run: object = None
    ) -> None:
        """One undo step. Consecutive edits with the same `run`, such as a drag, make one."""
        if project != self.project:
            before = _State(self.project, self.selection)
            after = _State(project, self.selection if select is None else select)
            self.history.push(_Edit(self, description, before, after, run))

    def edit(self, path: Path, value: Any, run: object = None) -> None:
        """Sets one field, or raises InputError with the reason."""
        project = edited(self.project, path[:-1], **{str(path[-1]): value})
        self.apply(project, f"change of {label_at(self.project, path)}", run=run)

    def try_edit(
        self,
        edit: Callable[[], Project],
        description: str,
        select: Path | None = None,
        run: object = None,
    ) -> None:
        """Applies an edit that has no field to show a refusal at; the status bar shows it."""
        try:
            project = edit()
        except InputError as error:
            self.say(f"Not applied: {error}")
        else:
            self.apply(project, description, select, run)

    def _enter(self, state: _State, *, show_study: bool) -> None:
        watched, names = self.study, [study.name for study in state.project.studies]
        self.project, self.selection = state.project, _nearest(state.project, state.selection)
        if show_study and len(self.selection) == 2 and self.selection[0] == "studies":
            self.study_index = int(self.selection[1])
        elif watched and watched.name in names:
            self.study_index = names.index(watched.name)
        self.study_index = max(min(self.study_index, len(names) - 1), 0)
        self.changed.emit()


def _nearest(project: Project, path: Path) -> Path:
    for end in range(len(path), 0, -1):
        with suppress(IndexError):
            value_at(project, path[:end])
            return path[:end]
    return ()


class _Edit(QUndoCommand):
    def __init__(
        self, document: Document, description: str, before: _State, after: _State, run: object
    ) -> None:
        # In a menu, a single ampersand would mark a shortcut.
        super().__init__(description[:80].replace("&", "&&"))
        self._document, self._before, self._after, self._run = document, before, after, run

    def redo(self) -> None:
        self._document._enter(self._after, show_study=True)

    def undo(self) -> None:
        self._document._enter(self._before, show_study=True)

    def id(self) -> int:
        return -1 if self._run is None else 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if not isinstance(other, _Edit) or other._run is not self._run:
            return False
        self._after = other._after
        other.let_go()
        if self._after.project == self._before.project:
            self.setObsolete(True)
            self.let_go()
        return True

    def let_go(self) -> None:
        """PySide may keep the Python half of a command that Qt drops; it must not hold projects."""
        del self._before, self._after
