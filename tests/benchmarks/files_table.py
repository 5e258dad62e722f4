"""A table of a million pairs in the window: how long the GUI thread is held up."""

import numpy as np
from PySide6.QtCore import Qt

from coordination.project.settings.carrier_pairs import CarrierPairsSettings
from tests.benchmarks.bench_pairs import crowded_arc
from tests.benchmarks.measure import Measure
from tests.benchmarks.windows import driven_window, timed


def measures():
    project = crowded_arc(np.random.default_rng(0))
    project = project.changed(
        networks=project.networks[:21], studies=[CarrierPairsSettings(scope="all")]
    )
    with driven_window() as app:
        rows = len(app.open(project).table("Pairs"))
        assert rows >= 1_000_000
        view = app.tab("Pairs")
        header, bar = view.horizontalHeader(), view.verticalScrollBar()
        actions = {
            "scroll": [lambda n=n: bar.setValue(bar.maximum() * n // 10) for n in range(1, 11)],
            "sort": [
                lambda n=n: header.setSortIndicator(n, Qt.SortOrder.DescendingOrder)
                for n in range(4)
            ],
            "filter": [lambda: app.results.filter.setText("network 7 link 3")],
        }
        found = []
        for name, steps in actions.items():
            totals_s, stalls_s = zip(*(timed(app, step) for step in steps), strict=True)
            done = f"done in at most {1000 * max(totals_s):.0f} ms"
            found.append(
                Measure(
                    f"{name} {rows:,} pairs: longest stall",
                    1000 * max(stalls_s),
                    "ms",
                    done,
                    aim="100",
                )
            )
    return found
