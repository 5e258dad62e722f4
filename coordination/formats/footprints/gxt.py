"""Reads GXT, the text form of the ITU's GIMS diagrams."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from coordination.errors import InputError
from coordination.formats.footprints.drawing import (
    MAX_DIAGRAMS,
    Diagram,
    Drawing,
    Tally,
    Territory,
    Trace,
    checked_longitude,
    checked_point,
    number_in,
    plain,
    quoted,
)
from coordination.progress import Progress
from coordination.project.fields import Spec
from coordination.project.parsing import parse_number

_SIGNATURE = re.compile(r'^[ \t"\xa0]*\[ *(FormatInfo|GeoMain|COHeader|SAHeader) *\]', re.I | re.M)
_SECTION = re.compile(r"\[\s*([^\]\s]{1,40})\s*\][\s,;]*")
_POINT_KEY = re.compile(r"p([0-9]{0,7})")
_KEYS = {
    "formatinfo": {"format_ver"},
    "geomain": {"ntc_id", "adm", "sat_name", "long_nom", "n_diag"},
    "coheader": {"beam_id", "emi_rcp", "polar_disc", "reason", "n_bore", "n_cont"},
    "saheader": {"beam_id", "emi_rcp", "reason", "srv_area", "area_no", "n_rgn"},
    "b": {"gain"},
    "c": {"gain", "n_point"},
    "sr": {"rgn_name", "discrete", "n_point"},
}
_OTHER_DIAGRAMS = ("gsoheader", "epdheader")
_LONGITUDE = Spec("longitude", "long_nom", low=-180, high=180)
_MAX_LINES = 2_500_000


@dataclass
class _Section:
    title: str
    line: int
    values: dict[str, tuple[int, str]] = field(default_factory=dict)
    points: dict[int, tuple[float, float]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.kind = self.title.lower().rstrip("0123456789")
        self.place = f"line {self.line}"

    def text(self, key: str) -> str:
        return self.values.get(key, (0, ""))[1]

    def number(self, key: str) -> float | None:
        line, text = self.values.get(key, (0, ""))
        if not text:
            return None
        value = number_in(re.sub(r"(?i)db[iw]?$", "", text.rstrip(",; \t")))
        if value is None:
            raise InputError(f"line {line}: {key} is {quoted(text)}, which is not a number")
        return value

    def letter(self, key: str, letters: str) -> str:
        line, text = self.values.get(key, (0, ""))
        letter = text.rstrip(",; \t").upper()
        if letter not in ("", *letters):
            raise InputError(
                f"line {line}: {key} must be {' or '.join(letters)}, not {quoted(text)}"
            )
        return letter


def is_gxt(head: str) -> bool:
    return bool(_SIGNATURE.search(head))


def parse_gxt(text: str, progress: Progress) -> Drawing:
    drawing = Drawing()
    groups: list[list[_Section]] = []
    main: _Section | None = None
    for section in _sections(text, drawing, progress):
        if section.kind == "geomain":
            if main and any(main.text(k) != section.text(k) for k in ("sat_name", "long_nom")):
                raise InputError(
                    f"{section.place}: a second satellite begins; give each its own file"
                )
            main = section
        elif section.kind in ("coheader", "saheader", *_OTHER_DIAGRAMS):
            groups.append([section])
            if len(groups) > MAX_DIAGRAMS:
                raise InputError(
                    f"{section.place}: the file passes the limit of {MAX_DIAGRAMS} diagrams"
                )
        elif section.kind in ("b", "c", "sr"):
            header = "SAHeader" if section.kind == "sr" else "COHeader"
            if not groups or groups[-1][0].kind not in (header.lower(), *_OTHER_DIAGRAMS):
                raise InputError(f"{section.place}: [{section.title}] has no [{header}] before it")
            groups[-1].append(section)
    if main:
        drawing.satellite, drawing.longitude_deg = main.text("sat_name"), _longitude_deg(main)
        _compare_count(main, "n_diag", len(groups), drawing)
    for head, *parts in groups:
        titles: set[str] = set()
        for part in parts:
            if part.title.lower() in titles:
                raise InputError(f"{part.place}: [{part.title}] comes twice in one diagram")
            titles.add(part.title.lower())
        if head.kind == "coheader":
            _add_diagram(head, parts, drawing)
        elif head.kind == "saheader":
            _add_territory(head, parts, drawing)
    return drawing


def _sections(text: str, drawing: Drawing, progress: Progress) -> Iterator[_Section]:
    if text.count("\n") > _MAX_LINES:
        raise InputError(f"it passes the limit of {_MAX_LINES:,} lines")
    lines, tally = text.split("\n"), Tally()
    section: _Section | None = None
    for number, raw in enumerate(lines, start=1):
        if number % 8192 == 0:
            progress(number / len(lines))
        line, place = raw.strip(), f"line {number}"
        if line.startswith('"'):  # A spreadsheet has saved the line as a cell.
            line = line.rstrip(",; \t").removesuffix('"')[1:].replace('""', '"').strip()
        if not line.strip(",;\t") or line.startswith((";", "#", "//")):
            continue
        if opening := _SECTION.fullmatch(line):
            if section:
                yield section
            section = _Section(opening[1], number)
            tally.add(place, traces=1)
            if section.kind not in _KEYS:
                drawing.skip(f"Line {number}: the section [{section.title}] is not read.")
        elif section is None:
            drawing.skip(f"Line {number}: {quoted(line)} stands before the first section.")
        elif section.kind in _KEYS:
            _add_entry(section, line, number, drawing)
            tally.add(place, points=1)
    if section:
        yield section


def _add_entry(section: _Section, line: str, number: int, drawing: Drawing) -> None:
    key, equals, value = line.partition("=")
    key, value, place = key.strip().lower(), value.strip(), f"line {number}"
    if value.count('"') == 2 and value[0] == value[-1] == '"':
        value = value[1:-1].strip()
    if not equals:
        raise InputError(f"{place}: {quoted(line)} is neither a [section] nor key=value")
    point_key = _POINT_KEY.fullmatch(key) if section.kind in ("b", "c", "sr") else None
    order = int(point_key[1] or len(section.points) + 1) if point_key else None
    if order in section.points or key in section.values:
        raise InputError(f"{place}: {key} comes twice in [{section.title}]")
    if order is not None:
        section.points[order] = _point(value, place)
    elif key in _KEYS[section.kind]:
        section.values[key] = number, value
    else:
        drawing.skip(f"Line {number}: the key {quoted(key)} is not read.")


def _point(text: str, place: str) -> tuple[float, float]:
    typed = plain(text[:200]).strip(',; \t"')
    for separator in (";", None, ","):
        pair = [number_in(part.rstrip(",")) for part in typed.split(separator)]
        # Without a decimal point, "12,5" could as well be one number.
        is_clear = separator != "," or "." in typed
        if is_clear and len(pair) == 2 and pair[0] is not None and pair[1] is not None:
            return checked_point(pair[0], pair[1], place)
    raise InputError(f"{place}: {quoted(text)} is not a point; write longitude;latitude")


def _longitude_deg(main: _Section) -> float | None:
    line, text = main.values.get("long_nom", (0, ""))
    if not (text := text.rstrip(",; \t")):
        return None
    if (longitude_deg := number_in(text)) is not None:
        return checked_longitude(longitude_deg, f"line {line}")
    try:
        return parse_number(text, _LONGITUDE)
    except InputError as error:
        raise InputError(f"line {line}: long_nom {error}") from error


def _compare_count(section: _Section, key: str, found: int, drawing: Drawing) -> None:
    declared = section.number(key)
    if declared is not None and declared != found:
        drawing.guesses.append(
            f"Line {section.values[key][0]}: {key} is {declared:g}, but {found} were found. "
            "What is there was read; the file may be incomplete."
        )


def _is_empty(section: _Section, fewest: int, drawing: Drawing) -> bool:
    """Whether it has too few points, and says so itself. It is then listed as skipped."""
    is_empty = section.number("n_point") == len(section.points) < fewest
    if is_empty:
        drawing.skip(f"Line {section.line}: [{section.title}] is empty; it has too few points.")
    return is_empty


def _trace(section: _Section, fewest: int, drawing: Drawing) -> Trace:
    count, declared = len(section.points), section.number("n_point")
    # A line that has lost points would still look like a contour, in the wrong place.
    if count < max(declared or 0, fewest):
        wanted = f"n_point is {declared:g}" if (declared or 0) > count else f"it needs {fewest}"
        raise InputError(f"{section.place}: [{section.title}] has {count} points, but {wanted}")
    _compare_count(section, "n_point", count, drawing)
    level = section.number("gain")
    if level is None and section.kind != "sr":
        raise InputError(f"{section.place}: [{section.title}] has no gain")
    points = [section.points[order] for order in sorted(section.points)]
    return Trace(section.place, level, np.array(points))


def _add_diagram(head: _Section, parts: list[_Section], drawing: Drawing) -> None:
    directions: dict[str, Literal["", "E", "R"]] = {"": "", "E": "E", "R": "R"}
    diagram = Diagram(
        head.text("beam_id"),
        directions[head.letter("emi_rcp", "ER")],
        head.letter("polar_disc", "CX") == "X",
    )
    for part in parts:
        if _is_empty(part, 1, drawing):
            continue
        trace = _trace(part, 1, drawing)
        if part.kind == "c":
            diagram.contours.append(trace)
        elif len(trace.points_deg) > 1:
            raise InputError(f"{part.place}: the boresight [{part.title}] has more than one point")
        else:
            diagram.boresights.append(trace)
    _compare_count(head, "n_bore", len(diagram.boresights), drawing)
    _compare_count(head, "n_cont", len(diagram.contours), drawing)
    for trace in diagram.contours:
        if len(trace.points_deg) == 1:
            drawing.skip(f"{trace.place.capitalize()}: the contour is a single point.")
    diagram.contours = [trace for trace in diagram.contours if len(trace.points_deg) > 1]
    if diagram.contours:
        drawing.diagrams.append(diagram)
    else:
        drawing.skip(f"Line {head.line}: the diagram has no contour.")


def _add_territory(head: _Section, parts: list[_Section], drawing: Drawing) -> None:
    _compare_count(head, "n_rgn", len(parts), drawing)
    only_name = parts[0].text("rgn_name") if len(parts) == 1 else ""
    territory = Territory(only_name or head.text("srv_area") or head.text("beam_id"))
    for part in parts:
        if part.letter("discrete", "YN") == "Y":
            territory.test_points.append(_trace(part, 1, drawing))
        elif not _is_empty(part, 3, drawing):
            territory.rings.append(_trace(part, 3, drawing))
    if territory.rings or territory.test_points:
        drawing.territories.append(territory)
    else:
        drawing.skip(f"Line {head.line}: the service area has no region.")
