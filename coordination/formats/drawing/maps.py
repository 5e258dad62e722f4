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
from coordination.results.map_layers import CONTOUR_DB, MapLayers, coastlines_deg
from coordination.results.places import latitude_text, longitude_text
from coordination.results.result import Marker

MAP_TITLE = "Beams, service areas and stations"
_MAX_NAMED_STATIONS = 16
_FAR = ("horizon", "satellite")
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
    for side, text in (axes.xaxis, longitude_text), (axes.yaxis, latitude_text):
        side.set_major_locator(ticker.MaxNLocator(8, steps=[1, 2, 3, 5, 10]))
        side.set_major_formatter(ticker.FuncFormatter(lambda value, _, text=text: text(value)))
    kinds = {
        each.kind
        for each in layers.features
        if axes.viewLim.count_contains(np.column_stack([each.longitude_deg, each.latitude_deg]))
    }
    entries: Entries = [
        (
            f"{each.label} (at {longitude_text(each.longitude_deg[0])})",
            Line2D([], [], color=inks[int(each.path[1])], linewidth=5),
        )
        for each in layers.features
        if each.kind == "satellite"
    ]
    entries += [
        (label, Line2D([], [], color=INK, **style))
        for kind, (label, style) in _STYLES.items()
        if kind in kinds
    ]
    add_legend(figure, entries)
    stations = [each for each in layers.features if each.kind == "station"]
    if len(stations) <= _MAX_NAMED_STATIONS:
        points = [
            Marker(each.label.partition(" ▸ ")[2], each.longitude_deg[0], each.latitude_deg[0])
            for each in stations
        ]
        label_points(figure, axes, points, 6.5, [inks[int(each.path[1])] for each in stations])


def _extent_deg(layers: MapLayers) -> tuple[float, float, float, float]:
    """West, east, south and north: round what is on the ground, in a shape that suits a page."""
    shown = [feature for feature in layers.features if feature.kind not in _FAR]
    shown = [feature for feature in shown if np.isfinite(feature.longitude_deg).any()]
    if not shown:
        return -180, 180, -90, 90
    across = np.concatenate([feature.longitude_deg for feature in shown])
    up = np.concatenate([feature.latitude_deg for feature in shown])
    (west, east), (south, north) = ((np.nanmin(each), np.nanmax(each)) for each in (across, up))
    width = min(max(1.1 * (east - west), 1.7 * (north - south), 30), 360)
    height = min(max(1.1 * (north - south), width / 2.2), 180)
    left = np.clip((west + east - width - 2 * layers.centre_deg) / 2, -180, 180 - width)
    bottom = np.clip((south + north - height) / 2, -90, 90 - height)
    return left + layers.centre_deg, left + layers.centre_deg + width, bottom, bottom + height
