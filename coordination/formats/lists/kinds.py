"""Tells from its headings what kind of list a table is."""

import re
from collections.abc import Iterable, Sequence

from coordination.formats.lists.headings import WAYS, parse_heading
from coordination.formats.lists.quantities import KINDS, Kind, match_of, quantity_of

_NUMERIC = re.compile(r"[-+−–—]? ?[.,]?[0-9][0-9.,]*(?:[eE][-+]?[0-9]+)?\s?(?:°|dBi?)?")
_FIGURE = re.compile(r"[-+−–—±~≈<>.,]? ?[0-9]|[NSEW] ?[0-9]+[°º. ][0-9]")
_OF_CARRIERS = ("frequency", "emission", "bandwidth", "power", "eirp", "density", "symbol_rate")
_PART = re.compile(
    r"(?P<minutes>\bmin(?:s|utes?|utos?)?\b|['′’]\W*$)|(?P<seconds>\bse[cg](?:s|onde?s?|undos?)?\b"
    r"|(?:[\"″”]|'')\W*$)",
    re.IGNORECASE,
)


def is_numeric(cell: str) -> bool:
    return bool(_NUMERIC.fullmatch(cell))


def is_figure(cell: str) -> bool:
    """Whether it starts as a number does, whatever follows."""
    return bool(_FIGURE.match(cell))


def part_named(heading: str) -> tuple[str, str]:
    """Whether a heading is that of minutes, seconds, a hemisphere or a unit; and its other text."""
    text = heading.replace("_", " ").replace("''", '"')
    if found := _PART.search(text):
        return str(found.lastgroup), text.replace(found[0], "").strip(" ()[].,")
    words, unit = parse_heading(heading)
    for part, names in ("hemisphere", {"hemisphere", "direction", "ew", "ns"}), ("unit", {"unit"}):
        if words & names and not unit:
            return part, " ".join(words - names)
    return "", heading


def _keys(headings: Iterable[str], kind: Kind) -> set[str]:
    return {quantity_of(heading, kind) for heading in headings if heading} - {""}


def known_headings(headings: Sequence[str]) -> int:
    texts = [cell for cell in headings if not is_numeric(cell)]
    return max(len(_keys(texts, kind)) for kind in KINDS)


def is_known(heading: str) -> bool:
    """Also as a part of a coordinate, such as "Latitude min"."""
    part, rest = part_named(heading)
    is_part = part and quantity_of(rest, "carriers").endswith(("latitude", "longitude"))
    return bool(is_part) or any(quantity_of(heading, kind) for kind in KINDS)


def kind_of(headings: Sequence[str]) -> Kind | None:
    keys = {kind: _keys(headings, kind) for kind in KINDS}

    def is_named(kind: Kind) -> bool:
        return any(match_of(each, kind) == ("name", 0) for each in headings if each)

    is_list = keys["carriers"] & {"network", "name", "station", "latitude", "diameter", "emission"}
    if "angle" in keys["pattern"] and keys["pattern"] & {"gain", "attenuation"} and not is_list:
        return "pattern"
    has_levels = keys["series"] & {"level", "fade"} and "time" in keys["series"]
    if ("i_over_n" in keys["series"] or has_levels) and len(keys["carriers"]) < 3:
        return "series"
    marks = {key for key in keys["carriers"] if key.endswith(_OF_CARRIERS)}
    if is_named("carriers") or marks - {"frequency"}:
        return "carriers"
    if marks and not (is_named("stations") and "g_over_t" in keys["stations"]):
        return "carriers"
    if not is_named("stations"):
        if is_named("areas") and not keys["stations"] & {"diameter", "gain"}:
            return "areas"
        says_more = keys["beams"] - {"name", "network", "satellite_longitude"}
        if is_named("beams") and says_more and "diameter" not in keys["stations"]:
            return "beams"
    if keys["stations"] & {"latitude", "coordinates", "diameter", "gain", "noise", "g_over_t"}:
        return "stations"
    if is_named("stations") and keys["stations"] - {"name", "network", "satellite_longitude"}:
        return "stations"
    if "name" in keys["carriers"] and any(
        key.startswith((*WAYS, "objective", "agreed", "total")) for key in keys["carriers"]
    ):
        return "carriers"
    updates = {"station_keeping", "inclination", "protection_date"}
    return "satellites" if keys["satellites"] & {"longitude", "norad", *updates} else None
