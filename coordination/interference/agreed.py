"""What the agreement in force lays on a hop, as the engineering reads it."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from coordination.units import Flags, Floats, Indices


class Stance(NamedTuple):
    """What holds between a hop and the other party's, and toward no third network."""

    side: int = 0
    """+1 for one party and −1 for the other."""
    is_unprotected: bool = False
    shortfall_db: float = 0.0
    required_ci_db: float | None = None
    orthogonal_db: float | None = None
    mixed_db: float | None = None


class Agreed(NamedTuple):
    stance: Stance
    clauses: tuple[tuple[str, str], ...]
    """For a budget: the kind and the words of each condition that holds on this hop."""


@dataclass(frozen=True, eq=False)
class Stances:
    """Of many hops. It is false if none has one, and then costs nothing to index."""

    table: Floats
    """A row for each field of `Stance`, with NaN for None."""
    number: Indices

    @classmethod
    def of(cls, agreed: NDArray[np.object_]) -> "Stances":
        if not any(hops := agreed.tolist()):
            return _NONE
        plain, numbers = Stance(), dict[Stance, int]()
        number = [numbers.setdefault(each.stance if each else plain, len(numbers)) for each in hops]
        if not any(each.side for each in numbers):
            return _NONE
        return cls(np.array(list(numbers), dtype=float).T, np.array(number, dtype=np.intp))

    def __bool__(self) -> bool:
        return self is not _NONE

    def __getitem__(self, rows: Any) -> "Stances":
        return self and Stances(self.table, self.number[rows])

    def column(self, name: str) -> Floats:
        values: Floats = self.table[Stance._fields.index(name)][self.number]
        return values

    def faces(self, other: "Stances") -> Flags:
        """Whether each pair is between the two parties."""
        return self.column("side") * other.column("side") < 0


_NONE = Stances(np.array([Stance()], dtype=float).T, np.zeros((), dtype=np.intp))
