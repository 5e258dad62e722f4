"""The steps of docs/tutorial.md."""

from unittest.mock import patch

from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog

from coordination.project import load_project
from tests.gui.test_grid import DOWN, select


def pick(app, chooser, title):
    assert chooser.findText(title) >= 0
    chooser.setCurrentIndex(chooser.findText(title))
    chooser.activated.emit(chooser.currentIndex())
    return app.settle()


def click(app, title, row):
    view = app.tab(title)
    view.indexWidget(view.model().index(row, len(view.content.columns))).click()
    return app.settle()


def meeting(app, folder):
    """Yields the name of each stage that it reaches."""
    app.open("meeting")
    toolbar, menus = app.results.toolbar, app.window.menus
    pick(app, toolbar.neighbour, "East 1")
    yield "filed"

    app.select("networks", 1, "links")
    grid = app.results.tables.front()
    select(grid, DOWN, 0, 14)
    grid.amount.setText("−2 dB")
    QTest.keyClick(grid.amount, Qt.Key.Key_Return)
    yield "lowered"
    app.trigger(menus.study, "Keep the lowered powers")
    app.type("name", "Two dB")
    yield "kept"

    pick(app, toolbar.agreement, "As filed")
    app.trigger(menus.add_study, "Settlement")
    yield "settlement"
    click(app, "Offer", 0)
    app.trigger(menus.add_study, "Agreements compared")
    yield "compared"

    app.study("Carrier pairs")
    yield "settled"
    view = app.tab("Single entry")
    view.setCurrentIndex(view.model().index(0, 0))
    app.trigger(app.results.menu_for(view), "Accept this shortfall")
    app.select("agreements", 1)
    app.type("reference", "E1/3")
    yield "accepted"

    def choose(parent, title, start, name_filter):
        return str(folder / f"meeting.{start.rpartition('.')[2]}"), name_filter

    with patch.object(QFileDialog, "getSaveFileName", choose):
        assert menus.files.save()
        app.open("c-band")
        app.open(load_project(folder / "meeting.offaxis"))
        yield "reopened"
        QTimer.singleShot(0, lambda: QApplication.activeModalWidget().buttons[".html"].click())
        app.trigger(menus.file, "Report")
    yield "record"
