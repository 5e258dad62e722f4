"""An SNS database of 100,000 emissions: listing it, importing it, and cancelling that."""

import time
from contextlib import suppress

import numpy as np
from pyopenvba.access import AccessDatabase

from coordination.formats import import_file
from coordination.formats.importing import propose
from coordination.formats.source import Source
from coordination.progress import Cancelled
from tests.benchmarks.measure import Measure, best_seconds
from tests.formats.databases import Filings

NETWORKS, GROUPS, EMISSIONS = 100, 50, 20


def large_database(path):
    random, filings = np.random.default_rng(0), Filings()
    for number in range(NETWORKS):
        ntc_id = filings.notice(f"MADE-UP-{number}", number - 40, tolerance=0.1)
        for group in range(GROUPS):
            emissions = [
                {"design_emi": f"{10 + each}M0G7W", "pep_max": round(random.uniform(0, 20), 1)}
                for each in range(EMISSIONS)
            ]
            direction, centre_mhz = "RE"[group % 2], (5900, 3700)[group % 2] + 10 * group
            filings.group(ntc_id, direction, [centre_mhz], emissions, date="2020-01-01")
    return filings.save(path)


def measures(folder):
    path = large_database(folder / "large.mdb")
    count = NETWORKS * GROUPS * EMISSIONS

    def listing():
        assert len(propose(Source.of_file(path), previewing=True).tables[0]) == NETWORKS

    reading_s = best_seconds(lambda: list(AccessDatabase(path).table("emiss").rows()), 2)
    baseline = f"against {reading_s:.2f} s for pyOpenVBA to read the {count:,} emissions"
    for label, work, limit in (
        ("listing its networks", listing, 0.25),
        ("importing one of them", lambda: import_file(path, options={"networks": "7"}), None),
    ):
        took_s = best_seconds(work, 3)
        label = f"SNS database, {label}"
        yield Measure(
            label, took_s / reading_s, "times", f"{took_s:.2f} s {baseline}", at_most=limit
        )

    moments_s = [time.perf_counter()]
    project = import_file(path, progress=lambda _: moments_s.append(time.perf_counter())).project
    moments_s.append(time.perf_counter())
    assert sum(len(network.links) for network in project.networks) == count
    del project
    whole_s, gap_s = moments_s[-1] - moments_s[0], np.diff(moments_s).max()
    yield Measure("importing all", whole_s / reading_s, "times", f"{whole_s:.1f} s {baseline}")
    yield Measure(
        "longest wait for progress, or for a cancel to be seen",
        100 * gap_s / whole_s,
        "% of the import",
        f"{gap_s:.2f} s, among {len(moments_s) - 2:,} reports",
        at_most=15,
    )

    def cancel_half_way(share_done):
        moments_s.append(time.perf_counter())
        if share_done > 0.7:
            raise Cancelled

    with suppress(Cancelled):
        import_file(path, progress=cancel_half_way)
        raise AssertionError("the import was not cancelled")
    stop_s = time.perf_counter() - moments_s[-1]
    yield Measure(
        "stopping once cancelled",
        100 * stop_s / whole_s,
        "% of the import",
        f"{stop_s:.2f} s",
        at_most=15,
    )
