"""The CDMA moments against simulation, and the routing chain against a dense solve."""

import math
import time

import numpy as np

from coordination.cells.cdma import HexagonalNetwork, Uplink
from coordination.cells.cdma.quadrature import raw_moments
from coordination.cells.routing import TwoCells
from tests.benchmarks.measure import Measure, best_seconds
from tests.cells.cdma_baselines import received_from_one_user
from tests.cells.routing_baselines import dense_rates

BATCH = 1000
ACCURACY = 0.01
SPREAD, CONTROL_SPREAD = 0.8 * math.log(10), 0.1 * math.log(10)  # 8 dB and 1 dB


def moments_afresh():
    raw_moments.cache_clear()
    return HexagonalNetwork().user_moments(Uplink(voice_activity=1))


def plain_seconds(moments):
    """Draws as many users as give every station's mean a true standard error of 1 %.

    The variances, which the quadrature also gives, are then still far from 1 %.
    """
    users = np.max(moments.variances / moments.means**2) / ACCURACY**2
    generator, sums, start = np.random.default_rng(0), 0, time.perf_counter()
    for _ in range(math.ceil(users / BATCH)):
        sums += received_from_one_user(moments.positions, generator, BATCH).sum(axis=0)
    return time.perf_counter() - start, users


def lean_batches(positions):
    """For each batch of users, the first two moments of what every station receives.

    Only the nine stations that may serve have their shadowing drawn. At the others it is
    averaged in closed form, which removes most of the noise and most of the work.
    """
    generator, facing = np.random.default_rng(0), np.exp(1j * np.pi / 3)
    nine = np.argsort(abs(positions - facing * 2 / 3))[:9]
    shadowing = np.exp(np.array([[0.5], [2.0]]) * SPREAD**2) * np.ones(len(positions))
    shadowing[:, nine] = 1
    while True:
        radial, across = generator.random((2, BATCH, 1))
        users = facing * np.sqrt(radial) * (1 + 1j * (2 * across - 1) / np.sqrt(3))
        losses = ((users.real - positions.real) ** 2 + (users.imag - positions.imag) ** 2) ** 2
        losses[:, nine] *= generator.lognormal(0, SPREAD, (BATCH, 9))
        received = losses[:, nine].min(axis=1, keepdims=True) / losses
        serving = nine[losses[:, nine].argmin(axis=1)]
        received[np.arange(BATCH), serving] = generator.lognormal(0, CONTROL_SPREAD, BATCH)
        squares = np.einsum("ij,ij->j", received, received)
        yield shadowing * [received.sum(axis=0), squares] / BATCH


def simulate_leanly(positions, *, totals_only):
    """Until each mean and variance, or only their two sums, has a standard error of 1 %."""
    sums, squares, start = 0, 0, time.perf_counter()
    for count, (first, second) in enumerate(lean_batches(positions), 1):
        batch = np.array([first, second - first**2])
        batch = batch.sum(axis=1) if totals_only else batch
        sums, squares = sums + batch, squares + batch**2
        found = sums / count
        if count >= 10 and np.all(squares / count - found**2 <= count * (ACCURACY * found) ** 2):
            return time.perf_counter() - start, count * BATCH, found


def cdma_measures():
    moments, seconds = moments_afresh(), best_seconds(moments_afresh, 20)

    def against(name, baseline_s, users, reaching, **target):
        label = f"CDMA moments of {len(moments.means)} stations ({seconds * 1e3:.1f} ms), {name}"
        baseline = f"{users:.0f} users, {reaching} to 1 % ({baseline_s:.2f} s)"
        return Measure(label, baseline_s / seconds, "times faster", baseline, **target)

    *lean, found = simulate_leanly(moments.positions, totals_only=False)
    *totals, _ = simulate_leanly(moments.positions, totals_only=True)
    differences = found / [moments.means, moments.variances] - 1
    return [
        against("plain simulation", *plain_seconds(moments), "every mean", at_least=100),
        against("lean simulation", *lean, "every mean and variance", at_least=100),
        against("lean simulation of the totals", *totals, "only the sums m and v"),
        Measure(
            "CDMA moments, root-mean-square difference from the lean simulation",
            100 * float(np.sqrt(np.mean(differences**2))),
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
