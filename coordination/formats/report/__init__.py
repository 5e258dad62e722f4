"""A project's own report, and the record that goes to the other side."""

import os
from collections.abc import Sequence
from datetime import date as calendar_date
from pathlib import Path
from typing import TYPE_CHECKING

from coordination.errors import InputError
from coordination.formats.report.limits import ReportLimits
from coordination.progress import Progress, no_progress, part_of
from coordination.project import Project
from coordination.project.storage import save_project, write_atomically
from coordination.studies import study_named

if TYPE_CHECKING:
    from coordination.formats.report.blocks import Document

__all__ = ["ReportLimits", "save_record", "save_report"]


def save_report(
    project: Project,
    path: str | os.PathLike[str],
    *,
    studies: Sequence[str] | None = None,
    limits: ReportLimits | None = None,
    progress: Progress = no_progress,
) -> dict[str, str]:
    """Run the studies, all or those named, and write a .pdf or .html file.

    A study that refuses its input is reported as such. Returns the message of each, by name.
    """
    advice = "of a report must end in .pdf or .html. A record for one neighbour has more formats"
    file = _checked(path, (".pdf", ".html", ".htm"), advice)
    # matplotlib and ReportLab take a second to load.
    from coordination.formats.report.compose import compose

    names = [each.name for each in project.studies] if studies is None else studies
    chosen = {found.name: found for name in names for found in [study_named(project, name)]}
    document, refusals = compose(
        project, list(chosen.values()), limits or ReportLimits(), part_of(progress, 0, 0.5)
    )
    _write(file, _rendered(document, file, part_of(progress, 0.5, 1)), progress)
    return refusals


def save_record(
    project: Project,
    path: str | os.PathLike[str],
    *,
    neighbour: str,
    network: str = "",
    agreement: str | None = None,
    studies: Sequence[str] = (),
    withhold_cn: bool = False,
    reference: str = "",
    date: str = "",
    limits: ReportLimits | None = None,
    progress: Progress = no_progress,
) -> list[str]:
    """Write what goes to `neighbour`: a .pdf, .html or .docx record, a .xlsx workbook with live
    formulas, or a .offaxis project. Each holds the two networks and one agreement, and no more.

    `agreement` is by default the one in force, if it is with `neighbour`; "" means as filed.
    Returns what the sender should check before sending it.
    """
    suffixes = ".pdf", ".html", ".htm", ".docx", ".xlsx", ".offaxis"
    file = _checked(path, suffixes, "of a record must end in .pdf, .html, .docx, .xlsx or .offaxis")
    try:
        date = date and calendar_date.fromisoformat(date).isoformat()
    except ValueError:
        raise InputError(f"The date must be written as 2027-03-03, not “{date}”.") from None
    from coordination.formats.report.disclosure import disclosure_of

    disclosure = disclosure_of(
        project,
        neighbour,
        network=network,
        agreement=agreement,
        studies=studies,
        withhold_cn=withhold_cn,
        progress=part_of(progress, 0, 0.2),
    )
    if file.suffix.lower() == ".offaxis":
        progress(1.0)
        save_project(disclosure.project, file)
        return list(disclosure.cautions)
    from coordination.formats.report.findings import findings_of

    findings = findings_of(disclosure, reference, date, part_of(progress, 0.2, 0.5))
    if file.suffix.lower() == ".xlsx":
        from coordination.formats.report.workbook import workbook_of

        contents = workbook_of(findings, part_of(progress, 0.5, 1))
    else:
        from coordination.formats.report.record import record_of

        document = record_of(findings, limits or ReportLimits(), part_of(progress, 0.5, 0.7))
        contents = _rendered(document, file, part_of(progress, 0.7, 1))
    _write(file, contents, progress)
    return list(disclosure.cautions)


def _checked(path: str | os.PathLike[str], suffixes: Sequence[str], advice: str) -> Path:
    file = Path(path)
    if file.suffix.lower() not in suffixes:
        raise InputError(f"Cannot save {path}: the name {advice}.")
    if not os.path.isdir(file.parent):  # noqa: PTH112  Path.is_dir raises if access is denied.
        raise InputError(f"Cannot save {path}: there is no folder {file.parent}.")
    return file


def _rendered(document: "Document", file: Path, progress: Progress) -> bytes:
    if file.suffix.lower() == ".pdf":
        from coordination.formats.report.pdf_file import pdf_of as render
    elif file.suffix.lower() == ".docx":
        from coordination.formats.report.docx_file import docx_of as render
    else:
        from coordination.formats.report.html_file import html_of as render
    return render(document, progress)


def _write(file: Path, contents: bytes, progress: Progress) -> None:
    progress(1.0)
    write_atomically(file, contents)
