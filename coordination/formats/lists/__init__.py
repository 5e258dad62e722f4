"""Lists of carriers, earth stations and satellites: CSV, XLSX and pasted cells."""

from coordination.errors import InputError
from coordination.formats.lists.importer import read as read_table
from coordination.formats.lists.workbook import is_workbook
from coordination.formats.reading import Proposal, Reading
from coordination.formats.source import Source

_CONTROL_CODES = bytes([*range(9), *range(14, 32)])
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"


def recognises(source: Source) -> bool:
    if source.is_archive:
        return is_workbook(source)
    # Text with a few control codes is taken, so that the refusal can name their line.
    codes = len(source.head) - len(source.head.translate(None, _CONTROL_CODES))
    nearly_text = source.head.decode("latin-1") if codes < len(source.head) / 20 else ""
    start = (source.head_text or nearly_text).lstrip()
    is_text = bool(start) and not start.startswith(("<", "{", "%PDF"))
    return is_text or source.head.startswith(_OLD_OFFICE)


def read(reading: Reading) -> Proposal:
    if reading.source.head.startswith(_OLD_OFFICE):
        raise InputError(
            "it is an Excel 97 file, or a workbook with a password; save it as plain XLSX or CSV"
        )
    return read_table(reading)
