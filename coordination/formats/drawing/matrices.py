"""Draws a Matrix of margins."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from coordination.formats.drawing.lettering import INK, WIDTH_IN, add_legend, number_text, wrapped
from coordination.formats.drawing.plots import (
    MAX_VECTOR_POINTS,
    add_colour_bar,
    colours_of,
    margin_shades,
)
from coordination.results.result import Axis, Matrix

_MAX_NUMBERED = (30, 16)
"""Rows and columns up to which each cell shows its margin."""
_MAX_NAMED = (50, 26)
_LONGEST_LABEL = 40


def draw_matrix(figure: Figure, matrix: Matrix) -> None:
    margins_db = np.asarray(matrix.margins_db, dtype=float)
    axes = figure.add_subplot()
    axes.set_title(wrapped(matrix.caption, 50))
    if not margins_db.size:
        figure.set_size_inches(WIDTH_IN, 1)
        axes.text(0.5, 0.5, "No pairs", ha="center")
        axes.set_axis_off()
        return
    rows, columns = margins_db.shape
    figure.set_size_inches(WIDTH_IN, min(2.3 + 0.24 * rows, 8.4))
    shades = margin_shades(margins_db)
    numbered = rows <= _MAX_NUMBERED[0] and columns <= _MAX_NUMBERED[1]
    axes.pcolormesh(
        np.arange(columns + 1) - 0.5,
        np.arange(rows + 1) - 0.5,
        colours_of(margins_db, shades),
        rasterized=not numbered,
        edgecolors="white" if numbered else "none",
        linewidth=0.5,
    )
    # Clear of the frame, which would hide the outer rows of a large matrix.
    axes.use_sticky_edges = numbered
    axes.margins(0.015)
    axes.invert_yaxis()
    if numbered and max(map(len, [*matrix.row_labels, *matrix.column_labels])) > _LONGEST_LABEL:
        _number_the_sides(figure, axes, matrix)
    else:
        _name_the_sides(axes, matrix)
        if numbered and (keys := _keys(matrix)):
            add_legend(figure, [(key, Line2D([], [], linestyle="")) for key in keys])
    add_colour_bar(figure, axes, shades, Axis("Margin", "dB"))
    if numbered:
        for row, column in np.argwhere(~np.isnan(margins_db)).tolist():
            margin_db = margins_db[row, column]
            axes.text(
                column,
                row,
                _cell_text(matrix, row, column),
                ha="center",
                va="center",
                fontsize=7.5 if columns <= 10 else 5.5,
                fontweight="bold" if margin_db < 0 else "normal",
                color="white" if margin_db < shades.get_clim()[0] / 2 else "black",
                in_layout=False,
            )
    elif (margins_db < 0).any():
        down, across = np.nonzero(margins_db < 0)
        size_pt, many = min(4, 170 / max(rows, columns)), len(down) > MAX_VECTOR_POINTS
        axes.plot(across, down, "x", color=INK, ms=size_pt, mew=size_pt / 6, rasterized=many)
        add_legend(figure, [("Fails", Line2D([], [], color=INK, marker="x", linestyle=""))])


def _cell_text(matrix: Matrix, row: int, column: int) -> str:
    """With the count of failing pairs, and a mark where a pass is no plain one."""
    text = number_text(matrix.margins_db[row][column], ".1f").replace("inf", "∞")
    if matrix.failing is not None and matrix.failing[row, column]:
        text += f" ({matrix.failing[row, column]:,})"
    return text + "*" * bool(matrix.remarks is not None and matrix.remarks[row, column])


def _keys(matrix: Matrix) -> list[str]:
    keys = []
    if matrix.failing is not None and matrix.failing.any():
        keys.append("In brackets: how many pairs fail")
    if matrix.remarks is not None and matrix.remarks.any():
        keys.append(f"* {'; '.join(dict.fromkeys(filter(None, matrix.remarks.flat)))}")
    return keys


def _name_the_sides(axes: Axes, matrix: Matrix) -> None:
    places, labels, note = _named(matrix.row_labels, _MAX_NAMED[0])
    axes.set_yticks(places, labels, fontsize=7)
    axes.set_ylabel(f"{matrix.row_heading}{note}")
    places, labels, note = _named(matrix.column_labels, _MAX_NAMED[1])
    axes.set_xticks(places, labels, fontsize=7, rotation=50, ha="right", rotation_mode="anchor")
    axes.set_xlabel(f"{matrix.column_heading}{note}")


def _number_the_sides(figure: Figure, axes: Axes, matrix: Matrix) -> None:
    """Long names go whole into a key: shortened, those of a filing would look alike."""
    every = dict.fromkeys([*matrix.row_labels, *matrix.column_labels])
    numbers = {label: str(number) for number, label in enumerate(every, start=1)}
    for side, labels in (axes.yaxis, matrix.row_labels), (axes.xaxis, matrix.column_labels):
        side.set_ticks(range(len(labels)), [numbers[label] for label in labels])
    axes.set(xlabel=matrix.column_heading, ylabel=matrix.row_heading)
    figure.set_figheight(figure.get_figheight() - 1)
    blank = Line2D([], [], linestyle="")
    keys = [*(f"{number}: {label}" for label, number in numbers.items()), *_keys(matrix)]
    add_legend(figure, [(key, blank) for key in keys])


def _named(labels: Sequence[str], most: int) -> tuple[range, list[str], str]:
    step = -(-len(labels) // most)
    places = range(0, len(labels), step)
    note = f" (one in {step} is named)" if step > 1 else ""
    return places, [_shortened(labels[place]) for place in places], note


def _shortened(label: str) -> str:
    """From the middle: both the network at the start and the link at the end identify it."""
    text = wrapped(label, 10_000)
    return text if len(text) <= _LONGEST_LABEL else f"{text[:19]}…{text[-20:]}"
