"""Tables of a Microsoft Access database (Jet 4 or later), by column name and with no driver.

pyOpenVBA decodes the pages. Here it reads them from the file as needed, not from a copy in
memory, and decodes only the rows and columns that are asked for.
"""

import math
import struct
import tempfile
import threading
import weakref
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache
from typing import IO, Any

import numpy as np
from pyopenvba.access import AccessDatabase, Table
from pyopenvba.exceptions import PyOpenVBAError

from coordination.errors import InputError
from coordination.formats.source import MEGABYTE, Source
from coordination.progress import Progress, no_progress

MAX_DATABASE_BYTES = 2048 * MEGABYTE
"""The limit of Access itself."""
MAX_PACKING_RATIO = 200
MAX_ROWS_KEPT = 5_000_000

_PAGE_BYTES = 4096
_KINDS = {
    3: "number",
    2: "number",
    4: "number",
    6: "number",
    7: "number",
    8: "date",
    10: "text",
    11: "blob",
}
_LONG, _SINGLE, _DOUBLE = 4, 6, 7
_DAMAGE = (PyOpenVBAError, struct.error, LookupError, ValueError, ArithmeticError, TypeError)

Row = dict[str, Any]


class _Pages:
    """The part of pyOpenVBA's page store that reading needs."""

    def __init__(self, file: IO[bytes], size: int) -> None:
        self._file, self._lock = file, threading.Lock()
        self._last = (-1, b"")
        self.page_count = size // _PAGE_BYTES
        weakref.finalize(self, file.close)

    def read(self, page: int) -> bytes:
        last = self._last
        if last[0] != page:
            with self._lock:
                self._file.seek(page * _PAGE_BYTES)
                last = self._last = page, self._file.read(_PAGE_BYTES)
        if len(last[1]) < _PAGE_BYTES:
            raise ValueError(f"page {page} lies past the end of the file")
        return last[1]


class _Selection(Table):
    """The rows whose key is among some values, found without decoding the others."""

    key: tuple[int, Collection[int]] | None
    progress: Progress
    seen = 0

    def raw_rows(self) -> Iterator[tuple[int, int, bytes]]:
        offset, wanted = self.key or (0, None)
        for found in super().raw_rows():
            if self.seen % 1000 == 0:
                self.progress(min(self.seen / max(self.row_count, 1), 1))
            self.seen += 1
            if wanted is None or struct.unpack_from("<i", found[2], offset)[0] in wanted:
                yield found


@contextmanager
def _blaming_damage() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"it cannot be read ({error.strerror or error})") from error
    except _DAMAGE as error:
        raise InputError(f"the database is damaged or encrypted ({str(error)[:200]})") from error


class Database:
    def __init__(self, source: Source, progress: Progress = no_progress) -> None:
        source.require_at_most(MAX_DATABASE_BYTES)
        if source.head[20:21] == b"\0":
            raise InputError("it is an Access 97 database; save it in the format of Access 2000")
        if source.size % _PAGE_BYTES:
            raise InputError("the database is cut short: its last page is not whole")
        with _blaming_damage():
            self._database = AccessDatabase(source.head[: 2 * _PAGE_BYTES])
            pages: Any = _Pages(_as_file(source, progress), source.size)
            self._database.store = pages
            self._names = {name.lower() for name in self._database.table_names()}

    def __contains__(self, table_name: str) -> bool:
        return table_name.lower() in self._names

    def row_count(self, table_name: str) -> int:
        with _blaming_damage():
            return self._database.table(table_name).row_count if table_name in self else 0

    def rows(self, table_name: str, **columns: Any) -> list[Row]:
        return list(self.each_row(table_name, **columns))

    def each_row(
        self,
        table_name: str,
        *,
        numbers: Sequence[str] = (),
        texts: Sequence[str] = (),
        dates: Sequence[str] = (),
        blobs: Sequence[str] = (),
        where: tuple[str, Collection[int]] | None = None,
        progress: Progress = no_progress,
    ) -> Iterator[Row]:
        """The named columns. A null, like a column or table that is absent, gives None or "".

        Dates come as ISO text. `where` names a whole-number column and the values to keep.
        """
        if table_name not in self:
            return
        kinds = {
            name: kind
            for kind, names in (
                ("number", numbers),
                ("text", texts),
                ("date", dates),
                ("blob", blobs),
            )
            for name in names
        }
        blank = {name: None if kind == "number" else "" for name, kind in kinds.items()}
        with _blaming_damage():
            table = self._selection(table_name, kinds, where, progress)
            plan = [(c.name, c.name.lower(), _TIDY.get(c.type_code)) for c in table.columns]
            for count, stored in enumerate(table.rows(), start=1):
                row = blank.copy()
                for stored_name, name, tidy in plan:
                    if (value := stored[stored_name]) is not None:
                        row[name] = tidy(value) if tidy else value
                if count > MAX_ROWS_KEPT:
                    raise InputError(
                        f"more than {MAX_ROWS_KEPT:,} rows of its table {table_name} are needed; "
                        "choose fewer networks"
                    )
                yield row
        if table.seen != table.row_count:
            raise InputError(
                f"the database is damaged: its table {table_name} holds {table.seen:,} rows and "
                f"should hold {table.row_count:,}. Compact and Repair in Access may mend it"
            )

    def _selection(
        self,
        table_name: str,
        kinds: dict[str, str],
        where: tuple[str, Collection[int]] | None,
        progress: Progress,
    ) -> _Selection:
        whole = self._database.table(table_name).definition
        columns = {each.name.lower(): each for each in whole.columns if each.name.lower() in kinds}
        for name, column in columns.items():
            if _KINDS.get(column.type_code) != kinds[name]:
                raise InputError(f"its column {table_name}.{name} does not hold a {kinds[name]}")
        table = _Selection(
            self._database, replace(whole, columns=list(columns.values())), table_name
        )
        table.progress, table.key = progress, None
        if where:
            key = columns.get(where[0])
            if key is None or key.type_code != _LONG or not key.is_fixed:
                raise InputError(f"its table {table_name} has no Long Integer column {where[0]}")
            # Fixed-length columns follow the row's two-byte count of columns.
            table.key = 2 + key.fixed_offset, where[1]
        return table


@lru_cache(maxsize=2**14)
def _as_typed(single: float) -> float | None:
    """1.2 is stored in 32 bits as 1.2000000477; this gives 1.2 back."""
    return float(str(np.float32(single))) if math.isfinite(single) else None


_TIDY: dict[int, Any] = {
    _SINGLE: _as_typed,
    _DOUBLE: lambda value: value if math.isfinite(value) else None,
    8: lambda moment: moment.date().isoformat(),
    10: str.strip,
}


def _as_file(source: Source, progress: Progress) -> IO[bytes]:
    if source.path is not None:
        return source.path.open("rb")
    if source.size > max(64 * MEGABYTE, MAX_PACKING_RATIO * source.packed_size):
        raise InputError(
            f"it would unpack to more than {MAX_PACKING_RATIO} times its size, "
            "which no real database does"
        )
    file = tempfile.TemporaryFile()  # noqa: SIM115 - the page store closes it
    try:
        with source.open() as stream:
            while chunk := stream.read(4 * MEGABYTE):
                file.write(chunk)
                progress(file.tell() / source.size)
    except BaseException:
        file.close()
        raise
    return file
