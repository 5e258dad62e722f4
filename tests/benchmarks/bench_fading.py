"""A fading curve against SciPy's quadrature, and outage curves against Monte Carlo.

Every timed run starts from the parameters, so building the laws is part of it.
"""

import math

import numpy as np
from scipy import integrate, stats

from coordination.cells.cochannel import Interferer, OutageCurve, Scenario
from coordination.propagation.fading import ShadowedRice
from tests.benchmarks.measure import Measure, best_seconds

K_DB, SIGMA_DB = 10.0, 3.0
K, SPREAD = 10 ** (K_DB / 10), SIGMA_DB * math.log(10) / 10
POINTS = 200
ACCURACY = 1e-6
RARE_OUTAGE = 1e-6
TRIALS_NEEDED = round((1 - RARE_OUTAGE) / (RARE_OUTAGE * 0.1**2))
TRIALS_TIMED = 4_000_000
TRIALS_PER_BATCH = 50_000


def quadrature_cdf(power, tolerance):
    """The Rice distribution averaged over the shadowing, to a relative tolerance."""

    def integrand(t):
        gain = math.exp(SPREAD * t - SPREAD**2 / 2)
        return stats.ncx2.cdf(2 * (1 + K) * power / gain, 2, 2 * K) * stats.norm.pdf(t)

    return integrate.quad(integrand, -9, 9, epsabs=0, epsrel=tolerance)[0]


def fading_curve():
    level = ShadowedRice(k_db=K_DB, sigma_db=SIGMA_DB).level_db
    powers = 10 ** (np.linspace(level.ppf(1e-12), level.isf(1e-3), POINTS) / 10)

    def ours():
        return ShadowedRice(k_db=K_DB, sigma_db=SIGMA_DB).power.cdf(powers)

    ours_s = best_seconds(ours, 50)
    theirs_s = best_seconds(lambda: [quadrature_cdf(x, ACCURACY) for x in powers], 2)
    error = np.abs(ours() / [quadrature_cdf(x, 1e-11) for x in powers] - 1).max()
    timing = f"{1000 * ours_s:.2f} ms against {theirs_s:.2f} s for quad at {ACCURACY:g}"
    return [
        Measure("shadowed Rice curve", theirs_s / ours_s, "times faster", timing, at_least=500),
        Measure("its relative error down to 1e-12", error, "", "quad at 1e-11", at_most=ACCURACY),
    ]


def signals(count):
    """K, σ and margin of interferers that all differ, over the same ranges for any count."""
    shares = np.linspace(0, 1, count)
    return np.column_stack([5 + 7 * shares, 6 - 4 * shares, 10 * shares]).tolist()


def outage_curve(count):
    interferers = [
        Interferer(law=ShadowedRice(k_db=k_db, sigma_db=sigma_db), margin_db=margin_db)
        for k_db, sigma_db, margin_db in signals(count)
    ]
    wanted = ShadowedRice(k_db=K_DB, sigma_db=SIGMA_DB)
    return OutageCurve(Scenario(wanted=wanted, interferers=interferers))


def simulated_curve(extra_db):
    """Plain Monte Carlo in NumPy. One set of trials serves all the points of the curve."""
    generator = np.random.default_rng(0)

    def draw(k_db, sigma_db):
        k, spread = 10 ** (k_db / 10), sigma_db * math.log(10) / 10
        in_phase, quadrature, shadow = generator.standard_normal((3, TRIALS_PER_BATCH))
        fast = ((in_phase + math.sqrt(2 * k)) ** 2 + quadrature**2) / (2 * (1 + k))
        return fast * np.exp(spread * shadow - spread**2 / 2)

    outages = np.zeros(len(extra_db))
    for _ in range(TRIALS_TIMED // TRIALS_PER_BATCH):
        total = sum(draw(k, sigma) * 10 ** (-margin / 10) for k, sigma, margin in signals(6))
        ratios = np.sort(draw(K_DB, SIGMA_DB) / total)
        outages += np.searchsorted(ratios, 10 ** (-extra_db / 10))
    return outages / TRIALS_TIMED


def outage_curves():
    six = outage_curve(6)
    extra_db = np.linspace(six.extra_margin_db(0.5), six.extra_margin_db(RARE_OUTAGE), POINTS)
    six_s = best_seconds(lambda: outage_curve(6)(extra_db), 20)
    sixty_s = best_seconds(lambda: outage_curve(60)(extra_db), 10)
    # Its cost is in proportion to the trials, so a part of them is timed.
    simulation_s = best_seconds(lambda: simulated_curve(extra_db), 2) * TRIALS_NEEDED / TRIALS_TIMED
    exact = six(extra_db)
    misses = np.abs(simulated_curve(extra_db) - exact) / np.sqrt(exact * (1 - exact) / TRIALS_TIMED)
    timing = (
        f"{1000 * six_s:.1f} ms against {simulation_s:.0f} s for {TRIALS_NEEDED:.0e} trials, "
        f"scaled from {TRIALS_TIMED:.0e}"
    )
    growth = f"{1000 * sixty_s:.1f} ms against {1000 * six_s:.1f} ms"
    return [
        Measure("outage curve", simulation_s / six_s, "times faster", timing, at_least=300),
        Measure("its distance from the simulation", misses.max(), "standard errors", at_most=4.5),
        Measure("sixty different interferers", sixty_s / six_s, "times six", growth, at_most=15),
    ]


def run():
    return [*fading_curve(), *outage_curves()]
