"""The line over the results, with the choices that every study follows."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QLabel, QSizePolicy, QWidget

from coordination.project.negotiation import under_agreement, with_neighbour
from gui import theme
from gui.forms.editors import Combo
from gui.messages import plain_label, tooltip
from gui.workspace.document import Document


class _State(QLabel):
    """Cut at its end where the line is short."""

    def paintEvent(self, event: QPaintEvent) -> None:
        painter = QPainter(self)
        painter.setPen(theme.faint_ink())
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width())
        painter.drawText(self.rect(), self.alignment(), text)


class Toolbar(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._line = QHBoxLayout(self)
        self._line.setContentsMargins(0, 0, 0, 0)
        self.neighbour = self._add_chooser("With", 11)
        self.neighbour.setToolTip(tooltip("Every study with a neighbour or an interferer follows."))
        self.neighbour.activated.connect(self._choose_neighbour)
        self.agreement = self._add_chooser("Under", 16)
        self.agreement.setToolTip(tooltip("The agreement that lies over the filed values."))
        self.agreement.activated.connect(self._choose_agreement)
        self.study = self._add_chooser("Study", 16)
        self._line.setStretchFactor(self.study, 5)
        self.study.activated.connect(document.show_study)
        self.state = _State()
        self.state.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.state.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self._line.addWidget(self.state, 2)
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
        project = document.project
        for chooser, none, names, chosen in (
            (self.neighbour, "All neighbours", self._neighbours(), project.neighbour),
            (self.agreement, "As filed", project.names_of("agreement"), project.in_force),
        ):
            _offer(chooser, [none, *names], names.index(chosen) + 1 if chosen in names else 0)
            chooser.setEnabled(bool(names))

    def _neighbours(self) -> list[str]:
        project = self._document.project
        names = project.names_of("network")
        return names if project.neighbour in names[:1] else names[1:]

    def _choose_neighbour(self, index: int) -> None:
        document = self._document
        document.commit()
        name = ["", *self._neighbours()][index]
        description = f"turning to {name or 'all neighbours'}"
        document.try_edit(lambda: with_neighbour(document.project, name), description)

    def _choose_agreement(self, index: int) -> None:
        document = self._document
        document.commit()
        name = ["", *document.project.names_of("agreement")][index]
        description = f"putting {name or 'the filed values'} in force"
        document.try_edit(lambda: under_agreement(document.project, name), description)


def _offer(chooser: Combo, names: list[str], chosen: int) -> None:
    if names != chooser.property("names"):
        chooser.setProperty("names", names)
        chooser.clear()
        chooser.addItems(names)
    chooser.setCurrentIndex(chosen)
