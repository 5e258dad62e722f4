"""Headline figures on one or two lines."""

from collections.abc import Sequence
from html import escape

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

from coordination.results.rendering import figure_text
from coordination.results.result import Figure
from gui.messages import tooltip, unbroken

GAP = "&nbsp;&nbsp;&nbsp;&nbsp; "
_SHORT_NOTE = 30


class FigureStrip(QLabel):
    def __init__(self) -> None:
        super().__init__()
        self.setWordWrap(True)
        self.setTextFormat(Qt.TextFormat.RichText)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)

    def present(self, figures: Sequence[Figure]) -> None:
        self.setText(GAP.join(map(_rich_text, figures)))
        self.setToolTip(tooltip("\n".join(f"{f.caption}: {f.tip}" for f in figures if f.tip)))
        self.setVisible(bool(figures))


def _rich_text(figure: Figure) -> str:
    # A short note stays with its figure: at the start of a line it would seem the next one's.
    as_rich = unbroken if len(figure.note) <= _SHORT_NOTE else escape
    note = f"<i>{as_rich(f' ({figure.note})')}</i>" if figure.note else ""
    return f"{unbroken(f'{figure.caption}: ')}<b>{unbroken(figure_text(figure))}</b>{note}"
