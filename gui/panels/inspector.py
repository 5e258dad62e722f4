"""The right-hand panel: the form of the selected item, over its live preview."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import QEvent, QPoint, Qt, Signal
from PySide6.QtWidgets import QFrame, QMenu, QPushButton, QScrollArea, QVBoxLayout, QWidget

from coordination.errors import InputError
from coordination.project import Agreement, Link, Network, Project
from coordination.project.assumed import confirmed
from coordination.project.editing import label_at, value_at
from coordination.project.fields import Model, Spec
from coordination.project.references import Path
from coordination.results.result import Plot, Result
from coordination.scene.powers import OTHER_FORMS, POWER, Powers
from gui import theme
from gui.forms.editors import LineEditor
from gui.forms.form import Field, Form
from gui.messages import bold, hint_label, plain_label, set_ink
from gui.panels.tree import NOUNS
from gui.views.figures import FigureStrip
from gui.views.plot import PlotView
from gui.workspace import Workspace

_WHAT_IT_IS = {
    "networks": "A network is one satellite with its beams, stations and links. "
    "The first is ours. Add one here, or bring in a filing with File ▸ Import.",
    "links": "A link is one carrier: its frequencies, powers, stations and beams.",
    "stations": "An earth station stands at one site, or anywhere in a service area.",
    "beams": "A beam receives, transmits or does both, as the links use it.",
    "areas": "A service area says where a station may stand or a beam may be steered.",
    "groups": "A group of the filing stands for a link for each of its assignments with each "
    "emission and each station. An edit of it moves them all.",
    "straps": "A strap joins like emissions of an uplink and a downlink assignment.",
    "agreements": "An offer, or what was signed, with one neighbour. Its conditions lie over the "
    "filed values while it is chosen under Under.",
    "conditions": "A condition limits what a party sends, or eases what it asks of the other. "
    "Remedies, Settlement and the menu of a failing row add them too.",
    "constellations": "A non-geostationary system, for the study Non-GSO interference. Add one "
    "here, or import its orbits and pfd masks with File ▸ Import.",
    "station_patterns": "A station takes its side lobes from one of these.",
    "beam_patterns": "A beam takes its shape from one of these.",
    "studies": "Each study answers one question, and follows every edit.",
}
_OTHER_POWERS = {POWER: OTHER_FORMS}


class Inspector(QWidget):
    field_menu_wanted = Signal(object, object)
    """A field's context menu is about to open: the menu, and the field's path in the project."""
    add_wanted = Signal(str, QPoint)
    """The name of a collection, and where on the screen a menu may open."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._document, self._worker = workspace.document, workspace.worker
        self.form: Form | None = None
        self._forms: dict[type[Model], Form] = {}
        self._path: Path | None = None
        self._addable = ""
        self._before_run: tuple[object, Any] = None, None
        self._previewed: tuple[Project, Path] | None = None
        self._heading, self._about = bold(plain_label()), hint_label()
        self.add_button = QPushButton()
        self.add_button.clicked.connect(self._add)
        self._page = QVBoxLayout(page := QWidget())
        self._page.setContentsMargins(0, 0, 0, 0)
        self._scroll = QScrollArea(widgetResizable=True)
        self._scroll.setFrameShape(QFrame.Shape.NoFrame)
        self._scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._scroll.setWidget(page)
        self.note, self.figures = plain_label(), FigureStrip()
        self.plot: PlotView | None = None
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 6, 2, 2)
        self._column.setSpacing(4)
        for label in self._heading, self._about, self.note, self.figures:
            label.setContentsMargins(8, 0, 8, 0)
        for widget in self._heading, self._about, self.add_button:
            self._column.addWidget(widget)
        self._column.setAlignment(self.add_button, Qt.AlignmentFlag.AlignHCenter)
        self._column.addWidget(self._scroll, 1)
        self._column.addWidget(self.note)
        self._column.addWidget(self.figures)
        self._document.opened.connect(self._forget)
        self._document.changed.connect(self._follow)
        self._document.committing.connect(self._commit)
        self._document.name_wanted.connect(self._edit_name)

    def field(self, *path: str) -> Field:
        assert self.form is not None
        return self.form.fields[path]

    def _commit(self) -> None:
        if self.form:
            self.form.commit()

    def _edit_name(self) -> None:
        """Puts the cursor in the first field."""
        first = next(iter(self.form.fields.values())).editor if self.form else None
        if isinstance(first, LineEditor):
            first.line.setFocus()
            first.line.selectAll()

    def focus_form(self) -> None:
        editors = (field.editor for field in self.form.fields.values()) if self.form else ()
        next((each for each in editors if each and each.isVisible()), self.add_button).setFocus()

    def _forget(self) -> None:
        self._path = None
        for form in self._forms.values():
            form.model = None

    def _follow(self) -> None:
        project, path = self._document.project, self._document.selection
        value, moved = value_at(project, path), path != self._path
        form = self._form_of(type(value)) if isinstance(value, Model) else None
        afresh, self._path = moved or form is not self.form, path
        if form:
            form.show_model(value, afresh=afresh)
        if form is not self.form:
            before, self.form = self.form, form
            if before:
                before.withdraw()
            if form:
                form.show()
            self._scroll.verticalScrollBar().setValue(0)
        self._heading.setText(label_at(project, path) or "Project")
        self._offer(path, value)
        if (
            self._previewed is None
            or self._previewed[0] is not project
            or self._previewed[1] != path
        ):
            self._previewed = project, path
            if afresh:
                self._show_preview(None)
            work = partial(_preview, project, path)
            self._worker.submit(self, work, self._show_preview, self._preview_failed)

    def _offer(self, path: Path, value: Any) -> None:
        """What to do next, for a collection or a network that is still empty."""
        is_bare = isinstance(value, Network) and not value.links
        self._addable = str(path[-1]) if isinstance(value, Sequence) else "links" * is_bare
        about = _WHAT_IT_IS.get(self._addable, "")
        if isinstance(value, Agreement):
            self._addable = "conditions"
        if is_bare:
            about = "Set the longitude, then add a link. It brings a beam and a station with it."
        self._about.setText(about)
        self._about.setVisible(bool(about))
        noun = NOUNS.get(self._addable, "study")
        self.add_button.setText(f"Add {'an' if noun[0] in 'aeiou' else 'a'} {noun}")
        self.add_button.setVisible(self._addable in (*NOUNS, "studies"))

    def _add(self) -> None:
        button = self.add_button
        self.add_wanted.emit(self._addable, button.mapToGlobal(button.rect().bottomLeft()))

    def _form_of(self, model_type: type[Model]) -> Form:
        if model_type not in self._forms:
            form = Form(
                model_type,
                self._edit,
                self._names,
                ("rules",),
                _OTHER_POWERS if model_type is Link else None,
                self._derive,
            )
            form.confirm_wanted.connect(self._confirm)
            form.fault_shown.connect(lambda fault: self._scroll.ensureWidgetVisible(fault, 0, 8))
            form.menu_wanted.connect(self._extend_menu)
            form.hide()
            self._page.addWidget(form)
            self._forms[model_type] = form
        return self._forms[model_type]

    def _confirm(self, field: Path) -> None:
        document = self._document
        document.commit()
        path = (*document.selection, *field)
        description = f"confirmation of {label_at(document.project, path)}"
        document.try_edit(lambda: confirmed(document.project, path), description)

    def _edit(self, field: Path, value: Any, run: object) -> None:
        document, path = self._document, self._document.selection
        if field[-1] in OTHER_FORMS and isinstance(link := value_at(document.project, path), Link):
            # From the link before these keystrokes, so that a refusal restores it exactly.
            if self._before_run[0] is not run:
                self._before_run = run, link
            value = self._powers().power_dbw(
                str(field[1]), value, self._before_run[1], str(field[0])
            )
            field = field[0], POWER
        document.edit((*path, *field), value, run)

    def _powers(self) -> Powers:
        project = self._document.project
        return Powers(project, value_at(project, self._document.selection[:2]))

    def _derive(self, field: Path) -> float | None:
        link = value_at(self._document.project, self._document.selection)
        return self._powers().stated_as(str(field[1]), link, str(field[0]))

    def _names(self, spec: Spec, owner: Model) -> Sequence[str]:
        project, path = self._document.project, self._document.selection
        network = getattr(owner, spec.within) if spec.within else ""
        if path[:1] == ("networks",):
            network = value_at(project, path[:2]).name
        elif path[2:3] == ("conditions",) and spec.target == "network":
            agreement = value_at(project, path[:2])
            return agreement.network, agreement.neighbour
        return project.names_of(spec.target, network) if spec.target else []

    def _extend_menu(self, menu: QMenu, field: Path) -> None:
        if field[-1] in OTHER_FORMS and self.form and isinstance(self.form.model, Link):
            field = field[0], POWER
        self.field_menu_wanted.emit(menu, (*self._document.selection, *field))

    def _show_preview(self, result: Result | None) -> None:
        result = result or Result("")
        set_ink(self.note, None)
        self.note.setText(result.summary)
        self.note.setVisible(bool(result.summary))
        self.figures.present(result.figures)
        plots = [view for view in result.views if isinstance(view, Plot)]
        if plots and self.plot is None:
            self.plot = PlotView(compact=True)
            self.plot.setFixedHeight(200)
            self._column.addWidget(self.plot)
        if self.plot:
            self.plot.setVisible(bool(plots))
            if plots:
                self.plot.present(plots[0])

    def _preview_failed(self, error: Exception) -> None:
        self._show_preview(Result(f"✗ {error}"))
        set_ink(self.note, theme.fault_ink())
        if not isinstance(error, InputError):
            self._worker.report(error)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and self._previewed:
            self._previewed = None
            self._follow()


def _preview(project: Project, path: Path, progress: object) -> Result | None:
    from coordination.results.previews import preview

    return preview(project, path)
