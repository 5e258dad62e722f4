"""Rain attenuation on an Earth-space path: ITU-R P.618-13 with the coefficients of P.838-3."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from coordination.errors import InputError, require_range
from coordination.units import Floats

__all__ = ["RainPath", "specific_attenuation_db_per_km"]

LEAST_TIME_PERCENT = 0.001
MOST_TIME_PERCENT = 5.0
_EFFECTIVE_EARTH_RADIUS_KM = 8500.0


@dataclass(frozen=True)
class _Fit:
    """A sum of Gaussians and a straight line in log f: P.838-3, equations 2 and 3."""

    heights: tuple[float, ...]
    centres: tuple[float, ...]
    widths: tuple[float, ...]
    slope: float
    intercept: float

    def at(self, frequency_ghz: float) -> float:
        log_f = math.log10(frequency_ghz)
        bells = zip(self.heights, self.centres, self.widths, strict=True)
        gaussians = sum(a * math.exp(-(((log_f - b) / c) ** 2)) for a, b, c in bells)
        return gaussians + self.slope * log_f + self.intercept


# P.838-3, tables 1 to 4.
_LOG_K_HORIZONTAL = _Fit(
    (-5.33980, -0.35351, -0.23789, -0.94158),
    (-0.10008, 1.26970, 0.86036, 0.64552),
    (1.13098, 0.45400, 0.15354, 0.16817),
    -0.18961,
    0.71147,
)
_LOG_K_VERTICAL = _Fit(
    (-3.80595, -3.44965, -0.39902, 0.50167),
    (0.56934, -0.22911, 0.73042, 1.07319),
    (0.81061, 0.51059, 0.11899, 0.27195),
    -0.16398,
    0.63297,
)
_ALPHA_HORIZONTAL = _Fit(
    (-0.14318, 0.29591, 0.32177, -5.37610, 16.1721),
    (1.82442, 0.77564, 0.63773, -0.96230, -3.29980),
    (-0.55187, 0.19822, 0.13164, 1.47828, 3.43990),
    0.67849,
    -1.95537,
)
_ALPHA_VERTICAL = _Fit(
    (-0.07771, 0.56727, -0.20238, -48.2991, 48.5833),
    (2.33840, 0.95545, 1.14520, 0.791669, 0.791459),
    (-0.76284, 0.54039, 0.26809, 0.116226, 0.116479),
    -0.053739,
    0.83433,
)


def specific_attenuation_db_per_km(
    *,
    rain_rate_mm_per_h: float,
    frequency_ghz: float,
    elevation_deg: float,
    polarization_tilt_deg: float,
) -> float:
    """k R^α of P.838-3. The tilt is 0° for horizontal, 90° for vertical and 45° for circular."""
    require_range("The rain rate", rain_rate_mm_per_h, 0, 500, "mm/h")
    require_range("The frequency", frequency_ghz, 1, 1000, "GHz")
    require_range("The elevation", elevation_deg, 0, 90, "degrees")
    require_range("The polarisation tilt", polarization_tilt_deg, -180, 180, "degrees")
    lean = math.cos(math.radians(elevation_deg)) ** 2 * math.cos(
        math.radians(2 * polarization_tilt_deg)
    )
    # Equations 4 and 5, as the parts that the two polarisations contribute to k.
    horizontal = 10 ** _LOG_K_HORIZONTAL.at(frequency_ghz) * (1 + lean) / 2
    vertical = 10 ** _LOG_K_VERTICAL.at(frequency_ghz) * (1 - lean) / 2
    k = horizontal + vertical
    alpha = (
        horizontal * _ALPHA_HORIZONTAL.at(frequency_ghz)
        + vertical * _ALPHA_VERTICAL.at(frequency_ghz)
    ) / k
    return float(k * rain_rate_mm_per_h**alpha)


@dataclass(frozen=True, kw_only=True)
class RainPath:
    """A path and its climate, for the method of P.618-13, section 2.2.1.1.

    The rain rate is the one exceeded for 0.01 % of an average year. Heights are above sea level.
    """

    latitude_deg: float
    station_height_km: float
    frequency_ghz: float
    elevation_deg: float
    polarization_tilt_deg: float
    rain_rate_mm_per_h: float
    rain_height_km: float

    def __post_init__(self) -> None:
        require_range("The latitude", self.latitude_deg, -90, 90, "degrees")
        require_range("The station height", self.station_height_km, -0.5, 20, "km")
        require_range("The frequency for P.618", self.frequency_ghz, 1, 55, "GHz")
        require_range("The rain height", self.rain_height_km, 0, 10, "km")
        self._specific_db_per_km()  # Refuses the other fields when out of range.

    def attenuation_db(self, *, time_percent: ArrayLike) -> Floats:
        """The attenuation exceeded for 0.001 % to 5 % of an average year (step 10).

        This is the Recommendation's curve as it stands. On a long path in heavy rain it turns
        back at the smallest shares of time; `coordination.masks.p618_fade` makes a law of it.
        """
        percent = np.asarray(time_percent, dtype=float)
        if not np.all((percent >= LEAST_TIME_PERCENT) & (percent <= MOST_TIME_PERCENT)):
            raise InputError("For P.618 the share of time must be from 0.001 to 5 %.")
        reference_db = self._attenuation_001_db()
        if reference_db == 0:
            return np.zeros_like(percent)
        sine = math.sin(math.radians(self.elevation_deg))
        beta = 0.0
        if abs(self.latitude_deg) < 36:
            beta = -0.005 * (abs(self.latitude_deg) - 36)
            if self.elevation_deg < 25:
                beta += 1.8 - 4.25 * sine
        exponent = (
            0.655
            + 0.033 * np.log(percent)
            - 0.045 * math.log(reference_db)
            - beta * np.maximum(1 - percent, 0) * sine
        )
        return reference_db * (percent / 0.01) ** -exponent

    def _specific_db_per_km(self) -> float:
        return specific_attenuation_db_per_km(
            rain_rate_mm_per_h=self.rain_rate_mm_per_h,
            frequency_ghz=self.frequency_ghz,
            elevation_deg=self.elevation_deg,
            polarization_tilt_deg=self.polarization_tilt_deg,
        )

    def _attenuation_001_db(self) -> float:
        """Steps 2 to 9: the attenuation exceeded for 0.01 % of the year."""
        depth_km = self.rain_height_km - self.station_height_km
        specific = self._specific_db_per_km()
        if depth_km <= 0 or specific == 0:
            return 0.0
        elevation = math.radians(self.elevation_deg)
        sine, cosine = math.sin(elevation), math.cos(elevation)
        if self.elevation_deg >= 5:
            slant_km = depth_km / sine
        else:
            bent = math.sqrt(sine**2 + 2 * depth_km / _EFFECTIVE_EARTH_RADIUS_KM)
            slant_km = 2 * depth_km / (bent + sine)
        ground_km = slant_km * cosine
        horizontal_reduction = 1 / (
            1
            + 0.78 * math.sqrt(ground_km * specific / self.frequency_ghz)
            - 0.38 * (1 - math.exp(-2 * ground_km))
        )
        cell_km = ground_km * horizontal_reduction
        leaves_by_the_side = math.atan2(depth_km, cell_km) > elevation
        wet_km = cell_km / cosine if leaves_by_the_side else depth_km / sine
        chi_deg = max(36 - abs(self.latitude_deg), 0)
        spread = 31 * (1 - math.exp(-self.elevation_deg / (1 + chi_deg)))
        vertical_adjustment = 1 / (
            1
            + math.sqrt(sine)
            * (spread * math.sqrt(wet_km * specific) / self.frequency_ghz**2 - 0.45)
        )
        return specific * wet_km * vertical_adjustment
