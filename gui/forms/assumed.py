"""The line under a field whose value an import supplied."""

from PySide6.QtWidgets import QHBoxLayout, QToolButton, QWidget

from gui.messages import hint_label, tooltip


class AssumedLine(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.note, self.confirm = hint_label(), QToolButton()
        self.confirm.setText("Confirm")
        self.confirm.setToolTip(
            tooltip("Accept this value. Results then stop saying it is assumed.")
        )
        row = QHBoxLayout(self)
        row.setContentsMargins(12, 0, 0, 2)
        row.addWidget(self.note, 1)
        row.addWidget(self.confirm)

    def show_note(self, note: str) -> None:
        """No note hides the line."""
        self.note.setText(f"Assumed at import: {note}." if note else "")
        self.confirm.setAccessibleName(f"Confirm {note}")
        self.setVisible(bool(note))
