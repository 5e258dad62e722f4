"""The Qt application, and the folder in which it keeps what belongs to one user."""

import os
from importlib.resources import files
from pathlib import Path

from PySide6.QtCore import QEvent, QSettings, QStandardPaths
from PySide6.QtGui import QFileOpenEvent, QIcon
from PySide6.QtWidgets import QApplication

from coordination import __version__


class Application(QApplication):
    def __init__(self, arguments: list[str]) -> None:
        super().__init__(arguments)
        self.setApplicationName("Offaxis")
        self.setApplicationVersion(__version__)
        self.setDesktopFileName("offaxis")
        self.setWindowIcon(QIcon(str(files("resources") / "icons" / "offaxis.svg")))
        self.setStyle("Fusion")

    def event(self, event: QEvent) -> bool:
        # This is how macOS hands over a file that was opened from the Finder.
        if isinstance(event, QFileOpenEvent):
            for window in self.topLevelWidgets():
                if hasattr(window, "files"):
                    window.files.open(Path(event.file()))
        return super().event(event)


def user_folder() -> Path:
    """Holds the preferences, the log and the copies for recovery. OFFAXIS_HOME moves it."""
    if chosen := os.environ.get("OFFAXIS_HOME"):
        return Path(chosen)
    place = QStandardPaths.StandardLocation.GenericDataLocation
    return Path(QStandardPaths.writableLocation(place)) / "Offaxis"


def preferences() -> QSettings:
    return QSettings(str(user_folder() / "preferences.ini"), QSettings.Format.IniFormat)
