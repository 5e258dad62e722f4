"""The steps of docs/first-project.md. `python -m tests.gui.first_hour` redraws the pictures."""

import tempfile
from pathlib import Path
from unittest.mock import patch

from PySide6.QtCore import QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog

PICTURES = Path(__file__).parents[2] / "docs" / "pictures"


def fill(app, fields):
    for path, text in fields.items():
        app.type(path, text)
        assert not app.fault(path)


def enter_two_networks(app):
    app.trigger(app.window.menus.file, "New")
    app.press("Ctrl+Shift+N")
    fill(app, {"name": "Ours", "longitude_deg": "70W", "station_keeping_deg": "0.05"})
    app.press("Ctrl+L")
    powers = {"uplink.power_dbw": "20", "downlink.power_dbw": "16"}
    fill(app, {"name": "Video", **powers, "cn_objective_db": "9"})
    app.select("networks", 0, "beams", 0)
    fill(app, {"aim_latitude_deg": "15S", "aim_longitude_deg": "50W"})
    app.select("networks", 0, "stations", 0)
    fill(app, {"latitude_deg": "15.8S", "longitude_deg": "47.9W", "diameter_m": "1.8"})
    yield "station"
    app.press("Ctrl+Shift+N")
    fill(app, {"name": "Theirs", "longitude_deg": "68W", "station_keeping_deg": "0.05"})
    app.press("Ctrl+L")
    fill(app, {"name": "Data", **powers, "downlink.power_dbw": "21", "cn_objective_db": "9"})


def find_and_fix_the_pair(app):
    app.press("Ctrl+3")
    app.press("Return")
    yield "budget"
    app.trigger(app.results.menu_for(QApplication.focusWidget()), "Remedies")
    yield "remedies"
    app.press("Ctrl+3")
    app.press("Space")
    app.study("Carrier pairs")
    yield "cleared"


def derive_a_mask(app):
    app.trigger(app.window.menus.study, "Interference mask")
    app.choose("link_from", "From the project")
    yield "default rain"
    fill(app, {"rain_rate_mm_per_h": "70", "rain_height_km": "4.8"})
    yield "mask"


def save_and_report(app, folder):
    def choose(parent, title, start, name_filter):
        return str(folder / Path(start).name), name_filter

    app.select()
    fill(app, {"title": "Ours and Theirs"})
    with patch.object(QFileDialog, "getSaveFileName", choose):
        app.press("Ctrl+S")
        QTimer.singleShot(0, lambda: QApplication.activeModalWidget().buttons[".pdf"].click())
        app.press("Ctrl+R")
    yield "report"


def first_hour(app, folder):
    """Yields the name of each stage that it reaches."""
    yield from enter_two_networks(app)
    yield from find_and_fix_the_pair(app)
    yield from derive_a_mask(app)
    yield from save_and_report(app, folder)


def draw_pictures():
    from tests.benchmarks.windows import driven_window
    from tests.gui.meeting import meeting

    def draw(name):
        QTest.qWait(300)
        app.window.grab().save(str(PICTURES / f"{name}.png"), quality=0)

    PICTURES.mkdir(exist_ok=True)
    with driven_window() as app, tempfile.TemporaryDirectory() as folder:
        app.window.activateWindow()
        app.open("c-band")
        app.study("Aggregate statistics")
        app.select("networks", 0, "links", 0)
        draw("window")
        for stage in first_hour(app, Path(folder)):
            if stage in ("station", "budget", "remedies", "mask"):
                draw(stage)
        for stage in meeting(app, Path(folder)):
            if stage in ("settlement", "compared"):
                draw(stage)


if __name__ == "__main__":
    draw_pictures()
