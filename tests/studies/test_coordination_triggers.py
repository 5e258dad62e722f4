"""ΔT/T against C/I and C/N, and the arc by band, Region and edition."""

import pytest

from coordination.project import load_example
from tests.interference.scenes import link, network, pairs, project, row, triggers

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
    assert neighbour(2, 8000, 11_900, regions="1")["Coordinate?"] == "No"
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
