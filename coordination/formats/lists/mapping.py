"""Decides what each column holds: from its heading, its unit, its cells and its neighbours."""

import re
from collections.abc import Sequence

from coordination.errors import InputError
from coordination.formats.lists.bands import DIRECTIONS, usual_way
from coordination.formats.lists.cells import is_nothing
from coordination.formats.lists.headings import directed, parse_heading, unit_in
from coordination.formats.lists.kinds import is_figure, part_named
from coordination.formats.lists.layout import Field, Layout
from coordination.formats.lists.pattern_columns import pattern_keys
from coordination.formats.lists.quantities import (
    PARTS_OF_A_VALUE,
    QUANTITIES,
    TAG,
    Kind,
    Match,
    match_of,
)
from coordination.project.typed_units import compass_of, unit_named

UNCLEAR_HEMISPHERE = "hemisphere?"
_SIDES = {"latitude": {"N", "S"}, "longitude": {"E", "W"}}
_CELLS_SAMPLED = 2000
# Of two such columns the first will do. Two of one figure need the user's word.
_FIRST_WILL_DO = ("name", "network", "notes", "administration", "orbit_class")


def name_of(field: Field) -> str:
    return f"“{' '.join(field.heading.split())[:60]}”" if field.heading else field.place


def editor_of(kind: Kind, key: str) -> str:
    """Empty for a column that holds no quantity of its own."""
    return QUANTITIES[kind][key].spec.editor if key in QUANTITIES[kind] else ""


def _samples(layout: Layout) -> list[list[str]]:
    """The cells of each column that hold something, but for rows of titles and notes."""
    entries = [each for each in layout.entries[:_CELLS_SAMPLED] if any(each.cells[:-1])]
    rows = [each.cells for each in entries or layout.entries[:_CELLS_SAMPLED]]
    return [
        [row[n] for row in rows if n < len(row) and not is_nothing(row[n])]
        for n in range(len(layout.fields))
    ]


def guessed_keys(layout: Layout, kind: Kind) -> list[str]:
    """The key of each column's quantity, of a part of its neighbour's value, TAG, or ""."""
    if kind == "pattern":
        return pattern_keys(layout)
    fields, samples = layout.fields, _samples(layout)
    matches = _matches(fields, samples, kind)
    keys = [each.key for each in matches]
    for column in range(len(keys)):
        keys[column] = _part_in(column, fields, keys, samples, kind) or keys[column]
    if kind == "carriers":
        _find_directions(keys, samples)
    if kind == "stations" and keys.count("gain") > 1 and "diameter" in keys:
        # One gain cannot stand for both Tx and Rx; the diameter gives it at each frequency.
        keys = [key * (key != "gain") for key in keys]
    if kind in ("carriers", "stations", "beams", "areas"):
        _find_orbit(keys, fields, kind)
    for column, key in enumerate(keys):
        rivals = [n for n, each in enumerate(keys) if each == key and key in QUANTITIES[kind]]
        filled = [n for n in rivals if samples[n]] or rivals
        best = min(filled, key=lambda n: matches[n].looseness, default=column)
        gives_way = key in _FIRST_WILL_DO or matches[column].looseness > matches[best].looseness
        if column != best and (gives_way or not samples[column]):
            keys[column] = ""
    for column, field in enumerate(fields if kind == "carriers" else ()):
        if not keys[column] and field.heading and not unit_named(field.unit or "?"):
            keys[column] = TAG
    return keys


def _matches(fields: list[Field], samples: list[list[str]], kind: Kind) -> list[Match]:
    def unit(column: int) -> str:
        """That of its heading, or else the one in its first cell."""
        typed = re.sub(r"^[^A-Za-z°%]*[0-9]", "", "".join(samples[column][:1]))
        is_figures = all(map(is_figure, samples[column]))
        return fields[column].unit or (unit_in(typed) if is_figures else "")

    def matched(from_satellite: bool) -> list[Match]:
        return [
            match_of(each.heading, kind, unit(n), from_satellite=from_satellite)
            if each.heading
            else Match("", 9)
            for n, each in enumerate(fields)
        ]

    # A transponder plan speaks for the satellite, which receives the uplink.
    matches, agrees = matched(False), []
    for field, match, cells in zip(fields, matches, samples, strict=True):
        words = parse_heading(field.heading).words
        is_bare = not words & {"uplink", "downlink", "satellite", "station", "transponder"}
        is_one_end = match.key.endswith("_frequency") and directed(words) != words
        if is_bare and is_one_end and cells and (way := _way_of_digits(cells[0])):
            agrees.append(match.key.startswith(way))
    if agrees:
        return matches if any(agrees) else matched(True)
    # With no frequency to go by, a beam's Tx and Rx are the satellite's.
    return [
        turned if match.key.endswith(("_beam", "_beam_gain")) else match
        for match, turned in zip(matches, matched(True), strict=True)
    ]


def _way_of_digits(cell: str) -> str:
    """The usual direction of a frequency, whatever its unit and its decimal mark."""
    digits = re.sub(r"[^0-9]", "", cell)[:5].ljust(5, "0")
    return usual_way(int(digits)) or usual_way(int(digits[:4]))


def _part_in(
    column: int, fields: list[Field], keys: list[str], samples: list[list[str]], kind: Kind
) -> str:
    """Whether the column holds a part of its neighbour's value, and which."""
    heading, key, cells = fields[column].heading, keys[column], samples[column]

    def is_unsigned(editor: str) -> bool:
        return any(
            editor_of(kind, each) == editor
            and not compass_of(fields[n].unit)
            and all(re.fullmatch(r"[0-9.,]+°?", cell) for cell in samples[n])
            for n, each in enumerate(keys)
        )

    part, rest = part_named(heading)
    before = next((each for each in reversed(keys[:column]) if each not in PARTS_OF_A_VALUE), "")
    follows = editor_of(kind, before)
    names_coordinate = editor_of(kind, match_of(rest, kind).key) in _SIDES
    is_placed = names_coordinate or (follows in _SIDES and not parse_heading(rest).words)
    if part in ("minutes", "seconds") and is_placed and not (kind == "areas" and key):
        return part
    if not cells or (editor_of(kind, key) == "text" and key != "direction"):
        return ""
    names_number = editor_of(kind, match_of(rest, kind).key) == "number"
    if part == "unit" and (names_number or (follows == "number" and not key)):
        return "unit"
    if follows == "number" and not heading and all(map(unit_in, set(cells))):
        return "unit"
    sides = {compass_of(cell) for cell in set(cells)}
    editors = {editor_of(kind, each) for n, each in enumerate(keys) if n != column}
    fits = [each for each in _SIDES if sides <= _SIDES[each] and each in editors]
    if fits and (key != "direction" or follows in fits):
        is_named = part == "hemisphere" or editor_of(kind, key) in _SIDES
        if is_named or (follows in fits and (not heading or max(map(len, cells)) < 3)):
            return "hemisphere"
        may_be = follows in fits or (max(map(len, cells)) < 3 and is_unsigned(fits[0]))
        if not heading or (may_be and sides & {"W", "S"}):
            return UNCLEAR_HEMISPHERE
    return ""


def _find_directions(keys: list[str], samples: list[list[str]]) -> None:
    """A column such as "Link" or "Type" may hold Uplink and Downlink."""
    for column, cells in enumerate(samples):
        spelt = {"".join(filter(str.isalpha, cell.lower())) for cell in cells}
        are_ways = spelt and all(len(each) > 1 and each in DIRECTIONS for each in spelt)
        if are_ways and keys[column] in ("", "name") and "direction" not in keys:
            keys[column] = "direction"


def _find_orbit(keys: list[str], fields: list[Field], kind: Kind) -> None:
    """A bare Longitude with no latitude beside it is the satellite's."""
    east, north = (
        ("aim_longitude_deg", "aim_latitude_deg") if kind == "beams" else ("longitude", "latitude")
    )
    bare = [
        n
        for n, key in enumerate(keys)
        if key == east and not parse_heading(fields[n].heading).words - {"longitude", "nominal"}
    ]
    if not bare or "satellite_longitude" in keys:
        return
    if north not in keys:
        keys[bare[0]] = "satellite_longitude"
    elif keys.count(east) == 2:
        keys[max(bare, key=lambda n: abs(n - keys.index(north) - 0.1))] = "satellite_longitude"


def owners_of_parts(layout: Layout, keys: Sequence[str], kind: Kind) -> dict[int, dict[str, int]]:
    """For each column of values, the columns that hold its hemisphere, minutes, seconds or unit."""
    owners: dict[int, dict[str, int]] = {}
    for column, part in enumerate(keys):
        if part not in PARTS_OF_A_VALUE:
            continue
        editors = {"number"} if part == "unit" else set(_SIDES)
        if part == "hemisphere":
            sides = {compass_of(cell) for cell in set(layout.cells_in(column))}
            editors = {each for each in _SIDES if sides & _SIDES[each]} or editors
        free = [
            n
            for n, key in enumerate(keys)
            if editor_of(kind, key) in editors and part not in owners.get(n, ())
        ]
        if not free:
            raise InputError(f"{name_of(layout.fields[column])} has no column to belong to")
        named = match_of(part_named(layout.fields[column].heading)[1], kind).key
        # The nearest of those that it names, and rather the one on its left.
        ranks = {
            n: (
                not (named and keys[n].endswith(named)),
                sum(each not in PARTS_OF_A_VALUE for each in keys[min(n, column) : max(n, column)])
                + 1.5 * (n > column)
                - (keys[n] == named),
            )
            for n in free
        }
        owners.setdefault(min(free, key=ranks.__getitem__), {})[part] = column
    return owners
