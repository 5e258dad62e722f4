import importlib.util
import math
import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

from coordination.errors import InputError
from coordination.masks import Staircase, check_mask
from coordination.project import Project, ServiceArea, load_example, load_project, save_project
from coordination.project.fading_law import LAW_TITLES, FadingLawSettings
from coordination.project.settings.interference_mask import (
    FadeRow,
    InterferenceMaskSettings,
    LevelRow,
)
from coordination.propagation.rain import RainPath
from coordination.results.result import Plot
from coordination.studies import run_study
from tests.masks.links import (
    DRY,
    DRY_INTERVAL,
    DRY_LEVELS_DB,
    WET,
    WET_INTERVAL,
    WET_LEVELS_DB,
    objective_rows,
    settings_of,
)

WET_STUDY = settings_of(WET, WET_INTERVAL, WET_LEVELS_DB)
DRY_STUDY = settings_of(DRY, DRY_INTERVAL, DRY_LEVELS_DB)
DEFAULTS = InterferenceMaskSettings()
DRAWS = 200_000


def run(settings=DEFAULTS, project=None, **changes):
    return run_study(project or Project(), settings.changed(**changes))


def level_rows(*pairs):
    return [LevelRow(level_db=level_db, exceeded_percent=percent) for level_db, percent in pairs]


def objectives(result, label):
    return list(result.table("Objectives").column(label))


def curve(result, label, view="Mask"):
    return next(found for found in result.view(view).curves if found.label.startswith(label))


def handles(result):
    return next(found for found in result.view("Mask").curves if found.drag)


def staircase_in(result, label="Single-entry mask", divided_by=1):
    table = result.table("Mask")
    shares = np.array(table.column(label)) / 100 / divided_by
    return Staircase(levels_db=table.column("i/N exceeded"), exceed_probability=shares)


def assert_simulation_agrees(result, fades_db, random, entries=DEFAULTS.interferers):
    """Draw the interferers from the printed table and count the time that each objective fails."""
    law = staircase_in(result)
    shares = -np.diff(np.append(1, law.exceed_probability))
    total = random.choice(law.levels, (entries, fades_db.size), p=shares).sum(axis=0)
    degradation_db = fades_db + 10 * np.log10(1 + total)
    rows = zip(
        objectives(result, "Degradation"), objectives(result, "With interference"), strict=True
    )
    for z_db, percent in rows:
        expected = percent / 100 * fades_db.size
        assert abs(np.sum(degradation_db > z_db) - expected) <= 4 * math.sqrt(expected) + 1


@pytest.fixture(scope="module")
def ka_band():
    return load_example("ka-band")


def test_it_opens_on_a_tight_balanced_staircase():
    result = run()
    assert DEFAULTS.task == "balanced"
    assert [view.title for view in result.views] == [
        "Mask",
        "Density",
        "Total degradation",
        "Allowance used",
        "Density of the sum",
        "Density of the degradation",
    ]
    assert result.view("Mask").y.log
    assert [found.label for found in result.view("Mask").curves if found.label] == [
        "Single-entry mask",
        "Aggregate mask",
        "Aggregate mask ÷ 4 (not safe)",
        "Resulting aggregate",
    ]
    binding = result.figure("Binding objective")
    assert 99.5 <= result.figure("Allowance used") <= 100
    assert objectives(result, "Verdict")[binding - 1] == "Met, binds"
    assert result.view("Total degradation").markers[binding - 1].label.endswith("binds")
    assert f"objective {binding} " in result.summary
    assert not result.warnings


def test_the_default_mask_agrees_with_a_simulation_of_rain_and_sky_noise():
    random = np.random.default_rng(1)
    path = RainPath(
        latitude_deg=45,
        station_height_km=0,
        frequency_ghz=20,
        elevation_deg=35,
        polarization_tilt_deg=45,
        rain_rate_mm_per_h=32,
        rain_height_km=3.3,
    )
    percent = 100 * random.random(5 * DRAWS)
    rain_db = path.attenuation_db(time_percent=np.clip(percent, 0.001, 5))
    rain_db *= np.clip(np.log2(10 / percent), 0, 1)
    noise_k = 250 + 275 * (1 - 10 ** (-rain_db / 10))
    assert_simulation_agrees(run(), rain_db + 10 * np.log10(noise_k / 250), random)


@pytest.mark.parametrize("name", LAW_TITLES)
def test_every_fading_law_can_be_the_fade(name):
    law = FadingLawSettings(law=name, m=4, sigma_db=2, direct_db=-1)
    result = run(
        fade="fading_law",
        fading_law=law,
        mean_level_db=-1,
        objectives=objective_rows((10, 20), (20, 2)),
        levels_db=(-20, -6, 0, 10, 25),
    )
    random = np.random.default_rng(2)
    fades_db = 1 - 10 * np.log10(law.build().power.rvs(DRAWS, random))
    assert result.figure("Allowance used") >= 99.5
    assert_simulation_agrees(result, fades_db, random)


def test_a_fade_above_the_clear_sky_level_offsets_interference():
    # One interferer at 0 dB doubles the noise, so a Rayleigh signal must reach twice its mean.
    result = run(
        task="check_staircase",
        interferers=1,
        staircase=level_rows((0, 0)),
        fade="fading_law",
        fading_law=FadingLawSettings(law="rayleigh"),
        objectives=objective_rows((0, 50)),
    )
    assert objectives(result, "With interference") == pytest.approx([100 * -math.expm1(-2)], 1e-3)


def test_a_pasted_fade_table_is_read_in_log_time():
    rows = [FadeRow(depth_db=db, exceeded_percent=share) for db, share in [(6, 0.01), (2, 1)]]
    result = run(fade="table", fade_table=rows, sky_noise=False, objectives=objective_rows((4, 1)))
    assert objectives(result, "Fade alone") == pytest.approx([0.1])


def test_rain_on_an_uplink_adds_no_sky_noise():
    on_uplink = objectives(run(rain_on="uplink"), "Fade alone")
    assert on_uplink == objectives(run(sky_noise=False), "Fade alone")
    assert np.all(np.less(on_uplink, objectives(run(), "Fade alone")))


def test_zero_rain_leaves_the_whole_allowance_to_interference():
    result = run(rain_rate_mm_per_h=0)
    assert objectives(result, "Fade alone") == [0, 0, 0]
    assert result.figure("Allowance used") >= 99.5


@pytest.mark.skipif(not importlib.util.find_spec("itur"), reason="rain-maps is not installed")
def test_empty_rain_fields_are_filled_from_the_site():
    from itur.models import itu618

    site = {"latitude_deg": -22.9, "longitude_deg": -43.2, "rain_on": "uplink"}
    depth_db = float(itu618.rain_attenuation(-22.9, -43.2, 20, 35, 0, 0.1, tau=45).value)
    empty = {"rain_rate_mm_per_h": None, "rain_height_km": None}
    result = run(objectives=objective_rows((depth_db, 1)), **site, **empty)
    assert objectives(result, "Fade alone") == pytest.approx([0.1], rel=1e-3)


@pytest.mark.parametrize("levels", ["ebn0", "cn"])
def test_objectives_mean_the_same_however_they_are_typed(levels):
    result = run(
        objective_levels=levels,
        objective_times="availability",
        clear_sky_db=15,
        objectives=objective_rows((11, 99), (7, 99.8), (3, 99.95)),
    )
    assert result.summary == run().summary
    missed = objectives(result, "With interference")
    assert objectives(result, "Availability") == pytest.approx(100 - np.array(missed), abs=1e-9)
    assert result.table("Mask").columns[1].values == run().table("Mask").columns[1].values


def test_the_s1323_rule_adds_a_tenth_of_each_time_to_the_fade():
    result = run(WET_STUDY, limit_interference_time=True)
    by_fade = 5 * stats.lognorm(1.1, scale=0.6).sf([9, 7.9, 6.8])
    allowance = by_fade + np.array([0.006, 0.02, 0.1])
    assert objectives(result, "Allowance") == pytest.approx(allowance)
    assert 0.995 <= np.max(objectives(result, "With interference") / allowance) <= 1


@pytest.mark.parametrize("entries", [1, 2, 8])
@pytest.mark.parametrize("settings", [WET_STUDY, DRY_STUDY], ids=["wet", "dry"])
def test_the_series_shows_98_percent_of_the_ceiling(settings, entries):
    assert run(settings, task="series", interferers=entries).figure("Share of the ceiling") >= 98


@pytest.mark.parametrize(("settings", "percent"), [(WET_STUDY, 28), (DRY_STUDY, 8)])
def test_seven_legendre_terms_reach_what_the_paper_does(settings, percent):
    result = run(settings, task="series", interferers=1, basis="legendre")
    assert round(result.figure("Share of the ceiling")) == percent


def test_the_density_and_its_two_impulses_add_up_to_one():
    result = run(WET_STUDY, task="series", basis="legendre")
    density, impulses = result.view("Density").curves
    assert list(impulses.x) == pytest.approx([0, 10])
    assert np.trapezoid(density.y, density.x) + sum(impulses.y) == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("entries", [1, 5])
@pytest.mark.parametrize(
    ("changes", "column"),
    [
        ({}, "Single-entry mask"),
        ({"task": "series"}, "As a staircase"),
        ({"task": "series", "basis": "legendre"}, "As a staircase"),
    ],
)
def test_the_table_as_printed_passes_the_check(changes, column, entries):
    signed = staircase_in(run(DRY_STUDY, interferers=entries, **changes), column)
    assert check_mask(DRY, signed, entries=entries).passes


def test_the_short_cut_is_judged_by_the_same_check():
    result = run(WET_STUDY)
    short_cut = check_mask(WET, staircase_in(result, "Aggregate mask", 4), entries=4)
    assert result.figure("Short cut uses") == pytest.approx(100 * short_cut.allowance_used.max())
    assert not short_cut.passes
    assert result.figure("Short cut") == "Not safe"
    # With one fatal level, K shares of p / K add up to just under p.
    fatal = run(fade="none", levels_db=(-60, 6), objectives=objective_rows((3, 1)))
    assert fatal.figure("Short cut") == "Safe"
    assert curve(fatal, "Aggregate mask ÷").label == "Aggregate mask ÷ 4 (safe)"
    assert fatal.figure("Short cut uses") == pytest.approx(1e4 * (1 - 0.9975**4), rel=2e-3)


@pytest.mark.parametrize("task", ["balanced", "series"])
def test_an_objective_opens_into_a_sum_that_gives_its_figure(task):
    result = run(task=task)
    for row, percent in enumerate(objectives(result, "With interference")):
        terms = result.table("Objectives").explain(row)
        assert sum(terms.column("Time there")) == pytest.approx(100)
        assert terms.column("Sum so far")[-1] == pytest.approx(percent, rel=2e-3)


def test_the_bars_split_each_allowance_between_fade_and_interference():
    result = run()
    (_, fade), (_, interference) = result.view("Allowance used").parts
    allowed = np.array([1, 0.2, 0.05]) / 100
    assert fade * allowed == pytest.approx(objectives(result, "Fade alone"))
    assert np.add(fade, interference) * allowed == pytest.approx(
        objectives(result, "With interference")
    )


def test_a_dragged_point_is_checked_and_the_verdict_follows():
    points = handles(run())
    level_db, percent = points.x[3], points.y[3]
    raised = points.drag(3, level_db, 2 * percent)
    assert raised.task == "check_staircase"
    assert [row.exceeded_percent for row in raised.staircase[:3]] == list(points.y[:3])
    failed = run(raised)
    assert failed.figure("Verdict") == "Fails"
    assert failed.tables[0].title == "Staircase that fails"
    assert run(handles(failed).drag(3, level_db, percent / 2)).figure("Verdict") == "Passes"


@pytest.mark.parametrize("index", [0, 2, 5])
@pytest.mark.parametrize("place", [(-500, 1e9), (500, 1e-30), (-10, 0.0)])
def test_a_point_dragged_anywhere_leaves_a_staircase(index, place):
    moved = handles(run()).drag(index, *place)
    assert np.all(np.diff([row.level_db for row in moved.staircase]) > 0)
    assert moved.staircase[-1].exceeded_percent == 0
    assert run(moved).figure("Verdict") in ("Passes", "Fails")


STAIRS = DEFAULTS.changed(
    task="check_staircase", staircase=level_rows((-20, 50), (-10, 10), (0, 0))
)


def test_each_breach_by_a_measured_series_is_marked_and_listed():
    samples_db = [-30] * 6 + [-10] * 2 + [-5, 2]
    result = run(STAIRS, measured_as="series", measured_series_db=samples_db)
    assert "breaches it in 2 places" in result.summary
    assert [marker.y for marker in result.view("Mask").markers] == pytest.approx([20, 10])
    shaded = result.view("Mask").bands[0]
    assert shaded.first[0][[0, -1]] == pytest.approx([-10, -5], abs=1e-3)
    assert (set(shaded.first[1]), set(shaded.second[1])) == ({20}, {10})
    assert list(result.table("Breaches").column("Mask")) == pytest.approx([10, 0])
    assert any("only 10 samples" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("rows", "ending"),
    [
        ([(-20, 50), (-10, 10), (0, 0)], "stays under it."),
        ([(-20, 50), (-10, 11), (0, 0)], "breaches it in 1 place."),
        ([(-20, 40), (-5, 1), (0, 0)], "stays under it at the levels listed."),
        ([(-20, 40), (-10, 1)], "stays under it at the levels listed."),
    ],
)
def test_a_distribution_is_cleared_only_as_far_as_its_rows_go(rows, ending):
    result = run(STAIRS, measured_as="distribution", measured_distribution=level_rows(*rows))
    assert ending in result.summary
    assert result.summary.startswith("The measurement fails") == ("breaches" in ending)
    assert any("does not rule out" in text for text in result.warnings) == ("listed" in ending)


@pytest.mark.parametrize(
    "measurement",
    [
        {"measured_as": "series", "measured_series_db": [-40] * 99 + [6]},
        {"measured_as": "distribution", "measured_distribution": level_rows((6, 0), (-40, 1))},
    ],
)
def test_a_measurement_is_checked_as_k_independent_copies(measurement):
    link = {"fade": "none", "objectives": objective_rows((3, 2))}
    result = run(task="check_measured", **link, **measurement)
    assert objectives(result, "With interference") == pytest.approx([100 * (1 - 0.99**4)])
    assert result.figure("Verdict") == "Fails"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"rain_rate_mm_per_h": 120}, r"fade alone .*objective 1 \(4 dB for 1 %\).* times its"),
        ({"objectives": objective_rows((4, 0.5), (8, 1))}, "out of order"),
        ({"objectives": []}, "Objectives is empty"),
        ({"objectives": objective_rows((4, 99.9))}, "is an availability"),
        ({"objective_times": "availability"}, "is the share of time missed"),
        ({"objective_levels": "cn", "clear_sky_db": 10}, "needs 12 dB, but the link has only 10"),
        ({"objectives": objective_rows((50, 0.001))}, "says nothing of the worst 0.001 %"),
        ({"task": "series", "target_from_db": 3, "target_to_db": 9}, "must lie inside"),
        ({"levels_db": (0, 0)}, "Levels of i/N needs at least two"),
        ({"task": "check_staircase", "staircase": level_rows((0, 1), (3, 2))}, "Staircase: An i/N"),
        ({"task": "check_staircase", "staircase": []}, "Staircase: .* at least one level"),
        ({"task": "check_measured"}, "nothing to check"),
        ({"fade": "table", "fade_table": []}, "fade table needs at least one row"),
        ({"link_from": "project"}, "no network"),
    ],
)
def test_bad_input_gets_a_clear_answer(changes, message):
    with pytest.raises(InputError, match=message):
        run(**changes)


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"objectives": objective_rows((50, 0.002))}, "That alone uses 50 %"),
        ({"task": "check_staircase", "rain_rate_mm_per_h": 120}, "fade alone breaks objective 1"),
        ({"task": "check_staircase", "staircase": level_rows((-9, 1))}, "taken as unbounded"),
        ({"levels_db": (-40, -30)}, "top level all the time"),
        (
            {"limit_interference_time": True, "objectives": objective_rows((4, 0.48))},
            "less than the 10 %",
        ),
    ],
)
def test_what_limits_a_result_is_said(changes, warning):
    assert any(warning in text for text in run(**changes).warnings)


def test_every_study_of_the_example_runs_and_can_be_drawn(ka_band):
    for settings in ka_band.studies:
        result = run_study(ka_band, settings)
        plots = [view for view in result.views if isinstance(view, Plot)]
        assert all(np.isfinite([each.x, each.y]).all() for plot in plots for each in plot.curves)
    assert run_study(ka_band, "One day of an interferer").figure("Measured breaches") >= 1


def forward_link_in_carrier_pairs(project, label):
    table = run_study(project, "Carrier pairs").table("Aggregate")
    return table.column(label)[list(table.column("Victim")).index("Ours ▸ Forward")]


def test_the_clear_sky_value_follows_the_link_of_the_project(ka_band):
    study = ka_band.studies[0]
    expected_db = forward_link_in_carrier_pairs(ka_band, "C/(N+I)")
    assert run(study, ka_band).figure("Clear-sky C/N") == pytest.approx(expected_db)

    thermal_db = forward_link_in_carrier_pairs(ka_band, "C/N")
    alone_db = -10 * math.log10(10 ** (-thermal_db / 10) + 10**-2.2)
    alone = run(study, ka_band, neighbours_as_noise=False)
    assert alone.figure("Clear-sky C/N") == pytest.approx(alone_db)
    assert objectives(alone, "Degradation") == pytest.approx(alone_db - np.array([11, 7, 1]))

    per_bit = run(study, ka_band, objective_levels="ebn0", bit_rate_mbit_per_s=27)
    assert per_bit.figure("Clear-sky Eb/N0") == pytest.approx(expected_db + 10 * math.log10(2))
    with pytest.raises(InputError, match="Give the Bit rate"):
        run(study, ka_band, objective_levels="ebn0")


def test_a_roaming_terminal_is_taken_at_its_lowest_clear_sky_value(ka_band):
    ours, neighbour = ka_band.networks
    area = ServiceArea(name="Spot", shape="contour", beam="Lyon spot", contour_db=1)
    stations = [ours.stations[0], ours.stations[1].changed(area="Spot")]
    project = ka_band.changed(networks=[ours.changed(areas=[area], stations=stations), neighbour])
    result = run(project.studies[0], project, task="check_staircase")
    lowest_db = forward_link_in_carrier_pairs(project, "Lowest C/(N+I)")
    assert result.figure("Clear-sky C/N") == pytest.approx(lowest_db)


def test_the_rain_path_comes_from_the_link_of_the_project(ka_band):
    linked = run(ka_band.studies[0], ka_band)
    # On a spherical Earth, from 45.76° N and 4.16° west of the satellite.
    cosine = math.cos(math.radians(45.76)) * math.cos(math.radians(4.16))
    typed = run(
        ka_band.studies[0],
        link_from="typed",
        clear_sky_db=linked.figure("Clear-sky C/N"),
        latitude_deg=45.76,
        station_height_m=170,
        frequency_mhz=19_950,
        elevation_deg=math.degrees(math.atan2(cosine - 0.1512, math.sqrt(1 - cosine**2))),
        system_temperature_k=230,
    )
    assert objectives(linked, "Fade alone") == pytest.approx(objectives(typed, "Fade alone"), 2e-3)


def test_a_saved_study_gives_the_same_mask(ka_band, tmp_path):
    dragged = handles(run_study(ka_band, "Mask to sign")).drag(2, -11, 3)
    save_project(ka_band.changed(studies=[dragged]), tmp_path / "mask.offaxis")
    reopened = run_study(load_project(tmp_path / "mask.offaxis"), "Mask to sign")
    assert reopened.summary == run_study(ka_band, dragged).summary


def test_cvxpy_is_not_loaded_before_the_first_solve():
    script = (
        "import sys, coordination.studies.interference_mask;"
        "print(sorted({'cvxpy', 'itur'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"
