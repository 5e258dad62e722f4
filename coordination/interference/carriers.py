"""Carriers with their antennas and sites worked out, one by one and as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Self, get_args

import numpy as np

from coordination.antennas.beams import GroundBeam
from coordination.antennas.envelope import Envelope
from coordination.geometry.ellipsoid import Sites
from coordination.interference.emission import CarrierType
from coordination.memory import Memory
from coordination.propagation.free_space import LOSS_PER_KM2_MHZ2
from coordination.units import BOLTZMANN_DBW_PER_K_HZ, from_db

if TYPE_CHECKING:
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
class Leg:
    """One direction of a carrier, between an earth station and a satellite beam."""

    station_name: str
    place: Place
    area: "Area | None"
    antenna: Envelope
    pointing_error_deg: float
    beam_name: str
    beam: GroundBeam
    frequency_mhz: float
    power_dbw: float
    receiver_noise_k: float
    peak_density_excess_db: float = 0.0
    polarisation: Polarisation = "any"
    own_ci_db: float | None = None
    assigned_band_mhz: float | None = None
    """The width of the band in which the carrier may lie anywhere, as in a filing."""
    memory: Memory = field(default_factory=Memory)
    """The scene's, which keeps the geometry of this leg's antenna, beam and area."""

    @property
    def wanted_station_gain_dbi(self) -> float:
        return self.antenna.lowest_dbi(self.pointing_error_deg)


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

    @property
    def label(self) -> str:
        return f"{self.network} ▸ {self.name}"

    @property
    def legs(self) -> list[Leg]:
        return [leg for leg in (self.uplink, self.downlink) if leg]

    @property
    def roams(self) -> bool:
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


class _Arrays:
    """Attributes that are arrays with one entry per carrier, and are indexed together."""

    def __getitem__(self, chosen: Any) -> Self:
        part = object.__new__(type(self))
        part.__dict__ = {name: values[chosen] for name, values in self.__dict__.items()}
        return part


class LegArrays(_Arrays):
    """One direction of many carriers. A carrier without it has an empty band and no power."""

    def __init__(self, carriers: Sequence[Carrier], direction: Direction) -> None:
        legs = [carrier.leg(direction) for carrier in carriers]
        absent = (-1.0, -np.inf, 0.0, 0.0, np.inf, 0.0, 0.0)
        values = [
            (
                leg.frequency_mhz,
                leg.power_dbw,
                leg.receiver_noise_k,
                leg.peak_density_excess_db,
                np.inf if leg.own_ci_db is None else leg.own_ci_db,
                POLARISATIONS.index(leg.polarisation),
                leg.assigned_band_mhz or 0.0,
            )
            if leg
            else absent
            for leg in legs
        ]
        columns = np.reshape(values, (-1, len(absent))).T
        centre, power_dbw, noise_k, excess_db, own_db, sense, assigned_mhz = columns
        self.present = centre > 0
        self.bandwidth_mhz = np.array([carrier.bandwidth_mhz for carrier in carriers], dtype=float)
        self.floats = assigned_mhz > self.bandwidth_mhz
        half_mhz = self.present * np.maximum(self.bandwidth_mhz, assigned_mhz) / 2
        self.low_mhz, self.high_mhz = centre - half_mhz, centre + half_mhz
        self.equivalent_mhz = self.bandwidth_mhz / from_db(excess_db)
        """Power over peak density."""
        self.strength_w_km2 = from_db(power_dbw) / (LOSS_PER_KM2_MHZ2 * centre**2)
        """The power received at 1 km between isotropic antennas."""
        self.noise_k = noise_k
        self.noise_w = from_db(BOLTZMANN_DBW_PER_K_HZ + 60) * noise_k * self.bandwidth_mhz
        self.own_i_over_c = from_db(-own_db)
        self.polarisation = sense.astype(np.intp)


class CarrierArrays(_Arrays):
    def __init__(self, carriers: Sequence[Carrier], network_numbers: dict[str, int]) -> None:
        def column(values: list[Any], dtype: type) -> Any:
            return np.array(values, dtype=dtype)

        self.index = np.arange(len(carriers))
        self.uplink, self.downlink = (LegArrays(carriers, direction) for direction in DIRECTIONS)
        self.network = column([network_numbers[each.network] for each in carriers], np.intp)
        self.carrier_type = column([CARRIER_TYPES.index(c.carrier_type) for c in carriers], np.intp)
        # None becomes NaN.
        self.objective_db = column([each.cn_objective_db for each in carriers], float)
        self.agreed_ci_db = column([each.agreed_ci_db for each in carriers], float)
        self.objective_allows = column(
            [each.objective_allows_for_interference for each in carriers], bool
        )
        first_of_group: dict[tuple[str, str], int] = {}
        self.group = column(
            [
                first_of_group.setdefault((each.network, each.alternative_group), position)
                if each.alternative_group
                else position
                for position, each in enumerate(carriers)
            ],
            np.intp,
        )
        """Shared by carriers that are alternatives to each other."""

    def __len__(self) -> int:
        return len(self.index)

    def leg(self, direction: Direction) -> LegArrays:
        return self.uplink if direction == "uplink" else self.downlink
