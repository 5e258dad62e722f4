"""A seeded random walk through the window's actions."""

import random

from PySide6.QtWidgets import QApplication

from coordination.errors import InputError
from coordination.project import load_project
from coordination.project.editing import value_at
from coordination.results.rendering import cell_text, figure_text
from coordination.studies import run_study
from gui.forms import editors
from gui.forms.rows import RowsEditor
from gui.views.table import TableView

QUICK_KINDS = [
    "carrier_pairs",
    "coordination_triggers",
    "aggregate_statistics",
    "coverage",
    "frequency_plan",
]
PARTS = "beams", "stations", "areas", "links"
ODD_TEXTS = ["", "x", "-", "1e999", "0", "1,5", "70W", "<b>", "=1+1", "36M0G7W", "Ours"]


class Walk:
    def __init__(self, app, folder, seed):
        self.app, self.window, self.chance = app, app.window, random.Random(seed)
        self.file, self.list_file = folder / "walk.offaxis", folder / "satellites.csv"
        self.counts = dict.fromkeys(("current", "refused", "saves", "imports"), 0)
        self.weights = {
            self.select: 22, self.edit: 30, self.delete: 7, self.add: 5, self.duplicate: 2,
            self.undo: 12, self.redo: 4, self.switch_study: 6, self.look: 8, self.bring_in: 1,
            self.save: 2, self.reopen: 1, self.start_again: 1, self.edit_many: 4,
        }  # fmt: skip
        app.open("c-band")

    def step(self):
        (action,) = self.chance.choices(list(self.weights), list(self.weights.values()))
        self.app.answers[:] = ["Delete"] if action == self.delete else ["Discard"]
        before = self.app.project, self.app.document.study
        action()
        if before[0] is not self.app.project or before[1] is not self.app.document.study:
            self.check()
        # Often the next action comes while the study is still running.
        if self.chance.random() < 0.25:
            self.app.settle()
            self.check()
        else:
            QApplication.processEvents()

    def check(self):
        """Whatever is shown as current is what the library gives for the project as it stands."""
        live, results = self.window.live, self.window.results
        sentence = results.summary.text().replace("\xa0", " ")
        if live.is_running:
            assert live.result is None and results.state.text() == "Updating…"
        elif (study := self.app.document.study) is not None:
            try:
                expected = run_study(self.app.project, study)
            except InputError as error:
                assert live.result is None and sentence.endswith(str(error))
                self.counts["refused"] += 1
                return
            assert sentence == expected.summary
            assert list(map(figure_text, live.result.figures)) == list(
                map(figure_text, expected.figures)
            )
            if isinstance(view := results.tables.front(), TableView) and len(view.rows):
                column = expected.table(view.content.title).columns[-1]
                shown = view.model().index(0, len(view.content.columns) - 1).data()
                assert shown.endswith(cell_text(column.values[view.rows[0]], column.format))
            self.counts["current"] += 1

    def select(self):
        project = self.app.project
        collections = [
            (name,) for name in ("networks", "studies", "station_patterns", "beam_patterns")
        ]
        collections += [
            ("networks", n, part) for n in range(len(project.networks))[:3] for part in PARTS
        ]
        path = self.chance.choice(collections)
        path = self.chance.choice(
            [(*path, n) for n in range(len(value_at(project, path)))] * 5 + [path]
        )
        path = self.chance.choice([path] * 12 + [(), ("rules",)])
        self.window.tree.setCurrentItem(self.window.tree.node(path))

    def edit(self):
        form = self.window.inspector.form
        fields = [
            f for f in (form.fields.values() if form else ()) if f.editor and f.editor.isVisible()
        ]
        if not fields:
            return
        field = self.chance.choice(fields)
        editor, spec = field.editor, field.spec
        if isinstance(editor, editors.LineEditor):
            text = self.chance.choice(ODD_TEXTS)
            if spec.low is not None and self.chance.random() < 0.8:
                now = value_at(form.model, field.path)
                near = (now if isinstance(now, int | float) else 1) * self.chance.uniform(0.7, 1.3)
                text = f"{self.chance.choice([near] * 8 + [spec.low, spec.high]):.4g}"
            editor.line.selectAll()
            editor.line.del_()
            editor.line.insert(text)
            if self.chance.random() < 0.8:
                editor.line.editingFinished.emit()
        elif isinstance(editor, editors.ChoiceEditor) and editor.combo.count():
            editor.combo.setCurrentIndex(index := self.chance.randrange(editor.combo.count()))
            editor.combo.activated.emit(index)
        elif isinstance(editor, editors.FlagEditor):
            editor.box.click()
        elif isinstance(editor, editors.FewChoicesEditor):
            self.chance.choice(list(editor.boxes.values())).click()
        elif isinstance(editor, RowsEditor):
            self.chance.choice([editor.add, editor.remove]).click()

    def edit_many(self):
        if not self.app.project.networks:
            return
        self.app.document.select(
            ("networks", 0, self.chance.choice(["links", "stations", "beams"]))
        )
        grid = self.window.results.open_tab("Grid")
        grid.table.selectColumn(self.chance.randrange(len(grid.sheet.columns)))
        grid.amount.setText(self.chance.choice(["-2", "0,5", "x"]))
        QApplication.clipboard().setText(self.chance.choice(ODD_TEXTS))
        self.chance.choice([grid.add_amount, grid.fill_down, grid.paste, grid.clear])()

    def delete(self):
        self.window.menus.delete.trigger()

    def duplicate(self):
        self.window.menus.duplicate.trigger()

    def add(self):
        if self.chance.random() < 0.3:
            self.window.menus.items.add_study(self.chance.choice(QUICK_KINDS))
        else:
            self.chance.choice(list(self.window.menus.adders.values())).trigger()

    def undo(self):
        self.window.menus.undo.trigger()

    def redo(self):
        self.window.menus.redo.trigger()

    def switch_study(self):
        if count := len(self.app.project.studies):
            self.window.results.chooser.activated.emit(self.chance.randrange(count))

    def look(self):
        results = self.window.results
        tabs = self.chance.choice([results.views, results.tables])
        if tabs.count():
            tabs.setCurrentIndex(self.chance.randrange(tabs.count()))
        if isinstance(view := results.tables.front(), TableView) and len(view.rows):
            view.horizontalHeader().setSortIndicator(
                self.chance.randrange(3), view.horizontalHeader().sortIndicatorOrder()
            )
            view.row_opened.emit(int(self.chance.choice(view.rows)))

    def bring_in(self):
        number = self.chance.randrange(1000)
        self.list_file.write_text(
            f"Satellite;Longitude\nSat {number};{number / 50:.1f}W\n", "utf-16"
        )
        importing = self.window.menus.importing
        importing.take_files([self.list_file])
        self.app.settle()
        importing.dialog.accept()
        if importing.dialog:
            importing.dialog.reject()
        self.window.activateWindow()
        self.counts["imports"] += any(n.name == f"Sat {number}" for n in self.app.project.networks)

    def save(self):
        self.app.document.commit()
        assert self.window.files.save_to(self.file)
        assert load_project(self.file) == self.app.project
        self.counts["saves"] += 1

    def reopen(self):
        if self.file.exists():
            assert self.window.files.open(self.file)

    def start_again(self):
        self.window.files.open_example(self.chance.choice(["c-band", "ku-spot-beams"]))
