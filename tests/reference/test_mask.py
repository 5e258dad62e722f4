import pytest

from coordination.masks import (
    LogNormalRain,
    Objective,
    Staircase,
    Victim,
    balanced_mask,
    check_mask,
    series_mask,
)
from tests.reference.tables import read_json

TABLE = read_json("mask.json")
TOLERANCE = TABLE["relative_tolerance"]


def victim_of(case):
    pairs = zip(case["max_degradation_db"], case["allowed_probability"], strict=True)
    return Victim(
        fade=LogNormalRain(**case["fade"]),
        objectives=[Objective(max_degradation_db=z, allowed_probability=p) for z, p in pairs],
    )


def interval_of(case):
    return {"v_min": case["v_min"], "v_max": case["v_max"], "target": tuple(case["target"])}


def close_to(expected):
    return pytest.approx(expected, rel=TOLERANCE, abs=0)


def assert_safe(case, mask):
    check = check_mask(victim_of(case), mask.law, entries=case["entries"])
    assert all(check.probability <= case["allowed_probability"])


def run_series(case, expected):
    mask = series_mask(
        victim_of(case),
        entries=case["entries"],
        basis="legendre",
        terms=case["terms"],
        **interval_of(case),
    )
    assert_safe(case, mask)
    assert mask.ceiling == close_to(expected["ceiling"])
    if case["entries"] == 1:
        assert mask.target_probability == close_to(expected["objective"])
    else:
        assert mask.target_probability >= expected["objective"] * (1 - TOLERANCE)


def run_balanced(case, expected):
    mask = balanced_mask(victim_of(case), entries=case["entries"], levels_db=case["levels_db"])
    assert_safe(case, mask)
    assert mask.mean_log10_probability >= expected["mean_log10_probability"] * (1 + TOLERANCE)


def run_check(case, expected):
    law = Staircase(levels_db=case["levels_db"], exceed_probability=case["exceed_probability"])
    check = check_mask(victim_of(case), law, entries=case["entries"])
    assert list(check.probability) == close_to(expected["probability"])


@pytest.mark.parametrize(
    "case",
    TABLE["cases"],
    ids=[f"{n}-{case['task']}-K{case['entries']}" for n, case in enumerate(TABLE["cases"], 1)],
)
def test_case(case):
    tasks = {"series": run_series, "balanced": run_balanced, "check": run_check}
    tasks[case["task"]](case, case["expected"])
