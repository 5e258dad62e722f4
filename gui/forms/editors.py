"""One widget for each kind of flat field."""

from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from functools import partial
from typing import Any

from PySide6.QtCore import QEvent, QPoint, QSortFilterProxyModel, QStringListModel, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QWheelEvent
from PySide6.QtWidgets import (
    QApplication,
    QCheckBox,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLineEdit,
    QListView,
    QListWidget,
    QListWidgetItem,
    QPlainTextEdit,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from coordination.errors import InputError
from coordination.project.fields import Spec
from coordination.project.parsing import field_text, parse_field
from gui.messages import caption, plain_label

_LONGEST_TYPED_LIST = 40
_MOST_NAMES_LISTED = 300


class Editor(QWidget):
    """`value` may raise InputError. `typed` marks a keystroke, `entered` a finished edit."""

    typed = Signal()
    entered = Signal()
    refused = Signal(str)

    is_wide = False
    """It takes a line of its own, under its label."""

    def __init__(self, spec: Spec) -> None:
        super().__init__()
        self.spec = spec
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.setSpacing(3)

    def _hold(self, widget: QWidget) -> None:
        self._column.addWidget(widget)
        if self.focusProxy() is None:
            self.setFocusProxy(widget)
            widget.setAccessibleName(self.spec.label)

    def _add_buttons(self, *labels: str) -> list[QPushButton]:
        buttons, line = [QPushButton(label, autoDefault=False) for label in labels], QHBoxLayout()
        for button in buttons:
            line.addWidget(button)
        line.addStretch()
        self._column.addLayout(line)
        return buttons

    def value(self) -> Any:
        raise NotImplementedError

    def show_value(self, value: Any) -> None:
        raise NotImplementedError

    def commit(self) -> None:
        """Finishes an edit that is under way."""


def _is_history_key(event: QEvent) -> bool:
    """Undo and redo belong to the project, not to the text box that has the focus."""
    keys = QKeySequence.StandardKey
    if event.type() != QEvent.Type.ShortcutOverride or not isinstance(event, QKeyEvent):
        return False
    return event.matches(keys.Undo) or event.matches(keys.Redo)


class _Line(QLineEdit):
    stepped = Signal(int)

    def event(self, event: QEvent) -> bool:
        return False if _is_history_key(event) else super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            self.stepped.emit(1 if event.key() == Qt.Key.Key_Up else -1)
        else:
            super().keyPressEvent(event)


class LineEditor(Editor):
    """A number follows each keystroke; a name or other text waits for Enter or Tab."""

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec)
        self.line = _Line()
        self.line.setPlaceholderText(spec.blank)
        self.line.setMaxLength(2**30)  # Qt's own limit would cut a paste in silence.
        self._hold(self.line)
        self._is_edited = False
        self.line.textEdited.connect(self._edited)
        self.line.editingFinished.connect(self.commit)
        if spec.editor not in ("text", "numbers"):
            self.line.stepped.connect(self._step)

    def _edited(self) -> None:
        self._is_edited = True
        if self.spec.editor != "text" and not self.spec.waits_for_enter:
            self.typed.emit()

    def _step(self, direction: int) -> None:
        """By one in the last digit shown."""
        try:
            now = Decimal(repr(self.value()).removesuffix(".0"))
        except (InputError, ArithmeticError):
            return
        typed_decimals = self.line.text().replace(",", ".").partition(".")[2]
        decimals = max(-int(now.as_tuple().exponent), sum(map(str.isdigit, typed_decimals)))
        self.line.setText(f"{now + direction * Decimal(10) ** -decimals:.{decimals}f}")
        self._edited()

    def commit(self) -> None:
        if self._is_edited:
            self._is_edited = False
            self.entered.emit()

    def value(self) -> Any:
        return parse_field(self.line.text(), self.spec)

    def show_value(self, value: Any) -> None:
        self._is_edited = False
        if self.line.text() != (text := field_text(value, self.spec)):
            self.line.setText(text)
            self.line.setCursorPosition(0)


class NumbersEditor(LineEditor):
    """A short list is typed; a long one is pasted and shown by its count."""

    is_wide = True

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec)
        self._long: tuple[float, ...] = ()
        self.paste, self.clear = self._add_buttons("Paste a column", "Clear")
        self.paste.clicked.connect(lambda: self._take(QApplication.clipboard().text()))
        self.clear.clicked.connect(lambda: self._take(""))

    def _take(self, text: str) -> None:
        try:
            self.show_value(parse_field(text, self.spec))
        except InputError as error:
            self.refused.emit(str(error))
        else:
            self.entered.emit()

    def value(self) -> Any:
        return self._long or super().value()

    def show_value(self, value: Any) -> None:
        self._long = value if len(value) > _LONGEST_TYPED_LIST else ()
        super().show_value(() if self._long else value)
        self.line.setReadOnly(bool(self._long))
        if self._long:
            self.line.setText(f"{len(value):,} values, from {min(value):g} to {max(value):g}")


class _Text(QPlainTextEdit):
    def event(self, event: QEvent) -> bool:
        return False if _is_history_key(event) else super().event(event)


class ParagraphEditor(Editor):
    is_wide = True

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec)
        self.text = _Text(tabChangesFocus=True)
        self.text.setMinimumHeight(60)
        self._hold(self.text)
        self.text.textChanged.connect(self.typed)

    def value(self) -> Any:
        return self.text.toPlainText()

    def show_value(self, value: Any) -> None:
        if value != self.value():
            self.text.blockSignals(True)
            self.text.setPlainText(value)
            self.text.blockSignals(False)


class FlagEditor(Editor):
    def __init__(self, spec: Spec) -> None:
        super().__init__(spec)
        self.box = QCheckBox()
        self._hold(self.box)
        self.box.clicked.connect(self.entered)

    def value(self) -> Any:
        return self.box.isChecked()

    def show_value(self, value: Any) -> None:
        self.box.setChecked(value)


class Combo(QComboBox):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(6)
        self.setMaxVisibleItems(25)
        self.other_popup: Callable[[], None] | None = None

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # Scrolling the form must not change a value that passes under the mouse.

    def showPopup(self) -> None:
        if self.other_popup:
            return self.other_popup()
        self.view().setMinimumWidth(min(self.view().sizeHintForColumn(0) + 30, 600))
        super().showPopup()


class NameSearch(QFrame):
    """Pops up in place of a list that is too long to scroll."""

    chosen = Signal(int)

    def __init__(self, parent: QWidget, names: list[str]) -> None:
        super().__init__(parent, Qt.WindowType.Popup)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self.search = QLineEdit(placeholderText=f"Search {len(names):,} names")
        self._found = QSortFilterProxyModel(self)
        self._found.setSourceModel(QStringListModel(names, self))
        self._found.setFilterCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        self.list = QListView(uniformItemSizes=True)
        self.list.setModel(self._found)
        self.list.setEditTriggers(QListView.EditTrigger.NoEditTriggers)
        self.list.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        column = QVBoxLayout(self)
        for widget in self.search, self.list:
            column.addWidget(widget)
        self.search.textChanged.connect(self._narrow)
        self.search.returnPressed.connect(self._choose)
        self.list.clicked.connect(self._choose)
        self.resize(420, 340)

    def _narrow(self, text: str) -> None:
        self._found.setFilterFixedString(text)
        self.list.setCurrentIndex(self._found.index(0, 0))

    def _choose(self) -> None:
        if (index := self.list.currentIndex()).isValid():
            self.chosen.emit(self._found.mapToSource(index).row())
            self.close()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown):
            self.list.keyPressEvent(event)
        else:
            super().keyPressEvent(event)


class ChoiceEditor(Editor):
    """Also for a reference, whose options the form renews."""

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec)
        self.combo = Combo()
        self._keys: list[str] = []
        self._hold(self.combo)
        self.set_options(spec.labelled_options())
        self.combo.activated.connect(self.entered)

    def set_options(self, options: Mapping[str, str]) -> None:
        if list(options) != self._keys:
            self._keys = list(options)
            self.combo.clear()
            self.combo.addItems(list(options.values()))

    def set_names(self, blank: Mapping[str, str], names: Sequence[str], chosen: str) -> None:
        """The links of a filing are too many to list at each edit."""
        is_long = len(names) > _MOST_NAMES_LISTED
        self.combo.other_popup = partial(self._search, blank, names) if is_long else None
        self.set_options({**blank, **{n: n for n in ([chosen] if is_long else names) if n}})

    def _search(self, blank: Mapping[str, str], names: Sequence[str]) -> None:
        keys = [*blank, *names]

        def choose(position: int) -> None:
            self.set_names(blank, names, keys[position])
            self.show_value(keys[position])
            self.entered.emit()

        popup = NameSearch(self, [*blank.values(), *keys[len(blank) :]])
        popup.chosen.connect(choose)
        corner = self.mapToGlobal(QPoint(self.width() - popup.width(), self.height()))
        lowest = self.screen().availableGeometry().bottom() - popup.height()
        popup.move(max(corner.x(), 0), min(corner.y(), lowest))
        popup.show()
        popup.search.setFocus()

    def value(self) -> Any:
        return self._keys[self.combo.currentIndex()]

    def show_value(self, value: Any) -> None:
        self.combo.setCurrentIndex(self._keys.index(value) if value in self._keys else -1)


class FewChoicesEditor(Editor):
    def __init__(self, spec: Spec) -> None:
        super().__init__(spec)
        options = spec.labelled_options()
        self.boxes = {key: QCheckBox(caption(title)) for key, title in options.items()}
        self.is_wide = any(len(title) > 18 for title in options.values())
        for box in self.boxes.values():
            self._hold(box)
            box.clicked.connect(self.entered)

    def value(self) -> Any:
        return tuple(key for key, box in self.boxes.items() if box.isChecked())

    def show_value(self, value: Any) -> None:
        for key, box in self.boxes.items():
            box.setChecked(key in value)


class ManyChoicesEditor(Editor):
    is_wide = True

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec)
        self.search = QLineEdit(placeholderText="Search", clearButtonEnabled=True)
        self.list, self._chosen = QListWidget(), plain_label()
        self.list.setFixedHeight(170)
        self.items: dict[str, QListWidgetItem] = {}
        for key, title in spec.labelled_options().items():
            self.items[key] = QListWidgetItem(title, self.list)
            self.items[key].setCheckState(Qt.CheckState.Unchecked)
        for widget in self.search, self.list, self._chosen:
            self._hold(widget)
        self.search.textChanged.connect(self._narrow)
        self.list.itemChanged.connect(self.entered)

    def _narrow(self, text: str) -> None:
        for item in self.items.values():
            item.setHidden(text.casefold() not in item.text().casefold())

    def value(self) -> Any:
        checked = Qt.CheckState.Checked
        return tuple(key for key, item in self.items.items() if item.checkState() == checked)

    def show_value(self, value: Any) -> None:
        self.list.blockSignals(True)
        for key, item in self.items.items():
            item.setCheckState(Qt.CheckState.Checked if key in value else Qt.CheckState.Unchecked)
        self.list.blockSignals(False)
        self._chosen.setText(f"Chosen: {', '.join(value) or 'none'}")
