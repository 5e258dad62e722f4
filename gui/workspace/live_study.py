"""Keeps the visible study's result in step with the project."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Signal

from coordination.errors import InputError
from coordination.progress import Progress
from coordination.project import Project
from coordination.project.settings import StudySettings
from coordination.studies import Result, run_study
from gui.workspace.document import Document
from gui.workspace.worker import Urgency, Worker

Decorate = Callable[[StudySettings, Result], Result]


class LiveStudy(QObject):
    changed = Signal()
    progressed = Signal(float)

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
        self._asked: tuple[Project, StudySettings | None] | None = None
        self._document.opened.connect(self._forget)
        self._document.changed.connect(self._follow)

    @property
    def result(self) -> Result | None:
        """None unless it belongs to the project as it now stands."""
        return None if self.is_running or self.problem else self.last

    def _forget(self) -> None:
        self.last = self._asked = None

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
        self.rerun()

    def rerun(self) -> None:
        project, study = self._asked = self._document.project, self._document.study
        if study is None:
            self.cancel("The project has no study. Add one from the Study menu.")
            return
        decorate = self.decorate

        def work(progress: Progress) -> Result:
            result = run_study(project, study, progress)
            return decorate(study, result) if decorate else result

        self.is_running = True
        self._worker.submit(
            self, work, self._done, self._failed, Urgency.STUDY, self.progressed.emit
        )
        self.changed.emit()

    def cancel(
        self, reason: str = "Cancelled. Study ▸ Run again, or any edit, starts it anew."
    ) -> None:
        self._worker.cancel(self)
        self.is_running, self.problem = False, reason
        self.changed.emit()

    def _done(self, result: Result) -> None:
        self.last, self.is_running, self.problem = result, False, ""
        self.changed.emit()

    def _failed(self, error: Exception) -> None:
        if isinstance(error, InputError):
            self.cancel(str(error))
        else:
            self.cancel(f"The study ended with an unexpected error ({type(error).__name__}).")
            self._worker.report(error)
