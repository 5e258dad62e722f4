import math

import numpy as np
import pytest
from scipy import stats

from coordination.errors import InputError
from coordination.propagation.fading import (
    LogNormal,
    Loo,
    Nakagami,
    Rayleigh,
    Rice,
    ShadowedNakagami,
    ShadowedRice,
    Suzuki,
    fit_laws,
)

DBM = 1e-11  # a mean level of −110


@pytest.mark.parametrize(
    "truth",
    [
        Rayleigh(mean_power=DBM),
        Nakagami(m=0.6, mean_power=DBM),
        Rice(k_db=25, mean_power=DBM),
        LogNormal(sigma_db=7, mean_power=DBM),
        Suzuki(sigma_db=6, mean_power=DBM),
        ShadowedNakagami(m=2, sigma_db=3, mean_power=DBM),
        ShadowedRice(k_db=8, sigma_db=2, mean_power=DBM),
        Loo(k_db=10, sigma_db=3, mean_power=DBM),
    ],
    ids=str,
)
def test_a_fit_recovers_the_law_and_is_at_least_as_likely(truth):
    levels = truth.level_db.rvs(8000, random_state=2)
    (fit,) = fit_laws(levels, names=[truth.name])
    assert fit.law.parameters == pytest.approx(truth.parameters, rel=0.12)
    assert fit.law.mean_power == pytest.approx(DBM, rel=0.1, abs=0)
    assert fit.log_likelihood >= truth.level_db.logpdf(levels).sum()
    assert fit.ks_distance == pytest.approx(stats.kstest(levels, fit.law.level_db.cdf).statistic)


def test_heavy_shadowing_does_not_hide_the_fast_fading():
    truth = ShadowedRice(k_db=4, sigma_db=6)
    levels = truth.level_db.rvs(5000, random_state=1)
    (fit,) = fit_laws(levels, names=[truth.name])
    assert fit.log_likelihood >= truth.level_db.logpdf(levels).sum()


def test_nakagami_equals_scipys_gamma_fit():
    power = stats.gamma(3.3).rvs(500, random_state=4)
    m, _, scale = stats.gamma.fit(power, floc=0)
    (fit,) = fit_laws(10 * np.log10(power), names=["nakagami"])
    assert (fit.law.m, fit.law.mean_power) == pytest.approx((m, m * scale), rel=2e-3)


def test_the_true_law_ranks_first_and_no_law_fits_worse_than_its_special_case():
    levels = Loo(k_db=11, sigma_db=4).level_db.rvs(5000, random_state=6).round(1)
    fits = fit_laws(levels)
    assert fits[0].law.name == "loo"
    assert [fit.aic for fit in fits] == sorted(fit.aic for fit in fits)
    likelihood = {fit.law.name: fit.log_likelihood for fit in fits}
    for general, special in [
        ("rice", "rayleigh"),
        ("nakagami", "rayleigh"),
        ("shadowed_rice", "suzuki"),
        ("shadowed_rice", "rice"),
        ("shadowed_nakagami", "nakagami"),
        ("shadowed_nakagami", "lognormal"),
    ]:
        assert likelihood[general] > likelihood[special] - 0.1


def test_wild_levels_still_give_finite_fits():
    for fit in fit_laws([*np.linspace(-1, 1, 12), -200, 150]):
        assert math.isfinite(fit.aic)


@pytest.mark.parametrize(
    ("levels", "reason"),
    [([1, 2, 3], "at least 10"), ([4] * 20, "hardly vary"), ([*range(20), math.nan], "number")],
)
def test_levels_that_cannot_be_fitted_are_refused(levels, reason):
    with pytest.raises(InputError, match=reason):
        fit_laws(levels)
