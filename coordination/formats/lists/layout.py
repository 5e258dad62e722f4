"""Finds the table in a grid: its headings, its records, and what kind of list it is."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from coordination.errors import InputError
from coordination.formats.lists.grid import MAX_CELLS, MAX_COLUMNS, Grid, GridRow
from coordination.formats.lists.quantities import (
    KINDS,
    Kind,
    parse_heading,
    quantity_of,
    unit_in,
)

_ROWS_SEARCHED = 50
_NUMERIC = re.compile(r"[-+−–—]? ?[.,]?[0-9][0-9.,]*(?:[eE][-+]?[0-9]+)?\s?(?:°|dBi?)?")


class Field(NamedTuple):
    """A column, or a row where the records run across."""

    heading: str
    unit: str
    place: str


class Entry(NamedTuple):
    """One record's cells, in the order of the fields."""

    place: str
    cells: Sequence[str]


@dataclass(frozen=True, eq=False)
class Layout:
    fields: list[Field]
    entries: list[Entry]
    kind: Kind | None
    across: bool
    heading_row: int
    left_out: list[str]
    """The places of titles, comments and the like."""


def is_numeric(cell: str) -> bool:
    return bool(_NUMERIC.fullmatch(cell))


def _keys(headings: Iterable[str], kind: Kind) -> set[str]:
    return {quantity_of(heading, kind) for heading in headings if heading} - {""}


def known_headings(headings: Sequence[str]) -> int:
    texts = [cell for cell in headings if not is_numeric(cell)]
    return max(len(_keys(texts, kind)) for kind in KINDS)


def kind_of(headings: Sequence[str]) -> Kind | None:
    keys = {kind: _keys(headings, kind) for kind in KINDS}
    marks_carriers = ("frequency", "emission", "bandwidth", "power", "eirp")
    if keys["pattern"] == {"angle", "gain"}:
        return "pattern"
    if any(key.endswith(marks_carriers) for key in keys["carriers"]):
        return "carriers"
    if keys["stations"] & {"latitude", "diameter", "gain", "noise"}:
        return "stations"
    return "satellites" if keys["satellites"] & {"longitude", "norad"} else None


def layout_of(grid: Grid, heading_row: int | None, across: bool | None) -> Layout:
    """`heading_row` and `across` are the user's word, or None. Row 0 means no headings."""
    rows = _without_empty_columns(grid.rows)
    if not rows:
        raise InputError("it is empty")
    if len(rows) * max(len(row.cells) for row in rows) > 3 * MAX_CELLS:
        raise InputError(f"with its empty cells it is far past the limit of {MAX_CELLS:,} cells")
    top = rows[:_ROWS_SEARCHED]
    scores = [known_headings(row.cells) if len(row.cells) > 1 else 0 for row in top]
    if across is None:
        down_the_side = known_headings([row.cells[0] for row in rows[:200] if len(row.cells) > 1])
        across = heading_row is None and down_the_side > max(*scores, 2)
    if across:
        return _across(grid, rows)
    if heading_row is None:
        width = _usual_width(rows)
        first = next((row for row in top if len(row.cells) >= width), top[0])
        best = top[scores.index(max(scores))]
        row = best if max(scores) > 1 else first
        heading_row = 0 if all(map(is_numeric, filter(None, row.cells))) else row.number
    return _down(grid, rows, heading_row)


def _usual_width(rows: list[GridRow]) -> int:
    widths = sorted(len(row.cells) for row in rows[:200])
    return widths[len(widths) // 2]


def _without_empty_columns(rows: list[GridRow]) -> list[GridRow]:
    """A table may start some columns in, under a title that does not."""
    starts = [
        next(index for index, cell in enumerate(row.cells) if cell)
        for row in rows
        if sum(map(bool, row.cells)) > 1
    ]
    margin = min(starts, default=0)
    if not margin:
        return rows
    return [
        GridRow(row.number, row.cells[margin:] if not any(row.cells[:margin]) else row.cells[-1:])
        for row in rows
    ]


def _is_comment(row: GridRow) -> bool:
    return row.cells[0].startswith(("# ", "##", "//", "! ")) or (
        len(row.cells) == 1 and row.cells[0].startswith("#")
    )


def _down(grid: Grid, rows: list[GridRow], heading_row: int) -> Layout:
    if heading_row:
        start = next((n for n, row in enumerate(rows) if row.number == heading_row), None)
        if start is None:
            raise InputError(f"{grid.place(heading_row)} is empty, so it holds no headings")
        headings = _with_band_above(rows, start)
        body = rows[start + 1 :]
    else:
        width = _usual_width(rows)
        start = next((n for n, row in enumerate(rows) if len(row.cells) >= width), 0)
        headings, body = [""] * max(len(row.cells) for row in rows[start:]), rows[start:]
    left_out = [grid.place(row.number) for row in rows[:start]]
    if heading_row and headings != rows[start].cells:
        left_out.pop()
    units = [parse_heading(heading).unit for heading in headings]
    if heading_row and body and _is_unit_row(body[0].cells):
        for column, cell in enumerate(body.pop(0).cells[: len(units)]):
            units[column] = unit_in(cell) or units[column]
    entries = []
    for row in body:
        repeats = heading_row and row.cells == rows[start].cells
        if repeats or _is_comment(row):
            left_out.append(grid.place(row.number))
        else:
            entries.append(Entry(grid.place(row.number), row.cells))
    fields = [
        Field(heading, unit, f"column {number}")
        for number, (heading, unit) in enumerate(zip(headings, units, strict=True), start=1)
    ]
    kind = kind_of(headings)
    if kind is None and len(headings) == 2 and entries and all(map(is_numeric, entries[0].cells)):
        kind = "pattern"
    return Layout(fields, entries, kind, False, heading_row, left_out)


def _with_band_above(rows: list[GridRow], start: int) -> list[str]:
    """Headings under merged cells that read Uplink and Downlink take on that word."""
    headings = rows[start].cells
    above = rows[start - 1].cells if start else []
    ways = [parse_heading(cell).words for cell in above]
    if {"uplink"} not in ways or {"downlink"} not in ways:
        return headings
    joined, way = [], ""
    for column, heading in enumerate(headings):
        if column < len(above) and above[column]:
            way = above[column] if ways[column] in ({"uplink"}, {"downlink"}) else ""
        directed = f"{way} {heading}"
        takes_it = (
            way
            and heading
            and (quantity_of(directed, "carriers") or not quantity_of(heading, "carriers"))
        )
        joined.append(directed if takes_it else heading)
    return joined


def _is_unit_row(cells: list[str]) -> bool:
    units = sum(bool(unit_in(cell)) for cell in cells)
    filled = [cell for cell in cells if cell not in ("", "-", "–")]
    return units > len(filled) / 2 and not any(map(is_numeric, filled))


def _across(grid: Grid, rows: list[GridRow]) -> Layout:
    """A link budget: a quantity in each row, a record in each column, and perhaps units."""
    body = [row for row in rows if len(row.cells) > 1 and not _is_comment(row)]
    if not body:
        raise InputError("it has only one column")
    if len(body) > MAX_COLUMNS:
        raise InputError(f"a table with a record in each column may have {MAX_COLUMNS:,} rows")
    left_out = [grid.place(row.number) for row in rows if len(row.cells) < 2 or _is_comment(row)]
    width = max(len(row.cells) for row in body)
    columns = [[row.cells[n] if n < len(row.cells) else "" for row in body] for n in range(width)]
    unit_column = next((n for n in range(1, width) if _is_unit_row(columns[n])), None)
    fields = []
    for position, row in enumerate(body):
        # The corner cell heads the names of the records, whatever it says.
        is_corner = not position and not any(map(is_numeric, row.cells))
        heading = row.cells[0]
        if is_corner and not any(quantity_of(heading, kind) for kind in KINDS):
            heading = "Name"
        cell = columns[unit_column][position] if unit_column and not is_corner else ""
        unit = unit_in(cell) or cell.strip("-–") or parse_heading(heading).unit
        fields.append(Field(heading, unit, grid.place(row.number)))
    entries = [
        Entry(f"column {n + 1}", columns[n])
        for n in range(1, width)
        if n != unit_column and any(columns[n])
    ]
    return Layout(fields, entries, kind_of([each.heading for each in fields]), True, 0, left_out)
