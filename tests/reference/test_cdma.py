import cmath
import math

import numpy as np
import pytest

from coordination.cells.cdma import (
    BalancedLoad,
    Coefficients,
    HexagonalNetwork,
    IsolatedCell,
    Uplink,
    VoiceSystem,
    share_data_power,
    simulate,
)
from tests.reference.tables import read_csv

UPLINK_COLUMNS = {
    "bandwidth_hz": "bandwidth_hz",
    "voice_rate_bps": "voice_rate_bps",
    "threshold_db": "threshold_db",
    "voice_activity": "voice_activity",
    "power_control_sigma_db": "power_control_sigma_db",
    "sectors": "sectors",
    "noise_over_pv": "noise_over_pv",
    "i_over_n_db": "external_i_over_n_db",
}
NETWORK_COLUMNS = {
    "path_loss_exponent": "path_loss_exponent",
    "shadowing_sigma_db": "shadowing_sigma_db",
    "rings": "max_layer",
}


class Case:
    """One row, with a method for each quantity."""

    def __init__(self, row):
        pairs = [pair.split("=") for pair in row["other_inputs"].split(";") if pair.strip()]
        self.inputs = {key.strip(): cell.strip() for key, cell in [*row.items(), *pairs]}
        self.uplink = Uplink(**self.arguments(UPLINK_COLUMNS))
        self.network = HexagonalNetwork(**self.arguments(NETWORK_COLUMNS))
        self.law = self.inputs["interference_law"] or "lognormal"

    def __getitem__(self, key):
        value = float(self.inputs[key])
        return int(value) if value.is_integer() else value

    def arguments(self, columns):
        return {name: self[key] for name, key in columns.items() if self.inputs.get(key)}

    def serving_probability(self):
        return self.network.serving_probabilities()[self["station"] - 1]

    def station(self):
        place = cmath.rect(self["station_distance"], math.radians(self["station_angle_deg"]))
        wide_enough = {**self.arguments(NETWORK_COLUMNS), "rings": math.ceil(abs(place))}
        moments = HexagonalNetwork(**wide_enough).user_moments(self.uplink)
        nearest = np.argmin(abs(moments.positions - place))
        return moments.means[nearest], moments.variances[nearest]

    def station_mean(self):
        return self.station()[0]

    def station_variance(self):
        return self.station()[1]

    def total_mean_per_user(self):
        return self.network.coefficients(self.uplink).mean

    def total_variance_per_user(self):
        return self.network.coefficients(self.uplink).variance

    def voice_system(self):
        computed = self.network.coefficients(self.uplink)
        moments = {"mean": computed.mean, "variance": computed.variance}
        moments |= self.arguments({"mean": "given_mean", "variance": "given_variance"})
        return VoiceSystem(uplink=self.uplink, coefficients=Coefficients(**moments), law=self.law)

    def voice_outage(self):
        return self.voice_system().outage(users=self["n_voice"])

    def voice_capacity_real(self):
        return self.voice_system().capacity(**self.arguments({"outage_target": "outage_target"}))

    def simulated_network_outage(self):
        simulation = simulate(self.network, self.uplink, users=self["n_voice"], snapshots=40_000)
        return simulation.outage(self.uplink)[0][0]

    def balanced(self):
        return BalancedLoad(
            uplink=self.uplink,
            max_users=self["n_max"],
            voice_users=self["n_voice"],
            data_users=self["n_data"],
        )

    def balanced_data_rate_bps(self):
        return self.balanced().data_rate_bps

    def balanced_outage(self):
        rule = self.inputs.get("variance_rule", "corrected")
        return self.balanced().outage(self.network, law=self.law, variance_rule=rule)

    def unbalanced_data_power(self):
        ceiling = self.arguments({"neighbour_loads": "neighbour_load"})
        share = share_data_power(
            self.uplink,
            max_users=self["n_max"],
            voice_users=[int(count) for count in self.inputs["voice_by_region"].split("/")],
            data_users=[int(count) for count in self.inputs["data_by_region"].split("/")],
            network=self.network if ceiling else None,
            max_passes=1,
            voice_first=False,
            **ceiling,
        )
        return share.powers["abcdef".index(self.inputs["region"])]

    def single_cell(self):
        cell = IsolatedCell(
            uplink=self.uplink, voice_users=self["n_voice"], data_users=self["n_data"]
        )
        return cell.with_mean_interference(self["i_fix"], **self.arguments({"psi": "psi"}))

    def single_cell_data_rate_bps(self):
        return self.single_cell().data_rate_bps()

    def single_cell_voice_outage(self):
        return self.single_cell().voice_outage()

    def single_cell_data_outage(self):
        return self.single_cell().data_outage()


@pytest.mark.parametrize("row", read_csv("cdma.csv"), ids=lambda row: row["case_id"])
def test_cdma(row):
    result = getattr(Case(row), row["quantity"])()
    expected, tolerance = float(row["expected_value"]), float(row["abs_tolerance"])
    assert result == pytest.approx(expected, rel=0, abs=tolerance)
