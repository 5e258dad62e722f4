"""Turns a project's items into the antennas, areas and carriers that the engineering takes.

Equal items give the same object, which lets the caches of geometry survive an edit elsewhere.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from itertools import groupby
from typing import TYPE_CHECKING, Any

import numpy as np

from coordination.antennas import beam_pattern, station_pattern
from coordination.antennas.beam_patterns import BeamShape
from coordination.antennas.beams import FormulaBeam, GroundBeam
from coordination.antennas.envelope import Envelope
from coordination.antennas.gain_table import GainTable
from coordination.errors import InputError
from coordination.geometry import Orbit, Sites, look_angles
from coordination.geometry.ellipsoid import wrap_deg
from coordination.interference.carriers import Carrier, Direction, Leg, Place
from coordination.interference.emission import parse_emission
from coordination.interference.held_gain import held_gains
from coordination.project import (
    Beam,
    BeamPattern,
    Link,
    Network,
    Project,
    ServiceArea,
    Station,
    StationPattern,
)
from coordination.project.contours import Contours, contour_pattern
from coordination.project.fields import Item, specs_of

if TYPE_CHECKING:
    from coordination.geometry.area import Area

_LOW_ELEVATION_DEG = 3.0


@contextmanager
def blaming(*names: str) -> Iterator[None]:
    """Puts the names of an item in front of the input errors raised inside."""
    try:
        yield
    except _Blamed:
        raise
    except InputError as error:
        raise _Blamed(f"{' ▸ '.join(names)}: {str(error).rstrip('.')}.") from error


class _Blamed(InputError):
    pass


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


@lru_cache(maxsize=4096)
def _envelope(pattern: StationPattern, size: tuple[tuple[str, float], ...]) -> Envelope:
    arguments: dict[str, Any] = dict(size)
    return station_pattern(pattern.shape, **arguments, **_options(pattern))


def station_antenna(pattern: StationPattern, station: Station, frequency_mhz: float) -> Envelope:
    if station.size_by == "gain":
        size = {"peak_gain_dbi": station.peak_gain_dbi}
    else:
        size = {"diameter_m": station.diameter_m, "frequency_mhz": frequency_mhz}
    return _envelope(pattern, (*size.items(), ("efficiency", station.efficiency)))


def beam_shape(pattern: BeamPattern, beam: Beam) -> BeamShape:
    return beam_pattern(
        pattern.shape,
        beamwidth_deg=beam.beamwidth_deg,
        minor_beamwidth_deg=beam.minor_beamwidth_deg,
        peak_gain_dbi=beam.peak_gain_dbi,
        **_options(pattern),
    )


@lru_cache(maxsize=1024)
def _ground_beam(
    pattern: BeamPattern | None, beam: Beam, orbit: Orbit, steering: "Area | None"
) -> GroundBeam:
    aim = Sites(beam.aim_latitude_deg, beam.aim_longitude_deg)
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


def _is_moved(network: Network, beam: Beam, contours: Contours) -> bool:
    shifts_deg = [
        network.longitude_deg - beam.contour_longitude_deg,
        beam.aim_latitude_deg - contours.aim_latitude_deg,
        beam.aim_longitude_deg - contours.aim_longitude_deg,
    ]
    return bool(np.abs(wrap_deg(shifts_deg)).max() > 1e-3)


@lru_cache(maxsize=256)
def _whole_area(area: ServiceArea, beam: GroundBeam | None) -> "Area":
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


@lru_cache(maxsize=256)
def _served_area(whole: "Area", longitude_deg: float, min_elevation_deg: float) -> "Area":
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


def _held_warning(network: str, beam: str, is_wanted: bool, stations: list[str]) -> str:
    named = ", ".join(stations[:3]) + (f" and {len(stations) - 3:,} more" if stations[3:] else "")
    effect = "the wanted signal may be weaker" if is_wanted else "the interference may be lower"
    return (
        f"{network} ▸ {beam}: the gain toward {named} is beyond the last contour. "
        f"That contour's level is held, so {effect} than shown."
    )


class Resolver:
    """Resolves the items of one project, and gathers what the user should be warned of."""

    def __init__(self, project: Project) -> None:
        self.project = project
        self._station_patterns = {pattern.name: pattern for pattern in project.station_patterns}
        self._beam_patterns = {pattern.name: pattern for pattern in project.beam_patterns}
        self._parts: dict[tuple[str, str], dict[str, Any]] = {}
        self._beams: dict[tuple[str, str], GroundBeam] = {}
        self._areas: dict[tuple[str, str], Area] = {}
        self._antennas: dict[tuple[str, str, float], Envelope] = {}
        self._warnings: dict[tuple[str, ...], str] = {}
        self._held: dict[tuple[str, str, bool], dict[str, None]] = {}

    @property
    def warnings(self) -> list[str]:
        held = [_held_warning(*key, list(stations)) for key, stations in self._held.items()]
        return [*held, *self._warnings.values()]

    def _part(self, network: Network, collection: str, name: str) -> Any:
        key = network.name, collection
        if key not in self._parts:
            self._parts[key] = {part.name: part for part in getattr(network, collection)}
        if name not in self._parts[key]:
            kind = collection.removesuffix("s")
            raise InputError(f"there is no {kind} “{name}”" if name else f"choose a {kind}")
        return self._parts[key][name]

    @staticmethod
    def orbit(network: Network) -> Orbit:
        return Orbit(network.longitude_deg, network.station_keeping_deg, network.inclination_deg)

    def beam(self, network: Network, name: str, *, steered: bool = True) -> GroundBeam:
        if steered and (known := self._beams.get((network.name, name))):
            return known
        beam: Beam = self._part(network, "beams", name)
        with blaming(network.name, name):
            steering = (
                self.area(network, beam.steering_area) if steered and beam.steering_area else None
            )
            found = _ground_beam(
                self._beam_patterns.get(beam.pattern), beam, self.orbit(network), steering
            )
        if beam.contours is not None and _is_moved(network, beam, beam.contours):
            text = (
                "its contours were drawn for another longitude or aim point; "
                "the same antenna is taken, turned onto the present aim"
            )
            self._warn(network, beam, "moved", text)
        if steered:
            self._beams[network.name, name] = found
        return found

    def area(self, network: Network, name: str) -> "Area":
        if (network.name, name) not in self._areas:
            area: ServiceArea = self._part(network, "areas", name)
            with blaming(network.name, name):
                beam = (
                    self.beam(network, area.beam, steered=False)
                    if area.shape == "contour"
                    else None
                )
                served = _served_area(
                    _whole_area(area, beam), network.longitude_deg, area.min_elevation_deg
                )
            if beam and area.contour_db > max(beam.contour_drops_db or [np.inf]) + 1e-6:
                text = f"it ends at its beam's last contour, short of {area.contour_db:g} dB"
                self._warn(network, area, "last contour", text)
            self._areas[network.name, name] = served
        return self._areas[network.name, name]

    def antenna(self, network: Network, station: Station, frequency_mhz: float) -> Envelope:
        key = network.name, station.name, frequency_mhz if station.size_by == "diameter" else 0.0
        if key not in self._antennas:
            with blaming(network.name, station.name):
                if not station.pattern:
                    raise InputError("choose a pattern")
                antenna = station_antenna(
                    self._station_patterns[station.pattern], station, frequency_mhz
                )
            self._antennas[key] = antenna
            for warning in antenna.warnings:
                self._warn(network, station, "antenna", warning)
        return self._antennas[key]

    def _warn(self, network: Network, item: Item, topic: str, text: str) -> None:
        key = network.name, item.name, topic
        self._warnings.setdefault(key, f"{network.name} ▸ {item.name}: {text}.")

    def check_contours(
        self,
        victims: Sequence[Carrier],
        interferers: Sequence[Carrier],
        wanted: Sequence[Carrier] | None = None,
    ) -> None:
        """Warns of gains beyond a last contour, between these and on the own paths of `wanted`.

        `wanted` is by default the victims. These warnings go before the others.
        """
        for held in held_gains(victims, interferers, victims if wanted is None else wanted):
            key = held.network, held.beam, held.is_wanted
            self._held.setdefault(key, {}).update(dict.fromkeys(held.stations))

    def carriers(self, network: Network, *, roaming: bool = True) -> list[Carrier]:
        """The network's links; with `roaming` false, every station is at its stated site."""
        carriers = [self._carrier(network, link, roaming) for link in network.links]
        used = {leg.station_name for carrier in carriers for leg in carrier.legs}
        self._check_horizon(network, [each for each in network.stations if each.name in used])
        return carriers

    def all_carriers(self, *, roaming: bool = True) -> list[Carrier]:
        networks = self.project.networks
        return [each for network in networks for each in self.carriers(network, roaming=roaming)]

    def victim(self, network_name: str, link_name: str, *, roaming: bool = True) -> Carrier:
        """A link by name; empty names mean the first network and its first link."""
        network = self.project.network(network_name)
        for carrier in self.carriers(network, roaming=roaming):
            if link_name in ("", carrier.name):
                return carrier
        missing = f"no link “{link_name}”" if link_name else "no link yet. Add one with Edit ▸ Add"
        raise InputError(f"“{network.name}” has {missing}.")

    def _check_horizon(self, network: Network, stations: list[Station]) -> None:
        if not stations:
            return
        sites = Sites(
            *np.array([(s.latitude_deg, s.longitude_deg, s.height_m) for s in stations]).T
        )
        positions_km = self.orbit(network).daily_positions_km
        sines = sites.height_over_horizon_km(positions_km) / sites.range_km(positions_km)
        elevations_deg = np.degrees(np.arcsin(sines.clip(-1, 1)))
        for index in np.flatnonzero(elevations_deg.min(axis=0) < _LOW_ELEVATION_DEG):
            station, elevation_deg = stations[index], elevations_deg[:, index]
            if elevation_deg[0] < 0:
                raise InputError(
                    f"{network.name} ▸ {station.name}: the satellite is "
                    f"{-elevation_deg[0]:.1f}° below this station's horizon."
                )
            text = f"the satellite sinks to {elevation_deg.min():.1f}°; refraction is not modelled"
            self._warn(network, station, "elevation", text)

    def _carrier(self, network: Network, link: Link, roaming: bool) -> Carrier:
        emission = parse_emission(link.emission)
        return Carrier(
            network.name,
            link.name,
            link.bandwidth_mhz or emission.bandwidth_mhz,
            emission.carrier_type,
            None if link.path == "downlink" else self._leg(network, link, "uplink", roaming),
            None if link.path == "uplink" else self._leg(network, link, "downlink", roaming),
            link.cn_objective_db,
            link.objective_allows_for_interference,
            link.required_ci_db,
            link.alternative_group,
            tuple((row.transmission_gain_db, row.temperature_k) for row in link.filed_noise),
        )

    def _leg(self, network: Network, link: Link, direction: Direction, roaming: bool) -> Leg:
        hop = getattr(link, direction)
        with blaming(network.name, link.name, direction.capitalize()):
            station: Station = self._part(network, "stations", hop.station)
            receiver = self._part(network, "beams", hop.beam) if direction == "uplink" else station
            return Leg(
                station.name,
                Place(station.latitude_deg, station.longitude_deg, station.height_m),
                self.area(network, station.area) if roaming and station.area else None,
                self.antenna(network, station, hop.frequency_mhz),
                station.pointing_error_deg,
                hop.beam,
                self.beam(network, hop.beam),
                hop.frequency_mhz,
                hop.power_dbw,
                receiver.noise_temperature_k,
                hop.peak_density_excess_db,
                hop.polarisation,
                hop.own_ci_db,
                hop.assigned_band_mhz,
            )
