"""What the numbers on a diagram mean, and the contours relative to the peak that follow."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from coordination.antennas.contour_regions import Line, disc, regions_of
from coordination.errors import InputError
from coordination.formats.footprints.drawing import Diagram, Trace
from coordination.formats.footprints.options import ABSOLUTE_UNITS
from coordination.formats.reading import build
from coordination.geometry import Orbit, Sites, look_angles
from coordination.geometry.ellipsoid import wrap_deg
from coordination.geometry.shapes import polygons_of
from coordination.geometry.view import ground_of_view
from coordination.project.contours import (
    LOWEST_LEVEL_DB,
    MAX_POINTS,
    Contour,
    Contours,
    contour_pattern,
)
from coordination.units import Floats

# A beam that covers the whole Earth has 17 dBi or more, and its G/T is far lower.
_LOWEST_LIKELY_GAIN_DBI = 13.0
_DEEPEST_TOP_CONTOUR_DB = -6.0
# How far a stated peak may lie above or below the gain that the beam's size gives.
ABOVE_USUAL_DB, BELOW_USUAL_DB = 6.0, 12.0


class Relative(NamedTuple):
    contours: Contours
    stated_peak: float | None
    """In the unit of the file; None if its levels are all relative."""
    notes: list[str]


def _levels(traces: list[Trace]) -> list[float]:
    return [trace.level for trace in traces if trace.level is not None]


def _box_deg(trace: Trace, near_deg: float) -> Floats:
    """Minus west, minus south, east and north, so that a box inside another is less in all."""
    east = np.unwrap(trace.points_deg[:, 0], period=360)
    middle = (east.min() + east.max()) / 2
    east += wrap_deg(middle - near_deg) - middle
    north = trace.points_deg[:, 1]
    return np.array([-east.min(), -north.min(), east.max(), north.max()])


def _boxes_deg(traces: list[Trace]) -> Floats:
    return np.array([_box_deg(trace, traces[0].points_deg[0, 0]) for trace in traces])


def rises_outward(diagram: Diagram) -> bool:
    """Whether each level's contours surround those of the lower one."""
    boxes, levels = _boxes_deg(diagram.contours), np.array(_levels(diagram.contours))
    extents = [boxes[levels == level].max(axis=0) for level in np.unique(levels)]
    return len(extents) > 1 and all(
        (outer > inner - 0.5).all() and outer.sum() > 1.05 * inner.sum()
        for inner, outer in pairwise(extents)
    )


def has_one_level_nested(diagram: Diagram) -> bool:
    """Rings within rings that all bear one level have lost their levels."""
    rings = [trace for trace in diagram.contours if not trace.is_hole]
    if len(set(_levels(rings))) > 1 or len(rings) < 2 or diagram.boresights:
        return False
    boxes = _boxes_deg(rings)
    return bool((boxes < boxes[boxes.sum(axis=1).argmax()]).all(axis=1).sum() == len(rings) - 1)


def guess_meaning(diagram: Diagram, longitude_deg: float | None, *, is_filed: bool) -> str:
    """`is_filed` is for GXT, whose absolute levels are gains unless the beam's size denies it."""
    contours, peak = _levels(diagram.contours), max(_levels(diagram.boresights), default=None)
    if diagram.unit:
        return next(key for key, unit in ABSOLUTE_UNITS.items() if unit == diagram.unit)
    if max(contours) <= 0:
        if peak is None or peak <= 0:
            return "g_over_t" if peak and peak < -1 and diagram.direction == "R" else "relative"
        is_low = peak < _LOWEST_LIKELY_GAIN_DBI and diagram.direction == "R"
        return "g_over_t" if is_low else "peak_and_relative"
    if min(contours) >= 0 and (peak == 0 or (min(contours) <= 6 and rises_outward(diagram))):
        return "below_peak"
    if not is_filed:
        return "eirp" if max(contours) > _LOWEST_LIKELY_GAIN_DBI else "g_over_t"
    if longitude_deg is None:
        return "gain"
    try:
        found = relative_contours(diagram, "gain", longitude_deg, None)
        usual_dbi = contour_pattern(found.contours, longitude_deg).usual_peak_dbi
    except InputError:
        return "gain"  # The import itself reports the fault, beside the options.
    excess_db = (found.stated_peak or 0) - usual_dbi
    if diagram.direction == "R":
        return "g_over_t" if excess_db < -BELOW_USUAL_DB else "gain"
    return "eirp" if excess_db > ABOVE_USUAL_DB else "gain"


def relative_contours(
    diagram: Diagram, meaning: str, longitude_deg: float, peak_level: float | None
) -> Relative:
    orbit, notes = Orbit(longitude_deg), list[str]()
    if meaning != "below_peak" and rises_outward(diagram):
        raise InputError(
            "its levels rise outward; if they are drops from the peak, set levels to below_peak"
        )
    lines, marks, stated_peak = _relative_levels(diagram, meaning, peak_level)
    seen = [mark for mark in marks if _elevation_deg(mark, orbit) >= -1]
    if len(seen) < len(marks):
        notes.append("a boresight below the satellite's horizon is left out")
    top_db = max(line.level_db for line in lines)
    # This checks the limits before any geometry is done.
    contours = build(Contours, "", lines=lines, boresights=seen)
    if seen:
        aim_deg = max(seen, key=lambda mark: mark.level_db).points_deg[0]
    else:
        aim_deg = _middle_deg(lines, orbit)
        if _DEEPEST_TOP_CONTOUR_DB <= top_db < 0:
            seen = [Contour.through(0, aim_deg)]
            notes.append("it has no boresight, so the peak is put in the middle of the top contour")
        else:
            notes.append("it has no boresight, so the gain is flat inside the top contour")
    contours = contours.changed(
        aim_latitude_deg=float(aim_deg[1]), aim_longitude_deg=float(aim_deg[0]), boresights=seen
    )
    return Relative(contours, stated_peak, notes)


def _relative_levels(
    diagram: Diagram, meaning: str, peak_level: float | None
) -> tuple[list[Contour], list[Contour], float | None]:
    marked = max(_levels(diagram.boresights), default=None)
    highest = max(_levels(diagram.contours + diagram.boresights))
    stated_peak = None
    if meaning in ABSOLUTE_UNITS:
        stated_peak = highest if peak_level is None else peak_level
        if stated_peak < highest:
            raise InputError(f"the option peak_level is below the file's level of {highest:g}")
    elif meaning == "peak_and_relative":
        if marked is None:
            raise InputError("no boresight states its peak; set levels to relative")
        stated_peak = marked

    def relative(trace: Trace, is_mark: bool) -> Contour:
        if trace.level is None:
            level_db = 0.0
        elif meaning in ABSOLUTE_UNITS:
            level_db = trace.level - (stated_peak or 0)
        elif is_mark and trace.level > 0:
            level_db = trace.level - (marked or 0)
        else:
            level_db = -abs(trace.level) if meaning == "below_peak" else trace.level
        if not LOWEST_LEVEL_DB <= level_db <= 0:
            side = "above" if level_db > 0 else f"more than {-LOWEST_LEVEL_DB:g} dB below"
            raise InputError(
                f"{trace.place}: the level {trace.level:g} would lie {side} the peak; "
                "check the option levels"
            )
        if len(trace.points_deg) > MAX_POINTS:
            raise InputError(
                f"{trace.place}: it passes the limit of {MAX_POINTS:,} points to a beam"
            )
        return Contour.through(level_db, trace.points_deg)

    lines = [relative(trace, False) for trace in diagram.contours]
    return lines, [relative(trace, True) for trace in diagram.boresights], stated_peak


def _elevation_deg(mark: Contour, orbit: Orbit) -> float:
    return float(look_angles(Sites(*mark.points_deg[0, ::-1]), orbit).elevation_deg[0])


def _middle_deg(lines: list[Contour], orbit: Orbit) -> Floats:
    """Longitude and latitude of the top contour's centroid, moved well inside it."""
    top_db = max(line.level_db for line in lines)
    top = [Line(top_db, *line.points_deg.T) for line in lines if line.level_db == top_db]
    found = regions_of(orbit, top, [])
    parts = polygons_of(found.by_level[top_db] & disc()) if found.by_level else []
    if parts:
        largest = max(parts, key=lambda part: part.area)
        circle = shapely.maximum_inscribed_circle(largest, np.sqrt(largest.area) / 1000)
        core = largest.buffer(-circle.length / 3)
        point = shapely.get_coordinates(shapely.shortest_line(core, largest.centroid))[0]
    elif found.loose:
        point = found.loose[0][1].mean(axis=0)
    else:
        raise InputError("its top contour encloses no ground that the satellite sees")
    ground = ground_of_view(orbit, point[:, None])
    return np.round([ground.longitude_deg[0], ground.latitude_deg[0]], 3)
