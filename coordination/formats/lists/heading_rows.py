"""Joins rows of headings, such as Uplink over Frequency and Power, into one heading a column."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from coordination.formats.lists.grid import GridRow
from coordination.formats.lists.headings import WAYS, parse_heading, way_named
from coordination.formats.lists.kinds import is_figure, is_known, known_headings, part_named
from coordination.formats.lists.quantities import QUANTITIES, quantity_of

MOST_ROWS = 3


class Headings(NamedTuple):
    texts: list[str]
    first: int
    last: int
    """The positions of their first and last row."""


def is_wordy(row: GridRow) -> bool:
    return not any(map(is_figure, row.cells))


def headings_around(rows: Sequence[GridRow], anchor: int, floor: int) -> Headings:
    """That row, with as many of its neighbours from `floor` on as make more columns known."""
    found = [Headings(rows[anchor].cells, anchor, anchor)]
    for count in range(2, MOST_ROWS + 1):
        for first in range(max(anchor - count + 1, floor), min(anchor, len(rows) - count) + 1):
            window = rows[first : first + count]
            if all(is_wordy(row) or row is rows[anchor] for row in window):
                found.append(Headings(_joined(window), first, first + count - 1))
    return max(found, key=lambda each: _merit(each.texts))


def _merit(headings: list[str]) -> tuple[int, int]:
    parts = {each for each in headings if part_named(each)[0] and is_known(each)}
    keys = {quantity_of(each, "carriers") for each in headings}
    return known_headings(headings) + len(parts), sum(key.startswith(WAYS) for key in keys)


def _joined(window: Sequence[GridRow]) -> list[str]:
    headings, bands = [], [""] * (len(window) - 1)
    for column in range(max(len(row.cells) for row in window)):
        cells = [row.cells[column] if column < len(row.cells) else "" for row in window]
        for level, cell in enumerate(cells[:-1]):
            if cell and cell != bands[level]:
                bands[level:] = [cell, *[""] * (len(bands) - level - 1)]
        own = list(dict.fromkeys(filter(None, cells)))
        # A heading that was merged over its columns is saved as text in the first one only.
        depth = max((level for level, cell in enumerate(cells) if cell), default=0)
        parts = list(dict.fromkeys(filter(None, [*bands[:depth], cells[depth]])))
        headings.append(_under_bands(parts, own) if own else "")
    return headings


def with_bands(bands: Sequence[str], heading: str) -> str:
    """The heading with as many of the bands as leave it known, the nearest first; or ""."""
    for count in range(len(bands), -1, -1):
        for chosen in reversed(list(combinations(bands, count))):
            if is_known(joined := " ".join([*chosen, heading])):
                return joined
    return ""


def _under_bands(parts: list[str], own: list[str]) -> str:
    *bands, heading = parts
    if known := with_bands(bands, heading):
        units = [] if parse_heading(known).unit else [parse_heading(each).unit for each in own]
        unit = next(filter(None, units), "")
        return f"{known} ({unit})" if unit else known
    above = with_bands(bands[:-1], bands[-1]) if len(own) > 1 else ""
    quantity = QUANTITIES["carriers"].get(quantity_of(above, "carriers"))
    if quantity and quantity.spec.editor != "text" and not way_named(bands[-1]):
        return f"{above} ({heading.strip('()[]')})"  # It can only be a unit.
    ways = [each for each in bands if way_named(each)] if parse_heading(heading).unit else []
    return " ".join([*ways, heading])
