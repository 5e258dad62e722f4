"""The sheets of an XLSX workbook, as grids."""

import io
import re
import warnings
from collections.abc import Iterator
from datetime import date, datetime
from itertools import repeat
from typing import Any

from coordination.errors import InputError
from coordination.formats.lists.grid import MAX_CELLS, MAX_COLUMNS, Exact, Grid, collected, tidy
from coordination.formats.source import MEGABYTE, Source
from coordination.progress import Cancelled, Progress

MAX_WORKBOOK_BYTES = 128 * MEGABYTE
"""Unpacked."""
MAX_SHEETS = 100
_LAST_ROW = 1_048_576
# openpyxl holds one row of a sheet at a time, but the whole tree of every other part.
_MAX_TAGS = {"row": 100_000, "strings": 2_000_000, "other": 500_000}
_FORMULA = re.compile(rb"<(?:\w{1,10}:)?f[ >/]")
_ROW_END = re.compile(rb"</(?:\w{1,10}:)?row>")
_HIDDEN_ROW = re.compile(rb"<(?:\w{1,10}:)?row [^<>]{0,300}hidden=\"(?:1|true)\"")


def is_workbook(source: Source) -> bool:
    return source.is_archive and any(
        member.name.lower() in ("xl/workbook.xml", "xl/workbook.bin") for member in source.members()
    )


def read_workbook(source: Source, progress: Progress) -> tuple[list[Grid], list[str]]:
    """The visible sheets that hold something, and the names of the hidden ones."""
    import openpyxl

    has_formulas, hidden_rows = _inspect(source)
    contents = source.read(MAX_WORKBOOK_BYTES)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            # The second reading shows formulas that were saved without their value.
            books = [
                openpyxl.load_workbook(
                    io.BytesIO(contents), read_only=True, data_only=values, keep_links=False
                )
                for values in (True, False)[: 1 + has_formulas]
            ]
            if len(books[0].worksheets) > MAX_SHEETS:
                raise InputError(f"it has more than {MAX_SHEETS} sheets")
            grids, hidden = [], []
            for sheets in zip(*(book.worksheets for book in books), strict=True):
                sheet = sheets[0]
                if sheet.sheet_state != "visible":
                    hidden.append(sheet.title)
                elif rows := collected(_rows(sheets, progress)):
                    grids.append(Grid(rows, sheet.title, hidden_rows[sheet._worksheet_path]))
                    if sum(len(row.cells) for grid in grids for row in grid.rows) > MAX_CELLS:
                        raise InputError(f"it is past the limit of {MAX_CELLS:,} cells")
    except (InputError, Cancelled):
        raise
    except Exception as error:  # openpyxl lets through whatever a damaged part happens to cause.
        raise InputError(f"the workbook is damaged ({str(error)[:200]})") from error
    return grids, hidden


def _inspect(source: Source) -> tuple[bool, dict[str, int]]:
    """Refuses what would exhaust memory. Gives whether there are formulas, and hidden rows."""
    members = source.members()
    if any(member.name.lower() == "xl/workbook.bin" for member in members):
        raise InputError("it is a binary workbook (XLSB); save it as XLSX")
    if sum(member.size for member in members) > MAX_WORKBOOK_BYTES:
        raise InputError(
            f"it unpacks to more than the limit of {MAX_WORKBOOK_BYTES // MEGABYTE} MB"
        )
    has_formulas, hidden_rows = False, {}
    for member in members:
        part = member.read(MAX_WORKBOOK_BYTES)
        start = part[:4096].replace(b"\0", b"")
        if not start.lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"<"):
            continue
        if b"<!DOCTYPE" in start or b"<!ENTITY" in part:
            raise InputError("it declares XML entities, which no spreadsheet program writes")
        if "worksheets/" in member.name:
            ends = [0, *(found.end() for found in _ROW_END.finditer(part)), len(part)]
            tag_count = max(map(part.count, repeat(b"<"), ends, ends[1:]))
            limit = _MAX_TAGS["row"]
            has_formulas |= bool(_FORMULA.search(part))
        else:
            tag_count = part.count(b"<")
            grows_with_cells = member.name in ("xl/sharedStrings.xml", "xl/calcChain.xml")
            limit = _MAX_TAGS["strings" if grows_with_cells else "other"]
        if tag_count > limit:
            raise InputError(f"its part {member.name} is too large; save the list alone, or as CSV")
        hidden_rows[member.name] = sum(1 for _ in _HIDDEN_ROW.finditer(part))
    return has_formulas, hidden_rows


def _rows(sheets: tuple[Any, ...], progress: Progress) -> Iterator[tuple[int, list[str]]]:
    row_count = sheets[0].max_row or _LAST_ROW
    for sheet in sheets:
        sheet.reset_dimensions()  # Some programs declare a wrong size.
    readings = zip(*(sheet.iter_rows(values_only=True) for sheet in sheets), strict=True)
    for number, rows in enumerate(readings, start=1):
        if number % 500 == 0:
            progress(min(number / row_count, 1))
        if number > _LAST_ROW:
            raise InputError("it has a row past the last one of a sheet")
        values, formulas = rows[0], rows[-1]
        if formulas.count(None) < len(formulas):
            beyond = formulas[MAX_COLUMNS + 1 :]
            end = MAX_COLUMNS + 1 if beyond.count(None) == len(beyond) else None
            yield number, list(map(_text, values[:end], formulas[:end]))


def _text(value: Any, formula: Any) -> str:
    if value is None:
        return formula if isinstance(formula, str) and not _gives_nothing(formula) else ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return Exact(f"{value:.15g}")
    if isinstance(value, date):
        return (value.date() if isinstance(value, datetime) else value).isoformat()
    return tidy(str(value))


def _gives_nothing(formula: str) -> bool:
    """A saved result of "" looks the same as none, as in =IF(A1="","",A1)."""
    return '""' in formula
