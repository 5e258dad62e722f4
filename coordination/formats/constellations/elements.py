"""Mean orbital elements: two-line sets, and CCSDS OMM as CSV, JSON, XML or keyword lines."""

import csv
import json
import re
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from typing import Any, NamedTuple

from sgp4 import omm
from sgp4.api import Satrec
from sgp4.io import compute_checksum

from coordination.constellations.shells import MOST_SATELLITES
from coordination.errors import InputError
from coordination.formats.constellations.additions import number_in
from coordination.formats.constellations.xml_stream import parse_xml
from coordination.formats.reading import Reading, clean_name
from coordination.progress import part_of

_ANGLE = r"[ \d]{2}\d\.\d{4}"
_TINY = r"[ +-][ \d]{5}[ +-]\d"
_FIRST_LINE = re.compile(
    rf"1 [ \w]{{5}}. .{{8}} \d\d[ \d]{{2}}\d\.\d{{8}} [ +0-]\.\d{{8}} "
    rf"{_TINY} {_TINY} . [ \d]{{4}}\d?",
    re.ASCII,
)
_SECOND_LINE = re.compile(
    rf"2 [ \w]{{5}} {_ANGLE} {_ANGLE} [ \d]{{7}} {_ANGLE} {_ANGLE} [ \d]\d\.\d{{8}}[ \d]{{5}}\d?",
    re.ASCII,
)
_LIKE_A_LINE = re.compile(r"[12][ \t]+\w{1,5}[A-Z]?[ \t].{30}")
_NEEDED = {
    "MEAN_MOTION": (0.01, 20),
    "ECCENTRICITY": (0, 0.9999),
    "INCLINATION": (0, 180),
    "RA_OF_ASC_NODE": (-360, 360),
    "ARG_OF_PERICENTER": (-360, 360),
    "MEAN_ANOMALY": (-360, 360),
}
# The library wants these, though none of them bears on where a satellite is.
_UNUSED = {
    "CLASSIFICATION_TYPE": "U", "OBJECT_ID": "", "EPHEMERIS_TYPE": 0, "ELEMENT_SET_NO": 0,
    "REV_AT_EPOCH": 0, "NORAD_CAT_ID": 0, "MEAN_MOTION_DOT": 0, "MEAN_MOTION_DDOT": 0,
}  # fmt: skip
_KEYWORD = re.compile(r"\s*([A-Za-z_]+)\s*=\s*([^\[]*)")


class Elements(NamedTuple):
    name: str
    number: str
    """In the catalogue; empty if the file gives none."""
    orbit: Satrec


def read_elements(reading: Reading) -> list[Elements]:
    head = reading.source.head_text.lstrip()
    if head.startswith("<"):
        sets = (_from_fields(*each) for each in _xml_messages(reading))
    elif head.startswith(("[", "{")):
        sets = (_from_fields(*each) for each in _json_messages(reading.text()))
    elif re.search(r"^\s*MEAN_MOTION\s*=", head, re.I | re.M):
        sets = (_from_fields(*each) for each in _keyword_messages(reading.text()))
    elif re.search("MEAN[_ ]MOTION", head, re.I):
        sets = (_from_fields(*each) for each in _csv_messages(reading))
    else:
        sets = _two_line_sets(reading)  # type: ignore[assignment]
    found: list[Elements] = []
    for each in sets:
        if len(found) % 500 == 0:
            reading.progress(0.2 + 0.5 * len(found) / (len(found) + 5000))
        if len(found) == MOST_SATELLITES:
            raise InputError(
                f"it holds more than the limit of {MOST_SATELLITES:,} sets of elements"
            )
        found.append(each)
    if not found:
        raise InputError("it holds no set of elements")
    return found


def _two_line_sets(reading: Reading) -> Iterator[Elements]:
    name, first, first_number = "", "", 0
    for number, whole in enumerate(reading.text().replace("\xa0", " ").split("\n"), start=1):
        line = whole.strip(' \t";,')
        if not line:
            continue
        is_element = bool(_LIKE_A_LINE.match(line))
        if is_element:
            _check_line(line, number)
        if first and not (is_element and line[0] == "2" and line[2:7] == first[2:7]):
            raise InputError(f"line {first_number}: the second line of this set is missing")
        if not is_element:
            if name and len(reading.skipped) < 20:
                reading.skipped.append(f"The line “{name[:60]}”, which no elements follow.")
            name = line.removeprefix("0 ")
        elif line[0] == "1":
            first, first_number = line, number
        elif not first:
            raise InputError(f"line {number}: the first line of this set is missing")
        else:
            catalogue = first[2:7].strip().lstrip("0")
            yield Elements(clean_name(name, catalogue), catalogue, Satrec.twoline2rv(first, line))
            name = first = ""
    if first:
        raise InputError(f"line {first_number}: the second line of this set is missing")
    if name:
        reading.skipped.append(f"The line “{name[:60]}”, which no elements follow.")


def _check_line(line: str, number: int) -> None:
    """The library reads by column, and takes what it finds there without a word."""
    if not (_FIRST_LINE if line[0] == "1" else _SECOND_LINE).fullmatch(line):
        raise InputError(
            f"line {number} does not keep the 69 columns of a two-line set; its spaces or digits "
            "have been changed"
        )
    if len(line) == 69 and int(line[68]) != compute_checksum(line):
        raise InputError(f"line {number}: its checksum does not hold, so a digit has been changed")


def _from_fields(place: str, given: Mapping[str, Any]) -> Elements:
    fields = {
        re.sub(r"\s+", "_", name.strip().upper()): str(value).strip()
        for name, value in given.items()
        if value is not None
    }
    try:
        if missing := [name for name in ("EPOCH", *_NEEDED) if not fields.get(name)]:
            raise InputError(f"{', '.join(missing)} is not given")
        if (theory := fields.get("MEAN_ELEMENT_THEORY", "SGP4").upper()) not in (
            "SGP4",
            "SGP/SGP4",
            "TLE",
        ):
            raise InputError(f"the elements are those of {theory[:20]}, not of SGP4")
        values = {name: number_in(fields[name], name, *ends) for name, ends in _NEEDED.items()}
        values["BSTAR"] = number_in(fields.get("BSTAR") or "0", "BSTAR", -100, 100)
        epoch = _epoch(fields["EPOCH"]).strftime("%Y-%m-%dT%H:%M:%S.%f")
    except InputError as error:
        raise InputError(f"{place}: {error}") from error
    orbit = Satrec()
    omm.initialize(orbit, {**_UNUSED, **values, "EPOCH": epoch})
    number = fields.get("NORAD_CAT_ID", "").partition(".")[0].lstrip("0")
    return Elements(clean_name(fields.get("OBJECT_NAME", ""), number or place), number, orbit)


def _epoch(typed: str) -> datetime:
    """A satellite moves 4° in a minute, so a time that has lost its seconds is of no use."""
    try:
        if not re.search(r"\d\d:\d\d:\d\d", typed):
            raise ValueError
        if by_day := re.fullmatch(r"(\d{4}-\d{3})(T.*)", typed):
            typed = f"{datetime.strptime(by_day[1], '%Y-%j'):%Y-%m-%d}{by_day[2]}"
        moment = datetime.fromisoformat(typed)
        if not 1957 <= moment.year <= 2200:
            raise ValueError
    except ValueError:
        raise InputError(
            f"EPOCH must be written as 2026-11-14T04:41:03.055, not “{typed[:30]}”. If a "
            "spreadsheet has changed it, import the file as it was downloaded"
        ) from None
    return moment.astimezone(UTC) if moment.tzinfo else moment


Message = tuple[str, Mapping[str, Any]]


def _csv_messages(reading: Reading) -> Iterator[Message]:
    lines = reading.text().split("\n")
    start = next(n for n, line in enumerate(lines) if re.search("MEAN[_ ]MOTION", line, re.I))
    rows = csv.reader(
        lines[start:], delimiter=max(",;\t|", key=lines[start].count), skipinitialspace=True
    )
    try:
        heading = next(rows)
        for cells in rows:
            place, filled = f"line {start + rows.line_num}", [c for c in cells if c.strip()]
            if cells == heading or not filled:
                continue
            if (
                len(filled) == 1
                and len(filled[0]) < 200
                and not re.search(r"\d:\d\d:\d", filled[0])
            ):
                reading.skipped.append(f"The note on {place}, “{filled[0][:60]}”.")
            elif len(cells) < len(heading) - heading.count("") or any(cells[len(heading) :]):
                raise InputError(f"{place} has {len(cells)} cells under {len(heading)} headings")
            else:
                yield place, dict(zip(heading, cells, strict=False))
    except csv.Error as error:
        raise InputError(f"line {start + rows.line_num} is not CSV ({error})") from error


def _json_messages(text: str) -> Iterator[Message]:
    try:
        contents = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"the JSON is damaged or cut short ({str(error)[:100]})") from error
    for number, each in enumerate(contents if isinstance(contents, list) else [contents], start=1):
        if not isinstance(each, dict):
            raise InputError(f"entry {number} is not an object with the fields of an OMM")
        yield f"entry {number}", each


def _keyword_messages(text: str) -> Iterator[Message]:
    fields: dict[str, str] = {}
    place = "line 1"
    for number, line in enumerate(text.split("\n"), start=1):
        if (found := _KEYWORD.match(line)) and not line.lstrip().startswith("COMMENT"):
            if found[1].upper() in fields:
                yield place, fields
                fields, place = {}, f"line {number}"
            fields[found[1].upper()] = found[2]
    yield place, fields


def _xml_messages(reading: Reading) -> list[Message]:
    messages: list[Message] = []
    fields: dict[str, str] = {}

    def end(name: str, text: str) -> None:
        if name != "segment":
            fields[name] = text
        elif len(messages) <= MOST_SATELLITES:
            messages.append((f"segment {len(messages) + 1}", dict(fields)))
            fields.clear()

    parse_xml(reading, lambda name, attributes: None, end, part_of(reading.progress, 0, 0.2))
    return messages
