"""Work that the user waits for."""

from collections.abc import Callable
from typing import Any, TypeVar

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QApplication, QProgressBar, QProgressDialog, QWidget

from coordination.progress import Cancelled, Progress
from gui import messages
from gui.panels.status import PATIENCE_MS, set_share
from gui.workspace.worker import Urgency, Worker

_Value = TypeVar("_Value")


def run_task(
    parent: QWidget, worker: Worker, title: str, work: Callable[[Progress], _Value]
) -> _Value:
    """Runs work on the worker's thread and waits for it, with progress and Cancel.

    It raises what the work raises, or Cancelled.
    """
    outcome: dict[str, Any] = {}
    loop = QEventLoop()

    def end(key: str, value: Any) -> None:
        outcome.setdefault(key, value)
        loop.quit()

    dialog = QProgressDialog("", "Cancel", 0, 0, QApplication.activeModalWidget() or parent)
    dialog.reset()  # Stops the dialog from showing itself.
    dialog.setLabel(messages.plain_label(f"{title}…"))
    dialog.setBar(bar := QProgressBar(maximum=0))
    dialog.setWindowTitle("Offaxis")
    dialog.setWindowModality(Qt.WindowModality.ApplicationModal)
    dialog.canceled.connect(lambda: end("error", Cancelled()))
    worker.submit(
        loop,
        work,
        lambda value: end("value", value),
        lambda error: end("error", error),
        Urgency.TASK,
        lambda share_done: set_share(bar, share_done),
    )
    patience = QTimer(dialog, singleShot=True, interval=PATIENCE_MS)
    patience.timeout.connect(loop.quit)
    patience.start()
    loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
    patience.stop()
    if not outcome:
        dialog.show()
        loop.exec()
    worker.cancel(loop)
    dialog.hide()
    dialog.deleteLater()
    if "value" in outcome:
        value: _Value = outcome["value"]
        return value
    raise outcome.get("error", Cancelled())
