from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coordination.constellations.dishes import reference_dish
from coordination.constellations.emissions import ConstantEirp, ConstantPfd, PfdByAlpha
from coordination.constellations.epfd import Service
from coordination.constellations.law import level_db
from coordination.constellations.sampling import repeating_sky
from coordination.constellations.shells import Shell
from coordination.constellations.sky import Viewpoint
from tests.constellations import plain
from tests.constellations.cases import Setup, named_case

CENTURY_S = 100 * 365.25 * 86_400
EMISSIONS = [
    (ConstantPfd(-150), lambda range_km, alpha_deg: -150.0),
    (ConstantEirp(-5), lambda range_km, alpha_deg: -5 - 10 * np.log10(4e6 * np.pi * range_km**2)),
    (
        PfdByAlpha((2, 12), (-170, -140)),
        lambda range_km, alpha_deg: -170 + 3 * (alpha_deg.clip(2, 12) - 2),
    ),
]


def random_system(rng):
    shells = []
    for _ in range(rng.integers(1, 4)):
        planes = int(rng.integers(1, 7))
        shell = Shell.regular(
            altitude_km=float(np.exp(rng.uniform(np.log(400), np.log(9000)))),
            inclination_deg=rng.choice([0, 90, *rng.uniform(0, 140, 5)]),
            planes=planes,
            per_plane=int(rng.integers(1, 8)),
            node_step_deg=rng.choice([360, 180]) / planes,
            phase_step_deg=rng.choice([0, rng.uniform(0, 30)]),
            first_node_deg=rng.uniform(0, 360),
        )
        if shells and rng.random() < 0.3:
            twin = shells[-1]
            shell = replace(
                shell, altitude_km=twin.altitude_km, inclination_deg=twin.inclination_deg
            )
        shells.append(shell)
    longitude_deg = rng.uniform(-180, 180)
    view = Viewpoint(
        latitude_deg=rng.uniform(-65, 65) * rng.choice([0.03, 1, 1]),
        longitude_deg=longitude_deg,
        gso_longitude_deg=longitude_deg + rng.uniform(-40, 40),
    )
    service = Service(
        exclusion_deg=rng.choice([0, rng.uniform(0, 26)]),
        min_elevation_deg=rng.uniform(0, 35),
        co_frequency=int(rng.choice([1, 2, 3, 7])),
        selection=rng.choice(["strongest", "highest"]),
        others=rng.choice(["none", "all", "main_beam"]),
        others_db=rng.choice([0, -25]),
    )
    emission, pfd_db = EMISSIONS[rng.integers(3)]
    dish = reference_dish("S.1428", rng.uniform(0.6, 4), 12_000)
    return Setup(view, shells, dish, emission, service, 0.0), pfd_db


def assert_agrees(law, steps_db, shares):
    """Within 0.1 dB, and four standard errors and 4 % of each share."""
    shares = np.array(shares)
    room = 4 * np.sqrt(shares * (1 - shares) / len(steps_db)) + 0.04 * shares
    lowest_db, highest_db = (
        np.quantile(steps_db, 1 - shares + sign * room, method="inverted_cdf") for sign in (-1, 1)
    )
    assert np.all(law.level_db(shares) >= lowest_db - 0.1)
    assert np.all(law.level_db(shares) <= highest_db + 0.1)


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.integers(0, 2**32))
def test_random_systems_match_plain_time_steps(seed):
    rng = np.random.default_rng(seed)
    setup, pfd_db = random_system(rng)
    steps_db = plain.epfd_db(setup, pfd_db, rng.uniform(0, CENTURY_S, 8000))
    assert_agrees(setup.law(2**14), steps_db, [0.9, 0.5, 0.1, 0.02, 0.004])


@pytest.mark.parametrize("latitude_deg", [-79, -33, 0, 0.3, 52, 80])
def test_alpha_matches_a_search_in_every_direction(latitude_deg):
    view = Viewpoint(latitude_deg=latitude_deg, longitude_deg=0, gso_longitude_deg=0)
    directions = plain.unit(np.random.default_rng(1).normal(size=(1500, 3)))
    directions = directions[directions @ view.zenith > 0]
    searched_deg = plain.searched_alpha_deg(view, directions, rounds=7)
    assert abs(view.from_arc(directions.T)[0]) == pytest.approx(searched_deg, abs=1e-3)


@pytest.fixture(scope="module")
def repeating():
    case = named_case("repeating-track")
    setup = Setup.of(case["inputs"])
    return case, setup, setup.shells[0].repeat_period_s(most_days=1, drift_tracks_per_year=0.01)


def test_a_repeating_track_is_stepped_and_differs_from_the_blend(repeating):
    case, setup, period_s = repeating
    assert period_s == pytest.approx(case["inputs"]["steps"] * case["inputs"]["step_s"], abs=0.5)
    sky = repeating_sky(setup.view, setup.shells, 0, period_s=period_s)
    law = setup.received(sky).law(setup.service)
    # The reference's last level rests on 34 steps.
    error_db = law.level_db(case["inputs"]["shares"]) - case["expected"]["epfd_db"]
    assert np.all(abs(error_db) <= [0.05, 0.05, 0.05, 0.1, 0.5])
    assert abs(setup.law().level_db(1e-4) - law.level_db(1e-4)) > 1


def test_station_keeping_sweeps_the_nodes_of_a_repeating_track(repeating):
    _, setup, period_s = repeating
    sky = repeating_sky(setup.view, setup.shells, 0, 2**13, period_s=period_s, keeping_deg=5)
    rng = np.random.default_rng(2)
    times_s, shifts_deg = rng.uniform(0, period_s, 10_000), rng.uniform(-5, 5, (10_000, 1))
    law = setup.received(sky).law(setup.service)
    assert_agrees(
        law, plain.epfd_db(setup, EMISSIONS[0][1], times_s, shifts_deg), [0.1, 0.01, 0.004]
    )
    # The sweep carries some track through the axis, where the level is the pfd itself.
    assert law.level_db(1e-6) == pytest.approx(-150, abs=0.3)


def test_the_error_band_holds_the_reference_and_is_narrow():
    case = named_case("three-shells-with-rain")
    law, shares = Setup.of(case["inputs"]).law(seed=3), case["inputs"]["shares"]
    lower_db, upper_db = level_db(law.lower, shares), level_db(law.upper, shares)
    expected_db = np.array(case["expected"]["epfd_db"])
    assert np.all((lower_db - 0.03 <= expected_db) & (expected_db <= upper_db + 0.03))
    assert np.all(upper_db - lower_db < 0.6)
