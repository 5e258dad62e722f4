"""A whole project as a workbook, to work on in a spreadsheet and import again."""

from coordination.formats.lists.workbook import MAX_WORKBOOK_BYTES, is_workbook
from coordination.formats.project_book.reader import read as read
from coordination.formats.project_book.sheets import FIRST_SHEET
from coordination.formats.source import Source


def recognises(source: Source) -> bool:
    return is_workbook(source) and any(
        f'name="{FIRST_SHEET}"'.encode() in member.read(MAX_WORKBOOK_BYTES)
        for member in source.members()
        if member.name == "xl/workbook.xml"
    )
