"""What every benchmark shares. A benchmark is `bench_NAME.py` with `run() -> list[Measure]`."""

import time
from dataclasses import dataclass

from coordination.memory import Memory


@dataclass(frozen=True)
class Measure:
    label: str
    value: float
    unit: str
    baseline: str = ""
    at_least: float | None = None
    at_most: float | None = None
    aim: str = ""

    @property
    def met(self):
        high_enough = self.at_least is None or self.value >= self.at_least
        return high_enough and (self.at_most is None or self.value <= self.at_most)


def cold(project):
    """The same project with nothing remembered of it, as when it has just been opened."""
    fresh = project.model_copy()
    fresh._memory = Memory()
    return fresh


def best_seconds(work, repeats=5):
    """The shortest of several runs, which is the one that the machine disturbed least."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)
