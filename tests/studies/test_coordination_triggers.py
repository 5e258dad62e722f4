"""ΔT/T against closed forms; the arc by band, Region, service and edition; the Plans."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coordination.project import ServiceArea, StationPattern, load_example
from coordination.project.editing import edited
from coordination.project.settings.coordination_triggers import CoordinationTriggersSettings
from coordination.studies import study_stages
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
    triggers,
)

QUIET_DBW = -60.0


def neighbour(spacing_deg, up_mhz, down_mhz, power_dbw=QUIET_DBW, regions="123", **rules):
    up, down = ({"frequency_mhz": float(mhz), "power_dbw": power_dbw} for mhz in (up_mhz, down_mhz))
    parts = {"links": [link(up=up, down=down)], "regions": tuple(regions)}
    scene = project(network("A", 0, **parts), network("B", spacing_deg, **parts), triggers=rules)
    return row(triggers(scene).table("Neighbours"), "B")


def test_for_carriers_of_one_width_the_rise_is_i_over_n():
    scene = project(network("A", 0), network("B", 3, [link(up={"power_dbw": 14.0})]))
    pair, rise = (
        row(pairs(scene).table("Pairs"), "A"),
        row(triggers(scene).table("ΔT/T by link"), "A"),
    )
    assert rise["Whole link"] == pytest.approx(100 * 10 ** ((pair["C/N"] - pair["C/I"]) / 10))
    assert rise["Uplink"] == pytest.approx(100 * rise["ΔTs"] / 500)
    assert rise["Downlink"] == pytest.approx(100 * rise["ΔTe"] / 150)
    by_direction = triggers(scene, basis="directions").figure("Highest ΔT/T")
    assert by_direction >= max(rise["Uplink"], rise["Downlink"]) > rise["Whole link"]


@pytest.mark.parametrize(
    ("up_mhz", "down_mhz", "regions", "edition", "arc_deg"),
    [
        (6000, 4000, "123", "current", 7),
        (6000, 4000, "123", "wrc12", 8),
        (14_250, 11_500, "3", "current", 6),
        (14_250, 11_500, "3", "wrc12", 7),
        (29_000, 19_000, "2", "current", 8),
        (8000, 11_900, "2", "current", 6),
    ],
)
def test_the_arc_includes_its_edge(up_mhz, down_mhz, regions, edition, arc_deg):
    inside, outside = (
        neighbour(spacing, up_mhz, down_mhz, regions=regions, edition=edition)
        for spacing in (-arc_deg, arc_deg + 0.01)
    )
    assert (inside["Arc ±"], inside["Coordinate?"]) == (arc_deg, "Yes: inside the arc")
    assert outside["Coordinate?"] == "No"


def test_a_band_without_an_arc_in_that_region_goes_by_the_rise():
    assert neighbour(2, 8000, 12_600, regions="1")["Coordinate?"] == "Yes: inside the arc"
    assert neighbour(2, 8000, 13_500, regions="3")["Coordinate?"] == "No"
    assert neighbour(2, 8000, 11_900, 20.0, regions="1")["Coordinate?"] == "Yes: ΔT/T"


def test_outside_the_arc_a_rise_over_the_limit_may_be_claimed():
    found = neighbour(10, 6000, 4000, 30.0)
    assert found["ΔT/T to us"] > 6 and found["Coordinate?"].startswith("On request")


def test_the_arc_runs_across_180_and_needs_an_overlap():
    site, aim = {"longitude_deg": 180.0}, {"aim_longitude_deg": 180.0}
    parts = {"tx": site, "rx": site, "up": aim, "down": aim}
    apart = [link(up={"frequency_mhz": 6100.0}, down={"frequency_mhz": 4100.0})]
    scene = project(
        network("A", 178, **parts), network("B", -178, **parts), network("C", 179, apart, **parts)
    )
    table = triggers(scene).table("Neighbours")
    assert (row(table, "B")["Separation"], row(table, "B")["Coordinate?"]) == (
        4,
        "Yes: inside the arc",
    )
    assert row(table, "C")["Coordinate?"] == "No: no overlap"


@pytest.mark.parametrize(
    ("offsets_mhz", "group", "in_window"),
    [([0], "", 1), ([-0.6, 0, 0.6], "", 2), ([-0.5, 0, 0.45], "", 2.5), ([0, 0, 0], "either", 1)],
)
def test_narrow_carriers_count_by_the_worst_megahertz(offsets_mhz, group, in_window):
    def rise_k(*theirs):
        ours = link(path="uplink", up={"frequency_mhz": 29_000.0})
        scene = project(network("A", 0, [ours]), network("B", 3, theirs))
        return row(triggers(scene).table("ΔT/T by link"), "A")["ΔTs"]

    def carrier(number, offset_mhz, emission):
        up = {"frequency_mhz": 29_000.0 + offset_mhz}
        return link(str(number), up, path="uplink", emission=emission, alternative_group=group)

    narrow = [carrier(*each, "100KG7W") for each in enumerate(offsets_mhz)]
    one_k = rise_k(carrier(0, 0, "1M00G7W"))
    assert rise_k(*narrow) == pytest.approx(in_window * one_k, rel=1e-3)


def test_each_budget_adds_up_to_its_rise():
    table = triggers(load_example("c-band")).table("ΔT/T by link")
    for position, percent in enumerate(table.column("Whole link")):
        budget = table.explain(position)
        terms = dict(zip(budget.column("Term"), budget.column("Value"), strict=True))
        rise_k = 10 ** (terms["γ"] / 10) * terms["ΔTs"] + terms["ΔTe"]
        assert 100 * rise_k / terms["T"] == pytest.approx(percent, rel=1e-6)


FSS, BSS, MSS = "fixed", "broadcasting", "mobile"


def one_way(path, frequency_mhz, power_dbw=QUIET_DBW, name="link", **fields):
    hop = {"frequency_mhz": float(frequency_mhz), "power_dbw": float(power_dbw)}
    return link(name, hop, hop, path=path, **fields)


def judged(spacing_deg, path, mhz, services=(FSS, FSS), regions="123", dbw=QUIET_DBW, **more):
    ours, theirs = (
        network(name, east, [one_way(path, mhz, dbw, service=each)], regions=tuple(regions), **more)
        for name, east, each in zip("AB", (0, spacing_deg), services, strict=True)
    )
    return triggers(project(ours, theirs))


def of_b(result):
    return row(result.table("Neighbours"), "B")


@pytest.mark.parametrize(
    ("frequency_mhz", "services", "arcs_deg", "item"),
    [
        (3500, (FSS, FSS), (7, 7, 7), "1"),
        (3500, (FSS, MSS), (None, None, None), "9"),
        (5800, (FSS, FSS), (7, None, None), "1"),
        (7050, (FSS, FSS), (7, 7, 7), "1"),
        (11_000, (BSS, FSS), (6, 6, 6), "2"),
        (11_000, (MSS, MSS), (None, None, None), "9"),
        (12_300, (FSS, FSS), (None, None, 6), "2"),
        (12_600, (FSS, FSS), (6, None, 6), "2"),
        (12_725, (FSS, FSS), (6, 6, 6), "2"),
        (13_500, (FSS, FSS), (6, None, None), "2bis"),
        (13_500, (BSS, FSS), (None, None, None), "9"),
        (14_700, (FSS, FSS), (6, 6, 6), "2"),
        (17_500, (FSS, FSS), (8, 8, 8), "3"),
        (17_500, (BSS, FSS), (8, 8, 16), "4"),
        (17_500, (BSS, BSS), (None, None, 16), "8"),
        (17_750, (FSS, BSS), (8, 8, 8), "5"),
        (19_000, (MSS, FSS), (None, None, None), "9"),
        (19_000, (BSS, FSS), (16, 16, 16), "8"),
        (20_000, (MSS, FSS), (8, 8, 8), "3bis"),
        (29_700, (MSS, MSS), (8, 8, 8), "3bis"),
        (20_700, (MSS, MSS), (None, None, None), "9"),
        (21_700, (BSS, BSS), (12, 16, 12), "6bis"),
        (21_700, (FSS, FSS), (8, 8, 8), "7"),
        (40_000, (FSS, FSS), (8, 8, 8), "7"),
        (41_000, (BSS, BSS), (16, 16, 16), "8"),
        (7500, (FSS, FSS), (None, None, None), "9"),
    ],
)
def test_table_5_1_by_band_region_and_service(frequency_mhz, services, arcs_deg, item):
    """The arcs are those of Regions 1, 2 and 3."""
    results = [judged(3, "downlink", frequency_mhz, services, region) for region in "123"]
    assert tuple(of_b(each)["Arc ±"] for each in results) == arcs_deg
    for result, arc_deg in zip(results, arcs_deg, strict=True):
        assert (of_b(result)["Coordinate?"] == "Yes: inside the arc") == bool(arc_deg)
    named = [text for each in results for text in each.table("Shared bands").column("Provision")]
    assert f"No. 9.7, item {item}" in named


def test_wrc_12_has_no_arc_at_14_6_ghz_nor_at_17_5_in_region_2():
    assert neighbour(2, 14_600, 7500, edition="wrc12")["Arc ±"] is None
    assert neighbour(2, 8000, 17_500, regions="2", edition="wrc12")["Arc ±"] is None
    assert neighbour(2, 8000, 17_500, regions="1", edition="wrc12")["Arc ±"] == 8


def test_no_9_41_does_not_hold_for_item_6bis():
    found = of_b(judged(13, "downlink", 21_700, (BSS, BSS), dbw=45))
    assert found["ΔT/T to us"] > 6 and (found["Arc ±"], found["Coordinate?"]) == (12, "No")


@pytest.mark.parametrize(
    ("path", "frequency_mhz", "service", "appendix", "inside_deg", "outside_deg"),
    [
        ("downlink", 4600, FSS, "30B", 7, 7.01),
        ("uplink", 6800, FSS, "30B", 7, 7.01),
        ("downlink", 10_800, FSS, "30B", 6, 6.01),
        ("downlink", 11_300, FSS, "30B", 6, 6.01),
        ("uplink", 13_000, FSS, "30B", 6, 6.01),
        ("downlink", 11_900, BSS, "30", 9.19, 9.2),
        ("downlink", 12_300, BSS, "30", 9.19, 9.2),
        ("uplink", 14_600, BSS, "30A", 9.19, 9.2),
        ("uplink", 17_900, FSS, "30A", 9.19, 9.2),
    ],
)
def test_a_planned_service_gets_its_plans_arc_test_whatever_its_rise(
    path, frequency_mhz, service, appendix, inside_deg, outside_deg
):
    for spacing_deg, test in (inside_deg, "inside"), (outside_deg, "outside"):
        result = judged(
            spacing_deg, path, frequency_mhz, [service] * 2, "1", 40, station_keeping_deg=0.1
        )
        assert of_b(result)["Coordinate?"] == f"Plan: {test} the arc of Appendix {appendix}"
        cleared = "none" if test == "inside" else "1"
        assert f"Appendix {appendix}, whose arc clears {cleared}." in result.summary
        assert "its own examination is not made here" in result.warnings[0]


def test_no_band_of_a_plan_gets_a_plain_no():
    def verdict(*arguments):
        return of_b(judged(20, "downlink", *arguments))["Coordinate?"]

    assert verdict(12_400, (BSS, BSS), "2") == "Plan: Appendix 30 has no arc here"
    assert verdict(11_900, (FSS, FSS), "1") == "Plan: outside the arc of Appendix 30"
    assert verdict(11_900, (FSS, FSS), "123") == "No under No. 9.7; band of Appendix 30"
    assert verdict(11_900, (FSS, FSS), "2") == "No"


def test_a_plan_is_named_beside_a_yes_in_another_band():
    links = [one_way("downlink", 10_950)]
    result = triggers(project(network("A", 0, links), network("B", 3, links)))
    assert of_b(result)["Coordinate?"] == "Yes: inside the arc"
    assert of_b(result)["Plans' arcs"] == "30B: inside ±6°"
    assert list(result.table("Shared bands").column("Overlap")) == [18, 18]


def test_each_rise_counts_under_the_provision_of_the_band_where_it_arises():
    """Our carrier straddles 4.2 GHz: the arc holds below, and ΔT/T decides above."""

    def verdict(loud_mhz, quiet_mhz):
        theirs = [
            one_way("downlink", loud_mhz, 30, "loud", emission="10M0G7W"),
            one_way("downlink", quiet_mhz, name="quiet", emission="10M0G7W"),
        ]
        ours = network("A", 0, [one_way("downlink", 4200)])
        return of_b(triggers(project(ours, network("B", 9, theirs))))["Coordinate?"]

    assert verdict(4190, 4210) == "On request: ΔT/T outside the arc"
    assert verdict(4210, 4190) == verdict(4200, 4190) == "Yes: ΔT/T"


def test_of_two_like_carriers_the_weaker_still_counts_if_its_service_has_no_arc():
    theirs = [one_way("downlink", 4000, 31, "a"), one_way("downlink", 4000, 30, "b", service=MSS)]
    result = triggers(project(network("A", 0, theirs[:1]), network("B", 9, theirs)))
    assert of_b(result)["Coordinate?"] == "Yes: ΔT/T"


CARRIERS = st.lists(
    st.tuples(
        st.sampled_from(["uplink", "downlink"]),
        st.sampled_from([4180, 4200, 4215, 10_935, 10_960]),
        st.sampled_from([QUIET_DBW, 20, 45]),
        st.sampled_from([FSS, FSS, BSS, MSS]),
    ),
    min_size=1,
    max_size=3,
)


@settings(max_examples=30, deadline=None, derandomize=True)
@given(ours=CARRIERS, theirs=CARRIERS, spacing_deg=st.sampled_from([5, 6.5, 9]))
def test_a_neighbours_verdict_is_the_most_pressing_of_its_pairs(ours, theirs, spacing_deg):
    def pressure(*sides):
        links = (
            [one_way(*given[:3], str(n), service=given[3]) for n, given in enumerate(side)]
            for side in sides
        )
        verdict = of_b(triggers(project(*map(network, "AB", (0, spacing_deg), links))))[
            "Coordinate?"
        ]
        order = "Yes: in", "Yes: Δ", "Plan: in", "On", "Plan: out", "No under", "No: no", "No"
        place = next(n for n, start in enumerate(order) if verdict.startswith(start))
        return [0, 1, 2, 3, 4, 5, 7, 6][place]

    assert pressure(ours, theirs) == min(pressure([a], [b]) for a in ours for b in theirs)


FILED = [{"transmission_gain_db": -30.0, "temperature_k": 200.0}]


def loud_uplinks(up_mhz, down_mhz, filed_noise, **chosen):
    up, down = {"frequency_mhz": up_mhz, "power_dbw": 33.0}, {"frequency_mhz": down_mhz}
    links = [link(up=up, down=down | {"power_dbw": -10.0}, filed_noise=filed_noise)]
    result = triggers(project(network("A", 0, links), network("B", 9, links)), **chosen)
    rise = row(result.table("ΔT/T by link"), "A")
    assert rise["Uplink"] > 6 > rise["Whole link"] and rise["ΔT/T"] == of_b(result)["ΔT/T to us"]
    return of_b(result)["Coordinate?"], rise["ΔT/T"] == rise["Whole link"]


def test_the_whole_link_is_judged_only_with_filed_gamma_and_never_for_no_9_41():
    assert loud_uplinks(8100.0, 7500.0, FILED) == ("No", True)
    assert loud_uplinks(8100.0, 7500.0, []) == ("Yes: ΔT/T", False)
    assert loud_uplinks(6000.0, 4000.0, FILED) == ("On request: ΔT/T outside the arc", False)


def test_the_released_bases_keep_their_meaning():
    assert loud_uplinks(8100.0, 7500.0, [], basis="link") == ("No", True)
    assert loud_uplinks(6000.0, 4000.0, FILED, basis="link") == ("No", True)
    assert loud_uplinks(8100.0, 7500.0, FILED, basis="directions") == ("Yes: ΔT/T", False)


def test_the_example_of_annex_iv_of_appendix_8():
    """Printed: ΔTs = 145 K, ΔTe = 3.6 K and 7.8 %, with losses rounded to 200 and 196 dB."""
    site = {"pattern": "32", "latitude_deg": 45.0}
    spacings_deg = np.linspace(4, 5, 10_001)
    sights_km = satellite_km(spacings_deg) - earth_km(45, 0), satellite_km(0) - earth_km(45, 0)
    spacing_deg = float(np.interp(5, angle_deg(*sights_km), spacings_deg))
    range_km = np.linalg.norm(sights_km[1])
    hertz_db, beam = 10 * math.log10(36e6), {"peak_gain_dbi": 15.5}
    carrier = link(
        up={"frequency_mhz": 6175.0, "power_dbw": -37 + hertz_db},
        down={"frequency_mhz": 3950.0, "power_dbw": -57 + hertz_db},
        filed_noise=[{"transmission_gain_db": -15.0, "temperature_k": 105.0}],
    )
    parts = {"tx": site, "rx": site, "up": beam, "down": beam}
    pattern = StationPattern(name="32", shape="ABCD", coefficient_a_db=32.0)
    scene = project(
        network("A", 0, [carrier], **parts),
        network("B", spacing_deg, [carrier], **parts),
        patterns=[pattern],
        triggers={"arcs": []},
    )
    result = triggers(scene)
    rise = row(result.table("ΔT/T by link"), "A")
    up_k = rise["ΔTs"] * 10 ** ((loss_db(range_km, 6175) - 200) / 10)
    down_k = rise["ΔTe"] * 10 ** ((loss_db(range_km, 3950) - 196) / 10)
    assert 10 * np.log10([up_k, down_k]) == pytest.approx([21.6, 5.6], abs=0.05)
    assert 100 * (10**-1.5 * up_k + down_k) / 105 == pytest.approx(7.8, abs=0.1)
    assert rise["ΔT/T"] == pytest.approx(100 * (10**-1.5 * rise["ΔTs"] + rise["ΔTe"]) / 105)
    assert of_b(result)["Coordinate?"] == "Yes: ΔT/T"


def terms_of(budget):
    return list(zip(*map(budget.column, ("Part", "Term", "Value")), strict=True))


@pytest.mark.parametrize("convention", ["as_planned", "itu_examination"])
def test_a_budget_gives_each_direction_at_its_own_worst_site(convention):
    area = ServiceArea(name="area", south_deg=-15, north_deg=15, west_deg=-15, east_deg=15)
    spot = {"pattern": "spot", "beamwidth_deg": 5.0}
    offset = link(up={"frequency_mhz": 6030.0}, down={"frequency_mhz": 4030.0})
    ours = network("A", 0, rx={"area": "area"}, down=spot, areas=[area])
    theirs = network("B", 3, [offset], down=spot | {"aim_longitude_deg": 6.0})
    table = triggers(project(ours, theirs, convention=convention)).table("ΔT/T by link")
    for position in range(2):
        terms = {(part, term): value for part, term, value in terms_of(table.explain(position))}
        assert terms["Uplink", "ΔTs/Ts"] == pytest.approx(table.column("Uplink")[position])
        assert terms["Downlink", "ΔTe/Te"] == pytest.approx(table.column("Downlink")[position])


def test_the_examination_takes_the_loss_at_the_middle_of_the_shared_band():
    wide = link(down={"frequency_mhz": 3800.0, "assigned_band_mhz": 800.0}, path="downlink")
    networks = network("A", 0, [one_way("downlink", 3450)]), network("B", 3, [wide])
    planned, examined = (
        of_b(triggers(project(*networks, convention=each)))["ΔT/T to us"]
        for each in ("as_planned", "itu_examination")
    )
    assert examined / planned == pytest.approx((3800 / 3450) ** 2)


def opposed(spacing_deg, ours=None, theirs=None, links=None, **fields):
    """B's downlink lies in A's uplink band. Each looks at the ground beneath it."""
    east = {"longitude_deg": float(spacing_deg)}
    return project(
        network("A", 0, links or [one_way("uplink", 18_300)], up=ours, **fields),
        network(
            "B",
            spacing_deg,
            [one_way("downlink", 18_310, 20)],
            rx=east,
            down={"aim_longitude_deg": float(spacing_deg)} | (theirs or {}),
            **fields,
        ),
    )


def case_ii_k(separation_deg, gains_dbi):
    """Appendix 8's own formulas, with its rounded constants."""
    distance_km = 84_332 * math.sin(math.radians(separation_deg) / 2)
    path_db = 32.45 + 20 * math.log10(18_305 * distance_km)
    return 10 ** ((20 - 10 * math.log10(36e6) + gains_dbi - path_db + 228.6) / 10)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    spacing_deg=st.floats(0.25, 162),
    side=st.sampled_from([-1, 1]),
    gains_dbi=st.tuples(st.floats(-10, 30), st.floats(-10, 30)),
)
def test_case_ii_from_adjacent_to_antipodal_satellites(spacing_deg, side, gains_dbi):
    beams = ({"gain_toward_orbit_dbi": each} for each in gains_dbi)
    result = triggers(opposed(side * spacing_deg, *beams, station_keeping_deg=0.1))
    percent = 100 * case_ii_k(spacing_deg - 0.2, sum(gains_dbi)) / 500
    found = of_b(result)
    assert (found["ΔT/T to us"], found["ΔT/T to them"]) == (pytest.approx(percent, rel=2e-3), None)
    assert found["Coordinate?"] == ("Yes: ΔT/T" if found["ΔT/T to us"] > 6 else "No")
    assert not result.warnings
    _, density, out, loss, into, isolation, boltzmann, rise_k, _ = (
        value for _, _, value in terms_of(result.table("Neighbours").explain(0))
    )
    assert 10 ** ((density + out - loss + into - isolation - boltzmann) / 10) == pytest.approx(
        rise_k
    )


def test_the_earth_hides_antipodal_satellites_unless_their_orbits_are_inclined():
    assert of_b(triggers(opposed(170)))["ΔT/T to us"] == 0
    assert of_b(triggers(opposed(170, inclination_deg=5.0)))["ΔT/T to us"] == 0
    assert of_b(triggers(opposed(170, inclination_deg=8.0)))["ΔT/T to us"] > 0


def test_case_ii_also_runs_from_us_and_between_satellites_at_one_longitude():
    found = row(triggers(opposed(0), network="B").table("Neighbours"), "A")
    assert found["Coordinate?"] == "Yes: ΔT/T" and 6 < found["ΔT/T to them"] < math.inf


def test_the_default_gain_toward_the_orbit_follows_the_pattern_and_is_warned_of():
    wide = {"pattern": "spot", "beamwidth_deg": 17.0, "peak_gain_dbi": 20.0}
    beside, across = (triggers(opposed(each, wide, wide)) for each in (1, 160))
    assert of_b(beside)["ΔT/T to us"] == pytest.approx(case_ii_k(1, 0) / 5, rel=2e-3)
    # From 160° away, each lies 10° off the other's axis.
    gain_dbi = 20 - 12 * (10 / 17) ** 2
    assert of_b(across)["ΔT/T to us"] == pytest.approx(case_ii_k(160, 2 * gain_dbi) / 5, rel=2e-3)
    assert "A ▸ up, B ▸ down" in beside.warnings[0] and "cautious default" in beside.warnings[0]


def test_case_ii_takes_the_worse_filed_gamma_over_t_and_agreed_isolation():
    filed = [*FILED, {"transmission_gain_db": -10.0, "temperature_k": 400.0}]
    up = {"frequency_mhz": 18_300.0, "polarisation": "RHCP"}
    scene = opposed(2, links=[link(up=up, filed_noise=filed)])
    assert of_b(triggers(scene))["ΔT/T to us"] == pytest.approx(case_ii_k(2, 60) / 40, rel=2e-3)
    scene = edited(scene, ("networks", 1, "links", 0, "downlink"), polarisation="LHCP")
    scene = edited(scene, ("rules", "polarisation"), agreed=True)
    found = row(triggers(scene, basis="directions").table("Opposite directions"), "A")
    assert found["ΔT/T"] == pytest.approx(case_ii_k(2, 60) / 5 / 4, rel=2e-3)


def test_a_network_with_no_links_is_not_known():
    empty = network("B", 2).changed(links=[])
    result = triggers(project(network("A", 0), empty, network("C", 3)))
    assert (of_b(result)["Coordinate?"], of_b(result)["Overlap up"]) == (
        "Not known: no links",
        None,
    )
    assert "for 1 with no links it is not known" in result.summary
    assert "must coordinate is not known" in triggers(project(empty, network("A", 0))).summary
    silent = project(network("A", 0), network("B", 2, on_air=False))
    assert of_b(triggers(silent))["Coordinate?"] == "Not judged: switched off"


def test_the_bureaus_list_stands_beside_our_verdict():
    listed = [{"name": name, "provision": "9.7"} for name in ("sat-b", "C", "ELSEWHERE")]
    quiet = [one_way("downlink", 4000)]
    scene = project(
        network("A", 0, quiet, affected_networks=listed),
        network("B", 2, quiet, filed_name="SAT-B"),
        network("C", 20, quiet),
        network("D", 3, quiet),
    )
    result = triggers(scene)
    listing = [row(result.table("Neighbours"), name)["The Bureau's list"] for name in "BCD"]
    assert listing == ["Listed under 9.7", "Listed under 9.7", "Not listed"]
    verdicts = result.table("The Bureau's list").column("Our verdict")
    assert verdicts == ["Yes: inside the arc", "No", "Not in this project"]
    assert "lists C for coordination" in result.warnings[0] and "ELSEWHERE" in result.warnings[1]
    assert row(triggers(scene, network="C").table("Neighbours"), "A")["The Bureau's list"] == (
        "Lists us under 9.7"
    )


def test_the_arcs_verdict_comes_before_any_rise():
    scene = project(network("A", 0), network("B", 2), network("C", 20))
    early, whole = study_stages(scene, CoordinationTriggersSettings())
    assert early.pending and early.figure("Highest ΔT/T") is None
    verdicts = ["Yes: inside the arc", "Waiting for ΔT/T"]
    assert early.table("Neighbours").column("Coordinate?") == verdicts
    assert whole.table("Neighbours").column("Coordinate?") == [verdicts[0], "No"]


def test_the_result_names_its_rules_and_says_when_they_were_edited():
    networks = network("A", 0), network("B", 2)
    said = " ".join(triggers(project(*networks)).assumptions)
    assert "Table 5-1, edition of 2024" in said and "Appendix 8" in said and "edited" not in said
    assert "as edited" in triggers(project(*networks, triggers={"arcs": []})).assumptions[0]
