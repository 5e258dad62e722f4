"""The Bureau's examination (Rules of Procedure B3) and Resolution 762, against sums by hand."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.interference.scenes import (
    angle_deg,
    earth_km,
    link,
    network,
    pairs,
    project,
    row,
    satellite_km,
)
from tests.studies.test_carrier_pairs import LIKE_DB, thermal_db

UP_CN_DB, DOWN_CN_DB = thermal_db(6000, 500), thermal_db(4000, 150)
EARLY, LATE = "2018-06-01", "2020-06-01"


def examined(ours, theirs=None, dates=("", ""), longitudes_deg=(-1, 1), both=None, **rules):
    networks = [
        network(name, longitude_deg, [each or link()], protection_date=date, **both or {})
        for name, longitude_deg, each, date in zip(
            "AB", longitudes_deg, (ours, theirs), dates, strict=True
        )
    ]
    return pairs(project(*networks, convention="itu_examination", **rules))


def test_each_direction_is_judged_with_its_own_cn_and_the_lower_margin_counts():
    result = examined(link())
    up_db, down_db = (LIKE_DB - (cn_db + 12.2) + 1.87 for cn_db in (UP_CN_DB, DOWN_CN_DB))
    for title in "Pairs", "Single entry":
        found = row(result.table(title), "A")
        assert (found["Margin up"], found["Margin down"]) == pytest.approx((up_db, down_db))
        assert found["Margin"] == pytest.approx(min(up_db, down_db))
        assert found["Margin"] == pytest.approx(found["C/I"] - found["Required"] + found["X"])
    budget = result.table("Pairs").explain(0)
    assert row(budget, "Uplink", "Margin")["Value"] == pytest.approx(up_db)
    assert row(budget, "Downlink", "Margin")["Value"] == pytest.approx(down_db)
    assert "no aggregate criterion" in result.table("Aggregate").note


@pytest.mark.parametrize(
    ("dates", "since_2005", "over_cn_db", "total_over_cn_db"),
    [
        ((LATE, EARLY), False, 3, 3 - 1.87),
        ((LATE, EARLY), True, 3, 3),
        ((LATE, EARLY), True, None, -1.87),
        ((EARLY, LATE), False, 3, -1.87),
        ((EARLY, LATE), False, -1, -1 - 1.87),
        ((EARLY, LATE), True, -1, -1.87),
        ((EARLY, LATE), True, -3, -3),
        (("", LATE), True, 3, 3),
        ((LATE, LATE), True, 3, 3),
    ],
)
def test_the_total_cn_follows_the_table_of_b3(dates, since_2005, over_cn_db, total_over_cn_db):
    objective_db = over_cn_db and float(DOWN_CN_DB + over_cn_db)
    ours = link(
        path="downlink", cn_objective_db=objective_db, objective_allows_for_interference=since_2005
    )
    result = examined(ours, dates=dates)
    found = row(result.table("Pairs"), "A")
    assert found["Margin"] == pytest.approx(LIKE_DB - (DOWN_CN_DB + total_over_cn_db + 12.2))
    assert found["Margin"] == pytest.approx(found["C/I"] - found["Required"] + found["X"])
    is_said = any(
        "each victim is taken to be the network under" in each for each in result.assumptions
    )
    assert is_said == (dates[0] in ("", dates[1]))


@given(st.floats(-4, 4), st.booleans(), st.booleans())
def test_the_margin_has_no_jump_as_the_objective_passes_the_computed_cn(
    over_db, since_2005, is_later
):
    def margin_db(objective_db):
        ours = link(
            path="downlink",
            cn_objective_db=objective_db,
            objective_allows_for_interference=since_2005,
        )
        result = examined(ours, dates=(LATE, EARLY) if is_later else (EARLY, LATE))
        return row(result.table("Pairs"), "A")["Margin"]

    # It never rises with the objective, nor falls faster than the objective rises.
    lower_db, higher_db = sorted((float(DOWN_CN_DB - 1e-6), float(DOWN_CN_DB + over_db)))
    assert -1e-9 <= margin_db(lower_db) - margin_db(higher_db) <= higher_db - lower_db + 1e-9


def spreading_db(longitude_deg):
    range_m = 1000 * np.linalg.norm(satellite_km(longitude_deg) - earth_km(0, 0))
    return 10 * np.log10(4 * np.pi * range_m**2)


def one_way(way, frequency_mhz, power_dbw=10.0, **fields):
    hop = {"frequency_mhz": float(frequency_mhz), "power_dbw": float(power_dbw)}
    return link(up=hop, down=hop, path=way, required_ci_db=80, **fields)


@pytest.mark.parametrize("over_db", [-0.05, 0.05])
@pytest.mark.parametrize(
    ("way", "frequency_mhz", "apart_deg", "limit_db"),
    [
        ("uplink", 6000, 7.5, -204),
        ("uplink", 14_250, 6.5, -208),
        ("downlink", 11_500, 10, -187.2 + 25 * np.log10(9.8 / 5)),
        ("downlink", 11_500, 25, -171.67),
    ],
)
def test_resolution_762_clears_a_pair_under_its_pfd(
    way, frequency_mhz, apart_deg, limit_db, over_db
):
    if way == "uplink":
        sights_km = satellite_km([0.1, apart_deg - 0.1]) - earth_km(0, 0)
        path_db = 29 - 25 * np.log10(angle_deg(*sights_km)) - spreading_db(0)
    else:
        path_db = 30 - spreading_db(apart_deg)
    power_dbw = limit_db + over_db - path_db + 10 * np.log10(36e6)
    result = examined(
        one_way(way, frequency_mhz),
        one_way(way, frequency_mhz, power_dbw),
        longitudes_deg=(0, apart_deg),
        both={"station_keeping_deg": 0.1},
    )
    found = row(result.table("Pairs"), "A")
    if over_db > 0:
        assert found["Margin"] < 0 and row(result.table("Single entry"), "A")["Margin"] < 0
        return
    assert found["Margin"] == row(result.table("Single entry"), "A")["Margin"] == np.inf
    assert "Cleared by Resolution 762" in found["Remark"] and "Resolution 762" in result.summary
    assert found["pfd"] == pytest.approx(limit_db + over_db, abs=1e-3)
    budget = result.table("Pairs").explain(
        list(result.table("Pairs").column("Victim")).index("A ▸ link")
    )
    assert budget.note.startswith("Cleared by Resolution 762")
    assert f"{limit_db:.2f}" in row(budget, "Link", "pfd")["Basis"]


@pytest.mark.parametrize(
    ("way", "frequency_mhz", "apart_deg", "regions", "service", "is_cleared"),
    [
        ("uplink", 6000, 7, "123", "fixed", False),
        ("uplink", 14_250, 6, "123", "fixed", False),
        ("uplink", 14_490, 8, "123", "fixed", False),
        ("uplink", 14_250, 8, "123", "mobile", False),
        ("uplink", 5800, 8, "1", "fixed", True),
        ("uplink", 5800, 8, "12", "fixed", False),
        ("downlink", 4000, 20, "123", "fixed", False),
        ("downlink", 11_300, 8, "123", "fixed", False),
        ("downlink", 11_900, 8, "2", "broadcasting", True),
        ("downlink", 11_900, 8, "123", "fixed", False),
    ],
)
def test_resolution_762_keeps_to_its_bands_regions_services_and_separations(
    way, frequency_mhz, apart_deg, regions, service, is_cleared
):
    result = examined(
        one_way(way, frequency_mhz, -60),
        one_way(way, frequency_mhz, -60, service=service),
        longitudes_deg=(0, apart_deg),
        both={"regions": tuple(regions)},
    )
    assert result.figure("Failing pairs") == (0 if is_cleared else 2)


def test_a_direction_that_is_cleared_leaves_the_other_to_be_judged():
    quiet = link(up={"power_dbw": -20.0}, required_ci_db=70)
    found = row(examined(quiet, quiet, longitudes_deg=(0, 8)).table("Pairs"), "A")
    assert found["Margin up"] == np.inf and found["Margin"] == found["Margin down"] < 0
    assert "Uplink cleared by Resolution 762" in found["Remark"]
    switched_off = examined(quiet, quiet, longitudes_deg=(0, 8), resolution_762={"applies": False})
    assert row(switched_off.table("Pairs"), "A")["Margin up"] < 0
