"""What a report is made of. All text is plain; each file format escapes it in its own way."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from coordination.formats.drawing.figures import Drawable

FAIL = "FAIL"


@dataclass(frozen=True)
class Heading:
    text: str
    level: Literal[1, 2]
    """Level 1 is listed in the contents."""
    starts_page: bool = False


@dataclass(frozen=True)
class Text:
    text: str
    style: Literal["body", "answer", "note", "warning", "point"] = "body"


@dataclass(frozen=True)
class Entry:
    """One cell of a grid."""

    text: str
    style: Literal["text", "number", "fails"] = "text"

    @property
    def shown(self) -> str:
        return f"{FAIL} {self.text}" if self.style == "fails" else self.text


@dataclass(frozen=True, eq=False)
class Grid:
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Entry]]
    key_columns: int = 1
    """Repeated on each part of a grid that is too wide for the page."""
    note: str = ""
    """Stands above the rows, so that a cut is seen before they are read."""

    def is_numeric(self, column: int) -> bool:
        return any(row[column].style != "text" for row in self.rows)


@dataclass(frozen=True, eq=False)
class Picture:
    view: Drawable


Block = Heading | Text | Grid | Picture


@dataclass(frozen=True, eq=False)
class Document:
    title: str
    imprint: str
    """The version and the date."""
    opening: Sequence[Block]
    """What stands before the contents."""
    body: Sequence[Block]
    has_contents: bool = True


def text_grid(title: str, headings: Sequence[str], rows: Sequence[Sequence[str]]) -> Grid:
    return Grid(title, headings, [[Entry(text) for text in row] for row in rows])
