"""The convex programmes, in cvxpy. It is slow to import, so the first solve does that."""

import threading
import warnings
from functools import lru_cache
from typing import Any

import numpy as np

from coordination.errors import InputError
from coordination.units import Floats

# A compiled programme holds the values of its parameters, so one thread at a time may use it.
_LOCK = threading.Lock()
_HIGHS_OPTIONS = {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9}


class SolverError(InputError):
    """No mask could be found for this input."""

    def __init__(self, cause: str) -> None:
        super().__init__(
            f"The solver failed ({cause}), so there is no mask to show. Try fewer terms or "
            "levels, the B-spline basis, or a narrower range of i/N."
        )


def maximise(gains: Floats, rows: Floats, limits: Floats) -> Floats:
    """The x ≥ 0 with rows x ≤ limits that has the greatest sum of log(gains x).

    With one row of gains that is a linear programme. Each shape is compiled once, which saves
    most of the time of a solve.
    """
    with _LOCK:
        problem, x, parameters = _compiled(len(gains), *rows.shape)
        for parameter, value in zip(parameters, (gains, rows, limits), strict=True):
            parameter.value = _finite(value)
        return np.maximum(_solve(problem, x, linear=len(gains) == 1), 0)


def maximise_signed(gain: Floats, rows: Floats, limits: Floats) -> Floats:
    """The x of any sign with rows x ≤ limits that has the greatest gain x."""
    import cvxpy as cp

    x = cp.Variable(gain.size)
    problem = cp.Problem(cp.Maximize(gain @ x), [_finite(rows) @ x <= _finite(limits)])
    with _LOCK:
        return _solve(problem, x, linear=True)


def _finite(values: Floats) -> Floats:
    if not np.isfinite(values).all():
        raise SolverError("its data overflowed")
    return values


@lru_cache(maxsize=32)
def _compiled(gain_count: int, row_count: int, size: int) -> tuple[Any, Any, tuple[Any, ...]]:
    import cvxpy as cp

    x = cp.Variable(size, nonneg=True)
    gains, rows = cp.Parameter((gain_count, size)), cp.Parameter((row_count, size))
    limits = cp.Parameter(row_count)
    goal = cp.sum(gains @ x if gain_count == 1 else cp.log(gains @ x))
    return cp.Problem(cp.Maximize(goal), [rows @ x <= limits]), x, (gains, rows, limits)


def _solve(problem: Any, x: Any, *, linear: bool) -> Floats:
    """An inaccurate answer will do: the caller evaluates every point for itself."""
    import cvxpy as cp

    second_try = ("CLARABEL", {"max_step_fraction": 0.8, "max_iter": 500})
    first_try = ("HIGHS", _HIGHS_OPTIONS) if linear else ("CLARABEL", {})
    causes = []
    for solver, options in (first_try, second_try):
        try:
            with warnings.catch_warnings(), np.errstate(all="ignore"):
                warnings.filterwarnings("ignore", "Solution may be inaccurate")
                problem.solve(solver=solver, warm_start=False, **options)
        except (cp.SolverError, ValueError):
            causes.append(f"{solver} gave up")
            continue
        if problem.status in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE) and np.isfinite(x.value).all():
            return np.array(x.value, dtype=float)
        causes.append(f"{solver} reported {problem.status}")
    raise SolverError("; ".join(causes))
