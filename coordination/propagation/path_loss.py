"""Terrestrial path loss between isotropic antennas, as reviewed by Leonardo (1992), chapter 2."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from coordination.errors import InputError, require_range
from coordination.units import LIGHT_SPEED_M_PER_S, Floats

__all__ = [
    "egli_loss_db",
    "flat_earth_loss_db",
    "hata_loss_db",
    "ibrahim_parsons_loss_db",
    "knife_edge_loss_db",
    "scaled_loss_db",
]

HATA_DISTANCES_KM = (1.0, 20.0)
HATA_FITTED_BASE_M = 200.0
IBRAHIM_PARSONS_MHZ = (168.0, 900.0)
IBRAHIM_PARSONS_FARTHEST_KM = 10.0
IBRAHIM_PARSONS_HIGHEST_MOBILE_M = 3.0
_REFRACTED_EARTH_RADIUS_KM = 4 / 3 * 6371.0


def flat_earth_loss_db(
    *, distance_km: ArrayLike, base_height_m: float, mobile_height_m: float
) -> Floats:
    """A direct and a ground-reflected ray, well beyond their last maximum (2.2)."""
    heights = _positive("base_height_m", base_height_m)
    heights = heights * _positive("mobile_height_m", mobile_height_m)
    return 40 * np.log10(1000 * _positive("distance_km", distance_km)) - 20 * np.log10(heights)


def flat_earth_breakpoint_km(
    *, frequency_mhz: float, base_height_m: float, mobile_height_m: float
) -> float:
    """Nearer than this, the flat-earth formula would give less loss than free space."""
    return 4 * math.pi * base_height_m * mobile_height_m / _wavelength_m(frequency_mhz) / 1000


def egli_loss_db(*, distance_km: ArrayLike, base_height_m: float) -> Floats:
    """Egli's median loss at 900 MHz, to a mobile 1.5 m above the ground (2.10)."""
    height_gain_db = 20 * np.log10(_positive("base_height_m", base_height_m))
    return 139.1 - height_gain_db + 40 * np.log10(_positive("distance_km", distance_km))


def hata_loss_db(
    *,
    distance_km: ArrayLike,
    frequency_mhz: float,
    base_height_m: float,
    mobile_height_m: float,
    large_city: bool = False,
) -> Floats:
    """Hata's median urban loss (2.11 to 2.13), which was fitted from 1 to 20 km.

    Leonardo allows a base of up to 300 m; Hata's own fit ends at 200 m.
    """
    require_range("Hata's frequency", frequency_mhz, 150, 1500, "MHz")
    require_range("Hata's base antenna height", base_height_m, 30, 300, "m")
    require_range("Hata's mobile antenna height", mobile_height_m, 1, 10, "m")
    log_f, log_base = math.log10(frequency_mhz), math.log10(base_height_m)
    if not large_city:
        # 2.12 is printed with −0.8, which would not make this vanish at 1.5 m.
        mobile_db = (1.1 * log_f - 0.7) * mobile_height_m - 1.56 * log_f + 0.8
    elif frequency_mhz <= 200:
        mobile_db = 8.29 * math.log10(1.54 * mobile_height_m) ** 2 - 1.1
    elif frequency_mhz >= 400:
        mobile_db = 3.2 * math.log10(11.75 * mobile_height_m) ** 2 - 4.97
    else:
        raise InputError("Hata's large-city loss has no formula for a frequency of 200 to 400 MHz.")
    at_one_km = 69.55 + 26.16 * log_f - 13.82 * log_base - mobile_db
    return at_one_km + (44.9 - 6.55 * log_base) * np.log10(_positive("distance_km", distance_km))


def ibrahim_parsons_loss_db(
    *,
    distance_km: ArrayLike,
    frequency_mhz: float,
    base_height_m: float,
    mobile_height_m: float,
    built_percent: float,
    tall_percent: float | None = None,
    ground_rise_m: float = 0.0,
) -> Floats:
    """The median loss in a flat city (2.14), fitted in London from 168 to 900 MHz and to 10 km.

    Of the 500 m square around the mobile, `built_percent` is under buildings, and its ground is
    `ground_rise_m` above the base's. In a city centre, give `tall_percent`: the part of the built
    area that has four floors or more.
    """
    require_range("built_percent", built_percent, 0, 100, "%")
    require_range("tall_percent", tall_percent or 0, 0, 100, "%")
    require_range("ground_rise_m", ground_rise_m, -10_000, 10_000, "m")
    mhz = _positive("frequency_mhz", frequency_mhz)
    band = np.log10((mhz + 100) / 156)
    heights_db = 20 * np.log10(0.7 * _positive("base_height_m", base_height_m))
    heights_db += 8 * np.log10(_positive("mobile_height_m", mobile_height_m))
    frequency_db = mhz / 40 + 26 * np.log10(mhz / 40) - 86 * band
    distance_db = (40 + 14.15 * band) * np.log10(1000 * _positive("distance_km", distance_km))
    centre_db = 0.0 if tall_percent is None else 0.087 * tall_percent - 5.5
    clutter_db = 0.265 * built_percent - 0.37 * ground_rise_m + centre_db
    return frequency_db + distance_db + clutter_db - heights_db


def radio_horizon_km(*, base_height_m: float, mobile_height_m: float) -> float:
    """How far apart two antennas see each other over a smooth Earth of 4/3 the true radius."""
    heights_km = _positive("An antenna's height", [base_height_m, mobile_height_m]) / 1000
    return float(np.sqrt(2 * _REFRACTED_EARTH_RADIUS_KM * heights_km).sum())


def knife_edge_loss_db(
    *, height_m: ArrayLike, first_km: ArrayLike, second_km: ArrayLike, frequency_mhz: float
) -> Floats:
    """The loss beyond free space behind an edge `height_m` above the ray (2.3 to 2.8).

    The edge is `first_km` from one end of the path and `second_km` from the other.
    """
    if not np.isfinite(height_m).all():
        raise InputError("height_m must be a finite number.")
    curvature = (1 / _positive("first_km", first_km) + 1 / _positive("second_km", second_km)) / 1000
    obstruction = np.asarray(height_m) * np.sqrt(2 * curvature / _wavelength_m(frequency_mhz))
    sine, cosine = special.fresnel(-obstruction)
    return -10 * np.log10(((cosine + 0.5) ** 2 + (sine + 0.5) ** 2) / 2)


def scaled_loss_db(
    *,
    distance_ratio: ArrayLike,
    path_loss_exponent: float,
    frequency_ratio: float = 1.0,
    frequency_exponent: float = 2.0,
) -> Floats:
    """The loss added by going to another distance and frequency than a measurement's (2.15)."""
    require_range("path_loss_exponent", path_loss_exponent, 0)
    require_range("frequency_exponent", frequency_exponent, 0)
    distance_db = 10 * path_loss_exponent * np.log10(_positive("distance_ratio", distance_ratio))
    ratio = _positive("frequency_ratio", frequency_ratio)
    return distance_db + 10 * frequency_exponent * np.log10(ratio)


def _wavelength_m(frequency_mhz: float) -> float:
    return LIGHT_SPEED_M_PER_S / (1e6 * float(_positive("frequency_mhz", frequency_mhz)))


def _positive(name: str, value: ArrayLike) -> Floats:
    values = np.asarray(value, dtype=float)
    if not np.all(np.isfinite(values) & (values > 0)):
        raise InputError(f"{name} must be above 0 and finite.")
    return values
