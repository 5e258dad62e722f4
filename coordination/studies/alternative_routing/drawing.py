"""The two cells with their overlap, and how the overlap grows with the tolerance."""

import math

import numpy as np

from coordination.cells.cdma.grid import cell_outline
from coordination.cells.routing import HexagonalOverlap
from coordination.cells.routing.overlap import inner_radius
from coordination.results.result import Axis, Band, Curve, Marker, Plot
from coordination.studies.alternative_routing.case import Case

_MOST_TOLERANCE_DB = 1000.0


def two_cells(case: Case) -> Plot:
    inner, corners = float(inner_radius(case.flexibility)), cell_outline()
    curves = []
    for centre in (0, 2):
        outer, fixed = centre + corners, centre + inner * corners
        names = ("", "") if centre else ("Cell edge", "Fixed users are inside")
        curves.append(Curve(names[0], outer.real, outer.imag, "line", 0))
        curves.append(Curve(names[1], fixed.real, fixed.imag, "dashed", 1))
    if isinstance(case.overlap, HexagonalOverlap):
        tolerance_db = float(case.overlap.tolerance_db(flexibility=case.flexibility))
        angles = np.linspace(-np.pi / 6, np.pi / 6, 31)
        arc = np.exp(1j * angles) * case.overlap.boundary(
            tolerance_db=min(tolerance_db, _MOST_TOLERANCE_DB), angle_rad=angles
        )
        curves.append(Curve("Exact boundary", arc.real, arc.imag, "thin", 2))
        curves.append(Curve("", 2 - arc.real, arc.imag, "thin", 2))
    across, half_width = [inner, 1, 2 - inner], np.array([inner, 1, inner]) / math.sqrt(3)
    name = "Station" if case.noun == "cell" else "Beam"
    return Plot(
        "Cells and overlap",
        Axis("Distance", "half spacings"),
        Axis("Across", "half spacings"),
        curves,
        [Band("Users that either can serve", (across, -half_width), (across, half_width), 1)],
        markers=[
            Marker(f"{name} 1", 0, 0),
            Marker(f"{name} 2", 2, 0),
            Marker("Worst-placed user", inner, float(half_width[0])),
        ],
        equal_scales=True,
    )


def flexibility_against_tolerance(case: Case) -> Plot:
    overlap = case.overlap
    own_db = float(overlap.tolerance_db(flexibility=case.flexibility))
    in_range = own_db < _MOST_TOLERANCE_DB
    last_db = float(overlap.tolerance_db(flexibility=0.95 if case.noun == "cell" else 1))
    tolerances_db = np.linspace(0, max(last_db, own_db) if in_range else last_db, 41)
    shares = [overlap.flexibility(tolerance_db=value) for value in tolerances_db]
    curves = [Curve("Straight boundary", tolerances_db, shares)]
    if isinstance(overlap, HexagonalOverlap):
        exact = [overlap.exact_flexibility(tolerance_db=value) for value in tolerances_db]
        curves.append(Curve("Exact boundary", tolerances_db, exact, "dashed"))
    return Plot(
        "Overlap by tolerance",
        Axis("Tolerance", "dB"),
        Axis("Flexibility", limits=(0, 1)),
        curves,
        markers=[Marker("This study", own_db, case.flexibility)] if in_range else [],
    )
