"""A result as plain text, and as values that JSON can hold."""

import math
import textwrap
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from coordination.results.cells import LazyCells
from coordination.results.places import COMPASS
from coordination.results.result import Axis, Column, Figure, Matrix, Result, Table

MAX_TEXT_ROWS = 200
NOT_APPLICABLE = "–"


def cell_text(value: Any, number_format: str = ".2f") -> str:
    if isinstance(value, str):
        return value
    if value is None or math.isnan(value):
        return NOT_APPLICABLE
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    if number_format.endswith("d"):
        return format(round(value), number_format)
    # A margin of -0.00 fails, so it keeps its sign; only rounding noise loses it.
    is_noise = number_format.endswith("f") and abs(value) < 1e-9
    return format(0 if is_noise else value + 0, number_format or "g")


def _is_place(part: Column | Figure) -> bool:
    """A signed number in that unit is a change of place."""
    return part.unit in COMPASS and not part.format.startswith("+")


def shown_text(part: Column | Figure, value: Any) -> str:
    """As `cell_text`, but a longitude or a latitude has its letter. Goes with `heading_text`."""
    if _is_place(part) and isinstance(value, int | float | np.number) and math.isfinite(value):
        return COMPASS[part.unit](float(value), part.format or "g")
    return cell_text(value, part.format)


def heading_text(part: Column | Axis) -> str:
    if isinstance(part, Axis):
        return part.label if part.unit in COMPASS and not part.log else part.heading
    return part.caption if _is_place(part) else part.shown_heading


def figure_text(figure: Figure) -> str:
    if _is_place(figure):
        return shown_text(figure, figure.value)
    text = cell_text(figure.value, figure.format)
    unit = figure.unit if figure.unit == "°" else f" {figure.shown_unit or figure.unit}".rstrip()
    return text if text == NOT_APPLICABLE else text + unit


def fails(column: Column, value: Any) -> bool:
    return column.is_margin and isinstance(value, int | float | np.number) and bool(value < 0)


def matrix_as_table(matrix: Matrix) -> Table:
    columns = [Column(matrix.row_heading, matrix.row_labels)]
    for place, label in enumerate(matrix.column_labels):
        columns.append(Column(label, matrix.margins_db[:, place], "dB", is_margin=True))
        if matrix.failing is not None:
            columns.append(Column(f"{label}, failing", matrix.failing[:, place], format=",d"))
    if matrix.remarks is not None and matrix.remarks.any():
        remarks = ["; ".join(dict.fromkeys(filter(None, row))) for row in matrix.remarks.tolist()]
        columns.append(Column("Remark", remarks))
    return Table(matrix.title, columns, note=matrix.note, leads=True, shown=matrix.shown)


def overview_tables(result: Result) -> list[Table]:
    """The matrices that sum up many pairs in each cell, for where no picture can be shown."""
    views = (each for each in result.views if isinstance(each, Matrix))
    return [matrix_as_table(each) for each in views if each.failing is not None]


def table_as_text(table: Table) -> str:
    columns = []
    for column in table.columns:
        values = list(column.values[:MAX_TEXT_ROWS])
        cells = ["FAIL " * fails(column, value) + shown_text(column, value) for value in values]
        align = str.ljust if all(isinstance(value, str) for value in values) else str.rjust
        width = max(map(len, [heading_text(column), *cells]))
        columns.append([align(cell, width) for cell in (heading_text(column), *cells)])
    lines = [table.caption, *textwrap.wrap(table.note, 100)]
    lines += ["  " + "  ".join(row).rstrip() for row in zip(*columns, strict=True)]
    if len(table) > MAX_TEXT_ROWS:
        lines.append(f"  And {len(table) - MAX_TEXT_ROWS:,} more rows; --json gives them all.")
    return "\n".join(lines)


def result_as_text(result: Result) -> str:
    def wrapped(sentence: str) -> str:
        return textwrap.fill(sentence, 100, subsequent_indent="  ")

    tables = sorted([*overview_tables(result), *result.tables], key=lambda table: not table.leads)
    blocks = [
        result.summary,
        "\n".join(
            f"  {each.caption}: {figure_text(each)} ({each.note})".removesuffix(" ()")
            for each in result.figures
        ),
        *(table_as_text(table) for table in tables if len(table)),
        "\n".join(wrapped(f"Warning: {warning}") for warning in result.warnings),
        "\n".join(wrapped(f"- {assumption}") for assumption in result.assumptions),
    ]
    return "\n\n".join(filter(None, blocks))


def result_as_json(result: Result) -> dict[str, Any]:
    """NaN becomes null; infinities become "Infinity" and "-Infinity"."""
    plain: dict[str, Any] = _plain(result)
    for entry, view in zip(plain["views"], result.views, strict=True):
        entry["type"] = type(view).__name__.lower()
    return plain


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        named = ((field.name, getattr(value, field.name)) for field in fields(value))
        return {name: _plain(part) for name, part in named if name not in _FOR_THE_WINDOW}
    if isinstance(value, np.ndarray | np.generic | LazyCells):
        value = np.asarray(value).tolist()
    if isinstance(value, list | tuple | range):
        return [_plain(each) for each in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else "Infinity" if value > 0 else "-Infinity"
    return value


_FOR_THE_WINDOW = frozenset(
    {"explain", "drag", "action", "second_action", "items"}
    | {"is_detail", "leads", "pending", "colour", "format"}
)
