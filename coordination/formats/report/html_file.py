"""A report as one HTML file, with no script and nothing to fetch."""

import base64
import re
from collections.abc import Iterator
from html import escape

from coordination.formats.drawing.figures import svg_of, title_of
from coordination.formats.report.blocks import Block, Document, Grid, Heading, Picture, Text
from coordination.progress import Progress

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
body { font: 15px/1.45 system-ui, "DejaVu Sans", sans-serif; color: #222; background: #fff;
  max-width: 62em; margin: 2em auto; padding: 0 1em; overflow-wrap: break-word }
h2 { border-bottom: 1px solid #0072b2; margin-top: 2em }
h2, h3, caption { break-after: avoid }
.page { break-before: page }
p { white-space: pre-line }
.answer { font-weight: bold }
.note { color: #555; font-size: 13px; font-weight: normal }
.warning { background: #fdf3d8; padding: .3em .6em }
.point { display: list-item; margin: .3em 0 .3em 1.4em }
.grid { overflow-x: auto; margin: 1.2em 0 }
table { border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums }
caption { text-align: left; font-weight: bold; font-size: 14px; min-width: 24em }
th, td { padding: .15em .6em; text-align: left; border-bottom: 1px solid #ddd }
th { background: #e9eff4; vertical-align: bottom }
td { vertical-align: top }
.number, .fails { text-align: right }
td.number, .fails { white-space: nowrap }
.fails { color: #a01020; font-weight: bold }
img { display: block; width: 52em; max-width: 100%; margin: 1.2em 0 }
@media print { body { max-width: none; margin: 0 } .grid { overflow: visible }
  table { font-size: 9px } tr { break-inside: avoid } }
"""


def html_of(document: Document, progress: Progress) -> bytes:
    chapters = [
        f'<li><a href="#part-{place}">{_escaped(block.text)}</a></li>'
        for place, block in enumerate(document.body)
        if isinstance(block, Heading) and block.level == 1 and document.has_contents
    ]
    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{_escaped(document.title)}</title>\n<style>{_STYLE}</style>\n</head>\n<body>",
        f"<h1>{_escaped(document.title)}</h1>",
        *(_element(block) for block in [Text(document.imprint), *document.opening]),
        *(["<nav><h3>Contents</h3><ul>", *chapters, "</ul></nav>"] if chapters else []),
    ]
    for place, block in enumerate(document.body):
        progress(place / len(document.body))
        lines.append(_element(block, place))
    return "\n".join([*lines, "</body>\n</html>\n"]).encode("utf-8", "replace")


def _escaped(text: str) -> str:
    return escape(re.sub(r"[\x00-\x08\x0b\x0e-\x1f]", "\ufffd", text))


def _element(block: Block, place: int = 0) -> str:
    match block:
        case Heading(text, level):
            look = ' class="page"' * block.starts_page
            return f'<h{level + 1} id="part-{place}"{look}>{_escaped(text)}</h{level + 1}>'
        case Text(text, style):
            return f'<p class="{style}">{_escaped(text)}</p>'
        case Picture(view):
            image = base64.b64encode(svg_of(view)).decode()
            return f'<img alt="{_escaped(title_of(view))}" src="data:image/svg+xml;base64,{image}">'
        case Grid():
            return "\n".join(_table(block))


def _table(grid: Grid) -> Iterator[str]:
    yield '<div class="grid"><table>'
    if grid.title or grid.note:
        note = f'<div class="note">{_escaped(grid.note)}</div>' if grid.note else ""
        yield f"<caption>{_escaped(grid.title)}{note}</caption>"
    headings = (
        f'<th class="{"number" if grid.is_numeric(place) else "text"}">{_escaped(heading)}</th>'
        for place, heading in enumerate(grid.headings)
    )
    yield f"<thead><tr>{''.join(headings)}</tr></thead><tbody>"
    for row in grid.rows:
        cells = (f'<td class="{cell.style}">{_escaped(cell.shown)}</td>' for cell in row)
        yield f"<tr>{''.join(cells)}</tr>"
    yield "</tbody></table></div>"
