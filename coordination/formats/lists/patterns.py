"""A measured pattern as columns of angle and gain, in one block or several side by side."""

import re
from itertools import pairwise

from coordination.errors import InputError
from coordination.formats.cut_axis import Cut
from coordination.formats.lists.quantities import parse_heading
from coordination.formats.lists.records import Record, Records
from coordination.formats.measured_cuts import PatternOptions, with_pattern
from coordination.formats.reading import Reading
from coordination.project import Project


def import_pattern(
    reading: Reading, project: Project, records: Records, options: PatternOptions
) -> tuple[Project, str]:
    blocks = _blocks(records.keys)
    gains = [records.fields[column] for _, column in blocks]
    words = {word for field in gains for word in parse_heading(field.heading).words}
    units = {field.unit.lower() for field in gains}
    for _, column in blocks:
        records.fields[column] = records.fields[column]._replace(unit="")
    points: dict[tuple[int, int], list[tuple[float, float]]] = {block: [] for block in blocks}

    def read(record: Record) -> None:
        for angle, gain in blocks:
            if record.cell(angle) or record.cell(gain):
                points[angle, gain].append((record.number_in(angle), record.number_in(gain)))

    records.read_each(read)
    # Blocks with angles of their own continue one cut; gains that share the angles are cuts.
    separate = len({angle for angle, _ in blocks}) < len(blocks)
    cuts: list[Cut] = list(points.values())
    if not separate and not _overlap(cuts):
        cuts = [[point for cut in cuts for point in cut]]
    stated = None
    if "density" in words or "psd" in words or any(re.match(r"db\(?[wm]", u) for u in units):
        stated = "density"
    elif units == {"dbi"} or "relative" in words:
        stated = "absolute" if units == {"dbi"} else "relative"
    elif not units <= {"", "db"}:
        raise InputError(f"gains in {', '.join(sorted(units))} are not understood; give dB or dBi")
    return with_pattern(reading, project, cuts, options, reading.source.stem, stated)


def _blocks(keys: list[str]) -> list[tuple[int, int]]:
    """Each column of gains with the column of angles to its left, or else the first."""
    angles = [column for column, key in enumerate(keys) if key == "angle"]
    gains = [column for column, key in enumerate(keys) if key == "gain"]
    if not angles or not gains:
        raise InputError("a pattern needs a column of off-axis angles and one of gains")
    if len(angles) == len(gains):
        return list(zip(angles, gains, strict=True))
    return [(max((a for a in angles if a < gain), default=angles[0]), gain) for gain in gains]


def _overlap(cuts: list[Cut]) -> bool:
    spans = sorted((min(cut)[0], max(cut)[0]) for cut in cuts if cut)
    return any(before[1] > after[0] for before, after in pairwise(spans))
