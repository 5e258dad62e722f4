import pytest
from PySide6.QtWidgets import QMenu

from coordination.project.editing import added, removed
from coordination.project.settings.carrier_pairs import CarrierPairsSettings
from tests.studies.negotiating import downlink_margin_db, network, project_of

THEIR_LINK = ("networks", 1, "links", 0)
MARGIN = "Lowest pair margin"


@pytest.fixture
def pair(app):
    networks = network("A ▸ 1", 0), network("B & C", 2)
    app.open(project_of(*networks, studies=[CarrierPairsSettings(name="Pairs")]))
    return app


def row_menu(app, title):
    view = app.tab(title)
    victims = view.content.column("Victim")
    shown = next(n for n in range(len(victims)) if victims[view.table_row(n)].startswith("A"))
    view.setCurrentIndex(view.model().index(shown, 0))
    return app.results.menu_for(view)


def field_menu(app, *field):
    menu = QMenu(app.window)
    app.window.inspector.form.menu_wanted.emit(menu, field)
    return menu


@pytest.mark.parametrize(
    ("title", "source"),
    [("Pairs", "B & C ▸ link"), ("Single entry", "B & C"), ("Aggregate", "all networks")],
)
def test_a_failing_row_opens_its_remedies_and_one_click_clears_it(pair, title, source):
    result = pair.trigger(row_menu(pair, title), "Remedies")
    assert result.summary.startswith(f"A ▸ 1 ▸ link from {source} ")
    before = pair.project
    view = pair.tab("Worst case")
    view.indexWidget(view.model().index(0, len(view.content.columns))).click()
    assert pair.settle().table("Worst case").column("Outcome")[0] == "At the limit now"
    table = pair.study("Pairs").table(title)
    row = list(table.column("Victim")).index("A ▸ 1 ▸ link")
    assert 0 <= table.column("Margin")[row] <= 0.05
    pair.trigger(row_menu(pair, title), "Remedies")
    assert len(pair.project.studies) == 2 and pair.document.study.kind == "remedies"
    pair.trigger(pair.window.menus.edit, "Undo")
    assert pair.project == before


def test_a_row_opens_its_map(pair):
    pair.trigger(row_menu(pair, "Pairs"), "Margin map")
    assert pair.tab("Margins").content.raster is not None


def test_sweep_this_on_a_number_survives_a_rename(pair):
    pair.select(*THEIR_LINK)
    assert field_menu(pair, "emission").isEmpty()
    result = pair.trigger(field_menu(pair, "downlink", "power_dbw"), MARGIN)
    assert result.figure("Lowest") == pytest.approx(downlink_margin_db(0, 2) - 10, abs=0.01)
    assert pair.field("input").editor.combo.currentText() == "Link ▸ Downlink ▸ Power"
    pair.select(*THEIR_LINK)
    assert "B & C ▸ trunk ▸ Downlink ▸ Power" in pair.type("name", "trunk").summary


def test_a_pinned_baseline_shows_the_change_until_it_is_unpinned(pair):
    def note(result):
        return next(f.note for f in result.figures if f.label == MARGIN).partition("; ")[2]

    menu = pair.window.menus.study
    assert note(pair.trigger(menu, "Pin as baseline")) == "unchanged"
    pair.select(*THEIR_LINK)
    result = pair.type("downlink.power_dbw", "13")
    assert list(result.table("Pairs").column("Δ Margin")) == pytest.approx([-3, 3])
    pair.study("Pairs")
    assert note(pair.type("name", "Renamed")).startswith("Δ -3.00")
    result = pair.trigger(menu, "Pin as baseline")
    assert note(result) == "unchanged" and not result.warnings
    assert note(pair.trigger(menu, "Unpin")) == ""


def test_a_baseline_does_not_outlive_its_study_or_its_project(pair):
    project = pair.project
    pair.trigger(pair.window.menus.study, "Pin as baseline")
    assert not any("unchanged" in figure.note for figure in pair.open(project).figures)
    pair.trigger(pair.window.menus.study, "Pin as baseline")
    pair.document.apply(removed(pair.project, ("studies", 0)), "deleting")
    pair.document.apply(added(pair.project, ("studies",), project.studies[0])[0], "adding")
    assert not any("unchanged" in figure.note for figure in pair.settle().figures)


def test_every_view_and_table_of_the_example_is_shown(app):
    app.open("negotiation")
    for study in app.project.studies:
        result = app.study(study.name)
        assert result.views and result.tables
        for each in (*result.views, *result.tables):
            assert app.tab(each.title).content is each


def test_the_ends_of_a_sweep_show_the_unit_of_its_input(pair):
    pair.trigger(pair.window.menus.study, "Sweep")
    assert pair.field("start").unit.text() == "°E"
    pair.choose("input", "Station ▸ Diameter")
    assert pair.field("end").unit.text() == "m"
