"""The results pane on made-up results: early parts, levels of a matrix, and very long tables."""

import threading
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pytest
import shiboken6
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QTableView

from coordination.errors import InputError
from coordination.project import load_example
from coordination.results.result import Column, ItemRef, Matrix, Result, RowItems, Table
from gui.views.ordering import row_of_key, row_order, term_for
from gui.workspace import live_study

POWER = "networks", 0, "links", 0, "uplink", "power_dbw"
SHEET_ROWS = 18


def levels(project):
    """Each margin is our first power plus the numbers of the cells on the way to it."""
    power_dbw = project.networks[0].links[0].uplink.power_dbw
    # An edit turns the order of the rows over, as a new ranking would.
    order = slice(None, None, 1 if power_dbw > 0 else -1)

    def matrix(title, labels, columns, base_db, explain):
        margins_db = base_db + np.add.outer(np.arange(len(labels))[order], range(len(columns)))
        return Matrix(
            title,
            labels[order],
            columns,
            margins_db,
            lambda *cell: explain(margins_db[cell]),
            lambda *_: RowItems(ItemRef("Ours", "8M25G7W"), ItemRef("West 24.8W", "Data")),
        )

    def budget(margin_db):
        terms = Table("Sheet", [Column("Term", ["Margin"] * SHEET_ROWS)])
        columns = [Column("Term", ["Margin"] * 40), Column("Value", [margin_db] * 40)]
        return Table("Budget", columns, note="The downlink drives it. " * 7, sheet=terms)

    def carriers(base_db):
        names = [f"Ours ▸ Group 1234{n:03d} ▸ 11950 MHz 36M0G7W 1.2 m" for n in range(200)]
        return matrix("Carriers", names, names, base_db, budget)

    top = matrix("Overview", ["C", "Ku"], ["To us", "From us"], power_dbw - 12.5, carriers)
    rows = Table("Pairs", [Column("Victim", ["a"] * 50)])
    return Result("Done.", views=[replace(top, failing=np.array([[34, 0], [0, 0]]))], tables=[rows])


def show(app, monkeypatch, stages):
    monkeypatch.setattr(live_study, "study_stages", lambda project, *_: stages(project))
    app.document.reset(load_example("c-band"))


@pytest.fixture
def trail(app, monkeypatch):
    show(app, monkeypatch, lambda project: [levels(project)])
    app.settle()
    return app.tab("Overview")


def crumbs(trail):
    return [each.text().strip("› ") for each in trail.crumbs if each.isVisible()]


def test_a_click_goes_down_a_level_and_the_path_follows_edits(app, trail):
    assert trail.matrix.model().index(0, 0).data() == "✗ -1.0  (34 fail)"
    app.click_cell(trail.matrix, 1, 1)
    assert crumbs(trail) == ["Overview", "Ku, From us"]
    app.click_cell(trail.matrix, 7, 3)
    assert trail.shown.column("Value")[0] == -1 + 2 + 10
    app.document.edit(POWER, -3.0)
    app.settle()
    assert trail.shown.column("Value")[0] == -15.5 + 2 + 10
    app.trigger(app.results.menu_for(trail.table), "Go to the interferer")
    assert app.document.selection == ("networks", 2, "links", 0)
    trail.back.click()
    assert trail.matrix.current_cell() == (199 - 7, 3)
    trail.crumbs[0].click()
    assert crumbs(trail) == ["Overview"] and not trail.back.isEnabled()


def test_enter_leads_to_the_worst_budget_which_is_seen_whole(app, trail):
    app.window.resize(1366, 700)
    share_px = app.settle() and app.results.views.height()
    app.press("Ctrl+2")
    for _ in range(2):
        app.press("Return")
    assert trail.shown.column("Value")[0] == -1
    assert len(trail.table.rows) == SHEET_ROWS and trail.note.isVisible()
    assert trail.table.verticalScrollBar().maximum() == 0
    trail.all_terms.click()
    assert len(trail.table.rows) == 40
    for _ in range(2):
        app.press("Backspace")
    assert trail.shown is trail.content
    assert app.results.views.height() == pytest.approx(share_px, abs=2)


def test_a_double_click_goes_down_one_level_only(app, trail):
    spot = trail.matrix.visualRect(trail.matrix.model().index(0, 0)).center()
    app.click_cell(trail.matrix, 0, 0)
    QTest.mouseDClick(trail.matrix.viewport(), Qt.MouseButton.LeftButton, pos=spot)
    app.settle()
    assert trail.shown.title == "Carriers"


def test_an_early_result_is_shown_unveiled_until_the_whole_replaces_it(app, monkeypatch, qtbot):
    go_on = threading.Event()

    def stages(project):
        yield replace(levels(project), summary="So far.", pending="the risk")
        go_on.wait(60)
        yield levels(project)

    show(app, monkeypatch, stages)
    qtbot.waitUntil(lambda: app.results.summary.text() == "So far.")
    assert app.window.status.pending.text() == "the risk" and app.window.status.cancel.isVisible()
    assert not app.results.views.currentWidget().veil.isVisible()
    assert app.window.live.result is None
    app.window.status.cancel.click()
    assert app.results.summary.text() == "So far." and "Cancelled" in app.results.state.text()
    go_on.set()
    assert app.press("F5").summary == app.results.summary.text() == "Done."


class Counting(Sequence):
    """A column that is worked out on demand, and notes the most that the GUI thread asked for."""

    most_rows = 0

    def __init__(self, count, read):
        self.count, self.read = count, read

    def __len__(self):
        return self.count

    def __getitem__(self, rows):
        rows = np.arange(*rows.indices(self.count)) if isinstance(rows, slice) else rows
        if threading.current_thread() is threading.main_thread():
            Counting.most_rows = max(Counting.most_rows, np.size(rows))
        return self.read(rows)

    def __iter__(self):
        raise AssertionError("every row was asked for")


def test_a_long_table_is_read_only_where_it_is_seen_and_keeps_its_margin_in_view(app, monkeypatch):
    count, names = 500_000, np.array(["a long name " * 9, "another " * 12], dtype=object)
    columns = [
        *(Column(n, Counting(count, lambda rows: names[rows % 2])) for n in ("Victim", "From")),
        Column("Margin", Counting(count, lambda rows: rows - 10.0), "dB", is_margin=True),
        *(Column(f"Term {n}", Counting(count, lambda rows: rows * 1.0)) for n in range(20)),
    ]
    show(app, monkeypatch, lambda _: [Result("Done.", tables=[Table("Pairs", columns)])])
    app.settle()
    view = app.tab("Pairs")
    assert view.columnViewportPosition(2) + view.columnWidth(2) <= view.viewport().width()
    view.horizontalScrollBar().setValue(view.horizontalScrollBar().maximum())
    view.verticalScrollBar().setValue(1234)
    pinned = view.findChild(QTableView)
    assert pinned.isVisible() and pinned.columnAt(5) == 2 and pinned.rowAt(5) == 1234
    view.selectAll()
    # Qt would otherwise look at every row to paint a heading.
    for each in view, pinned:
        assert not each.horizontalHeader().selectionModel().hasSelection()
    view.copy()
    assert "not copied" in app.window.status.currentMessage()
    app.results.filter.setText("margin < 0 another")
    app.settle()
    assert list(view.rows) == [1, 3, 5, 7, 9]
    assert app.results.filter_box.count.text() == "5 of 500,000"
    app.results.filter.setText("loss < 0")
    app.settle()
    assert not len(view.rows) and "“loss”" in app.results.filter_box.count.text()
    assert Counting.most_rows <= 200
    assert row_of_key(Table("", columns[2:]), [43_200.0]) == 43_210


ROWS = Table(
    "",
    [
        Column("Victim", ["Ours ▸ A", "Ours ▸ B", 'East ▸ 3" dish', "East ▸ D"]),
        Column("Margin", [-2.004, -0.001, 0.0, None], "dB", is_margin=True),
        Column("C/I up", np.array([5.0, 15.0, 25.0, np.nan]), "dB"),
        Column("Victim beam", ["K1", "K10", "C 2", "C 2"]),
        Column("Interferer beam", ["G", "G", "K1", "G"]),
        Column("Tags", ["Customer: Acme", "", "Customer: Zeta", ""]),
    ],
)


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("margin < 0", [0, 1]),
        ("MARGIN<−0,5 dB", [0]),
        ("margin >= 0", [2]),
        ("margin = -2", [0]),
        ("margin <", [0, 1, 2, 3]),
        ("ours c/i up > 10", [1]),
        ("beam = k1", [0, 2]),
        ("victim beam: k1", [0, 1]),
        ("beam != k1", [1, 3]),
        ('beam = "c 2" margin ≤ 0', [2]),
        ("tag: acme", [0]),
        ("customer: zeta", [2]),
        (term_for(ROWS.columns[0], 'East ▸ 3" dish'), [2]),
    ],
)
def test_a_filter_names_columns(text, rows):
    assert list(row_order(ROWS, None, False, text)) == rows


@pytest.mark.parametrize("text", ["victim < 3", "margin < much", "> 3"])
def test_a_filter_that_cannot_be_read_says_so(text):
    with pytest.raises(InputError):
        row_order(ROWS, None, False, text)


def test_the_map_and_the_warnings_do_not_stay_in_front_of_the_next_study(app):
    app.open("c-band")
    app.tab("Map")
    app.tab("Assumptions")
    result = app.study("Aggregate statistics")
    assert app.results.views.front().content is result.views[0]
    assert app.results.tables.front().content is result.tables[0]


def test_an_answer_for_a_view_that_has_gone_is_dropped(app):
    view, answers = QTableView(), []
    app.window.worker.submit(view, lambda _: 1, answers.append)
    shiboken6.delete(view)
    app.settle()
    assert not answers
