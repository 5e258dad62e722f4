"""The middle of the window: the study's answer, its views, the map and its tables."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QEvent, QPoint, QSignalBlocker, Qt, QTimer
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import (
    QHBoxLayout,
    QLineEdit,
    QMenu,
    QPlainTextEdit,
    QSplitter,
    QTabWidget,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from coordination.project.editing import replaced
from coordination.project.settings import StudySettings
from coordination.studies.result import Matrix, Result, Table, View
from gui import theme
from gui.forms.editors import Combo
from gui.messages import bold, caption, hint_label, plain_label, set_ink
from gui.views.budget import BudgetView, Finder, cell_finder, row_finder
from gui.views.figures import FigureStrip
from gui.views.map import MapView
from gui.views.matrix import MatrixView
from gui.views.plot import PlotView
from gui.views.table import TableView

if TYPE_CHECKING:
    from gui.window import MainWindow

_VEIL_AFTER_MS = 200
_FEW_VIEWS = 5
_NO_RESULT = Result("")


class _Veil(QWidget):
    """Fades what lies under it, and says that it is out of date."""

    def __init__(self, covered: QWidget) -> None:
        super().__init__(covered)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.hide()

    def paintEvent(self, event: QEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.translucent(theme.ground(), 170))
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, "Out of date")


class _Lazy(QWidget):
    """A tab's page. Its widget is made when it is first looked at."""

    def __init__(self, make: Callable[[], Any]) -> None:
        super().__init__()
        self._make, self._widget = make, None
        self._content: Any = None
        self._is_presented = True
        self._box = QVBoxLayout(self)
        self._box.setContentsMargins(0, 0, 0, 0)
        self.veil = _Veil(self)

    @property
    def widget(self) -> Any:
        if self._widget is None:
            self._widget = widget = self._make()
            self._box.addWidget(widget)
            widget.setVisible(True)
            self.veil.raise_()
        if not self._is_presented:
            self._is_presented = True
            self.widget.present(self._content)
        return self._widget

    def present(self, content: Any) -> None:
        self._content, self._is_presented = content, False
        if self.isVisible():
            self.showEvent(None)

    def showEvent(self, event: QEvent | None) -> None:
        self.setFocusProxy(self.widget)

    def resizeEvent(self, event: QEvent) -> None:
        self.veil.resize(self.size())


class _Sentences(QPlainTextEdit):
    def present(self, sentences: Sequence[str]) -> None:
        self.setPlainText("\n".join(f"•  {sentence}" for sentence in sentences))


class ResultsPane(QWidget):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__()
        self._window, self._document, self._live = window, window.document, window.live
        self.table_menu_hooks: list[Callable[[QMenu, Table, int | None], None]] = []
        """Each may add to the context menu of a current table, given the row under the mouse."""
        self.view_menu_hooks: list[Callable[[QMenu, View], None]] = []
        self._shown = _NO_RESULT
        self._pages: dict[tuple[str, int], _Lazy] = {}
        self._chosen_tabs: dict[QTabWidget, str] = {}
        self.chooser, self.state = Combo(), hint_label(wrap=False)
        self.chooser.setAccessibleName("Study")
        self.chooser.setMinimumContentsLength(26)
        self.chooser.activated.connect(self._document.show_study)
        self.summary, self.figures = bold(plain_label(selectable=True), 1.08), FigureStrip()
        self.views, self.tables = QTabWidget(), QTabWidget()
        self.filter = QLineEdit(placeholderText="Filter rows", clearButtonEnabled=True)
        self.filter.textChanged.connect(self._filter)
        self.tables.setCornerWidget(self.filter)
        self.all_views = QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
        self.all_views.setText("All views ")
        self.all_views.setMenu(menu := QMenu(self))
        menu.aboutToShow.connect(partial(self._list_views, menu))
        self.views.setCornerWidget(self.all_views)
        self.budget = BudgetView(window.worker, window.failures.report)
        self._add_menu(self.budget.table)
        self._veil_timer = QTimer(self, singleShot=True, interval=_VEIL_AFTER_MS)
        self._veil_timer.timeout.connect(lambda: self._set_veiled(True))
        self._lay_out()
        self._document.changed.connect(self._list_studies)
        self._live.changed.connect(self._follow)

    def _lay_out(self) -> None:
        top = QHBoxLayout()
        top.addWidget(plain_label("Study"))
        top.addWidget(self.chooser)
        top.addStretch()
        top.addWidget(self.state)
        self.splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        for tabs in self.views, self.tables:
            self.splitter.addWidget(tabs)
            tabs.currentChanged.connect(partial(self._tab_chosen, tabs))
        self.splitter.setSizes([620, 380])
        column = QVBoxLayout(self)
        column.setContentsMargins(4, 4, 4, 2)
        column.setSpacing(4)
        column.addLayout(top)
        column.addWidget(self.summary)
        column.addWidget(self.figures)
        column.addWidget(self.splitter, 1)

    def open_tab(self, title: str) -> Any:
        """Brings a view, the map or a table to the front, and returns its widget."""
        for tabs in self.views, self.tables:
            for index in range(tabs.count()):
                if tabs.tabBar().tabData(index) == title:
                    tabs.setCurrentIndex(index)
                    return self.front(tabs)
        raise KeyError(title)

    @staticmethod
    def front(tabs: QTabWidget) -> Any:
        """The widget in front of `views` or `tables`; its `content` is what it shows."""
        page = tabs.currentWidget()
        return page.widget if isinstance(page, _Lazy) else None

    def _list_studies(self) -> None:
        names = [study.name for study in self._document.project.studies]
        if names != [self.chooser.itemText(n) for n in range(self.chooser.count())]:
            self.chooser.clear()
            self.chooser.addItems(names)
        self.chooser.setCurrentIndex(self._document.study_index)

    def _follow(self) -> None:
        live = self._live
        result = live.last or _NO_RESULT
        if result is not self._shown or not self.views.count():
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
        self.state.setText("Double-click a margin for its link budget." * opens)
        self.summary.setText(f"✗ {live.problem}" if live.problem else result.summary)
        self.summary.setEnabled(True)
        set_ink(self.summary, theme.fault_ink() if live.problem else None)

    def _set_veiled(self, is_veiled: bool) -> None:
        self.summary.setEnabled(not is_veiled)
        self.figures.setEnabled(not is_veiled)
        for (kind, _), page in self._pages.items():
            page.veil.setVisible(is_veiled and kind != "map")

    def _present(self, result: Result) -> None:
        self._shown = result
        self.figures.present(result.figures)
        if result is _NO_RESULT:
            self.budget.close_budget()
        self.budget.follow(result)
        self._set_views()
        tabs: list[tuple[str, str, Any]] = [
            ("table", table.title, table) for table in result.tables
        ]
        tabs += [("sentences", "Warnings", result.warnings)] * bool(result.warnings)
        tabs += [("sentences", "Assumptions", result.assumptions)] * bool(result.assumptions)
        self._set_tabs(self.tables, tabs)
        self.filter.setVisible(bool(result.tables))

    def _set_views(self) -> None:
        tabs: list[tuple[str, str, Any]] = [
            ("matrix" if isinstance(view, Matrix) else "plot", view.title, view)
            for view in self._shown.views
            if not isinstance(view, Matrix) or view.margins_db.size
        ]
        # While a study is first calculated, the map would only flash up and delay it.
        if (
            self._shown is not _NO_RESULT
            or not self._live.is_running
            or self._chosen_tabs.get(self.views) == "Map"
        ):
            tabs.append(("map", "Map", None))
        tabs += [("budget", "Link budget", None)] * bool(self.budget.finder)
        self._set_tabs(self.views, tabs)
        self.all_views.setVisible(len(tabs) > _FEW_VIEWS)

    def _list_views(self, menu: QMenu) -> None:
        menu.clear()
        for index in range(self.views.count()):
            menu.addAction(self.views.tabText(index), partial(self.views.setCurrentIndex, index))

    def _set_tabs(self, widget: QTabWidget, tabs: list[tuple[str, str, Any]]) -> None:
        kinds = [kind for kind, _, _ in tabs]
        keys = [(kind, kinds[:position].count(kind)) for position, kind in enumerate(kinds)]
        for key in keys:
            if key not in self._pages:
                self._pages[key] = _Lazy(partial(self._make, key[0]))
        pages, titles = [self._pages[key] for key in keys], [title for _, title, _ in tabs]
        for page, (_, _, content) in zip(pages, tabs, strict=True):
            if content is not None:
                page.present(content)
        with QSignalBlocker(widget):
            old = [(widget.widget(n), widget.tabBar().tabData(n)) for n in range(widget.count())]
            if old != list(zip(pages, titles, strict=True)):
                # From the back, so that no page comes to the front on the way.
                for index in sorted(
                    range(widget.count()), key=lambda n: (n == widget.currentIndex(), -n)
                ):
                    widget.removeTab(min(index, widget.count() - 1))
                for page, title in zip(pages, titles, strict=True):
                    widget.tabBar().setTabData(widget.addTab(page, ""), title)
                if (chosen := self._chosen_tabs.get(widget)) in titles:
                    widget.setCurrentIndex(titles.index(chosen))
        for index, (_, title, content) in enumerate(tabs):
            text = f"⚠ Warnings ({len(content)})" if title == "Warnings" else caption(title)
            if widget.tabText(index) != text:
                widget.setTabText(index, text)

    def _tab_chosen(self, tabs: QTabWidget, index: int) -> None:
        self._chosen_tabs[tabs] = tabs.tabBar().tabData(index)
        self._filter()

    def _filter(self) -> None:
        if isinstance(view := self.front(self.tables), TableView):
            view.set_filter(self.filter.text())

    def _make(self, kind: str) -> QWidget:
        window = self._window
        view: QWidget
        if kind == "table":
            view = TableView(window.worker, window.failures.report)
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
        else:
            return MapView(window) if kind == "map" else self.budget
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
            self._window.try_edit(edit, action.label.lower())

    def _drag(self, settings: Callable[[], StudySettings], run: object) -> None:
        project, path = self._document.project, ("studies", self._document.study_index)
        self._window.try_edit(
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
        if self._live.result is None:
            menu.addAction("The result is out of date").setEnabled(False)
        elif isinstance(view, TableView):
            index = view.currentIndex()
            row = view.table_row(index.row()) if index.isValid() else None
            if row is not None and view.content.explain:
                menu.addAction("&Link budget", partial(self._open_row, view, True, row))
            menu.addAction("&Copy selected cells", view.copy)
            for hook in self.table_menu_hooks:
                hook(menu, view.content, row)
        else:
            if isinstance(view, PlotView):
                menu.addAction("Show &all", view.reset_zoom)
            for view_hook in self.view_menu_hooks:
                view_hook(menu, view.content)
        return menu
