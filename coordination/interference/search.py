"""The sites at which to look for the worst case in a service area."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from coordination.antennas.beams import GroundBeam
from coordination.geometry.ellipsoid import Sites
from coordination.geometry.view import ground_of_view, sites_in_view
from coordination.interference.carriers import Terminal, site_at
from coordination.memory import Memory, remembered
from coordination.units import Floats

if TYPE_CHECKING:
    from coordination.geometry.area import Area
    from coordination.geometry.shapes import Shape

_VIEW_PER_GROUND_DEG = 0.178  # A degree of ground at the nadir, seen from the orbit.
# With this many steps to a beamwidth, a parabolic peak is missed by under 0.05 dB.
_STEPS_PER_BEAMWIDTH = 12
_PATCH_STEPS = 9
_MAX_FINE_PATCHES = 24
_CREASE_STEPS = 30


def search_sites(terminal: Terminal, beams: Iterable[GroundBeam]) -> Sites:
    """The stated site, or a cover of the station's area that is fine enough for these beams."""
    area, memory, own = terminal.area, terminal.memory, terminal.beam.as_relative[0]
    if area is None:
        return site_at(terminal.place)
    every = dict.fromkeys([own, *(beam.as_relative[0] for beam in beams)])
    narrow = [beam for beam in every if _is_narrow(beam, area)]
    shaped = [beam for beam in every if beam.turning_points is not None]
    own_deg = own.orbit.longitude_deg
    for chosen in narrow, shaped:
        chosen.sort(key=lambda beam: abs((beam.orbit.longitude_deg - own_deg + 180) % 360 - 180))
    key = area, terminal.place.height_m, tuple(narrow), tuple(shaped[:_MAX_FINE_PATCHES])
    return _cover(memory, *key, _creases(memory, area, own), memory=memory)


def adds_sites(beam: GroundBeam, area: "Area") -> bool:
    """Whether the search of an area is finer for this beam than for a wide and smooth one."""
    return _is_narrow(beam, area) or beam.turning_points is not None


def _is_narrow(beam: GroundBeam, area: "Area") -> bool:
    return beam.beamwidths_deg[1] < area.grid_step_deg * _VIEW_PER_GROUND_DEG * _STEPS_PER_BEAMWIDTH


@remembered
def _creases(area: "Area", own: GroundBeam) -> "Shape | None":
    """The lines in the area at which the wanted gain stops falling.

    I/C has a sharp ridge along them, which a grid would miss by over 1 dB.
    """
    import shapely

    longitude_deg, latitude_deg = area.covering_points_deg.T
    lowest_dbi = float(own.gain_dbi(Sites(latitude_deg, longitude_deg), "lowest").min())
    grounds = [each for each in own.creases(lowest_dbi - 1) if not each.is_empty]
    parts = shapely.get_parts([each.boundary & area.shape for each in grounds] or None)
    lines = [part for part in parts if part.length > 0]
    return shapely.line_merge(shapely.MultiLineString(lines)) if lines else None


@remembered
def _cover(
    area: "Area",
    height_m: float,
    narrow: tuple[GroundBeam, ...],
    shaped: tuple[GroundBeam, ...],
    creases: "Shape | None",
    *,
    memory: Memory,
) -> Sites:
    points = [area.covering_points_deg]
    points += [
        area.nearest_points_deg(beam.turning_points) for beam in shaped if beam.turning_points
    ]
    near = [beam for beam in narrow if _reaches(memory, area, beam)]
    for rank, beam in enumerate(near):
        points.append(
            _patch_deg(memory, area, beam, _PATCH_STEPS if rank < _MAX_FINE_PATCHES else 2)
        )
    points += [
        _steered_deg(memory, area, beam.steering_area)
        for beam in narrow[:_MAX_FINE_PATCHES]
        if beam.steering_area
    ]
    if creases is not None:
        points += _along_deg(creases, area.grid_step_deg / 3, near[:_MAX_FINE_PATCHES])
    longitude_deg, latitude_deg = np.concatenate(points).T
    return Sites(latitude_deg, longitude_deg, height_m)


def _along_deg(lines: "Shape", step_deg: float, narrow: list[GroundBeam]) -> list[Floats]:
    """Points along lines, and closer ones where a narrow beam comes nearest."""
    import shapely

    points = [shapely.get_coordinates(shapely.segmentize(lines, step_deg))]
    for line in shapely.get_parts(lines):
        for beam in narrow:
            aim = shapely.Point(beam.aim.longitude_deg[0], beam.aim.latitude_deg[0])
            fine_deg = beam.beamwidths_deg[1] / _VIEW_PER_GROUND_DEG / _STEPS_PER_BEAMWIDTH
            along_deg = line.project(aim) + fine_deg * np.arange(-_CREASE_STEPS, _CREASE_STEPS + 1)
            points.append(shapely.get_coordinates(line.interpolate(along_deg % line.length)))
    return points


@remembered
def _steered_deg(area: "Area", steering_area: "Area") -> Floats:
    """The edge of a steering area, which may be small and far from the stated aim."""
    import shapely

    edge = shapely.simplify(steering_area.shape, steering_area.grid_step_deg / 10)
    edge = shapely.segmentize(edge, edge.length / 200)
    longitude_deg, latitude_deg = shapely.get_coordinates(edge).T
    return area.nearest_points_deg(Sites(latitude_deg, longitude_deg))


@remembered
def _reaches(area: "Area", beam: GroundBeam) -> bool:
    """Whether the main lobe can fall on the area."""
    longitude_deg, latitude_deg = area.nearest_points_deg(beam.aim)[0]
    nearest = sites_in_view(beam.orbit, Sites(latitude_deg, longitude_deg))
    apart_deg = np.degrees(np.linalg.norm(nearest - sites_in_view(beam.orbit, beam.aim)))
    return bool(apart_deg < 3 * beam.beamwidths_deg[0])


@remembered
def _patch_deg(area: "Area", beam: GroundBeam, steps: int) -> Floats:
    """A fine grid about the beam's aim, with the points outside the area moved onto its edge."""
    grid = np.mgrid[-steps : steps + 1, -steps : steps + 1].reshape(2, -1)
    grid = grid[:, np.hypot(*grid) <= steps]
    step = np.radians(beam.beamwidths_deg[1]) / _STEPS_PER_BEAMWIDTH
    ground = ground_of_view(beam.orbit, sites_in_view(beam.orbit, beam.aim) + step * grid)
    return area.nearest_points_deg(ground)
