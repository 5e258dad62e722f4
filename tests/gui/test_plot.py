"""Where things land on a plot, measured in pixels against the axis's own ticks."""

import numpy as np
import pytest
from PySide6.QtCore import QPointF

from coordination.results.result import Axis, Band, Bars, Curve, Limit, Marker, Plot, Raster
from gui.views.plot import PlotView


@pytest.fixture
def view(qtbot):
    widget = PlotView()
    qtbot.addWidget(widget)
    widget.resize(800, 600)
    widget.show()
    qtbot.waitExposed(widget)
    return widget


def share_of_frame(view, scene_place):
    """From the left and from the bottom, 0 to 1."""
    frame = view.area.mapRectToScene(view.area.rect())
    return (
        (scene_place.x() - frame.left()) / frame.width(),
        (frame.bottom() - scene_place.y()) / frame.height(),
    )


LOG_PLOT = Plot(
    "Both logarithmic",
    Axis("Angle", "°", log=True, limits=(0.1, 1000)),
    Axis("Time", "%", log=True, limits=(1e-4, 10)),
    [Curve("Curve", [0.1, 10, 100, 1000], [1e-4, 1e-2, 0, 10])],
    limits=[Limit("Upright {0}", "x", 1), Limit("Level", "y", 0.1), Limit("Nowhere", "y", 0)],
    markers=[Marker("Mark", 100, 1e-3)],
)


def test_limits_markers_and_curves_agree_on_log_axes(view):
    view.present(LOG_PLOT)
    view.grab()
    upright, level = (view.limits[name].scenePos() for name in ("Upright {0}", "Level"))
    assert share_of_frame(view, upright)[0] == pytest.approx(1 / 4, abs=0.002)
    assert share_of_frame(view, level)[1] == pytest.approx(3 / 5, abs=0.002)
    assert "Nowhere" not in view.limits
    mark = view.markers["Mark"]
    place = mark.mapToScene(mark.points()[0].pos())
    assert share_of_frame(view, place) == pytest.approx((3 / 4, 1 / 5), abs=0.002)
    curve = view.curves[0][1]
    x, y = curve.getData()
    place = curve.mapToScene(QPointF(x[1], y[1]))
    assert share_of_frame(view, place) == pytest.approx((2 / 4, 2 / 5), abs=0.002)
    assert np.isnan(y[2])


def test_a_log_axis_is_labelled_and_read_out_in_its_own_unit(view):
    view.present(LOG_PLOT)
    ((spacing, places),) = view.y_scale.tickValues(-4, 1, 200)
    labels = view.y_scale.tickStrings(places, 1, spacing)
    assert labels == ["0.0001", "0.001", "0.01", "0.1", "1", "10"]
    assert view.describe(1.0, -2.0) == "Curve:  Angle 10 °,  Time 0.01 %"


def test_a_limit_outside_the_curves_is_brought_into_view(view):
    curve = Curve("", [0, 1], [0, 1])
    view.present(Plot("", Axis("x"), Axis("y"), [curve], limits=[Limit("Far", "x", 5)]))
    view.grab()
    assert 0.9 < share_of_frame(view, view.limits["Far"].scenePos())[0] < 1


def test_a_heat_map_has_its_first_row_at_the_bottom_and_parts_at_zero(view):
    raster = Raster((0, 2), (0, 2), np.array([[-5.0, np.nan], [0.1, 5.0]]), is_margin=True)
    view.present(Plot("", Axis("x"), Axis("y"), [], shade_axis=Axis("Margin", "dB"), raster=raster))
    picture = view.graphics.grab().toImage()

    def colour(x, y):
        return picture.pixelColor(
            view.graphics.mapFromScene(view.area.mapViewToScene(QPointF(x, y)))
        )

    assert colour(0.3, 0.3).red() > 2 * colour(0.3, 0.3).blue()
    assert colour(0.3, 1.7).blue() > colour(0.3, 1.7).red()
    assert view.describe(1.7, 1.7).endswith("Margin 5 dB")


def test_bars_stack_and_empty_or_degenerate_plots_draw(view):
    view.present(Bars("", Axis("Used", "%"), ["a", "b"], [("one", [10, 20]), ("two", [5, 1])]))
    assert np.nanmax(view.curves[1][1].getData()[0].reshape(2, -1), axis=1).tolist() == [15, 21]
    band = Band("Band", ([0, 1], [0, 1]), ([0, 1], [1, np.inf]))
    for curves in [], [Curve("", [], [])], [Curve("", [1], [0], "impulses")]:
        view.present(Plot("", Axis("x"), Axis("y", log=True), curves, [band]))
        assert not view.grab().isNull()
        assert np.isfinite(view.area.viewRange()).all()
