"""Sums and maxima over runs of neighbouring rows."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from coordination.units import Floats, Indices


def run_starts(*keys: NDArray[Any]) -> Indices:
    """Where each run of rows with equal keys begins."""
    is_first = np.zeros(len(keys[0]), dtype=bool)
    is_first[:1] = True
    for key in keys:
        is_first[1:] |= key[1:] != key[:-1]
    return np.flatnonzero(is_first)


def run_sizes(starts: Indices, count: int) -> Indices:
    return np.concatenate((starts[1:], [count]))[: len(starts)] - starts


def to_rows(by_run: NDArray[Any], starts: Indices, count: int) -> NDArray[Any]:
    """Each run's value on each of its rows."""
    return by_run if len(starts) == count else np.repeat(by_run, run_sizes(starts, count))


def first_highest(values: Floats, starts: Indices) -> Indices:
    """For each run, the first row that has its highest value."""
    if len(starts) == len(values):
        return starts
    highest = to_rows(np.maximum.reduceat(values, starts), starts, len(values))
    at_top = np.flatnonzero(values == highest)
    return at_top[np.searchsorted(at_top, starts)]


def reduced(operation: np.ufunc, values: NDArray[Any], starts: Indices) -> NDArray[Any]:
    """`operation.reduceat` along the first axis, which is slow where rows are wide."""
    if len(starts) == len(values):
        return values
    if values[0].size < 32:
        return operation.reduceat(values, starts)
    sizes = run_sizes(starts, len(values))
    if len(starts) <= sizes.max():
        runs = zip(starts.tolist(), sizes.tolist(), strict=True)
        return np.array([operation.reduce(values[start : start + size]) for start, size in runs])
    if sizes.min() == sizes.max():
        return np.asarray(operation.reduce(values.reshape(len(starts), -1, *values.shape[1:]), 1))
    result = values[starts]
    for rank in range(1, sizes.max()):
        longer = np.flatnonzero(sizes > rank)
        result[longer] = operation(result[longer], values[starts[longer] + rank])
    return result
