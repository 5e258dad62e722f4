import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError
from scipy import stats

from coordination.errors import InputError
from coordination.project import Project, load_example, load_project, save_project
from coordination.project.fading_law import FadingLawSettings
from coordination.project.settings.alternative_routing import (
    AlternativeRoutingSettings,
    MarginRow,
)
from coordination.studies import run_study
from tests.studies.capacity_checks import (
    assert_reports_progress_and_stops,
    assert_sound,
    curve,
    value_at,
)

ERLANG_B = stats.poisson.pmf(6, 3) / stats.poisson.cdf(6, 3)


def run(**changes):
    return run_study(Project(), AlternativeRoutingSettings(**changes))


def rayleigh_percent(margin_db, interferers):
    return 100 * (1 - (1 + 10 ** (-margin_db / 10)) ** -interferers)


def test_largest_flexibilities_are_those_that_the_thesis_prints():
    table = run(threshold_channels=6, compared_thresholds=(5, 4, 3, 1), active_interferers=1)
    largest = table.table("Thresholds").column("Largest flexibility")
    assert [round(share, 1) for share in largest] == [1, 0.8, 0.5, 0.3, 0.2]


def test_traffic_at_the_target_starts_at_erlang_b_and_ends_pooled():
    # Erlang B tables at 2 %: 2.276 erlang on 6 channels, 6.615 on 12.
    carried = curve(run(), "Carried traffic", "Carried").y
    assert (carried[0], carried[-1]) == pytest.approx((0.98 * 2.276, 0.49 * 6.615), abs=1e-3)
    gained = run(flexibility=1).figure("Traffic gained")
    assert gained == pytest.approx(100 * (6.615 / 2 / 2.276 - 1), abs=0.05)


@pytest.mark.parametrize("threshold", [7, 30])
def test_routing_off_is_erlang_b_in_every_view(threshold):
    result = run(threshold_channels=threshold)
    assert result.summary.startswith("Routing is off")
    assert curve(result, "Gain and cost", "Mean blocking").y == pytest.approx(100 * ERLANG_B)
    routed, plain = (
        curve(result, "Blocking by traffic", label)
        for label in ("All calls", "No routing: Erlang B")
    )
    assert routed.y == pytest.approx(plain.y)
    assert result.figure("Traffic gained") == pytest.approx(0, abs=1e-6)


def test_the_outage_can_be_redone_by_hand_from_the_tables():
    result = run(flexibility=0.75, active_interferers=2, cochannel_cells=5)
    reuse = 1 + 10 ** (28 / 40)
    margins_db = [40 * math.log10(reuse / radius - 1) - 8 for radius in (1.5, 0.5)]
    table = result.table("Outage")
    assert table.column("Margin")[:2] == pytest.approx(margins_db)
    weights = np.array(table.column("Of carried flexible calls")[:2]) / 100
    mixed = weights @ rayleigh_percent(np.array(margins_db), 2)
    assert result.figure("Mixed outage") == pytest.approx(mixed)
    assert value_at(result, "Mixed outage", "Move at 4 busy", 0.75) == pytest.approx(mixed)

    activity = (result.table("Thresholds").column("Cell blocking")[0] / 100) ** (1 / 6)
    totals = 100 * (1 - (1 - activity * rayleigh_percent(np.array(margins_db), 1) / 100) ** 5)
    assert table.column("Total outage")[:3] == pytest.approx([*totals, weights @ totals])
    for title, label, expected in [
        ("Moved outage", "Rayleigh / Rayleigh, 5 on", rayleigh_percent(margins_db[0], 5)),
        ("Staying outage", "Rayleigh / Rayleigh, 1 on", rayleigh_percent(margins_db[1], 1)),
        ("Moved outage", "Nakagami 3 / 1, 1 on", 100 * (3 / (3 + 10 ** (margins_db[0] / 10))) ** 3),
        ("Moved outage, total", "Rayleigh / Rayleigh", totals[0]),
        ("Staying outage, total", "Rayleigh / Rayleigh", totals[1]),
        ("Mixed outage, total", "Move at 4 busy", weights @ totals),
    ]:
        assert value_at(result, title, label, 0.75) == pytest.approx(expected)


def test_half_of_all_flexible_calls_move_in_variant_2_with_no_threshold():
    table = run(threshold_channels=0, on_tie="move_half").table("Outage")
    assert table.column("Of carried flexible calls")[:2] == pytest.approx([50, 50])


@pytest.mark.parametrize("layout", ["hexagonal", "spot_beams"])
def test_the_overlap_is_drawn_with_the_area_of_the_flexibility(layout):
    result = run(layout=layout, overlap_by="tolerance", tolerance_db=3)
    (band,) = result.view("Cells and overlap").bands
    area = np.trapezoid(np.subtract(band.second[1], band.first[1]), band.first[0])
    expected = 5 / 9 if layout == "spot_beams" else 1 - 4 / (10 ** (3 / 40) + 1) ** 2
    assert area / (2 / math.sqrt(3)) == pytest.approx(expected)
    assert any("terrestrial" in line for line in result.assumptions) == (layout == "hexagonal")


def test_spot_beams_use_the_entered_margins_in_any_order_and_no_further():
    rows = (
        MarginRow(tolerance_db=6, moved_margin_db=5, staying_margin_db=21),
        MarginRow(tolerance_db=3, moved_margin_db=11, staying_margin_db=19),
    )
    beams = {"layout": "spot_beams", "beam_margins": rows, "overlap_by": "tolerance"}
    result = run(**beams, tolerance_db=4.5)
    outages = result.table("Outage").column("Conditional outage")
    assert outages[:2] == pytest.approx([rayleigh_percent(8, 6), rayleigh_percent(20, 6)])
    assert "end at a flexibility of 0.889" in result.warnings[0]
    with pytest.raises(InputError, match="needs a row at a tolerance of 7 dB"):
        run(**beams, tolerance_db=7)


def test_with_no_fading_the_largest_flexibility_is_where_the_margin_ends():
    steady = FadingLawSettings(law="lognormal", sigma_db=0)
    result = run(wanted=steady, interferer=steady, edge_margin_db=5, active_interferers=1)
    radius = (1 + 10 ** (13 / 40)) / (1 + 10 ** (8 / 40))
    assert result.figure("Largest flexibility") == pytest.approx(1 - (2 - radius) ** 2, abs=1e-4)
    assert_sound(result)


def test_dragging_the_working_point_sets_the_flexibility():
    drag = curve(run(overlap_by="tolerance"), "Gain and cost", "This study").drag
    assert [drag(0, x, 1).flexibility for x in (-1, 0.3004, 2)] == [0, 0.3, 1]
    assert drag(1, 0.3, 1).overlap_by == "flexibility"


def test_a_load_too_light_for_an_activity_loses_only_the_totals():
    result = run(channels=40, traffic_erl=0.001, threshold_channels=40, compared_thresholds=(40,))
    assert "No total outage" in result.warnings[0]
    assert result.figure("Mixed outage") > 0
    assert_sound(result)


@settings(max_examples=15)
@given(
    channels=st.integers(1, 10),
    traffic_erl=st.sampled_from([0.001, 10_000]) | st.floats(0.1, 20),
    threshold_channels=st.integers(0, 11),
    flexibility=st.sampled_from([0.0, 1.0]) | st.floats(0, 1),
    overlap_by=st.sampled_from(["flexibility", "tolerance"]),
    tolerance_db=st.floats(0, 200),
    layout=st.sampled_from(["hexagonal", "spot_beams"]),
    edge_margin_db=st.floats(-7.9, 200),
    path_loss_exponent=st.floats(1, 10),
    target_blocking_percent=st.floats(1e-4, 90),
)
def test_any_settings_give_a_sound_result(**changes):
    assert_sound(run(**changes))


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"edge_margin_db": -8}, "must be above 0 dB"),
        ({"compared_thresholds": (1.5,)}, "whole numbers"),
        ({"layout": "spot_beams", "beam_margins": ()}, "at least one row"),
        ({"layout": "spot_beams", "beam_margins": (MarginRow(), MarginRow())}, "two rows for 3 dB"),
    ],
)
def test_bad_settings_are_refused(changes, reason):
    with pytest.raises(ValidationError, match=reason):
        AlternativeRoutingSettings(**changes)


def test_four_views_lead_and_the_rest_are_details():
    views = run().views
    assert [view.is_detail for view in views] == [False] * 4 + [True] * 12
    assert views[0].title == "Gain and cost"


def test_it_reports_progress_and_stops():
    assert_reports_progress_and_stops(Project(), AlternativeRoutingSettings())


def test_the_example_runs_and_survives_saving(tmp_path):
    project = load_example("alternative-routing")
    save_project(project, tmp_path / "saved.offaxis")
    assert load_project(tmp_path / "saved.offaxis") == project
    for study in project.studies:
        assert_sound(run_study(project, study))
