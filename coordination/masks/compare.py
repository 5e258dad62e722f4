"""A measured law laid over a mask, and the curves that show a checked mask."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from coordination.masks.check import Check
from coordination.masks.laws import Law, Staircase
from coordination.units import Floats, to_db

_DEGRADATION_STEPS = 400
_MOST_TERMS = 40


@dataclass(frozen=True)
class Breach:
    """A range of levels exceeded for longer than the mask allows, and its worst point."""

    from_db: float
    to_db: float
    worst_level_db: float
    measured_probability: float
    allowed_probability: float


def breaches(mask: Law, measured: Staircase) -> list[Breach]:
    """Where the measured law lies above the mask. Each step of a staircase counts on its own."""
    steps = mask.levels if isinstance(mask, Staircase) else np.array([mask.v_min, mask.v_max])
    starts = np.union1d(measured.levels, steps)
    # Between neighbouring levels the measured curve is flat, and the mask is lowest at the end.
    ends = np.append(np.nextafter(starts[1:], 0), np.inf)
    seen, allowed = measured.exceedance(starts), mask.exceedance(ends)
    over = np.flatnonzero(seen > allowed * (1 + 1e-12))
    step = np.searchsorted(steps, starts[over], side="right")
    found = []
    for run in np.split(over, np.flatnonzero((np.diff(over) > 1) | (np.diff(step) > 0)) + 1):
        if run.size == 0:
            continue
        first = run[0]
        worst = run[np.argmax(seen[run] / np.maximum(allowed[run], 1e-300))]
        on_a_step = isinstance(mask, Staircase) or starts[worst] >= mask.v_max
        level = starts[worst] if on_a_step else ends[worst]
        found.append(
            Breach(
                from_db=_level_db(_crossing(mask, starts[first], ends[first], seen[first])),
                to_db=_level_db(ends[run[-1]]),
                worst_level_db=_level_db(level),
                measured_probability=float(seen[worst]),
                allowed_probability=float(allowed[worst]),
            )
        )
    return found


def _level_db(level: float) -> float:
    """Rounded, so that a level just under a step reads as the step."""
    return round(float(to_db(level)), 6) + 0.0


def _crossing(mask: Law, start: float, end: float, probability: float) -> float:
    """The level from which the mask allows less than this probability."""
    if mask.exceedance(start) < probability:
        return start
    return float(brentq(lambda level: mask.exceedance(level) - probability, start, end))


def objective_terms(check: Check, index: int) -> tuple[Floats, Floats, Floats]:
    """The sum behind one objective's probability, in few enough terms to follow by hand.

    For each band of the aggregate: its top level, its probability, and the probability of being
    in it with the objective broken.
    """
    aggregate, z_db = check.resulting_aggregate, check.victim.max_degradation_db[index]
    occurs = aggregate.probability > 0
    levels, probability = aggregate.levels[occurs], aggregate.probability[occurs]
    y_db = to_db(1 + levels)
    broken = probability * check.victim.fade.exceedance(z_db - y_db)
    if levels.size <= _MOST_TERMS:
        return levels, probability, broken
    last_db = max(z_db - check.victim.fade.jumps_db[0], 0.1)
    band = np.ceil(np.minimum(y_db / last_db, 1.001) * _MOST_TERMS)
    first = np.flatnonzero(np.diff(band, prepend=-1))
    tops = levels[np.append(first[1:], levels.size) - 1]
    return tops, np.add.reduceat(probability, first), np.add.reduceat(broken, first)


def total_degradation(check: Check) -> tuple[Floats, Floats]:
    """Degradations z in dB around the objectives, and P(x + y > z), for a plot.

    The curve comes from a coarser grid than the check, and is pinned to it at each objective.
    """
    victim, aggregate = check.victim, check.resulting_aggregate
    objectives_db = victim.max_degradation_db
    low_db = min(0.0, objectives_db.min() - 1)
    high_db = max(1.3 * objectives_db.max(), objectives_db.max() + 1)
    z_db, step_db = np.linspace(low_db, high_db, _DEGRADATION_STEPS, retstep=True)
    fatal = int((high_db - victim.fade.jumps_db[0]) / step_db) + 1
    position = np.minimum(to_db(1 + aggregate.levels) / step_db, max(fatal, 0))
    below, part = position.astype(int), position % 1
    masses = np.bincount(
        np.append(below, below + 1),
        np.append(aggregate.probability * (1 - part), aggregate.probability * part),
    )
    fade = victim.fade.exceedance(low_db + step_db * np.arange(1 - masses.size, z_db.size))
    probability = np.minimum(np.convolve(fade, masses, "valid"), 1)
    for objective_db, exact in zip(objectives_db, check.probability, strict=True):
        before = z_db < objective_db
        probability = np.where(
            before, np.maximum(probability, exact), np.minimum(probability, exact)
        )
    z_db, probability = np.append(z_db, objectives_db), np.append(probability, check.probability)
    order = np.argsort(z_db)
    return z_db[order], probability[order]
