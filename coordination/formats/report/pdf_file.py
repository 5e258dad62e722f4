"""A report as an A4 PDF, with its fonts embedded, a list of contents and bookmarks."""

import io
from collections.abc import Iterator, Sequence
from typing import Any

from reportlab.lib.colors import HexColor
from reportlab.lib.pagesizes import A4
from reportlab.platypus import (
    BaseDocTemplate,
    CondPageBreak,
    Flowable,
    Frame,
    HRFlowable,
    PageTemplate,
    Spacer,
)

from coordination.formats.drawing.figures import house_style
from coordination.formats.report.blocks import Block, Document, Grid, Heading, Picture, Text
from coordination.formats.report.pdf_pictures import PdfPicture
from coordination.formats.report.pdf_tables import grid_flowables
from coordination.formats.report.pdf_text import (
    BOLD,
    GREY,
    REGULAR,
    paragraph,
    register_fonts,
    style,
)
from coordination.progress import Progress, no_progress, part_of

_MARGIN_PT = 42.0
_WIDTH_PT, _HEIGHT_PT = A4[0] - 2 * _MARGIN_PT, A4[1] - 2 * _MARGIN_PT - 10
_TITLE = style(18, BOLD, spaceAfter=4)
_HEADINGS = {1: style(13, BOLD, spaceBefore=14), 2: style(10.5, BOLD, spaceBefore=8, spaceAfter=3)}
_TEXTS = {
    "body": style(8.5, spaceAfter=5),
    "answer": style(9, BOLD, spaceAfter=6),
    "note": style(7.5, textColor=GREY, spaceAfter=4),
    "warning": style(8.5, backColor=HexColor("#fdf3d8"), borderPadding=2, spaceAfter=7),
    "point": style(8.5, leftIndent=10, spaceAfter=3),
}


class _RunningHead:
    """Names the chapter that a page carries on with."""

    def __init__(self) -> None:
        self._carried_on = self._latest = ""

    def opened(self, chapter: str, at_top: bool) -> None:
        self._latest = chapter
        if at_top:
            self._carried_on = ""

    def draw(self, canvas: Any, _: Any) -> None:
        if self._carried_on:
            text = paragraph(f"{_shortened(self._carried_on)}, continued", _TEXTS["note"])
            text.wrap(_WIDTH_PT, _MARGIN_PT)
            text.drawOn(canvas, _MARGIN_PT, A4[1] - _MARGIN_PT + 8)
        self._carried_on = self._latest


def _shortened(text: str) -> str:
    return text if len(text) <= 60 else f"{text[:59]}…"


class _Anchor(Flowable):
    """Where a heading stands: a bookmark, and the page number that the contents show for it."""

    def __init__(self, heading: Heading, key: str, head: _RunningHead) -> None:
        super().__init__()
        self._heading, self._key, self._head = heading, key, head

    def draw(self) -> None:
        canvas = self.canv
        canvas.bookmarkHorizontal(self._key, 0, 0)
        canvas.addOutlineEntry(self._heading.text, self._key, self._heading.level - 1, closed=True)
        if self._heading.level > 1:
            return
        at_top = canvas.absolutePosition(0, 0)[1] > A4[1] - _MARGIN_PT - 1
        self._head.opened(self._heading.text, at_top)
        # The contents are already drawn; they refer to this form, which saves a second pass.
        page = str(canvas.getPageNumber())
        canvas.beginForm(self._key, -40, -4, 2, 12)
        canvas.setFont(REGULAR, _TEXTS["body"].fontSize)
        canvas.drawRightString(0, 0, page)
        canvas.endForm()


class _ContentsLine(Flowable):
    def __init__(self, heading: Heading, key: str) -> None:
        super().__init__()
        self._text, self._key = paragraph(heading.text, _TEXTS["body"]), key
        self.width, self.height = _WIDTH_PT, self._text.wrap(_WIDTH_PT - 40, _HEIGHT_PT)[1] + 2

    def draw(self) -> None:
        canvas = self.canv
        self._text.drawOn(canvas, 40, 0)
        canvas.linkRect("", self._key, (0, 0, self.width, self.height), relative=1)
        canvas.translate(28, self.height - 2 - _TEXTS["body"].fontSize)
        canvas.doForm(self._key)


class _Step(Flowable):
    def __init__(self, progress: Progress, share_done: float) -> None:
        super().__init__()
        self._progress, self._share_done = progress, share_done

    def draw(self) -> None:
        self._progress(self._share_done)


def pdf_of(document: Document, progress: Progress) -> bytes:
    # ReportLab's fonts are shared by all threads too, so the same lock serves.
    with house_style():
        register_fonts()
        contents, head = io.BytesIO(), _RunningHead()
        _template(document, contents, head).build(_story(document, head, progress))
        return contents.getvalue()


def _template(document: Document, contents: io.BytesIO, head: _RunningHead) -> BaseDocTemplate:
    footer = paragraph(f"{_shortened(document.title)} · {document.imprint}", _TEXTS["note"])

    def draw_footer(canvas: Any, _: Any) -> None:
        height_pt = footer.wrap(_WIDTH_PT - 50, _MARGIN_PT)[1]
        footer.drawOn(canvas, _MARGIN_PT, _MARGIN_PT - 2 - height_pt)
        canvas.setFont(REGULAR, 7.5)
        canvas.drawRightString(
            A4[0] - _MARGIN_PT, _MARGIN_PT - 9.5, f"Page {canvas.getPageNumber()}"
        )

    frame = Frame(_MARGIN_PT, _MARGIN_PT + 10, _WIDTH_PT, _HEIGHT_PT, 0, 0, 0, 0)
    return BaseDocTemplate(
        contents,
        pagesize=A4,
        pageTemplates=[PageTemplate(frames=[frame], onPage=draw_footer, onPageEnd=head.draw)],
        title=document.title,
        author="",
        subject="",
        creator=document.imprint,
        lang="en",
        initialFontName=REGULAR,
    )


def _story(document: Document, head: _RunningHead, progress: Progress) -> list[Flowable]:
    chapters = [
        _ContentsLine(block, _key(place))
        for place, block in enumerate(document.body)
        if isinstance(block, Heading) and block.level == 1 and document.has_contents
    ]
    return [
        paragraph(document.title, _TITLE),
        *_laid_out([Text(document.imprint), *document.opening], head, no_progress, no_progress),
        *([CondPageBreak(60), paragraph("Contents", _HEADINGS[2]), *chapters] if chapters else []),
        *_laid_out(document.body, head, part_of(progress, 0, 0.4), part_of(progress, 0.4, 1)),
    ]


def _key(place: int) -> str:
    return f"part{place}"


def _laid_out(
    blocks: Sequence[Block], head: _RunningHead, making: Progress, drawing: Progress
) -> Iterator[Flowable]:
    """Headings, and a note right under one, move to the next page with what follows them."""
    waiting: list[Flowable] = []
    for place, block in enumerate(blocks):
        making(place / len(blocks))
        if isinstance(block, Heading):
            yield from [CondPageBreak(_HEIGHT_PT - 1)] * block.starts_page
            waiting += [_Anchor(block, _key(place), head), *_heading(block)]
        elif waiting and isinstance(block, Text) and block.style == "note":
            waiting.append(paragraph(block.text, _TEXTS["note"]))
        else:
            for needed_pt, flowables in _pieces(block):
                needed_pt += sum(
                    each.wrap(_WIDTH_PT, _HEIGHT_PT)[1]
                    + each.getSpaceBefore()
                    + each.getSpaceAfter()
                    for each in waiting
                )
                yield CondPageBreak(min(needed_pt, _HEIGHT_PT - 1))
                yield from (*waiting, *flowables)
                waiting = []
            yield _Step(drawing, place / len(blocks))
    yield from waiting


def _heading(heading: Heading) -> list[Flowable]:
    rule = HRFlowable(width="100%", thickness=0.6, color=HexColor("#0072b2"), spaceAfter=5)
    text = paragraph(heading.text, _HEADINGS[heading.level])
    return [text, *([rule] if heading.level == 1 else [])]


def _pieces(block: Text | Grid | Picture) -> Iterator[tuple[float, list[Flowable]]]:
    """Flowables, with the height that they need to start on a page."""
    match block:
        case Text(text, look):
            needed_pt = 160.0 if look == "answer" else 30.0
            yield needed_pt, [paragraph(text, _TEXTS[look], "•" if look == "point" else None)]
        case Picture(view):
            picture = PdfPicture(view, (_WIDTH_PT, _HEIGHT_PT - 80))
            picture.spaceAfter = 6
            yield picture.height, [picture]
        case Grid():
            for needed_pt, flowables in grid_flowables(block, _WIDTH_PT):
                if flowables:
                    flowables[-1].spaceAfter = 9
                yield needed_pt + 6, [Spacer(0, 3), *flowables]
