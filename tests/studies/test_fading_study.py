import math

import numpy as np
import pytest
from hypothesis import given, settings
from pydantic import ValidationError
from scipy import integrate, stats

from coordination.errors import InputError
from coordination.project import Project, load_example
from coordination.project.fading_law import FadingLawSettings as Law
from coordination.project.settings.fading import FadingSettings
from coordination.studies import run_study
from tests.studies.fading_forms import assert_sound, forms

RAYLEIGH = Law(law="rayleigh")


def run(**fields):
    return run_study(Project(), FadingSettings(**fields))


def curve(result, view, label):
    (found,) = [each for each in result.view(view).curves if each.label.startswith(label)]
    return np.asarray(found.x), np.asarray(found.y)


@pytest.mark.parametrize(("percent", "outage"), [(99, 1e-2), (99.9999999999, 1e-12)])
def test_the_margin_for_an_availability_and_the_reverse(percent, outage):
    result = run(laws=[RAYLEIGH], availability_percent=percent, margin_db=30, level_db=12)
    margin_db = -10 * math.log10(-math.log1p(-outage))
    assert result.figure("Fade margin") == pytest.approx(margin_db, abs=1e-8)
    assert result.figure("Outage") == pytest.approx(-math.expm1(-1e-3))
    assert result.table("Margins").column("To spare")[0] == pytest.approx(30 - margin_db)
    assert result.summary == (
        f"{percent} % availability needs a margin of {margin_db:.1f} dB (Rayleigh); "
        "30.0 dB gives 99.9000 %."
    )


@pytest.mark.parametrize("scale", ["log", "linear"])
@pytest.mark.parametrize(
    ("variable", "expected"),
    [
        ("power", stats.expon(scale=10)),
        ("envelope", stats.rayleigh(scale=math.sqrt(10))),
        ("level_db", stats.gumbel_l(10, 10 / math.log(10))),
    ],
)
def test_the_curves_are_scipys_for_rayleigh(variable, expected, scale):
    result = run(
        laws=[RAYLEIGH],
        level_db=10,
        variable=variable,
        probability_scale=scale,
        density_scale=scale,
    )
    for view, method in [("Distribution", "cdf"), ("Survival", "sf"), ("Density", "pdf")]:
        x, y = curve(result, view, "Rayleigh")
        assert y == pytest.approx(getattr(expected, method)(x), rel=1e-9)
        assert result.view(view).y.log == (scale == "log")


def test_what_the_reference_level_stands_for():
    shadowing, spread_db = [Law(law="lognormal", sigma_db=6)], 36 * math.log(10) / 20
    from_median_db = 6 * stats.norm.ppf(0.99)
    for level_is, above_median_db in [
        ("median", 0),
        ("mean_power", spread_db),
        ("mean_envelope", spread_db / 2),
    ]:
        result = run(laws=shadowing, level_is=level_is)
        assert result.figure("Fade margin") == pytest.approx(from_median_db + above_median_db)
        below_mean_db = result.table("Margins").column("Below the mean")[0]
        assert below_mean_db == pytest.approx(from_median_db + spread_db)


def test_loos_margin_counts_from_the_unobstructed_signal():
    law = Law(law="loo", direct_db=-6, sigma_db=0, multipath_db=-16)
    scatter = 10**-1.6 / 2
    expected = -10 * math.log10(stats.ncx2(2, 10**-0.6 / scatter, scale=scatter).ppf(0.01))
    for level_is in ("mean_power", "median"):
        assert run(laws=[law], level_is=level_is).figure("Fade margin") == pytest.approx(expected)


def test_twins_are_drawn_and_warned_of():
    laws = [Law(law="nakagami", m=m) for m in (3, 1, 0.7)]
    result = run(laws=laws, show_twins=True, availability_percent=99.9)
    table = result.table("Margins")
    assert table.column("Law")[1] == "Twin of 1: Rice, K = 6.483 dB"
    assert table.column("Fade margin")[:2] == pytest.approx([12.0, 18.6], abs=0.05)
    assert "m = 0.7 has no twin" in result.warnings[0]
    assert "part in deep fades" in result.warnings[1]


def test_the_example_recovers_the_law_that_its_levels_were_drawn_from():
    project = load_example("land-mobile-fading")
    result = run_study(project, "Fit to a simulated drive")
    fits = result.table("Fits")
    assert (len(fits), result.figure("Best fit")) == (8, "Loo")
    assert list(fits.column("ΔAIC")) == sorted(fits.column("ΔAIC"))
    direct_db, sigma_db, multipath_db = (fits.column(c)[0] for c in ("Direct", "σ", "Multipath"))
    assert (direct_db, sigma_db, multipath_db) == pytest.approx((-5, 2.5, -16), abs=0.7)
    typed = Law(law="loo", direct_db=direct_db, sigma_db=sigma_db, multipath_db=multipath_db)
    assert run(laws=[typed]).figure("Fade margin") == pytest.approx(result.figure("Fade margin"))
    levels_db = project.studies[1].measured_db
    assert result.figure("Measured margin") == pytest.approx(-112 - np.quantile(levels_db, 0.01))
    assert_sound(result)


@pytest.mark.parametrize("variable", ["level_db", "power", "envelope"])
def test_measured_points_lie_on_the_law_that_made_them(variable):
    levels_db = (10 * np.log10(stats.expon.rvs(size=20_000, random_state=1)) - 100).round()
    result = run(laws=[RAYLEIGH], measured_db=levels_db.tolist(), variable=variable, level_db=3)
    shares, places = curve(result, "Distribution", "Rayleigh")[::-1]
    low, high = np.interp([0.1, 0.9], shares, places)
    for view in ("Distribution", "Survival", "Density"):
        x, y = curve(result, view, "Measured")
        expected = np.interp(x, *curve(result, view, "Rayleigh"))
        well_sampled = (x > low) & (x < high)
        assert well_sampled.sum() > 5
        assert y[well_sampled] == pytest.approx(expected[well_sampled], rel=0.1)
    bins_are_even = (y, x) if variable == "level_db" else (y * x, np.log(x))
    assert integrate.trapezoid(*bins_are_even) == pytest.approx(1, abs=0.005)
    assert not any("Even the best fit" in warning for warning in result.warnings)


def test_a_fit_that_cannot_be_trusted_says_so():
    levels_db = np.random.default_rng(0).normal(0, 1, 600) - np.repeat([0, 15], 300)
    result = run(measured_db=levels_db.tolist(), availability_percent=99.9)
    assert "Even the best fit" in result.warnings[0]
    assert "extrapolated" in result.warnings[1]
    assert result.figure("Measured margin") is None


def test_a_signal_that_does_not_fade():
    result = run(laws=[Law(law="lognormal", sigma_db=0)] * 2, margin_db=0)
    assert (result.figure("Fade margin"), result.figure("Availability")) == (0, 100)
    assert len(set(result.table("Margins").column("Law"))) == 2
    assert "no density" in result.warnings[0]
    assert_sound(result)


def test_bad_input_is_refused_by_name():
    with pytest.raises(InputError, match="Laws"):
        run(laws=[])
    with pytest.raises(InputError, match=r"Measured levels: .* at least 10"):
        run(measured_db=[1, 2])
    with pytest.raises(ValidationError, match="availability_percent"):
        run(availability_percent=100)


@given(forms(FadingSettings, measured_db=()))
@settings(max_examples=25)
def test_any_form_gives_sound_curves(study):
    assert_sound(run_study(Project(), study))
