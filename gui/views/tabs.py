"""Tabs whose widgets are made when first looked at, and kept from one result to the next."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from PySide6.QtCore import QEvent, QSignalBlocker, Qt
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QTabWidget, QVBoxLayout, QWidget

from gui import theme
from gui.messages import caption, plain_label, tooltip

VEIL_AFTER_MS = 200


class Tab(NamedTuple):
    kind: str
    """Says which widget shows it."""
    title: str
    content: Any = None
    """Goes to the widget's `present`, unless it is None."""
    text: str = ""
    """On the tab, if that is not the title."""
    tip: str = ""
    note: str = ""
    """A sentence above the widget."""


class Tabs(QTabWidget):
    def __init__(self, make: Callable[[str], QWidget]) -> None:
        super().__init__()
        self._make = make
        self._pages: dict[tuple[str, int], _Lazy] = {}
        self.titles: list[str] = []
        self.chosen = ""
        """The title that the user last brought to the front; it returns there when it can."""
        self.currentChanged.connect(self._choose)

    def _choose(self, index: int) -> None:
        self.chosen = self.titles[index] if index >= 0 else ""

    def set_tabs(self, tabs: Sequence[Tab]) -> None:
        kinds, titles = [tab.kind for tab in tabs], [tab.title for tab in tabs]
        pages = [self._page(kind, kinds[:n].count(kind)) for n, kind in enumerate(kinds)]
        for page, tab in zip(pages, tabs, strict=True):
            page.note.setText(tab.note)
            page.note.setVisible(bool(tab.note))
            if tab.content is not None:
                page.present(tab.content)
        if titles != self.titles or pages != [self.widget(n) for n in range(self.count())]:
            self.titles = titles
            with QSignalBlocker(self):
                self._arrange(pages, titles.index(self.chosen) if self.chosen in titles else 0)
        for index, tab in enumerate(tabs):
            if self.tabText(index) != (text := caption(tab.text or tab.title)):
                self.setTabText(index, text)
            self.setTabToolTip(index, tooltip(tab.tip))

    def _arrange(self, pages: list["_Lazy"], front: int) -> None:
        """No other page comes forward and is drawn, and one that stays keeps the focus."""
        kept = pages[front] if pages else None
        if kept is not None:
            if self.indexOf(kept) < 0:
                self.addTab(kept, "")
            self.setCurrentWidget(kept)
        for index in reversed(range(self.count())):
            if index != self.currentIndex():
                self.removeTab(index)
        if kept is None and self.count():
            self.removeTab(0)
        for index, page in enumerate(pages):
            if page is not kept:
                self.insertTab(index, page, "")

    def start_over(self) -> None:
        """The next tabs open on their first."""
        self.set_tabs([])
        self.chosen = ""

    def forget(self) -> None:
        """Deletes every page with its widget and content."""
        self.start_over()
        for page in self._pages.values():
            page.present(None)
            page.deleteLater()
        self._pages = {}

    def _page(self, kind: str, number: int) -> "_Lazy":
        if (kind, number) not in self._pages:
            self._pages[kind, number] = _Lazy(partial(self._make, kind))
        return self._pages[kind, number]

    def front(self) -> Any:
        """The widget in front; its `content` is what it shows."""
        page = self.currentWidget()
        return page.widget if isinstance(page, _Lazy) else None

    def focus_front(self) -> None:
        if widget := self.front():
            widget.setFocus()

    def set_veiled(self, is_veiled: bool, *, but: str) -> None:
        for (kind, _), page in self._pages.items():
            page.veil.setVisible(is_veiled and kind != but)


class Veil(QWidget):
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
        self.note = plain_label()
        self.note.setContentsMargins(6, 2, 6, 0)
        self._box.addWidget(self.note)
        self.veil = Veil(self)

    @property
    def widget(self) -> Any:
        if self._widget is None:
            self._widget = widget = self._make()
            self._box.addWidget(widget, 1)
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
