"""Study: the headline figures of another study against any one numeric input."""

import math
import re
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from coordination.errors import InputError
from coordination.progress import Progress, part_of
from coordination.project import Project
from coordination.project.editing import label_at, value_at
from coordination.project.fields import Spec
from coordination.project.inputs import OUR_LONGITUDE
from coordination.project.settings.carrier_pairs import CarrierPairsSettings
from coordination.project.settings.sweep import SweepSettings
from coordination.results.rendering import cell_text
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
from coordination.results.wording import at_most_some, counted
from coordination.studies import run_study, study_named
from coordination.studies.sweep.locating import input_path, input_spec, with_input
from coordination.units import Floats

_MOST_CROSSINGS = 4
_DECADES_FOR_A_LOG_AXIS = 3


class _Point(NamedTuple):
    """What is kept of one run: a whole result may hold a million rows."""

    value: float
    figures: Sequence[Figure] = ()
    warnings: Sequence[str] = ()
    assumptions: Sequence[str] = ()
    refusal: str = ""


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
            found = run_study(with_input(project, path, value), settings.study or study, watch)
        except InputError as error:
            points.append(_Point(value, refusal=str(error)))
        else:
            points.append(_Point(value, found.figures, found.warnings, found.assumptions))
    worked = [point for point in points if not point.refusal]
    if not worked:
        raise InputError(f"No point can be worked out. {_notes(points, spec.unit)[0]}")
    columns = _columns(points)
    shown = _chosen(columns, settings.figure, study.name)
    lead = next((column for column in shown if column.is_margin), shown[0])
    levels = np.asarray(lead.values)
    known = levels[~np.isnan(levels)].tolist()
    middle = min(worked, key=lambda point: abs(point.value - (present or 0)))
    edits = [None if p.refusal else partial(with_input, project, path, p.value) for p in points]
    return Result(
        _summary(x_axis, values, lead),
        [
            Figure("Lowest", min(known, default=None), lead.unit, lead.format),
            Figure("Highest", max(known, default=None), lead.unit, lead.format),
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
        at_most_some(_notes(points, spec.unit)),
        [
            f"Each point is a whole run of {study.name} with only {x_axis.label} changed. Lines "
            "between points are straight, and may pass over a narrow dip.",
            f"The rest is as that study states it at {_text(middle.value, spec.unit)}.",
            *middle.assumptions,
        ],
    )


def _usual_range(spec: Spec, field: str, present: float | None) -> tuple[float, float]:
    low, high = spec.low or 0.0, spec.high or 0.0
    if present is None:
        return low, high
    if spec.editor == "longitude":
        return present - 5, present + 5
    if spec.unit.startswith("dB") or spec.editor == "latitude":
        ends = present - 10, present + 10
    elif field == "frequency_mhz":
        ends = present - 50, present + 50
    elif present > 0:
        ends = present / 2, present * 2
    else:
        ends = present - (high - low) / 5, present + (high - low) / 5
    return max(ends[0], low), min(ends[1], high)


def _values(settings: SweepSettings, spec: Spec, field: str, present: float | None) -> list[float]:
    start, end = _usual_range(spec, field, present)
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


def _columns(points: Sequence[_Point]) -> list[Column]:
    columns: dict[tuple[str, str], Column] = {}
    for row, point in enumerate(points):
        for figure in point.figures:
            if not isinstance(figure.value, str):
                if (key := (figure.label, figure.unit)) not in columns:
                    is_margin = figure.unit == "dB" and bool(
                        re.match(r"(lowest .*)?margin\b", figure.label.casefold())
                    )
                    empty = np.full(len(points), np.nan)
                    columns[key] = Column(
                        figure.label,
                        empty,
                        figure.unit,
                        figure.format,
                        is_margin,
                        shown=figure.shown,
                        tip=figure.tip,
                    )
                np.asarray(columns[key].values)[row] = figure.value
    return list(columns.values())


def _chosen(columns: list[Column], label: str, study: str) -> list[Column]:
    wanted = label.strip().casefold()
    if shown := [c for c in columns if wanted in ("", c.label.casefold(), c.caption.casefold())]:
        return shown
    if not columns:
        raise InputError(f"“{study}” gives no headline number at any point.")
    known = ", ".join(f"“{column.caption}”" for column in columns)
    raise InputError(f"“{study}” has no figure “{label}”. Its figures are: {known}.")


def _text(value: float, unit: str, number_format: str = ".6g") -> str:
    space = "" if unit.startswith("°") else " "
    return f"{cell_text(value, number_format)}{space}{unit}".rstrip().replace("-", "−")


def _between(start: float, end: float, share: float) -> float:
    """With no more digits than a straight line between two points deserves."""
    return float(round(start + share * (end - start), -math.floor(math.log10((end - start) / 2))))


def _summary(x_axis: Axis, values: list[float], lead: Column) -> str:
    levels = np.asarray(lead.values)
    span = f"{x_axis.label} goes from {_text(values[0], '')} to {_text(values[-1], x_axis.unit)}"
    if np.isnan(levels).all():
        return f"{lead.caption} has no value while {span}."
    low, high = (_text(f(levels), lead.unit, lead.format) for f in (np.nanmin, np.nanmax))
    change = f"stays at {low}" if low == high else f"lies between {low} and {high}"
    crossings = [
        _text(_between(x0, x1, y0 / (y0 - y1)), x_axis.unit)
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
    y_axis = Axis(column.caption, column.unit, log)
    return Plot(column.label, x_axis, y_axis, curves, limits=limits, shown=column.shown)


def _notes(points: Sequence[_Point], unit: str) -> list[str]:
    """Refusals, then warnings. Those that differ only in their decimals are given once."""
    refusals = [(point.value, point.refusal) for point in points if point.refusal]
    warnings = [(point.value, text) for point in points for text in point.warnings]
    notes = []
    for opening, found in (("No result at", refusals), ("At", warnings)):
        alike: dict[str, list[tuple[float, str]]] = {}
        for value, text in found:
            pattern = re.sub(r"[-−]?\d+\.\d+|(?<=not )[-−]?\d+", "#", text)
            alike.setdefault(pattern, []).append((value, text))
        for (value, text), *more in alike.values():
            others = len({each for each, _ in more} - {value})
            also = f", and likewise at {counted(others, 'more point')}" if others else ""
            notes.append(f"{opening} {_text(value, unit)}{also}: {text.rstrip('.')}.")
    return notes
