"""Solves each lever for a margin of zero, on the worst case and at the risk."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

from coordination.errors import InputError
from coordination.interference.clearing import CLOSE_ENOUGH_DB, Trials, first_crossing
from coordination.progress import Progress
from coordination.scene.dispute import Dispute
from coordination.studies.remedies.levers import Lever, has_lobes
from coordination.studies.remedies.risk import AtRisk
from coordination.studies.remedies.standing import Standing, Survey

_RISK_STRIDE = 3
"""Steps for each trial at the risk. Past a limit, twice as many are tried: a factor of two."""
_MOST_TURNS_AT_RISK = 12
_LEAST_STEP_DB = 0.5
_HOPELESS_STRIDE = 4


class Solution(NamedTuple):
    lever: Lever
    trials: Trials
    value: float | None
    """None if no value tried clears a failing dispute, or fails one that has margin."""
    margin_db: float
    """At `value`; without one, at `nearest`."""
    nearest: float
    """Without a `value`, the best that was found, or the furthest that still clears."""
    relapse: float | None
    """A value on the easy side of the limit at which the dispute fails again."""
    after: Standing | None = None
    step: tuple[float, float] | None = None
    """Of a dish: the diameter at which its pattern steps, and the dB, if most of the gain."""


class Basis(NamedTuple):
    title: str
    suffix: str
    margin_db: float
    solutions: list[Solution]


class Solver:
    def __init__(self, dispute: Dispute, survey: Survey, check: Progress) -> None:
        """`check` is called before each trial, so that the work can be cancelled."""
        self._dispute, self._survey, self._check = dispute, survey, check
        self._is_smooth = not has_lobes(dispute.project)
        self._stride = _RISK_STRIDE * (1 if self._is_smooth else 2)

    def _trials(self, lever: Lever, margin_db_at: Callable[[float], float]) -> Trials:
        def checked(value: float) -> float:
            self._check(0)
            return margin_db_at(value)

        return Trials(checked, lever.step)

    def _standing(self, lever: Lever, value: float | None) -> Standing | None:
        if value is None:
            return None
        is_cut = lever.family == "power" and value <= 0
        project = lever.applied(self._dispute.project, value)
        return self._survey.standing(project, spares_others=is_cut)

    def worst_case(self, lever: Lever, present_db: float) -> Solution:
        dispute = self._dispute
        trials = self._trials(
            lever, lambda at: dispute.margin_db(*lever.sides(dispute, at), self._check)
        )
        # Carrier pairs also searches about the narrow beams of third networks, and so may find
        # a slightly lower margin than the two sides alone give. The target makes up for that.
        target_db = max(trials(lever.present) - present_db, 0.0)
        path = lever.easing if present_db < 0 else lever.tightening
        is_smooth = lever.family == "power" or (lever.family == "dish" and self._is_smooth)
        if is_smooth and present_db < 0 and path and trials(path[-1]) < 0:
            # Even the far end fails, so a few values are enough to draw it and to show a turn.
            path = [*path[_HOPELESS_STRIDE - 1 : -1 : _HOPELESS_STRIDE], path[-1]]
        for _ in range(3):
            value = _limit(trials, lever, path, present_db, target_db)
            after = self._standing(lever, value)
            if value is None or after is None or after.margin_db >= 0:
                break
            target_db = trials(value) - after.margin_db
        beyond = _beyond(lever, value, present_db)[: 2 * self._stride]
        if self._is_smooth and not lever.is_shift:
            beyond = beyond[_RISK_STRIDE - 1 :: _RISK_STRIDE] or beyond
        solution = _solution(lever, trials, value, path, beyond)
        if after is None:
            return self._with_cost(solution)
        step = _step(trials, lever.present, value) if lever.family == "dish" else None
        return solution._replace(margin_db=after.margin_db, after=after, step=step)

    def in_spectrum(self, lever: Lever) -> Solution:
        """For a dispute that fails. Such a lever may clear it at its present value."""
        dispute, target_db = self._dispute, 0.0
        trials = self._trials(
            lever, lambda at: dispute.margin_db(*lever.sides(dispute, at), self._check)
        )
        for _ in range(3):
            value: float | None = lever.present
            if not trials(lever.present) >= target_db:
                value = first_crossing(trials, lever.present, lever.easing, target_db)
            if value is None:
                return _solution(lever, trials, None, lever.easing, ())
            try:
                after = self._survey.standing(lever.applied(dispute.project, value))
            except InputError as error:
                trials.margins_db[value], trials.refusals[value] = math.nan, str(error)
                break
            # The survey searches more sites, and the trials know the links that are newly met.
            if after.margin_db >= 0:
                margin_db = min(after.margin_db, trials(value))
                return Solution(lever, trials, value, margin_db, value, None, after)
            target_db = trials(value) - after.margin_db
        return Solution(lever, trials, None, self._survey.before.margin_db, lever.present, None)

    def _with_cost(self, solution: Solution) -> Solution:
        """Also where there is no limit: a dish may shrink unharmed while its link dies of noise."""
        end = solution.nearest if solution.margin_db >= 0 else None
        return solution._replace(after=self._standing(solution.lever, end))

    def at_risk(self, worst: Solution, risk: AtRisk, present_db: float) -> Solution:
        """A trial is dear here, so the steps are longer but take in each turn of the worst case."""
        lever, project = worst.lever, self._dispute.project
        hints = [*worst.trials.turns()[:_MOST_TURNS_AT_RISK], *filter(None, [worst.value])]

        def thinned(path: Sequence[float], stride: int) -> list[float]:
            if not path:
                return []
            low, high = sorted((lever.present, path[-1]))
            kept = {*path[stride - 1 :: stride], path[-1], *(v for v in hints if low < v < high)}
            return sorted(kept, key=lambda value: abs(value - lever.present))

        full = lever.easing if present_db < 0 else lever.tightening
        # A shift passes neighbours, between which a slot may be narrow.
        path = thinned(full, self._stride // _RISK_STRIDE if lever.is_shift else self._stride)
        # The search follows few victim links. Any other that fails at its end joins them.
        watched: set[str] = set()
        while True:
            trials = self._trials(
                lever, lambda at: min(risk.margins_db(lever.applied(project, at), watched).values())
            )
            trials.margins_db[lever.present] = present_db
            value = _limit(trials, lever, path, present_db, 0.0)
            end = _solution(lever, trials, value, path, ()).nearest
            if len(self._dispute.victims) == 1 or end == lever.present:
                break
            margins_db = risk.margins_db(lever.applied(project, end))
            lowest = min(margins_db, key=margins_db.__getitem__)
            if not margins_db[lowest] < 0 <= trials(end):
                trials.margins_db[end] = margins_db[lowest]
                break
            watched.add(lowest)
        beyond = _beyond(lever, value, present_db)[: 2 * self._stride]
        beyond = [each for each in thinned(beyond, self._stride) if each in beyond]
        return self._with_cost(_solution(lever, trials, value, path, beyond))


def _step(trials: Trials, present_m: float, limit_m: float | None) -> tuple[float, float] | None:
    """A dish gains 20 log of its diameter. What it gains beyond that between two trials is followed
    down to the millimetre: if it is still there, it is a step in the pattern."""
    if limit_m is None or not trials(limit_m) > trials(present_m):
        return None

    def excess_db(ends: tuple[float, float]) -> float:
        return trials(ends[1]) - trials(ends[0]) - 20 * math.log10(ends[1] / ends[0])

    tried = [
        each
        for each in trials.curve()[0]
        if present_m <= each <= limit_m and math.isfinite(trials(each))
    ]
    ends = max(pairwise(tried), key=excess_db, default=None)
    least_db = max((trials(limit_m) - trials(present_m)) / 2, _LEAST_STEP_DB)
    while ends and excess_db(ends) > least_db:
        if not ends[0] < (middle := trials.rounded(sum(ends) / 2)) < ends[1]:
            return ends[1], excess_db(ends)
        ends = max((ends[0], middle), (middle, ends[1]), key=excess_db)
    return None


def _limit(
    trials: Trials, lever: Lever, path: Sequence[float], present_db: float, target_db: float
) -> float | None:
    if 0 <= present_db <= 2 * CLOSE_ENOUGH_DB:
        return lever.present
    return first_crossing(trials, lever.present, path, target_db)


def _beyond(lever: Lever, value: float | None, present_db: float) -> list[float]:
    """The values on the easy side of the limit."""
    if present_db >= 0:
        return [] if lever.is_shift else list(lever.easing)
    reach = math.inf if value is None else abs(value - lever.present)
    return [each for each in lever.easing if abs(each - lever.present) > reach]


def _solution(
    lever: Lever,
    trials: Trials,
    value: float | None,
    path: Sequence[float],
    beyond: Sequence[float],
) -> Solution:
    nearest = value
    if nearest is None:
        tried = [each for each in (lever.present, *path) if not math.isnan(trials(each))]
        nearest = max(tried, key=trials) if trials(lever.present) < 0 else tried[-1]
    failing = [each for each in beyond if trials(each) < 0]
    return Solution(lever, trials, value, trials(nearest), nearest, next(iter(failing), None))
