"""Sets the change from an earlier result beside each figure, column and curve of a result."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from coordination.results.rendering import cell_text, figure_text
from coordination.results.result import Column, Curve, Figure, Plot, Raster, Result, Table, View
from coordination.results.wording import counted
from coordination.units import Floats, Indices

_SAME_WITHIN = 1e-9
_MOST_NAMED = 3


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


def _numbers(values: Any) -> Floats | None:
    """None if there is text among them."""
    if not (isinstance(values, np.ndarray) and values.dtype.kind in "biuf") and any(
        isinstance(value, str) for value in values
    ):
        return None
    return np.array(values, dtype=float)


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


def _keys(table: Table) -> list[tuple[Any, ...]]:
    columns = [column.values for column in table.columns[: table.key_columns]]
    # NaN equals nothing, not even itself.
    lists = [[each if each == each else None for each in values] for values in columns]
    return list(zip(*lists, strict=True)) if lists else [()] * len(table)


def _numbered(keys: Sequence[tuple[Any, ...]]) -> Iterator[tuple[Any, ...]]:
    seen: Counter[tuple[Any, ...]] = Counter()
    for key in keys:
        seen[key] += 1
        yield key, seen[key]


def _old_rows(table: Table, old: Table) -> Indices:
    """For each row, the baseline's row with its key, or −1. Equal keys pair off in order."""
    new_keys, old_keys = _keys(table), _keys(old)
    row_of = {key: row for row, key in enumerate(old_keys)}
    if len(row_of) < len(old_keys) or len(set(new_keys)) < len(new_keys):
        row_of = {key: row for row, key in enumerate(_numbered(old_keys))}
        new_keys = list(_numbered(new_keys))
    return np.array([row_of.get(key, -1) for key in new_keys], dtype=np.intp)


def _table(table: Table, old: Table, rows: Indices) -> Table:
    old_columns = {column.heading: column for column in old.columns}
    columns, matched = list(table.columns[: table.key_columns]), rows >= 0
    for column in table.columns[table.key_columns :]:
        columns.append(column)
        if (before := old_columns.get(column.heading)) is None:
            continue
        now, then = _numbers(column.values), _numbers(before.values)
        if now is not None and then is not None:
            then = np.append(then, np.nan)[rows]
            if not _same(now, then)[matched].all():
                change, signed = _change(now, then), _signed(column.format)
                columns.append(_beside(column, "Δ {}", change, signed))
            # A value that came or went has no change to show.
            differs = matched & np.isnan(now) & ~np.isnan(then)
            was = np.where(differs, then, np.nan)
        else:
            texts = np.array([*before.values, None], dtype=object)[rows]
            differs = matched & (texts != np.array(column.values, dtype=object))
            was = np.where(differs, texts, np.array(None))
        if differs.any():
            columns.append(_beside(column, "{} before", was, column.format))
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
