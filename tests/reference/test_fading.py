import pytest

from coordination.propagation.fading import fading_law, matched_k_db, matched_m
from tests.reference.tables import read_csv


def number(cell):
    return float(cell) if cell.strip() else None


def compute(row):
    quantity, x = row["quantity"], number(row["x"])
    m, k_db = number(row["nakagami_m"]), number(row["rice_k_db"])
    if quantity == "matched_k_db":
        return matched_k_db(m=m)
    if quantity == "matched_m":
        return matched_m(k_db=k_db)
    law = fading_law(
        row["model"],
        m=m,
        k_db=k_db,
        sigma_db=number(row["sigma_db"]),
        mean_power=float(row["mean_power"] or 1),
    )
    if quantity == "fade_depth_db":
        return law.fade_depth_db(x)
    measure, method = quantity.split("_")
    variable = {"envelope": law.envelope, "snr": law.power}[measure]
    if method in ("mean", "variance"):
        return variable.mean() if method == "mean" else variable.var()
    return getattr(variable, method)(x)


@pytest.mark.parametrize("row", read_csv("fading.csv"), ids=lambda row: row["id"])
def test_fading(row):
    assert compute(row) == pytest.approx(float(row["value"]), rel=float(row["rel_tol"]), abs=0)
