"""Cells pasted from a spreadsheet, as the rows of a table in a form."""

import re
from collections.abc import Sequence

from pydantic import ValidationError

from coordination.errors import InputError
from coordination.project.fields import Model, specs_of
from coordination.project.messages import first_fault
from coordination.project.parsing import decimal_mark_of, parse_field

MAX_PASTED_CHARACTERS = 5_000_000


def pasted_cells(text: str) -> list[tuple[int, list[str]]]:
    """Each line that is not empty, with its number. A comma separates only if nothing else does."""
    if len(text) > MAX_PASTED_CHARACTERS:
        raise InputError(f"at most {MAX_PASTED_CHARACTERS:,} characters can be pasted")
    lines = [(n, line) for n, line in enumerate(text.splitlines(), 1) if line.strip(" \t;,")]
    last = lines[-1][1].strip(" ") if lines else ""
    separator = next((mark for mark in ("\t", ";", ", +", " +") if re.search(mark, last)), ",")
    return [(n, re.split(separator, line.strip(" ").rstrip("\t;"))) for n, line in lines]


def pasted_rows(text: str, like: Model, columns: Sequence[str]) -> tuple[Model, ...]:
    """Cells fill `columns` from the left; other fields are as in `like`. A heading is skipped."""
    specs, lines = specs_of(type(like)), pasted_cells(text)
    if len(lines) > 1 and not any(re.match(r"\W*[0-9]", cell) for cell in lines[0][1]):
        lines = lines[1:]
    if not lines:
        raise InputError("the clipboard holds no cells")
    mark = decimal_mark_of([cell for _, cells in lines for cell in cells])
    rows = []
    for number, cells in lines:
        names = columns if len(cells) <= len(columns) else list(specs)
        if not min(2, len(names)) <= len(cells) <= len(names):
            wanted = ", ".join(specs[name].label for name in columns)
            raise InputError(f"line {number} has {len(cells)} cells; the columns are {wanted}")
        values = {}
        for name, cell in zip(names, cells, strict=False):
            try:
                values[name] = parse_field(cell, specs[name], mark)
            except InputError as error:
                if cell.strip() or specs[name].when is None:
                    raise InputError(f"line {number}, {specs[name].label}: {error}") from error
        try:
            rows.append(like.changed(**values))
        except ValidationError as error:
            raise InputError(f"line {number}, {first_fault(error, type(like))}") from error
    return tuple(rows)
