import pytest

from coordination.studies import run_study
from tests.reference.projects import aggregate_project, aggregate_settings
from tests.reference.tables import read_json

TABLE = read_json("aggregate.json")


@pytest.mark.parametrize("case", TABLE["cases"], ids=lambda case: case["name"])
def test_case(case):
    # The fine precision leaves most of the tolerance to the table's own sampling error.
    project, settings = aggregate_project(case), aggregate_settings(case).changed(precision="fine")
    percents = [round(100 * share, 9) for share in case["expected"]["share_of_cases_worse"]]
    found_db = {}
    for percent in percents:
        if percent not in found_db:
            table = run_study(project, settings.changed(risk_percent=percent)).table("Aggregate")
            found_db |= zip(
                table.column("Deployments worse").round(9), table.column("C/I"), strict=True
            )
    assert [found_db[percent] for percent in percents] == pytest.approx(
        case["expected"]["ci_db"], abs=TABLE["tolerance_db"]
    )
