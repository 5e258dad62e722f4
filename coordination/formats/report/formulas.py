"""Spreadsheet formulas that know their values, for viewers that recalculate nothing."""

import math
import operator
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Union

import numpy as np
from xlsxwriter.utility import xl_col_to_name

from coordination.formats.table_export import write_text

Operand = Union["Formula", float]
_SUM, _PRODUCT, _WHOLE = 1, 2, 3


class Formula(NamedTuple):
    text: str
    value: Any
    """A number or a text; of a range, or of a formula over one, an array."""
    binding: int = _WHOLE

    def __add__(self, other: Operand) -> "Formula":  # type: ignore[override]
        return _joined(self, "+", other, operator.add, _SUM)

    def __sub__(self, other: Operand) -> "Formula":
        return _joined(self, "-", other, operator.sub, _SUM)

    def __mul__(self, other: Operand) -> "Formula":  # type: ignore[override]
        return _joined(self, "*", other, operator.mul, _PRODUCT)

    def __truediv__(self, other: Operand) -> "Formula":
        return _joined(self, "/", other, _divided, _PRODUCT)


def _divided(left: Any, right: Any) -> Any:
    """By zero only in the branch that `choose` does not take."""
    if isinstance(right, np.ndarray):
        return left / np.where(right == 0, np.nan, right)
    return left / right if right else math.nan


def constant(value: Operand | str) -> Formula:
    if isinstance(value, Formula):
        return value
    if isinstance(value, str):
        return Formula('"' + value.replace('"', '""') + '"', value)
    return Formula(f"{value:.15G}", value, _SUM if value < 0 else _WHOLE)


def _joined(
    left: Formula, sign: str, other: Operand, work: Callable[[Any, Any], Any], binding: int
) -> Formula:
    right = constant(other)
    first = left.text if left.binding >= binding else f"({left.text})"
    second = right.text if right.binding > binding else f"({right.text})"
    # A text stands where there is no figure. `choose` guards what is worked from such a cell.
    has_text = isinstance(left.value, str) or isinstance(right.value, str)
    value = math.nan if has_text else work(left.value, right.value)
    return Formula(f"{first}{sign}{second}", value, binding)


def added(terms: Sequence[Formula]) -> Formula:
    return sum(terms[1:], terms[0])


def ratio(level_db: Formula) -> Formula:
    return Formula(f"10^({(level_db / 10).text})", 10 ** (level_db.value / 10))


def decibels(value: Formula, sign: int = 1) -> Formula:
    """Of zero it has no value, so guard it with `choose`."""
    level_db = sign * 10 * math.log10(value.value) if value.value > 0 else math.nan
    return Formula(f"{10 * sign}*LOG10({value.text})", level_db, _PRODUCT if sign > 0 else _SUM)


def _numbers(part: Formula) -> list[float]:
    """As a spreadsheet does, this passes over the texts and the empty cells of a range."""
    values = part.value.tolist() if isinstance(part.value, np.ndarray) else [part.value]
    return [value for value in values if not isinstance(value, str)]


def _over(name: str, work: Callable[[list[float]], float], parts: Sequence[Operand]) -> Formula:
    given = list(map(constant, parts))
    numbers = [value for each in given for value in _numbers(each)]
    return Formula(f"{name}({','.join(each.text for each in given)})", work(numbers or [0]))


def highest(*parts: Operand) -> Formula:
    return _over("MAX", max, parts)


def lowest(*parts: Operand) -> Formula:
    return _over("MIN", min, parts)


def total(cells: Formula) -> Formula:
    return _over("SUM", sum, [cells])


def or_else(cell: Formula, otherwise: float) -> Formula:
    """For a cell that may be empty."""
    value = otherwise if cell.value == "" else cell.value
    return Formula(f"IF(ISNUMBER({cell.text}),{cell.text},{otherwise})", value)


def count_below_zero(cells: Formula) -> Formula:
    return Formula(f'COUNTIF({cells.text},"<0")', sum(value < 0 for value in _numbers(cells)))


def place_of_highest(cells: Formula) -> Formula:
    return Formula(f"MATCH(MAX({cells.text}),{cells.text},0)", 1 + int(np.argmax(cells.value)))


def place_of(value: Formula, values: Formula) -> Formula:
    """The first of an array that reaches `value`, but for rounding."""
    least = value * 0.999999999
    place = 1 + int(np.argmax(values.value >= least.value))
    return Formula(f"MATCH(1,1*({values.text}>={least.text}),0)", place)


def picked(cells: Formula, place: Formula) -> Formula:
    return Formula(f"INDEX({cells.text},{place.text})", cells.value.item(place.value - 1))


def choose(
    left: Formula, sign: str, right: Operand | str, yes: Operand | str, no: Operand | str
) -> Formula:
    other, first, second = map(constant, (right, yes, no))
    holds = left.value == other.value
    if sign == ">":
        holds = not isinstance(other.value, str) and left.value > other.value
    text = f"IF({left.text}{sign}{other.text},{first.text},{second.text})"
    if isinstance(holds, np.ndarray):
        return Formula(text, np.where(holds, first.value, second.value))
    return Formula(text, (first if holds else second).value)


class Sheet:
    """Writes cells, and gives back references to them."""

    def __init__(self, book: Any, name: str) -> None:
        self.worksheet = book.add_worksheet(name)
        self._prefix = f"'{name}'!" if " " in name else f"{name}!"
        self._values: dict[tuple[int, int], Any] = {}

    def put(
        self, row: int, column: int, content: Operand | str, style: Any = None, array: bool = False
    ) -> Formula:
        value = content.value if isinstance(content, Formula) else content
        if isinstance(content, Formula):
            text = "=" + content.text.replace(self._prefix, "")
            if array:
                self.worksheet.write_array_formula(row, column, row, column, text, style, value)
            else:
                self.worksheet.write_formula(row, column, text, style, value)
        elif content == "":
            self.worksheet.write_blank(row, column, None, style)
        elif isinstance(content, str):
            write_text(self.worksheet, row, column, content, style)
        else:
            self.worksheet.write_number(row, column, content, style)
        self._values[row, column] = value
        return Formula(f"{self._prefix}{xl_col_to_name(column)}{row + 1}", value)

    def column(self, rows: range, column: int) -> Formula:
        """With the values written so far."""
        ends = (f"{xl_col_to_name(column)}{rows[at] + 1}" for at in (0, -1))
        values = [self._values.get((row, column), "") for row in rows]
        has_text = any(isinstance(value, str) for value in values)
        return Formula(
            self._prefix + ":".join(ends), np.array(values, object if has_text else float)
        )
