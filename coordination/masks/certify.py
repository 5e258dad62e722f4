"""The only way from the optimiser to a result: through the independent check."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np
from scipy.optimize import brentq

from coordination.masks.check import Check, check_mask
from coordination.masks.harm import Harm
from coordination.masks.laws import SeriesLaw, Staircase
from coordination.masks.programmes import SolverError
from coordination.masks.victim import Victim
from coordination.progress import Progress, part_of
from coordination.units import Floats

AnyLaw = TypeVar("AnyLaw", Staircase, SeriesLaw)

# As shares of what the fade and the least level leave, which is stricter than of the allowance.
_TIGHT_FROM = 0.996
_AIM = 0.999
_MOST_TRIALS = 40


def certify(
    victim: Victim,
    harm: Harm,
    weights: Floats,
    law_of: Callable[[Floats], AnyLaw],
    progress: Progress,
) -> tuple[AnyLaw, Check, float]:
    """A law that passes the check tightly, its check, and how far the optimum was moved for that.

    A move of -1 to 0 backs the mask off, by that share of all its time. A move of 0 to 1 gives
    that share of the time to the top level, which is the last weight.
    """
    top = np.eye(weights.size)[-1]

    def moved(move: float) -> Floats:
        return weights * (1 - abs(move)) + top * max(move, 0)

    def foreseen(move: float) -> Floats:
        return harm.linearise(moved(move))[0]

    low, high, move = -1.0, 1.0, 0.0
    passed = None
    for trial in range(_MOST_TRIALS):
        law = law_of(moved(move))
        step = part_of(progress, trial / (trial + 1), (trial + 1) / (trial + 2))
        check = check_mask(victim, law, entries=harm.entries, progress=step)
        used = 1 + (check.probability - victim.allowance) / harm.spare
        if check.passes:
            passed, low = (law, check, move), move
            if used.max() >= _TIGHT_FROM or move == 1:
                break
        else:
            high = move
        # The optimiser's model, corrected by this check, suggests the next move. Should it keep
        # missing, bisection closes in without it.
        correction: Floats = (np.maximum(used, 0) + 1e-3) / (np.maximum(foreseen(move), 0) + 1e-3)

        def excess(move: float, correction: Floats = correction) -> float:
            return float(np.max(foreseen(move) * correction)) - _AIM

        if check.passes and high == 1 and excess(high) <= 0:
            move = high
        elif (trial < 3 or trial % 2) and excess(low) < 0 < excess(high):
            move = brentq(excess, low, high, xtol=1e-16, rtol=1e-6, disp=False)
        else:
            move = (low + high) / 2
    if passed is None or passed[2] <= -0.999:
        raise SolverError("its mask did not pass the independent check")
    return passed
