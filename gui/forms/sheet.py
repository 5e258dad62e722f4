"""A network's links, stations, beams or groups as rows and columns, and edits of many cells."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from coordination.errors import InputError
from coordination.project import Beam, Link, Project, Station
from coordination.project.editing import value_at, with_values
from coordination.project.fields import Model, Spec, specs_of
from coordination.project.groups import Group
from coordination.project.link_columns import tags_text
from coordination.project.messages import model_type_in
from coordination.project.parsing import (
    DecimalMark,
    decimal_mark_of,
    field_text,
    parse_cell,
    parse_field,
    parse_number,
)
from coordination.project.pasting import MAX_PASTED_CHARACTERS
from coordination.project.references import Path, names_in
from coordination.results.result import Column, Table
from coordination.scene.powers import OTHER_FORMS, POWER, Powers

ITEM_TYPES: dict[Any, type[Model]] = {
    "links": Link,
    "stations": Station,
    "beams": Beam,
    "groups": Group,
}
Cell = tuple[int, int]
"""The position of an item in the project, and the number of a column."""

_NUMBERS = ("number", "integer", "latitude", "longitude")
_FIRST = ("name", "on_air", "emission", "direction", "frequency_mhz", POWER, *OTHER_FORMS)
"""The fields that a meeting is about stand first. The others keep the order of the form."""
_HIGHEST_POWER = Spec(
    "number", "Highest power", "dBW", "Of its emissions. A change moves them all by as much."
)
_SUMMARIES: dict[Any, Callable[[Any], str]] = {
    "tags": tags_text,
    "emissions": lambda rows: "; ".join(dict.fromkeys(row.designator for row in rows)),
    "stations": lambda rows: "; ".join(row.station for row in rows),
}
"""Tables inside an item are shown, so that they can be filtered; their form edits them."""


class SheetColumn(NamedTuple):
    steps: tuple[str, ...]
    spec: Spec
    label: str

    @property
    def is_number(self) -> bool:
        return self.spec.editor in _NUMBERS

    @property
    def heading(self) -> str:
        has_unit = self.spec.unit and self.spec.editor not in ("latitude", "longitude")
        return f"{self.label} ({self.spec.unit})" if has_unit else self.label

    @property
    def saved_steps(self) -> tuple[str, ...]:
        """Of the field that an edit of this column changes."""
        return (*self.steps[:-1], POWER) if self.steps[-1] in OTHER_FORMS else self.steps


@cache
def _columns(item_type: type[Model]) -> list[SheetColumn]:
    def declared(model_type: Any, steps: tuple[str, ...], prefix: str) -> Iterator[SheetColumn]:
        for name, spec in specs_of(model_type).items():
            if spec.editor == "group":
                inner = model_type_in(model_type.model_fields[name].annotation)
                yield from declared(inner, (*steps, name), f"{spec.label} ")
            elif spec.editor not in ("rows", "items", "choices") or name in _SUMMARIES:
                forms = {name: spec, **(OTHER_FORMS if name == POWER else {})}
                for each, its in forms.items():
                    label = prefix + its.label[0].lower() + its.label[1:] if prefix else its.label
                    yield SheetColumn((*steps, each), its, label)

    columns = list(declared(item_type, (), ""))
    if item_type is Group:
        columns.insert(4, SheetColumn((POWER,), _HIGHEST_POWER, _HIGHEST_POWER.label))
    return sorted(columns, key=lambda column: column.steps[-1] not in _FIRST)


class Sheet:
    """Of one project. An edit gives the next project, or raises InputError and changes nothing."""

    def __init__(self, project: Project, collection: Path) -> None:
        self.project, self.collection = project, collection
        self.columns = _columns(ITEM_TYPES[collection[-1]])
        self.items: Sequence[Any] = value_at(project, collection)
        self._network = value_at(project, collection[:2])
        self._powers = Powers(project, self._network)
        self._made: dict[int, Any] = {}

    def is_of_the_same_items(self, later: "Sheet") -> bool:
        """Not so if another network has taken this one's place."""
        is_same_network = self._network.name == later._network.name or self.items is later.items
        return self.collection == later.collection and is_same_network

    def item(self, position: int) -> Any:
        if position not in self._made:
            self._made[position] = self.items[position]
        return self._made[position]

    def is_in_use(self, position: int, column: int) -> bool:
        owner = self.item(position)
        for step in self.columns[column].steps:
            if (spec := specs_of(owner.__class__).get(step)) and not spec.in_use(owner):
                return False
            owner = getattr(owner, step, None)
        return True

    def is_editable(self, position: int, column: int) -> bool:
        return self.columns[column].spec.editor != "rows" and self.is_in_use(position, column)

    def value(self, position: int, column: int) -> Any:
        """None if it is blank or not in use."""
        if not self.is_in_use(position, column):
            return None
        item, (steps, spec, _) = self.item(position), self.columns[column]
        if steps[-1] in OTHER_FORMS:
            return self._powers.stated_as(steps[-1], item, steps[0])
        if spec is _HIGHEST_POWER:
            return max((each.power_dbw for each in item.emissions), default=None)
        value = value_at(item, steps)
        return _SUMMARIES[steps[-1]](value) if spec.editor == "rows" else value

    def text(self, position: int, column: int) -> str:
        return field_text(self.value(position, column), self.columns[column].spec)

    def names_for(self, column: int) -> Sequence[str]:
        target = self.columns[column].spec.target
        return self.project.names_of(target, self._network.name) if target else ()

    def as_table(self) -> Table:
        """For sorting and filtering. A cell is read only when it is asked for."""
        return Table(
            "",
            [
                Column(each.label, _Cells(self, number), each.spec.unit, "g")
                for number, each in enumerate(self.columns)
            ],
        )

    def copied(
        self, positions: Sequence[int], columns: Sequence[int], mark: str, *, headed: bool
    ) -> str:
        """As tab-separated text for a spreadsheet, with `mark` as the decimal mark."""

        def cell(position: int, column: int) -> str:
            text = self.text(position, column)
            if self.columns[column].spec.editor in (*_NUMBERS, "numbers"):
                return text.replace(".", mark)
            # An apostrophe keeps a spreadsheet from taking the text for a formula.
            return f"'{text}" if text.startswith(("=", "+", "-", "@")) else text

        lines = [[self.columns[column].heading for column in columns]] * headed
        lines += [[cell(position, column) for column in columns] for position in positions]
        csv.writer(text := io.StringIO(), "excel-tab", lineterminator="\n").writerows(lines)
        return text.getvalue()

    def with_texts(self, texts: dict[Cell, str], mark: DecimalMark = "") -> Project:
        values = {}
        for cell, text in texts.items():
            spec = self.columns[cell[1]].spec
            is_as_shown = text.strip() == self.text(*cell)
            if spec.editor == "rows":
                if not is_as_shown:
                    raise self._refusal(cell, "it is edited in the form")
            elif is_as_shown:
                values[cell] = self.value(*cell)
            else:
                try:
                    parse = parse_field if spec.editor == "numbers" else parse_cell
                    values[cell] = parse(text, spec, mark)
                except InputError as error:
                    raise self._refusal(cell, str(error)) from error
        return self._with_cells(values)

    def filled_down(self, cells: Sequence[Cell]) -> Project:
        """In each column, the first of these cells gives its value to the others."""
        tops: dict[int, str] = {}
        for position, column in cells:
            if column not in tops and self.is_editable(position, column):
                tops[column] = self.text(position, column)
        return self.with_texts({cell: tops[cell[1]] for cell in cells if self.is_editable(*cell)})

    def shifted(self, cells: Sequence[Cell], typed: str) -> tuple[Project, int]:
        """With an amount such as "−2 dB" added to each number, and how many that changed."""
        columns = [self.columns[number] for number in dict.fromkeys(cell[1] for cell in cells)]
        if len({each.saved_steps[-1] for each in columns}) != 1 or not columns[0].is_number:
            raise InputError("select cells that all hold the same quantity, such as powers")
        unit = columns[0].spec.unit
        unit = "dB" if unit.startswith("dB") else "°" if unit.startswith("°") else unit
        amount = parse_number(typed, Spec("number", "", unit))
        # An e.i.r.p. moves by its power, which is not rounded, and moves once.
        number_of = {each.steps: number for number, each in enumerate(self.columns)}
        saved = {(position, number_of[self.columns[n].saved_steps]) for position, n in cells}
        values = {
            cell: round(value + amount, 10) + 0.0
            for cell in sorted(saved)
            if (value := self.value(*cell)) is not None
        }
        if columns[0].spec.editor == "longitude":
            spec = columns[0].spec
            values = {cell: parse_number(repr(value), spec) for cell, value in values.items()}
        return self._with_cells(values), len(values)

    def pasted(self, text: str, selected: Sequence[Cell], order: Sequence[int]) -> Project:
        """One value fills the selection; more go from its first cell, down the rows in `order`.

        Under our headings, cells go to those columns, and with a Name to the items of that name.
        """
        lines = _lines(text)
        known = {each.heading.casefold(): number for number, each in enumerate(self.columns)}
        headed = [known.get(cell.strip().casefold()) for cell in lines[0]]
        top, left = selected[0] if selected else (next(iter(order), 0), 0)
        positions: Sequence[int] = order[list(order).index(top) :] if len(order) else ()
        columns: list[int] = list(range(left, len(self.columns)))
        if len(lines) > 1 and any(each is not None for each in headed):
            if None in headed:
                raise InputError(f"no column is headed “{lines[0][headed.index(None)][:40]}”")
            columns, lines = [each or 0 for each in headed], lines[1:]
            if 0 in columns:
                positions = self._positions_of(line[columns.index(0)] for line in lines)
        elif len(lines) == len(lines[0]) == 1:
            return self.with_texts({c: lines[0][0] for c in selected if self.is_editable(*c)})
        if len(lines) > len(positions) or len(lines[0]) > len(columns):
            raise InputError(
                f"{len(lines):,} × {len(lines[0])} cells do not fit into the "
                f"{len(positions):,} × {len(columns)} from here; File ▸ Import adds new rows"
            )
        texts = {
            (position, column): cell
            for position, line in zip(positions, lines, strict=False)
            for column, cell in zip(columns, line, strict=False)
        }
        numbers = [cell for (_, column), cell in texts.items() if self.columns[column].is_number]
        return self.with_texts(texts, decimal_mark_of(numbers))

    def _positions_of(self, names: Iterable[str]) -> list[int]:
        known = {name: position for position, name in enumerate(names_in(self.items))}
        positions: dict[int, None] = {}
        for name in map(str.strip, names):
            if name not in known:
                raise InputError(f"no row is named “{name[:60]}”; File ▸ Import adds new rows")
            if known[name] in positions:
                raise InputError(f"“{name}” is given twice")
            positions[known[name]] = None
        return list(positions)

    def _with_cells(self, values: dict[Cell, Any]) -> Project:
        changed = {cell: value for cell, value in values.items() if value != self.value(*cell)}
        plain: dict[Path, Any] = {}
        hops: dict[Path, list[Cell]] = {}
        for cell, value in values.items():
            column = self.columns[cell[1]]
            path = (*self.collection, cell[0], *column.saved_steps)
            if column.spec is _HIGHEST_POWER:
                plain |= self._emissions_moved(cell, value) if cell in changed else {}
            elif path[-1] == POWER:
                hops.setdefault(path, []).append(cell)
            elif cell in changed:
                plain[path] = value
        # The powers come second: an e.i.r.p. is that of the antenna given beside it.
        draft = Sheet(with_values(self.project, plain.items()), self.collection) if plain else self
        for cell in changed:
            if not draft.is_in_use(*cell):
                raise self._refusal(cell, "it is not in use in this row")
        powers_dbw = {}
        for path, cells in hops.items():
            stated = [cell for cell in cells if cell in changed] or cells[:1]
            found_dbw = [draft._power_dbw(c, values[c]) for c in stated if values[c] is not None]
            if found_dbw and max(found_dbw) - min(found_dbw) > 0.011:
                raise self._refusal(stated[1], "it contradicts the power given beside it")
            if found_dbw and found_dbw[0] != value_at(draft.item(cells[0][0]), path[-2:]):
                powers_dbw[path] = found_dbw[0]
        return with_values(draft.project, powers_dbw.items())

    def _power_dbw(self, cell: Cell, value: float) -> float:
        direction, form = self.columns[cell[1]].steps
        if form == POWER:
            return value
        try:
            return self._powers.power_dbw(form, value, self.item(cell[0]), direction)
        except InputError as error:
            raise self._refusal(cell, str(error)) from error

    def _emissions_moved(self, cell: Cell, highest_dbw: float) -> dict[Path, Any]:
        emissions = self.item(cell[0]).emissions
        return {
            (*self.collection, cell[0], "emissions", row, POWER): round(
                each.power_dbw + highest_dbw - self.value(*cell), 10
            )
            for row, each in enumerate(emissions)
        }

    def _refusal(self, cell: Cell, reason: str) -> InputError:
        return InputError(f"{self.item(cell[0]).name} ▸ {self.columns[cell[1]].label}: {reason}")


class _Cells(Sequence[Any]):
    def __init__(self, sheet: Sheet, column: int) -> None:
        self._sheet, self._column = sheet, column
        self._is_number = sheet.columns[column].is_number

    def __len__(self) -> int:
        return len(self._sheet.items)

    def __getitem__(self, rows: Any) -> Any:
        positions = range(len(self))[rows] if isinstance(rows, slice) else rows.tolist()
        read = self._sheet.value if self._is_number else self._sheet.text
        cells = [read(position, self._column) for position in positions]
        return np.array(cells, dtype=float if self._is_number else object)


def _lines(text: str) -> list[list[str]]:
    """All of one length. An empty line stands for empty cells, or later rows would slip."""
    if len(text) > MAX_PASTED_CHARACTERS:
        raise InputError(f"at most {MAX_PASTED_CHARACTERS:,} characters can be pasted")
    try:
        lines = list(csv.reader(io.StringIO(text.rstrip("\r\n"), newline=None), "excel-tab"))
    except csv.Error as error:
        raise InputError("the clipboard does not hold cells of a spreadsheet") from error
    if not lines:
        raise InputError("the clipboard holds no cells")
    width = max(map(len, lines))
    return [
        [re.sub("^'(?=[-+=@])", "", cell) for cell in line] + [""] * (width - len(line))
        for line in lines
    ]
