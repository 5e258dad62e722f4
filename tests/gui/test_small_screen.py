"""What must be seen at 1366 × 768."""

from itertools import combinations

import numpy as np
import pyqtgraph as pg
import pytest

from coordination.project.settings import QUESTIONS, settings_types
from coordination.results.map_layers import coastlines_deg, map_layers
from coordination.results.rendering import figure_text, table_as_text
from coordination.results.result import Axis, Column, Curve, Figure, Marker, Plot, Table
from gui.views.plot import PlotView
from gui.window import MainWindow
from tests.studies.negotiating import network, project_of


def test_the_first_window_leaves_room_for_its_title_bar(app):
    first = MainWindow()
    room = first.screen().availableGeometry()
    assert room.contains(first.geometry().adjusted(0, -30, 0, 0))
    first.close()
    first.deleteLater()


def test_the_study_menu_lists_each_kind_under_its_question_with_what_it_answers(app):
    menu = app.window.menus.add_study
    menu.aboutToShow.emit()
    entries = [action.text().split("\t") for action in menu.actions() if action.text()]
    assert sorted(entries) == sorted([kind.title, kind.answers] for kind in settings_types())
    assert all(kind.answers and kind.question in QUESTIONS for kind in settings_types())
    assert entries[0][0] == "Coordination triggers" and menu.sizeHint().height() < 700


@pytest.mark.parametrize("longitude_deg", [-179, -136, -109, -99, -44, 0, 100, 134, 180])
def test_the_map_has_coasts_all_over_a_horizon_that_is_in_one_piece(longitude_deg):
    layers = map_layers(project_of(network("Ours", longitude_deg)))
    horizon_deg, (coast_deg, _) = (
        layers.features[0].longitude_deg,
        coastlines_deg(layers.centre_deg),
    )
    west_deg, east_deg = np.nanmin(horizon_deg), np.nanmax(horizon_deg)
    assert east_deg - west_deg == pytest.approx(2 * 81.3, abs=0.5)
    assert np.nanmin(coast_deg) < west_deg and east_deg < np.nanmax(coast_deg)
    assert np.nanmax(np.abs(np.diff(coast_deg))) < 180


def shown(qtbot, plot):
    qtbot.addWidget(view := PlotView())
    view.resize(780, 320)
    view.show()
    view.present(plot)
    view.grab()
    return view


def test_a_longitude_is_written_one_way(qtbot):
    view = shown(qtbot, Plot("", Axis("Longitude", "°E"), Axis("Latitude", "°N"), []))
    assert view.x_scale.tickStrings([-250, -99, 0], 1, 1) == ["110° E", "99° W", "0°"]
    assert view.x_scale.labelText == "Longitude"
    assert figure_text(Figure("Best", -99.0, "°E", "g")) == "99° W"
    columns = [Column("From", [-99.0], "°E", ".1f"), Column("Δ From", [-1.0], "°E", "+.1f")]
    assert table_as_text(Table("", columns)).split() == [
        "From",
        "Δ",
        "From",
        "(°E)",
        "99.0°",
        "W",
        "-1.0",
    ]


def test_the_names_of_crowded_markers_do_not_overlap(qtbot):
    markers = [Marker(f"Neighbour number {n}", 4 + n / 4, 1) for n in range(8)]
    view = shown(
        qtbot, Plot("", Axis("x"), Axis("y"), [Curve("", [0, 10], [0, 3])], markers=markers)
    )
    boxes = [item.sceneBoundingRect() for item in view.drawn if isinstance(item, pg.TextItem)]
    assert len(boxes) == 8
    assert not any(a.adjusted(2, 2, -2, -2).intersects(b) for a, b in combinations(boxes, 2))
