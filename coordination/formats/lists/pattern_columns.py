"""Tells a pattern's off-axis angle from the angle of its cut, and finds its other cuts."""

import re

from coordination.errors import InputError
from coordination.formats.lists.headings import parse_heading
from coordination.formats.lists.kinds import is_numeric
from coordination.formats.lists.layout import Layout
from coordination.formats.lists.quantities import match_of
from coordination.project.fields import Spec
from coordination.project.parsing import parse_number

_ANY_NUMBER = Spec("number", "")
_NOT_MEASURED = {
    "mask", "envelope", "limit", "spec", "specification", "reference", "itu", "fcc", "margin",
    "phase", "fase", "crosspolar", "cross", "xpd", "mascara", "gabarit", "log", "index", "no",
}  # fmt: skip
_AS_HIGH_DB = 6.0


def _values(layout: Layout, column: int) -> list[float | None]:
    def value(cell: str) -> float | None:
        try:
            return parse_number(
                re.sub(r"\s?(?:°|dBi?)$", "", cell), _ANY_NUMBER, "," if "," in cell else "."
            )
        except InputError:
            return None

    cells = ["".join(entry.cells[column : column + 1]) for entry in layout.entries]
    known = {cell: value(cell) for cell in set(cells) if is_numeric(cell)}
    return [known.get(cell) for cell in cells]


def pattern_keys(layout: Layout) -> list[str]:
    fields = layout.fields
    keys = [match_of(each.heading, "pattern", each.unit).key for each in fields]
    if len(keys) == 2 and not ("angle" in keys and {"gain", "attenuation"} & set(keys)):
        return ["angle", keys[1] if keys[1] == "attenuation" else "gain"]
    columns = [_values(layout, n) for n in range(len(fields))]
    numbers = [[value for value in column if value is not None] for column in columns]
    words = [parse_heading(each.heading).words for each in fields]
    for n, field in enumerate(fields):
        # "Azimuth (dBi)" heads the gains of that cut.
        if keys[n] == "angle" and field.unit.lower().startswith("db"):
            keys[n] = "gain"
    levels = [n for n, key in enumerate(keys) if key in ("gain", "attenuation") and numbers[n]]
    angles = [n for n, key in enumerate(keys) if key == "angle"]
    are_two = len(angles) == 2 and words[angles[0]] != words[angles[1]]
    if are_two and levels and not any(angles[0] < n < angles[1] for n in levels):
        keys[_cut_among(angles, words, columns, columns[levels[0]])] = "cut"
    for n, key in enumerate(keys):
        cells = [cell for cell in layout.cells_in(n) if cell]
        if key or not cells or words[n] & _NOT_MEASURED:
            continue
        if len(set(cells)) <= len(cells) / 4 and not fields[n].unit.lower().startswith("db"):
            keys[n] = "cut"
        elif len(numbers[n]) > len(cells) / 2 and not levels:
            keys[n] = "gain"
        elif numbers[n] and keys[levels[0]] == "gain":
            keys[n] = "gain" if abs(max(numbers[n]) - max(numbers[levels[0]])) < _AS_HIGH_DB else ""
        elif (
            numbers[n]
            and min(map(abs, numbers[n])) < 1
            and fields[n].unit == fields[levels[0]].unit
        ):
            keys[n] = "attenuation"
    return keys


def _cut_among(
    angles: list[int],
    words: list[frozenset[str]],
    columns: list[list[float | None]],
    levels: list[float | None],
) -> int:
    """Of θ and φ, or azimuth and elevation, the one that a cut holds fixed."""
    for swept, fixed in (angles, angles[::-1]):
        # At the pole, the level is the same in every cut.
        rows = zip(columns[swept], columns[fixed], levels, strict=True)
        at_pole = [(cut, level) for angle, cut, level in rows if angle == 0 and level is not None]
        is_polar = not words[swept] & {"azimuth", "elevation", "el"}
        levels_db = [level for _, level in at_pole]
        if (
            is_polar
            and len({cut for cut, _ in at_pole}) > 1
            and max(levels_db) < min(levels_db) + 1
        ):
            return fixed
    first, second = (len(set(columns[n])) for n in angles)
    return angles[1] if first >= second else angles[0]
