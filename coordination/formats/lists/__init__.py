"""Lists of carriers, earth stations and satellites: CSV, XLSX and pasted cells."""

from coordination.errors import InputError
from coordination.formats.lists.importer import read as read_table
from coordination.formats.lists.workbook import is_workbook
from coordination.formats.reading import Proposal, Reading
from coordination.formats.source import Source

_OLD_OFFICE = b"\xd0\xcf\x11\xe0"


def recognises(source: Source) -> bool:
    if source.is_archive:
        return is_workbook(source)
    start = source.head_text.lstrip()
    is_text = bool(start) and not start.startswith(("<", "{", "%PDF"))
    return is_text or source.head.startswith(_OLD_OFFICE)


def read(reading: Reading) -> Proposal:
    if reading.source.head.startswith(_OLD_OFFICE):
        raise InputError(
            "it is an Excel 97 file, or a workbook with a password; save it as plain XLSX or CSV"
        )
    return read_table(reading)
