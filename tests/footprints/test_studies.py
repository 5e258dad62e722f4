"""Contour beams in the studies: the figures of their formula twins, and the flag."""

import numpy as np
import pytest

from coordination.formats import import_file, import_text
from coordination.formats.footprints import export_contours
from coordination.interference.held_gain import HELD_BASIS
from coordination.project import Hop, Link, Project, ServiceArea, Station, StationPattern
from coordination.project.settings.aggregate_statistics import AggregateStatisticsSettings
from coordination.project.settings.carrier_pairs import CarrierPairsSettings
from coordination.project.settings.coordination_triggers import CoordinationTriggersSettings
from coordination.scene import linked
from coordination.studies import run_study
from tests.footprints.drawings import circle, formula_project, ground, gxt, gxt_diagram

STUDIES = [CarrierPairsSettings(), CoordinationTriggersSettings(), AggregateStatisticsSettings()]


def two_networks(their_aim, *, roaming=False, their_mhz=11_950):
    networks = []
    for name, longitude_deg, aim, mhz in (
        ("Ours", -70, (-60, 10), 11_950),
        ("Theirs", -68, their_aim, their_mhz),
    ):
        project = formula_project(longitude_deg, aim, 5, 4, 20, network=name)
        station = Station(
            name="Dish",
            pattern="Dish",
            longitude_deg=aim[0],
            latitude_deg=aim[1],
            area="Zone" * roaming,
        )
        link = Link(
            name="Link",
            uplink=Hop(station="Dish", beam="Spot", frequency_mhz=mhz + 2300),
            downlink=Hop(station="Dish", beam="Spot", frequency_mhz=mhz),
        )
        area = ServiceArea(name="Zone", shape="contour", beam="Spot", contour_db=3)
        networks.append(project.networks[0].changed(stations=[station], areas=[area], links=[link]))
    return Project(
        networks=networks,
        beam_patterns=project.beam_patterns,
        station_patterns=[StationPattern(name="Dish")],
    )


def by_contours(folder, project, drops_db=(2, 4, 6, 10, 15)):
    for network in project.networks:
        export_contours(project, network.name, "Spot", folder / "beam.gxt", drops_db)
        project = import_file(folder / "beam.gxt", project).project
    assert all(network.beams[0].contours for network in project.networks)
    return project


def flags(result):
    return [warning for warning in result.warnings if "last contour" in warning]


@pytest.mark.parametrize("roaming", [False, True])
def test_the_studies_give_the_figures_of_the_formula_beams(tmp_path, roaming):
    formula = two_networks((-55, 14), roaming=roaming)
    contour = by_contours(tmp_path, formula)
    for settings, label in zip(
        STUDIES, ["Lowest pair margin", "Highest ΔT/T", "C/I at the risk"], strict=True
    ):
        expected, found = run_study(formula, settings), run_study(contour, settings)
        tolerance = {"rel": 0.02} if "ΔT/T" in label else {"abs": 0.08}
        assert found.figure(label) == pytest.approx(expected.figure(label), **tolerance)
        assert not flags(found)
    assert linked.beam_facts(contour)[1:] == pytest.approx(linked.beam_facts(formula)[1:], abs=0.03)
    assert linked.edge_drop_db(contour, "Ours", "Spot", "Zone") == pytest.approx(3, abs=0.05)


@pytest.mark.parametrize("settings", STUDIES, ids=lambda settings: settings.kind)
def test_each_study_warns_of_interference_beyond_the_last_contour(tmp_path, settings):
    found = flags(run_study(by_contours(tmp_path, two_networks((-100, -30))), settings))
    assert any(w.startswith("Theirs ▸ Spot: the gain toward Ours ▸ Dish") for w in found)
    assert any(w.startswith("Ours ▸ Spot: the gain toward Theirs ▸ Dish") for w in found)
    apart = by_contours(tmp_path, two_networks((-100, -30), their_mhz=12_500))
    assert not flags(run_study(apart, settings))


def test_the_link_budget_marks_the_terms_that_are_held(tmp_path):
    project = by_contours(tmp_path, two_networks((-100, -30)))
    pairs = run_study(project, CarrierPairsSettings())
    triggers = run_study(project, CoordinationTriggersSettings())
    for table in pairs.table("Pairs"), triggers.table("ΔT/T by link"):
        budget = table.explain(0)
        held = np.array([HELD_BASIS in basis for basis in budget.column("Basis")])
        assert list(np.array(budget.column("Term"))[held]) == ["+ Satellite gain"] * 2
        peak_dbi = project.networks[0].beams[0].peak_gain_dbi
        assert np.array(budget.column("Value"))[held] == pytest.approx(peak_dbi - 15)
    assert any(HELD_BASIS in basis for basis in pairs.table("Aggregate").explain(0).column("Basis"))


def test_a_wanted_signal_beyond_the_last_contour_is_flagged(tmp_path):
    project = by_contours(tmp_path, two_networks((-60, 10), roaming=True), [2])
    assert flags(run_study(project, CarrierPairsSettings()))[-1].endswith("short of 3 dB.")
    ours, theirs = project.networks
    ours = ours.changed(areas=[ServiceArea(name="Zone", west_deg=-90, east_deg=-50)])
    found = flags(run_study(project.changed(networks=[ours, theirs]), CarrierPairsSettings()))
    assert (
        "part of the area of Ours ▸ Dish" in found[0] and "wanted signal may be weaker" in found[0]
    )


def test_a_moved_satellite_is_noted(tmp_path):
    project = by_contours(tmp_path, two_networks((-55, 14)))
    ours, theirs = project.networks
    moved = project.changed(networks=[ours.changed(longitude_deg=-75.0), theirs])
    for each, count in (project, 0), (moved, 1):
        warnings = run_study(each, CarrierPairsSettings()).warnings
        assert sum("drawn for another longitude" in warning for warning in warnings) == count


def test_the_worst_site_of_a_wide_area_is_found_on_a_small_side_lobe():
    side_lobe = {"east_deg": -3.1, "north_deg": 2.3}
    contours = [(-6, circle(-68, 1, north_deg=-7)), (-6, circle(-68, 0.1, **side_lobe))]
    contours += [(-25, circle(-68, 1.5, north_deg=-7)), (-25, circle(-68, 0.2, **side_lobe))]
    summit = ground(-68, *side_lobe.values())[0]
    text = gxt(
        gxt_diagram(contours, [(0, ground(-68, 0, -7)[0]), (-1, summit)], beam="Spot"),
        longitude_deg=-68,
        name="Theirs",
    )
    ours, theirs = (
        project := import_text(text, two_networks((-68, -45), roaming=True)).project
    ).networks
    area = ServiceArea(name="Zone", south_deg=-10, north_deg=50, west_deg=-120, east_deg=-20)
    ours = ours.changed(
        areas=[area], beams=[ours.beams[0].changed(beamwidth_deg=20.0, minor_beamwidth_deg=None)]
    )
    pairs = run_study(project.changed(networks=[ours, theirs]), CarrierPairsSettings()).table(
        "Pairs"
    )
    budget = pairs.explain(list(pairs.column("Victim")).index("Ours ▸ Link"))
    terms = dict(
        zip(
            zip(budget.column("Part"), budget.column("Term"), strict=True),
            budget.column("Value"),
            strict=True,
        )
    )
    assert terms["Downlink, interfering", "+ Satellite gain"] == pytest.approx(
        theirs.beams[0].peak_gain_dbi - 1, abs=0.02
    )
