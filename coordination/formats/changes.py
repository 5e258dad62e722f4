"""What an import would change in the items that a project has, field by field."""

from collections.abc import Iterator, Sequence
from typing import Any

from coordination.formats.reading import Proposal, Reading
from coordination.project import Project
from coordination.project.fields import Item, Model, Spec, specs_of
from coordination.project.parsing import field_text
from coordination.results.result import Cell, table_of_rows
from coordination.results.wording import counted

_HEADINGS = [(label, "", "") for label in ("Item", "Field", "From", "To")]


def with_changes(reading: Reading, project: Project, summary: str) -> Proposal:
    """The proposal, led by the table of its changes. Items that are added are not in that."""
    rows = list(_changes(reading.project, project, "", ""))
    if rows:
        reading.tables.insert(0, table_of_rows("Changes", _HEADINGS, rows))
        items = counted(len({row[0] for row in rows}), "item")
        summary += f" It changes {counted(len(rows), 'field')} of {items}."
    return reading.propose(project, summary + " It changes nothing." * (project == reading.project))


def _changes(old: Model, new: Model, item: str, group: str) -> Iterator[list[Cell]]:
    specs = specs_of(type(new))
    for name in type(new).model_fields:
        before: Any = getattr(old, name, None)
        after, spec = getattr(new, name), specs.get(name)
        if before is after or name == "assumed":
            continue
        if spec and spec.editor == "items":
            yield from _of_items(before, after, item)
        elif before == after:
            continue
        elif spec is None:
            yield [item or "Project", group + name.capitalize(), None, "replaced"]
        elif spec.editor == "group" and spec.in_use(old):
            yield from _changes(before, after, item, f"{group}{spec.label} ▸ ")
        elif name == "tags":
            was = {tag.name: tag.value for tag in before or ()}
            for tag in after:
                if was.get(tag.name) != tag.value:
                    yield [item, tag.name, was.get(tag.name), tag.value]
        else:
            yield [item or "Project", group + spec.label, _text(before, spec), _text(after, spec)]


def _of_items(old: Any, new: Sequence[Item], owner: str) -> Iterator[list[Cell]]:
    if not old or old == new:
        return
    before = {each.name: each for each in old}
    for each in new:
        if (was := before.get(each.name, each)) is not each and was != each:
            yield from _changes(was, each, f"{owner} ▸ {each.name}" if owner else each.name, "")


def _text(value: Any, spec: Spec) -> str:
    if value is None or value == "":
        return spec.blank or "none"
    if spec.editor in ("rows", "numbers"):
        return counted(len(value), "row" if spec.editor == "rows" else "value")
    if spec.editor in ("group", "choices"):
        return "…" if spec.editor == "group" else ", ".join(value)
    is_bare = spec.editor == "number" and spec.unit
    return field_text(value, spec)[:200] + (f" {spec.unit}" if is_bare else "")
