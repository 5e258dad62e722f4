"""The statistics against Carrier pairs, closed forms and a plain simulation."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from coordination import InputError
from coordination.formats import import_file
from coordination.project import ServiceArea, StationPattern, load_example
from coordination.project.editing import edited
from coordination.project.settings.aggregate_statistics import AggregateStatisticsSettings
from coordination.studies import run_study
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


def statistics(scene, **settings):
    return run_study(scene, AggregateStatisticsSettings(**settings))


def both_ways_db(entry):
    return -10 * np.log10(sum(10 ** (-entry[f"C/I {way}"] / 10) for way in ("up", "down")))


def quantiles(result):
    table = result.table("Aggregate")
    return np.asarray(table.column("Deployments worse")) / 100, np.asarray(table.column("C/I"))


@pytest.mark.parametrize("powers", ["fixed", "adjusted"])
@pytest.mark.parametrize("convention", ["as_planned", "itu_examination"])
@pytest.mark.parametrize("example", ["c-band", "ku-spot-beams"])
def test_with_everything_fixed_they_agree_with_carrier_pairs(example, convention, powers):
    scene = edited(load_example(example), ("rules",), convention=convention)
    scene = edited(scene, ("networks", 1), inclination_deg=2.0)
    fixed = pairs(scene, sites="stated")
    for victim in scene.networks[0].links:
        result = statistics(
            scene, link=victim.name, positions="stated", side_lobes="envelope", powers=powers
        )
        expected = row(fixed.table("Aggregate"), f"Ours ▸ {victim.name}")
        assert quantiles(result)[1] == pytest.approx(both_ways_db(expected), abs=1e-4)
        assert set(result.table("Aggregate").column("Over the worst case")) == {0.0}
        # The examination judges each direction apart, and the statistics add them.
        margin_db = expected["Margin"]
        if convention == "itu_examination":
            margin_db = both_ways_db(expected) - (victim.cn_objective_db + 12.2 - 5.2) + 1.87
        assert result.figure("Margin at the risk") == pytest.approx(margin_db, abs=1e-4)
        entries = result.table("Single entry")
        for name, ci_db in zip(
            entries.column("Network"), entries.column("Median C/I"), strict=True
        ):
            single = row(fixed.table("Single entry"), f"Ours ▸ {victim.name}", name)
            assert ci_db == pytest.approx(both_ways_db(single), abs=1e-4)


@pytest.mark.parametrize("example", ["c-band", "ku-spot-beams"])
def test_the_envelope_worst_case_is_the_lowest_ci_of_carrier_pairs(example):
    scene = load_example(example)
    result = statistics(scene, side_lobes="envelope")
    lowest_db = row(pairs(scene).table("Aggregate"), f"Ours ▸ {scene.networks[0].links[0].name}")[
        "Lowest C/I"
    ]
    assert result.figure("Envelope worst case") == pytest.approx(lowest_db, abs=0.01)
    assert quantiles(result)[1].min() >= lowest_db - 0.01


@pytest.mark.parametrize(
    ("settings", "law"),
    [
        ({"side_lobes": "gamma"}, stats.expon()),
        ({"side_lobes": "gamma", "gamma_shape": 4, "exceeds_envelope_percent": 2}, stats.gamma(4)),
        ({"side_lobes": "lognormal", "sigma_db": 3}, stats.lognorm(0.3 * np.log(10))),
    ],
)
def test_one_side_lobe_follows_its_law(settings, law):
    result = statistics(
        project(network("A", 0, [link(path="downlink")]), network("B", 6)), **settings
    )
    shares, ci_db = quantiles(result)
    scale = law.isf(settings.get("exceeds_envelope_percent", 10) / 100)
    expected_db = result.figure("Envelope worst case") - 10 * np.log10(law.isf(shares) / scale)
    assert shares[0] == 1e-5 and ci_db == pytest.approx(expected_db, abs=0.03)


def test_two_equal_neighbours_add_as_a_gamma_law_and_share_the_tail():
    scene = project(network("A", 0, [link(path="downlink")]), network("B", 6), network("C", -6))
    result = statistics(scene, risk_percent=0.1)
    shares, ci_db = quantiles(result)
    worst_db = result.figure("Envelope worst case")
    assert ci_db == pytest.approx(
        worst_db - 10 * np.log10(stats.gamma(2).isf(shares) / 2 / np.log(10)), abs=0.05
    )
    assert result.table("Single entry").column("Part in the tail") == pytest.approx([50, 50], abs=2)
    assert result.figure("Gain over the worst case") == pytest.approx(ci_db[2] - worst_db)
    density = result.view("Density").curves[0]
    power = 2 * np.log(10) * 10 ** ((worst_db - density.x) / 10)
    assert density.y == pytest.approx(
        stats.gamma(2).pdf(power) * power * np.log(10) / 10, abs=0.004
    )


@pytest.mark.parametrize("is_one_dish", [False, True])
def test_fixed_powers_and_random_sites_against_a_plain_simulation(is_one_dish):
    """With one dish, the victim transmits from where it receives."""
    area = ServiceArea(name="area", south_deg=-10, north_deg=10, west_deg=-10, east_deg=10)
    roams, spot = {"area": "area"}, {"pattern": "spot", "beamwidth_deg": 4.0}
    parts = {"tx": roams | {"deployment": "one_dish"}, "rx": roams, "up": spot, "areas": [area]}
    scene = project(
        network(
            "A", 0, [link(down={"station": "tx" if is_one_dish else "rx"})], down=spot, **parts
        ),
        network("B", 4, down=spot | {"aim_longitude_deg": 5.0}, **parts),
    )
    generator, count = np.random.default_rng(0), 400_000

    def sites_km():
        sines = generator.uniform(-1, 1, count) * np.sin(np.radians(10))
        return earth_km(np.degrees(np.arcsin(sines)), generator.uniform(-10, 10, count))

    def path(sites, slot, aim_east):
        sights = sites - satellite_km(slot)
        off_deg = angle_deg(sights, earth_km(0, aim_east) - satellite_km(slot))
        return 10 ** (-1.2 * (off_deg / 4) ** 2) / (sights**2).sum(axis=1)

    def lobe(sites):
        apart_deg = angle_deg(satellite_km(0) - sites, satellite_km(4) - sites)
        return 10**-2.1 * apart_deg**-2.5 * generator.exponential(1 / np.log(10), count)

    ours, theirs = sites_km(), sites_km()
    receiver = ours if is_one_dish else sites_km()
    harm = lobe(theirs) * path(theirs, 0, 0) / path(ours, 0, 0)
    harm += lobe(receiver) * path(receiver, 4, 5) / path(receiver, 0, 0)
    shares, ci_db = quantiles(statistics(scene))
    assert ci_db[2:] == pytest.approx(np.quantile(-10 * np.log10(harm), shares[2:]), abs=0.08)


def test_a_run_repeats_and_its_error_band_covers_other_seeds():
    scene = load_example("c-band")
    assert statistics(scene).figures == statistics(scene).figures
    tables = [statistics(scene, seed=seed).table("Aggregate") for seed in range(12)]
    ci_db, error_db = (
        np.array([t.column(label) for t in tables]) for label in ("C/I", "Error, 95 %")
    )
    assert (np.abs(ci_db - ci_db.mean(axis=0)) <= error_db).mean() > 0.85
    assert (error_db.mean(axis=0) < 5 * ci_db.std(axis=0)).all()


def test_a_victim_without_interferers_gets_a_sentence():
    assert statistics(project(network("A", 0))).summary.startswith("Nothing interferes")


@pytest.mark.parametrize(("beam", "warned"), [("down", False), ("up", True)])
def test_alternatives_in_several_beams_are_warned_of(beam, warned):
    either = [
        link("one", alternative_group="either"),
        link("other", down={"beam": beam, "power_dbw": 5.0}, alternative_group="either"),
    ]
    ours = network("A", 0, rx={"area": "area"}, areas=[ServiceArea(name="area")])
    warnings = statistics(project(ours, network("B", 3, either))).warnings
    assert any("“either” use several beams" in warning for warning in warnings) == warned


SPOT = {"pattern": "spot", "beamwidth_deg": 3.0}
AREA = ServiceArea(name="area", south_deg=-10, north_deg=10, west_deg=-10, east_deg=10)


def split(widths_mhz, station, receiver="rx", path="bent_pipe"):
    """B fills our 36 MHz at one density, in carriers of these widths."""
    edges_mhz = np.cumsum([-18, *widths_mhz])
    links = [
        link(
            f"part {n}",
            {"frequency_mhz": 6000 + centre, "power_dbw": power_dbw + 8},
            {"frequency_mhz": 4000 + centre, "power_dbw": power_dbw, "station": receiver},
            bandwidth_mhz=float(width),
            path=path,
        )
        for n, width in enumerate(widths_mhz)
        for centre, power_dbw in [(float(edges_mhz[n] + width / 2), float(10 * np.log10(width)))]
    ]
    parts = {"tx": station, "rx": station, "up": SPOT, "down": SPOT, "areas": [AREA]}
    return project(network("A", 0, **parts), network("B", 4, links, **parts))


@settings(max_examples=20, deadline=None, derandomize=True)
@given(
    cuts_mhz=st.sets(st.integers(1, 35), min_size=1, max_size=11),
    station=st.sampled_from([{}, {"area": "area", "deployment": "one_dish"}]),
    receiver=st.sampled_from(["rx", "tx"]),
    powers=st.sampled_from(["fixed", "adjusted"]),
    positions=st.sampled_from(["random", "random", "worst", "stated"]),
    side_lobes=st.sampled_from(["gamma", "lognormal", "envelope"]),
)
def test_splitting_or_merging_one_dishs_carriers_leaves_the_statistics_within_their_error(
    cuts_mhz, station, receiver, **chosen
):
    whole, parts = (
        statistics(split(widths_mhz, station, receiver), **chosen).table("Aggregate")
        for widths_mhz in ([36], np.diff([0, *sorted(cuts_mhz), 36]))
    )
    # The parts lie at other frequencies than the whole, which moves the path loss by a little.
    allowed_db = np.hypot(whole.column("Error, 95 %"), parts.column("Error, 95 %")) + 1e-3
    assert (np.abs(whole.column("C/I") - parts.column("C/I")) <= allowed_db).all()


@pytest.mark.parametrize(("deployment", "dishes"), [("one_dish", 1), ("fleet", 12)])
def test_a_fleet_has_a_side_lobe_for_each_carrier_and_the_result_says_so(deployment, dishes):
    scene = split([3] * 12, {"area": "area", "deployment": deployment}, path="uplink")
    result = statistics(scene, positions="stated")
    shares, ci_db = quantiles(result)
    factor = stats.gamma(dishes).isf(shares) / dishes / np.log(10)
    expected_db = result.figure("Envelope worst case") - 10 * np.log10(factor)
    assert ci_db == pytest.approx(expected_db, abs=0.05)
    (said,) = [each for each in result.assumptions if "B ▸ tx" in each]
    assert said.startswith("One dish" if dishes == 1 else "A fleet")


def test_each_link_alone_has_its_own_distribution():
    result = statistics(split([6, 30], {}, path="uplink"), by_link=True)
    table, total_db = result.table("Each link alone"), result.figure("C/I at the risk")
    assert table.column("Interfering link") == ["B ▸ part 1", "B ▸ part 0"]
    assert table.column("C/I at the risk") == pytest.approx(
        total_db + 10 * np.log10([36 / 30, 36 / 6]), abs=0.04
    )
    assert table.items(0).interferer == ("B", "part 1")
    labels = [curve.label for curve in result.view("By link").curves]
    assert labels == ["Aggregate", "B ▸ part 1", "B ▸ part 0"]


def over_envelope_db(path, patterns=(), **chosen):
    """Of the one side lobe, at shares of 1e-5, 1e-4, 1e-3, 1e-2, 0.1 and 0.5."""
    scene = project(network("A", 0, [link(path=path)]), network("B", 6), patterns=patterns)
    result = statistics(scene, **chosen)
    return result.figure("Envelope worst case") - quantiles(result)[1]


SHARES = np.array([1e-5, 1e-4, 1e-3, 1e-2, 0.1, 0.5])


def test_each_of_the_two_antennas_may_have_its_own_law():
    laws = {"receiver_has_own_law": True, "receiver_law": {"side_lobes": "lognormal"}}
    assert over_envelope_db("uplink", **laws) == pytest.approx(
        10 * np.log10(-np.log10(SHARES)), abs=0.03
    )
    assert over_envelope_db("downlink", **laws, side_lobes="envelope") == pytest.approx(
        3 * (stats.norm.isf(SHARES) - stats.norm.isf(0.1)), abs=0.03
    )


def table_law(*rows):
    levels = [{"level_db": db, "exceeded_percent": percent} for db, percent in rows]
    return {"side_lobes": "table", "side_lobe_levels": levels}


def test_a_law_as_a_table_goes_on_beyond_its_last_row_unless_that_is_never_exceeded():
    rows = (-20, 100), (-5, 50), (0, 10), (2, 1)
    found_db = over_envelope_db("downlink", **table_law(*rows))
    assert found_db == pytest.approx([8, 6, 4, 2, 0, -5], abs=0.04)
    found_db = over_envelope_db("downlink", **table_law(*rows, (3, 0)))
    assert found_db == pytest.approx([2.999, 2.99, 2.9, 2, 0, -5], abs=0.04)
    with pytest.raises(InputError, match="Row 3"):
        over_envelope_db("downlink", **table_law((-5, 50), (0, 10), (2, 20)))


def test_a_law_is_fitted_to_what_was_measured_and_not_to_what_the_import_added(tmp_path):
    angles_deg = np.linspace(2, 10, 4096)
    truth = stats.gamma(3, scale=0.1)
    powers = np.random.default_rng(0).permutation(truth.isf((np.arange(4096) + 0.5) / 4096))
    gains_dbi = 29 - 25 * np.log10(angles_deg) + 10 * np.log10(powers)
    lines = [f"{angle:.6f},{gain:.3f}" for angle, gain in zip(angles_deg, gains_dbi, strict=True)]
    file = tmp_path / "dish.csv"
    file.write_text("\n".join(["Angle (deg),Gain (dBi)", "0,50", "1,30", *lines]))
    (pattern,) = import_file(file).project.station_patterns
    found_db = over_envelope_db(
        "downlink", [pattern], side_lobes="measured", measured_pattern=pattern.name
    )
    assert found_db == pytest.approx(10 * np.log10(truth.isf(SHARES)), abs=0.1)


@pytest.mark.parametrize(
    ("chosen", "message"),
    [
        ({}, "choose a station pattern"),
        ({"measured_pattern": "envelope"}, "given as a table"),
        ({"measured_pattern": "few"}, "Its peak gain"),
        ({"measured_pattern": "few", "measured_peak_dbi": 45.0}, "too few"),
    ],
)
def test_a_pattern_that_cannot_be_fitted_is_refused(chosen, message):
    few = StationPattern(name="few", shape="table")
    with pytest.raises(InputError, match=message):
        over_envelope_db("downlink", [few], side_lobes="measured", **chosen)
