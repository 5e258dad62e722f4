"""A file to import, wherever it is: on disk, in a zip archive or on the clipboard."""

import io
import lzma
import os
import zipfile
import zlib
from collections.abc import Callable, Hashable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import cached_property, partial
from pathlib import Path, PurePosixPath
from typing import IO, Any, TypeVar

from coordination.errors import InputError
from coordination.formats.decoding import decode

MEGABYTE = 2**20
MAX_TEXT_BYTES = 64 * MEGABYTE
MAX_ARCHIVE_MEMBERS = 2000
MAX_DIRECTORY_BYTES = 2 * MEGABYTE
_HEAD_BYTES = 2**16
_DAMAGED_ZIP = (
    zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, NotImplementedError, UnicodeError,
    OverflowError,
)  # fmt: skip

Kept = TypeVar("Kept")
Opener = Callable[[], AbstractContextManager[IO[bytes]]]


class Source:
    """Bytes with a name. Nothing is read before its size has been checked."""

    def __init__(self, name: str, size: int, opener: Opener, path: Path | None = None) -> None:
        self.name = name
        self.size = size
        self.packed_size = size
        self.path = path
        """Where the bytes lie on disk as they are, if they do."""
        self._opener = opener
        self._kept: dict[Hashable, Any] = {}

    @classmethod
    def of_file(cls, path: str | os.PathLike[str]) -> "Source":
        file = Path(path)
        try:
            if not file.is_file():
                raise InputError("it is not a file" if file.exists() else "there is no such file")
            return cls(file.name, file.stat().st_size, lambda: file.open("rb"), file)
        except OSError as error:
            raise InputError(error.strerror or str(error)) from error

    @classmethod
    def of_bytes(cls, name: str, contents: bytes) -> "Source":
        return cls(name, len(contents), lambda: io.BytesIO(contents))

    @classmethod
    def of_text(cls, name: str, text: str) -> "Source":
        return cls.of_bytes(name, text.encode("utf-8-sig", "replace"))

    @property
    def stem(self) -> str:
        return PurePosixPath(self.name).stem

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        try:
            with self._opener() as stream:
                yield stream
        except OSError as error:
            raise InputError(f"it cannot be read ({error.strerror or error})") from error
        except _DAMAGED_ZIP as error:
            raise InputError(f"the zip archive is damaged ({error})") from error

    @cached_property
    def head(self) -> bytes:
        """The first 64 kB, by which a format is recognised."""
        with self.open() as stream:
            return stream.read(_HEAD_BYTES)

    @cached_property
    def head_text(self) -> str:
        """`head` as text, or "" if it is not text."""
        try:
            return decode(self.head, partial_input=self.size > _HEAD_BYTES).text
        except InputError:
            return ""

    def require_at_most(self, limit_bytes: int) -> None:
        if self.size > limit_bytes:
            raise InputError(
                f"it holds {self.size / MEGABYTE:,.0f} MB, and the limit for this kind of file "
                f"is {limit_bytes // MEGABYTE:,} MB"
            )

    def read(self, limit_bytes: int = MAX_TEXT_BYTES) -> bytes:
        self.require_at_most(limit_bytes)
        with self.open() as stream:
            return stream.read(self.size)

    def kept(self, key: Hashable, compute: Callable[[], Kept]) -> Kept:
        """Keeps slow parsing from one preview to the next, as the user changes the options."""
        if key not in self._kept:
            self._kept[key] = compute()
        value: Kept = self._kept[key]
        return value

    @property
    def is_archive(self) -> bool:
        return self.head.startswith((b"PK\x03\x04", b"PK\x05\x06"))

    def members(self) -> list["Source"]:
        """The files in a zip archive. None unpacks to more than the size that it declares."""
        with self._archive() as archive:
            entries = archive.infolist()
        if len(entries) > MAX_ARCHIVE_MEMBERS:
            raise InputError(f"the archive holds more than {MAX_ARCHIVE_MEMBERS:,} files")
        members = []
        for entry in entries:
            if entry.file_size and not entry.filename.startswith("__MACOSX/"):
                member = Source(entry.filename, entry.file_size, partial(self._member, entry))
                member.packed_size = min(entry.compress_size, self.size)
                members.append(member)
        return members

    @contextmanager
    def _archive(self) -> Iterator[zipfile.ZipFile]:
        with self.open() as stream:
            # zipfile reads the whole directory at once, so its size is checked first.
            ending = zipfile._EndRecData(stream)  # type: ignore[attr-defined]
            if ending and ending[5] > MAX_DIRECTORY_BYTES:
                raise InputError(f"the archive holds more than {MAX_ARCHIVE_MEMBERS:,} files")
            try:
                archive = zipfile.ZipFile(stream)
            except ValueError as error:
                raise zipfile.BadZipFile(error) from error
            with archive:
                yield archive

    @contextmanager
    def _member(self, entry: zipfile.ZipInfo) -> Iterator[IO[bytes]]:
        if entry.flag_bits & 1:
            raise InputError("the archive has a password; unpack it first")
        # Only these two methods are unpacked in bounded steps.
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(
                "the archive is packed by a method other than Deflate; unpack it first"
            )
        if entry.header_offset < 0:
            raise zipfile.BadZipFile("a file lies before its start")
        with self._archive() as archive, archive.open(entry) as stream:
            yield stream
