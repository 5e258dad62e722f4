"""KML and GeoJSON have no field for a level or a beam. This finds them in names and properties."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from coordination.errors import InputError
from coordination.formats.footprints.drawing import (
    MAX_DIAGRAMS,
    Diagram,
    Drawing,
    Territory,
    Trace,
    checked_longitude,
    number_in,
    plain,
    quoted,
)

_LEVEL_KEYS = re.compile(
    r"(rel(ative)?|contour)?(level|gain|eirp|gt|contour|value|db|dbi|dbw)(db|dbi|dbw|dbk)?"
)
_TEXT_KEYS = ("name", "title", "label", "folder", "description")
_DIGITS = r"(?P<number>(?:(?<![\w.,])[-+])?(?<![0-9.,])[0-9]{1,3}(?:[.,][0-9]{1,9})?)(?![0-9])"
_WITH_UNIT = re.compile(rf"{_DIGITS} ?db(?:i|w|/k|k)?(?![a-z])")
_AFTER_WORD = re.compile(
    rf"(?P<word>gain|eirp|e\.i\.r\.p\.|g/t|contour|level)[ :=]{{0,3}}{_DIGITS}"
)
_UNITS = {"dBi": "dbi", "dBW": r"dbw|eirp|e\.i\.r\.p", "dB/K": r"db/?k|g/t|^gt(db)?$"}
_BORESIGHT = re.compile(r"bore ?sight|peak|beam cent", re.I)


@dataclass
class Feature:
    place: str
    properties: dict[str, str] = field(default_factory=dict)
    """By `property_key`."""
    lines: list[Trace] = field(default_factory=list)
    points: list[Trace] = field(default_factory=list)
    folders: tuple[str, ...] = ()


class Features(NamedTuple):
    title: str
    features: list[Feature]
    skipped: list[str]


def empty_shape(place: str, notices: int) -> list[str]:
    """The notice of a shape with too few different points, unless there are many already."""
    return [f"{place.capitalize()}: the shape is empty; it has too few points."] * (notices < 50)


def property_key(name: str) -> str:
    return re.sub(r"[\W_]", "", name[:100].lower())


def level_in(text: str) -> float | None:
    """From "50.4", "Gain 50.4" or "Contour 43 dBW", but not from "Beam 3" or "Contour 3"."""
    typed = " ".join(plain(text[:300]).lower().split())
    if (level := number_in(typed)) is not None:
        return level
    found = _WITH_UNIT.search(typed) or _AFTER_WORD.search(typed)
    if found is None:
        return None
    is_counted = found.groupdict().get("word") in ("contour", "level")
    if is_counted and found["number"].isdigit() and int(found["number"]) < 15:
        return None
    return number_in(found["number"])


def level_keys(features: Sequence[Feature]) -> list[str]:
    """The properties that could hold the level, the likeliest first."""
    counts: dict[str, int] = {}
    for feature in features:
        for key, value in feature.properties.items() if feature.lines else ():
            counts[key] = counts.get(key, 0) + (level_in(value) is not None)
    keys = sorted((key for key in counts if counts[key]), key=lambda key: (-counts[key], key))
    named = [key for key in keys if _LEVEL_KEYS.fullmatch(key)]
    return list(dict.fromkeys([*named, *(key for key in _TEXT_KEYS if key in keys), *keys]))


def is_likely_level(key: str) -> bool:
    return key in _TEXT_KEYS or bool(_LEVEL_KEYS.fullmatch(key))


def drawing_of(found: Features, level_key: str, *, as_area: bool, keep_unlevelled: bool) -> Drawing:
    drawing = Drawing(found.title, skipped=list(found.skipped))
    _take_satellite(found.features, drawing)
    with_lines = [feature for feature in found.features if feature.lines]
    if as_area:
        areas: dict[str, Territory] = {}
        for feature in with_lines:
            name = feature.properties.get("name", "")
            areas.setdefault(name, Territory(name)).rings += feature.lines
        drawing.territories = list(areas.values())
    else:
        _add_diagrams(with_lines, level_key, keep_unlevelled, drawing)
    if len(drawing.diagrams) + len(drawing.territories) > MAX_DIAGRAMS:
        raise InputError(f"it passes the limit of {MAX_DIAGRAMS} beams and areas")
    labels = sum(
        len(feature.points)
        for feature in found.features
        if feature.points and not _taken_as_boresight(feature, level_key, drawing)
    )
    if labels:
        drawing.skip(f"Points that are labels, not boresights: {labels:,}.")
    return drawing


def _take_satellite(features: Sequence[Feature], drawing: Drawing) -> None:
    for feature in features:
        stated = feature.properties
        drawing.satellite = stated.get("satellite") or stated.get("satname") or drawing.satellite
        if text := stated.get("satellitelongitudedeg") or stated.get("longnom"):
            if (longitude_deg := number_in(text)) is None:
                raise InputError(f"{feature.place}: the longitude {quoted(text)} is not a number")
            longitude_deg = checked_longitude(longitude_deg, feature.place)
            if drawing.longitude_deg not in (None, longitude_deg):
                raise InputError(
                    f"{feature.place}: a second satellite begins; give each its own file"
                )
            drawing.longitude_deg = longitude_deg


def _beam_name(feature: Feature) -> str:
    folders = [name for name in feature.folders if level_in(name) is None]
    stated = feature.properties
    return (
        stated.get("beam")
        or stated.get("beamid")
        or stated.get("beamname")
        or "".join(folders[-1:])
    )


def _add_diagrams(
    features: Sequence[Feature], level_key: str, keep_unlevelled: bool, drawing: Drawing
) -> None:
    diagrams: dict[str, Diagram] = {}
    for feature in features:
        text, name = feature.properties.get(level_key, ""), _beam_name(feature)
        level = level_in(text)
        if level is None and not keep_unlevelled:
            shown = quoted(feature.properties.get("name", "unnamed"))
            drawing.skip(f"{feature.place.capitalize()}: the shape {shown} has no level.")
            continue
        diagram = diagrams.setdefault(name, Diagram(name))
        diagram.contours += [trace._replace(level=level) for trace in feature.lines]
        if (peak_dbi := number_in(feature.properties.get("peakgaindbi", ""))) is not None:
            diagram.peak_gain_dbi = peak_dbi
        words = level_key, text.lower(), feature.properties.get("unit", "").lower()
        unit = next(
            (u for u, signs in _UNITS.items() if any(re.search(signs, w) for w in words)), ""
        )
        if unit and diagram.unit not in ("", unit):
            raise InputError(
                f"{feature.place}: a level in {unit} stands among others in {diagram.unit}"
            )
        diagram.unit = unit or diagram.unit
    drawing.diagrams = list(diagrams.values())


def _taken_as_boresight(feature: Feature, level_key: str, drawing: Drawing) -> bool:
    name = _beam_name(feature)
    owners = [each for each in drawing.diagrams if each.name == name] or drawing.diagrams
    if len(owners) != 1:
        return False
    level = level_in(feature.properties.get(level_key, ""))
    is_named = any(
        _BORESIGHT.search(feature.properties.get(key, "")) for key in ("name", "kind", "type")
    )
    if not is_named and (
        level is None
        or any(each.level is None or level <= each.level for each in owners[0].contours)
    ):
        return False
    owners[0].boresights += [trace._replace(level=level) for trace in feature.points]
    return True
