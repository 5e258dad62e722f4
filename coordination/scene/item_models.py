"""The antenna, beam or area that one item of a project stands for.

Equal items give the same object, which lets the caches of geometry survive an edit elsewhere.
"""

from collections.abc import Callable
from functools import partial
from itertools import groupby
from typing import TYPE_CHECKING, Any

import numpy as np

from coordination.antennas import beam_pattern, station_pattern
from coordination.antennas.beam_patterns import BeamShape
from coordination.antennas.beams import FormulaBeam, GroundBeam
from coordination.antennas.envelope import Envelope
from coordination.antennas.gain_table import GainTable
from coordination.errors import InputError
from coordination.geometry import Orbit, look_angles
from coordination.interference.carriers import Place, site_at
from coordination.memory import Memory, remembered
from coordination.project import (
    Beam,
    BeamPattern,
    ServiceArea,
    Station,
    StationPattern,
)
from coordination.project.contours import contour_pattern
from coordination.project.fields import specs_of

if TYPE_CHECKING:
    from coordination.geometry.area import Area


def _options(pattern: StationPattern | BeamPattern) -> dict[str, Any]:
    """The pattern's fields in use, which are named as the keywords of the pattern functions."""
    specs = specs_of(type(pattern)).items()
    options = {
        name: getattr(pattern, name) for name, spec in specs if spec.when and spec.when(pattern)
    }
    if table := options.get("table"):
        angles_deg = tuple(point.off_axis_deg for point in table.points)
        gains_db = tuple(point.gain_db for point in table.points)
        options["table"] = GainTable(angles_deg, gains_db, table.levels == "relative")
    return options


def station_antenna(pattern: StationPattern, station: Station, frequency_mhz: float) -> Envelope:
    return _envelope(_of_size(pattern), _size(station, frequency_mhz))


class SharedAntennas:
    """`station_antenna`, as one object for all stations of one pattern and size."""

    def __init__(self, memory: Memory, pattern: StationPattern) -> None:
        self._memory, self._of_size = memory, _remembered_of_size(memory, pattern)

    def __call__(self, station: Station, frequency_mhz: float) -> Envelope:
        return _remembered_envelope(self._memory, self._of_size, _size(station, frequency_mhz))


def _size(station: Station, frequency_mhz: float) -> tuple[tuple[str, Any], ...]:
    if station.size_by == "gain":
        size = {"peak_gain_dbi": station.peak_gain_dbi}
    else:
        size = {"diameter_m": station.diameter_m, "frequency_mhz": frequency_mhz}
    return (*size.items(), ("efficiency", station.efficiency))


def _of_size(pattern: StationPattern) -> Callable[..., Envelope]:
    """Stands for the pattern in the keys of its thousands of sizes, and is quick to hash."""
    return partial(station_pattern, pattern.shape, **_options(pattern))


def _envelope(of_size: Callable[..., Envelope], size: tuple[tuple[str, Any], ...]) -> Envelope:
    return of_size(**dict(size))


_remembered_of_size, _remembered_envelope = remembered(_of_size), remembered(_envelope)


def beam_shape(pattern: BeamPattern, beam: Beam) -> BeamShape:
    return beam_pattern(
        pattern.shape,
        beamwidth_deg=beam.beamwidth_deg,
        minor_beamwidth_deg=beam.minor_beamwidth_deg,
        peak_gain_dbi=beam.peak_gain_dbi,
        **_options(pattern),
    )


@remembered
def ground_beam(
    pattern: BeamPattern | None, beam: Beam, orbit: Orbit, steering: "Area | None"
) -> GroundBeam:
    aim = site_at(Place(beam.aim_latitude_deg, beam.aim_longitude_deg))
    # A little below the horizon is allowed: an aim point on the limb is often rounded.
    is_hidden = aim.height_over_horizon_km(orbit.position_km)[0] < 0
    if is_hidden and look_angles(aim, orbit).elevation_deg[0] < -1:
        raise InputError("the aim point is on the far side of the Earth from the satellite")
    if beam.contours is not None:
        from coordination.antennas.contour_beam import ContourBeam

        drawn = contour_pattern(beam.contours, beam.contour_longitude_deg)
        peak_dbi = drawn.usual_peak_dbi if beam.peak_gain_dbi is None else beam.peak_gain_dbi
        return ContourBeam(orbit, aim, drawn, peak_dbi, beam.pointing_error_deg, steering)
    if pattern is None:
        raise InputError("choose a pattern")
    shape = beam_shape(pattern, beam)
    return FormulaBeam(orbit, aim, shape, beam.orientation_deg, beam.pointing_error_deg, steering)


@remembered
def whole_area(area: ServiceArea, beam: GroundBeam | None) -> "Area":
    # shapely and the outlines are loaded only by projects that have areas.
    import shapely

    from coordination.geometry import outlines, shapes
    from coordination.geometry.area import Area

    if beam is not None:
        return Area(beam.footprint(area.contour_db))
    if area.shape == "box":
        return Area(shapes.box(area.south_deg, area.north_deg, area.west_deg, area.east_deg))
    if area.shape == "circle":
        return Area(
            shapes.circle(area.centre_latitude_deg, area.centre_longitude_deg, area.radius_km)
        )
    if area.shape == "countries":
        if not area.countries:
            raise InputError("choose at least one country")
        return Area(shapely.union_all([outlines.country(name) for name in area.countries]))
    rings = []
    for number, members in groupby(sorted(area.vertices, key=lambda v: v.ring), lambda v: v.ring):
        corners = np.array([(vertex.latitude_deg, vertex.longitude_deg) for vertex in members])
        if len(corners) < 3:
            raise InputError(f"ring {number} needs at least three vertices")
        try:
            rings.append(shapes.ring(corners[:, 0], corners[:, 1], repair=False))
        except InputError as error:
            raise InputError(f"ring {number}: {error}") from error
    if not rings:
        raise InputError("a polygon needs at least three vertices")
    return Area(shapes.even_odd(rings))


@remembered
def served_area(whole: "Area", longitude_deg: float, min_elevation_deg: float) -> "Area":
    from coordination.geometry.area import Area
    from coordination.geometry.shapes import is_well_in_view, visible_ground

    if is_well_in_view(whole.shape, longitude_deg, min_elevation_deg):
        return whole
    visible = visible_ground(Orbit(longitude_deg), min_elevation_deg)
    if visible.covers(whole.shape):
        return whole
    served = visible & whole.shape
    if served.area < 1e-8:
        raise InputError(f"none of it sees the satellite {min_elevation_deg:g}° or more high")
    return Area(served)
