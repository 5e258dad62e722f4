"""Small made-up projects of format 1, whose right values follow from the link budget and the rule.

The cases that come as filings are in tests/formats/test_sns_filings.py.
"""

from pathlib import Path

import pytest

from coordination.project import load_project
from coordination.project.settings import settings_type
from coordination.studies import run_study
from tests.interference.scenes import row

CASES = Path(__file__).with_name("cases")


def result_of(case, kind):
    project = load_project(CASES / f"{case}.offaxis")
    saved = (each for each in project.studies if each.kind == kind)
    return run_study(project, next(saved, settings_type(kind)()))


@pytest.mark.parametrize(
    ("case", "column", "expected_db"),
    [
        ("examined-network", "Margin", -2.49),
        ("earlier-network", "Margin", 1.668),
        ("directions-apart", "Margin", -11.332),
        ("planned-sum", "Margin", 0.685),
        ("digital-peak", "C/I", 37.263),
    ],
)
def test_the_pair(case, column, expected_db):
    pair = row(result_of(case, "carrier_pairs").table("Pairs"), "A")
    assert pair[column] == pytest.approx(expected_db, abs=0.02)


@pytest.mark.parametrize(
    ("case", "verdict", "to_us_percent"),
    [
        ("no-filed-gamma", "Yes: ΔT/T", pytest.approx(11.826, abs=0.05)),
        ("opposite-directions", "Yes: ΔT/T", pytest.approx(13.808, abs=0.1)),
        ("on-request", "On request: ΔT/T outside the arc", None),
        ("arc-14", "Yes: inside the arc", None),
        ("arc-17", "Yes: inside the arc", None),
        ("plan-band", "Plan: inside the arc of Appendix 30B", None),
    ],
)
def test_the_trigger(case, verdict, to_us_percent):
    result = result_of(case, "coordination_triggers")
    neighbour = row(result.table("Neighbours"), "B")
    assert neighbour["Coordinate?"] == verdict
    assert to_us_percent is None or neighbour["ΔT/T to us"] == to_us_percent
    assert ("30B" in result.summary) == (case == "plan-band")


@pytest.mark.parametrize(
    ("case", "kind", "figure", "expected", "tolerance"),
    [
        ("resolution-762", "carrier_pairs", "Failing pairs", 0, 0),
        ("pfd-7", "flux_density", "Lowest margin", 5.817, 0.03),
        ("pfd-38", "flux_density", "Lowest margin", 6.838, 0.03),
        ("one-carrier", "aggregate_statistics", "C/I at the risk", 31.66, 0.1),
        ("split", "aggregate_statistics", "C/I at the risk", 31.66, 0.1),
    ],
)
def test_the_figure(case, kind, figure, expected, tolerance):
    assert result_of(case, kind).figure(figure) == pytest.approx(expected, abs=tolerance)


def test_the_statistics_tell_of_an_examination_that_fails_where_their_sum_would_not():
    result = result_of("directions-apart", "aggregate_statistics")
    assert "each direction alone, and fails this link by 11.3 dB" in result.summary
    assert "examination" not in result_of("planned-sum", "aggregate_statistics").summary
