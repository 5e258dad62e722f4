"""The link to protect: its fade and its objectives."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations
from numbers import Integral

import numpy as np

from coordination.errors import InputError, require_range
from coordination.masks.fades import Fade
from coordination.units import Floats

MOST_ENTRIES = 32
MOST_OBJECTIVES = 12
LEAST_PROBABILITY = 1e-8


@dataclass(frozen=True, kw_only=True)
class Objective:
    """Fade and interference may together exceed this degradation with this probability at most."""

    max_degradation_db: float
    allowed_probability: float

    def __str__(self) -> str:
        return f"{self.max_degradation_db:.4g} dB for {100 * self.allowed_probability:.4g} %"


@dataclass(frozen=True, kw_only=True)
class Victim:
    """A link under a fade, with its objectives in any order.

    `interference_share` is the most that interference may add to the time beyond each objective,
    as a share of that objective's own time: 0.1 in ITU-R S.1323. At 1, interference may take
    whatever the fade leaves.
    """

    fade: Fade
    objectives: Sequence[Objective]
    interference_share: float = 1.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "objectives", tuple(self.objectives))
        require_range("The number of objectives", len(self.objectives), 1, MOST_OBJECTIVES)
        require_range("The share of time left to interference", self.interference_share, 1e-3, 1)
        numbered = list(enumerate(self.objectives, 1))
        for number, objective in numbered:
            name = f"of objective {number}"
            require_range(f"The degradation {name}", objective.max_degradation_db, -60, 60, "dB")
            require_range(
                f"The probability {name}", objective.allowed_probability, LEAST_PROBABILITY, 1
            )
        for (number, deep), (other, shallow) in permutations(numbered, 2):
            if (
                deep.max_degradation_db > shallow.max_degradation_db
                and deep.allowed_probability > shallow.allowed_probability
            ):
                raise InputError(
                    f"The objectives are out of order: objective {number} ({deep}) allows a "
                    f"larger degradation than objective {other} ({shallow}), and for longer. "
                    "The larger degradation must have the smaller share of time."
                )

    @cached_property
    def max_degradation_db(self) -> Floats:
        return np.array([objective.max_degradation_db for objective in self.objectives], float)

    @cached_property
    def fade_probability(self) -> Floats:
        """For each objective, the probability that the fade alone breaks it."""
        return self.fade.exceedance(self.max_degradation_db)

    @cached_property
    def allowance(self) -> Floats:
        """For each objective, the probability that fade and interference together may reach."""
        allowed = np.array([objective.allowed_probability for objective in self.objectives], float)
        return np.minimum(allowed, self.fade_probability + self.interference_share * allowed)


def require_entries(entries: int) -> None:
    if not isinstance(entries, Integral):
        raise InputError(f"The number of interferers must be a whole number, not {entries}.")
    require_range("The number of interferers", entries, 1, MOST_ENTRIES)
