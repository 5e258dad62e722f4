"""Carrier pairs against sums done by hand, and against searches over sites."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from coordination.errors import InputError
from coordination.interference.emission import bandwidth_code, parse_emission
from coordination.project import ServiceArea, load_example
from coordination.project.editing import edited
from tests.interference.scenes import (
    angle_deg,
    earth_km,
    link,
    loss_db,
    network,
    pairs,
    project,
    row,
    satellite_km,
)

SIGHTS_KM = satellite_km([-1, 1]) - earth_km(0, 0)
# Like networks at 1° W and 1° E: each way, C/I is the peak gain less the side lobe.
LIKE_DB = 50 - (29 - 25 * np.log10(angle_deg(*SIGHTS_KM)))
BOTH_DB = LIKE_DB - 10 * np.log10(2)


def total_db(*ratios_db):
    return -10 * np.log10(sum(10 ** (-ratio_db / 10) for ratio_db in ratios_db))


def thermal_db(frequency_mhz, noise_k):
    path_db = loss_db(np.linalg.norm(SIGHTS_KM[0]), frequency_mhz)
    return 10 + 50 + 30 - path_db - 10 * np.log10(1.380649e-23 * noise_k * 36e6)


CN_DB = total_db(thermal_db(6000, 500), thermal_db(4000, 150))


def ours_from(theirs, ours=None, table="Pairs", **rules):
    scene = project(network("A", -1, [ours or link()]), network("B", 1, theirs), **rules)
    return row(pairs(scene).table(table), "A")


def test_every_column_of_a_pair():
    found = ours_from([link()], link(down={"own_ci_db": 20}))
    expected = {
        "C/I up": LIKE_DB,
        "C/I down": LIKE_DB,
        "C/I": BOTH_DB,
        "C/N": CN_DB,
        "C/(N+I)": total_db(CN_DB, BOTH_DB, 20),
        "Required": CN_DB + 12.2,
        "Margin": BOTH_DB - CN_DB - 12.2,
    }
    assert {label: found[label] for label in expected} == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("emission", "offset_mhz", "peak_db", "planned_db", "examined_db"),
    [
        ("36M0G7W", 27, 0, 6.0206, 6.0206),
        ("72M0G7W", 0, 0, 3.0103, 3.0103),
        ("3M60G7W", 0, 0, 0, -10),
        ("72M0G7W", 0, 10, 0, 3.0103),  # B3 spreads a digital carrier evenly.
        ("72M0F8W", 0, 10, 0, 0),
    ],
)
def test_bandwidth_adjustment_under_both_conventions(
    emission, offset_mhz, peak_db, planned_db, examined_db
):
    up = {"frequency_mhz": 6000.0 + offset_mhz, "peak_density_excess_db": peak_db}
    further_db = 20 * np.log10(up["frequency_mhz"] / 6000)
    for convention, gain_db in ("as_planned", planned_db), ("itu_examination", examined_db):
        found = ours_from([link(emission=emission, up=up)], convention=convention)
        assert found["C/I up"] == pytest.approx(LIKE_DB + further_db + gain_db, abs=1e-4)


def test_bands_that_only_touch_make_no_pair():
    beside = link(up={"frequency_mhz": 6036.0}, down={"frequency_mhz": 3964.0})
    result = pairs(project(network("A", -1), network("B", 1, [beside])))
    assert result.figure("Pairs") == 0 and "No two carriers overlap" in result.summary


@pytest.mark.parametrize(
    ("ours", "theirs", "required_db", "x_db"),
    [
        ({"cn_objective_db": 8}, "36M0G7W", 20.2, 1.87),
        ({"cn_objective_db": 8, "objective_allows_for_interference": True}, "36M0G7W", 20.2, 0),
        ({"cn_objective_db": 8, "emission": "36M0F8W"}, "36M0G7W", 22, 0.46),
        ({"cn_objective_db": 8, "emission": "1M00G7W"}, "36M0F8W", 13.5, 1.87),
        ({"emission": "100KF3E"}, "36M0F8W", 9.4, 0),  # X comes in through C/N alone.
        ({"cn_objective_db": 60}, "36M0G7W", 72.2, 1.87),  # With no dates it is under examination.
        ({"required_ci_db": 25}, "36M0F8W", 25, 0),
    ],
)
def test_the_required_ci_and_the_term_x(ours, theirs, required_db, x_db):
    found = ours_from([link(emission=theirs)], link(**ours), convention="itu_examination")
    assert found["Required"] == pytest.approx(required_db)
    assert found["Margin"] == pytest.approx(found["C/I"] - required_db + x_db)


@pytest.mark.parametrize(
    ("ours", "theirs", "isolation_db"),
    [
        ("RHCP", "LHCP", 6.02),
        ("H", "LHCP", 1.46),
        ("H", "V", 0),
        ("LHCP", "LHCP", 0),
        ("any", "RHCP", 0),
    ],
)
def test_polarisation_isolates_only_where_agreed(ours, theirs, isolation_db):
    links = [link(down={"polarisation": theirs})], link(down={"polarisation": ours})
    assert ours_from(*links)["C/I down"] == pytest.approx(LIKE_DB)
    assert ours_from(*links, polarisation={"agreed": True})["C/I down"] == pytest.approx(
        LIKE_DB + isolation_db
    )


def test_one_way_links_meet_only_their_own_direction():
    found = ours_from([link()], link(path="downlink"))
    assert np.isnan(found["C/I up"]) and found["C/I"] == pytest.approx(LIKE_DB)
    assert found["C/N"] == pytest.approx(thermal_db(4000, 150))
    found = ours_from([link(path="uplink")])
    assert found["C/I down"] == np.inf and found["C/I"] == pytest.approx(LIKE_DB)


def test_simultaneous_carriers_add_and_alternatives_do_not():
    weaker = {"up": {"power_dbw": 7.0}, "down": {"power_dbw": 7.0}}
    for group, expected_db in ("", total_db(BOTH_DB, BOTH_DB + 3)), ("either", BOTH_DB):
        theirs = [
            link("one", alternative_group=group),
            link("two", **weaker, alternative_group=group),
        ]
        assert ours_from(theirs, table="Single entry")["C/I"] == pytest.approx(expected_db)


def test_the_aggregate_adds_networks_and_the_study_runs_both_ways():
    result = pairs(project(network("A", 0), network("B", 2), network("C", -2)))
    single = row(result.table("Single entry"), "A", "B")
    aggregate = row(result.table("Aggregate"), "A")
    assert aggregate["C/I"] == pytest.approx(single["C/I"] - 10 * np.log10(2))
    assert aggregate["Required"] == pytest.approx(single["Required"] - 5.2)
    assert sorted(name[0] for name in result.table("Pairs").column("Victim")) == [
        "A",
        "A",
        "B",
        "C",
    ]
    assert (
        pairs(project(network("A", 0), network("B", 2), network("C", -2)), scope="all").figure(
            "Pairs"
        )
        == 6
    )


def test_satellites_in_one_slot_give_finite_results():
    assert row(pairs(project(network("A", 0), network("B", 0))).table("Pairs"), "A")[
        "C/I up"
    ] == pytest.approx(0, abs=1e-6)


def test_a_satellite_below_the_horizon_does_not_interfere():
    far = {"longitude_deg": 100.0}
    aims = {"aim_longitude_deg": 100.0}
    scene = project(network("A", 0), network("B", 100, tx=far, rx=far, up=aims, down=aims))
    assert row(pairs(scene).table("Pairs"), "A")["C/I"] == np.inf
    with pytest.raises(
        InputError, match=r"A ▸ rx: the satellite is .* below this station's horizon"
    ):
        pairs(project(network("A", 0, rx=far), network("B", 2)))


def test_tolerances_close_the_angle():
    scene = project(
        network("A", -1, station_keeping_deg=0.1, rx={"pointing_error_deg": 0.3}),
        network("B", 1, station_keeping_deg=0.1),
    )
    least_deg = angle_deg(*satellite_km([-0.9, 0.9]) - earth_km(0, 0))
    found = row(pairs(scene).table("Pairs"), "A")
    assert found["C/I up"] == pytest.approx(21 + 25 * np.log10(least_deg), abs=1e-4)
    assert found["C/I down"] == pytest.approx(21 + 25 * np.log10(least_deg - 0.3), abs=1e-4)


@given(st.floats(10, 45), st.floats(-20, 20), st.floats(1, 4), st.floats(1.5, 6))
def test_the_worst_site_is_that_of_a_fine_search(north, east, width_deg, spacing_deg):
    area = ServiceArea(name="area", south_deg=20, north_deg=40, west_deg=-10, east_deg=10)
    wanted = {"pattern": "spot", "aim_latitude_deg": 30.0, "beamwidth_deg": 5.0}
    stray = {
        "pattern": "spot",
        "aim_latitude_deg": north,
        "aim_longitude_deg": east,
        "beamwidth_deg": width_deg,
    }
    ours = network(
        "A",
        0,
        [link(path="downlink", required_ci_db=20)],
        rx={"area": "area", "latitude_deg": 30.0},
        down=wanted,
        areas=[area],
    )
    found = row(pairs(project(ours, network("B", spacing_deg, down=stray))).table("Pairs"), "A")
    sites_km = earth_km(*np.mgrid[20:40:301j, -10:10:301j])

    def level_db(slot, aim, width):
        sights = sites_km - satellite_km(slot)
        u = 2 * angle_deg(sights, earth_km(*aim) - satellite_km(slot)) / width
        drop_db = np.where(u <= 2.58, 3 * u**2, np.maximum(20, 25 * np.log10(u + 1e-9)))
        return np.maximum(30 - drop_db, 0) - 20 * np.log10(np.linalg.norm(sights, axis=-1))

    apart_deg = angle_deg(satellite_km(0) - sites_km, satellite_km(spacing_deg) - sites_km)
    ci_db = (
        level_db(0, (30, 0), 5)
        - level_db(spacing_deg, (north, east), width_deg)
        + 21
        + 25 * np.log10(apart_deg)
    )
    assert found["C/I"] == pytest.approx(ci_db.min(), abs=0.02)


def test_the_worst_site_may_lie_at_the_foot_of_the_wanted_main_lobe():
    area = ServiceArea(name="area", south_deg=-15, north_deg=15, west_deg=-15, east_deg=15)
    spot = {"pattern": "spot", "beamwidth_deg": 0.4}
    ours = network(
        "A",
        0,
        [link(path="downlink", required_ci_db=20)],
        rx={"area": "area"},
        down=spot,
        areas=[area],
    )
    theirs = network("B", 3, down=spot | {"aim_longitude_deg": 1.0})
    found = row(pairs(project(ours, theirs)).table("Pairs"), "A")
    # Both beams are on the equator, so the worst site is too.
    sites_km = earth_km(0, np.linspace(0, 6, 6001))

    def level_db(slot, aim_deg):
        sights = sites_km - satellite_km(slot)
        u = angle_deg(sights, earth_km(0, aim_deg) - satellite_km(slot)) / 0.2
        return -np.where(u <= 2.58, 3 * u**2, 20) - 20 * np.log10(np.linalg.norm(sights, axis=-1))

    apart_deg = angle_deg(satellite_km(0) - sites_km, satellite_km(3) - sites_km)
    ci_db = level_db(0, 0) - level_db(3, 1) + 21 + 25 * np.log10(apart_deg)
    assert found["C/I"] == pytest.approx(ci_db.min(), abs=0.03)


@pytest.mark.parametrize("convention", ["as_planned", "itu_examination"])
@pytest.mark.parametrize("example", ["c-band", "ku-spot-beams"])
def test_every_budget_adds_up_to_its_row(example, convention):
    result = pairs(edited(load_example(example), ("rules",), convention=convention))
    margins_db = np.asarray(result.table("Pairs").column("Margin"))
    assert (margins_db < 0).any() and (margins_db > 0).any()
    for table in result.tables:
        for position, margin_db in enumerate(table.column("Margin")):
            budget = table.explain(position)
            assert row(budget, "Link", "Margin")["Value"] == pytest.approx(margin_db, abs=1e-6)
    columns = map(result.table("Pairs").column, ("C/I up", "C/I down"))
    for position, ci_db in enumerate(map(total_db, *columns)):
        budget = result.table("Pairs").explain(position)
        levels_dbw = dict.fromkeys(budget.column("Part"), 0.0)
        for part, term, value in zip(*map(budget.column, ("Part", "Term", "Value")), strict=True):
            if term == "Power" or term[0] in "+−":
                levels_dbw[part] += -value if term[0] == "−" else value
        ratios_db = [
            levels_dbw[f"{way}, wanted"] - levels_dbw[f"{way}, interfering"]
            for way in ("Uplink", "Downlink")
            if levels_dbw[f"{way}, interfering"]
        ]
        assert total_db(*ratios_db) == pytest.approx(ci_db, abs=1e-6)


@pytest.mark.parametrize(
    ("code", "bandwidth_mhz"),
    [("36M0", 36), ("8M25", 8.25), ("346K", 0.346), ("H100", 1e-7), ("1G20", 1200)],
)
def test_emission_designators(code, bandwidth_mhz):
    assert parse_emission(f"{code.lower()}g7w--").bandwidth_mhz == bandwidth_mhz
    assert bandwidth_code(bandwidth_mhz) == code
    assert bandwidth_code(0.1805) == "181K"


@pytest.mark.parametrize("designator", ["036MG7W", "M360G7W", "36MG7W", "36M0", "36M0Z7W", ""])
def test_a_bad_designator_is_refused(designator):
    with pytest.raises(InputError):
        parse_emission(designator)
