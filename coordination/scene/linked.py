"""Figures that other studies take from the project's networks, so that they follow its edits."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from coordination.errors import InputError
from coordination.geometry import Sites, look_angles
from coordination.interference.carriers import Direction, site_at
from coordination.interference.pairs import assess, assess_at_worst_sites
from coordination.project import Network, Project
from coordination.scene.resolving import Scene, blaming
from coordination.units import from_db, to_db


class Entry(NamedTuple):
    network: str
    link: str
    ci_db: float
    ci_up_db: float
    ci_down_db: float
    required_ci_db: float
    margin_db: float


@dataclass(frozen=True)
class VictimLink:
    """A link at the sites of its lowest aggregate margin, as Carrier pairs reports it."""

    label: str
    cn_db: float
    cn_with_own_db: float
    cn_objective_db: float | None
    bandwidth_mhz: float
    aggregate_ci_db: float
    i_over_n_db: float
    entries: list[Entry]
    """The carriers counted in the aggregate, worst first."""
    warnings: list[str]


class HopFacts(NamedTuple):
    latitude_deg: float
    longitude_deg: float
    height_m: float
    elevation_deg: float
    frequency_mhz: float
    polarisation: str
    noise_temperature_k: float
    cn_db: float


class BeamFacts(NamedTuple):
    name: str
    beamwidth_deg: float
    minor_beamwidth_deg: float
    peak_gain_dbi: float


def victim_link(project: Project, network: str = "", link: str = "") -> VictimLink:
    scene = Scene(project)
    victim, others = scene.victim(network, link), scene.all_carriers()
    found = assess_at_worst_sites(victim, others, project.rules)
    pairs, total = found.pairs, found.aggregates
    up_db, down_db = -to_db(pairs.uplink_i_over_c), -to_db(pairs.downlink_i_over_c)
    columns = pairs.ci_db, up_db, down_db, pairs.required_db, pairs.margin_db
    entries = []
    for row in np.argsort(pairs.ci_db):
        # Interference against which no protection is claimed breaks a link all the same.
        if pairs.counted[row] and np.isfinite(pairs.ci_db[row]):
            source = others[pairs.source[row]]
            entries.append(Entry(source.network, source.name, *(float(c[row]) for c in columns)))
    scene.check_contours([victim], others)
    return VictimLink(
        victim.label,
        float(total.cn_db[0]),
        -float(to_db(from_db(-total.cn_db[0]) + total.own_i_over_c[0])),
        victim.cn_objective_db,
        victim.bandwidth_mhz,
        float(total.ci_db[0]),
        float(total.cn_db[0] - total.ci_db[0]),
        entries,
        scene.warnings,
    )


def link_hop(project: Project, network: str, link: str, direction: Direction) -> HopFacts:
    """One direction of a link, with its station at the stated site."""
    victim = Scene(project).victim(network, link, roaming=False)
    if (leg := victim.leg(direction)) is None:
        raise InputError(f"{victim.label} has no {direction}.")
    alone = (
        replace(victim, downlink=None) if direction == "uplink" else replace(victim, uplink=None)
    )
    return HopFacts(
        *leg.place,
        float(look_angles(site_at(leg.place), leg.beam.orbit).elevation_deg[0]),
        leg.frequency_mhz,
        leg.polarisation,
        leg.receiver_noise_k,
        float(assess([alone], [], project.rules).aggregates.cn_db[0]),
    )


def _beam_name(network: Network, beam: str) -> str:
    if not network.beams:
        raise InputError(f"“{network.name}” has no beam yet. Add one with Edit ▸ Add.")
    return beam or network.beams[0].name


def beam_facts(project: Project, network: str = "", beam: str = "") -> BeamFacts:
    owner = project.network(network)
    name = _beam_name(owner, beam)
    found = Scene(project).beam(owner, name)
    return BeamFacts(name, *found.beamwidths_deg, found.peak_dbi)


def edge_drop_db(project: Project, network: str, beam: str, area: str) -> float:
    """The beam's peak gain less its lowest gain in a service area."""
    owner, scene = project.network(network), Scene(project)
    found = scene.beam(owner, _beam_name(owner, beam))
    with blaming(owner.name):
        longitude_deg, latitude_deg = scene.area(owner, area).covering_points_deg.T
    return found.peak_dbi - float(
        found.gain_dbi(Sites(latitude_deg, longitude_deg), "lowest").min()
    )
