"""Draws a Plot or Bars."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, LogNorm, Normalize, TwoSlopeNorm
from matplotlib.figure import Figure
from matplotlib.patches import Polygon
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from coordination.formats.drawing.lettering import (
    GRID,
    INK,
    WIDTH_IN,
    Entries,
    add_legend,
    colour,
    draw_limits,
    dress_axis,
    label_logarithms,
    label_points,
    number_text,
    placeable,
    wrapped,
)
from coordination.results.result import Axis, Band, Bars, Curve, Plot
from coordination.units import Floats

MAX_VECTOR_POINTS = 5000
"""More marks than this are drawn as an image, also in SVG and PDF."""
_MAX_NAMED_BARS = 60

# The step at the middle keeps a margin just below zero apart from one just above.
_MARGIN_COLOURS = LinearSegmentedColormap.from_list(
    "margins", [(0, "#b2182b"), (0.5, "#f9b99b"), (0.5, "#e6f0f7"), (1, "#4a98c9")]
)


def margin_shades(margins_db: Floats, span: tuple[float, float] | None = None) -> ScalarMappable:
    finite = margins_db[np.isfinite(margins_db)]
    low, high = span or (finite.min(initial=0), finite.max(initial=0))
    return ScalarMappable(TwoSlopeNorm(0, min(low, -1), max(high, 1)), _MARGIN_COLOURS)


def add_colour_bar(figure: Figure, axes: Axes, shades: ScalarMappable, axis: Axis) -> None:
    bar = figure.colorbar(shades, ax=axes, label=wrapped(axis.heading, 42), aspect=30, pad=0.02)
    low, high = shades.get_clim()
    if axis.ticks:
        places, labels = zip(*axis.ticks, strict=True)
        bar.set_ticks(places, labels=[wrapped(label, 20) for label in labels])
    elif isinstance(shades.norm, LogNorm):
        label_logarithms(bar.ax.yaxis, np.log10(high / low))
    elif isinstance(shades.norm, TwoSlopeNorm):
        # Each side of zero takes half of the bar, so each needs ticks of its own.
        found = np.union1d(*(MaxNLocator(3).tick_values(*side) for side in [(low, 0), (0, high)]))
        shown = found[(low <= found) & (found <= high)].tolist()
        bar.set_ticks(shown, labels=list(map(number_text, shown)))


def draw_plot(figure: Figure, plot: Plot) -> None:
    figure.set_size_inches(WIDTH_IN, max(3.0, min(0.16 * len(plot.y.ticks) + 0.9, 8)))
    axes = figure.add_subplot()
    axes.grid(color=GRID, linewidth=0.5)
    shades = _shades(plot)
    if plot.raster is not None and shades is not None:
        _draw_raster(axes, plot, shades)
    entries: Entries = []
    for number, curve in enumerate(plot.curves):
        ink = colour(number if curve.colour is None else curve.colour)
        entries.append((curve.label, _draw_curve(axes, plot, curve, ink, shades)))
    entries += [(band.label, _draw_band(axes, plot, band)) for band in plot.bands]
    markers = [m for m in plot.markers if placeable(m.x, plot.x.log) and placeable(m.y, plot.y.log)]
    # Hollow on a shaded plot, where a solid mark would hide the colour under it.
    look: dict[str, Any] = {"ms": 4} if shades is None else {"ms": 7, "mfc": "none", "mew": 0.6}
    axes.plot([m.x for m in markers], [m.y for m in markers], "D", color=INK, **look)
    if not np.isfinite(axes.dataLim.get_points()).all():
        axes.text(0.5, 0.5, "Nothing to plot", transform=axes.transAxes, ha="center")
        axes.update_datalim([(1, 1), (10, 10)])
    axes.set(xscale="log" if plot.x.log else "linear", yscale="log" if plot.y.log else "linear")
    entries += draw_limits(axes, plot.limits, plot.x, plot.y)
    axes.autoscale()
    dress_axis(axes, "x", plot.x)
    dress_axis(axes, "y", plot.y)
    if plot.equal_scales:
        figure.set_figheight(4.6)
        axes.set_aspect("equal")
    if shades is not None:
        add_colour_bar(figure, axes, shades, plot.shade_axis or Axis(""))
    add_legend(figure, entries)
    axes.set_title(wrapped(plot.caption, 70))
    label_points(figure, axes, markers, 8)


def _on_axis(values: ArrayLike, axis: Axis) -> Floats:
    found = np.asarray(values, dtype=float).ravel()
    return np.where(np.isfinite(found) & ((found > 0) | (not axis.log)), found, np.nan)


def _points(plot: Plot, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
    across, up = _on_axis(x, plot.x), _on_axis(y, plot.y)
    gap = np.isnan(across) | np.isnan(up)
    return np.where(gap, np.nan, across), np.where(gap, np.nan, up)


def _shades(plot: Plot) -> ScalarMappable | None:
    """One scale for the raster and every shaded point."""
    shaded = [curve.shade for curve in plot.curves if curve.shade is not None]
    if plot.raster is not None:
        shaded.append(plot.raster.values)
    if not shaded:
        return None
    axis = plot.shade_axis or Axis("")
    values = np.concatenate([_on_axis(each, axis) for each in shaded])
    if plot.raster is not None and plot.raster.is_margin:
        return margin_shades(values, axis.limits)
    finite = values[np.isfinite(values)]
    low, high = axis.limits or ((finite.min(), finite.max()) if len(finite) else (1, 1))
    if low == high:
        low, high = (low / 2, high * 2) if axis.log else (low - 1, high + 1)
    return ScalarMappable((LogNorm if axis.log else Normalize)(low, high), colormaps["viridis"])


def colours_of(values: ArrayLike, shades: ScalarMappable) -> Any:
    """Values beyond the scale, infinity too, take the colour at its end. NaN is clear."""
    return shades.to_rgba(np.clip(np.asarray(values, dtype=float), *shades.get_clim()))


def _draw_raster(axes: Axes, plot: Plot, shades: ScalarMappable) -> None:
    assert plot.raster is not None
    rows, columns = np.shape(plot.raster.values)
    if not rows * columns:
        return
    x = (np.geomspace if plot.x.log else np.linspace)(*plot.raster.x_edges, columns + 1)
    y = (np.geomspace if plot.y.log else np.linspace)(*plot.raster.y_edges, rows + 1)
    axes.pcolormesh(x, y, colours_of(plot.raster.values, shades), rasterized=True, zorder=0.6)


def _draw_curve(
    axes: Axes, plot: Plot, curve: Curve, ink: str, shades: ScalarMappable | None
) -> Any:
    x, y = _points(plot, curve.x, curve.y)
    many = len(x) > MAX_VECTOR_POINTS
    size_pt = 4.5 if len(x) <= 300 else 2
    if curve.shade is not None and shades is not None:
        rim: dict[str, Any] = {"edgecolors": INK, "linewidths": 0.4 * (plot.raster is not None)}
        inks = colours_of(curve.shade, shades)
        axes.scatter(x, y, size_pt**2, inks, rasterized=many, zorder=2, **rim)
        return axes.plot([], [], "o", color="grey", markersize=size_pt)[0]
    if curve.style in ("points", "crosses"):
        mark = "o" if curve.style == "points" else "x"
        return axes.plot(x, y, mark, color=ink, markersize=size_pt, rasterized=many)[0]
    if curve.style == "impulses":
        _draw_stems(axes, x, y, ink, plot.y.log)
        return axes.plot(x, y, "^", color=ink, markersize=size_pt, rasterized=many)[0]
    if curve.style == "filled":
        axes.plot(x, y, color=ink, linewidth=0.9)
        return _fill(axes, x, y, ink, plot.y.log)
    width_pt = 0.8 if curve.style in ("thin", "faint") else 1.5
    opacity = 0.4 if curve.style == "faint" else 1
    alone = np.count_nonzero(np.isfinite(x)) == 1
    style = "o" if alone else "--" if curve.style == "dashed" else "-"
    return axes.plot(x, y, style, color=ink, linewidth=width_pt, alpha=opacity, markersize=3)[0]


def _draw_band(axes: Axes, plot: Plot, band: Band) -> Polygon:
    """On a log axis, an edge at or below zero runs off the plot."""
    ring = np.hstack([np.asarray(band.first, float), np.asarray(band.second, float)[:, ::-1]])
    ring = ring[:, np.isfinite(ring).all(axis=0)]
    axes.update_datalim(np.column_stack(_points(plot, *ring)))
    lowest = [_floor(True) if axis.log else -np.inf for axis in (plot.x, plot.y)]
    shape = Polygon(np.maximum(ring.T, lowest), color=colour(band.colour), alpha=0.25, linewidth=0)
    axes.add_artist(shape)
    return shape


def _floor(log: bool) -> float:
    return 1e-300 if log else 0.0


def _draw_stems(axes: Axes, x: Floats, y: Floats, ink: str, log: bool) -> None:
    seen = axes.dataLim.frozen()
    axes.vlines(x, _floor(log), y, color=ink, linewidth=1.3)
    if log:
        axes.dataLim = seen


def _fill(axes: Axes, x: Floats, y: Floats, ink: str, log: bool) -> Any:
    seen = axes.dataLim.frozen()
    area = axes.fill_between(x, _floor(log), y, color=ink, alpha=0.3, linewidth=0)
    # A ring that closes fills itself alone: its way down to the axis has no width.
    points = np.column_stack([x, y])
    pieces = (
        [points[span] for span in np.ma.clump_unmasked(np.ma.masked_invalid(x))] if len(x) else []
    )
    if log or all(np.allclose(piece[0], piece[-1]) for piece in pieces):
        axes.dataLim = seen
    return area


def draw_bars(figure: Figure, bars: Bars) -> None:
    count = len(bars.categories)
    named = range(0, count, max(1, -(-count // _MAX_NAMED_BARS)))
    endless = {int(place) for _, values in bars.parts for place in np.flatnonzero(np.isinf(values))}
    labels = [
        wrapped(bars.categories[place] + " (infinite, not drawn)" * (place in endless), 45)
        for place in named
    ]
    lines = max((label.count("\n") + 1 for label in labels), default=1)
    figure.set_size_inches(WIDTH_IN, min(1.2 + (0.12 + 0.13 * lines) * max(len(named), 2), 8.5))
    axes = figure.add_subplot()
    axes.grid(axis="x", color=GRID, linewidth=0.5)
    entries: Entries = []
    ends = np.zeros((2, count))
    for number, (label, values) in enumerate(bars.parts):
        lengths = np.nan_to_num(np.asarray(values, dtype=float), posinf=0, neginf=0)
        side = (lengths < 0).astype(int), np.arange(count)
        drawn = axes.barh(side[1], lengths, 0.65, ends[side], color=colour(number))
        ends[side] += lengths
        for bar in drawn if number else ():
            bar.sticky_edges.x.clear()  # Only zero should hold the axis back.
        entries += [(label, drawn[0])] if count else []
    if bars.axis.log and (ends > 0).any():
        axes.set_xscale("log")
    entries += draw_limits(axes, bars.limits, bars.axis, Axis(""))
    axes.autoscale()
    if count:
        dress_axis(axes, "x", bars.axis)
    axes.set_yticks(named, labels)
    axes.set_ylim(max(count, 1) - 0.4, -0.6)
    if len(named) < count:
        axes.set_ylabel(f"{len(named)} of {count:,} bars are named")
    axes.set_title(wrapped(bars.caption, 60))
    add_legend(figure, entries)
