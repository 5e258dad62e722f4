"""A database that comes in several files, such as srs2936_part1of2.mdb and srs2936_part2of2.mdb."""

import re
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from coordination.errors import InputError
from coordination.formats.source import Source
from coordination.progress import Progress, no_progress, part_of

if TYPE_CHECKING:
    from coordination.formats.access import Row

_PART = re.compile(r"(.*part[ _-]?)([0-9]{1,2})([ _-]?of[ _-]?)([0-9]{1,2})(.*)", re.IGNORECASE)


def _numbered(name: str) -> tuple[str, int, int] | None:
    """What the parts of one database share of their names, this part's number, and their count."""
    match = _PART.fullmatch(name.rpartition("/")[2].casefold())
    if match is None or not 1 <= int(match[2]) <= int(match[4]):
        return None
    return "".join(match.group(1, 3, 4, 5)), int(match[2]), int(match[4])


def is_part(source: Source) -> bool:
    return _numbered(source.name) is not None


def handed_to_the_first(sources: Sequence[Source]) -> list[Source]:
    """Tells the first part of each database of the others, and gives those others."""
    firsts: dict[str, Source] = {}
    later = []
    for source in sources:
        if (part := _numbered(source.name)) and firsts.setdefault(part[0], source) is not source:
            _others(firsts[part[0]]).extend([source, *_others(source)])
            later.append(source)
    return later


def _others(source: Source) -> list[Source]:
    return source.kept("other parts", list[Source])


def parts_of(source: Source) -> list[Source]:
    """Those that came with it, or else those beside it on the disk."""
    part = _numbered(source.name)
    if part is None:
        return [source]
    shared, _, count = part
    found: dict[int, Source] = {}
    for each in source, *_others(source), *_beside(source, shared):
        if numbered := _numbered(each.name):
            found.setdefault(numbered[1], each)
    if missing := [str(number) for number in range(1, count + 1) if number not in found]:
        raise InputError(
            f"it is one of {count} parts of a database, and part {' and '.join(missing)} is "
            "missing. Put all the parts in one folder or one zip, under their own names"
        )
    return [found[number] for number in sorted(found)]


def _beside(source: Source, shared: str) -> list[Source]:
    try:
        files = sorted(source.path.parent.iterdir()) if source.path else []
    except OSError:
        return []
    return [Source.of_file(each) for each in files if (_numbered(each.name) or "-")[0] == shared]


class Tables:
    """The tables of all parts as those of one database. A table may lie in several."""

    def __init__(self, source: Source, progress: Progress) -> None:
        # Every import passes through this module, and the database library is slow to load.
        from coordination.formats.access import Database

        sources = parts_of(source)
        self._parts = []
        for number, each in enumerate(sources):
            share = part_of(progress, number / len(sources), (number + 1) / len(sources))
            try:
                self._parts.append(Database(each, share))
            except InputError as error:
                if each is source:
                    raise
                raise InputError(f"in {each.name}, {error}") from error

    def __contains__(self, table_name: str) -> bool:
        return any(table_name in part for part in self._parts)

    def row_count(self, table_name: str) -> int:
        return sum(part.row_count(table_name) for part in self._parts)

    def rows(
        self, table_name: str, *, progress: Progress = no_progress, **columns: Any
    ) -> Iterator["Row"]:
        """As `Database.each_row`. A row that an earlier part also holds comes once."""
        parts = [part for part in self._parts if part.row_count(table_name)]
        earlier: set[tuple[Any, ...]] = set()
        for number, part in enumerate(parts):
            share = part_of(progress, number / len(parts), (number + 1) / len(parts))
            own = set()
            for row in part.each_row(table_name, progress=share, **columns):
                if part is not parts[-1]:
                    own.add(tuple(row.values()))
                if not earlier or tuple(row.values()) not in earlier:
                    yield row
            earlier |= own
