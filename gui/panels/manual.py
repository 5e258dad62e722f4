"""Help ▸ Manual: the pages of docs/, read without a network."""

from importlib.resources import files
from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices, QImage, QKeySequence, QTextDocument
from PySide6.QtWidgets import QLineEdit, QMainWindow, QTextBrowser, QWidget

_PICTURE_WIDTH_PX = 820


def manual_folder() -> Path:
    """An installed Offaxis carries the pages among its resources; a checkout has them beside."""
    resources = Path(str(files("resources")))
    return resources / "manual" if (resources / "manual").is_dir() else resources.parent / "docs"


class _Pages(QTextBrowser):
    def loadResource(self, kind: int, name: QUrl | str) -> object:
        if kind != QTextDocument.ResourceType.ImageResource.value:
            return super().loadResource(kind, name)
        picture = QImage(self.source().resolved(QUrl(name)).toLocalFile())
        widest_px = round(_PICTURE_WIDTH_PX * self.devicePixelRatioF())
        if picture.width() > widest_px:
            picture = picture.scaledToWidth(widest_px, Qt.TransformationMode.SmoothTransformation)
        picture.setDevicePixelRatio(max(picture.width() / _PICTURE_WIDTH_PX, 1))
        return picture


class Manual(QMainWindow):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("Offaxis manual")
        self.pages = _Pages(openLinks=False)
        self.pages.document().setDocumentMargin(16)
        self.pages.anchorClicked.connect(self._follow)
        self.setCentralWidget(self.pages)
        bar = self.addToolBar("Pages")
        bar.setMovable(False)
        bar.addAction("Contents", self.show_contents)
        bar.addAction("Back", self.pages.backward).setShortcut(QKeySequence.StandardKey.Back)
        bar.addAction("Close", self.close).setShortcut(QKeySequence("Esc"))
        bar.addWidget(search := QLineEdit(placeholderText="Find on this page"))
        search.returnPressed.connect(lambda: self._find(search.text()))
        self.resize(
            self.screen().availableSize().boundedTo(parent.size()).width() * 2 // 3,
            parent.height() - 40,
        )
        self.show_contents()

    def show_contents(self) -> None:
        self.pages.setSource(QUrl.fromLocalFile(manual_folder() / "index.md"))

    def _follow(self, link: QUrl) -> None:
        target = self.pages.source().resolved(link)
        if not target.isLocalFile():
            QDesktopServices.openUrl(target)
        elif Path(target.toLocalFile()).is_file():
            self.pages.setSource(target)

    def _find(self, text: str) -> None:
        if not self.pages.find(text):
            self.pages.moveCursor(self.pages.textCursor().MoveOperation.Start)
            self.pages.find(text)


def open_manual(window: QWidget) -> None:
    manual = window.findChild(Manual) or Manual(window)
    manual.show()
    manual.raise_()
    manual.activateWindow()
