"""The units that people type, and how they convert. Forms and lists share this one table."""

import math
import re
import unicodedata
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from coordination.errors import InputError


class Unit(NamedTuple):
    quantity: str
    size: Decimal = Decimal(1)
    """In the quantity's first unit. For a unit in decibels, the size of its 0 dB."""
    in_decibels: bool = False
    toward: str = ""
    """N, S, E or W, for degrees that count that way."""
    reference_hz: float = 0.0
    """The bandwidth in which a density is stated."""


_RADIAN = 180 / math.pi
_LINEAR: dict[str, dict[str, float]] = {
    "frequency": {
        "hz hertz": 1, "khz kilohertz": 1e3, "mhz megahertz": 1e6, "ghz gigahertz": 1e9,
    },
    "symbol rate": {
        " ".join(f"{prefix}{name}" for name in ("sps", "sym/s", "symb/s", "symbol/s", "symbols/s",
                 "symps", "syms", "sym", "s/s", "bd", "baud", "bauds", "baudios", "simb/s")): size
        for prefix, size in (("", 1), ("k", 1e3), ("m", 1e6))
    },
    "bit rate": {
        f"{prefix}bit/s {prefix}bps {prefix}b/s {prefix}bits/s": size
        for prefix, size in (("", 1), ("k", 1e3), ("m", 1e6), ("g", 1e9))
    },
    "length": {
        "m metre metres meter meters metro metros mt mts masl amsl mamsl msnm": 1, "mm": 1e-3,
        "cm": 1e-2, "km kilometres kilometers kilometros": 1e3,
        "ft feet foot pies pieds pes '": 0.3048, 'in inch inches pulgadas pouces "': 0.0254,
    },
    "power": {"w watt watts vatios": 1, "mw milliwatt milliwatts": 1e-3, "kw kilowatts": 1e3},
    "temperature": {"k kelvin kelvins degk": 1},
    "angle": {
        "deg dd decimaldeg": 1, "rad radian radians radianes": _RADIAN, "mrad": _RADIAN / 1000,
        "arcmin": 1 / 60,
    },
    "ratio": {"fraction ratio": 1, "% percent pct": 0.01},
    "time": {
        "s sec secs second seconds seg segundos secondes": 1, "ms": 1e-3,
        "min mins minute minutes minutos": 60, "h hr hrs hour hours horas heures": 3600,
        "day days": 86_400,
    },
}  # fmt: skip
_IN_DECIBELS: dict[str, dict[str, float]] = {
    "power": {"dbw": 1, "dbm dbmw": 1e-3, "dbkw": 1e3},
    "temperature": {"dbk": 1},
    "level": {"db dbi dbic dbc dbr": 1, "dbd": 10**0.215},
    "G/T": {"db/k dbi/k db1/k dbk-1 db/degk dbi/degk db/kelvin": 1},
}
_UNITS = {
    spelling: Unit(quantity, Decimal(repr(size)), table is _IN_DECIBELS)
    for table in (_LINEAR, _IN_DECIBELS)
    for quantity, sizes in table.items()
    for spellings, size in sizes.items()
    for spelling in spellings.split()
}
COMPASS_WORDS = {
    word: letter
    for letter, words in {
        "N": "n north norte nord nl ln",
        "S": "s south sur sud sul sl ls",
        "E": "e east este est leste l el le",
        "W": "w west oeste ouest o wl lw lo",
    }.items()
    for word in words.split()
}
_DEGREE = re.compile(r"[°º˚]|degrees?|degres?|degs|grados?|graus?")
_DENSITY = re.compile(r"(db[wm]|[mk]?w)(?:/|per|in)?([0-9]{1,10}(?:[.,][0-9]{1,3})?)?([kmg]?hz)")
_STRAY = re.compile(r"[\s()\[\]·^]|\.(?![0-9])")


def unaccented(text: str) -> str:
    """In lower case, with accents off and wide or raised forms made ordinary."""
    if text.isascii():
        return text.lower()
    parts = unicodedata.normalize("NFKD", text.replace("º", "°").replace("˚", "°"))
    return "".join(each for each in parts if not unicodedata.combining(each)).casefold()


def _spelling(text: str) -> str:
    return _STRAY.sub("", _DEGREE.sub("deg", unaccented(text[:60]).replace("−", "-")))


@lru_cache(maxsize=1024)
def unit_named(text: str) -> Unit | None:
    if text.strip() == "MW":  # Megawatts, or milliwatts in a heading set in capitals.
        return None
    spelling = _spelling(text)
    if unit := _UNITS.get(spelling):
        return unit
    if density := _DENSITY.fullmatch(spelling):
        power, count = _UNITS[density[1]], Decimal((density[2] or "1").replace(",", "."))
        hertz = count * _UNITS[density[3]].size
        if hertz:
            return Unit("density", power.size / hertz, power.in_decibels, "", float(hertz))
    toward = compass_of(text)
    return Unit("angle", toward=toward) if toward else None


def compass_of(text: str) -> str:
    """N, S, E or W from such as "°W", "deg east", "W.L." or "+E"; otherwise ""."""
    spelling = re.sub(r"^(?:decimal)?deg|deg$|long(?:itude)?$|lat(?:itude)?$", "", _spelling(text))
    if signed := re.fullmatch(
        r"([-+])=?([a-z]+)|([a-z]+?)(?:is|=)?([-+]|positive|negative)", spelling
    ):
        letter = COMPASS_WORDS.get(signed[2] or signed[3], "")
        is_negative = (signed[1] or signed[4]) in ("-", "negative")
        return letter.translate(str.maketrans("NSEW", "SNWE")) if is_negative else letter
    return COMPASS_WORDS.get(spelling, "")


def converted(value: Decimal, given: str, wanted: str) -> Decimal:
    """From the unit that was typed to a field's. Multiples convert exactly."""
    if not given or _spelling(given) == _spelling(wanted):
        return value
    source, target = unit_named(given), unit_named(wanted or "ratio")
    if target and target.quantity == "G/T" and _spelling(given) in ("db", "dbk"):
        return value
    if wanted == "dB" and _spelling(given) in ("np", "neper", "nepers"):
        return round(value * 20 / Decimal(10).ln(), 4)
    if not source or not target or source.quantity != target.quantity or source.toward:
        expected = f"in {wanted}" if wanted else "a plain number"
        raise InputError(f"must be {expected}; “{given[:20]}” was not understood")
    ratio = source.size / target.size
    if not source.in_decibels and not target.in_decibels:
        return value * ratio
    if source.in_decibels and target.in_decibels:
        return value + round(10 * ratio.log10(), 10)
    if source.in_decibels:
        return Decimal(f"{10 ** (float(min(value, Decimal(999))) / 10) * float(ratio):.12g}")
    if value <= 0:
        raise InputError(f"must be above 0 {given}")
    return round(10 * (value * ratio).log10(), 10)
