import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from coordination.cells.cochannel import Interferer, Scenario, erlang_b, outage
from coordination.cells.routing import (
    HexagonalOverlap,
    RoutingCost,
    Signals,
    SpotBeamOverlap,
    TwoCells,
)
from coordination.errors import InputError
from coordination.propagation.fading import Rice, ShadowedRice, Suzuki
from tests.cells.routing_baselines import by_state_reduction, call_by_call, dense_rates

CELLS = TwoCells(channels=6, traffic_erl=3, threshold_channels=4)
BEAMS = SpotBeamOverlap(
    corner_drop_db=3,
    edge_margin_db=15,
    tolerances_db=[3, 6],
    moved_margins_db=[11, 5],
    staying_margins_db=[19, 21],
)
shares = st.sampled_from([0.0, 1.0]) | st.floats(0, 1)


@st.composite
def two_cells(draw, most_channels=40):
    channels = draw(st.integers(1, most_channels))
    return TwoCells(
        channels=channels,
        traffic_erl=channels * 10 ** draw(st.floats(-2, 2)),
        threshold_channels=draw(st.integers(0, channels + 1)),
        variant=draw(st.integers(1, 2)),
    )


def assert_equals_state_reduction(cells, flexibility):
    rates = dense_rates(cells.channels, cells.traffic_erl, flexibility, cells.threshold_channels)
    law = cells.state_probabilities(flexibility=flexibility)
    np.testing.assert_allclose(law.ravel(), by_state_reduction(rates), rtol=1e-11)


@given(two_cells(16), shares)
def test_every_state_has_full_relative_accuracy(cells, flexibility):
    assert_equals_state_reduction(cells, flexibility)


def test_tiny_blocking_survives_where_a_dense_solve_goes_negative():
    cells = TwoCells(channels=30, traffic_erl=5, threshold_channels=25)
    assert_equals_state_reduction(cells, 0.5)
    assert cells.traffic(flexibility=0.5).system_blocking == pytest.approx(3.3e-27, 0.02, abs=0)


@pytest.mark.parametrize("traffic_erl", [0.01, 30, 190, 10_000])
@pytest.mark.parametrize(("flexibility", "threshold"), [(1, 0), (0.4, 190)])
def test_no_probability_is_negative_at_the_most_channels(traffic_erl, flexibility, threshold):
    cells = TwoCells(channels=200, traffic_erl=traffic_erl, threshold_channels=threshold)
    law = cells.state_probabilities(flexibility=flexibility)
    assert law.min() >= 0
    assert law.sum() == pytest.approx(1)


@given(two_cells(), shares)
def test_routing_off_is_erlang_b(cells, flexibility):
    alone = erlang_b(channels=cells.channels, traffic_erl=cells.traffic_erl)
    off = replace(cells, threshold_channels=cells.channels + 1).traffic(flexibility=flexibility)
    assert off.move_probability == 0
    for traffic in (off, cells.traffic(flexibility=0)):
        found = traffic.cell_blocking, traffic.mean_blocking, math.sqrt(traffic.system_blocking)
        np.testing.assert_allclose(found, alone, rtol=1e-10)


@given(two_cells())
def test_full_flexibility_pools_the_channels(cells):
    cells = replace(cells, threshold_channels=min(cells.threshold_channels, cells.channels))
    pooled = erlang_b(channels=2 * cells.channels, traffic_erl=2 * cells.traffic_erl)
    assert cells.traffic(flexibility=1).mean_blocking == pytest.approx(pooled, rel=1e-10, abs=0)


@given(two_cells(), shares)
def test_carried_traffic_equals_busy_channels(cells, flexibility):
    busy = cells.state_probabilities(flexibility=flexibility).sum(1) @ range(cells.channels + 1)
    blocking = cells.traffic(flexibility=flexibility).mean_blocking
    assert cells.traffic_erl * (1 - blocking) == pytest.approx(busy, rel=1e-9)


@pytest.mark.parametrize("variant", [1, 2])
def test_calls_simulated_one_by_one_agree(variant):
    counts = call_by_call(6, 4.5, 0.5, 4, variant, events=400_000)
    fixed, flexible = (sum(n for (f, _), n in counts.items() if f == kind) for kind in (0, 1))
    traffic = replace(CELLS, traffic_erl=4.5, variant=variant).traffic(flexibility=0.5)
    carried = flexible - counts[True, "blocked"]
    assert counts[False, "blocked"] / fixed == pytest.approx(traffic.cell_blocking, rel=0.05)
    assert counts[True, "blocked"] / flexible == pytest.approx(traffic.system_blocking, rel=0.08)
    assert counts[True, "moved"] / carried == pytest.approx(traffic.moved_share, rel=0.02)


@given(two_cells(20), shares, st.floats(-12, -0.005))
def test_offered_traffic_meets_its_blocking(cells, flexibility, log_blocking):
    target = 10**log_blocking
    offered = cells.offered_traffic_erl(flexibility=flexibility, mean_blocking=target)
    traffic = replace(cells, traffic_erl=offered).traffic(flexibility=flexibility)
    assert traffic.mean_blocking == pytest.approx(target, rel=1e-7, abs=0)


def test_offered_traffic_matches_erlang_tables():
    # 2 % blocking: 2.276 erlang on 6 channels, 6.615 on 12.
    alone, pooled = (CELLS.offered_traffic_erl(flexibility=f, mean_blocking=0.02) for f in (0, 1))
    assert (alone, 2 * pooled) == pytest.approx((2.276, 6.615), abs=1e-3)


def users_facing_a_neighbour(count=400_000):
    """Uniform in the triangle of a cell at 0 that faces the station at 2."""
    radial, across = np.random.default_rng(0).random((2, count))
    return np.sqrt(radial) * (1 + 1j * (2 * across - 1) / math.sqrt(3))


@pytest.mark.parametrize("tolerance_db", [1, 6, 20])
def test_exact_flexibility_counts_users(tolerance_db):
    users = users_facing_a_neighbour()
    counted = np.mean(35 * np.log10(abs(users - 2) / abs(users)) < tolerance_db)
    overlap = HexagonalOverlap(path_loss_exponent=3.5)
    assert overlap.exact_flexibility(tolerance_db=tolerance_db) == pytest.approx(counted, abs=3e-3)
    straight = overlap.flexibility(tolerance_db=tolerance_db)
    assert overlap.tolerance_db(flexibility=straight) == pytest.approx(tolerance_db)


@pytest.mark.parametrize("tolerance_db", [0, 1, 3, 8, 12])
def test_spot_beam_flexibility_counts_users(tolerance_db):
    users = users_facing_a_neighbour()
    own_db, other_db = (-3 * abs(users - centre) ** 2 / (4 / 3) for centre in (0, 2))
    counted = np.mean(own_db - other_db < tolerance_db)
    assert BEAMS.flexibility(tolerance_db=tolerance_db) == pytest.approx(counted, abs=3e-3)


def test_spot_beam_margins_follow_parabolic_beams_between_rows():
    def gain_db(place, centre):
        return -3 * abs(place - centre) ** 2 / (4 / 3)

    def margins_at(place):
        tolerance_db = gain_db(place, 0) - gain_db(place, 2)
        moved_db = gain_db(place, 2) - gain_db(place, -1 + 1.7j)
        return tolerance_db, moved_db, gain_db(place, 0) - gain_db(place, 3 + 1.7j)

    rows = ([value] for value in margins_at(0.2))
    names = ("tolerances_db", "moved_margins_db", "staying_margins_db")
    beams = replace(BEAMS, edge_margin_db=margins_at(1)[1], **dict(zip(names, rows, strict=True)))
    tolerance_db, moved_db, staying_db = margins_at(0.7)
    flexibility = beams.flexibility(tolerance_db=tolerance_db)
    assert beams.moved_margin_db(flexibility=flexibility) == pytest.approx(moved_db)
    assert beams.staying_margin_db(flexibility=flexibility) == pytest.approx(staying_db)


def test_spot_beam_outage_is_the_rayleigh_formula_at_the_entered_margins():
    cost = RoutingCost(cells=CELLS, overlap=BEAMS, signals=Signals(interferers=3))
    moved, staying = (1 - (1 + 10 ** (-margin_db / 10)) ** -3 for margin_db in (11, 19))
    share = CELLS.traffic(flexibility=5 / 9).moved_share
    assert cost.outage(flexibility=5 / 9) == pytest.approx(share * moved + (1 - share) * staying)


def test_spot_beam_margins_are_not_extended():
    with pytest.raises(InputError, match="margins end at a tolerance of 6 dB"):
        BEAMS.moved_margin_db(flexibility=0.95)
    off = RoutingCost(cells=replace(CELLS, threshold_channels=7), overlap=BEAMS)
    assert off.largest_flexibility() == pytest.approx(8 / 9)


def test_other_laws_agree_with_the_cochannel_engine():
    wanted, interferer = ShadowedRice(k_db=10, sigma_db=3), Suzuki(sigma_db=4)
    signals = Signals(wanted=wanted, interferer=interferer, interferers=3)
    cost = RoutingCost(cells=CELLS, overlap=BEAMS, signals=signals)
    alike = Interferer(
        law=interferer, margin_db=11, count=3, activity=cost.activity(flexibility=5 / 9)
    )
    expected = outage(Scenario(wanted=wanted, interferers=[alike]))
    assert cost.outage(flexibility=5 / 9, call="moved", total=True) == pytest.approx(expected)
    assert signals.outage(margin_db=math.inf) == 0


@pytest.mark.parametrize(("threshold", "variant"), [(4, 1), (0, 2)])
def test_largest_flexibility_is_the_same_by_engine_and_by_formula(threshold, variant):
    cells = replace(CELLS, threshold_channels=threshold, variant=variant)
    by_formula = RoutingCost(cells=cells, overlap=HexagonalOverlap())
    by_engine = replace(by_formula, signals=Signals(wanted=Rice(k_db=-100)))
    expected = by_formula.largest_flexibility()
    assert by_engine.largest_flexibility() == pytest.approx(expected, abs=1e-4)


@given(two_cells(8), st.floats(0, 40))
def test_outage_is_no_worse_up_to_the_largest_flexibility(cells, margin_db):
    cost = RoutingCost(cells=cells, overlap=HexagonalOverlap(edge_margin_db=margin_db))
    largest, limit = cost.largest_flexibility(), cost.outage(flexibility=0)
    assert np.all(cost.outage(flexibility=np.linspace(0, largest, 9)) <= limit * (1 + 1e-6))
    assert largest == 1 or cost.outage(flexibility=min(largest + 1e-3, 1)) > limit


@pytest.mark.parametrize(
    ("build", "named"),
    [
        (lambda: replace(CELLS, channels=201), "channels"),
        (lambda: replace(CELLS, traffic_erl=0), "traffic_erl"),
        (lambda: replace(CELLS, threshold_channels=8), "threshold_channels"),
        (lambda: replace(CELLS, variant=3), "variant"),
        (lambda: CELLS.traffic(flexibility=math.nan), "flexibility"),
        (lambda: HexagonalOverlap().moved_margin_db(flexibility=1.01), "flexibility"),
        (lambda: HexagonalOverlap(edge_margin_db=-8).moved_margin_db(flexibility=1), "edge_margin"),
        (lambda: replace(BEAMS, tolerances_db=[6, 3]), "tolerances_db"),
        (lambda: replace(BEAMS, moved_margins_db=[1]), "moved_margins_db"),
        (lambda: Signals(interferers=0), "interferers"),
    ],
)
def test_bad_input_is_refused_by_name(build, named):
    with pytest.raises(InputError, match=named):
        build()


def test_activity_is_refused_where_blocking_underflows():
    idle = TwoCells(channels=150, traffic_erl=0.01, threshold_channels=150)
    with pytest.raises(InputError, match="too few calls"):
        RoutingCost(cells=idle, overlap=BEAMS).outage(flexibility=0.5, total=True)
