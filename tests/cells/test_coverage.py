import doctest
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special

from coordination.cells import coverage
from coordination.cells.coverage import (
    AreaCoverage,
    BeamCoverage,
    EdgeCoverage,
    SiteCoverage,
    beam_rolloff_db,
    environment,
    two_beam_coverage,
)
from coordination.errors import InputError
from coordination.propagation.fading import LogNormal, Rayleigh
from tests.propagation.laws import laws

MARGINS_DB = np.linspace(-25, 45, 29)
exponents = st.floats(1, 8)


def area(name, exponent, **parameters):
    region = AreaCoverage(law=environment(name, **parameters), path_loss_exponent=exponent)
    return region.coverage(MARGINS_DB)


def rayleigh_area(margin_db, exponent):
    """Leonardo (1992), 3.52."""
    delta, y = 2 / exponent, 10 ** (-margin_db / 10)
    return special.gamma(1 + delta) * y**-delta * special.gammainc(delta, y)


def test_the_example_in_the_docstring():
    assert doctest.testmod(coverage) == (0, 3)


@given(exponents, st.floats(0.1, 30))
@settings(max_examples=15)
def test_area_coverage_against_the_closed_forms_with_shadowing(exponent, sigma):
    g, c = -MARGINS_DB, 10 * exponent / math.log(10)
    inner = 2 * sigma**2 / c**2 - 2 * g / c + special.log_ndtr(g / sigma - 2 * sigma / c)
    lognormal = special.ndtr(-g / sigma) + np.exp(inner)  # 3.50
    assert area("lognormal", exponent, sigma_db=sigma) == pytest.approx(lognormal, abs=1e-10)
    z = np.arange(-9, 9, 0.04)
    suzuki = rayleigh_area(MARGINS_DB[:, None] + sigma * z, exponent) @ special.softmax(-z * z / 2)
    assert area("suzuki", exponent, sigma_db=sigma) == pytest.approx(suzuki, abs=1e-10)  # 3.55


@given(exponents, st.floats(0.01, 1000))
@settings(max_examples=15)
def test_area_coverage_against_the_closed_forms_without_shadowing(exponent, a):
    assert area("rayleigh", exponent) == pytest.approx(
        rayleigh_area(MARGINS_DB, exponent), abs=1e-10
    )
    delta, v = 2 / exponent, (1 + a) * 10 ** (-MARGINS_DB / 10)
    i = np.arange(int(a + 10 * math.sqrt(a) + 30))
    terms = np.where(i, special.gammainc(np.maximum(i, 1), a), 1) * special.poch(i + 1, delta - 1)
    rice = delta * v**-delta * (special.gammainc(delta + i, v[:, None]) @ terms)  # 3.57
    assert area("rice", exponent, rice_factor=a) == pytest.approx(rice, abs=1e-9)


@given(laws(), exponents, st.floats(0.01, 30))
@settings(max_examples=15)
def test_margins_for_a_target_against_users_dropped_on_the_disc(law, exponent, rolloff_db):
    generator, count = np.random.default_rng(8), 100_000
    radius, level_db = np.sqrt(generator.random(count)), law.level_db.rvs(count, generator)
    regions = [
        (EdgeCoverage(law=law), 0),
        (AreaCoverage(law=law, path_loss_exponent=exponent), -10 * exponent * np.log10(radius)),
        (BeamCoverage(law=law, rolloff_db=rolloff_db), rolloff_db * (1 - radius**2)),
    ]
    for region, gain_db in regions:
        covered = level_db + gain_db + region.margin_db(0.9) >= 0
        assert covered.mean() == pytest.approx(0.9, abs=0.0043)
        assert region.outage(region.margin_db(0.999999)) == pytest.approx(1e-6, rel=1e-5)
        curve = region.coverage([-math.inf, *np.linspace(-300, 500, 81), math.inf])
        assert np.all(np.diff(curve) >= -1e-9)
        assert curve[[0, -1]] == pytest.approx([0, 1], abs=1e-9)


def test_a_small_outage_keeps_its_digits():
    # Rayleigh's outage is y for small y, and its mean over the disc is y/(1 + α/2).
    region = AreaCoverage(law=Rayleigh(), path_loss_exponent=4)
    assert region.outage(120) == pytest.approx(1e-12 / 3, rel=1e-9, abs=0)
    beam = BeamCoverage(law=Rayleigh(), rolloff_db=10)
    assert beam.outage(120) == pytest.approx(0.9e-12 / math.log(10), rel=1e-9, abs=0)


@pytest.mark.parametrize("rolloff_db", [0, 1e-9, 1e-5])
def test_a_flat_beam_has_the_coverage_of_its_rim(rolloff_db):
    beam = BeamCoverage(law=Rayleigh(), rolloff_db=rolloff_db)
    assert beam.coverage(MARGINS_DB) == pytest.approx(np.exp(-(10 ** (-MARGINS_DB / 10))), abs=1e-6)


def test_without_fading_coverage_is_geometry():
    steady = LogNormal(sigma_db=0)
    assert list(EdgeCoverage(law=steady).coverage([-0.1, 0, 0.1])) == [0, 1, 1]
    cell = AreaCoverage(law=steady, path_loss_exponent=4)
    assert cell.coverage([-20, 0]) == pytest.approx([0.1, 1])
    assert BeamCoverage(law=steady, rolloff_db=4).margin_db(0.75) == pytest.approx(-1)


def test_site_coverage_is_the_mean_over_the_sites():
    gains_db = np.random.default_rng(1).uniform(0, 9, 3000)
    sites = SiteCoverage(law=Rayleigh(), over_rim_db=gains_db)
    expected = -np.expm1(-(10 ** (-(MARGINS_DB[:, None] + gains_db) / 10))).mean(axis=1)
    assert sites.outage(MARGINS_DB) == pytest.approx(expected, rel=2e-6, abs=0)


def test_beams():
    assert beam_rolloff_db(off_axis_deg=0.4, beamwidth_deg=0.8) == pytest.approx(3)
    assert two_beam_coverage(first=0.9, second=0.8, same_path=True) == 0.9
    assert two_beam_coverage(first=0.9, second=0.8, same_path=False) == pytest.approx(0.98)


@pytest.mark.parametrize(
    ("attempt", "named"),
    [
        (lambda: EdgeCoverage(law=Rayleigh()).margin_db(1), "target_coverage"),
        (lambda: EdgeCoverage(law=Rayleigh()).margin_db(0), "target_coverage"),
        (lambda: EdgeCoverage(law=Rayleigh()).coverage(math.nan), "margin_db"),
        (lambda: AreaCoverage(law=Rayleigh(), path_loss_exponent=0), "path_loss_exponent"),
        (lambda: BeamCoverage(law=Rayleigh(), rolloff_db=-1), "rolloff_db"),
        (lambda: environment("rice", rice_factor=-1), "rice_factor"),
        (lambda: environment("rice"), "rice_factor"),
        (lambda: environment("suzuki"), "sigma_db"),
        (lambda: environment("urban"), "environment"),
    ],
)
def test_bad_input_is_refused_by_name(attempt, named):
    with pytest.raises(InputError, match=named):
        attempt()
