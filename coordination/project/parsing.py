"""Reads typed and pasted numbers. No locale takes part, and nothing is guessed."""

import math
import re
from decimal import Decimal
from typing import Any, Literal

from coordination.errors import InputError
from coordination.project.fields import Spec

DecimalMark = Literal["", ".", ","]
"""The mark that a whole file or column is known to use; empty if it is not known."""

MAX_NUMBER_LENGTH = 100

PLAIN_SIGNS = str.maketrans(
    {**dict.fromkeys("−–—‒‐‑﹣－", "-"), **dict.fromkeys("\xa0\u202f\u2009", " ")}
)
_NUMBER = re.compile(
    r"(?P<sign>[-+]?) ?"
    r"(?P<digits>[0-9]{1,3}(?: [0-9]{3})+(?:[.,][0-9]*)?|[0-9]+[.,]?[0-9]*|[.,][0-9]+)"
    r"(?P<exponent>[eE][-+]?[0-9]{1,3})?\s*(?P<suffix>.*)",
    re.DOTALL,
)
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9][0-9]{0,2}(,[0-9]{3})+(?![0-9,])"),
    ",": re.compile(r"[-+]?[1-9][0-9]{0,2}(\.[0-9]{3})+(?![0-9.])"),
}
_MAYBE_THOUSANDS = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}")
_MULTIPLES = [
    {"hz": "1", "khz": "1e3", "mhz": "1e6", "ghz": "1e9"},
    {"mm": "1e-3", "cm": "1e-2", "m": "1", "km": "1e3"},
]
_DEGREES = ("", "°", "º", "deg")
_COMPASS = {"latitude": {"N": 1, "S": -1}, "longitude": {"E": 1, "W": -1}}


def parse_number(text: str, spec: Spec, decimal_mark: DecimalMark = "") -> float:
    """The value of a number, integer, latitude or longitude field, in the field's unit."""
    typed = text.translate(PLAIN_SIGNS).strip()
    if not typed:
        raise InputError("needs a number")
    shown = f"“{text.strip()[:30]}”"
    if decimal_mark and (grouped := _GROUPED[decimal_mark].match(typed)):
        typed = re.sub("[.,]", "", grouped[0]) + typed[grouped.end() :]
    found = _NUMBER.fullmatch(typed) if len(typed) <= MAX_NUMBER_LENGTH else None
    if found is None or re.match(r"[-+.,0-9]", found["suffix"]):
        raise InputError(f"{shown} is not a number")
    digits = found["digits"].replace(" ", "").replace(",", ".")
    value = _in_unit(Decimal(found["sign"] + digits + (found["exponent"] or "")), found, spec)
    if not decimal_mark and _MAYBE_THOUSANDS.fullmatch(found["digits"]):
        _refuse_if_thousands_fit(found, spec)
    if spec.editor == "longitude" and 180 < abs(value) <= 360:
        value -= 360 if value > 0 else -360
    if not _in_range(float(value), spec):
        raise InputError(f"must be {spec.range_text() or 'finite'}, not {text.strip()[:30]}")
    if spec.editor == "integer":
        if value != value.to_integral_value():
            raise InputError(f"must be a whole number, not {text.strip()}")
        return int(value)
    return float(value) + 0.0


def _in_range(value: float, spec: Spec) -> bool:
    low = -math.inf if spec.low is None else spec.low
    high = math.inf if spec.high is None else spec.high
    return math.isfinite(value) and low <= value <= high


def _refuse_if_thousands_fit(found: re.Match[str], spec: Spec) -> None:
    whole = found["digits"].replace(",", "")
    if _in_range(float(_in_unit(Decimal(found["sign"] + whole), found, spec)), spec):
        fraction = found["digits"].replace(",", ".")
        raise InputError(f"“{found['digits']}” could be {fraction} or {whole}; write one of those")


def _in_unit(value: Decimal, found: re.Match[str], spec: Spec) -> Decimal:
    """Applies what follows the digits: a compass letter, or a unit that converts exactly."""
    suffix = found["suffix"].replace(" ", "")
    if compass := _COMPASS.get(spec.editor):
        letter = suffix[-1:].upper()
        if suffix.lower() in _DEGREES:
            return value
        if letter not in compass or suffix[:-1].lower() not in _DEGREES:
            raise InputError(f"“{suffix[:20]}” is neither {' nor '.join(compass)}")
        if found["sign"] == "-":
            raise InputError(f"has both a minus sign and {letter}; give one of them")
        return value * compass[letter]
    given, wanted = suffix.lower(), spec.unit.replace(" ", "").lower()
    if given in ("", wanted) or (given in _DEGREES and wanted == "°"):
        return value
    for sizes in _MULTIPLES:
        if given in sizes and wanted in sizes:
            return value * Decimal(sizes[given]) / Decimal(sizes[wanted])
    if (given, wanted) == ("dbm", "dbw"):
        return value - 30
    if (given, wanted) == ("np", "db"):
        return round(value * 20 / Decimal(10).ln(), 4)
    expected = f"in {spec.unit}" if spec.unit else "a plain number"
    raise InputError(f"must be {expected}; “{found['suffix'][:20]}” was not understood")


def parse_numbers(text: str, spec: Spec) -> tuple[float, ...]:
    """A list typed with spaces or semicolons between values, or pasted from a spreadsheet."""
    plain = text.translate(PLAIN_SIGNS).strip()
    lines = [line for line in plain.splitlines() if line.strip()]
    if len(lines) > 1 and any(
        len(re.split(r"\s*[\t;]\s*", line.strip(" \t;"))) > 1 for line in lines
    ):
        raise InputError("several rows and several columns were given; paste one column")
    if len(lines) > 1 and not re.match(r"\W*[0-9]|\s*[-+]?(nan|inf|#)", lines[0], re.I):
        lines = lines[1:]  # A heading.
    cells = lines if len(lines) > 1 else _cells_of_line("".join(lines))
    cells = [cell for cell in cells if cell.strip()]
    mark = decimal_mark_of(cells)
    values = []
    for position, cell in enumerate(cells, start=1):
        try:
            values.append(parse_cell(cell.strip(" \t;"), spec, mark))
        except InputError as error:
            raise InputError(f"value {position}: {error}") from error
    return tuple(values)


def _cells_of_line(line: str) -> list[str]:
    """A space separates values only if no tab or semicolon does."""
    if re.search(r"[\t;]", line):
        return re.split(r"[\t;]", line)
    cells = re.split(r",? +", line)
    if re.search(r"[0-9] 0[0-9]{2}", line) or (", " in line and "," in "".join(cells)):
        raise InputError("it is not clear where one value ends; put semicolons between them")
    return cells


def parse_cell(text: str, spec: Spec, decimal_mark: DecimalMark) -> Any:
    """One of several pasted cells. The others' mark does not prove that 1.250 is 1250."""
    parse = parse_number if spec.editor == "numbers" else parse_field
    value = parse(text, spec, decimal_mark)
    if decimal_mark and isinstance(value, float):
        try:
            other = parse_number(text, spec, "," if decimal_mark == "." else ".")
        except InputError:
            return value
        if abs(other) < abs(value):
            raise InputError(
                f"“{text.strip()}” could be {other:g} or {value:g}; write one of those"
            )
    return value


def decimal_mark_of(cells: list[str]) -> DecimalMark:
    """The decimal mark that some cell proves and none contradicts."""
    proofs: dict[DecimalMark, str] = {".": r"\.", ",": ","}
    proven = [
        mark
        for mark, escaped in proofs.items()
        for proof in [
            re.compile(rf"(?<![0-9])0{escaped}[0-9]|[0-9]{escaped}(?![0-9]{{3}}(?![0-9]))[0-9]")
        ]
        if any(proof.search(cell) for cell in cells)
    ]
    return proven[0] if len(proven) == 1 else ""


def parse_field(text: str, spec: Spec, decimal_mark: DecimalMark = "") -> Any:
    """The value of any flat field from its text, as typed or as in a spreadsheet's cell."""
    typed = text.strip()
    if spec.editor in ("text", "reference", "paragraph"):
        return typed
    if spec.editor == "numbers":
        return parse_numbers(text, spec)
    if spec.editor == "flag":
        words = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}
        if typed.lower() not in words:
            raise InputError(f"must be yes or no, not “{typed[:30]}”")
        return words[typed.lower()]
    if spec.editor == "choice":
        options = spec.labelled_options()
        for key, title in options.items():
            if typed.casefold() in (key.casefold(), title.casefold()):
                return key
        raise InputError(f"must be one of {', '.join(options.values())}; not “{typed[:30]}”")
    return None if spec.blank and not typed else parse_number(text, spec, decimal_mark)


def field_text(value: Any, spec: Spec) -> str:
    """The text that `parse_field` reads back as the same value."""
    if value is None:
        return ""
    if spec.editor == "numbers":
        return "; ".join(map(_shortest, value))
    if spec.editor == "flag":
        return "yes" if value else "no"
    if spec.editor == "choice":
        return spec.labelled_options()[value]
    if compass := _COMPASS.get(spec.editor):
        return f"{_shortest(abs(value))}° {list(compass)[value < 0]}"
    return value if isinstance(value, str) else _shortest(value)


def _shortest(value: float) -> str:
    return repr(value).removesuffix(".0")
