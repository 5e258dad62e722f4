import math

import pytest

from coordination.project import load_example


def drawn(view, label):
    (item,) = (item for curve, item in view.curves if curve.label == label)
    return item.getData()


@pytest.mark.parametrize(
    ("example", "study"),
    [
        ("alternative-routing", "Spot beams"),
        ("cdma-return-link", "Capacity lost"),
        ("cdma-return-link", "Terrestrial cells"),
        ("cdma-return-link", "Thesis: one cell"),
        ("cdma-return-link", "Thesis: admission"),
        ("cdma-return-link", "Thesis: balanced data"),
        ("cdma-return-link", "Thesis: unbalanced data"),
    ],
)
def test_every_view_and_table_opens(app, example, study):
    project = load_example(example)
    result = app.open(project.changed(studies=[s for s in project.studies if s.name == study]))
    assert app.results.summary.text().split() == result.summary.split()
    for view in result.views:
        assert app.tab(view.title).curves
    for table in result.tables:
        assert app.tab(table.title).content is table


def test_routing_follows_the_form_and_a_dragged_point(app):
    app.open("alternative-routing")
    before = app.study("Terrestrial cells")
    view = app.tab("Gain and cost")
    assert view.limits["Largest flexibility"].value() == pytest.approx(0.54, abs=0.005)

    level = math.log10(before.figure("Mean blocking"))
    after = app.drag(view, (0.5, level), (0.8, level))
    assert app.project.studies[1].flexibility == pytest.approx(0.8, abs=0.01)
    assert after.figure("Mean blocking") < before.figure("Mean blocking")

    assert app.type("threshold_channels", "7").summary.startswith("Routing is off")
    assert 10 ** drawn(view, "Mean blocking")[1] == pytest.approx(5.216, abs=1e-3)
    app.type("edge_margin_db", "-9")
    assert "above 0 dB" in app.fault("edge_margin_db")


def test_capacity_lost_follows_the_neighbour(app):
    before = app.open("cdma-return-link")
    app.select("networks", 1, "links", 0)
    power_dbw = app.project.networks[1].links[0].uplink.power_dbw
    app.type("uplink.power_dbw", str(power_dbw + 3))
    (level_db,), (lost,) = drawn(app.tab("Capacity lost"), "This study")
    assert level_db == pytest.approx(before.figure("Outside I/N") + 3)
    assert lost > 1.9 * before.figure("Capacity lost")
    app.type("uplink.power_dbw", "40")
    assert app.results.summary.text().startswith("No capacity: noise and the outside interferer")


def test_a_long_simulation_shows_progress_and_can_be_cancelled(app, qtbot):
    project = load_example("cdma-return-link")
    slow = project.studies[3].changed(simulate=True, snapshots=400_000)
    app.document.reset(project.changed(studies=[slow]))
    with qtbot.waitSignal(
        app.window.live.progressed, check_params_cb=lambda s: s > 0, timeout=60_000
    ):
        pass
    qtbot.waitUntil(app.window.status.cancel.isVisible)
    assert app.window.status.progress.isVisible()
    app.window.status.cancel.click()
    assert app.settle() is None
    assert "Cancelled" in app.results.summary.text()

    app.study(slow.name)
    result = app.type("snapshots", "1000")
    assert len(drawn(app.tab("Outage"), "Simulation")[0]) == len(result.table("Simulation")) > 5
