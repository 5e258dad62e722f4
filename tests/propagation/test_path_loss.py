import math

import numpy as np
import pytest

from coordination.errors import InputError
from coordination.propagation.path_loss import (
    egli_loss_db,
    flat_earth_loss_db,
    hata_loss_db,
    knife_edge_loss_db,
    scaled_loss_db,
)

CELL = {"frequency_mhz": 900, "base_height_m": 30, "mobile_height_m": 1.5}


def test_flat_earth_is_the_far_limit_of_two_rays():
    wavelength, distance = 1 / 3, 50_000
    rays = np.hypot(distance, [30 - 1.5, 30 + 1.5])
    field = np.exp(-2j * np.pi * rays / wavelength) / rays @ [1, -1] * wavelength / (4 * np.pi)
    loss_db = flat_earth_loss_db(distance_km=50, base_height_m=30, mobile_height_m=1.5)
    assert loss_db == pytest.approx(-20 * math.log10(abs(field)), abs=0.01)


def test_egli_by_hand():
    assert egli_loss_db(distance_km=10, base_height_m=100) == pytest.approx(139.1)


def test_hata_gives_the_figures_usually_quoted_for_900_mhz():
    # 126.4 + 35.2 log d, for a 30 m mast and a mobile at 1.5 m.
    for large_city in (False, True):
        loss_db = hata_loss_db(distance_km=[1, 10], large_city=large_city, **CELL)
        assert loss_db == pytest.approx([126.4, 161.6], abs=0.05)


@pytest.mark.parametrize(
    ("frequency_mhz", "large_city", "gain_db"),
    [(1000, False, 22.1), (200, True, 10.59), (400, True, 8.74)],
)
def test_hata_mobile_height_gain_by_hand(frequency_mhz, large_city, gain_db):
    low, high = (
        hata_loss_db(
            distance_km=5,
            frequency_mhz=frequency_mhz,
            base_height_m=50,
            mobile_height_m=height_m,
            large_city=large_city,
        )
        for height_m in (1.5, 10)
    )
    assert low - high == pytest.approx(gain_db, abs=0.01)


def test_knife_edge_at_grazing_in_the_clear_and_deep_in_the_shadow():
    # With these distances and a wavelength of 1 m, the Fresnel parameter is a tenth of the height.
    loss_db = knife_edge_loss_db(
        height_m=[0, -5000, 100], first_km=0.4, second_km=0.4, frequency_mhz=299.792458
    )
    shadow_db = 20 * math.log10(math.sqrt(2) * math.pi * 10)
    assert loss_db == pytest.approx([6.02, 0, shadow_db], abs=0.01)


def test_scaling_a_measurement():
    loss_db = scaled_loss_db(
        distance_ratio=10, path_loss_exponent=3.5, frequency_ratio=100, frequency_exponent=2.5
    )
    assert loss_db == pytest.approx(85)


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"frequency_mhz": 1600}, "frequency"),
        ({"frequency_mhz": 300, "large_city": True}, "200 to 400"),
        ({"base_height_m": 10}, "base antenna"),
        ({"distance_km": 0}, "distance_km"),
    ],
)
def test_hata_refuses_what_it_was_not_fitted_to(changes, named):
    with pytest.raises(InputError, match=named):
        hata_loss_db(**{"distance_km": 5, **CELL, **changes})
