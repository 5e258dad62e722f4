"""A sequence of convex problems: linearise the K-fold convolution, solve, step, repeat.

For one entry the first solve is the optimum. For more the problem is not convex, and the result
is the best of several local optima.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from coordination.masks import programmes
from coordination.masks.harm import Harm
from coordination.progress import Progress
from coordination.units import Floats

# The check rounds up, so the optimiser leaves it a little room.
AIM = 0.9992

_CONVERGED = 2e-4
_MOST_STEPS = 60
_SHORTEST_STEP = 0.01

Solve = Callable[[Floats, Floats, Floats], Floats]


def solve_non_negative(gains: Floats, rows: Floats, limits: Floats) -> Floats:
    """Weights span many decades, so each is scaled by the most that it could be on its own."""
    ceilings = limits > 0
    scale = 1 / np.max(rows[ceilings] / limits[ceilings, None], axis=0)
    gains = gains * scale
    size = np.maximum(np.abs(limits), 1e-12)
    gains = gains / np.maximum(gains.max(axis=1, keepdims=True), 1e-300)
    return scale * programmes.maximise(gains, rows * scale / size[:, None], limits / size)


@dataclass(frozen=True, eq=False)
class _Point:
    weights: Floats
    harm: Floats
    slope: Floats
    score: float


@dataclass(frozen=True, eq=False)
class Search:
    """Maximise the mean of log(gains × weights) with no objective harmed beyond `AIM`.

    `anchor` is a law with room to spare, towards which a step that overshoots is pulled back.
    `keep` is a gain that must stay at least what it is there.
    """

    harm: Harm
    gains: Floats
    anchor: Floats
    solve: Solve = solve_non_negative
    keep: Floats | None = None

    def score(self, weights: Floats) -> float:
        return float(np.mean(np.log(np.maximum(self.gains @ weights, 1e-300))))

    def best(
        self, starts: Iterable[Floats], progress: Progress, good_enough: float = math.inf
    ) -> Floats:
        """Climb from the anchor, then from each start unless the score is already good enough."""
        starts = [self.anchor, *(starts if self.harm.entries > 1 else [])]
        summits: list[_Point] = []
        for index, start in enumerate(starts):
            point = self._pull_back(start)
            for steps in range(_MOST_STEPS):
                progress((index + steps / _MOST_STEPS) / len(starts))
                higher = self._step(point)
                gain, point = higher.score - point.score, higher
                if self.harm.entries == 1 or gain < _CONVERGED or self._joins(point, summits):
                    break
            summits.append(point)
            if point.score >= good_enough:
                break
        return max(summits, key=lambda summit: summit.score).weights

    def _joins(self, point: _Point, summits: list[_Point]) -> bool:
        """Whether this climb is heading for a summit that is already known."""
        return any(
            point.score <= summit.score
            and np.allclose(self.gains @ point.weights, self.gains @ summit.weights, 0.1, 0)
            and np.abs(point.weights - summit.weights).sum() <= 0.1 * np.abs(summit.weights).sum()
            for summit in summits
        )

    def _step(self, point: _Point) -> _Point:
        rows = [*point.slope, self.harm.masses]
        limits = [*(AIM - point.harm + point.slope @ point.weights), 1.0]
        if self.keep is not None:
            rows.append(-self.keep)
            limits.append(-self.keep @ self.anchor)
        goal = self.solve(self.gains, np.array(rows), np.array(limits))
        goal = goal / max(float(self.harm.masses @ goal), 1)
        # Curvature makes a full step overshoot, so halve it for as long as that does better.
        promised = self.score(goal) - point.score
        best, length = point, 1.0
        while length >= _SHORTEST_STEP:
            trial = self._pull_back(point.weights + length * (goal - point.weights))
            if trial.score > best.score:
                best = trial
            elif best is not point:
                break
            if length * promised < _CONVERGED or best.score - point.score > 0.5 * length * promised:
                break
            length /= 2
        return best

    def _pull_back(self, weights: Floats) -> _Point:
        """The point between the anchor and these weights at which harm is down to `AIM`."""
        direction = weights - self.anchor
        low, high, share = 0.0, 1.0, 1.0
        for _ in range(60):
            weights = self.anchor + share * direction
            harm, slope = self.harm.linearise(weights)
            worst = int(np.argmax(harm))
            excess = harm[worst] / AIM
            if excess <= 1 + 5e-5 and (share == 1 or excess >= 1 - 5e-5):
                break
            low, high = (low, share) if excess > 1 else (share, high)
            # Newton's method in logarithms, since harm grows like a power of the share.
            power = share * (slope[worst] @ direction) / max(harm[worst], 1e-300)
            if excess > 0 and power > 1e-9:
                share *= math.exp(min(-math.log(excess) / power, 50))
            if not max(low, 1e-9 * high) < share < high:
                share = (low + high) / 2
        return _Point(weights, harm, slope, self.score(weights))
