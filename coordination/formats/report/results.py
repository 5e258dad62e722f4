"""A study's result as blocks: its figures, plots and tables, and the terms behind its rows."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from coordination.errors import InputError
from coordination.formats.report.blocks import Block, Entry, Grid, Heading, Picture, Text
from coordination.formats.report.limits import ReportLimits
from coordination.progress import Progress, part_of
from coordination.results.rendering import cell_text, fails
from coordination.results.result import Column, Figure, Result, Table

_LAST_TERMS = 12
"""A budget that is cut keeps its end, where the margin is."""
_LEAST_TERMS = 200
_ROWS_WITHOUT_MARGINS = 5


def result_blocks(result: Result, limits: ReportLimits) -> Iterator[Block]:
    yield Text(result.summary, "answer")
    yield from (Text(f"Warning: {warning}", "warning") for warning in result.warnings)
    if result.figures:
        yield _figure_grid(result.figures)
    yield from map(Picture, result.views)
    yield from (_result_grid(table, limits.rows) for table in result.tables)
    if result.assumptions:
        yield Heading("Assumptions", 2)
        yield from (Text(assumption, "point") for assumption in result.assumptions)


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


def _entry(column: Column, row: int) -> Entry:
    value = column.values[row]
    text = cell_text(value, column.format)
    if isinstance(value, str):
        return Entry(text)
    return Entry(text, "fails" if fails(column, value) else "number")


def _grid(table: Table, rows: Sequence[int], note: str = "") -> Grid:
    entries = [[_entry(column, row) for column in table.columns] for row in rows]
    headings = [column.shown_heading for column in table.columns]
    # Paper has no tooltips.
    tips = [f"{column.caption}: {column.tip}" for column in table.columns if column.tip]
    note = " ".join(filter(None, [note, table.tip, *tips]))
    return Grid(table.caption, headings, entries, table.key_columns, note)


def _lowest_margins(table: Table) -> np.ndarray:
    """For each row; infinite where it has none."""
    lowest = np.full(len(table), np.inf)
    for column in table.columns:
        if column.is_margin:
            values = column.values
            if not isinstance(values, np.ndarray) or values.dtype == object:
                values = [None if isinstance(value, str) else value for value in values]
            lowest = np.fmin(lowest, np.asarray(values, dtype=float))
    return lowest


def _result_grid(table: Table, most: int) -> Grid:
    if len(table) <= most:
        return _grid(table, range(len(table)), "" if len(table) else "This table has no rows.")
    note = f"Cut: these are the first {most:,} of {len(table):,} rows."
    if any(column.is_margin for column in table.columns):
        failing = np.count_nonzero(_lowest_margins(table)[most:] < 0)
        note += f" Failing rows among the rest: {failing:,}."
    return _grid(table, range(most), f"{note} An export to CSV or XLSX holds them all.")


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
                grid = _budget(table.explain(row), max(limits.rows, _LEAST_TERMS))
            except InputError as error:
                yield Text(f"Row {row + 1:,} cannot be worked out: {error}", "warning")
                continue
            title, terms = f"Row {row + 1:,}: {grid.title}", (grid.title, *map(tuple, grid.rows))
            if terms in printed:
                yield Text(f"{title}. The terms are those of {printed[terms]}.")
            else:
                printed[terms] = f"row {row + 1:,} of “{table.caption}”"
                yield replace(grid, title=title)


def _rows_to_work_out(table: Table, most: int) -> tuple[list[int], str]:
    """With a sentence that says which they are."""
    if not any(column.is_margin for column in table.columns):
        # Any table comes worst row first.
        count = min(len(table), most, _ROWS_WITHOUT_MARGINS)
        return list(range(count)), f"Rows worked out: the first {count:,} of {len(table):,}."
    margins = _lowest_margins(table)
    failing = int(np.count_nonzero(margins < 0))
    rows = np.argsort(margins, kind="stable")[: min(max(failing, 1), most)].tolist()
    if failing > most:
        return rows, f"Cut: the worst {most:,} of the {failing:,} failing rows are worked out."
    if failing:
        return rows, "Every failing row is worked out, the worst first."
    return rows, "No row fails. The one of lowest margin is worked out."


def _budget(terms: Table, most: int) -> Grid:
    every = range(len(terms))
    if len(terms) <= most:
        return _grid(terms, every)
    note = (
        f"Cut: of {len(terms):,} terms, the {len(terms) - most:,} before the last "
        f"{_LAST_TERMS} are left out. They count in the totals."
    )
    return _grid(terms, [*every[: most - _LAST_TERMS], *every[-_LAST_TERMS:]], note)
