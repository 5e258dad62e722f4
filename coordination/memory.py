"""What is remembered of one project and of the projects edited from it, and goes with them."""

from collections.abc import Callable, Hashable
from functools import wraps
from threading import Lock
from typing import Any, Concatenate, ParamSpec, Self, TypeVar

from cachetools import LRUCache
from cachetools.keys import hashkey

_MEGABYTE = 2**20
_WORKED_OUT_BYTES = 96 * _MEGABYTE
_LATEST_BYTES = 512 * _MEGABYTE
# For a key, and for the beams, areas and sites that it keeps alive.
_ENTRY_BYTES = 8192

_Arguments = ParamSpec("_Arguments")
_Value = TypeVar("_Value")


def _bytes_held(value: Any) -> int:
    parts = value if isinstance(value, tuple) else (value,)
    return _ENTRY_BYTES + sum(getattr(part, "nbytes", 0) or part.__sizeof__() for part in parts)


class Store:
    """Values by key. Past its size, those used least recently go."""

    def __init__(self, size_bytes: int) -> None:
        self._values: LRUCache[Hashable, Any] = LRUCache(size_bytes, _bytes_held)
        self._lock = Lock()

    def __len__(self) -> int:
        return len(self._values)

    def get(self, key: Hashable, default: Any = None) -> Any:
        with self._lock:
            return self._values.get(key, default)

    def put(self, key: Hashable, value: Any) -> None:
        with self._lock:
            if _bytes_held(value) <= self._values.maxsize:
                self._values[key] = value


class Memory:
    """Never changes a result: whatever it has dropped is worked out again."""

    def __init__(self) -> None:
        self.worked_out = Store(_WORKED_OUT_BYTES)
        """Values keyed on all that they were worked out from; see `remembered`."""
        self.latest = Store(_LATEST_BYTES)
        """The last answer to each large question, which the next one replaces. Its reader checks
        what still holds."""
        self.resolved: dict[Hashable, Any] | None = None
        """What the scenes of one run of a study have resolved; see `noting`."""

    def noting(self) -> "Memory":
        """The same stores, with an empty `resolved` of its own."""
        view = Memory.__new__(Memory)
        view.worked_out, view.latest, view.resolved = self.worked_out, self.latest, {}
        return view

    def for_geometry(self) -> "Memory":
        """With `worked_out` alone. Carriers hold this one: `latest` holds them, and in a circle
        their hundreds of megabytes would outlast the project until the next full collection."""
        view = Memory()
        view.worked_out = self.worked_out
        return view

    # It is no part of a project's value: not of its equality, its copies or its pickle.
    def __eq__(self, other: object) -> bool:
        return isinstance(other, Memory)

    def __hash__(self) -> int:
        return 0

    def __reduce__(self) -> tuple[type[Self], tuple[()]]:
        return type(self), ()


_ABSENT = object()


def remembered(
    function: Callable[_Arguments, _Value],
) -> Callable[Concatenate[Memory, _Arguments], _Value]:
    """Gives a pure function a first argument: the memory in which its value is kept.

    The key is the positional arguments. Keywords are for what cannot change the value.
    """

    @wraps(function)
    def recall(memory: Memory, /, *key: _Arguments.args, **rest: _Arguments.kwargs) -> _Value:
        # Hashed once: a store looks at a key several times, and an item has many fields.
        hashed = hashkey(function, *key)
        value: _Value = memory.worked_out.get(hashed, _ABSENT)
        if value is _ABSENT:
            value = function(*key, **rest)
            memory.worked_out.put(hashed, value)
        return value

    return recall
