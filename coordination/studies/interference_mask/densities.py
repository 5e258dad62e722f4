"""The densities of the sum of the interferers and of the degradation: the paper's 3.2 to 3.5."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from coordination.masks import SeriesLaw, check_mask
from coordination.masks.sums import sum_density
from coordination.results.result import Axis, Curve, Plot
from coordination.studies.interference_mask.solution import Solution
from coordination.units import Floats, to_db

_MOST_IMPULSES = 100
_BINS = 60
_LEAST_DRAWN = 1e-9


def _factor(levels: Floats) -> Floats:
    return 1 + levels


def _degradation_db(levels: Floats) -> Floats:
    return to_db(1 + levels)


def density_plots(solution: Solution) -> list[Plot]:
    law, check = solution.law, solution.check
    names = {n: f"Sum of {n}" if n > 1 else "One interferer" for n in (check.entries, 1)}
    scales = _factor, _degradation_db
    curves: list[list[Curve]] = [[], []]
    for entries, name in names.items():
        colour = int(entries > 1)
        if isinstance(law, SeriesLaw):
            found = sum_density(law, entries)
            for drawn, scale in zip(curves, scales, strict=True):
                edges = scale(found.edges)
                middles, density = (
                    (edges[1:] + edges[:-1]) / 2,
                    found.cell_probability / np.diff(edges),
                )
                drawn.append(Curve(f"{name}: density", middles, density, "line", colour))
                impulses = scale(found.impulse_levels), found.impulse_probability
                drawn.append(
                    Curve(f"{name}: probability of one level", *impulses, "impulses", colour)
                )
        else:
            alone = entries != check.entries
            total = (
                check_mask(check.victim, law, entries=1) if alone else check
            ).resulting_aggregate
            for drawn, scale in zip(curves, scales, strict=True):
                drawn.append(_impulses(name, total.levels, total.probability, scale, colour))
    label = "Density or probability" if isinstance(law, SeriesLaw) else "Probability"
    factor = Axis("Noise and interference over noise, 1 + Σ i/N")
    degradation = Axis("Degradation by interference", "dB")
    return [
        _plot("Density of the sum", factor, label, curves[0], "3.2 and 3.4"),
        _plot("Density of the degradation", degradation, label, curves[1], "3.3 and 3.5"),
    ]


def _impulses(
    name: str, levels: Floats, shares: Floats, scale: Callable[[Floats], Floats], colour: int
) -> Curve:
    kept = np.isfinite(levels) & (shares > _LEAST_DRAWN)
    places, shares = scale(levels[kept]), shares[kept]
    if places.size > _MOST_IMPULSES:
        shares, edges = np.histogram(places, _BINS, weights=shares)
        places, name = (edges[1:] + edges[:-1]) / 2, f"{name}, in {_BINS} bins"
    return Curve(name, places, shares, "impulses", colour)


def _plot(title: str, x: Axis, label: str, curves: list[Curve], figures: str) -> Plot:
    """Limited in depth, since the far tail of a sum would flatten the rest."""
    heights = np.concatenate([[1.0], *(np.asarray(curve.y) for curve in curves)])
    foot = max(heights[heights > 0].min() / 3, _LEAST_DRAWN)
    shown = []
    for curve in curves:
        places, values = np.asarray(curve.x), np.asarray(curve.y)
        kept = values >= foot
        if curve.style == "line":  # It ends by dropping to the foot.
            kept[: np.flatnonzero(kept).max(initial=-1) + 2] = True
        shown.append(replace(curve, x=places[kept], y=np.maximum(values[kept], foot)))
    y = Axis(label, log=True, limits=(float(foot), 3 * float(heights.max())))
    return Plot(title, x, y, shown, tip=f"Figures {figures} of the source paper.", is_detail=True)
