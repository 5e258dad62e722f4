"""The part of benchmark `files` on contour beams."""

import tempfile
from pathlib import Path

from coordination.formats import import_file
from coordination.formats.footprints import export_contours
from coordination.project import contours
from tests.benchmarks.measure import Measure, best_seconds, cold
from tests.footprints.drawings import earth_points, formula_project, ground_beam, sites
from tests.reference.tables import SHARED

POINTS = 1_000_000


def measures():
    ellipse = formula_project(-99, (-98, 38), 6.0, 3.0, 10)
    with tempfile.TemporaryDirectory() as folder:
        export_contours(ellipse, "Ours", "Spot", Path(folder) / "ellipse.gxt")
        projects = {"an ellipse's contours": import_file(Path(folder) / "ellipse.gxt").project}
    if (sample := SHARED / "samples" / "footprints" / "galaxy-16-ku.kml").exists():
        projects["Galaxy 16"] = import_file(sample, options={"longitude_deg": "99W"}).project
    # In random order and all about the beam, where the contours are densest.
    points = sites(earth_points(-99, 2 * POINTS, 0, 5, 4)[:POINTS])
    assert len(points) == POINTS
    baselines = {"elliptical": ellipse, "circular": formula_project(-99, (-98, 38), 4.0)}
    found = []
    for name, project in projects.items():

        def first_gain(project=project):
            contours._PATTERNS.clear()
            ground_beam(cold(project)).gain_dbi(points[:1])

        found.append(Measure(f"Preparing {name}, once", best_seconds(first_gain, 2), "s"))
        contour_s = _gain_seconds(project, points)
        for kind, formula in baselines.items():
            formula_s = _gain_seconds(formula, points)
            found.append(
                Measure(
                    f"Gain at a million points, {name} over a formula beam ({kind})",
                    contour_s / formula_s,
                    "times",
                    f"{1000 * contour_s:.0f} ms against {1000 * formula_s:.0f} ms",
                    at_most=3,
                )
            )
    return found


def _gain_seconds(project, points):
    beam = ground_beam(project)
    return best_seconds(lambda: beam.gain_dbi(points), 9)
