"""What every benchmark shares. A benchmark is `bench_NAME.py` with `run() -> list[Measure]`."""

import sys
import time
from dataclasses import dataclass

import numpy as np

from coordination.memory import Memory

COUNT = 1_000_000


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


def peak_megabytes():
    """Of this process."""
    import resource

    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * bytes_per_unit / 1e6


def unit_vectors(generator):
    vectors = generator.normal(size=(2, COUNT, 3))
    return vectors / np.linalg.norm(vectors, axis=2, keepdims=True)


def kernel_seconds():
    """The unit of the interference benchmarks: a million angles and gains in bare NumPy."""
    first, second = unit_vectors(np.random.default_rng(0))
    return best_seconds(
        lambda: 29 - 25 * np.log10(np.degrees(np.arccos(np.einsum("ij,ij->i", first, second)))), 30
    )


def in_kernels(label, seconds, kernel_s, at_most):
    baseline = f"{seconds:.3g} s against {1000 * kernel_s:.1f} ms"
    return Measure(label, seconds / kernel_s, "times", baseline, at_most=at_most)
