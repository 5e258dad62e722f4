import threading

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog

from coordination.formats import import_file
from coordination.project import load_example, save_project
from gui.actions.exporting import ReportDialog
from gui.actions.importing import dialog as dialog_module
from tests.formats.databases import Filings
from tests.formats.journeys import (
    GALAXY_CARRIERS,
    check_galaxy_margins,
    check_report,
    made_up_footprint,
)
from tests.formats.samples import sample


def dialog_of(app):
    for _ in range(2):
        app.settle()
    return app.window.menus.importing.dialog


def drop(app, *files):
    contents = QMimeData()
    contents.setUrls([QUrl.fromLocalFile(str(file)) for file in files])
    how = (
        Qt.DropAction.MoveAction | Qt.DropAction.CopyAction,
        contents,
        Qt.LeftButton,
        Qt.NoModifier,
    )
    for event in QDragEnterEvent(QPointF(600, 300), *how), QDropEvent(QPointF(600, 300), *how):
        QApplication.sendEvent(app.window.windowHandle(), event)
        assert event.isAccepted() and event.dropAction() == Qt.DropAction.CopyAction
    return dialog_of(app)


def paste(app, text):
    QApplication.clipboard().setText(text)
    app.trigger(app.window.menus.file, "Import from the clipboard")
    return dialog_of(app)


def type_in(app, name, text):
    line = dialog_of(app).options.fields[name].editor.line
    line.setFocus()
    line.selectAll()
    for character in text:
        QTest.keyClicks(line, character)
        app.settle()
    assert line.text() == text
    QTest.keyClick(line, Qt.Key.Key_Return)
    app.settle()


def choose(app, name, title):
    combo = dialog_of(app).options.fields[name].editor.combo
    combo.setCurrentIndex(combo.findText(title))
    combo.activated.emit(combo.currentIndex())
    app.settle()


def finish(app):
    dialog = dialog_of(app)
    assert dialog.import_button.isEnabled(), dialog.problem.text()
    dialog.import_button.click()
    assert dialog_of(app) is None
    return app.window.live.result


def names(app):
    return [network.name for network in app.project.networks]


def report(app, monkeypatch, path):
    monkeypatch.setattr(ReportDialog, "exec", lambda self: setattr(self, "suffix", ".html"))
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))
    app.trigger(app.window.menus.file, "Report")
    return path


@pytest.mark.parametrize("real", [False, True], ids=["made up", "Galaxy"])
def test_dropped_footprints_and_carriers_are_one_step_to_a_report(app, tmp_path, monkeypatch, real):
    app.window.files.new()
    before = app.project
    (tmp_path / "carriers.csv").write_text(GALAXY_CARRIERS, encoding="utf-16")
    footprints = [
        sample(f"footprints/galaxy-{n}-ku.kml") if real else made_up_footprint(tmp_path, n)
        for n in (16, 19)
    ]
    dialog = drop(app, tmp_path / "carriers.csv", *footprints)
    assert not dialog.import_button.isEnabled() and "longitude" in dialog.problem.text()
    for index, (name, longitude) in enumerate([("Galaxy 16", "99W"), ("Galaxy 19", "97W")]):
        dialog.files.setCurrentIndex(index)
        type_in(app, "network", name)
        type_in(app, "longitude_deg", longitude)
    assert app.project is before
    pairs = finish(app).table("Pairs")
    check_galaxy_margins(pairs.column)
    path = report(app, monkeypatch, tmp_path / "report.html")
    check_report(path, "Galaxy 19", pairs.column("Margin")[0])
    assert app.document.history.count() == 1
    app.trigger(app.window.menus.edit, "Undo")
    assert app.project is before


def test_a_filing_chosen_in_the_menu_goes_to_a_report(app, tmp_path, monkeypatch):
    path = sample("sns-mdb/made_up_gso_pair.zip")
    app.window.files.new()
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: ([str(path)], ""))
    app.trigger(app.window.menus.file, "Import…")
    notes = dialog_of(app).preview.notes.toPlainText()
    assert "PROMETHEUS-1" in notes and "No C/N objective" in notes
    expected = import_file(path, app.project).project
    pairs = finish(app).table("Pairs")
    assert app.project == expected
    path = report(app, monkeypatch, tmp_path / "report.html")
    check_report(path, "EXAMPLE-B", pairs.column("Margin")[0])


def test_networks_are_filtered_while_typing_and_then_ticked(app, tmp_path):
    filings = Filings()
    for longitude in (0, 5, 11, 30):
        filings.group(filings.notice(f"AT-{longitude}", longitude), "R", [6000])
    dialog = drop(app, filings.save(tmp_path / "filings.bin"))
    type_in(app, "arc_deg", "11.5")
    assert list(dialog.preview.views["Networks"].content.column("Longitude")) == [0, 5, 11]
    dialog.options.fields["networks"].editor.boxes["AT-5"].click()
    finish(app)
    assert names(app) == ["AT-5"]


def test_pasted_cells_are_mapped_by_hand_and_stay_text(app):
    dialog = paste(app, "Satélite\t<i>Posição</i>\n<b>Um</b>\t−70,5\n")
    assert (
        "<i>Posição</i>" in dialog.problem.text() and "“The table holds”" in dialog.problem.text()
    )
    choose(app, "kind", "Satellites")
    assert "<i>Posição</i>" in dialog.preview.notes.toPlainText()
    choose(app, "column_1", "Network")
    choose(app, "column_2", "Longitude")
    finish(app)
    assert [(n.name, n.longitude_deg) for n in app.project.networks] == [("<b>Um</b>", -70.5)]


def test_a_broken_file_changes_nothing_and_can_be_left_out(app, tmp_path):
    app.open("c-band")
    before = app.project
    (tmp_path / "bad.csv").write_text("Name,Longitude\nA,1\nB,east")
    (tmp_path / "good.csv").write_text("Name,Longitude\nC,3")
    dialog = drop(app, tmp_path / "bad.csv", tmp_path / "good.csv")
    assert "Line 3" in dialog.problem.text()
    dialog.accept()
    assert app.project is before and dialog_of(app) is dialog
    dialog.files.tabCloseRequested.emit(0)
    finish(app)
    assert names(app) == [*(network.name for network in before.networks), "C"]
    assert drop(app, tmp_path / "missing.csv") is None and "no such file" in app.questions[-1]


def test_a_refused_option_is_not_passed_over(app):
    dialog = paste(app, "Name\tLongitude\nA\t1")
    type_in(app, "arc_deg", "wide")
    dialog.import_button.click()
    assert dialog_of(app) is dialog and not names(app)
    dialog.reject()


def test_a_new_project_asks_before_it_drops_unsaved_work(app):
    paste(app, "Name\tLongitude\nA\t1")
    finish(app)
    dialog = paste(app, "Name\tLongitude\nB\t2")
    dialog.target.setCurrentIndex(1)
    app.settle()
    app.answers[:] = ["Cancel", "Discard"]
    dialog.import_button.click()
    assert names(app) == ["A"]
    finish(app)
    assert names(app) == ["B"]


def test_reading_runs_off_the_gui_thread_and_can_be_stopped(app, qtbot, monkeypatch):
    threads, ended = [], threading.Event()

    def endless(source, project, options, progress, previewing):
        threads.append(threading.current_thread())
        try:
            while not ended.wait(0.005):
                progress(0.4)
        finally:
            ended.set()

    with monkeypatch.context() as patch:
        patch.setattr(dialog_module, "propose", endless)
        QApplication.clipboard().setText("Name\tLongitude\nA\t1")
        app.window.menus.importing.paste()
        dialog = app.window.menus.importing.dialog
        qtbot.waitUntil(lambda: dialog.progress.value() == 400)
        assert threads != [threading.main_thread()] and not dialog.import_button.isEnabled()
        dialog.stop_button.click()
        assert ended.wait(10) and not dialog.import_button.isEnabled()
    dialog.stop_button.click()
    finish(app)
    assert names(app) == ["A"]


def test_a_dropped_project_opens_and_a_template_imports(app, tmp_path, monkeypatch):
    save_project(load_example("c-band"), tmp_path / "p.offaxis")
    assert drop(app, tmp_path / "p.offaxis") is None
    assert app.document.file.name == "p.offaxis"
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "lists"), ""))
    app.trigger(app.window.menus.file, "Workbook of all")
    drop(app, tmp_path / "lists.xlsx")
    finish(app)
    assert names(app)[-2:] == ["Example ours", "Example neighbour"]
