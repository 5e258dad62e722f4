import pytest

from coordination.cells.cochannel import (
    Interferer,
    Scenario,
    activity_from_traffic,
    erlang_b,
    outage,
)
from coordination.propagation.fading import fading_law
from tests.reference.tables import read_csv


def number(cell):
    return float(cell) if cell.strip() else None


def whole(cell):
    """A column with empty cells is often saved with 6.0 for 6."""
    assert float(cell).is_integer()
    return int(float(cell))


def law(model, m, k_db, sigma_db):
    return fading_law(model.strip(), m=number(m), k_db=number(k_db), sigma_db=number(sigma_db))


def traffic(row):
    return {"channels": whole(row["channels_per_cell"]), "traffic_erl": float(row["traffic_erl"])}


def interferers(row):
    count = whole(row["n_interferers"])
    columns = [f"interferer_{name}" for name in ("model", "m", "k_db", "sigma_db")]
    cells = [row[column].split(";") for column in [*columns, "margin_z_db", "activity_p"]]
    one_each = [entries * count if len(entries) == 1 else entries for entries in cells]
    for *parameters, margin_db, activity in zip(*one_each, strict=True):
        if row["quantity"] == "conditional":
            activity = 1
        elif not activity.strip():
            activity = activity_from_traffic(**traffic(row))
        yield Interferer(law=law(*parameters), margin_db=float(margin_db), activity=float(activity))


def compute(row):
    if row["quantity"] == "cell_blocking":
        return erlang_b(**traffic(row))
    scenario = Scenario(
        wanted=law(*(row[f"desired_{name}"] for name in ("model", "m", "k_db", "sigma_db"))),
        interferers=list(interferers(row)),
        addition=row["addition"].strip() or "quadratic",
        min_signal_margin_db=number(row["min_signal_r0_db"]),
    )
    return outage(scenario, method=row["method"])


@pytest.mark.parametrize("row", read_csv("cochannel.csv"), ids=lambda row: row["id"])
def test_cochannel(row):
    assert compute(row) == pytest.approx(float(row["value"]), rel=float(row["rel_tol"]), abs=0)
