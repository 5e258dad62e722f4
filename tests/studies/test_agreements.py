"""Conditions over the filed values, against closed forms."""

import math

import numpy as np
import pytest

from coordination.cli import main
from coordination.errors import InputError
from coordination.interference.pairs import assess, lowest_margins
from coordination.project import (
    Agreement,
    Condition,
    edited,
    load_project,
    save_project,
    under_agreement,
)
from coordination.project.editing import removed
from coordination.project.negotiation import with_neighbour
from coordination.project.settings import settings_type
from coordination.project.settings.cochannel_outage import linked_settings
from coordination.project.storage import project_from_bytes, project_to_bytes
from coordination.scene.linked import victim_link
from coordination.scene.offering import with_edits_as_offer, with_shortfall_accepted
from coordination.scene.resolving import Scene
from coordination.studies import run_study
from coordination.studies.baseline import pinned, with_baseline
from tests.studies.negotiating import (
    AGREED_DB,
    downlink_margin_db,
    link,
    network,
    peak_dbi,
    project_of,
    rows_of,
    study,
)

FROM_B, FROM_C = downlink_margin_db(0, 2), downlink_margin_db(0, -3)


def three(*links, **more):
    places = ("A", 0), ("B", 2), ("C", -3)
    return project_of(*(network(*each, *links, **more) for each in places))


def under(project, *conditions):
    named = [Condition(name=f"c{n}", **each) for n, each in enumerate(conditions)]
    agreement = Agreement(name="Offer", network="A", neighbour="B", conditions=named)
    return project.changed(agreements=[agreement], in_force="Offer")


def pairs(project, table="Pairs"):
    rows = rows_of(study(project, "carrier_pairs", scope="all").table(table))
    return {row["Victim"][0] + row.get("Interferer", " ")[0].strip(): row for row in rows}


def eirp_density_db(project):
    carrier = Scene(project).victim("B", "link")
    return 10 + carrier.downlink.beam.peak_dbi - 10 * math.log10(carrier.bandwidth_mhz * 1e6)


def test_the_lower_of_two_ceilings_holds_toward_everyone():
    project = three()
    top = eirp_density_db(project)
    ceilings = ({"party": "B", "eirp_density_dbw_hz": top + step} for step in (-1, -3, 5))
    agreed = under(project, *ceilings)
    before, after = pairs(project), pairs(agreed)
    changes = {key: after[key]["Margin"] - before[key]["Margin"] for key in before}
    assert changes == pytest.approx({"AB": 3, "CB": 3, "BA": -3, "BC": -3, "AC": 0, "CA": 0})
    assert agreed.networks == project.networks
    assert pairs(under_agreement(agreed, ""))["AB"]["Margin"] == pytest.approx(FROM_B, abs=1e-3)


def test_a_smaller_transmitting_dish_grows_at_the_same_eirp():
    project = three(link(path="uplink"))
    agreed = under(project, {"kind": "transmitting_dish", "party": "B", "diameter_m": 6.0})
    before, after = pairs(project), pairs(agreed)
    gain_db = peak_dbi(6, 6000) - peak_dbi(3, 6000)
    assert after["AB"]["Margin"] - before["AB"]["Margin"] == pytest.approx(gain_db)
    assert after["BA"]["Margin"] == pytest.approx(before["BA"]["Margin"])


def test_a_link_that_is_not_used_is_off_the_air_in_every_study():
    project = under(three(), {"kind": "not_used", "party": "B", "low_mhz": 3999.9})
    assert set(pairs(project)) == {"AC", "CA"}
    assert set(study(project, "frequency_plan").tables[0].column("Neighbour")) == {"C"}
    filed = study(under_agreement(project, ""), "coordination_triggers")
    assert study(project, "coordination_triggers").figures[0].value == filed.figures[0].value - 1
    with pytest.raises(InputError, match="B ▸ link is not used under “Offer”"):
        study(project, "margin_map", network="B")


@pytest.mark.parametrize("convention", ["as_planned", "itu_examination"])
@pytest.mark.parametrize(
    ("condition", "margin_db", "remark"),
    [
        ({"kind": "accepted_shortfall", "shortfall_db": 9.0}, FROM_B + 9, "only by acceptance"),
        (
            {"kind": "accepted_shortfall", "shortfall_db": 0.5},
            FROM_B + 0.5,
            "more than is accepted",
        ),
        ({"kind": "required_ci", "required_ci_db": AGREED_DB - 8}, FROM_B + 8, "the agreed C/I"),
        ({"kind": "protected_dish", "diameter_m": 3.5}, math.inf, "no protection"),
    ],
)
def test_an_easing_holds_toward_the_other_party_alone(convention, condition, margin_db, remark):
    project = edited(three(), ("rules",), convention=convention)
    agreed = under(project, {"party": "A", **condition})
    for table in "Pairs", "Single entry":
        before, after = pairs(project, table), pairs(agreed, table)
        row = after.pop("AB")
        assert FROM_B < -0.5
        assert row["Margin"] == pytest.approx(margin_db, abs=1e-3)
        assert remark in row["Remark"]
        for figure in "C/I", "C/(N+I)":
            assert row[figure] == pytest.approx(before["AB"][figure])
        for key, other in after.items():
            assert (other["Margin"], other["Remark"]) == (pytest.approx(before[key]["Margin"]), "")
    result = study(agreed, "carrier_pairs", neighbour="B")
    assert result.summary.endswith("Under “Offer”.")
    assert remark in result.view("Overview").remarks[0, 0]
    if margin_db > 0:
        assert remark.removeprefix("the") in result.summary
    table = result.table("Pairs")
    budget = table.explain(list(table.column("Victim")).index("A ▸ link"))
    assert remark in budget.note
    assert sum("Condition 1: A " in basis for basis in budget.column("Basis")) == 1


def test_an_unprotected_dish_leaves_its_uplink_protected():
    project = three(link(path="bent_pipe"))
    agreed = under(project, {"kind": "protected_dish", "party": "A", "diameter_m": 3.5})
    row = pairs(agreed)["AB"]
    assert row["Margin"] == pytest.approx(row["C/I up"] - AGREED_DB)
    assert row["Remark"] == "Claims no protection on the downlink"
    same_size = under(project, {"kind": "protected_dish", "party": "A", "diameter_m": 3.0})
    assert pairs(same_size)["AB"]["Margin"] == pytest.approx(pairs(project)["AB"]["Margin"])


def test_an_unprotected_link_still_suffers_its_interference():
    project = project_of()
    agreed = under(project, {"kind": "protected_dish", "party": "A", "diameter_m": 3.5})
    (before,), (after,) = (victim_link(each).entries for each in (project, agreed))
    assert (after.ci_db, after.margin_db) == (pytest.approx(before.ci_db), math.inf)
    linked = linked_settings("A", "link").changed(protection_ratio_db=18.0)
    assert run_study(agreed, linked).figures == run_study(project, linked).figures
    assert "no plain pass" in study(agreed, "free_slots", step_deg=5.0).warnings[0]


def test_isolation_holds_both_ways_between_the_parties_alone():
    project = three()
    for number, sense in enumerate("HVV"):
        project = edited(project, ("networks", number, "links", 0, "downlink"), polarisation=sense)
    agreed = under(project, {"kind": "isolation", "party": "A", "isolation_db": 7.0})
    before, after = pairs(project), pairs(agreed)
    changes = {key: after[key]["C/I"] - before[key]["C/I"] for key in before}
    assert changes == pytest.approx(dict.fromkeys(before, 0) | {"AB": 7, "BA": 7})
    terms = rows_of(study(agreed, "carrier_pairs", neighbour="B").table("Pairs").explain(0))
    (term,) = (each for each in terms if each["Term"] == "− Polarisation isolation")
    assert term["Value"] == 7
    assert "Condition 1" in term["Basis"]


def test_a_budget_shows_the_ceiling_that_moved_a_power():
    project = three()
    agreed = under(project, {"party": "B", "eirp_density_dbw_hz": eirp_density_db(project) - 2})
    terms = rows_of(study(agreed, "carrier_pairs", neighbour="B").table("Pairs").explain(0))
    at = [each["Term"] for each in terms].index("Lowered by a ceiling")
    assert [each["Value"] for each in terms[at : at + 2]] == pytest.approx([2, 8])


def test_alternatives_are_not_dropped_across_a_condition():
    """The weaker victim would be the worst, but it accepts its shortfall."""
    ours = [link(name, down_dbw=dbw, alternative_group="g") for name, dbw in (("x", 9), ("y", 10))]
    project = project_of(network("A", 0, *ours), network("B", 2))
    accepted = {"kind": "accepted_shortfall", "party": "A", "shortfall_db": 9.0, "links": ["x"]}
    scene = Scene(under(project, accepted))
    sides = [scene.carriers(each) for each in project.networks]
    assert lowest_margins(*sides, project.rules)[0] == pytest.approx(FROM_B, abs=1e-3)


def test_rows_are_not_kept_from_another_agreement():
    project = three()
    found = None
    for shortfall_db in 1.0, 2.0, None:
        accepted = {"kind": "accepted_shortfall", "party": "A", "shortfall_db": shortfall_db}
        scene = Scene(under(project, accepted) if shortfall_db else project)
        sides = [scene.carriers(each) for each in project.networks[:2]]
        found = assess(*sides, project.rules, earlier=found)
        assert found.pairs.margin_db == pytest.approx(FROM_B + (shortfall_db or 0), abs=1e-3)


def test_rows_are_not_kept_from_the_same_concession_to_another_neighbour():
    project = under(three(), {"kind": "accepted_shortfall", "party": "A", "shortfall_db": 2.0})
    assert pairs(project)["AB"]["Margin"] == pytest.approx(FROM_B + 2, abs=1e-3)
    rows = pairs(edited(project, ("agreements", 0), neighbour="C"))
    assert [rows[key]["Margin"] for key in ("AB", "AC")] == pytest.approx(
        [FROM_B, FROM_C + 2], abs=1e-3
    )


@pytest.mark.parametrize(
    ("scope", "covered"),
    [
        ({}, "xy"),
        ({"links": ["y"]}, "y"),
        ({"high_mhz": 4000.0}, "x"),
        ({"beams": ["beam"], "stations": ["dish"], "smallest_dish_m": 3.0}, "xy"),
        ({"largest_dish_m": 2.9}, ""),
        ({"links": ["gone"]}, ""),
    ],
)
def test_scopes(scope, covered):
    project = three(link("x"), link("y", down_mhz=4100.0))
    agreed = under(project, {"party": "B", "eirp_density_dbw_hz": -90.0, **scope})
    carriers = Scene(agreed).carriers(agreed.network("B"))
    assert "".join("xy"[n] for n in np.flatnonzero(carriers.downlink.lowered_db)) == covered
    warnings = study(agreed, "carrier_pairs").warnings
    assert any("“c0” covers no link" in each for each in warnings) == (not covered)


def test_the_command_runs_under_a_named_agreement(tmp_path, capsys):
    project = under_agreement(under(three(), {"kind": "not_used", "party": "B"}), "")
    file = tmp_path / "a.offaxis"
    save_project(project.changed(studies=[settings_type("carrier_pairs")()]), file)
    for more, is_under in ([], False), (["--agreement", "Offer"], True):
        assert not main(["run", str(file), *more])
        printed = capsys.readouterr().out
        assert ("Under “Offer”" in printed, "B ▸ link" in printed) == (is_under, not is_under)


def test_an_accepted_row_covers_the_copies_of_its_emission():
    ours = [
        link("x"),
        link("copy", down_mhz=4100.0),
        link("narrow", down_mhz=4200.0, emission="9M00G7W"),
        link("Ku", down_mhz=11_700.0),
    ]
    project = project_of(network("A", 0, *ours), network("B", 2, *ours))
    how = {"roaming": True, "among_all": True}
    accepted, condition = with_shortfall_accepted(project, ("A", "x"), ("B", "x"), **how)
    assert condition.links == ("x", "copy")
    assert condition.shortfall_db == math.ceil(-100 * FROM_B) / 100
    with pytest.raises(InputError, match="does not fail"):
        with_shortfall_accepted(accepted, ("A", "x"), ("B", ""), **how)
    weaker = edited(accepted, ("networks", 0, "links", 0, "downlink"), power_dbw=9.0)
    _, more = with_shortfall_accepted(weaker, ("A", "x"), ("B", ""), **how)
    assert more.shortfall_db == pytest.approx(condition.shortfall_db + 1)


def test_edits_become_an_offer_and_the_links_are_as_filed_again():
    filed = with_neighbour(three(link("x"), link("y", down_mhz=4100.0)), "C")
    project = edited(filed, ("networks", 0, "links", 0, "downlink"), power_dbw=7.0)
    project = edited(project, ("networks", 0, "links", 1), on_air=False)
    offered, _ = with_edits_as_offer(project, filed)
    assert offered.networks == filed.networks
    assert offered.agreements[0].neighbour == "C"
    by_edits, by_offer = (
        study(each, "carrier_pairs").table("Pairs") for each in (project, offered)
    )
    assert by_offer.column("Margin") == pytest.approx(by_edits.column("Margin"), abs=1e-3)
    with pytest.raises(InputError, match="No power has been lowered"):
        with_edits_as_offer(filed, filed)


def test_agreements_side_by_side():
    project = three()
    ceiling = Condition(party="B", eirp_density_dbw_hz=eirp_density_db(project) - 5)
    accepted = Condition(kind="accepted_shortfall", party="A", shortfall_db=9.0)
    offers = [
        Agreement(name="Lower", network="A", neighbour="B", conditions=[ceiling]),
        Agreement(name="Elsewhere", network="A", neighbour="C"),
        Agreement(name="Accept", network="B", neighbour="A", conditions=[accepted]),
    ]
    result = study(project.changed(agreements=offers), "agreements_compared")
    table = result.table("Side by side")
    assert table.column("Agreement") == ["As filed", "Lower", "Accept"]
    assert table.column("Worst to us") == pytest.approx([FROM_B, FROM_B + 5, FROM_B + 9], abs=1e-3)
    assert (table.column("Failing to us"), table.column("Failing to them")) == ([1, 0, 0], [1] * 3)
    assert table.column("Given up by them") == pytest.approx([0, 5, 0])
    assert table.column("Conceded by us") == [0, 0, 1]
    assert table.action.projects[1]().in_force == "Lower"
    assert "“Accept” leaves the fewest, 1, with 1 more accepted" in result.summary
    assert len(result.table("Conditions")) == 2


def test_a_baseline_is_saved_and_follows_its_study():
    project = pinned(three().changed(studies=[settings_type("carrier_pairs")(name="P")]), "P")
    project = edited(project, ("networks", 1, "links", 0, "downlink"), power_dbw=13.0)
    project = project_from_bytes(project_to_bytes(edited(project, ("studies", 0), name="Q")))
    result = with_baseline(project, project.studies[0], run_study(project, "Q"))
    assert sorted(result.table("Pairs").column("Δ Margin")) == pytest.approx([-3, 0, 0, 3])
    assert removed(project, ("studies", 0)).baselines == ()
    damaged = project.changed(baselines=[{"study": "Q", "packed": ["AAAA"]}])
    result = with_baseline(damaged, project.studies[0], run_study(project, "Q"))
    assert "it is damaged. Pin it again." in result.warnings[0]


def test_agreements_and_baselines_come_back_from_the_workbook_of_inputs(tmp_path):
    project = under(
        three().changed(studies=[settings_type("carrier_pairs")(name="P")]),
        {"party": "B", "links": ["link", "gone; 1"], "beams": ["beam"], "low_mhz": 3000.0},
        {"kind": "accepted_shortfall", "party": "A"},
    )
    project = pinned(with_neighbour(project, "B"), "P")
    files = [str(tmp_path / name) for name in ("a.offaxis", "a.xlsx", "b.offaxis")]
    save_project(project, files[0])
    assert not main(["export", files[0], "-o", files[1]])
    assert not main(["import", files[1], "-o", files[2]])
    assert load_project(files[2]) == project
