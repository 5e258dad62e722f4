"""Labels and message boxes in which users' text stays text."""

import re
from collections.abc import Sequence
from html import escape

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QLabel, QMessageBox, QWidget


def plain_label(text: str = "", *, wrap: bool = True, selectable: bool = False) -> QLabel:
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(wrap)
    label.setText(text)
    if selectable:
        label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return label


def hint_label(text: str = "", *, wrap: bool = True) -> QLabel:
    label = plain_label(text, wrap=wrap)
    label.setForegroundRole(QPalette.ColorRole.PlaceholderText)
    return label


def bold(label: QLabel, scale: float = 1.0) -> QLabel:
    font = label.font()
    font.setBold(True)
    font.setPointSizeF(font.pointSizeF() * scale)
    label.setFont(font)
    return label


def set_ink(label: QLabel, colour: QColor | None) -> None:
    palette = QPalette()
    if colour is not None:
        palette.setColor(QPalette.ColorRole.WindowText, colour)
    label.setPalette(palette)


def tooltip(text: str) -> str:
    return f"<qt>{escape(text).replace(chr(10), '<br>')}</qt>" if text else ""


def unbroken(text: str) -> str:
    """As rich text that does not wrap."""
    return escape(text).replace(" ", "&nbsp;").replace("-", "-\u2060").replace("/", "/\u2060")


def with_units_held(sentence: str) -> str:
    """So that no line breaks between a number and its unit."""
    return re.sub(r"(?<=[0-9]) (?=%|dB|[kMG]Hz)", "\xa0", sentence)


def caption(text: str) -> str:
    """For a menu, a tab or a button, where a single ampersand would mark a shortcut."""
    return text.replace("&", "&&")


def ask(parent: QWidget, text: str, answers: Sequence[str]) -> str:
    """The first answer is the default; the last is what Escape means."""
    box = QMessageBox(QMessageBox.Icon.Warning, "Offaxis", "", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    roles = QMessageBox.ButtonRole
    buttons = [box.addButton(answer, roles.ActionRole) for answer in answers]
    box.setDefaultButton(buttons[0])
    box.setEscapeButton(buttons[-1])
    box.exec()
    chosen = box.clickedButton()
    box.deleteLater()
    return answers[buttons.index(chosen)] if chosen in buttons else answers[-1]


def tell(parent: QWidget, text: str) -> None:
    ask(parent, text, ["OK"])
