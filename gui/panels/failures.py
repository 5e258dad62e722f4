"""An error that nobody foresaw goes to the log and to a dialog; the application lives on."""

import logging
import platform
import sys
import traceback
import warnings
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from types import TracebackType

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import (
    QApplication,
    QDialog,
    QDialogButtonBox,
    QPlainTextEdit,
    QVBoxLayout,
    QWidget,
)

from coordination import __version__
from gui.application import user_folder
from gui.messages import plain_label

_LOG_BYTES = 2**20


class Failures(QObject):
    _raised = Signal(str)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._parent = parent
        self.log_file = user_folder() / "offaxis.log"
        self.dialog: _FailureDialog | None = None
        self._raised.connect(self._show, Qt.ConnectionType.QueuedConnection)

    def catch_unhandled(self) -> None:
        """PySide passes an error in a slot to this hook."""

        def hook(
            kind: type[BaseException], error: BaseException, trace: TracebackType | None
        ) -> None:
            self.report(error.with_traceback(trace))

        sys.excepthook = hook
        # pyqtgraph turns an error in painting into this warning, and leaves the curve out.
        warnings.filterwarnings("error", "Ignored exception", RuntimeWarning)

    def report(self, error: BaseException) -> None:
        details = (
            f"Offaxis {__version__}, Python {platform.python_version()}, {platform.platform()}\n"
            + "".join(traceback.format_exception(error))
        )
        with suppress(OSError):
            self.log_file.parent.mkdir(parents=True, exist_ok=True)
            log = RotatingFileHandler(self.log_file, "a", _LOG_BYTES, 1, "utf-8")
            log.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
            log.handle(logging.makeLogRecord({"msg": details}))
            log.close()
        self._raised.emit(details)

    def _show(self, details: str) -> None:
        # One dialog, not modal: an error while painting would otherwise open them without end.
        self.dialog = self.dialog or _FailureDialog(self._parent, str(self.log_file))
        if not self.dialog.isVisible():
            self.dialog.details.setPlainText(details)
            self.dialog.show()


class _FailureDialog(QDialog):
    def __init__(self, parent: QWidget, log_file: str) -> None:
        super().__init__(parent)
        self.setWindowTitle("Unexpected error")
        self.details = QPlainTextEdit(readOnly=True)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        self.copy = buttons.addButton("&Copy details", QDialogButtonBox.ButtonRole.ActionRole)
        self.copy.clicked.connect(
            lambda: QApplication.clipboard().setText(self.details.toPlainText())
        )
        buttons.rejected.connect(self.reject)
        advice = (
            "Offaxis met an error of its own. Your project is still open and can be saved. "
            f"Please send us the details, which are also in {log_file}."
        )
        layout = QVBoxLayout(self)
        for widget in plain_label(advice, selectable=True), self.details, buttons:
            layout.addWidget(widget)
        self.resize(680, 380)
