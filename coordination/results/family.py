"""A family of curves: any study's plots, drawn for several values of one input."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from coordination.errors import InputError
from coordination.progress import Progress, part_of
from coordination.project import Project
from coordination.project.editing import label_at, value_at
from coordination.project.locating import input_path, input_spec, usual_range, with_input
from coordination.project.references import Path
from coordination.project.settings import StudySettings
from coordination.results.family_plots import ALL_CURVES, family_plot
from coordination.results.result import Column, Plot, Result, RowAction, Table
from coordination.results.runs import Run, figure_columns, run_notes, value_text
from coordination.results.wording import at_most_some

Stages = Callable[[Project, StudySettings, Progress], Iterator[Result]]

TITLE = "Family of curves"
_AUTOMATIC_VALUES = 5


def family_stages(
    project: Project, settings: StudySettings, progress: Progress, stages: Stages
) -> Iterator[Result]:
    """The study as it stands comes first, and keeps its answer, its figures and its tables."""
    try:
        held, place = _holding(project, settings)
        path = _path(held, settings, place)
    except InputError as error:
        for result in stages(project, settings, progress):
            yield replace(result, warnings=[*result.warnings, f"No family of curves. {error}"])
        return
    present, values = value_at(held, path), _values(held, path, settings.family.values)
    others = [value for value in values if value != present]
    share = 1 / (len(others) + 1)
    for result in stages(project, settings, part_of(progress, 0, share)):
        yield replace(result, pending=result.pending or "The family of curves")
    runs = {present: _kept(present, result)}
    for number, value in enumerate(others, start=1):
        watch = part_of(progress, number * share, (number + 1) * share)
        watch(0)
        try:
            varied = with_input(held, path, value)
            *_, found = stages(varied, varied.studies[place], watch)
        except InputError as error:
            runs[value] = Run(value, refusal=str(error))
        else:
            runs[value] = _kept(value, found)
    members = [runs[value] for value in values]
    yield _with_family(result, members, held, path, settings.family.curve, held is project)


def _holding(project: Project, settings: StudySettings) -> tuple[Project, int]:
    """A project that holds the settings, which a script need not have saved, and their place."""
    if settings in project.studies:
        return project, project.studies.index(settings)
    studies = (*project.studies, settings)
    return project.model_copy(update={"studies": studies}), len(project.studies)


def _path(project: Project, settings: StudySettings, place: int) -> Path:
    family = settings.family
    if family.input.startswith("study.") and family.input_study in ("", settings.name):
        alone = project.model_copy(update={"studies": (settings,)})
        own = input_path(alone, family.changed(input_study=settings.name))
        return "studies", place, *own[2:]
    return input_path(project, family)


def _values(project: Project, path: Path, given: Sequence[float]) -> list[float]:
    spec = input_spec(project, path)
    if not given:
        ends = usual_range(spec, str(path[-1]), value_at(project, path))
        given = [float(f"{value:.5g}") for value in np.linspace(*ends, _AUTOMATIC_VALUES)]
    return list(dict.fromkeys(round(v) if spec.editor == "integer" else v for v in given))


def _kept(value: float, result: Result) -> Run:
    plots = [view for view in result.views if isinstance(view, Plot) and view.raster is None]
    return Run(value, result.figures, result.warnings, plots=plots)


def _with_family(
    result: Result, runs: Sequence[Run], project: Project, path: Path, curve: str, is_saved: bool
) -> Result:
    spec, worked = input_spec(project, path), [run for run in runs if not run.refusal]
    names = [value_text(run.value, spec.unit) for run in worked]
    views = [
        family_plot(view, _plots_titled(view.title, worked, names), spec.label, curve)
        if isinstance(view, Plot)
        else view
        for view in result.views
    ]
    drawn = [new.caption for new, old in zip(views, result.views, strict=True) if new is not old]
    news = [
        run._replace(warnings=[w for w in run.warnings if w not in result.warnings]) for run in runs
    ]
    notes = run_notes(news, spec.unit)
    legends = {each.label: None for run in worked for plot in run.plots for each in plot.curves}
    known = {label.casefold() for label in legends} | {"", ALL_CURVES}
    if legends and curve.strip().casefold() not in known:
        notes.append(f"No curve is named “{curve}”, so the first that changes is drawn.")
    if len(worked) > 1 and not drawn:
        notes.append(f"No curve changes with {spec.label}. The table {TITLE} has the figures.")
    edits = [None if run.refusal else partial(with_input, project, path, run.value) for run in runs]
    table = Table(
        TITLE,
        [Column(spec.label, [run.value for run in runs], spec.unit, ".10g"), *figure_columns(runs)],
        action=RowAction("Apply", edits) if is_saved else None,
    )
    present = value_at(project, path)
    now = spec.blank if present is None else value_text(present, spec.unit)
    assumption = (
        f"{TITLE}: each is a whole run with only {label_at(project, path)} changed. It is drawn "
        f"in: {', '.join(drawn) or 'no plot'}. All else is at the present value, {now}."
    )
    return replace(
        result,
        views=views,
        tables=[table, *result.tables],
        warnings=[*result.warnings, *at_most_some([f"{TITLE}. {note}" for note in notes])],
        assumptions=[*result.assumptions, assumption],
    )


def _plots_titled(title: str, runs: Sequence[Run], names: Sequence[str]) -> dict[str, Plot]:
    return {
        name: plot
        for name, run in zip(names, runs, strict=True)
        for plot in run.plots
        if plot.title == title
    }
