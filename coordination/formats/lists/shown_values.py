"""A workbook's cell as text, with the unit that its number format shows."""

import re
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Any, NamedTuple

from coordination.formats.lists.grid import Exact, tidy

_TOKEN = re.compile(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]|General|[Ee][-+]0+|.', re.DOTALL)


class _Section(NamedTuple):
    before: str
    after: str
    scale: float
    between: str
    """Text among the digits, as in 00"°"00"'"."""


@lru_cache(maxsize=1024)
def _sections(number_format: str) -> list[_Section]:
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(number_format[:255]):
        if token == ";":
            sections.append([])
        elif token[0] not in "[_*@":
            sections[-1].append(token)
    return [_section(tokens) for tokens in sections]


def _section(tokens: list[str]) -> _Section:
    def literal(some: list[str]) -> str:
        kept = (each for each in some if not re.fullmatch("[0#?.,]|General|[Ee][-+]0+", each))
        return "".join(each.strip('"').removeprefix("\\") for each in kept).strip("() ")

    digits = [n for n, token in enumerate(tokens) if token in ("0", "#", "?", "General")]
    if not digits:
        return _Section("", "", 1, "")
    after = tokens[digits[-1] + 1 :]
    # Each comma after the last digit shows the number in thousands.
    commas = len(re.match(",*", "".join(after))[0])  # type: ignore[index]
    scale = (100 if "%" in tokens else 1) / 1000**commas
    between = literal(tokens[digits[0] : digits[-1]])
    return _Section(literal(tokens[: digits[0]]), literal(after), scale, between)


def _shown_number(value: float, number_format: str) -> str:
    sections = _sections(number_format)
    before, after, scale, between = sections[value < 0 and len(sections) > 1]
    if "°" in between:
        return Exact(f"{value:.15g} in the format {number_format}")
    # A section of its own for negative numbers shows them without their sign, as in 70°W.
    names_side = len(sections) > 1 and (before, after) != sections[0][:2]
    if value < 0 and names_side and re.search("[a-zA-Z]", before + after) and "-" not in before:
        is_compass = re.fullmatch(r"[°º ]*(?:deg)? ?[WSO]\w*\.?", before + after)
        value = -value if is_compass else value
    return Exact(f"{before.strip('-+−')}{value * scale:.15g} {after.strip('-')}".strip())


def shown_text(value: Any, number_format: str) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        if number_format == "General":
            return Exact.of(value)
        return _shown_number(value, number_format)
    if isinstance(value, datetime):
        return value.isoformat(" ") if value.time() != time() else value.date().isoformat()
    if isinstance(value, timedelta):  # Also degrees, minutes and seconds, as [h]°mm'ss.
        minutes, seconds = divmod(abs(value.total_seconds()), 60)
        sign = "-" * (value < timedelta())
        return f"{sign}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return value.isoformat() if isinstance(value, date | time) else tidy(str(value))
