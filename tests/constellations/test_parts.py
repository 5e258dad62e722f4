import csv
import math
from dataclasses import replace

import numpy as np
import pytest

from coordination.constellations.dishes import reference_dish, spill_dbi
from coordination.constellations.emissions import PfdMask
from coordination.constellations.law import Law, law_of, level_db, together
from coordination.constellations.limits import limit_curves, mask_margin
from coordination.constellations.rain import RainyLink, spectral_efficiency
from coordination.constellations.sampling import sampled_sky
from coordination.constellations.shells import Shell, require_circular
from coordination.constellations.sky import Viewpoint
from coordination.errors import InputError
from coordination.masks import LogNormalRain, Objective, Staircase, Victim, WithSkyNoise, check_mask
from tests.constellations.cases import Setup, named_case
from tests.reference.tables import SHARED

LIMITS = SHARED / "samples" / "ngso" / "epfd_down_limits.csv"


def exact(levels_db, exceeded):
    curve = Staircase(levels_db=levels_db, exceed_probability=exceeded)
    return Law(curve, curve, curve, 0.0)


@pytest.mark.skipif(not LIMITS.exists(), reason="the compiled limits are not here")
def test_the_limits_are_those_compiled_from_the_regulations():
    with LIMITS.open(encoding="utf-8") as file:
        listed = [(*row[:2], *map(float, row[2:])) for row in list(csv.reader(file))[1:]]
    ours = [
        (rule, curve.table, curve.diameter_m, curve.bandwidth_khz, *point)
        for rule in ("Article 22", "Resolution 76")
        for mhz in (11_000, 18_000, 20_000, 12_000, 4000)
        for curve in limit_curves(
            frequency_mhz=mhz, latitude_deg=0, region="1", aggregate=rule != "Article 22"
        )
        for point in zip(curve.epfd_db, curve.percent_not_exceeded, strict=True)
    ]
    assert len(ours) == 286
    assert ours == listed


@pytest.mark.parametrize(
    ("mhz", "region", "tables"),
    [
        (12_000, "2", {"1A"}),
        (12_000, "", {"1A", "1D"}),
        (12_600, "3", {"1A", "1D"}),
        (12_720, "2", set()),
        (19_000, "", set()),
    ],
)
def test_band_and_region_choose_the_table(mhz, region, tables):
    found = limit_curves(frequency_mhz=mhz, latitude_deg=0, region=region)
    assert {curve.table for curve in found} == tables


def test_high_latitudes_lower_the_level_for_all_the_time():
    for latitude_deg, top_db in [(50, -160), (-61.5, -163.4), (70, -165.3)]:
        small, *large = limit_curves(frequency_mhz=11_000, latitude_deg=latitude_deg)
        assert small.epfd_db[-1] == -160
        assert [curve.epfd_db[-1] for curve in large] == pytest.approx([top_db] * 3)


def test_a_step_takes_its_lower_level_and_the_curve_binds_between_points():
    five_metres = limit_curves(frequency_mhz=18_000, latitude_deg=0)[-1]
    assert five_metres.limit_db([0.002, 0.0019, 1e-6]) == pytest.approx([-185.4, -180, -164])
    # Table 22-1C, 2.5 m, runs from −196.4 at all times to −162 at 0.02 %.
    curve = limit_curves(frequency_mhz=20_000, latitude_deg=0)[2]
    law = exact([-200, -170], [math.sqrt(2e-4)])
    assert curve.margin_at_points(law).db == pytest.approx(8)
    assert curve.margin(law).db == pytest.approx((-196.4 - 162) / 2 + 170)


def test_the_margin_to_a_mask_is_that_of_its_nearest_step():
    mask = Staircase(levels_db=[-20, -10, 0], exceed_probability=[0.1, 0.01])
    assert mask_margin(mask, exact([-25, -8, -1], [0.05, 0.001]))[:3] == (-2, -2, 0.01)
    assert mask_margin(mask, exact([-25, -12, -1], [0.05, 0.001]))[:3] == (1, 1, 0)


def test_silence_stays_in_the_law():
    law = law_of(
        np.tile([-np.inf, -np.inf, -np.inf, -170], 8), np.full(32, 1 / 32), np.arange(32) // 4
    )
    assert list(law.level_db([0.5, 0.25, 0.2])) == [-np.inf, -np.inf, pytest.approx(-170)]
    assert law.mean_db == pytest.approx(-176.02, abs=0.01)


def test_a_ring_that_is_never_in_view_gives_no_interference():
    setup = Setup.of(named_case("equatorial-ring")["inputs"])
    setup.view = Viewpoint(latitude_deg=75, longitude_deg=0, gso_longitude_deg=0)
    assert setup.law(1024).level_db(0) == -np.inf


def test_independent_systems_add_as_every_pair_of_their_levels_does():
    rng = np.random.default_rng(0)
    first, second = (np.append(rng.normal(-170, spread, 399), -np.inf) for spread in (3, 12))
    laws = [law_of(each, np.full(400, 1 / 400), np.arange(400) % 8) for each in (first, second)]
    with np.errstate(divide="ignore"):
        pairs_db = 10 * np.log10(np.add.outer(10 ** (first / 10), 10 ** (second / 10)))
    shares = np.array([0.999999, 0.9, 0.5, 0.1, 1e-3, 1e-4, 0]) * (1 + 1e-7)
    expected_db = np.quantile(pairs_db, 1 - shares, method="inverted_cdf")
    found_db = together(laws).level_db(shares)
    assert found_db[0] == expected_db[0] == -np.inf
    assert np.all(
        (found_db[1:] >= expected_db[1:] - 1e-3) & (found_db[1:] < expected_db[1:] + 0.05)
    )


def test_shells_of_one_altitude_and_inclination_move_as_one():
    setup = Setup.of(named_case("latitude-near-inclination")["inputs"])
    (whole,), shares = setup.shells, [0.5, 0.01, 1e-4]
    expected_db = setup.law().level_db(shares)
    setup.shells = [
        Shell(
            altitude_km=550,
            inclination_deg=53,
            node_deg=whole.node_deg[k::2],
            phase_deg=whole.phase_deg[k::2],
        )
        for k in (0, 1)
    ]
    assert setup.law().level_db(shares) == pytest.approx(expected_db, abs=0.2)


def test_a_wide_exclusion_zone_counts_the_back_lobe():
    setup = Setup.of(named_case("one-shell-article-22")["inputs"])
    wide = replace(setup.service, exclusion_deg=22)
    assert setup.lowest_deg > 15 and wide.lowest_deg(setup.view, setup.dish) == 0
    narrow_sky = sampled_sky(setup.view, setup.shells, setup.lowest_deg, 1024)
    with pytest.raises(ValueError, match="leaves out"):
        setup.received(narrow_sky).law(wide)


def test_bo1443_follows_its_pieces():
    dish = reference_dish("BO.1443", 0.45, 11_991.698)  # D/λ = 18
    assert dish.peak_dbi == pytest.approx(20 * math.log10(18) + 8.1)
    assert dish.envelope.gain_dbi([10, 36, 45]) == pytest.approx([4, -9.908, -10], abs=1e-3)
    off_axis_deg, about_deg = np.transpose([(90, 90), (120, 30), (120, 270), (180, 90), (50, 0)])
    assert spill_dbi(off_axis_deg, about_deg) == pytest.approx([0, -4, -8, -17, -10])
    large = reference_dish("BO.1443", 3, 11_991.698)
    assert large.peak_dbi == pytest.approx(20 * math.log10(120) + 8.1) and not large.spills


def test_a_mask_takes_the_nearest_table_and_refuses_two_values_in_one_cell():
    cells = {"latitude_deg": [0, 0, 40], "row_deg": [10, -10, 0], "column_deg": [0, 0, 5]}
    mask = PfdMask("azimuth_elevation", **cells, levels_db=[-140, -160, -1000])
    assert list(mask.at([19, -50, 21], [5, -90, 7], [80, 0, -3])) == [-145, -160, -1000]
    with pytest.raises(InputError, match="two values at latitude 0°"):
        PfdMask("azimuth_elevation", **cells | {"row_deg": [1, 1, 0]}, levels_db=[-140, -160, 0])


def test_the_coupling_of_the_mask_agrees_with_the_masks_own_check():
    rain = LogNormalRain(rain_probability=0.05, median_db=0.9, sigma_ln=1.1)
    link = RainyLink(rain=rain, clear_sky_cn_db=14, threshold_cn_db=1, noise_temperature_k=200)
    law = Staircase(levels_db=[-np.inf, -8, 3, 15], exceed_probability=[0.2, 0.01, 1e-5])
    victim = Victim(
        fade=WithSkyNoise(rain=rain, system_temperature_k=200),
        objectives=[Objective(max_degradation_db=13, allowed_probability=0.01)],
    )
    total = link.rain_unavailability + link.cost(law).added_unavailability
    assert total == pytest.approx(check_mask(victim, law, entries=1).probability[0], rel=1e-9)


def test_uplink_noise_is_spared_by_rain_and_interference():
    dry = LogNormalRain(rain_probability=0, median_db=1, sigma_ln=1)
    link = RainyLink(
        rain=dry,
        clear_sky_cn_db=20,
        threshold_cn_db=0,
        noise_temperature_k=200,
        other_n_over_c=0.08,
    )
    cost = link.cost(Staircase(levels_db=[0], exceed_probability=[]))
    # N/C goes from 0.01 + 0.08 to 0.02 + 0.08.
    with_it, without = spectral_efficiency([10, -10 * math.log10(0.09)])
    assert cost.throughput_loss == pytest.approx(1 - with_it / without, rel=1e-4)
    with pytest.raises(InputError, match=r"needs a C/N of 11 dB, but has only 10\.46"):
        replace(link, threshold_cn_db=11)


def test_elliptical_orbits_are_refused_by_name():
    with pytest.raises(InputError, match="MOLNIYA 1-93 is in an elliptical orbit"):
        require_circular("MOLNIYA 1-93", 0.72)


def test_the_top_of_the_band_lies_beyond_the_highest_sample():
    law = law_of(np.linspace(-200, -169, 32), np.full(32, 1 / 32), np.arange(32) % 8)
    assert level_db(law.upper, 0) > law.level_db(0) + 1
