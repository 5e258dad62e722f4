"""Dates and moments as people and spreadsheets write them."""

import re
from collections.abc import Iterable
from datetime import date, timedelta

from coordination.errors import InputError
from coordination.project.typed_units import unaccented

_MONTHS = {
    start: number
    for number, starts in enumerate(
        ["jan ene", "feb fev", "mar", "apr abr avr", "may mai", "jun juin", "jul juil",
         "aug ago aou", "sep set", "oct out", "nov", "dec dic dez"],
        start=1,
    )
    for start in starts.split()
}  # fmt: skip
_DAY_OR_MONTH_FIRST = re.compile(r"([0-9]{1,2})[-/]([0-9]{1,2})[-/][0-9]{4}")


def date_order_of(cells: Iterable[str]) -> str:
    """Which of "day" and "month" comes first, if some date proves it and none contradicts it."""
    starts = [found for cell in cells if (found := _DAY_OR_MONTH_FIRST.match(cell))]
    proven = [
        order
        for order, group in (("day", 1), ("month", 2))
        if any(int(each[group]) > 12 for each in starts)
    ]
    return proven[0] if len(proven) == 1 else "auto"


def parse_date(cell: str, order: str) -> str:
    """ISO text. 03/04/2021 needs `order`, "day" or "month", to say which comes first."""
    text = re.sub(r"[ t][0-9]{1,2}:[0-9]{2}.*", "", unaccented(cell[:60]))
    if re.fullmatch("[2-6][0-9]{4}", text):  # A spreadsheet's count of days, 1954 to 2091.
        return (date(1899, 12, 30) + timedelta(int(text))).isoformat()
    parts = [part for part in re.findall(r"[0-9]+|[a-z]+", text) if part != "de"]
    if len(parts) == 1 and len(parts[0]) == 8:
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
    named = [month for part in parts if (month := _MONTHS.get(part[:4]) or _MONTHS.get(part[:3]))]
    numbers = [part for part in parts if part.isdecimal()]
    years = [part for part in numbers if len(part) == 4]
    if len(parts) != 3 or len(years) != 1 or len(named) + len(numbers) != 3 or len(named) > 1:
        raise InputError(f"“{cell[:30]}” is not a date such as 2021-03-31")
    rest = [int(part) for part in numbers if len(part) != 4]
    if named:
        month, day = named[0], rest[0]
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
