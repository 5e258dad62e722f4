"""Pins a study's result, so that later ones show their change from it. Pins are saved."""

from weakref import WeakKeyDictionary

from coordination.progress import Progress
from coordination.project import Project
from coordination.project.settings import StudySettings
from coordination.studies import Result
from coordination.studies.baseline import baseline_of, pinned, unpinned, with_baseline
from gui.workspace import Workspace


class Baselines:
    def __init__(self, workspace: Workspace) -> None:
        self._document, self._live = workspace.document, workspace.live
        self._plain: WeakKeyDictionary[Result, Result] = WeakKeyDictionary()
        """For a result that is shown with its changes, the same without them."""
        self._live.decorate = self._decorate

    @property
    def is_pinned(self) -> bool:
        study = self._document.study
        return study is not None and baseline_of(self._document.project, study.name) is not None

    def pin(self) -> None:
        document = self._document
        document.commit()
        shown, study = self._live.result, document.study
        if study is not None:
            plain = shown and self._plain.get(shown, shown)
            document.apply(pinned(document.project, study.name, plain), f"pinning {study.name}")
            document.say(f"{study.name} is pinned. Edit anything to see the change.")

    def unpin(self) -> None:
        document = self._document
        document.commit()
        if study := document.study:
            document.apply(unpinned(document.project, study.name), f"unpinning {study.name}")

    def _decorate(
        self, project: Project, study: StudySettings, result: Result, progress: Progress
    ) -> Result:
        if (shown := with_baseline(project, study, result, progress)) is not result:
            self._plain[shown] = result
        return shown
