"""The spectrum that links take up in one direction. Links that lie alike are kept as one band."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from coordination.errors import InputError
from coordination.interference import arc
from coordination.interference.carriers import Direction
from coordination.project.link_columns import HopColumns, LinkColumns
from coordination.units import Flags, Floats, Indices

MOST_CANDIDATES = 20_000_000


@dataclass(frozen=True, eq=False)
class Spectrum:
    """A row for each band, which is a network's links with the same edges and polarisation."""

    network: Indices
    """0 is ours, and the neighbours follow, the nearest first."""
    low_mhz: Floats
    high_mhz: Floats
    polarisation: Indices
    count: Indices
    """How many links lie in it."""
    first: Indices
    """Where they start in the last two arrays, which have an entry for each link."""
    link: Indices
    """Its place among its network's links. A band's widest carrier comes first."""
    bandwidth_mhz: Floats

    def bands(self, rows: Flags | Indices) -> list[arc.Band]:
        """The edges of these rows, each pair once."""
        edges = zip(self.low_mhz[rows].tolist(), self.high_mhz[rows].tolist(), strict=True)
        return sorted(set(edges))

    def used(self, rows: Flags | Indices) -> list[arc.Band]:
        return arc.merged(self.bands(rows))


def spectrum_of(networks: Sequence[LinkColumns], way: Direction) -> Spectrum:
    """Of the links that are on the air."""
    parts = []
    for number, links in enumerate(networks):
        hops: HopColumns = getattr(links, way)
        link = np.flatnonzero(hops.present & links.on_air)
        width_mhz, centre_mhz = links.bandwidth_mhz[link], hops.frequency_mhz[link]
        half_mhz = np.fmax(width_mhz, hops.assigned_band_mhz[link]) / 2
        edges = centre_mhz - half_mhz, centre_mhz + half_mhz
        keys = np.full(len(link), number), *edges, hops.polarisation[link]
        order = np.lexsort((-width_mhz, *keys[:0:-1]))
        is_first = np.arange(len(link)) == 0
        for key in keys:
            is_first[1:] |= np.diff(key[order]) != 0
        count = np.diff(np.flatnonzero(is_first), append=len(link))
        parts.append(
            [*(key[order[is_first]] for key in keys), count, link[order], width_mhz[order]]
        )
    network, low_mhz, high_mhz, sense, count, link, width_mhz = map(
        np.concatenate, zip(*parts, strict=True)
    )
    return Spectrum(
        network, low_mhz, high_mhz, sense, count, count.cumsum() - count, link, width_mhz
    )


def counted_up(counts: Indices) -> tuple[Indices, Indices]:
    """Each place as many times as its count, and beside it 0, 1, … up to that count."""
    place = np.repeat(np.arange(len(counts)), counts)
    return place, np.arange(len(place)) - (counts.cumsum() - counts)[place]


def overlapping_bands(spectrum: Spectrum) -> tuple[Indices, Indices]:
    """The rows of our band and of a neighbour's, for each pair that overlaps."""
    low_mhz, high_mhz = spectrum.low_mhz, spectrum.high_mhz
    ours, theirs = np.flatnonzero(spectrum.network == 0), np.flatnonzero(spectrum.network > 0)
    theirs = theirs[np.argsort(low_mhz[theirs], kind="stable")]
    start = np.searchsorted(np.maximum.accumulate(high_mhz[theirs]), low_mhz[ours])
    counts = np.maximum(np.searchsorted(low_mhz[theirs], high_mhz[ours]) - start, 0)
    if counts.sum() > MOST_CANDIDATES:
        raise InputError(
            f"There are more than {MOST_CANDIDATES:,} pairs of bands. Narrow Neighbours within."
        )
    place, step = counted_up(counts)
    own, other = ours[place], theirs[start[place] + step]
    shared_mhz = np.minimum(high_mhz[own], high_mhz[other]) - np.maximum(
        low_mhz[own], low_mhz[other]
    )
    return own[shared_mhz >= arc.TOUCHING_MHZ], other[shared_mhz >= arc.TOUCHING_MHZ]
