"""One module per question, each with `run(project, settings, progress) -> Result`.

A study whose answer has a quick part yields that first, and then the whole.
"""

import importlib
from collections.abc import Iterator

from coordination.errors import InputError
from coordination.progress import Progress, no_progress
from coordination.project import Project
from coordination.project.settings import StudySettings
from coordination.results.assumed import Watch
from coordination.results.result import Result
from coordination.results.rewording import led_by

__all__ = ["Result", "run_study"]


def run_study(
    project: Project, study: str | StudySettings, progress: Progress = no_progress
) -> Result:
    """Run one of the project's studies by name, or any settings against the project."""
    *_, result = study_stages(project, study, progress)
    return result


def study_stages(
    project: Project, study: str | StudySettings, progress: Progress = no_progress
) -> Iterator[Result]:
    """The quick parts of the answer, each with its `pending`, and last the whole."""
    settings = study_named(project, study) if isinstance(study, str) else study
    if settings.family.input:
        from coordination.results.family import family_stages

        stages = family_stages(project, settings, progress, study_alone)
    else:
        stages = study_alone(project, settings, progress)
    for result in stages:
        if project.in_force:
            from coordination.results.concessions import naming_the_agreement

            result = naming_the_agreement(result, project, settings)
        yield led_by(result, settings.show_first)


def study_alone(
    project: Project, study: str | StudySettings, progress: Progress
) -> Iterator[Result]:
    """Its stages, without its family of curves."""
    settings = study_named(project, study) if isinstance(study, str) else study
    watch, run = Watch(project), importlib.import_module(f"{__name__}.{settings.kind}").run
    answer = run(watch.project, settings, progress)
    for result in [answer] if isinstance(answer, Result) else answer:
        yield watch.told(result, settings)


def study_named(project: Project, name: str) -> StudySettings:
    """By its exact name; or, if only one fits, by its kind or its name in another case."""
    for settings in project.studies:
        if settings.name == name:
            return settings
    alike = [s for s in project.studies if name.casefold() in (s.name.casefold(), s.kind)]
    if len(alike) == 1:
        return alike[0]
    known = ", ".join(f"“{settings.name}”" for settings in project.studies) or "none"
    raise InputError(f"The project has no study named “{name}”. Its studies are: {known}.")
