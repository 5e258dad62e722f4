"""Which carriers share frequencies. No other pairs are ever formed or counted."""

import numpy as np

from coordination.interference.arc import TOUCHING_MHZ
from coordination.interference.carrier_table import Carriers, Legs
from coordination.interference.carriers import DIRECTIONS
from coordination.units import Flags, Floats, Indices


def overlap_mhz(victims: Legs, interferers: Legs) -> Floats:
    """For each victim and the interferer in the same place; the two broadcast."""
    overlap = np.minimum(victims.high_mhz, interferers.high_mhz)
    overlap -= np.maximum(victims.low_mhz, interferers.low_mhz)
    overlap *= overlap >= TOUCHING_MHZ
    # Each lies where it is worst in its assigned band, but is no wider than itself.
    np.minimum(overlap, victims.bandwidth_mhz, out=overlap)
    return np.abs(np.minimum(overlap, interferers.bandwidth_mhz, out=overlap), out=overlap)


def overlaps_any(legs: Legs, others: Legs) -> Flags:
    """Whether each of `legs` shares frequencies with one of `others`."""
    low_mhz, high_mhz = np.reshape(others.bands(), (-1, 2)).T
    below = np.searchsorted(low_mhz, legs.high_mhz - TOUCHING_MHZ)
    flags: Flags = np.append(-np.inf, high_mhz)[below] - legs.low_mhz >= TOUCHING_MHZ
    return flags & legs.present


def meets_any(carriers: Carriers, others: Carriers) -> Flags:
    """`overlaps_any` in either direction."""
    up, down = (overlaps_any(carriers.leg(way), others.leg(way)) for way in DIRECTIONS)
    return up | down


def network_among(carriers: Carriers, others: Carriers) -> Indices:
    """The number that each carrier's network has in `others`, or −1."""
    numbers = {name: number for number, name in enumerate(others.networks)}
    found = np.array([numbers.get(name, -1) for name in carriers.networks], dtype=np.intp)
    return found[carriers.network]


def overlapping_pairs(
    victims: Carriers, interferers: Carriers, own_network: Indices
) -> tuple[Indices, Indices]:
    """The victim and the interferer of each pair, in the order of the victims and then of the
    interferers. `own_network` is `network_among` of the victims."""
    meets = np.zeros((len(own_network), len(interferers)), dtype=bool)
    for way in DIRECTIONS:
        ours, theirs = victims.leg(way), interferers.leg(way)
        if ours.present.any():
            under = theirs.low_mhz <= ours.high_mhz[:, None] - TOUCHING_MHZ
            meets |= under & (theirs.high_mhz >= ours.low_mhz[:, None] + TOUCHING_MHZ)
    meets &= own_network[:, None] != interferers.network
    victim = np.repeat(np.arange(len(meets)), np.count_nonzero(meets, axis=1))
    return victim, np.flatnonzero(meets) - victim * len(interferers)


def pair_count_bounds(victims: Carriers, interferers: Carriers) -> tuple[int, int]:
    """Found by sorting, with no pair formed. A pair may overlap in both directions, so the count
    lies between that of one direction and the sum of both."""
    own = network_among(victims, interferers)
    counts = []
    for way in DIRECTIONS:
        ours, theirs = victims.leg(way), interferers.leg(way)
        count = _crossings(ours, theirs, 0, 0)
        if np.isin(own, interferers.network).any():
            # Each network in a stretch of the spectrum of its own: only its own pairs remain.
            count -= _crossings(ours, theirs, own * _APART_MHZ, interferers.network * _APART_MHZ)
        counts.append(count)
    return max(counts), sum(counts)


_APART_MHZ = 2**20


def _crossings(
    ours: Legs, theirs: Legs, our_shift_mhz: Indices | int, their_shift_mhz: Indices | int
) -> int:
    def edges_mhz(legs: Legs, shift_mhz: Indices | int) -> Floats:
        return np.sort((np.array([legs.low_mhz, legs.high_mhz]) + shift_mhz)[:, legs.present])

    (low, high), (their_low, their_high) = map(
        edges_mhz, (ours, theirs), (our_shift_mhz, their_shift_mhz)
    )
    starting_below = np.searchsorted(their_low, high - TOUCHING_MHZ).sum()
    return int(starting_below - np.searchsorted(their_high, low + TOUCHING_MHZ, "right").sum())
