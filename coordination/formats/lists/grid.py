"""Cells in rows, from separated text."""

import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from coordination.errors import InputError

MAX_ROWS = 100_000
MAX_COLUMNS = 1000
MAX_CELLS = 3_000_000
SEPARATORS = {
    "auto": "Recognise it",
    "tab": "Tab",
    "semicolon": "Semicolon",
    "bar": "Vertical bar",
    "comma": "Comma",
    "spaces": "Spaces",
}
_CHARACTERS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "spaces": " "}
_LINES_SAMPLED = 200
_DECLARED = re.compile(r'\s*"?sep=(.)"?[^\n]*', re.IGNORECASE)
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200c\u200d\u200e\u200f\u2060"))
FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
"""East Asian keyboards give wide forms of digits, letters and brackets."""
_EXCEL_TEXT = re.compile(r'="(.*)"')


class Exact(str):
    """A cell that a workbook holds as a number, and so has a point whatever the locale."""

    @property
    def in_full(self) -> str:
        """With every digit, where the text has only the 15 that a spreadsheet shows."""
        return str(self.__dict__.get("digits", self))

    @classmethod
    def of(cls, value: float) -> "Exact":
        cell = cls(f"{value:.15g}")
        if float(cell) != value:
            cell.__dict__["digits"] = repr(value)
        return cell


class Unsaved(str):
    """A formula that was saved without its value."""


class GridRow(NamedTuple):
    number: int
    cells: list[str]
    """Trimmed, with no empty cell at the end."""


@dataclass(frozen=True, eq=False)
class Grid:
    rows: list[GridRow]
    """Empty rows are left out."""
    sheet: str = ""
    hidden_rows: int = 0
    separator: str = ""
    """Of text; a workbook has none."""

    def place(self, row_number: int) -> str:
        return f"sheet “{self.sheet}” row {row_number}" if self.sheet else f"line {row_number}"


def tidy(cell: str) -> str:
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE))
    cell = cell.strip()
    forced = _EXCEL_TEXT.fullmatch(cell) if cell.startswith('="') else None
    return forced[1] if forced else cell


def collected(rows: Iterator[tuple[int, list[str]]]) -> list[GridRow]:
    """The rows that hold something, within the limits."""
    kept, cell_count = [], 0
    for number, cells in rows:
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            kept.append(GridRow(number, cells))
            cell_count += len(cells)
        if len(kept) > MAX_ROWS + 100 or len(cells) > MAX_COLUMNS or cell_count > MAX_CELLS:
            raise InputError(
                f"it is past the limit of {MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns or "
                f"{MAX_CELLS:,} cells"
            )
    return kept


def grid_of_text(text: str, separator: str) -> Grid:
    if text.count("\n") > 10 * MAX_ROWS:
        raise InputError(f"it is past the limit of {MAX_ROWS:,} rows")
    if declared := _DECLARED.match(text):
        text = "\n" * declared[0].count("\n") + text[declared.end() :]
    return Grid(collected(_split(text, separator)), separator=separator)


def _lines(text: str, separator: str) -> Iterator[str]:
    for number, line in enumerate(io.StringIO(text), start=1):
        if len(line) > 200 * MAX_COLUMNS:
            raise InputError(f"line {number} is longer than {200 * MAX_COLUMNS:,} characters")
        if line.startswith("#") and line.count('"') % 2:
            line = line.replace('"', "")
        yield f"{' '.join(line.split())}\n" if separator == "spaces" else line


def _split(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    # A last line of its own shows whether a quotation mark was left open.
    lines = _lines(f"{text}\n\x01", separator)
    reader = csv.reader(lines, delimiter=_CHARACTERS[separator], skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if cells == ["\x01"]:
                return
            if cells and cells[-1].endswith("\x01"):
                break
            yield number, [tidy(cell) for cell in cells]
            number = reader.line_num + 1
    except csv.Error:
        pass
    raise InputError(f"line {number} opens a quotation mark that is never closed")


def likely_separator(text: str, known_headings: Callable[[Sequence[str]], int]) -> str:
    """The one that shows the most known headings, and then the most rows of equal length."""
    if declared := _DECLARED.match(text):
        for name, character in _CHARACTERS.items():
            if character == declared[1]:
                return name

    def merit(separator: str) -> tuple[int, bool, float]:
        rows: list[list[str]] = []
        try:
            filled = (cells for _, cells in _split(text[: 2**17], separator) if any(cells))
            rows.extend(islice(filled, _LINES_SAMPLED))
        except InputError:
            pass
        widths = Counter(len(cells) for cells in rows if len(cells) > 1)
        if not widths:
            return 0, False, 0
        split = [cells[:MAX_COLUMNS] for cells in rows if len(cells) > 1]
        headings = max(map(known_headings, [*split[:30], [cells[0] for cells in split]]))
        evenness = widths.most_common(1)[0][1] / len(rows)
        if separator == "spaces":
            # Words of a title or a heading pass for headings, so only numbers speak for spaces.
            numeric = sum(all(re.fullmatch(r"\W?[0-9.,]*[0-9]", c) for c in row) for row in split)
            return (
                (2, True, 1)
                if numeric > len(rows) / 2 and "\t" not in text[:2000]
                else (0, False, 0.01)
            )
        return headings, evenness > 0.5, 1 if evenness > 0.5 else evenness

    return max(_CHARACTERS, key=merit)
