"""The middle of the window: the study's answer, its views, the map and its tables."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import QEvent, QPoint, Qt, QTimer, Signal
from PySide6.QtWidgets import (
    QLineEdit,
    QMenu,
    QPlainTextEdit,
    QSplitter,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from coordination.project.editing import replaced
from coordination.project.settings import StudySettings
from coordination.results.result import Matrix, Result
from gui import theme
from gui.messages import bold, plain_label, set_ink, with_units_held
from gui.panels.map import MapView
from gui.panels.toolbar import Toolbar
from gui.views.budget import BudgetView, Finder, cell_finder, row_finder
from gui.views.figures import FigureStrip
from gui.views.matrix import MatrixView
from gui.views.plot import PlotView
from gui.views.table import TableView
from gui.views.tabs import Tab, Tabs
from gui.workspace import Workspace

_VEIL_AFTER_MS = 200
_FEW_VIEWS = 5
_BUDGETED = ("carrier_pairs", "coordination_triggers")
_NO_RESULT = Result("")


class _Sentences(QPlainTextEdit):
    def present(self, sentences: Sequence[str]) -> None:
        self.setPlainText("\n".join(f"•  {sentence}" for sentence in sentences))


class ResultsPane(QWidget):
    menu_wanted = Signal(object, object, object)
    """A context menu is about to open: the menu, the table or view that it is on (None for the
    map), and the items under the cursor, if any."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._document, self._live = workspace, workspace.document, workspace.live
        self._shown = _NO_RESULT
        self.toolbar = Toolbar(self._document)
        self.chooser, self.state = self.toolbar.study, self.toolbar.state
        self.summary, self.figures = bold(plain_label(selectable=True), 1.08), FigureStrip()
        self.views, self.tables = Tabs(self._make), Tabs(self._make)
        self.filter = QLineEdit(placeholderText="Filter rows", clearButtonEnabled=True)
        self.filter.textChanged.connect(self._filter)
        self.tables.setCornerWidget(self.filter)
        self.all_views = QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
        self.all_views.setText("All views ")
        self.all_views.setMenu(menu := QMenu(self))
        menu.aboutToShow.connect(partial(self._list_views, menu))
        self.views.setCornerWidget(self.all_views)
        self.budget = BudgetView(self._workspace.worker)
        self._add_menu(self.budget.table)
        self._veil_timer = QTimer(self, singleShot=True, interval=_VEIL_AFTER_MS)
        self._veil_timer.timeout.connect(lambda: self._set_veiled(True))
        self._lay_out()
        self._document.opened.connect(self._forget)
        self._live.changed.connect(self._follow)

    def _lay_out(self) -> None:
        self.splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        for tabs in self.views, self.tables:
            self.splitter.addWidget(tabs)
        self.tables.currentChanged.connect(self._filter)
        self.splitter.setSizes([620, 380])
        column = QVBoxLayout(self)
        column.setContentsMargins(4, 4, 4, 2)
        column.setSpacing(4)
        column.addWidget(self.toolbar)
        column.addWidget(self.summary)
        column.addWidget(self.figures)
        column.addWidget(self.splitter, 1)

    def resizeEvent(self, event: QEvent) -> None:
        for label in self.summary, self.figures:
            label.setMinimumHeight(0)

    def open_tab(self, title: str) -> Any:
        """Brings a view, the map or a table to the front, and returns its widget."""
        tabs = self.views if title in self.views.titles else self.tables
        tabs.setCurrentIndex(tabs.titles.index(title))
        return tabs.front()

    def _forget(self) -> None:
        """Hidden tabs must not keep a closed project alive."""
        self.budget.setParent(None)
        for tabs in self.views, self.tables:
            tabs.forget()

    def _follow(self) -> None:
        live = self._live
        result = live.last or _NO_RESULT
        if result is not self._shown or result is _NO_RESULT:
            self._present(result)
        if live.is_running:
            self.state.setText("Updating…")
            if live.last is None:
                self.summary.setText("Calculating…")
                set_ink(self.summary, None)
            elif not self._veil_timer.isActive():
                self._veil_timer.start()
            return
        self._veil_timer.stop()
        self._set_veiled(bool(live.problem))
        opens = not live.problem and any(table.explain and len(table) for table in result.tables)
        self.state.setText(self._hint() * opens)
        # An empty project is not at fault; its message only says what to do next.
        is_fault = bool(live.problem and self._document.study and self._document.project.networks)
        self.summary.setText(with_units_held("✗ " * is_fault + live.problem or result.summary))
        self.summary.setEnabled(True)
        set_ink(self.summary, theme.fault_ink() if is_fault else None)

    def _hint(self) -> str:
        study = self._document.study
        if study and study.kind == "carrier_pairs":
            return "Double-click a row for its budget; right-click for remedies."
        return "Double-click a row to see its terms."

    def _set_veiled(self, is_veiled: bool) -> None:
        self.summary.setEnabled(not is_veiled)
        self.figures.setEnabled(not is_veiled)
        self.views.set_veiled(is_veiled, but="map")
        self.tables.set_veiled(is_veiled)

    def _present(self, result: Result) -> None:
        # While one study is edited its plot must not jump as the lines above it wrap and unwrap.
        for label in self.summary, self.figures:
            is_same = (
                result is not _NO_RESULT and self._shown is not _NO_RESULT and label.isVisible()
            )
            label.setMinimumHeight(label.height() if is_same else 0)
        self._shown = result
        self.figures.present(result.figures)
        if result is _NO_RESULT:
            self.budget.close_budget()
        self.budget.follow(result)
        self._set_views()
        tabs = [Tab("table", table.title, table) for table in result.tables]
        if warnings := result.warnings:
            tabs.append(Tab("sentences", "Warnings", warnings, f"⚠ Warnings ({len(warnings)})"))
        if result.assumptions:
            tabs.append(Tab("sentences", "Assumptions", result.assumptions))
        self.tables.set_tabs(tabs)
        self.filter.setVisible(bool(result.tables))
        self._filter()

    def _set_views(self) -> None:
        tabs = [
            Tab("matrix" if isinstance(view, Matrix) else "plot", view.title, view)
            for view in self._shown.views
            if not isinstance(view, Matrix) or view.margins_db.size
        ]
        # While a study is first calculated, the map would only flash up and delay it.
        if self._shown is not _NO_RESULT or not self._live.is_running or self.views.chosen == "Map":
            tabs.append(Tab("map", "Map"))
        if self.budget.finder:
            tabs.append(Tab("budget", "Link budget", text=self._terms_title()))
        self.views.set_tabs(tabs)
        self.all_views.setVisible(len(tabs) > _FEW_VIEWS)

    def _terms_title(self) -> str:
        """Rows of other studies also open into terms, but those are no link budget."""
        study = self._document.study
        return "Link budget" if study and study.kind in _BUDGETED else "Details"

    def _list_views(self, menu: QMenu) -> None:
        menu.clear()
        for index in range(self.views.count()):
            menu.addAction(self.views.tabText(index), partial(self.views.setCurrentIndex, index))

    def _filter(self) -> None:
        if isinstance(view := self.tables.front(), TableView):
            view.set_filter(self.filter.text())

    def _make(self, kind: str) -> QWidget:
        view: QWidget
        if kind == "table":
            view = TableView(self._workspace.worker)
            view.set_filter(self.filter.text())
            view.row_opened.connect(partial(self._open_row, view, True))
            view.row_picked.connect(partial(self._open_row, view, False))
            view.action_clicked.connect(partial(self._act, view))
        elif kind == "matrix":
            view = matrix = MatrixView()
            view.cell_opened.connect(
                lambda *cell: self._open_budget(cell_finder(matrix.content, *cell))
            )
        elif kind == "plot":
            view = PlotView()
            view.dragged.connect(self._drag)
        elif kind == "sentences":
            return _Sentences(readOnly=True, tabChangesFocus=True)
        elif kind == "map":
            view = MapView(self._workspace)
        else:
            return self.budget
        self._add_menu(view)
        return view

    def _open_row(self, view: TableView, opens: bool, row: int) -> None:
        is_open = self.budget.isVisible()
        if view.content.explain and (opens or is_open):
            self._open_budget(row_finder(view.content, row))

    def _open_budget(self, finder: Finder) -> None:
        is_new = self.budget.finder is None
        self.budget.follow(self._shown, finder)
        if is_new:
            self._set_views()
        self.open_tab("Link budget")

    def _act(self, view: TableView, row: int) -> None:
        action = view.content.action
        if action and (edit := action.projects[row]) and self._live.result is not None:
            self._document.try_edit(edit, action.label.lower())

    def _drag(self, settings: Callable[[], StudySettings], run: object) -> None:
        project, path = self._document.project, ("studies", self._document.study_index)
        self._document.try_edit(
            lambda: replaced(project, path, settings()), "dragging a point", None, run
        )

    def _add_menu(self, view: QWidget) -> None:
        view.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        view.customContextMenuRequested.connect(partial(self._show_menu, view))
        if isinstance(view, TableView):
            view.is_current = lambda: self._live.result is not None

    def _show_menu(self, view: Any, position: QPoint) -> None:
        menu = self.menu_for(view)
        menu.exec(getattr(view, "viewport", lambda: view)().mapToGlobal(position))
        menu.deleteLater()

    def menu_for(self, view: Any) -> QMenu:
        """The context menu of a table, for its current row, or of another view."""
        menu = QMenu(self)
        if isinstance(view, MapView):
            menu.addAction("Show &all", view.reset_zoom)
            self.menu_wanted.emit(menu, None, None)
        elif self._live.result is None:
            menu.addAction("The result is out of date").setEnabled(False)
        elif isinstance(view, TableView):
            index = view.currentIndex()
            row = view.table_row(index.row()) if index.isValid() else None
            if row is not None and view.content.explain:
                menu.addAction(f"&{self._terms_title()}", partial(self._open_row, view, True, row))
            menu.addAction("&Copy selected cells", view.copy)
            items = view.content.items(row) if row is not None and view.content.items else None
            self.menu_wanted.emit(menu, view.content, items)
        else:
            if isinstance(view, PlotView):
                menu.addAction("Show &all", view.reset_zoom)
            self.menu_wanted.emit(menu, view.content, None)
        return menu
