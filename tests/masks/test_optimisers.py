import itertools
import math

import cvxpy
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from coordination.errors import InputError
from coordination.masks import (
    LogNormalRain,
    Staircase,
    WithSkyNoise,
    balanced_mask,
    certify,
    check_mask,
    p618_fade,
    search,
    series_mask,
)
from coordination.progress import Cancelled
from coordination.propagation.rain import RainPath
from tests.masks.links import (
    DRY,
    DRY_INTERVAL,
    NO_FADE,
    WET,
    WET_INTERVAL,
    WET_LEVELS_DB,
    WET_RAIN,
    victim_with,
)

BOTH_LINKS = pytest.mark.parametrize(
    ("victim", "interval"), [(WET, WET_INTERVAL), (DRY, DRY_INTERVAL)], ids=["wet", "dry"]
)
DRAWS = 60_000


@BOTH_LINKS
@pytest.mark.parametrize("entries", [1, 2, 8, 32])
def test_the_default_series_reaches_98_percent_of_the_ceiling(victim, interval, entries):
    mask = series_mask(victim, entries=entries, **interval)
    in_target = mask.law.exceedance(interval["target"][0]) - mask.law.v_max_probability
    assert in_target == pytest.approx(mask.target_probability)
    assert 0.98 <= in_target / mask.ceiling <= 1
    assert mask.check.is_tight


@BOTH_LINKS
def test_the_second_solve_leaves_time_for_every_higher_level(victim, interval):
    law = series_mask(victim, entries=2, **interval).law
    assert law.exceedance(0.999 * law.v_max) > 1e-4 * victim.allowance.min()


@pytest.mark.parametrize("terms", [20, 30])
def test_a_long_legendre_series_is_nowhere_negative(terms):
    law = series_mask(WET, entries=1, basis="legendre", terms=terms, **WET_INTERVAL).law
    unclipped = law.basis.values(np.linspace(0, 10, 100_001)) @ law.coefficients
    assert unclipped.min() >= -1e-15


@pytest.mark.parametrize("basis", ["bspline", "legendre"])
def test_a_tie_over_the_whole_interval_goes_to_the_higher_levels(basis):
    victim = victim_with(WET_RAIN, (9, 6e-4))
    mask = series_mask(victim, entries=1, v_min=0, v_max=1, target=(0, 1), basis=basis)
    assert mask.target_probability >= 0.98
    assert mask.check.is_tight


def test_the_ceiling_is_the_binomial_bound():
    # With no fade, three entries at 0.4 break 3 dB and two do not.
    victim = victim_with(NO_FADE, (3, 1e-3))
    mask = series_mask(victim, entries=8, v_min=0, v_max=2, target=(0.4, 2))
    assert stats.binom(8, mask.ceiling).sf(2) == pytest.approx(1e-3)


@pytest.mark.parametrize("entries", [1, 3, 32])
def test_one_fatal_level_shares_the_allowance_among_the_entries(entries):
    mask = balanced_mask(victim_with(NO_FADE, (3, 0.01)), entries=entries, levels_db=[-40, 6])
    assert mask.law.exceed_probability[0] == pytest.approx(1 - 0.99 ** (1 / entries), rel=2e-3)


def test_a_link_with_room_to_spare_allows_the_top_level_all_the_time():
    staircase = balanced_mask(WET, entries=2, levels_db=[-30, -25, -20]).law
    assert list(staircase.exceed_probability) == [1, 1, 0]
    series = series_mask(WET, entries=2, v_min=0, v_max=0.01, target=(0.002, 0.005))
    assert series.law.v_max_probability == 1


def test_the_ten_percent_rule_limits_what_interference_adds():
    victim = victim_with(WET_RAIN, (9, 6e-3), interference_share=0.1)
    mask = balanced_mask(victim, entries=4, levels_db=WET_LEVELS_DB)
    added = mask.check.probability[0] - WET_RAIN.exceedance(9)
    assert 0.995 * 6e-4 <= added <= 6e-4


def test_the_shares_of_a_staircase_have_four_digits():
    shares = balanced_mask(WET, entries=4, levels_db=WET_LEVELS_DB).law.exceed_probability
    assert [float(f"{share:.4g}") for share in shares] == list(shares)


@st.composite
def links(draw):
    if draw(st.booleans()):
        fade = LogNormalRain(
            rain_probability=draw(st.floats(0, 0.2)),
            median_db=draw(st.floats(0.1, 2)),
            sigma_ln=draw(st.floats(0.4, 1.4)),
        )
    else:
        path = RainPath(
            latitude_deg=draw(st.floats(-60, 60)),
            station_height_km=0,
            frequency_ghz=draw(st.floats(10, 30)),
            elevation_deg=draw(st.floats(10, 80)),
            polarization_tilt_deg=45,
            rain_rate_mm_per_h=draw(st.floats(5, 100)),
            rain_height_km=4,
        )
        fade = WithSkyNoise(rain=p618_fade(path), system_temperature_k=draw(st.floats(100, 900)))
    depths_db = sorted(draw(st.sets(st.integers(2, 12), min_size=1, max_size=3)))
    # Allowances large enough for a simulation to resolve.
    shares = [fade.exceedance(z) + draw(st.floats(0.02, 0.2)) for z in depths_db]
    objectives = zip(depths_db, sorted(shares, reverse=True), strict=True)
    return victim_with(fade, *objectives, interference_share=draw(st.sampled_from([1, 0.1])))


def drawn(law, uniforms):
    """Levels by inverting the exceedance curve."""
    if isinstance(law, Staircase):
        return law.levels[np.searchsorted(-law.exceed_probability, -uniforms)]
    pieces = law.basis.pieces
    levels = np.linspace(pieces[:-1], pieces[1:], 50).T.ravel()
    shares = law.exceedance(np.minimum(levels, np.nextafter(law.v_max, 0)))
    return np.interp(-uniforms, -np.minimum.accumulate(shares), levels)


def simulated(victim, levels):
    """The share of each allowance that the draws use, and its standard error."""
    y_db = 10 * np.log10(1 + sum(levels))
    used = victim.fade.exceedance(victim.max_degradation_db[:, None] - y_db).T / victim.allowance
    return used.mean(axis=0), used.std(axis=0) / math.sqrt(DRAWS)


@pytest.mark.parametrize("task", ["balanced", "bspline", "legendre"])
@settings(max_examples=12)
@given(victim=links(), entries=st.integers(1, 32), top_db=st.integers(-12, 12))
def test_interferers_at_or_under_the_mask_meet_every_objective(task, victim, entries, top_db):
    top = 10 ** (top_db / 10)
    if task == "balanced":
        levels_db = [-45, top_db - 15, top_db - 8, top_db - 3, top_db]
        mask = balanced_mask(victim, entries=entries, levels_db=levels_db)
    else:
        terms = 4 if task == "legendre" else None
        interval = {"v_min": 0, "v_max": top, "target": (top / 5, top)}
        mask = series_mask(victim, entries=entries, basis=task, terms=terms, **interval)
    random = np.random.default_rng(entries)
    on_the_mask = [drawn(mask.law, random.random(DRAWS)) for _ in range(entries)]
    # Each interferer has its own way to stay under: weaker, and silent for some of the time.
    under = [
        levels * random.uniform(0.7, 1) * (random.random(DRAWS) < random.uniform(0.7, 1))
        for levels in on_the_mask
    ]
    for levels in (under, on_the_mask):
        used, error = simulated(victim, levels)
        assert np.all(used <= 1 + 4 * error)
    assert mask.check.passes
    if mask.law.exceedance(top * (1 - 1e-9)) < 1:
        assert mask.check.is_tight
        assert np.max(used + 4 * error) >= 0.995


def test_an_optimiser_that_overshoots_is_backed_off(monkeypatch):
    monkeypatch.setattr(search, "AIM", 1.68)
    for mask in (
        balanced_mask(WET, entries=2, levels_db=WET_LEVELS_DB),
        series_mask(WET, entries=2, **WET_INTERVAL),
    ):
        assert check_mask(WET, mask.law, entries=2).is_tight


def test_a_mask_that_never_passes_is_not_returned(monkeypatch):
    stricter = victim_with(WET_RAIN, (9.0, 1e-4), (7.9, 2e-3), (6.8, 1e-2))
    monkeypatch.setattr(certify, "check_mask", lambda _, law, **kw: check_mask(stricter, law, **kw))
    with pytest.raises(InputError, match="did not pass the independent check"):
        balanced_mask(WET, entries=2, levels_db=WET_LEVELS_DB)


def test_a_solver_that_fails_gets_a_clear_message(monkeypatch):
    def give_up(*_, **__):
        raise cvxpy.SolverError

    monkeypatch.setattr(cvxpy.Problem, "solve", give_up)
    with pytest.raises(InputError, match=r"The solver failed \(HIGHS gave up; CLARABEL gave up"):
        series_mask(WET, entries=1, **WET_INTERVAL)


def test_a_fade_that_breaks_an_objective_is_named_with_its_excess():
    victim = victim_with(WET_RAIN, (9, 6e-4), (0.6, 0.01))
    with pytest.raises(InputError, match=r"fade alone.*: objective 2 .* 2\.5 % .* 2\.5 times"):
        balanced_mask(victim, entries=1, levels_db=WET_LEVELS_DB)


def test_a_lowest_level_that_breaks_an_objective_is_blamed():
    with pytest.raises(InputError, match=r"lowest level is too high: with 32 × -10 dB"):
        balanced_mask(WET, entries=32, levels_db=[-10, 0])


def test_objectives_out_of_order_are_refused():
    with pytest.raises(InputError, match=r"out of order: objective 2 \(9 dB for 1 %\)"):
        victim_with(WET_RAIN, (3, 1e-3), (9, 1e-2))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"target": (2, 20)}, r"target \(3\.01 dB to 13\.01 dB\) must lie inside"),
        ({"v_min": 3}, "must lie inside"),
        ({"target": (5, 2)}, "target of i/N must end above its start"),
        ({"v_max": math.nan}, "highest i/N"),
        ({"entries": 33}, "number of interferers"),
        ({"entries": 1.5}, "whole number"),
        ({"basis": "fourier"}, "basis"),
        ({"basis": "legendre", "terms": 31}, "number of terms"),
    ],
)
def test_a_bad_series_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        series_mask(WET, **{"entries": 1, **WET_INTERVAL, **change})


def test_a_search_can_be_cancelled():
    def cancel(_):
        raise Cancelled

    with pytest.raises(Cancelled):
        series_mask(WET, entries=8, progress=cancel, **WET_INTERVAL)


def test_a_leaner_polynomial_is_found_where_entries_coincide():
    # SLSQP on the quadratic form, from several starts, gives 0.01195. The optimum for one
    # entry leads to another summit, at 0.01163.
    rain = LogNormalRain(rain_probability=0.0444256, median_db=0.424127, sigma_ln=1.125646)
    interval = {"v_min": 0, "v_max": 6.853117, "target": (1.777189, 6.853117)}
    victim = victim_with(rain, (6.251436, 0.00238499))
    assert series_mask(victim, entries=2, basis="legendre", **interval).target_probability > 0.0119


@settings(max_examples=10)
@given(victim=links(), entries=st.integers(1, 4))
def test_the_balanced_staircase_is_as_good_as_a_general_optimiser_finds(victim, entries):
    levels_db = np.array([-30, -10, -4, 2, 9])
    picks = np.array(list(itertools.product(range(5), repeat=entries)))
    y_db = 10 * np.log10(1 + (10 ** (levels_db / 10))[picks].sum(axis=1))
    broken = victim.fade.exceedance(victim.max_degradation_db[:, None] - y_db)

    def room(log_drops):
        masses = -np.diff([1, *np.exp(-np.cumsum(log_drops)), 0])
        return 1 - broken @ masses[picks].prod(axis=1) / victim.allowance

    found = optimize.minimize(
        lambda log_drops: np.cumsum(log_drops).mean(),
        np.full(4, 2.0),
        bounds=[(0, 30)] * 4,
        constraints={"type": "ineq", "fun": room},
    )
    assert room(found.x).min() > -1e-5
    mask = balanced_mask(victim, entries=entries, levels_db=levels_db)
    assert mask.mean_log10_probability >= -found.fun / math.log(10) - 0.002


def test_shares_get_more_digits_where_the_fourth_is_worth_too_much():
    # Only all 32 together are fatal, so the harm is q ** 32 and a step of 0.0001 is 0.56 % of it.
    allowed = 0.569999**32
    victim = victim_with(NO_FADE, (10 * math.log10(32.5), allowed))
    mask = balanced_mask(victim, entries=32, levels_db=[-60, 0])
    assert 0.995 <= mask.law.exceed_probability[0] ** 32 / allowed <= 1


def test_a_polynomial_that_can_take_all_the_time_gets_it():
    # A linear programme on 3,000 points reaches 1. Its optimum is far from unique.
    rain = LogNormalRain(rain_probability=0.05, median_db=1, sigma_ln=0.6)
    victim = victim_with(rain, (12.6, 1.2063e-6), (7.9, 2.8577e-5), (4.9, 2.6259e-4))
    interval = {"v_min": 2.09 / 300, "v_max": 2.09, "target": (2.09 / 300, 2.09)}
    mask = series_mask(victim, entries=1, basis="legendre", terms=20, **interval)
    assert mask.target_probability > 0.999
