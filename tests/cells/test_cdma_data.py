from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from coordination.cells.cdma import (
    BalancedLoad,
    HexagonalNetwork,
    IsolatedCell,
    NoRoomError,
    Uplink,
    share_data_power,
)
from coordination.errors import InputError
from tests.cells.cdma_baselines import received_from_one_user

NETWORK, UPLINK = HexagonalNetwork(), Uplink()
MEAN_LIMIT = 18 * NETWORK.coefficients(UPLINK).mean
EXAMPLE = {"max_users": 18, "voice_users": [3, 0, 0, 1, 1, 0], "data_users": [0, 1, 0, 4, 0, 0]}


def test_isolated_cell_with_noise_agrees_with_counted_outages():
    uplink = Uplink(noise_over_pv=3, i_over_n_db=-3, power_control_sigma_db=1.5)
    cell = IsolatedCell(uplink=uplink, voice_users=12, data_users=3).with_mean_interference(14)
    generator = np.random.default_rng(4)
    errors = 10 ** (generator.normal(0, 0.15, (200_000, 15)))
    powers = (
        errors * np.c_[generator.random((200_000, 12)) < 0.4, [[cell.data_power] * 3] * 200_000]
    )
    for user, power, rate_bps, expected in [
        (0, 1, 9600, cell.voice_outage()),
        (14, cell.data_power, cell.data_rate_bps(), cell.data_outage()),
    ]:
        heard = powers.sum(axis=1) - powers[:, user] + 3 * (1 + 10**-0.3)
        counted = np.mean(1.25e6 / rate_bps * power * errors[:, user] / heard < 10**0.7)
        assert counted == pytest.approx(expected, rel=0.02)


def test_isolated_moments_and_mixture_agree_with_its_draws():
    heard = IsolatedCell(uplink=UPLINK, voice_users=6, data_users=2, data_power=3).heard_by_voice
    drawn = heard.draw(snapshots=100_000)
    assert (drawn.mean(), drawn.var()) == pytest.approx((heard.mean, heard.variance), rel=0.02)
    levels = np.array([6, 8, 11])
    assert heard.sf(levels) == pytest.approx((drawn[:, None] > levels).mean(axis=0), abs=0.005)


def test_perfect_power_control_makes_isolated_outage_binomial():
    uplink = Uplink(power_control_sigma_db=0)
    cell = IsolatedCell(uplink=uplink, voice_users=41, data_users=2, data_power=3)
    assert cell.voice_outage() == pytest.approx(stats.binom.sf(19, 40, 0.4))
    assert cell.voice_outage("gaussian") == pytest.approx(
        stats.norm.sf(25.9748, 22, 9.6**0.5), 1e-2
    )
    assert IsolatedCell(uplink=UPLINK, voice_users=1).voice_outage() == 0


@pytest.mark.parametrize("noise", [0, 4])
def test_mean_interference_can_be_solved_for_the_target(noise):
    cell = IsolatedCell(uplink=Uplink(noise_over_pv=noise), voice_users=15, data_users=6)
    solved = cell.with_mean_interference(cell.mean_interference_for(outage_target=0.01))
    assert solved.voice_outage() == pytest.approx(0.01)
    assert solved.data_rate_bps(data_threshold_db=10) == pytest.approx(
        solved.data_rate_bps() / 10**0.3
    )


def test_loads_with_no_power_for_data_get_a_sentence():
    crowded = IsolatedCell(uplink=UPLINK, voice_users=60, data_users=1)
    with pytest.raises(NoRoomError, match="60 voice users already take"):
        crowded.with_mean_interference(14)
    with pytest.raises(NoRoomError, match="60 voice users exceed"):
        crowded.mean_interference_for(outage_target=0.01)
    with pytest.raises(NoRoomError, match="noise alone"):
        replace(crowded, uplink=Uplink(noise_over_pv=30)).mean_interference_for(outage_target=0.01)
    with pytest.raises(NoRoomError, match=r"quota is 3\.00"):
        BalancedLoad(uplink=UPLINK, max_users=18, voice_users=3, data_users=1)


@given(st.integers(0, 2), st.integers(1, 12))
def test_balanced_data_fills_the_mean_that_voice_leaves(voice, data):
    load = BalancedLoad(uplink=UPLINK, max_users=18, voice_users=voice, data_users=data)
    assert load.interference(NETWORK)[0] == pytest.approx(MEAN_LIMIT)
    share = share_data_power(UPLINK, max_users=18, voice_users=[voice] * 6, data_users=[data] * 6)
    assert share.powers == pytest.approx([load.data_power] * 6)
    assert not share.passes


def test_simulation_sides_with_the_corrected_data_variance():
    network = HexagonalNetwork(shadowing_sigma_db=4, rings=2)
    load = BalancedLoad(uplink=UPLINK, max_users=18, voice_users=0, data_users=4)
    positions = network.user_moments(UPLINK).positions
    drawn = received_from_one_user(positions, np.random.default_rng(5), 100_000, shadowing_db=4)
    variance = 6 * 4 * (load.data_power * drawn).var(axis=0).sum()
    assert load.interference(network)[1] == pytest.approx(variance, rel=0.02)
    assert load.interference(network, variance_rule="thesis")[1] > 3 * variance


def test_a_second_pass_hands_on_what_a_ceiling_refused():
    # The station that triangle b faces is nearly full; all others are far from it.
    loads = [12.0] + [5.0] * 17
    share = share_data_power(UPLINK, **EXAMPLE, network=NETWORK, neighbour_loads=loads)
    first, second = share.passes
    assert first.ceilings[1] < first.offers[1]
    assert list(second.taking_part) == [False, False, False, True, False, False]
    assert share.powers[1] == first.powers[1] < 2.8
    assert first.powers[3] == pytest.approx(0.6)
    # What b could not take of the 2.8 in Santos (1999), line 1155, goes to d's four users.
    assert share.powers[3] == pytest.approx(0.6 + (2.8 - share.powers[1]) / 4)
    assert share.stations.means[1:].max() <= MEAN_LIMIT + 1e-9


counts = st.lists(st.integers(0, 5), min_size=6, max_size=6)
neighbour_loads = st.lists(st.floats(8, 13), min_size=18, max_size=18)


@settings(max_examples=150)
@given(counts, counts, neighbour_loads)
def test_passes_lose_no_quota_and_overload_no_station(voice, data, loads):
    share = share_data_power(
        UPLINK,
        max_users=18,
        voice_users=voice,
        data_users=data,
        network=NETWORK,
        neighbour_loads=loads,
    )
    assert np.all(share.powers >= share.first_powers) and np.all(share.first_powers >= 0)
    assert 0.4 * sum(voice) + share.powers @ data + share.unused_quota == pytest.approx(0.4 * 18)
    assert share.unused_quota >= 0 or (sum(voice) > 18 and not share.powers.any())
    assert np.all(share.stations.means[1:] <= np.maximum(loads, MEAN_LIMIT) + 1e-9)
    if share.unused_quota > 0 and any(data):
        stopped = [(p.ceilings <= p.offers) & p.taking_part for p in share.passes]
        assert list(np.any(stopped, axis=0)) == [users > 0 for users in data]


def test_voice_takes_power_from_data_in_other_triangles():
    crowded = {"max_users": 18, "voice_users": [9, 0, 0, 0, 0, 0], "data_users": [0, 1, 1, 1, 1, 1]}
    share = share_data_power(UPLINK, **crowded)
    assert share.cut_for_voice
    assert share.powers[1:] == pytest.approx([0.4 * 9 / 5] * 5)
    assert share_data_power(UPLINK, **crowded, voice_first=False).unused_quota == pytest.approx(
        -2.4
    )


def test_unbalanced_station_loads_agree_with_simulated_users():
    share = share_data_power(UPLINK, **EXAMPLE, network=HexagonalNetwork(shadowing_sigma_db=3))
    generator, received = np.random.default_rng(6), 0
    for triangle, power in [(0, 0)] * 3 + [(3, 0), (4, 0), (1, 2.8)] + [(3, 0.6)] * 4:
        drawn = received_from_one_user(
            share.stations.positions, generator, 20_000, 4, 3, 1, triangle
        )
        received += drawn * (power or generator.random((20_000, 1)) < 0.4)
    assert share.stations.means == pytest.approx(received.mean(axis=0), rel=0.04)
    assert share.stations.variances[:7] == pytest.approx(received.var(axis=0)[:7], rel=0.15)


def test_a_full_even_cell_among_full_cells_puts_every_station_at_the_limit():
    even = {"max_users": 18, "voice_users": [3] * 6, "data_users": [0] * 6, "network": NETWORK}
    variance = 18 * NETWORK.coefficients(UPLINK).variance
    for around in ({"neighbour_users": 18}, {"neighbour_loads": MEAN_LIMIT}):
        loads = share_data_power(UPLINK, **even, **around).stations
        assert loads.means == pytest.approx([MEAN_LIMIT] * 19)
        assert loads.variances == pytest.approx([variance] * 19)


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"voice_users": [1, 2]}, "voice_users"),
        ({"data_users": [-1] * 6}, "data_users"),
        ({"neighbour_loads": [1, 2]}, "neighbour_loads"),
        ({"max_passes": 7}, "max_passes"),
    ],
)
def test_bad_input_is_refused_by_name(changes, named):
    with pytest.raises(InputError, match=named):
        share_data_power(UPLINK, **EXAMPLE | changes, network=NETWORK)
