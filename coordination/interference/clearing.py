"""Finds where a margin reaches zero along one input, without assuming that it only rises."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise

from coordination.errors import InputError

CLOSE_ENOUGH_DB = 0.01
_MOST_TURNS = 6
_SUBDIVISIONS = 8


class Trials:
    """The margins tried so far. A value that the model refuses has NaN, and its reason is kept."""

    def __init__(self, margin_db_at: Callable[[float], float], step: float) -> None:
        self._margin_db_at = margin_db_at
        self.step = step
        """New trial values are multiples of this, so that a limit is a round number."""
        self.margins_db: dict[float, float] = {}
        self.refusals: dict[float, str] = {}

    def __call__(self, value: float) -> float:
        if value not in self.margins_db:
            try:
                self.margins_db[value] = self._margin_db_at(value)
            except InputError as error:
                self.margins_db[value], self.refusals[value] = math.nan, str(error)
        return self.margins_db[value]

    def rounded(self, value: float) -> float:
        return round(round(value / self.step) * self.step, 9)

    def curve(self) -> tuple[list[float], list[float]]:
        values = sorted(self.margins_db)
        return values, [self.margins_db[value] for value in values]

    def turns(self) -> list[float]:
        """The tried values at which the margin has a peak or a dip."""
        values, margins_db = self.curve()
        rises_db = [after - before for before, after in pairwise(margins_db)]
        return [
            value
            for value, (before, after) in zip(values[1:], pairwise(rises_db), strict=False)
            if before * after <= 0 and abs(before) + abs(after) > CLOSE_ENOUGH_DB
        ]


def edge(trials: Trials, clear: float, failing: float, target_db: float = 0.0) -> float:
    """A value between the two that just clears. Where the margin steps, the step's clear side."""
    halve = False
    while trials(clear) - target_db > CLOSE_ENOUGH_DB:
        over_db, under_db = trials(clear) - target_db, target_db - trials(failing)
        share = 0.5
        if not halve and math.isfinite(over_db + under_db):
            share = (over_db - CLOSE_ENOUGH_DB / 2) / (over_db + under_db)
        low, high = sorted((clear, failing))
        trial = trials.rounded(clear + share * (failing - clear))
        trial = min(
            max(trial, trials.rounded(low + trials.step)), trials.rounded(high - trials.step)
        )
        if not low < trial < high:
            break
        clear, failing = (trial, failing) if trials(trial) >= target_db else (clear, trial)
        halve = not halve and abs(clear - failing) > (high - low) / 2
    return clear


def first_crossing(
    trials: Trials, start: float, path: Sequence[float], target_db: float = 0.0
) -> float | None:
    """Walks from `start` along `path` to where failing turns to clearing, or the other way round.

    Gives the clear side of that place, or None if there is none. Refused values are passed over.
    """
    was_clear = trials(start) >= target_db
    walked = [start]

    def has_crossed(value: float) -> bool:
        return trials(value) < target_db if was_clear else trials(value) >= target_db

    turns_left = _MOST_TURNS
    for value in path:
        ahead = [value]
        if turns_left and len(walked) > 1 and not has_crossed(value):
            before, middle, after = (trials(each) for each in (*walked[-2:], value))
            if was_clear:
                before, middle, after = -before, -middle, -after
            # The margin has turned back: a null or a lobe may lie between the steps.
            if before < middle > after and 2 * middle - before - after > CLOSE_ENOUGH_DB:
                turns_left -= 1
                turn = walked.pop()
                ahead = [*_between(trials, walked[-1], turn), *_between(trials, turn, value)]
        for each in ahead:
            if has_crossed(each):
                if not was_clear:
                    return edge(trials, each, walked[-1], target_db)
                last_clear = next(v for v in reversed(walked) if trials(v) >= target_db)
                return edge(trials, last_clear, each, target_db)
            walked.append(each)
    return None


def _between(trials: Trials, start: float, end: float) -> list[float]:
    shares = (part / _SUBDIVISIONS for part in range(1, _SUBDIVISIONS))
    inner = (trials.rounded(start + share * (end - start)) for share in shares)
    return [*(value for value in inner if (value - start) * (end - value) > 0), end]


def clear_spans(trials: Trials, values: Iterable[float]) -> list[tuple[float, float]]:
    """The stretches of rising `values` with no negative margin, each end found to the step."""
    ordered = list(values)
    spans, start = [], ordered[0]
    for before, after in pairwise(ordered):
        if trials(before) >= 0 and not trials(after) >= 0:
            spans.append((start, edge(trials, before, after)))
        elif trials(after) >= 0 and not trials(before) >= 0:
            start = edge(trials, after, before)
    return [*spans, (start, ordered[-1])] if trials(ordered[-1]) >= 0 else spans
