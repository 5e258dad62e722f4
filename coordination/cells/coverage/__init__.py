"""Edge and area coverage under fading, after Leonardo (1992), and of a satellite's spot beam.

>>> clear_view = environment("rice", rice_factor=10)
>>> round(EdgeCoverage(law=clear_view).margin_db(0.99), 2)
6.18
>>> round(BeamCoverage(law=clear_view, rolloff_db=3).margin_db(0.99), 2)
4.95
"""

from coordination.cells.coverage.regions import (
    AreaCoverage,
    BeamCoverage,
    Coverage,
    EdgeCoverage,
    SiteCoverage,
)
from coordination.cells.coverage.sizing import (
    beam_rolloff_db,
    cell_radius_km,
    environment,
    two_beam_coverage,
)

__all__ = [
    "AreaCoverage",
    "BeamCoverage",
    "Coverage",
    "EdgeCoverage",
    "SiteCoverage",
    "beam_rolloff_db",
    "cell_radius_km",
    "environment",
    "two_beam_coverage",
]
