"""Study: where our carriers and the neighbours' lie in frequency, and where they overlap."""

from bisect import bisect_right
from collections.abc import Sequence
from typing import Any

import numpy as np

from coordination.errors import InputError
from coordination.geometry.ellipsoid import wrap_deg
from coordination.interference import arc
from coordination.interference.carriers import DIRECTIONS, Carrier, Direction, LegArrays
from coordination.interference.criteria import overlap_mhz
from coordination.interference.encounters import MAX_PAIRS
from coordination.progress import Progress
from coordination.project import Project
from coordination.project.settings.frequency_plan import FrequencyPlanSettings
from coordination.results.result import Axis, Column, Curve, Figure, Plot, Result, Table
from coordination.results.wording import (
    at_most_some,
    by_network,
    counted,
    opposite_direction_warnings,
)
from coordination.scene.resolving import Scene

MOST_LANES = 30
_GAP_BETWEEN_BANDS_MHZ = 1000.0
_OURS, _OVERLAP, _THEIRS = range(3)


def run(project: Project, settings: FrequencyPlanSettings, progress: Progress) -> Result:
    scene, home = Scene(project), project.network(settings.network)
    offsets_deg = {
        network.name: float(wrap_deg(network.longitude_deg - home.longitude_deg))
        for network in project.networks
    }
    reach_deg = 180.0 if settings.within_deg is None else settings.within_deg + 1e-9
    near = [n for n in project.networks if n is not home and abs(offsets_deg[n.name]) <= reach_deg]
    near.sort(key=lambda network: abs(offsets_deg[network.name]))
    ours, theirs = scene.carriers(home, roaming=False), []
    if not ours:
        raise InputError(f"“{home.name}” has no link yet. Add one with Edit ▸ Add.")
    for done, network in enumerate(near):
        progress(done / len(near))
        theirs += scene.carriers(network, roaming=False)
    if len(ours) * len(theirs) > MAX_PAIRS:
        raise InputError(f"There are more than {MAX_PAIRS:,} pairs. Narrow Neighbours within.")
    table = _overlap_table(ours, theirs, offsets_deg)
    figures, plots, shares = [Figure("Overlaps", len(table), format=",d")], [], []
    warnings = opposite_direction_warnings([*ours, *theirs], home.name)
    for way in DIRECTIONS:
        used = arc.bands_of(ours, way)
        shared_mhz = arc.width_mhz(arc.shared(used, arc.bands_of(theirs, way)))
        figures += [
            Figure(f"Our {way}", arc.width_mhz(used), "MHz", ",.3f"),
            Figure(f"Shared {way}", shared_mhz, "MHz", ",.3f"),
        ]
        if used:
            shares.append(f"{100 * shared_mhz / arc.width_mhz(used):.3g} % of its {way} spectrum")
        plots += _plots(ours, theirs, way, warnings)
    neighbours = set(table.column("Neighbour"))
    summary = (
        f"{home.name} shares {' and '.join(shares)} with {counted(len(neighbours), 'neighbour')}."
    )
    return Result(
        summary if len(table) else f"No carrier of {home.name} overlaps a neighbour's.",
        figures,
        plots,
        [table],
        at_most_some(warnings),
        [
            "A carrier takes up its bandwidth about its centre. A filed carrier is drawn over its "
            "whole assigned band, and its overlap is the most that it can be in there.",
            "Overlaps are of frequency alone, whatever the polarisations, beams and horizons.",
        ],
    )


def _overlap_table(
    ours: Sequence[Carrier], theirs: Sequence[Carrier], offsets_deg: dict[str, float]
) -> Table:
    def texts(values: Sequence[str]) -> Any:
        return np.array(values, dtype=object)

    def senses(carriers: Sequence[Carrier], way: Direction) -> Any:
        return texts([leg.polarisation if (leg := c.leg(way)) else "" for c in carriers])

    parts = []
    for way in DIRECTIONS:
        own, other = LegArrays(ours, way), LegArrays(theirs, way)
        overlaps_mhz = overlap_mhz(own, other)
        row, column = np.nonzero(overlaps_mhz)
        parts.append(
            [
                texts([each.name for each in ours])[row],
                texts([each.network for each in theirs])[column],
                texts([each.name for each in theirs])[column],
                texts([way.capitalize()]).repeat(len(row)),
                np.abs([offsets_deg[each.network] for each in theirs])[column],
                np.maximum(own.low_mhz[row], other.low_mhz[column]),
                np.minimum(own.high_mhz[row], other.high_mhz[column]),
                overlaps_mhz[row, column],
                100 * overlaps_mhz[row, column] / own.bandwidth_mhz[row],
                senses(ours, way)[row],
                senses(theirs, way)[column],
            ]
        )
    values = [np.concatenate(both) for both in zip(*parts, strict=True)]
    order = np.lexsort((-values[8].round(6), values[4]))
    headings = [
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
    ]
    columns = [
        Column(label, each[order], unit, number_format)
        for (label, unit, number_format), each in zip(headings, values, strict=True)
    ]
    return Table("Overlaps", columns, key_columns=4)


def _plots(
    ours: Sequence[Carrier], theirs: Sequence[Carrier], way: Direction, warnings: list[str]
) -> list[Plot]:
    """One for each frequency band that we use: C and Ku on one axis would show nothing."""
    half_mhz = _GAP_BETWEEN_BANDS_MHZ / 2
    spans = arc.merged(
        (low - half_mhz, high + half_mhz) for low, high in arc.bands_of([*ours, *theirs], way)
    )
    starts_mhz = [low for low, _ in spans]
    groups: list[tuple[list[Carrier], list[Carrier]]] = [([], []) for _ in spans]
    for side, carriers in enumerate((ours, theirs)):
        for each in carriers:
            if band := each.band_mhz(way):
                groups[bisect_right(starts_mhz, band[0]) - 1][side].append(each)
    groups = [group for group in groups if group[0]]
    plots = []
    for own, others in groups:
        where = f", {arc.bands_of(own, way)[0][0] / 1000:.1f} GHz" if len(groups) > 1 else ""
        plots.append(_plot(f"{way.capitalize()}{where}", own, others, way, warnings))
    return plots


def _plot(
    title: str, ours: list[Carrier], theirs: list[Carrier], way: Direction, warnings: list[str]
) -> Plot:
    lanes = {each.label: [each] for each in (*ours, *theirs)}
    if len(lanes) > MOST_LANES:
        lanes = by_network([*ours, *theirs])
    if len(lanes) > MOST_LANES:
        warnings.append(
            f"{title}: the plot shows the nearest {MOST_LANES - 1} of {len(lanes) - 1:,} "
            "neighbours. The table and the overlaps on our row take in all."
        )
    facing = {_OURS: arc.bands_of(theirs, way), _THEIRS: arc.bands_of(ours, way)}
    outlines: dict[int, list[tuple[float, float]]] = {_OURS: [], _THEIRS: [], _OVERLAP: []}
    ticks = []
    for number, (label, carriers) in enumerate(list(lanes.items())[:MOST_LANES]):
        side, level = _OURS if carriers[0].network == ours[0].network else _THEIRS, -float(number)
        ticks.append((level, label))
        used = arc.bands_of(carriers, way)
        overlaps = arc.shared(used, facing[side])
        each_band = sorted({band for each in carriers if (band := each.band_mhz(way))})
        for colour, boxes, half in ((side, each_band, 0.38), (_OVERLAP, overlaps, 0.2)):
            for low, high in boxes:
                corners = (low, -half), (high, -half), (high, half), (low, half), (low, -half)
                outlines[colour] += [*((x, level + y) for x, y in corners), (np.nan, np.nan)]
    names = {_OURS: ours[0].network, _THEIRS: "Neighbours", _OVERLAP: "Overlap (inner box)"}
    curves = [
        Curve(names[colour], [x for x, _ in points], [y for _, y in points], "filled", colour)
        for colour, points in outlines.items()
        if points
    ]
    y_axis = Axis("", limits=(0.4 - len(ticks), 0.6), ticks=ticks)
    return Plot(title, Axis("Frequency", "MHz"), y_axis, curves)
