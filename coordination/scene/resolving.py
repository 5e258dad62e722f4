"""Turns a project's links into the carriers that the engineering takes, with their warnings."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from typing import TYPE_CHECKING, Any

import numpy as np

from coordination.antennas.beams import GroundBeam
from coordination.antennas.envelope import Envelope
from coordination.errors import InputError
from coordination.geometry import Orbit, Sites
from coordination.geometry.ellipsoid import arrival_angle_deg, wrap_deg
from coordination.interference.carrier_table import Carriers
from coordination.interference.carriers import Carrier, Direction, Place, Terminal
from coordination.interference.held_gain import held_gains
from coordination.project import (
    Agreement,
    Beam,
    Network,
    Project,
    ServiceArea,
    Station,
)
from coordination.project.contours import Contours
from coordination.project.fields import Item
from coordination.project.link_columns import LinkColumns, link_columns
from coordination.project.naming import some_names
from coordination.scene.carriers import carriers_of
from coordination.scene.conditions import under_conditions
from coordination.scene.item_models import SharedAntennas, ground_beam, served_area, whole_area
from coordination.scene.scopes import Scopes, agreement_of
from coordination.units import Indices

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


def _is_moved(network: Network, beam: Beam, contours: Contours) -> bool:
    shifts_deg = [
        network.longitude_deg - beam.contour_longitude_deg,
        beam.aim_latitude_deg - contours.aim_latitude_deg,
        beam.aim_longitude_deg - contours.aim_longitude_deg,
    ]
    return bool(np.abs(wrap_deg(shifts_deg)).max() > 1e-3)


def _nameless(area: ServiceArea, beam: GroundBeam | None) -> tuple[ServiceArea, GroundBeam | None]:
    """Just what makes the shape, so that areas of one shape are one object."""
    return area.model_copy(
        update={"name": "", "beam": "", "assumed": ()}
    ), beam and beam.as_relative[0]


def _held_warning(network: str, beam: str, is_wanted: bool, stations: list[str]) -> str:
    named = some_names(stations)
    effect = "the wanted signal may be weaker" if is_wanted else "the interference may be lower"
    return (
        f"{network} ▸ {beam}: the gain toward {named} is beyond the last contour. "
        f"That contour's level is held, so {effect} than shown."
    )


class Scene:
    """Resolves the items of one project, and gathers what the user should be warned of."""

    def __init__(self, project: Project) -> None:
        self.project, self.memory = project, project._memory
        self._station_patterns = {pattern.name: pattern for pattern in project.station_patterns}
        self._beam_patterns = {pattern.name: pattern for pattern in project.beam_patterns}
        self._shared: dict[str, SharedAntennas] = {}
        self._resolved = self.memory.resolved
        self._start_afresh()

    def _note(self, network: Network, collection: str, which: str | bytes | None) -> None:
        """For `results.assumed`. `which` is a name, or the places of links; None means all."""
        if self._resolved is not None:
            self._resolved[network.name, collection, which] = network

    def _start_afresh(self) -> None:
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
        self._note(network, "beams", name)
        if steered and (known := self._beams.get((network.name, name))):
            return known
        beam: Beam = self._part(network, "beams", name)
        with blaming(network.name, name):
            steering = (
                self.area(network, beam.steering_area) if steered and beam.steering_area else None
            )
            found = ground_beam(
                self.memory,
                self._beam_patterns.get(beam.pattern),
                beam,
                self.orbit(network),
                steering,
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
        self._note(network, "areas", name)
        if (network.name, name) not in self._areas:
            area: ServiceArea = self._part(network, "areas", name)
            with blaming(network.name, name):
                beam = (
                    self.beam(network, area.beam, steered=False)
                    if area.shape == "contour"
                    else None
                )
                whole = whole_area(self.memory, *_nameless(area, beam))
                served = served_area(
                    self.memory, whole, network.longitude_deg, area.min_elevation_deg
                )
            if beam and area.contour_db > max(beam.contour_drops_db or [np.inf]) + 1e-6:
                text = f"it ends at its beam's last contour, short of {area.contour_db:g} dB"
                self._warn(network, area, "last contour", text)
            self._areas[network.name, name] = served
        return self._areas[network.name, name]

    def antenna(self, network: Network, station: Station, frequency_mhz: float) -> Envelope:
        self._note(network, "stations", station.name)
        key = network.name, station.name, frequency_mhz if station.size_by == "diameter" else 0.0
        if key not in self._antennas:
            antenna = self._shared_antenna(station, frequency_mhz, network.name)
            self._antennas[key] = antenna
            for warning in antenna.warnings:
                self._warn(network, station, "antenna", warning)
        return self._antennas[key]

    def _shared_antenna(self, station: Station, frequency_mhz: float, *owners: str) -> Envelope:
        try:
            if not (name := station.pattern):
                raise InputError("choose a pattern")
            if name not in self._shared:
                self._shared[name] = SharedAntennas(self.memory, self._station_patterns[name])
            return self._shared[name](station, frequency_mhz)
        except InputError:
            with blaming(*owners, station.name):
                raise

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
        victims, interferers = Carriers.of(victims), Carriers.of(interferers)
        own = victims if wanted is None else Carriers.of(wanted)
        for held in held_gains(victims, interferers, own):
            key = held.network, held.beam, held.is_wanted
            self._held.setdefault(key, {}).update(dict.fromkeys(held.stations))

    def carriers(
        self, network: Network, *, roaming: bool = True, only: Indices | None = None
    ) -> Carriers:
        """The network's links that are on the air, or `only` those at these places among them all.

        The agreement in force is applied. With `roaming` false, each station is at its stated site.
        """
        self._note(network, "links", None if only is None else only.astype(np.intp).tobytes())
        return self._carriers(network, roaming, only)

    def _carriers(self, network: Network, roaming: bool, only: Indices | None) -> Carriers:
        filed = self._as_filed(network, roaming, only)
        if (agreement := agreement_of(self.project, network)) is None:
            return filed
        key = "agreed", network.name, roaming, only is None
        known = self.memory.latest.get(key)
        if known is None or known[0] is not filed or known[1] is not agreement:

            def antenna_of(station: Station, frequency_mhz: float) -> Envelope:
                return self._shared_antenna(station, frequency_mhz, agreement.name, network.name)

            scopes = self.scopes(agreement, network)
            known = filed, agreement, under_conditions(filed, scopes, antenna_of)
            self.memory.latest.put(key, known)
        agreed: Carriers = known[2]
        return agreed

    def scopes(self, agreement: Agreement, network: Network) -> Scopes:
        """Kept while its links and stations stay, as they do when the satellite moves."""
        key, links = ("scopes", network.name), self._columns(network)
        known: Scopes | None = self.memory.latest.get(key)
        if not (
            known
            and known.agreement is agreement
            and known.links is links
            and known.network.stations == network.stations
        ):
            self.memory.latest.put(key, known := Scopes(agreement, network, links))
        return known

    def _as_filed(self, network: Network, roaming: bool, only: Indices | None) -> Carriers:
        key = "carriers", network.name, roaming, only is None
        read = network, self.project.station_patterns, self.project.beam_patterns
        read += (None if only is None else only.tobytes(),)  # type: ignore[assignment]
        known = self.memory.latest.get(key)
        if known is None or known[0][0] is not network or known[0][1:] != read[1:]:
            # A scene of its own gathers just the warnings that belong with these carriers.
            apart = copy(self)
            apart._start_afresh()
            apart._resolved = None
            known = read, apart._new_carriers(network, roaming, only), apart._warnings
            self.memory.latest.put(key, known)
        self._warnings |= known[2]
        found: Carriers = known[1]
        return found

    def all_carriers(self, *, roaming: bool = True, but: str = "") -> Carriers:
        """Of every network, except the one named."""
        networks = (each for each in self.project.networks if each.name != but)
        return Carriers.joined([self.carriers(each, roaming=roaming) for each in networks])

    def _columns(self, network: Network) -> LinkColumns:
        """Kept while its links stay, as they do when the satellite moves or a dish grows."""
        key, parts = ("columns", network.name), (*network.stations, *network.beams)
        read = network.protection_date, len(network.stations), [each.name for each in parts]
        known = self.memory.latest.get(key)
        if known is None or known[0] is not network.links or known[1] != read:
            known = network.links, read, link_columns(network)
            self.memory.latest.put(key, known)
        columns: LinkColumns = known[2]
        return columns

    def link_place(self, network: Network, link_name: str) -> int:
        """Its place among the network's links. No name means the first that is on the air."""
        links = self._columns(network)
        agreement = agreement_of(self.project, network)
        is_used = links.on_air & (self.scopes(agreement, network).is_used if agreement else True)
        if not link_name and links.on_air.any():
            place = int((is_used if is_used.any() else links.on_air).argmax())
        elif link_name in links.names:
            place = links.names.index(link_name)
        elif link_name:
            raise InputError(f"“{network.name}” has no link “{link_name}”.")
        else:
            missing = "on the air" if len(links.names) else "yet. Add one with Edit ▸ Add"
            raise InputError(f"“{network.name}” has no link {missing}.")
        if not (network.on_air and links.on_air[place]):
            raise InputError(f"{network.name} ▸ {links.names[place]} is switched off.")
        if agreement and not is_used[place]:
            raise InputError(
                f"{network.name} ▸ {links.names[place]} is not used under “{agreement.name}”."
            )
        return place

    def victim(self, network_name: str, link_name: str, *, roaming: bool = True) -> Carrier:
        """A link by name; empty names mean the first network and its first link."""
        network = self.project.network(network_name)
        place, carriers = (
            self.link_place(network, link_name),
            self._carriers(network, roaming, None),
        )
        self._note(network, "links", np.intp(place).tobytes())
        return carriers[np.searchsorted(carriers.link, place)]

    def _new_carriers(self, network: Network, roaming: bool, only: Indices | None) -> Carriers:
        used: dict[int, Station] = {}
        memory = self.memory.for_geometry()

        def terminal_of(
            way: Direction,
            station_at: int,
            beam_at: int,
            frequency_mhz: float,
            link_at: int,
        ) -> Terminal:
            try:
                if min(station_at, beam_at) < 0:
                    raise InputError(f"choose a {'station' if station_at < 0 else 'beam'}")
                station = used[station_at] = network.stations[station_at]
                beam = network.beams[beam_at]
                return Terminal(
                    station.name,
                    Place(station.latitude_deg, station.longitude_deg, station.height_m),
                    self.area(network, station.area) if roaming and station.area else None,
                    self.antenna(network, station, frequency_mhz),
                    station.pointing_error_deg,
                    beam.name,
                    self.beam(network, beam.name),
                    (beam if way == "uplink" else station).noise_temperature_k,
                    memory=memory,
                )
            except InputError:
                with blaming(network.name, network.links[link_at].name, way.capitalize()):
                    raise

        carriers = carriers_of(network, self._columns(network), terminal_of, only)
        self._check_horizon(network, [used[place] for place in sorted(used)])
        return carriers

    def _check_horizon(self, network: Network, stations: list[Station]) -> None:
        if not stations:
            return
        sites = Sites(
            *np.array([(s.latitude_deg, s.longitude_deg, s.height_m) for s in stations]).T
        )
        positions_km = self.orbit(network).daily_positions_km
        elevations_deg = arrival_angle_deg(sites, positions_km)
        for index in np.flatnonzero(elevations_deg.min(axis=0) < _LOW_ELEVATION_DEG):
            station, elevation_deg = stations[index], elevations_deg[:, index]
            if elevation_deg[0] < 0:
                raise InputError(
                    f"{network.name} ▸ {station.name}: the satellite is "
                    f"{-elevation_deg[0]:.1f}° below this station's horizon."
                )
            text = f"the satellite sinks to {elevation_deg.min():.1f}°; refraction is not modelled"
            self._warn(network, station, "elevation", text)
