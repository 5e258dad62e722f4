"""A study's result as blocks: its figures, plots and tables, and the terms behind its rows."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from coordination.errors import InputError
from coordination.formats.report.blocks import Block, Entry, Grid, Heading, Picture, Text
from coordination.formats.report.limits import ReportLimits
from coordination.progress import Progress, part_of
from coordination.results.cells import LazyCells
from coordination.results.rendering import (
    NOT_APPLICABLE,
    cell_text,
    fails,
    heading_text,
    matrix_as_table,
    shown_text,
)
from coordination.results.result import Column, Figure, Matrix, Result, Table, View

_LAST_TERMS = 12
"""A budget that is cut keeps its end, where the margin is."""
_LEAST_TERMS = 200
_ROWS_WITHOUT_MARGINS = 5
_LARGEST_DETAIL = 50
"""Beyond this many rows or columns, a matrix on paper cannot name them."""
_WIDE_TABLE = 10
_ALTERNATIVE, _MOST_ALTERNATIVES = "Alternative, not added", 3


def result_blocks(result: Result, limits: ReportLimits) -> Iterator[Block]:
    yield Text(result.summary, "answer")
    if result.figures:
        yield _figure_grid(result.figures)
    overviews = [view for view in result.views if _is_overview(view)]
    leading = [*map(matrix_as_table, overviews), *(each for each in result.tables if each.leads)]  # type: ignore[arg-type]
    yield from (table_grid(table, limits.rows) for table in leading)
    yield from (Text(f"Warning: {warning}", "warning") for warning in result.warnings)
    for view in sorted(result.views, key=lambda view: view.is_detail):
        if view not in overviews:
            yield from _view_blocks(view)
    yield from (table_grid(table, limits.rows) for table in result.tables if not table.leads)
    if result.assumptions:
        yield Heading("Assumptions", 2)
        yield from (Text(assumption, "point") for assumption in result.assumptions)


def _is_overview(view: View) -> bool:
    return isinstance(view, Matrix) and view.failing is not None


def _view_blocks(view: View) -> Iterator[Block]:
    if not isinstance(view, Matrix):
        yield Picture(view)
    elif view.is_detail and max(np.shape(view.margins_db)) > _LARGEST_DETAIL:
        yield Text(f"The matrix “{view.caption}” is too large to read on paper.", "note")
    else:
        yield Picture(view)
        yield from [Text(view.note, "note")] * bool(view.note)


def _figure_grid(figures: Sequence[Figure]) -> Grid:
    notes = ["; ".join(filter(None, [each.note, each.tip])) for each in figures]
    headings = ["Figure", "Value", "Unit", *["Note"] * any(notes)]
    rows = [
        [Entry(each.caption), value, Entry(each.shown_unit or each.unit), Entry(note)][
            : len(headings)
        ]
        for each, note in zip(figures, notes, strict=True)
        for value in [Entry(cell_text(each.value, each.format), "number")]
    ]
    return Grid("", headings, rows)


def _entries(column: Column, rows: Sequence[int]) -> list[Entry]:
    def entry(value: Any) -> Entry:
        text = shown_text(column, value)
        if isinstance(value, str):
            return Entry(text)
        return Entry(text, "fails" if fails(column, value) else "number")

    if isinstance(column.values, LazyCells):
        return list(map(entry, column.values[list(rows)]))
    return [entry(column.values[row]) for row in rows]


def _grid(table: Table, rows: Sequence[int], cut: str = "") -> Grid:
    columns = {column: _entries(column, rows) for column in table.columns}
    # Paper has no tooltips.
    tips = [f"{column.caption}: {column.tip}" for column in table.columns if column.tip]
    alike = _taken_out(columns, table.key_columns) if len(columns) > _WIDE_TABLE else ""
    return Grid(
        table.caption,
        [heading_text(column) for column in columns],
        list(zip(*columns.values(), strict=True)),
        table.key_columns,
        " ".join(filter(None, [table.note, cut, alike, table.tip, *tips])),
    )


def _taken_out(columns: dict[Column, list[Entry]], key_columns: int) -> str:
    """Removes the columns that say the same in every row, and says it once."""
    said = []
    for column, entries in list(columns.items())[key_columns:]:
        if len(entries) > _ROWS_WITHOUT_MARGINS and len(set(entries)) == 1:
            if entries[0].text in ("", NOT_APPLICABLE):
                del columns[column]
            elif not column.is_margin:
                del columns[column]
                said.append(f"{heading_text(column)}: {entries[0].text}")
    return f"In every row here, {'; '.join(said)}." * bool(said)


def _worst_first(table: Table) -> Sequence[int] | None:
    """The failing rows, or else the one of lowest margin. None if the table has no margins."""
    margins = [column.values for column in table.columns if column.is_margin]
    if not margins:
        return None
    if isinstance(margins[0], LazyCells):
        # Millions of rows, which come worst first by this column: only a few are read.
        return range(bisect_left(margins[0], True, key=lambda margin_db: not margin_db < 0) or 1)
    lowest = np.fmin.reduce([_margins(values) for values in margins], initial=np.inf)
    rows: list[int] = np.argsort(lowest, kind="stable")[: (lowest < 0).sum() or 1].tolist()
    return rows


def _margins(values: Any) -> Any:
    if not isinstance(values, np.ndarray) or values.dtype == object:
        values = [None if isinstance(value, str) else value for value in values]
    return np.asarray(values, dtype=float)


def _row_fails(table: Table, row: int) -> bool:
    return any(column.is_margin and fails(column, column.values[row]) for column in table.columns)


def table_grid(table: Table, most: int) -> Grid:
    if len(table) <= most:
        return _grid(table, range(len(table)), "" if len(table) else "This table has no rows.")
    note = f"Cut: these are the first {most:,} of {len(table):,} rows."
    if (worst := _worst_first(table)) is not None:
        shown = sum(_row_fails(table, row) for row in range(most))
        failing = len(worst) * _row_fails(table, worst[0])
        note += f" Failing rows among the rest: {failing - shown:,}."
    return _grid(table, range(most), f"{note} An export to CSV holds them all.")


def budget_blocks(result: Result, limits: ReportLimits, progress: Progress) -> Iterator[Block]:
    """For each table whose rows open: the worst row and the failing ones, term by term."""
    tables = [table for table in result.tables if table.explain is not None and len(table)]
    printed: dict[object, str] = {}
    for number, table in enumerate(tables):
        watch = part_of(progress, number / len(tables), (number + 1) / len(tables))
        rows, scope = _rows_to_work_out(table, limits.budgets)
        yield Heading(table.caption, 2)
        yield Text(scope, "note")
        for done, row in enumerate(rows):
            watch(done / len(rows))
            assert table.explain is not None
            try:
                sheet, terms = budget_grids(table.explain(row), f"Row {row + 1:,}", limits)
            except InputError as error:
                yield Text(f"Row {row + 1:,} cannot be worked out: {error}", "warning")
                continue
            key = (terms.title.partition(": ")[2], *map(tuple, terms.rows))
            if key in printed:
                yield Text(f"{terms.title}. The terms are those of {printed[key]}.")
            else:
                printed[key] = f"row {row + 1:,} of “{table.caption}”"
                yield from (*sheet, terms)


def _rows_to_work_out(table: Table, most: int) -> tuple[Sequence[int], str]:
    """With a sentence that says which they are."""
    if (rows := _worst_first(table)) is None:
        # Any table comes worst row first.
        count = min(len(table), most, _ROWS_WITHOUT_MARGINS)
        return range(count), f"Rows worked out: the first {count:,} of {len(table):,}."
    if len(rows) > most:
        scope = f"Cut: the worst {most:,} of the {len(rows):,} failing rows are worked out."
        return rows[:most], scope
    if _row_fails(table, rows[0]):
        return rows, "Every failing row is worked out, the worst first."
    return rows, "No row fails. The one of lowest margin is worked out."


def budget_grids(budget: Table, name: str, limits: ReportLimits) -> tuple[list[Grid], Grid]:
    """Its sheet, if it has one, under its note; and then each term with its basis."""
    rows, cuts, most = list(range(len(budget))), [], max(limits.rows, _LEAST_TERMS)
    idle = [row for row in rows if budget.columns[0].values[row] == _ALTERNATIVE]
    if left_out := set(idle[_MOST_ALTERNATIVES:]):
        rows = [row for row in rows if row not in left_out]
        cuts.append(f"Of the alternatives that are not added, the first {_MOST_ALTERNATIVES} show.")
    if len(rows) > most:
        cuts.append(
            f"Cut: of {len(rows):,} terms, the {len(rows) - most:,} before the last "
            f"{_LAST_TERMS} are left out. They count in the totals."
        )
        rows = [*rows[: most - _LAST_TERMS], *rows[-_LAST_TERMS:]]
    sheets = []
    if budget.sheet is not None:
        sheet = _grid(budget.sheet, range(len(budget.sheet)))
        title = f"At a glance, {name[0].lower()}{name[1:]}: {budget.caption}"
        sheets, budget = [replace(sheet, title=title, note=budget.note)], replace(budget, note="")
    return sheets, replace(_grid(budget, rows, " ".join(cuts)), title=f"{name}: {budget.caption}")
