import importlib.util
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from coordination.errors import InputError
from coordination.propagation.rain import RainPath
from coordination.propagation.rain_maps import rain_climate

PATH = RainPath(
    latitude_deg=40,
    station_height_km=0.1,
    frequency_ghz=20,
    elevation_deg=35,
    polarization_tilt_deg=45,
    rain_rate_mm_per_h=40,
    rain_height_km=3.5,
)
PERCENTS = [0.001, 0.003, 0.01, 0.2, 0.99, 1, 2, 5]
needs_itur = pytest.mark.skipif(
    importlib.util.find_spec("itur") is None, reason="the extra rain-maps is not installed"
)


@needs_itur
@pytest.mark.parametrize("tilt_deg", [0, 45, 90])
@pytest.mark.parametrize("elevation_deg", [1, 4.9, 5, 10, 24.9, 25.1, 60, 89])
@pytest.mark.parametrize(
    ("latitude_deg", "longitude_deg", "frequency_ghz"),
    [(-22.9, -43.2, 29), (-41.3, 174.8, 12), (-6.2, 106.8, 4), (3.1, 101.7, 29), (60, 11, 50)],
)
def test_agrees_with_itur(latitude_deg, longitude_deg, frequency_ghz, elevation_deg, tilt_deg):
    climate = rain_climate(latitude_deg=latitude_deg, longitude_deg=longitude_deg)
    from itur.models import itu618

    path = replace(
        PATH,
        latitude_deg=latitude_deg,
        frequency_ghz=frequency_ghz,
        elevation_deg=elevation_deg,
        polarization_tilt_deg=tilt_deg,
        rain_rate_mm_per_h=climate.rain_rate_mm_per_h,
        rain_height_km=climate.rain_height_km,
    )
    expected = itu618.rain_attenuation(
        latitude_deg, longitude_deg, frequency_ghz, elevation_deg, 0.1, PERCENTS, tau=tilt_deg
    )
    assert path.attenuation_db(time_percent=PERCENTS) == pytest.approx(expected.value, abs=1e-6)


@needs_itur
def test_a_longitude_may_be_given_either_way_round():
    west = rain_climate(latitude_deg=25.75, longitude_deg=-80.25)
    assert rain_climate(latitude_deg=25.75, longitude_deg=279.75) == west


def test_without_the_maps_the_message_says_what_to_do(monkeypatch):
    monkeypatch.setitem(sys.modules, "itur.models", None)
    with pytest.raises(InputError, match=r"Type the rain rate.*pip install"):
        rain_climate(latitude_deg=1.234, longitude_deg=5.678)


@pytest.mark.parametrize("dry", [{"rain_rate_mm_per_h": 0}, {"station_height_km": 3.5}])
def test_no_rain_on_the_path_gives_zero(dry):
    assert not replace(PATH, **dry).attenuation_db(time_percent=PERCENTS).any()


@given(
    st.builds(
        RainPath,
        latitude_deg=st.floats(-90, 90),
        station_height_km=st.floats(-0.5, 9),
        frequency_ghz=st.floats(1, 55),
        elevation_deg=st.floats(0, 90),
        polarization_tilt_deg=st.floats(-180, 180),
        rain_rate_mm_per_h=st.floats(0, 500),
        rain_height_km=st.floats(0, 10),
    )
)
def test_attenuation_is_finite_and_the_same_in_both_hemispheres(path):
    north = path.attenuation_db(time_percent=PERCENTS)
    south = replace(path, latitude_deg=-path.latitude_deg).attenuation_db(time_percent=PERCENTS)
    assert np.isfinite(north).all()
    assert (north >= 0).all()
    assert np.array_equal(north, south)


@pytest.mark.parametrize(
    ("field", "value", "name"),
    [
        ("latitude_deg", 90.1, "latitude"),
        ("frequency_ghz", 55.1, "frequency"),
        ("frequency_ghz", 0.9, "frequency"),
        ("elevation_deg", -0.1, "elevation"),
        ("rain_rate_mm_per_h", -1, "rain rate"),
        ("rain_height_km", float("nan"), "rain height"),
    ],
)
def test_a_field_out_of_range_is_refused_by_name(field, value, name):
    with pytest.raises(InputError, match=name):
        replace(PATH, **{field: value})


@pytest.mark.parametrize("percent", [0.0009, 5.1, float("nan")])
def test_a_share_of_time_outside_the_method_is_refused(percent):
    with pytest.raises(InputError, match="share of time"):
        PATH.attenuation_db(time_percent=percent)
