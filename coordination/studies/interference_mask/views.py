"""The plots of the mask study."""

from dataclasses import replace
from typing import Any

import numpy as np

from coordination.masks import Check, SeriesLaw, Staircase
from coordination.masks.check import TIGHT_FROM, Aggregate
from coordination.masks.compare import total_degradation
from coordination.masks.laws import Law
from coordination.project.settings.interference_mask import (
    LEVEL_RANGE_DB,
    InterferenceMaskSettings,
    LevelRow,
)
from coordination.results.result import Axis, Band, Bars, Curve, Limit, Marker, Plot, View
from coordination.studies.interference_mask.densities import density_plots
from coordination.studies.interference_mask.solution import Solution, timeline_in
from coordination.units import Floats, from_db, to_db

_MOST_CORNERS = 600
_MOST_LIMITS = 6
_LEVEL_STEP_DB = 0.1
_INSIDE_DB = 1e-5
_LEVEL_AXIS = Axis("i/N", "dB")


def views(solution: Solution, settings: InterferenceMaskSettings) -> list[View]:
    return [
        _mask_plot(solution, settings),
        _density_plot(solution.law),
        _degradation_plot(solution.check),
        _allowance_bars(solution.check),
        *_series_plots(solution, settings),
        *density_plots(solution),
    ]


def _series_plots(solution: Solution, settings: InterferenceMaskSettings) -> list[Plot]:
    timeline = timeline_in(settings)
    breaches = solution.overlay.breaches[:_MOST_LIMITS] if solution.overlay else []
    limits = [Limit(f"Breach {n}", "y", each.worst_level_db) for n, each in enumerate(breaches, 1)]
    return [timeline.plot("Measured series", _LEVEL_AXIS, limits)] if timeline else []


def _mask_plot(solution: Solution, settings: InterferenceMaskSettings) -> Plot:
    law, check, overlay = solution.law, solution.check, solution.overlay
    low_db, high_db = _span_db(solution)
    name = solution.name if check.passes else f"{solution.name} (fails)"

    def trace(label: str, drawn: Law | Aggregate, **look: Any) -> Curve:
        return Curve(label, *_exceedance_trace(drawn, low_db, high_db), **look)

    curves = [trace(name, law, colour=0)]
    if (comparison := solution.comparison) and check.entries > 1:
        verdict = "safe" if comparison.short_cut_check.passes else "not safe"
        curves += [
            trace("Aggregate mask", comparison.aggregate_mask, style="thin", colour=1),
            trace(
                f"Aggregate mask ÷ {check.entries} ({verdict})",
                comparison.short_cut,
                style="dashed",
                colour=3,
            ),
        ]
    if overlay:
        curves.append(trace("Measured", overlay.measured, colour=4))
    percents = np.concatenate([100 * check.victim.allowance, *(curve.y for curve in curves)])
    # A series tapers to nothing, far below any time that an objective can feel.
    least = 0.1 * check.victim.allowance.min() if isinstance(law, SeriesLaw) else 1e-9
    foot = 10 ** np.floor(np.log10(max(percents[percents > 0].min(), least) / 3))
    curves.append(trace("Resulting aggregate", check.resulting_aggregate, style="thin", colour=2))
    curves = [_down_to(foot, curve) for curve in curves]
    if isinstance(law, Staircase) and settings.task != "check_measured":
        curves.append(_handles(law, settings, foot))
    bands, markers, limits = [], [], []
    if overlay:
        spans_db = [(max(each.from_db, low_db), each.to_db) for each in overlay.breaches]
        bands = [
            _breach_band(law, overlay.measured, start_db + _INSIDE_DB, end_db - _INSIDE_DB)
            for start_db, end_db in spans_db
            if end_db - start_db > 2 * _INSIDE_DB
        ]
        markers = [
            Marker(f"Breach {number}", each.worst_level_db, 100 * each.measured_probability)
            for number, each in enumerate(overlay.breaches, 1)
        ]
    if settings.task != "check_measured" and 0 < law.v_max < np.inf:
        # The top point is drawn at the foot of the axis, but stands for no time at all.
        limits = [Limit("Never above", "x", float(to_db(law.v_max)))]
    return Plot(
        "Mask",
        Axis("i/N", "dB", limits=(low_db, high_db)),
        Axis("Time exceeded", "%", log=True, limits=(foot / 1.5, 200)),
        curves,
        bands,
        limits,
        markers,
    )


def _breach_band(mask: Law, measured: Staircase, *span_db: float) -> Band:
    return Band(
        "Breach", _exceedance_trace(measured, *span_db), _exceedance_trace(mask, *span_db), 4
    )


def _span_db(solution: Solution) -> tuple[float, float]:
    law = solution.law
    if isinstance(law, Staircase):
        low_db, high_db = max(law.levels_db[0], law.levels_db[-1] - 80), law.levels_db[-1]
    else:
        # Knots crowd at the foot of a B-spline's target, which must be in view.
        first = law.basis.pieces[np.argmax(law.basis.pieces > 0)]
        high_db = float(to_db(law.v_max))
        low_db = float(to_db(law.v_min)) if law.v_min else max(float(to_db(first)), high_db - 60)
    if solution.overlay:
        high_db = max(high_db, solution.overlay.measured.levels_db[-1])
    room_db = min(float(to_db(solution.check.entries)), 4)
    return float(low_db - 3), float(high_db + room_db + 2)


def _exceedance_trace(law: Law | Aggregate, low_db: float, high_db: float) -> tuple[Floats, Floats]:
    """Levels in dB and the percentage of time above each, with both corners of every step."""
    if isinstance(law, SeriesLaw):
        steps, between = np.array([law.v_min, law.v_max]), law.basis.pieces
    else:
        steps, between = law.levels, np.zeros(0)
    if steps.size > _MOST_CORNERS:
        steps = steps[[0, -1]]
    if isinstance(law, SeriesLaw) or law.levels.size > _MOST_CORNERS:
        between = np.append(between, from_db(np.linspace(low_db, high_db, _MOST_CORNERS)))
    low, high = from_db([low_db, high_db])
    levels = np.concatenate([[low, high], steps, np.nextafter(steps, 0), between])
    levels = np.unique(levels[(levels >= low) & (levels <= high)])
    return to_db(levels), 100 * law.exceedance(levels)


def _down_to(foot: float, curve: Curve) -> Curve:
    """A log axis has no zero, so a curve ends by dropping to its foot."""
    levels_db, percent = np.asarray(curve.x), np.asarray(curve.y)
    count = int(np.sum(percent >= foot)) + 1
    return replace(curve, x=levels_db[:count], y=np.maximum(percent[:count], foot))


def _handles(law: Staircase, settings: InterferenceMaskSettings, foot: float) -> Curve:
    """The points to drag. A moved staircase is the user's own, so it is checked, not solved."""
    levels_db = law.levels_db.tolist()
    percents = [float(f"{100 * share:.12g}") for share in law.exceed_probability]

    def drag(index: int, level_db: float, percent: float) -> InterferenceMaskSettings:
        below = [LEVEL_RANGE_DB[0], *levels_db][index] + _LEVEL_STEP_DB
        above = [*levels_db, LEVEL_RANGE_DB[1]][index + 1] - _LEVEL_STEP_DB
        moved_db = round(min(max(round(level_db, 1), below), above), 9)
        moved_percent = float(f"{percent:.3g}")
        moved_percent = min(max(moved_percent, [*percents, 0][index + 1]), [100, *percents][index])
        points = list(zip(levels_db, percents, strict=True))
        # The top level stays one that is never exceeded.
        is_top = index == len(points) - 1 and percents[index] == 0
        points[index] = (
            moved_db if below <= above else levels_db[index],
            0.0 if is_top else moved_percent,
        )
        rows = tuple(LevelRow(level_db=db, exceeded_percent=share) for db, share in points)
        return settings.changed(task="check_staircase", staircase=rows)

    return Curve("", levels_db, np.maximum(percents, foot), "points", colour=0, drag=drag)


def _density_plot(law: Law) -> Plot:
    if isinstance(law, SeriesLaw):
        pieces = law.basis.pieces
        levels = np.append(np.linspace(pieces[:-1], pieces[1:], 8, endpoint=False).T, law.v_max)
        density = law.density(levels)
        impulses = np.array([law.v_min_probability, law.v_max_probability])
        top = max(density.max(), 1)
        # Terms that the solver left at its tolerance would only stretch the axis.
        foot = max(min(law.v_max_probability or 1, 1e-3) / 100, 1e-13)
        label = f"Impulses, of probability {impulses[0]:.4g} and {impulses[1]:.4g}"
        curves = [
            Curve("Density, per unit of i/N", levels, np.maximum(density, foot), colour=0),
            Curve(label, [law.v_min, law.v_max], impulses, "impulses", 1),
        ]
        axis = Axis("Density or probability", log=True, limits=(foot, 3 * top))
        return Plot("Density", Axis("i/N, as a ratio"), axis, curves)
    levels_db, shares = law.levels_db, -np.diff(np.append(1, law.exceed_probability))
    label = "Time on each level"
    if levels_db.size > 100:
        shares, edges = np.histogram(np.maximum(levels_db, levels_db[-1] - 80), 60, weights=shares)
        levels_db, label = (edges[1:] + edges[:-1]) / 2, f"Time per {edges[1] - edges[0]:.2g} dB"
    curve = Curve(label, levels_db, 100 * shares, "impulses", 0)
    return Plot("Density", _LEVEL_AXIS, Axis("Time", "%", log=True), [curve])


def _degradation_plot(check: Check) -> Plot:
    victim = check.victim
    z_db, total = total_degradation(check)
    curves = [
        Curve("Fade and interference", z_db, 100 * total, colour=0),
        Curve("Fade alone", z_db, 100 * victim.fade.exceedance(z_db), "dashed", 1),
    ]
    labels = [
        f"Objective {number}{' fails' if used > 1 else ' binds' if used >= TIGHT_FROM else ''}"
        for number, used in enumerate(check.allowance_used, 1)
    ]
    markers = [
        Marker(label, objective.max_degradation_db, 100 * objective.allowed_probability)
        for label, objective in zip(labels, victim.objectives, strict=True)
    ]
    if victim.interference_share < 1:
        allowance = 100 * victim.allowance
        curves.append(Curve("Allowance", victim.max_degradation_db, allowance, "crosses", 2))
    time_axis = Axis("Time exceeded", "%", log=True, limits=(victim.allowance.min() * 5, 200))
    return Plot("Total degradation", Axis("Degradation", "dB"), time_axis, curves, markers=markers)


def _allowance_bars(check: Check) -> Bars:
    victim = check.victim
    by_fade = 100 * victim.fade_probability / victim.allowance
    by_interference = np.maximum(100 * check.allowance_used - by_fade, 0)
    return Bars(
        "Allowance used",
        Axis("Share of the time allowance", "%"),
        [
            f"{index + 1}: {z_db:.4g} dB for {100 * victim.allowance[index]:.4g} %"
            for index, z_db in enumerate(victim.max_degradation_db)
        ],
        [("Fade", by_fade.tolist()), ("Interference", by_interference.tolist())],
        [Limit("Allowance", "x", 100)],
    )
