"""Draws the map of beams, service areas and stations."""

from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from coordination.formats.drawing.lettering import (
    INK,
    WIDTH_IN,
    Entries,
    add_legend,
    colour,
    label_points,
)
from coordination.studies.map_layers import CONTOUR_DB, MapLayers, coastlines_deg, longitude_text
from coordination.studies.result import Marker

MAP_TITLE = "Beams, service areas and stations"
_MAX_NAMED_STATIONS = 16
_STYLES: dict[str, tuple[str, dict[str, Any]]] = {
    "contour": (f"Beam, −{CONTOUR_DB:g} dB", {"linewidth": 1.3}),
    "outer_contour": ("Beam, lower levels", {"linewidth": 0.6}),
    "area": ("Service area", {"linewidth": 0.9, "linestyle": "--"}),
    "horizon": ("Horizon", {"linewidth": 0.8, "linestyle": ":"}),
    "aim": ("Aim point", {"linestyle": "", "marker": "+", "markersize": 6}),
    "station": ("Station", {"linestyle": "", "marker": "^", "markersize": 4.5}),
    "satellite": ("Satellite", {"linestyle": "", "marker": "s", "markersize": 4}),
}


def draw_map(figure: Figure, layers: MapLayers) -> None:
    west, east, south, north = _extent_deg(layers)
    height_in = (WIDTH_IN - 0.6) * (north - south) / (east - west) + 0.6
    figure.set_size_inches(WIDTH_IN, height_in)
    axes = figure.add_subplot(xlim=(west, east), ylim=(south, north), aspect="equal")
    axes.set_title(MAP_TITLE)
    axes.plot(*coastlines_deg(layers.centre_deg), color="#b5b5b5", linewidth=0.4)
    inks = {number: colour(place) for place, number in enumerate(layers.networks)}
    # The first network is drawn last, on top.
    for feature in reversed(layers.features):
        style = _STYLES[feature.kind][1]
        ink = inks[int(feature.path[1])]
        axes.plot(feature.longitude_deg, feature.latitude_deg, color=ink, **style)
    for side, text in (axes.xaxis, longitude_text), (axes.yaxis, _latitude_text):
        side.set_major_locator(ticker.MaxNLocator(8, steps=[1, 2, 3, 5, 10]))
        side.set_major_formatter(ticker.FuncFormatter(lambda value, _, text=text: text(value)))
    kinds = {feature.kind for feature in layers.features}
    entries: Entries = [
        (name, Line2D([], [], color=inks[number], linewidth=5))
        for number, name in layers.networks.items()
    ]
    entries += [
        (label, Line2D([], [], color=INK, **style))
        for kind, (label, style) in _STYLES.items()
        if kind in kinds
    ]
    add_legend(figure, entries)
    stations = [
        Marker(each.label.partition(" ▸ ")[2], each.longitude_deg[0], each.latitude_deg[0])
        for each in layers.features
        if each.kind == "station"
    ]
    if len(stations) <= _MAX_NAMED_STATIONS:
        label_points(figure, axes, stations, 6.5)


def _latitude_text(latitude_deg: float) -> str:
    return f"{abs(latitude_deg):g}° {'NS'[int(latitude_deg < 0)]}" if latitude_deg else "0°"


def _extent_deg(layers: MapLayers) -> tuple[float, float, float, float]:
    """West, east, south and north: round all but the horizon, in a shape that suits a page."""
    shown = [feature for feature in layers.features if feature.kind != "horizon"]
    if not shown:
        return -180, 180, -90, 90
    across = np.concatenate([feature.longitude_deg for feature in shown])
    up = np.concatenate([feature.latitude_deg for feature in shown])
    (west, east), (south, north) = ((np.nanmin(each), np.nanmax(each)) for each in (across, up))
    width = min(max(1.1 * (east - west), 1.5 * (north - south), 30), 360)
    height = min(max(1.1 * (north - south), width / 2.2), 180)
    left = np.clip((west + east - width - 2 * layers.centre_deg) / 2, -180, 180 - width)
    bottom = np.clip((south + north - height) / 2, -90, 90 - height)
    return left + layers.centre_deg, left + layers.centre_deg + width, bottom, bottom + height
