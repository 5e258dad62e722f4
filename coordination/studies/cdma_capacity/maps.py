"""Stations and beams, coloured by what they receive."""

from collections.abc import Sequence

import numpy as np

from coordination.cells.cdma import SpotBeams, StationMoments, grid
from coordination.cells.cdma.fitted import fitted_outage
from coordination.studies.cdma_capacity.case import Case
from coordination.studies.percent_plots import percent
from coordination.studies.result import (
    Axis,
    Bars,
    Column,
    Curve,
    Marker,
    Plot,
    Table,
    View,
    table_of_rows,
)
from coordination.units import Floats, to_db

_MAPPED_RINGS = 6
_NUMBERED_RINGS = 2
_MOST_BARS = 24
EAST, NORTH = Axis("East", "cell inradii"), Axis("North", "cell inradii")


def _station_map(
    title: str, values: Floats, shade: Axis, more: Sequence[Curve] = (), numbered: int = 0
) -> Plot:
    """`values` are in the order of the stations; those that are not finite are left out."""
    values = values[: grid.station_count(_MAPPED_RINGS)]
    positions = grid.station_positions(_MAPPED_RINGS)[: len(values)]
    outline = grid.grid_outline(int(grid.ring_of(positions).max()))
    shown = np.isfinite(values)
    stations = Curve("", positions.real[shown], positions.imag[shown], "points", 0, values[shown])
    markers = [
        Marker(str(number), float(place.real), float(place.imag - 0.6))
        for number, place in enumerate(positions[:numbered])
    ]
    curves = [Curve("", outline.real, outline.imag, "thin", 0), *more, stations]
    return Plot(title, EAST, NORTH, curves, markers=markers, equal_scales=True, shade_axis=shade)


def one_user_maps(case: Case) -> list[View]:
    """Figure 3.10 of Santos (1999)."""
    user = case.network.user_moments(case.uplink)
    corners = np.array([0, *grid.BASE_EDGE, 0])
    triangle = [Curve("The user's triangle", corners.real, corners.imag, "line", 1)]
    counted = slice(grid.station_count(case.network.rings))
    return [
        _station_map(title, to_db(values[counted]), shade, triangle)
        for title, values, shade in [
            ("Station map", user.means, Axis("Mean from one user", "dB over PV")),
            ("Variance map", user.variances, Axis("Variance from one user", "dB over PV²")),
        ]
    ]


def beam_views(case: Case, beams: SpotBeams) -> tuple[list[View], list[Table]]:
    if not beams.couplings_db:
        return [], []
    couplings_db = np.array(beams.couplings_db)
    names = [beam.name for beam in case.beams[1:]]
    names = names or [f"Beam {number + 1}" for number in range(len(couplings_db))]
    order = np.argsort(-couplings_db, kind="stable")
    gains = 10 ** (couplings_db[order] / 10)
    shares = percent(gains / (1 + gains.sum()))
    columns = [
        Column("Beam", [names[index] for index in order]),
        Column("Coupling", couplings_db[order], "dB"),
        Column("Part of the mean interference", shares, "%", ".3g"),
    ]
    leading = [names[index] for index in order[:_MOST_BARS]]
    axis = Axis("Part of the mean interference", "%")
    views: list[View] = [Bars("Other beams", axis, leading, [("", shares[:_MOST_BARS].tolist())])]
    if case.beams:
        ours = case.beams[0].aim_longitude_deg
        east = [ours + (beam.aim_longitude_deg - ours + 180) % 360 - 180 for beam in case.beams]
        north = [beam.aim_latitude_deg for beam in case.beams]
        aims = Curve("", east, north, "points", 0, np.maximum([0, *couplings_db], -200))
        named = [0, *(order[:_MOST_BARS] + 1)]
        views.append(
            Plot(
                "Beam map",
                Axis("Aim longitude", "°E"),
                Axis("Aim latitude", "°N"),
                [aims],
                markers=[Marker(case.beams[each].name, east[each], north[each]) for each in named],
                equal_scales=True,
                shade_axis=Axis("Coupling", "dB"),
            )
        )
    return views, [Table("Other beams", columns)]


class StationLoads:
    """What each station carries, against the limits that the quota sets."""

    def __init__(self, case: Case, stations: StationMoments) -> None:
        each, sectors = case.system.coefficients, case.uplink.sectors
        self._stations = stations
        self.mean_limit = case.quota() * each.mean
        self.mean_shares = stations.means / self.mean_limit
        self._variance_limit = case.quota() * each.variance
        self.outages = fitted_outage(
            case.uplink,
            mean=stations.means / sectors,
            variance=stations.variances / sectors,
            law=case.settings.law,
        )

    def map(self) -> Plot:
        shade = Axis("Mean interference over its limit", "%")
        numbered = grid.station_count(_NUMBERED_RINGS)
        return _station_map("Station map", percent(self.mean_shares), shade, numbered=numbered)

    def table(self) -> Table:
        stations, limit = self._stations, self._variance_limit
        rows = [
            [
                int(number),
                int(stations.rings[number]),
                float(stations.means[number]),
                100 * float(self.mean_shares[number]),
                float(stations.variances[number]),
                100 * float(stations.variances[number] / limit) if limit else None,
                100 * float(self.outages[number]),
            ]
            for number in np.lexsort((-self.mean_shares.round(9), -self.outages.round(12)))
        ]
        headings = [
            ("Station", "", "d"),
            ("Ring", "", "d"),
            ("Mean", "PV", ".3f"),
            ("Mean over its limit", "%", ".1f"),
            ("Variance", "PV²", ".3f"),
            ("Variance over its limit", "%", ".1f"),
            ("Outage", "%", ".3g"),
        ]
        return table_of_rows("Stations", headings, rows)
