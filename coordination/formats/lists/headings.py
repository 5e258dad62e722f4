"""Takes a heading apart into its words and its unit, wherever that stands in it."""

import re
from functools import lru_cache
from typing import NamedTuple

from coordination.formats.lists.grid import FULL_WIDTH
from coordination.formats.lists.words import WEAK_WORDS, words_of
from coordination.project.typed_units import compass_of, unit_named

WAYS = ("uplink", "downlink")
FOOTNOTE_MARK = re.compile(
    r"\s*(?:[*†‡§]+|[¹²³⁴-⁹]\)?|⁽.⁾|[(\[](?:note ?)?(?:[1-9a-d]|\*+)[)\]])$", re.IGNORECASE
)
_BRACKETED = re.compile(r"[(\[]((?:[^()\[\]]|\([^()]*\))*)[)\]]")
# After a space, a comma or a word and its slash, or at a degree or per cent sign.
_UNIT_STARTS = re.compile(r"^|(?<=[\s,:])(?=\S)|(?<=\w\w/)|(?<=[a-z]{2})(?=[A-Z])|(?=[°º%])")
_DENSITY_UNIT = re.compile(r"\bdB ?\(([^()]{1,12})\)", re.IGNORECASE)
_PER_BANDWIDTH = re.compile(r"(?:\b(?:per|in|en|par|por)\b|/)\s*([0-9.,]*\s*[kM]?Hz)\b", re.I)
_PLACES = {"latitude", "longitude", "position", "slot", "orbit", "orbital", "location"}
_COMPASS = {"north", "south", "east", "west"}
_QUALIFIERS = WEAK_WORDS | {
    "uplink", "downlink", "tx", "rx", "satellite", "station", "n", "i", "input", "flange", "start",
    "stop", "relative", "copolar", "crosspolar", "occupied", "required", "objective", "system",
    "hpa", "beam",
}  # fmt: skip


class Heading(NamedTuple):
    words: frozenset[str]
    unit: str
    """As typed. Whatever else stands in brackets is taken for one, and refused where it counts."""


def unit_in(cell: str) -> str:
    """The unit, if that is all that a cell holds."""
    text = re.sub(r"^(?:in|en|em) ", "", cell[:40].strip(" *:"), flags=re.IGNORECASE)
    if found := _BRACKETED.fullmatch(text):
        return unit_in(found[1])
    return text if text and unit_named(text) else ""


def _unit_at_end(text: str) -> tuple[str, str]:
    """What comes before it, and the longest unit that the text ends in."""
    for start in _UNIT_STARTS.finditer(text):
        before, tail = text[: start.start()], text[start.start() :].strip()
        if not tail or not (unit := unit_named(tail)):
            continue
        words, is_marked = words_of(before), bool(re.search("[°º]|deg", tail, re.IGNORECASE))
        # The last letter of "Pol H" or "Tx E S" is no unit, nor is "min" in "EIRP min".
        if unit.quantity == "time" and "time" not in words:
            continue
        if unit.toward and not is_marked and not words & _PLACES:
            continue
        if tail.lower() not in ("in", "'", '"') and (before or len(tail) > 1 or is_marked):
            return before, tail
    return text, ""


@lru_cache(maxsize=4096)
def parse_heading(heading: str) -> Heading:
    text = heading[:200].translate(FULL_WIDTH).replace("_", " ").lstrip("# ").rstrip(" :")
    text = _DENSITY_UNIT.sub(r"dB\1", " ".join(FOOTNOTE_MARK.sub("", text).split()))
    units, unknown, qualifiers = [], [], []
    for inside in _BRACKETED.findall(text):
        for part in [inside] if unit_in(inside) else re.split(r"[,;]\s*", inside):
            before, unit = ("", unit_in(part)) if unit_in(part) else _unit_at_end(part)
            if words_of(before) <= _QUALIFIERS or _PER_BANDWIDTH.fullmatch(part):
                units += [unit] * (bool(unit) and not _PER_BANDWIDTH.fullmatch(part))
                qualifiers.append(part if _PER_BANDWIDTH.fullmatch(part) else before)
            elif not FOOTNOTE_MARK.fullmatch(f"({part})"):
                unknown.append(part)
    text, last = _unit_at_end(FOOTNOTE_MARK.sub("", _BRACKETED.sub(" ", text).rstrip()))
    whole = " ".join([text + last, *qualifiers])
    powers = [each for each in units if (named := unit_named(each)) and named.quantity == "power"]
    if powers and (per := _PER_BANDWIDTH.search(whole)):
        return Heading(words_of(whole.replace(per[0], " ")), f"{powers[0]}/{per[1]}")
    words = words_of(" ".join([text, *qualifiers]))
    units += [last] * bool(last)
    if words & _PLACES and len(toward := words & _COMPASS) == 1 and not words & {"limit", "edge"}:
        words, units = words - toward, [*units, *toward]
    if words & _PLACES:
        units.sort(key=lambda each: not compass_of(each))
    if units and unknown and not words & _PLACES:
        return Heading(words | words_of(" ".join(unknown)), units[0])
    return Heading(words, [*unknown, *units, ""][0])


def directed(words: frozenset[str], *, from_satellite: bool = False) -> frozenset[str]:
    """With Tx and Rx as uplink and downlink. They are the station's, unless something says not."""
    if len(ends := words & {"tx", "rx"}) != 1:
        return words
    of_station, of_satellite = WAYS if "tx" in ends else WAYS[::-1]
    words -= ends
    if of_satellite in words:
        return words if "beam" in words else words | {"satellite"}
    is_satellites = words & {"satellite", "transponder"} or (
        from_satellite and not words & {"station", "diameter", "dish", "terminal", "site"}
    )
    return words | {of_satellite if is_satellites and of_station not in words else of_station}


def way_named(text: str) -> str:
    """The direction, if a title such as "Uplink parameters" names just one."""
    ways = directed(words_of(text[:200])) & set(WAYS)
    return next(iter(ways)) if len(ways) == 1 and len(text.split()) < 7 else ""
