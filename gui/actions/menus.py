"""Every action: the menu bar, and the context menus of the tree, the results and the form."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, QPoint, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu, QMenuBar, QWidget, QWidgetAction

from coordination import __version__
from coordination.project.constellation_presets import PRESETS
from coordination.project.settings import QUESTIONS, settings_types
from coordination.results.result import RowItems, Table, View
from gui import messages, theme
from gui.actions import negotiating
from gui.actions.baseline import Baselines
from gui.actions.contour_export import export_beam_contours
from gui.actions.exporting import MAP, Exporting
from gui.actions.files import Files
from gui.actions.importing import TEMPLATES, Importing
from gui.actions.items import Items
from gui.actions.offering import Offering
from gui.application import preferences
from gui.panels.inspector import Inspector
from gui.panels.results import ResultsPane
from gui.panels.tree import NOUNS, TreePanel
from gui.workspace import Workspace

_Keys = QKeySequence.StandardKey
_ADD_KEYS = {"networks": "Ctrl+Shift+N", "links": "Ctrl+L"}


class Menus(QObject):
    def __init__(
        self,
        parent: QWidget,
        bar: QMenuBar,
        workspace: Workspace,
        tree_panel: TreePanel,
        results: ResultsPane,
        inspector: Inspector,
    ) -> None:
        super().__init__(bar)
        self._workspace, self._document = workspace, workspace.document
        self._tree, self._search = tree_panel.tree, tree_panel.search
        self._results, self._inspector = results, inspector
        self._parent = parent
        self.files, self.items = Files(parent, workspace), Items(parent, self._document)
        self.importing = Importing(parent, workspace, self.files)
        self.exporting = Exporting(parent, workspace, self.files, results)
        self.baselines, self.offering = Baselines(workspace), Offering(parent, self._document)
        titles = "&File", "&Edit", "&Study", "&View", "&Help"
        self.file, self.edit, self.study, self.view, self.help = map(bar.addMenu, titles)
        self._fill_file(self.file)
        self._fill_edit(self.edit)
        self._fill_study(self.study)
        self._fill_view(self.view)
        self._add(self.help, "&Manual", self._open_manual, _Keys.HelpContents)
        self._add(self.help, "&About Offaxis", self._about)
        self._tree.customContextMenuRequested.connect(self._show_tree_menu)
        results.menu_wanted.connect(self._fill_result_menu)
        inspector.field_menu_wanted.connect(partial(negotiating.offer_sweeps, workspace))
        inspector.field_menu_wanted.connect(partial(negotiating.offer_family, self._document))
        inspector.add_wanted.connect(self._add_to)
        self._document.changed.connect(self._enable)
        workspace.live.changed.connect(self._enable)
        self._enable()

    def _add(self, menu: QMenu, text: str, slot: Callable[[], Any], keys: Any = "") -> QAction:
        action = QAction(text, self._parent)
        action.setShortcuts([QKeySequence(keys)] if isinstance(keys, str) else keys)
        action.triggered.connect(lambda: slot())
        menu.addAction(action)
        return action

    def _add_changing(self, menu: QMenu, text: str, fill: Callable[[QMenu], None]) -> QMenu:
        """A submenu that is filled each time it opens."""
        submenu = menu.addMenu(text)
        submenu.aboutToShow.connect(partial(fill, submenu))
        return submenu

    def _fill_file(self, menu: QMenu) -> None:
        files, importing = self.files, self.importing
        self._add(menu, "&New", files.new, _Keys.New)
        self._add(menu, "&Open…", files.choose_and_open, _Keys.Open)
        self.recent = self._add_changing(menu, "Open recen&t", files.fill_recent_menu)
        self.examples = self._add_changing(menu, "Open an e&xample", files.fill_example_menu)
        self._add(menu, "&Save", files.save, _Keys.Save)
        self._add(menu, "Save &as…", files.save_as, "Ctrl+Shift+S")
        menu.addSeparator()
        self._add(menu, "&Import…", importing.choose_files, "Ctrl+I")
        self._add(menu, "Import from the c&lipboard…", importing.paste, "Ctrl+Shift+V")
        templates = menu.addMenu("Save a te&mplate to fill in")
        for text, (name, suffix) in TEMPLATES.items():
            self._add(templates, text, partial(importing.save_template, name, suffix))
        self.export = self._add_changing(menu, "&Export", self.exporting.fill_menu)
        # Its entries hold a result, which must go with its project.
        self._document.opened.connect(lambda: self.export.clear())
        self._add(menu, "&Report…", self.exporting.report, "Ctrl+R")
        export_contours = partial(export_beam_contours, self._parent, self._workspace, files)
        self._add(menu, "Export a &beam's contours…", export_contours)
        menu.addSeparator()
        self._add(menu, "&Quit", self._parent.close, "Ctrl+Q")

    def _fill_edit(self, menu: QMenu) -> None:
        items, history = self.items, self._document.history
        # Both stay enabled: a name that is still being typed is an edit to undo, too.
        self.undo = self._add(menu, "&Undo", partial(self._after_commit, history.undo), _Keys.Undo)
        self.redo = self._add(menu, "&Redo", partial(self._after_commit, history.redo))
        self.redo.setShortcuts([QKeySequence("Ctrl+Shift+Z"), QKeySequence("Ctrl+Y")])
        menu.aboutToShow.connect(self._name_the_steps)
        menu.addSeparator()
        self.add_item = menu.addMenu("&Add")
        self.adders = {
            name: self._add(
                self.add_item, noun.capitalize(), partial(items.add, name), _ADD_KEYS.get(name, "")
            )
            for name, noun in NOUNS.items()
        }
        self.add_preset = self.add_item.addMenu("&Filed constellation")
        for preset in PRESETS:
            self._add(self.add_preset, preset, partial(items.add_constellation, preset))
        self.duplicate = self._add(menu, "D&uplicate", items.duplicate, "Ctrl+D")
        rename = self._add(menu, "Re&name", self._document.name_wanted.emit, "F2")
        make_first = self._add(menu, "Move to the &top", items.make_first)
        self.delete = self._add(menu, "&Delete", items.delete, "Del")
        self.delete.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self._tree.addAction(self.delete)
        self._on_item = [self.duplicate, rename, make_first, self.delete]

    def _fill_study(self, menu: QMenu) -> None:
        self.add_study = menu.addMenu("Add a &study")
        self.add_study.aboutToShow.connect(self._list_kinds)
        self._add(menu, "S&ettings of this study", self._edit_study, "Ctrl+E")
        self._add(menu, "&Next study", partial(self._turn, 1), "Ctrl+PgDown")
        self._add(menu, "&Previous study", partial(self._turn, -1), "Ctrl+PgUp")
        self._add(menu, "&Run again", self._workspace.live.rerun, "F5")
        menu.addSeparator()
        self._add(menu, "&Keep the lowered powers as an offer", self.offering.keep_edits, "Ctrl+K")
        self._pin = self._add(menu, "Pin as &baseline", self.baselines.pin, "Ctrl+B")
        self._unpin = self._add(menu, "&Unpin the baseline", self.baselines.unpin, "Ctrl+Shift+B")

    def _fill_view(self, menu: QMenu) -> None:
        results = self._results
        places = {
            "Project &tree": self._tree.setFocus,
            "&Plots": results.views.focus_front,
            "Ta&bles": results.tables.focus_front,
            "&Form": self._inspector.focus_form,
        }
        for number, (text, focus) in enumerate(places.items(), start=1):
            self._add(menu, text, focus, f"Ctrl+{number}")
        self._add(menu, "Filter &rows", results.focus_filter, _Keys.Find)
        self._add(menu, "&Search the project", self._search.setFocus, "Ctrl+Shift+F")
        menu.addSeparator()
        appearances, group = menu.addMenu("&Appearance"), QActionGroup(self)
        chosen = preferences().value("appearance", "system")
        for name, text in theme.APPEARANCES.items():
            action = group.addAction(self._add(appearances, text, partial(_set_appearance, name)))
            action.setCheckable(True)
            action.setChecked(name == chosen)

    def _show_tree_menu(self, position: QPoint) -> None:
        menu = QMenu(self._parent)
        menu.addMenu(self.add_item)
        menu.addMenu(self.add_study)
        menu.addSeparator()
        menu.addActions(self._on_item)
        menu.exec(self._tree.viewport().mapToGlobal(position))
        menu.deleteLater()

    def _fill_result_menu(
        self, menu: QMenu, content: Table | View | None, items: RowItems | None
    ) -> None:
        if items:
            for text, item in ("&victim", items.victim), ("&interferer", items.interferer):
                if item:
                    menu.addAction(f"Go to the {text}", partial(self.items.go_to, item))
            self.offering.offer_acceptance(menu, items)
            negotiating.offer_remedies(self._document, menu, items)
            negotiating.offer_linked_outage(self._document, menu, items)
        if isinstance(content, Table):
            self.exporting.offer_table(menu, content)
        elif content is None:
            self.exporting.offer_view(menu, MAP)
        else:
            self.exporting.offer_view(menu, content)
            menu.addActions([self._pin, self._unpin])

    def _enable(self) -> None:
        path = self._document.selection
        for action in self._on_item:
            action.setEnabled(bool(path) and isinstance(path[-1], int))
        for collection, action in self.adders.items():
            action.setEnabled(self.items.can_add(collection))
        self._pin.setEnabled(self._workspace.live.result is not None)
        self._unpin.setEnabled(self.baselines.is_pinned)

    def _add_to(self, collection: str, position: QPoint) -> None:
        if collection == "studies":
            self.add_study.popup(position)
        elif collection == "constellations":
            menu = QMenu(self._parent)
            menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            menu.addActions([self.adders[collection], *self.add_preset.actions()])
            menu.popup(position)
        else:
            self.items.add(collection)

    def _list_kinds(self) -> None:
        if self.add_study.isEmpty():
            kinds = settings_types()
            for key, question in QUESTIONS.items():
                if asked := [kind for kind in kinds if kind.question == key]:
                    self.add_study.addAction(_heading(self.add_study, question))
                for kind in asked:
                    # After a tab, a menu writes the text in a second column.
                    add = partial(self.items.add_study, kind().kind)
                    self.add_study.addAction(f"{kind.title}\t{kind.answers}", add)

    def _name_the_steps(self) -> None:
        history = self._document.history
        self.undo.setText(f"&Undo {history.undoText() or '(nothing)'}")
        self.redo.setText(f"&Redo {history.redoText() or '(nothing)'}")

    def _after_commit(self, step: Callable[[], None]) -> None:
        self._document.commit()
        step()

    def _edit_study(self) -> None:
        document = self._document
        document.commit()
        document.select(("studies", document.study_index))
        document.name_wanted.emit()

    def _turn(self, step: int) -> None:
        document = self._document
        document.commit()
        if count := len(document.project.studies):
            document.show_study((document.study_index + step) % count)

    def _open_manual(self) -> None:
        from gui.panels.manual import open_manual

        open_manual(self._parent)

    def _about(self) -> None:
        messages.tell(
            self._parent,
            f"Offaxis {__version__}, under the MIT licence.\n\nIt uses Qt and PySide6 under the "
            "LGPL version 3, and map outlines from Natural Earth, which are in the public domain.",
        )


def _heading(menu: QMenu, text: str) -> QAction:
    # In a box without a layout, so that it does not widen the column of titles.
    box, label = QWidget(), messages.bold(messages.plain_label(text, wrap=False))
    label.setParent(box)
    label.setContentsMargins(6, 6, 6, 2)
    label.adjustSize()
    box.setMinimumHeight(label.height())
    heading = QWidgetAction(menu)
    heading.setDefaultWidget(box)
    return heading


def _set_appearance(name: str) -> None:
    preferences().setValue("appearance", name)
    theme.set_appearance(name)
