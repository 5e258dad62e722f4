"""Colours that stay apart for colour-blind readers, in a light and a dark set."""

from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

APPEARANCES = {"system": "As the &system", "light": "&Light", "dark": "&Dark"}

# The palette of Okabe and Ito, lightened for a dark ground.
_SERIES = (
    ("#0072b2", "#d55e00", "#009e73", "#b0508a", "#b8860b", "#3a9fd8", "#6a51a3", "#555555"),
    ("#56b4e9", "#ff9248", "#3ccf9f", "#e79cc8", "#f0e442", "#a5dcff", "#b4a0f0", "#bbbbbb"),
)
_ROLES = {
    "Window": ("#efefef", "#2d2f33"),
    "Button": ("#efefef", "#3a3d42"),
    "Base": ("#ffffff", "#1e2023"),
    "AlternateBase": ("#f5f6f8", "#26282c"),
    "ToolTipBase": ("#ffffe1", "#3a3d42"),
    "PlaceholderText": ("#6b6f76", "#9a9ea6"),
    "Highlight": ("#2f6fb5", "#2f6fb5"),
    "HighlightedText": ("#ffffff", "#ffffff"),
    "Link": ("#0b5cad", "#7ab8ff"),
    **dict.fromkeys(("WindowText", "Text", "ButtonText", "ToolTipText"), ("#1a1a1a", "#e6e6e6")),
}


def set_appearance(name: str) -> None:
    palette = QPalette()
    if name in ("light", "dark"):
        dark = name == "dark"
        palette = QPalette(QColor(_ROLES["Button"][dark]), QColor(_ROLES["Window"][dark]))
        for role, colours in _ROLES.items():
            palette.setColor(QPalette.ColorRole[role], QColor(colours[dark]))
        for role in ("WindowText", "Text", "ButtonText"):
            palette.setColor(QPalette.ColorGroup.Disabled, QPalette.ColorRole[role], QColor("#888"))
    QApplication.setPalette(palette)


def is_dark() -> bool:
    return ground().lightness() < 128


def ground() -> QColor:
    return QApplication.palette().base().color()


def ink() -> QColor:
    return QApplication.palette().text().color()


def faint_ink() -> QColor:
    return QColor(_ROLES["PlaceholderText"][is_dark()])


def fault_ink() -> QColor:
    return QColor("#ff8a80" if is_dark() else "#b3261e")


def series(number: int, alpha: int = 255) -> QColor:
    """A negative number gives grey."""
    colours = _SERIES[is_dark()]
    return translucent(QColor("#8a8d93" if number < 0 else colours[number % len(colours)]), alpha)


def translucent(colour: QColor, alpha: int) -> QColor:
    return QColor(colour.red(), colour.green(), colour.blue(), alpha)


def margin_wash(margin_db: float) -> QColor:
    """Red below zero and blue above, stronger up to 10 dB away."""
    strength = min(abs(margin_db), 10) / 10
    if margin_db < 0:
        return QColor(228, 70, 40, int(70 + 110 * strength))
    return QColor(40, 140, 220, int(25 + 65 * strength))


def caution_wash() -> QColor:
    """For what is neither a failure nor a plain pass."""
    return QColor(230, 180, 30, 90)
