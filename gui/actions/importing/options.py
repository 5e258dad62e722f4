"""The form of an import's options, whose fields may change from one preview to the next."""

from itertools import groupby
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QScrollArea, QVBoxLayout, QWidget

from coordination.project.editing import with_field
from coordination.project.fields import Model, Spec, specs_of
from coordination.project.references import Path
from gui.forms.form import Field, Form
from gui.messages import bold, plain_label

_HEADINGS = {"columns": "Columns", "layout": "Layout"}


class OptionsPane(QScrollArea):
    """In sections, so that a list that changes does not take the focus from a field above it."""

    edited = Signal(str, object)

    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setWidget(page := QWidget())
        self._column = QVBoxLayout(page)
        self._column.setContentsMargins(0, 4, 0, 4)
        self._column.setSpacing(0)
        self._column.addStretch(1)
        self._sections: dict[tuple[Any, ...], tuple[QWidget, Form]] = {}
        self._options: Model | None = None

    @property
    def fields(self) -> dict[str, Field]:
        forms = (form for _, form in self._sections.values())
        return {str(path[0]): field for form in forms for path, field in form.fields.items()}

    def commit(self) -> None:
        for _, form in list(self._sections.values()):
            form.commit()

    def present(self, options: Model | None, *, afresh: bool = False) -> None:
        self._options = options
        specs = specs_of(type(options)) if options else {}
        before, self._sections = self._sections, {}
        for position, (kind, names) in enumerate(_sections(specs)):
            assert options is not None
            key = tuple((n, specs[n].label, *specs[n].labelled_options().items()) for n in names)
            section = before.pop(key, None) or self._section(type(options), kind, names)
            self._sections[key] = section
            if self._column.indexOf(section[0]) != position:
                self._column.insertWidget(position, section[0])
            section[1].show_model(options, afresh=afresh)
        for box, _ in before.values():
            self._column.removeWidget(box)
            box.hide()
            box.deleteLater()

    def _section(self, options: type[Model], kind: str, names: list[str]) -> tuple[QWidget, Form]:
        box = QWidget(self.widget())
        column = QVBoxLayout(box)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        if kind in _HEADINGS:
            column.addWidget(heading := bold(plain_label(_HEADINGS[kind])))
            heading.setContentsMargins(8, 8, 0, 0)
        others = specs_of(options).keys() - set(names)
        column.addWidget(form := Form(options, self._edit, lambda spec, owner: [], others))
        form.fault_shown.connect(lambda fault: self.ensureWidgetVisible(fault, 0, 8))
        box.show()
        return box, form

    def _edit(self, path: Path, value: Any, run: object) -> None:
        if self._options is None or not hasattr(self._options, name := str(path[0])):
            return
        if (options := with_field(self._options, path, value)) != self._options:
            self.present(options)
            self.edited.emit(name, getattr(options, name))


def _sections(specs: dict[str, Spec]) -> list[tuple[str, list[str]]]:
    names = list(specs)

    def kind(name: str) -> str:
        if name.startswith("column_"):
            return "columns"
        if "records_in" in specs and names.index(name) >= names.index("kind"):
            return "layout"
        return name if specs[name].editor == "choices" else ""

    return [(key, list(run)) for key, run in groupby(names, kind)]
