"""Work on many at once: the grid, powers in other forms, switching off, and the tree's search."""

from math import log10, pi

import pytest
from PySide6.QtCore import QItemSelection, QItemSelectionModel, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from coordination.errors import InputError
from coordination.project import load_example
from coordination.project.editing import edited, with_values
from gui.forms.sheet import Sheet
from tests.studies.negotiating import network, project_of

LINKS = "networks", 0, "links"
DOWN = "Downlink power"


def many_links(count=30):
    ours = network("Ours", 0)
    link = ours.links[0]
    links = [
        link.changed(name=f"L{n}", downlink=link.downlink.changed(power_dbw=n / 10))
        for n in range(count)
    ]
    return project_of(ours.changed(links=links), network("East", 2))


def powers(project):
    return [link.downlink.power_dbw for link in project.networks[0].links]


def column_of(sheet, label):
    return [column.label for column in sheet.columns].index(label)


def select(grid, label, top, bottom):
    model, column = grid.table.model(), column_of(grid.sheet, label)
    grid.table.setCurrentIndex(model.index(top, column))
    cells = QItemSelection(model.index(top, column), model.index(bottom, column))
    grid.table.selectionModel().select(cells, QItemSelectionModel.SelectionFlag.ClearAndSelect)
    grid.table.setFocus()


@pytest.fixture
def grid(app):
    app.open(many_links())
    app.select(*LINKS)
    return app.results.tables.front()


def test_an_amount_is_added_to_the_rows_that_are_shown_as_one_step(app, grid):
    before = powers(app.project)
    grid.filter_box.line.setText("downlink power >= 1.5")
    grid.table.horizontalHeader().setSortIndicator(
        column_of(grid.sheet, DOWN), Qt.SortOrder.DescendingOrder
    )
    assert list(grid.rows) == list(range(29, 14, -1))
    select(grid, "Downlink peak e.i.r.p.", 0, 14)
    assert app.document.selection == (*LINKS, 29)
    grid.amount.setText("−2 dB")
    QTest.keyClick(grid.amount, Qt.Key.Key_Return)
    assert powers(app.project) == pytest.approx(before[:15] + [p - 2 for p in before[15:]])
    assert len(grid.rows) == 15 and app.document.history.count() == 1
    grid.amount.setText("70")
    grid.add_button.click()
    assert "L15 ▸ Downlink ▸ Power" in grid.fault.text() and grid.fault.isVisible()
    app.press("Ctrl+Z")
    assert powers(app.project) == before and len(grid.table.selectedIndexes()) == 15


def test_typing_filling_and_pasting_by_keyboard(app, grid):
    select(grid, DOWN, 1, 1)
    QTest.keyClick(grid.table, "7")
    QTest.keyClicks(QApplication.focusWidget(), ",5")
    app.press("Return")
    select(grid, DOWN, 1, 3)
    app.press("Ctrl+D")
    assert powers(app.project)[:5] == [0, 7.5, 7.5, 7.5, 0.4] and len(powers(app.project)) == 30
    select(grid, DOWN, 0, 1)
    app.press("Ctrl+C")
    select(grid, DOWN, 28, 28)
    app.press("Ctrl+V")
    assert powers(app.project)[28:] == [0, 7.5] and app.document.history.count() == 3
    select(grid, DOWN, 29, 29)
    app.press("Ctrl+V")
    assert "do not fit" in grid.fault.text() and app.document.history.count() == 3


@pytest.mark.parametrize("part", ["links", "stations", "beams"])
@pytest.mark.parametrize("mark", [".", ","])
def test_a_sheet_comes_back_from_a_spreadsheet_unchanged_in_any_order(part, mark):
    project = edited(load_example("c-band"), ("networks", 0, part, 0), name='=1+1 "x"')
    sheet = Sheet(project, ("networks", 0, part))
    rows = range(len(sheet.items))
    text = sheet.copied(rows[::-1], range(len(sheet.columns)), mark, headed=True)
    assert "\n=" not in text and '\n"=' not in text
    assert sheet.pasted(text.replace("\n", "\r\n"), [], rows) == project


def test_pasted_cells_find_their_rows_by_name_and_a_changed_form_of_the_power_wins():
    sheet = Sheet(many_links(), LINKS)
    eirp_dbw = sheet.value(2, column_of(sheet, "Downlink peak e.i.r.p."))
    heading = "Name\tDownlink power (dBW)\tDownlink peak e.i.r.p. (dBW)\n"
    text = f"{heading}L2\t0.2\t{eirp_dbw + 3}\nL0\t-4\t{eirp_dbw - 0.2:.2f}\n"
    assert powers(sheet.pasted(text, [], range(30)))[:3] == pytest.approx([-4, 0.1, 3.2], abs=0.005)
    for rows, reason in (
        (f"L2\t1\t{eirp_dbw + 3}", "contradicts"),
        ("L99\t1\t", "no row is named"),
        ("L2\tmuch\t", "L2 ▸ Downlink power"),
    ):
        with pytest.raises(InputError, match=reason):
            sheet.pasted(heading + rows, [], range(30))
    with pytest.raises(InputError, match="L1 ▸ Downlink power: needs a number"):
        sheet.pasted("1\n\n3\n", [(0, column_of(sheet, DOWN))], range(30))
    with pytest.raises(InputError, match="same quantity"):
        sheet.shifted([(0, column_of(sheet, DOWN)), (0, column_of(sheet, "Agreed C/I"))], "1")


def test_a_power_is_typed_as_eirp_or_as_density(app):
    link = (*LINKS, 0)
    project = load_example("c-band")
    ours = project.networks[0]
    hop = ours.links[0].uplink
    station = next(each for each in ours.stations if each.name == hop.station)
    wavelength_m = 299.792458 / hop.frequency_mhz
    gain_dbi = 10 * log10(station.efficiency * (pi * station.diameter_m / wavelength_m) ** 2)
    values = {
        (*link, "emission"): "10M0G7W",
        (*link, "bandwidth_mhz"): None,
        (*link, "uplink", "peak_density_excess_db"): 3.0,
    }
    app.open(with_values(project, values.items()).changed(studies=()))
    app.select(*link)

    def power_dbw():
        return app.project.networks[0].links[0].uplink.power_dbw

    app.type("uplink.eirp_dbw", "60")
    assert power_dbw() == pytest.approx(60 - gain_dbi, abs=1e-4)
    before = app.project
    app.type("uplink.eirp_dbw", "600")
    assert "Needs a power of" in app.fault("uplink.eirp_dbw") and app.project == before
    app.type("uplink.density_dbw_per_hz", "-55 dBW/Hz")
    assert power_dbw() == -55 + 70 - 3
    shown = app.field("uplink.eirp_density_dbw_per_hz").editor.line.text()
    assert float(shown) == pytest.approx(-55 + gain_dbi, abs=0.005)
    assert app.document.history.count() == 2


def test_the_tree_is_searched_and_switches_items_off(app):
    app.open(many_links(600))
    tree, search = app.window.tree, app.window.tree_panel.search
    tree.node((*LINKS, 0))
    assert tree.node(LINKS).more.text(0) == "100 more…"
    tree.itemClicked.emit(tree.node(LINKS).more, 0)
    app.settle()
    assert len(tree.node(LINKS).nodes) == 600 and tree.node(LINKS).more.isHidden()
    search.setText("ours l59")
    app.settle()
    assert list(tree.node(LINKS).nodes) == [59, *range(590, 600)]
    assert list(tree.node(("networks",)).nodes) == [0] and tree.node(("rules",)).isHidden()
    app.select(*LINKS, 595)
    tree.setFocus()
    app.press("Space")
    assert not app.project.networks[0].links[595].on_air
    search.clear()
    assert tree.currentItem().text(0) == "L595  (off)"
    app.press("Ctrl+Z")
    assert tree.currentItem().checkState(0) == Qt.CheckState.Checked


def test_the_reason_of_a_refused_paste_is_scrolled_into_view(app):
    app.open(load_example("c-band").changed(studies=()))
    app.select(*LINKS, 0)
    QApplication.clipboard().setText("1\t2\t3\t4")
    app.field("filed_noise").editor.paste.click()
    app.settle()
    fault = app.field("filed_noise").fault
    assert fault.visibleRegion().boundingRect().height() == fault.height()
