"""Plots of the interference's density, against the most that a user tolerates."""

from collections.abc import Callable, Iterable

import numpy as np

from coordination.cells.cdma import Uplink
from coordination.project.settings.cdma_capacity import POWER_UNIT
from coordination.results.result import Axis, Curve, Limit, Plot
from coordination.units import Floats

_BINS = 240
_BINS_IN_A_BAR = 4


def bin_edges(moments: Iterable[tuple[float, float]], uplink: Uplink | None) -> Floats:
    """Wide enough for each mean and variance, and for the uplink's limit."""
    means, variances = np.array(list(moments), float).T
    ends = [*(means - 4.5 * variances**0.5), *(means + np.minimum(6 * variances**0.5, 8 * means))]
    if uplink:
        ends.append(uplink.tolerable_interference - uplink.background)
    room = 0.03 * max(max(ends) - min(ends), 0.1 * max(ends), 1e-3)
    return np.linspace(max(min(ends), 0) - room, max(ends) + room, _BINS + 1)


def density(exceedance: Callable[[Floats], Floats], edges: Floats) -> tuple[Floats, Floats]:
    """The mean density in each bin, which also shows a steady value, as a spike."""
    shares = np.maximum(-np.diff(exceedance(edges)), 0)
    return (edges[1:] + edges[:-1]) / 2, shares / np.diff(edges)


def histogram(drawn: Floats, edges: Floats) -> Curve:
    bars = edges[::_BINS_IN_A_BAR]
    heights = np.histogram(drawn, bars)[0] / len(drawn) / np.diff(bars)
    return Curve("Simulation", np.repeat(bars, 2)[1:-1], np.repeat(heights, 2), "thin", 3)


def density_plot(title: str, heard: str, curves: list[Curve], uplink: Uplink | None) -> Plot:
    limits = []
    if uplink and (room := uplink.tolerable_interference - uplink.background) > 0:
        limits.append(Limit("The most tolerated", "x", room))
    return Plot(title, Axis(heard, POWER_UNIT), Axis("Density"), curves, limits=limits)
