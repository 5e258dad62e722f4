"""A project's inputs as blocks, from the declarations of their fields. Only those in use."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple

from coordination.formats.report.blocks import Block, Entry, Grid, Heading, Text, text_grid
from coordination.formats.report.limits import ReportLimits
from coordination.project import Agreement, Network
from coordination.project.agreements import condition_sentence
from coordination.project.contours import Contours
from coordination.project.fields import Item, Model, Spec, specs_of
from coordination.project.filed_links import FiledLinks
from coordination.project.parsing import field_text

_ITEMS_ACROSS = 4
_MAX_LISTED_VALUES = 60
_GROUPS = specs_of(Network)["groups"].label
_CONDITIONS = specs_of(Agreement)["conditions"].label


class _Field(NamedTuple):
    key: tuple[int, ...]
    """Sorts in the order of the form."""
    label: str
    spec: Spec
    value: Any


_CONTOURS = Spec("text", "Contours")


def _fields(model: Model, key: tuple[int, ...] = (), prefix: str = "") -> Iterator[_Field]:
    """With groups opened."""
    specs = specs_of(type(model))
    for place, name in enumerate(type(model).model_fields):
        value, spec = getattr(model, name), specs.get(name)
        if isinstance(value, Contours):
            yield _Field((*key, place), _CONTOURS.label, _CONTOURS, _contour_summary(value))
        elif spec is None or not spec.in_use(model) or (name == "name" and not key):
            continue
        elif spec.editor == "group":
            yield from _fields(value, (*key, place), f"{prefix}{spec.label} ▸ ")
        else:
            yield _Field((*key, place), prefix + spec.label, spec, value)


def _contour_summary(contours: Contours) -> str:
    levels_db = sorted({line.level_db for line in contours.lines}, reverse=True)
    points = sum(line.points.count(",") for line in contours.lines)
    return (
        f"{len(contours.lines):,} lines through {points:,} points, at "
        f"{', '.join(f'{level_db:g}' for level_db in levels_db)} dB from the peak. "
        "The points are in the project file."
    )


def _heading(label: str, spec: Spec) -> str:
    has_compass_letter = spec.editor in ("latitude", "longitude")
    return f"{label} ({spec.unit})" if spec.unit and not has_compass_letter else label


def _text(value: Any, spec: Spec) -> str:
    """Every digit of a number, so that it can be typed in again."""
    if value is None or value in ("", ()):
        return spec.blank or "none"
    if spec.editor in ("choice", "choices"):
        options = spec.labelled_options()
        keys = [value] if spec.editor == "choice" else value
        return ", ".join(options.get(key, key) for key in keys)
    if spec.editor == "references":
        return ", ".join(value)
    if spec.editor == "numbers" and len(value) > _MAX_LISTED_VALUES:
        return (
            f"{len(value):,} values from {min(value):g} to {max(value):g}. "
            "They are in the project file."
        )
    return field_text(value, spec)


def _is_flat(field: _Field) -> bool:
    return field.spec.editor not in ("rows", "items", "paragraph")


class _Listed(NamedTuple):
    owner: str
    """The network that it is a part of, if any."""
    name: str
    fields: list[_Field]

    @property
    def label(self) -> str:
        return f"{self.owner} ▸ {self.name}" if self.owner else self.name


class _Filed(NamedTuple):
    """What is printed of a filing's links, beside its groups."""

    links: Sequence[Item]
    group_ranks: dict[str, int]
    """The groups behind the links that a budget or a table names."""
    note: str


@dataclass(frozen=True)
class Inputs:
    limits: ReportLimits
    budget_text: str = ""
    """The text of the printed link budgets: an item that it names is never cut."""
    table_text: str = ""
    """That of the printed tables: an item that it names is among the last to be cut."""

    def of_model(self, model: Model, title: str = "", prefix: str = "") -> Iterator[Block]:
        fields = list(_fields(model))
        rows = [
            [_heading(field.label, field.spec), _text(field.value, field.spec)]
            for field in filter(_is_flat, fields)
        ]
        if rows:
            yield text_grid(title, ["Input", "Value"], rows)
        yield from self._long_fields(fields, prefix)

    def of_items(
        self,
        label: str,
        by_owner: Mapping[str, Sequence[Item]],
        filings: Mapping[str, _Filed] | None = None,
    ) -> Iterator[Block]:
        """Side by side, as in a filing; then their parts, one kind after another.

        `filings` go with a list of groups.
        """
        filings = filings or {}
        listed = [
            _Listed(owner, item.name, list(_fields(item)))
            for owner, items in by_owner.items()
            for item in self._kept(items, owner, filings[owner].group_ranks if filings else {})
        ]
        yield Heading(label, 2)
        yield from (Text(each.note, "note") for each in filings.values())
        if len(listed) < (count := sum(map(len, by_owner.values()))):
            yield Text(
                f"Cut: {len(listed):,} of {count:,} are listed, among them all that the link "
                "budgets name. The project file holds the rest.",
                "note",
            )
        grids = -(-len(listed) // _ITEMS_ACROSS)
        ends = [-(-len(listed) * number // grids) for number in range(grids + 1)]
        yield from (_side_by_side(listed[start:end]) for start, end in pairwise(ends))
        parts: dict[tuple[tuple[int, ...], str], dict[str, Sequence[Item]]] = {}
        filed: dict[str, _Filed] = {}
        for each in listed:
            yield from self._long_fields(each.fields, f"{each.label} ▸ ")
            for field in each.fields:
                value = field.value
                if field.label == _CONDITIONS:
                    continue
                if isinstance(value, FiledLinks):
                    filed[each.label] = self._filed(value, each.label)
                    value = filed[each.label].links
                if field.spec.editor == "items" and value:
                    parts.setdefault((field.key, field.label), {})[each.label] = value
        for item in (item for items in by_owner.values() for item in items):
            if isinstance(item, Agreement) and item.conditions:
                yield self._conditions(item)
        for key in sorted(parts):
            yield from self.of_items(key[1], parts[key], filed if key[1] == _GROUPS else None)

    def _conditions(self, agreement: Agreement) -> Grid:
        count, most = len(agreement.conditions), self.limits.rows
        rows = [
            [str(number), each.name, condition_sentence(agreement, each, _MAX_LISTED_VALUES)]
            for number, each in enumerate(agreement.conditions[:most], start=1)
        ]
        grid = text_grid(f"{agreement.name} ▸ {_CONDITIONS}", ["No.", "Name", "Condition"], rows)
        return replace(grid, note=f"Cut: the first {most:,} of {count:,}." * (count > most))

    def _rank(self, name: str, owner: str) -> int:
        """0 if a budget names the item, 1 if a table does, and otherwise 2."""

        def is_in(text: str) -> bool:
            if owner:
                forms = [f"“{name}”", f"{owner} ▸ {name} ", f"{owner} ▸ {name}\n"]
            else:
                forms = [f"{a}{name}{b}" for a in (" ", "\n") for b in (" ▸", "\n")]
            return any(form in text for form in forms)

        texts = self.budget_text, self.table_text
        return next((at for at, text in enumerate(texts) if name in text and is_in(text)), 2)

    def _kept(self, items: Sequence[Item], owner: str, known: Mapping[str, int]) -> list[Item]:
        if len(items) <= self.limits.items:
            return list(items)
        ranks = [known[e.name] if e.name in known else self._rank(e.name, owner) for e in items]
        order = sorted(range(len(items)), key=ranks.__getitem__)
        return [items[place] for place in sorted(order[: max(self.limits.items, ranks.count(0))])]

    def _filed(self, links: FiledLinks, owner: str) -> _Filed:
        ranks = dict.fromkeys(links.listed, 2)
        for rank, text in (1, self.table_text), (0, self.budget_text):
            # A link's name ends its line, or the victim's half of a title.
            for name in re.findall(rf"{re.escape(owner)} ▸ (.*?)(?= from |\n)", text):
                if (at := links.names.position(name)) >= 0:
                    ranks[at] = rank
        group_ranks: dict[str, int] = {}
        for rank in 1, 0:
            named = [at for at, each in ranks.items() if each == rank and links.place_at(at) >= 0]
            group_ranks |= dict.fromkeys(links.groups_at(named), rank)
        shown = [links[at] for at in sorted(ranks) if ranks[at] == 0 or at in links.listed]
        count, kept = links.filing.layout.count, int((links.order >= 0).sum())
        deleted = f", with {count - kept:,} deleted" * (kept < count)
        note = (
            f"The filed groups of {owner} stand for {count:,} links{deleted}: each assignment "
            "with each emission and each station. Under Links are only those that were amended "
            "or added, and those that the link budgets name."
        )
        return _Filed(shown, group_ranks, note)

    def _long_fields(self, fields: list[_Field], prefix: str) -> Iterator[Block]:
        for field in fields:
            if field.spec.editor == "paragraph" and field.value:
                yield Text(f"{prefix}{field.label}: {field.value}")
            elif field.spec.editor == "rows" and field.value:
                yield self._rows_grid(prefix + field.label, field.value)

    def _rows_grid(self, title: str, rows: Sequence[Model]) -> Grid:
        specs, most = specs_of(type(rows[0])), self.limits.rows

        def entry(row: Model, name: str, spec: Spec) -> Entry:
            is_number = spec.editor in ("number", "integer", "latitude", "longitude")
            text = _text(getattr(row, name), spec) if spec.in_use(row) else "–"
            return Entry(text, "number" if is_number else "text")

        cut = f"Cut: these are the first {most:,} of {len(rows):,} rows in the project file."
        return Grid(
            title,
            [_heading(spec.label, spec) for spec in specs.values()],
            [[entry(row, name, spec) for name, spec in specs.items()] for row in rows[:most]],
            note=cut if len(rows) > most else "",
        )


def _side_by_side(listed: Sequence[_Listed]) -> Grid:
    flat = [{field.key: field for field in filter(_is_flat, each.fields)} for each in listed]
    every = {key: field for own in flat for key, field in own.items()}
    rows = [
        [
            _heading(every[key].label, every[key].spec),
            *(_text(own[key].value, own[key].spec) if key in own else "–" for own in flat),
        ]
        for key in sorted(every)
    ]
    return text_grid("", ["Name", *(each.label for each in listed)], rows)
