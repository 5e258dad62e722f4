"""A wanted signal and its co-channel interferers. Equation numbers are those of Keffer (1997)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Literal, Self

from coordination.errors import InputError, require_range
from coordination.propagation.fading import FadingLaw

MOST_INTERFERERS = 1000
LARGEST_MARGIN_DB = 400.0


@dataclass(frozen=True, kw_only=True)
class Interferer:
    """`count` interferers that are alike, and that fade and switch on independently.

    `margin_db` is the mean C/I against one of them less the protection ratio (3.69). It sets the
    level, so the law's `mean_power` plays no part. `activity` is the probability that one is on.
    """

    law: FadingLaw
    margin_db: float
    activity: float = 1.0
    count: int = 1

    def __post_init__(self) -> None:
        require_range("margin_db", self.margin_db, -LARGEST_MARGIN_DB, LARGEST_MARGIN_DB, "dB")
        require_range("activity", self.activity, 0, 1)
        require_count("count", self.count, 0, MOST_INTERFERERS)


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """What an outage probability is asked about. Every signal fades independently.

    With "quadratic" addition the interferers' powers add (3.7), with "linear" their envelopes
    (3.5). `min_signal_margin_db` is the mean wanted power over the least that the receiver needs
    (3.74). Falling below that is an outage too; noise is not added to the interference.
    """

    wanted: FadingLaw
    interferers: Sequence[Interferer]
    addition: Literal["quadratic", "linear"] = "quadratic"
    min_signal_margin_db: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "interferers", tuple(self.interferers))
        if self.addition not in ("quadratic", "linear"):
            raise InputError(f"addition must be quadratic or linear, not {self.addition!r}.")
        if self.min_signal_margin_db is not None:
            limit = LARGEST_MARGIN_DB
            require_range("min_signal_margin_db", self.min_signal_margin_db, -limit, limit, "dB")
        total = sum(interferer.count for interferer in self.interferers)
        require_range("The number of interferers", total, 0, MOST_INTERFERERS)

    def all_active(self) -> Self:
        """The same with every interferer on: its outage is the conditional one."""
        return replace(self, interferers=[replace(i, activity=1.0) for i in self.interferers])

    @property
    def floor_outage(self) -> float:
        """The outage that the minimum signal causes alone. No margin gets below it."""
        margin_db = self.min_signal_margin_db
        if margin_db is None:
            return 0.0
        if self.wanted.is_steady:
            return float(margin_db < 0)
        return float(self.wanted.power.cdf(self.wanted.mean_power * 10 ** (-margin_db / 10)))


def distinct_interferers(scenario: Scenario) -> list[Interferer]:
    """Those that can be on, with the ones that are alike gathered into one entry."""
    counts: dict[tuple[FadingLaw, float, float], int] = {}
    for entry in scenario.interferers:
        if entry.count and entry.activity:
            law = entry.law if entry.law.mean_power == 1 else entry.law.with_mean_power(1.0)
            key = law, entry.margin_db, entry.activity
            counts[key] = counts.get(key, 0) + entry.count
    return [
        Interferer(law=law, margin_db=margin_db, activity=activity, count=count)
        for (law, margin_db, activity), count in counts.items()
    ]


def require_count(name: str, value: int, low: int, high: int) -> None:
    if not isinstance(value, Integral):
        raise InputError(f"{name} must be a whole number, not {value!r}.")
    require_range(name, value, low, high)
