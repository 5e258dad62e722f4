"""Keeps the visible study's result in step with the project."""

from collections.abc import Callable, Generator

from PySide6.QtCore import QObject, Signal

from coordination.errors import InputError
from coordination.progress import Progress
from coordination.project import Project
from coordination.project.settings import StudySettings
from coordination.studies import Result, study_stages
from gui.workspace.document import Document
from gui.workspace.worker import Urgency, Worker

Decorate = Callable[[Project, StudySettings, Result, Progress], Result]


class LiveStudy(QObject):
    changed = Signal()
    progressed = Signal(float)
    switched = Signal()
    """Another study is in view, so the last result is dropped."""

    def __init__(self, document: Document, worker: Worker) -> None:
        super().__init__(document)
        self._document, self._worker = document, worker
        self.decorate: Decorate | None = None
        """Changes a result before it is shown, on the worker's thread. Set it, then `rerun`."""
        self.last: Result | None = None
        """The study's last good result, which may be out of date."""
        self.is_running = False
        self.problem = ""
        """Why there is no current result."""
        self._is_fresh = False
        self._asked: tuple[Project, StudySettings | None] | None = None
        self._document.opened.connect(self._forget)
        self._document.changed.connect(self._follow)

    @property
    def current(self) -> Result | None:
        """The answer, or its early part, if it belongs to the project as it now stands."""
        return self.last if self._is_fresh else None

    @property
    def result(self) -> Result | None:
        """The current answer, if it is whole."""
        return None if self.current is None or self.current.pending else self.current

    def _forget(self) -> None:
        self.last = self._asked = None
        self.switched.emit()

    def _follow(self) -> None:
        project, study = self._document.project, self._document.study
        if self._asked:
            before, studied = self._asked
            if before is project and studied is study:
                return
            is_renamed = (
                studied is not None
                and before is not project
                and len(before.studies) == len(project.studies)
            )
            if not (
                study
                and studied
                and study.kind == studied.kind
                and (study.name == studied.name or is_renamed)
            ):
                self.last = None
                self.switched.emit()
        self.rerun()

    def rerun(self) -> None:
        project, study = self._asked = self._document.project, self._document.study
        if study is None:
            self._stop("The project has no study. Add one from the Study menu.")
            return
        decorate = self.decorate

        def work(progress: Progress) -> Generator[Result, None, Result]:
            for result in study_stages(project, study, progress):
                if result.pending:
                    yield result
            return decorate(project, study, result, progress) if decorate else result

        self.is_running, self._is_fresh = True, False
        self._worker.submit(
            self, work, self._done, self._failed, Urgency.STUDY, self.progressed.emit, self._show
        )
        self.changed.emit()

    def cancel(self) -> None:
        """An early part of the answer stays in view."""
        if self.current is None or not self.current.pending:
            self._stop("Cancelled. Study ▸ Run again, or any edit, starts it anew.")
        else:
            self._worker.cancel(self)
            self._done(self.current)

    def _stop(self, reason: str) -> None:
        self._worker.cancel(self)
        self.is_running, self._is_fresh, self.problem = False, False, reason
        self.changed.emit()

    def _show(self, result: Result) -> None:
        self.last, self._is_fresh, self.problem = result, True, ""
        self.changed.emit()

    def _done(self, result: Result) -> None:
        self.is_running = False
        self._show(result)

    def _failed(self, error: Exception) -> None:
        if isinstance(error, InputError):
            self._stop(str(error))
        else:
            self._stop(f"The study ended with an unexpected error ({type(error).__name__}).")
            self._worker.report(error)
