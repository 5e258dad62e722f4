import pytest

from coordination.cells.coverage import (
    AreaCoverage,
    BeamCoverage,
    EdgeCoverage,
    cell_radius_km,
    environment,
)
from tests.reference.tables import read_csv

ROWS = read_csv("coverage.csv")


def compute(row):
    def number(column):
        return float(row[column]) if row[column].strip() else None

    law = environment(
        row["environment"], sigma_db=number("sigma_db"), rice_factor=number("rice_factor_linear")
    )
    where, asked = row["quantity"].split("_", 1)
    if where == "edge":
        region = EdgeCoverage(law=law)
    elif where == "area":
        region = AreaCoverage(law=law, path_loss_exponent=number("path_loss_exponent"))
    else:
        region = BeamCoverage(law=law, rolloff_db=number("rolloff_db"))
    if asked == "coverage":
        return region.coverage(-number("threshold_minus_edge_db"))
    margin_db = region.margin_db(number("target_coverage"))
    if asked == "threshold_db":
        return -margin_db
    assert asked == "radius_km"
    return cell_radius_km(
        margin_db=margin_db,
        threshold_dbm=number("threshold_dbm"),
        reference_power_dbm=number("ref_power_dbm"),
        reference_distance_km=number("ref_distance_km"),
        path_loss_exponent=number("path_loss_exponent"),
    )


@pytest.mark.parametrize(
    "row",
    ROWS,
    ids=[f"{i}-{row['quantity']}-{row['environment']}" for i, row in enumerate(ROWS, 1)],
)
def test_coverage(row):
    found = compute(row)
    assert found == pytest.approx(float(row["value"]), abs=float(row["abs_tolerance"]), rel=0)
    if row["printed_abs_tolerance"].strip():
        tolerance = float(row["printed_abs_tolerance"])
        assert found == pytest.approx(float(row["printed_value"]), abs=tolerance, rel=0)
