"""ITU-R Study Group 3's validation examples, which are read in place and not shipped."""

import csv
import math

import pytest

from coordination.propagation.rain import RainPath
from tests.reference.tables import SHARED, table_path


def cases():
    for path in (table_path("p618.csv"), SHARED / "reference" / "p618.csv"):
        if path.exists():
            with path.open(encoding="utf-8-sig", newline="") as file:
                return [pytest.param(row, id=row["id"]) for row in csv.DictReader(file)]
    reason = "p618.csv is not shipped; put it in the folder OFFAXIS_REFERENCE_DIR"
    return [pytest.param(None, marks=pytest.mark.skip(reason=reason))]


@pytest.mark.parametrize("row", cases())
def test_case(row):
    elevation_deg, height_km = float(row["elevation_deg"]), float(row["station_height_km"])
    rise_km = float(row["slant_path_km"]) * math.sin(math.radians(elevation_deg))
    path = RainPath(
        latitude_deg=float(row["latitude_deg_north"]),
        station_height_km=height_km,
        frequency_ghz=float(row["frequency_ghz"]),
        elevation_deg=elevation_deg,
        polarization_tilt_deg=float(row["polarization_tilt_deg"]),
        rain_rate_mm_per_h=float(row["rain_rate_001_mm_per_h"]),
        rain_height_km=height_km + rise_km,
    )
    attenuation_db = path.attenuation_db(time_percent=float(row["time_exceeded_percent"]))
    assert attenuation_db == pytest.approx(float(row["rain_attenuation_db"]), abs=0.001)
