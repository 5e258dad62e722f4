"""Every ΔT/T between our network and its neighbours, on the basis that the settings choose."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from coordination.interference.budget import Term
from coordination.interference.carrier_table import Carriers
from coordination.interference.opposite_directions import (
    GivenGains,
    OppositeRises,
    opposite_budget,
    opposite_rises,
)
from coordination.interference.provisions import BY_RISE, ON_REQUEST, Tests
from coordination.interference.rise_budget import rise_budget
from coordination.interference.triggers import NoiseRises, noise_rises
from coordination.progress import Progress
from coordination.project import Rules
from coordination.results.result import Table
from coordination.results.wording import budget_table
from coordination.units import Flags, Floats, Indices

_Rises = TypeVar("_Rises", NoiseRises, OppositeRises)


class Rise(NamedTuple):
    percent: float
    explain: Callable[[], Table]


@dataclass(frozen=True, eq=False)
class Side(Generic[_Rises]):
    """The rises to us, or those to them, in one of Appendix 8's two cases."""

    victims: Carriers
    sources: Carriers
    rises: _Rises
    is_to_us: bool
    percent: Floats
    deciding_percent: Floats
    """Where no arc applies, and else zero."""
    asking_percent: Floats
    """Outside an arc, for No. 9.41, and else zero."""
    terms: Callable[[int], list[Term]]

    @cached_property
    def _by_neighbour(self) -> tuple[Indices, Indices]:
        neighbour = self.rises.network if self.is_to_us else self.victims.network[self.rises.victim]
        order = np.argsort(neighbour, kind="stable")
        count = len((self.sources if self.is_to_us else self.victims).networks)
        return order, np.append(0, np.cumsum(np.bincount(neighbour, minlength=count)))

    def rows_of(self, neighbour: int) -> Indices:
        order, bounds = self._by_neighbour
        return order[bounds[neighbour] : bounds[neighbour + 1]]

    def explain(self, row: int) -> Table:
        victim = self.victims.label(self.rises.victim[row])
        source = self.sources.networks[self.rises.network[row]]
        return budget_table(f"ΔT/T of {victim} from {source}", self.terms(row))


AnySide = Side[NoiseRises] | Side[OppositeRises]


def highest(
    sides: Sequence[AnySide], neighbour: int, read: Callable[[AnySide], Floats]
) -> Rise | None:
    found = [
        (float(percent.max()), side, int(rows[percent.argmax()]))
        for side in sides
        if len(rows := side.rows_of(neighbour))
        for percent in [read(side)[rows]]
    ]
    if not found:
        return None
    top, side, row = max(found, key=lambda each: each[0])
    return Rise(top, lambda: side.explain(row))


def has_filed_noise(carriers: Carriers) -> Flags:
    return carriers.uplink.present & carriers.downlink.present & carriers.filed_noise.astype(bool)


def like_directions(
    victims: Carriers,
    sources: Carriers,
    tests: Tests,
    basis: str,
    rules: Rules,
    progress: Progress,
    *,
    is_to_us: bool,
) -> Side[NoiseRises]:
    rises = noise_rises(victims, sources, rules, tests.of_pairs(to_home=is_to_us), progress)
    is_whole = np.full(len(rises), basis == "link")
    if basis == "appendix_8":
        is_whole = has_filed_noise(victims)[rises.victim]
    may_ask = rises.tests & ON_REQUEST > 0
    deciding = np.where(
        is_whole, rises.link_percent * (rises.tests & BY_RISE > 0), rises.deciding_percent
    )
    if basis == "link":
        percent, asking = rises.link_percent, rises.link_percent * may_ask
    else:
        # No. 9.41 takes each direction apart, whatever was filed.
        asking = rises.asking_percent
        whole = np.maximum(asking, rises.link_percent * (rises.tests != ON_REQUEST))
        percent = np.where(
            is_whole, whole, np.maximum(rises.uplink_percent, rises.downlink_percent)
        )

    def terms(row: int) -> list[Term]:
        return rise_budget(victims, sources, rises, row, rules, at_links_site=basis == "link")

    return Side(victims, sources, rises, is_to_us, percent, deciding, asking, terms)


def opposite_directions(
    victims: Carriers,
    sources: Carriers,
    given: GivenGains,
    basis: str,
    rules: Rules,
    progress: Progress,
    *,
    is_to_us: bool,
) -> Side[OppositeRises]:
    rises = opposite_rises(victims, sources, rules, given, progress)
    is_whole = ~np.isnan(rises.link_percent) & (basis != "directions")
    percent = np.where(is_whole, rises.link_percent, rises.uplink_percent)

    def terms(row: int) -> list[Term]:
        return opposite_budget(victims, sources, rises, row, rules, given)

    return Side(victims, sources, rises, is_to_us, percent, percent, np.zeros(len(rises)), terms)
