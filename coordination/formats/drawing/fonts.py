"""DejaVu Sans, which matplotlib carries, and what stands in for the characters that it lacks."""

import re
from functools import cache
from pathlib import Path

import matplotlib
from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

FAMILY = "DejaVu Sans"
REGULAR, BOLD = (
    str(Path(matplotlib.get_data_path(), "fonts", "ttf", name))
    for name in ("DejaVuSans.ttf", "DejaVuSans-Bold.ttf")
)
STAND_INS = (
    "Microsoft YaHei",
    "Malgun Gothic",
    "Leelawadee UI",
    "Arial Unicode MS",
    "WenQuanYi Zen Hei",
    "WenQuanYi Micro Hei",
    "Droid Sans Fallback",
    "NanumGothic",
)
"""Used where installed. They have TrueType outlines, the only kind that the PDF can embed."""


@cache
def font_files() -> dict[str, str]:
    """The file of each family that is present, in the order to try them."""
    upright = (font for font in font_manager.fontManager.ttflist if font.style == "normal")
    regular_last = sorted(upright, key=lambda font: font.weight == 400)
    found = {font.name: font.fname for font in regular_last if Path(font.fname).is_file()}
    return {FAMILY: REGULAR, **{name: found[name] for name in STAND_INS if name in found}}


@cache
def _code_points(file: str) -> frozenset[int]:
    return frozenset(FT2Font(file).get_charmap())


def family_with(character: str) -> str | None:
    files = font_files().items()
    return next((name for name, file in files if ord(character) in _code_points(file)), None)


def spelled(character: str) -> str:
    return f"[U+{ord(character):04X}]"


def printable(text: str) -> str:
    """A character that no font has is spelled by its code point, so that names stay distinct."""

    def shown(found: re.Match[str]) -> str:
        if found[0].isspace():
            return " "
        known = found[0].isprintable() and family_with(found[0])
        return found[0] if known else spelled(found[0])

    return re.sub(r"[^ -~\n]", shown, text)
