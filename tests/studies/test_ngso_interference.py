import math
from unittest.mock import patch

import numpy as np
import pytest

from coordination.constellations import sampling
from coordination.constellations.sky import Viewpoint
from coordination.errors import InputError
from coordination.formats import import_text
from coordination.formats.report import save_report
from coordination.project import Constellation, Project, edited, load_example
from coordination.project.constellation_presets import PRESETS, preset_constellation
from coordination.project.editing import removed
from coordination.project.settings.ngso_interference import NgsoInterferenceSettings
from coordination.scene.linked import link_hop
from coordination.studies import run_study, study_stages
from coordination.studies.ngso_interference import entries
from tests.constellations.cases import named_case
from tests.formats.samples import mentions

STUDY, LOW, SETTINGS = "Non-GSO interference", ("constellations", 0), ("studies", 0)
RING = {"altitude_km": 8062, "inclination_deg": 0, "planes": 1, "per_plane": 20}


def rows_of(table):
    labels = [column.label for column in table.columns]
    return [
        dict(zip(labels, row, strict=True))
        for row in zip(*(c.values for c in table.columns), strict=True)
    ]


def of_case(name, **settings):
    """A reference case as a project and the settings of its study."""
    case = named_case(name)
    station, system = dict(case["inputs"]["station"]), dict(case["inputs"]["system"])
    emission = dict(system.pop("emission"))
    if (kind := emission.pop("kind")) == "alpha":
        pairs = zip(emission["alpha_deg"], emission["pfd_db"], strict=True)
        emission = {"pfd_by_alpha": [{"alpha_deg": a, "pfd_db": db} for a, db in pairs]}
    item = Constellation(
        name="Theirs", emission=kind, co_frequency=system.pop("nco"), **system, **emission
    )
    station["frequency_mhz"] = 1000 * station.pop("frequency_ghz")
    usual = {"victim": "dish", "mask_from": "none", "fade": "none", "widest_exclusion_deg": 0}
    return (
        case,
        Project(constellations=(item,)),
        NgsoInterferenceSettings(**usual | station | settings),
    )


def first_stage(project, study):
    return next(study_stages(project, study))


def test_the_study_gives_the_reference_levels_and_margin_to_article_22():
    case, project, settings = of_case("one-shell-article-22", region="2")
    stages = study_stages(project, settings)
    assert "Article 22" in next(stages).pending
    result = next(stages)
    error_db = np.subtract(result.table("Levels").column("epfd")[:6], case["expected"]["epfd_db"])
    assert np.all(abs(error_db) <= case["tolerance"]["epfd_db"])
    (row,) = [
        row for row in rows_of(result.table("Article 22")) if "1.2 m" in row["Table and dish"]
    ]
    assert (row["Margin at points"], row["Margin on curve"]) == pytest.approx(
        (-5.628, -5.628), abs=0.3
    )
    assert "breaches Article 22" in result.summary and row["Verdict"] == "Fails"
    assert mentions(result.assumptions, "not the Bureau's examination")


def test_the_study_gives_the_reference_cost_in_rain():
    rain = {"rain_time_percent": 6, "rain_median_db": 1.2, "rain_sigma_ln": 1.15}
    case, project, settings = of_case("three-shells-with-rain", fade="lognormal_rain", **rain)
    result = run_study(project, settings)
    choices = [
        row for row in rows_of(result.table("Other choices")) if row["Who serves"] == "Strongest"
    ]
    for label, name in (
        ("Added unavailability", "added_unavailability"),
        ("Throughput loss", "throughput_loss"),
    ):
        error = np.array([row[label] / 100 for row in choices]) - case["expected"][name]
        assert np.all(abs(error) <= case["tolerance"][name])
        assert result.figure(label) == pytest.approx(choices[0][label])
    # The case is in 1 MHz, and the study in 40 kHz.
    median_db = case["expected"]["epfd_db"][0] - 10 * math.log10(25)
    assert result.table("Levels").column("epfd")[0] == pytest.approx(median_db, abs=0.13)
    assert "strongest satellites serve" in result.summary and "as in the mask" in result.summary

    # 0.004496 % is added to the 0.23547 % that the rain takes.
    itu = settings.changed(criteria={"rule": "22.5L", "of_allowance_percent": 1.5})
    taken = [
        r
        for r in rows_of(first_stage(project, itu).table("Rain"))
        if r["Criterion"] == "Allowance taken"
    ]
    assert [row["Value"] for row in taken] == pytest.approx([1.909] * 2, rel=0.02)
    assert [(row["Limit"], row["Verdict"]) for row in taken] == [(1.5, "Fails"), (10, "Passes")]
    fixed = settings.changed(criteria={"adaptive_coding": False, "least_exclusion_deg": 4})
    said = {
        r["Criterion"]: r["Verdict"] for r in rows_of(first_stage(project, fixed).table("Rain"))
    }
    assert said == {
        "Added unavailability": "Passes",
        "i/N for 80 %": "Passes",
        "Exclusion angle": "Fails",
    }


def test_a_typed_mask_is_breached_where_the_closed_form_says():
    steps = [
        {"level_db": 0, "exceeded_percent": 0.1},
        {"level_db": 5, "exceeded_percent": 0.01},
        {"level_db": 9},
    ]
    _, project, settings = of_case("in-line-tail", mask_from="typed", staircase=steps)
    result = first_stage(project, settings)
    margins = {row["i/N"]: row["Margin"] for row in rows_of(result.table("Mask"))}
    assert margins == pytest.approx({0: 2.42, 5: -2.62, 9: 0.263}, abs=0.15)
    assert (
        result.figure("Against the mask") == "Fails"
        and "breaches the agreed mask by 2.6" in result.summary
    )
    (marker,) = result.view("Against the mask").markers
    assert (marker.label, marker.x, len(result.table("Breaches"))) == ("Breach 1", 5, 1)


@pytest.fixture(scope="module")
def example():
    """With a quarter of the samples, and only the mask to pass."""
    project = edited(load_example("constellations"), SETTINGS, widest_exclusion_deg=6.0)
    with (
        patch.object(entries, "USUAL_STATES", 2**13),
        patch.object(entries, "_STATES_AT_OTHER_SITES", 2**11),
    ):
        yield project, list(study_stages(project, STUDY))


def test_the_mask_comes_first_and_the_fixes_last(example):
    _, (first, second, whole) = example
    assert first.pending and second.pending and not whole.pending
    assert "Low shell breaches our mask at the stated site" in first.summary
    assert [len(each.views) for each in (first, second)] == [1, len(whole.views)]
    assert whole.figure("Mask margin") <= first.figure("Mask margin") < 0
    assert whole.figure("Mask margin") == min(whole.table("Sites").column("Margin"))
    assert not whole.warnings


@pytest.mark.parametrize(
    ("row", "field", "worse"), [(0, "exclusion_deg", -0.5), (1, "pfd_db", 0.4)]
)
def test_a_fix_passes_and_a_little_less_does_not(example, row, field, worse):
    _, (*_, whole) = example
    fixed = edited(whole.table("Fixes").action.projects[row](), SETTINGS, constellation="Low shell")
    value = getattr(fixed.constellations[0], field)
    assert value == whole.figure(["Smallest exclusion angle", "Highest pfd"][row])

    def margin_db(project):
        stages = study_stages(project, STUDY)
        next(stages)
        return next(stages).figure("Mask margin")

    assert margin_db(fixed) >= 0 > margin_db(edited(fixed, LOW, **{field: value + worse}))


def test_an_edit_of_a_power_the_rain_or_a_mask_samples_nothing_again(example):
    project, (*_, whole) = example
    with patch.object(sampling, "sampled_sky", side_effect=AssertionError):
        project = edited(project, LOW, pfd_db=-135.0)
        assert first_stage(project, STUDY).table("Levels").column("i/N")[0] == pytest.approx(
            whole.table("Levels").column("i/N")[0] + 3
        )
        project = edited(project, ("constellations", 1, "pfd_by_alpha", 0), pfd_db=-168.0)
        project = edited(project, ("studies", 1), rain_rate_mm_per_h=20.0)
        result = run_study(edited(project, SETTINGS, mask_from="typed"), STUDY)
        assert "agreed mask" in result.summary and result.figure("Highest pfd") < -135
        with pytest.raises(AssertionError):
            first_stage(edited(project, LOW, min_elevation_deg=5.0), STUDY)


def test_the_link_gives_the_dish_and_systems_add_up(example):
    project, (*_, whole) = example
    hop = link_hop(project, "Ours", "Forward", "downlink")
    levels = rows_of(whole.table("Levels"))
    # With S.1428 the effective area is 10^0.77 D²/4π; kTB is for 40 kHz.
    area_db = 7.7 + 10 * math.log10(1.2**2 / (4 * math.pi))
    noise_db = 10 * math.log10(1.380649e-23 * hop.noise_temperature_k * 40e3)
    assert levels[0]["i/N"] - levels[0]["epfd"] == pytest.approx(area_db - noise_db)
    low, polar, both = (10 ** (row["i/N"] / 10) for row in levels if row["Time exceeded"] == 0)
    assert both == pytest.approx(low + polar, rel=0.015)
    assert all(
        row["With the constellations"] > row["Fade alone"]
        for row in rows_of(whole.table("Objectives"))
    )


def test_the_sky_and_the_event_show_the_peak(example):
    _, (*_, whole) = example
    sky, event = whole.view("Sky"), whole.view("In-line events")
    north, east = np.unravel_index(np.nanargmax(sky.raster.values), sky.raster.values.shape)
    (ours,) = sky.markers
    # From Madrid, 10° E stands 41.2° high, at an azimuth of 159.4°.
    assert (ours.x, ours.y) == pytest.approx((48.8 * 0.352, -48.8 * 0.936), abs=0.3)
    assert math.dist((ours.x, ours.y), (2.5 * east - 88.75, 2.5 * north - 88.75)) < 6
    assert {"Arc", "Low shell: exclusion 3°"} <= {curve.label for curve in sky.curves}
    highest_db = whole.table("Levels").column("i/N")[7]
    assert np.interp(0, event.curves[0].x, event.curves[0].y) == pytest.approx(highest_db, abs=0.3)


def test_a_typical_station_is_tried_where_it_looks_at_the_turn(example):
    project = edited(example[0], ("networks", 0, "areas", 0), north_deg=70.0)
    project = edited(
        edited(project, LOW, min_elevation_deg=10.0), SETTINGS, constellation="Low shell"
    )
    stages = study_stages(project, STUDY)
    next(stages)
    (turn,) = [row for row in rows_of(next(stages).table("Sites")) if "turn" in row["Site"]]
    assert 62 < float(turn["Place"].partition("°")[0]) < 64.2
    at_the_turn = edited(project, SETTINGS, site="typed", latitude_deg=63.9, longitude_deg=10.0)
    assert mentions(first_stage(at_the_turn, STUDY).warnings, "farthest that its satellites reach")
    view = Viewpoint(latitude_deg=63.9, longitude_deg=10, gso_longitude_deg=10)
    assert math.degrees(view.pierce_point(6928.145)[0]) == pytest.approx(53, abs=0.1)


def test_constellations_are_in_the_report_and_follow_their_names(example, tmp_path):
    project = edited(example[0], SETTINGS, constellation="Low shell")
    assert edited(project, LOW, name="Leo").studies[0].constellation == "Leo"
    assert removed(project, LOW).studies[0].constellation == ""
    save_report(project.changed(studies=(), networks=()), tmp_path / "report.html")
    text = (tmp_path / "report.html").read_text("utf-8")
    assert all(
        words in text
        for words in ("Constellations", "Polar shell", "87.9", "Exclusion angle", "-138")
    )


def ring_study(item, **settings):
    usual = {
        "victim": "dish",
        "mask_from": "typed",
        "frequency_mhz": 19_000,
        "rain_rate_mm_per_h": 20,
    }
    return run_study(Project(constellations=(item,)), NgsoInterferenceSettings(**usual | settings))


def test_presets_count_their_satellites_and_never_pass_plainly_on_what_is_assumed():
    counts = [
        sum(row.planes * row.per_plane for row in preset_constellation(name).shells)
        for name in PRESETS
    ]
    assert counts == [4408, 3236, 720, 1600, 20]
    result = ring_study(preset_constellation("O3b"), latitude_deg=55)
    assert result.figure("Against the mask") == "Passes on assumed values"
    assert "assumed" in result.summary and "least exclusion angle of 3°" in result.summary
    assert mentions(result.warnings, "a pfd of −130") and mentions(
        result.warnings, "ask the operator"
    )


def test_a_constellation_out_of_sight_and_a_link_that_does_not_close_say_so():
    result = ring_study(
        Constellation(name="Ring", shells=[RING]), latitude_deg=72, clear_sky_cn_db=-1
    )
    assert result.figure("Mask margin") == math.inf
    assert mentions(result.warnings, "no satellite of it ever counts")
    assert mentions(result.warnings, "cost in rain is not known", "only -1.00 dB")
    assert "rain" not in result.summary


def test_a_repeating_track_is_noticed_and_then_stepped():
    case, project, settings = of_case("repeating-track")
    assert mentions(first_stage(project, settings).warnings, "repeats after 85,42")
    result = first_stage(edited(project, LOW, repeats=True), settings)
    assert result.table("Levels").column("epfd")[:5] == pytest.approx(
        case["expected"]["epfd_db"], abs=0.5
    )
    assert not result.warnings


def test_a_flat_filed_mask_equals_a_constant_pfd():
    item = Constellation(name="Ring", shells=[RING], pfd_db=-150, others_db=0)
    xml = (
        '<satellite_system sat_name="Ring"><pfd_mask type="azimuth_elevation" refbw_khz="400">'
        '<by_a a="45"><by_b b="0"><pfd c="0">-140</pfd></by_b></by_a></pfd_mask></satellite_system>'
    )
    (filed,) = import_text(xml, Project(constellations=(item,))).project.constellations
    typed, masked = (
        ring_study(each, latitude_deg=5, widest_exclusion_deg=0) for each in (item, filed)
    )
    assert masked.table("Levels").column("epfd") == pytest.approx(
        typed.table("Levels").column("epfd"), abs=0.011
    )
    assert mentions(masked.warnings, "mask 1 has no table within")


@pytest.mark.parametrize(
    ("path", "changes", "reason"),
    [
        (LOW, {"shells": ()}, "Low shell: it has no satellites yet"),
        (LOW, {"emission": "mask"}, "Low shell: no pfd mask covers 11450 MHz"),
        (LOW, {"repeats": True, "shells": [{"altitude_km": 551.3}]}, "Give the Repeat period"),
        (SETTINGS, {"victim": "dish", "frequency_mhz": 20_000.0}, "No downlink band holds 20000"),
        (SETTINGS, {"site": "typed", "longitude_deg": 150.0}, "below the station's horizon"),
        (SETTINGS, {"mask_study": STUDY}, "is not an Interference mask study"),
    ],
)
def test_what_cannot_be_studied_is_named(example, path, changes, reason):
    with pytest.raises(InputError, match=reason):
        first_stage(edited(example[0], path, **changes), STUDY)
