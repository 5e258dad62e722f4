"""The line over the results, with the choices that every study follows."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QSizePolicy, QWidget

from gui.forms.editors import Combo
from gui.messages import hint_label, plain_label
from gui.workspace.document import Document


class Toolbar(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._line = QHBoxLayout(self)
        self._line.setContentsMargins(0, 0, 0, 0)
        self.study = self._add_chooser("Study", 26)
        self.study.activated.connect(document.show_study)
        self.state = hint_label(wrap=False)
        self.state.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.state.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self._line.addWidget(self.state, 1)
        document.changed.connect(self._follow)

    def _add_chooser(self, label: str, characters: int) -> Combo:
        chooser = Combo()
        chooser.setAccessibleName(label)
        chooser.setMinimumContentsLength(characters)
        self._line.addWidget(plain_label(label, wrap=False))
        self._line.addWidget(chooser)
        return chooser

    def _follow(self) -> None:
        document = self._document
        _offer(self.study, [study.name for study in document.project.studies], document.study_index)


def _offer(chooser: Combo, names: list[str], chosen: int) -> None:
    if names != [chooser.itemText(n) for n in range(chooser.count())]:
        chooser.clear()
        chooser.addItems(names)
    chooser.setCurrentIndex(chosen)
