"""One thread for all the engineering. In each lane, the latest request wins."""

import gc
import sys
import threading
import time
from collections.abc import Callable, Generator
from dataclasses import dataclass
from enum import IntEnum
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from shiboken6 import isValid

from coordination.progress import Cancelled, Progress

_START_BY_MS = 500
_REPORT_EVERY_S = 0.05
# The GUI thread waits this long for the interpreter at each of its many calls into Qt.
_SWITCH_INTERVAL_S = 0.0002


class Urgency(IntEnum):
    """A job gives way to more urgent ones whenever it reports progress.

    A second thread would not do: shapely's prepared shapes must not be shared between threads.
    """

    STUDY = 0
    TASK = 1
    GLANCE = 2


@dataclass(eq=False)
class _Job:
    lane: object
    urgency: Urgency
    work: Callable[[Progress], Any]
    done: Callable[[Any], None]
    failed: Callable[[Exception], None]
    progressed: Callable[[float], None] | None
    early: Callable[[Any], None] | None
    reported_s: float = 0.0


class Worker(QObject):
    """The callbacks run on the GUI thread, and never for a job that was replaced or cancelled."""

    faulted = Signal(object)
    """An error that nobody foresaw."""
    _arrived = Signal(object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._wanted: dict[object, _Job] = {}
        self._waiting: dict[object, _Job] = {}
        self._wake = threading.Condition()
        self._stopping = False
        self._arrived.connect(self._call, Qt.ConnectionType.QueuedConnection)
        self._collector = _Collector(self)
        sys.setswitchinterval(_SWITCH_INTERVAL_S)
        self._thread = threading.Thread(target=self._serve, name="worker", daemon=True)
        QTimer.singleShot(_START_BY_MS, self, self.start)

    def start(self) -> None:
        """The window calls this once it is painted; until then the work would only delay it."""
        if self._thread.ident is None and not self._stopping:
            self._thread.start()

    @property
    def is_idle(self) -> bool:
        return not self._wanted

    @property
    def is_running(self) -> bool:
        return self._thread.is_alive()

    def submit(
        self,
        lane: object,
        work: Callable[[Progress], Any],
        done: Callable[[Any], None],
        failed: Callable[[Exception], None] | None = None,
        urgency: Urgency = Urgency.GLANCE,
        progressed: Callable[[float], None] | None = None,
        early: Callable[[Any], None] | None = None,
    ) -> None:
        """With `early`, work is a generator: that gets what it yields, `done` what it returns."""
        with self._wake:
            if not self._stopping:
                job = _Job(lane, urgency, work, done, failed or self.report, progressed, early)
                self._wanted[lane] = self._waiting[lane] = job
                self._wake.notify()

    def report(self, error: Exception) -> None:
        self.faulted.emit(error)

    def collect_soon(self) -> None:
        """Frees what a closed project leaves in cycles."""
        self._collector.is_full_due = True

    def cancel(self, lane: object) -> None:
        with self._wake:
            self._wanted.pop(lane, None)
            self._waiting.pop(lane, None)

    def stop(self, patience_s: float = 2.0) -> None:
        with self._wake:
            self._stopping = True
            self._wanted.clear()
            self._waiting.clear()
            self._wake.notify()
        if self.is_running:
            self._thread.join(patience_s)
        self._collector.stop()

    def _serve(self) -> None:
        while not self._stopping:
            with self._wake:
                self._wake.wait_for(lambda: self._waiting or self._stopping)
            self._run_waiting(above=-1)

    def _run_waiting(self, above: int) -> None:
        while self._waiting:
            with self._wake:
                job = max(self._waiting.values(), key=lambda each: each.urgency, default=None)
                if job is None or job.urgency <= above:
                    return
                del self._waiting[job.lane]
            job.reported_s = time.monotonic()
            try:
                value = job.work(partial(self._progress, job))
                if job.early:
                    value = self._hand_over(job, job.early, value)
                self._send(job, job.done, value, last=True)
            except Exception as error:
                self._send(job, job.failed, error, last=True)

    def _hand_over(
        self, job: _Job, early: Callable[[Any], None], stages: Generator[Any, None, Any]
    ) -> Any:
        while True:
            try:
                self._send(job, early, next(stages), last=False)
            except StopIteration as end:
                return end.value
            if self._wanted.get(job.lane) is not job:
                raise Cancelled

    def _progress(self, job: _Job, share_done: float) -> None:
        if self._wanted.get(job.lane) is not job:
            raise Cancelled
        self._run_waiting(above=job.urgency)
        if job.progressed and time.monotonic() - job.reported_s > _REPORT_EVERY_S:
            job.reported_s = time.monotonic()
            self._send(job, job.progressed, share_done, last=False)

    def _send(self, job: _Job, callback: Callable[[Any], None], value: Any, *, last: bool) -> None:
        def deliver() -> None:
            if self._wanted.get(job.lane) is job:
                if last:
                    del self._wanted[job.lane]
                # A view that asked for it may have gone with its project.
                if not isinstance(job.lane, QObject) or isValid(job.lane):
                    callback(value)

        if self._wanted.get(job.lane) is job:
            self._arrived.emit(deliver)

    def _call(self, deliver: Callable[[], None]) -> None:
        deliver()


class _Collector(QTimer):
    """Collects garbage on the GUI thread alone: a widget freed on another crashes Qt."""

    _FULL_EVERY = 120

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._young_collections = 0
        self.is_full_due = False
        gc.disable()
        self.timeout.connect(self._collect)
        self.start(250)

    def _collect(self) -> None:
        if self.is_full_due:
            self.is_full_due = False
            gc.collect()
        elif gc.get_count()[0] > 2000:
            self._young_collections += 1
            gc.collect(1 if self._young_collections % self._FULL_EVERY else 2)

    def stop(self) -> None:
        super().stop()
        gc.enable()
