"""The mask study after an edit, against cvxpy alone, and its growth with the interferers."""

import subprocess
import sys
from itertools import count

import cvxpy as cp
import numpy as np

from coordination.masks.bases import BSplines
from coordination.masks.harm import Components, Harm
from coordination.project import Project
from coordination.studies import run_study
from tests.benchmarks.measure import Measure, best_seconds
from tests.masks.links import (
    DRY,
    DRY_INTERVAL,
    DRY_LEVELS_DB,
    WET,
    WET_INTERVAL,
    WET_LEVELS_DB,
    settings_of,
)

LINKS = {"first": (WET, WET_INTERVAL, WET_LEVELS_DB), "second": (DRY, DRY_INTERVAL, DRY_LEVELS_DB)}
TASKS = ("series", "balanced")
COUNTS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32)
PROJECT = Project()


def editing(link, task, entries):
    """Each call runs the whole study, plots and tables included, with a new median fade."""
    settings = settings_of(*LINKS[link], task=task, interferers=entries)
    edits = count(1)

    def update():
        median_db = settings.rain_median_db * (1 - 1e-4 * next(edits))
        result = run_study(PROJECT, settings.changed(rain_median_db=median_db))
        assert 99.5 <= result.figure("Allowance used") <= 100
        return result

    return update


def solving_afresh(link):
    """Each call builds and solves the K = 1 programme. Its coefficients are given for free."""
    victim, interval, _ = LINKS[link]
    basis = BSplines(interval["v_min"], interval["v_max"], 42, interval["target"])
    harm = Harm(victim, Components(basis.v_min, np.array([basis.v_max]), basis), 1)
    rows = harm.linearise(np.zeros(basis.terms + 1))[1]
    from_foot, from_top = basis.tail(np.eye(basis.terms), np.array(interval["target"]))
    gain = np.append(from_foot - from_top, 0)

    def solve():
        x = cp.Variable(gain.size, nonneg=True)
        problem = cp.Problem(cp.Maximize(gain @ x), [rows @ x <= 1, cp.sum(x) <= 1])
        return problem.solve(solver="HIGHS")

    return solve


def update_against_cvxpy(link):
    update, afresh = editing(link, "series", 1), solving_afresh(link)
    assert 0.98 <= update().figure("Time in the target") / 100 / afresh() <= 1
    # In turns, so that a busy machine slows both alike.
    turns = [(best_seconds(update, 3), best_seconds(afresh, 3)) for _ in range(100)]
    update_s, afresh_s = np.min(turns, axis=0)
    return Measure(
        f"{link} link, series update for K = 1",
        update_s / afresh_s,
        "times",
        f"{1000 * update_s:.1f} ms against {1000 * afresh_s:.1f} ms for cvxpy afresh",
        at_most=3,
        aim="50 ms",
    )


def growth(link, task):
    updates = [editing(link, task, entries) for entries in COUNTS]
    turns = [[best_seconds(update, 2) for update in updates] for _ in range(4)]
    seconds = dict(zip(COUNTS, np.min(turns, axis=0), strict=True))
    listed = ", ".join(f"{1000 * each:.0f}" for each in seconds.values())
    doublings = [seconds[2 * k] / seconds[k] for k in COUNTS if 2 * k in seconds]
    return [
        Measure(
            f"{link} link, {task}, K = 8 against K = 1",
            seconds[8] / seconds[1],
            "times",
            f"{1000 * seconds[8]:.1f} ms against {1000 * seconds[1]:.1f} ms",
            at_most=20,
            aim="0.5 s",
        ),
        Measure(
            f"{link} link, {task}, fitted power of K from 1 to 32",
            np.polyfit(np.log(COUNTS), np.log(list(seconds.values())), 1)[0],
            "",
            f"{listed} ms for K = {', '.join(map(str, COUNTS))}",
            at_most=2,
        ),
        Measure(
            f"{link} link, {task}, dearest doubling of K from 2 on",
            max(doublings[1:]),
            "times",
            at_most=4,
        ),
        Measure(
            f"{link} link, {task}, K = 2 against K = 1",
            doublings[0],
            "times",
            "a step taken once: it adds the iteration, the aggregate mask and the short cut",
        ),
    ]


def peak_megabytes():
    """Of a process that has done nothing else, Python and its libraries included."""
    command = [sys.executable, "-m", __name__]
    return float(subprocess.run(command, capture_output=True, check=True, text=True).stdout)


def run():
    measures = [update_against_cvxpy(link) for link in LINKS]
    measures += [measure for link in LINKS for task in TASKS for measure in growth(link, task)]
    if sys.platform != "win32":
        measures.append(Measure("peak memory at K = 32", peak_megabytes(), "MB", at_most=500))
    return measures


if __name__ == "__main__":
    import resource

    for name in LINKS:
        for kind in TASKS:
            editing(name, kind, 32)()
    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * bytes_per_unit / 1e6)
