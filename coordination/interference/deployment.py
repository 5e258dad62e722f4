"""The aggregate I/C of one victim as products of factors that each depend on one site.

Link m of network j adds

    stray(t') · uplink_boost(r') · x_m · uplink_exposure(V) · weakness(t)
      + downlink_boost(r') · exposure_m(V) · y_j

where t', r' are its stations, t, V the victim's, and x, y the random side lobes. With adjusted
powers, equal path losses and geocentric angles this is equation 3-45 of the source that
docs/studies/aggregate-statistics.md describes. Links that use one dish share its t' or r', and x.
"""

from collections.abc import Callable, Container, Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from coordination.antennas.beams import GroundBeam
from coordination.geometry.ellipsoid import Sites
from coordination.geometry.separation import geocentric_separation_deg
from coordination.interference.carrier_table import Carriers
from coordination.interference.carriers import DIRECTIONS, Carrier, Leg, site_at
from coordination.interference.coupling import (
    beam_factor,
    range_squared_km2,
    separation_limits_deg,
    side_lobe,
    side_lobe_dbi,
)
from coordination.interference.criteria import Criteria, counted_share
from coordination.interference.overlap import overlap_mhz
from coordination.units import Floats, from_db

SitesOf = Callable[[Leg], Sites]
Dishes = Container[tuple[str, str]]
"""By network and name, the stations that are one dish. Any other has a dish for each carrier."""
MAIN_LOBE = 0.0
"""The headroom of a site at which the other satellite is in the main lobe, which is not random."""

_ONE, _ZERO = np.ones(1), np.zeros(1)
_UNLIMITED = np.full(1, np.inf)


@dataclass(frozen=True)
class Simplifications:
    adjusted_powers: bool = False
    """Each transmitter holds the level that its receiver has with both at their stated sites."""
    equal_path_losses: bool = False
    geocentric_angles: bool = False
    independent_entries: bool = False
    """Each interfering link meets the victim at a site of its own."""


class LinkFactors(NamedTuple):
    """Each array has one entry per possible site of one station, or a single entry."""

    network: str
    name: str
    transmitter: Hashable
    """Its dish. Equal values, here or in `receiver`, are one dish."""
    receiver: Hashable
    stray: Floats
    stray_headroom: Floats
    """The antenna's peak over its envelope: the most that a side lobe can be multiplied by."""
    uplink_boost: Floats
    downlink_boost: Floats
    exposure: Floats
    exposure_headroom: Floats


@dataclass(frozen=True, eq=False)
class Factors:
    weakness: Floats
    uplink_exposure: Floats
    links: Sequence[LinkFactors]
    """Those of one network stand together."""
    independent_entries: bool
    victim_is_one_dish: bool = False
    """Whether it transmits and receives at one site."""


def factors_of(
    victim: Carrier,
    interferers: Sequence[Carrier],
    criteria: Criteria,
    options: Simplifications,
    sites_of: SitesOf,
    dishes: Dishes = (),
) -> Factors:
    def dishes_of(carrier: Carrier) -> list[Hashable]:
        stations = [
            leg and (carrier.network, leg.station_name) for leg in map(carrier.leg, DIRECTIONS)
        ]
        return [each if each and each in dishes else object() for each in stations]

    builder = _Builder(options, sites_of)
    weakness = uplink_exposure = downlink_weakness = _ONE
    strengths = []
    sides = Carriers.of([victim]), Carriers.of(interferers)
    for way in DIRECTIONS:
        ours, theirs = (side.leg(way) for side in sides)
        shares = counted_share(overlap_mhz(ours, theirs), *sides, way, criteria)
        if leg := victim.leg(way):
            wanted = ours.strength_w_km2 * from_db(leg.wanted_station_gain_dbi)
            shares *= theirs.strength_w_km2 / wanted
            sites = site_at(leg.place) if options.adjusted_powers else sites_of(leg)
            if way == "uplink":
                weakness = 1 / beam_factor(leg.memory, leg.beam, sites, "lowest")
            else:
                downlink_weakness = 1 / beam_factor(leg.memory, leg.beam, sites, "lowest")
                uplink_exposure = 1 / builder.gain_boost(leg)
        strengths.append(shares)
    links = []
    for carrier, up, down in zip(interferers, *strengths, strict=True):
        stray, exposure = (_ZERO, _UNLIMITED), (_ZERO, _UNLIMITED)
        uplink_boost = downlink_boost = _ONE
        if up and victim.uplink and carrier.uplink:
            stray = builder.stray(
                carrier.uplink, victim.uplink.beam, up * builder.boost(carrier.uplink)
            )
            if options.equal_path_losses:
                ratio = builder.spreading(carrier.uplink, victim.uplink.beam) / builder.spreading(
                    carrier.uplink
                )
                stray = stray[0] * ratio, stray[1]
            if carrier.downlink:
                uplink_boost = builder.gain_boost(carrier.downlink)
        if down and victim.downlink and carrier.downlink:
            scale, downlink_boost = down * downlink_weakness, builder.boost(carrier.downlink)
            if options.equal_path_losses:
                scale = scale * builder.spreading(victim.downlink, carrier.downlink.beam)
                downlink_boost = downlink_boost / builder.spreading(carrier.downlink)
            exposure = builder.stray(victim.downlink, carrier.downlink.beam, scale)
        if up or down:
            transmitter, receiver = dishes_of(carrier)
            whose = carrier.network, carrier.name, transmitter, receiver
            links.append(LinkFactors(*whose, *stray, uplink_boost, downlink_boost, *exposure))
    # In the project's order, not by name: renaming a network must not change the draws.
    networks = {name: rank for rank, name in enumerate(dict.fromkeys(k.network for k in links))}
    links.sort(key=lambda link: networks[link.network])
    is_one_dish = len(set(dishes_of(victim))) == 1
    return Factors(weakness, uplink_exposure, links, options.independent_entries, is_one_dish)


class _Builder(NamedTuple):
    options: Simplifications
    sites_of: SitesOf

    def spreading(self, leg: Leg, beam: GroundBeam | None = None) -> Floats:
        """The squared range from the leg's station to a beam's satellite, by default its own."""
        return range_squared_km2(leg.memory, self.sites_of(leg), (beam or leg.beam).orbit)

    def boost(self, leg: Leg) -> Floats:
        """The extra power that keeps the leg's level as it is at the stated site."""
        if not self.options.adjusted_powers:
            return _ONE
        stated = beam_factor(leg.memory, leg.beam, site_at(leg.place), "lowest")
        return stated / beam_factor(leg.memory, leg.beam, self.sites_of(leg), "lowest")

    def gain_boost(self, leg: Leg) -> Floats:
        """`boost` without the change of range: what the uplink makes up for (equation 3-4)."""
        if not self.options.adjusted_powers:
            return _ONE
        stated_km2 = range_squared_km2(leg.memory, site_at(leg.place), leg.beam.orbit)
        return self.boost(leg) * stated_km2 / self.spreading(leg)

    def stray(self, leg: Leg, other: GroundBeam, scale: Floats) -> tuple[Floats, Floats]:
        """The scaled coupling on the envelope, and the side lobe's headroom."""
        sites, antenna = self.sites_of(leg), leg.antenna
        if self.options.geocentric_angles:
            angle_deg = np.array([geocentric_separation_deg(leg.beam.orbit, other.orbit)])
            gain = from_db(side_lobe_dbi(antenna, leg.pointing_error_deg, angle_deg, angle_deg))
        else:
            angle_deg = separation_limits_deg(leg.memory, sites, leg.beam.orbit, other.orbit)[0]
            gain = side_lobe(leg, sites, other.orbit)
        in_main_lobe = angle_deg - leg.pointing_error_deg < antenna.main_lobe_deg
        headroom = np.where(in_main_lobe, MAIN_LOBE, from_db(antenna.peak_dbi) / gain)
        return scale * gain * beam_factor(leg.memory, other, sites, "highest"), headroom


def at_worst_sites(factors: Factors) -> Factors:
    """The one deployment with the most interference when side lobes are on their envelopes."""
    lift = factors.weakness.max() * factors.uplink_exposure
    choices = []
    for link in factors.links:
        up_boost, down_boost = np.broadcast_arrays(link.uplink_boost, link.downlink_boost)
        # The two boosts differ only by the range, so a few blends of them find the worst site.
        blend = np.linspace(0, 1, 5)[:, None]
        tried = (
            blend * up_boost / up_boost.max() + (1 - blend) * down_boost / down_boost.max()
        ).argmax(axis=1)
        level = (
            link.stray.max() * up_boost[tried, None] * lift
            + down_boost[tried, None] * link.exposure
        )
        choices.append((tried[level.argmax(axis=0)], level.max(axis=0)))
    common = int(np.argmax(sum((level for _, level in choices), _ZERO)))

    def at(values: Floats, site: int | np.intp) -> Floats:
        return values if len(values) == 1 else values[[int(site)]]

    links = []
    for link, (receivers, level) in zip(factors.links, choices, strict=True):
        site = level.argmax() if factors.independent_entries else common
        transmitter, receiver = link.stray.argmax(), receivers[min(site, len(receivers) - 1)]
        links.append(
            link._replace(
                stray=at(link.stray, transmitter) * at(lift, site),
                stray_headroom=at(link.stray_headroom, transmitter),
                uplink_boost=at(link.uplink_boost, receiver),
                downlink_boost=at(link.downlink_boost, receiver),
                exposure=at(link.exposure, site),
                exposure_headroom=at(link.exposure_headroom, site),
            )
        )
    return Factors(_ONE, _ONE, links, factors.independent_entries)


def envelope_i_over_c(factors: Factors) -> float:
    """The most I/C that any of the sites give with side lobes on their envelopes."""
    return float(
        sum(
            (link.stray * link.uplink_boost + link.downlink_boost * link.exposure).item()
            for link in at_worst_sites(factors).links
        )
    )
