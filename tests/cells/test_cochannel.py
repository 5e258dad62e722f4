import doctest
import itertools
import math
from dataclasses import replace

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, special, stats

from coordination.cells import cochannel
from coordination.cells.cochannel import (
    METHODS,
    Interferer,
    OutageCurve,
    Scenario,
    activity_from_blocking,
    activity_from_traffic,
    carried_load,
    erlang_b,
    nakagami_outage,
    outage,
)
from coordination.errors import InputError
from coordination.progress import Cancelled
from coordination.propagation.fading import (
    LogNormal,
    Loo,
    Nakagami,
    Rayleigh,
    Rice,
    ShadowedNakagami,
    ShadowedRice,
    Suzuki,
)
from tests.propagation.laws import k_values, laws, m_values

STEADY = LogNormal(sigma_db=0)
spreads = st.floats(0.1, 30)
FAMILIES = {
    "Rayleigh": st.just(Rayleigh()),
    "Nakagami": st.builds(Nakagami, m=m_values),
    "Nakagami (whole m)": st.builds(Nakagami, m=st.integers(1, 30)),
    "Rice": st.builds(Rice, k_db=k_values),
    "log-normal": st.builds(LogNormal, sigma_db=spreads),
    "Suzuki": st.builds(Suzuki, sigma_db=spreads),
    "shadowed Rice": st.builds(ShadowedRice, k_db=k_values, sigma_db=spreads),
}
activities = st.one_of(st.just(1.0), st.floats(0.01, 1))
margins = st.floats(-10, 50)


def alike(wanted, law, margin_db=20, count=6, activity=1.0, **options):
    interferer = Interferer(law=law, margin_db=margin_db, count=count, activity=activity)
    return Scenario(wanted=wanted, interferers=[interferer], **options)


def margins_down_to_1e_12(curve):
    found = [curve.extra_margin_db(target) for target in (0.9, 0.3, 1e-2, 1e-4, 1e-8, 1e-12)]
    return np.array([0.0, *filter(math.isfinite, found)])


def test_the_example_in_the_docstring():
    assert doctest.testmod(cochannel) == (0, 4)


@pytest.mark.parametrize("letter", "ABCFGHIKLMQRW")
@given(data=st.data())
@settings(max_examples=8)
def test_the_engine_equals_each_exact_method(letter, data):
    method = METHODS[letter]
    one = st.builds(
        Interferer,
        law=FAMILIES[method.interferers],
        margin_db=margins,
        activity=activities,
        count=st.integers(1, 1 if method.exact_for_one else 12),
    )
    scenario = Scenario(
        wanted=data.draw(FAMILIES[method.wanted]),
        interferers=data.draw(st.lists(one, min_size=1, max_size=4 if letter in "BMR" else 1)),
        min_signal_margin_db=data.draw(st.floats(0, 80)) if letter in "AF" else None,
    )
    assert method.is_exact(scenario)
    engine = OutageCurve(scenario)
    extra_db = margins_down_to_1e_12(engine)
    expected = OutageCurve(scenario, method=letter)(extra_db)
    assert engine(extra_db) == pytest.approx(expected, rel=1e-7, abs=1e-19)


def test_method_a_with_unequal_margins_against_the_printed_form_in_high_precision():
    margins_db = [20, 20.0001, 23, 41]
    with mpmath.workdps(60):
        z, f = [mpmath.mpf(10) ** (mpmath.mpf(x) / 10) for x in margins_db], mpmath.mpf("0.01")
        expected = -mpmath.expm1(-f) + sum(
            mpmath.exp(-f * (1 + a)) / (1 + a) * mpmath.fprod(b / (b - a) for b in z if b != a)
            for a in z
        )
    interferers = [Interferer(law=Rayleigh(), margin_db=x) for x in margins_db]
    scenario = Scenario(wanted=Rayleigh(), interferers=interferers, min_signal_margin_db=20)
    assert outage(scenario, method="A") == pytest.approx(float(expected), rel=1e-9)


def test_method_k_is_the_printed_double_series():
    k, k_i, n, z = 10**0.8, 10**0.5, 3, 10**1.5
    q = (1 + k) / (1 + k + (1 + k_i) * z)
    i, j = np.ogrid[:80, :80]
    terms = (
        stats.poisson.pmf(i, k) * stats.poisson.pmf(j, n * k_i) * special.betainc(i + 1, n + j, q)
    )
    scenario = alike(Rice(k_db=8), Rice(k_db=5), 15, n)
    assert outage(scenario, method="K") == pytest.approx(terms.sum(), rel=1e-11)


def simulate(scenario, extra_db, count=200_000):
    generator = np.random.default_rng(3)
    root = 2 if scenario.addition == "linear" else 1

    def draw(law):
        return law.power.rvs(count, generator) / law.mean_power

    total = np.zeros(count)
    for entry in scenario.interferers:
        for _ in range(entry.count):
            power = draw(entry.law) * 10 ** (-(entry.margin_db + extra_db) / 10)
            total += power ** (1 / root) * (generator.random(count) < entry.activity)
    margin_db = scenario.min_signal_margin_db
    minimum = 0 if margin_db is None else 10 ** (-margin_db / 10)
    return np.mean(draw(scenario.wanted) < np.maximum(total**root, minimum))


def assert_simulation_agrees(scenario, extra_db=0.0):
    expected = float(OutageCurve(scenario)(extra_db))
    error = math.sqrt(expected * (1 - expected) / 200_000)
    assert simulate(scenario, extra_db) == pytest.approx(expected, abs=4.5 * error + 1e-5)


ordinary_laws = laws().filter(lambda law: law.level_db.std() > 0.3)
mixes = st.builds(
    Scenario,
    wanted=ordinary_laws,
    interferers=st.lists(
        st.builds(
            Interferer,
            law=ordinary_laws,
            margin_db=st.floats(0, 15),
            activity=activities,
            count=st.integers(1, 2),
        ),
        min_size=1,
        max_size=3,
    ),
    addition=st.sampled_from(["quadratic", "linear"]),
    min_signal_margin_db=st.one_of(st.none(), st.floats(5, 60)),
)


@given(mixes)
@settings(max_examples=15)
def test_any_mix_agrees_with_simulation_and_falls_with_the_margin(scenario):
    assert_simulation_agrees(scenario)
    curve = OutageCurve(scenario)(np.linspace(-400, 600, 2001))
    assert np.all((curve >= scenario.floor_outage) & (curve <= 1))
    assert np.all(np.diff(curve) <= 1e-8 * curve[1:] + 1e-19)


@given(ordinary_laws, ordinary_laws, st.one_of(st.none(), st.floats(1e-13, 0.1)))
@settings(max_examples=15)
def test_one_interferer_of_any_law_against_direct_integration(wanted, other, floor):
    margin_db = None if floor is None else float(wanted.fade_depth_db(floor))
    curve = OutageCurve(alike(wanted, other, 0, 1, min_signal_margin_db=margin_db))
    own, theirs = wanted.with_mean_power(1).level_db, other.with_mean_power(1).level_db
    ends = own.ppf(floor or 1e-22), own.isf(1e-13)
    level = np.linspace(*ends, 2 * math.ceil(20 * np.ptp(ends) / min(own.std(), theirs.std(), 2)))
    density = own.pdf(level)
    for extra_db in margins_down_to_1e_12(curve)[[1, -1]]:
        expected = (floor or 0) + integrate.simpson(density * theirs.sf(level + extra_db), x=level)
        assert curve(extra_db) == pytest.approx(expected, rel=1e-6, abs=0)


def test_linear_addition_against_the_closed_form_for_two_rayleigh_envelopes():
    def density(t):
        tail = math.sqrt(math.pi) * math.exp(-t * t / 4) * (t * t / 2 - 1) * math.erf(t / 2)
        return (t * math.exp(-t * t / 2) + tail) / 2

    wanted = Rice(k_db=15)
    for margin_db in (5, 15, 22):
        expected = integrate.quad(
            lambda t, z: density(t) * wanted.power.cdf(t * t / (2 * z)),
            0,
            25,
            args=(10 ** (margin_db / 10),),
            epsabs=0,
        )[0]
        scenario = alike(wanted, Rayleigh(), margin_db, 2, addition="linear")
        assert outage(scenario) == pytest.approx(expected, rel=1e-7, abs=0)


def test_total_probability_is_the_mean_over_who_is_on():
    entries = [
        Interferer(law=Loo(k_db=8, sigma_db=3), margin_db=18, activity=0.2),
        Interferer(law=Nakagami(m=0.6), margin_db=25, activity=0.7),
        Interferer(law=Rice(k_db=20), margin_db=15, activity=0.01),
    ]
    scenario = Scenario(wanted=Rice(k_db=14), interferers=entries, min_signal_margin_db=12)
    expected = 0
    for on in itertools.product([False, True], repeat=3):
        shares = [
            e.activity if is_on else 1 - e.activity for e, is_on in zip(entries, on, strict=True)
        ]
        part = replace(scenario, interferers=list(itertools.compress(entries, on)))
        expected += math.prod(shares) * outage(part.all_active())
    assert outage(scenario) == pytest.approx(expected, rel=1e-8)


def test_many_interferers_keep_the_accuracy():
    interferers = [
        Interferer(law=Suzuki(sigma_db=2 + i / 10), margin_db=30 + i / 3, activity=0.5, count=4)
        for i in range(60)
    ]
    scenario = Scenario(wanted=Rayleigh(), interferers=interferers)
    extra_db = np.arange(-20, 120, 7.0)
    expected = OutageCurve(scenario, method="M")(extra_db)
    assert OutageCurve(scenario)(extra_db) == pytest.approx(expected, rel=1e-7, abs=0)


def test_a_steady_wanted_signal_fails_when_the_sum_exceeds_it():
    curve = OutageCurve(alike(STEADY, Nakagami(m=2), 0, 3))
    extra_db = np.linspace(-5, 13, 19)
    expected = stats.gamma(6, scale=0.5).sf(10 ** (extra_db / 10))
    assert curve(extra_db) == pytest.approx(expected, rel=1e-7, abs=0)
    assert outage(alike(STEADY, Rayleigh(), min_signal_margin_db=-0.1)) == 1


def test_steady_interferers():
    wanted = Rice(k_db=12)
    assert outage(alike(wanted, STEADY, 20, 5)) == pytest.approx(wanted.power.cdf(0.05), rel=1e-8)
    assert outage(alike(STEADY, STEADY, 5, 6, 0.5)) == pytest.approx(stats.binom.sf(3, 6, 0.5))
    assert OutageCurve(alike(STEADY, STEADY, 5, 2)).extra_margin_db(0.1) == pytest.approx(-1.9897)
    assert_simulation_agrees(alike(wanted, STEADY, 9, 6, 0.4, min_signal_margin_db=5))
    both = [Interferer(law=STEADY, margin_db=5, activity=0.5), Interferer(law=wanted, margin_db=9)]
    mixed = Scenario(wanted=wanted, interferers=both, addition="linear")
    assert_simulation_agrees(mixed)
    with pytest.raises(InputError, match="steady interferers cannot be mixed"):
        outage(replace(mixed, min_signal_margin_db=5))


def test_solving_for_the_margin():
    # One Rayleigh interferer: the outage is 1/(1 + z).
    curve = OutageCurve(alike(Rayleigh(), Rayleigh(), 20, 1))
    assert curve.extra_margin_db(1e-6) == pytest.approx(10 * math.log10(999_999) - 20, abs=1e-6)
    floored = OutageCurve(alike(Rayleigh(), Rayleigh(), min_signal_margin_db=20))
    assert floored.extra_margin_db(0.009) == math.inf
    seldom = OutageCurve(alike(Rayleigh(), Rayleigh(), count=1, activity=0.001))
    assert seldom.extra_margin_db(0.002) == -math.inf


@pytest.mark.parametrize(("letter", "ratios"), [("V", [1.02, 0.84, 0.44]), ("W", [3.6, 13, 19])])
def test_approximations_go_wrong_for_a_strong_ray_with_light_shadowing(letter, ratios):
    scenario = alike(ShadowedRice(k_db=15, sigma_db=1), Suzuki(sigma_db=3))
    targets = np.array([1e-2, 1e-4, 1e-6])
    extra_db = [OutageCurve(scenario).extra_margin_db(target) for target in targets]
    assert not METHODS[letter].is_exact(scenario)
    assert OutageCurve(scenario, method=letter)(extra_db) / targets == pytest.approx(
        ratios, rel=0.04
    )


@pytest.mark.parametrize("letter", METHODS)
def test_every_method_stays_a_probability_at_the_ends_of_its_range(letter):
    method = METHODS[letter]
    extreme = {
        "Rayleigh": Rayleigh(),
        "Nakagami": Nakagami(m=1000),
        "Nakagami (whole m)": Nakagami(m=1000),
        "Rice": Rice(k_db=40),
        "log-normal": LogNormal(sigma_db=30),
        "Suzuki": Suzuki(sigma_db=30),
        "shadowed Nakagami": ShadowedNakagami(m=0.5, sigma_db=30),
        "shadowed Rice": ShadowedRice(k_db=40, sigma_db=30),
    }
    laws_used = extreme[method.wanted], extreme[method.interferers]
    scenario = alike(*laws_used, 0, 20, addition=method.addition)
    curve = OutageCurve(scenario, method=letter)([-math.inf, -100, 0, 13, 100, math.inf])
    assert np.all(np.diff(curve) <= 1e-9)
    assert curve[0] > 0.99
    assert curve[-1] < 1e-12


@pytest.mark.parametrize(
    ("letter", "scenario", "reason"),
    [
        ("C", alike(Rice(k_db=0), Rayleigh()), "a Rayleigh wanted signal, not Rice"),
        ("H", alike(Rice(k_db=6), Suzuki(sigma_db=1)), "Rayleigh interferers, not Suzuki"),
        ("F", alike(Nakagami(m=2.5), Rayleigh()), "whole m"),
        ("G", alike(Rice(k_db=6), Rayleigh()), "a Nakagami wanted signal"),
        ("P", alike(Nakagami(m=2), Rayleigh()), "a Rice wanted signal"),
        ("V", alike(Loo(k_db=6, sigma_db=2), Rayleigh()), "not Loo"),
        ("S", alike(LogNormal(sigma_db=2), Rayleigh()), "not Log-normal"),
        ("E", alike(Rayleigh(), Rayleigh()), "linear addition"),
        ("B", alike(Rayleigh(), Rayleigh(), addition="linear"), "quadratic addition"),
        ("G", alike(Rayleigh(), Rayleigh(), min_signal_margin_db=20), "no minimum signal"),
        (
            "C",
            Scenario(
                wanted=Rayleigh(),
                interferers=[Interferer(law=Rayleigh(), margin_db=x) for x in (10, 20)],
            ),
            "the same law, margin and activity",
        ),
        ("X", alike(Rayleigh(), Rayleigh()), "a letter from A to W"),
    ],
)
def test_a_method_refuses_what_is_outside_its_scope(letter, scenario, reason):
    with pytest.raises(InputError, match=reason):
        outage(scenario, method=letter)


@pytest.mark.parametrize(
    ("attempt", "named"),
    [
        (lambda: alike(Rayleigh(), Rayleigh(), activity=1.1), "activity"),
        (lambda: alike(Rayleigh(), Rayleigh(), count=2.5), "count"),
        (lambda: alike(Rayleigh(), Rayleigh(), margin_db=math.nan), "margin_db"),
        (lambda: alike(Rayleigh(), Rayleigh(), addition="cubic"), "addition"),
        (lambda: alike(Rayleigh(), Rayleigh(), min_signal_margin_db=math.inf), "min_signal"),
        (lambda: OutageCurve(alike(Rayleigh(), Rayleigh())).extra_margin_db(0), "target_outage"),
        (lambda: erlang_b(channels=6, traffic_erl=-1), "traffic_erl"),
        (lambda: nakagami_outage(m=0.4, interferer_m=1, count=1, margin_db=0), "m must"),
    ],
)
def test_bad_input_is_refused_by_name(attempt, named):
    with pytest.raises(InputError, match=named):
        attempt()


def test_the_engine_can_be_cancelled():
    def cancel(share_done):
        raise Cancelled

    with pytest.raises(Cancelled):
        OutageCurve(alike(Rayleigh(), Rayleigh()), progress=cancel)


def test_the_bare_nakagami_formula_broadcasts():
    found = nakagami_outage(m=1, interferer_m=1, count=[[0], [3]], margin_db=[10, math.inf])
    assert found == pytest.approx(np.array([[0, 0], [1 - 1.1**-3, 0]]), abs=1e-15)


def test_traffic():
    cell = {"channels": 6, "traffic_erl": 3}
    blocking = stats.poisson.pmf(6, 3) / stats.poisson.cdf(6, 3)
    assert erlang_b(**cell) == pytest.approx(blocking)
    assert activity_from_blocking(blocking=blocking, channels=6) == pytest.approx(0.611, abs=5e-4)
    assert activity_from_traffic(**cell) == pytest.approx(blocking ** (1 / 6))
    assert carried_load(**cell) == pytest.approx(3 * (1 - blocking) / 6)
    idle = math.exp(stats.poisson.logpmf(1000, 3) / 1000)
    assert activity_from_traffic(channels=1000, traffic_erl=3) == pytest.approx(idle)
