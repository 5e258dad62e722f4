"""Reads the features of a GeoJSON file (RFC 7946)."""

import json
import re
from typing import Any

import numpy as np

from coordination.errors import InputError
from coordination.formats.footprints.drawing import (
    MAX_FILE_POINTS,
    MAX_FILE_TRACES,
    Tally,
    Trace,
    checked_point,
    number_in,
    quoted,
)
from coordination.formats.footprints.features import Feature, Features, empty_shape, property_key
from coordination.progress import Progress

_SIGNATURE = re.compile(r'"(coordinates|features|geometry)"\s*:|"FeatureCollection"', re.I)
_STRING_OR_MINUS = re.compile(r'("(?:[^"\\\n]|\\.)*+"?)|[−–—]')
# How deep in its lists each kind of geometry holds its lines.
_DEPTHS = {"linestring": 0, "multilinestring": 1, "polygon": 1, "multipolygon": 2}
_MAX_NESTING = 10


def is_geojson(head: str) -> bool:
    return "{" in head[:500] and bool(_SIGNATURE.search(head))


def parse_geojson(text: str, progress: Progress) -> Features:
    top = _loaded(text)
    top = {"features": top} if isinstance(top, list) else top
    if not isinstance(top, dict):
        raise InputError("line 1: it is not a GeoJSON object")
    system = json.dumps(top.get("crs") or "CRS84")
    if not re.search("CRS84|4326|4979", system, re.I):
        raise InputError("its crs is not longitude and latitude on WGS84; save it as EPSG:4326")
    listed = top.get("features", [top])
    if not isinstance(listed, list) or len(listed) > MAX_FILE_TRACES:
        raise InputError(f"its features must be a list of at most {MAX_FILE_TRACES:,}")
    found, tally = Features(str(top.get("name") or "")[:300], [], []), Tally()
    for number, (entry, place) in enumerate(zip(listed, _places(text, len(listed)), strict=True)):
        progress(number / len(listed))
        if not isinstance(entry, dict):
            raise InputError(f"{place}: {quoted(entry)} is not a feature")
        stated = entry.get("properties")
        properties = {
            property_key(key): str(value).strip()[:300]
            for key, value in (stated.items() if isinstance(stated, dict) else ())
            if type(value) in (str, int, float)
        }
        feature = Feature(place, properties)
        if (geometry := entry.get("geometry", entry)) is not None:
            _add_geometry(geometry, feature, tally, found.skipped)
        if feature.lines or feature.points:
            found.features.append(feature)
        elif len(found.skipped) < 20:
            found.skipped.append(f"{place.capitalize()} has no geometry.")
    return found


def _loaded(text: str) -> Any:
    # Every list and value costs far more memory than its text, so they are counted first.
    if (
        text.count("[") + text.count("{") > 1.1 * MAX_FILE_POINTS
        or text.count(",") > 4 * MAX_FILE_POINTS
    ):
        raise InputError(f"it passes the limit of {MAX_FILE_POINTS:,} points")
    if not text.isascii():
        text = _STRING_OR_MINUS.sub(lambda found: found[1] or "-", text)
    try:
        return json.loads(
            text, object_pairs_hook=lambda pairs: {key.lower(): value for key, value in pairs}
        )
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}, column {error.colno}: the JSON is damaged or cut short "
            f"({error.msg})"
        ) from error
    except RecursionError as error:
        raise InputError("it is nested far too deeply to be GeoJSON") from error
    except ValueError as error:
        raise InputError("it holds a number with thousands of digits") from error


def _places(text: str, count: int) -> list[str]:
    starts = [found.start() for found in re.finditer(r'(?i)"geometry"\s*:', text)]
    if len(starts) != count:
        return [f"feature {number + 1}" for number in range(count)]
    breaks = [text.count("\n", *span) for span in zip([0, *starts], starts, strict=False)]
    return [f"line {1 + line}, feature {n + 1}" for n, line in enumerate(np.cumsum(breaks))]


def _add_geometry(
    geometry: Any, feature: Feature, tally: Tally, skipped: list[str], depth: int = 0
) -> None:
    place = feature.place
    if not isinstance(geometry, dict) or depth > _MAX_NESTING:
        raise InputError(f"{place}: its geometry is not one of GeoJSON")
    kind, coordinates = str(geometry.get("type")).strip().lower(), geometry.get("coordinates")
    if kind == "geometrycollection":
        for part in _listed(geometry.get("geometries"), place):
            _add_geometry(part, feature, tally, skipped, depth + 1)
    elif kind in ("point", "multipoint"):
        for position in [coordinates] if kind == "point" else _listed(coordinates, place):
            tally.add(place, traces=1)
            feature.points.append(Trace(place, None, np.array([_point(position, place)])))
    elif kind in _DEPTHS:
        groups = [[[coordinates]], [coordinates], coordinates][_DEPTHS[kind]]
        for group in _listed(groups, place):
            for number, line in enumerate(_listed(group, place)):
                tally.add(place, points=len(_listed(line, place)), traces=1)
                if trace := _trace(line, kind.endswith("polygon"), number > 0, place):
                    feature.lines.append(trace)
                else:
                    skipped += empty_shape(place, len(skipped))
    else:
        raise InputError(f"{place}: {quoted(geometry.get('type'))} is not a type of geometry")


def _trace(line: list[Any], is_ring: bool, is_inner: bool, place: str) -> Trace | None:
    points, fewest = [_point(position, place) for position in line], 3 if is_ring else 2
    if len(set(points)) < fewest:
        return None
    if is_ring and points[0] != points[-1]:
        points.append(points[0])
    return Trace(place, None, np.array(points), is_ring and is_inner)


def _listed(value: Any, place: str) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"{place}: its coordinates are not nested as its type asks")
    return value


def _point(position: Any, place: str) -> tuple[float, float]:
    numbers = [
        value if type(value) is float else number_in(str(value))
        for value in _listed(position, place)[:2]
        if type(value) in (str, int, float)
    ]
    if len(position) > 3 or len(numbers) < 2 or numbers[0] is None or numbers[1] is None:
        flat = ["…" if isinstance(value, list | dict) else value for value in position[:6]]
        raise InputError(f"{place}: {quoted(flat)} is not [longitude, latitude]")
    return checked_point(numbers[0], numbers[1], place)
