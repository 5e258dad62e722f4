import numpy as np
import pytest
from PySide6.QtWidgets import QApplication

from coordination.project import load_example, load_project, save_project
from coordination.studies import run_study


def is_shown(app, path):
    editor = app.field(path).editor
    return editor is not None and editor.isVisible()


@pytest.mark.parametrize("example", ["land-mobile-fading", "mobile-outage", "spot-beam-coverage"])
def test_every_view_and_table_of_an_example_is_drawn(app, example):
    app.open(example)
    for study in app.project.studies[:3]:
        result = app.study(study.name)
        assert app.results.summary.text().split() == result.summary.split()
        for view in result.views:
            assert len(app.tab(view.title).curves) == len(view.curves) > 0
        for table in result.tables:
            assert app.tab(table.title).content is table


def test_the_fade_margin_follows_the_law_and_the_availability(app):
    app.open("land-mobile-fading")
    app.study("Open road, trees and town")
    laws = app.field("laws").editor.model
    laws.setData(laws.index(0, 0), "rayleigh")
    result = app.type("availability_percent", "99.9999999999")
    assert result.figure("Fade margin") == pytest.approx(120, abs=1e-6)
    app.type("availability_percent", "100")
    assert app.fault("availability_percent")
    assert app.project.studies[0].availability_percent == 99.9999999999


def test_a_pasted_column_is_fitted(app):
    app.open("land-mobile-fading")
    app.study("Open road, trees and town")
    assert not is_shown(app, "unobstructed_db")
    levels_dbm = np.random.default_rng(0).normal(-100, 4, 1500)
    QApplication.clipboard().setText("\r\n".join(f"{x:.2f}".replace(".", ",") for x in levels_dbm))
    app.field("measured_db").editor.paste.click()
    fits = app.settle().table("Fits")
    row = fits.column("Law").index("Log-normal")
    assert fits.column("ΔAIC")[row] < 2
    assert fits.column("σ")[row] == pytest.approx(levels_dbm.std(), abs=0.001)
    assert is_shown(app, "unobstructed_db")


def test_a_form_shows_only_what_its_law_and_method_use(app):
    app.open("mobile-outage")
    app.study("Six co-frequency beams")

    def shown():
        names = ["wanted.m", "wanted.k_db", "wanted.sigma_db", "methods", "link", "channels"]
        return [name for name in names if is_shown(app, name)]

    assert shown() == ["wanted.k_db", "wanted.sigma_db"]
    app.choose("wanted.law", "Nakagami")
    app.choose("compare", "Chosen formulas")
    assert shown() == ["wanted.m", "methods"]
    app.type("wanted.m", "0.4")
    assert "0.5" in app.fault("wanted.m")


def test_a_victim_in_carrier_pairs_starts_an_outage_that_follows_its_neighbours(app, tmp_path):
    app.open("mobile-outage")
    pairs = app.study("Carrier pairs").table("Pairs")
    view = app.tab("Pairs")
    row = list(pairs.column("Victim")).index("West ▸ Return")
    view.setCurrentIndex(view.model().index(row, 0))
    before = app.trigger(app.results.menu_for(view), "Co-channel outage of this victim")
    assert (app.document.study.name, app.document.study.network) == ("Outage of Return", "West")
    margins = before.table("Interferers")
    ours = margins.column("Interferer").index("Ours ▸ Return")
    assert margins.column("Margin")[ours] == pytest.approx(pairs.column("Margin")[row])

    app.select("networks", 0)
    after = app.type("longitude_deg", "72W")
    assert after.figure("Outage") > 2 * before.figure("Outage")
    save_project(app.project, tmp_path / "linked.offaxis")
    reopened = load_project(tmp_path / "linked.offaxis")
    assert run_study(reopened, "Outage of Return").summary == after.summary
    app.document.history.undo()
    app.document.history.undo()
    assert app.project == load_example("mobile-outage")


def test_other_tables_do_not_offer_it(app):
    app.open("mobile-outage")
    view = app.tab("Interferers")
    view.setCurrentIndex(view.model().index(0, 0))
    assert not any("victim" in action.text() for action in app.results.menu_for(view).actions())


def test_coverage_follows_the_width_of_the_beam(app):
    app.open("spot-beam-coverage")
    app.select("networks", 0, "beams", 0)
    result = app.type("beamwidth_deg", "2.2")
    assert result.figure("Roll-off") == pytest.approx(3)
