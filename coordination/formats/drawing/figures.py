"""One matplotlib figure for each view, whatever file it goes to."""

import io
import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure

from coordination import __version__
from coordination.formats.drawing.fonts import font_files
from coordination.formats.drawing.maps import MAP_TITLE, draw_map
from coordination.formats.drawing.matrices import draw_matrix
from coordination.formats.drawing.plots import draw_bars, draw_plot
from coordination.results.map_layers import MapLayers
from coordination.results.result import Bars, Matrix, Plot, View

Drawable = View | MapLayers

DOTS_PER_INCH = 250
_STYLE: dict[str, Any] = {
    "font.size": 8,
    "text.parse_math": False,
    "axes.titlesize": 10,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
    "legend.fontsize": 7.5,
    "legend.handlelength": 2.6,
    "text.hinting": "no_hinting",
    "svg.fonttype": "none",
    "svg.hashsalt": "offaxis",
    "agg.path.chunksize": 20_000,
}
# matplotlib's settings and fonts are shared by all threads.
_ONE_AT_A_TIME = threading.RLock()


def title_of(view: Drawable) -> str:
    return MAP_TITLE if isinstance(view, MapLayers) else view.caption


@contextmanager
def house_style() -> Iterator[None]:
    """The user's own matplotlib settings take no part, and are back in force afterwards."""
    style = {**_STYLE, "font.family": [*font_files(), "sans-serif"]}
    log = logging.getLogger("matplotlib.font_manager")

    def is_news(record: logging.LogRecord) -> bool:
        # A font that stands in for other scripts seldom has a bold face. Its regular one will do.
        return "font weight" not in str(record.msg)

    with _ONE_AT_A_TIME, matplotlib.style.context(style, after_reset=True):
        log.addFilter(is_news)
        try:
            yield
        finally:
            log.removeFilter(is_news)


def figure_of(view: Drawable) -> Figure:
    """Make it and draw it within `house_style`."""
    figure = Figure(layout="compressed")
    FigureCanvasAgg(figure)
    match view:
        case Plot():
            draw_plot(figure, view)
        case Bars():
            draw_bars(figure, view)
        case Matrix():
            draw_matrix(figure, view)
        case MapLayers():
            draw_map(figure, view)
    return figure


def png_of(view: Drawable) -> bytes:
    contents, about = io.BytesIO(), {"Software": f"Offaxis {__version__}"}
    with house_style():
        figure_of(view).savefig(contents, format="png", dpi=DOTS_PER_INCH, metadata=about)
    return contents.getvalue()


def svg_of(view: Drawable) -> bytes:
    contents, about = io.BytesIO(), dict.fromkeys(("Creator", "Date", "Format", "Type"))
    with house_style():
        # Named here, the SVG backend is found by a tool that freezes the application.
        canvas = FigureCanvasSVG(figure_of(view))
        canvas.print_figure(contents, format="svg", dpi=DOTS_PER_INCH, metadata=about)
    return contents.getvalue()
