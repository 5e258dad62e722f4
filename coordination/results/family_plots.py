"""Sets the curves of several runs of a study in one plot."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from coordination.results.baseline import is_same_curve
from coordination.results.result import Axis, Curve, Plot, Style

ALL_CURVES = "all"
_COLOURS = 8
_CLAUSES = re.compile("[,:] ")
_LINES: tuple[Style, ...] = ("line", "dashed", "thin", "faint")


def family_plot(plot: Plot, members: Mapping[str, Plot], quantity: str, wanted: str) -> Plot:
    """`members` holds the same plot from each run, by the value of `quantity` as it is shown.

    The plot itself comes back if it is a map, or if none of its curves changes. What is the same
    in every run stays, in grey; the bands, limits and marks of a single run are left out.
    """
    members = {name: each for name, each in members.items() if _axes(each) == _axes(plot)}
    if plot.equal_scales or plot.shade_axis or not members:
        return plot
    runs = list(members.values())
    common = [
        curve
        for curve in plot.curves
        if all(any(is_same_curve(curve, each) for each in run.curves) for run in runs)
    ]
    changing = [curve for curve in plot.curves if curve.label and curve not in common]
    if not changing:
        return plot
    wanted = wanted.strip().casefold()
    named = [curve for curve in changing if wanted in (ALL_CURVES, curve.label.casefold())]
    chosen, curves = named or changing[:1], []
    for number, (name, member) in enumerate(members.items()):
        found = [_counterpart(curve, plot, member) for curve in chosen]
        for rank, (curve, model) in enumerate(zip(found, chosen, strict=True)):
            if curve is not None:
                label = "" if any(found[:rank]) else f"{quantity} = {name}"
                style = _style(model, rank if len(chosen) > 1 else number // _COLOURS)
                curves.append(Curve(label, curve.x, curve.y, style, number))
    # The colours tell the values apart, so the legend says once which curve has which style.
    keys = [
        Curve(_shared_label(each, plot, runs), [], [], _style(each, rank), -1)
        for rank, each in enumerate(chosen)
    ]
    grey = [replace(curve, colour=-1) for curve in common]
    return replace(
        plot,
        x=_widest(plot.x, [run.x for run in runs]),
        y=_widest(plot.y, [run.y for run in runs]),
        curves=[*curves, *keys, *grey],
        bands=(),
        limits=[each for each in plot.limits if all(each in run.limits for run in runs)],
        markers=[each for each in plot.markers if all(each in run.markers for run in runs)],
    )


def _axes(plot: Plot) -> list[object]:
    return [(axis.heading, list(axis.ticks)) for axis in (plot.x, plot.y)]


def _counterpart(curve: Curve, plot: Plot, member: Plot) -> Curve | None:
    """By its label; or, as a label may quote a number, by the words of its label."""
    for key in (str, _without_digits):
        namesakes = [each for each in plot.curves if key(each.label) == key(curve.label)]
        found = [each for each in member.curves if key(each.label) == key(curve.label)]
        if len(found) == len(namesakes):
            return found[namesakes.index(curve)]
    return None


def _shared_label(curve: Curve, plot: Plot, runs: Sequence[Plot]) -> str:
    """Without the clauses that hold for some runs only, such as the value that is varied."""
    others = [
        _CLAUSES.split(each.label) for run in runs if (each := _counterpart(curve, plot, run))
    ]
    clauses = _CLAUSES.split(curve.label)
    shared = [clause for clause in clauses if all(clause in each for each in others)]
    return curve.label if shared == clauses else ", ".join(shared)


def _without_digits(label: str) -> str:
    return "".join(filter(str.isalpha, label))


def _style(curve: Curve, rank: int) -> Style:
    is_line = curve.style in (*_LINES, "filled")
    return _LINES[rank % len(_LINES)] if is_line else curve.style


def _widest(axis: Axis, others: Sequence[Axis]) -> Axis:
    ends = [each.limits for each in others if each.limits]
    if len(ends) < len(others):
        return replace(axis, limits=None)
    return replace(axis, limits=(min(low for low, _ in ends), max(high for _, high in ends)))
