"""Start-up against a bare window with one plot; from an edit to the redrawn plot; stalls."""

import os
import statistics
import subprocess
import sys
import tempfile
import time

from coordination.project import load_example
from tests.benchmarks.measure import Measure
from tests.benchmarks.windows import driven_window, timed

# The watch waits until the program itself has loaded Qt, since that slows all later imports.
LEAVE_WHEN_PAINTED = """
import os, sys

def watch():
    from PySide6.QtCore import QEvent, QObject, QTimer
    from PySide6.QtWidgets import QMainWindow

    class Watch(QObject):
        def eventFilter(self, watched, event):
            if event.type() == QEvent.Type.Expose and watched.isExposed():
                QTimer.singleShot(0, lambda: os._exit(0))
            return False

    def show(window):
        window.setVisible(True)
        # Qt paints the whole window while it handles this event.
        window.windowHandle().installEventFilter(Watch(window))

    QMainWindow.show = show

class AtThePlots:
    def find_spec(name, *_):
        if name == "pyqtgraph.widgets":
            watch()

sys.meta_path.insert(0, AtThePlots)
"""
BARE = """
import pyqtgraph
from PySide6.QtWidgets import QApplication, QMainWindow
application, window = QApplication([]), QMainWindow()
window.setCentralWidget(plot := pyqtgraph.PlotWidget())
plot.plot([0, 1], [0, 1])
window.resize(1366, 768)
window.show()
application.exec()
"""
OURS = "from gui.launch import main; sys.exit(main([]) or 1)"


def start_up_s():
    """The two in turn, each in a new process, to the first painting with the example open."""
    times = {BARE: [], OURS: []}
    with tempfile.TemporaryDirectory() as home:
        # Both with their bytecode kept, as when installed, whatever this shell says.
        variables = {
            "OFFAXIS_HOME": home,
            "PYTHONPYCACHEPREFIX": home,
            "PYTHONDONTWRITEBYTECODE": "",
        }
        for code in [BARE, OURS] * 25:
            start = time.perf_counter()
            command = [sys.executable, "-c", LEAVE_WHEN_PAINTED + code]
            subprocess.run(
                command,
                check=True,
                timeout=60,
                env=os.environ | variables,
                capture_output=True,
            )
            times[code].append(time.perf_counter() - start)
    return min(times[OURS]), min(times[BARE])


def edit_times_s(app, part, field, values):
    app.select("networks", 0, *part)
    line = app.field(field).editor.line

    def type_in(value):
        line.selectAll()
        line.insert(f"{value:.3f}")

    return [timed(app, lambda value=value: type_in(value)) for value in values]


def run():
    ours_s, bare_s = start_up_s()
    baseline = f"{1000 * ours_s:.0f} ms against {1000 * bare_s:.0f} ms"
    measures = [Measure("window up", ours_s / bare_s, "times", baseline, at_most=1.5)]
    with driven_window() as app:
        for name in "c-band", "ku-spot-beams":
            ours = load_example(name).networks[0]
            edits = [
                (("links", 0), "downlink.power_dbw", ours.links[0].downlink.power_dbw),
                (("stations", 1), "diameter_m", ours.stations[1].diameter_m),
                ((), "longitude_deg", ours.longitude_deg),
            ]
            stalls_s = []
            for study in "Carrier pairs", "Coordination triggers", "Aggregate statistics":
                app.open(name)
                app.study(study)
                medians_ms = {}
                for part, field, start in edits:
                    times = edit_times_s(
                        app, part, field, [start + 0.011 * n for n in range(1, 12)]
                    )
                    medians_ms[field] = 1000 * statistics.median(total for total, _ in times)
                    stalls_s += [stall for _, stall in times]
                each = "power {:.0f}, dish {:.0f}, longitude {:.0f}".format(*medians_ms.values())
                label = f"{name}, {study}: edit to redrawn, slowest median"
                measures.append(Measure(label, max(medians_ms.values()), "ms", each, aim="100"))
            measures.append(
                Measure(
                    f"{name}: longest stall in {len(stalls_s)} edits",
                    1000 * max(stalls_s),
                    "ms",
                    aim="50",
                )
            )
    return measures
