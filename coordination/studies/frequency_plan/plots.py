"""The plan's plots: a lane for each link or, past a few, for each network and polarisation."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coordination.interference import arc
from coordination.interference.carriers import POLARISATIONS, Direction
from coordination.project.link_columns import LinkColumns
from coordination.results.result import Axis, Curve, Plot
from coordination.studies.frequency_plan.spectrum import Spectrum
from coordination.units import Indices

MOST_LANES = 18
"""As many names as fit beside the plot on a laptop's screen."""
_MOST_BOXES_IN_A_LANE = 150
_GAP_BETWEEN_BANDS_MHZ = 1000.0
_OURS, _OVERLAP, _THEIRS, _CROSSED = range(4)
_OPPOSITE = {"H": "V", "V": "H", "RHCP": "LHCP", "LHCP": "RHCP"}


class _Lane(NamedTuple):
    name: str
    network: int
    polarisation: str
    rows: Indices
    """Of the spectrum."""


def plan_plots(
    spectrum: Spectrum,
    way: Direction,
    names: Sequence[str],
    links: Sequence[LinkColumns],
    warnings: list[str],
) -> list[Plot]:
    """One for each frequency band that we use: C and Ku on one axis would show nothing."""
    half_mhz = _GAP_BETWEEN_BANDS_MHZ / 2
    every = spectrum.used(spectrum.network >= 0)
    starts_mhz = [low for low, _ in arc.merged((a - half_mhz, b + half_mhz) for a, b in every)]
    group = np.searchsorted(starts_mhz, spectrum.low_mhz, "right")
    ours, plots = np.unique(group[spectrum.network == 0]), []
    for number in ours:
        rows = np.flatnonzero(group == number)
        where = f", {spectrum.low_mhz[rows[0]] / 1000:.1f} GHz" if len(ours) > 1 else ""
        title, lanes = f"{way.capitalize()}{where}", _lanes(spectrum, rows, names, links)
        if len(lanes) > MOST_LANES:
            first_left_out = lanes[MOST_LANES].network
            neighbours = {lane.network for lane in lanes} - {0}
            warnings.append(
                f"{title}: the plot shows the nearest {sum(n < first_left_out for n in neighbours)}"
                f" of {len(neighbours):,} neighbours. The table and the overlaps on our rows take "
                "in all."
            )
            lanes = [lane for lane in lanes if lane.network < first_left_out]
        plots.append(_plot(title, spectrum, rows, lanes, names[0]))
    return plots


def _lanes(
    spectrum: Spectrum, rows: Indices, names: Sequence[str], links: Sequence[LinkColumns]
) -> list[_Lane]:
    lanes = []
    if spectrum.count[rows].sum() <= MOST_LANES:
        for network, link, row in sorted(
            (spectrum.network[band], link, band)
            for band in rows
            for link in spectrum.link[spectrum.first[band] :][: spectrum.count[band]]
        ):
            name = f"{names[network]} ▸ {links[network].names[link]}"
            sense = POLARISATIONS[spectrum.polarisation[row]]
            lanes.append(_Lane(name, network, sense, np.array([row])))
        return lanes
    keys = spectrum.network[rows] * len(POLARISATIONS) + spectrum.polarisation[rows]
    for key in np.unique(keys).tolist():
        network, sense = divmod(key, len(POLARISATIONS))
        lanes.append(_Lane(names[network], network, POLARISATIONS[sense], rows[keys == key]))
    return lanes


def _plot(title: str, spectrum: Spectrum, rows: Indices, lanes: list[_Lane], our_name: str) -> Plot:
    senses = np.array(POLARISATIONS)[spectrum.polarisation[rows]]
    outlines: dict[int, list[tuple[float, float]]] = {
        colour: [] for colour in (_OURS, _THEIRS, _CROSSED, _OVERLAP)
    }
    ticks = []
    for number, lane in enumerate(lanes):
        level = -float(number)
        stated = "" if lane.polarisation == "any" else f", {lane.polarisation}"
        # A long name is cut at its end, so the polarisation must still fit.
        name = lane.name if len(lane.name) <= 36 or not stated else f"{lane.name[:35]}…"
        ticks.append((level, name + stated))
        bands = spectrum.bands(lane.rows)
        used = arc.merged(bands)
        faces = (spectrum.network[rows] > 0) == (lane.network == 0)
        is_crossed = senses == _OPPOSITE.get(lane.polarisation, "")
        alike = spectrum.used(rows[faces & ~is_crossed])
        crossed = arc.shared(used, spectrum.used(rows[faces & is_crossed]))
        for colour, boxes, half in (
            (_THEIRS if lane.network else _OURS, bands if _are_apart(bands) else used, 0.38),
            (_CROSSED, arc.shared(crossed, _gaps(alike)), 0.08),
            (_OVERLAP, arc.shared(used, alike), 0.2),
        ):
            for low, high in boxes:
                corners = (low, -half), (high, -half), (high, half), (low, half), (low, -half)
                outlines[colour] += [*((x, level + y) for x, y in corners), (np.nan, np.nan)]
    legend = {
        _OURS: our_name,
        _THEIRS: "Neighbours",
        _CROSSED: "Overlap in the opposite polarisation only (thin box)",
        _OVERLAP: "Overlap (inner box)",
    }
    curves = [
        Curve(legend[colour], [x for x, _ in points], [y for _, y in points], "filled", colour)
        for colour, points in outlines.items()
        if points
    ]
    y_axis = Axis("", limits=(0.4 - len(ticks), 0.6), ticks=ticks)
    return Plot(title, Axis("Frequency", "MHz"), y_axis, curves)


def _are_apart(bands: Sequence[arc.Band]) -> bool:
    """Whether each can be drawn. Many boxes, or boxes piled up, would be one dark smear."""
    piled = arc.width_mhz(bands) > 1.05 * arc.width_mhz(arc.merged(bands))
    return len(bands) <= _MOST_BOXES_IN_A_LANE and not piled


def _gaps(bands: Sequence[arc.Band]) -> list[arc.Band]:
    edges = [-np.inf, *(edge for band in bands for edge in band), np.inf]
    return list(zip(edges[::2], edges[1::2], strict=True))
