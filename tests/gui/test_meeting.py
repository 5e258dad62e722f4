"""A whole meeting in the real window, as the tutorial tells it."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from coordination.project import load_example, load_project
from gui.forms.editors import NameSearch
from tests.gui.test_grid import DOWN, select
from tests.studies.negotiating import network, project_of, rows_of


def pick(app, chooser, title):
    assert chooser.findText(title) >= 0
    chooser.setCurrentIndex(chooser.findText(title))
    chooser.activated.emit(chooser.currentIndex())
    return app.settle()


def click(app, title, row, second=False):
    view = app.tab(title)
    view.indexWidget(view.model().index(row, len(view.content.columns) + second)).click()
    return app.settle()


def test_the_meeting_with_east_1(app, tmp_path):
    app.open("meeting")
    toolbar, menus, filed = app.results.toolbar, app.window.menus, load_example("meeting")
    result = pick(app, toolbar.neighbour, "East 1")
    assert set(result.table("Single entry").column("Interferer")) == {"Ours", "East 1"}

    app.select("networks", 1, "links")
    grid = app.results.tables.front()
    select(grid, DOWN, 0, 14)
    grid.amount.setText("−2 dB")
    QTest.keyClick(grid.amount, Qt.Key.Key_Return)
    lowered_db = list(app.settle().table("Single entry").column("Margin"))
    result = app.trigger(menus.study, "Keep the lowered powers")
    assert app.project.networks == filed.networks
    assert list(result.table("Single entry").column("Margin")) == pytest.approx(
        lowered_db, abs=2e-3
    )
    app.type("name", "Two dB")
    assert toolbar.agreement.currentText() == "Two dB"

    pick(app, toolbar.agreement, "As filed")
    promised = app.trigger(menus.add_study, "Settlement")
    click(app, "Offer", 0)
    assert toolbar.agreement.currentText() == "Settlement with East 1"

    compared = app.trigger(menus.add_study, "Agreements compared")
    as_filed, two_db, settled = rows_of(compared.table("Side by side"))
    assert (two_db["Given up by us"], two_db["Given up by them"]) == pytest.approx(
        (0, 30), abs=0.02
    )
    assert as_filed["Shortfall"] == pytest.approx(promised.figure("Shortfall before"))
    assert settled["Shortfall"] == pytest.approx(promised.figure("Shortfall after"), abs=0.05)
    assert (settled["Status"], settled["Harmed from others"]) == ("Our offer, in force", 0)

    worst = rows_of(app.study("Carrier pairs").table("Single entry"))[0]
    view = app.tab("Single entry")
    view.setCurrentIndex(view.model().index(0, 0))
    result = app.trigger(app.results.menu_for(view), "Accept this shortfall")
    (row,) = (r for r in rows_of(result.table("Single entry")) if r["Victim"] == worst["Victim"])
    assert worst["Margin"] < 0 <= row["Margin"] <= 0.011
    assert row["Remark"] == "Passes only by acceptance"

    app.document.file = file = tmp_path / "meeting.offaxis"
    assert menus.files.save()
    saved = app.project
    app.open("c-band")
    again = app.open(load_project(file))
    assert app.project == saved and again.summary == result.summary
    assert toolbar.neighbour.currentText() == "East 1"
    assert toolbar.agreement.currentText() == "Settlement with East 1"


def test_a_condition_is_written_in_its_form(app):
    app.open(project_of(network("A", 0), network("B", 2), network("C", 9)))
    app.trigger(app.window.menus.add_study, "Carrier pairs")
    app.trigger(app.window.menus.add_item, "Agreement")
    app.window.inspector.add_button.click()
    assert app.document.selection == ("agreements", 0, "conditions", 0)
    parties = app.field("party").editor.combo
    assert [parties.itemText(n) for n in range(parties.count())] == ["A", "B"]
    app.choose("party", "B")
    app.choose("kind", "Not used")
    links = app.field("links").editor
    links.add.click()
    QTest.keyClicks(search := links.findChild(NameSearch).search, "li\r")
    assert not search.isVisible()
    assert "B ▸ link" not in app.settle().table("Pairs").column("Victim")
    assert app.window.inspector.note.text() == "B does not use the link “link”. It covers 1 link."
    app.type("low_mhz", "9000")
    assert "covers no link" in app.window.inspector.note.text()
    links.remove.click()
    assert app.project.agreements[0].conditions[0].links == ()
