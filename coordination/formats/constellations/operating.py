"""Rules of service by latitude, as the rows of a constellation."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from coordination.project.constellations import OperatingRow

_BESIDE_A_STEP_DEG = 0.001

ByLatitude = Mapping[float, float]


def operating_rows(
    band_mhz: tuple[float, float],
    exclusion_deg: ByLatitude,
    min_elevation_deg: ByLatitude,
    co_frequency: ByLatitude,
    tracking_s: ByLatitude,
) -> list[OperatingRow]:
    """Rec. ITU-R S.1503-4, B3.3: the exclusion angle is interpolated, and the others take the
    nearest latitude. Each has latitudes of its own, so a step gets a row on either side."""
    stepped = min_elevation_deg, co_frequency, tracking_s
    latitudes_deg = {*exclusion_deg, *min_elevation_deg, *co_frequency, *tracking_s}
    for values in stepped:
        for south, north in pairwise(sorted(values)):
            if values[south] != values[north] and north - south > 4 * _BESIDE_A_STEP_DEG:
                middle = (south + north) / 2
                latitudes_deg |= {round(middle + side * _BESIDE_A_STEP_DEG, 6) for side in (-1, 1)}
    angles = np.transpose(sorted(exclusion_deg.items()))
    rows = []
    for latitude_deg in sorted(latitudes_deg):
        elevation_deg, count, duration_s = (
            worst(_nearest(values, latitude_deg))
            for worst, values in zip((min, max, max), stepped, strict=True)
        )
        rows.append(
            OperatingRow(
                low_mhz=band_mhz[0],
                high_mhz=band_mhz[1],
                latitude_deg=latitude_deg,
                exclusion_deg=round(float(np.interp(latitude_deg, angles[0], angles[1])), 6),
                min_elevation_deg=elevation_deg,
                co_frequency=round(count),
                tracking_s=duration_s,
            )
        )
    return rows


def _nearest(values: ByLatitude, latitude_deg: float) -> list[float]:
    least_deg = min(abs(each - latitude_deg) for each in values)
    return [value for each, value in values.items() if abs(each - latitude_deg) == least_deg]
