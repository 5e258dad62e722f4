"""File ▸ Report and File ▸ Export, and the same exports in context menus."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtGui import QImage
from PySide6.QtWidgets import (
    QApplication,
    QMenu,
    QWidget,
)

from coordination.errors import InputError
from coordination.progress import Cancelled, Progress
from coordination.project import Project
from coordination.project.negotiation import under_agreement
from coordination.results.rendering import matrix_as_table
from coordination.results.result import Bars, Matrix, Plot, Result, Table, View
from gui import messages
from gui.actions.files import Files
from gui.actions.report_dialog import ReportDialog
from gui.actions.save_dialog import file_stem
from gui.panels.map import MapView
from gui.panels.results import ResultsPane
from gui.panels.tasks import run_task
from gui.views.trail import TrailView
from gui.workspace import Workspace

_Write = Callable[[Path, Progress], Any]
MAP = "Map"
"""Stands for the map among views: it comes from the project, and is never out of date."""
_FILE_TYPES = {
    ".csv": "CSV tables",
    ".xlsx": "Excel workbooks",
    ".png": "PNG images",
    ".svg": "SVG drawings",
    ".pdf": "PDF documents",
    ".html": "Web pages",
    ".docx": "Word documents",
    ".offaxis": "Offaxis projects",
}
_OUT_OF_DATE = (
    "Nothing was exported: the result is out of date. Export it when it has been updated."
)


class Exporting:
    """The libraries that write files are slow to load, so each is imported by the work itself."""

    def __init__(
        self, parent: QWidget, workspace: Workspace, files: Files, results: ResultsPane
    ) -> None:
        self._parent, self._files, self._results = parent, files, results
        self._document, self._worker = workspace.document, workspace.worker
        self._live = workspace.live
        self._folder: Path | None = None

    def fill_menu(self, menu: QMenu) -> None:
        results = self._results
        menu.clear()
        upper, lower = results.views.front(), results.tables.front()
        if (result := self._live.result) is None:
            menu.addAction("The result is out of date").setEnabled(False)
        else:
            menu.addAction("&All tables as XLSX…", partial(self._save_result, result))
            if isinstance(table := getattr(lower, "content", None), Table):
                self.offer_table(menu, table)
            view = upper.shown if isinstance(upper, TrailView) else getattr(upper, "content", None)
            if isinstance(view, Table):
                self.offer_table(menu, upper.table.content, "Link budget")
            elif isinstance(view, Plot | Bars | Matrix):
                self.offer_view(menu, view)
        if isinstance(upper, MapView):
            self.offer_view(menu, MAP)
        menu.addSeparator()
        menu.addAction("&Inputs as a workbook…", self._save_inputs)

    def _save_inputs(self) -> None:
        self._document.commit()
        project = self._document.project

        def write(file: Path, progress: Progress) -> None:
            from coordination.formats.project_book.writer import save_inputs

            save_inputs(project, file, progress)

        if file := self._choose_file("Export", f"{project.title} inputs", ".xlsx"):
            self._write(file, write)

    def offer_table(self, menu: QMenu, source: Table | Matrix, noun: str = "Table") -> None:
        menu.addSeparator()
        for text, suffix, decimal_mark in (
            ("XLSX", ".xlsx", "."),
            ("CSV", ".csv", "."),
            ("CSV with decimal commas", ".csv", ","),
        ):
            save = partial(self._save_table, source, suffix, decimal_mark)
            menu.addAction(f"{noun} as {text}…", save)

    def offer_view(self, menu: QMenu, view: View | str) -> None:
        noun = view if isinstance(view, str) else "Matrix" if isinstance(view, Matrix) else "Plot"
        if isinstance(view, Matrix):
            self.offer_table(menu, view, noun)
        menu.addSeparator()
        for suffix in ".png", ".svg":
            menu.addAction(
                f"{noun} as {suffix[1:].upper()}…", partial(self._save_view, view, suffix)
            )
        menu.addAction(f"Copy the {noun.lower()} as an image", partial(self._copy_view, view))

    def _save_result(self, result: Result) -> None:
        def write(file: Path, progress: Progress) -> None:
            from coordination.formats.table_export import save_workbook, tables_of

            save_workbook(tables_of(result), file, progress=progress)

        self._export(result, "", ".xlsx", write)

    def _save_table(self, source: Table | Matrix, suffix: str, decimal_mark: str) -> None:
        def write(file: Path, progress: Progress) -> None:
            from coordination.formats.table_export import save_table

            table = matrix_as_table(source) if isinstance(source, Matrix) else source
            save_table(table, file, decimal_mark=decimal_mark, progress=progress)

        self._export(source, source.title, suffix, write)

    def _drawable(self, view: View | str) -> Any:
        """Call it on the worker's thread."""
        from coordination.results.map_layers import map_layers

        document = self._document
        return map_layers(document.project, document.selection) if view is MAP else view

    def _save_view(self, view: View | str, suffix: str) -> None:
        def write(file: Path, progress: Progress) -> None:
            from coordination.formats.drawing import save_view

            save_view(self._drawable(view), file, progress=progress)

        self._export(view, view if isinstance(view, str) else view.title, suffix, write)

    def _copy_view(self, view: View | str) -> None:
        def draw(_: Progress) -> bytes:
            from coordination.formats.drawing.figures import png_of

            return png_of(self._drawable(view))

        if self._check_current(view) and (png := self._run("Drawing", draw)):
            QApplication.clipboard().setImage(QImage.fromData(png))
            self._document.say("Copied as an image")

    def _check_current(self, source: object) -> bool:
        """Whether it belongs to the project as it stands, with any name still being typed."""
        self._document.commit()
        if any(source is each for each in (MAP, *self._results.current_parts())):
            return True
        messages.tell(self._parent, _OUT_OF_DATE)
        return False

    def _export(self, source: object, title: str, suffix: str, write: _Write) -> None:
        if not self._check_current(source):
            return
        document = self._document
        owner = document.study.name if document.study and source is not MAP else ""
        file = self._choose_file("Export", f"{owner} {title}", suffix)
        if file and self._check_current(source):
            self._write(file, write)

    def report(self) -> None:
        self._document.commit()
        project = self._document.project
        dialog = ReportDialog(self._parent, project)
        dialog.exec()
        suffix, options = dialog.suffix, dialog.record_options()
        chosen: dict[str, Any] = {"studies": dialog.chosen_studies(), "limits": dialog.limits()}
        dialog.deleteLater()
        if suffix and options["neighbour"]:
            self._save_record(project, suffix, options | chosen)
        elif suffix:
            self._save_report(under_agreement(project, options["agreement"]), suffix, chosen)

    def _save_report(self, project: Project, suffix: str, options: dict[str, Any]) -> None:
        refusals: dict[str, str] = {}

        def write(file: Path, progress: Progress) -> None:
            from coordination.formats.report import save_report

            refusals.update(save_report(project, file, progress=progress, **options))

        file = self._choose_file("Report", project.title, suffix)
        if file and self._write(file, write) and refusals:
            reasons = "\n".join(f"{name}: {why}" for name, why in refusals.items())
            messages.tell(
                self._parent, f"The report is saved, but not every study could run.\n\n{reasons}"
            )

    def _save_record(self, project: Project, suffix: str, options: dict[str, Any]) -> None:
        cautions: list[str] = []

        def write(file: Path, progress: Progress) -> None:
            from coordination.formats.report import save_record

            if (own := self._document.file) and own.resolve() == file.resolve():
                raise InputError(f"{file} is this project. Give the other side's another name.")
            cautions.extend(save_record(project, file, progress=progress, **options))

        # Not by the project's title, which stays here.
        file = self._choose_file("Record", f"Record for {options['neighbour']}", suffix)
        if file and self._write(file, write) and cautions:
            messages.tell(self._parent, "\n\n".join(["The record is saved.", *cautions]))

    def _choose_file(self, caption: str, name: str, suffix: str) -> Path | None:
        files = self._files
        stem = file_stem(name, "Untitled")
        suggested = (self._folder or files.folder()) / f"{stem}{suffix}"
        name_filter = f"{_FILE_TYPES[suffix]} (*{suffix})"
        return files.choose_file_to_write(caption, suffix, name_filter, suggested)

    def _write(self, file: Path, write: _Write) -> bool:
        def work(progress: Progress) -> bool:
            write(file, progress)
            return True

        if not self._run(f"Writing {file.name}", work):
            return False
        self._folder = file.parent
        self._document.say(f"Saved {file}")
        return True

    def _run(self, title: str, work: Callable[[Progress], Any]) -> Any:
        """None if the work was cancelled or refused."""
        try:
            return run_task(self._parent, self._worker, title, work)
        except InputError as error:
            messages.tell(self._parent, str(error))
        except Cancelled:
            self._document.say("Cancelled")
        return None
