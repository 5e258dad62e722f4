import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from coordination.errors import InputError
from coordination.masks import (
    TabulatedFade,
    WithSkyNoise,
    fading_law_fade,
    p618_fade,
    rain_table_fade,
)
from coordination.propagation.fading import LogNormal, Rayleigh, Rice
from coordination.propagation.rain import RainPath
from tests.masks.links import WET_RAIN

TROPICAL = RainPath(
    latitude_deg=3.1,
    station_height_km=0.05,
    frequency_ghz=29,
    elevation_deg=10,
    polarization_tilt_deg=45,
    rain_rate_mm_per_h=99,
    rain_height_km=4.96,
)
TEMPERATE = replace(TROPICAL, latitude_deg=50, elevation_deg=30, rain_rate_mm_per_h=30)


def test_log_normal_rain_is_dry_most_of_the_time():
    expected = [1, 0.05, 0.025, 0.05 * stats.lognorm(1.1, scale=0.6).sf(9)]
    assert WET_RAIN.exceedance([-1e-9, 0, 0.6, 9]) == pytest.approx(expected)


def test_the_p618_law_inverts_the_recommendation():
    percent = np.geomspace(0.001, 5, 77)
    depth_db = TEMPERATE.attenuation_db(time_percent=percent)
    assert p618_fade(TEMPERATE).exceedance(depth_db) == pytest.approx(percent / 100, rel=1e-4)


def test_the_p618_law_ends_at_ten_percent_and_leaves_the_worst_time_unbounded():
    at_5_percent_db = TEMPERATE.attenuation_db(time_percent=5)
    found = p618_fade(TEMPERATE).exceedance([-0.01, 0, at_5_percent_db / 2, 1e6])
    assert found == pytest.approx([1, 0.1, math.sqrt(0.1 * 0.05), 1e-5])


def test_where_p618_turns_back_the_law_holds_the_deepest_fade():
    percent = np.geomspace(0.001, 5, 3000)
    depth_db = TROPICAL.attenuation_db(time_percent=percent)
    assert depth_db[0] < depth_db.max() - 1
    fade = p618_fade(TROPICAL)
    assert np.all(np.diff(fade.exceedance(np.linspace(0, 1.1 * depth_db.max(), 5000))) <= 0)
    assert np.all(fade.exceedance(depth_db - 0.01) >= percent / 100)


def test_zero_rain_is_no_fade_at_all():
    fade = p618_fade(replace(TROPICAL, rain_rate_mm_per_h=0))
    assert list(fade.exceedance([-1, 0, 3])) == [1, 0, 0]


def test_a_table_is_joined_in_log_time_in_whatever_order_it_comes():
    fade = rain_table_fade(depth_db=[6, 2], exceed_probability=[1e-4, 1e-2])
    assert fade.exceedance([0, 2, 4, 6, 60]) == pytest.approx([0.1, 1e-2, 1e-3, 1e-4, 1e-4])


def test_a_share_of_zero_bounds_the_fade_without_thinning_the_rows_before():
    fade = TabulatedFade(depth_db=[0, 2, 6], exceed_probability=[0.1, 0.01, 0])
    assert fade.exceedance([2, 5.9, 6]) == pytest.approx([0.01, 0.01, 0])


def test_a_table_of_availabilities_is_refused():
    with pytest.raises(InputError, match=r"6 dB is exceeded for 99\.9 %.*2 dB for only 99 %"):
        rain_table_fade(depth_db=[2, 6], exceed_probability=[0.99, 0.999])


def test_sky_noise_adds_the_rise_in_system_temperature():
    rain_db = np.array([0, 0.1, 3, 20])
    sky_k = 275 * (1 - 10 ** (-rain_db / 10))
    total_db = rain_db + 10 * np.log10((120 + sky_k) / 120)
    fade = WithSkyNoise(rain=WET_RAIN, system_temperature_k=120)
    assert fade.exceedance(total_db) == pytest.approx(WET_RAIN.exceedance(rain_db))
    assert fade.exceedance(-0.1) == 1


@pytest.mark.parametrize(
    ("law", "power"),
    [(Rayleigh(), stats.expon()), (Rice(k_db=10), stats.ncx2(2, 20, scale=1 / 22))],
)
def test_a_fading_law_is_tabulated_closely_and_never_too_low(law, power):
    depth_db = np.linspace(-15, 50, 777)
    exact = power.cdf(10 ** (-(depth_db - 2) / 10))
    excess = fading_law_fade(law, mean_level_db=-2).exceedance(depth_db) / exact - 1
    assert excess.min() >= -1e-12
    assert excess.max() <= 1e-3


def test_a_steady_signal_has_a_fixed_fade():
    fade = fading_law_fade(LogNormal(sigma_db=0), mean_level_db=-2)
    assert list(fade.exceedance([1.99, 2.01])) == [1, 0]
