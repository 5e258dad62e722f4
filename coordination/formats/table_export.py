"""Tables as CSV, XLSX and clipboard text: numbers unrounded, units in the headings."""

import codecs
import io
import math
import os
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from numpy.typing import NDArray

from coordination.errors import InputError
from coordination.progress import Progress, no_progress, part_of
from coordination.project.storage import write_atomically
from coordination.results.cells import LazyCells
from coordination.results.rendering import overview_tables
from coordination.results.result import Cell, Column, Result, Table, table_of_rows

__all__ = ["clipboard_text", "save_table", "save_workbook", "tables_of"]

Indices = Sequence[int] | NDArray[np.intp]

SHEET_ROWS = 1_048_576
"""XLSX's limit, the heading included."""
MAX_CELLS = 30_000_000
"""Of a workbook or the clipboard, which are put together in memory. CSV has no limit."""
_SHEET_NAME_LENGTH = 31
_CELL_LENGTH = 32_767
_ROWS_PER_STEP = 2000
_CSV_ROWS_PER_STEP = 20_000


def clipboard_text(table: Table, rows: Indices, columns: Indices, decimal_mark: str = ".") -> str:
    """Tab-separated, under the headings unless it is a single cell."""
    _check_cells(len(rows), len(rows) * len(columns), "Cannot copy", "the clipboard")
    chosen = part_of_table(table, rows, columns)
    if len(rows) * len(columns) == 1:
        alone = _field(next(_rows(chosen, no_progress))[0], decimal_mark)
        needs_quotes = re.search(r'^"|[\t\r\n]', alone)
        return '"' + alone.replace('"', '""') + '"' if needs_quotes else alone
    return "".join(_delimited(chosen, "\t", decimal_mark, no_progress)).replace("\r\n", "\n")


def _check_cells(rows: int, cells: int, lead: str, holder: str) -> None:
    if cells > MAX_CELLS:
        raise InputError(
            f"{lead}: {rows:,} rows make {cells:,} cells, and the limit for {holder} is "
            f"{MAX_CELLS:,}. Export a table as CSV, which has no limit."
        )


def part_of_table(table: Table, rows: Indices, columns: Indices | None = None) -> Table:
    """Those rows and columns, in that order."""

    def taken(column: Column) -> Column:
        if isinstance(column.values, np.ndarray | LazyCells):
            values: Any = column.values[np.asarray(rows, dtype=np.intp)]
        else:
            values = [column.values[row] for row in rows]
        return replace(column, values=values)

    chosen = table.columns if columns is None else [table.columns[index] for index in columns]
    return Table(
        table.title, list(map(taken, chosen)), key_columns=table.key_columns, shown=table.shown
    )


def tables_of(result: Result) -> list[Table]:
    """A result's tables and figures, and the sentences without which they could mislead."""
    figures = [(each.label, each.value, each.unit, each.note) for each in result.figures]
    notes = [
        ("Answer", result.summary),
        *(("Warning", warning) for warning in result.warnings),
        *(("Assumption", assumption) for assumption in result.assumptions),
    ]
    return [
        *result.tables,
        *overview_tables(result),
        table_of_rows(
            "Figures", [(h, "", "") for h in ("Figure", "Value", "Unit", "Note")], figures
        ),
        table_of_rows("Notes", [("Kind", "", ""), ("Text", "", "")], notes),
    ]


def save_table(
    table: Table,
    path: str | os.PathLike[str],
    *,
    decimal_mark: str = ".",
    progress: Progress = no_progress,
) -> None:
    """Write a .csv or .xlsx file. With a decimal comma, CSV has semicolons between fields."""
    suffix = Path(path).suffix.lower()
    if suffix == ".xlsx":
        save_workbook([table], path, progress=progress)
    elif suffix == ".csv":
        text = _delimited(table, ";" if decimal_mark == "," else ",", decimal_mark, progress)
        # Excel reads the file as UTF-8 only if it starts with the byte-order mark.
        pieces = (each.encode("utf-8", "replace") for each in text)
        write_atomically(Path(path), chain([codecs.BOM_UTF8], pieces))
    else:
        raise InputError(f"Cannot save {path}: the name of a table must end in .csv or .xlsx.")


def save_workbook(
    tables: Sequence[Table], path: str | os.PathLike[str], *, progress: Progress = no_progress
) -> None:
    """A sheet for each table. A table too long for one sheet runs on over further ones."""
    import xlsxwriter

    if Path(path).suffix.lower() != ".xlsx":
        raise InputError(f"Cannot save {path}: the name of a workbook must end in .xlsx.")
    cells = sum(len(table) * len(table.columns) for table in tables)
    _check_cells(sum(map(len, tables)), cells, f"Cannot save {path}", "a workbook")
    pieces = [piece for table in tables for piece in _sheet_sized(table)]
    ends = np.cumsum([0, *(len(piece) + 1 for piece in pieces)])
    contents = io.BytesIO()
    try:
        with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            options = {"constant_memory": True, "tmpdir": folder, "use_zip64": True}
            with xlsxwriter.Workbook(contents, options) as book:
                for piece, start, end in zip(pieces, ends, ends[1:], strict=False):
                    _write_sheet(book, piece, part_of(progress, start / ends[-1], end / ends[-1]))
    except (OSError, xlsxwriter.exceptions.XlsxFileError) as error:
        raise InputError(f"Cannot save {path}: {error}.") from error
    progress(1.0)
    write_atomically(Path(path), contents.getvalue())


def _rows(table: Table, progress: Progress) -> Iterator[tuple[Cell, ...]]:
    """Rows of Python values, with None for NaN."""
    for start in range(0, len(table), _ROWS_PER_STEP):
        progress(start / len(table))
        columns = (column.values[start : start + _ROWS_PER_STEP] for column in table.columns)
        yield from zip(*map(_plain, columns), strict=True)


def _plain(values: Sequence[Cell] | NDArray[Any]) -> list[Cell]:
    cells = values.tolist() if isinstance(values, np.ndarray) else values
    unwrapped = (cell.item() if isinstance(cell, np.generic) else cell for cell in cells)
    return [cell if cell == cell else None for cell in unwrapped]


def _delimited(
    table: Table, separator: str, decimal_mark: str, progress: Progress
) -> Iterator[str]:
    """In pieces, after RFC 4180."""
    special = re.compile(rf'[{separator}"\r\n]')

    def text(cell: Cell) -> str:
        field = _field(cell, decimal_mark)
        # An empty line would be read as no row.
        if special.search(field) or (not field and len(table.columns) == 1):
            return '"' + field.replace('"', '""') + '"'
        return field

    yield separator.join(text(column.heading) for column in table.columns) + "\r\n"
    for start in range(0, len(table), _CSV_ROWS_PER_STEP):
        progress(start / len(table))
        rows = slice(start, start + _CSV_ROWS_PER_STEP)
        columns = [_each_once(text, column.values[rows]) for column in table.columns]
        yield "\r\n".join(map(separator.join, zip(*columns, strict=True))) + "\r\n"
    progress(1.0)


def _each_once(text: Callable[[Cell], str], values: Sequence[Cell] | NDArray[Any]) -> list[str]:
    """The rows of a filing repeat a few names and levels, and writing a number is slow."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "fiu":
        distinct, place = np.unique(values, return_inverse=True)
        texts: list[str] = np.array([*map(text, _plain(distinct))], dtype=object)[place].tolist()
        return texts
    cells = values.tolist() if isinstance(values, np.ndarray) else values
    if all(isinstance(cell, str) for cell in set(cells)):
        return list(map({cell: text(cell) for cell in set(cells)}.__getitem__, cells))
    return list(map(text, _plain(cells)))


def _field(cell: Cell, decimal_mark: str) -> str:
    if isinstance(cell, str):
        # These would start a formula. CSV cannot mark a field as text, so an apostrophe does.
        return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell
    return "" if cell is None else repr(cell).replace(".", decimal_mark)


def _sheet_sized(table: Table) -> list[Table]:
    room = SHEET_ROWS - 1
    if len(table) <= room:
        return [table]
    return [
        part_of_table(table, np.arange(start, min(start + room, len(table))))
        for start in range(0, len(table), room)
    ]


def _write_sheet(book: Any, table: Table, progress: Progress) -> None:
    taken = {sheet.name.lower() for sheet in book.worksheets()}
    sheet = book.add_worksheet(_sheet_name(table.title, taken))
    bold = book.add_format({"bold": True, "bottom": 1})
    formats = [book.add_format({"num_format": _number_format(each)}) for each in table.columns]
    for place, column in enumerate(table.columns):
        texts = [column.heading, *(cell for cell in column.values[:500] if isinstance(cell, str))]
        sheet.set_column(place, place, min(max(8, *map(len, texts)) + 4, 70))
        write_text(sheet, 0, place, column.heading, bold)
    for number, row in enumerate(_rows(table, progress), start=1):
        for place, cell in enumerate(row):
            if isinstance(cell, str):
                write_text(sheet, number, place, cell)
            elif cell is not None and math.isinf(cell):
                sheet.write_string(number, place, "∞" if cell > 0 else "−∞")
            elif cell is not None:
                sheet.write_number(number, place, cell, formats[place])
    sheet.freeze_panes(1, 0)
    if len(table):
        sheet.autofilter(0, 0, len(table), len(table.columns) - 1)


def write_text(sheet: Any, row: int, column: int, text: str, style: Any = None) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own rich-text markup, and not escape it.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], *filter(None, [style]))
    elif text:
        sheet.write_string(row, column, text[:_CELL_LENGTH], style)


def _sheet_name(title: str, taken: set[str]) -> str:
    stem = re.sub(r"[\[\]:*?\\\x00-\x1f]", " ", title).replace("/", "∕").strip(" '") or "Table"
    name, number = stem[:_SHEET_NAME_LENGTH].rstrip(" '"), 1
    while name.lower() in {*taken, "history"}:  # Excel reserves History.
        number += 1
        name = f"{stem[: _SHEET_NAME_LENGTH - 3 - len(str(number))]} ({number})"
    return name


def _number_format(column: Column) -> str:
    """Shows what the window shows; the cell keeps every digit."""
    found = re.search(r"\.(\d+)([fe])$", column.format)
    if not found:
        return "General"
    digits = f"0.{'0' * int(found[1])}".rstrip(".") + "E+00" * (found[2] == "e")
    return f"{digits};[Red]-{digits}" if column.is_margin else digits
