"""Carriers with their antennas and sites worked out, one by one."""

from dataclasses import dataclass, field, fields, replace
from functools import lru_cache
from operator import attrgetter
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Self, get_args

from coordination.antennas.envelope import Envelope
from coordination.geometry.ellipsoid import Sites
from coordination.interference.agreed import Agreed
from coordination.interference.emission import CarrierType
from coordination.memory import Memory

if TYPE_CHECKING:
    from coordination.antennas.beams import GroundBeam
    from coordination.geometry.area import Area

Direction = Literal["uplink", "downlink"]
DIRECTIONS: tuple[Direction, Direction] = ("uplink", "downlink")
Polarisation = Literal["any", "H", "V", "RHCP", "LHCP"]
POLARISATIONS = get_args(Polarisation)
CARRIER_TYPES = get_args(CarrierType)


class Place(NamedTuple):
    latitude_deg: float
    longitude_deg: float
    height_m: float = 0.0

    @classmethod
    def among(cls, sites: Sites, index: int) -> "Place":
        columns = sites.latitude_deg, sites.longitude_deg, sites.height_m
        return cls(*(float(column[index]) for column in columns))

    def __str__(self) -> str:
        north, east = round(self.latitude_deg, 3), round(self.longitude_deg, 3)
        return f"{abs(north):g}° {'NS'[north < 0]}, {abs(east):g}° {'EW'[east < 0]}"


@lru_cache(maxsize=4096)
def site_at(place: Place) -> Sites:
    return Sites(*place)


@dataclass(frozen=True, eq=False, slots=True)
class Terminal:
    """An earth station with the beam that it works to. Many carriers share one."""

    station_name: str
    place: Place
    area: "Area | None"
    """For a typical station: it may stand anywhere in this."""
    antenna: Envelope
    pointing_error_deg: float
    beam_name: str
    beam: "GroundBeam"
    receiver_noise_k: float
    """The satellite's on an uplink, the station's on a downlink."""
    memory: Memory = field(default_factory=Memory, kw_only=True)
    """The scene's, which keeps the geometry of this antenna, beam and area."""

    @property
    def wanted_station_gain_dbi(self) -> float:
        return self.antenna.lowest_dbi(self.pointing_error_deg)

    @property
    def parts(self) -> tuple[Any, ...]:
        """What makes it this terminal: its fields, in order."""
        return _PARTS(self)


_PARTS = attrgetter(*(each.name for each in fields(Terminal) if not each.kw_only))


@dataclass(frozen=True, eq=False, slots=True)
class Leg(Terminal):
    """One direction of a carrier."""

    frequency_mhz: float
    power_dbw: float
    peak_density_excess_db: float = 0.0
    polarisation: Polarisation = "any"
    own_ci_db: float | None = None
    assigned_band_mhz: float | None = None
    """The width of the band in which the carrier may lie anywhere, as in a filing."""
    group_id: str = ""
    lowered_db: float = 0.0
    """By a ceiling of the agreement in force. `power_dbw` is what is left."""
    agreed: Agreed | None = None


@dataclass(frozen=True, eq=False, slots=True)
class Carrier:
    network: str
    name: str
    bandwidth_mhz: float
    carrier_type: CarrierType
    uplink: Leg | None
    downlink: Leg | None
    cn_objective_db: float | None = None
    objective_allows_for_interference: bool = False
    agreed_ci_db: float | None = None
    alternative_group: str = ""
    filed_noise: tuple[tuple[float, float], ...] = ()
    """Pairs of transmission gain in dB and equivalent link noise temperature in K."""
    protection_date: str = ""
    service: str = "fixed"
    regions: str = "123"
    is_unfavourable: bool = False
    tags: str = ""

    @property
    def label(self) -> str:
        return f"{self.network} ▸ {self.name}"

    @property
    def legs(self) -> list[Leg]:
        return [leg for leg in (self.uplink, self.downlink) if leg]

    @property
    def has_typical_station(self) -> bool:
        return any(leg.area for leg in self.legs)

    def leg(self, direction: Direction) -> Leg | None:
        return self.uplink if direction == "uplink" else self.downlink

    def band_mhz(self, direction: Direction) -> tuple[float, float] | None:
        """The lowest and the highest frequency that it may take up."""
        if (leg := self.leg(direction)) is None:
            return None
        half_mhz = max(self.bandwidth_mhz, leg.assigned_band_mhz or 0) / 2
        return leg.frequency_mhz - half_mhz, leg.frequency_mhz + half_mhz

    def pinned(self, transmitter: Place | None = None, receiver: Place | None = None) -> Self:
        """The same carrier with its stations at these sites, or else at their stated ones."""

        def fixed(leg: Leg | None, place: Place | None) -> Leg | None:
            return leg and replace(leg, place=place or leg.place, area=None)

        return replace(
            self, uplink=fixed(self.uplink, transmitter), downlink=fixed(self.downlink, receiver)
        )
