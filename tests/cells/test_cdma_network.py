import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from coordination.cells.cdma import (
    Coefficients,
    HexagonalNetwork,
    SpotBeams,
    Uplink,
    VoiceSystem,
    fitted_outage,
    simulate,
)
from coordination.cells.cdma.grid import grid_outline
from coordination.errors import InputError
from coordination.progress import Cancelled
from tests.cells.cdma_baselines import received_from_one_user, stations

NETWORK = HexagonalNetwork()
NOISY = Uplink(noise_over_pv=4)
SYSTEM = VoiceSystem(uplink=NOISY, coefficients=NETWORK.coefficients(NOISY))
laws = st.sampled_from(["lognormal", "gaussian", "gamma"])


def test_the_stations_are_those_of_the_grid():
    found = NETWORK.user_moments(Uplink())
    assert len(found.positions) == 127
    assert abs(found.positions[:, None] - stations(6)).min(axis=0).max() < 1e-12
    assert list(np.bincount(found.rings)) == [1, 6, 12, 18, 24, 30, 36]


@pytest.mark.parametrize(
    ("exponent", "shadowing_db", "triangle"), [(4, 0, 0), (3, 0.5, 1), (2.5, 3, 4), (4, 4, 5)]
)
def test_station_moments_agree_with_simulated_users(exponent, shadowing_db, triangle):
    network = HexagonalNetwork(
        path_loss_exponent=exponent, shadowing_sigma_db=shadowing_db, rings=3
    )
    found = network.user_moments(Uplink(voice_activity=1), triangle=triangle)
    received = received_from_one_user(
        found.positions, np.random.default_rng(1), 60_000, exponent, shadowing_db, 1, triangle
    )
    for order, expected in [(1, found.means), (2, found.variances + found.means**2)]:
        errors = stats.sem(received**order)
        assert np.all(abs((received**order).mean(axis=0) - expected) < 5 * errors)


@given(st.floats(1, 8), st.floats(0, 20))
def test_some_station_always_serves(exponent, shadowing_db):
    network = HexagonalNetwork(
        path_loss_exponent=exponent, shadowing_sigma_db=shadowing_db, rings=2
    )
    assert network.serving_probabilities().sum() == pytest.approx(1, abs=1e-7)
    assert np.all(network.user_moments(Uplink()).means > 0)


def test_light_shadowing_meets_none():
    light, none = (
        HexagonalNetwork(shadowing_sigma_db=sigma_db).coefficients(Uplink())
        for sigma_db in (0.01, 0)
    )
    assert (light.mean, light.variance) == pytest.approx((none.mean, none.variance), rel=1e-4)


def test_far_cell_ratios_tend_to_the_moments_of_the_transmitted_power():
    # Far away, a cell is a point: what is left is E[min α]·exp(s²/2).
    far = np.array([*stations(2), 1000])
    received = received_from_one_user(far, np.random.default_rng(2), 200_000, shadowing_db=4)
    ratios = HexagonalNetwork(shadowing_sigma_db=4, rings=40).far_cell_ratios(Uplink())
    assert ratios.means[-1] == pytest.approx(received[:, -1].mean() * 1000**4, rel=0.02)


def test_far_cell_ratios_reach_the_constants_of_the_thesis():
    ratios = HexagonalNetwork(rings=100).far_cell_ratios(Uplink())
    assert (ratios.means[-1], ratios.variances[-1]) == pytest.approx((2.316, 741), rel=1e-3)


@pytest.mark.parametrize(("exponent", "rings"), [(4, 0), (4, 2), (4, 6), (3.2, 6)])
def test_the_uncounted_rings_are_estimated(exponent, rings):
    near, far = (HexagonalNetwork(path_loss_exponent=exponent, rings=n) for n in (rings, 100))
    added = far.coefficients(NOISY).mean - near.coefficients(NOISY).mean
    assert near.uncounted_mean(NOISY) == pytest.approx(added, rel=0.2)
    assert replace(near, path_loss_exponent=2).uncounted_mean(NOISY) == math.inf


def test_the_outline_follows_every_edge_and_nothing_else():
    path = grid_outline(3)
    moves = abs(np.diff(path)) > 1e-9
    assert abs(np.diff(path))[moves] == pytest.approx(2 / math.sqrt(3))
    middles = (path[1:] + path[:-1])[moves] / 2
    expected = (stations(3)[:, None] + np.exp(1j * np.pi / 3 * np.arange(6))).ravel()
    apart = abs(middles[:, None] - expected)
    assert apart.min(axis=0).max() < 1e-9 and apart.min(axis=1).max() < 1e-9


def outage_by_adaptive_quadrature(uplink, mean, variance, law):
    """Over the interference, where the package integrates over the power-control error."""
    spread = math.sqrt(math.log1p(variance / mean**2))
    fitted = {
        "lognormal": stats.lognorm(spread, scale=mean * math.exp(-(spread**2) / 2)),
        "gaussian": stats.norm(mean, variance**0.5),
        "gamma": stats.gamma(mean**2 / variance, scale=variance / mean),
    }[law]

    def at(scores):
        total = np.maximum(fitted.isf(stats.norm.sf(scores)) + uplink.background, 1e-300)
        level_db = 10 * np.log10(total / uplink.tolerable_interference)
        return stats.norm.pdf(scores) * stats.norm.cdf(level_db / uplink.power_control_sigma_db)

    return integrate.tanhsinh(at, np.arange(-8, 12), np.arange(-7, 13), atol=1e-18).integral.sum()


@pytest.mark.parametrize("law", ["lognormal", "gaussian", "gamma"])
@pytest.mark.parametrize(
    ("users", "changes"),
    [
        (12, {}),
        (0.05, {"noise_over_pv": 15}),
        (300, {"bandwidth_hz": 37.5e6, "power_control_sigma_db": 4}),
        (20, {"power_control_sigma_db": 0.05}),
        (3, {"noise_over_pv": 0}),
    ],
)
def test_outage_integral_holds_whichever_variable_is_narrow(law, users, changes):
    uplink, mean, variance = replace(NOISY, **changes), 0.685 * users, 0.506 * users
    found = fitted_outage(uplink, mean=mean, variance=variance, law=law)
    expected = outage_by_adaptive_quadrature(uplink, mean, variance, law)
    assert found == pytest.approx(expected, rel=2e-5, abs=0)


@given(
    laws, st.floats(0, 20), st.just(0.0) | st.floats(0.01, 4), st.floats(-6, -0.5), st.booleans()
)
def test_capacity_meets_the_target_or_is_zero(law, noise, control_db, log_target, counts):
    uplink, target = Uplink(noise_over_pv=noise, power_control_sigma_db=control_db), 10**log_target
    system = VoiceSystem(
        uplink=uplink, coefficients=NETWORK.coefficients(uplink), law=law, counts_wanted_user=counts
    )
    capacity = system.capacity(outage_target=target)
    assert system.outage(users=capacity * 1.001 + 1e-6) > target
    assert capacity == 0 or system.outage(users=capacity * (1 - 1e-9)) <= target


def test_leaving_the_wanted_user_out_raises_capacity():
    system = replace(SYSTEM, uplink=Uplink(), counts_wanted_user=False)
    mean, variance = (18 * 0.68518 - 0.3258, 18 * 0.50630 - 0.2265)
    assert system.interference(users=18) == pytest.approx((mean, variance), abs=1e-3)


@pytest.mark.parametrize("law", ["lognormal", "gaussian", "gamma"])
@pytest.mark.parametrize("loss", [0.01, 0.5, 0.99])
def test_tolerable_interferer_inverts_the_loss(law, loss):
    system = replace(SYSTEM, law=law)
    i_over_n_db = system.tolerable_i_over_n_db(loss=loss)
    assert system.capacity_loss(i_over_n_db=i_over_n_db) == pytest.approx(loss, rel=1e-6)


def test_noise_alone_can_leave_no_capacity():
    assert list(SYSTEM.capacity_loss(i_over_n_db=[-math.inf, 20, 300])) == [0, 1, 1]
    drowned = replace(SYSTEM, uplink=Uplink(noise_over_pv=30))
    assert drowned.capacity() == 0
    with pytest.raises(InputError, match="noise alone"):
        drowned.capacity_loss(i_over_n_db=0)


def test_steady_users_give_the_pole_capacity():
    uplink = Uplink(voice_activity=1, power_control_sigma_db=0, noise_over_pv=4)
    beams = SpotBeams(couplings_db=[-10] * 5)
    capacity = VoiceSystem(uplink=uplink, coefficients=beams.coefficients(uplink)).capacity()
    assert capacity == pytest.approx((1.25e6 / 9600 / 10**0.7 - 4) / 1.5)


@pytest.mark.parametrize("counts", [True, False])
@pytest.mark.parametrize(
    "layout",
    [
        SpotBeams(),
        SpotBeams(couplings_db=[-3, -8, -15, -math.inf]),
        HexagonalNetwork(shadowing_sigma_db=4, rings=5, path_loss_exponent=3),
        HexagonalNetwork(shadowing_sigma_db=0, rings=1),
    ],
)
def test_coefficients_agree_with_the_simulation(layout, counts):
    uplink = Uplink(sectors=3, power_control_sigma_db=2)
    drawn = simulate(layout, uplink, users=[9], snapshots=20_000, counts_wanted_user=counts)
    system = VoiceSystem(
        uplink=uplink, coefficients=layout.coefficients(uplink), counts_wanted_user=counts
    )
    mean, variance = system.interference(users=9)
    assert drawn.interference.mean() == pytest.approx(mean, rel=0.02)
    assert drawn.interference.var() == pytest.approx(variance, rel=0.05)


def test_simulated_outage_of_one_beam_is_binomial():
    uplink = Uplink(power_control_sigma_db=0, noise_over_pv=4, i_over_n_db=0)
    outages, errors = simulate(SpotBeams(), uplink, users=[35, 45]).outage(uplink)
    expected = stats.binom.sf(math.floor(25.98 - 8), [35, 45], 0.4)
    assert np.all(abs(outages - expected) < 4 * errors)
    assert errors == pytest.approx(np.sqrt(expected * (1 - expected) / 40_000), rel=0.05)


def test_simulation_is_seeded_point_by_point():
    def last(users, seed):
        return simulate(NETWORK, NOISY, users=users, snapshots=200, seed=seed).interference[-1]

    assert np.array_equal(last([1, 3], 5), last([3], 5))
    assert not np.array_equal(last([3], 5), last([3], 6))


def test_simulation_reports_progress_and_stops():
    shares = []

    def watch(share):
        shares.append(share)
        if len(shares) == 5:
            raise Cancelled

    with pytest.raises(Cancelled):
        simulate(NETWORK, NOISY, users=18, progress=watch)
    assert shares == sorted(shares)
    assert 0 < shares[-1] < 0.01


@pytest.mark.parametrize(
    ("build", "named"),
    [
        (lambda: Uplink(voice_activity=0), "voice_activity"),
        (lambda: Uplink(i_over_n_db=math.nan), "i_over_n_db"),
        (lambda: Uplink(sectors=1.5), "sectors"),
        (lambda: HexagonalNetwork(rings=201), "rings"),
        (lambda: SpotBeams(couplings_db=[math.inf]), "couplings_db"),
        (lambda: Coefficients(mean=0, variance=1), "mean"),
        (lambda: SYSTEM.outage(users=-1), "users"),
        (lambda: SYSTEM.capacity(outage_target=0), "outage_target"),
        (lambda: replace(SYSTEM, law="rice").capacity(), "law"),
        (lambda: fitted_outage(NOISY, mean=1, variance=math.nan), "variance"),
        (lambda: simulate(NETWORK, Uplink(sectors=3), users=10), "multiples of sectors"),
        (lambda: simulate(NETWORK, NOISY, users=100_000), "too large"),
    ],
)
def test_bad_input_is_refused_by_name(build, named):
    with pytest.raises(InputError, match=named):
        build()
