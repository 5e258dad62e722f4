"""The sheets and columns of a project's workbook, from the declarations of its fields."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

from coordination.errors import InputError
from coordination.formats.lists.grid import Exact
from coordination.project import Project
from coordination.project.fields import Item, Spec, specs_of
from coordination.project.messages import model_type_in
from coordination.project.parsing import parse_field

FIRST_SHEET, STUDIES, LONG_VALUES = "Offaxis project", "Studies", "Long values"
FORMAT, KIND, AS_FILED, TAG = "Format", "Kind", "As filed", "Tag: "
AS_JSON = "json "
"""Starts a cell whose value has no plainer spelling."""
IN_LONG_VALUES = "long value "
_MAX_SHEET_NAME = 31


class Column(NamedTuple):
    path: tuple[str, ...]
    """Of its field, through the groups that hold it."""
    label: str
    spec: Spec | None
    """None for a field that no form shows in one line; its cells hold JSON."""
    default: Any

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.spec.unit})" if self.spec and self.spec.unit else self.label


class Sheet(NamedTuple):
    """One row for each entry of a collection. The first columns name the items that hold it."""

    title: str
    path: tuple[str, ...]
    """From the holder to the collection."""
    model_type: Any
    owners: tuple[str, ...]
    """The headings of those first columns."""
    children: tuple["Sheet", ...]


def _fields(
    model_type: Any, path: tuple[str, ...] = (), above: str = ""
) -> Iterator[tuple[Column, Any]]:
    """Each with the type of model that it holds, if any."""
    specs = specs_of(model_type)
    for name, info in model_type.model_fields.items():
        spec, inner = specs.get(name), model_type_in(info.annotation)
        label = above + (spec.label if spec else name.replace("_", " ").capitalize())
        if spec and spec.editor == "group":
            yield from _fields(inner, (*path, name), f"{label} ▸ ")
        else:
            yield (
                Column((*path, name), label, spec, info.get_default(call_default_factory=True)),
                inner,
            )


@cache
def columns_of(model_type: Any) -> list[Column]:
    """Each has a label of its own. Items have sheets instead, and the marks come last."""
    found = [
        each for each, _ in _fields(model_type) if not each.spec or each.spec.editor != "items"
    ]
    counts = Counter(each.label for each in found)
    columns = [
        each._replace(
            label=each.label + f", {each.path[-1]}" * (counts[each.label] > 1),
            spec=None if each.spec and each.spec.editor == "rows" else each.spec,
        )
        for each in found
    ]
    return sorted(columns, key=lambda each: each.path == ("assumed",))


@cache
def sheets() -> tuple[Sheet, ...]:
    """Those of the project's own collections, but for its studies."""
    taken = {FIRST_SHEET, STUDIES, LONG_VALUES}

    def within(model_type: Any, holder: str, owners: tuple[str, ...]) -> Iterator[Sheet]:
        for column, inner in _fields(model_type):
            editor = column.spec and column.spec.editor
            is_table = editor == "rows" and owners and column.path != ("tags",)
            if (editor != "items" and not is_table) or column.path == ("studies",):
                continue
            label = column.label.rpartition(" ▸ ")[2]
            title = (
                label if editor == "items" and label not in taken else f"{holder}, {label.lower()}"
            )
            title = re.sub(r"[\[\]:*?/\\']", "", title)[:_MAX_SHEET_NAME].strip()
            while title in taken:
                title = f"{title[: _MAX_SHEET_NAME - 3]} {len(taken)}"
            taken.add(title)
            own = (*owners, label.removesuffix("s"))
            children = tuple(within(inner, label, own)) if issubclass(inner, Item) else ()
            yield Sheet(title, column.path, inner, owners, children)

    return tuple(within(Project, "", ()))


def value_of(cell: str, spec: Spec | None, unit: str = "") -> Any:
    """What a cell holds, as the project file would."""
    if cell.startswith(AS_JSON) or spec is None:
        try:
            return json.loads(cell.removeprefix(AS_JSON))
        except (ValueError, RecursionError):
            raise InputError(f"“{cell[:30]}” is not JSON, as this cell must be") from None
    if spec.editor == "choices":
        return [each.strip() for each in cell.split(";") if each.strip()]
    if spec.editor == "choice" and (callable(spec.options) or not cell):
        return cell
    if isinstance(cell, Exact):
        return parse_field(cell.in_full, spec, ".", unit)
    value = parse_field(cell, spec, "", unit)
    return list(value) if isinstance(value, tuple) else value
