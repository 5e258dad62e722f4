"""The rain rate and rain height of a site, from the ITU-R maps in the optional `itur` package."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from coordination.errors import InputError, require_range
from coordination.geometry.ellipsoid import wrap_deg

__all__ = ["RainClimate", "rain_climate"]


@dataclass(frozen=True)
class RainClimate:
    """The rate exceeded for 0.01 % of the year (P.837), and the height above sea level (P.839)."""

    rain_rate_mm_per_h: float
    rain_height_km: float


@lru_cache(maxsize=256)
def rain_climate(*, latitude_deg: float, longitude_deg: float) -> RainClimate:
    """Look a site up. The first call loads the maps, which takes seconds."""
    require_range("The latitude", latitude_deg, -90, 90, "degrees")
    require_range("The longitude", longitude_deg, -360, 360, "degrees")
    try:
        # Importing itur changes NumPy's error settings, which the context puts back.
        with np.errstate():
            from itur.models import itu837, itu839
    except ImportError as error:
        raise InputError(
            "The rain maps are not installed. Type the rain rate and the rain height, or "
            'install the maps with: pip install "itur>=0.4" (the extra "rain-maps" of Offaxis).'
        ) from error
    longitude_deg = float(wrap_deg(longitude_deg))
    return RainClimate(
        rain_rate_mm_per_h=float(itu837.rainfall_rate(latitude_deg, longitude_deg, 0.01).value),
        rain_height_km=float(itu839.rain_height(latitude_deg, longitude_deg).value),
    )
