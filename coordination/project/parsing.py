"""Reads typed and pasted numbers. No locale takes part, and nothing is guessed."""

import math
import re
from decimal import Decimal
from typing import Any, Literal

from coordination.errors import InputError
from coordination.project.fields import Spec
from coordination.project.typed_units import compass_of, converted, unit_named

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
_MINUTES = r"[0-5]?[0-9](?:[.,][0-9]+)?"
_SEXAGESIMAL = re.compile(
    rf"(?P<sign>[-+]?) ?(?P<degrees>[0-9]{{1,3}})(?: ?(?:[°º˚:d-]|deg) ?| )(?P<minutes>{_MINUTES})"
    rf"(?:(?: ?(?:['′’´:m-]|min) ?| )(?P<seconds>{_MINUTES})"
    r" ?(?:[\"″”]|['′’´]{2}|sec|(?-i:s)(?= ?\w))?"
    r"| ?(?:['′’´m]|min))? ?(?P<suffix>[a-z. ]*)",
    re.IGNORECASE,
)
_PACKED = re.compile(r"([0-9]{2,3})([0-5][0-9])([0-5][0-9](?:\.[0-9]+)?) ?([NSEW])")
_LETTER_FIRST = re.compile(r"([a-z]{1,5})\.? ?([0-9].*)", re.IGNORECASE)
_LETTER_BETWEEN = re.compile(r"([0-9]{1,3}) ?°? ?([NSEW]) ?([0-9].*)")
_COMPASS = {"latitude": {"N": 1, "S": -1}, "longitude": {"E": 1, "W": -1}}


def parse_number(text: str, spec: Spec, decimal_mark: DecimalMark = "", unit: str = "") -> float:
    """The value of a number, integer, latitude or longitude field, in the field's unit.

    `unit` is that of the text's column. One in the text itself comes first.
    """
    typed = text.translate(PLAIN_SIGNS).strip()
    if not typed:
        raise InputError("needs a number")
    shown = f"“{text.strip()[:30]}”"
    if spec.editor in _COMPASS and len(typed) <= MAX_NUMBER_LENGTH:
        typed = _in_decimal_degrees(typed)
    elif spec.unit == "°":
        typed = re.sub(r"^(?:±|\+/?-|[<≤]=?)", "", typed)
    typed = re.sub(r"(?<=[0-9])['’](?=[0-9]{3}(?![0-9]))", " ", typed)
    if decimal_mark and (grouped := _GROUPED[decimal_mark].match(typed)):
        typed = re.sub("[.,]", "", grouped[0]) + typed[grouped.end() :]
    found = _NUMBER.fullmatch(typed) if len(typed) <= MAX_NUMBER_LENGTH else None
    if found is None or re.match(r"[-+.,0-9]", found["suffix"]):
        raise InputError(f"{shown} is not a number")
    digits = found["digits"].replace(" ", "").replace(",", ".")
    value = _in_unit(Decimal(found["sign"] + digits + (found["exponent"] or "")), found, spec, unit)
    if not decimal_mark and _MAYBE_THOUSANDS.fullmatch(found["digits"]):
        _refuse_if_thousands_fit(found, spec, unit)
    if spec.editor == "longitude" and 180 < abs(value) <= 360:
        value -= 360 if value > 0 else -360
    if not _in_range(float(value), spec):
        given = text.strip()[:30] + (f" {unit}" if unit and not found["suffix"] else "")
        raise InputError(f"must be {spec.range_text() or 'finite'}, not {given}")
    if spec.editor == "integer":
        if value != value.to_integral_value():
            raise InputError(f"must be a whole number, not {text.strip()}")
        return int(value)
    return float(value) + 0.0


def _in_range(value: float, spec: Spec) -> bool:
    low = -math.inf if spec.low is None else spec.low
    high = math.inf if spec.high is None else spec.high
    return math.isfinite(value) and low <= value <= high


def _refuse_if_thousands_fit(found: re.Match[str], spec: Spec, unit: str) -> None:
    whole = found["digits"].replace(",", "")
    if _in_range(float(_in_unit(Decimal(found["sign"] + whole), found, spec, unit)), spec):
        fraction = found["digits"].replace(",", ".")
        raise InputError(f"“{found['digits']}” could be {fraction} or {whole}; write one of those")


def _in_decimal_degrees(typed: str) -> str:
    """From degrees, minutes and seconds in their usual spellings, with the compass letter last."""
    typed = " ".join(typed.split())
    if packed := _PACKED.fullmatch(typed):
        typed = " ".join(packed.groups())
    elif between := _LETTER_BETWEEN.fullmatch(typed):
        typed = f"{between[1]} {between[3]} {between[2]}"
    elif (first := _LETTER_FIRST.fullmatch(typed)) and compass_of(first[1]):
        typed = f"{first[2]} {first[1].upper()}"
    parts = _SEXAGESIMAL.fullmatch(typed)
    if parts is None or (parts["seconds"] and not parts["minutes"].isdecimal()):
        return typed
    degrees, minutes, seconds = (
        float((parts[name] or "0").replace(",", ".")) for name in ("degrees", "minutes", "seconds")
    )
    suffix = parts["suffix"]
    if suffix == "s" and parts["seconds"] and "m" in typed:  # As in 22d54m30s.
        suffix = ""
    return f"{parts['sign']}{degrees + minutes / 60 + seconds / 3600:.7f} {suffix}"


def _in_unit(value: Decimal, found: re.Match[str], spec: Spec, unit: str) -> Decimal:
    """Applies what follows the digits, or else the column's unit."""
    suffix, compass = found["suffix"].strip(), _COMPASS.get(spec.editor)
    if compass is None:
        return converted(value, suffix or unit, spec.unit)
    for given in filter(None, (suffix, unit)):
        if (letter := compass_of(given)) in compass:
            # −70° E is a west longitude, but −70 W and −70 E may each be a slip.
            is_unit = given is not suffix or re.search("[°º]|deg", given, re.IGNORECASE)
            if found["sign"] == "-" and (compass[letter] < 0 or not is_unit):
                raise InputError(f"has both a minus sign and {letter}; give one of them")
            return value * compass[letter]
        known = unit_named(given)
        if letter or known is None or known.quantity != "angle":
            raise InputError(f"“{given[:20]}” is neither {' nor '.join(compass)}, nor degrees")
        if known.size != 1:
            return value * known.size
    return value


def parse_numbers(text: str, spec: Spec) -> tuple[float, ...]:
    """A list typed with spaces or semicolons between values, or pasted from a spreadsheet."""
    plain = text.translate(PLAIN_SIGNS).strip()
    lines = [line for line in plain.splitlines() if line.strip()]
    if len(lines) > 1 and any(
        len(re.split(r"\s*[\t;]\s*", line.strip(" \t;"))) > 1 for line in lines
    ):
        raise InputError("several rows and several columns were given; paste one column")
    unit = ""
    if len(lines) > 1 and not re.match(r"\W*[0-9]|\s*[-+]?(nan|inf|#)", lines[0], re.I):
        unit, lines = unit_in_heading(lines[0], spec), lines[1:]
    cells = lines if len(lines) > 1 else _cells_of_line("".join(lines))
    cells = [cell for cell in cells if cell.strip()]
    mark = decimal_mark_of(cells)
    values = []
    for position, cell in enumerate(cells, start=1):
        try:
            values.append(parse_cell(cell.strip(" \t;"), spec, mark, unit))
        except InputError as error:
            raise InputError(f"value {position}: {error}") from error
    return tuple(values)


def unit_in_heading(heading: str, spec: Spec) -> str:
    """Of pasted cells: a known unit in brackets, or one of the field's kind as the last word."""
    bracketed = re.findall(r"[(\[]([^()\[\]]{1,30})[)\]]", heading[:200])
    wanted = unit_named(spec.unit)
    for text in [*bracketed, *re.split(r"[\s_]+", heading.strip())[-1:]]:
        unit = unit_named(text)
        is_alike = unit and wanted and unit.quantity == wanted.quantity
        # Levels in dBm or dBW go as they are into a field that takes any level in dB.
        is_level = unit and unit.in_decibels and spec.unit == "dB"
        if is_alike or (unit and text in bracketed and not is_level):
            return str(text)
    return ""


def _cells_of_line(line: str) -> list[str]:
    """A space separates values only if no tab or semicolon does."""
    if re.search(r"[\t;]", line):
        return re.split(r"[\t;]", line)
    cells = re.split(r",? +", line)
    if re.search(r"[0-9] 0[0-9]{2}", line) or (", " in line and "," in "".join(cells)):
        raise InputError("it is not clear where one value ends; put semicolons between them")
    return cells


def parse_cell(text: str, spec: Spec, decimal_mark: DecimalMark, unit: str = "") -> Any:
    """One of several pasted cells. The others' mark does not prove that 1.250 is 1250."""
    parse = parse_number if spec.editor == "numbers" else parse_field
    value = parse(text, spec, decimal_mark, unit)
    if decimal_mark and isinstance(value, float):
        try:
            other = parse_number(text, spec, "," if decimal_mark == "." else ".", unit)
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


def parse_field(text: str, spec: Spec, decimal_mark: DecimalMark = "", unit: str = "") -> Any:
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
    return None if spec.blank and not typed else parse_number(text, spec, decimal_mark, unit)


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
