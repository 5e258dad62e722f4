"""The real window for benchmarks, and a watch on how long its thread is held up."""

import os
import tempfile
import time
from contextlib import contextmanager
from itertools import pairwise
from unittest import mock

if not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")) and os.name == "posix":
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QApplication

from gui import messages
from gui.application import Application
from gui.window import MainWindow
from tests.gui.driver import Driver


@contextmanager
def driven_window():
    application = QApplication.instance() or Application([])
    with tempfile.TemporaryDirectory() as home, mock.patch.dict(os.environ, OFFAXIS_HOME=home):
        app = Driver(MainWindow())
        app.window.failures.report = app.failures.append
        app.window.resize(1366, 768)
        app.window.show()
        in_slots = mock.patch("sys.excepthook", lambda _, error, __: app.failures.append(error))
        with mock.patch.object(messages, "ask", app.ask), in_slots:
            yield app
            app.answers[:] = ["Discard"]
            app.window.close()
        application.processEvents()


def timed(app, action, until=lambda: True):
    """Seconds until the action's results are painted, and the longest gap in the event loop."""
    loop, ticks = QEventLoop(), [time.perf_counter()]

    def tick():
        ticks.append(time.perf_counter())
        if app.window.worker.is_idle and until():
            loop.quit()

    timer = QTimer(interval=1, timerType=Qt.TimerType.PreciseTimer, timeout=tick)
    action()
    ticks.append(time.perf_counter())
    timer.start()
    loop.exec()
    timer.stop()
    # The first round lays out and asks for a repaint; the second paints.
    for _ in range(2):
        QApplication.processEvents()
        ticks.append(time.perf_counter())
    assert not app.failures, app.failures
    return ticks[-1] - ticks[0], max(b - a for a, b in pairwise(ticks))
