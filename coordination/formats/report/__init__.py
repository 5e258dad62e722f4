"""A project's report, as a PDF or as one HTML file."""

import os
from collections.abc import Sequence
from pathlib import Path

from coordination.errors import InputError
from coordination.formats.report.limits import ReportLimits
from coordination.progress import Progress, no_progress, part_of
from coordination.project import Project
from coordination.project.storage import write_atomically
from coordination.studies import study_named

__all__ = ["ReportLimits", "save_report"]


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
    file = Path(path)
    if file.suffix.lower() not in (".pdf", ".html", ".htm"):
        raise InputError(f"Cannot save {path}: the name of a report must end in .pdf or .html.")
    if not os.path.isdir(file.parent):  # noqa: PTH112  Path.is_dir raises if access is denied.
        raise InputError(f"Cannot save {path}: there is no folder {file.parent}.")
    # matplotlib and ReportLab take a second to load.
    from coordination.formats.report.compose import compose
    from coordination.formats.report.html_file import html_of
    from coordination.formats.report.pdf_file import pdf_of

    names = [each.name for each in project.studies] if studies is None else studies
    chosen = {found.name: found for name in names for found in [study_named(project, name)]}
    document, refusals = compose(
        project, list(chosen.values()), limits or ReportLimits(), part_of(progress, 0, 0.5)
    )
    render = pdf_of if file.suffix.lower() == ".pdf" else html_of
    contents = render(document, part_of(progress, 0.5, 1))
    progress(1.0)
    write_atomically(file, contents)
    return refusals
