"""Where a filter is typed, with the count of rows that it leaves."""

from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QWidget

from gui import theme
from gui.messages import plain_label, set_ink, tooltip

_HELP = """Keeps the rows that pass every term:
margin < 0    a number against a column
beam = K1    the whole text of a column; != for any other
station: 1.2    a part of its text
video    a word in any column
Put a text with spaces in "quotes"."""


class FilterBox(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.line = QLineEdit(clearButtonEnabled=True)
        self.line.setAccessibleName("Filter rows")
        self.line.setToolTip(tooltip(_HELP))
        self.line.setFixedWidth(19 * self.fontMetrics().horizontalAdvance("m"))
        self.count = plain_label(wrap=False)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(4, 0, 0, 0)
        layout.addWidget(self.count)
        layout.addWidget(self.line)

    def suggest(self, example: str) -> None:
        self.line.setPlaceholderText(f"Filter, as {example}" if example else "Filter rows")

    def add_term(self, term: str) -> None:
        self.line.setText(f"{self.line.text()} {term}".strip())

    def tell(self, shown: int, total: int, fault: str) -> None:
        self.count.setText(f"✗ {fault[:60]}" if fault else f"{shown:,} of {total:,}")
        self.count.setVisible(bool(self.line.text()))
        set_ink(self.count, theme.fault_ink() if fault else None)
