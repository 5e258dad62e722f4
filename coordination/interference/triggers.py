"""What calls for coordination: ΔT/T (Appendix 8) and the coordination arc (Appendix 5)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coordination.interference.carriers import DIRECTIONS, Carrier, CarrierArrays, Direction, Place
from coordination.interference.criteria import Criteria, is_examination, polarisation_factor
from coordination.interference.encounters import Batch, Block, Encounters, run_starts
from coordination.progress import Progress, no_progress
from coordination.units import BOLTZMANN_DBW_PER_K_HZ, Floats, from_db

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
    legs = [carrier.leg(way) for carrier in carriers]
    widths_mhz = np.ones(len(carriers))
    by_beam: dict[tuple[str, str], list[tuple[float, float]]] = {}
    for carrier, leg in zip(carriers, legs, strict=True):
        if leg:
            sharing = by_beam.setdefault((carrier.network, leg.beam_name), [])
            sharing.append((leg.frequency_mhz, leg.power_dbw))
    for index, (carrier, leg) in enumerate(zip(carriers, legs, strict=True)):
        if leg is None:
            continue
        widths_mhz[index] = carrier.bandwidth_mhz / 10 ** (leg.peak_density_excess_db / 10)
        window_mhz = 0.004 if leg.frequency_mhz < 15_000 else 1.0
        if carrier.bandwidth_mhz < window_mhz and not is_examination(criteria):
            # A narrow carrier spreads over the window, but shares it with those beside it.
            crowd = sum(
                10 ** ((power_dbw - leg.power_dbw) / 10)
                for frequency_mhz, power_dbw in by_beam[carrier.network, leg.beam_name]
                if abs(frequency_mhz - leg.frequency_mhz) < window_mhz
            )
            widths_mhz[index] = max(carrier.bandwidth_mhz, window_mhz / crowd)
    return widths_mhz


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
