"""Recognises a file by its content and hands it to its reader."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, Protocol

from coordination.errors import InputError
from coordination.formats import grasp, lists, nsma, planet, project_book, sns
from coordination.formats.constellations import masks, orbits
from coordination.formats.footprints import reader as footprints
from coordination.formats.reading import Proposal, Reading
from coordination.formats.source import Source
from coordination.progress import Progress, no_progress
from coordination.project import Project
from coordination.project.settings import settings_type

_LAYOUT_OPTIONS = ("sheet", "kind", "records_in", "heading_row", "separator")
_FIRST_STUDIES = ("carrier_pairs", "coordination_triggers")
_KNOWN = (
    "GXT, KML, KMZ, GeoJSON, SNS databases (.mdb), TLE, OMM, the XML of S.1503, NSMA, MSI, "
    "GRASP cuts, CSV and XLSX"
)


class Reader(Protocol):
    """A module that reads one family of formats."""

    def recognises(self, source: Source) -> bool: ...

    def read(self, reading: Reading) -> Proposal: ...


# In the order in which they are asked; lists come last, as they take any table.
_READERS: list[Reader] = [sns, orbits, masks, footprints, nsma, planet, grasp, project_book, lists]


def import_file(
    path: str | os.PathLike[str],
    project: Project | None = None,
    options: Mapping[str, Any] | None = None,
    progress: Progress = no_progress,
) -> Proposal:
    """What importing a file into `project`, or into a new one, would give.

    `options` maps the field names of `Proposal.options` to values or to typed text. The files
    of an archive are imported one after another, with the same options.
    """
    proposals: list[Proposal] = []
    sources, left_out = sources_in(path)
    for source in sources:
        proposals.append(_accepted(source, propose(source, project, options, progress)))
        project = proposals[-1].project
    return replace(
        proposals[-1],
        summary=" ".join(each.summary for each in proposals),
        guesses=[guess for each in proposals for guess in each.guesses],
        skipped=[*left_out, *(item for each in proposals for item in each.skipped)],
    )


def import_text(
    text: str, project: Project | None = None, options: Mapping[str, Any] | None = None
) -> Proposal:
    """As `import_file`, for cells pasted from a spreadsheet or any other text."""
    source = Source.of_text("Pasted cells", text)
    return _accepted(source, propose(source, project, options))


def _accepted(source: Source, proposal: Proposal) -> Proposal:
    if proposal.problem:
        raise refusal(source.name, proposal.problem)
    return proposal


def refusal(name: str, reason: object) -> InputError:
    return InputError(f"Cannot import {name}: {str(reason).rstrip('.')}.")


def sources_in(path: str | os.PathLike[str]) -> tuple[list[Source], list[str]]:
    """The file itself, or the files of an archive that can be read; and notes on the others."""
    try:
        source = Source.of_file(path)
        if not source.is_archive or _reader_of(source):
            return [source], []
        members = source.members()
        readable = [each for each in members if _is_readable_member(each)]
        if not readable:
            raise InputError(f"the archive holds none of the formats that Offaxis reads: {_KNOWN}")
    except InputError as error:
        raise refusal(os.fspath(path), error) from error
    left_out = [each.name for each in members if each not in readable]
    return in_working_order(readable), [
        f"{name} in the archive is in no known format." for name in left_out
    ]


def _is_readable_member(member: Source) -> bool:
    # Archives carry notes to the reader, which would pass for a table with one column.
    is_note = member.stem.lower().replace("_", "").startswith(("readme", "licen"))
    is_nested = member.is_archive and not member.name.lower().endswith(".xlsx")
    return not is_note and not is_nested and _reader_of(member) is not None


def _reader_of(source: Source) -> Reader | None:
    return next((reader for reader in _READERS if reader.recognises(source)), None)


def in_working_order(sources: Sequence[Source]) -> list[Source]:
    """Filings, then the contours of their beams, then the lists that name those beams."""

    def rank(source: Source) -> int:
        with suppress(InputError):
            if reader := _reader_of(source):
                return _READERS.index(reader)
        return len(_READERS)

    return sorted(sns.joined(sources), key=rank)


def with_option(given: Mapping[str, Any], name: str, value: Any) -> dict[str, Any]:
    """Options with one more. Another layout of a table voids what was said of its columns."""
    if name in _LAYOUT_OPTIONS:
        given = {key: each for key, each in given.items() if key in (*_LAYOUT_OPTIONS, "encoding")}
    return {**given, name: value}


def propose(
    source: Source,
    project: Project | None = None,
    options: Mapping[str, Any] | None = None,
    progress: Progress = no_progress,
    *,
    previewing: bool = False,
) -> Proposal:
    """A preview. Bad input comes back as its `problem`, beside whatever was read up to there."""
    reading = Reading(source, project or Project(), options or {}, progress, previewing)
    try:
        if not source.size:
            raise InputError("it is empty")
        reader = _reader_of(source)
        if reader is None:
            raise InputError(f"it is in none of the formats that Offaxis reads: {_KNOWN}")
        proposal = reader.read(reading)
        return proposal if reader is project_book else _with_first_studies(proposal)
    except InputError as error:
        return reading.propose(reading.project, "Nothing can be imported yet.", str(error))


def _with_first_studies(proposal: Proposal) -> Proposal:
    project = proposal.project
    if proposal.problem or project.studies or not any(each.links for each in project.networks):
        return proposal
    studies = tuple(each(name=each.title) for each in map(settings_type, _FIRST_STUDIES))
    return replace(proposal, project=project.model_copy(update={"studies": studies}))
