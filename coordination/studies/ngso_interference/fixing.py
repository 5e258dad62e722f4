"""The table of fixes, and the edit behind each."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from coordination.project import Project, edited
from coordination.project.constellations import Constellation
from coordination.results.result import Cell, Column, RowAction, Table
from coordination.studies.ngso_interference.findings import Findings


class Level(NamedTuple):
    field: str
    lever: str
    unit: str
    now: float


def level_field(item: Constellation) -> Level:
    """The field that raises or lowers all that a constellation sends."""
    if item.emission == "pfd":
        return Level("pfd_db", "Highest pfd", "dB(W/m²)", item.pfd_db)
    if item.emission == "eirp":
        return Level("eirp_dbw", "Highest e.i.r.p.", "dBW", item.eirp_dbw)
    return Level("level_change_db", "Highest change of pfd", "dB", item.level_change_db)


def _with_exclusion(
    project: Project, place: int, frequency_mhz: float, angle_deg: float
) -> Project:
    item, path = project.constellations[place], ("constellations", place)
    if item.rules_from == "typed":
        return edited(project, path, exclusion_deg=angle_deg)
    rows = tuple(
        row.changed(exclusion_deg=angle_deg)
        if row.low_mhz <= frequency_mhz <= row.high_mhz
        else row
        for row in item.operating
    )
    return edited(project, path, operating=rows)


def fixes_table(found: Findings) -> Table:
    project, names = found.project, found.project.names_of("constellation")
    rows: list[tuple[Cell, ...]] = []
    edits: list[Callable[[], Project] | None] = []
    for entry in found.entries:
        place, level = names.index(entry.name), level_field(entry.system.item)
        for test, (angle_deg, change_db) in found.fixes[entry.name].items():
            none = f"None up to {entry.widest_deg:g}° passes" * (angle_deg is None)
            now_deg, frequency_mhz = entry.service.exclusion_deg, found.tests.receiver.frequency_mhz
            rows.append(
                (entry.name, test, "Smallest exclusion angle", now_deg, angle_deg, "°", none)
            )
            edits.append(
                None
                if angle_deg is None
                else partial(_with_exclusion, project, place, frequency_mhz, angle_deg)
            )
            value = round(level.now + change_db, 6) if math.isfinite(change_db) else None
            none = {math.inf: "Any level passes", -math.inf: "No level passes"}.get(change_db, "")
            rows.append((entry.name, test, level.lever, level.now, value, level.unit, none))
            edit = partial(edited, project, ("constellations", place), **{level.field: value})
            edits.append(None if value is None else edit)
    labels = "Constellation", "To pass", "Change", "Now", "Passes at", "Unit", "Remark"
    return Table(
        "Fixes",
        [
            Column(label, values)
            for label, values in zip(labels, zip(*rows, strict=True), strict=True)
        ],
        key_columns=3,
        action=RowAction("Apply", edits),
        note="Each row is one change alone, and passes with the whole error band.",
    )
