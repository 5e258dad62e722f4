"""The menu bar."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu

from coordination import __version__
from gui import messages, theme
from gui.application import preferences

if TYPE_CHECKING:
    from gui.window import MainWindow

_Keys = QKeySequence.StandardKey


class Menus:
    def __init__(self, window: "MainWindow") -> None:
        self._window = window
        titles = "&File", "&Edit", "&Study", "&View", "&Help"
        self.file, self.edit, self.study, self.view, self.help = map(
            window.menuBar().addMenu, titles
        )
        self._fill_file()
        self._fill_edit()
        self._fill_study()
        self._fill_view()
        self.add(self.help, "&Manual", self._open_manual, _Keys.HelpContents)
        self.add(self.help, "&About Offaxis", self._about)

    def add(self, menu: QMenu, text: str, slot: Callable[[], Any], keys: Any = "") -> QAction:
        """In the File menu, a later action goes above Quit."""
        action = QAction(text, self._window)
        action.setShortcuts([QKeySequence(keys)] if isinstance(keys, str) else keys)
        action.triggered.connect(lambda: slot())
        if menu is self.file and self.above_quit:
            menu.insertAction(self.above_quit, action)
        else:
            menu.addAction(action)
        return action

    def _fill_file(self) -> None:
        files, menu = self._window.files, self.file
        self.above_quit: QAction | None = None
        self.add(menu, "&New", files.new, _Keys.New)
        self.add(menu, "&Open…", files.choose_and_open, _Keys.Open)
        self.recent, self.examples = menu.addMenu("Open recen&t"), menu.addMenu("Open an e&xample")
        self.recent.aboutToShow.connect(partial(files.fill_recent_menu, self.recent))
        self.examples.aboutToShow.connect(partial(files.fill_example_menu, self.examples))
        self.add(menu, "&Save", files.save, _Keys.Save)
        self.add(menu, "Save &as…", files.save_as, "Ctrl+Shift+S")
        menu.addSeparator()
        last_separator = menu.addSeparator()
        self.add(menu, "&Quit", self._window.close, "Ctrl+Q")
        self.above_quit = last_separator

    def _fill_edit(self) -> None:
        window, history = self._window, self._window.document.history
        # Both stay enabled: a name that is still being typed is an edit to undo, too.
        self.undo = self.add(
            self.edit, "&Undo", partial(self._after_commit, history.undo), _Keys.Undo
        )
        self.redo = self.add(self.edit, "&Redo", partial(self._after_commit, history.redo))
        self.redo.setShortcuts([QKeySequence("Ctrl+Shift+Z"), QKeySequence("Ctrl+Y")])
        self.edit.aboutToShow.connect(self._name_the_steps)
        self.edit.addSeparator()
        self.edit.addMenu(window.items.add_menu)
        self.edit.addActions(window.items.on_item)

    def _name_the_steps(self) -> None:
        history = self._window.document.history
        self.undo.setText(f"&Undo {history.undoText() or '(nothing)'}")
        self.redo.setText(f"&Redo {history.redoText() or '(nothing)'}")

    def _after_commit(self, step: Callable[[], None]) -> None:
        self._window.inspector.commit()
        step()

    def _fill_study(self) -> None:
        window = self._window
        self.study.addMenu(window.items.study_menu)
        self.add(self.study, "S&ettings of this study", self._edit_study, "Ctrl+E")
        self.add(self.study, "&Next study", partial(self._turn, 1), "Ctrl+PgDown")
        self.add(self.study, "&Previous study", partial(self._turn, -1), "Ctrl+PgUp")
        self.add(self.study, "&Run again", window.live.rerun, "F5")
        self.study.addSeparator()

    def _edit_study(self) -> None:
        document = self._window.document
        self._window.inspector.commit()
        document.select(("studies", document.study_index))
        self._window.inspector.edit_name()

    def _turn(self, step: int) -> None:
        document = self._window.document
        self._window.inspector.commit()
        if count := len(document.project.studies):
            document.show_study((document.study_index + step) % count)

    def _fill_view(self) -> None:
        window, results = self._window, self._window.results
        places = {
            "Project &tree": window.tree.setFocus,
            "&Plots": results.views.focus_front,
            "Ta&bles": results.tables.focus_front,
            "&Form": window.inspector.focus_form,
        }
        for number, (text, focus) in enumerate(places.items(), start=1):
            self.add(self.view, text, focus, f"Ctrl+{number}")
        self.add(self.view, "Filter &rows", results.filter.setFocus, _Keys.Find)
        self.view.addSeparator()
        menu, group = self.view.addMenu("&Appearance"), QActionGroup(window)
        chosen = preferences().value("appearance", "system")
        for name, text in theme.APPEARANCES.items():
            action = group.addAction(self.add(menu, text, partial(_choose_appearance, name)))
            action.setCheckable(True)
            action.setChecked(name == chosen)

    def _open_manual(self) -> None:
        from gui.manual import open_manual

        open_manual(self._window)

    def _about(self) -> None:
        messages.tell(
            self._window,
            f"Offaxis {__version__}, under the MIT licence.\n\nIt uses Qt and PySide6 under the "
            "LGPL version 3, and map outlines from Natural Earth, which are in the public domain.",
        )


def _choose_appearance(name: str) -> None:
    preferences().setValue("appearance", name)
    theme.set_appearance(name)
