"""Pins a study's result, so that later ones show their change from it. Pins are not saved."""

from weakref import WeakKeyDictionary

from coordination.project.settings import StudySettings
from coordination.studies import Result
from gui.workspace import Workspace


class Baselines:
    def __init__(self, workspace: Workspace) -> None:
        self._document, self._live = workspace.document, workspace.live
        self._pinned: dict[tuple[str, str], Result] = {}
        """By the kind and the name of the study."""
        self._studies: list[tuple[str, str]] = []
        self._plain: WeakKeyDictionary[Result, Result] = WeakKeyDictionary()
        """For a result that is shown with its changes, the same without them."""
        self._live.decorate = self._decorate
        self._document.opened.connect(self._pinned.clear)
        self._document.changed.connect(self._follow_names)

    @property
    def is_pinned(self) -> bool:
        study = self._document.study
        return study is not None and (study.kind, study.name) in self._pinned

    def pin(self) -> None:
        shown, study = self._live.result, self._document.study
        if shown is not None and study is not None:
            self._pinned[study.kind, study.name] = self._plain.get(shown, shown)
            self._document.say(f"{study.name} is pinned. Edit anything to see the change.")
            self._live.rerun()

    def unpin(self) -> None:
        study = self._document.study
        if study is not None and (key := (study.kind, study.name)) in self._pinned:
            del self._pinned[key]
            self._live.rerun()

    def _decorate(self, study: StudySettings, result: Result) -> Result:
        if (baseline := self._pinned.get((study.kind, study.name))) is None:
            return result
        from coordination.results.baseline import compared

        shown = compared(result, baseline)
        self._plain[shown] = result
        return shown

    def _follow_names(self) -> None:
        """A pin follows a rename. That of a deleted study goes, lest a new one inherit it."""
        before, now = self._studies, [(s.kind, s.name) for s in self._document.project.studies]
        self._studies = now
        for position, key in enumerate(before):
            if key not in now and (baseline := self._pinned.pop(key, None)):
                renamed = now[position] if len(now) == len(before) else None
                if renamed and renamed not in before and renamed[0] == key[0]:
                    self._pinned[renamed] = baseline
                    self._live.rerun()
