"""2,000 random actions. The benchmark `walk` measures the memory of the same walk."""

import gc

from PySide6.QtCore import QCoreApplication, QEvent, QObject

from tests.gui.walk import Walk


def live_objects(app):
    """With the same project open, no history and the same tabs in front."""
    app.open("c-band")
    app.tab("Margins")
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    kept = [each for each in gc.get_objects() if type(each).__name__ in ("Project", "Result")]
    return len(kept), len(app.window.findChildren(QObject))


def test_2000_actions_raise_nothing_show_nothing_stale_and_leave_nothing_behind(app, tmp_path):
    walk, counts = Walk(app, tmp_path, seed=1), []
    for _ in range(2):
        for _ in range(1000):
            walk.step()
        counts.append(live_objects(app))
    assert min(walk.counts.values()) >= 10 and walk.counts["current"] > 200, walk.counts
    (values_before, widgets_before), (values, widgets) = counts
    assert values <= values_before + 10, counts
    # Forms and tabs are built on first use and kept, so a rare one may still arrive late.
    assert widgets <= 1.15 * widgets_before, counts
