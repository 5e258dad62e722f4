"""The series mask: the density that gives the most time to a target interval of i/N."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from coordination.errors import InputError, require_range
from coordination.masks import programmes
from coordination.masks.bases import Basis, BSplines, Legendre, even_in_degradation
from coordination.masks.certify import certify
from coordination.masks.check import Check
from coordination.masks.harm import Components, Harm
from coordination.masks.laws import SeriesLaw
from coordination.masks.search import Search, Solve, solve_non_negative
from coordination.masks.victim import Victim, require_entries
from coordination.progress import Progress, no_progress, part_of
from coordination.units import Floats, to_db

TERM_LIMITS = {"bspline": (8, 200), "legendre": (1, 30)}
DEFAULT_TERMS = {"bspline": 42, "legendre": 7}

# What the second solve may take from the target. Polynomials cannot follow a spike and spread
# over the higher levels as they are, so for them that solve only breaks ties.
_GIVEN_UP = {"bspline": 0.01, "legendre": 2e-4}
_MOST_LEVEL = 1e6 * (1 + 1e-12)  # 60 dB, however it was rounded on the way from decibels
_HIGHER_LEVELS = 8
_MOST_CUT_ROUNDS = 25
_TIE_BREAK = 1e-4
_PRICES = (0.2, 1.0, 5.0)


@dataclass(frozen=True, eq=False)
class SeriesMask:
    """A single-entry series mask, with the check that it passed.

    `target_probability` is what the optimum gives to the target, and `ceiling` the most that a
    law of any shape could. If the optimum leaves every objective slack, the mask lies above it:
    `raised_probability` of the time is then moved to the top level.
    """

    law: SeriesLaw
    check: Check
    target_probability: float
    ceiling: float
    raised_probability: float

    @property
    def share_of_ceiling(self) -> float:
        return self.target_probability / self.ceiling


def series_mask(
    victim: Victim,
    *,
    entries: int,
    v_min: float,
    v_max: float,
    target: tuple[float, float],
    basis: Literal["bspline", "legendre"] = "bspline",
    terms: int | None = None,
    progress: Progress = no_progress,
) -> SeriesMask:
    """Maximise the probability that the continuous part gives to `target`. Levels are linear i/N.

    A second solve then spends what is left of the allowances on higher levels.
    """
    require_entries(entries)
    functions = _basis(basis, terms, v_min, v_max, target)
    harm = Harm(victim, Components(v_min, np.array([v_max]), functions), entries)
    ceiling = harm.most_time_at(target[0])
    in_target = np.append(-np.diff(_tails(functions, np.array(target)), axis=0), 0)
    solve: Solve = _WithCuts(functions) if isinstance(functions, Legendre) else solve_non_negative

    first = Search(harm, in_target[None], np.zeros(in_target.size), solve)
    starts = _starts(functions, first, part_of(progress, 0, 0.1)) if entries > 1 else []
    weights = first.best(starts, part_of(progress, 0.1, 0.6), math.log(0.995 * ceiling))

    anchor = weights * (1 - _GIVEN_UP[basis])
    second = Search(harm, _higher_levels(functions, target[0]), anchor, solve, keep=in_target)
    weights = second.best([], part_of(progress, 0.6, 0.8))

    def law_of(weights: Floats) -> SeriesLaw:
        return SeriesLaw(functions, weights[:-1], float(weights[-1]))

    law, check, move = certify(victim, harm, weights, law_of, part_of(progress, 0.8, 1))
    reached = min(float(in_target @ weights) * (1 + min(move, 0)), 1)
    return SeriesMask(law, check, reached, ceiling, max(move, 0))


def _basis(
    name: str, terms: int | None, v_min: float, v_max: float, target: tuple[float, float]
) -> Basis:
    if name not in TERM_LIMITS:
        raise InputError(f"The basis must be 'bspline' or 'legendre', not {name!r}.")
    terms = DEFAULT_TERMS[name] if terms is None else terms
    require_range("The number of terms", terms, *TERM_LIMITS[name])
    foot, top = target
    for label, level in [("lowest", v_min), ("highest", v_max), ("target", foot), ("target", top)]:
        require_range(f"The {label} i/N, as a ratio,", level, 0, _MOST_LEVEL)

    def span(low: float, high: float) -> str:
        return f"{f'{to_db(low):.4g} dB' if low else 'none'} to {to_db(high):.4g} dB"

    for label, low, high in [("interval", v_min, v_max), ("target", foot, top)]:
        if high <= max(low * (1 + 1e-4), 1e-9):
            raise InputError(f"The {label} of i/N must end above its start: {span(low, high)}.")
    if foot < v_min or top > v_max:
        raise InputError(
            f"The target ({span(foot, top)}) must lie inside the interval of i/N that the mask "
            f"covers ({span(v_min, v_max)})."
        )
    if name == "legendre":
        return Legendre(v_min, v_max, int(terms))
    return BSplines(v_min, v_max, int(terms), target)


def _tails(basis: Basis, levels: Floats) -> Floats:
    """What each term (column) puts above each level (row)."""
    return basis.tail(np.eye(basis.terms), levels)


def _higher_levels(basis: Basis, foot: float) -> Floats:
    """The gains of the second solve: the time above levels from the target's foot to the top."""
    levels = even_in_degradation(foot, basis.v_max, _HIGHER_LEVELS + 1)[1:]
    gains = np.column_stack([_tails(basis, levels), np.ones(levels.size)])
    return gains.mean(axis=0, keepdims=True) if isinstance(basis, Legendre) else gains


def _starts(basis: Basis, search: Search, progress: Progress) -> list[Floats]:
    """Where to climb from, besides the anchor."""
    if isinstance(basis, BSplines):
        shapes = [np.linspace(*ends, basis.terms) for ends in [(1, 1), (2, 0), (0, 2)]]
        return [np.append(shape / shape.sum(), 0) for shape in shapes]
    # The first linearisation cannot see entries coincide, so it spends much time on low levels
    # and leads to a summit of that kind. A price on active time leads to the leaner ones.
    masses, slope = search.harm.masses, search.harm.linearise(search.anchor)[1]

    def optimum(price: float) -> Floats:
        rows = np.vstack([slope + price * masses, masses])
        return search.solve(search.gains, rows, np.ones(len(rows)))

    unpriced_time = float(masses @ optimum(0))
    starts = [np.eye(masses.size)[0]]
    for index, price in enumerate(_PRICES):
        progress(index / len(_PRICES))
        lean = optimum(price / unpriced_time)
        starts.append(lean / (masses @ lean))
    return starts


class _WithCuts:
    """Solves for a polynomial that is nowhere negative.

    Positivity at fixed points lets it dip between them, so its true minima are added as cuts.
    What dip remains within the solver's tolerance is filled with a constant.
    """

    def __init__(self, basis: Legendre) -> None:
        self._basis = basis
        self._levels = basis.pieces

    def __call__(self, gains: Floats, rows: Floats, limits: Floats) -> Floats:
        basis, span = self._basis, self._basis.v_max - self._basis.v_min
        size = np.maximum(np.abs(limits), 1e-12)
        rows, limits = rows / size[:, None], limits / size
        # The units are the most that the flat term, and the top impulse, could have alone.
        flat, top = 1 / rows[limits > 0][:, [0, -1]].max(axis=0)
        scale = np.append(np.full(basis.terms, flat), top)
        gain = gains[0]
        for _ in range(_MOST_CUT_ROUNDS):
            positive = np.zeros((self._levels.size + 1, basis.terms + 1))
            positive[:-1, :-1], positive[-1, -1] = span * basis.values(self._levels), 1
            weights = scale * programmes.maximise_signed(
                gain * scale / np.abs(gain * scale).max(),
                np.vstack([rows * scale, -positive]),
                np.append(limits, np.zeros(len(positive))),
            )
            turning = basis.turning_levels(weights[:-1])
            heights = span * basis.values(turning) @ weights[:-1]
            dips = turning[heights < -5e-5 * flat]
            if dips.size == 0:
                break
            # Among equal optima each round would pick another, with new dips. Take the leanest.
            gain = gains[0] - _TIE_BREAK * (gains[0] @ weights) * rows[limits > 0].mean(axis=0)
            # Cuts on both sides of a dip close it in fewer rounds than one at the bottom.
            nearest = np.abs(self._levels[:, None] - dips).min(axis=0)
            cuts = dips + np.outer([-2 / 3, -1 / 3, 0, 1 / 3, 2 / 3], nearest)
            self._levels = np.union1d(self._levels, np.clip(cuts, basis.v_min, basis.v_max))
        weights[0] -= min(heights.min(), 0)
        weights[-1] = max(weights[-1], 0)
        return weights
