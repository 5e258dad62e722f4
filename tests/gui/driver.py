"""Works the real window as a user does. The fixture `app` gives one."""

import time

from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from coordination.project import load_example


class Driver:
    def __init__(self, window):
        self.window, self.document, self.results = window, window.document, window.results
        self.answers = []
        """What to reply to the next message boxes. One with a single button needs none."""
        self.questions = []
        self.failures = []

    def ask(self, parent, text, answers):
        self.questions.append(text)
        return self.answers.pop(0) if len(answers) > 1 else answers[0]

    @property
    def project(self):
        return self.document.project

    def settle(self, timeout_s=120):
        """Waits until the worker has nothing left to do, and returns the current result."""
        deadline = time.monotonic() + timeout_s
        QApplication.processEvents()
        while not self.window.worker.is_idle:
            assert time.monotonic() < deadline, "the worker did not finish"
            time.sleep(0.002)
            QApplication.processEvents()
        QApplication.processEvents()
        if self.failures:
            raise AssertionError(self.failures) from self.failures[0]
        return self.window.live.result

    def open(self, project):
        """A project, or the name of an example."""
        self.document.reset(load_example(project) if isinstance(project, str) else project)
        return self.settle()

    def select(self, *path):
        self.window.tree.setCurrentItem(self.window.tree.node(path))
        return self.settle()

    def study(self, name):
        """Shows a study and its settings."""
        return self.select("studies", [each.name for each in self.project.studies].index(name))

    def field(self, path):
        """Such as "uplink.power_dbw" of the selected item."""
        return self.window.inspector.field(*path.split("."))

    def type(self, path, text, enter=True):
        line = self.field(path).editor.line
        assert line.isVisible()
        line.setFocus()
        line.selectAll()
        QTest.keyClick(line, Qt.Key.Key_Delete)
        if text.isascii():
            QTest.keyClicks(line, text)
        else:
            line.insert(text)
        if enter:
            QTest.keyClick(line, Qt.Key.Key_Return)
        return self.settle()

    def choose(self, path, title):
        combo = self.field(path).editor.combo
        assert combo.isVisible() and combo.findText(title) >= 0
        combo.setCurrentText(title)
        combo.activated.emit(combo.currentIndex())
        return self.settle()

    def fault(self, path):
        label = self.field(path).fault
        return label.text() if label and label.isVisible() else ""

    def tab(self, title):
        """The widget of a view, a table, "Map" or "Link budget", brought to the front."""
        widget = self.results.open_tab(title)
        self.settle()
        return widget

    def click_cell(self, view, row, column):
        view.scrollTo(index := view.model().index(row, column))
        spot = view.visualRect(index).center()
        QTest.mouseClick(view.viewport(), Qt.MouseButton.LeftButton, pos=spot)
        return self.settle()

    def drag(self, canvas, start, end):
        """With the mouse, between two places as drawn: logarithms on a log axis."""
        first, last = (
            canvas.graphics.mapFromScene(canvas.area.mapViewToScene(QPointF(*place)))
            for place in (start, end)
        )
        viewport, button = canvas.graphics.viewport(), Qt.MouseButton.LeftButton
        QTest.mouseMove(viewport, first)
        QTest.mousePress(viewport, button, pos=first)
        for step in (1, 2, 3):
            QTest.qWait(15)  # pyqtgraph drops mouse moves that come faster than 100 a second.
            QTest.mouseMove(viewport, first + (last - first) * (step / 3))
            self.settle()
        QTest.mouseRelease(viewport, button, pos=last)
        return self.settle()

    def trigger(self, menu, text):
        """Runs the entry of a menu, or of a submenu, whose text starts so."""
        menu.aboutToShow.emit()
        (action,) = [
            each for each in _entries(menu) if each.text().replace("&", "").startswith(text)
        ]
        assert action.isEnabled()
        action.trigger()
        return self.settle()

    def press(self, keys):
        QTest.keySequence(QApplication.focusWidget() or self.window, keys)
        return self.settle()


def _entries(menu):
    for action in menu.actions():
        if submenu := action.menu():
            submenu.aboutToShow.emit()
            yield from _entries(submenu)
        else:
            yield action
