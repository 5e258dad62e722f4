"""The CDMA moments against simulation, and the routing chain against a dense solve."""

import time

import numpy as np

from coordination.cells.cdma import HexagonalNetwork, Uplink
from coordination.cells.cdma.quadrature import raw_moments
from coordination.cells.routing import TwoCells
from tests.benchmarks.measure import Measure, best_seconds
from tests.cells.cdma_baselines import received_from_one_user
from tests.cells.routing_baselines import dense_rates

BATCH = 1000


def moments_afresh():
    raw_moments.cache_clear()
    return HexagonalNetwork().user_moments(Uplink(voice_activity=1))


def simulate_means(positions):
    """Draws users until every station's mean has a standard error of 1 %.

    The variances, which the quadrature also gives, are then still far from 1 %.
    """
    generator, sums, squares, users = np.random.default_rng(0), 0, 0, 0
    while True:
        received = received_from_one_user(positions, generator, BATCH)
        users += BATCH
        sums += received.sum(axis=0)
        squares += np.einsum("ij,ij->j", received, received)
        means = sums / users
        if np.all((squares / users - means**2) / users <= (0.01 * means) ** 2):
            return means, users


def cdma_measures():
    moments, seconds = moments_afresh(), best_seconds(moments_afresh, 20)
    start = time.perf_counter()
    means, users = simulate_means(moments.positions)
    simulated = time.perf_counter() - start
    return [
        Measure(
            f"CDMA moments of {len(means)} stations ({seconds * 1e3:.1f} ms)",
            simulated / seconds,
            "times faster",
            f"{users} simulated users, each station's mean to 1 % ({simulated:.1f} s)",
            at_least=100,
        ),
        Measure(
            "CDMA means, root-mean-square difference from that simulation",
            100 * float(np.sqrt(np.mean((means / moments.means - 1) ** 2))),
            "%",
            at_most=1,
        ),
    ]


def chain_measures():
    cells = TwoCells(channels=50, traffic_erl=40, threshold_channels=45)
    rates = dense_rates(50, 40, 0.5, 45)
    balance = rates.T - np.diag(rates.sum(axis=1))
    balance[-1], total = 1, np.eye(len(rates))[-1]
    dense = best_seconds(lambda: np.linalg.solve(balance, total), 3)
    banded = best_seconds(lambda: cells.state_probabilities(flexibility=0.5), 20)
    difference = cells.state_probabilities(flexibility=0.5).ravel() - np.linalg.solve(
        balance, total
    )
    laws = [
        TwoCells(channels=50, traffic_erl=erl, threshold_channels=threshold).state_probabilities(
            flexibility=flexibility
        )
        for erl in (0.5, 5, 40, 500)
        for threshold in (0, 25, 45, 50, 51)
        for flexibility in (0, 0.5, 1)
    ]
    return [
        Measure(
            f"Markov chain, 50 channels a cell, built and solved ({banded * 1e3:.2f} ms)",
            dense / banded,
            "times faster",
            f"numpy.linalg.solve on the ready dense matrix ({dense * 1e3:.0f} ms)",
            at_least=50,
        ),
        Measure(
            "Largest difference from the dense solve", abs(difference).max(), "", at_most=1e-12
        ),
        Measure(
            f"Negative probabilities in {len(laws)} such chains",
            int(np.sum(np.array(laws) < 0)),
            "",
            at_most=0,
        ),
    ]


def run():
    return cdma_measures() + chain_measures()
