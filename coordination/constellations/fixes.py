"""The least change with which a constellation passes a test."""

import math
from collections.abc import Callable

_FINE_STEPS_PER_DEG = 10
_WIDEST_CHANGE_DB = 100.0
_CHANGE_STEP_DB = 0.01


def smallest_exclusion_deg(passes: Callable[[float], bool], widest_deg: float) -> float | None:
    """To 0.1°. A wider zone can be worse, as it makes more satellites count that do not serve, so
    whole degrees are tried upward before the last one is halved."""
    last = math.floor(widest_deg * _FINE_STEPS_PER_DEG + 1e-9)
    failing = -1
    for passing in [*range(0, last, _FINE_STEPS_PER_DEG), last]:
        if passes(passing / _FINE_STEPS_PER_DEG):
            return (
                _edge(lambda step: passes(step / _FINE_STEPS_PER_DEG), passing, failing)
                / _FINE_STEPS_PER_DEG
            )
        failing = passing
    return None


def highest_change_db(passes: Callable[[float], bool]) -> float:
    """How far a level may rise, or must fall. Infinite if ±100 dB makes no difference."""
    if passes(_WIDEST_CHANGE_DB):
        return math.inf
    if not passes(-_WIDEST_CHANGE_DB):
        return -math.inf
    last = round(_WIDEST_CHANGE_DB / _CHANGE_STEP_DB)
    return _edge(lambda step: passes(step * _CHANGE_STEP_DB), -last, last) * _CHANGE_STEP_DB


def _edge(passes: Callable[[int], bool], passing: int, failing: int) -> int:
    while abs(passing - failing) > 1:
        middle = (passing + failing) // 2
        passing, failing = (middle, failing) if passes(middle) else (passing, middle)
    return passing
