"""Margins by a plain loop over pairs and sites, in decibels.

It shares the antennas, the beams and the list of sites with the product, and nothing else.
"""

import math
from collections import defaultdict

import numpy as np

from coordination.geometry.separation import separation_range_deg
from coordination.interference.search import search_sites
from coordination.scene.resolving import Scene
from tests.interference.scenes import loss_db

WAYS = "uplink", "downlink"
PEAKED = "tv_fm", "other"


def overlap_mhz(victim, source, way):
    ours, theirs = victim.band_mhz(way), source.band_mhz(way)
    if not (ours and theirs):
        return 0
    width = min(ours[1], theirs[1]) - max(ours[0], theirs[0])
    return min(width, victim.bandwidth_mhz, source.bandwidth_mhz) if width > 1e-9 else 0


def beam_db(beam, sites, bound, frequency_mhz):
    gain_dbi, range_km, visible = beam.path(sites, bound)
    return np.where(visible, gain_dbi - loss_db(range_km, frequency_mhz), -np.inf)


def side_lobe_db(leg, sites, other):
    low, high = (each[0] for each in separation_range_deg(sites, leg.beam.orbit, [other]))
    error = leg.pointing_error_deg
    return leg.antenna.highest_dbi(np.maximum(low - error, 0), np.minimum(high + error, 180))


def equivalent_mhz(source, way):
    return source.bandwidth_mhz / 10 ** (source.leg(way).peak_density_excess_db / 10)


def adjustment_db(victim, source, way, rules):
    examined, width = rules.convention == "itu_examination", equivalent_mhz(source, way)
    ours, theirs = victim.leg(way), source.leg(way)
    same_tv = {victim.carrier_type, source.carrier_type} == {"tv_fm"}
    if examined and (
        source.carrier_type == "digital" or (same_tv and ours.frequency_mhz == theirs.frequency_mhz)
    ):
        width = source.bandwidth_mhz
    share = min(overlap_mhz(victim, source, way) / width, 1)
    if examined and source.bandwidth_mhz < victim.bandwidth_mhz:
        share = victim.bandwidth_mhz / source.bandwidth_mhz
    crossed = {ours.polarisation, theirs.polarisation} == {"RHCP", "LHCP"}
    return 10 * math.log10(share) - 6.02 * (crossed and rules.polarisation.agreed)


def required_db(victim, source, ways, cn_db, rules):
    """Less X."""
    if victim.agreed_ci_db is not None:
        return victim.agreed_ci_db
    kind, log_width = victim.carrier_type, math.log10(victim.bandwidth_mhz)
    if source.carrier_type in PEAKED and kind in ("analogue", "other"):
        return 11.4 + 2 * log_width
    over_db = 14 if kind in PEAKED else 12.2
    fits = all(
        victim.bandwidth_mhz <= equivalent_mhz(source, way) + 1e-9
        for way in ways
        if overlap_mhz(victim, source, way)
    )
    if source.carrier_type in PEAKED and kind == "digital" and fits:
        over_db = 5.5 + 3.5 * log_width
    objective_db = victim.cn_objective_db
    if rules.convention == "as_planned":
        return over_db + (cn_db if objective_db is None else np.minimum(objective_db, cn_db))
    x_db, since_2005 = 0.46 if kind == "tv_fm" else 1.87, victim.objective_allows_for_interference
    if objective_db is None:
        return over_db + cn_db - x_db
    if not "" < victim.protection_date < source.protection_date:
        return over_db + objective_db - x_db * (not since_2005)
    if since_2005:
        return over_db + np.minimum(objective_db, cn_db - x_db)
    return over_db + np.minimum(objective_db, cn_db) - x_db


def levels(victim, sources, ways, rules):
    """For each source, I over allowed by the victim's transmitter site and receiver site."""
    n_over_c, i_over_c = 0, dict.fromkeys(sources, 0)
    for way in ways:
        leg, meeting = victim.leg(way), [s for s in sources if overlap_mhz(victim, s, way)]
        beams = [each.downlink.beam for each in meeting] if way == "downlink" else []
        sites, shape = search_sites(leg, beams), (-1, 1) if way == "uplink" else (1, -1)
        carrier_dbw = leg.power_dbw + leg.wanted_station_gain_dbi
        carrier_dbw += beam_db(leg.beam, sites, "lowest", leg.frequency_mhz).reshape(shape)
        noise_w = 1.380649e-23 * leg.receiver_noise_k * victim.bandwidth_mhz * 1e6
        n_over_c = n_over_c + noise_w / 10 ** (carrier_dbw / 10)
        for source in meeting:
            theirs = source.leg(way)
            ground, sky = (theirs, leg) if way == "uplink" else (leg, theirs)
            there = search_sites(theirs, [leg.beam]) if way == "uplink" else sites
            path_db = side_lobe_db(ground, there, sky.beam.orbit)
            path_db = path_db + beam_db(sky.beam, there, "highest", theirs.frequency_mhz)
            path_db = path_db.max() if way == "uplink" else path_db.reshape(shape)
            level_dbw = theirs.power_dbw + path_db + adjustment_db(victim, source, way, rules)
            i_over_c[source] = i_over_c[source] + 10 ** ((level_dbw - carrier_dbw) / 10)
    cn_db = -10 * np.log10(n_over_c)
    return {
        source: np.broadcast_to(
            ratio * 10 ** (required_db(victim, source, ways, cn_db, rules) / 10), cn_db.shape
        )
        for source, ratio in i_over_c.items()
    }


def margins_db(project):
    """By table title and row key, for every network with every other."""
    carriers, rules = list(Scene(project).all_carriers()), project.rules
    highest = {title: defaultdict(float) for title in ("Pairs", "Single entry", "Aggregate")}

    def note(title, key, level):
        highest[title][key] = max(highest[title][key], np.max(level))

    for victim in carriers:
        own = [way for way in WAYS if victim.leg(way)]
        sources = [
            each
            for each in carriers
            if each.network != victim.network and any(overlap_mhz(victim, each, w) for w in own)
        ]
        for ways in [own] if rules.convention == "as_planned" else [[way] for way in own]:
            groups = defaultdict(lambda: defaultdict(float))
            for source, level in levels(victim, sources, ways, rules).items():
                note("Pairs", (victim.label, source.label), level)
                by_group, key = groups[source.network], source.alternative_group or source
                by_group[key] = np.maximum(by_group[key], level)
            singles = {name: sum(by_group.values()) for name, by_group in groups.items()}
            for name, level in singles.items():
                note("Single entry", (victim.label, name), level)
            note("Aggregate", (victim.label,), sum(singles.values()) / 10**0.52)
    return {
        title: {key: -10 * math.log10(level) if level else math.inf for key, level in rows.items()}
        for title, rows in highest.items()
    }
