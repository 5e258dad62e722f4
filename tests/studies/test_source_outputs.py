"""Outputs of the sources that their models' own tests do not reach, and the limits of each."""

import math
from itertools import pairwise

import numpy as np
import pytest
from numpy.polynomial import legendre
from scipy import integrate, special
from scipy.interpolate import BSpline

from coordination.errors import InputError
from coordination.masks import SeriesLaw
from coordination.masks.bases import Legendre
from coordination.masks.sums import sum_density
from coordination.project import Project, load_example
from coordination.project.fading_law import FadingLawSettings
from coordination.project.fields import specs_of
from coordination.project.parsing import parse_field
from coordination.project.settings import settings_type
from coordination.project.starters import with_new_study
from coordination.studies import run_study
from tests.studies.capacity_checks import curve

QUIET = {"i_over_n_db": None, "noise_over_pv": 0.0}


def run(kind, **fields):
    return run_study(Project(), settings_type(kind)(**fields))


def cell(**fields):
    return run("coverage", **{"region": "cell", "environments": ({"law": "rayleigh"},), **fields})


def test_shadowing_is_taken_in_nepers_up_to_six():
    sigma_db = parse_field("6 Np", specs_of(FadingLawSettings)["sigma_db"])
    assert sigma_db == pytest.approx(120 / math.log(10), abs=1e-4)
    laws = [{"law": name, "sigma_db": sigma_db} for name in ("lognormal", "suzuki")]
    result = run("fading", laws=laws, level_is="median", availability_percent=99.0)
    assert result.table("Moments").column("Shadowing") == pytest.approx([6, 6], abs=1e-4)
    lognormal_db, suzuki_db = result.table("Margins").column("Fade margin")
    assert lognormal_db == pytest.approx(special.ndtri(0.99) * sigma_db)
    scores = np.linspace(-12, 12, 20_001)
    below = -np.expm1(-(10 ** ((-suzuki_db - sigma_db * scores) / 10)))
    density = np.exp(-(scores**2) / 2) / math.sqrt(2 * math.pi)
    assert np.trapezoid(below * density, scores) == pytest.approx(0.01, rel=1e-6)


def test_ibrahim_parsons_against_the_formula_worked_by_hand():
    # Leonardo (1992), 2.14, at 900 MHz, 50 m, 1.5 m and 2 km, with LU = 30, H = 5 and U = 40.
    terms_db = [-30.8814, -1.4087, 22.5, 35.1567, -69.3913, 169.7301, 7.95, -1.85, -2.02]
    city = {"level_from": "ibrahim_parsons", "radius_km": 2.0, "ground_rise_m": 5.0}
    margins_db = [cell(**city, tall_percent=u).figure("Rim margin") for u in (40.0, None)]
    assert margins_db == pytest.approx([160 - sum(terms_db), 160 - sum(terms_db[:-1])], abs=2e-3)


def test_hata_takes_a_base_of_300_m_and_no_more():
    # 69.55 + 26.16 log 900 − 13.82 log 300 − 0.0159 + (44.9 − 6.55 log 300) at 10 km.
    result = cell(level_from="hata", base_height_m=300.0)
    assert result.figure("Rim margin") == pytest.approx(160 - 141.258, abs=2e-3)
    with pytest.raises(InputError, match="30 to 300 m"):
        cell(level_from="hata", base_height_m=301.0)


NEAR = {"radius_km": 6.0, "eirp_dbm": 45.0}
EDGE = {"level_from": "measured", "obstructed": True, "measured_dbm": -80.0}


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        # 4.12 (√50 + √1.5) km.
        ({"level_from": "free_space"}, "horizon, which these antenna heights put at 34.2 km"),
        ({"level_from": "hata", "base_height_m": 201.0, **NEAR}, "201 m is extrapolated"),
        ({"level_from": "hata", "base_height_m": 200.0, **NEAR}, None),
        ({"level_from": "ibrahim_parsons", **NEAR}, None),
        ({"level_from": "ibrahim_parsons", "radius_km": 11.0}, "holds up to 10 km"),
        ({"level_from": "ibrahim_parsons", "frequency_mhz": 1000.0, **NEAR}, "1000 MHz is extra"),
        ({"level_from": "ibrahim_parsons", "mobile_height_m": 4.0, **NEAR}, "4 m is extrapolated"),
        ({**EDGE, "radius_km": 3.0}, "is outside a cell of radius 3 km"),
        ({**EDGE, "radius_km": 4.5}, "a mobile 5 km from the base"),
        ({**EDGE, "radius_km": 5.0}, None),
    ],
)
def test_a_cell_beyond_its_model_gets_a_warning(fields, words):
    warnings = cell(**fields).warnings
    assert (words in " ".join(warnings)) if words else not warnings


@pytest.mark.parametrize(
    "fields",
    [
        {"task": "isolated", "voice_users": 2, "data_users": 1},
        {"task": "balanced", "max_users": 3000.0, "data_per_triangle": 1.0},
        {"task": "unbalanced", "max_users": 3000.0},
        {"task": "admission", "max_users": 1e6, "arrivals": ({"data_power": 200.0},)},
    ],
    ids=lambda fields: fields["task"],
)
def test_a_data_rate_above_the_spread_bandwidth_gets_a_warning(fields):
    assert "above the spread bandwidth" in " ".join(
        run("cdma_capacity", **QUIET, **fields).warnings
    )
    assert "spread" not in " ".join(run("cdma_capacity", **QUIET, task=fields["task"]).warnings)


@pytest.mark.parametrize("sigma_db", [0.0, 8.0])
def test_the_moments_by_serving_station_add_up_to_the_centre_s(sigma_db):
    result = run("cdma_capacity", **QUIET, voice_activity=1.0, shadowing_sigma_db=sigma_db)
    terms, stations = result.table("By serving station"), result.table("Stations")
    mean, variance = stations.column("Mean")[0], stations.column("Variance")[0]
    assert sum(terms.column("Mean")) == pytest.approx(mean)
    assert sum(terms.column("Mean square")) == pytest.approx(variance + mean**2)


def test_the_simulated_curve_of_one_cell_is_the_binomial_tail_with_perfect_power_control():
    fields = {"task": "isolated", "data_users": 0, "power_control_sigma_db": 0.0, "simulate": True}
    result = run("cdma_capacity", **QUIET, **fields, threshold_db=12.0, snapshots=4000)
    drawn = curve(result, "Outage by voice users", "Voice, simulated")
    # A user tolerates 1.25e6 / 9600 / 10^1.2 = 8.2 talkers.
    exact = special.bdtrc(8, drawn.x.astype(int) - 1, 0.4)
    assert len(exact) > 8
    assert np.all(abs(drawn.y / 100 - exact) < 4 * np.sqrt(exact * (1 - exact) / 4000))


@pytest.mark.parametrize("span", [2.0, 5000.0])
def test_the_sum_of_two_uniform_laws_with_impulses_is_the_closed_form(span):
    """3-66 of the paper, with one term: two boxes and a triangle."""
    low, even, high = 0.5, 0.3, 0.2
    found = sum_density(SeriesLaw(Legendre(0.1, 0.1 + span, 1), np.array([even]), high), 2)
    assert found.impulse_levels == pytest.approx(0.2 + span * np.arange(3))
    assert found.impulse_probability == pytest.approx([low**2, 2 * low * high, high**2])
    x = ((found.edges[1:] + found.edges[:-1]) / 2 - 0.2) / span
    exact = (2 * even * np.where(x < 1, low, high) + even**2 * (1 - abs(x - 1))) / span
    assert found.cell_probability / np.diff(found.edges) == pytest.approx(exact)
    assert found.edges[1] - found.edges[0] < 0.02


@pytest.mark.parametrize("basis", ["legendre", "bspline"])
def test_the_mask_can_be_written_out_again_from_its_coefficients(basis):
    result = run("interference_mask", task="series", interferers=1, basis=basis)
    terms, mask = result.table("Coefficients"), result.table("Mask")
    alphas, low, high = terms.column("Coefficient"), terms.column("From"), terms.column("To")
    assert sum(terms.column("Time")) == pytest.approx(100)

    def above(level):
        if basis == "legendre":
            span = high[1] - low[1]
            norms = np.sqrt((2 * np.arange(len(alphas) - 2) + 1) / span)
            density = legendre.Legendre(alphas[1:-1] * norms, domain=[low[1], high[1]])
            return integrate.quad(density, level, high[1])[0]
        knots = np.array([low, terms.column("Second knot"), terms.column("Third knot"), high]).T
        total = 0.0
        for alpha, row in zip(alphas[1:-1], knots[1:-1], strict=True):
            spline, height = BSpline.basis_element(row), 3 / (row[-1] - row[0])
            for start, end in pairwise(np.unique(np.maximum(row, level))):
                total += alpha * height * integrate.fixed_quad(spline, start, end, n=2)[0]
        return total

    levels = 10 ** (mask.column("i/N exceeded")[:-1] / 10)
    redone = [100 * (above(level) + alphas[-1]) for level in levels]
    assert mask.column("Single-entry mask")[:-1] == pytest.approx(redone, rel=2e-3)
    for title in ("Density of the sum", "Density of the degradation"):
        density, impulses = result.view(title).curves
        whole = np.trapezoid(density.y, density.x) + sum(impulses.y)
        assert whole == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("basis", ["legendre", "bspline"])
def test_the_series_mask_takes_the_60_db_that_its_form_offers(basis):
    top = {"highest_db": 60.0, "target_to_db": 60.0}
    result = run("interference_mask", task="series", interferers=1, basis=basis, **top)
    assert result.figure("Verdict") == "Passes"


def test_a_new_mask_starts_from_a_link_of_the_project_and_names_it():
    project, (_, place) = with_new_study(load_example("c-band"), "interference_mask")
    network, study = project.networks[0], project.studies[place]
    link = network.links[0]
    assert study.name == f"Mask for {link.name}"
    result = run_study(project, study)
    assert f"{network.name} ▸ {link.name} meets" in result.summary
    assert f"at {link.downlink.frequency_mhz / 1000:g} GHz" in " ".join(result.assumptions)
    assert with_new_study(Project(), "interference_mask")[0].studies[0].link_from == "typed"
