"""ΔT/T from one satellite's downlink into another's uplink band: Appendix 8, Case II."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from coordination.antennas.beams import FormulaBeam, GroundBeam
from coordination.geometry.ellipsoid import EQUATORIAL_RADIUS_KM, wrap_deg
from coordination.geometry.orbit import ORBIT_RADIUS_KM, Orbit, off_axis_deg
from coordination.geometry.view import ground_of_view, limb
from coordination.interference.alternatives import unbeaten_rows
from coordination.interference.budget import Term, isolation_term
from coordination.interference.carrier_table import Carriers, Legs, classes_of, numbered
from coordination.interference.carriers import Terminal
from coordination.interference.criteria import Criteria, polarisation_factor
from coordination.interference.entries import ByVictim
from coordination.interference.overlap import overlap_mhz, overlaps_any
from coordination.interference.triggers import density_widths_mhz, shared_middle_mhz
from coordination.progress import Progress, no_progress
from coordination.propagation.free_space import LOSS_PER_KM2_MHZ2, free_space_loss_db
from coordination.units import BOLTZMANN_DBW_PER_K_HZ, Floats, Indices, from_db, to_db

GivenGains = Mapping[tuple[str, str], float]
"""The gain toward the orbit in dBi, by the names of network and beam, where it is known."""

_LIMB_DEG = math.degrees(math.asin(EQUATORIAL_RADIUS_KM / ORBIT_RADIUS_KM))
_NEAREST_KM = 1.0
"""For satellites whose tolerances overlap, where the formula has no finite value."""
_SLAB_CELLS = 262_144


class OrbitPath(NamedTuple):
    """Between two satellites, as near as station keeping lets them come."""

    separation_deg: float
    distance_km: float
    is_clear: bool
    """Whether it passes the Earth at some time of the day."""
    from_nadir_deg: float
    """The least angle at which each sees the other."""


def orbit_path(one: Orbit, other: Orbit) -> OrbitPath:
    nominal_deg = abs(float(wrap_deg(one.longitude_deg - other.longitude_deg)))
    drift_deg = one.station_keeping_deg + other.station_keeping_deg
    least_deg = max(nominal_deg - drift_deg, 0.0)
    # Across the Earth, the path clears it best with both satellites far north.
    north, other_north = math.radians(one.inclination_deg), math.radians(other.inclination_deg)
    cosine = math.cos(north) * math.cos(other_north) * math.cos(math.radians(least_deg))
    cosine += math.sin(north) * math.sin(other_north)
    return OrbitPath(
        least_deg,
        max(2 * ORBIT_RADIUS_KM * math.sin(math.radians(least_deg) / 2), _NEAREST_KM),
        least_deg < 90 or cosine > math.cos(math.radians(180 - 2 * _LIMB_DEG)),
        max(90 - (nominal_deg + drift_deg) / 2, _LIMB_DEG),
    )


def cautious_gain_dbi(beam: GroundBeam, path: OrbitPath) -> float:
    """Where no gain toward the orbit is given; never under 0 dBi, unless the peak is.

    A pattern gives its highest gain at or beyond the least angle at which the other satellite can
    lie. Contours end on the Earth, so their highest gain on its limb is held.
    """
    if isinstance(beam, FormulaBeam):
        satellite_km = beam.orbit.position_km
        sight_km = beam.aim.position_km[:, 0] - satellite_km
        aim_deg = off_axis_deg(
            [sight_km / np.linalg.norm(sight_km)], -satellite_km / ORBIT_RADIUS_KM
        )
        nearest_deg = path.from_nadir_deg - (_LIMB_DEG if beam.steering_area else aim_deg[0])
        angles_deg = np.linspace(max(nearest_deg - beam.pointing_error_deg, 0), 180, 64)
        gains_dbi = beam.shape.without_nulls().gain_for_width_dbi(angles_deg, beam.shape.major_deg)
    else:
        gains_dbi = beam.gain_dbi(ground_of_view(beam.orbit, limb()), "highest")
    return min(max(float(gains_dbi.max()), 0.0), beam.peak_dbi)


@dataclass(frozen=True, eq=False)
class OppositeRises(ByVictim):
    """A row for each victim uplink and network with a downlink in its band, from the worst one."""

    network: Indices
    source: Indices
    density_db: Floats
    """The interferer's, into its antenna, in dB(W/Hz)."""
    satellite_rise_k: Floats
    uplink_percent: Floats
    link_percent: Floats
    """NaN with no filed γ and T."""
    transmission_gain: Floats
    link_noise_k: Floats


def _gains(legs: Legs, network: str, path: OrbitPath, given: GivenGains) -> Floats:
    beams, beam = legs.numbered_by(lambda each: (each.beam_name, each.beam))
    gains_dbi = [
        given[network, name] if (network, name) in given else cautious_gain_dbi(each, path)
        for name, each in beams
    ]
    return from_db(gains_dbi)[beam]


def _orbit(legs: Legs) -> Orbit:
    return legs.terminals[legs.terminal[0]].beam.orbit


def opposite_rises(
    victims: Carriers,
    interferers: Carriers,
    criteria: Criteria,
    given: GivenGains,
    progress: Progress = no_progress,
) -> OppositeRises:
    """The two tables hold different networks."""
    reached = np.flatnonzero(overlaps_any(victims.uplink, interferers.downlink))
    if not len(reached):
        return OppositeRises.zeros(0)
    reaching = np.flatnonzero(overlaps_any(interferers.downlink, victims.uplink))
    widths_hz = 1e6 * density_widths_mhz(interferers, "downlink", criteria)
    density = interferers.downlink.power_w / widths_hz
    parts = []
    for our_rows in _by_network(victims, reached):
        for their_rows in _by_network(interferers, reaching):
            progress(0.0)
            ours, theirs = victims.take(our_rows), interferers.take(their_rows)
            rise_k, worst = _worst_rises_k(ours, theirs, density[their_rows], criteria, given)
            parts.append((our_rows[worst >= 0], their_rows[worst[worst >= 0]], rise_k[worst >= 0]))
    victim, source, rise_k = map(np.concatenate, zip(*parts, strict=True))
    gain, noise_k = np.full((2, len(victim)), np.nan)
    filed, filed_as = numbered(victims.filed_noise[victim].tolist())
    for number, tried in enumerate(filed):
        if tried:
            gain_db, worse_k = max(tried, key=lambda pair: from_db(pair[0]) / pair[1])
            rows = (filed_as == number) & victims.downlink.present[victim]
            gain[rows], noise_k[rows] = from_db(gain_db), worse_k
    return OppositeRises(
        victim,
        interferers.network[source],
        source,
        to_db(density[source]),
        rise_k,
        100 * rise_k / victims.uplink.noise_k[victim],
        100 * gain * rise_k / noise_k,
        gain,
        noise_k,
    )


def _by_network(carriers: Carriers, rows: Indices) -> list[Indices]:
    network = carriers.network[rows]
    return [rows[network == number] for number in np.unique(network)]


def _worst_rises_k(
    ours: Carriers, theirs: Carriers, density: Floats, criteria: Criteria, given: GivenGains
) -> tuple[Floats, Indices]:
    """Between two networks: each uplink's ΔTs, and the downlink that causes it or −1.

    ΔTs = p's G'sat(toward us) Gsat(toward them) / (k L), with L at the middle of the shared band.
    """
    up, down = ours.uplink, theirs.downlink
    path = orbit_path(_orbit(up), _orbit(down))
    eirp = density * _gains(down, theirs.key(0)[0], path, given)
    sources = unbeaten_rows([down.low_mhz, down.high_mhz, down.polarisation], [eirp, eirp])
    stand_ins, stand_in = classes_of(up.low_mhz, up.high_mhz, up.polarisation)
    levels, worst = [], []
    for slab in np.array_split(stand_ins, 1 + len(stand_ins) * len(sources) // _SLAB_CELLS):
        into, out_of = up.at(slab[:, None]), down.at(sources)
        level = eirp[sources] * polarisation_factor(into, out_of, criteria)
        level = level / shared_middle_mhz(into, out_of) ** 2 * (overlap_mhz(into, out_of) > 0)
        levels.append(level.max(axis=1))
        worst.append(np.where(levels[-1] > 0, sources[level.argmax(axis=1)], -1))
    per_kelvin = LOSS_PER_KM2_MHZ2 * path.distance_km**2 * from_db(BOLTZMANN_DBW_PER_K_HZ)
    gain = _gains(up, ours.key(0)[0], path, given) * path.is_clear
    return np.concatenate(levels)[stand_in] * gain / per_kelvin, np.concatenate(worst)[stand_in]


def opposite_budget(
    victims: Carriers,
    interferers: Carriers,
    rises: OppositeRises,
    row: int,
    criteria: Criteria,
    given: GivenGains,
) -> list[Term]:
    rise, part = rises.at(row), "Case II"
    victim, source = victims[int(rise.victim)], interferers[int(rise.source)]
    ours, theirs = victim.uplink, source.downlink
    assert ours is not None and theirs is not None
    path = orbit_path(ours.beam.orbit, theirs.beam.orbit)

    def gain(label: str, network: str, end: Terminal) -> Term:
        basis = f"“{end.beam_name}” toward the orbit"
        if (network, end.beam_name) in given:
            return Term(part, label, given[network, end.beam_name], "dBi", f"{basis}, as given")
        return Term(part, label, cautious_gain_dbi(end.beam, path), "dBi", f"{basis}, by default")

    middle_mhz = float(
        shared_middle_mhz(victims.uplink.at(rise.victim), interferers.downlink.at(rise.source))
    )
    loss_db = float(free_space_loss_db(range_km=path.distance_km, frequency_mhz=middle_mhz))
    way = f"{path.distance_km:.1f} km, {middle_mhz:.9g} MHz"
    if not path.is_clear:
        loss_db, way = math.inf, "the Earth lies between the satellites"
    terms = [
        Term(part, "Separation", path.separation_deg, "°", "geocentric, least with tolerances"),
        Term(part, "Power density", float(rise.density_db), "dB(W/Hz)", source.label),
        gain("+ Transmitting satellite's gain", source.network, theirs),
        Term(part, "− Free-space loss", loss_db, "dB", way),
        gain("+ Receiving satellite's gain", victim.network, ours),
        isolation_term(part, ours, theirs, criteria),
        Term(part, "− Boltzmann's constant", BOLTZMANN_DBW_PER_K_HZ, "dB(W/K/Hz)"),
        Term(part, "ΔTs", float(rise.satellite_rise_k), "K"),
        Term(part, "ΔTs/Ts", float(rise.uplink_percent), "%", f"{ours.receiver_noise_k:g} K"),
    ]
    if not np.isnan(rise.link_percent):
        terms += [
            Term("Link", "γ", float(to_db(rise.transmission_gain)), "dB", "filed"),
            Term("Link", "ΔT", float(rise.transmission_gain * rise.satellite_rise_k), "K", "γ ΔTs"),
            Term("Link", "T", float(rise.link_noise_k), "K", "filed"),
            Term("Link", "ΔT/T", float(rise.link_percent), "%"),
        ]
    return terms
