"""Sums and maxima over runs of neighbouring rows."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from coordination.units import Floats, Indices


def run_starts(*keys: NDArray[Any]) -> Indices:
    """Where each run of rows with equal keys begins."""
    first = keys[0]
    is_first = np.empty(len(first), dtype=bool)
    is_first[:1], rest = True, is_first[1:]
    np.not_equal(first[1:], first[:-1], out=rest)
    for key in keys[1:]:
        rest |= key[1:] != key[:-1]
    return is_first.nonzero()[0]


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


def highest_first(levels: Floats) -> Indices:
    """The order of levels that are not negative, with ties as they stand.

    A stable sort of millions is slow, unless they are nearly in order. So they are first sorted as
    whole numbers, by their leading bits with the row in place of the rest.
    """
    row_mask = (1 << len(levels).bit_length()) - 1
    # Adding zero gives −0.0 the bits of 0.0, with which it ties.
    order: Indices = ~(levels + 0.0).view(np.int64) & ~row_mask
    order |= np.arange(len(levels))
    order.sort()
    order &= row_mask
    return order[np.argsort(-levels[order], kind="stable")]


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
