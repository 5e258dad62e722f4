"""Study: the headline figures of another study against any one numeric input."""

import math
from functools import partial

import numpy as np

from coordination.errors import InputError
from coordination.progress import Progress, part_of
from coordination.project import Project
from coordination.project.editing import label_at, value_at
from coordination.project.fields import Spec
from coordination.project.input_choice import OUR_LONGITUDE
from coordination.project.locating import input_path, input_spec, usual_range, with_input
from coordination.project.settings.carrier_pairs import CarrierPairsSettings
from coordination.project.settings.sweep import SweepSettings
from coordination.results.result import (
    Axis,
    Column,
    Curve,
    Figure,
    Limit,
    Plot,
    Result,
    RowAction,
    Table,
)
from coordination.results.runs import Run, figure_columns, run_notes, value_text
from coordination.results.wording import at_most_some
from coordination.studies import study_alone, study_named
from coordination.units import Floats

_MOST_CROSSINGS = 4
_DECADES_FOR_A_LOG_AXIS = 3


def run(project: Project, settings: SweepSettings, progress: Progress) -> Result:
    path = input_path(project, settings)
    spec, present = input_spec(project, path), value_at(project, path)
    x_axis = Axis(label_at(project, path), spec.unit, log=settings.spacing == "logarithmic")
    if not settings.study and settings.input != OUR_LONGITUDE:
        raise InputError("Choose the study under Results of: none is chosen, or it was deleted.")
    default = CarrierPairsSettings(name=CarrierPairsSettings.title)
    study = study_named(project, settings.study) if settings.study else default
    if isinstance(study, SweepSettings):
        raise InputError("A sweep cannot show the results of a sweep. Choose another study.")
    values, points = _values(settings, spec, str(path[-1]), present), []
    for number, value in enumerate(values):
        watch = part_of(progress, number / len(values), (number + 1) / len(values))
        watch(0)
        try:
            *_, found = study_alone(
                with_input(project, path, value), settings.study or study, watch
            )
        except InputError as error:
            points.append(Run(value, refusal=str(error)))
        else:
            points.append(Run(value, found.figures, found.warnings, found.assumptions))
    worked = [point for point in points if not point.refusal]
    if not worked:
        raise InputError(f"No point can be worked out. {run_notes(points, spec.unit)[0]}")
    columns = figure_columns(points)
    shown = _chosen(columns, settings.figure, study.name)
    lead = next((column for column in shown if column.is_margin), shown[0])
    levels = np.asarray(lead.values)
    known = levels[~np.isnan(levels)].tolist()
    middle = min(worked, key=lambda point: abs(point.value - (present or 0)))
    edits = [None if p.refusal else partial(with_input, project, path, p.value) for p in points]
    return Result(
        _summary(x_axis, values, lead),
        [
            Figure(
                "Lowest",
                min(known, default=None),
                lead.unit,
                lead.format,
                shown_unit=lead.shown_unit,
            ),
            Figure(
                "Highest",
                max(known, default=None),
                lead.unit,
                lead.format,
                shown_unit=lead.shown_unit,
            ),
            Figure("Gaps", len(values) - len(known), format=",d"),
        ],
        [
            _plot(x_axis, values, each, present)
            for each in sorted(shown, key=lambda c: c is not lead)
        ],
        [
            Table(
                "Points",
                [Column(spec.label, values, spec.unit, ".10g"), *columns],
                action=RowAction("Apply", edits),
            )
        ],
        at_most_some(run_notes(points, spec.unit)),
        [
            f"Each point is a whole run of {study.name} with only {x_axis.label} changed. Lines "
            "between points are straight, and may pass over a narrow dip.",
            f"The rest is as that study states it at {value_text(middle.value, spec.unit)}.",
            *middle.assumptions,
        ],
    )


def _values(settings: SweepSettings, spec: Spec, field: str, present: float | None) -> list[float]:
    start, end = usual_range(spec, field, present)
    start = start if settings.start is None else settings.start
    end = end if settings.end is None else settings.end
    if start == end:
        raise InputError(f"From and To are both {start:g}. Give a range.")
    if settings.spacing == "logarithmic" and min(start, end) <= 0:
        raise InputError("With logarithmic spacing, From and To must be above zero.")
    spaced = np.linspace if settings.spacing == "even" else np.geomspace
    values: Floats = spaced(start, end, settings.points)
    if spec.editor == "integer":
        values = values.round()
    elif settings.spacing == "even":
        values = values.round(9 - math.floor(math.log10(abs(end - start))))
    return sorted({float(f"{value:.12g}") + 0.0 for value in values})


def _chosen(columns: list[Column], label: str, study: str) -> list[Column]:
    wanted = label.strip().casefold()
    if shown := [c for c in columns if wanted in ("", c.label.casefold(), c.caption.casefold())]:
        return shown
    if not columns:
        raise InputError(f"“{study}” gives no headline number at any point.")
    known = ", ".join(f"“{column.caption}”" for column in columns)
    raise InputError(f"“{study}” has no figure “{label}”. Its figures are: {known}.")


def _between(start: float, end: float, share: float) -> float:
    """With no more digits than a straight line between two points deserves."""
    return float(round(start + share * (end - start), -math.floor(math.log10((end - start) / 2))))


def _summary(x_axis: Axis, values: list[float], lead: Column) -> str:
    levels = np.asarray(lead.values)
    first, last = value_text(values[0], ""), value_text(values[-1], x_axis.unit)
    span = f"{x_axis.label} goes from {first} to {last}"
    unit = lead.shown_unit or lead.unit
    if np.isnan(levels).all():
        return f"{lead.caption} has no value while {span}."
    low, high = (value_text(f(levels), unit, lead.format) for f in (np.nanmin, np.nanmax))
    change = f"stays at {low}" if low == high else f"lies between {low} and {high}"
    crossings = [
        value_text(_between(x0, x1, y0 / (y0 - y1)), x_axis.unit)
        for x0, x1, y0, y1 in zip(values, values[1:], levels, levels[1:], strict=False)
        if lead.is_margin and np.isfinite([y0, y1]).all() and (y0 < 0) != (y1 < 0)
    ]
    zero = f"; it passes zero near {', '.join(crossings)}" if crossings else ""
    if len(crossings) > _MOST_CROSSINGS:
        zero = f"; it passes zero {len(crossings)} times"
    return f"{lead.caption} {change} as {span}{zero}."


def _plot(x_axis: Axis, values: list[float], column: Column, present: float | None) -> Plot:
    levels = np.array(column.values, dtype=float)
    levels[np.isinf(levels)] = np.nan
    known = levels[~np.isnan(levels)]
    spread = len(known) and known.min() > 0 and math.log10(known.max() / known.min())
    log = not column.unit.startswith("dB") and spread > _DECADES_FOR_A_LOG_AXIS
    limits = [Limit("Clears above", "y", 0.0)] if column.is_margin else []
    if present is not None and values[0] <= present <= values[-1]:
        limits.append(Limit("Now", "x", present))
    curves = [
        Curve(column.caption, values, levels, colour=0),
        Curve("", values, levels, "points", 0),
    ]
    y_axis = Axis(column.caption, column.shown_unit or column.unit, log)
    return Plot(column.label, x_axis, y_axis, curves, limits=limits, shown=column.shown)
