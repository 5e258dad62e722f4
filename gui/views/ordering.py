"""Which rows of a table to show, and in what order."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from coordination.progress import Progress, no_progress
from coordination.results.result import Column, Table
from coordination.units import Indices

_BLOCK = 20_000  # Between blocks the GUI thread gets the interpreter.


def row_order(
    table: Table, column: int | None, descending: bool, words: str, progress: Progress = no_progress
) -> Indices:
    """The rows whose text holds every word, in any column. Empty cells sort last."""
    rows = np.arange(len(table))
    if wanted := words.casefold().split():
        texts = [_coded(each.values, progress) for each in table.columns if is_text(each)]
        kept = np.ones(len(table), dtype=bool)
        for word in wanted:
            found = np.zeros(len(table), dtype=bool)
            for names, codes in texts:
                found |= np.array([word in str(name).casefold() for name in names], dtype=bool)[
                    codes
                ]
            kept &= found
        rows = rows[kept]
    if column is None:
        return rows
    keys = _sort_keys(table.columns[column], progress)[rows]
    return rows[np.argsort(-keys if descending else keys, kind="stable")]


def row_of_key(table: Table, key: Sequence[Any]) -> int | None:
    """The first row whose leading cells are these."""
    rows = np.arange(len(table))
    for column, wanted in zip(table.columns, key, strict=False):
        rows = rows[np.asarray(column.values, dtype=object)[rows] == wanted]
    return int(rows[0]) if len(rows) else None


def is_text(column: Column) -> bool:
    values = column.values
    if isinstance(values, np.ndarray) and values.dtype.kind in "fiub":
        return False
    return any(isinstance(value, str) for value in values)


def _coded(values: Any, progress: Progress) -> tuple[list[Any], Indices]:
    """The distinct values, and for each row the number of its own."""
    numbers: dict[Any, int] = {}
    codes = np.empty(len(values), dtype=np.intp)
    for start in range(0, len(values), _BLOCK):
        block = list(values[start : start + _BLOCK])
        for value in dict.fromkeys(block):
            numbers.setdefault(value, len(numbers))
        codes[start : start + _BLOCK] = list(map(numbers.__getitem__, block))
        progress(start / len(values))
    return list(numbers), codes


def _sort_keys(column: Column, progress: Progress) -> Any:
    if not is_text(column):
        return np.asarray(column.values, dtype=float)
    names, codes = _coded(column.values, progress)
    filled = [number for number, name in enumerate(names) if name is not None and name == name]
    filled.sort(
        key=lambda n: (1, names[n].casefold()) if isinstance(names[n], str) else (0, names[n])
    )
    ranks = np.full(len(names), np.nan)
    ranks[filled] = np.arange(len(filled))
    return ranks[codes]
