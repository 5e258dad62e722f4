"""A link budget: a quantity in each row, a record in each column, and perhaps units."""

from collections.abc import Iterator
from typing import NamedTuple

from coordination.errors import InputError
from coordination.formats.lists.grid import MAX_COLUMNS, Grid, GridRow
from coordination.formats.lists.heading_rows import with_bands
from coordination.formats.lists.headings import WAYS, directed, parse_heading, unit_in, way_named
from coordination.formats.lists.kinds import is_figure, is_known, kind_of, known_headings
from coordination.formats.lists.layout import (
    Entry,
    Field,
    Layout,
    best_heading_row,
    is_comment,
    is_lone,
    unit_of_cell,
)
from coordination.formats.lists.words import words_of

_ENDS = ("satellite", "station")
_OF_THE_WHOLE = {"overall", "total", "general", "results", "summary", "carrier", "performance"}
_CORNER_WORDS = {"parameter", "parameters", "parametro", "parametre", "item", "quantity"}
_NO_NAME = {"value", "values", "valor", "valeur"}


class _Line(NamedTuple):
    number: int
    label: str
    bands: list[str]
    """The titles of the sections that it stands in."""
    cells: list[str]


def _label_column(rows: list[GridRow]) -> tuple[int, int]:
    """It may come after one of numbers or of sections. Also how many of its labels are known."""
    scores = [
        known_headings([row.cells[n] for row in rows[:200] if len(row.cells) > n + 1])
        for n in range(3)
    ]
    return scores.index(max(scores)), max(scores)


def runs_across(rows: list[GridRow]) -> bool:
    return _label_column(rows)[1] > max(best_heading_row(rows)[1], 2)


def table_across(grid: Grid, rows: list[GridRow]) -> Layout:
    if len(rows) > MAX_COLUMNS:
        raise InputError(f"a table with a record in each column may have {MAX_COLUMNS:,} rows")
    lines = list(_lines(rows, _label_column(rows)[0]))
    if not lines:
        raise InputError("it has only one column")
    taken = {line.number for line in lines}
    titles = [Entry(grid.place(row.number), row.cells) for row in rows if row.number not in taken]
    width = max(len(line.cells) for line in lines)
    columns = {n: ["".join(line.cells[n : n + 1]) for line in lines] for n in range(width)}
    unit_column = next((n for n, cells in columns.items() if _holds_units(cells)), None)
    units = [""] * len(lines) if unit_column is None else columns.pop(unit_column)
    offset = _label_column(rows)[0] + 2
    entries = [Entry(f"column {n + offset}", cells) for n, cells in columns.items() if any(cells)]
    titles += [each for each in entries if not any(map(is_figure, each.cells[1:]))]
    entries = [each for each in entries if any(map(is_figure, each.cells[1:]))]
    corner = _corner(lines)
    ways = [way_named(each.cells[corner]) for each in entries] if corner is not None else []

    def fields(way: list[str]) -> Iterator[Field]:
        for position, (line, unit) in enumerate(zip(lines, units, strict=True)):
            heading = with_bands([*line.bands, *way], line.label) or line.label
            if position == corner:
                heading, unit = "Name", ""
            yield Field(
                heading, unit_of_cell(unit, parse_heading(heading).unit), grid.place(line.number)
            )

    is_two_hops = sorted(ways) == sorted(WAYS)
    for n, (place, cells) in enumerate(entries):
        if corner is not None and (is_two_hops or words_of(cells[corner]) <= _NO_NAME):
            entries[n] = Entry(place, [*cells[:corner], "", *cells[corner + 1 :]])
    if is_two_hops:
        found = [each for way in ways for each in fields([way.capitalize()])]
        entries = [Entry("the budget", [cell for each in entries for cell in each.cells])]
    else:
        found = list(fields([]))
    return Layout(grid, found, entries, kind_of([each.heading for each in found]), 0, titles, True)


def _corner(lines: list[_Line]) -> int | None:
    """The line that names the records, whatever its own label says."""
    for position, line in enumerate(lines[:3]):
        words, unit = parse_heading(line.label)
        has_figures = any(map(is_figure, line.cells))
        is_first = not position and not (is_known(line.label) or unit)
        if is_first or words <= _CORNER_WORDS or (words <= set(WAYS) and not has_figures):
            return position
    return None


def _holds_units(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell.strip("-–—")]
    is_headed = any(words_of(cell) == {"unit"} for cell in filled[:2])
    is_mostly = sum(bool(unit_in(cell)) for cell in filled) > len(filled) / 2
    return (is_headed or is_mostly) and not any(is_figure(cell) for cell in filled)


def _lines(rows: list[GridRow], label_column: int) -> Iterator[_Line]:
    way = end = ""
    has_begun = False
    for row in rows:
        if is_comment(row):
            continue
        *before, label = (row.cells + [""] * label_column)[: label_column + 1]
        cells = row.cells[label_column + 1 :]
        words = directed(words_of(label))
        is_section = way_named(label) and len(words - {"parameters", "budget", "link"}) == 1
        is_section = is_lone(row.cells) or (is_section and not any(map(is_figure, cells)))
        for title in [*before, label if is_section else ""]:
            if not title or (title[0].isdigit() and len(title) < 4):
                continue
            named = words_of(title) | ({"satellite"} if "transponder" in words_of(title) else set())
            end = next((each.capitalize() for each in _ENDS if each in named), "")
            if way_named(title):
                way = way_named(title).capitalize()
            elif named & _OF_THE_WHOLE:
                way = ""
        if cells and not is_lone(row.cells) and not (is_section and has_begun):
            has_begun = True
            yield _Line(row.number, label, list(filter(None, [way, end])), cells)
