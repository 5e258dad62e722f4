"""Study: the margin of one link, wherever in a service area its station stands."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import contourpy
import numpy as np
import shapely

from coordination.errors import InputError
from coordination.geometry import Sites
from coordination.geometry.area import Area
from coordination.geometry.ellipsoid import equal_area_northing, wrap_deg
from coordination.geometry.outlines import world_lines_deg
from coordination.geometry.shapes import visible_ground
from coordination.interference.alternatives import most_interfering
from coordination.interference.carriers import Carrier, Direction, Leg, Place
from coordination.interference.pairs import assess
from coordination.progress import Progress
from coordination.project import Project
from coordination.project.settings.margin_map import MarginMapSettings
from coordination.results.budgets import pair_budget, sum_budget
from coordination.results.filings import filed_band_warnings
from coordination.results.result import (
    Axis,
    Column,
    Curve,
    Figure,
    Marker,
    Plot,
    Raster,
    Result,
    Table,
)
from coordination.results.wording import (
    at_most_some,
    convention_name,
    decibels,
    rule_assumptions,
)
from coordination.scene.dispute import Dispute
from coordination.scene.resolving import Scene, blaming
from coordination.units import Floats

_FOOTPRINT_DB = 4.0
_FOOTPRINT_ELEVATION_DEG = 5.0
_PAIRS_AT_A_TIME = 200_000
_CROSSES_ACROSS = 24
_SHARES_PERCENT = (1, 5, 10, 25, 50, 75, 90)
_GREY = -1


class _Grid(NamedTuple):
    """Cell centres. Longitudes run on past ±180°, so that the map has no seam."""

    longitudes_deg: Floats
    latitudes_deg: Floats
    step_deg: float
    satellite_deg: float

    def unwrapped(self, longitude_deg: Any) -> Floats:
        return self.satellite_deg + wrap_deg(np.asarray(longitude_deg) - self.satellite_deg)

    def edges(self, centres_deg: Floats) -> tuple[float, float]:
        return float(centres_deg[0] - self.step_deg / 2), float(centres_deg[-1] + self.step_deg / 2)


def run(project: Project, settings: MarginMapSettings, progress: Progress) -> Result:
    rules = project.rules
    link = Scene(project).victim(settings.network, settings.link).name
    source = settings.interferer, settings.interferer_link
    dispute = Dispute(project, (settings.network, link), source, roaming=True)
    if not dispute.victims:
        return Result(f"There is no map of {dispute.label}: no carrier overlaps the victim.")
    victim, interferers = dispute.victims[0], dispute.interferers
    receives = not victim.uplink or (settings.station == "receiving" and victim.downlink)
    way: Direction = "downlink" if receives else "uplink"
    leg = victim.leg(way)
    assert leg is not None
    area, area_name = _area(dispute, leg, settings.area)
    changes: dict[str, Any] = {way: replace(leg, area=area)}
    victim = replace(victim, **changes)
    whole = assess([victim], interferers, rules)
    transmitter, receiver = whole.places(dispute.entries(whole), 0)
    lowest_db = float(dispute.entries(whole).margin_db[0])
    if math.isinf(lowest_db):
        return Result(
            f"There is no map of {dispute.label}: no interferer in view has a C/I to meet."
        )
    pinned = victim.pinned(transmitter, receiver)

    def at(place: Place) -> Carrier:
        moved: dict[str, Any] = {way: replace(leg, place=place, area=None)}
        return replace(pinned, **moved)

    grid = _grid(area, leg.beam.orbit.longitude_deg, settings.cells)
    east_deg, north_deg = np.meshgrid(wrap_deg(grid.longitudes_deg), grid.latitudes_deg)
    inside = area.holds(Sites(north_deg, east_deg)).reshape(east_deg.shape)
    if not inside.any():
        raise InputError(f"{area_name} is too scattered for {settings.cells} cells. Take more.")
    sites = zip(north_deg[inside].tolist(), east_deg[inside].tolist(), strict=True)
    places = [Place(north, east, leg.place.height_m) for north, east in sites]
    found_db = np.empty(len(places))
    worst_ones = interferers.take(most_interfering(interferers, rules))
    size = min(_PAIRS_AT_A_TIME // len(worst_ones) + 1, 4096)
    for start in range(0, len(places), size):
        progress(start / len(places))
        some = list(map(at, places[start : start + size]))
        entries = dispute.entries(assess(some, worst_ones, rules))
        found_db[start + entries.victim] = entries.margin_db
    margins_db = np.full(inside.shape, np.nan)
    margins_db[inside] = found_db
    sides_deg = np.clip(north_deg[inside] + grid.step_deg * np.array([[-0.5], [0.5]]), -90, 90)
    weights = np.diff(equal_area_northing(sides_deg), axis=0)[0]
    failing_percent = float(100 * weights[found_db < 0].sum() / weights.sum())
    worst = (receiver if receives else transmitter) or leg.place
    if found_db.min() < lowest_db:
        worst, lowest_db = places[found_db.argmin()], float(found_db.min())
    named = {
        "Lowest margin": worst,
        "Stated site": leg.place,
        "Highest margin": places[found_db.argmax()],
    }
    site_table = _site_table(dispute, named, list(map(at, named.values())))
    quantiles_db = np.quantile(
        found_db, np.array(_SHARES_PERCENT) / 100, method="inverted_cdf", weights=weights
    )
    dispute.scene.check_contours([victim], interferers)
    other = pinned.leg("uplink" if receives else "downlink")
    return Result(
        f"{_summary(dispute.label, area_name, failing_percent, lowest_db, worst)} "
        f"{convention_name(rules)}.",
        [
            Figure("Area that fails", failing_percent, "%", ".1f"),
            Figure("Lowest margin", lowest_db, "dB", "+.2f"),
            Figure("Median margin", float(quantiles_db[_SHARES_PERCENT.index(50)]), "dB", "+.2f"),
            Figure("Highest margin", float(found_db.max()), "dB", "+.2f"),
        ],
        [_plot(grid, area, margins_db, Marker(decibels(lowest_db), worst[1], worst[0]))],
        [
            site_table,
            Table(
                "By share of the area",
                [
                    Column("Area that is worse", _SHARES_PERCENT, "%", "g"),
                    Column("Margin", quantiles_db, "dB", is_margin=True),
                ],
            ),
        ],
        at_most_some(
            [*dispute.scene.warnings, *filed_band_warnings([(whole.victims, interferers)], rules)]
        ),
        [
            *rule_assumptions(rules),
            f"“{leg.station_name}” stands at the centre of each cell of {grid.step_deg:.3g}° in "
            "turn. Side lobes are on their envelopes, and interferers at their worst sites.",
            *([f"“{other.station_name}” stays at {other.place}."] if other else []),
        ],
    )


def _area(dispute: Dispute, leg: Leg, name: str) -> tuple[Area, str]:
    network = dispute.project.network(dispute.network)
    name = name or next(each.area for each in network.stations if each.name == leg.station_name)
    if name:
        return dispute.scene.area(network, name), name
    in_view = visible_ground(leg.beam.orbit, _FOOTPRINT_ELEVATION_DEG)
    with blaming(network.name, leg.beam_name, "Footprint"):
        area = Area(leg.beam.footprint(_FOOTPRINT_DB) & in_view)
    return area, f"the −{_FOOTPRINT_DB:g} dB footprint of {leg.beam_name}"


def _grid(area: Area, satellite_deg: float, cells: int) -> _Grid:
    east_deg, north_deg = shapely.get_coordinates(area.shape).T
    east_deg = satellite_deg + wrap_deg(east_deg - satellite_deg)
    step_deg = float(max(np.ptp(east_deg), np.ptp(north_deg))) / cells

    def centres_deg(values: Floats) -> Floats:
        count = max(math.ceil(np.ptp(values) / step_deg - 1e-6), 2)
        return (values.min() + values.max()) / 2 + step_deg * (np.arange(count) - (count - 1) / 2)

    return _Grid(centres_deg(east_deg), centres_deg(north_deg), step_deg, satellite_deg)


def _summary(label: str, area: str, failing_percent: float, lowest_db: float, worst: Place) -> str:
    if lowest_db >= 0:
        verdict = "clears everywhere in"
    elif failing_percent > 100 - 1e-9:
        verdict = "fails everywhere in"
    else:
        share = f"{failing_percent:.1f}" if failing_percent >= 0.1 else "under 0.1"
        verdict = f"fails in {share} % of"
    return f"{label} {verdict} {area}; the lowest margin is {decibels(lowest_db, 2)}, at {worst}."


def _site_table(dispute: Dispute, places: dict[str, Place], victims: list[Carrier]) -> Table:
    rules, interferers = dispute.project.rules, dispute.interferers
    entries = dispute.entries(assess(victims, interferers, rules))

    def explain(row: int) -> Table:
        if dispute.level == "pairs":
            budget = pair_budget(victims[row], interferers[0], rules)
        else:
            budget = sum_budget(victims[row], interferers, dispute.interferer, rules)
        return replace(budget, title=f"{dispute.label} at {list(places.values())[row]}")

    columns = [
        Column("Site", list(places)),
        Column("Latitude", [place.latitude_deg for place in places.values()], "°N", ".3f"),
        Column("Longitude", [place.longitude_deg for place in places.values()], "°E", ".3f"),
        Column("Margin", entries.margin_db, "dB", is_margin=True),
        Column("C/I", entries.ci_db, "dB"),
        Column("Required", entries.required_db, "dB"),
        Column("C/N", entries.cn_db, "dB"),
    ]
    return Table("Sites", columns, explain)


def _joined(lines: list[Any]) -> Floats:
    """Rows of x and of y, with NaN between the lines."""
    gap = np.full((1, 2), np.nan)
    return np.vstack([gap, *(part for line in lines for part in (line, gap))]).T


def _plot(grid: _Grid, area: Area, margins_db: Floats, worst: Marker) -> Plot:
    (west, east), (south, north) = grid.edges(grid.longitudes_deg), grid.edges(grid.latitudes_deg)
    pad_deg = 0.08 * max(east - west, north - south)
    coast_x, coast_y = world_lines_deg()
    coast_x = grid.unwrapped(coast_x)
    # Wider than the area, since equal scales show more of one direction.
    reach_deg = 0.5 * max(east - west, north - south) + pad_deg
    near = np.abs(coast_x - (west + east) / 2) < min(3 * reach_deg, 90)
    near &= np.abs(coast_y - (south + north) / 2) < reach_deg
    kept = near | np.roll(near, 1)
    coast = np.where(near, [coast_x, coast_y], np.nan)[:, kept]
    rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(area.shape.geoms)]
    edge_x, edge_y = _joined(rings)
    curves = [
        Curve("", coast[0], coast[1], "thin", _GREY),
        Curve("", grid.unwrapped(edge_x), edge_y, "thin", _GREY),
    ]
    finite_db = np.clip(margins_db, -300, 300)
    tracer = contourpy.contour_generator(grid.longitudes_deg, grid.latitudes_deg, finite_db)
    if zero := list(tracer.lines(0.0)):
        zero_x, zero_y = _joined(zero)
        curves.append(Curve("Margin 0 dB", zero_x, zero_y, "line", _GREY))
    stride = max(max(margins_db.shape) // _CROSSES_ACROSS, 1)
    sparse = slice(stride // 2, None, stride)
    rows, columns = np.nonzero(margins_db[sparse, sparse] < 0)
    if len(rows):
        crosses = grid.longitudes_deg[sparse][columns], grid.latitudes_deg[sparse][rows]
        curves.append(Curve("Fails", *crosses, "crosses", _GREY))
    return Plot(
        "Margins",
        Axis("Longitude", "°E", limits=(west - pad_deg, east + pad_deg)),
        Axis("Latitude", "°N", limits=(south - pad_deg, north + pad_deg)),
        curves,
        markers=[replace(worst, x=float(grid.unwrapped(worst.x)))],
        equal_scales=True,
        shade_axis=Axis("Margin", "dB"),
        raster=Raster((west, east), (south, north), margins_db, is_margin=True),
    )
