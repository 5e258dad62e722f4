"""Prompts, failed saves, recovery after a crash, and errors that nobody foresaw."""

import errno
import os
import subprocess
import sys
import threading
import time

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QFileDialog, QProgressDialog, QPushButton

from coordination.progress import Cancelled
from coordination.project import load_example, load_project, save_project
from coordination.project.editing import edited
from gui.panels.failures import Failures
from gui.panels.tasks import run_task
from gui.workspace import live_study

POWER = "networks", 0, "links", 0, "uplink", "power_dbw"


@pytest.fixture
def file(app, tmp_path):
    """A saved project that is open, with one edit that is not saved."""
    path = tmp_path / "work" / "ours.offaxis"
    path.parent.mkdir()
    save_project(load_example(), path)
    app.window.files.open(path)
    app.document.edit(POWER, 1.25)
    return path


def saved_power_dbw(path):
    return load_project(path).networks[0].links[0].uplink.power_dbw


@pytest.mark.parametrize(
    ("answer", "closes", "power_dbw"),
    [("Save", True, 1.25), ("Discard", True, 11.5), ("Cancel", False, 11.5)],
)
def test_closing_asks_about_unsaved_changes(app, file, answer, closes, power_dbw):
    app.answers = [answer]
    assert app.window.close() == closes
    assert saved_power_dbw(file) == power_dbw


def test_a_name_still_being_typed_is_saved(app, file):
    app.select("networks", 0)
    app.type("name", "Renamed", enter=False)
    assert app.window.files.save()
    assert load_project(file).networks[0].name == "Renamed"


def test_save_as_adds_the_suffix_and_asks_before_that_replaces_a_file(app, file, monkeypatch):
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(file.with_suffix("")), ""))
    app.answers = ["Cancel", "Replace it"]
    assert not app.window.files.save_as() and saved_power_dbw(file) == 11.5
    assert app.window.files.save_as() and saved_power_dbw(file) == 1.25


@pytest.mark.parametrize(
    ("contents", "cause"),
    [
        (b'{"format_version": 1, "title": "x", "netw', "line 1"),
        (b'{"format_version": 99}', "newer"),
    ],
)
def test_a_file_that_cannot_be_opened_is_named_and_nothing_changes(app, file, contents, cause):
    bad, before = file.with_name("bad.offaxis"), app.project
    bad.write_bytes(contents)
    app.answers = ["Discard"]
    assert not app.window.files.open(bad)
    assert cause in app.questions[-1] and "bad.offaxis" in app.questions[-1]
    assert bad.read_bytes() == contents
    assert app.project is before and app.document.file == file and app.document.is_modified


@pytest.mark.parametrize(
    ("failing", "code"), [("os.fsync", errno.ENOSPC), ("pathlib.Path.open", errno.EROFS)]
)
def test_a_full_disk_or_a_read_only_folder_keeps_the_edits(app, file, monkeypatch, failing, code):
    def fail(*arguments, **keywords):
        raise OSError(code, os.strerror(code))

    app.settle()
    with monkeypatch.context() as patched:
        patched.setattr(failing, fail)
        app.answers = ["Save"]
        assert not app.window.close()
    assert os.strerror(code) in app.questions[-1] and "still in the window" in app.questions[-1]
    assert saved_power_dbw(file) == 11.5 and list(file.parent.iterdir()) == [file]
    assert app.document.is_modified
    assert app.window.files.save() and saved_power_dbw(file) == 1.25


def test_a_file_changed_by_someone_else_is_not_replaced_unasked(app, file):
    save_project(edited(load_example(), POWER[:-1], power_dbw=7.0), file)
    app.answers = ["Cancel", "Replace it"]
    assert not app.window.files.save()
    assert "someone else" in app.questions[-1] and saved_power_dbw(file) == 7
    assert app.window.files.save() and saved_power_dbw(file) == 1.25
    app.document.edit(POWER, 2.0)
    assert app.window.files.save() and len(app.questions) == 2


EDIT_AND_WAIT = """
import sys
from pathlib import Path
from gui.actions import recovery
from gui.application import Application
from gui.window import MainWindow
recovery.AUTOSAVE_MS = 10
application, window = Application([]), MainWindow()
window.files.open(Path(sys.argv[1]))
window.document.edit(("networks", 0, "links", 0, "uplink", "power_dbw"), 3.5)
application.exec()
"""


def test_work_is_offered_after_a_crash_but_not_while_its_window_lives(app, tmp_path, qtbot):
    path, copies = tmp_path / "ours.offaxis", tmp_path / "home" / "recovery"
    save_project(load_example(), path)
    with subprocess.Popen([sys.executable, "-c", EDIT_AND_WAIT, path]) as other:
        try:
            qtbot.waitUntil(lambda: any(copies.glob("*.offaxis")), timeout=120_000)
            app.window.recovery.offer()
            assert not app.questions
        finally:
            other.kill()
    app.answers = ["Ask next time", "Recover", "Replace it"]
    app.window.recovery.offer()
    assert not app.project.networks
    app.window.recovery.offer()
    assert app.project.networks[0].links[0].uplink.power_dbw == 3.5
    assert app.document.file == path and app.document.is_modified
    assert saved_power_dbw(path) == 11.5 and len(list(copies.glob("*.offaxis"))) == 1
    assert app.window.files.save() and saved_power_dbw(path) == 3.5
    qtbot.waitUntil(lambda: not any(copies.glob("*.offaxis")))


def test_an_unexpected_error_is_shown_and_logged_and_the_window_lives(app, monkeypatch, qtbot):
    failures = app.window.failures
    monkeypatch.setattr(failures, "report", lambda error: Failures.report(failures, error))
    with monkeypatch.context() as patched:
        patched.setattr(live_study, "study_stages", lambda *_: 1 / 0)
        assert app.open("c-band") is None
    assert "unexpected error" in app.results.summary.text()
    failures.dialog.copy.click()
    assert "ZeroDivisionError" in QApplication.clipboard().text()
    failures.dialog.close()

    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    failures.catch_unhandled()
    QTimer.singleShot(0, lambda: {}["in a slot"])
    qtbot.waitUntil(failures.dialog.isVisible)
    assert "in a slot" in failures.dialog.details.toPlainText()
    log = failures.log_file.read_text("utf-8")
    assert "ZeroDivisionError" in log and "KeyError" in log
    assert app.trigger(app.window.menus.study, "Run again").figure("Pairs") == 16


@pytest.fixture
def endless():
    def work(*arguments):
        work.started.set()
        while True:
            arguments[-1](0.5)
            time.sleep(0.002)

    work.started = threading.Event()
    return work


def test_a_long_study_shows_progress_can_be_cancelled_and_does_not_hold_up_closing(
    app, monkeypatch, qtbot, endless
):
    monkeypatch.setattr(live_study, "study_stages", endless)
    app.document.reset(load_example())
    qtbot.waitUntil(
        lambda: app.window.status.cancel.isVisible() and app.window.status.progress.value() == 500
    )
    app.document.select(("networks", 0, "links", 0))
    qtbot.waitUntil(app.window.inspector.figures.isVisible, timeout=60_000)
    app.window.status.cancel.click()
    assert app.settle() is None and "Cancelled" in app.results.summary.text()
    endless.started.clear()
    app.window.live.rerun()
    assert endless.started.wait(60)
    assert app.window.close()
    qtbot.waitUntil(lambda: not app.window.worker.is_running)


def test_a_long_task_can_be_cancelled(app, endless):
    def cancel_once_shown():
        if isinstance(dialog := QApplication.activeModalWidget(), QProgressDialog):
            dialog.findChild(QPushButton).click()

    timer = QTimer(interval=20, timeout=cancel_once_shown)
    timer.start()
    with pytest.raises(Cancelled):
        run_task(app.window, app.window.worker, "Working", endless)
    timer.stop()
    assert run_task(app.window, app.window.worker, "Adding", lambda progress: 2 + 2) == 4
