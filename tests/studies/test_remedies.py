import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq
from scipy.stats import norm

from coordination.errors import InputError
from coordination.interference.clearing import Trials, clear_spans, first_crossing
from coordination.progress import Cancelled
from coordination.project import GainPoint, GainTable, StationPattern, load_example
from coordination.project.contours import Contour, Contours
from coordination.project.editing import edited
from coordination.project.settings.aggregate_statistics import AggregateStatisticsSettings
from coordination.project.settings.remedies import RemediesSettings
from coordination.studies import run_study
from tests.studies.negotiating import (
    downlink_margin_db,
    link,
    network,
    peak_dbi,
    project_of,
    rows_of,
    study,
)

DENSITY, DISH = "Downlink power density", "Victim's receive dish"
SEPARATION = "Separation, interferer moves"


def remedies(project, **more):
    return study(project, "remedies", **{"interferer": "B", "risk_percent": None, **more})


def row(result, name, title="Worst case"):
    return next(each for each in rows_of(result.table(title)) if each["Remedy"] == name)


def applied(result, title="Worst case"):
    table = result.table(title)
    edits = zip(table.column("Remedy"), table.action.projects, strict=True)
    return {name: edit() for name, edit in edits if edit}


def reported_db(project, table, victim, interferer=None):
    rows = rows_of(study(project, "carrier_pairs").table(table))
    return min(
        each["Margin"]
        for each in rows
        if each["Victim"].startswith(victim) and each.get("Interferer") == interferer
    )


@pytest.mark.parametrize("apart_deg", [2.0, -2.0, 5.0])
def test_each_limit_has_its_closed_form_whether_the_pair_fails_or_clears(apart_deg):
    result = remedies(project_of(network("A", 0), network("B", apart_deg)))
    margin_db = downlink_margin_db(0, apart_deg)
    assert (margin_db < 0) == (abs(apart_deg) == 2)
    assert result.figure("Margin") == pytest.approx(margin_db, abs=1e-6)
    density = 10 - 10 * math.log10(36e6) + margin_db
    assert result.figure("Largest density down") == pytest.approx(density, abs=0.011)
    dish_m = 3 * 10 ** (-margin_db / 20)
    assert result.figure("Smallest receive dish") == pytest.approx(dish_m, rel=0.002)
    least_deg = brentq(lambda other: downlink_margin_db(0, other), 1, 20)
    assert result.figure("Smallest separation") == pytest.approx(least_deg, abs=0.004)
    moved_deg = applied(result)[SEPARATION].network("B").longitude_deg
    assert moved_deg == pytest.approx(math.copysign(least_deg, apart_deg), abs=0.004)


def test_the_limit_at_a_risk_has_its_closed_form_for_log_normal_side_lobes():
    law = AggregateStatisticsSettings(name="law", side_lobes="lognormal", sigma_db=3.0)
    result = remedies(project_of(studies=[law]), risk_percent=0.1)
    margin_db = downlink_margin_db(0, 2) - 3 * (norm.isf(0.001) - norm.isf(0.1))
    assert result.figure("Margin at the risk") == pytest.approx(margin_db, abs=0.03)
    density = row(result, DENSITY, "At the risk")
    assert density["Limit"] - density["Now"] == pytest.approx(margin_db, abs=0.04)
    dish_m = row(result, DISH, "At the risk")["Limit"]
    assert 20 * math.log10(dish_m / 3) == pytest.approx(-margin_db, abs=0.04)


@settings(max_examples=8)
@given(
    up_dbw=st.floats(0, 14),
    down_dbw=st.floats(0, 14),
    apart_deg=st.floats(1, 5),
    home_deg=st.sampled_from([0.0, 178.5]),
    by_gain=st.booleans(),
    convention=st.sampled_from(["as_planned", "itu_examination"]),
)
def test_an_applied_remedy_leaves_zero_in_carrier_pairs(
    up_dbw, down_dbw, apart_deg, home_deg, by_gain, convention
):
    place = {"ground_deg": home_deg, "size_by": "gain" if by_gain else "diameter"}
    theirs = (
        link("wide", path="bent_pipe", up_dbw=up_dbw, down_dbw=down_dbw),
        link("narrow", path="bent_pipe", up_dbw=-5, down_dbw=-5, emission="2M00G7W"),
    )
    project = project_of(
        network("A", home_deg, link(path="bent_pipe"), **place),
        network("B", (home_deg + apart_deg + 180) % 360 - 180, *theirs, **place),
    )
    project = edited(project, ("rules",), convention=convention)
    edits = applied(remedies(project))
    assert len(edits) >= 3
    for name, after in edits.items():
        assert 0 <= reported_db(after, "Single entry", "A", "B") <= 0.05, name


@pytest.fixture(scope="module")
def c_band():
    """With a pattern that has no step, and an aggregate that fails."""
    project = edited(load_example("c-band"), ("station_patterns", 0), shape="A-25log")
    return edited(project, ("networks", 0, "links", 0), required_ci_db=25.0)


@pytest.mark.parametrize(
    ("table", "interferer", "interferer_link"),
    [("Pairs", "East 20.1W", "Trunk"), ("Aggregate", "", "")],
)
def test_service_areas_leave_zero_on_the_worst_case_and_at_the_risk(
    c_band, table, interferer, interferer_link
):
    result = study(
        c_band, "remedies", link="8M25G7W", interferer=interferer, interferer_link=interferer_link
    )
    source = f"{interferer} ▸ {interferer_link}" if interferer else None
    worst, at_risk = applied(result), applied(result, "At the risk")
    assert min(len(worst), len(at_risk)) >= 4
    for name, after in worst.items():
        assert 0 <= reported_db(after, table, "Ours ▸ 8M25G7W", source) <= 0.05, name
    for name, after in at_risk.items():
        found = run_study(after, "Aggregate statistics")
        margin_db = found.figure("Margin at the risk")
        if interferer:
            entries = {each["Network"]: each for each in rows_of(found.table("Single entry"))}
            margin_db = entries[interferer]["C/I at the risk"] - 25
        assert 0 <= margin_db <= 0.05, name


def test_a_criterion_typed_into_the_statistics_is_the_one_that_is_met():
    project = project_of(studies=[AggregateStatisticsSettings(name="law", criterion_db=31.0)])
    after = applied(remedies(project, interferer="", risk_percent=1.0), "At the risk")[DENSITY]
    assert run_study(after, "law").figure("C/I at the risk") == pytest.approx(31, abs=0.05)


def test_a_density_is_a_ceiling_that_spares_the_carriers_below_it():
    theirs = link("loud"), link("quiet", down_dbw=-10), link("elsewhere", down_mhz=3500)
    after = applied(remedies(project_of(network("A", 0), network("B", 2, *theirs))))[DENSITY]
    loud, quiet, elsewhere = (each.downlink.power_dbw for each in after.network("B").links)
    assert (quiet, elsewhere) == (-10, 10)
    allowed_w = 10 ** (1 + downlink_margin_db(0, 2) / 10) - 0.1
    assert loud == pytest.approx(10 * math.log10(allowed_w), abs=0.011)


def test_the_cost_to_the_other_link_is_given():
    result = remedies(project_of())
    cut, margin_db = row(result, DENSITY), downlink_margin_db(0, 2)
    assert cut["Their C/(N+I) change"] == pytest.approx(margin_db, abs=0.011)
    assert cut["Their margin then"] == pytest.approx(
        downlink_margin_db(2, 0) + margin_db, abs=0.011
    )
    assert cut["Pairs harmed"] == 1
    assert any("it takes B ▸ link from A ▸ link" in each for each in result.warnings)
    assert row(result, DISH)["Their C/(N+I) change"] == row(result, DISH)["Pairs harmed"] == 0
    changed = rows_of(result.table("Worst case").explain(0))[0]
    assert (changed["What changes"], changed["Now"]) == ("B ▸ link ▸ Downlink ▸ Power", 10)


def test_a_move_toward_a_third_network_is_a_cost():
    result = remedies(project_of(network("A", 0), network("B", 2), network("C", 5.5)))
    assert row(result, SEPARATION)["Pairs harmed"] == 2
    assert row(result, "Separation, victim moves")["Pairs harmed"] == 0


def test_the_interferers_larger_dish_keeps_its_eirp():
    project = project_of(*(network(n, x, link(path="uplink")) for n, x in (("A", 0), ("B", 1.5))))
    after = applied(remedies(project))["Interferer's transmit dish"].network("B")
    eirp_dbw = after.links[0].uplink.power_dbw + peak_dbi(after.stations[0].diameter_m, 6000)
    assert after.stations[0].diameter_m > 3
    assert eirp_dbw == pytest.approx(10 + peak_dbi(3, 6000), abs=1e-3)


def test_a_remedy_that_cannot_clear_says_so_and_has_no_button():
    both = link(path="bent_pipe")
    result = remedies(project_of(network("A", 0, both), network("B", 2, both)))
    uplink = row(result, "Uplink power density")
    assert uplink["Limit"] is None and uplink["Outcome"].startswith("Cannot clear")
    assert uplink["Margin then"] == pytest.approx(downlink_margin_db(0, 2), abs=1e-3)
    assert "Uplink power density" not in applied(result)


def test_a_dish_is_no_help_while_the_requirement_follows_the_computed_cn():
    ours = network("A", 0, link(required_ci_db=None))
    result = remedies(project_of(ours, network("B", 2)))
    assert row(result, DISH)["Outcome"] == "Cannot clear: no help"
    assert "follows its computed C/N" in result.warnings[0]


def test_a_step_in_the_pattern_is_reported_as_one():
    ours = network("A", 0, link(required_ci_db=19.0))
    result = remedies(project_of(ours, network("B", 2), pattern=StationPattern(name="pattern")))
    dish = row(result, DISH)
    assert dish["Limit"] == pytest.approx(50 * 299.792458 / 4000, abs=0.001)
    assert dish["Outcome"] == "Clears at a step" and dish["Margin then"] > 1
    assert any("steps over zero" in each for each in result.warnings)


def test_a_null_before_a_high_side_lobe_is_found_and_flagged():
    levels = [(0, 0), (2, -15), (3, -20), (3.1, -26), (3.2, -20), (4, -18), (8, -40), (180, -50)]
    points = [GainPoint(off_axis_deg=angle, gain_db=gain) for angle, gain in levels]
    pattern = StationPattern(name="pattern", shape="table", table=GainTable(points=points))
    result = remedies(project_of(pattern=pattern))
    # −25 dB is reached at 3.083° from the ground, which magnifies the arc by 1.178.
    assert row(result, SEPARATION)["Limit"] == pytest.approx(3.083 / 1.178, abs=0.003)
    assert any(each.startswith(SEPARATION) and "fails again" in each for each in result.warnings)
    assert any("pattern is a table" in each for each in result.warnings)


def test_co_located_satellites_part():
    result = remedies(project_of(network("A", 0), network("B", 0)))
    assert 0 <= reported_db(applied(result)[SEPARATION], "Single entry", "A", "B") <= 0.05


def test_no_overlap_needs_no_remedy():
    project = project_of(network("A", 0), network("B", 2, link(down_mhz=3500)))
    assert "needs no remedy" in remedies(project).summary


def test_bad_choices_are_refused():
    with pytest.raises(InputError, match="both victim and interferer"):
        remedies(project_of(), interferer="A")
    with pytest.raises(InputError, match="not a study of aggregate statistics"):
        remedies(load_example(), interferer="", risk_percent=1.0, statistics="Carrier pairs")


def test_the_search_can_be_cancelled():
    def cancel(share):
        raise Cancelled

    with pytest.raises(Cancelled):
        run_study(project_of(), RemediesSettings(), cancel)


@given(root=st.floats(0.1, 9.9), slope=st.floats(0.1, 40), bend=st.floats(0, 3))
def test_the_search_ends_just_on_the_clear_side(root, slope, bend):
    trials = Trials(lambda x: slope * (x - root) + bend * (x - root) ** 3, 0.001)
    for start, path in ((0, [5, 10]), (10, [5, 0])):
        assert 0 <= trials(first_crossing(trials, start, path)) <= 0.05


def test_clear_spans_end_at_the_roots_and_at_refusals():
    def margin_db(x):
        if x > 7:
            raise InputError("too far")
        return 10 * math.sin(x)

    spans = clear_spans(Trials(margin_db, 0.001), range(1, 10))
    assert [end for span in spans for end in span] == pytest.approx(
        [1, math.pi, 2 * math.pi, 7], abs=0.002
    )


def test_an_aggregate_that_clears_does_not_hide_a_single_entry_that_fails():
    result = remedies(project_of(), interferer="")
    assert result.figure("Margin") == pytest.approx(downlink_margin_db(0, 2) + 5.2)
    assert "the single entry from B fails" in result.summary


def test_the_link_that_limits_at_the_risk_need_not_be_the_worst_on_the_worst_case():
    """One side lobe has a longer tail than the sum of an uplink's and a downlink's."""
    ours = link("down"), link("both", path="bent_pipe", required_ci_db=22.5)
    theirs = link(path="bent_pipe", up_dbw=13.5)
    laws = [AggregateStatisticsSettings(name=n, network="A", link=n) for n in ("down", "both")]
    project = project_of(network("A", 0, *ours), network("B", 1.5, theirs), studies=laws)
    margins_db = [reported_db(project, "Aggregate", f"A ▸ {each.name}") for each in laws]
    assert margins_db[1] < margins_db[0]
    result = remedies(project, interferer="", risk_percent=1.0)
    after = applied(result, "At the risk")["Change of both powers"]
    down_db, both_db = (run_study(after, each).figure("Margin at the risk") for each in laws)
    assert 0 <= down_db <= 0.05 < both_db


def test_a_dish_without_a_limit_is_still_held_to_the_objective():
    ours = network("A", 0, link(required_ci_db=None, cn_objective_db=8.0))
    result = remedies(project_of(ours, network("B", 2, link(down_dbw=-25))))
    assert row(result, DISH)["Outcome"].startswith("No limit")
    assert any(each.startswith(DISH) and "below its objective" in each for each in result.warnings)


def test_results_that_rest_on_held_or_moved_contours_are_flagged():
    ring = [(5, 0), (0, 5), (-5, 0), (0, -5), (5, 0)]
    contours = Contours(lines=[Contour.through(-3, ring)])
    project = project_of(network("A", 0), network("B", 1.5, ground_deg=20.0))
    project = edited(project, ("networks", 0, "beams", 0), contours=contours)
    for result in remedies(project), study(project, "free_slots", step_deg=2.0):
        assert any("another longitude" in each for each in result.warnings), result.summary
    for result in (
        remedies(project, network="B", interferer="A"),
        study(project, "margin_map", network="B", cells=10),
        study(project, "flux_density"),
    ):
        assert any("last contour" in each for each in result.warnings), result.summary


SPECTRUM = "Frequency and polarisation"


def test_the_headline_says_what_a_remedy_harms():
    result = remedies(project_of(network("A", 0), network("B", 2), network("C", 5.5)))
    free, costly = result.summary.split("at a cost")
    assert "A moved to a separation" in free and "harms" not in free
    assert "less power harms 2 pairs" in costly
    separation = next(each for each in result.figures if each.label == "Smallest separation")
    assert separation.note == "harms 2 pairs"
    headings = [each.shown_heading for each in result.table("Worst case").columns]
    assert "Margin then, B (dB)" in headings and not any("Their" in each for each in headings)


@pytest.mark.parametrize(("required_db", "is_most"), [(19.0, True), (25.5, True), (32.0, False)])
def test_it_says_when_most_of_a_dishs_gain_is_a_step(required_db, is_most):
    """S.580 side lobes fall from 52 − 10 log(D/λ) to 29 as D/λ reaches 50: by 6.0 dB."""
    ours = network("A", 0, link(required_ci_db=required_db))
    result = remedies(project_of(ours, network("B", 2), pattern=StationPattern(name="pattern")))
    assert ("6.0 of its" in result.summary) == is_most
    assert any("a step in the pattern at 3.748 m" in each for each in result.warnings) == is_most


def test_a_shift_of_frequency_has_its_closed_form():
    result = remedies(project_of())
    # The overlap shrinks, and the interferer's path loss grows with its frequency.
    allowed = 10 ** (downlink_margin_db(0, 2) / 10)
    shift_mhz = brentq(lambda x: (1 - x / 36) / (1 + x / 4000) ** 2 - allowed, 0, 36)
    for name, after in applied(result, SPECTRUM).items():
        assert 0 <= reported_db(after, "Pairs", "A", "B ▸ link") <= 0.05, name
    limit_mhz = row(result, "Frequency, interferer moves", SPECTRUM)["Limit"]
    assert limit_mhz == pytest.approx(shift_mhz, abs=0.04)


def test_a_shift_onto_another_carrier_is_a_cost():
    ours = link(), link("above", down_mhz=4036.0), link("below", down_mhz=3964.0)
    project = project_of(network("A", 0, *ours), network("B", 2))
    result = remedies(project, link="link", interferer_link="link")
    moved = row(result, "Frequency, interferer moves", SPECTRUM)
    assert moved["Pairs harmed"] == 2
    assert any("from no interference to" in each for each in result.warnings)
    reverse = remedies(project, network="B", interferer="A")
    assert any("lands on 1 carrier of A itself" in each for each in reverse.warnings)
    two = project_of(network("A", 0), network("B", 2, link(), link("twin")))
    after = applied(remedies(two), SPECTRUM)["Frequency, victim moves"]
    assert 0 <= reported_db(after, "Single entry", "A", "B") <= 0.05
    # Against all of A's links it has to get past the one beside it.
    after = applied(remedies(project), SPECTRUM)["Frequency, interferer moves"]
    assert 0 <= reported_db(after, "Single entry", "A", "B") <= 0.05
    assert abs(after.network("B").links[0].downlink.frequency_mhz - 4000) > 36


def test_a_polarisation_needs_an_isolation_that_is_agreed():
    project = edited(project_of(), ("networks", 0, "links", 0, "downlink"), polarisation="RHCP")
    after = applied(remedies(project), SPECTRUM)["Polarisation"]
    assert after.network("B").links[0].downlink.polarisation == "LHCP"
    (condition,) = after.agreements[0].conditions
    assert condition.isolation_db == pytest.approx(-downlink_margin_db(0, 2), abs=0.011)
    after = applied(remedies(edited(project, ("rules", "polarisation"), agreed=True)), SPECTRUM)
    assert after["Polarisation"].agreements == ()
    margin_db = reported_db(after["Polarisation"], "Pairs", "A", "B ▸ link")
    assert margin_db == pytest.approx(downlink_margin_db(0, 2) + 6.02, abs=1e-3)


def test_a_remedy_becomes_a_condition_over_every_copy_of_the_emission():
    theirs = (
        link(),
        link("copy", down_mhz=4100.0),
        link("other", down_mhz=4200.0, emission="9M00G7W"),
    )
    project = project_of(network("A", 0), network("B", 2, *theirs))
    table = remedies(project).table("Worst case")
    offers = dict(zip(table.column("Remedy"), table.second_action.projects, strict=True))
    offered = offers[DENSITY]()
    assert offered.networks == project.networks and offers[SEPARATION] is None
    assert offered.agreements[0].conditions[0].links == ("link", "copy")
    assert 0 <= reported_db(offered, "Single entry", "A", "B") <= 0.05
    assert "needs no remedy: it claims no protection" in remedies(offers[DISH]()).summary


def test_a_remedy_is_applied_under_a_ceiling_that_is_in_force():
    table = remedies(project_of()).table("Worst case")
    weaker = edited(
        table.second_action.projects[0](), ("networks", 0, "links", 0), required_ci_db=27.0
    )
    after = applied(remedies(weaker))[DENSITY]
    assert 0 <= reported_db(after, "Single entry", "A", "B") <= 0.05
