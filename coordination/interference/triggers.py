"""What calls for coordination: ΔT/T (Appendix 8) and the coordination arc (Appendix 5)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coordination.interference.carriers import (
    DIRECTIONS,
    Carrier,
    CarrierArrays,
    Direction,
    LegArrays,
    Place,
)
from coordination.interference.criteria import Criteria, is_examination, polarisation_factor
from coordination.interference.encounters import Batch, Block, Encounters, run_starts
from coordination.progress import Progress, no_progress
from coordination.units import BOLTZMANN_DBW_PER_K_HZ, Floats, Indices, from_db

_KELVIN_PER_W_PER_MHZ = float(from_db(-BOLTZMANN_DBW_PER_K_HZ - 60))


class NoiseRise(NamedTuple):
    """One victim link against one network, from that network's worst carrier each way."""

    victim: int
    network: str
    satellite_rise_k: float
    station_rise_k: float
    """At the receiver's worst site."""
    uplink_percent: float
    downlink_percent: float
    link_percent: float
    link_station_rise_k: float
    """This and the next two are taken at the site that is worst for the whole link."""
    transmission_gain: float
    link_noise_k: float
    uplink_source: int
    """The interfering carrier that is worst for the whole link, or −1."""
    downlink_source: int
    receiver: Place | None
    """The site that is worst for the whole link; None for the stated one."""


def noise_rises(
    victims: Sequence[Carrier],
    interferers: Sequence[Carrier],
    criteria: Criteria,
    progress: Progress = no_progress,
) -> list[NoiseRise]:
    """ΔT/T for each victim and each network with which its bands overlap."""
    encounters = Encounters(victims, interferers)
    widths_mhz = {way: density_widths_mhz(interferers, way, criteria) for way in DIRECTIONS}
    rises: list[NoiseRise] = []
    for batch in encounters.batches(progress):
        for block in batch.blocks():
            up_k, down_k = (
                (overlap > 0)
                * polarisation_factor(block.victims.leg(way), block.interferers.leg(way), criteria)
                * (_KELVIN_PER_W_PER_MHZ / widths_mhz[way][block.interferers.index])
                for way, overlap in zip(DIRECTIONS, block.overlaps_mhz, strict=True)
            )
            down_k = down_k[:, None] * block.downlink_w
            rises += _block_rises(encounters, batch, block, up_k * block.uplink_w, down_k)
    return rises


def density_widths_mhz(carriers: Sequence[Carrier], way: Direction, criteria: Criteria) -> Floats:
    """Power over the density in the worst 4 kHz below 15 GHz, or the worst 1 MHz above."""
    widths_mhz = np.ones(len(carriers))
    by_beam: dict[tuple[str, str], list[int]] = {}
    windows_mhz = np.zeros(len(carriers))
    for index, carrier in enumerate(carriers):
        if leg := carrier.leg(way):
            widths_mhz[index] = carrier.bandwidth_mhz / 10 ** (leg.peak_density_excess_db / 10)
            windows_mhz[index] = 0.004 if leg.frequency_mhz < 15_000 else 1.0
            by_beam.setdefault((carrier.network, leg.beam_name), []).append(index)
    if is_examination(criteria):
        return widths_mhz
    for members in by_beam.values():
        narrow = np.flatnonzero(widths_mhz[members] < windows_mhz[members])
        if len(narrow):
            sharing = CarrierArrays(
                [carriers[n] for n in members], {carriers[members[0]].network: 0}
            )
            for member in narrow.tolist():
                # A narrow carrier spreads over the window, but shares it with those beside it.
                window_mhz = windows_mhz[members[member]]
                spread_mhz = window_mhz / _crowd(
                    sharing.leg(way), sharing.group, member, window_mhz
                )
                widths_mhz[members[member]] = max(widths_mhz[members[member]], spread_mhz)
    return widths_mhz


def _crowd(legs: LegArrays, group: Indices, member: int, window_mhz: float) -> float:
    """The most power in a window that holds one carrier, over that carrier's own."""
    power = legs.strength_w_km2 * (legs.low_mhz + legs.high_mhz) ** 2  # In any one unit.
    # The window's lower edge may lie from `first_mhz` to `last_mhz`.
    width_mhz = min(legs.bandwidth_mhz[member], window_mhz)
    first_mhz = legs.low_mhz[member] + width_mhz - window_mhz
    last_mhz = legs.high_mhz[member] - width_mhz
    reaches = (legs.high_mhz > first_mhz) & (legs.low_mhz < last_mhz + window_mhz)
    near = np.flatnonzero(reaches & (group != group[member]))
    if not len(near):
        return 1.0
    near = near[np.argsort(group[near])]
    others = legs[near]
    starts_mhz = np.append(others.low_mhz, others.high_mhz - window_mhz).clip(first_mhz, last_mhz)
    starts_mhz = np.unique(starts_mhz)[:, None]
    inside_mhz = np.minimum(others.high_mhz, starts_mhz + window_mhz)
    inside_mhz -= np.maximum(others.low_mhz, starts_mhz)
    inside = power[near] * (inside_mhz / others.equivalent_mhz).clip(0, 1)
    worst = np.maximum.reduceat(inside, run_starts(group[near]), axis=1)
    return 1 + float(worst.sum(axis=1).max() / power[member])


def _link_noise(
    victim: Carrier, arrays: CarrierArrays, gain: Floats
) -> list[tuple[Floats, Floats]]:
    """The pairs of γ and T to try, each by receiver site."""
    if victim.uplink and victim.downlink and victim.filed_noise:
        ones = np.ones_like(gain)
        return [
            (from_db(gain_db) * ones, noise_k * ones) for gain_db, noise_k in victim.filed_noise
        ]
    return [(gain, arrays.downlink.noise_k + gain * arrays.uplink.noise_k)]


def _block_rises(
    encounters: Encounters, batch: Batch, block: Block, up_k: Floats, down_k: Floats
) -> list[NoiseRise]:
    starts = run_starts(block.interferers.network)
    ends = [*starts[1:], len(block.interferers)]
    overlapping = np.logical_or.reduceat(np.add(*block.overlaps_mhz) > 0, starts, axis=1)
    carriers_up_w, carriers_down_w = (
        batch.stated_uplink_w()[block.rows],
        batch.downlink_w[block.rows],
    )
    rises = []
    for row in np.flatnonzero(overlapping.any(axis=1)):
        arrays = block.victims[row]
        victim = encounters.victims[int(arrays.index)]
        # With one direction only, γ = 1 reduces ΔT/T to that of the one receiver.
        bent = victim.uplink and victim.downlink
        gain = carriers_down_w[row] / carriers_up_w[row] if bent else np.ones(down_k.shape[1])
        gains, noises_k = np.concatenate(_link_noise(victim, arrays, gain), axis=1)
        for network in np.flatnonzero(overlapping[row]):
            columns = slice(starts[network], ends[network])
            ups, downs = up_k[row, columns], down_k[row, :, columns]
            satellite_k, station_k = float(ups.max()), float(downs.max())
            by_site_k = np.resize(downs.max(axis=1), len(gains))
            # ΔT = γ ΔTs + ΔTe (Roddy, Satellite Communications, 4th ed., page 417).
            ratios = (gains * satellite_k + by_site_k) / noises_k
            worst = int(ratios.argmax())
            site, sites = worst % len(downs), batch.sites.get("downlink")
            sources = block.interferers.index[columns]
            rises.append(
                NoiseRise(
                    int(arrays.index),
                    encounters.networks[block.interferers.network[starts[network]]],
                    satellite_k,
                    station_k,
                    100 * satellite_k / victim.uplink.receiver_noise_k if victim.uplink else 0.0,
                    100 * station_k / victim.downlink.receiver_noise_k if victim.downlink else 0.0,
                    100 * float(ratios[worst]),
                    float(by_site_k[worst]),
                    float(gains[worst]),
                    float(noises_k[worst]),
                    int(sources[ups.argmax()]) if satellite_k else -1,
                    int(sources[downs[site].argmax()]) if by_site_k[worst] else -1,
                    Place.among(sites, site) if sites else None,
                )
            )
    return rises
