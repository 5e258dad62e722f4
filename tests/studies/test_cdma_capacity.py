import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError
from scipy import stats

from coordination.cli import main
from coordination.errors import InputError
from coordination.project import Project, load_example, load_project, save_project
from coordination.project.editing import edited
from coordination.project.fields import specs_of
from coordination.project.settings.cdma_capacity import (
    ArrivalRow,
    CdmaCapacitySettings,
    TriangleRow,
)
from coordination.studies import run_study
from tests.studies.capacity_checks import (
    assert_reports_progress_and_stops,
    assert_sound,
    curve,
    value_at,
)

TASKS = ("voice", "isolated", "admission", "balanced", "unbalanced")
THESIS = {"noise_over_pv": 0, "i_over_n_db": None}
EXAMPLE = load_example("cdma-return-link")
LINKED = EXAMPLE.studies[0].changed(simulate=False)
G = 1.25e6 / 9600 / 10**0.7


def run(**changes):
    return run_study(Project(), CdmaCapacitySettings(**changes))


def test_the_lead_plot_is_capacity_lost_against_the_interferer():
    # Rows cdma40 and cdma41 of the reference table.
    result, lost = run(i_over_n_db=-6), 100 * (1 - 11.9074 / 13.1137)
    assert result.views[0].title == "Capacity lost"
    assert value_at(result, "Capacity lost", "Log-normal", -6) == pytest.approx(lost, abs=2e-3)
    assert result.figure("Capacity lost") == pytest.approx(lost, abs=2e-3)
    assert result.figure("Whole users") == 11
    assert value_at(result, "Outage", "Log-normal", 11.9074) == pytest.approx(1, rel=0.01)
    assert curve(result, "Capacity lost", "Log-normal").y[-1] == 100
    at_limit = run(i_over_n_db=result.figure("Tolerable I/N"))
    assert at_limit.figure("Capacity lost") == pytest.approx(5)
    assert curve(result, "Capacity lost", "This study").drag(0, -3.04, 0).i_over_n_db == -3


def test_noise_can_be_given_as_a_thermal_eb_n0():
    result = run(noise_by="eb_n0", thermal_eb_n0_db=10 * math.log10(1.25e6 / 9600 / 4))
    assert result.figure("With no interferer") == pytest.approx(13.1137, abs=1e-3)


def test_steady_users_in_typed_beams_give_the_pole_capacity():
    result = run(
        layout="typed_beams",
        couplings_db=(-10, -20),
        voice_activity=1,
        power_control_sigma_db=0,
        i_over_n_db=0,
    )
    assert result.figure("Capacity") == pytest.approx((G - 8) / 1.11)
    assert not any("terrestrial" in line for line in result.assumptions)
    assert_sound(result)


def test_the_maps_and_ring_sums_add_up_to_the_coefficients():
    result = run()
    for title, total in [("Station map", 0.68518), ("Variance map", 0.50630)]:
        shade = result.view(title).curves[1].shade
        assert len(shade) == 127
        assert np.sum(10 ** (shade / 10)) == pytest.approx(total, abs=1e-5)
    assert result.table("Rings").column("Mean so far")[-1] == pytest.approx(0.68518, abs=1e-5)
    assert sum(result.table("Stations").column("Serves")) == pytest.approx(100)
    assert "assumes terrestrial cells" in result.assumptions[0]


def test_densities_have_unit_area_and_the_mean_of_the_load():
    for found in run(users_per_cell=12, simulate=True, snapshots=2000).view("Density").curves:
        assert np.trapezoid(found.y, found.x) == pytest.approx(1, abs=5e-3)
        assert np.trapezoid(found.x * found.y, found.x) == pytest.approx(12 * 0.68518, rel=0.02)


def test_the_simulated_points_of_one_beam_are_binomial():
    result = run(layout="typed_beams", couplings_db=(), power_control_sigma_db=0, simulate=True)
    table, talkers = result.table("Simulation"), math.floor(G - 4 * (1 + 10**-1.22))
    expected = 100 * stats.binom.sf(talkers, table.column("Users"), 0.4)
    assert np.all(
        abs(table.column("Simulated outage") - expected) < 5 * table.column("Standard error")
    )
    exact = max(n for n in range(100) if stats.binom.sf(talkers, n, 0.4) <= 0.01)
    assert result.figure("Capacity by simulation") == pytest.approx(exact + 0.5, abs=0.7)


def test_a_new_interferer_reuses_the_draws_and_a_new_seed_does_not():
    def steps_and_capacity(**changes):
        shares = []
        study = CdmaCapacitySettings(simulate=True, snapshots=1500, **changes)
        return shares, run_study(Project(), study, shares.append).figure("Capacity by simulation")

    first, again = steps_and_capacity(seed=7), steps_and_capacity(seed=7, i_over_n_db=0)
    assert len(again[0]) < 5 < len(first[0])
    assert again[1] < 0.8 * first[1]
    assert steps_and_capacity(seed=8)[1] != first[1]


def test_a_simulation_that_is_too_large_leaves_the_fitted_result():
    result = run(bandwidth_mhz=1000, simulate=True)
    assert "too large" in result.warnings[0]
    assert result.figure("Capacity") > 1000


@pytest.mark.parametrize("task", ["voice", "isolated", "admission"])
def test_it_reports_progress_and_stops(task):
    study = CdmaCapacitySettings(task=task, simulate=True, snapshots=500, seed=99)
    assert_reports_progress_and_stops(Project(), study)


@pytest.mark.parametrize("task", TASKS)
@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"noise_over_pv": 30}, "noise alone exceeds the outage target"),
        ({"i_over_n_db": 20}, "noise and the outside interferer alone exceed the outage target"),
    ],
)
def test_a_load_with_no_solution_gets_a_sentence(task, changes, cause):
    result = run(task=task, **changes)
    assert result.summary.startswith("No ") and cause in result.summary
    assert_sound(result)


@pytest.mark.parametrize(
    "changes",
    [
        {"task": "isolated", "voice_users": 60},
        {"task": "isolated", "voice_users": 60, "mean_interference": 14},
        {"task": "balanced", "voice_per_triangle": 3},
        {"task": "unbalanced", "triangles": (TriangleRow(voice_users=20, data_users=1),)},
    ],
)
def test_voice_that_leaves_data_nothing_gets_a_sentence(changes):
    assert run(**changes).summary.startswith("No power for data: ")


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"shadowing_sigma_db": 10}, "rare events"),
        ({"path_loss_exponent": 2}, "grows without end"),
        ({"path_loss_exponent": 3}, "beyond ring 6 would add about 12 %"),
        ({"noise_over_pv": 0}, "has no power"),
        ({"task": "admission", "max_users": 18}, "above the capacity"),
        ({"task": "unbalanced", "neighbours_by": "loads", "neighbour_loads": (0.1,)}, "less than"),
        ({"task": "unbalanced", "neighbour_users": 20}, "over its limit at stations"),
    ],
)
def test_doubtful_figures_come_with_a_warning(changes, warning):
    assert any(warning in line for line in run(**changes).warnings)
    assert not run().warnings


def test_the_isolated_cell_gives_the_reference_rows():
    # Rows cdma37 to cdma39.
    result = run(task="isolated", mean_interference=14, simulate=True, **THESIS)
    assert result.figure("Voice outage") == pytest.approx(0.85625, abs=2e-3)
    assert result.figure("Voice outage by simulation") == pytest.approx(0.86, rel=0.04)
    assert value_at(result, "Outage by data users", "Data", 1) == pytest.approx(3.5325, abs=7e-3)
    result = run(task="isolated", mean_interference=14, voice_users=12, **THESIS)
    assert value_at(result, "Data rate", "Each data user", 2) == pytest.approx(62.39, abs=0.012)
    assert run(task="isolated").figure("Voice outage") == pytest.approx(1)


def test_the_corrected_data_variance_is_the_default():
    # Rows cdma32 and cdma33.
    load = THESIS | {"task": "balanced", "max_users": 78, "voice_per_triangle": 0, "sectors": 3}
    load |= {"data_per_triangle": 1, "voice_activity": 0.375, "voice_rate_bps": 8000}
    result = run(**load, shadowing_sigma_db=6)
    assert result.figure("Outage") == pytest.approx(2.16916, abs=4e-3)
    assert result.figure("Data rate") == pytest.approx(39)
    assert "above the target" in result.warnings[0]
    thesis = run(**load, shadowing_sigma_db=6, variance_rule="thesis")
    assert thesis.figure("Outage") < 1
    assert "The corrected outage is 2.17 %" in thesis.warnings[0]


def test_the_data_rate_follows_the_capacity_that_the_interferer_leaves():
    result = run(task="balanced", i_over_n_db=-6)
    expected = 9.6 * 0.4 * (11.9074 / 6 - 1) / 2
    assert result.figure("Data rate") == pytest.approx(expected, rel=1e-4)
    assert value_at(result, "Rate by I/N", "This load", -6) == pytest.approx(expected, rel=1e-4)


def test_the_unbalanced_example_of_the_thesis_and_a_second_pass():
    powers = run(task="unbalanced", max_users=18, **THESIS).table("Triangles").column("Power")
    assert powers == [None, pytest.approx(2.8), None, pytest.approx(0.6), None, None]
    limited = run_study(EXAMPLE, "Data beside a busy cell")
    assert limited.table("Passes").column("Pass") == [1, 1, 2]
    assert limited.figure("All data") == pytest.approx(9.6 * (2.8 + 4 * 0.6))
    assert max(limited.table("Stations").column("Mean over its limit")) <= 100


@pytest.mark.parametrize("sectors", [1, 3])
def test_full_even_cells_put_every_station_at_the_outage_of_that_load(sectors):
    users = 12 * sectors
    even = tuple(TriangleRow(triangle=name, voice_users=users // 6) for name in "abcdef")
    result = run(task="unbalanced", triangles=even, neighbour_users=users, sectors=sectors)
    expected = run(users_per_cell=12).figure("Outage at the load")
    assert result.table("Stations").column("Outage") == pytest.approx([expected] * 19)


def test_admission_lends_room_and_takes_it_back():
    alone = run(task="admission", max_users=18, arrivals=(ArrivalRow(users=40),), **THESIS)
    assert [alone.figure(label) for label in ("Connected", "Refused", "Dropped")] == [37, 3, 0]
    result = run_study(EXAMPLE, "Thesis: admission")
    cells = result.table("Cells")
    assert cells.column("Connected") == [37 - result.figure("Dropped"), *[12] * 6]
    assert result.figure("Dropped") > 0
    for label in ("Mean over its limit", "Variance over its limit"):
        assert max(result.table("Stations").column(label)) <= 100 + 1e-6


def test_the_load_map_colours_the_cell_that_is_loaded():
    result = run(task="admission", arrivals=(ArrivalRow(first_cell=6, last_cell=6, users=20),))
    plot = result.view("Station map")
    raster, stations = plot.raster, result.table("Stations")
    shares = dict(zip(*map(stations.column, ("Station", "Mean over its limit")), strict=True))
    assert max(shares, key=shares.get) == 6
    assert (plot.markers[6].x, plot.markers[6].y) == pytest.approx((1, math.sqrt(3)))
    for marker in plot.markers:
        row, column = (
            int(len(raster.values) * (at - low) / (high - low))
            for at, (low, high) in ((marker.y, raster.y_edges), (marker.x, raster.x_edges))
        )
        assert raster.values[row, column] == pytest.approx(shares[int(marker.label)], abs=0.01)


def test_the_linked_interferer_follows_the_neighbour():
    result = run_study(EXAMPLE, LINKED)
    link = EXAMPLE.networks[1].links[0]
    hop = ("networks", 1, "links", 0, "uplink")
    louder = run_study(edited(EXAMPLE, hop, power_dbw=link.uplink.power_dbw + 3), LINKED)
    assert louder.figure("Outside I/N") == pytest.approx(result.figure("Outside I/N") + 3)
    assert louder.figure("Capacity") < result.figure("Capacity")
    assert not result.warnings
    assert (
        "spread bandwidth is 5 MHz"
        in run_study(EXAMPLE, LINKED.changed(bandwidth_mhz=5)).warnings[0]
    )
    assert "those of “East”" in run_study(EXAMPLE, LINKED.changed(beam="East")).warnings[0]
    alone = run_study(EXAMPLE.changed(networks=EXAMPLE.networks[:1]), LINKED)
    assert alone.figure("Capacity lost") == 0
    assert "Nothing interferes" in alone.warnings[0]


def test_the_linked_interferer_agrees_with_a_budget_by_hand():
    # The neighbour's 1.8 m dish, 2.5° along the orbit: 29 − 25 log φ, with φ = 2.93° on the ground.
    hop = EXAMPLE.networks[1].links[0].uplink
    loss_db = 20 * math.log10(4 * math.pi * 35_980e3 * 14.1e9 / 299_792_458)
    beam_dbi = 44.44 - 12 * 0.243**2
    density_db = hop.power_dbw - 10 * math.log10(36e6) + 29 - 25 * math.log10(2.93) - loss_db
    expected_db = density_db + beam_dbi + 228.6 - 10 * math.log10(500)
    assert run_study(EXAMPLE, LINKED).figure("Outside I/N") == pytest.approx(expected_db, abs=0.2)


def test_only_beams_in_the_band_are_coupled():
    result = run_study(EXAMPLE, LINKED)
    couplings_db = result.table("Couplings").column("Coupling")
    typed = LINKED.changed(layout="typed_beams", couplings_db=tuple(couplings_db))
    assert run_study(EXAMPLE, typed).figure("Capacity") == pytest.approx(result.figure("Capacity"))
    retuned = edited(EXAMPLE, ("networks", 0, "links", 1, "uplink"), frequency_mhz=14_200)
    fewer = run_study(retuned, LINKED)
    assert len(couplings_db) == 6 and "East" not in fewer.table("Couplings").column("Beam")
    assert fewer.figure("Capacity") > result.figure("Capacity")
    every = run_study(retuned, LINKED.changed(coupled_beams="all"))
    assert every.figure("Capacity") == pytest.approx(result.figure("Capacity"))


def test_a_coupling_agrees_with_parabolic_beams_on_a_plane():
    # Two beams of 1°, 0.5° apart under the satellite: each user's ratio is 12·(2·d·x − d²) dB.
    offset_deg = 0.5
    east_deg = (
        math.degrees(math.asin(42_164 / 6378.137 * math.sin(math.radians(offset_deg)))) - offset_deg
    )
    ours = EXAMPLE.networks[0]
    beams = [
        beam.changed(aim_latitude_deg=0, aim_longitude_deg=-50 + east)
        for beam, east in zip(ours.beams, (0, east_deg), strict=False)
    ]
    project = EXAMPLE.changed(networks=(ours.changed(beams=beams, links=ours.links[:2]),))
    x = np.linspace(-0.5, 0.5, 2001)
    ratios = 10 ** (1.2 * (2 * offset_deg * x - offset_deg**2))
    expected_db = 10 * math.log10(np.average(ratios, weights=np.sqrt(0.25 - x**2)))
    result = run_study(project, LINKED)
    assert result.table("Couplings").column("Coupling")[0] == pytest.approx(expected_db, abs=0.05)
    assert "much the same ground" in result.warnings[0]


def test_links_that_cannot_be_followed_are_explained():
    for changes in ({"i_over_n_from": "victim"}, {"layout": "project_beams"}):
        with pytest.raises(InputError, match="no network yet"):
            run(**changes)
    downlink_only = CdmaCapacitySettings(layout="project_beams", beam="France")
    with pytest.raises(InputError, match="“France” receives no uplink"):
        run_study(load_example("ku-spot-beams"), downlink_only)


@pytest.mark.parametrize("task", TASKS)
def test_a_hidden_field_changes_nothing(task):
    study = CdmaCapacitySettings(task=task, simulate=False)
    others = {
        "layout": "typed_beams", "sectors": 3, "law": "gamma", "counts_wanted_user": False,
        "max_users": 7, "users_per_cell": 5, "variance_rule": "thesis", "simulate": True,
        "thermal_eb_n0_db": 3, "shadowing_sigma_db": 2, "neighbour_loads": (12,), "psi": 1.5,
    }  # fmt: skip
    specs = specs_of(CdmaCapacitySettings)
    hidden = {name: value for name, value in others.items() if not specs[name].in_use(study)}
    assert run(task=task, **hidden).figures == run(task=task).figures


@settings(max_examples=35)
@given(
    task=st.sampled_from(TASKS),
    layout=st.sampled_from(["hexagonal", "typed_beams"]),
    law=st.sampled_from(["lognormal", "gaussian", "gamma"]),
    noise_over_pv=st.sampled_from([0, 1e-9, 4, 4, 15]),
    i_over_n_db=st.none() | st.floats(-100, 5),
    outage_target_percent=st.sampled_from([1e-4, 1, 1, 50]),
    voice_activity=st.sampled_from([0.001, 0.4, 1]),
    power_control_sigma_db=st.sampled_from([0, 0.01, 1, 1, 12]),
    shadowing_sigma_db=st.sampled_from([0, 8, 20]),
    bandwidth_mhz=st.sampled_from([0.01, 1.25, 1.25, 10_000]),
    sectors=st.sampled_from([1, 3]),
    counts_wanted_user=st.booleans(),
    max_users=st.sampled_from([None, 0.001, 18]),
    voice_users=st.sampled_from([1, 15]),
    data_users=st.sampled_from([0, 1, 6]),
    voice_first=st.booleans(),
)
def test_any_settings_give_a_sound_result(**changes):
    assert_sound(run(**changes))


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"task": "admission", "rings": 1}, "at least 2"),
        ({"neighbour_loads": (1, 2)}, "one value, or 18"),
        ({"arrivals": (ArrivalRow(last_cell=36, users=1000),)}, "at most 20,000 users"),
    ],
)
def test_bad_settings_are_refused(changes, reason):
    with pytest.raises(ValidationError, match=reason):
        CdmaCapacitySettings(**changes)


def test_the_example_survives_saving_and_runs_from_the_command_line(tmp_path, capsys):
    path = tmp_path / "saved.offaxis"
    save_project(EXAMPLE, path)
    assert load_project(path) == EXAMPLE
    assert main(["run", str(path), "--json"]) == 0
    printed = capsys.readouterr().out
    assert json.loads(printed) and "NaN" not in printed
    assert run_study(EXAMPLE, LINKED).summary in json.dumps(json.loads(printed), ensure_ascii=False)
