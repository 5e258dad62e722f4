"""Plots, bars, matrices and the map as PNG and SVG, with no display."""

import os
from pathlib import Path

from coordination.errors import InputError
from coordination.formats.drawing.figures import Drawable, png_of, svg_of
from coordination.progress import Progress, no_progress
from coordination.project.storage import write_atomically

__all__ = ["save_view"]


def save_view(
    view: Drawable, path: str | os.PathLike[str], *, progress: Progress = no_progress
) -> None:
    """Write a .png or .svg file."""
    render = {".png": png_of, ".svg": svg_of}.get(Path(path).suffix.lower())
    if render is None:
        raise InputError(f"Cannot save {path}: the name of a plot must end in .png or .svg.")
    contents = render(view)
    progress(1.0)
    write_atomically(Path(path), contents)
