"""A form for any declared model."""

from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import pairwise
from typing import Any, cast

from PySide6.QtCore import QEvent, QPoint, Qt, QTimer, Signal
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtWidgets import QApplication, QGridLayout, QLabel, QMenu, QWidget

from coordination.errors import InputError
from coordination.project.editing import value_at, with_field
from coordination.project.fields import Model, Spec, specs_of
from coordination.project.messages import model_type_in
from coordination.project.parsing import field_text
from coordination.project.references import Path
from gui import theme
from gui.forms import editors
from gui.forms.assumed import AssumedLine
from gui.forms.names import NamesEditor
from gui.forms.rows import RowsEditor
from gui.messages import bold, hint_label, plain_label, set_ink, tooltip

Edit = Callable[[Path, Any, object], None]
"""Takes a field's path in the model, its value, and a token shared by a run of keystrokes.
It raises InputError to refuse."""
Names = Callable[[Spec, Model], Sequence[str]]
"""The names that a reference of that model may take."""

Derived = Mapping[str, Mapping[str, Spec]]
"""By the name of a field, others that follow it in the form and that the model does not hold."""

_UNSET: Any = object()
_FEW_CHOICES = 8
_LABEL_WIDTH_EM = 10
_SINGLE_VALUES = ("number", "integer", "latitude", "longitude", "text")


class Form(QWidget):
    fault_shown = Signal(QWidget)
    """The reason of a refusal, which whoever scrolls the form brings into view."""
    confirm_wanted = Signal(object)
    """The path in the model of a field whose assumed value the user accepts."""
    menu_wanted = Signal(object, object)
    """A field's context menu is about to open: the menu, and the field's path in the model."""

    def __init__(
        self,
        model_type: type[Model],
        edit: Edit,
        names: Names,
        skip: Collection[str] = (),
        derived: Derived | None = None,
        derive: Callable[[Path], Any] = lambda path: None,
    ) -> None:
        super().__init__()
        self.edit, self.names, self.derive = edit, names, derive
        self._derived = derived or {}
        self.model: Model | None = None
        self.grid = QGridLayout(self)
        self.grid.setColumnStretch(1, 1)
        self.grid.setVerticalSpacing(4)
        self.grid.setContentsMargins(8, 4, 8, 4)
        self.fields: dict[Path, Field] = {}
        self._declare(model_type, (), skip)
        self.grid.setRowStretch(3 * len(self.fields), 1)

    def _declare(self, model_type: type[Model], prefix: Path, skip: Collection[str] = ()) -> None:
        for name, spec in specs_of(model_type).items():
            if spec.editor != "items" and name not in skip:
                inner: Any = model_type_in(model_type.model_fields[name].annotation)
                path = (*prefix, name)
                self.fields[path] = Field(self, path, spec, inner, 3 * len(self.fields))
                if spec.editor == "group":
                    self._declare(inner, path)
                for other, its_spec in self._derived.get(name, {}).items():
                    path = (*prefix, other)
                    self.fields[path] = Field(self, path, its_spec, None, 3 * len(self.fields))

    def show_model(self, model: Model, *, afresh: bool = False) -> None:
        """`afresh` drops what was typed and refused, as for another item."""
        self.model, built = model, False
        in_use: dict[Path, bool] = {(): True}
        for path, field in self.fields.items():
            owner = value_at(model, path[:-1])
            in_use[path] = in_use[path[:-1]] and field.spec.in_use(owner)
            built |= in_use[path] and not field.widgets
            field.show(owner if in_use[path] else None, afresh=afresh)
        notes = {tuple(mark.steps): mark.note for mark in getattr(model, "assumed", ())}
        last = {notes[path]: path for path in self.fields if path in notes and in_use[path]}
        for path, field in self.fields.items():
            note = notes.get(path, "") * in_use[path]
            field.flag(note, explains=last.get(note) == path)
        if built:
            self._chain_focus()

    def _chain_focus(self) -> None:
        """Fields are built when first needed, which is not the order in which they stand."""
        stops = [
            widget
            for field in self.fields.values()
            if field.editor
            for widget in field.editor.findChildren(
                QWidget, options=Qt.FindChildOption.FindDirectChildrenOnly
            )
            if widget.focusPolicy() & Qt.FocusPolicy.TabFocus
        ]
        for before, after in pairwise(stops):
            self.setTabOrder(before, after)

    def commit(self) -> None:
        for field in self.fields.values():
            if field.editor:
                field.editor.commit()

    def withdraw(self) -> None:
        """Hides the form, and drops what is refused or still being typed."""
        for field in self.fields.values():
            field.release()
        self.hide()

    def retry_refused(self) -> None:
        """A value may have been refused only because of another field, now changed."""
        for field in self.fields.values():
            if field.is_pending:
                field.submit(finished=True, retry=False)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        for field in self.fields.values():
            if any(w.isVisible() and w.geometry().contains(event.pos()) for w in field.widgets):
                field.open_menu(QMenu(self), event.globalPos())


class Field:
    """A label, an editor, a unit and a line for the reason of a refusal."""

    def __init__(self, form: Form, path: Path, spec: Spec, inner: Any, row: int) -> None:
        self._form, self.path, self.spec, self._inner, self._row = form, path, spec, inner, row
        self.editor: editors.Editor | None = None
        self.widgets: list[QWidget] = []
        self.unit: QLabel | None = None
        self.fault: QLabel | None = None
        self.assumed: AssumedLine | None = None
        self._is_flagged = False
        self.is_pending = False
        """The editor holds something that the model does not."""
        self._value = _UNSET
        self._run: object = None
        self._before_run = _UNSET
        self._is_submitting = False

    def show(self, owner: Model | None, *, afresh: bool) -> None:
        """No owner means that the field is not in use."""
        if owner is not None and not self.widgets:
            self._build()
        if owner is None or self.editor is None:
            self.release()  # Before it is hidden, since that finishes its editing.
        for widget in self.widgets:
            if widget.isHidden() != (owner is None):
                widget.setVisible(owner is not None)
        if owner is None or self.editor is None:
            return
        if self.unit and self.spec.unit_of:
            self.unit.setText(self.spec.unit_of(owner))
        name = str(self.path[-1])
        value = getattr(owner, name) if hasattr(owner, name) else self._form.derive(self.path)
        is_new = afresh or (value is not self._value and value != self._value)
        self._value = value
        if isinstance(self.editor, editors.ChoiceEditor) and self.spec.target:
            names = self._form.names(self.spec, owner)
            blank = {"": self.spec.blank or "Choose…"} if self.spec.blank or not value else {}
            self.editor.set_names(blank, names, value)
            is_new = True
        if isinstance(self.editor, NamesEditor):
            self.editor.names = self._form.names(self.spec, owner)
        if isinstance(self.editor, editors.ChoiceEditor) and self.spec.options_in:
            self.editor.set_options(self.spec.options_in(self._form.model))
            is_new = True
        if is_new and not self._is_submitting:
            self._run = None
            self.mark("")
            self.editor.show_value(value)

    def flag(self, note: str, *, explains: bool) -> None:
        """Of fields that an import supplied together, each has the sign and the last the note."""
        if self.widgets and bool(note) != self._is_flagged:
            self._is_flagged, label = bool(note), cast(QLabel, self.widgets[0])
            label.setText("≈ " * bool(note) + label.text().removeprefix("≈ "))
        if explains and self.editor and self.assumed is None:
            self.assumed = AssumedLine()
            self.assumed.confirm.clicked.connect(lambda: self._form.confirm_wanted.emit(self.path))
            self._form.grid.addWidget(self.assumed, self._row + 1 + self.editor.is_wide, 0, 1, 3)
        if self.assumed:
            self.assumed.show_note(note * explains)

    def release(self) -> None:
        self._value = _UNSET
        self.mark("")

    def submit(self, *, finished: bool, retry: bool = True) -> None:
        assert self.editor is not None
        if self._value is _UNSET:
            return  # What was typed into a field that has since left must reach no other item.
        if self._run is None:
            self._run, self._before_run = object(), self._value
        self._is_submitting = True
        try:
            self._form.edit(self.path, self.editor.value(), self._run)
        except InputError as error:
            # On the way to a refused 5000, the keystrokes 5, 50 and 500 were each applied.
            if finished and self._value != self._before_run:
                self._form.edit(self.path, self._before_run, self._run)
            self.mark(str(error), pending=True)
        else:
            self.mark("")
            if finished and self._value is not _UNSET:
                self.editor.show_value(self._value)
            if retry:
                self._form.retry_refused()
        finally:
            self._is_submitting = False
            self._run = None if finished else self._run

    def mark(self, reason: str, *, pending: bool = False) -> None:
        self.is_pending = pending
        if not reason:
            if self.fault and not self.fault.isHidden():
                self.fault.hide()
                self.fault.clear()
            return
        if self.fault is None:
            self.fault = plain_label()
            self._form.grid.addWidget(self.fault, self._row + 2, 0, 1, 3)
        kept = field_text(self._value, self.spec) if self.spec.editor in _SINGLE_VALUES else ""
        still = f"Still using {kept}." if kept else "Not applied."
        set_ink(self.fault, theme.fault_ink())
        self.fault.setText(f"✗ {reason[0].upper()}{reason[1:].rstrip('.')}. {still}")
        self.fault.show()
        QTimer.singleShot(0, self.fault, self._scroll_to_fault)

    def _scroll_to_fault(self) -> None:
        # The form has grown by the message; its scroll area must first hear of that.
        for _ in range(2):
            QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
        if self.fault and self.fault.isVisible():
            self._form.fault_shown.emit(self.fault)

    def _build(self) -> None:
        spec, grid, row = self.spec, self._form.grid, self._row
        label = plain_label(spec.label)
        self.widgets.append(label)
        if spec.editor == "group":
            bold(label).setContentsMargins(0, 8, 0, 0)
            grid.addWidget(label, row, 0, 1, 3)
        else:
            self.editor = editor = self._new_editor()
            self.widgets.append(editor)
            self._place(label, editor)
            editor.typed.connect(lambda: self.submit(finished=False))
            editor.entered.connect(lambda: self.submit(finished=True))
            editor.refused.connect(self.mark)
        for widget in self.widgets:
            limits = spec.range_text()
            widget.setToolTip(tooltip(f"{spec.help}\n{limits[:1].upper()}{limits[1:]}".strip()))
            widget.show()

    def _place(self, label: QLabel, editor: editors.Editor) -> None:
        spec, grid, row = self.spec, self._form.grid, self._row
        if editor.is_wide:
            label.setText(f"{spec.label} ({spec.unit})" if spec.unit else spec.label)
            grid.addWidget(label, row, 0, 1, 3)
            grid.addWidget(editor, row + 1, 0, 1, 3)
            grid.setRowStretch(row + 1, 100 if spec.editor == "paragraph" else 0)
            return
        metrics = label.fontMetrics()
        widest = _LABEL_WIDTH_EM * metrics.horizontalAdvance("m")
        label.setMinimumWidth(min(metrics.horizontalAdvance(spec.label) + 2, widest))
        grid.addWidget(label, row, 0)
        has_unit = bool(spec.unit or spec.unit_of) and spec.editor == "number"
        grid.addWidget(editor, row, 1, 1, 1 if has_unit else 2)
        if has_unit:
            self.unit = hint_label(spec.unit, wrap=False)
            self.widgets.append(self.unit)
            grid.addWidget(self.unit, row, 2)
        if isinstance(editor, editors.LineEditor):
            line = editor.line

            def open_menu(position: QPoint) -> None:
                self.open_menu(line.createStandardContextMenu(), line.mapToGlobal(position))

            line.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
            line.customContextMenuRequested.connect(open_menu)

    def open_menu(self, menu: QMenu, position: QPoint) -> None:
        menu.addSeparator()
        self._form.menu_wanted.emit(menu, self.path)
        if not menu.isEmpty():
            menu.exec(position)
        menu.deleteLater()

    def _new_editor(self) -> editors.Editor:
        spec = self.spec
        if spec.editor == "rows":
            return RowsEditor(spec, self._inner, self._form.names)
        if spec.editor == "choices":
            is_few = len(spec.labelled_options()) <= _FEW_CHOICES
            return editors.FewChoicesEditor(spec) if is_few else editors.ManyChoicesEditor(spec)
        kinds: dict[str, type[editors.Editor]] = {
            "numbers": editors.NumbersEditor,
            "paragraph": editors.ParagraphEditor,
            "flag": editors.FlagEditor,
            "choice": editors.ChoiceEditor,
            "reference": editors.ChoiceEditor,
            "references": NamesEditor,
        }
        return kinds.get(spec.editor, editors.LineEditor)(spec)


class StandaloneForm(Form):
    """For a model outside the project, such as the options of a dialog."""

    changed = Signal(object, object)
    """The new model, and the path of the field that was edited."""

    def __init__(self, model: Model, names: Names = lambda spec, owner: []) -> None:
        super().__init__(type(model), self._set, names)
        self.show_model(model)

    def _set(self, path: Path, value: Any, run: object) -> None:
        assert self.model is not None
        if (model := with_field(self.model, path, value)) != self.model:
            self.show_model(model)
            self.changed.emit(model, path)
