"""Keeps a copy of unsaved work, and offers it after a crash."""

import secrets
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal
from PySide6.QtWidgets import QWidget

from coordination.errors import InputError
from coordination.project import Project, load_project, save_project
from coordination.project.storage import write_atomically
from gui import messages
from gui.application import user_folder
from gui.workspace.document import Document

AUTOSAVE_MS = 3000


class Recovery(QObject):
    """Each window has NAME.offaxis, NAME.origin and NAME.lock. A free lock means that it died."""

    failed = Signal(str)

    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent)
        self._parent, self._document = parent, document
        self._folder = user_folder() / "recovery"
        self._copy = self._folder / f"{secrets.token_hex(8)}.offaxis"
        self._lock = _lock_of(self._copy)
        self._writer = ThreadPoolExecutor(1, "autosave")
        self._kept: Project | None = None
        self._timer = QTimer(self, singleShot=True, interval=AUTOSAVE_MS)
        self._timer.timeout.connect(self.autosave)
        document.history.indexChanged.connect(self._follow)
        document.history.cleanChanged.connect(self._follow)

    def _follow(self) -> None:
        if not self._document.is_modified:
            self.autosave()
        elif not self._timer.isActive():
            self._timer.start()

    def autosave(self) -> None:
        wanted = self._document.project if self._document.is_modified else None
        if wanted is not self._kept:
            self._kept = wanted
            self._writer.submit(self._keep, wanted, self._document.file)

    def _keep(self, project: Project | None, origin: Path | None) -> bool:
        if project is None:
            _remove(self._copy)
            return True
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            if not self._lock.isLocked():
                self._lock.tryLock(0)
            named = str(origin or "").encode("utf-8", "replace")
            write_atomically(self._copy.with_suffix(".origin"), named)
            save_project(project, self._copy)
        except (InputError, OSError) as error:
            self.failed.emit(f"Autosave failed. {error}")
            return False
        return True

    def close(self) -> None:
        """The user has saved the work or given it up."""
        self._document.history.indexChanged.disconnect(self._follow)
        self._document.history.cleanChanged.disconnect(self._follow)
        self._timer.stop()
        self._writer.shutdown(cancel_futures=True)
        _remove(self._copy)
        self._lock.unlock()

    def offer(self) -> None:
        for copy in sorted(self._folder.glob("*.offaxis")):
            lock = _lock_of(copy)
            if not lock.tryLock(0):
                continue
            try:
                if self._offer(copy):
                    return
            except (InputError, OSError) as error:
                messages.tell(self._parent, f"Unsaved work was found but not recovered. {error}")
                with suppress(OSError):
                    copy.replace(copy.with_suffix(".unreadable"))
            finally:
                lock.unlock()

    def _offer(self, copy: Path) -> bool:
        project, origin = load_project(copy), ""
        with suppress(OSError):
            origin = copy.with_suffix(".origin").read_text("utf-8", "replace")
        kept = datetime.fromtimestamp(copy.stat().st_mtime)
        question = (
            f"Offaxis ended with unsaved changes to “{origin or project.title}”. "
            f"A copy was kept at {kept:%Y-%m-%d %H:%M}."
        )
        answer = messages.ask(self._parent, question, ["Recover", "Discard", "Ask next time"])
        if answer == "Recover":
            self._document.reset(project, Path(origin) if origin else None)
            self._document.history.resetClean()
            self._kept = project
            # The old copy goes only once this window holds its own.
            if self._writer.submit(self._keep, project, self._document.file).result():
                _remove(copy)
        elif answer == "Discard":
            _remove(copy)
        return answer == "Recover"


def _lock_of(copy: Path) -> QLockFile:
    lock = QLockFile(str(copy.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # Only the death of its process frees it, never its age.
    return lock


def _remove(copy: Path) -> None:
    for file in copy, copy.with_suffix(".origin"):
        with suppress(OSError):
            file.unlink()
