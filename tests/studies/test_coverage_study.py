import math

import numpy as np
import pytest
from hypothesis import given, settings
from pydantic import ValidationError
from scipy import special, stats

from coordination.errors import InputError
from coordination.project import ServiceArea, load_example
from coordination.project.contours import Contour, Contours
from coordination.project.editing import edited
from coordination.project.fading_law import FadingLawSettings as Law
from coordination.project.settings.coverage import CoverageSettings, KnifeEdge
from coordination.studies import run_study
from tests.studies.fading_forms import assert_sound, forms

SPOT = load_example("spot-beam-coverage")
BEAM = ("networks", 0, "beams", 0)
HATA = {"region": "cell", "level_from": "hata"}
RAYLEIGH, SHADOWING = [Law(law="rayleigh")], [Law(law="lognormal", sigma_db=5)]


def run(project=SPOT, **fields):
    return run_study(project, CoverageSettings(**fields))


def rayleigh_beam_percent(margin_db, rolloff_db):
    rim, peak = 10 ** (-margin_db / 10), 10 ** (-(margin_db + rolloff_db) / 10)
    return 100 * (special.exp1(peak) - special.exp1(rim)) / math.log(rim / peak)


def test_the_radii_of_leonardos_table():
    table = run_study(SPOT, "Terrestrial cell").table("Environments")
    edge_km, area_km = [12.6659, 10.1503, 8.6946, 14.4250], [16.5483, 13.6972, 11.9322, 18.0612]
    assert table.column("Edge radius allowed") == pytest.approx(edge_km, abs=1e-4)
    assert table.column("Area radius allowed") == pytest.approx(area_km, abs=1e-4)


def test_a_spot_beam_needs_less_margin_than_its_rim():
    result = run(environments=[Law(law="rice", k_db=10)], rolloff_db=3, target_percent=99)
    assert result.figure("Area margin needed") == pytest.approx(4.95, abs=0.005)
    assert result.figure("Edge margin needed") == pytest.approx(6.18, abs=0.005)
    assert "the target of 99 % needs 5.0 dB" in result.summary


@pytest.mark.parametrize(("beamwidth_deg", "rolloff_db"), [(2.0, 3), (1.0, 12)])
def test_the_roll_off_follows_the_projects_beam(beamwidth_deg, rolloff_db):
    project = edited(SPOT, BEAM, beamwidth_deg=beamwidth_deg)
    result = run(project, region="project_beam", rim_off_axis_deg=1, environments=RAYLEIGH)
    assert result.figure("Roll-off") == pytest.approx(rolloff_db)
    assert result.figure("Area coverage") == pytest.approx(rayleigh_beam_percent(6, rolloff_db))
    curve = result.view("Coverage").curves[0]
    assert curve.y == pytest.approx([rayleigh_beam_percent(x, rolloff_db) for x in curve.x])
    assert not result.warnings


def test_a_rim_beyond_the_main_lobe():
    project = edited(SPOT, BEAM, beamwidth_deg=1.0)
    result = run(project, region="project_beam", rim_off_axis_deg=1.7)
    assert "25.0 dB below its peak, and the parabola used here 34.7 dB" in result.warnings[0]
    with pytest.raises(InputError, match=r"Rim off axis must be at most 1\.83°"):
        run(project, region="project_beam", rim_off_axis_deg=2)


def test_a_service_area_that_is_the_beams_contour_is_covered_as_the_beam_is():
    contour = ServiceArea(name="Contour", shape="contour", beam="Spot", contour_db=4)
    network = SPOT.networks[0].changed(areas=[contour], station_keeping_deg=0)
    project = SPOT.changed(networks=[network], studies=[])
    result = run(project, region="project_beam", area="Contour", environments=RAYLEIGH)
    assert result.figure("Roll-off") == pytest.approx(4, abs=0.02)
    expected = rayleigh_beam_percent(6, 4)
    assert result.figure("Service area coverage") == pytest.approx(expected, abs=0.1)


def test_a_second_beam_helps_only_by_another_path():
    first, second = math.exp(-(10**-0.6)), math.exp(-(10**-0.3))
    for path, share in [("same_path", first), ("other_path", first + second - first * second)]:
        result = run(environments=RAYLEIGH, second_beam=path, second_margin_db=3)
        assert result.figure("Edge, by two beams") == pytest.approx(100 * share)


def test_a_nominal_power_that_is_the_mean_needs_more_margin():
    median_db = 5 * stats.norm.ppf(0.95)
    for nominal_is, more_db in [("median", 0), ("mean_power", 2.88)]:
        result = run(environments=SHADOWING, nominal_is=nominal_is)
        needed_db = result.figure("Edge margin needed")
        assert needed_db == pytest.approx(median_db + more_db, abs=0.005)


@pytest.mark.parametrize(
    ("fields", "loss_db"),
    [
        ({"level_from": "free_space"}, 32.448 + 59.085 + 20),
        ({"level_from": "flat_earth"}, 160 - 37.501),
        ({"level_from": "egli"}, 139.1 - 33.979 + 40),
        ({"level_from": "hata"}, 69.55 + 77.283 - 23.480 - 0.016 + 33.772),
        (
            {"level_from": "egli", "obstructed": True, "knife_edge": KnifeEdge(height_m=0)},
            139.1 - 33.979 + 40 + 6.021,
        ),
        ({"level_from": "measured", "measured_at_km": 1, "measured_at_mhz": 450}, 193.021),
    ],
)
def test_each_path_loss_supplies_the_level_and_the_radius(fields, loss_db):
    """At 10 km and 900 MHz, from 50 m to 1.5 m, worked by hand."""
    fields = {"region": "cell", "environments": SHADOWING, "mobile_gain_dbi": 2, **fields}
    result = run(**fields)
    assert result.figure("Rim margin") == pytest.approx(52 - loss_db + 110, abs=0.005)
    resized = run(radius_km=result.figure("Area radius allowed"), **fields)
    assert resized.figure("Area coverage") == pytest.approx(95)
    assert_sound(result)


def test_a_path_loss_outside_its_range():
    assert "holds from 1 km to 20 km" in run(**HATA, radius_km=30).warnings[0]
    with pytest.raises(InputError, match="Hata's frequency"):
        run(**HATA, frequency_mhz=2000)


def test_the_plots_of_the_thesis():
    result = run(
        region="cell",
        environments=[*SHADOWING, Law(law="lognormal", sigma_db=8)],
        abscissa="threshold_over_sigma",
        other_exponents=[3, 4],
    )
    for edge in result.view("Coverage").curves[1::2]:
        assert edge.y == pytest.approx(100 * stats.norm.sf(edge.x))
    curves = result.view("Exponents").curves
    assert [curve.label for curve in curves] == ["Exponent 3", "Exponent 3.5", "Exponent 4"]
    assert np.all(curves[2].y > curves[0].y)
    with pytest.raises(InputError, match="Threshold / σ needs shadowing"):
        run(abscissa="threshold_over_sigma", environments=RAYLEIGH)
    with pytest.raises(ValidationError, match="at least one row"):
        run(environments=[])


def test_an_axis_of_g_over_sigma_leaves_out_only_what_has_no_shadowing():
    result = run(abscissa="threshold_over_sigma", environments=[*RAYLEIGH, *SHADOWING])
    _, edge = result.view("Coverage").curves
    assert edge.y == pytest.approx(100 * stats.norm.sf(edge.x))
    assert result.warnings == [
        "With no shadowing, and so not plotted against Threshold / σ: Rayleigh."
    ]
    assert len(result.table("Environments").column("Environment")) == 2


def test_the_densities_are_around_the_nominal_power():
    result = run(environments=[*RAYLEIGH, *SHADOWING])
    envelope = result.view("Envelope density").curves[0]
    assert envelope.y == pytest.approx(stats.rayleigh.pdf(envelope.x))
    power = result.view("Power density").curves[1]
    assert power.y == pytest.approx(stats.lognorm.pdf(power.x, math.log(10) / 2))


@given(forms(CoverageSettings, abscissa="margin", rim_off_axis_deg=None))
@settings(max_examples=30)
def test_any_form_gives_sound_curves(study):
    try:
        result = run_study(SPOT, study)
    except InputError as refusal:
        assert "Hata's" in str(refusal)
    else:
        assert_sound(result)


def test_a_beam_given_by_contours():
    bearings = np.radians(np.arange(0, 361, 10))
    ring = np.column_stack([np.sin(bearings), np.cos(bearings)])
    lines = [Contour.through(-drop_db, [-48, -16] + drop_db * ring) for drop_db in (1, 3, 4)]
    contours = Contours(aim_latitude_deg=-16, aim_longitude_deg=-48, lines=lines)
    project = edited(SPOT, BEAM, contours=contours, pattern="", peak_gain_dbi=38)
    assert "given by contours" in run(project, region="project_beam").warnings[0]
    result = run(project, region="project_beam", area="Central Brazil")
    assert result.figure("Roll-off") == pytest.approx(4)
    assert any("beyond the last contour" in warning for warning in result.warnings)
