"""File ▸ Report: for whom it is, and what goes into it."""

from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QDate, Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDateEdit,
    QFormLayout,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QWidget,
)

from coordination.project import Project
from coordination.project.fields import MAX_NAME_LENGTH
from gui import messages
from gui.actions.save_dialog import SaveDialog
from gui.forms.form import StandaloneForm

if TYPE_CHECKING:
    from coordination.formats.report import ReportLimits

_FILE_TYPES = {
    ".pdf": "&PDF",
    ".html": "&HTML",
    ".docx": "&Word",
    ".xlsx": "&live workbook",
    ".offaxis": "pro&ject",
}
_OWN_TYPES = ".pdf", ".html"
_WITHHELD = (
    "Our noise and objectives stay here, and each link gets a fixed required C/I. Whoever knows "
    "the criterion can still work back from that to the lower of its C/N and its objective."
)


class ReportDialog(SaveDialog):
    def __init__(self, parent: QWidget, project: Project) -> None:
        from coordination.formats.report import ReportLimits

        super().__init__(parent, "Report")
        self._project = project
        self.recipient, self.agreement = QComboBox(), QComboBox()
        self.recipient.addItem("Ourselves: the whole project", "")
        for network in project.networks[1:]:
            self.recipient.addItem(f"The other side: {network.name}", network.name)
        self.reference, self.date = QLineEdit(maxLength=MAX_NAME_LENGTH), QDateEdit()
        self.date.setDisplayFormat("yyyy-MM-dd")
        self.withhold_cn = QCheckBox("Withhold our &C/N")
        self._rows = QFormLayout(choices := QWidget())
        self._rows.setContentsMargins(0, 0, 0, 0)
        self._rows.addRow("&For", self.recipient)
        self._rows.addRow("&Under", self.agreement)
        self._rows.addRow("&Reference", self.reference)
        self._rows.addRow("&Date", self.date)
        self._rows.addRow("", self.withhold_cn)
        self._withheld, self._holds = messages.hint_label(_WITHHELD), messages.plain_label()
        self.studies = QListWidget()
        self.studies.setAccessibleName("Studies")
        self.studies.addItems([study.name for study in project.studies])
        self.form = StandaloneForm(ReportLimits())
        limits = messages.plain_label("Of a large project, print at most:")
        widgets = [choices, self._withheld, self._holds, self.studies, limits, self.form]
        self._lay_out(widgets, _FILE_TYPES)
        self.recipient.setCurrentIndex(max(self.recipient.findData(project.neighbour), 0))
        self.recipient.currentIndexChanged.connect(self._follow_recipient)
        self.agreement.currentIndexChanged.connect(self._follow_agreement)
        self.withhold_cn.toggled.connect(self._follow_withholding)
        self._follow_recipient()

    @property
    def neighbour(self) -> str:
        """Empty for a report of the whole project."""
        return str(self.recipient.currentData())

    def _study_items(self) -> list[QListWidgetItem]:
        return [self.studies.item(row) for row in range(self.studies.count())]

    def _follow_recipient(self) -> None:
        neighbour = self.neighbour
        self.agreement.clear()
        self.agreement.addItem("As filed", "")
        for each in self._project.agreements:
            if neighbour in ("", each.network, each.neighbour):
                self.agreement.addItem(each.name, each.name)
        self.agreement.setCurrentIndex(max(self.agreement.findData(self._project.in_force), 0))
        for widget in self.reference, self.date, self.withhold_cn:
            self._rows.setRowVisible(widget, bool(neighbour))
        self._holds.setText(
            f"It holds our network, {neighbour} and this agreement, and nothing else. A study that "
            "you tick is run on those two alone, and added under its name:"
            if neighbour
            else "The report holds the map, the rules, the inputs and these studies:"
        )
        for item in self._study_items():
            item.setCheckState(Qt.CheckState.Unchecked if neighbour else Qt.CheckState.Checked)
        for suffix, button in self.buttons.items():
            button.setEnabled(bool(neighbour) or suffix in _OWN_TYPES)
        self._follow_withholding()

    def _follow_agreement(self) -> None:
        name = self.agreement.currentData()
        chosen = next((each for each in self._project.agreements if each.name == name), None)
        self.reference.setText(chosen.reference if chosen else "")
        day = QDate.fromString(chosen.date if chosen else "", Qt.DateFormat.ISODate)
        self.date.setDate(day if day.isValid() else QDate.currentDate())

    def _follow_withholding(self) -> None:
        """A study may show the C/N, so none can be added then."""
        withholds = bool(self.neighbour) and self.withhold_cn.isChecked()
        self._withheld.setVisible(withholds)
        self.studies.setEnabled(not withholds)
        for item in self._study_items() if withholds else ():
            item.setCheckState(Qt.CheckState.Unchecked)

    def chosen_studies(self) -> list[str]:
        items = self._study_items()
        return [item.text() for item in items if item.checkState() == Qt.CheckState.Checked]

    def limits(self) -> "ReportLimits":
        limits: Any = self.form.model
        return limits

    def record_options(self) -> dict[str, Any]:
        """For `save_record`."""
        return {
            "neighbour": self.neighbour,
            "agreement": self.agreement.currentData(),
            "withhold_cn": self.withhold_cn.isChecked(),
            "reference": self.reference.text().strip(),
            "date": self.date.date().toString(Qt.DateFormat.ISODate),
        }
