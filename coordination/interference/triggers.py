"""ΔT/T between like directions: Appendix 8, Case I."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from coordination.interference.alternatives import same_paths, unbeaten_rows
from coordination.interference.carrier_table import Carriers, Legs, classes_of, numbered
from coordination.interference.carriers import DIRECTIONS, Direction
from coordination.interference.coupling import stated_wanted_couplings
from coordination.interference.criteria import Criteria, is_examination, polarisation_factor
from coordination.interference.entries import ByVictim, in_victim_order
from coordination.interference.paths import Batch, batches
from coordination.interference.provisions import BY_RISE, ON_REQUEST, TestBits, TestsOfPairs
from coordination.interference.runs import first_highest, reduced, run_starts, to_rows
from coordination.progress import Progress, no_progress
from coordination.units import BOLTZMANN_DBW_PER_K_HZ, Floats, Indices, from_db

_KELVIN_PER_W_PER_MHZ = float(from_db(-BOLTZMANN_DBW_PER_K_HZ - 60))
_SLAB_CELLS = 65_536


@dataclass(frozen=True, eq=False)
class NoiseRises(ByVictim):
    """A row for each victim link and network that overlap, from that network's worst carrier each
    way. A direction that the victim lacks has no rise."""

    network: Indices
    """Its place in the interferers' `networks`."""
    satellite_rise_k: Floats
    station_rise_k: Floats
    """At the receiver's worst site."""
    uplink_percent: Floats
    downlink_percent: Floats
    tests: TestBits
    """Of all the frequencies that the victim shares with the network."""
    deciding_percent: Floats
    """The higher of the two directions, from the carriers that overlap where ΔT/T decides."""
    asking_percent: Floats
    """The same, where it counts on request."""
    station_source: Indices
    """The carrier and the site of `station_rise_k`."""
    station_latitude_deg: Floats
    station_longitude_deg: Floats
    link_percent: Floats
    """With filed γ and T if there are any, and else with those of the link budget."""
    link_station_rise_k: Floats
    """This and the rest are taken at the site that is worst for the whole link."""
    transmission_gain: Floats
    link_noise_k: Floats
    uplink_source: Indices
    """The worst interfering carrier, or −1."""
    downlink_source: Indices
    latitude_deg: Floats
    """NaN for the stated site."""
    longitude_deg: Floats


def noise_rises(
    victims: Carriers,
    interferers: Carriers,
    criteria: Criteria,
    tests_of: TestsOfPairs,
    progress: Progress = no_progress,
) -> NoiseRises:
    """Of interferers that differ only in their density, just the highest is taken; and victims
    that differ in nothing that ΔT/T reads are worked out once."""
    widths_mhz = {way: density_widths_mhz(interferers, way, criteria) for way in DIRECTIONS}
    densities = [interferers.leg(way).power_w / widths_mhz[way] for way in DIRECTIONS]
    sources = unbeaten_rows(_same_tests(interferers), [np.add(*densities), *densities])
    both_ways = victims.uplink.present & victims.downlink.present
    stand_ins, stand_in = classes_of(
        *_same_tests(victims),
        numbered(victims.filed_noise.tolist())[1],
        both_ways * (victims.downlink.power_dbw - victims.uplink.power_dbw),
    )
    theirs = interferers.take(sources)
    order = np.argsort(theirs.network, kind="stable")
    parts = [
        _batch_rises(
            replace(batch, interferer_rows=sources[batch.interferer_rows]),
            widths_mhz,
            criteria,
            tests_of,
        )
        for batch in batches(victims.take(stand_ins), theirs, order, progress)
        if len(batch.victim)
    ]
    found = in_victim_order(parts or [NoiseRises.zeros(0)], len(stand_ins))
    counts = np.bincount(found.victim, minlength=len(stand_ins))
    sizes = counts[stand_in]
    shifts = (np.cumsum(counts) - counts)[stand_in] - (np.cumsum(sizes) - sizes)
    rows = found.take(np.repeat(shifts, sizes) + np.arange(sizes.sum()))
    return replace(rows, victim=np.repeat(np.arange(len(victims), dtype=np.int32), sizes))


def _same_tests(carriers: Carriers) -> list[NDArray[Any]]:
    services = [carriers.service == each for each in ("fixed", "mobile")]
    return [*same_paths(carriers), *services]


def shared_middle_mhz(ours: Legs, theirs: Legs) -> Floats:
    """Where Appendix 8 takes the loss. It means nothing for bands that do not overlap."""
    edges_mhz = np.maximum(ours.low_mhz, theirs.low_mhz) + np.minimum(
        ours.high_mhz, theirs.high_mhz
    )
    return np.asarray(edges_mhz / 2)


def _batch_rises(
    batch: Batch, widths_mhz: dict[Direction, Floats], criteria: Criteria, tests_of: TestsOfPairs
) -> NoiseRises:
    source = batch.interferer_rows[batch.interferer]
    starts = run_starts(batch.victim, batch.theirs.network)
    victim, none = batch.victim[starts], np.zeros(len(starts))
    # ΔT = p' G' G / (k L), with p' the interferer's peak power density.
    rises_k = {
        way: paths.interferer_w
        * polarisation_factor(batch.ours.leg(way), batch.theirs.leg(way), criteria)
        * (_KELVIN_PER_W_PER_MHZ / widths_mhz[way][source])
        for way, paths in batch.paths.items()
    }
    if is_examination(criteria):
        for way, paths in batch.paths.items():
            ours, theirs = batch.ours.leg(way), batch.theirs.leg(way)
            middle_mhz = np.where(paths.overlap_mhz > 0, shared_middle_mhz(ours, theirs), 1.0)
            rises_k[way] *= (theirs.frequency_mhz / middle_mhz) ** 2
    at_worst_site_k = dict(rises_k)
    satellite_noise_k, station_noise_k = (batch.victims.leg(w).noise_k[victim] for w in DIRECTIONS)
    satellite_k, station_k, link_station_k = none, none, none
    uplink_source = downlink_source = station_source = np.full(len(starts), -1)
    gain, noise_k = np.ones(len(starts)), satellite_noise_k + station_noise_k
    station_site_deg = link_site_deg = none + np.nan, none + np.nan
    if "uplink" in rises_k:
        worst = first_highest(rises_k["uplink"], starts)
        satellite_k = rises_k["uplink"][worst]
        uplink_source = np.where(satellite_k > 0, source[worst], -1)
    if down := batch.paths.get("downlink"):
        highest_k = rises_k["downlink"] * down.stray_gain.max(axis=1)[down.stray_row]
        worst = first_highest(highest_k, starts)
        station_k, site = highest_k[worst], down.stray_gain.argmax(axis=1)[down.stray_row[worst]]
        at_worst_site_k["downlink"] = highest_k
        station_source = np.where(station_k > 0, source[worst], -1)
        if down.sites is not None:
            station_site_deg = down.sites.latitude_deg[site], down.sites.longitude_deg[site]
        if "uplink" in rises_k:
            gain, noise_k = _whole_link(
                batch, starts, rises_k["downlink"], satellite_k, station_k, site
            )
        there_k = (
            rises_k["downlink"]
            * down.stray_gain[down.stray_row, to_rows(site, starts, len(source))]
        )
        worst = first_highest(there_k, starts)
        link_station_k = there_k[worst]
        downlink_source = np.where(link_station_k > 0, source[worst], -1)
        if down.sites is not None:
            link_site_deg = down.sites.latitude_deg[site], down.sites.longitude_deg[site]
    return NoiseRises(
        batch.victim_rows[victim].astype(np.int32),
        batch.theirs.network[starts],
        satellite_k,
        station_k,
        100 * satellite_k / np.maximum(satellite_noise_k, 1),
        100 * station_k / np.maximum(station_noise_k, 1),
        *_by_test(batch, starts, at_worst_site_k, tests_of),
        station_source,
        *station_site_deg,
        # ΔT = γ ΔTs + ΔTe (Appendix 8, § 2.2.1.1). With one direction only, γ is 1.
        100 * (gain * satellite_k + link_station_k) / noise_k,
        link_station_k,
        gain,
        noise_k,
        uplink_source,
        downlink_source,
        *link_site_deg,
    )


def _by_test(
    batch: Batch, starts: Indices, rises_k: dict[Direction, Floats], tests_of: TestsOfPairs
) -> tuple[TestBits, Floats, Floats]:
    """For each row: its tests, and the highest ΔT/T of one direction under two of them."""
    tests, percent = np.zeros(len(starts), dtype=np.uint8), np.zeros((2, len(starts)))
    for way, rise_k in rises_k.items():
        bits = tests_of(batch, way)
        tests |= reduced(np.bitwise_or, bits, starts)
        noise_k = batch.victims.leg(way).noise_k[batch.victim[starts]]
        for highest, bit in zip(percent, (BY_RISE, ON_REQUEST), strict=True):
            if (tests & bit).any():
                under_k = reduced(np.maximum, rise_k * (bits & bit > 0), starts)
                np.maximum(highest, 100 * under_k / noise_k, out=highest)
    return tests, percent[0], percent[1]


def _whole_link(
    batch: Batch,
    starts: Indices,
    down_k: Floats,
    satellite_k: Floats,
    station_k: Floats,
    site: Indices,
) -> tuple[Floats, Floats]:
    """γ and T for each row. Where γ follows from the budget it varies with the receiver's site,
    and `site` is then changed to the one that is worst for the whole link."""
    victims, victim, down = batch.victims, batch.victim[starts], batch.paths["downlink"]
    terminals, place = victims.uplink.in_use
    carrier_up_w = victims.uplink.strength_w_km2 * stated_wanted_couplings(terminals)[place]
    gain_at_1 = (down.carrier_w / carrier_up_w)[victim]
    satellite_noise_k, station_noise_k = (victims.leg(way).noise_k[victim] for way in DIRECTIONS)
    filed, filed_as = numbered(victims.filed_noise.tolist())
    is_computed = np.array([not each for each in filed])[filed_as][victim]
    if len(down.wanted_gain) > 1 and is_computed.any():
        row = to_rows(np.arange(len(starts)), starts, len(down_k))
        pairs = unbeaten_rows([row, down.stray_row], [down_k])
        pairs = pairs[is_computed[row[pairs]]]
        firsts = run_starts(row[pairs])
        cuts = firsts[run_starts(firsts * len(down.wanted_gain) // _SLAB_CELLS)]
        for slab in np.split(pairs, cuts[1:]):
            runs = run_starts(row[slab])
            rows = row[slab[runs], None]
            by_site_k = reduced(
                np.maximum, down_k[slab, None] * down.stray_gain[down.stray_row[slab]], runs
            )
            gains = gain_at_1[rows] * down.wanted_gain
            ratios = (gains * satellite_k[rows] + by_site_k) / (
                gains * satellite_noise_k[rows] + station_noise_k[rows]
            )
            site[rows[:, 0]] = ratios.argmax(axis=1)
    gain = gain_at_1 * down.wanted_gain[site]
    noise_k = gain * satellite_noise_k + station_noise_k
    for number, tried in enumerate(filed):
        if tried:
            rows = np.flatnonzero(filed_as[victim] == number)
            gains_db, noises_k = np.array(tried).T
            rises_k = from_db(gains_db) * satellite_k[rows, None] + station_k[rows, None]
            worse = (rises_k / noises_k).argmax(axis=1)
            gain[rows], noise_k[rows] = from_db(gains_db)[worse], noises_k[worse]
    return gain, noise_k


def density_widths_mhz(carriers: Carriers, way: Direction, criteria: Criteria) -> Floats:
    """Power over the density in the worst 4 kHz below 15 GHz, or the worst 1 MHz above."""
    legs = carriers.leg(way)
    windows_mhz = np.where(legs.frequency_mhz < 15_000, 0.004, 1.0) * legs.present
    is_narrow = legs.equivalent_mhz < windows_mhz
    if is_examination(criteria) or not is_narrow.any():
        return legs.equivalent_mhz
    # A narrow carrier spreads over the window, but shares it with those beside it in its beam.
    crowds = np.ones(len(carriers))
    _, beam = classes_of(carriers.network, legs.numbered_by(lambda each: each.beam_name)[1])
    by_beam = np.argsort(beam, kind="stable")
    for members in np.split(by_beam, run_starts(beam[by_beam])[1:]):
        group = carriers.group[members]
        if is_narrow[members].any() and np.ptp(group):
            sharing = legs.take(members)
            for member in np.flatnonzero(is_narrow[members]).tolist():
                crowds[members[member]] = _crowd(
                    sharing, group, member, windows_mhz[members[member]]
                )
    return np.maximum(legs.equivalent_mhz, windows_mhz / crowds)


def _crowd(legs: Legs, group: Indices, member: int, window_mhz: float) -> float:
    """The most power in a window that holds one carrier, over that carrier's own."""
    # The window's lower edge may lie from `first_mhz` to `last_mhz`.
    width_mhz = min(legs.bandwidth_mhz[member], window_mhz)
    first_mhz = legs.low_mhz[member] + width_mhz - window_mhz
    last_mhz = legs.high_mhz[member] - width_mhz
    reaches = (legs.high_mhz > first_mhz) & (legs.low_mhz < last_mhz + window_mhz)
    near = np.flatnonzero(reaches & (group != group[member]))
    if not len(near):
        return 1.0
    near = near[np.argsort(group[near])]
    others = legs.at(near)
    starts_mhz = np.append(others.low_mhz, others.high_mhz - window_mhz).clip(first_mhz, last_mhz)
    starts_mhz = np.unique(starts_mhz)[:, None]
    inside_mhz = np.minimum(others.high_mhz, starts_mhz + window_mhz)
    inside_mhz -= np.maximum(others.low_mhz, starts_mhz)
    inside_w = others.power_w * (inside_mhz / others.equivalent_mhz).clip(0, 1)
    worst_w = np.maximum.reduceat(inside_w, run_starts(group[near]), axis=1)
    return 1 + float(worst_w.sum(axis=1).max() / legs.power_w[member])
