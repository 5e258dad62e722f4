"""Country outlines, from the Natural Earth data that ships as TopoJSON."""

import json
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np
import shapely

from coordination.errors import InputError
from coordination.geometry.shapes import Shape, even_odd, ring
from coordination.units import Floats


@cache
def _atlas() -> tuple[list[Floats], dict[str, list[Any]]]:
    """The shared arcs in degrees, and each country's polygons as lists of arc numbers."""
    topology = json.loads((files("resources") / "maps" / "countries-50m.json").read_bytes())
    scale, origin = topology["transform"]["scale"], topology["transform"]["translate"]
    arcs = [np.cumsum(steps, axis=0) * scale + origin for steps in topology["arcs"]]
    countries: dict[str, list[Any]] = {}
    for entry in topology["objects"]["countries"]["geometries"]:
        polygons = entry["arcs"] if entry["type"] == "MultiPolygon" else [entry["arcs"]]
        countries.setdefault(entry["properties"]["name"], []).extend(polygons)
    return arcs, countries


def country_names() -> list[str]:
    return sorted(_atlas()[1])


@cache
def country(name: str) -> Shape:
    arcs, countries = _atlas()
    if name not in countries:
        raise InputError(f"the map has no country named “{name}”")

    def enclosed(arc_numbers: list[int]) -> Shape:
        # In TopoJSON, ~n is arc n walked backward.
        points = np.vstack([arcs[n] if n >= 0 else arcs[~n][::-1] for n in arc_numbers])
        return ring(points[:, 1], points[:, 0])

    return shapely.union_all([even_odd(map(enclosed, rings)) for rings in countries[name]])


@cache
def world_lines_deg() -> tuple[Floats, Floats]:
    """Longitudes and latitudes of coasts and borders, with NaN at each break and at ±180°."""
    points = np.vstack([np.vstack([arc, [np.nan, np.nan]]) for arc in _atlas()[0]])
    jumps = np.flatnonzero(np.abs(np.diff(points[:, 0])) > 180) + 1
    points = np.insert(points, jumps, np.nan, axis=0)
    return points[:, 0], points[:, 1]
