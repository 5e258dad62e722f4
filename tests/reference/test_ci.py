import math

import pytest

from coordination.geometry import Orbit, Sites, separation_deg
from coordination.project import Rules
from coordination.project.settings.carrier_pairs import CarrierPairsSettings
from coordination.project.settings.coordination_triggers import CoordinationTriggersSettings
from coordination.studies import run_study
from tests.reference.projects import pair_project
from tests.reference.tables import read_json

TABLE = read_json("ci.json")
KEYS = {
    "C/I up": "ci_up_db",
    "C/I down": "ci_down_db",
    "C/I": "ci_total_db",
    "C/N": "cn_total_db",
    "Margin": "margin_to_cn_plus_12p2_db",
}


def victim_row(table):
    row = list(table.column("Victim")).index("victim ▸ link 0")
    return {column.label: column.values[row] for column in table.columns}


def pair_row(project):
    """Bands that do not overlap make no pair; the aggregate then holds the C/N."""
    result = run_study(project, CarrierPairsSettings())
    return victim_row(result.table("Pairs" if result.figure("Pairs") else "Aggregate"))


def rise_row(case):
    """The table takes power over bandwidth as the density, whatever the overlap or the width."""
    victim = case["victim"] | {"assigned_band_mhz": 100_000}
    project = pair_project(case | {"victim": victim})
    project = project.changed(rules=Rules(convention="itu_examination"))
    return victim_row(run_study(project, CoordinationTriggersSettings()).table("ΔT/T by link"))


@pytest.mark.parametrize("case", TABLE["cases"], ids=range(len(TABLE["cases"])))
def test_case(case):
    expected = case["expected"]
    orbits = Orbit(case["victim"]["longitude_deg"]), Orbit(case["interferer"]["longitude_deg"])
    theta = separation_deg(Sites(*case["interferer"]["tx_site"]), *orbits)
    xi = separation_deg(Sites(*case["victim"]["rx_site"]), *orbits)
    assert [theta[0], xi[0]] == pytest.approx([expected["theta_deg"], expected["xi_deg"]], abs=1e-3)

    pair = pair_row(pair_project(case))
    for label, key in KEYS.items():
        # JSON has no infinity, so null stands for a C/I without interference.
        expected_db = math.inf if expected[key] is None else expected[key]
        assert pair[label] == pytest.approx(expected_db, abs=TABLE["tolerance_db"]), label

    rise = rise_row(case)
    for label, way in ("Uplink", "up"), ("Downlink", "down"):
        if percent := expected[f"delta_t_over_t_{way}_percent"]:
            assert abs(10 * math.log10(rise[label] / percent)) <= TABLE["tolerance_db"], label
        else:
            assert pair[f"C/I {way}"] == math.inf, label
