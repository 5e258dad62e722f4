"""The preview of an import. Each file builds on the one before; all go in as one step."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QHBoxLayout,
    QProgressBar,
    QPushButton,
    QSplitter,
    QTabBar,
    QVBoxLayout,
    QWidget,
)

from coordination.formats.importing import propose, with_option
from coordination.formats.reading import Proposal
from coordination.formats.source import Source
from coordination.progress import Progress, part_of
from coordination.project import Project
from gui import theme
from gui.actions.importing.options import OptionsPane
from gui.actions.importing.preview import Preview, with_labels
from gui.messages import bold, caption, plain_label, set_ink
from gui.workspace import Workspace
from gui.workspace.worker import Urgency


class ImportDialog(QDialog):
    def __init__(
        self,
        parent: QWidget,
        workspace: Workspace,
        may_discard: Callable[[], bool],
        sources: list[Source],
        left_out: list[str],
    ) -> None:
        super().__init__(parent)
        self._document, self._worker = workspace.document, workspace.worker
        self._may_discard, self.sources, self._left_out = may_discard, sources, left_out
        self.start = self._document.project
        self.proposals: list[Proposal] = []
        """Of the first files, as far as they are up to date."""
        self._given: list[dict[str, Any]] = [{} for _ in sources]
        self.setWindowTitle("Import")
        self._build()
        self._lay_out()
        self._read_from(0)

    def _build(self) -> None:
        self.files = QTabBar(expanding=False, tabsClosable=len(self.sources) > 1)
        self.files.setElideMode(Qt.TextElideMode.ElideMiddle)
        for source in self.sources:
            self.files.addTab(caption(source.name))
        self.summary, self.problem = bold(plain_label(), 1.1), plain_label(selectable=True)
        set_ink(self.problem, theme.fault_ink())
        self.options, self.preview = OptionsPane(), Preview(self._worker)
        self.target = QComboBox()
        self.target.addItems(["Add to this project", "Start a new project"])
        self.target.setAccessibleName("Where to import")
        self.progress = QProgressBar(textVisible=False)
        # Enter finishes a field, and must not also import.
        self.stop_button, self.import_button, self.cancel_button = (
            QPushButton(text, autoDefault=False) for text in ("&Stop", "&Import", "Cancel")
        )
        self.files.currentChanged.connect(lambda: self._show(afresh=True))
        self.files.tabCloseRequested.connect(self._leave_out)
        self.options.edited.connect(self._set_option)
        self.target.currentIndexChanged.connect(self._choose_target)
        self.stop_button.clicked.connect(self._stop_or_resume)
        self.import_button.clicked.connect(self.accept)
        self.cancel_button.clicked.connect(self.reject)

    def _lay_out(self) -> None:
        em = self.fontMetrics().horizontalAdvance("m")
        self.resize((self.screen().availableSize() * 0.92).boundedTo(QSize(1250, 800)))
        self.options.setMinimumWidth(27 * em)
        middle = QSplitter(childrenCollapsible=False)
        middle.addWidget(self.preview)
        middle.addWidget(self.options)
        middle.setStretchFactor(0, 1)
        middle.setSizes([self.width() - 32 * em, 32 * em])
        buttons = QHBoxLayout()
        buttons.addWidget(self.target)
        buttons.addWidget(self.progress, 2)
        buttons.addWidget(self.stop_button)
        buttons.addStretch(1)
        buttons.addWidget(self.import_button)
        buttons.addWidget(self.cancel_button)
        column = QVBoxLayout(self)
        for widget in self.files, self.summary, self.problem:
            column.addWidget(widget)
        column.addWidget(middle, 1)
        column.addLayout(buttons)

    @property
    def is_ready(self) -> bool:
        is_read = len(self.proposals) == len(self.sources)
        return is_read and not any(each.problem for each in self.proposals)

    def _set_option(self, name: str, value: Any) -> None:
        index = self.files.currentIndex()
        self._given[index] = with_option(self._given[index], name, value)
        self._read_from(index)

    def _choose_target(self, is_new: int) -> None:
        self.start = Project() if is_new else self._document.project
        self._read_from(0)

    def _leave_out(self, index: int) -> None:
        del self.sources[index], self._given[index], self.proposals[index:]
        self.files.removeTab(index)
        self.files.setTabsClosable(len(self.sources) > 1)
        self._read_from(index)

    def _read_from(self, index: int) -> None:
        del self.proposals[index:]
        done = len(self.proposals)
        project = self.proposals[-1].project if done else self.start
        work = partial(_proposals, self.sources[done:], self._given[done:], project)
        self._show_reading(True)
        self._worker.submit(self, work, self._arrived, self._failed, Urgency.TASK, self._progressed)

    def _show_reading(self, is_reading: bool) -> None:
        is_behind = len(self.proposals) < len(self.sources)
        self.progress.setRange(0, 0)
        self.progress.setVisible(is_reading)
        self.stop_button.setText("&Stop" if is_reading else "&Read again")
        self.stop_button.setVisible(is_reading or is_behind)
        self.import_button.setEnabled(self.is_ready and not is_reading)
        self.preview.setEnabled(not is_behind)
        if is_behind:
            self.summary.setText("Reading…" if is_reading else "Stopped.")

    def _progressed(self, share_done: float) -> None:
        self.progress.setRange(0, 1000)
        self.progress.setValue(round(1000 * share_done))

    def _stop_or_resume(self) -> None:
        if self.progress.isHidden():
            self._read_from(len(self.proposals))
        else:
            self._worker.cancel(self)
            self._show_reading(False)

    def _arrived(self, proposals: list[Proposal]) -> None:
        self.proposals += proposals
        for index, (source, proposal) in enumerate(zip(self.sources, self.proposals, strict=True)):
            self.files.setTabText(
                index, f"{'✗' if proposal.problem else '✓'} {caption(source.name)}"
            )
        self._show_reading(False)
        self._show()

    def _failed(self, error: Exception) -> None:
        self._show_reading(False)
        self._worker.report(error)

    def _show(self, *, afresh: bool = False) -> None:
        index = self.files.currentIndex()
        if index >= len(self.proposals):
            self.options.present(None)
            return
        proposal = self.proposals[index]
        stuck = [s.name for s, p in zip(self.sources, self.proposals, strict=False) if p.problem]
        text = proposal.problem.rstrip(".") or (stuck and f"see the tab of {stuck[0]}") or ""
        skipped = (proposal.skipped or self._left_out) and not proposal.problem
        self.summary.setText(proposal.summary + " Some of the file is skipped." * bool(skipped))
        text = with_labels(text, proposal.options)
        self.problem.setText(f"✗ {text[:1].upper()}{text[1:]}.")
        self.problem.setVisible(bool(text))
        self.preview.present(proposal, self._left_out)
        # Options that are refused together give none back; the form stays, to be put right.
        if proposal.options is not None or afresh:
            self.options.present(proposal.options, afresh=afresh)

    def accept(self) -> None:
        self.options.commit()
        is_refused = any(field.is_pending for field in self.options.fields.values())
        replaces = self.start is not self._document.project
        if self.is_ready and not is_refused and (not replaces or self._may_discard()):
            super().accept()

    def done(self, result: int) -> None:
        self.options.blockSignals(True)
        self._worker.cancel(self)
        self.preview.clear()
        super().done(result)


def _proposals(
    sources: list[Source], given: list[dict[str, Any]], project: Project, progress: Progress
) -> list[Proposal]:
    proposals = []
    for done, (source, options) in enumerate(zip(sources, given, strict=True)):
        part = part_of(progress, done / len(sources), (done + 1) / len(sources))
        proposals.append(propose(source, project, options, part, previewing=True))
        project = proposals[-1].project
    return proposals
