import math

import pytest

from coordination.geometry import Orbit, Sites, separation_deg
from coordination.project.settings.carrier_pairs import CarrierPairsSettings
from coordination.project.settings.coordination_triggers import CoordinationTriggersSettings
from coordination.studies import run_study
from tests.reference.projects import pair_project
from tests.reference.tables import read_json

TABLE = read_json("ci.json")


def victim_row(table):
    row = list(table.column("Victim")).index("victim ▸ link 0")
    return {column.label: column.values[row] for column in table.columns}


@pytest.mark.parametrize("case", TABLE["cases"], ids=range(len(TABLE["cases"])))
def test_case(case):
    expected, project = case["expected"], pair_project(case)
    orbits = Orbit(case["victim"]["longitude_deg"]), Orbit(case["interferer"]["longitude_deg"])
    theta = separation_deg(Sites(*case["interferer"]["tx_site"]), *orbits)
    xi = separation_deg(Sites(*case["victim"]["rx_site"]), *orbits)
    assert [theta[0], xi[0]] == pytest.approx([expected["theta_deg"], expected["xi_deg"]], abs=1e-3)

    pair = victim_row(run_study(project, CarrierPairsSettings()).table("Pairs"))
    for label, key in [
        ("C/I up", "ci_up_db"),
        ("C/I down", "ci_down_db"),
        ("C/I", "ci_total_db"),
        ("C/N", "cn_total_db"),
        ("Margin", "margin_to_cn_plus_12p2_db"),
    ]:
        assert pair[label] == pytest.approx(expected[key], abs=TABLE["tolerance_db"]), label

    rise = victim_row(run_study(project, CoordinationTriggersSettings()).table("ΔT/T by link"))
    for label, way in ("Uplink", "up"), ("Downlink", "down"):
        ratio = rise[label] / expected[f"delta_t_over_t_{way}_percent"]
        assert abs(10 * math.log10(ratio)) <= TABLE["tolerance_db"], label
