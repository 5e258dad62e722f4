"""A file of format 1 takes the present rules, but only where its user left the defaults."""

import json
from pathlib import Path

import pytest

from coordination import InputError
from coordination.project import Project, Rules, save_project
from coordination.project.settings.flux_density import FluxDensitySettings
from coordination.project.storage import open_project

RELEASED = (Path(__file__).parent / "data" / "format-1.offaxis").read_bytes()
OLD_LIMITS = [
    {"low_mhz": low, "high_mhz": high, "reference_khz": per, "level_db": level, "rise_db": 10.0}
    for low, high, per, level in [
        (3400.0, 4200.0, 4.0, -152.0),
        (4500.0, 4800.0, 4.0, -152.0),
        (7250.0, 7750.0, 4.0, -152.0),
        (10_700.0, 11_700.0, 4.0, -150.0),
        (12_200.0, 12_750.0, 4.0, -148.0),
        (17_700.0, 19_700.0, 1000.0, -115.0),
    ]
]


@pytest.fixture
def opened(tmp_path):
    def with_studies(*studies, **fields):
        contents = json.loads(RELEASED) | {"studies": studies, **fields}
        (tmp_path / "old.offaxis").write_text(json.dumps(contents))
        return open_project(tmp_path / "old.offaxis")

    return with_studies


def test_untouched_flux_limits_are_replaced(opened):
    project, notice = opened({"kind": "flux_density", "limits": OLD_LIMITS})
    assert project.studies[0].limits == FluxDensitySettings().limits
    assert "Power flux-density may move" in notice


@pytest.mark.parametrize("limits", [OLD_LIMITS[1:], [OLD_LIMITS[0] | {"level_db": -150.0}], []])
def test_edited_flux_limits_are_kept_with_their_meaning(opened, limits):
    project, notice = opened({"kind": "flux_density", "name": "Ours", "limits": limits})
    assert [row.model_dump() for row in project.studies[0].limits] == [
        row | {"shape": "straight", "regions": "123"} for row in limits
    ]
    assert "limits in “Ours” were kept" in notice and "flux-density may move" not in notice


def test_only_the_studies_that_the_project_has_are_named(opened):
    assert "statistics" not in opened({"kind": "off_axis_eirp"})[1]
    assert "Off-axis" not in opened({"kind": "off_axis_eirp"})[1]
    assert "Off-axis" in opened({"kind": "off_axis_eirp", "rule": "article_22"})[1]
    assert "Aggregate statistics" in opened({"kind": "aggregate_statistics"})[1]


def test_margins_are_said_to_move_only_under_the_examination(opened):
    assert "Margins may move" in opened(rules={"convention": "itu_examination"})[1]
    assert "Margins may move" not in opened(rules={"convention": "as_planned"})[1]


def test_untouched_arcs_and_basis_are_replaced(opened):
    project, notice = opened({"kind": "coordination_triggers", "basis": "link"})
    assert project.rules.triggers == Rules().triggers
    assert project.studies[0].basis == "appendix_8"
    assert "Table 5-1 in full" in notice and "whole link only where" in notice


def test_edited_arcs_and_a_chosen_basis_are_kept_with_their_meaning(opened):
    rules = json.loads(RELEASED)["rules"]
    rules["triggers"]["arcs"][0]["arc_deg"] = 9.0
    project, notice = opened({"kind": "coordination_triggers", "basis": "directions"}, rules=rules)
    added = {"services": "any", "item": "", "outside_items": "", "on_request": True}
    assert [row.model_dump() for row in project.rules.triggers.arcs] == [
        row | added for row in rules["triggers"]["arcs"]
    ]
    assert project.studies[0].basis == "directions"
    assert "arcs were kept" in notice and "whole link only" not in notice


def test_the_whole_link_stays_chosen_in_a_file_of_the_present_format(tmp_path):
    project = Project(studies=[{"kind": "coordination_triggers", "basis": "link"}])
    save_project(project, tmp_path / "new.offaxis")
    assert open_project(tmp_path / "new.offaxis") == (project, "")


@pytest.mark.parametrize("fields", [{"rules": 5}, {"rules": {"triggers": []}}, {"studies": [3]}])
def test_damage_is_left_for_validation_to_name(opened, fields):
    with pytest.raises(InputError, match=r"Rules|Stud"):
        opened(**fields)
