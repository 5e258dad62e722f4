"""The tables behind the coefficients. Table numbers are those of Santos (1999)."""

import numpy as np

from coordination.cells.cdma import grid
from coordination.results.percent_plots import percent
from coordination.results.result import Cell, Column, Table, table_of_rows
from coordination.studies.cdma_capacity.case import Case

_LISTED_RINGS = 6


def terms_table(case: Case) -> Table:
    uplink, voice = case.uplink, case.system.coefficients
    data = case.layout.coefficients(uplink.always_on())
    rows: list[list[Cell]] = [
        ["G, the most a nominal user tolerates", uplink.tolerable_interference, "PV", "W/(r·γ)"],
        ["Thermal noise", uplink.noise_over_pv, "PV", "Extension"],
        ["Outside interferer", uplink.background - uplink.noise_over_pv, "PV", "N × I/N"],
        [f"m, mean per voice user in each {case.noun}", voice.mean, "PV", "Sum over all"],
        ["v, its variance", voice.variance, "PV²", "Sum over all"],
        [f"Part of m from the own {case.noun}", voice.own_mean, "PV", ""],
        [f"Part of v from the own {case.noun}", voice.own_variance, "PV²", ""],
        ["m for a user who is always on", data.mean, "PV", "Activity 1"],
        ["v for a user who is always on", data.variance, "PV²", "Activity 1"],
    ]
    headings = [("Term", "", ""), ("Value", "", ".5g"), ("Unit", "", ""), ("Basis", "", "")]
    return table_of_rows("Terms", headings, rows)


def ring_table(case: Case) -> Table:
    """Tables 3.2 and 3.5."""
    user, count = case.network.user_moments(case.uplink), case.network.rings + 1
    means, variances = (np.bincount(user.rings, v)[:count] for v in (user.means, user.variances))
    columns = [
        Column("Ring", list(range(count)), "", "d"),
        Column("Stations", np.bincount(user.rings)[:count].tolist(), "", "d"),
        Column("Mean", means, "PV", ".4g"),
        Column("Variance", variances, "PV²", ".4g"),
        Column("Mean so far", means.cumsum(), "PV", ".5g"),
        Column("Variance so far", variances.cumsum(), "PV²", ".5g"),
    ]
    return Table("Rings", columns)


def station_table(case: Case) -> Table:
    """Tables 3.1, 3.3 and 3.4, for one user in triangle a of cell 0."""
    network, count = case.network, grid.station_count(min(case.network.rings, _LISTED_RINGS))
    user, ratios = network.user_moments(case.uplink), network.far_cell_ratios(case.uplink)
    serving = np.zeros(len(user.means))
    serving[grid.NEAREST_NINE] = network.serving_probabilities()
    positions = user.positions[:count]
    columns = [
        Column("Station", list(range(count)), "", "d"),
        Column("Distance", abs(positions), "inradii", ".3f"),
        Column("Angle", np.degrees(np.angle(positions.round(9) + 0)), "°", ".1f"),
        Column("Serves", percent(serving[:count]), "%", ".2f"),
        Column("Mean", user.means[:count], "PV", ".4g"),
        Column("Variance", user.variances[:count], "PV²", ".4g"),
        Column("Far-cell EH", [None, *ratios.means[: count - 1].tolist()], "", ".4g"),
        Column("Far-cell σH²", [None, *ratios.variances[: count - 1].tolist()], "", ".4g"),
    ]
    return Table("Stations", columns)
