"""The frequency plan of two networks of 10,000 links, against comparing every pair of them."""

import numpy as np

from coordination.project.settings.frequency_plan import FrequencyPlanSettings
from coordination.studies import run_study
from tests.benchmarks.measure import Measure, best_seconds
from tests.studies.negotiating import link, network, project_of

LINKS = 10_000


def run():
    random = np.random.default_rng(0)
    centres_mhz = 3720 + 40.0 * random.integers(0, 12, (2, LINKS)) + [[0], [10]]
    sides = [
        [link(str(n), down_mhz=mhz) for n, mhz in enumerate(side)] for side in centres_mhz.tolist()
    ]
    project = project_of(network("A", 0, *sides[0]), network("B", 2, *sides[1]))

    def every_pair():
        return sum(np.count_nonzero(abs(centres_mhz[1] - mhz) < 36) for mhz in centres_mhz[0])

    def plan():
        return run_study(project, FrequencyPlanSettings()).figure("Overlaps")

    assert plan() == every_pair()
    took_s, counting_s = best_seconds(plan, 3), best_seconds(every_pair, 3)
    baseline = f"{took_s:.2f} s, against {counting_s:.2f} s just to count the overlaps pair by pair"
    yield Measure(
        "frequency plan of 2 × 10,000 links", took_s / counting_s, "times", baseline, at_most=3
    )
