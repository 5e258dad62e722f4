"""Settlement from cold: two networks of the meeting, and two filings of real size by beam."""

from pathlib import Path

from coordination.formats import import_file
from coordination.project import load_example
from coordination.project.settings.settlement import SettlementSettings
from coordination.studies import run_study
from tests.benchmarks.measure import best_seconds, cold, in_kernels, kernel_seconds

FILINGS = Path(__file__).parents[1] / "formats" / "filings" / "made_up_filings.zip"


def run():
    kernel_s, meeting = kernel_seconds(), load_example("meeting")
    two = meeting.changed(networks=meeting.networks[:2], studies=())
    cases = [
        (
            f"the meeting's two networks, by {ceilings}, {sites} sites",
            two,
            sites,
            ceilings,
            limit,
            3,
        )
        for ceilings in ("link", "beam")
        for sites, limit in (("stated", 25), ("worst", 100))
    ]
    filings = import_file(FILINGS).project
    cases.append(("the two filings, by beam, worst sites", filings, "worst", "beam", 1000, 1))
    for label, project, sites, ceilings, limit, repeats in cases:
        settings = SettlementSettings(sites=sites, ceilings=ceilings)
        seconds = best_seconds(lambda p=project, s=settings: run_study(cold(p), s), repeats)
        yield in_kernels(f"settlement, {label}", seconds, kernel_s, limit)
