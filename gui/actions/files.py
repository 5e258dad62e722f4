"""New, open, save and recent files."""

import hashlib
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QMenu, QWidget

from coordination.errors import InputError
from coordination.progress import Cancelled
from coordination.project import example_names, load_example, save_project
from coordination.project.starters import new_project
from coordination.project.storage import open_project
from gui import messages
from gui.application import preferences
from gui.panels.tasks import run_task
from gui.workspace import Workspace

SUFFIX = ".offaxis"
_FILTER = f"Offaxis projects (*{SUFFIX})"
_MOST_RECENT = 10
_QUICK_TO_OPEN_BYTES = 2**20


class Files:
    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        self._parent, self._document, self._worker = parent, workspace.document, workspace.worker
        self._on_disk: tuple[Path, bytes] | None = None
        """The file as it was last read or written, by its digest."""

    def open_at_start(self, given: str | None) -> None:
        """The file given, or else the last one used, or else the first example."""
        last = [file for file in self.recent()[:1] if file.is_file()]
        if not any(self.open(file) for file in ([Path(given)] if given else last)):
            self._document.reset(load_example())

    def new(self) -> None:
        if self.may_discard():
            self._document.reset(new_project())
            self._document.select(("networks",))

    def open_example(self, name: str) -> None:
        if self.may_discard():
            self._document.reset(load_example(name))

    def choose_and_open(self) -> None:
        chosen, _ = QFileDialog.getOpenFileName(
            self._parent, "Open", str(self.folder()), f"{_FILTER};;All files (*)"
        )
        if chosen:
            self.open(Path(chosen))

    def open(self, file: Path) -> bool:
        if not self.may_discard():
            return False
        file = file.absolute()
        try:
            if _size(file) > _QUICK_TO_OPEN_BYTES:
                project, notice = run_task(
                    self._parent, self._worker, f"Opening {file.name}", lambda _: open_project(file)
                )
            else:
                project, notice = open_project(file)
        except InputError as error:
            messages.tell(self._parent, str(error))
            return False
        except Cancelled:
            return False
        self._document.reset(project, file)
        self._remember(file)
        if notice:
            messages.tell(self._parent, notice)
        return True

    def save(self) -> bool:
        self._document.commit()
        file = self._document.file
        if file is None:
            return self.save_as()
        if (digest := _digest(file)) and (file, digest) != self._on_disk:
            question = f"{file} may have been changed by someone else since it was opened here."
            answer = messages.ask(self._parent, question, ["Save as…", "Replace it", "Cancel"])
            if answer != "Replace it":
                return answer == "Save as…" and self.save_as()
        return self.save_to(file)

    def save_as(self) -> bool:
        self._document.commit()
        file = self.choose_file_to_write("Save as", SUFFIX, _FILTER, self._document.file)
        return file is not None and self.save_to(file)

    def save_to(self, file: Path) -> bool:
        try:
            save_project(self._document.project, file)
        except InputError as error:
            advice = "Your edits are still in the window; Save as can put them elsewhere."
            messages.tell(self._parent, f"{error} {advice}")
            return False
        self._document.mark_saved(file)
        self._remember(file)
        self._document.say(f"Saved {file}")
        return True

    def choose_file_to_write(
        self, title: str, suffix: str, name_filter: str, suggested: Path | None = None
    ) -> Path | None:
        """Adds the suffix if the user leaves it out, and asks before that replaces a file."""
        stem = "".join(c for c in self._document.project.title if c.isalnum() or c in " -_°")
        start = suggested or self.folder() / f"{stem.strip() or 'Untitled'}{suffix}"
        chosen, _ = QFileDialog.getSaveFileName(self._parent, title, str(start), name_filter)
        if not chosen or chosen.lower().endswith(suffix):
            return Path(chosen) if chosen else None
        file = Path(chosen + suffix)
        question = f"{file} is there already."
        if (
            _size(file)
            and messages.ask(self._parent, question, ["Replace it", "Cancel"]) == "Cancel"
        ):
            return None
        return file

    def may_discard(self) -> bool:
        self._document.commit()
        if not self._document.is_modified:
            return True
        question = f"“{self._document.project.title}” has changes that are not saved."
        answer = messages.ask(self._parent, question, ["Save", "Discard", "Cancel"])
        return self.save() if answer == "Save" else answer == "Discard"

    def folder(self) -> Path:
        """Where a file dialog starts."""
        known = [self._document.file, *self.recent()]
        return next((file.parent for file in known if file), Path.home())

    def recent(self) -> list[Path]:
        return [Path(line) for line in str(preferences().value("recent", "")).splitlines()]

    def fill_recent_menu(self, menu: QMenu) -> None:
        menu.clear()
        for file in self.recent():
            menu.addAction(messages.caption(str(file)), partial(self.open, file))
        if menu.isEmpty():
            menu.addAction("None yet").setEnabled(False)

    def fill_example_menu(self, menu: QMenu) -> None:
        menu.clear()
        for name in example_names():
            menu.addAction(name, partial(self.open_example, name))

    def _remember(self, file: Path) -> None:
        self._on_disk = file, _digest(file)
        files = list(dict.fromkeys([file, *self.recent()]))[:_MOST_RECENT]
        preferences().setValue("recent", "\n".join(map(str, files)))


def _size(file: Path) -> int:
    try:
        return file.stat().st_size
    except OSError:
        return 0


def _digest(file: Path) -> bytes:
    """Empty if the file cannot be read."""
    try:
        with file.open("rb") as opened:
            return hashlib.file_digest(opened, "sha256").digest()
    except OSError:
        return b""
