"""What the tables of results and the grid share: their look, and a column that stays in view."""

from PySide6.QtCore import QItemSelectionModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QResizeEvent, QShowEvent
from PySide6.QtWidgets import QHeaderView, QTableView

Index = QModelIndex | QPersistentModelIndex


class _LongView(QTableView):
    def setSelectionModel(self, selection: QItemSelectionModel) -> None:
        super().setSelectionModel(selection)
        # A header that knows the selection walks through every selected row as it is painted.
        self.horizontalHeader().setSelectionModel(QItemSelectionModel(self.model(), self))


class PinningView(_LongView):
    def __init__(self) -> None:
        super().__init__()
        self._pinned: _PinnedColumn | None = None
        self.setWordWrap(False)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.setTabKeyNavigation(False)
        self.setAlternatingRowColors(True)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setMinimumSectionSize(10)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        header = self.horizontalHeader()
        header.setHighlightSections(False)
        header.setSortIndicatorClearable(True)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        # A click on a heading sorts; it must not also select a million cells.
        header.sectionPressed.disconnect()
        header.sectionEntered.disconnect()
        header.sectionResized.connect(self.pin)
        self.horizontalScrollBar().valueChanged.connect(self.pin)

    def pinned_section(self) -> int | None:
        raise NotImplementedError

    def pin(self) -> None:
        section = self.pinned_section()
        if section is not None and self.isVisible():
            left = self.columnViewportPosition(section)
            if left < 0 or left + self.columnWidth(section) > self.viewport().width():
                self._pinned = self._pinned or _PinnedColumn(self)
                self._pinned.cover(section, at_left=left < 0)
                return
        if self._pinned:
            self._pinned.hide()

    def currentChanged(self, current: Index, previous: Index) -> None:
        super().currentChanged(current, previous)
        if self._pinned and self._pinned.isVisible() and self._pinned.x() <= self.frameWidth():
            covered_px = self._pinned.width() - self.visualRect(current).left()
            if covered_px > 0 and current.isValid() and current.column() != self.pinned_section():
                self.horizontalScrollBar().setValue(self.horizontalScrollBar().value() - covered_px)

    def repaint_cells(self) -> None:
        for view in filter(None, (self, self._pinned)):
            view.viewport().update()
            view.horizontalHeader().viewport().update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.pin()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.pin()


class _PinnedColumn(_LongView):
    """Repeats one column at the edge of a table, while its own place is out of view."""

    def __init__(self, table: QTableView) -> None:
        super().__init__(table)
        self._table = table
        # No focus proxy: PySide would make the table its child, and hang in that circle.
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAutoScroll(False)
        self.setEditTriggers(QTableView.EditTrigger.NoEditTriggers)
        self.setWordWrap(False)
        self.setTextElideMode(table.textElideMode())
        self.setAlternatingRowColors(True)
        self.setFrameShape(QTableView.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(10)
        self.verticalHeader().setDefaultSectionSize(table.verticalHeader().defaultSectionSize())
        # Last: with a model, each change of the row heights walks through every row.
        self.setModel(table.model())
        self.setSelectionModel(table.selectionModel())
        header, own = table.horizontalHeader(), self.horizontalHeader()
        own.setHighlightSections(False)
        own.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        own.sectionPressed.disconnect()
        own.sectionEntered.disconnect()
        own.sortIndicatorChanged.connect(lambda at, order: header.setSortIndicator(at, order))
        self.activated.connect(table.activated)
        table.verticalScrollBar().valueChanged.connect(self.verticalScrollBar().setValue)
        self.verticalScrollBar().valueChanged.connect(table.verticalScrollBar().setValue)

    def cover(self, section: int, *, at_left: bool) -> None:
        table = self._table
        for each in range(self.model().columnCount()):
            self.setColumnHidden(each, each != section)
        self.horizontalHeader().setFixedHeight(table.horizontalHeader().height())
        room = table.viewport().geometry().united(table.horizontalHeader().geometry())
        width = table.columnWidth(section)
        left = room.left() if at_left else room.right() + 1 - width
        self.setGeometry(left, room.top(), width, room.height())
        top_row = table.verticalScrollBar().value()
        self.show()
        self.verticalScrollBar().setRange(0, table.verticalScrollBar().maximum())
        self.verticalScrollBar().setValue(top_row)
