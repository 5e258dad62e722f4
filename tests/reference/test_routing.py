import pytest

from coordination.cells.routing import (
    HexagonalOverlap,
    RoutingCost,
    Signals,
    TwoCells,
    radius_overestimate,
)
from coordination.propagation.fading import Nakagami
from tests.reference.tables import read_csv

TRAFFIC = {
    "cell_blocking": "cell_blocking",
    "system_blocking": "system_blocking",
    "mean_blocking": "mean_blocking",
    "p_reroute_decision": "move_probability",
    "p_rerouted_given_carried": "moved_share",
}
CALLS = {"rerouted": "moved", "normal": "staying", "mixed": "mixed"}
ROWS = read_csv("routing.csv")


def filled(row, *names):
    values = {name: float(row[name]) for name in names if row[name].strip()}
    return {name: int(value) if value.is_integer() else value for name, value in values.items()}


def compute(row):
    quantity = row["quantity"]
    at = filled(row, "flexibility")
    overlap = HexagonalOverlap(
        **filled(row, "path_loss_exponent", "edge_margin_db", "protection_ratio_db")
    )
    geometry = {
        "flexibility_from_tolerance": (overlap.flexibility, filled(row, "tolerance_db")),
        "flexibility_exact_area": (overlap.exact_flexibility, filled(row, "tolerance_db")),
        "radius_overestimate": (radius_overestimate, at),
        "margin_rerouted_db": (overlap.moved_margin_db, at),
        "margin_normal_db": (overlap.staying_margin_db, at),
    }
    if quantity in geometry:
        function, arguments = geometry[quantity]
        return function(**arguments)

    # A row leaves the traffic empty where the result does not depend on it.
    traffic = {"channels": 1, "traffic_erl": 1, "threshold_channels": 0, "variant": 1}
    cells = TwoCells(**traffic | filled(row, *traffic))
    if quantity in TRAFFIC:
        return getattr(cells.traffic(**at), TRAFFIC[quantity])

    signals = Signals(
        wanted=Nakagami(m=float(row["m_wanted"])),
        interferer=Nakagami(m=float(row["m_interferer"])),
        **filled(row, "interferers"),
    )
    cost = RoutingCost(cells=cells, overlap=overlap, signals=signals)
    if quantity == "max_flexibility":
        return cost.largest_flexibility()
    _, call, kind = quantity.split("_", 2)
    return cost.outage(**at, call=CALLS[call], total={"total": True, "given_n": False}[kind])


@pytest.mark.parametrize(
    "row", ROWS, ids=[f"{line}-{row['quantity']}" for line, row in enumerate(ROWS, start=2)]
)
def test_routing(row):
    result = compute(row)
    assert result == pytest.approx(float(row["value"]), rel=0, abs=float(row["abs_tolerance"]))
    if row["printed_abs_tolerance"].strip():
        printed, tolerance = float(row["printed_value"]), float(row["printed_abs_tolerance"])
        assert result == pytest.approx(printed, rel=0, abs=tolerance)
