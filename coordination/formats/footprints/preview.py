"""The tables and the map that show what a footprint file holds."""

from collections.abc import Sequence

import numpy as np

from coordination.formats.footprints.drawing import Diagram, Territory, Trace
from coordination.geometry.ellipsoid import wrap_deg
from coordination.geometry.outlines import world_lines_deg
from coordination.results.result import Axis, Curve, Plot, Table, table_of_rows
from coordination.units import Floats

_MOST_LABELLED_LEVELS = 12


def contour_table(diagrams: Sequence[tuple[str, Diagram]]) -> Table:
    headings = [
        ("Beam", "", ""),
        ("Shape", "", ""),
        ("Level in the file", "", "g"),
        ("Points", "", ",d"),
        ("South", "°N", ".1f"),
        ("North", "°N", ".1f"),
        ("At", "", ""),
    ]
    rows = [
        (
            name,
            _shape(trace),
            trace.level,
            len(north),
            float(north.min()),
            float(north.max()),
            trace.place,
        )
        for name, diagram in diagrams
        for trace in (*diagram.boresights, *diagram.contours)
        for north in [trace.points_deg[:, 1]]
    ]
    return table_of_rows("Contours", headings, rows)


def _shape(trace: Trace) -> str:
    points = trace.points_deg
    if len(points) == 1:
        return "boresight"
    return "closed" if (points[0] == points[-1]).all() else "open"


def footprint_map(diagrams: Sequence[Diagram], territories: Sequence[Territory]) -> Plot:
    """Longitudes run on past ±180° where that keeps the drawing in one piece."""
    contours = [trace for diagram in diagrams for trace in diagram.contours]
    rings = [trace for territory in territories for trace in territory.rings]
    marks = {
        "Boresight": [trace for diagram in diagrams for trace in diagram.boresights],
        "Test points": [trace for territory in territories for trace in territory.test_points],
    }
    every = np.vstack([trace.points_deg for trace in (*contours, *rings, *marks["Test points"])])
    middle_deg = float(np.angle(np.exp(1j * np.radians(every[:, 0])).sum(), deg=True))

    def unbroken(east_deg: Floats, north_deg: Floats) -> tuple[Floats, Floats]:
        east_deg = middle_deg + wrap_deg(east_deg - middle_deg)
        jumps = np.flatnonzero(np.abs(np.diff(east_deg)) > 180) + 1
        return np.insert(east_deg, jumps, np.nan), np.insert(north_deg, jumps, np.nan)

    def joined(traces: list[Trace]) -> tuple[Floats, Floats]:
        gap = [[np.nan, np.nan]]
        return unbroken(*np.vstack([part for t in traces for part in (t.points_deg, gap)]).T)

    curves = [Curve("", *unbroken(*world_lines_deg()), "thin", -1)]
    levels = sorted({trace.level for trace in contours}, key=lambda level: -(level or 0))
    for number, level in enumerate(levels):
        is_labelled = level is not None and len(levels) <= _MOST_LABELLED_LEVELS
        same = [trace for trace in contours if trace.level == level]
        curves.append(Curve(f"{level:g}" if is_labelled else "", *joined(same), "line", number))
    if rings:
        curves.append(Curve("Service area", *joined(rings), "dashed", len(levels)))
    curves += [Curve(name, *joined(each), "crosses", 0) for name, each in marks.items() if each]
    east, north = (
        (float(np.nanmin(values)) - 5, float(np.nanmax(values)) + 5)
        for values in unbroken(*every.T)
    )
    return Plot(
        "Map",
        Axis("Longitude", "°E", limits=east),
        Axis("Latitude", "°N", limits=north),
        curves,
        equal_scales=True,
    )
