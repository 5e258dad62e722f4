"""Finds the tables in a grid: their headings, their records, and what stands around them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from coordination.errors import InputError
from coordination.formats.lists.grid import MAX_CELLS, Grid, GridRow
from coordination.formats.lists.heading_rows import Headings, headings_around, is_wordy
from coordination.formats.lists.headings import parse_heading, unit_in
from coordination.formats.lists.kinds import is_figure, is_numeric, kind_of, known_headings
from coordination.formats.lists.quantities import Kind, match_of

MAX_TABLES = 500
_ROWS_SEARCHED = 50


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
    grid: Grid
    fields: list[Field]
    entries: list[Entry]
    kind: Kind | None
    heading_row: int
    titles: list[Entry] = field(default_factory=list)
    """The rows above it, and its comments."""
    across: bool = False

    def cells_in(self, column: int) -> list[str]:
        return [each.cells[column] for each in self.entries if column < len(each.cells)]


def trimmed_rows(grid: Grid) -> list[GridRow]:
    """A table may start some columns in, under a title that does not."""
    rows = grid.rows
    if not rows:
        raise InputError("it is empty")
    if len(rows) * max(len(row.cells) for row in rows) > 3 * MAX_CELLS:
        raise InputError(f"with its empty cells it is far past the limit of {MAX_CELLS:,} cells")
    starts = [
        next(index for index, cell in enumerate(row.cells) if cell)
        for row in rows
        if not is_lone(row.cells)
    ]
    margin = min(starts, default=0)
    if not margin:
        return rows
    return [
        GridRow(row.number, row.cells[margin:] if not any(row.cells[:margin]) else row.cells[-1:])
        for row in rows
    ]


def is_lone(cells: Sequence[str]) -> bool:
    return not any(cells[:-1])


def is_comment(row: GridRow) -> bool:
    return row.cells[0].startswith(("# ", "##", "//", "! ")) or (
        len(row.cells) == 1 and row.cells[0].startswith("#")
    )


def best_heading_row(rows: Sequence[GridRow]) -> tuple[int, int]:
    """The position of the row with the most known headings, and their number."""
    scores = [
        0 if is_lone(row.cells) else known_headings(row.cells) for row in rows[:_ROWS_SEARCHED]
    ]
    return scores.index(max(scores)), max(scores)


def tables_down(grid: Grid, rows: list[GridRow], heading_row: int | None) -> list[Layout]:
    """With a record in each row. `heading_row` is the user's word, or None; 0 means none."""
    anchor = _first_headings(grid, rows, heading_row)
    if anchor is None:
        width = _usual_width(rows)
        start = next((n for n, row in enumerate(rows) if len(row.cells) >= width), 0)
        return [_table(grid, rows[:start], [], 0, rows[start:])]
    tables: list[Layout] = []
    headings, top = headings_around(rows, anchor, 0), 0
    count, is_list = 1, known_headings(headings.texts) > 1
    for following in _later_headings(rows, headings.last + 1) if is_list else ():
        count += following.texts != headings.texts
        end = following.first
        while end > headings.last + 1 and _is_title(rows[end - 1]):
            end -= 1
        tables += _side_by_side(_headed(grid, rows, top, headings, end))
        headings, top = following, end
        if count > MAX_TABLES:
            raise InputError(f"it holds more than {MAX_TABLES} tables")
    tables += _side_by_side(_headed(grid, rows, top, headings, len(rows)))
    return _continued(tables)


def _first_headings(grid: Grid, rows: list[GridRow], heading_row: int | None) -> int | None:
    if heading_row is not None:
        found = next((n for n, row in enumerate(rows) if row.number == heading_row), None)
        if heading_row and found is None:
            raise InputError(f"{grid.place(heading_row)} is empty, so it holds no headings")
        return found
    best, score = best_heading_row(rows)
    if score > 1:
        return next((n for n, row in enumerate(rows[:best]) if _holds_headings(row)), best)
    width = _usual_width(rows)
    first = next((n for n, row in enumerate(rows[:_ROWS_SEARCHED]) if len(row.cells) >= width), 0)
    return None if all(map(is_numeric, filter(None, rows[first].cells))) else first


def _holds_headings(row: GridRow) -> bool:
    if not is_wordy(row) or is_lone(row.cells):
        return False
    filled = set(row.cells) - {""}
    return known_headings(row.cells) >= max(2, len(filled) / 4) and bool(kind_of(row.cells))


def _later_headings(rows: list[GridRow], floor: int) -> Iterator[Headings]:
    for position in range(floor, len(rows)):
        if position >= floor and _holds_headings(rows[position]):
            yield (found := headings_around(rows, position, floor))
            floor = found.last + 1


def _is_title(row: GridRow) -> bool:
    return (is_lone(row.cells) and not is_numeric(row.cells[-1])) or row.cells[0].endswith(":")


def _usual_width(rows: list[GridRow]) -> int:
    widths = sorted(len(row.cells) for row in rows[:200])
    return widths[len(widths) // 2]


def _headed(grid: Grid, rows: list[GridRow], top: int, headings: Headings, end: int) -> Layout:
    above, body = rows[top : headings.first], rows[headings.last + 1 : end]
    return _table(grid, above, headings.texts, rows[headings.last].number, body)


def _table(
    grid: Grid, above: list[GridRow], headings: list[str], heading_row: int, body: list[GridRow]
) -> Layout:
    width = max([len(headings), *(len(row.cells) for row in body)])
    headings = headings + [""] * (width - len(headings))
    units = [parse_heading(heading).unit for heading in headings]
    if heading_row and body and _is_unit_row(body):
        for column, cell in enumerate(body[0].cells):
            units[column] = unit_of_cell(cell, units[column])
        body = body[1:]
    fields = [
        Field(heading, unit, f"column {number}")
        for number, (heading, unit) in enumerate(zip(headings, units, strict=True), start=1)
    ]
    titles = [
        Entry(grid.place(row.number), row.cells) for row in (*above, *filter(is_comment, body))
    ]
    entries = [Entry(grid.place(row.number), row.cells) for row in body if not is_comment(row)]
    kind = kind_of(
        [f"{each.heading} ({each.unit})" if each.unit else each.heading for each in fields]
    )
    kind = kind_of(headings) or kind
    if kind is None and entries and all(map(is_numeric, entries[0].cells)):
        has_angles = any(
            match_of(each.heading, "pattern", each.unit).key == "angle" for each in fields
        )
        kind = "pattern" if width == 2 or has_angles else None
    return Layout(grid, fields, entries, kind, heading_row, titles)


def unit_of_cell(cell: str, of_heading: str) -> str:
    """From a row or a column of units. "deg" does not undo a heading's "West"."""
    unit = unit_in(cell) or parse_heading(f"longitude ({cell.strip('-–—()[] ')})").unit
    is_plain = unit.lower() in ("", "°", "deg", "degrees", "n/a")
    return of_heading if is_plain and of_heading else "" if unit.lower() == "n/a" else unit


def _is_unit_row(body: list[GridRow]) -> bool:
    """It has no figure, and a unit over a column of figures."""
    cells = body[0].cells
    return is_wordy(body[0]) and any(
        unit_in(cell) and any(is_figure("".join(row.cells[n : n + 1])) for row in body[1:20])
        for n, cell in enumerate(cells)
    )


def _side_by_side(table: Layout) -> list[Layout]:
    """Parts it at an empty column, if each side has its own column of names."""

    def is_whole(fields: list[Field]) -> bool:
        kind = kind_of([each.heading for each in fields])
        return kind is not None and any(
            match_of(each.heading, kind) in (("name", 0), ("name", 1), ("network", 0))
            for each in fields
        )

    headings = [parse_heading(each.heading).words for each in table.fields]
    for column, each in enumerate(table.fields):
        if each.heading or not set(headings[:column]) & set(headings[column:]) - {frozenset()}:
            continue
        sides = slice(column), slice(column + 1, None)
        if not any(table.cells_in(column)) and all(is_whole(table.fields[s]) for s in sides):
            left, right = (_columns_of(table, side) for side in sides)
            return [left, *_side_by_side(right)]
    return [table]


def _columns_of(table: Layout, side: slice) -> Layout:
    def cut(entries: list[Entry]) -> list[Entry]:
        return [Entry(each.place, each.cells[side]) for each in entries if any(each.cells[side])]

    fields = table.fields[side]
    kind = kind_of([each.heading for each in fields])
    return replace(
        table, fields=fields, entries=cut(table.entries), kind=kind, titles=cut(table.titles)
    )


def _continued(tables: list[Layout]) -> list[Layout]:
    """Headings that come again, as on a new page, go on with the same table."""
    joined: list[Layout] = []
    for table in tables:
        last = joined[-1] if joined else None
        if last and _is_headed_alike(last, table):
            last.entries.extend([*table.titles, *table.entries])
            last.fields.extend(table.fields[len(last.fields) :])
        elif last and not last.entries:
            headings = Entry(last.grid.place(last.heading_row), [f.heading for f in last.fields])
            joined[-1] = replace(table, titles=[*last.titles, headings, *table.titles])
        else:
            joined.append(table)
    return joined


def _is_headed_alike(first: Layout, later: Layout) -> bool:
    """A row of units is seldom repeated."""
    fields = [[each for each in table.fields if each.heading] for table in (first, later)]
    return len(fields[0]) == len(fields[1]) and all(
        b in (a, a._replace(unit="")) for a, b in zip(*fields, strict=True)
    )
