"""A filing of real size kept as its groups, against making each of its links once."""

from pathlib import Path

from coordination.formats import import_file
from coordination.project import edited
from coordination.project.editing import with_values
from coordination.project.link_columns import link_columns
from tests.benchmarks.measure import Measure, best_seconds

FILINGS = Path(__file__).parents[1] / "formats" / "filings" / "made_up_filings.zip"


def run():
    project = import_file(FILINGS).project
    network, links = project.network(), ("networks", 0, "links")
    emission = "networks", 0, "groups", 3, "emissions", 0
    powers = [((*links, number, "uplink", "power_dbw"), 3.0) for number in range(1000)]
    walk_s = best_seconds(lambda: tuple(network.links), 3)
    for label, work, limit in (
        ("its links as columns", lambda: link_columns(network), 6),
        ("an edit of one link", lambda: edited(project, (*links, 17), name="X") != project, 2),
        ("an edit of a group", lambda: edited(project, emission, power_dbw=3.0) != project, 2),
        ("an edit of 1,000 links", lambda: with_values(project, powers), 50),
    ):
        took_s = best_seconds(work)
        baseline = f"{1000 * took_s:.1f} ms against {1000 * walk_s:.0f} ms"
        label = f"a filing of {len(network.links):,} links, {label}"
        yield Measure(label, 100 * took_s / walk_s, "% of a walk", baseline, at_most=limit)
