"""`offaxis [PROJECT]`: checks that a window is possible, then opens it."""

import argparse
import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from coordination import __version__
from gui import system_check


def main(argv: Sequence[str] | None = None) -> int:
    _supply_missing_streams()
    parser = argparse.ArgumentParser(prog="offaxis", description="Open the Offaxis window.")
    parser.add_argument("project", nargs="?", metavar="PROJECT", help="a .offaxis file")
    parser.add_argument("--version", action="version", version=f"Offaxis {__version__}")
    project_file = parser.parse_args(argv).project
    if not system_check.has_display():
        return _without_window(project_file)
    if advice := system_check.missing_libraries_advice():
        print(advice, file=sys.stderr)
        return 2

    # Modules live until the exit, so searching them for garbage only delays the start and edits.
    gc.disable()
    # Before Qt: once loaded, PySide reads the source of every module that is imported.
    import_module("coordination.studies")
    from PySide6.QtCore import QTimer
    from PySide6.QtWidgets import QApplication

    from gui.application import Application
    from gui.window import MainWindow

    gc.freeze()
    gc.enable()
    application = QApplication.instance() or Application(sys.argv[:1])
    window = MainWindow()
    window.failures.catch_unhandled()
    window.show()
    window.files.open_at_start(project_file)
    QTimer.singleShot(0, window, window.recovery.offer)
    status = application.exec()
    if window.worker.is_running:
        # A solver that cannot be interrupted must not hold up or crash the exit.
        os._exit(status)
    return status


def _supply_missing_streams() -> None:
    """A program without a console on Windows has none, and libraries write to them unasked."""
    for name in "stdout", "stderr":
        if getattr(sys, name) is None:
            nowhere = open(os.devnull, "w", encoding="utf-8", errors="replace")  # noqa: PTH123, SIM115
            setattr(sys, name, nowhere)


def _without_window(project_file: str | None) -> int:
    from coordination.cli import write_utf_8
    from coordination.cli.opening import opened
    from coordination.cli.run_command import print_studies
    from coordination.errors import InputError
    from coordination.project import load_example

    write_utf_8()
    try:
        project = opened(project_file) if project_file else load_example()
        print(f"There is no display, so no window can open. The results of “{project.title}”:\n")
        print_studies(project, project.studies, as_json=False)
    except InputError as error:
        print(error, file=sys.stderr)
        return 2
    return 0
