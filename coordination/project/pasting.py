"""Cells pasted from a spreadsheet, as the rows of a table in a form."""

import re
from collections.abc import Sequence

from pydantic import ValidationError

from coordination.errors import InputError
from coordination.project.fields import Model, Spec, specs_of
from coordination.project.messages import first_fault
from coordination.project.parsing import decimal_mark_of, parse_cell, unit_in_heading

MAX_PASTED_CHARACTERS = 5_000_000

_OTHER_WORDS = {
    "latitude_deg": r"lat|north|y\b",
    "longitude_deg": r"lon|lng|east|x\b",
    "off_axis_deg": "angle|theta|phi|θ|φ",
}


def pasted_cells(text: str) -> list[tuple[int, list[str]]]:
    """Each line that is not empty, with its number. A comma separates only if nothing else does."""
    if len(text) > MAX_PASTED_CHARACTERS:
        raise InputError(f"at most {MAX_PASTED_CHARACTERS:,} characters can be pasted")
    lines = [(n, line) for n, line in enumerate(text.splitlines(), 1) if line.strip(" \t;,")]
    last = lines[-1][1].strip(" ") if lines else ""
    separator = next((mark for mark in ("\t", ";", ", +", " +") if re.search(mark, last)), ",")
    if (
        separator == ","
        and all(re.fullmatch(r"\s*[-−+]?\d+,\d+\s*", line) for _, line in lines)
        and lines
    ):
        raise InputError(
            f"“{last[:30]}” could be one number or two; put tabs or semicolons between the columns"
        )
    return [(n, re.split(separator, line.strip(" ").rstrip("\t;"))) for n, line in lines]


def pasted_rows(text: str, like: Model, columns: Sequence[str]) -> tuple[Model, ...]:
    """Cells fill `columns` from the left, or as a heading names them; the rest is as in `like`."""
    specs, lines = specs_of(type(like)), pasted_cells(text)
    heading: list[str] = []
    if len(lines) > 1 and not any(re.match(r"\W*[0-9]", cell) for cell in lines[0][1]):
        heading, lines = lines[0][1], lines[1:]
    if not lines:
        raise InputError("the clipboard holds no cells")
    mark = decimal_mark_of([cell for _, cells in lines for cell in cells])
    rows = []
    named = [_named_by(title, specs) for title in heading]
    for number, cells in lines:
        names = columns if len(cells) <= len(columns) else list(specs)
        if len(cells) <= len(heading):
            names = _in_order_of(named, names)
        if not min(2, len(names)) <= len(cells) <= len(names):
            wanted = ", ".join(specs[name].label for name in columns)
            raise InputError(f"line {number} has {len(cells)} cells; the columns are {wanted}")
        values = {}
        titles = heading if len(cells) <= len(heading) else [""] * len(cells)
        for name, cell, title in zip(names, cells, titles, strict=False):
            try:
                unit = unit_in_heading(title, specs[name])
                values[name] = parse_cell(cell, specs[name], mark, unit)
            except InputError as error:
                if cell.strip() or specs[name].when is None:
                    raise InputError(f"line {number}, {specs[name].label}: {error}") from error
        try:
            rows.append(like.changed(**values))
        except ValidationError as error:
            raise InputError(f"line {number}, {first_fault(error, type(like))}") from error
    return tuple(rows)


def _named_by(title: str, specs: dict[str, Spec]) -> str | None:
    """The one field that a cell of the heading names."""
    names = [
        name
        for name, spec in specs.items()
        if re.match(rf"\W*({re.escape(spec.label)}\b|{_OTHER_WORDS.get(name, name)})", title, re.I)
    ]
    return names[0] if len(names) == 1 else None


def _in_order_of(named: Sequence[str | None], names: Sequence[str]) -> Sequence[str]:
    """The fields that the heading names stand where it has them, and the others fill the gaps."""
    known = [name for name in named if name]
    if len(named) > len(names) or len(set(known)) < len(known) or not set(known) <= set(names):
        return names
    rest = [name for name in names if name not in known]
    return [*(name or rest.pop(0) for name in named), *rest]
