"""The margin against each input that Remedies tried."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from coordination.results.result import (
    Axis,
    Curve,
    Limit,
    Marker,
    Plot,
)
from coordination.studies.remedies.levers import (
    Family,
)
from coordination.studies.remedies.solving import Basis, Solution

_PLOTS: dict[Family, tuple[str, Axis]] = {
    "power": ("Power", Axis("Change of the interferer's power", "dB")),
    "dish": ("Dish", Axis("Diameter", "m")),
    "orbit": ("Separation", Axis("Separation", "°")),
}


def plots(bases: Sequence[Basis]) -> list[Plot]:
    groups: dict[tuple[str, Axis], list[int]] = {}
    for number, each in enumerate(bases[0].solutions):
        key = ("Shift", Axis("Shift", "°")) if each.lever.is_shift else _PLOTS[each.lever.family]
        groups.setdefault(key, []).append(number)
    return [_plot(title, axis, bases, numbers) for (title, axis), numbers in groups.items()]


def _plot(title: str, axis: Axis, bases: Sequence[Basis], numbers: Sequence[int]) -> Plot:
    solutions = [basis.solutions[number] for basis in bases for number in numbers]
    low, high = _window(solutions)
    curves = []
    for place, each in enumerate(solutions):
        values, margins_db = np.array(each.trials.curve())
        is_worst = place < len(numbers)
        curves.append(
            Curve(
                each.lever.name if is_worst else "",
                values,
                np.where(np.isfinite(margins_db), margins_db, np.nan),
                "line" if is_worst else "dashed",
                place % len(numbers),
            )
        )
    across = np.linspace(low, high, 50)
    seen_db = np.append(0.0, [np.interp(across, *np.array([c.x, c.y], float)) for c in curves])
    if len(bases) > 1:
        curves.append(Curve(bases[1].title, [], [], "dashed", -1))
    presents = {each.lever.present for each in solutions}
    solved = [each for each in solutions[: len(numbers)] if each.value is not None]
    markers = [Marker(s.lever.text(s.nearest), s.nearest, s.margin_db) for s in solved[:1]]
    return Plot(
        title,
        replace(axis, limits=(low, high)),
        Axis("Margin", "dB", limits=(np.nanmin(seen_db) - 1, np.nanmax(seen_db) + 1)),
        curves,
        limits=[
            Limit("", "y", 0.0),
            *(Limit("Now", "x", x) for x in presents if len(presents) == 1),
        ],
        markers=[marker for marker in markers if math.isfinite(marker.y)],
    )


def _window(solutions: Sequence[Solution]) -> tuple[float, float]:
    """About the present value and the limits; a search that found none ran much further."""
    tried = [value for each in solutions for value in each.trials.margins_db]
    limits = [each.value for each in solutions if each.value is not None]
    marks = [*limits, *(each.lever.present for each in solutions)]
    span = max(tried) - min(tried) or 1.0
    room = max(max(marks) - min(marks), span / 20) if limits else span
    edge = min(room, span) / 15
    return max(min(marks) - room, min(tried) - edge), min(max(marks) + room, max(tried) + edge)
