"""What an import would give: its plots and tables, over its guesses and skipped items."""

import re
from collections.abc import Sequence
from html import escape

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QTabWidget, QTextBrowser

from coordination.formats.reading import Proposal
from coordination.project.fields import Model, specs_of
from coordination.results.result import Plot, Table
from gui.messages import caption
from gui.views.plot import PlotView
from gui.views.table import TableView
from gui.workspace.worker import Worker


class Preview(QSplitter):
    def __init__(self, worker: Worker) -> None:
        super().__init__(Qt.Orientation.Vertical, childrenCollapsible=False)
        self._worker = worker
        self.tabs = QTabWidget(documentMode=True)
        self.notes = QTextBrowser(openLinks=False)
        self.notes.setAccessibleName("Guesses and skipped items")
        self.views: dict[str, PlotView | TableView] = {}
        self._chosen = ""
        self.tabs.tabBarClicked.connect(self._choose)
        for widget, share in (self.tabs, 3), (self.notes, 2):
            self.addWidget(widget)
            self.setStretchFactor(self.indexOf(widget), share)
        self.setSizes([300, 220])

    def _choose(self, index: int) -> None:
        self._chosen = self.tabs.tabText(index)

    def present(self, proposal: Proposal, left_out: Sequence[str]) -> None:
        self.clear()
        contents: list[Plot | Table] = [each for each in proposal.views if isinstance(each, Plot)]
        for content in (*contents, *(table for table in proposal.tables if len(table))):
            view = TableView(self._worker) if isinstance(content, Table) else PlotView()
            self.views[content.title] = view
            self.tabs.addTab(view, caption(content.title))
            view.present(content)  # type: ignore[arg-type]
            if caption(content.title) == self._chosen:
                self.tabs.setCurrentWidget(view)
        self.tabs.setVisible(bool(self.views))
        lists = {
            "Guesses and defaults": [
                with_labels(each, proposal.options) for each in proposal.guesses
            ],
            "Skipped": [*left_out, *proposal.skipped],
        }
        self.notes.setHtml("".join(_listed(title, notes) for title, notes in lists.items()))

    def clear(self) -> None:
        while view := self.tabs.widget(0):
            self.tabs.removeTab(0)
            self._worker.cancel(view)
            view.deleteLater()
        self.views = {}


def with_labels(text: str, options: Model | None) -> str:
    """A reader names an option as the command line does; the form shows its label."""
    specs = specs_of(type(options)) if options else {}

    def labelled(found: re.Match[str]) -> str:
        return f"option “{specs[found[1]].label}”" if found[1] in specs else found[0]

    return re.sub(r"option ([a-z_0-9]+)", labelled, text)


def _listed(title: str, notes: Sequence[str]) -> str:
    if not notes:
        return f"<p><b>{title}:</b> none</p>"
    items = "".join(f"<li>{escape(note)}</li>" for note in notes)
    style = "margin-top: 2px; margin-left: 16px; -qt-list-indent: 0"
    heading = f'<p style="margin-bottom: 0"><b>{title} ({len(notes):,})</b></p>'
    return f'{heading}<ul style="{style}">{items}</ul>'
