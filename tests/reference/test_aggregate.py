import pytest

from coordination.studies import run_study
from tests.reference.projects import aggregate_project, aggregate_settings
from tests.reference.tables import read_json

TABLE = read_json("aggregate.json")


@pytest.mark.parametrize("case", TABLE["cases"], ids=lambda case: case["name"])
def test_case(case):
    project, settings = aggregate_project(case), aggregate_settings(case)
    found_db = [
        run_study(project, settings.changed(risk_percent=100 * share)).figure("C/I at the risk")
        for share in case["expected"]["share_of_cases_worse"]
    ]
    assert found_db == pytest.approx(case["expected"]["ci_db"], abs=TABLE["tolerance_db"])
