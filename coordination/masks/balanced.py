"""The balanced staircase: the form of a mask that goes into an agreement."""

from dataclasses import dataclass
from decimal import ROUND_FLOOR, Context
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from coordination.errors import require_range
from coordination.masks.certify import certify
from coordination.masks.check import Check
from coordination.masks.harm import Components, Harm
from coordination.masks.laws import Staircase, require_rising
from coordination.masks.search import Search
from coordination.masks.victim import Victim, require_entries
from coordination.progress import Progress, no_progress, part_of
from coordination.units import Floats, from_db

MOST_LEVELS = 40
SIGNED_DIGITS = 4


@dataclass(frozen=True, eq=False)
class BalancedMask:
    """A single-entry staircase, with the check that it passed."""

    law: Staircase
    check: Check

    @property
    def mean_log10_probability(self) -> float:
        """What was maximised: the mean, over the levels below the top, of log10 P(V > level)."""
        return float(np.mean(np.log10(self.law.exceed_probability[:-1])))


def balanced_mask(
    victim: Victim, *, entries: int, levels_db: ArrayLike, progress: Progress = no_progress
) -> BalancedMask:
    """The staircase on these levels that has the greatest product of its shares of time.

    The shares have four significant digits, or six where four would waste the allowance, so the
    figures checked are the figures signed.
    """
    require_entries(entries)
    steps_db = np.array(levels_db, dtype=float, ndmin=1)
    require_range("The number of levels", steps_db.size, 2, MOST_LEVELS)
    require_rising(steps_db)
    levels = from_db(steps_db)
    harm = Harm(victim, Components(levels[0], levels[1:]), entries)
    count = levels.size - 1
    above = np.triu(np.ones((count, count)))
    starts = _starts(harm, levels[1:]) if entries > 1 else []
    weights = Search(harm, above, np.zeros(count)).best(starts, part_of(progress, 0, 0.8))

    def staircase(weights: Floats, digits: int) -> Staircase:
        shares = np.minimum(np.cumsum(weights[::-1])[::-1], 1)
        # A solver stops just short of a bound.
        shares[shares > 1 - 1e-6] = 1
        return Staircase(levels_db=steps_db, exceed_probability=rounded_down(shares, digits))

    for digits, start in [(SIGNED_DIGITS, 0.8), (SIGNED_DIGITS + 2, 0.9)]:
        law_of, step = partial(staircase, digits=digits), part_of(progress, start, start + 0.1)
        law, check, _ = certify(victim, harm, weights, law_of, step)
        if check.is_tight or law.exceed_probability[-2] == 1:
            break
    return BalancedMask(law, check)


def _starts(harm: Harm, levels: Floats) -> list[Floats]:
    """Local optima differ in the levels that they leave empty, so each start skips every other."""
    alone = np.array([harm.most_time_at(level) for level in levels])
    starts = [alone.copy(), alone.copy()]
    for skipped, start in enumerate(starts):
        start[skipped:-1:2] *= 1e-3
    return [start / max(start.sum(), 1) for start in starts]


def rounded_down(shares: Floats, digits: int = SIGNED_DIGITS) -> Floats:
    """Shares of time cut to the digits that an agreement would carry."""
    context = Context(prec=digits, rounding=ROUND_FLOOR)
    return np.array([float(context.create_decimal(repr(share))) for share in shares.tolist()])
