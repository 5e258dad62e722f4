"""File ▸ Import, pasted cells, dropped files and templates."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QMimeData, QObject, Qt, QTimer
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QApplication, QFileDialog, QWidget

from coordination.errors import InputError
from coordination.progress import Cancelled, Progress
from coordination.project import Project
from coordination.project.references import Path as ItemPath
from coordination.project.storage import write_atomically
from gui import messages
from gui.actions.files import Files
from gui.panels.tasks import run_task
from gui.workspace import Workspace

if TYPE_CHECKING:
    from coordination.formats.source import Source
    from gui.actions.importing.dialog import ImportDialog

_FILE_KINDS = (
    "Filings, footprints, lists, patterns and orbits "
    "(*.mdb *.accdb *.zip *.gxt *.kml *.kmz *.geojson *.json *.csv *.tsv *.txt *.xlsx *.adf "
    "*.tle *.3le *.omm *.kvn *.xml);;"
    "All files (*)"
)
TEMPLATES = {
    "&Workbook of all the lists…": ("all", ".xlsx"),
    "&Carriers, as CSV…": ("carriers", ".csv"),
    "&Earth stations, as CSV…": ("stations", ".csv"),
    "&Satellites, as CSV…": ("satellites", ".csv"),
    "&Beams, as CSV…": ("beams", ".csv"),
    "Service &areas, as CSV…": ("areas", ".csv"),
    "&Measured pattern, as CSV…": ("pattern", ".csv"),
}


class Importing(QObject):
    def __init__(self, parent: QWidget, workspace: Workspace, files: Files) -> None:
        super().__init__(parent)
        self._parent, self._workspace, self._files = parent, workspace, files
        self._document, self._worker = workspace.document, workspace.worker
        self.dialog: ImportDialog | None = None

    def take_drops_on(self, widget: QWidget) -> None:
        widget.setAcceptDrops(True)
        # A text box or a plot would take a drop for itself, so the filter sits on the window
        # as the system sees it, which gets every drop first.
        widget.winId()
        widget.windowHandle().installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QDropEvent) or not (files := _files_in(event.mimeData())):
            return False
        # Never a move: the file must stay where it is.
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()
        if event.type() == QEvent.Type.Drop:
            # The program that the files come from waits until the drop has been handled.
            QTimer.singleShot(0, self, partial(self.take_files, files))
        return True

    def choose_files(self) -> None:
        folder = str(self._files.folder())
        chosen, _ = QFileDialog.getOpenFileNames(self._parent, "Import", folder, _FILE_KINDS)
        self.take_files([Path(each) for each in chosen])

    def paste(self) -> None:
        from coordination.formats.source import Source

        contents = QApplication.clipboard().mimeData()
        if contents is not None and (files := _files_in(contents)):
            self.take_files(files)
        elif (text := QApplication.clipboard().text()).strip():
            self._preview([Source.of_text("Pasted cells", text)], [])
        else:
            advice = "Copy the cells, with their headings, from a spreadsheet."
            messages.tell(self._parent, f"The clipboard holds no text. {advice}")

    def take_files(self, files: list[Path]) -> None:
        projects = [file for file in files if file.suffix.lower() == ".offaxis"]
        if len(projects) > 1:
            return messages.tell(self._parent, "Only one project can be open at a time.")
        if projects and not self._files.open(*projects):
            return None
        if others := [file for file in files if file not in projects]:
            try:
                self._preview(
                    *run_task(self._parent, self._worker, "Opening", partial(_sources, others))
                )
            except InputError as error:
                messages.tell(self._parent, str(error))
            except Cancelled:
                self._document.say("Nothing was imported.")
        return None

    def _preview(self, sources: list["Source"], left_out: list[str]) -> None:
        from gui.actions.importing.dialog import ImportDialog

        self._document.commit()
        if self.dialog is not None:
            self.dialog.reject()
        self.dialog = dialog = ImportDialog(
            self._parent, self._workspace, self._files.may_discard, sources, left_out
        )
        dialog.finished.connect(partial(self._finish, dialog))
        dialog.open()

    def _finish(self, dialog: "ImportDialog", accepted: int) -> None:
        self.dialog, document = None, self._document
        dialog.deleteLater()
        if not accepted:
            return
        if dialog.start is not document.project:
            document.reset(dialog.start)
        names = ", ".join(source.name for source in dialog.sources)
        project = dialog.proposals[-1].project
        document.apply(project, f"import of {names}", _first_change(dialog.start, project))
        self._document.say(" ".join(proposal.summary for proposal in dialog.proposals))

    def save_template(self, name: str, suffix: str) -> None:
        from coordination.formats.lists.templates import template

        files = self._files
        suggested = files.folder() / f"{'lists' if name == 'all' else name}{suffix}"
        kind = f"{suffix[1:].upper()} files (*{suffix})"
        if file := files.choose_file_to_write("Save a template", suffix, kind, suggested):
            try:
                write_atomically(file, template(name, suffix))
            except InputError as error:
                messages.tell(self._parent, str(error))
            else:
                self._document.say(f"Saved {file.name}. Replace its example rows, then import it.")


def _files_in(contents: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in contents.urls() if url.isLocalFile()]


def _sources(files: list[Path], progress: Progress) -> tuple[list["Source"], list[str]]:
    from coordination.formats.importing import in_working_order, sources_in

    sources, left_out = [], []
    for done, file in enumerate(files):
        progress(done / len(files))
        readable, notes = sources_in(file)
        sources += readable
        left_out += notes
    return in_working_order(sources), left_out


def _first_change(before: Project, after: Project) -> ItemPath | None:
    for collection in ("networks", "constellations", "station_patterns", "beam_patterns"):
        old = getattr(before, collection)
        for position, item in enumerate(getattr(after, collection)):
            if position >= len(old) or item is not old[position]:
                return collection, position
    return None
