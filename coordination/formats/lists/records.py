"""A table's records, whose cells are read as the quantities that their columns hold."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from coordination.errors import InputError
from coordination.formats.lists.cells import is_nothing, number_in, without_marks
from coordination.formats.lists.dates import date_order_of, parse_date
from coordination.formats.lists.grid import Exact, Unsaved
from coordination.formats.lists.kinds import is_figure
from coordination.formats.lists.layout import Entry, Layout
from coordination.formats.lists.mapping import editor_of, name_of, owners_of_parts
from coordination.formats.lists.quantities import QUANTITIES, Kind
from coordination.formats.remarks import Remarks
from coordination.progress import Progress
from coordination.project.fields import Spec
from coordination.project.parsing import DecimalMark, decimal_mark_of, parse_number
from coordination.project.typed_units import compass_of

_TOTALS = {"total", "totals", "totales", "subtotal", "grand total", "sum", "average", "mean"}
_DITTO = {'"', "''", "〃", "”", "ditto", "idem", "same", "as above", "same as above"}
_NOTE = re.compile(
    r"[*†‡¹²³]|[(\[]?[1-9a-d][)\]] "
    r"|(?:notes?|notas?|nb|n\.b\.|sources?|fuente|fonte|remarks?)\b ?[0-9]?[:. ]",
    re.IGNORECASE,
)
_SPAN = re.compile(
    r"([0-9][0-9., ]*?) ?([a-z]*hz)? ?(?:[-–—]|to|a|à) ?([0-9][0-9., ]*?) ?([a-z]*hz)?",
    re.IGNORECASE,
)
_AFTER_A_PART = re.compile(r"(?:[.,]0+)? ?(?:[°º'′’\"″”]+|deg|min|sec)?$")
_RULE = re.compile(r"[-=_:]+")
_ANY_NUMBER = Spec("number", "")
_COORDINATES = ("latitude", "longitude")


@dataclass(eq=False)
class Records:
    layout: Layout
    kind: Kind
    keys: list[str]
    """For each field, what `mapping.guessed_keys` gives."""
    stated_mark: DecimalMark
    date_order: str
    skips_bad_rows: bool
    remarks: Remarks
    progress: Progress
    others: Sequence[Layout] = ()
    """The file's other tables of this kind."""

    def __post_init__(self) -> None:
        self.fields = list(self.layout.fields)
        self.columns_of: dict[str, list[int]] = {}
        for column, key in enumerate(self.keys):
            if key in QUANTITIES[self.kind]:
                self.columns_of.setdefault(key, []).append(column)
        self.columns_for = cache(self._columns_for)
        """The columns of each of these quantities that the table has. Most it has not."""
        self.parts = owners_of_parts(self.layout, self.keys, self.kind)
        self.numeric = [
            column
            for column, key in enumerate(self.keys)
            if editor_of(self.kind, key) in ("number", *_COORDINATES)
        ]
        self.rows = list(self._sorted_out())
        """Each entry, and whether it is a record rather than a title, a note or a total."""
        cells = {
            cell
            for column in self.numeric
            for cell in self.cells_in(column)
            if not isinstance(cell, Exact)
        }
        self.decimal_mark = self.stated_mark or decimal_mark_of(list(cells))
        if self.date_order == "auto":
            dated = self.columns_of.keys() & {"protection_date", "date", "time"}
            self.date_order = date_order_of(
                cell for key in dated for cell in self.cells_in(self.columns_of[key][0])
            )
        self.bad_rows: dict[str, str] = {}
        """The faults of the rows that were passed over, by their places."""
        self._numbers: dict[tuple[int, str, str, bool], float] = {}
        self._mixed: dict[int, bool] = {}

    def __contains__(self, key: str) -> bool:
        return key in self.columns_of

    def _columns_for(self, keys: tuple[str, ...]) -> list[list[int]]:
        return [self.columns_of[key] for key in keys if key in self.columns_of]

    def cells_in(self, column: int) -> list[str]:
        return [
            e.cells[column] for e, is_record in self.rows if is_record and column < len(e.cells)
        ]

    def plain_numbers(self, column: int) -> list[float]:
        """The values that have no unit: in their cell, in the heading or beside them."""
        found = []
        has_unit = self.fields[column].unit or "unit" in self.parts.get(column, ())
        for cell in () if has_unit else set(self.cells_in(column)):
            mark = "." if isinstance(cell, Exact) else self.decimal_mark or "."
            try:
                first = re.split(r"(?<=[0-9]) ?[-–] ?(?=[0-9.,]+$)", without_marks(cell))[0]
                found += [] if "%" in cell else [parse_number(first, _ANY_NUMBER, mark)]
            except InputError:
                continue
        return found

    def read_each(self, read: Callable[["Record"], None]) -> None:
        """Each record has the titles and notes that stand between it and the one before."""
        titles: list[Entry] = []
        for done, (entry, is_record) in enumerate(self.rows):
            if done % 200 == 0:
                self.progress(done / len(self.rows))
            if not is_record:
                self.remarks.skip("Not part of the table", entry.place)
                titles.append(entry)
            elif entry.place not in self.bad_rows:
                self.attempt(Record(self, entry, titles), read)
                titles = []

    def attempt(self, record: "Record", read: Callable[["Record"], None]) -> None:
        try:
            record.check_width()
            read(record)
        except InputError as error:
            text = str(error).rstrip(".")
            text = text if text.startswith(record.place) else f"{record.place}: {text}"
            if not self.skips_bad_rows:
                raise InputError(text) from error
            self.bad_rows[record.place] = text

    def _sorted_out(self) -> Iterator[tuple[Entry, bool]]:
        above: Sequence[str] = ()
        for entry in self.layout.entries:
            if not (is_record := self._is_record(entry.cells)):
                yield entry, is_record
                continue
            if above and any(len(cell) < 14 and cell.lower() in _DITTO for cell in entry.cells):
                pairs = zip(entry.cells, [*above, *entry.cells[len(above) :]], strict=False)
                entry = Entry(entry.place, [b if a.lower() in _DITTO else a for a, b in pairs])
            above = entry.cells
            yield entry, is_record

    def _is_record(self, cells: Sequence[str]) -> bool:
        filled = [cell for cell in cells if not is_nothing(cell)]
        if all(map(_RULE.fullmatch, filled)) or filled[0].casefold().rstrip(":") in _TOTALS:
            return False
        if self.layout.across:
            return True
        if cells[0].endswith(":") and len(filled) < len(self.columns_of):
            return False
        if any(is_figure(cells[n]) for n in self.numeric if n < len(cells)):
            return len(filled) > 1 or not _NOTE.match(filled[0])
        if _NOTE.match(filled[0]):
            return False
        is_sentence = len(filled) <= 4 and len(filled[0].split()) > (5 if filled[1:] else 3)
        if len(filled) > 1 or (len(self.columns_of) < 3 and self.kind == "satellites"):
            return not (is_sentence and self.numeric)
        # A record that has lost its separators must be refused, and not passed over.
        return len(re.findall(r"[,;\t|]\s?\W?[0-9]", filled[0])) > 1

    @cached_property
    def headed_count(self) -> int:
        """The columns up to the last that has a heading or is in use."""
        used = (n for n, key in enumerate(self.keys) if key or self.fields[n].heading)
        return max(used, default=-1) + 1

    def number(self, column: int, cell: str, unit: str) -> float:
        key = column, cell, unit, isinstance(cell, Exact)
        if key not in self._numbers:
            spec = QUANTITIES[self.kind][self.keys[column]].spec
            if spec.editor in _COORDINATES:
                self._check_sides(column, cell, unit)
                if cell[:1] in "-−–" and compass_of(unit) in ("W", "S") and self._is_mixed(column):
                    cell, unit = type(cell)(cell[1:]), ""
            if without_marks(cell) != cell and cell[-1] != without_marks(cell)[-1]:
                self.remarks.guess("A footnote's mark is passed over", f"“{cell[:20]}”")
            if self.stated_mark:
                cell = cell if isinstance(cell, Exact) else without_marks(cell)
                mark = "." if isinstance(cell, Exact) else self.stated_mark
                self._numbers[key] = parse_number(cell, spec, mark, unit)
            else:
                doubts = self.layout.grid.separator == "semicolon"
                self._numbers[key] = number_in(
                    cell, unit, spec, self.decimal_mark, doubts_points=doubts
                )
        return self._numbers[key]

    def _is_mixed(self, column: int) -> bool:
        """Under "°W", a minus means east only if other cells have none."""
        if column not in self._mixed:
            self._mixed[column] = any(cell[:1].isdigit() for cell in self.cells_in(column))
        return self._mixed[column]

    def _check_sides(self, column: int, cell: str, unit: str) -> None:
        if re.search(r"(?<![a-z])o$", f"{unit} {cell}".strip(), re.I) or unit[-1:] == "O":
            self.remarks.guess("O is taken as west (oeste, ouest)", name_of(self.fields[column]))
            beside = self.parts.get(column, {}).get("hemisphere", column)
            if ~column not in self._mixed:
                self._mixed[~column] = any(c[-1:] in ("W", "w") for c in self.cells_in(beside))
            if self._mixed[~column]:
                raise InputError("O stands beside W, so it may be east; write E or W")


class Record:
    def __init__(self, records: Records, entry: Entry, titles: Sequence[Entry] = ()) -> None:
        self._records, self._cells = records, entry.cells
        self.place, self.titles = entry.place, titles

    def check_width(self) -> None:
        """With commas, cells past the headings may be those of a value that fell apart."""
        records, count = self._records, self._records.headed_count
        if len(self._cells) <= count or records.layout.grid.separator != "comma":
            return
        ends_in_notes = records.keys[count - 1] == "notes" and not is_figure(self._cells[count - 1])
        if self._cells[count] and not ends_in_notes:
            raise InputError(
                f"it has {len(self._cells)} cells under {count} headings; a decimal comma or a "
                "comma in a name needs quotation marks around its cell"
            )

    def check_numbers(self) -> None:
        for column in self._records.numeric:
            if self.cell(column) and not self.span(self._records.keys[column]):
                self.number_in(column)

    def has_only(self, *keys: str) -> bool:
        return not self.has(*(key for key in self._records.columns_of if key not in keys))

    def name(self) -> str:
        """It bears on no figure, so a formula with no saved value stays as its text."""
        for column in self._records.columns_of.get("name", ()):
            if column < len(self._cells) and type(cell := self._cells[column]) is Unsaved:
                self._records.remarks.guess("A formula with no saved value is the name", self.place)
                return str(cell)
        return self.text("name")

    def cell(self, column: int, unsaved: str | None = None) -> str:
        """`unsaved` stands in for a formula with no saved value, where that bears on no figure."""
        cell = self._cells[column] if column < len(self._cells) else ""
        if type(cell) is Unsaved:
            if unsaved is not None:
                self._records.remarks.skip("A formula with no saved value", self._where(column))
                return unsaved
            raise InputError(
                f"{self._where(column)}: the formula {cell[:40]} has no saved value; open the "
                "workbook in a spreadsheet program and save it"
            )
        return "" if is_nothing(cell) else cell

    def has(self, *keys: str) -> bool:
        return bool(self._records.columns_for(keys) and self._filled(keys))

    def text(self, *keys: str) -> str:
        """Of the first of these quantities that has a value."""
        return self.parsed(str, *keys) or ""

    def first_text(self, key: str) -> str:
        """As typed, where several columns may hold one figure in their own spellings."""
        return "".join(map(self.cell, self._filled((key,))[:1]))

    def number(self, *keys: str) -> float | None:
        if not self._records.columns_for(keys):
            return None
        columns = self._filled(keys)
        if len(columns) > 1:
            self._require_alike(columns, list(map(self.number_in, columns)))
        return self.number_in(columns[0]) if columns else None

    def parsed(self, parse: Callable[[str], Any], *keys: str) -> Any:
        if not self._records.columns_for(keys):
            return None
        columns = self._filled(keys)
        values = [self._read(column, parse) for column in columns]
        if len(values) > 1:
            self._require_alike(columns, values)
        return values[0] if values else None

    def date(self, key: str) -> str:
        return self.parsed(lambda cell: parse_date(cell, self._records.date_order), key) or ""

    def unit(self, *keys: str) -> str:
        """Of the column that `number` reads."""
        columns = self._filled(keys)
        return self._unit(columns[0]) if columns else ""

    def number_in(self, column: int, text: str = "") -> float:
        """`text` is a part of the cell, such as one end of a range."""

        cell = self.cell(column)
        try:
            if column in self._records.parts:
                cell = self._with_parts(column, cell)
            return self._records.number(column, text or cell, self._unit(column))
        except InputError as error:
            raise self._blamed(column, error) from error

    def span(self, *keys: str) -> tuple[float, float] | None:
        """The ends of a range such as 14000-14036, if the cell holds one."""
        columns = self._filled(keys)
        found = _SPAN.fullmatch(self.cell(columns[0])[:100]) if columns else None
        if not found:
            return None
        low, high = f"{found[1]} {found[2] or found[4] or ''}", f"{found[3]} {found[4] or ''}"
        return self.number_in(columns[0], low.strip()), self.number_in(columns[0], high.strip())

    def _unit(self, column: int) -> str:
        beside = self._records.parts.get(column, {}).get("unit")
        unit = (beside is not None and self.cell(beside)) or self._records.fields[column].unit
        records = self._records
        if "reference_bandwidth" in records and records.keys[column].endswith("density"):
            reference_mhz = self.number("reference_bandwidth")
            if reference_mhz and not unit.lower().rstrip(")").endswith("hz"):
                return f"{unit or 'dBW'}/{reference_mhz * 1e6:.0f} Hz"
        if not unit and beside is not None and self.cell(column)[-1:].isdigit():
            raise InputError("its unit is missing from the column of units")
        return unit

    def _with_parts(self, column: int, cell: str) -> str:
        """A coordinate with the minutes, seconds and hemisphere from the columns beside it."""
        parts = {part: self.cell(n) for part, n in self._records.parts[column].items()}
        kind, text = type(cell), str(cell)
        if parts.get("minutes") or parts.get("seconds"):
            degrees, minutes, seconds = (
                _AFTER_A_PART.sub("", each or "0")
                for each in (text, *map(parts.get, ("minutes", "seconds")))
            )
            text = f"{degrees}° {minutes}" + f"' {seconds}" * (seconds != "0")
        if "hemisphere" not in parts:
            return kind(text)
        side, is_negative = parts["hemisphere"], text[:1] in "-−–"
        if not side and not is_negative and text[-1:].isdigit() and re.search("[1-9]", text):
            raise InputError("its hemisphere is missing from the column beside it")
        if is_negative and compass_of(side) in ("W", "S"):
            text = text[1:]
        return kind(text if text.endswith(side) else f"{text} {side}")

    def _filled(self, keys: tuple[str, ...]) -> list[int]:
        for columns in self._records.columns_for(keys):
            if filled := [n for n in columns if self.cell(n)]:
                return filled
        return []

    def _require_alike(self, columns: list[int], values: list[Any]) -> None:
        records = self._records
        # The same level in another unit is rounded.
        in_decibels = QUANTITIES[records.kind][records.keys[columns[0]]].spec.unit.startswith("dB")
        for column, value in zip(columns, values, strict=True):
            if abs(value - values[0]) > 0.051 if in_decibels else value != values[0]:
                both = " and ".join(name_of(records.fields[n]) for n in (columns[0], column))
                label = QUANTITIES[records.kind][records.keys[column]].label
                raise InputError(
                    f"{both} both seem to hold {label}, and differ; map one of them to something "
                    f"else (option column_{column + 1})"
                )

    def _where(self, column: int) -> str:
        field = self._records.fields[column]
        where = f"{self.place}, {field.place}" if self._records.layout.across else self.place
        return f"{where}, {name_of(field)}"

    def _read(self, column: int, parse: Callable[[str], Any]) -> Any:
        cell = self.cell(column)
        try:
            return parse(cell)
        except InputError as error:
            raise self._blamed(column, error) from error

    def _blamed(self, column: int, error: InputError) -> InputError:
        text = str(error)
        return InputError(text if text.startswith(self.place) else f"{self._where(column)}: {text}")
