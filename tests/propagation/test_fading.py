import doctest
import math

import mpmath
import numpy as np
import pytest
from hypothesis import example, given, settings
from scipy import integrate, special, stats

from coordination.errors import InputError
from coordination.propagation import fading
from coordination.propagation.fading import (
    LAWS,
    LogNormal,
    Loo,
    Nakagami,
    Rayleigh,
    Rice,
    ShadowedNakagami,
    ShadowedRice,
    Suzuki,
    fading_law,
    matched_law,
)
from tests.propagation.laws import k_values, laws, m_values, sigma_values

TAILS = np.array([1e-12, 1e-8, 1e-4, 0.02, 0.5])
NEPERS = math.log(10) / 10
ONE_OF_EACH = [
    Rayleigh(mean_power=2),
    Nakagami(m=2.5, mean_power=2),
    Rice(k_db=7, mean_power=2),
    LogNormal(sigma_db=4, mean_power=2),
    Suzuki(sigma_db=3, mean_power=2),
    ShadowedNakagami(m=0.7, sigma_db=2, mean_power=2),
    ShadowedRice(k_db=12, sigma_db=3, mean_power=2),
    Loo(k_db=9, sigma_db=3, mean_power=2),
]


def test_the_example_in_the_docstring():
    assert doctest.testmod(fading) == (0, 3)


@given(laws())
def test_density_integrates_to_one_and_to_the_distribution(law):
    level = law.level_db
    tails = np.geomspace(1e-14, 0.4, 30)
    knots = np.concatenate([level.ppf(tails), level.isf(tails[::-1])])
    nodes, weights = special.roots_legendre(12)
    half = np.diff(knots) / 2
    density = level.pdf(knots[:-1, None] + half[:, None] * (1 + nodes))
    area = 1e-14 + np.cumsum(half * (density @ weights))
    assert area[-1] == pytest.approx(1, rel=1e-7)
    assert area == pytest.approx(level.cdf(knots[1:]), rel=1e-7, abs=0)


@given(laws())
def test_quantiles_invert_both_tails(law):
    for variable in (law.envelope, law.level_db):
        assert variable.cdf(variable.ppf(TAILS)) == pytest.approx(TAILS, rel=1e-8, abs=0)
        assert variable.sf(variable.isf(TAILS)) == pytest.approx(TAILS, rel=1e-8, abs=0)


@given(laws())
def test_no_argument_gives_nan_or_a_probability_out_of_range(law):
    x = np.concatenate([[-np.inf, -1e300, -1, 0], np.geomspace(1e-300, 1e300, 121), [np.inf]])
    for variable in (law.power, law.envelope, law.level_db):
        below, above = variable.cdf(x), variable.sf(x)
        assert np.all(variable.pdf(x) >= 0)
        assert np.all((below >= 0) & (below <= 1) & (above >= 0) & (above <= 1))
        assert below + above == pytest.approx(1, abs=1e-9)
        assert (below[0], above[-1]) == (0, 0)


@given(laws())
def test_samples_agree_with_the_curves(law):
    probabilities = np.array([0.01, 0.1, 0.5, 0.9, 0.99])
    samples = law.envelope.rvs(40_000, random_state=1)
    share = (samples[:, None] <= law.envelope.ppf(probabilities)).mean(axis=0)
    error = np.sqrt(probabilities * (1 - probabilities) / len(samples))
    assert np.all(np.abs(share - probabilities) < 4.5 * error)


def same_curves(law, other, rel=1e-9):
    levels = np.concatenate([other.level_db.ppf(TAILS), other.level_db.isf(TAILS)])
    for method in ("pdf", "cdf", "sf"):
        expected = getattr(other.level_db, method)(levels)
        assert getattr(law.level_db, method)(levels) == pytest.approx(expected, rel=rel, abs=0)


@given(sigma_values)
@settings(max_examples=8)
def test_no_direct_ray_and_m_of_one_are_rayleigh(sigma_db):
    same_curves(Nakagami(m=1), Rayleigh())
    for k_db in (-math.inf, -150):
        same_curves(Rice(k_db=k_db), Rayleigh())
        same_curves(ShadowedRice(k_db=k_db, sigma_db=sigma_db), Suzuki(sigma_db=sigma_db))
    same_curves(ShadowedNakagami(m=1, sigma_db=sigma_db), Suzuki(sigma_db=sigma_db))
    same_curves(Loo(k_db=-200, sigma_db=min(sigma_db, 6)), Rayleigh(), rel=1e-7)


@given(m_values, k_values)
@settings(max_examples=8)
def test_vanishing_shadowing_leaves_the_fast_law(m, k_db):
    for sigma_db in (0, 1e-6):
        same_curves(Suzuki(sigma_db=sigma_db), Rayleigh(), rel=1e-7)
        same_curves(ShadowedNakagami(m=m, sigma_db=sigma_db), Nakagami(m=m), rel=1e-7)
        same_curves(ShadowedRice(k_db=k_db, sigma_db=sigma_db), Rice(k_db=k_db), rel=1e-7)
    same_curves(Loo(k_db=k_db, sigma_db=0), Rice(k_db=k_db))
    same_curves(Loo(k_db=min(k_db, 20), sigma_db=1e-4), Rice(k_db=min(k_db, 20)), rel=1e-5)


def test_vanishing_fast_fading_leaves_the_shadowing():
    shadowing = LogNormal(sigma_db=6)
    same_curves(ShadowedNakagami(m=1e5, sigma_db=6), shadowing, rel=1e-3)
    same_curves(ShadowedRice(k_db=60, sigma_db=6), shadowing, rel=1e-4)
    same_curves(Loo(k_db=60, sigma_db=1), LogNormal(sigma_db=1), rel=1e-2)


def conditional_law(law, t):
    """SciPy's own law of the power, given the shadowing at t standard deviations."""
    spread = law.sigma_db * NEPERS
    gain = np.exp(spread * t - spread**2 / 2)
    if "k_db" not in law.parameters:
        m = law.parameters.get("m", 1)
        return stats.gamma(m, scale=law.mean_power * gain / m)
    k = 10 ** (law.k_db / 10)
    scatter = law.mean_power / (2 * (1 + k))
    if isinstance(law, Loo):
        return stats.ncx2(2, 2 * k * gain, scale=scatter)
    return stats.ncx2(2, 2 * k, scale=scatter * gain)


@given(laws(("suzuki", "shadowed_nakagami", "shadowed_rice")))
@example(Suzuki(sigma_db=1.7))  # where fading and shadowing are about equally steep
@settings(max_examples=25)
def test_compounds_against_a_fine_integral_over_the_shadowing(law):
    fast_width = math.sqrt(conditional_law(law, 0).var()) / conditional_law(law, 0).mean()
    step = min(0.1, min(fast_width, 1) / (5 * law.sigma_db * NEPERS))
    t = np.arange(-11, 11, step)
    given_t, weights = conditional_law(law, t), step * stats.norm.pdf(t)
    for probability in (1e-12, 1e-3):
        low, high = law.power.ppf(probability), law.power.isf(probability)
        assert weights @ given_t.cdf(low) == pytest.approx(probability, rel=1e-8, abs=0)
        assert weights @ given_t.pdf(low) == pytest.approx(law.power.pdf(low), rel=1e-8, abs=0)
        # SciPy's ncx2.sf overflows at small arguments, where 1 − cdf is safe.
        mean = given_t.mean()
        above = np.where(high < mean, 1 - given_t.cdf(high), given_t.sf(np.maximum(high, mean)))
        assert weights @ above == pytest.approx(probability, rel=1e-8, abs=0)
        assert weights @ given_t.pdf(high) == pytest.approx(law.power.pdf(high), rel=1e-8, abs=0)


@given(laws(("loo",)))
@settings(max_examples=25)
def test_loo_against_adaptive_integration_of_the_published_density(law):
    """Loo (1985), with b0 half the multipath power and d0 the variance of ln(ray)."""
    b0, mu = 10 ** (law.multipath_db / 10) / 2, law.direct_db * NEPERS / 2
    root_d0 = law.sigma_db * NEPERS / 2

    def density(r):
        def integrand(t):
            z = math.exp(mu + root_d0 * t)
            return math.exp(-(t**2) / 2 - (r - z) ** 2 / (2 * b0)) * special.i0e(r * z / b0)

        near = r + math.sqrt(b0) * np.array([-9.0, -3, 0, 3, 9])
        points = np.clip((np.log(near[near > 0]) - mu) / root_d0, -12, 12)
        area = integrate.quad(integrand, -13, 13, points=points, epsabs=0, epsrel=1e-9, limit=200)
        return r / b0 * area[0] / math.sqrt(2 * math.pi)

    for level_db in [*law.level_db.ppf([1e-12, 0.3]), law.level_db.isf(1e-12)]:
        r = 10 ** (level_db / 20)
        assert law.level_db.pdf(level_db) == pytest.approx(
            density(r) * r * NEPERS / 2, rel=1e-7, abs=0
        )


@given(laws(("loo",)))
@settings(max_examples=8)
def test_loo_tails_are_the_integrals_of_its_density(law):
    level = law.level_db
    for start, end in [(level.ppf(1e-21), level.ppf(1e-12)), (level.isf(1e-12), level.isf(1e-21))]:
        area = integrate.fixed_quad(level.pdf, start, end, n=200)[0]
        assert area == pytest.approx(1e-12, rel=1e-7, abs=0)


@pytest.mark.parametrize(
    ("direct_db", "sigma_db", "multipath_db"), [(-0.2, 1, -13), (-8, 3, -12), (-20, 7, -22)]
)
def test_loo_against_a_simulated_sum_of_phasors(direct_db, sigma_db, multipath_db):
    generator, count = np.random.default_rng(5), 400_000
    ray = 10 ** (generator.normal(direct_db, sigma_db, count) / 20)
    scatter = generator.rayleigh(math.sqrt(10 ** (multipath_db / 10) / 2), count)
    power = np.abs(ray + scatter * np.exp(2j * np.pi * generator.random(count))) ** 2
    law = Loo.from_levels(direct_db=direct_db, sigma_db=sigma_db, multipath_db=multipath_db)
    assert stats.kstest(power[:50_000], law.power.cdf).pvalue > 0.01
    assert np.mean(power < law.power.ppf(1e-3)) == pytest.approx(1e-3, rel=0.15)
    assert power.mean() == pytest.approx(law.mean_power, rel=0.01)
    assert (law.direct_db, law.multipath_db) == pytest.approx((direct_db, multipath_db))


@pytest.mark.parametrize("k_db", [-30, 3, 14, 23, 30, 40])
def test_rice_tails_against_high_precision_quadrature(k_db):
    law, k = Rice(k_db=k_db), mpmath.mpf(10) ** (k_db / 10)

    def density(a):
        return 2e12 * a * mpmath.exp(-a * a - k) * mpmath.besseli(0, 2 * a * mpmath.sqrt(k))

    low, high = (math.sqrt((1 + k) * x) for x in (law.power.ppf(1e-12), law.power.isf(1e-12)))
    for ends in [(max(low - 3, 0), low), (high, high + 3)]:
        area = mpmath.quad(density, np.linspace(*ends, 4), method="gauss-legendre")
        assert float(area) == pytest.approx(1, rel=1e-9)


@pytest.mark.parametrize("law", ONE_OF_EACH, ids=str)
def test_moments_are_those_of_the_densities(law):
    level = np.linspace(-250, 60, 6201)
    weights = law.level_db.pdf(level) * (level[1] - level[0])
    power = 10 ** (level / 10)
    views = [(law.power, power), (law.envelope, np.sqrt(2 * power)), (law.level_db, level)]
    for variable, x in views:
        mean = weights @ x
        assert variable.mean() == pytest.approx(mean, rel=1e-8)
        assert variable.std() ** 2 == pytest.approx(weights @ (x - mean) ** 2, rel=1e-8)
        assert variable.moment(3) == pytest.approx(weights @ x**3, rel=1e-8)
    assert law.power.mean() == pytest.approx(2)
    assert law.with_mean_envelope(3).envelope.mean() == pytest.approx(3)


@pytest.mark.parametrize("law", ONE_OF_EACH, ids=str)
def test_each_density_is_the_slope_of_its_distribution(law):
    for variable in (law.power, law.envelope):
        x = variable.median()
        slope = (variable.cdf(x * 1.00001) - variable.cdf(x * 0.99999)) / (2e-5 * x)
        assert variable.pdf(x) == pytest.approx(slope, rel=1e-7)


def test_densities_at_zero():
    s2, k = (6 * NEPERS) ** 2, 10**0.5
    for x in (0, 1e-40, 1e-200):
        rice = ShadowedRice(k_db=5, sigma_db=6, mean_power=2)
        assert rice.power.pdf(x) == pytest.approx((1 + k) * math.exp(s2 - k) / 2)
        half = ShadowedNakagami(m=0.5, sigma_db=6, mean_power=2)
        assert half.envelope.pdf(x) == pytest.approx(math.exp(3 * s2 / 8) / math.sqrt(2 * math.pi))
    loo = Loo(k_db=5, sigma_db=4)
    assert loo.power.pdf(0) == pytest.approx(loo.power.pdf(1e-10))
    assert Nakagami(m=0.7).power.pdf(0) == math.inf
    assert Nakagami(m=2).power.pdf(0) == Rayleigh().envelope.pdf(0) == 0


def test_the_median_of_the_local_mean():
    law = Suzuki(sigma_db=6).with_median_local_mean_power(1.0)
    assert 10 * math.log10(law.mean_power) == pytest.approx(36 * math.log(10) / 20)
    shadowing = LogNormal(sigma_db=6)
    assert shadowing.median_local_mean_envelope == pytest.approx(shadowing.envelope.median())


def test_twins_share_their_variance_but_not_their_deep_fades():
    law = ShadowedNakagami(m=3, sigma_db=4, mean_power=5)
    assert matched_law(law).power.var() == pytest.approx(law.power.var())
    assert matched_law(matched_law(law)).m == pytest.approx(3)
    assert Nakagami(m=3).fade_depth_db(1e-3) == pytest.approx(12.0, abs=0.05)
    assert matched_law(Nakagami(m=3)).fade_depth_db(1e-3) == pytest.approx(18.6, abs=0.05)
    same_curves(matched_law(Nakagami(m=1)), Rayleigh())


def test_arguments_keep_their_shape():
    for law in ONE_OF_EACH:
        assert law.power.cdf(np.ones((2, 3))).shape == (2, 3)
        assert law.level_db.ppf(np.full((2, 1), 0.1)).shape == (2, 1)
        assert law.power.sf([]).shape == law.power.pdf([]).shape == (0,)
        assert isinstance(law.envelope.pdf(1), float)
        assert isinstance(law.power.rvs(random_state=1), float)


def test_a_steady_signal_has_steps_and_no_density():
    law = LogNormal(sigma_db=0, mean_power=2)
    assert list(law.power.cdf([1.9, 2, 2.1])) == [0, 1, 1]
    assert (law.fade_depth_db(1e-3), law.power.var(), law.level_db.var()) == (0, 0, 0)
    with pytest.raises(InputError, match="no density"):
        law.power.pdf(1)


@pytest.mark.parametrize(
    ("attempt", "named"),
    [
        (lambda: Nakagami(m=0.49), "m must"),
        (lambda: Rice(k_db=math.nan), "k_db"),
        (lambda: Rice(k_db=math.inf), "k_db"),
        (lambda: Suzuki(sigma_db=-0.1), "sigma_db"),
        (lambda: Loo(k_db=3, sigma_db=31), "sigma_db"),
        (lambda: Rayleigh(mean_power=0), "mean_power"),
        (lambda: Rayleigh().fade_depth_db(1), "probability"),
        (lambda: Rayleigh().power.isf([0.1, 0]), "probability"),
        (lambda: Rayleigh().power.cdf(math.nan), "NaN"),
        (lambda: fading_law("weibull"), ", ".join(LAWS)),
        (lambda: fading_law("rice"), "needs k_db"),
        (lambda: fading_law("rice", k_db=3, sigma_db=2), "takes no sigma_db"),
        (lambda: matched_law(Nakagami(m=0.9)), "m must be at least 1"),
        (lambda: matched_law(Suzuki(sigma_db=3)), "Suzuki"),
    ],
)
def test_bad_input_is_refused_by_name(attempt, named):
    with pytest.raises(InputError, match=named):
        attempt()


@pytest.mark.parametrize("sigma_db", [40, 52, 60])
def test_the_deep_tail_of_shadowing_wider_than_the_form_takes(sigma_db):
    """The thesis plots compounds up to 6 Np, which is 52 dB."""
    law, t = ShadowedNakagami(m=2, sigma_db=sigma_db), np.arange(-20, 20, 0.01)
    given_t, weights = conditional_law(law, t), 0.01 * stats.norm.pdf(t)
    for power in law.power.ppf([1e-30, 1e-12, 1e-6]):
        assert law.power.cdf(power) == pytest.approx(weights @ given_t.cdf(power), rel=1e-8, abs=0)
        assert law.power.pdf(power) == pytest.approx(weights @ given_t.pdf(power), rel=1e-8, abs=0)
