"""The statistics against Carrier pairs, closed forms and a plain simulation."""

import numpy as np
import pytest
from scipy import stats

from coordination.project import ServiceArea, load_example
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
        assert quantiles(result)[1] == pytest.approx(expected["C/I"], abs=1e-4)
        assert result.figure("Margin at the risk") == pytest.approx(expected["Margin"], abs=1e-4)
        entries = result.table("Single entry")
        for name, ci_db in zip(
            entries.column("Network"), entries.column("Median C/I"), strict=True
        ):
            assert ci_db == pytest.approx(
                row(fixed.table("Single entry"), f"Ours ▸ {victim.name}", name)["C/I"], abs=1e-4
            )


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


def test_fixed_powers_and_random_sites_against_a_plain_simulation():
    area = ServiceArea(name="area", south_deg=-10, north_deg=10, west_deg=-10, east_deg=10)
    roams, spot = {"area": "area"}, {"pattern": "spot", "beamwidth_deg": 4.0}
    parts = {"tx": roams, "rx": roams, "up": spot, "areas": [area]}
    scene = project(
        network("A", 0, down=spot, **parts),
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

    ours, theirs, receiver = sites_km(), sites_km(), sites_km()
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
