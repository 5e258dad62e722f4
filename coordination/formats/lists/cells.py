"""One cell of a list as a number: its footnote mark, its unit and its decimal mark."""

import re

from coordination.errors import InputError
from coordination.formats.lists.grid import FULL_WIDTH, Exact
from coordination.formats.lists.headings import FOOTNOTE_MARK
from coordination.project.fields import Spec
from coordination.project.parsing import DecimalMark, parse_number

_NOTHING = {
    "",
    "-",
    "--",
    "–",
    "—",
    "n/a",
    "na",
    "n.a.",
    "null",
    "none",
    "n/d",
    "s/o",
    "tbd",
    "tbc",
}
_MAYBE_THOUSANDS = re.compile(r"[-+−]?([1-9][0-9]{0,2})([.,])([0-9]{3})(?![0-9.,])")
_WIDEST_USUAL_MHZ = 600


def is_nothing(cell: str) -> bool:
    return len(cell) < 5 and cell.casefold() in _NOTHING


def without_marks(cell: str) -> str:
    """Of a footnote, or of a figure that is roughly so."""
    text = cell.translate(FULL_WIDTH).lstrip("~≈ ")
    return FOOTNOTE_MARK.sub("", text) or text


def number_in(cell: str, unit: str, spec: Spec, mark: DecimalMark, *, doubts_points: bool) -> float:
    """`doubts_points` is for a file with semicolons, whose locale may mark thousands so."""
    text = without_marks(cell)
    if isinstance(cell, Exact):
        return parse_number(text, spec, ".", unit)
    found = _MAYBE_THOUSANDS.match(text)
    if found is None or mark == found[2] or spec.editor != "number":
        return parse_number(text, spec, mark, unit)
    readings: list[float | None] = []
    for each in (".", ","):
        try:
            readings.append(parse_number(text, spec, each, unit))
        except InputError:
            readings.append(None)
    small, large = readings if found[2] == "." else readings[::-1]
    if small is None and large is not None and spec.unit == "MHz":
        return large  # 14.250 MHz is no frequency of a satellite.
    if large is not None and found[2] == ".":
        is_usual = spec.unit not in ("MHz", "Msps") or large <= _WIDEST_USUAL_MHZ
        if not is_usual if mark else (is_usual or doubts_points):
            raise InputError(
                f"the point in “{found[0]}” may be the decimal mark or mark thousands; write "
                f"{found[1]}{found[3]} if it does, or set the option decimal_mark"
            )
    return parse_number(text, spec, mark, unit)
