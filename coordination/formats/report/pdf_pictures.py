"""Lets matplotlib draw on a ReportLab page, so that a plot's lines and text stay sharp."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_mixed import MixedModeRenderer
from matplotlib.path import Path
from PIL import Image
from reportlab.lib.utils import ImageReader
from reportlab.platypus import Flowable

from coordination.formats.drawing.figures import DOTS_PER_INCH, Drawable, figure_of
from coordination.formats.report.pdf_text import BOLD, REGULAR, runs

POINTS_PER_INCH = 72
_FILL_NON_ZERO = 1


class PdfPicture(Flowable):
    """Make it and draw it within `house_style`."""

    def __init__(self, view: Drawable, page_pt: tuple[float, float]) -> None:
        super().__init__()
        self._figure = figure_of(view)
        self._size_pt = self._figure.get_size_inches() * POINTS_PER_INCH
        self._scale = min(1, *(page_pt / self._size_pt))
        self.width, self.height = self._scale * self._size_pt

    def draw(self) -> None:
        figure = self._figure
        self.canv.scale(self._scale, self._scale)
        figure.draw_without_rendering()
        figure.set_layout_engine("none")
        figure.set_dpi(POINTS_PER_INCH)
        vector = _Renderer(self.canv, *self._size_pt)
        width_in, height_in = figure.get_size_inches()
        mixed: Any = MixedModeRenderer(figure, width_in, height_in, DOTS_PER_INCH, vector)
        figure.draw(mixed)
        figure.clear()


class _Renderer(RendererBase):
    def __init__(self, canvas: Any, width_pt: float, height_pt: float) -> None:
        super().__init__()
        self._canvas, self._size_pt = canvas, (width_pt, height_pt)

    def flipy(self) -> bool:
        return False

    def get_canvas_width_height(self) -> tuple[float, float]:
        return self._size_pt

    def get_image_magnification(self) -> float:
        return DOTS_PER_INCH / POINTS_PER_INCH

    @contextmanager
    def _clipped(self, gc: Any) -> Iterator[Any]:
        canvas = self._canvas
        canvas.saveState()
        if (box := gc.get_clip_rectangle()) is not None:
            frame = canvas.beginPath()
            frame.rect(*box.bounds)
            canvas.clipPath(frame, stroke=0)
        yield canvas
        canvas.restoreState()

    def draw_path(self, gc: Any, path: Any, transform: Any, rgbFace: Any = None) -> None:
        line = self._canvas.beginPath()
        steps = {Path.MOVETO: line.moveTo, Path.LINETO: line.lineTo, Path.CURVE4: line.curveTo}
        unfilled = rgbFace is None
        segments = path.iter_segments(
            transform,
            clip=(0, 0, *self._size_pt) if unfilled else None,
            simplify=path.should_simplify and unfilled,
            curves=path.codes is None or Path.CURVE3 not in path.codes,
        )
        for points, code in segments:
            if code == Path.CLOSEPOLY:
                line.close()
            else:
                steps[code](*points.tolist())
        if not line.getCode():
            return
        with self._clipped(gc) as canvas:
            canvas.setStrokeColorRGB(*gc.get_rgb())
            if not unfilled:
                opacity = gc.get_alpha() if gc.get_forced_alpha() else (*rgbFace, 1)[3]
                canvas.setFillColorRGB(*rgbFace[:3], opacity)
            canvas.setLineWidth(gc.get_linewidth())
            canvas.setLineJoin(("miter", "round", "bevel").index(gc.get_joinstyle()))
            offset, dashes = gc.get_dashes()
            if dashes is not None:
                canvas.setDash(list(dashes), offset)
            stroked = gc.get_linewidth() > 0 and gc.get_rgb()[3] > 0
            canvas.drawPath(line, int(stroked), int(not unfilled), _FILL_NON_ZERO)

    def draw_image(self, gc: Any, x: float, y: float, im: Any, transform: Any = None) -> None:
        height_pt, width_pt = (side / self.get_image_magnification() for side in im.shape[:2])
        image = ImageReader(Image.fromarray(im[::-1]))
        with self._clipped(gc) as canvas:
            canvas.drawImage(image, x, y, width_pt, height_pt, mask="auto")

    def draw_text(
        self,
        gc: Any,
        x: float,
        y: float,
        s: str,
        prop: Any,
        angle: float,
        ismath: Any = False,
        mtext: Any = None,
    ) -> None:
        with self._clipped(gc) as canvas:
            canvas.translate(x, y)
            canvas.rotate(angle)
            canvas.setFillColorRGB(*gc.get_rgb())
            text = canvas.beginText()
            for font, piece in runs(s, BOLD if prop.get_weight() == "bold" else REGULAR):
                text.setFont(font, prop.get_size_in_points())
                text.textOut(piece)
            canvas.drawText(text)
