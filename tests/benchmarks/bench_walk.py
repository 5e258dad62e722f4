"""The memory of the process along a random walk of 2,000 window actions, and 2,000 more."""

import gc
import tempfile
from pathlib import Path

import psutil
from PySide6.QtCore import QCoreApplication, QEvent

from tests.benchmarks.measure import Measure
from tests.benchmarks.windows import driven_window
from tests.gui.walk import Walk


def run():
    with driven_window() as app, tempfile.TemporaryDirectory() as folder:
        walk, resident_mb = Walk(app, Path(folder), seed=2), []
        for _ in range(8):
            for _ in range(500):
                walk.step()
                QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
            app.settle()
            gc.collect()
            resident_mb.append(psutil.Process().memory_info().rss / 2**20)
    trace = f"{', '.join(f'{mb:.0f}' for mb in resident_mb)} MB after each 500"
    ratio = resident_mb[7] / resident_mb[3]
    return [
        Measure(
            "memory after 4,000 actions over that after 2,000", ratio, "times", trace, at_most=1.1
        )
    ]
