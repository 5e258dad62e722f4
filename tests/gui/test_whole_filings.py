"""The main job in the real window, on two filings of real size."""

from pathlib import Path

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from coordination.project import Project
from coordination.project.settings.carrier_pairs import CarrierPairsSettings
from gui.forms.editors import NameSearch
from tests.formats.journeys import check_report
from tests.gui.test_grid import select
from tests.gui.test_importing import drop, report

FILINGS = Path(__file__).parents[1] / "formats" / "filings" / "made_up_filings.zip"


def margin_db_of(budget):
    return dict(zip(budget.column("Term"), budget.column("Value"), strict=True))["Margin"]


def test_from_the_import_of_two_filings_to_a_budget_and_a_report(app, tmp_path, monkeypatch):
    app.open(Project(studies=[CarrierPairsSettings(name="Carrier pairs")]))
    drop(app, FILINGS).import_button.click()
    app.window.activateWindow()
    result, trail = app.settle(), app.results.views.front()
    assert [len(each.links) for each in app.project.networks] == [9936, 10063]
    worst_db = result.figure("Lowest pair margin")
    assert trail.content.title == "Overview" and np.nanmin(trail.content.margins_db) == worst_db
    assert trail.matrix.verticalScrollBar().maximum() == 0

    app.press("Ctrl+2")
    for _ in "beams", "carriers", "budget":
        app.press("Return")
    assert margin_db_of(trail.shown) == pytest.approx(worst_db, abs=1e-6)
    assert trail.note.isVisible() and "downlink" in trail.note.text()
    assert trail.table.verticalScrollBar().maximum() == 0
    assert trail.table.horizontalScrollBar().maximum() == 0
    check_report(report(app, monkeypatch, tmp_path / "report.html"), "MADE-UP-101", worst_db)

    # All that the interferer's group sends goes down by 2 dB, and the open budget follows.
    app.trigger(app.results.menu_for(trail), "Go to the interferer")
    *_, number, _, position = app.document.selection
    theirs = app.project.networks[number]
    assert trail.shown.title.endswith(theirs.links[position].name)
    group = [each.name for each in theirs.groups].index(theirs.links[position].downlink.group_id)
    app.select("networks", number, "groups")
    select(grid := app.results.tables.front(), "Highest power", group, group)
    grid.amount.setText("-2 dB")
    grid.add_button.click()
    app.settle()
    assert margin_db_of(trail.shown) == pytest.approx(worst_db + 2, abs=1e-6)

    # One of ten thousand links is chosen by a search. The study itself need not run.
    monkeypatch.setattr(app.window.live, "rerun", lambda: None)
    app.trigger(app.window.menus.study, "Margin map")
    app.field("link").editor.combo.showPopup()
    search, name = app.window.findChild(NameSearch).search, app.project.networks[0].links[0].name
    search.setText(name.lower())
    QTest.keyClick(search, Qt.Key.Key_Return)
    assert app.document.study.link == name
