"""What the dialogs that lead to a saved file share."""

import re
from functools import partial

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QPushButton, QVBoxLayout, QWidget

from gui.forms.form import StandaloneForm


def file_stem(name: str, fallback: str) -> str:
    """Without the characters that file systems refuse."""
    return " ".join(re.sub(r"[^\w°,()-]", " ", name).split())[:80] or fallback


class SaveDialog(QDialog):
    """A form over a button for each file type. A refused value holds the dialog open."""

    form: StandaloneForm

    def __init__(self, parent: QWidget, title: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.suffix = ""
        """Of the file type chosen; empty if the dialog was cancelled."""
        self.buttons: dict[str, QPushButton] = {}

    def _lay_out(self, widgets: list[QWidget], file_types: dict[str, str]) -> None:
        """`file_types` gives the name of each suffix; the first is the default."""
        box = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        box.rejected.connect(self.reject)
        for suffix, name in file_types.items():
            role = QDialogButtonBox.ButtonRole.ActionRole
            self.buttons[suffix] = box.addButton(f"Save as {name}…", role)
            self.buttons[suffix].clicked.connect(partial(self._choose, suffix))
        layout = QVBoxLayout(self)
        for widget in *widgets, box:
            layout.addWidget(widget)
        next(iter(self.buttons.values())).setDefault(True)

    def _choose(self, suffix: str) -> None:
        self.form.commit()
        if not any(field.fault and field.fault.isVisible() for field in self.form.fields.values()):
            self.suffix = suffix
            self.accept()
