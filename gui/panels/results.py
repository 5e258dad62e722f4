"""The middle of the window: the study's answer, its views, the map and its tables."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import QEvent, QPoint, Qt, QTimer, Signal
from PySide6.QtWidgets import QMenu, QPlainTextEdit, QSplitter, QToolButton, QVBoxLayout, QWidget

from coordination.project.editing import label_at, replaced
from coordination.project.references import Path
from coordination.project.settings import StudySettings
from coordination.results.result import Matrix, Result, RowAction, Table, View
from gui import theme
from gui.messages import bold, caption, plain_label, set_ink, tooltip, with_units_held
from gui.panels.grid import Grid, gridded
from gui.panels.map import MapView
from gui.panels.toolbar import Toolbar
from gui.views.figures import FigureStrip
from gui.views.filter_box import FilterBox
from gui.views.matrix import MatrixView
from gui.views.ordering import term_for
from gui.views.plot import PlotView
from gui.views.table import TableView
from gui.views.tabs import VEIL_AFTER_MS, Tab, Tabs
from gui.views.trail import TrailView, row_step
from gui.workspace import Workspace

_FEW_VIEWS = 5
_BUDGETED = ("carrier_pairs", "coordination_triggers")
_BUDGET = "Link budget"
_NO_RESULT = Result("")
_VIEWS_SHARE = 0.62
_VIEWS_SHARE_OVER_A_GRID = 0.4
_GRID = "Grid"
_MOST_FOR_A_MATRIX = 0.76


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
        self.filter_box = FilterBox()
        self.filter = self.filter_box.line
        self.filter.textChanged.connect(self._filter)
        self.tables.setCornerWidget(self.filter_box)
        self.all_views = QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
        self.all_views.setText("All views ")
        self.all_views.setMenu(menu := QMenu(self, toolTipsVisible=True))
        menu.aboutToShow.connect(partial(self._list_views, menu))
        self.views.setCornerWidget(self.all_views)
        self._details: set[str] = set()
        """The titles of the detailed views that the user has asked for."""
        self.budget = self._new_trail()
        """The opened row of a table."""
        self.budget.closed.connect(self._close_budget)
        self._budgeted_table = self._grid_text = ""
        self._selection: Path = ()
        self._views_share = _VIEWS_SHARE
        self._is_grid_room_fixed = self._is_room_fixed = False
        """The user has shared out the room since last opening something."""
        self._veil_timer = QTimer(self, singleShot=True, interval=VEIL_AFTER_MS)
        self._veil_timer.timeout.connect(lambda: self._set_veiled(True))
        self._lay_out()
        self._document.opened.connect(self._forget)
        self._document.changed.connect(self._follow_selection)
        self._live.switched.connect(self._start_over)
        self._live.changed.connect(self._follow)

    def _lay_out(self) -> None:
        self.splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        for tabs in self.views, self.tables:
            self.splitter.addWidget(tabs)
            tabs.currentChanged.connect(self._share_room)
        self.views.setMinimumHeight(150)
        self.tables.setMinimumHeight(self.filter_box.sizeHint().height() + 4)
        self.tables.currentChanged.connect(self._filter)
        self.tables.tabBarClicked.connect(self._make_room_for_tables)
        self.splitter.splitterMoved.connect(self._keep_share)
        self.splitter.installEventFilter(self)
        column = QVBoxLayout(self)
        column.setContentsMargins(4, 4, 4, 2)
        column.setSpacing(4)
        for widget in self.toolbar, self.summary, self.figures:
            column.addWidget(widget)
        column.addWidget(self.splitter, 1)

    def resizeEvent(self, event: QEvent) -> None:
        for label in self.summary, self.figures:
            label.setMinimumHeight(0)

    def eventFilter(self, watched: object, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            QTimer.singleShot(0, self, self._share_room)
        return False

    def _keep_share(self) -> None:
        self._views_share = self.views.height() / max(sum(self.splitter.sizes()), 1)
        self._is_room_fixed = self._is_grid_room_fixed = True

    def _make_room_for_tables(self) -> None:
        """A click on a tab of the tables takes their room back from a budget."""
        self._is_room_fixed = True
        self._share_room()

    def _share_room(self) -> None:
        """A budget takes what it needs to be seen whole; a matrix leaves a few rows of table."""
        whole_px = sum(self.splitter.sizes())
        views_px = round(self._views_share * whole_px)
        front = self.views.front() if self.views.isVisible() else None
        if self.tables.chosen == _GRID and self._grid_text:
            if not self._is_grid_room_fixed and not isinstance(front, MapView):
                views_px = min(views_px, round(_VIEWS_SHARE_OVER_A_GRID * whole_px))
        elif isinstance(front, TrailView) and not self._is_room_fixed:
            wanted_px = front.whole_height_px() + self.views.tabBar().height() + 4
            is_sheet = isinstance(front.shown, Table) and front.shown.sheet is not None
            most_px = whole_px if is_sheet else round(_MOST_FOR_A_MATRIX * whole_px)
            views_px = max(views_px, min(wanted_px, most_px))
        self.splitter.setSizes([views_px, max(whole_px - views_px, 1)])

    def open_tab(self, title: str) -> Any:
        """Brings a view, the map or a table to the front, and returns its widget."""
        if title not in self.views.titles and any(title == v.title for v in self._shown.views):
            self._details.add(title)
            self._set_views()
        tabs = self.views if title in self.views.titles else self.tables
        tabs.setCurrentIndex(tabs.titles.index(title))
        return tabs.front()

    def current_parts(self) -> list[object]:
        """All that can be exported as belonging to the project as it stands."""
        if (result := self._live.result) is None:
            return []
        parts: list[object] = [result, *result.tables, *result.views]
        for trail in self.findChildren(TrailView):
            if trail.is_current and any(trail.content is each for each in parts):
                parts += [trail.shown, trail.table.content]
        return parts

    def _forget(self) -> None:
        """Hidden tabs must not keep a closed project alive."""
        self.budget.setParent(None)
        self._grid_text, self._selection = "", ()
        for tabs in self.views, self.tables:
            tabs.forget()

    def _start_over(self) -> None:
        self._budgeted_table, self._is_room_fixed = "", False
        self._details.clear()
        for trail in self.budget, *self.findChildren(TrailView):
            trail.present(None, [])
        self.views.start_over()
        if self.tables.chosen != _GRID:
            self.tables.start_over()

    def _follow(self) -> None:
        live = self._live
        result = live.last or _NO_RESULT
        if result is not self._shown or result is _NO_RESULT:
            self._present(result)
        if live.is_running and live.current is None:
            self.state.setText("Updating…")
            if live.last is None:
                self.summary.setText("Calculating…")
                set_ink(self.summary, None)
            elif not self._veil_timer.isActive():
                self._veil_timer.start()
            return
        self._veil_timer.stop()
        self._set_veiled(bool(live.problem))
        is_part = bool(result.pending and not live.problem)
        self.state.setText(("More to come…" if live.is_running else "Cancelled") * is_part)
        # An empty project is not at fault; its message only says what to do next.
        is_fault = bool(live.problem and self._document.study and self._document.project.networks)
        self.summary.setText(with_units_held("✗ " * is_fault + live.problem or result.summary))
        self.summary.setEnabled(True)
        set_ink(self.summary, theme.fault_ink() if is_fault else None)

    def _follow_selection(self) -> None:
        """The grid has a tab for any item of its kind, and comes to the front for the branch."""
        before, selection = self._selection, self._document.selection
        collection, self._selection = gridded(selection), selection
        text = f"✎ {label_at(self._document.project, collection)}" if collection else ""
        text = text if len(text) < 34 else f"{text[:16]}…{text[-16:]}"
        if text != self._grid_text:
            self._grid_text = text
            self._set_tables()
            if not collection and self.tables.chosen == _GRID:
                self.tables.chosen = ""
            self._share_room()
        if selection == collection != before:
            self.open_tab(_GRID)

    def focus_filter(self) -> None:
        front = self.tables.front()
        (front if isinstance(front, Grid) else self).filter_box.line.setFocus()

    def _set_veiled(self, is_veiled: bool) -> None:
        self.summary.setEnabled(not is_veiled)
        self.figures.setEnabled(not is_veiled)
        self.views.set_veiled(is_veiled, but="map")
        self.tables.set_veiled(is_veiled, but="grid")

    def _present(self, result: Result) -> None:
        # While one study is edited its plot must not jump as the lines above it wrap and unwrap.
        for label in self.summary, self.figures:
            is_same = (
                result is not _NO_RESULT and self._shown is not _NO_RESULT and label.isVisible()
            )
            label.setMinimumHeight(label.height() if is_same else 0)
        self._shown = result
        self.figures.present(result.figures)
        if self._budgeted_table:
            same = (table for table in result.tables if table.title == self._budgeted_table)
            self.budget.present(next(same, None))
        self._set_views()
        self._set_tables()

    def _set_tables(self) -> None:
        result = self._shown
        tabs = [Tab("table", t.title, t, t.caption, t.tip, t.note) for t in result.tables]
        if warnings := result.warnings:
            tabs.append(Tab("sentences", "Warnings", warnings, f"⚠ Warnings ({len(warnings)})"))
        if result.assumptions:
            tabs.append(Tab("sentences", "Assumptions", result.assumptions))
        if self._grid_text:
            tabs.append(Tab("grid", _GRID, text=self._grid_text))
        self.tables.set_tabs(tabs)
        self._filter()

    def _drawn_views(self) -> list[View]:
        views = self._shown.views
        return [view for view in views if not isinstance(view, Matrix) or view.margins_db.size]

    def _set_views(self) -> None:
        views = self._drawn_views()
        tabs = [
            Tab("matrix" if isinstance(v, Matrix) else "plot", v.title, v, v.caption, v.tip)
            for v in views
            if not v.is_detail or v.title in self._details
        ]
        self.all_views.setVisible(len(views) >= _FEW_VIEWS or len(tabs) < len(views))
        # While a study is first calculated, the map would only flash up and delay it.
        if self._shown is not _NO_RESULT or not self._live.is_running:
            tabs.append(Tab("map", "Map"))
        if self._budgeted_table:
            tabs.append(Tab("budget", _BUDGET, text=self._terms_title()))
        self.views.set_tabs(tabs)
        self._share_room()

    def _terms_title(self) -> str:
        """Rows of other studies also open into terms, but those are no link budget."""
        study = self._document.study
        return _BUDGET if study and study.kind in _BUDGETED else "Details"

    def _list_views(self, menu: QMenu) -> None:
        menu.clear()
        for is_detail in False, True:
            for view in self._drawn_views():
                if view.is_detail == is_detail:
                    show = partial(self.open_tab, view.title)
                    menu.addAction(caption(view.caption), show).setToolTip(tooltip(view.tip))
            menu.addSeparator()
        menu.addAction("Map", partial(self.open_tab, "Map"))

    def _filter(self) -> None:
        view = self.tables.front()
        self.filter_box.setVisible(isinstance(view, TableView))
        if isinstance(view, TableView):
            self.filter_box.suggest("margin < 0" * (view.pinned_section() is not None))
            view.set_filter(self.filter.text())
            self._count_rows()

    def _count_rows(self) -> None:
        if isinstance(view := self.tables.front(), TableView):
            self.filter_box.tell(len(view.rows), len(view.content), view.filter_fault)

    def _make(self, kind: str) -> QWidget:
        view: QWidget
        if kind == "table":
            view = TableView(self._workspace.worker)
            view.set_filter(self.filter.text())
            view.row_opened.connect(partial(self._open_row, view, True))
            view.row_picked.connect(partial(self._open_row, view, False))
            view.action_clicked.connect(self._act)
            view.refused.connect(self._document.say)
            view.ordered.connect(self._count_rows)
            view.is_current = lambda: self._live.current is not None
        elif kind == "plot":
            view = PlotView()
            view.dragged.connect(self._drag)
        elif kind == "map":
            view = MapView(self._workspace)
        elif kind == "grid":
            return Grid(self._workspace)
        elif kind == "sentences":
            return _Sentences(readOnly=True, tabChangesFocus=True)
        else:
            return self._new_trail() if kind == "matrix" else self.budget
        self._add_menu(view)
        return view

    def _new_trail(self) -> TrailView:
        trail = TrailView(self._workspace.worker)
        trail.table.is_current = lambda: self._live.current is not None and trail.is_current
        trail.moved.connect(self._share_room)
        for view in trail.matrix, trail.table:
            self._add_menu(view)
        trail.matrix.cell_opened.connect(self._free_room)
        return trail

    def _free_room(self) -> None:
        self._is_room_fixed = False

    def _open_row(self, view: TableView, opens: bool, row: int) -> None:
        table = view.content
        if table.explain and (opens or self.budget.isVisible()):
            self._is_room_fixed &= not opens
            self._budgeted_table = table.title
            self.budget.present(table, [row_step(table, row)])
            self._set_views()
            self.open_tab(_BUDGET)

    def _close_budget(self) -> None:
        self._budgeted_table = ""
        self.budget.present(None, [])
        self._set_views()
        self.tables.focus_front()

    def _act(self, action: RowAction, row: int) -> None:
        if (edit := action.projects[row]) and self._live.current is not None:
            self._document.try_edit(edit, action.label.lower())

    def _drag(self, settings: Callable[[], StudySettings], run: object) -> None:
        project, path = self._document.project, ("studies", self._document.study_index)
        self._document.try_edit(
            lambda: replaced(project, path, settings()), "dragging a point", None, run
        )

    def _add_menu(self, view: QWidget) -> None:
        view.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        view.customContextMenuRequested.connect(partial(self._show_menu, view))

    def _show_menu(self, view: Any, position: QPoint) -> None:
        menu = self.menu_for(view)
        menu.exec(getattr(view, "viewport", lambda: view)().mapToGlobal(position))
        menu.deleteLater()

    def menu_for(self, view: Any) -> QMenu:
        """The context menu of a view, or of its current row or cell."""
        menu = QMenu(self)
        trails = self.findChildren(TrailView)
        trail = next((each for each in trails if view in (each, each.view)), None)
        if isinstance(view, MapView):
            menu.addAction("Show &all", view.reset_zoom)
            self.menu_wanted.emit(menu, None, None)
        elif self._live.current is None or not getattr(trail, "is_current", True):
            menu.addAction("The result is out of date").setEnabled(False)
        elif isinstance(trail, TrailView):
            view = trail.view
            if not isinstance(view, MatrixView):
                menu.addAction("&Copy selected cells", view.copy)
            elif view.content.explain and (cell := view.current_cell()):
                menu.addAction("O&pen", partial(view.cell_opened.emit, *cell))
            self.menu_wanted.emit(menu, view.content, trail.items)
        elif isinstance(view, TableView):
            self._fill_row_menu(menu, view)
        else:
            menu.addAction("Show &all", view.reset_zoom)
            self.menu_wanted.emit(menu, view.content, None)
        return menu

    def _fill_row_menu(self, menu: QMenu, view: TableView) -> None:
        table, index, items = view.content, view.currentIndex(), None
        if index.isValid():
            row = view.table_row(index.row())
            items = table.items(row) if table.items else None
            if table.explain:
                menu.addAction(f"&{self._terms_title()}", partial(self._open_row, view, True, row))
            for column in table.columns[index.column() : index.column() + 1]:
                if isinstance(value := column.values[row], str) and value:
                    narrow = partial(self.filter_box.add_term, term_for(column, value))
                    menu.addAction(f"O&nly rows with this {caption(column.caption)}", narrow)
        menu.addAction("&Copy selected cells", view.copy)
        self.menu_wanted.emit(menu, table, items)
