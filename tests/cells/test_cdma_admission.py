from collections import Counter
from itertools import count

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coordination.cells.cdma import (
    AdmissionControl,
    HexagonalNetwork,
    Uplink,
    User,
    room_in_one_cell,
)
from coordination.errors import InputError
from tests.cells.cdma_baselines import received_from_one_user

NETWORK, UPLINK = HexagonalNetwork(), Uplink()


def fill_centre(control):
    return next(n for n in count() if not control.admit(User(triangle=n % 6)).admitted)


@pytest.mark.parametrize(("rings", "users"), [(6, 37), (200, 38)])
def test_a_cell_with_empty_surroundings_takes_twice_its_quota(rings, users):
    # Santos (1999), section 3.6, prints 38 with the sum over rings run out.
    network = HexagonalNetwork(rings=rings)
    assert fill_centre(AdmissionControl(network, UPLINK, max_users=18)) == users
    assert int(room_in_one_cell(network, UPLINK, max_users=18, neighbour_users=0)) == users


def test_room_among_loaded_neighbours_is_what_admission_finds():
    network = HexagonalNetwork(rings=2)
    control = AdmissionControl(network, UPLINK, max_users=18, occupied_rings=2)
    for cell in range(1, 19):
        assert all(control.admit(User(cell=cell, triangle=n % 6)).admitted for n in range(12))
    room = room_in_one_cell(network, UPLINK, max_users=18, neighbour_users=[12, 18])
    assert [fill_centre(control), 18] == list(room.astype(int))


def test_every_cell_gets_its_quota_back_from_a_borrower():
    control = AdmissionControl(NETWORK, UPLINK, max_users=18, occupied_rings=2)
    fill_centre(control)
    decisions = [
        control.admit(User(cell=cell, triangle=n % 6)) for n in range(18) for cell in range(1, 19)
    ]
    assert all(decision.admitted for decision in decisions)
    dropped = [user for decision in decisions for user in decision.dropped]
    assert {user.cell for user in dropped} == {0}
    assert 18 <= 37 - len(dropped) <= 20


users = st.builds(
    User,
    cell=st.integers(0, 6),
    triangle=st.integers(0, 5),
    data_power=st.none() | st.sampled_from([0.2, 1.5]),
)


@settings(max_examples=25)
@given(st.lists(st.tuples(users, st.integers(1, 12), st.booleans()), min_size=8, max_size=30))
def test_no_station_goes_over_and_no_user_is_lost_track_of(arrivals):
    control = AdmissionControl(NETWORK, UPLINK, max_users=6, occupied_rings=1)
    connected = Counter()

    def held(cell):
        weights = {user: (user.data_power or 0.4) / 0.4 for user in connected}
        return sum(weights[user] * n for user, n in connected.items() if user.cell == cell)

    for user, repeats, one_leaves in arrivals:
        for _ in range(repeats):
            decision = control.admit(user)
            assert decision.admitted or not decision.dropped
            connected[user] += decision.admitted
            for other in decision.dropped:
                assert held(user.cell) <= 6 + 1e-6 < held(other.cell)
                connected[other] -= 1
            assert control.users == +connected
            assert control.stations.means.max() <= control.mean_limit * (1 + 1e-8)
            assert control.stations.variances.max() <= control.variance_limit * (1 + 1e-8)
        if one_leaves and connected[user]:
            control.release(user)
            connected[user] -= 1
    for user in connected.elements():
        control.release(user)
    assert control.stations.means.max() == pytest.approx(0, abs=1e-9)


def test_station_loads_agree_with_simulated_users():
    control = AdmissionControl(
        HexagonalNetwork(shadowing_sigma_db=3), UPLINK, max_users=18, occupied_rings=1
    )
    positions, generator, received = control.stations.positions, np.random.default_rng(3), 0
    for user in [User(cell=2, triangle=1), User(cell=5, triangle=4, data_power=2), User()]:
        assert control.admit(user).admitted
        drawn = received_from_one_user(
            positions, generator, 60_000, 4, 3, 1, user.triangle, positions[user.cell]
        )
        received += drawn * (user.data_power or generator.random((60_000, 1)) < 0.4)
    assert control.stations.means == pytest.approx(received.mean(axis=0), rel=0.04)
    assert control.stations.variances[:7] == pytest.approx(received.var(axis=0)[:7], rel=0.15)


def test_no_capacity_admits_nobody():
    assert not AdmissionControl(NETWORK, UPLINK, max_users=0).admit(User()).admitted


def test_bad_users_are_refused_by_name():
    control = AdmissionControl(NETWORK, UPLINK, max_users=18, occupied_rings=1)
    for user, named in [(User(cell=7), "cell"), (User(data_power=-1), "data_power")]:
        with pytest.raises(InputError, match=named):
            control.admit(user)
    with pytest.raises(InputError, match="No such user"):
        control.release(User())
