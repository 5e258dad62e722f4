"""How long the window is held up on a whole filing: by the grid, the tree and the results."""

from PySide6.QtCore import QTimer

from coordination.formats import import_file
from coordination.project.settings.carrier_pairs import CarrierPairsSettings
from tests.benchmarks.bench_groups import FILINGS
from tests.benchmarks.measure import Measure
from tests.benchmarks.windows import driven_window, timed
from tests.gui.test_grid import select

CELLS = 1000


def stall_ms(app, action):
    """From the event loop, so that the loop's own timer sees through the action's wait."""
    done = []

    def act():
        action()
        done.append(True)

    return 1000 * timed(app, lambda: QTimer.singleShot(0, act), until=lambda: done)[1]


def run():
    project = import_file(FILINGS).project.changed(studies=[CarrierPairsSettings(name="Pairs")])
    stalls_ms = {}
    with driven_window() as app:
        app.open(project)
        stalls_ms["opening the grid"] = stall_ms(
            app, lambda: app.document.select(("networks", 0, "links"))
        )
        grid = app.results.tables.front()
        stalls_ms["filtering it"] = stall_ms(
            app, lambda: grid.filter_box.line.setText("downlink power > -100")
        )
        select(grid, "Downlink power", 0, CELLS - 1)
        grid.amount.setText("-2 dB")
        stalls_ms[f"an edit of {CELLS:,} cells, best of 3"] = min(
            stall_ms(app, grid.add_amount) for _ in range(3)
        )
        assert app.document.history.undoText() == f"adding -2 dB to {CELLS:,} values"
        stalls_ms["a search of the tree"] = stall_ms(
            app, lambda: app.window.tree_panel.search.setText("36M0")
        )
        pairs = len(app.tab("Pairs").content)
        stalls_ms[f"filtering {pairs:,} pairs"] = stall_ms(
            app, lambda: app.results.filter.setText("margin < 0 beam: Ku")
        )
    links = len(project.networks[0].links)
    return [
        Measure(f"{links:,} links, longest stall: {label}", value, "ms", aim="100")
        for label, value in stalls_ms.items()
    ]
