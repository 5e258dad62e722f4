"""Sets the change from an earlier result beside each figure, column and curve of a result."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from coordination.results.cells import LazyCells, Read
from coordination.results.rendering import cell_text, figure_text
from coordination.results.result import (
    Cell,
    Column,
    Curve,
    Figure,
    Plot,
    Raster,
    Result,
    Table,
    View,
)
from coordination.results.wording import counted
from coordination.units import Floats, Indices

_SAME_WITHIN = 1e-9
_MOST_NAMED = 3
_BLOCK_ROWS = 200_000


def compared(result: Result, baseline: Result) -> Result:
    """Figures are matched by label, tables and plots by title, and rows by their key columns.

    The rows keep their order, so they still open into their budgets. A change is the present
    value less the baseline's, and is given only where the units are the same.
    """
    old_figures = {figure.label: figure for figure in baseline.figures}
    old_tables = {table.title: table for table in baseline.tables}
    old_views = {view.title: view for view in baseline.views}
    tables, warnings = [], []
    for table in result.tables:
        old = old_tables.pop(table.title, None)
        if old is None or _key_headings(old) != _key_headings(table):
            tables.append(table)
            warnings.append(f"The baseline has no table {table.caption} to compare with.")
        else:
            rows = _old_rows(table, old)
            tables.append(_table(table, old, rows))
            warnings += _unmatched(table, old, rows)
    warnings += [f"The baseline's table {each.caption} is gone." for each in old_tables.values()]
    return replace(
        result,
        figures=[_figure(each, old_figures.get(each.label)) for each in result.figures],
        views=[new for view in result.views for new in _views(view, old_views.get(view.title))],
        tables=tables,
        warnings=[*result.warnings, *warnings],
        assumptions=[*result.assumptions, f"Δ is now less the baseline, where: {baseline.summary}"],
    )


def _has_text(values: Any) -> bool:
    if isinstance(values, np.ndarray | LazyCells) and values.dtype.kind in "biuf":
        return False
    return any(isinstance(value, str) for value in values)


def _numbers(values: Any) -> Floats | None:
    return None if _has_text(values) else np.array(values, dtype=float)


def _same(new: Floats, old: Floats) -> Any:
    return np.isclose(new, old, rtol=_SAME_WITHIN, atol=0, equal_nan=True)


def _change(new: Floats, old: Floats) -> Floats:
    with np.errstate(invalid="ignore"):
        return np.where(_same(new, old) & ~np.isnan(new), 0.0, new - old)


def _signed(number_format: str) -> str:
    return f"+{number_format.lstrip('+') or 'g'}"


def _figure(figure: Figure, old: Figure | None) -> Figure:
    if old is None:
        note = "not in the baseline"
    else:
        note, both = f"was {figure_text(old)}", _numbers([figure.value, old.value])
        if figure.unit != old.unit:
            pass
        elif figure.value == old.value or (both is not None and _same(*both)):
            note = "unchanged"
        elif both is not None and np.isfinite(both).all():
            note = f"Δ {cell_text(both[0] - both[1], _signed(figure.format))}, {note}"
    return replace(figure, note="; ".join(filter(None, [figure.note, note])))


def _key_headings(table: Table) -> list[str]:
    return [column.heading for column in table.columns[: table.key_columns]]


class _Numbering(dict[Cell, int]):
    def __missing__(self, value: Cell) -> int:
        # NaN equals nothing, not even itself.
        return self.setdefault(value if value == value else None, len(self))


def _keys(table: Table, old: Table) -> list[Indices]:
    """For each table, a number per row. Rows with equal keys have the same number."""
    keys = np.zeros(len(table) + len(old), dtype=np.intp)
    for now, then in zip(table.columns[: table.key_columns], old.columns, strict=False):
        number_of, values = _Numbering(), chain(now.values, then.values)
        numbers = np.fromiter(map(number_of.__getitem__, values), np.intp, len(keys))
        if keys.max(initial=0) > np.iinfo(np.int32).max:  # The product must not overflow.
            keys = np.unique(keys, return_inverse=True)[1]
        keys = keys * len(number_of) + numbers
    return np.split(keys, [len(table)])


def _old_rows(table: Table, old: Table) -> Indices:
    """For each row, the baseline's row with its key, or −1. Equal keys pair off in order."""
    now, then = _keys(table, old)
    order, old_order = np.argsort(now, kind="stable"), np.argsort(then, kind="stable")
    now, then = now[order], then[old_order]
    places = np.searchsorted(then, now) + np.arange(len(now)) - np.searchsorted(now, now)
    found = places < np.searchsorted(then, now, side="right")
    rows = np.full(len(now), -1, dtype=np.intp)
    rows[order[found]] = old_order[places[found]]
    return rows


class _Both:
    """A column and the baseline's, read at any rows of the present table."""

    def __init__(self, column: Column, before: Column, rows: Indices) -> None:
        self._column, self._rows = column, rows
        self._is_text = _has_text(column.values) or _has_text(before.values)
        self._kind: type = object if self._is_text else float
        self._blank: float | None = None if self._is_text else np.nan
        self._now, self._then = (
            values if isinstance(values, LazyCells) else np.asarray(values, dtype=self._kind)
            for values in (column.values, before.values)
        )
        self._has_change = self._has_before = False

    def _read(self, at: Indices) -> tuple[NDArray[Any], NDArray[Any], NDArray[np.bool_]]:
        rows = self._rows[at]
        matched = rows >= 0
        then: NDArray[Any] = np.full(len(at), self._blank, dtype=self._kind)
        if matched.any():
            then[matched] = self._then[rows[matched]]
        return np.asarray(self._now[at], dtype=self._kind), then, matched

    def _differs(self, now: NDArray[Any], then: NDArray[Any]) -> Any:
        # A value that came or went has no change to show.
        return now != then if self._is_text else np.isnan(now) & ~np.isnan(then)

    def look_at(self, at: Indices) -> None:
        """Notes which columns these rows call for."""
        now, then, matched = self._read(at)
        self._has_before = self._has_before or self._differs(now, then)[matched].any()
        if not (self._is_text or self._has_change):
            self._has_change = not _same(now, then)[matched].all()

    def _changes(self, at: Indices) -> Floats:
        return _change(*self._read(at)[:2])

    def _befores(self, at: Indices) -> NDArray[Any]:
        now, then, _ = self._read(at)
        return np.where(self._differs(now, then), then, np.array(self._blank))

    def columns(self) -> Iterator[Column]:
        def values(read: Read) -> Any:
            length = len(self._rows)
            return LazyCells(length, read) if length > _BLOCK_ROWS else read(np.arange(length))

        column = self._column
        if self._has_change:
            yield _beside(column, "Δ {}", values(self._changes), _signed(column.format))
        if self._has_before:
            yield _beside(column, "{} before", values(self._befores), column.format)


def _table(table: Table, old: Table, rows: Indices) -> Table:
    old_columns = {column.heading: column for column in old.columns}
    both = {
        column: _Both(column, old_columns[column.heading], rows)
        for column in table.columns[table.key_columns :]
        if column.heading in old_columns
    }
    # All columns of a block together, since lazy columns share the work of finding its rows.
    for start in range(0, len(rows), _BLOCK_ROWS):
        at = np.arange(start, min(start + _BLOCK_ROWS, len(rows)))
        for each in both.values():
            each.look_at(at)
    columns = []
    for column in table.columns:
        columns += [column, *(both[column].columns() if column in both else ())]
    return replace(table, columns=columns)


def _beside(column: Column, pattern: str, values: Any, number_format: str) -> Column:
    shown = column.shown and pattern.format(column.shown)
    label = pattern.format(column.label)
    return Column(
        label, values, column.unit, number_format, shown=shown, shown_unit=column.shown_unit
    )


def _unmatched(table: Table, old: Table, rows: Indices) -> Iterator[str]:
    gone = np.ones(len(old), dtype=bool)
    gone[rows[rows >= 0]] = False
    for source, flags, fate in ((table, rows < 0, "new since"), (old, gone, "gone since")):
        if len(found := np.flatnonzero(flags)):
            keys = source.columns[: source.key_columns]
            names = [
                ", ".join(cell_text(key.values[row], key.format) for key in keys)
                for row in found[:_MOST_NAMED].tolist()
            ]
            more = "; …" if len(found) > _MOST_NAMED else "."
            rows_text = counted(len(found), "row")
            yield f"{table.caption}: {rows_text} {fate} the baseline: {'; '.join(names)}{more}"


def is_same_curve(new: Curve, old: Curve) -> bool:
    return all(
        np.shape(a) == np.shape(b) and _same(np.array(a, float), np.array(b, float)).all()
        for a, b in ((new.x, old.x), (new.y, old.y))
    )


def _views(view: View, old: View | None) -> Iterator[View]:
    if not (
        isinstance(view, Plot)
        and isinstance(old, Plot)
        and (view.x.heading, view.y.heading) == (old.x.heading, old.y.heading)
    ):
        yield view
        return
    colour_of = {
        curve.label: number if curve.colour is None else curve.colour
        for number, curve in enumerate(view.curves)
        if curve.label
    }
    faint = [
        Curve("", curve.x, curve.y, "faint", colour_of.get(curve.label, -1))
        for curve in old.curves
        if curve.style in ("line", "dashed", "thin", "filled")
        and not any(is_same_curve(each, curve) for each in view.curves)
    ]
    if faint:
        faint.append(Curve("Baseline (faint)", [], [], "faint", -1))
    yield replace(view, curves=[*view.curves, *faint])
    now, then = view.raster, old.raster
    if now is None or then is None or view.shade_axis is None or _cells(now) != _cells(then):
        return
    if not _same(now.values, then.values).all():
        yield replace(
            view,
            title=f"Δ {view.title}",
            shown=view.shown and f"Δ {view.shown}",
            curves=[curve for curve in view.curves if not curve.label],
            markers=(),
            shade_axis=replace(view.shade_axis, label=f"Δ {view.shade_axis.label}", limits=None),
            raster=replace(now, values=_change(now.values, then.values)),
        )


def _cells(raster: Raster) -> tuple[Any, ...]:
    return raster.x_edges, raster.y_edges, raster.values.shape
