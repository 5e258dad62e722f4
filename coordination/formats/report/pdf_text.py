"""The PDF's fonts and paragraphs."""

from contextlib import suppress
from functools import cache
from html import escape
from itertools import groupby
from typing import Any

from reportlab.lib.colors import HexColor
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFError, TTFont
from reportlab.platypus import Paragraph

from coordination.formats.drawing import fonts

REGULAR, BOLD = "Offaxis DejaVu Sans", "Offaxis DejaVu Sans Bold"
INK, GREY, RED = HexColor("#222222"), HexColor("#555555"), HexColor("#a01020")


@cache
def register_fonts() -> dict[str, frozenset[int]]:
    """The characters of each font that the PDF can embed."""
    stand_ins = {name: file for name, file in fonts.font_files().items() if name != fonts.FAMILY}
    known = {}
    for name, file in {REGULAR: fonts.REGULAR, BOLD: fonts.BOLD, **stand_ins}.items():
        # Raised for a font whose licence forbids embedding.
        with suppress(TTFError):
            font = TTFont(name, file)
            pdfmetrics.registerFont(font)
            known[name] = frozenset(font.face.charToGlyph)
    return known


def runs(text: str, font: str) -> list[tuple[str, str]]:
    """The text in pieces, each with a font that has its characters."""
    known = register_fonts()
    if text.isprintable() and (text.isascii() or known[font].issuperset(map(ord, text))):
        return [(font, text)]
    text = fonts.printable(text)

    def font_for(character: str) -> str:
        having = (name for name in (font, *known) if ord(character) in known[name])
        return font if character == "\n" else next(having, "")

    return [
        (name, "".join(piece)) if name else (font, "".join(map(fonts.spelled, piece)))
        for name, piece in groupby(text, font_for)
    ]


def width_pt(text: str, font: str, size_pt: float) -> float:
    return sum(pdfmetrics.stringWidth(piece, name, size_pt) for name, piece in runs(text, font))


def style(size_pt: float, font: str = REGULAR, **more: Any) -> ParagraphStyle:
    given = {"textColor": INK, "bulletFontName": REGULAR, "allowWidows": 0, **more}
    return ParagraphStyle("", None, fontName=font, fontSize=size_pt, leading=1.3 * size_pt, **given)


def markup(text: str, font: str) -> str:
    """For a Paragraph, which reads tags: the user's text is escaped."""
    pieces = (
        escape(piece, False) if name == font else f'<font name="{name}">{escape(piece)}</font>'
        for name, piece in runs(text.replace("\r\n", "\n"), font)
    )
    return "".join(pieces).replace("\n", "<br/>")


def paragraph(text: str, look: ParagraphStyle, bullet: str | None = None) -> Paragraph:
    return Paragraph(markup(text, look.fontName), look, bullet)
