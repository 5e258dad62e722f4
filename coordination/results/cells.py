"""A column of millions of rows, of which only those that are looked at get worked out."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import chain
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from numpy.typing import NDArray

from coordination.units import Indices

_FEW_ROWS = 256
_BLOCK_ROWS = 200_000
_PAGE_ROWS = 64
_PAGES_KEPT = 256

Read = Callable[[Indices], NDArray[Any]]


def cells(count: int, read: Read) -> "NDArray[Any] | LazyCells":
    """`read` gives the values of some rows. It must be safe on any thread: arrays only."""
    return read(np.arange(count)) if count <= _FEW_ROWS else LazyCells(count, read)


class LazyCells(NDArrayOperatorsMixin, Sequence[Any]):
    """Indexed, compared and added as an array is; `np.asarray` gives all of it."""

    def __init__(self, count: int, read: Read) -> None:
        self._count, self._read = count, read
        self._page = lru_cache(_PAGES_KEPT)(
            lambda start: read(np.arange(start, min(start + _PAGE_ROWS, count)))
        )

    def __len__(self) -> int:
        return self._count

    @property
    def dtype(self) -> np.dtype[Any]:
        return self._page(0).dtype

    def __getitem__(self, rows: Any) -> Any:
        if isinstance(rows, int | np.integer):
            row = range(self._count)[rows]
            return self._page(row - row % _PAGE_ROWS)[row % _PAGE_ROWS]
        if isinstance(rows, slice):
            return self._read(np.arange(*rows.indices(self._count)))
        rows = np.asarray(rows)
        return self._read(np.flatnonzero(rows) if rows.dtype == bool else rows.astype(np.intp))

    def _blocks(self) -> Iterator[NDArray[Any]]:
        return (self[start : start + _BLOCK_ROWS] for start in range(0, self._count, _BLOCK_ROWS))

    def __iter__(self) -> Iterator[Any]:
        return chain.from_iterable(block.tolist() for block in self._blocks())

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.concatenate(list(self._blocks())).astype(dtype or self.dtype, copy=False)

    def __array_ufunc__(self, ufunc: Any, method: Any, *inputs: Any, **options: Any) -> Any:
        whole = (np.asarray(each) if isinstance(each, LazyCells) else each for each in inputs)
        return getattr(ufunc, method)(*whole, **options)
