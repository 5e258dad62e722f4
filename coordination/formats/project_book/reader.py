"""Reads a project's workbook back, alone or into a project."""

import json
import re
from collections.abc import Iterator
from functools import cache
from typing import Any

from coordination.errors import InputError
from coordination.formats.changes import with_changes
from coordination.formats.lists.grid import Grid, Unsaved
from coordination.formats.lists.workbook import read_workbook
from coordination.formats.project_book import sheets as book
from coordination.formats.project_book.sheets import Column, Sheet, columns_of, value_of
from coordination.formats.reading import Proposal, Reading
from coordination.progress import part_of
from coordination.project import Link, Project
from coordination.project.fields import Model, Spec
from coordination.project.settings import settings_type
from coordination.project.storage import project_from_bytes, project_to_bytes
from coordination.results.wording import counted

_TEXT = Spec("text", "")
_Entry = dict[str, Any]


def read(reading: Reading) -> Proposal:
    reading.settle(Model)
    source, old = reading.source, reading.project
    grids, hidden = source.kept(
        "workbook", lambda: read_workbook(source, part_of(reading.progress, 0, 0.7))
    )
    if hidden:
        raise InputError(f"its sheet “{hidden[0]}” is hidden; show it, or delete it")
    contents = _Book(grids, reading).contents()
    project = project_from_bytes(json.dumps(contents).encode())
    networks = counted(len(project.networks), "network")
    summary = f"Reads the workbook of “{project.title}”, with {networks}."
    if old.model_copy(update={"title": Project().title}) == Project():
        return reading.propose(project, summary)
    merged = _merged(*(json.loads(project_to_bytes(each)) for each in (old, project)))
    project = project_from_bytes(json.dumps(merged | {"title": old.title}).encode())
    return with_changes(reading, old if project == old else project, summary)


def _merged(old: _Entry, new: _Entry) -> _Entry:
    """Items of one name are replaced, and the project keeps those that the workbook lacks."""
    merged = {**new}
    is_filing = old.get("groups") or new.get("groups")
    for name in (
        old.keys()
        & new.keys()
        & _collections() - ({"groups", "straps", "links"} if is_filing else set())
    ):
        items = {each["name"]: each for each in old[name]}
        for each in new[name]:
            was = items.get(each["name"])
            items[each["name"]] = _merged(was, each) if was and name == "networks" else each
        merged[name] = list(items.values())
    return merged


def _collections() -> set[str]:
    networks = next(sheet for sheet in book.sheets() if sheet.path == ("networks",))
    named = (
        each
        for each in (*book.sheets(), *networks.children)
        if "assumed" in each.model_type.model_fields
    )
    return {"studies", *(each.path[0] for each in named)}


def _put(entry: _Entry, path: tuple[str, ...], value: Any) -> None:
    for name in path[:-1]:
        entry = entry.setdefault(name, {})
    entry[path[-1]] = value


def _keep_standing_marks(entry: _Entry) -> None:
    """A value that was changed in the workbook is the user's."""
    marks, entry["assumed"] = entry.get("assumed", {}), []
    try:
        for field, (note, value) in marks.items():
            held: Any = entry
            for name in field.split("."):
                held = held.get(name, value)
            entry["assumed"] += [{"field": field, "note": note}] * (held == value)
    except (AttributeError, TypeError, ValueError):
        raise InputError(
            f"the cell “Assumed” of “{entry.get('name')}” is damaged; empty it"
        ) from None


class _Book:
    def __init__(self, grids: list[Grid], reading: Reading) -> None:
        self._grids, self._reading = {grid.sheet: grid for grid in grids}, reading
        self._long: dict[str, str] = {}
        for row in self._rows(book.LONG_VALUES):
            number, text = row[1].get("Long value", ""), row[1].get("Text, between bars", "")
            self._long[number] = self._long.get(number, "") + text[1:-1]
        self._values: dict[tuple[Any, ...], Any] = {}

    def contents(self) -> _Entry:
        contents: _Entry = {}
        for place, cells in self._rows(book.FIRST_SHEET):
            if cells.get("Setting") == book.FORMAT:
                contents["format_version"] = self._value(
                    place, book.FORMAT, cells.get("Value", ""), None
                )
            else:
                self._take(
                    contents, Project, place, cells.get("Setting", ""), cells.get("Value", "")
                )
        if "format_version" not in contents:
            raise InputError(f"its sheet “{book.FIRST_SHEET}” has lost its row “{book.FORMAT}”")
        for sheet in book.sheets():
            self._read_sheet(sheet, {(): contents})
        contents["studies"] = list(self._studies())
        self._reading.skipped += [
            f"The sheet “{name}” is no part of a project." for name in self._grids
        ]
        return contents

    def _rows(self, title: str) -> Iterator[tuple[str, dict[str, str]]]:
        """Each row's place, and its cells by their headings."""
        if (grid := self._grids.pop(title, None)) is None:
            return
        headings = grid.rows[0].cells
        if twice := next((each for each in headings if each and headings.count(each) > 1), None):
            raise InputError(f"sheet “{title}” has two columns “{twice}”")
        for number, cells in grid.rows[1:]:
            if any(cells[len(headings) :]) or any(
                c for h, c in zip(headings, cells, strict=False) if not h
            ):
                self._reading.skipped.append(f"A cell under no heading, in {grid.place(number)}.")
            padded = cells + [""] * (len(headings) - len(cells))
            yield grid.place(number), {h: c for h, c in zip(headings, padded, strict=False) if h}

    def _value(self, place: str, heading: str, cell: str, spec: Spec | None, unit: str = "") -> Any:
        try:
            if isinstance(cell, Unsaved):
                raise InputError(f"the formula {cell[:40]} has no saved value")
            if cell.startswith(book.IN_LONG_VALUES):
                if (cell := self._long.get(cell.removeprefix(book.IN_LONG_VALUES), "")) == "":
                    raise InputError(f"its text is missing from the sheet “{book.LONG_VALUES}”")
            elif spec:
                key = spec, unit, type(cell), getattr(cell, "in_full", cell)
                if key not in self._values:
                    self._values[key] = value_of(cell, spec, unit)
                return self._values[key]
            return value_of(cell, spec, unit)
        except InputError as error:
            raise InputError(f"{place}, “{heading}”: {error}") from error

    def _take(self, entry: _Entry, model_type: Any, place: str, heading: str, cell: str) -> None:
        if found := _column(model_type, heading):
            column, unit = found
            if cell or column.spec:
                _put(entry, column.path, self._value(place, heading, cell, column.spec, unit))
        elif model_type is Link and (heading.startswith(book.TAG) or "(" not in heading):
            if cell:
                tag = {
                    "name": heading.removeprefix(book.TAG),
                    "value": self._value(place, heading, cell, _TEXT),
                }
                entry.setdefault("tags", []).append(tag)
        elif cell:
            raise InputError(f"{place}: “{heading[:60]}” is not a field that this version knows")

    def _read_sheet(self, sheet: Sheet, holders: dict[tuple[str, ...], _Entry]) -> None:
        entries: dict[tuple[str, ...], list[_Entry]] = {}
        own: dict[tuple[str, ...], _Entry] = {}
        for place, cells in self._rows(sheet.title):
            names = tuple(
                self._value(place, each, cells.pop(each, ""), _TEXT) for each in sheet.owners
            )
            if names not in holders:
                raise InputError(f"{place}: the workbook has no “{' ▸ '.join(map(str, names))}”")
            listed = entries.setdefault(names, [])
            if filed := cells.pop(book.AS_FILED, "") if sheet.model_type is Link else "":
                listed += filter(None, [self._value(place, book.AS_FILED, filed, None)])
                continue
            entry: _Entry = {}
            listed.append(entry)
            for heading, cell in cells.items():
                self._take(entry, sheet.model_type, place, heading, cell)
            own[(*names, str(entry.get("name")))] = entry
        for names, listed in entries.items():
            _put(holders[names], sheet.path, listed)
        for child in sheet.children:
            self._read_sheet(child, own)
        for entry in own.values():
            if "assumed" in entry:
                _keep_standing_marks(entry)

    def _studies(self) -> Iterator[_Entry]:
        rows: dict[str, list[tuple[str, str, str]]] = {}
        for place, cells in self._rows(book.STUDIES):
            name = self._value(place, "Study", cells.get("Study", ""), _TEXT)
            rows.setdefault(str(name), []).append(
                (place, cells.get("Setting", ""), cells.get("Value", ""))
            )
        for name, own in rows.items():
            kind = next((cell for _, setting, cell in own if setting == book.KIND), "")
            entry = {"name": name, "kind": kind}
            for place, setting, cell in own:
                if setting != book.KIND:
                    self._take(entry, settings_type(kind), place, setting, cell)
            _keep_standing_marks(entry)
            yield entry


def _column(model_type: Any, heading: str) -> tuple[Column, str] | None:
    """With the unit of the heading, which may have been changed."""
    known = _by_heading(model_type)
    if column := known.get(heading):
        return column, ""
    parts = re.fullmatch(r"(.*?) \((.*)\)", heading)
    column = known.get(parts[1]) if parts else None
    return (column, parts[2]) if column and parts else None


@cache
def _by_heading(model_type: Any) -> dict[str, Column]:
    return {text: each for each in columns_of(model_type) for text in (each.label, each.heading)}
