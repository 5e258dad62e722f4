"""One direction of one pair in decibels, term by term, for the other side to redo by hand."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from coordination.antennas.beams import Bound
from coordination.interference.carrier_table import Carriers
from coordination.interference.carriers import (
    DIRECTIONS,
    POLARISATIONS,
    Carrier,
    Direction,
    Leg,
    Place,
    site_at,
)
from coordination.interference.coupling import separation_limits_deg, side_lobe, stray_coupling
from coordination.interference.criteria import (
    Criteria,
    agreed_isolation_db,
    bandwidth_share,
    is_examination,
    isolation_table_db,
    spread_mhz,
)
from coordination.interference.held_gain import HELD_BASIS
from coordination.interference.overlap import overlap_mhz
from coordination.interference.search import search_sites
from coordination.propagation.free_space import free_space_loss_db
from coordination.units import BOLTZMANN_DBW_PER_K_HZ, to_db


class Term(NamedTuple):
    part: str
    label: str
    value: float
    unit: str
    basis: str = ""


@dataclass(frozen=True)
class Path:
    """Between one earth station and one satellite beam, for the carrier of `source`."""

    direction: Direction
    source: Leg
    ground: Leg
    """The leg whose station is on the path; `sky` is the one whose beam is."""
    sky: Leg
    place: Place
    separation_deg: float
    """Zero on a wanted path."""
    station_gain: Term
    satellite_gain: Term
    loss: Term

    @property
    def terms(self) -> list[Term]:
        """In the order in which the signal meets them."""
        up = [self.station_gain, self.loss, self.satellite_gain]
        return up if self.direction == "uplink" else up[::-1]

    @property
    def gain_db(self) -> float:
        return self.station_gain.value + self.satellite_gain.value - self.loss.value

    @property
    def eirp_dbw(self) -> float:
        """On the axis of the transmitting antenna."""
        antenna = self.source.antenna if self.direction == "uplink" else self.source.beam
        return self.source.power_dbw + antenna.peak_dbi

    def eirp_density_db(self, bandwidth_mhz: float) -> float:
        """The peak, in dB(W/Hz)."""
        spread_db = float(to_db(bandwidth_mhz * 1e6)) - self.source.peak_density_excess_db
        return self.eirp_dbw - spread_db

    @property
    def station_discrimination_db(self) -> float:
        return self.ground.antenna.peak_dbi - self.station_gain.value

    @property
    def beam_discrimination_db(self) -> float:
        return self.sky.beam.peak_dbi - self.satellite_gain.value


def _beam_terms(
    part: str, sky: Leg, place: Place, frequency_mhz: float, bound: Bound
) -> tuple[Term, Term]:
    """The gain of a beam toward a place, and the loss on the way."""
    gain_dbi, range_km, visible = (each[0] for each in sky.beam.path(site_at(place), bound))
    basis = f"“{sky.beam_name}” toward {place}"
    if sky.beam.beyond_contours(site_at(place), bound)[0]:
        basis += f", {HELD_BASIS}"
    loss_db = float(free_space_loss_db(range_km=range_km, frequency_mhz=frequency_mhz))
    loss = Term(
        part, "− Free-space loss", loss_db, "dB", f"{range_km:.1f} km, {frequency_mhz:.9g} MHz"
    )
    if not visible and bound == "highest":
        loss = loss._replace(value=np.inf, basis=f"the satellite is below the horizon at {place}")
    return Term(part, "+ Satellite gain", float(gain_dbi), "dBi", basis), loss


def wanted_path(part: str, leg: Leg, direction: Direction) -> Path:
    aim = f"{leg.pointing_error_deg:g}° off its axis" if leg.pointing_error_deg else "on its axis"
    basis = f"“{leg.station_name}” {aim}"
    station = Term(part, "+ Station gain", leg.wanted_station_gain_dbi, "dBi", basis)
    beam, loss = _beam_terms(part, leg, leg.place, leg.frequency_mhz, "lowest")
    return Path(direction, leg, leg, leg, leg.place, 0.0, station, beam, loss)


def stray_path(part: str, ours: Leg, theirs: Leg, direction: Direction) -> Path:
    """The interferer's worst path to the victim."""
    ground, sky = (theirs, ours) if direction == "uplink" else (ours, theirs)
    sites = search_sites(ground, [sky.beam])
    place = Place.among(sites, int(stray_coupling(ground, sites, sky.beam).argmax()))
    site, orbits = site_at(place), (ground.beam.orbit, sky.beam.orbit)
    angle_deg = float(separation_limits_deg(ground.memory, site, *orbits)[0][0])
    off_axis_deg = max(angle_deg - ground.pointing_error_deg, 0)
    gain_dbi = float(to_db(side_lobe(ground, site, sky.beam.orbit))[0])
    basis = f"“{ground.station_name}” {off_axis_deg:.3f}° off its axis"
    if gain_dbi > ground.antenna.gain_dbi(off_axis_deg) + 0.005:
        basis += ", or on a higher lobe that the tolerances reach"
    station = Term(part, "+ Station gain", gain_dbi, "dBi", basis)
    beam, loss = _beam_terms(part, sky, place, theirs.frequency_mhz, "highest")
    return Path(direction, theirs, ground, sky, place, angle_deg, station, beam, loss)


def separation_term(part: str, path: Path) -> Term:
    basis = f"topocentric at {path.place}, least with tolerances"
    return Term(part, "Separation", path.separation_deg, "°", basis)


def _clauses(leg: Leg, *kinds: str) -> list[str]:
    return [words for kind, words in (leg.agreed.clauses if leg.agreed else ()) if kind in kinds]


def _agreed_terms(part: str, leg: Leg) -> Iterator[Term]:
    """The conditions that moved what is sent. The power that follows has them in it."""
    for words in _clauses(leg, "transmitting_dish"):
        basis = f"{words} The power falls by what the dish gains."
        yield Term(part, "Agreed dish, peak gain", leg.antenna.peak_dbi, "dBi", basis)
    for words in _clauses(leg, "uplink_density", "downlink_density"):
        yield Term(part, "Lowered by a ceiling", leg.lowered_db, "dB", words)


def easing_terms(victim: Carrier, interferers: Carriers) -> Iterator[Term]:
    """The conditions by which the victim asks something else of the other party, if that is among
    the interferers."""
    said = set()
    for way in DIRECTIONS:
        leg = victim.leg(way)
        if leg is None or leg.agreed is None:
            continue
        stance = leg.agreed.stance
        if not any(
            (interferers.leg(w).stances.column("side") * stance.side < 0).any() for w in DIRECTIONS
        ):
            continue
        for kind, label, value in (
            ("required_ci", "Agreed C/I", stance.required_ci_db or 0.0),
            ("accepted_shortfall", "Accepted shortfall", stance.shortfall_db),
            ("protected_dish", "Claims no protection", np.inf),
        ):
            for words in _clauses(leg, kind):
                if words not in said:
                    said.add(words)
                    yield Term("Agreement", label, value, "dB", words)


def isolation_term(part: str, ours: Leg, theirs: Leg, criteria: Criteria) -> Term:
    senses = ours.polarisation, theirs.polarisation
    if ours.agreed and theirs.agreed:
        sides = (
            Carriers.of([Carrier("", "", 1.0, "digital", each, None)]) for each in (ours, theirs)
        )
        agreed_db = agreed_isolation_db(*(each.uplink for each in sides))
        if agreed_db is not None and not np.isnan(agreed_db[0]):
            stated = _clauses(ours, "isolation") + _clauses(theirs, "isolation")
            basis = " ".join([f"{' and '.join(senses)}.", *stated])
            return Term(part, "− Polarisation isolation", agreed_db.item(), "dB", basis)
    table_db = isolation_table_db(criteria.polarisation)
    isolation_db = float(table_db[tuple(map(POLARISATIONS.index, senses))])
    basis = " and ".join(senses) if criteria.polarisation.agreed else "none agreed"
    return Term(part, "− Polarisation isolation", isolation_db, "dB", basis)


def _sent_terms(part: str, path: Path, bandwidth_mhz: float) -> list[Term]:
    leg = path.source
    group = f", group {leg.group_id}" * bool(leg.group_id)
    on_axis = "on the station's axis" if path.direction == "uplink" else "at the beam's peak"
    return [
        *_agreed_terms(part, leg),
        Term(
            part, "Power", leg.power_dbw, "dBW", f"into the antenna; beam “{leg.beam_name}”{group}"
        ),
        Term(part, "e.i.r.p.", path.eirp_dbw, "dBW", on_axis),
        Term(part, "e.i.r.p. density", path.eirp_density_db(bandwidth_mhz), "dB(W/Hz)", "the peak"),
    ]


@dataclass(frozen=True)
class Wanted:
    """A victim's own signal in one direction, with its station at a fixed site."""

    path: Path
    bandwidth_mhz: float

    @classmethod
    def of(cls, victim: Carrier, direction: Direction) -> "Wanted | None":
        if (leg := victim.leg(direction)) is None:
            return None
        part = f"{direction.capitalize()}, wanted"
        return cls(wanted_path(part, leg, direction), victim.bandwidth_mhz)

    @property
    def level_dbw(self) -> float:
        return self.path.source.power_dbw + self.path.gain_db

    @property
    def noise_dbw(self) -> float:
        noise_k = self.path.source.receiver_noise_k
        return BOLTZMANN_DBW_PER_K_HZ + float(to_db(noise_k * self.bandwidth_mhz * 1e6))

    @property
    def terms(self) -> list[Term]:
        part, leg = self.path.loss.part, self.path.source
        noise = f"k T B, {leg.receiver_noise_k:g} K, {self.bandwidth_mhz:g} MHz"
        terms = [
            *_sent_terms(part, self.path, self.bandwidth_mhz),
            *self.path.terms,
            Term(part, "Carrier C", self.level_dbw, "dBW"),
            Term(part, "Noise N", self.noise_dbw, "dBW", noise),
            Term(part, "C/N", self.level_dbw - self.noise_dbw, "dB"),
        ]
        if leg.own_ci_db is not None:
            terms.append(Term(part, "Own C/I", leg.own_ci_db, "dB", "counts in C/(N+I) only"))
        return terms


@dataclass(frozen=True)
class Interfering:
    """One carrier into that signal. An interfering transmitter is taken at its worst site."""

    wanted: Wanted
    path: Path
    bandwidth_mhz: float
    adjustment: Term
    isolation: Term

    @classmethod
    def of(
        cls, wanted: Wanted, victim: Carrier, interferer: Carrier, criteria: Criteria
    ) -> "Interfering | None":
        """None if the bands do not overlap."""
        way, ours = wanted.path.direction, wanted.path.source
        sides = Carriers.of([victim]), Carriers.of([interferer])
        overlap = overlap_mhz(sides[0].leg(way), sides[1].leg(way))
        if (theirs := interferer.leg(way)) is None or not overlap.any():
            return None
        part = f"{way.capitalize()}, interfering"
        width_mhz = spread_mhz(*sides, way, criteria).item()
        if is_examination(criteria) and interferer.bandwidth_mhz < victim.bandwidth_mhz:
            basis = (
                f"{interferer.bandwidth_mhz:g} MHz repeated to fill {victim.bandwidth_mhz:g} MHz"
            )
        else:
            is_even = width_mhz == interferer.bandwidth_mhz
            spread = "spread evenly over" if is_even else "power over peak density"
            basis = f"overlap {overlap.item():.6g} MHz; {spread} {width_mhz:.6g} MHz"
        share_db = to_db(bandwidth_share(overlap, *sides, way, criteria)).item()
        return cls(
            wanted,
            stray_path(part, ours, theirs, way),
            interferer.bandwidth_mhz,
            Term(part, "+ Bandwidth adjustment", share_db, "dB", basis),
            isolation_term(part, ours, theirs, criteria),
        )

    @property
    def level_dbw(self) -> float:
        counted_db = self.adjustment.value - self.isolation.value
        return self.path.source.power_dbw + self.path.gain_db + counted_db

    @property
    def ci_db(self) -> float:
        return self.wanted.level_dbw - self.level_dbw

    @property
    def terms(self) -> list[Term]:
        part, path = self.adjustment.part, self.path
        return [
            separation_term(part, path),
            *_sent_terms(part, path, self.bandwidth_mhz),
            *path.terms,
            Term(
                part,
                "Station discrimination",
                path.station_discrimination_db,
                "dB",
                "its peak gain less that above",
            ),
            self.adjustment,
            self.isolation,
            Term(part, "Interference I", self.level_dbw, "dBW"),
            Term(part, "C/I", self.ci_db, "dB"),
        ]
