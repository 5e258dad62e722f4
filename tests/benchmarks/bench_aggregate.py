"""The distribution of aggregate C/I against plain Monte Carlo, from the project, caches empty."""

import tracemalloc

import numpy as np

from coordination.antennas.side_lobes import SideLobeLaw
from coordination.interference.deployment import Simplifications
from coordination.interference.statistics import CiDistribution, random_factors
from coordination.scene.resolving import Scene
from coordination.studies import run_study
from tests.benchmarks.measure import Measure, best_seconds, cold
from tests.interference import monte_carlo
from tests.reference.projects import aggregate_project, aggregate_settings
from tests.reference.tables import read_json

CASE = next(
    c for c in read_json("aggregate.json")["cases"] if c["name"] == "spot beams, both random"
)
SHARES = CASE["expected"]["share_of_cases_worse"]
PAPER = Simplifications(adjusted_powers=True, equal_path_losses=True, geocentric_angles=True)


def quantiles_db(project, seed=0):
    scene = Scene(cold(project))
    victim, *interferers = scene.all_carriers()
    factors = random_factors(victim, interferers, project.rules, PAPER, seed=seed)
    return CiDistribution(factors, SideLobeLaw("gamma"), seed=seed).ci_db(SHARES)


def cold_seconds(work):
    work()
    return best_seconds(work, 15)


def ten_times_the_links():
    """Each network ten times, a little apart, so that no geometry is shared between the copies."""
    copies = [
        network | {"longitude_deg": network["longitude_deg"] + 0.01 * copy}
        for network in CASE["interferers"]
        for copy in range(10)
    ]
    return aggregate_project(CASE | {"interferers": copies})


def run():
    project, large = aggregate_project(CASE), ten_times_the_links()

    def plain():
        return monte_carlo.ci_db(
            monte_carlo.i_over_c_by_network(CASE, 4_000_000).sum(axis=0), SHARES
        )

    plain_s = best_seconds(plain, 2)
    fast_s = cold_seconds(lambda: quantiles_db(project))
    large_s = cold_seconds(lambda: quantiles_db(large))
    study_s = cold_seconds(lambda: run_study(cold(project), aggregate_settings(CASE)))
    by_seed = np.array([quantiles_db(project, seed) for seed in range(40)])
    tracemalloc.start()
    quantiles_db(large)
    peak_mb = tracemalloc.get_traced_memory()[1] / 2**20
    tracemalloc.stop()
    baseline = f"{1000 * fast_s:.1f} ms against {plain_s:.1f} s for 4 million plain draws"
    return [
        Measure("speed-up", plain_s / fast_s, "times", baseline, at_least=300, aim="1,000"),
        Measure("the whole study, with single entries and worst case", 1000 * study_s, "ms"),
        *(
            Measure(f"deviation over 40 seeds at a share of {share:g}", value, "dB", at_most=0.05)
            for share, value in zip(SHARES, by_seed.std(axis=0, ddof=1), strict=True)
        ),
        Measure(
            "120 links over 12", large_s / fast_s, "times", f"{1000 * large_s:.0f} ms", at_most=12
        ),
        Measure("peak memory allocated for 120 links", peak_mb, "MB", at_most=1000),
    ]
