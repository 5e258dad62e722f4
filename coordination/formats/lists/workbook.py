"""The sheets of an XLSX workbook, as grids."""

import io
import re
import warnings
from collections.abc import Iterator
from itertools import repeat
from typing import Any, NamedTuple

from coordination.errors import InputError
from coordination.formats.lists.grid import MAX_CELLS, MAX_COLUMNS, Grid, Unsaved, collected
from coordination.formats.lists.shown_values import shown_text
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
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})([0-9]{1,7}):([A-Z]{1,3})([0-9]{1,7})"')
_NEVER_CALCULATED = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
_MAX_MERGES = 200_000


class _Merge(NamedTuple):
    """Columns count from 0 and rows from 1; both ends are in it."""

    first_row: int
    last_row: int
    first_column: int
    last_column: int


class _Sheet(NamedTuple):
    """What openpyxl does not tell of a sheet that it reads row by row."""

    hidden_rows: int
    merges: list[_Merge]


def is_workbook(source: Source) -> bool:
    return source.is_archive and any(
        member.name.lower() in ("xl/workbook.xml", "xl/workbook.bin") for member in source.members()
    )


def read_workbook(source: Source, progress: Progress) -> tuple[list[Grid], list[str]]:
    """The visible sheets that hold something, and the names of the hidden ones."""
    import openpyxl

    has_formulas, is_calculated, parts = _inspect(source)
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
                    continue
                hidden_rows, merges = parts[sheet._worksheet_path]
                if rows := collected(_unmerged(_rows(sheets, is_calculated, progress), merges)):
                    grids.append(Grid(rows, sheet.title, hidden_rows))
                    if sum(len(row.cells) for grid in grids for row in grid.rows) > MAX_CELLS:
                        raise InputError(f"it is past the limit of {MAX_CELLS:,} cells")
    except (InputError, Cancelled):
        raise
    except Exception as error:  # openpyxl lets through whatever a damaged part happens to cause.
        raise InputError(f"the workbook is damaged ({str(error)[:200]})") from error
    return grids, hidden


def _inspect(source: Source) -> tuple[bool, bool, dict[str, _Sheet]]:
    """Refuses what would exhaust memory. Gives whether there are formulas, and whether the
    program that saved them has calculated them."""
    members = source.members()
    if any(member.name.lower() == "xl/workbook.bin" for member in members):
        raise InputError("it is a binary workbook (XLSB); save it as XLSX")
    if sum(member.size for member in members) > MAX_WORKBOOK_BYTES:
        raise InputError(
            f"it unpacks to more than the limit of {MAX_WORKBOOK_BYTES // MEGABYTE} MB"
        )
    has_formulas, is_calculated, sheets = False, True, {}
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
            limit = _MAX_TAGS["row"] + min(part.count(b"mergeCell "), _MAX_MERGES)
            has_formulas |= bool(_FORMULA.search(part))
        else:
            tag_count = part.count(b"<")
            grows_with_cells = member.name in ("xl/sharedStrings.xml", "xl/calcChain.xml")
            limit = _MAX_TAGS["strings" if grows_with_cells else "other"]
        if tag_count > limit:
            raise InputError(f"its part {member.name} is too large; save the list alone, or as CSV")
        is_calculated &= not (member.name == "xl/workbook.xml" and _NEVER_CALCULATED.search(part))
        sheets[member.name] = _Sheet(sum(1 for _ in _HIDDEN_ROW.finditer(part)), _merges(part))
    return has_formulas, is_calculated, sheets


def _merges(part: bytes) -> list[_Merge]:
    def column(letters: bytes) -> int:
        return sum((code - 64) * 26**n for n, code in enumerate(reversed(letters))) - 1

    merges = [
        _Merge(int(top), int(bottom), column(left), min(column(right), MAX_COLUMNS - 1))
        for left, top, right, bottom in _MERGED.findall(part)
    ]
    return sorted(merges, reverse=True)


def _unmerged(
    rows: Iterator[tuple[int, list[str]]], merges: list[_Merge]
) -> Iterator[tuple[int, list[str]]]:
    """A merged cell holds in all its rows and columns. A title across the table stays one cell."""
    waiting, held, margin = list(merges), dict[int, tuple[int, str]](), MAX_COLUMNS
    for number, cells in rows:
        held = {column: each for column, each in held.items() if each[0] >= number}
        filled = [column for column, cell in enumerate(cells) if cell] if waiting else []
        margin = min([margin, *filled[:1]])
        while waiting and waiting[-1].first_row <= number:
            top, bottom, left, right = waiting.pop()
            if top == number and left in filled:
                columns = [left] if filled == [margin] else range(left, right + 1)
                held |= dict.fromkeys(columns, (bottom, cells[left]))
        if held and any(cells):
            cells += [""] * (max(held) + 1 - len(cells))
            for column, (_, cell) in held.items():
                cells[column] = cell
        yield number, cells


def _rows(
    sheets: tuple[Any, ...], is_calculated: bool, progress: Progress
) -> Iterator[tuple[int, list[str]]]:
    def text(cell: Any, formula: Any) -> str:
        # A saved result of "" has the type of text. Some libraries save 0 for every formula.
        is_missing = (
            cell.data_type != "str" if cell.value is None else not is_calculated and cell.value == 0
        )
        if is_missing and formula is not cell and formula.data_type == "f":
            return Unsaved(getattr(formula.value, "text", formula.value) or "=")
        return "" if cell.value is None else shown_text(cell.value, cell.number_format)

    row_count = sheets[0].max_row or _LAST_ROW
    for sheet in sheets:
        sheet.reset_dimensions()  # Some programs declare a wrong size.
    for number, rows in enumerate(
        zip(*(each.iter_rows() for each in sheets), strict=True), start=1
    ):
        if number % 500 == 0:
            progress(min(number / row_count, 1))
        if number > _LAST_ROW:
            raise InputError("it has a row past the last one of a sheet")
        if rows[0]:
            is_wide = any(cell.value is not None for cell in rows[-1][MAX_COLUMNS + 1 :])
            end = None if is_wide else MAX_COLUMNS + 1
            yield number, list(map(text, rows[0][:end], rows[-1][:end]))
