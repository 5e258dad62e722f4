"""The icon in each system's format, drawn from the one SVG."""

from importlib.resources import files
from pathlib import Path

from PIL import Image
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

SVG = Path(str(files("resources") / "icons" / "offaxis.svg"))


def picture(size_px: int) -> Image.Image:
    canvas = QImage(size_px, size_px, QImage.Format.Format_RGBA8888)
    canvas.fill(0)
    with QPainter(canvas) as painter:
        QSvgRenderer(str(SVG)).render(painter)
    return Image.frombytes("RGBA", (size_px, size_px), bytes(canvas.constBits()))


def write_icons(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    smaller = [picture(size_px) for size_px in (16, 24, 32, 48, 64, 128)]
    picture(256).save(folder / "offaxis.ico", append_images=smaller)
    picture(1024).save(folder / "offaxis.icns")
