"""The state behind the window. It holds no widget."""

from PySide6.QtCore import QObject

from gui.workspace.document import Document
from gui.workspace.live_study import LiveStudy
from gui.workspace.worker import Worker


class Workspace(QObject):
    """What panels and actions are handed."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.document, self.worker = Document(self), Worker(self)
        self.live = LiveStudy(self.document, self.worker)
        self.document.opened.connect(self.worker.collect_soon)
