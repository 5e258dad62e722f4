"""The table of overlaps: by pair of links or, where those are too many to read, of bands."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from coordination.interference.carriers import POLARISATIONS, Direction
from coordination.project.link_columns import LinkColumns
from coordination.results.result import Column, ItemRef, RowItems, Table
from coordination.studies.frequency_plan.spectrum import Spectrum, counted_up, overlapping_bands

MOST_ROWS_OF_LINKS = 250_000

_HEADINGS = [
    ("Our link", "", ""),
    ("Neighbour", "", ""),
    ("Their link", "", ""),
    ("Direction", "", ""),
    ("Separation", "°", ".2f"),
    ("From", "MHz", ".3f"),
    ("To", "MHz", ".3f"),
    ("Overlap", "MHz", ".3f"),
    ("Of our carrier", "%", ".1f"),
    ("Our polarisation", "", ""),
    ("Their polarisation", "", ""),
    ("Our links", "", ",d"),
    ("Their links", "", ",d"),
]


def overlap_table(
    spectra: Mapping[Direction, Spectrum],
    names: Sequence[str],
    links: Sequence[LinkColumns],
    separations_deg: Sequence[float],
) -> tuple[Table, int]:
    """With the number of overlaps between links. The sequences are by network, ours first."""
    pairs = {way: overlapping_bands(spectrum) for way, spectrum in spectra.items()}
    sizes = {way: spectra[way].count[a] * spectra[way].count[b] for way, (a, b) in pairs.items()}
    overlaps = sum(int(size.sum()) for size in sizes.values())
    by_link, parts = overlaps <= MOST_ROWS_OF_LINKS, []
    senses = np.array(POLARISATIONS, dtype=object)
    for way, spectrum in spectra.items():
        pair, step = counted_up(sizes[way] if by_link else np.ones_like(sizes[way]))
        own, other = (rows[pair] for rows in pairs[way])
        our_step, their_step = np.divmod(step, spectrum.count[other])
        ours, theirs = spectrum.first[own] + our_step, spectrum.first[other] + their_step
        network = spectrum.network[other]
        low_mhz = np.maximum(spectrum.low_mhz[own], spectrum.low_mhz[other])
        high_mhz = np.minimum(spectrum.high_mhz[own], spectrum.high_mhz[other])
        # Each lies where it is worst in its assigned band, but is no wider than itself.
        widths_mhz = spectrum.bandwidth_mhz[ours], spectrum.bandwidth_mhz[theirs]
        overlap_mhz = np.minimum(high_mhz - low_mhz, np.minimum(*widths_mhz))
        parts.append(
            [
                spectrum.link[ours],
                network,
                spectrum.link[theirs],
                np.array([way.capitalize()], dtype=object).repeat(len(pair)),
                np.asarray(separations_deg)[network],
                low_mhz,
                high_mhz,
                overlap_mhz,
                100 * overlap_mhz / widths_mhz[0],
                senses[spectrum.polarisation[own]],
                senses[spectrum.polarisation[other]],
                spectrum.count[own],
                spectrum.count[other],
            ]
        )
    values = [np.concatenate(both) for both in zip(*parts, strict=True)]
    is_downlink = values[3] == "Downlink"
    order = np.lexsort((*values[2::-1], is_downlink, -values[8].round(6), values[4]))
    values = [each[order] for each in values]
    values[:3] = (
        _link_names(links, np.zeros_like(values[1]), values[0]),
        np.array(names, dtype=object)[values[1]],
        _link_names(links, values[1], values[2]),
    )
    columns = [
        Column(label, each, unit, number_format)
        for (label, unit, number_format), each in zip(_HEADINGS, values, strict=True)
    ]

    def items(row: int) -> RowItems:
        return RowItems(ItemRef(names[0], values[0][row]), ItemRef(values[1][row], values[2][row]))

    if by_link:
        return Table("Overlaps", columns[:-2], key_columns=4, items=items), overlaps
    note = (
        f"The {overlaps:,} overlaps are given by band. A row stands for all links with those edges "
        "and polarisations, which the last two columns count, and names the widest carrier of each."
    )
    return Table("Overlaps", columns, key_columns=4, items=items, note=note), overlaps


def _link_names(links: Sequence[LinkColumns], network: Any, link: Any) -> Any:
    """A filing makes its links' names when they are asked for, so each is asked for once."""
    stride = int(link.max(initial=0)) + 1
    keys, place = np.unique(network * stride + link, return_inverse=True)
    found = [links[key // stride].names[key % stride] for key in keys.tolist()]
    return np.array(found, dtype=object)[place]
