"""Writes a project's inputs as a workbook."""

import io
import json
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from operator import attrgetter
from pathlib import Path
from typing import Any, NamedTuple

from pydantic_core import to_jsonable_python

from coordination.errors import InputError
from coordination.formats.lists.grid import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, tidy
from coordination.formats.project_book import sheets as book
from coordination.formats.project_book.sheets import Column, Sheet, columns_of, value_of
from coordination.formats.table_export import write_text
from coordination.progress import Progress, no_progress
from coordination.project import Link, Network, Project
from coordination.project.assumed import is_in_use
from coordination.project.fields import Model, Spec, specs_of
from coordination.project.filed_links import FiledLinks
from coordination.project.parsing import field_text
from coordination.project.saved_links import entries_of
from coordination.project.storage import FORMAT_VERSION, write_atomically

_LONGEST_CELL = 30_000
_MOST_PLAIN_NUMBERS = 200
_NEEDS_ESCAPES = re.compile(
    r"[\x00-\x09\x0b-\x1f\ufffe\uffff\ud800-\udfff]|_x[0-9A-Fa-f]{4}_|x005F_"
)


class _Cell(NamedTuple):
    value: str | float
    is_in_use: bool = True


class _EveryDigit(float):
    """XlsxWriter writes 16 digits, and a float may need 17."""

    def __format__(self, _: str) -> str:
        return repr(float(self))


_Row = dict[str, _Cell]
"""By heading."""


def save_inputs(
    project: Project, path: str | os.PathLike[str], progress: Progress = no_progress
) -> None:
    """Write a workbook that imports back to this project."""
    if Path(path).suffix.lower() != ".xlsx":
        raise InputError(f"Cannot save {path}: the inputs are exported as an .xlsx file.")
    tables: dict[str, list[_Row]] = {
        book.FIRST_SHEET: [
            {"Setting": _Cell(book.FORMAT), "Value": _Cell(FORMAT_VERSION)},
            *_settings(project),
        ]
    }
    for sheet in book.sheets():
        _add_rows(tables, sheet, project, ())
        progress(0.1)
    _spread_tags(tables.get(specs_of(Network)["links"].label, []))
    tables[book.STUDIES] = [
        {"Study": _Cell(_text(study.name)), **row}
        for study in project.studies
        for row in _settings(study)
    ]
    tables[book.LONG_VALUES] = list(_long_values(tables))
    tables = {title: rows for title, rows in tables.items() if rows}
    sizes = [(len(rows), len(_headings(rows))) for rows in tables.values()]
    is_too_large = any(rows > MAX_ROWS or columns > MAX_COLUMNS for rows, columns in sizes)
    if is_too_large or sum(rows * columns for rows, columns in sizes) > MAX_CELLS:
        raise InputError(
            f"Cannot save {path}: it would pass the limit of {MAX_ROWS:,} rows on a sheet or "
            f"{MAX_CELLS:,} cells, and would not import again."
        )
    write_atomically(Path(path), _workbook(tables, progress))


def _settings(model: Model) -> Iterator[_Row]:
    for column in columns_of(type(model)):
        if column.path == ("kind",):
            yield {"Setting": _Cell(book.KIND), "Value": _Cell(getattr(model, "kind", ""))}
        elif (column.path != ("name",)) and (cell := _cell(model, column, always=True)):
            yield {"Setting": _Cell(column.heading, cell.is_in_use), "Value": cell}


def _add_rows(
    tables: dict[str, list[_Row]], sheet: Sheet, holder: Model, names: tuple[str, ...]
) -> None:
    rows = tables.setdefault(sheet.title, [])
    owners = {
        heading: _Cell(_text(name)) for heading, name in zip(sheet.owners, names, strict=True)
    }
    entries = attrgetter(".".join(sheet.path))(holder)
    in_sheets = {child.path for child in sheet.children}
    for entry in _listed(entries) if isinstance(entries, FiledLinks) else entries:
        if not isinstance(entry, Model):
            rows.append({**owners, book.AS_FILED: _Cell(_json(entry))})
            continue
        row = dict(owners)
        for column in columns_of(sheet.model_type):
            has_sheet = column.path in in_sheets and attrgetter(".".join(column.path))(entry)
            if not has_sheet and (cell := _cell(entry, column)):
                row[column.heading] = cell
        rows.append(row)
        for child in sheet.children:
            held = attrgetter(".".join(child.path))(entry)
            # Such as the starting table of a pattern that is no table.
            defaults = [
                each.default for each in columns_of(sheet.model_type) if each.path == child.path
            ]
            if held not in defaults or is_in_use(entry, child.path):
                _add_rows(tables, child, entry, (*names, attrgetter("name")(entry)))


def _listed(links: FiledLinks) -> list[Any]:
    """The links of the user's own, between what says which filed ones there are."""
    entries = entries_of(links)
    if entries == [{"filed": [0, len(links)], "of": len(links)}]:
        return []  # They then follow an edit of the groups.
    return [each if "filed" in each else Link(**each) for each in entries] or [[]]


def _spread_tags(rows: list[_Row]) -> None:
    """A column for each tag, where the order of the columns gives the link's tags back."""
    heading, order = specs_of(Link)["tags"].label, dict[str, int]()
    for row in (row for row in rows if heading in row):
        tags = {each["name"]: each["value"] for each in json.loads(str(row[heading].value))}
        if all(value and name and name == _text(name) for name, value in tags.items()):
            places = [order.get(name, len(order)) for name in tags]
            if places == sorted(places):
                del row[heading]
                for name, value in tags.items():
                    order.setdefault(name, len(order))
                    row[book.TAG + name] = _Cell(_text(value))


def _cell(model: Model, column: Column, *, always: bool = False) -> _Cell | None:
    """None for what needs no cell. With `always`, that is only an empty list that is so anyway."""
    value = attrgetter(".".join(column.path))(model)
    if column.spec is None and value == column.default and not (always and value):
        return None
    if column.path == ("assumed",):
        # With its value, so that the mark goes if that is changed in the workbook.
        return _Cell(_json({m.field: [m.note, attrgetter(m.field)(model)] for m in value}))
    return _Cell(_spelt(value, column.spec), is_in_use(model, column.path))


def _json(value: Any) -> str:
    text = json.dumps(to_jsonable_python(value), ensure_ascii=False)
    if not _is_fragile(text):
        return text
    # A workbook would take _x000D_ for a character, so the underscore is escaped too.
    return json.dumps(json.loads(text)).replace("_", "\\u005f")


def _is_fragile(text: str) -> bool:
    return tidy(text) != text or bool(_NEEDS_ESCAPES.search(text))


def _text(text: str) -> str:
    is_plain = not _is_fragile(text) and not text.startswith((book.AS_JSON, book.IN_LONG_VALUES))
    return text if is_plain else book.AS_JSON + _json(text)


def _spelt(value: Any, spec: Spec | None) -> str | float:
    if spec is None:
        return _json(value)
    if value is None or (isinstance(value, int | float) and not isinstance(value, bool)):
        return "" if value is None else value
    if isinstance(value, str) and (spec.editor != "choice" or callable(spec.options)):
        return _text(value)
    with suppress(InputError, KeyError):
        if spec.editor != "numbers" or len(value) <= _MOST_PLAIN_NUMBERS:
            text = "; ".join(value) if spec.editor == "choices" else field_text(value, spec)
            if text == _text(text) and value_of(text, spec) == to_jsonable_python(value):
                return text
    return book.AS_JSON + _json(value)


def _long_values(tables: dict[str, list[_Row]]) -> Iterator[_Row]:
    """Takes out what no cell can hold, such as contours, and gives it in pieces."""
    count = 0
    for row in (row for rows in tables.values() for row in rows):
        for heading, (text, in_use) in row.items():
            if isinstance(text, str) and len(text.encode("utf-16")) > 2 * _LONGEST_CELL:
                count += 1
                row[heading] = _Cell(f"{book.IN_LONG_VALUES}{count}", in_use)
                for start in range(0, len(text), _LONGEST_CELL // 2):
                    piece = text[start : start + _LONGEST_CELL // 2]
                    yield {"Long value": _Cell(count), "Text, between bars": _Cell(f"|{piece}|")}


def _headings(rows: list[_Row]) -> list[str]:
    headings = dict.fromkeys(heading for row in rows for heading in row)
    return sorted(headings, key=lambda each: each in ("Assumed", book.AS_FILED))


def _workbook(tables: dict[str, list[_Row]], progress: Progress) -> bytes:
    import xlsxwriter

    contents, done, count = io.BytesIO(), 0, sum(map(len, tables.values()))
    with xlsxwriter.Workbook(contents, {"in_memory": True}) as workbook:
        bold = workbook.add_format({"bold": True, "text_wrap": True, "valign": "top"})
        grey = workbook.add_format({"font_color": "#999999", "italic": True})
        for title, rows in tables.items():
            sheet, headings = workbook.add_worksheet(title), _headings(rows)
            places = {heading: place for place, heading in enumerate(headings)}
            for heading, place in places.items():
                write_text(sheet, 0, place, heading, bold)
                widths = [len(str(row[heading].value)) for row in rows[:200] if heading in row]
                sheet.set_column(place, place, min(max([12, *widths]) + 2, 48))
            sheet.freeze_panes(1, 0)
            for number, row in enumerate(rows, start=1):
                if (done := done + 1) % 500 == 0:
                    progress(0.3 + 0.7 * done / count)
                for heading, (value, in_use) in row.items():
                    style = None if in_use else grey
                    if not isinstance(value, str):
                        sheet.write_number(number, places[heading], _EveryDigit(value), style)
                    elif value:
                        write_text(sheet, number, places[heading], value, style)
    return contents.getvalue()
