"""Conditions made in one step: from a failing row, or from the powers that were edited."""

from functools import partial

from PySide6.QtWidgets import QMenu, QWidget

from coordination.errors import InputError
from coordination.project.agreements import condition_sentence
from coordination.project.negotiation import agreement_named
from coordination.results.result import ItemRef, RowItems
from coordination.results.wording import counted
from gui import messages
from gui.workspace.document import Document

_STUDIES_WITH_MARGINS = ("carrier_pairs", "settlement", "agreements_compared")


class Offering:
    def __init__(self, parent: QWidget, document: Document) -> None:
        self._parent, self._document = parent, document
        self._filed = document.project
        """As it was opened or last saved."""
        document.opened.connect(self._mark)
        document.saved.connect(self._mark)

    def _mark(self) -> None:
        self._filed = self._document.project

    def keep_edits(self) -> None:
        from coordination.scene.offering import with_edits_as_offer

        document = self._document
        document.commit()
        try:
            project, path = with_edits_as_offer(document.project, self._filed)
        except InputError as error:
            messages.tell(self._parent, str(error))
            return
        document.apply(project, "keeping the lowered powers as an offer", select=path)
        count = counted(len(project.agreements[-1].conditions), "condition")
        document.say(
            f"“{project.in_force}” is in force, with {count}. The links are as filed again."
        )
        document.name_wanted.emit()

    def offer_acceptance(self, menu: QMenu, items: RowItems) -> None:
        study = self._document.study
        if study and study.kind in _STUDIES_WITH_MARGINS and items.victim.link and items.interferer:
            accept = partial(self._accept, items.victim, items.interferer)
            menu.addAction("A&ccept this shortfall", accept)

    def _accept(self, victim: ItemRef, interferer: ItemRef) -> None:
        from coordination.scene.offering import with_shortfall_accepted

        document = self._document
        document.commit()
        study = document.study
        try:
            project, condition = with_shortfall_accepted(
                document.project,
                victim,
                interferer,
                roaming=getattr(study, "sites", "worst") == "worst",
                among_all=not getattr(study, "neighbour", ""),
            )
        except InputError as error:
            document.say(f"Not accepted: {error}")
            return
        document.apply(project, f"accepting the shortfall of {victim.link}")
        sentence = condition_sentence(agreement_named(project, project.in_force), condition, 2)
        document.say(f"In “{project.in_force}”: {sentence}")
