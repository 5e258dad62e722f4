"""Axes, legends and labels, the same for every kind of drawing."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from coordination.formats.drawing.fonts import printable
from coordination.results.places import COMPASS
from coordination.results.rendering import heading_text
from coordination.results.result import Axis, Limit, Marker

WIDTH_IN = 7.1
INK, GRID = "#222222", "#dddddd"
# After Okabe and Ito: told apart with the common colour deficiencies.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6a3d9a", "#444444")
_MORE_COLOURS = ("#8c510a", "#9a9a00", "#003f5c", "#b2182b")
_LIMIT_DASHES: tuple[Any, ...] = ((0, (6, 2)), (0, (1, 1.5)), (0, (6, 2, 1, 2)), (0, (3, 4)), "-")
_MAX_LEGEND_ENTRIES = 48
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")

Entries = list[tuple[str, Any]]
"""For the legend: each label, with a sample of what it names."""


def colour(number: int) -> str:
    every = _COLOURS + _MORE_COLOURS
    return "#777777" if number < 0 else every[number % len(every)]


def wrapped(text: str, width: int) -> str:
    return textwrap.fill(printable(text), width, break_on_hyphens=False)


def number_text(value: float, number_format: str = "g") -> str:
    return format(value, number_format).replace("-", "−")


def dress_axis(axes: Axes, which: str, axis: Axis) -> None:
    """Call after drawing, with the scale already set."""
    side = axes.xaxis if which == "x" else axes.yaxis
    side.set_label_text(wrapped(heading_text(axis), 100 if which == "x" else 42))
    span: Sequence[float] = axis.limits or ()
    if not span or span[0] == span[1] or not all(placeable(end, axis.log) for end in span):
        span = tuple(side.get_view_interval())
    if axis.ticks:
        crowded = which == "x" and len(axis.ticks) * max(len(t) for _, t in axis.ticks) > 90
        turn: dict[str, Any] = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"}
        labels = [wrapped(label, 40) for _, label in axis.ticks]
        side.set_ticks([place for place, _ in axis.ticks], labels, **(turn if crowded else {}))
        side.set_minor_locator(ticker.NullLocator())
    elif axis.log:
        label_logarithms(side, abs(math.log10(span[1] / span[0])))
    elif axis.unit in COMPASS:
        side.set_major_formatter(ticker.FuncFormatter(lambda at, _: COMPASS[axis.unit](at)))
    axes.set(**{f"{which}lim": span})


def label_logarithms(side: Any, decades: float) -> None:
    """Plain text: matplotlib's own log labels are TeX, which is off so that names stay text."""

    def label(value: float, _: object) -> str:
        if 1e-4 <= value < 1e6 or value <= 0:
            return number_text(value)
        factor, exponent = f"{value:.4e}".split("e")
        power = "10" + str(int(exponent)).translate(_SUPERSCRIPTS)
        return power if float(factor) == 1 else f"{float(factor):g}×{power}"

    if decades < 2.5:
        few = ticker.LogLocator(subs=(1, 2, 5)) if decades > 1 else ticker.AutoLocator()
        side.set_major_locator(few)
    side.set_major_formatter(ticker.FuncFormatter(label))
    side.set_minor_formatter(ticker.NullFormatter())


def placeable(value: float, log: bool) -> bool:
    return math.isfinite(value) and (value > 0 or not log)


def draw_limits(axes: Axes, limits: Sequence[Limit], x: Axis, y: Axis) -> Entries:
    """The legend names each line with its value, as labels on close lines would collide."""
    groups: dict[tuple[str, str], list[float]] = {}
    for limit in limits:
        groups.setdefault((limit.label, limit.axis), []).append(limit.value)
    entries: Entries = []
    for number, ((label, which), values) in enumerate(groups.items()):
        axis, rule = (x, axes.axvline) if which == "x" else (y, axes.axhline)
        dashes = _LIMIT_DASHES[number % len(_LIMIT_DASHES)]
        places = sorted(value for value in values if placeable(value, axis.log))
        lines = [rule(place, color=INK, linewidth=0.9, linestyle=dashes) for place in places]
        if lines and label:
            texts = [number_text(place, ".4g" if abs(place) < 1e3 else ".6g") for place in places]
            unit = axis.unit if axis.unit.startswith("°") else f" {axis.unit}"
            stated = len(places) <= 4 and not axis.ticks and texts[0] not in label.split()
            entries.append((f"{label}: {', '.join(texts)}{unit}" if stated else label, lines[0]))
    return entries


def add_legend(figure: Figure, entries: Entries) -> None:
    """Below the plot, where it hides nothing. The figure grows to hold it."""
    distinct = list({label: sample for label, sample in entries if label}.items())
    shown = distinct[:_MAX_LEGEND_ENTRIES]
    if not shown:
        return
    labels = [wrapped(label.strip(), 100) for label, _ in shown]
    count = max(1, min(len(shown), 4, 118 // (max(map(len, labels)) + 9)))
    cut = f"The first {len(shown)} of {len(distinct)}" if len(shown) < len(distinct) else None
    samples = [sample for _, sample in shown]
    legend = figure.legend(
        samples, ["-"] * len(shown), loc="outside lower center", ncols=count, title=cut
    )
    # Set afterwards: some versions of matplotlib drop a label that starts with "_".
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(label)
    lines = math.ceil(sum(label.count("\n") + 1 for label in labels) / count)
    figure.set_figheight(figure.get_figheight() + 0.17 * lines + 0.1)


def label_points(
    figure: Figure, axes: Axes, points: Sequence[Marker], size_pt: float, inks: Sequence[str] = ()
) -> None:
    """Call last. Each label takes the place beside its point where it covers least."""
    if not points:
        return
    figure.draw_without_rendering()
    frame = axes.get_window_extent()
    taken: list[Any] = []
    sides = [(1, 1), (1, -1), (-1, 1), (-1, -1)]
    offsets = [(5 * across, rise * up) for rise in (3, 12, 21) for across, up in sides]
    for number, point in enumerate(points):
        place = axes.transData.transform((point.x, point.y))
        if not point.label or not frame.padded(1).contains(*place):
            continue
        note = axes.annotate(
            wrapped(point.label, 45),
            (point.x, point.y),
            (0, 0),
            textcoords="offset points",
            fontsize=size_pt,
            color=inks[number] if inks else INK,
            in_layout=False,
            annotation_clip=False,
            bbox={"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 0.6},
            zorder=6,
        )

        def move(offset: tuple[int, int], note: Any = note) -> Any:
            note.set(position=offset, ha="left" if offset[0] > 0 else "right")
            note.set(va="bottom" if offset[1] > 0 else "top")
            return note.get_window_extent()

        faults = [
            box.count_overlaps(taken) + 10 * (4 - frame.count_contains(box.corners()))
            for box in map(move, offsets)
        ]
        taken.append(move(offsets[int(np.argmin(faults))]))
