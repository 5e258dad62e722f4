"""Whole filings of about 10,000 links each, in units of the bare NumPy kernel.

Each case runs in a process of its own, whose peak memory is then its own.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from coordination.formats import import_file
from coordination.project import save_project
from coordination.project.settings import settings_type
from coordination.studies import run_study
from tests.benchmarks.measure import (
    Measure,
    best_seconds,
    cold,
    in_kernels,
    kernel_seconds,
    peak_megabytes,
)
from tests.sizes import FILINGS
from tests.sizes.filings import write_filings


def measured(path, *kinds):
    """Seconds to import and for each study with nothing remembered, and megabytes."""
    projects = []
    found = {"import": best_seconds(lambda: projects.append(import_file(path).project), 1)}
    for kind in kinds:
        settings = settings_type(kind)()
        found[kind] = best_seconds(lambda: run_study(cold(projects[0]), settings), 3)  # noqa: B023
    with tempfile.TemporaryDirectory() as folder:
        save_project(projects[0], saved := Path(folder) / "filings.offaxis")
        found["saved"] = saved.stat().st_size / 1e6
    found["links"] = sum(len(network.links) for network in projects[0].networks)
    return found | {"memory": peak_megabytes()}


def apart(*arguments):
    command = [sys.executable, "-m", __name__, *map(str, arguments)]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def run():
    kernel_s, triggers = kernel_seconds(), "coordination_triggers"
    two = apart(FILINGS, triggers, "carrier_pairs")
    yield in_kernels(f"Import of two filings, {two['links']:,} links", two["import"], kernel_s, 100)
    yield in_kernels("Triggers", two[triggers], kernel_s, 40)
    yield in_kernels("Carrier pairs", two["carrier_pairs"], kernel_s, 100)
    yield Measure("Memory", two["memory"], "MB", at_most=1000)
    yield Measure("The saved project", two["saved"], "MB", at_most=4)
    with tempfile.TemporaryDirectory() as folder:
        write_filings(path := Path(folder) / "filings.zip", networks=21)
        many = apart(path, triggers)
    yield Measure(
        f"Triggers for 21 filings, {many['links']:,} links, over two",
        many[triggers] / two[triggers],
        "times",
        f"{many[triggers]:.2f} s against {two[triggers]:.3f} s",
        at_most=25,
    )
    yield Measure("Their memory", many["memory"], "MB", at_most=2000)


if __name__ == "__main__":
    print(json.dumps(measured(*sys.argv[1:])))
