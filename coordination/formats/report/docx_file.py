"""A report as a Word document, whose text and tables can be edited into minutes."""

import io
import re
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Any
from xml.sax.saxutils import escape

import docx
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Mm, Pt, RGBColor

from coordination.formats.drawing.figures import house_style, png_of
from coordination.formats.report.blocks import Block, Document, Entry, Grid, Heading, Picture, Text
from coordination.formats.report.pdf_tables import Part, fitted_parts
from coordination.progress import Progress

_WIDTH_MM = 180
_TWIPS_PER_PT = 20
_STYLES = {"answer": "Answer", "note": "Note", "warning": "Warning", "point": "List Bullet"}
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def docx_of(document: Document, progress: Progress) -> bytes:
    file = _blank(document)
    file.add_heading(_clean(document.title), 0)
    blocks: list[Block] = [Text(document.imprint, "note"), *document.opening, *document.body]
    for place, block in enumerate(blocks):
        progress(place / len(blocks))
        match block:
            case Heading(text, level):
                heading = file.add_heading(_clean(text), level)
                heading.paragraph_format.page_break_before = block.starts_page or None
            case Text(text, style):
                file.add_paragraph(_clean(text), _STYLES.get(style))
            case Picture(view):
                file.add_picture(io.BytesIO(png_of(view)), width=Mm(_WIDTH_MM))
            case Grid():
                _add_grid(file, block)
    contents = io.BytesIO()
    file.save(contents)
    return contents.getvalue()


def _clean(text: str) -> str:
    return _NOT_XML.sub("\ufffd", text)


def _blank(document: Document) -> Any:
    file: Any = docx.Document()
    about = file.core_properties
    about.title, about.author, about.last_modified_by = _clean(document.title)[:255], "", ""
    about.comments, about.created = document.imprint, datetime.now(UTC)
    about.modified = about.created
    page = file.sections[0]
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = Mm((210 - _WIDTH_MM) / 2)
    page.top_margin = page.bottom_margin = Mm(16)
    page.footer_distance = Mm(8)
    normal = file.styles["Normal"]
    normal.font.name, normal.font.size = "Arial", Pt(9)
    normal.paragraph_format.space_after, normal.paragraph_format.line_spacing = Pt(4), 1.0
    for name, size_pt, is_bold, colour in (
        ("Answer", 9.5, True, "222222"),
        ("Note", 8, False, "555555"),
        ("Warning", 9, False, "7A4B00"),
        ("Table title", 9, True, "222222"),
        ("Table text", 7, False, "222222"),
    ):
        style = file.styles.add_style(name, normal.type)
        style.base_style, style.font.size, style.font.bold = normal, Pt(size_pt), is_bold
        style.font.color.rgb = RGBColor.from_string(colour)
    file.styles["Table text"].paragraph_format.space_after = 0
    file.styles["Title"].font.size = Pt(18)
    file.styles["Heading 1"].paragraph_format.space_before = Pt(12)
    footer = page.footer.paragraphs[0]
    footer.text, footer.style = _clean(f"{document.title} · {document.imprint} · Page "), "Note"
    field = f'<w:fldSimple {nsdecls("w")} w:instr="PAGE"><w:r><w:t>1</w:t></w:r></w:fldSimple>'
    footer._p.append(parse_xml(field))
    return file


def _add_grid(file: Any, grid: Grid) -> None:
    # Measured in the PDF's font, which is wider than any that Word may take.
    with house_style():
        parts = list(fitted_parts(grid, Mm(_WIDTH_MM).pt))
    for part in parts:
        for text, style in (part.grid.title, "Table title"), (part.grid.note, "Note"):
            if text:
                file.add_paragraph(_clean(text), style).paragraph_format.keep_with_next = True
        if grid.rows:
            # Cell by cell, python-docx takes seconds for one long table.
            table = parse_xml("".join(_table(part, file.styles["Table text"].style_id)))
            file.add_paragraph(style="Table text")._p.addprevious(table)


def _table(part: Part, style_id: str) -> Iterator[str]:
    grid, columns = part.grid, part.columns
    widths = [round(each * _TWIPS_PER_PT) for each in part.widths_pt]
    numeric = [grid.is_numeric(column) for column in columns]

    def cell(entry: Entry, place: int, is_heading: bool) -> str:
        fill = '<w:shd w:val="clear" w:color="auto" w:fill="DFE8F0"/>' * is_heading
        look = "<w:b/>" * is_heading or '<w:b/><w:color w:val="A01020"/>' * (entry.style == "fails")
        right = '<w:jc w:val="right"/>' * numeric[place]
        return (
            f'<w:tc><w:tcPr><w:tcW w:w="{widths[place]}" w:type="dxa"/>{fill}</w:tcPr>'
            f'<w:p><w:pPr><w:pStyle w:val="{style_id}"/>{right}</w:pPr><w:r><w:rPr>{look}</w:rPr>'
            f'<w:t xml:space="preserve">{escape(_clean(entry.shown))}</w:t></w:r></w:p></w:tc>'
        )

    rule = 'w:val="single" w:sz="2" w:color="BBBBBB"'
    yield (
        f'<w:tbl {nsdecls("w")}><w:tblPr><w:tblW w:w="{sum(widths)}" w:type="dxa"/>'
        f"<w:tblBorders><w:bottom {rule}/><w:insideH {rule}/></w:tblBorders>"
        '<w:tblLayout w:type="fixed"/><w:tblCellMar><w:left w:w="50" w:type="dxa"/>'
        '<w:right w:w="50" w:type="dxa"/></w:tblCellMar></w:tblPr><w:tblGrid>'
    )
    yield from (f'<w:gridCol w:w="{width}"/>' for width in widths)
    yield "</w:tblGrid>"
    for number, row in enumerate([list(map(Entry, grid.headings)), *grid.rows]):
        yield f"<w:tr><w:trPr><w:cantSplit/>{'<w:tblHeader/>' * (number == 0)}</w:trPr>"
        yield from (cell(row[column], at, number == 0) for at, column in enumerate(columns))
        yield "</w:tr>"
    yield "</w:tbl>"
