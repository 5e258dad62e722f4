"""A margin opened step by step, down to its terms. It stays on that margin through edits."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QKeySequence, QResizeEvent, QShortcut
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QSizePolicy, QToolButton, QVBoxLayout, QWidget

from coordination.errors import InputError
from coordination.progress import Progress
from coordination.results.result import Matrix, RowItems, Table
from gui.messages import bold, caption, hint_label, plain_label, tooltip, with_units_held
from gui.views.matrix import MatrixView
from gui.views.ordering import row_of_key
from gui.views.table import TableView
from gui.views.tabs import VEIL_AFTER_MS, Veil
from gui.workspace.worker import Worker

Level = Table | Matrix

_GONE = "That pair is no longer among the results."


class Step(NamedTuple):
    label: str
    find: Callable[[Any, Progress], tuple[int, ...] | None]
    """The place of the same row or cell in a later result."""


class _Opened(NamedTuple):
    level: Level
    place: tuple[int, ...] = ()
    """Where it lies in the level above."""
    items: RowItems | None = None


def row_step(table: Table, row: int) -> Step:
    key = [column.values[row] for column in table.columns[: table.key_columns]]

    def find(later: Table, progress: Progress) -> tuple[int] | None:
        found = row if later is table else row_of_key(later, key, progress)
        return None if found is None else (found,)

    return Step(", ".join(map(str, key)), find)


def _cell_step(matrix: Matrix, row: int, column: int) -> Step:
    row_label, column_label = matrix.row_labels[row], matrix.column_labels[column]

    def find(later: Level, _: Progress) -> tuple[int, int] | None:
        if later is matrix:
            return row, column
        if not isinstance(later, Matrix):
            return None
        if row_label not in later.row_labels or column_label not in later.column_labels:
            return None
        cell = later.row_labels.index(row_label), later.column_labels.index(column_label)
        return None if np.isnan(later.margins_db[cell]) else cell

    return Step(f"{row_label}, {column_label}", find)


def _walked(
    known: list[_Opened], steps: Sequence[Step], progress: Progress
) -> tuple[list[_Opened], str]:
    """The levels as far as the steps still lead, and why they lead no further."""
    opened = list(known)
    for step in steps[len(known) - 1 :]:
        above: Any = opened[-1].level
        if not above.explain or (place := step.find(above, progress)) is None:
            return opened, _GONE
        try:
            level = above.explain(*place)
        except InputError as error:
            return opened, str(error)
        opened.append(_Opened(level, place, above.items(*place) if above.items else None))
    return opened, ""


class TrailView(QWidget):
    """Starts from a matrix, or from a row of a table that is shown elsewhere."""

    moved = Signal()
    """Another level is in view."""
    closed = Signal()
    """The user has gone back to the table."""

    def __init__(self, worker: Worker) -> None:
        super().__init__()
        self._worker = worker
        self._steps: list[Step] = []
        self._opened: list[_Opened] = []
        self.content: Level | None = None
        """The top level."""
        self.shown: Level | None = None
        self.is_current = False
        """What is shown belongs to `content`."""
        self.back = QToolButton(autoRaise=True)
        self.back.setText("← Back")
        self.back.setToolTip(tooltip("One level up (Backspace)"))
        self.back.clicked.connect(self.go_back)
        self.crumbs: list[QToolButton] = []
        self.hint = hint_label("Click a cell, or press Enter, to open it.", wrap=False)
        self.all_terms = QCheckBox("All terms")
        self.all_terms.setToolTip(tooltip("The long list, with the basis of each term."))
        self.all_terms.toggled.connect(self._show_level)
        self.title, self.note = bold(plain_label(selectable=True)), plain_label(selectable=True)
        self.foot = hint_label()
        self.matrix, self.table = MatrixView(), TableView(worker)
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)
        self.view: MatrixView | TableView = self.table
        """The one of the two that is shown."""
        self.matrix.cell_opened.connect(self._open_cell)
        self._lay_out()
        self._veil = Veil(self)
        self._slow = QTimer(self, singleShot=True, interval=VEIL_AFTER_MS)
        self._slow.timeout.connect(self._veil.show)
        for keys in "Backspace", "Alt+Left":
            context = Qt.ShortcutContext.WidgetWithChildrenShortcut
            QShortcut(QKeySequence(keys), self, self.go_back, context=context)

    def _lay_out(self) -> None:
        bar = QWidget()
        bar.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._line = QHBoxLayout(bar)
        self._line.setContentsMargins(0, 0, 6, 0)
        self._line.setSpacing(0)
        self._line.addWidget(self.back)
        self._line.addStretch()
        self._line.addWidget(self.hint)
        self._line.addWidget(self.all_terms)
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.setSpacing(2)
        self._column.addWidget(bar)
        for label in self.title, self.note:
            label.setIndent(6)
            self._column.addWidget(label)
        for view in self.matrix, self.table:
            self._column.addWidget(view, 1)
        self.foot.setIndent(6)
        self._column.addWidget(self.foot)

    @property
    def items(self) -> RowItems | None:
        """Those of the cell under the cursor, or of the pair whose terms are in view."""
        if not self.is_current or self.shown is None:
            return None
        if isinstance(self.shown, Table):
            return self._opened[-1].items
        cell = self.matrix.current_cell()
        return self.shown.items(*cell) if cell and self.shown.items else None

    def present(self, top: Level | None, steps: Sequence[Step] | None = None) -> None:
        """Without `steps`, those taken so far are found again."""
        self.content = top
        self._steps = self._steps if steps is None else list(steps)
        self._walk([] if top is None else [_Opened(top)])

    def go_back(self) -> None:
        self.go_up_to(len(self._steps) - 1)

    def go_up_to(self, depth: int) -> None:
        if depth < 1 and not isinstance(self.content, Matrix):
            self.closed.emit()
        elif 0 <= depth < len(self._steps):
            came_from = self._opened[depth + 1 : depth + 2]
            del self._steps[depth:]
            self._walk(self._known()[: depth + 1])
            if self.is_current and came_from and isinstance(self.shown, Matrix):
                self.matrix.go_to(*came_from[0].place)

    def _known(self) -> list[_Opened]:
        is_same = self._opened and self._opened[0].level is self.content
        return self._opened if is_same or self.content is None else [_Opened(self.content)]

    def _open_cell(self, row: int, column: int) -> None:
        if isinstance(self.shown, Matrix) and self.shown.explain:
            depth = len(self._opened) - 1
            self._steps[depth:] = [_cell_step(self.shown, row, column)]
            self._walk(self._known()[: depth + 1])

    def _walk(self, known: list[_Opened]) -> None:
        self._worker.cancel(self)
        if not known or len(known) > len(self._steps):
            self._arrived((known, "" if known else _GONE))
            return
        self.is_current = False
        self._slow.start()
        work = partial(_walked, known, tuple(self._steps))
        self._worker.submit(self, work, self._arrived, partial(self._failed, known))

    def _failed(self, known: list[_Opened], error: Exception) -> None:
        self._arrived((known, "It could not be opened."))
        self._worker.report(error)

    def _arrived(self, walked: tuple[list[_Opened], str]) -> None:
        self._opened, problem = walked
        self.shown, self.is_current = None if problem else self._opened[-1].level, True
        self._slow.stop()
        self._veil.hide()
        self.title.setText(problem or (self.shown.caption if self.shown is not None else ""))
        self._show_level()

    def _show_level(self) -> None:
        shown, had_focus = self.shown, self.back.hasFocus() or self.view.hasFocus()
        is_matrix = isinstance(shown, Matrix)
        view = self.view = self.matrix if is_matrix else self.table
        terms = shown if isinstance(shown, Table) else Table("", [])
        is_short = terms.sheet is not None and not self.all_terms.isChecked()
        self.table.present(terms.sheet if is_short and terms.sheet is not None else terms)
        self.note.setText(with_units_held(terms.note))
        self.note.setVisible(bool(terms.note))
        self.foot.setText(shown.note if isinstance(shown, Matrix) else "")
        self.foot.setVisible(bool(self.foot.text()))
        self.title.setVisible(not is_matrix)
        self.all_terms.setVisible(terms.sheet is not None)
        self.hint.setVisible(is_matrix and not self._steps and bool(getattr(shown, "explain", 0)))
        self.back.setEnabled(bool(self._steps))
        self.setFocusProxy(view)
        view.show()
        if had_focus:
            view.setFocus()
        (self.table if is_matrix else self.matrix).hide()
        self._column.activate()
        self._show_crumbs()
        if isinstance(shown, Matrix):
            self.matrix.present(shown)
        self.moved.emit()

    def _show_crumbs(self) -> None:
        labels = [step.label for step in self._steps]
        if isinstance(self.shown, Table) and labels:
            labels[-1] = "Terms" if self.shown.sheet is None else "Budget"
        labels = [self.content.caption, *labels] if self.content is not None else []
        while len(self.crumbs) < len(labels):
            crumb = QToolButton(autoRaise=True)
            crumb.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            crumb.clicked.connect(partial(self._click_crumb, len(self.crumbs)))
            self.crumbs.append(crumb)
            self._line.insertWidget(len(self.crumbs), crumb)
        metrics = self.fontMetrics()
        room_px = self.width() - self.back.sizeHint().width() - self.all_terms.sizeHint().width()
        for done, depth in enumerate(sorted(range(len(labels)), key=lambda n: len(labels[n]))):
            share_px = room_px // (len(labels) - done) - 36
            text = metrics.elidedText(labels[depth], Qt.TextElideMode.ElideMiddle, share_px)
            room_px -= metrics.horizontalAdvance(text) + 36
            self.crumbs[depth].setText(caption("›  " * bool(depth) + text))
            self.crumbs[depth].setToolTip(tooltip(labels[depth]))
        for depth, crumb in enumerate(self.crumbs):
            crumb.setVisible(depth < len(labels))

    def _click_crumb(self, depth: int) -> None:
        self.go_up_to(depth)

    def whole_height_px(self) -> int:
        """The height at which nothing needs scrolling."""
        labels = [label for label in (self.title, self.note, self.foot) if not label.isHidden()]
        above_px = sum(label.heightForWidth(self.width()) + 2 for label in labels)
        return self._line.sizeHint().height() + above_px + self.view.whole_height_px() + 4

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._veil.resize(self.size())
        self._show_crumbs()
