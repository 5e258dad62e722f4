"""The tables behind the coefficients. Table numbers are those of Santos (1999)."""

import numpy as np

from coordination.cells.cdma import grid
from coordination.project.settings.cdma_capacity import POWER_UNIT
from coordination.results.percent_plots import percent
from coordination.results.result import Cell, Column, Table, table_of_rows
from coordination.studies.cdma_capacity.case import Case
from coordination.studies.cdma_capacity.words import VARIANCE_UNIT

_LISTED_RINGS = 6


def terms_table(case: Case) -> Table:
    uplink, voice = case.uplink, case.system.coefficients
    data = case.layout.coefficients(uplink.always_on())
    rows: list[list[Cell]] = [
        [
            "The most that a user tolerates",
            uplink.tolerable_interference,
            POWER_UNIT,
            "Bandwidth / (voice rate × Eb/N0 threshold)",
        ],
        ["Thermal noise", uplink.noise_over_pv, POWER_UNIT, "As given"],
        ["Outside interferer", uplink.background - uplink.noise_over_pv, POWER_UNIT, "Noise × I/N"],
        [f"Mean per voice user in each {case.noun}", voice.mean, POWER_UNIT, "Sum over all"],
        ["Its variance", voice.variance, VARIANCE_UNIT, "Sum over all"],
        [f"Part of the mean from the own {case.noun}", voice.own_mean, POWER_UNIT, ""],
        [f"Part of the variance from the own {case.noun}", voice.own_variance, VARIANCE_UNIT, ""],
        ["Mean for a user who is always on", data.mean, POWER_UNIT, "Activity 1"],
        ["Variance for a user who is always on", data.variance, VARIANCE_UNIT, "Activity 1"],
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
    """Tables 3.3 and 3.4, for one user in triangle a of cell 0."""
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


def serving_table(case: Case) -> Table:
    """Table 3.1: the centre station's moments from one user in triangle a, term by term."""
    network = case.network
    means, mean_squares = network.moments_by_serving_station(case.uplink)
    columns = [
        Column("Serving station", np.asarray(grid.NEAREST_NINE).tolist(), "", "d"),
        Column("Serves", percent(network.serving_probabilities()), "%", ".2f"),
        Column("Mean", means, "PV", ".4f"),
        Column("Mean square", mean_squares, "PV²", ".4f"),
        Column("Number in the source", list(range(1, len(means) + 1)), "", "d"),
    ]
    return Table("By serving station", columns)
