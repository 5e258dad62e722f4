"""Fits a grid to the page. One that is too wide is printed in parts, each with the key columns."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from reportlab.lib.colors import HexColor, white
from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.utils import simpleSplit
from reportlab.platypus import Flowable, LongTable

from coordination.formats.report.blocks import Entry, Grid
from coordination.formats.report.pdf_text import (
    BOLD,
    GREY,
    INK,
    RED,
    REGULAR,
    paragraph,
    runs,
    style,
    width_pt,
)

_SIZE_PT, _PADDING_PT = 7.0, 3.5
_LONGEST_WORD_PT = 130.0
_MOST_LINES = 4
_WRAP_WIDTH_PT = 95.0
"""Text is not squeezed below this to make room for more columns."""
_UNBROKEN_PT = 480.0
"""A table up to this height, such as a link budget, stays on one page."""
_TITLE = style(8.5, BOLD, spaceAfter=2)
_NOTE = style(7.5, textColor=GREY, spaceAfter=2)
_CELLS = {
    "text": style(_SIZE_PT),
    "number": style(_SIZE_PT, alignment=TA_RIGHT),
    "fails": style(_SIZE_PT, BOLD, alignment=TA_RIGHT, textColor=RED),
}
_HEADINGS = style(_SIZE_PT, BOLD), style(_SIZE_PT, BOLD, alignment=TA_RIGHT)


class _Width(NamedTuple):
    least_pt: float
    unwrapped_pt: float


class Part(NamedTuple):
    """As many of a grid's columns as the page has room for."""

    grid: Grid
    columns: list[int]
    widths_pt: list[float]


def fitted_parts(grid: Grid, page_pt: float) -> Iterator[Part]:
    widths = [_width(grid, column) for column in range(len(grid.headings))]
    parts = _parts([width.least_pt for width in widths], grid.key_columns, page_pt)
    if len(parts) > 1 and sum(w.unwrapped_pt for w in widths[: grid.key_columns]) > page_pt / 4:
        # Long names would fill each part, so the rows are numbered and the names stand once.
        rows = [[Entry(str(at), "number"), *row] for at, row in enumerate(grid.rows, start=1)]
        grid = replace(grid, headings=["Row", *grid.headings], rows=rows)
        widths.insert(0, _width(grid, 0))
        parts = _filled_parts(widths, grid.key_columns, page_pt)
    for number, columns in enumerate(parts, start=1):
        which = f" (columns, part {number} of {len(parts)})" * (len(parts) > 1 and grid.title != "")
        own = replace(grid, title=grid.title + which, note=grid.note * (number == 1))
        yield Part(own, columns, _fitted([widths[each] for each in columns], page_pt))


def grid_flowables(grid: Grid, page_pt: float) -> Iterator[tuple[float, list[Flowable]]]:
    """For each part: the height that it needs to start on a page, and its flowables."""
    for part in fitted_parts(grid, page_pt):
        texts = (part.grid.title, _TITLE), (part.grid.note, _NOTE)
        flowables: list[Flowable] = [paragraph(text, look) for text, look in texts if text]
        if grid.rows:
            flowables.append(_table(*part))
        height_pt = sum(each.wrap(page_pt, _UNBROKEN_PT)[1] + 2 for each in flowables)
        yield (height_pt if height_pt < _UNBROKEN_PT else 100), flowables


def _entry_width_pt(entry: Entry) -> float:
    return width_pt(entry.shown, _CELLS[entry.style].fontName, _SIZE_PT)


def _heading(grid: Grid, column: int) -> str:
    """Over numbers, the unit has a line of its own."""
    heading = grid.headings[column]
    return "\n(".join(heading.rsplit(" (", 1)) if grid.is_numeric(column) else heading


def _width(grid: Grid, column: int) -> _Width:
    entries, heading = {row[column] for row in grid.rows}, _heading(grid, column)
    least = [width_pt(word, BOLD, _SIZE_PT) for word in heading.split()]
    whole = [width_pt(line, BOLD, _SIZE_PT) for line in heading.split("\n")]
    for entry in entries:
        whole.append(_entry_width_pt(entry))
        least.append(min(whole[-1], _WRAP_WIDTH_PT))
        if whole[-1] > _WRAP_WIDTH_PT:
            least.append(width_pt(max(entry.text.split() or [""], key=len), REGULAR, _SIZE_PT))
    room_pt = 2 * _PADDING_PT + 0.5
    return _Width(min(max(least, default=0), _LONGEST_WORD_PT) + room_pt, max(whole) + room_pt)


def _parts(least_pt: list[float], key_columns: int, page_pt: float) -> list[list[int]]:
    keys = list(range(min(key_columns, len(least_pt))))
    while sum(least_pt[column] for column in keys) > 0.6 * page_pt:
        keys.pop()
    rest = range(len(keys), len(least_pt))
    for count in range(1, len(rest) + 1):
        parts = [keys + part.tolist() for part in np.array_split(rest, count)]
        if all(sum(least_pt[column] for column in part) <= page_pt for part in parts):
            return parts
    return [keys]


def _filled_parts(widths: list[_Width], key_columns: int, page_pt: float) -> list[list[int]]:
    """Each part starts with column 0 and takes all that fit. Key columns get room not to wrap."""
    parts, used_pt = [[0]], widths[0].least_pt
    for column, width in enumerate(widths[1:], start=1):
        needed_pt = width.least_pt
        if column <= key_columns:
            needed_pt = max(needed_pt, min(width.unwrapped_pt, 0.8 * page_pt / key_columns))
        if used_pt + needed_pt > page_pt:
            parts.append([0])
            used_pt = widths[0].least_pt
        parts[-1].append(column)
        used_pt += needed_pt
    return parts


def _fitted(widths: list[_Width], page_pt: float) -> list[float]:
    """Each column gets the same addition to its least width, until it needs no more."""
    least, whole = np.array(widths).T
    wanted, spare = np.maximum(whole - least, 0), page_pt - least.sum()
    for done, column in enumerate(np.argsort(wanted)):
        given = min(wanted[column], spare / (len(wanted) - done))
        least[column] += given
        spare -= given
    return list(map(float, least))


def _table(grid: Grid, columns: list[int], widths_pt: list[float]) -> LongTable:
    commands: list[Any] = [
        ("FONT", (0, 0), (-1, -1), REGULAR, _SIZE_PT, _CELLS["text"].leading),
        ("TEXTCOLOR", (0, 0), (-1, -1), INK),
        ("VALIGN", (0, 1), (-1, -1), "TOP"),
        ("BACKGROUND", (0, 0), (-1, 0), HexColor("#dfe8f0")),
        ("ROWBACKGROUNDS", (0, 1), (-1, -1), [white, HexColor("#f4f6f8")]),
        ("LINEBELOW", (0, -1), (-1, -1), 0.4, HexColor("#bbbbbb")),
        *((f"{side}PADDING", (0, 0), (-1, -1), _PADDING_PT) for side in ("LEFT", "RIGHT")),
        *((f"{side}PADDING", (0, 0), (-1, -1), 0.9) for side in ("TOP", "BOTTOM")),
    ]
    cells: list[list[Any]] = []
    for place, (column, column_pt) in enumerate(zip(columns, widths_pt, strict=True)):
        numeric = grid.is_numeric(column)
        commands.append(("ALIGN", (place, 0), (place, -1), "RIGHT" if numeric else "LEFT"))
        heading = paragraph(_heading(grid, column), _HEADINGS[numeric])
        entries = [row[column] for row in grid.rows]
        made = {entry: _plain_cell(entry, column_pt) for entry in set(entries)}
        cells.append([heading, *(made[each] or _paragraph(each, numeric) for each in entries)])
        for row, entry in enumerate(entries, start=1):
            if entry.style == "fails":
                at = (place, row), (place, row)
                commands += [("FONTNAME", *at, BOLD), ("TEXTCOLOR", *at, RED)]
    return LongTable(
        list(map(list, zip(*cells, strict=True))),
        widths_pt,
        style=commands,
        repeatRows=1,
        splitInRow=100,
        hAlign="LEFT",
    )


def _plain_cell(entry: Entry, column_pt: float) -> str:
    """A string of a few lines, or "" where that will not do. A paragraph is ten times as slow."""
    font, text, room_pt = _CELLS[entry.style].fontName, entry.shown, column_pt - 2 * _PADDING_PT
    if runs(text, font) != [(font, text)]:
        return ""
    if width_pt(text, font, _SIZE_PT) <= room_pt:
        return text or " "
    lines = simpleSplit(text, font, _SIZE_PT, room_pt)
    fits = len(lines) <= _MOST_LINES and all(width_pt(e, font, _SIZE_PT) <= room_pt for e in lines)
    return "\n".join(lines) * fits


def _paragraph(entry: Entry, numeric: bool) -> Flowable:
    return paragraph(
        entry.shown, _CELLS["number" if numeric and entry.style == "text" else entry.style]
    )
