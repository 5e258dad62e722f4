"""The main window: tree, results and form, side by side. Only the launcher imports it."""

from PySide6.QtCore import QByteArray, QMargins, QPoint, QRect, QSize, QTimer
from PySide6.QtGui import QCloseEvent, QPaintEvent
from PySide6.QtWidgets import QMainWindow, QSplitter

from gui import theme
from gui.actions.menus import Menus
from gui.actions.recovery import Recovery
from gui.application import preferences
from gui.panels.failures import Failures
from gui.panels.inspector import Inspector
from gui.panels.results import ResultsPane
from gui.panels.status import StatusBar
from gui.panels.tree import TreePanel
from gui.workspace import Workspace

_FRAME = QMargins(8, 40, 8, 8)


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        if (appearance := str(preferences().value("appearance", "system"))) != "system":
            theme.set_appearance(appearance)
        workspace = Workspace(self)
        self.document, self.worker, self.live = workspace.document, workspace.worker, workspace.live
        self.failures = Failures(self)
        self.tree_panel = TreePanel(workspace)
        self.tree = self.tree_panel.tree
        self.results, self.inspector = ResultsPane(workspace), Inspector(workspace)
        self.status = StatusBar(workspace)
        self.recovery = Recovery(self, self.document)
        self.menus = Menus(
            self, self.menuBar(), workspace, self.tree_panel, self.results, self.inspector
        )
        self.files = self.menus.files
        self._is_closed = False
        self._lay_out()
        self.tree.setFocus()
        self.menus.importing.take_drops_on(self)
        self.worker.faulted.connect(lambda error: self.failures.report(error))
        self.document.changed.connect(self._update_title)
        self.document.saved.connect(self._update_title)
        self.document.history.cleanChanged.connect(self._update_title)
        self.recovery.failed.connect(self.document.say)

    def _lay_out(self) -> None:
        self.splitter = QSplitter(childrenCollapsible=False)
        for position, panel in enumerate((self.tree_panel, self.results, self.inspector)):
            self.splitter.addWidget(panel)
            self.splitter.setStretchFactor(position, int(panel is self.results))
        self.setCentralWidget(self.splitter)
        self.setStatusBar(self.status)
        # The title bar and the borders come on top, and their size is not known yet.
        room = self.screen().availableGeometry().marginsRemoved(_FRAME)
        first = QRect(QPoint(), room.size().boundedTo(QSize(1500, 900)))
        first.moveCenter(room.center())
        self.setGeometry(first)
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

    def _update_title(self) -> None:
        document = self.document
        name = document.file.name if document.file else document.project.title
        self.setWindowTitle(f"{name.replace('[*]', '[*][*]')}[*] – Offaxis")
        self.setWindowModified(document.is_modified)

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
        self.document.history.cleanChanged.disconnect(self._update_title)
        self.recovery.close()
        self.worker.stop()
