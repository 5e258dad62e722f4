"""The sites at which to look for the worst case in a service area."""

from collections.abc import Iterable
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from coordination.antennas.beams import GroundBeam
from coordination.geometry.ellipsoid import Sites, wrap_deg
from coordination.geometry.view import ground_of_view, sites_in_view
from coordination.interference.carriers import Leg, site_at
from coordination.units import Floats

if TYPE_CHECKING:
    from coordination.geometry.area import Area

_VIEW_PER_GROUND_DEG = 0.178  # A degree of ground at the nadir, seen from the orbit.
# With this many steps to a beamwidth, a parabolic peak is missed by under 0.05 dB.
_STEPS_PER_BEAMWIDTH = 12
_PATCH_STEPS = 9
_MAX_FINE_PATCHES = 24


def search_sites(leg: Leg, beams: Iterable[GroundBeam]) -> Sites:
    """The stated site, or a cover of the leg's area that is fine enough for these beams."""
    if leg.area is None:
        return site_at(leg.place)
    finest_deg = leg.area.grid_step_deg * _VIEW_PER_GROUND_DEG * _STEPS_PER_BEAMWIDTH
    every = dict.fromkeys([leg.beam, *beams])
    narrow = [beam for beam in every if beam.beamwidths_deg[1] < finest_deg]
    shaped = [beam for beam in every if beam.turning_points is not None]
    own_deg = leg.beam.orbit.longitude_deg
    for chosen in narrow, shaped:
        chosen.sort(key=lambda beam: abs(float(wrap_deg(beam.orbit.longitude_deg - own_deg))))
    return _cover(leg.area, leg.place.height_m, tuple(narrow), tuple(shaped[:_MAX_FINE_PATCHES]))


@lru_cache(maxsize=64)
def _cover(
    area: "Area", height_m: float, narrow: tuple[GroundBeam, ...], shaped: tuple[GroundBeam, ...]
) -> Sites:
    points = [area.covering_points_deg]
    points += [
        area.nearest_points_deg(beam.turning_points) for beam in shaped if beam.turning_points
    ]
    near = [beam for beam in narrow if _reaches(area, beam)]
    for rank, beam in enumerate(near):
        points.append(_patch_deg(area, beam, _PATCH_STEPS if rank < _MAX_FINE_PATCHES else 2))
    longitude_deg, latitude_deg = np.concatenate(points).T
    return Sites(latitude_deg, longitude_deg, height_m)


@lru_cache(maxsize=4096)
def _reaches(area: "Area", beam: GroundBeam) -> bool:
    """Whether the main lobe can fall on the area."""
    longitude_deg, latitude_deg = area.nearest_points_deg(beam.aim)[0]
    nearest = sites_in_view(beam.orbit, Sites(latitude_deg, longitude_deg))
    apart_deg = np.degrees(np.linalg.norm(nearest - sites_in_view(beam.orbit, beam.aim)))
    return bool(apart_deg < 3 * beam.beamwidths_deg[0])


@lru_cache(maxsize=1024)
def _patch_deg(area: "Area", beam: GroundBeam, steps: int) -> Floats:
    """A fine grid about the beam's aim, with the points outside the area moved onto its edge."""
    grid = np.mgrid[-steps : steps + 1, -steps : steps + 1].reshape(2, -1)
    grid = grid[:, np.hypot(*grid) <= steps]
    step = np.radians(beam.beamwidths_deg[1]) / _STEPS_PER_BEAMWIDTH
    ground = ground_of_view(beam.orbit, sites_in_view(beam.orbit, beam.aim) + step * grid)
    return area.nearest_points_deg(ground)
