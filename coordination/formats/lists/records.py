"""A table's records, whose cells are read as the quantities that their columns hold."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from math import log10
from typing import Any

from coordination.errors import InputError
from coordination.formats.lists.grid import FULL_WIDTH, Exact
from coordination.formats.lists.layout import Entry, Field, Layout
from coordination.formats.lists.quantities import QUANTITIES, Kind
from coordination.formats.remarks import Remarks
from coordination.progress import Progress
from coordination.project.fields import Spec
from coordination.project.parsing import DecimalMark, decimal_mark_of, parse_number

_NOTHING = {"", "-", "–", "—", "n/a", "na", "n.a.", "null", "none"}
_TOTALS = {"total", "totals", "subtotal", "grand total", "sum", "average", "mean"}
_ANY_NUMBER = Spec("number", "")
_WITH_UNIT = re.compile(r"(.*?[0-9.,])\s*([^\s0-9.,'′\"″]\D*|dB\(?[Wm]\s?/.*)?", re.S | re.I)
_DENSITY = re.compile(r"db\(?([wm])/([0-9]{0,2})([km]?)hz\)?")
_WATTS = {"w": 0, "mw": -30, "kw": 30}
_SEXAGESIMAL = re.compile(
    r"([-−–+]?)([0-9]{1,3})\s*[°º:]\s*([0-5]?[0-9](?:[.,][0-9]+)?)\s*['′’:]?\s*"
    r"(?:([0-5]?[0-9](?:[.,][0-9]+)?)\s*(?:\"|″|”|'')?)?\s*([NSEW]?)",
    re.IGNORECASE,
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")


def is_nothing(cell: str) -> bool:
    return len(cell) < 5 and cell.casefold() in _NOTHING


@dataclass(eq=False)
class Records:
    layout: Layout
    kind: Kind
    keys: list[str]
    """The quantity in each field; "" for none."""
    decimal_mark: DecimalMark
    date_order: str
    skips_bad_rows: bool
    remarks: Remarks
    progress: Progress

    def __post_init__(self) -> None:
        self.fields = list(self.layout.fields)
        self.column_of = {key: column for column, key in enumerate(self.keys) if key}
        self._numeric = [
            column
            for column, key in enumerate(self.keys)
            if key and QUANTITIES[self.kind][key].spec.editor != "text"
        ]
        if not self.decimal_mark:
            cells = {cell for n in self._numeric for cell in self.cells_in(n)}
            self.decimal_mark = decimal_mark_of([c for c in cells if not isinstance(c, Exact)])
        self.bad_rows: dict[str, str] = {}
        """The faults of the rows that were passed over, by their places."""
        self._numbers: dict[tuple[int, str, bool], float] = {}

    def __contains__(self, key: str) -> bool:
        return key in self.column_of

    def cells_in(self, column: int) -> list[str]:
        return [each.cells[column] for each in self.layout.entries if column < len(each.cells)]

    def assume_unit(self, key: str, unit: str) -> None:
        column = self.column_of[key]
        self.fields[column] = self.fields[column]._replace(unit=unit)

    def plain_numbers(self, key: str) -> list[float]:
        """The values that have no unit, in their cell or in the heading."""
        column, found = self.column_of[key], []
        for cell in () if self.fields[column].unit else set(self.cells_in(column)):
            try:
                found.append(parse_number(cell, _ANY_NUMBER, self._mark_of(cell) or "."))
            except InputError:
                continue
        return found

    def read_each(self, read: Callable[["Record"], None]) -> None:
        for record in self._records():
            try:
                record.check_width()
                read(record)
            except InputError as error:
                text = str(error).rstrip(".")
                text = text if text.startswith(record.place) else f"{record.place}: {text}"
                if not self.skips_bad_rows:
                    raise InputError(text) from error
                self.bad_rows[record.place] = text

    def _records(self) -> Iterator["Record"]:
        entries = self.layout.entries
        wordy = len(self.column_of) > 2 or self.kind == "pattern"
        for done, entry in enumerate(entries):
            if done % 200 == 0:
                self.progress(done / len(entries))
            filled = [cell for cell in entry.cells if not is_nothing(cell)]
            is_rule = all(re.fullmatch(r"[-=_:]+", cell) for cell in filled)
            is_total = bool(filled) and filled[0].casefold().rstrip(":") in _TOTALS
            if (
                is_rule
                or is_total
                or (wordy and len(entry.cells) == 1 and not self._may_be_data(filled[0]))
            ):
                self.remarks.skip("Not part of the table", entry.place)
            elif entry.place not in self.bad_rows:
                yield Record(self, entry)

    def _may_be_data(self, cell: str) -> bool:
        """Whether a row of one cell is a record that lost its separators or its other cells."""
        starts_as_number = re.match(r"\W?[0-9]", cell) and 0 in self._numeric
        return bool(starts_as_number) or len(re.findall(r"[,;\t|]\s?\W?[0-9]", cell)) > 1

    def _mark_of(self, cell: str) -> DecimalMark:
        return "." if isinstance(cell, Exact) else self.decimal_mark

    def number(self, column: int, cell: str) -> float:
        key = column, cell, isinstance(cell, Exact)
        if key not in self._numbers:
            spec = QUANTITIES[self.kind][self.keys[column]].spec
            unit, mark = self.fields[column].unit, self._mark_of(cell)
            self._numbers[key] = _number(cell.translate(FULL_WIDTH), unit, spec, mark)
        return self._numbers[key]


class Record:
    def __init__(self, records: Records, entry: Entry) -> None:
        self._records, self._cells = records, entry.cells
        self.place = entry.place

    def check_width(self) -> None:
        count = len(self._records.fields)
        if len(self._cells) > count:
            raise InputError(
                f"it has {len(self._cells)} cells under {count} headings; a decimal comma or a "
                "comma in a name needs quotation marks around its cell"
            )

    def cell(self, column: int) -> str:
        cell = self._cells[column] if column < len(self._cells) else ""
        return "" if is_nothing(cell) else cell

    def text(self, *keys: str) -> str:
        """Of the first of these quantities that has a value."""
        column = self._first(keys)
        return "" if column is None else str(self._cells[column])

    def number(self, *keys: str) -> float | None:
        column = self._first(keys)
        return None if column is None else self.number_in(column)

    def number_in(self, column: int) -> float:
        return float(self._read(column, lambda cell: self._records.number(column, cell)))

    def parsed(self, parse: Callable[[str], Any], *keys: str) -> Any:
        column = self._first(keys)
        return None if column is None else self._read(column, parse)

    def date(self, key: str) -> str:
        return self.parsed(lambda cell: parse_date(cell, self._records.date_order), key) or ""

    def _first(self, keys: tuple[str, ...]) -> int | None:
        for key in keys:
            column = self._records.column_of.get(key)
            if column is not None and self.cell(column):
                return column
        return None

    def _read(self, column: int, parse: Callable[[str], Any]) -> Any:
        try:
            return parse(self.cell(column))
        except InputError as error:
            field = self._records.fields[column]
            where = f"{self.place}, {field.place}" if self._records.layout.across else self.place
            raise InputError(f"{where}, {name_of(field)}: {error}") from error


def name_of(field: Field) -> str:
    return f"“{' '.join(field.heading.split())[:60]}”" if field.heading else field.place


def _number(cell: str, heading_unit: str, spec: Spec, mark: DecimalMark) -> float:
    """A unit in the cell comes before the heading's. The conversions here go beyond scaling."""
    if spec.editor in ("latitude", "longitude"):
        return _degrees(cell, heading_unit, spec, mark)
    found = _WITH_UNIT.fullmatch(cell) if len(cell) < 100 else None
    if found is None:
        return parse_number(cell, spec, mark)
    digits, unit = found[1], found[2] or heading_unit
    usual = unit.replace(" ", "").lower()

    def converted(convert: Callable[[float], float]) -> float:
        value = convert(parse_number(digits, _ANY_NUMBER, mark))
        return parse_number(f"{value:.12g}", spec, ".")

    if spec.unit == "dBW" and usual in _WATTS:
        if parse_number(digits, _ANY_NUMBER, mark) <= 0:
            raise InputError(f"must be above 0 {unit}")
        return converted(lambda watts: round(10 * log10(watts) + _WATTS[usual], 4))
    if spec.unit == "dBW/Hz" and (density := _DENSITY.fullmatch(usual)):
        hertz = max(int(density[2] or 1), 1) * {"": 1, "k": 1e3, "m": 1e6}[density[3]]
        return converted(lambda db: db - 10 * log10(hertz) - 30 * (density[1] == "m"))
    if (spec.unit, usual) == ("m", "ft"):
        return converted(lambda feet: feet * 0.3048)
    if (spec.unit, usual) == ("", "%"):
        return converted(lambda percent: percent / 100)
    if (spec.unit, usual) == ("dBi", "dbd"):
        return converted(lambda db: db + 2.15)
    same = (spec.unit, usual) in {("dBi", "db"), ("dB", "dbi")}
    if same or (spec.unit == "°" and usual.startswith("deg")):
        unit = ""
    return parse_number(f"{digits} {unit}".strip(), spec, mark)


def _degrees(cell: str, heading_unit: str, spec: Spec, mark: DecimalMark) -> float:
    cell = re.sub(r"^([NSEW])\s?(\d.*)", r"\2\1", cell, flags=re.IGNORECASE)
    cell = re.sub(r"([NSEW])(?:orth|outh|ast|est|\.?L\.?)$", r"\1", cell, flags=re.IGNORECASE)
    if parts := _SEXAGESIMAL.fullmatch(cell):
        degrees, minutes, seconds = (float((parts[n] or "0").replace(",", ".")) for n in (2, 3, 4))
        cell, mark = f"{parts[1]}{degrees + minutes / 60 + seconds / 3600:.7f}{parts[5]}", "."
    value = parse_number(cell, spec, mark)
    toward = re.sub(r"°|º|degrees?|degs?|\s", "", heading_unit.lower())
    if toward[:1] in ("w", "s") and not cell[-1].isalpha():
        return -value + 0.0
    if toward and toward[0] not in "nsew":
        raise InputError(f"must be in degrees, not {heading_unit}")
    return value


def parse_date(cell: str, order: str) -> str:
    """ISO text. 03/04/2021 needs `order`, "day" or "month", to say which comes first."""
    text = re.sub(r"[ t][0-9]{1,2}:[0-9]{2}.*", "", cell.lower()[:60])
    if re.fullmatch("[2-6][0-9]{4}", text):  # A spreadsheet's count of days, 1954 to 2091.
        return (date(1899, 12, 30) + timedelta(int(text))).isoformat()
    parts = re.findall(r"[0-9]+|[a-z]+", text)
    if len(parts) == 1 and len(parts[0]) == 8:
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
    named = [part for part in parts if part[:3] in _MONTHS]
    numbers = [part for part in parts if part.isdecimal()]
    years = [part for part in numbers if len(part) == 4]
    if len(parts) != 3 or len(years) != 1 or len(named) + len(numbers) != 3 or len(named) > 1:
        raise InputError(f"“{cell[:30]}” is not a date such as 2021-03-31")
    rest = [int(part) for part in numbers if len(part) != 4]
    if named:
        month, day = _MONTHS.index(named[0][:3]) + 1, rest[0]
    elif parts[0] == years[0] or order == "month":
        month, day = rest
    elif order == "day" or "." in text or rest[0] > 12 or rest[0] == rest[1]:
        day, month = rest
    elif rest[1] > 12:
        month, day = rest
    else:
        raise InputError(
            f"“{cell[:30]}” may have the day or the month first; write it as 2021-03-31, "
            "or set the option date_order"
        )
    try:
        return date(int(years[0]), month, day).isoformat()
    except (ValueError, OverflowError):
        raise InputError(f"“{cell[:30]}” is not a day of the calendar") from None
