import ast
import itertools
import math
from pathlib import Path

import numpy as np
import pytest
from scipy import integrate, stats

from coordination import masks
from coordination.errors import InputError
from coordination.masks import SeriesLaw, Staircase, breaches, check, check_mask
from coordination.masks.bases import Legendre
from coordination.masks.compare import total_degradation
from tests.masks.links import DRY, NO_FADE, WET, WET_LEVELS_DB, WET_RAIN, victim_with

STAIRS = Staircase(levels_db=WET_LEVELS_DB, exceed_probability=[0.3, 0.05, 1e-2, 1e-3, 1e-5])


def uniform(v_max):
    return SeriesLaw(Legendre(0, v_max, 1), np.ones(1), 0.0)


def assert_brackets(result, exact):
    assert np.all(result.least_probability <= np.multiply(exact, 1 + 1e-9))
    assert np.all(result.probability >= np.multiply(exact, 1 - 1e-9))
    assert np.all(result.probability - exact <= 2e-3 * np.maximum(result.victim.allowance, exact))


def test_the_check_imports_nothing_of_the_optimiser():
    def imports(name):
        tree = ast.parse(Path(masks.__file__).with_name(f"{name}.py").read_text(encoding="utf-8"))
        found = {node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)}
        return {module.split(".")[-1] for module in found if "masks" in module}

    assert imports("check") == {"laws", "victim"}
    assert "check" not in imports("harm") | imports("search") | imports("programmes")


def test_a_staircase_agrees_with_listing_every_outcome():
    masses = -np.diff([1, 0.3, 0.05, 1e-2, 1e-3, 1e-5, 0])
    expected = 0
    for picks in itertools.product(range(6), repeat=3):
        y_db = 10 * math.log10(1 + sum(10 ** (WET_LEVELS_DB[pick] / 10) for pick in picks))
        expected += masses[list(picks)].prod() * WET_RAIN.exceedance(WET.max_degradation_db - y_db)
    assert check_mask(WET, STAIRS, entries=3).probability == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("victim", [WET, DRY])
@pytest.mark.parametrize("entries", [2, 7, 12])
def test_the_grid_brackets_the_exact_sum(victim, entries, monkeypatch):
    exact = check_mask(victim, STAIRS, entries=entries).probability
    monkeypatch.setattr(check, "_MOST_COMBINATIONS", 0)
    assert_brackets(check_mask(victim, STAIRS, entries=entries), exact)


@pytest.mark.parametrize("entries", [1, 2, 5, 32])
def test_uniform_entries_sum_to_the_irwin_hall_law(entries):
    law, total = uniform(6 / entries), stats.irwinhall(entries, scale=6 / entries)
    levels = np.linspace(0, 6, 6001)
    masses, middles = -np.diff(total.sf(levels)), (levels[1:] + levels[:-1]) / 2
    exact = WET_RAIN.exceedance(9 - 10 * np.log10(1 + middles)) @ masses
    assert_brackets(check_mask(victim_with(WET_RAIN, (9, 0.01)), law, entries=entries), exact)


def test_a_probability_of_one_in_a_hundred_million_keeps_its_digits():
    fatal = stats.irwinhall(8).isf(1e-8)
    victim = victim_with(NO_FADE, (10 * math.log10(1 + fatal), 1e-8))
    assert_brackets(check_mask(victim, uniform(1), entries=8), 1e-8)


def test_time_above_the_last_level_of_a_measured_distribution_counts_as_fatal():
    law = Staircase(levels_db=[-30, -20], exceed_probability=[0.5, 0.01])
    result = check_mask(victim_with(NO_FADE, (3, 0.01)), law, entries=4)
    assert result.probability == pytest.approx([1 - 0.99**4])
    assert not result.passes


def test_a_time_series_counts_each_sample_once():
    samples_db = np.random.default_rng(1).normal(-6, 5, 400)
    levels = 10 ** (samples_db / 10)
    y_db = 10 * np.log10(1 + np.add.outer(levels, levels))
    exact = [WET_RAIN.exceedance(z_db - y_db).mean() for z_db in WET.max_degradation_db]
    law = Staircase.from_samples(levels_db=samples_db)
    assert_brackets(check_mask(WET, law, entries=2), exact)


def test_the_plotted_degradation_agrees_with_quadrature():
    victim = victim_with(WET_RAIN, (9, 0.01))
    z_db, probability = total_degradation(check_mask(victim, uniform(1), entries=1))
    for z, found in zip(z_db[130::40], probability[130::40], strict=True):
        exact, _ = integrate.quad(
            lambda v, z=z: WET_RAIN.exceedance(z - 10 * np.log10(1 + v)), 0, 1
        )
        assert found == pytest.approx(exact, rel=5e-3)


def test_each_breached_step_is_reported_with_its_shares():
    mask = Staircase(levels_db=[-20, -10, 0], exceed_probability=[0.5, 0.1])
    assert breaches(mask, mask) == []
    samples_db = [-30] * 6 + [-10] * 2 + [-5, 2]
    second, top = breaches(mask, Staircase.from_samples(levels_db=samples_db))
    assert (second.from_db, second.to_db) == pytest.approx((-10, -5))
    assert (second.measured_probability, second.allowed_probability) == (0.2, 0.1)
    assert (top.from_db, top.to_db) == pytest.approx((0, 2))
    assert (top.measured_probability, top.allowed_probability) == (0.1, 0)


def test_a_smooth_mask_is_breached_just_below_a_measured_level():
    measured = Staircase.from_samples(levels_db=[-np.inf, 10 * math.log10(0.8)])
    (breach,) = breaches(uniform(1), measured)
    assert (breach.measured_probability, breach.allowed_probability) == pytest.approx((0.5, 0.2))
    assert breach.from_db == pytest.approx(10 * math.log10(0.5))


@pytest.mark.parametrize(
    ("levels_db", "shares", "message"),
    [
        ([0, -3], [0.1], "must rise"),
        ([0, np.nan], [0.1], "at most 100 dB"),
        ([-9, -3, 0], [0.1, 0.2], "more often"),
        ([-9, -3, 0], [0.1], "one share of time for each"),
        ([-9, -3], [1.2], "from 0 to 100"),
        ([], [], "at least one level"),
    ],
)
def test_a_bad_staircase_is_refused(levels_db, shares, message):
    with pytest.raises(InputError, match=message):
        Staircase(levels_db=levels_db, exceed_probability=shares)
