"""The window shows plain words, keeps details in a menu, and draws a family from a field's menu."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu

from coordination.project import Project
from coordination.project.settings import settings_type


def open_new(app, kind, **fields):
    app.open(Project(studies=(settings_type(kind)(name="Study", **fields),)))
    return app.study("Study")


def texts(tabs):
    return [tabs.tabText(index) for index in range(tabs.count())]


def test_routing_leads_with_four_views_and_keeps_its_citations_in_tooltips(app):
    result = open_new(app, "alternative_routing")
    views = app.results.views
    leading = ["Gain and cost", "Traffic at 2 % blocking", "Mean blocking", "Outage with routing"]
    assert texts(views)[:4] == leading
    assert views.count() <= 5
    assert "Keffer (1997)" in views.tabToolTip(3)
    assert "Mixed" not in app.results.figures.text()
    assert "Keffer (1997)" in app.results.figures.toolTip()

    app.trigger(app.results.all_views.menu(), "Blocking of fixed calls")
    assert views.front().content is result.view("Cell blocking")
    assert views.count() <= 6

    heading = app.tab("Thresholds").model().headerData
    across = Qt.Orientation.Horizontal
    assert heading(2, across).replace("\n", " ") == "Blocking of fixed calls (%)"
    assert "4.41" in heading(2, across, Qt.ItemDataRole.ToolTipRole)


def test_a_long_axis_title_takes_two_lines_rather_than_being_clipped(app):
    open_new(app, "coverage", region="cell", other_exponents=(3.0,))
    plot = app.tab("Exponents")
    app.results.splitter.setSizes([300, 700])
    app.settle()
    assert plot.fontMetrics().horizontalAdvance(plot.content.y.heading) > plot.graphics.height()
    assert plot.y_scale.label.boundingRect().width() <= plot.graphics.height()


def test_a_number_s_menu_draws_a_family_over_it(app):
    open_new(app, "cochannel_outage", min_signal_margin_db=40.0)
    offered = app.field("family.input").editor.combo
    titles = [offered.itemText(index) for index in range(offered.count())]
    assert titles[:2] == ["None", "Target outage"]
    assert "Interferers ▸ Count" in titles
    assert not [title for title in titles if "Channels per cell" in title or "CDMA" in title]

    menu = QMenu()
    app.window.inspector.field_menu_wanted.emit(menu, ("studies", 0, "min_signal_margin_db"))
    result = app.trigger(menu, "Draw a family")
    assert result.table("Family of curves").column("Over the minimum") == [30, 35, 40, 45, 50]
    assert offered.currentText() == "Over the minimum"
    app.field("family.values").editor.show_value((35.0, 45.0))
    app.field("family.values").editor.entered.emit()
    app.settle()
    drawn = [curve.label for curve, _ in app.tab("Outage").curves if len(curve.x)]
    assert drawn == ["Over the minimum = 35 dB", "Over the minimum = 45 dB"]
