"""A measured pattern as columns of angle and gain, in one block or several side by side."""

import numpy as np

from coordination.errors import InputError
from coordination.formats.cut_axis import Cut, overlap, separated
from coordination.formats.lists.headings import parse_heading
from coordination.formats.lists.mapping import name_of
from coordination.formats.lists.records import Record, Records
from coordination.formats.measured_cuts import PatternOptions, with_pattern
from coordination.formats.reading import Reading
from coordination.project import Project
from coordination.project.fields import Spec
from coordination.project.parsing import parse_number
from coordination.project.typed_units import unit_named

_ANGLE = Spec("number", "", "°", low=-360, high=360)
_ANGLE_WORDS = {"azimuth", "elevation", "el", "theta", "θ", "phi", "φ"}
_PEAK_VARIES_DB = 3.0

_Cuts = dict[tuple[str, ...], Cut]
"""By the cells that tell one cut from another."""


def import_pattern(
    reading: Reading, project: Project, records: Records, options: PatternOptions
) -> tuple[Project, str]:
    blocks = _blocks(records.keys)
    stated = _stated_levels(records, [column for _, column in blocks])
    cut_columns = records.columns_of.get("cut", [])
    points: dict[tuple[int, int], _Cuts] = {block: {} for block in blocks}
    section = ""

    def read(record: Record) -> None:
        nonlocal section
        section = record.titles[-1].place if record.titles else section
        cut = (*(record.cell(column) for column in cut_columns), section)
        for angle, gain in blocks:
            shares_angles = sum(each == angle for each, _ in blocks) > 1
            if record.cell(gain) or (record.cell(angle) and not shares_angles):
                point = record.number_in(angle), record.number_in(gain)
                points[angle, gain].setdefault(cut, []).append(point)

    records.read_each(read)
    found = [cut for each in points.values() for cut in _cuts(each, records)]
    # Blocks with angles of their own may continue one cut.
    if not overlap(found):
        found = [[point for cut in found for point in cut]]
    return with_pattern(reading, project, found, options, reading.source.stem, stated)


def _cuts(by_cells: _Cuts, records: Records) -> list[Cut]:
    columns = records.columns_of.get("cut", [])
    angular = [
        n
        for n, c in enumerate(columns)
        if parse_heading(records.fields[c].heading).words & _ANGLE_WORDS
    ]
    tops_db = [max(level for _, level in cut) for cut in by_cells.values()]
    if not angular or not tops_db or max(tops_db) - min(tops_db) < _PEAK_VARIES_DB:
        return [cut for points in by_cells.values() for cut in separated(points)]
    return _of_raster(by_cells, angular[0], records.fields[columns[angular[0]]].heading)


def _of_raster(by_cells: _Cuts, position: int, heading: str) -> list[Cut]:
    """Rows of azimuth at several elevations, as angles from the peak. Most rows miss it."""
    across = np.array(
        [parse_number(key[position], _ANGLE) for key, cut in by_cells.items() for _ in cut]
    )
    along, levels_db = np.array([point for cut in by_cells.values() for point in cut]).T
    if parse_heading(heading).words & {"theta", "θ"}:
        across = 90 - across
    elif parse_heading(heading).words & {"phi", "φ"}:
        if abs(along[levels_db.argmax()]) < 45:  # Cuts through the pole, past a peak beside it.
            return list(by_cells.values())
        along, across = across, 90 - along
    elif "azimuth" in parse_heading(heading).words:
        along, across = across, along
    azimuths, elevations, peak = np.radians(along), np.radians(across), levels_db.argmax()
    haversines = (
        np.sin((elevations - elevations[peak]) / 2) ** 2
        + np.cos(elevations)
        * np.cos(elevations[peak])
        * np.sin((azimuths - azimuths[peak]) / 2) ** 2
    )
    off_axis_deg = np.degrees(2 * np.arcsin(np.sqrt(haversines.clip(0, 1)))).round(6)
    # Each half of each row and of each column runs outward.
    lines: dict[tuple[int, float, bool], Cut] = {}
    for axis, (held, swept) in enumerate([(across, along), (along, across)]):
        for at, value, angle, level in zip(
            held.tolist(),
            swept - swept[peak],
            off_axis_deg.tolist(),
            levels_db.tolist(),
            strict=True,
        ):
            for side in {value > 0, value >= 0}:
                lines.setdefault((axis, at, bool(side)), []).append((angle, level))
    return [sorted(cut) for cut in lines.values()]


def _stated_levels(records: Records, columns: list[int]) -> str | None:
    """What the headings say of the levels. Their units have then done their work."""
    fields = [records.fields[column] for column in columns]
    meanings = set()
    for column, field in zip(columns, fields, strict=True):
        words, unit = parse_heading(field.heading).words, unit_named(field.unit or "dB")
        if (
            unit is None
            or not unit.in_decibels
            or unit.quantity not in ("level", "power", "density")
        ):
            raise InputError(
                f"{name_of(field)}: gains in “{field.unit[:20]}” are not understood; give dB or dBi"
            )
        spelling, cells = field.unit.lower(), [*records.cells_in(column), ""]
        if records.keys[column] == "attenuation":
            meanings.add("attenuation")
        elif "density" in words or unit.quantity == "density":
            meanings.add("density")
        elif unit.quantity == "power":
            meanings.add("uncalibrated")
        elif "relative" in words or spelling in ("dbr", "dbc"):
            meanings.add("relative")
        elif spelling in ("dbi", "dbic", "dbd") or cells[0].lower().endswith("dbi"):
            meanings.add("absolute")
        if spelling != "dbd":
            records.fields[column] = field._replace(unit="")
    if len(meanings) > 1:
        raise InputError(
            f"{' and '.join(map(name_of, fields[:4]))} hold different kinds of level; keep one "
            "kind, and map the others to skip"
        )
    return next(iter(meanings), None)


def _blocks(keys: list[str]) -> list[tuple[int, int]]:
    """Each column of gains with the column of angles to its left, or else the first."""
    angles = [column for column, key in enumerate(keys) if key == "angle"]
    gains = [column for column, key in enumerate(keys) if key in ("gain", "attenuation")]
    if not angles or not gains:
        raise InputError("a pattern needs a column of off-axis angles and one of gains")
    if len(angles) == len(gains):
        return list(zip(angles, gains, strict=True))
    return [(max((a for a in angles if a < gain), default=angles[0]), gain) for gain in gains]
