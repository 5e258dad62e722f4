"""The main job in the real window: edit, watch the results follow, undo, save, reopen."""

import numpy as np
import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel

from coordination.project import load_example, load_project
from coordination.project.editing import edited
from coordination.studies import run_study
from gui import theme
from gui.window import MainWindow
from tests.gui.driver import Driver

OUR_LINK = "networks", 0, "links", 0
UNDO, REDO = QKeySequence("Ctrl+Z"), QKeySequence("Ctrl+Shift+Z")


def plotted(view):
    return view.curves[0][1].getData()[0].copy()


def cells(view, column):
    model = view.model()
    return [model.index(row, column).data() for row in range(model.rowCount())]


def test_edit_plot_undo_save_reopen(app, tmp_path):
    app.open("c-band")
    app.study("Aggregate statistics")
    plot = app.tab("Distribution")
    before = plotted(plot)
    app.select(*OUR_LINK)
    link = app.project.networks[0].links[0]
    app.type("uplink.power_dbw", f"{link.uplink.power_dbw + 3}")
    app.type("downlink.power_dbw", f"{link.downlink.power_dbw + 3}".replace(".", ","))
    assert plot.isVisible()
    # Three more decibels both ways move the whole distribution by three. Draws are 32-bit.
    assert plotted(plot) == pytest.approx(before + 3, abs=1e-4)

    assert app.document.history.count() == 2
    app.press(UNDO)
    app.press(UNDO)
    assert plotted(plot) == pytest.approx(before, abs=1e-9)
    assert not app.window.isWindowModified()
    assert app.field("uplink.power_dbw").editor.line.text() == "11.5"
    app.press(REDO)
    app.press(REDO)
    assert app.window.isWindowModified()

    file = tmp_path / "Anteña.offaxis"
    assert app.window.files.save_to(file)
    assert not app.window.isWindowModified() and file.name in app.window.windowTitle()
    edited_project = app.project
    app.trigger(app.window.menus.file, "New")
    assert not app.project.networks
    app.trigger(app.window.menus.recent, str(file))
    assert app.project == edited_project == load_project(file)
    app.study("Aggregate statistics")
    assert plotted(app.tab("Distribution")) == pytest.approx(before + 3, abs=1e-4)


def test_the_first_start_opens_the_example_and_the_next_the_last_file(app, tmp_path):
    app.window.files.open_at_start(None)
    assert app.project == load_example("c-band")
    assert "fail" in app.settle().summary
    app.open("ku-spot-beams")
    app.window.files.save_to(tmp_path / "last.offaxis")
    second = MainWindow()
    second.files.open_at_start(None)
    assert Driver(second).settle() and second.document.file == tmp_path / "last.offaxis"
    second.close()


@pytest.mark.parametrize("typed", ["24W", "-24", "336E", "24,0 ° w"])
def test_a_longitude_may_be_typed_in_any_usual_way(app, typed):
    before = app.open("c-band").figure("Lowest pair margin")
    app.select("networks", 0)
    after = app.type("longitude_deg", typed).figure("Lowest pair margin")
    assert app.project.networks[0].longitude_deg == -24
    assert app.field("longitude_deg").editor.line.text() == "24° W"
    assert abs(after - before) > 1


@pytest.mark.parametrize(
    ("typed", "reason"),
    [("5000", "from 0.1 to 100 m"), ("3.8.1", "not a number"), ("4 MHz", "MHz")],
)
def test_a_refused_value_is_marked_and_leaves_no_trace_of_its_first_digits(app, typed, reason):
    summary = app.open("c-band").summary
    app.select("networks", 0, "stations", 1)
    result = app.type("diameter_m", typed)
    assert reason in app.fault("diameter_m") and "Still using 3.8" in app.fault("diameter_m")
    assert app.project == load_example("c-band") and app.document.history.count() == 0
    assert result.summary == summary
    app.type("diameter_m", "4.5")
    assert not app.fault("diameter_m")


def test_a_value_refused_because_of_another_field_applies_once_that_one_changes(app):
    app.open("c-band")
    app.select("networks", 0, "areas", 0)
    app.type("south_deg", "20N")
    assert "below North" in app.fault("south_deg")
    app.type("north_deg", "30N")
    area = app.project.networks[0].areas[0]
    assert (area.south_deg, area.north_deg) == (20, 30) and not app.fault("south_deg")


def test_arrow_keys_step_the_last_digit(app):
    app.open("c-band")
    app.select(*OUR_LINK)
    line = app.field("uplink.power_dbw").editor.line
    for _ in range(6):
        QTest.keyClick(line, Qt.Key.Key_Up)
    assert app.project.networks[0].links[0].uplink.power_dbw == 12.1


def test_a_result_is_never_current_between_an_edit_and_its_answer(app):
    app.open("c-band")
    for power_dbw in (1.0, 2.0, 3.0):
        app.document.edit((*OUR_LINK, "downlink", "power_dbw"), power_dbw)
        assert app.window.live.result is None and app.results.state.text() == "Updating…"
    assert app.settle().figures == run_study(app.project, "Carrier pairs").figures


def test_a_study_that_refuses_says_why_and_fades_its_last_result(app):
    app.open("c-band")
    app.select("networks", 0)
    assert app.type("longitude_deg", "120E") is None
    assert "Ours ▸ " in app.results.summary.text() and app.results.summary.text().startswith("✗")
    assert app.results.tables.currentWidget().veil.isVisible()
    assert app.press(UNDO) and not app.results.tables.currentWidget().veil.isVisible()


def test_the_table_sorts_filters_and_marks_failures_without_colour(app):
    margins_db = np.asarray(app.open("c-band").table("Pairs").column("Margin"))
    table = app.tab("Pairs")
    assert [text.startswith("✗") for text in cells(table, 2)] == list(margins_db < 0)
    header = table.horizontalHeader()
    spot = header.rect().topLeft() + type(header.pos())(header.sectionViewportPosition(3) + 20, 8)
    for sign in (1, -1):
        QTest.mouseClick(header.viewport(), Qt.MouseButton.LeftButton, pos=spot)
        ci_db = [sign * float(text) for text in cells(table, 3)]
        assert ci_db == sorted(ci_db) and len(ci_db) == len(margins_db)
    QTest.keyClicks(app.results.filter, "video 8m25")
    assert sorted(cells(table, 0)) == ["East 18.0W ▸ Video", "Ours ▸ 8M25G7W"]
    table.selectAll()
    QTest.keySequence(table, QKeySequence(QKeySequence.StandardKey.Copy))
    app.settle()
    assert len(QApplication.clipboard().text().splitlines()) == 3


def test_a_margin_opens_into_its_budget_which_follows_edits(app):
    matrix = app.open("c-band").view("Margins")
    trail = app.tab("Margins")
    view = trail.matrix
    row, column = 1, list(matrix.column_labels).index("West 24.8W ▸ Data")
    assert view.model().index(row, column).data() == f"✗ {matrix.margins_db[row, column]:.1f}"
    app.click_cell(view, row, column)

    def budget_margin_db():
        table = trail.shown
        return dict(zip(table.column("Term"), table.column("Value"), strict=True))["Margin"]

    assert trail.table.isVisible()
    assert budget_margin_db() == pytest.approx(matrix.margins_db[row, column], abs=1e-6)
    app.select("networks", 2, "links", 0)
    after = app.type("downlink.power_dbw", "-6").view("Margins")
    row = after.row_labels.index(matrix.row_labels[row])
    column = after.column_labels.index(matrix.column_labels[column])
    assert budget_margin_db() == pytest.approx(after.margins_db[row, column], abs=1e-6)
    assert budget_margin_db() > 0


@pytest.mark.parametrize(
    ("part", "fields"),
    [
        (("stations", 2), ("longitude_deg", "latitude_deg")),
        (("beams", 1), ("aim_longitude_deg", "aim_latitude_deg")),
    ],
)
def test_dragging_on_the_map_is_one_edit(app, part, fields):
    app.open("c-band")
    view = app.tab("Map")

    def place():
        item = getattr(app.project.networks[0], part[0])[part[1]]
        return [getattr(item, name) for name in fields]

    app.drag(view, place(), (-65, -20))
    assert place() == pytest.approx([-65, -20], abs=1.5 * max(view.area.viewPixelSize()))
    assert app.document.selection == ("networks", 0, *part)
    assert app.document.history.count() == 1
    app.document.history.undo()
    assert app.project == load_example("c-band")


def test_the_pattern_plot_follows_its_form(app):
    app.open("c-band")
    app.select("station_patterns", 0)
    app.choose("shape", app.field("shape").spec.options["A-25log"])
    app.type("coefficient_a_db", "35")
    log_angles, gains_dbi = app.window.inspector.plot.curves[0][1].getData()
    assert np.interp(1, log_angles, gains_dbi) == pytest.approx(35 - 25)
    assert not app.field("phi1_deg").widgets or app.field("phi1_deg").editor.isHidden()


def test_a_table_in_a_form_takes_pasted_cells_and_refuses_bad_ones(app):
    app.open("c-band")
    app.select("station_patterns", 1)
    app.choose("shape", app.field("shape").spec.options["table"])
    editor = app.field("table.points").editor
    QApplication.clipboard().setText("Angle\tGain\r\n0\t0\r\n\r\n1,5\t−20,25\r\n180\t-50\r\n")
    editor.paste.click()
    points = app.project.station_patterns[1].table.points
    assert [(p.off_axis_deg, p.gain_db) for p in points] == [(0, 0), (1.5, -20.25), (180, -50)]
    assert not editor.model.setData(editor.model.index(1, 1), "much")
    assert "ow 2, Gain" in app.fault("table.points")
    editor.model.setData(editor.model.index(0, 0), "2")
    assert "row 2 is below" in app.fault("table.points")
    assert app.project.station_patterns[1].table.points == points
    editor.model.setData(editor.model.index(1, 0), "3")
    assert [p.off_axis_deg for p in app.project.station_patterns[1].table.points] == [2, 3, 180]


def test_from_an_empty_project_to_a_margin(app):
    app.trigger(app.window.menus.file, "New")
    assert "no network yet" in app.results.summary.text()
    for longitude in "70W", "68W":
        app.trigger(app.window.menus.add_item, "Network")
        app.type("longitude_deg", longitude)
        app.window.inspector.add_button.click()
    # Equal networks that serve one spot from 2° apart.
    pairs = app.settle().table("Pairs")
    assert len(pairs) == 2 and np.isfinite(pairs.column("Margin")).all()


def test_add_duplicate_rename_and_delete_can_all_be_undone(app):
    app.open("c-band")
    edit = app.window.menus.edit
    app.select("networks", 0, "stations", 1)
    app.trigger(edit, "Delete")
    assert "is used by Ours ▸ 8M25G7W" in app.questions[-1]
    app.trigger(edit, "Rename")
    app.type("name", "Lagos 4.5 m")
    assert "is taken" in app.fault("name")
    app.type("name", "Abuja")
    assert app.project.networks[0].links[0].downlink.station == "Abuja"
    app.trigger(edit, "Duplicate")
    assert app.window.tree.currentItem().text(0) == "Abuja 2"
    app.trigger(edit, "Delete")
    app.trigger(edit, "Service area")
    app.select(*OUR_LINK)
    app.answers = ["Delete"]
    app.trigger(edit, "Delete")
    assert "Aggregate statistics" in app.questions[-1] and len(app.project.networks[0].links) == 1
    assert app.document.history.count() == 5
    app.document.history.setIndex(0)
    assert app.project == load_example("c-band")


def test_names_stay_text(app):
    name = "<b>A&B</b> {x} =1+1"
    project = edited(load_example("c-band"), ("networks", 1), name=name)
    app.open(edited(project, ("studies", 2), name=name))
    app.study(name)
    legend = app.tab("Distribution").legend.text()
    assert "&lt;b&gt;A&amp;B" in legend and "<b>" not in legend
    app.select("networks", 1)
    app.results.chooser.activated.emit(0)
    assert name in app.settle().summary
    shown = [label for label in app.window.findChildren(QLabel) if name in label.text()]
    assert len(shown) >= 2 and all(each.textFormat() == Qt.TextFormat.PlainText for each in shown)


def test_the_window_fits_a_small_laptop_and_follows_the_dark_theme(app):
    app.open("c-band")
    app.study("Aggregate statistics")
    app.select("networks", 0, "stations", 0)
    assert app.window.minimumSizeHint().width() <= 1366
    assert app.window.minimumSizeHint().height() <= 700
    theme.set_appearance("dark")
    app.settle()
    corner = app.tab("Distribution").graphics.grab().toImage().pixelColor(1, 1)
    assert corner.lightness() < 60


def test_text_left_in_a_field_never_reaches_another_item(app):
    app.open("c-band")
    app.select("networks", 0, "stations", 0)
    app.type("diameter_m", "9", enter=False)
    app.choose("size_by", "Peak gain")
    app.document.edit(("networks", 0, "stations", 1, "size_by"), "gain", None)
    before = app.project
    app.document.select(("networks", 0, "stations", 1))
    app.document.commit()
    app.type("name", "Half a na", enter=False)
    app.document.select(("networks", 0, "beams", 0))
    app.settle()
    assert app.project == before


def test_a_closed_project_leaves_no_geometry_behind(app):
    import gc
    import weakref

    from coordination.scene.resolving import Scene

    app.open("c-band")
    geometry = weakref.ref(Scene(app.project).memory.worked_out)
    assert len(geometry())
    app.tab("Map")
    app.tab("Pairs").row_opened.emit(0)
    app.select(*OUR_LINK)
    app.type("uplink.power_dbw", "3")
    app.trigger(app.window.menus.study, "Pin as baseline")
    app.study("Aggregate statistics")
    app.select()
    app.window.menus.export.aboutToShow.emit()
    app.answers = ["Discard"]
    app.trigger(app.window.menus.file, "New")
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    assert geometry() is None
