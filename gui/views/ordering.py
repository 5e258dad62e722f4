"""Which rows of a table to show, and in what order.

A column may be a lazy sequence of millions of rows, so it is read in blocks. Between blocks the
GUI thread gets the interpreter, and the work can be cancelled.
"""

import operator
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from coordination.errors import InputError
from coordination.progress import Progress, no_progress
from coordination.project.fields import Spec
from coordination.project.parsing import parse_number
from coordination.results.rendering import cell_text
from coordination.results.result import Column, Table
from coordination.units import Flags, Indices

Rows = Indices | range

_BLOCK = 10_000
_ROWS_SAMPLED = 200
_COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "<": operator.lt,
    "<=": operator.le,
    "≤": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "≥": operator.ge,
}
_SIGNS = (*_COMPARISONS, "=", "!=", "≠", ":")
_TOKEN = re.compile(r'"(?:[^"]|"")*"?|[<>!]=|[<>≤≥=≠:]|(?:[^\s"<>≤≥=≠:!]|!(?!=))+')


class _Term(NamedTuple):
    """A row passes if one of the columns does."""

    columns: list[Column]
    sign: str
    value: str


def row_order(
    table: Table, column: int | None, descending: bool, text: str, progress: Progress = no_progress
) -> Rows:
    """The rows that pass every term of the filter. Empty cells sort last.

    Raises InputError for a filter that cannot be read.
    """
    terms = _terms(table, text)
    if column is None and not terms:
        return range(len(table))
    rows = np.arange(len(table))
    # Each plain word looks in every column of names, and these are read only once.
    coded: dict[int, tuple[list[Any], Indices]] = {}
    # Numbers first: they are cheap, and leave fewer names to read.
    for term in sorted(terms, key=lambda term: any(map(is_text, term.columns))):
        found = np.zeros(len(rows), dtype=bool)
        for each in term.columns:
            if not is_text(each):
                found |= _number_passes(each, rows, term, progress)
                continue
            if id(each) not in coded:
                coded[id(each)] = _coded(each.values, rows, progress)
            found |= _text_passes(*coded[id(each)], term)
        kept = ~found if term.sign in ("!=", "≠") else found
        rows, coded = rows[kept], {n: (names, codes[kept]) for n, (names, codes) in coded.items()}
    if column is None:
        return rows
    keys = _sort_keys(table.columns[column], rows, progress)
    return rows[np.argsort(-keys if descending else keys, kind="stable")]


def term_for(column: Column, value: str) -> str:
    """The filter that keeps the rows with this text in this column."""

    def quoted(text: str) -> str:
        return text if re.fullmatch(r"[\w./-]+", text) else '"' + text.replace('"', '""') + '"'

    return f"{quoted(column.caption)} = {quoted(value)}"


def _unquoted(token: str) -> str:
    return re.sub('"("?)', r"\1", token[1:]) if token.startswith('"') else token


def _terms(table: Table, text: str) -> list[_Term]:
    """`margin < 0`, `beam = K1`, `station: 1.2` and plain words, in any order."""
    terms: list[_Term] = []
    words: list[str] = []
    loose: list[str] = []
    tokens = _TOKEN.findall(text.casefold())[::-1]
    while tokens:
        if (token := tokens.pop()) not in _SIGNS:
            words.append(_unquoted(token))
            continue
        columns, count = _columns_named(table, words)
        if token in _COMPARISONS:
            columns = [each for each in columns if not is_text(each)]
            if not columns:
                raise InputError(f"no column of numbers is named “{''.join(words[-1:])}”")
        if not columns:
            continue  # As in the name of a tag: both sides are plain words.
        loose, words = loose + words[:-count], []
        if tokens:
            value = _unquoted(tokens.pop())
            if tokens and tokens[-1] in (each.unit.casefold() for each in columns):
                value += tokens.pop()
            terms.append(_Term(columns, token, value))
    texts = list(filter(is_text, table.columns)) if loose or words else []
    return terms + [_Term(texts, ":", word) for word in loose + words if texts]


def _columns_named(table: Table, words: list[str]) -> tuple[list[Column], int]:
    """Those that the last words name in full, or else in part, and how many words that took."""
    names = [
        [" ".join(_TOKEN.findall(name.casefold())) for name in (each.caption, each.label)]
        for each in table.columns
    ]
    for count in range(len(words), 0, -1):
        wanted = " ".join(words[-count:])
        for pattern in re.escape(wanted), rf"(.* )?{re.escape(wanted)}s?( .*)?":
            named = [any(re.fullmatch(pattern, name) for name in each) for each in names]
            if any(named):
                return [each for each, hit in zip(table.columns, named, strict=True) if hit], count
    return [], 0


def _text_passes(names: list[Any], codes: Indices, term: _Term) -> Flags:
    holds = operator.contains if term.sign == ":" else operator.eq
    texts = ("" if name is None else str(name).casefold() for name in names)
    return np.array([holds(text, term.value) for text in texts], dtype=bool)[codes]


def _number_passes(column: Column, rows: Indices, term: _Term, progress: Progress) -> Flags:
    spec = Spec("longitude" if column.unit == "°E" else "number", column.label, column.unit)
    try:
        wanted = parse_number(term.value, spec)
    except InputError:
        if any(map(is_text, term.columns)):
            return np.zeros(len(rows), dtype=bool)
        raise
    values = _numbers(column.values, rows, progress)
    if term.sign in _COMPARISONS:
        return np.asarray(_COMPARISONS[term.sign](values, wanted))
    # Equal as shown: nobody can type the digits that are not.
    found = values == wanted
    near = np.flatnonzero(np.abs(values - wanted) <= max(0.5, 0.05 * abs(wanted)))
    distinct, codes = np.unique(values[near], return_inverse=True)
    shown = cell_text(wanted, column.format)
    found[near] = np.array([cell_text(each, column.format) == shown for each in distinct], bool)[
        codes
    ]
    return np.asarray(found)


def row_of_key(table: Table, key: Sequence[Any], progress: Progress = no_progress) -> int | None:
    """The first row whose leading cells are these."""
    for start in range(0, len(table), _BLOCK):
        rows = np.arange(start, min(start + _BLOCK, len(table)))
        for column, wanted in zip(table.columns, key, strict=False):
            rows = rows[np.asarray(taken(column.values, rows), dtype=object) == wanted]
        if len(rows):
            return int(rows[0])
        progress(start / len(table))
    return None


def is_text(column: Column) -> bool:
    values: Any = column.values
    if not isinstance(values, list | tuple | np.ndarray):
        values = np.asarray(values[:_ROWS_SAMPLED])
    if isinstance(values, np.ndarray) and values.dtype.kind in "fiub":
        return False
    return any(isinstance(value, str) for value in values)


def taken(values: Any, rows: Indices) -> Any:
    if isinstance(values, list | tuple | range) or not len(rows):
        return [values[row] for row in rows.tolist()]
    return values[rows]


def _blocks(values: Any, rows: Indices, progress: Progress) -> Iterator[tuple[slice, Any]]:
    for start in range(0, len(rows), _BLOCK):
        block = slice(start, start + _BLOCK)
        yield block, taken(values, rows[block])
        progress(start / len(rows))


def _numbers(values: Any, rows: Indices, progress: Progress) -> Any:
    numbers = np.empty(len(rows))
    for block, cells in _blocks(values, rows, progress):
        numbers[block] = np.asarray(cells, dtype=float)
    return numbers


def _coded(values: Any, rows: Indices, progress: Progress) -> tuple[list[Any], Indices]:
    """The distinct values, and for each row the number of its own."""
    numbers: dict[Any, int] = {}
    codes = np.empty(len(rows), dtype=np.intp)
    for block, found in _blocks(values, rows, progress):
        cells = np.asarray(found, dtype=object).tolist()
        for value in dict.fromkeys(cells):
            numbers.setdefault(value, len(numbers))
        codes[block] = list(map(numbers.__getitem__, cells))
    return list(numbers), codes


def _sort_keys(column: Column, rows: Indices, progress: Progress) -> Any:
    if not is_text(column):
        return _numbers(column.values, rows, progress)
    names, codes = _coded(column.values, rows, progress)
    filled = [number for number, name in enumerate(names) if name is not None and name == name]
    filled.sort(
        key=lambda n: (1, names[n].casefold()) if isinstance(names[n], str) else (0, names[n])
    )
    ranks = np.full(len(names), np.nan)
    ranks[filled] = np.arange(len(filled))
    return ranks[codes]
