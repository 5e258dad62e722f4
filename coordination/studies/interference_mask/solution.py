"""Runs the chosen task, and what is compared with it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from coordination.errors import InputError
from coordination.masks import (
    BalancedMask,
    Breach,
    Check,
    SeriesMask,
    Staircase,
    Victim,
    balanced_mask,
    breaches,
    check_mask,
    series_mask,
)
from coordination.masks.laws import Law
from coordination.progress import Progress, part_of
from coordination.project.settings.interference_mask import InterferenceMaskSettings, LevelRow
from coordination.results.timeline import Timeline, timeline_of
from coordination.units import from_db


@dataclass(frozen=True)
class Comparison:
    """The same task for one interferer, and that mask with its time shares divided by K."""

    aggregate_mask: Law
    short_cut: Law
    short_cut_check: Check


@dataclass(frozen=True)
class Overlay:
    measured: Staircase
    breaches: list[Breach]
    in_doubt: bool = False
    """No row of a distribution breaches the mask, but the levels between its rows might."""
    timeline: Timeline | None = None


@dataclass(frozen=True)
class Solution:
    """The law of one entry: a mask that was found, or what the user gave to be checked."""

    name: str
    law: Law
    check: Check
    series: SeriesMask | None = None
    comparison: Comparison | None = None
    overlay: Overlay | None = None


def solve(victim: Victim, settings: InterferenceMaskSettings, progress: Progress) -> Solution:
    entries = settings.interferers
    if settings.task in ("check_staircase", "check_measured"):
        if settings.task == "check_measured":
            name, law, overlay = "Measurement", _measurement(settings), None
        else:
            name, law = "Staircase", staircase_of(settings.staircase, "Staircase")
            overlay = _overlay(law, settings)
        check = check_mask(victim, law, entries=entries, progress=progress)
        return Solution(name, law, check, overlay=overlay)

    mask = _optimise(victim, settings, entries, part_of(progress, 0, 0.7))
    comparison = Comparison(mask.law, mask.law, mask.check)
    if entries > 1:
        aggregate = _optimise(victim, settings, 1, part_of(progress, 0.7, 0.8)).law
        short_cut = aggregate.scaled(1 / entries)
        check = check_mask(victim, short_cut, entries=entries, progress=part_of(progress, 0.8, 1))
        comparison = Comparison(aggregate, short_cut, check)
    series = mask if isinstance(mask, SeriesMask) else None
    overlay = _overlay(mask.law, settings)
    return Solution("Single-entry mask", mask.law, mask.check, series, comparison, overlay)


def _optimise(
    victim: Victim, settings: InterferenceMaskSettings, entries: int, progress: Progress
) -> BalancedMask | SeriesMask:
    if settings.task == "balanced":
        levels_db = sorted(set(settings.levels_db))
        if len(levels_db) < 2:
            raise InputError("Levels of i/N needs at least two different levels.")
        return balanced_mask(victim, entries=entries, levels_db=levels_db, progress=progress)

    def linear(level_db: float | None, blank: float) -> float:
        return blank if level_db is None else float(from_db(level_db))

    v_min, v_max = linear(settings.lowest_db, 0), float(from_db(settings.highest_db))
    return series_mask(
        victim,
        entries=entries,
        v_min=v_min,
        v_max=v_max,
        target=(linear(settings.target_from_db, v_min), linear(settings.target_to_db, v_max)),
        basis=settings.basis,
        terms=settings.bspline_terms if settings.basis == "bspline" else settings.legendre_terms,
        progress=progress,
    )


def staircase_of(rows: Sequence[LevelRow], label: str) -> Staircase:
    ordered = sorted(rows, key=lambda row: row.level_db)
    try:
        return Staircase(
            levels_db=[row.level_db for row in ordered],
            exceed_probability=[row.exceeded_percent / 100 for row in ordered],
        )
    except InputError as error:
        raise InputError(f"{label}: {error}") from error


def _has_measurement(settings: InterferenceMaskSettings) -> bool:
    if settings.measured_as == "series":
        return bool(settings.measured_series_db)
    return settings.measured_as == "distribution" and bool(settings.measured_distribution)


def timeline_in(settings: InterferenceMaskSettings) -> Timeline | None:
    if settings.measured_as != "series" or not settings.measured_series_db:
        return None
    return timeline_of(
        settings.measured_times_s, settings.measured_series_db, settings.measured_start
    )


def _measurement(settings: InterferenceMaskSettings) -> Staircase:
    if not _has_measurement(settings):
        raise InputError(
            "There is nothing to check yet. Under Measurement, at the end of the form, choose a "
            "time series or a distribution and paste it, or import a record."
        )
    if timeline := timeline_in(settings):
        levels_db, places = np.unique(timeline.levels_db, return_inverse=True)
        at_or_above_s = np.cumsum(np.bincount(places, timeline.durations_s)[::-1])[::-1]
        shares = at_or_above_s[1:] / at_or_above_s[0]
        return Staircase(levels_db=levels_db, exceed_probability=shares)
    if settings.measured_as == "series":
        return Staircase.from_samples(levels_db=settings.measured_series_db)
    return staircase_of(settings.measured_distribution, "Measured distribution")


def _overlay(mask: Law, settings: InterferenceMaskSettings) -> Overlay | None:
    if not _has_measurement(settings):
        return None
    measured = _measurement(settings)
    at_worst = breaches(mask, measured)
    if settings.measured_as == "series":
        return Overlay(measured, at_worst, timeline=timeline_in(settings))
    # A check assumes the worst between two rows, but a breach must be proved: here the
    # interferer is put just above each row's level.
    at_best = Staircase(
        levels_db=np.append(-np.inf, measured.levels_db + 1e-9),
        exceed_probability=measured.exceed_probability,
    )
    proved = breaches(mask, at_best)
    return Overlay(at_best, proved, in_doubt=bool(at_worst) and not proved)
