"""Stations coloured by what they receive, and the parts of the beams."""

import numpy as np

from coordination.cells.cdma import SpotBeams, StationMoments, grid
from coordination.cells.cdma.fitted import fitted_outage
from coordination.results.percent_plots import percent
from coordination.results.result import (
    Axis,
    Bars,
    Column,
    Curve,
    Marker,
    Plot,
    Raster,
    Table,
    View,
    table_of_rows,
)
from coordination.studies.cdma_capacity.case import Case
from coordination.studies.cdma_capacity.words import LENGTH_UNIT
from coordination.units import Floats, to_db

_MAPPED_RINGS = 6
_NUMBERED_RINGS = 3
_PIXELS = 150
_MOST_BARS = 24
_ONE_USER = "0 dB is one voice user's nominal received power. Santos (1999), Figure 3.10."
_EAST, _NORTH = Axis("East", LENGTH_UNIT), Axis("North", LENGTH_UNIT)


def _outline(rings: int) -> Curve:
    path = grid.grid_outline(rings)
    return Curve("", path.real, path.imag, "thin", -1)


def _dotted_map(title: str, levels_db: Floats, shade: Axis) -> Plot:
    """`levels_db` are in the order of the stations; those that receive nothing are left out."""
    levels_db = levels_db[: grid.station_count(_MAPPED_RINGS)]
    positions = grid.station_positions(_MAPPED_RINGS)[: len(levels_db)]
    shown, corners = np.isfinite(levels_db), np.array([0, *grid.BASE_EDGE, 0])
    curves = [
        _outline(int(grid.ring_of(positions).max())),
        Curve("", positions.real[shown], positions.imag[shown], "points", 0, levels_db[shown]),
        Curve("The user's triangle", corners.real, corners.imag, "line", 1),
    ]
    return Plot(
        title,
        _EAST,
        _NORTH,
        curves,
        equal_scales=True,
        shade_axis=shade,
        tip=_ONE_USER,
        is_detail=True,
    )


def _filled_cells(values: Floats, rings: int) -> Raster:
    """Each cell of rings 0 to `rings` in the colour of its station's value."""
    stations, reach = grid.station_positions(rings + 1), 2.0 * rings + 1
    steps = reach * (2 * (np.arange(_PIXELS) + 0.5) / _PIXELS - 1)
    nearest = abs((steps + 1j * steps[:, None])[..., None] - stations).argmin(axis=-1)
    count = grid.station_count(rings)
    shades = np.append(values[:count], np.nan)[np.minimum(nearest, count)]
    return Raster((-reach, reach), (-reach, reach), shades)


def one_user_maps(case: Case) -> list[View]:
    """Figure 3.10 of Santos (1999)."""
    user = case.network.user_moments(case.uplink)
    counted = slice(grid.station_count(case.network.rings))
    return [
        _dotted_map(title, to_db(values[counted]), shade)
        for title, values, shade in [
            ("Station map", user.means, Axis("Mean from one user", "dB")),
            ("Variance map", user.variances, Axis("Variance from one user", "dB")),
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
    return views, [Table("Couplings", columns)]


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
        """Out to the ring beyond the last that holds users."""
        rings = max(int(self._stations.rings.max()) - 1, 2)
        shares = percent(self.mean_shares).round(2)
        numbered = self._stations.positions[: grid.station_count(min(rings, _NUMBERED_RINGS))]
        return Plot(
            "Station map",
            _EAST,
            _NORTH,
            [_outline(rings)],
            markers=[
                Marker(str(n), float(at.real), float(at.imag)) for n, at in enumerate(numbered)
            ],
            equal_scales=True,
            shade_axis=Axis("Mean over its limit", "%", limits=(0, max(100, float(shares.max())))),
            raster=_filled_cells(shares, rings),
        )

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
