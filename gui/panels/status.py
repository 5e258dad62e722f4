"""The foot of the window: the first warning, passing messages, and progress with Cancel."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QPushButton, QSizePolicy, QStatusBar

from coordination.results.result import Result
from gui import messages
from gui.workspace import Workspace

PATIENCE_MS = 400
_MESSAGE_MS = 8000
_CUT_SHORT = "Cancelled: this is only part of the answer."


def _hint(result: Result | None) -> str:
    tables = [table for table in result.tables if table.explain and len(table)] if result else []
    if any(table.items for table in tables):
        return "Double-click a row for its terms; right-click for remedies."
    return "Double-click a row to see its terms." * bool(tables)


def set_share(bar: QProgressBar, share_done: float) -> None:
    bar.setRange(0, 1000)
    bar.setValue(round(1000 * share_done))


class StatusBar(QStatusBar):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._live = live = workspace.live
        self.warning = messages.plain_label(wrap=False)
        self.warning.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.progress = QProgressBar(textVisible=False)
        self.progress.setMaximumSize(180, 16)
        self.cancel = QPushButton("Cancel")
        self.cancel.setMaximumHeight(20)
        self.cancel.clicked.connect(lambda: live.cancel())
        self.pending = messages.plain_label(wrap=False)
        self.addWidget(self.warning, 1)
        for widget in self.pending, self.progress, self.cancel:
            self.addPermanentWidget(widget)
        self.setMinimumHeight(26)
        self._slow = QTimer(self, singleShot=True, interval=PATIENCE_MS)
        self._slow.timeout.connect(lambda: self._show_progress(True))
        live.progressed.connect(lambda share_done: set_share(self.progress, share_done))
        live.changed.connect(self._follow_study)
        workspace.document.said.connect(lambda text: self.showMessage(text, _MESSAGE_MS))
        self._show_progress(False)

    def _show_progress(self, is_shown: bool) -> None:
        self.progress.setVisible(is_shown)
        self.cancel.setVisible(is_shown)

    def _follow_study(self) -> None:
        live = self._live
        pending = live.current.pending if live.current else ""
        self.pending.setText(pending if live.is_running else _CUT_SHORT * bool(pending))
        if not live.is_running:
            self._slow.stop()
            self._show_progress(False)
        elif live.current:
            self._show_progress(True)
        else:
            self.progress.setRange(0, 0)
            self._slow.start()
            return
        warnings = live.current.warnings if live.current else ()
        count = f"{len(warnings)} warnings. " * (len(warnings) > 1)
        self.warning.setText(f"⚠ {count}{warnings[0]}" if warnings else _hint(live.current))
        self.warning.setToolTip(messages.tooltip("\n".join(warnings)))
