"""The main window: tree, results and form, side by side."""

import importlib
from collections.abc import Callable
from typing import Any, TypeVar

from PySide6.QtCore import QByteArray, QEventLoop, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QPaintEvent
from PySide6.QtWidgets import (
    QApplication,
    QMainWindow,
    QProgressBar,
    QProgressDialog,
    QPushButton,
    QSizePolicy,
    QSplitter,
)

from coordination.errors import InputError
from coordination.progress import Cancelled, Progress
from coordination.project import Project
from coordination.project.references import Path
from gui import messages, theme
from gui.application import preferences
from gui.document import Document
from gui.failures import Failures
from gui.files import Files
from gui.inspector import Inspector
from gui.item_actions import ItemActions
from gui.live_study import LiveStudy
from gui.menus import Menus
from gui.recovery import Recovery
from gui.results import ResultsPane
from gui.tree import ProjectTree
from gui.worker import Urgency, Worker

_Value = TypeVar("_Value")

FEATURES = ("importing", "exporting", "contour_export", "negotiating", "linked_outage", "baseline")
"""Modules of `gui` whose `install(window)` adds to the menus."""

_PATIENCE_MS = 400
_MESSAGE_MS = 8000


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        if (appearance := str(preferences().value("appearance", "system"))) != "system":
            theme.set_appearance(appearance)
        self.worker, self.failures = Worker(self), Failures(self)
        self.document = Document(self)
        self.live = LiveStudy(self)
        self.tree = ProjectTree(self.document)
        self.results = ResultsPane(self)
        self.inspector = Inspector(self)
        self.items, self.files = ItemActions(self), Files(self)
        self.recovery = Recovery(self, self.document)
        self.menus = Menus(self)
        self._is_closed = False
        self._lay_out()
        self._fill_status_bar()
        self.document.changed.connect(self.update_title)
        self.document.history.cleanChanged.connect(self.update_title)
        self.recovery.failed.connect(self.say)
        self.features = {
            name: importlib.import_module(f"gui.{name}").install(self) for name in FEATURES
        }

    def _lay_out(self) -> None:
        self.splitter = QSplitter(childrenCollapsible=False)
        for position, panel in enumerate((self.tree, self.results, self.inspector)):
            self.splitter.addWidget(panel)
            self.splitter.setStretchFactor(position, int(panel is self.results))
        self.setCentralWidget(self.splitter)
        self.resize(self.screen().availableSize().boundedTo(QSize(1500, 900)))
        em = self.fontMetrics().horizontalAdvance("m")
        self.results.setMinimumWidth(30 * em)
        self.splitter.setSizes([18 * em, self.width() - 47 * em, 29 * em])
        kept = preferences()
        for key, restore in (
            ("geometry", self.restoreGeometry),
            ("panels", self.splitter.restoreState),
        ):
            if isinstance(state := kept.value(key), QByteArray):
                restore(state)

    def _fill_status_bar(self) -> None:
        self.warning = messages.plain_label(wrap=False)
        self.warning.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.progress = QProgressBar(textVisible=False)
        self.progress.setMaximumSize(180, 16)
        self.cancel = QPushButton("Cancel")
        self.cancel.setMaximumHeight(20)
        self.cancel.clicked.connect(lambda: self.live.cancel())
        self.statusBar().addWidget(self.warning, 1)
        for widget in self.progress, self.cancel:
            self.statusBar().addPermanentWidget(widget)
        self.statusBar().setMinimumHeight(26)
        self._slow = QTimer(self, singleShot=True, interval=_PATIENCE_MS)
        self._slow.timeout.connect(lambda: self._show_progress(True))
        self.live.progressed.connect(lambda share_done: _set_share(self.progress, share_done))
        self.live.changed.connect(self._follow_study)
        self._show_progress(False)

    def _show_progress(self, is_shown: bool) -> None:
        self.progress.setVisible(is_shown)
        self.cancel.setVisible(is_shown)

    def _follow_study(self) -> None:
        if self.live.is_running:
            self.progress.setRange(0, 0)
            self._slow.start()
            return
        self._slow.stop()
        self._show_progress(False)
        warnings = self.live.result.warnings if self.live.result else ()
        count = f"{len(warnings)} warnings. " * (len(warnings) > 1)
        self.warning.setText(f"⚠ {count}{warnings[0]}" if warnings else "")
        self.warning.setToolTip(messages.tooltip("\n".join(warnings)))

    def say(self, text: str) -> None:
        """A passing message in the status bar."""
        self.statusBar().showMessage(text, _MESSAGE_MS)

    def update_title(self) -> None:
        document = self.document
        name = document.file.name if document.file else document.project.title
        self.setWindowTitle(f"{name.replace('[*]', '[*][*]')}[*] – Offaxis")
        self.setWindowModified(document.is_modified)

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
            self.document.apply(project, description, select, run)

    def run_task(self, title: str, work: Callable[[Progress], _Value]) -> _Value:
        """Runs work on the worker's thread and waits for it, with progress and Cancel.

        It raises what the work raises, or Cancelled.
        """
        outcome: dict[str, Any] = {}
        loop = QEventLoop()

        def end(key: str, value: Any) -> None:
            outcome.setdefault(key, value)
            loop.quit()

        dialog = QProgressDialog("", "Cancel", 0, 0, QApplication.activeModalWidget() or self)
        dialog.reset()  # Stops the dialog from showing itself.
        dialog.setLabel(messages.plain_label(f"{title}…"))
        dialog.setBar(bar := QProgressBar(maximum=0))
        dialog.setWindowTitle("Offaxis")
        dialog.setWindowModality(Qt.WindowModality.ApplicationModal)
        dialog.canceled.connect(lambda: end("error", Cancelled()))
        self.worker.submit(
            loop,
            work,
            lambda value: end("value", value),
            lambda error: end("error", error),
            Urgency.TASK,
            lambda share_done: _set_share(bar, share_done),
        )
        patience = QTimer(dialog, singleShot=True, interval=_PATIENCE_MS)
        patience.timeout.connect(loop.quit)
        patience.start()
        loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
        patience.stop()
        if not outcome:
            dialog.show()
            loop.exec()
        self.worker.cancel(loop)
        dialog.hide()
        dialog.deleteLater()
        if "value" in outcome:
            value: _Value = outcome["value"]
            return value
        raise outcome.get("error", Cancelled())

    def paintEvent(self, event: QPaintEvent) -> None:
        QTimer.singleShot(0, self.worker, self.worker.start)

    def closeEvent(self, event: QCloseEvent) -> None:
        if self._is_closed:
            return
        if not self.files.may_discard():
            event.ignore()
            return
        self._is_closed = True
        kept = preferences()
        kept.setValue("geometry", self.saveGeometry())
        kept.setValue("panels", self.splitter.saveState())
        self.document.history.cleanChanged.disconnect(self.update_title)
        self.recovery.close()
        self.worker.stop()


def _set_share(bar: QProgressBar, share_done: float) -> None:
    bar.setRange(0, 1000)
    bar.setValue(round(1000 * share_done))
