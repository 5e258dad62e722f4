"""Runs of one study at several values of an input, as a sweep and a family of curves make."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coordination.results.places import COMPASS
from coordination.results.rendering import cell_text
from coordination.results.result import Column, Figure, Plot
from coordination.results.wording import counted


class Run(NamedTuple):
    """What is kept of one run: a whole result may hold a million rows."""

    value: float
    figures: Sequence[Figure] = ()
    warnings: Sequence[str] = ()
    assumptions: Sequence[str] = ()
    refusal: str = ""
    plots: Sequence[Plot] = ()


def figure_columns(points: Sequence[Run]) -> list[Column]:
    columns: dict[tuple[str, str], Column] = {}
    for row, point in enumerate(points):
        for figure in point.figures:
            if not isinstance(figure.value, str):
                if (key := (figure.label, figure.unit)) not in columns:
                    is_margin = figure.unit == "dB" and bool(
                        re.match(
                            r"(lowest .*)?margin\b(?! needed)|to spare", figure.label.casefold()
                        )
                    )
                    empty = np.full(len(points), np.nan)
                    columns[key] = Column(
                        figure.label,
                        empty,
                        figure.unit,
                        figure.format,
                        is_margin,
                        shown=figure.shown,
                        tip=figure.tip,
                        shown_unit=figure.shown_unit,
                    )
                np.asarray(columns[key].values)[row] = figure.value
    return list(columns.values())


def value_text(value: float, unit: str, number_format: str = ".6g") -> str:
    if unit in COMPASS:
        return COMPASS[unit](value, number_format)
    space = "" if unit.startswith("°") else " "
    return f"{cell_text(value, number_format)}{space}{unit}".rstrip().replace("-", "−")


def run_notes(points: Sequence[Run], unit: str) -> list[str]:
    """Refusals, then warnings. Those that differ only in their decimals are given once."""
    refusals = [(point.value, point.refusal) for point in points if point.refusal]
    warnings = [(point.value, text) for point in points for text in point.warnings]
    notes = []
    for opening, found in (("No result at", refusals), ("At", warnings)):
        alike: dict[str, list[tuple[float, str]]] = {}
        for value, text in found:
            pattern = re.sub(r"[-−]?\d+\.\d+|(?<=not )[-−]?\d+", "#", text)
            alike.setdefault(pattern, []).append((value, text))
        for (value, text), *more in alike.values():
            others = len({each for each, _ in more} - {value})
            also = f", and likewise at {counted(others, 'more point')}" if others else ""
            notes.append(f"{opening} {value_text(value, unit)}{also}: {text.rstrip('.')}.")
    return notes
