"""Which provision governs the frequencies that two networks share: an arc, ΔT/T or a Plan.

After Appendix 5, Table 5-1 (No. 9.7), and Appendices 30, 30A and 30B; see docs/rules.md.
"""

from bisect import bisect
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import pairwise, product
from typing import Literal, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from coordination.interference.arc import TOUCHING_MHZ, Band, shared
from coordination.interference.carrier_table import Carriers
from coordination.interference.carriers import DIRECTIONS, Direction
from coordination.interference.paths import Batch
from coordination.units import Indices

_SERVICES = _FIXED, _BROADCASTING, _MOBILE = "fixed", "broadcasting", "mobile"
_SIDES = {
    "any": ({_FIXED, _BROADCASTING, _MOBILE},) * 2,
    "fss": ({_FIXED},) * 2,
    "fss_or_bss": ({_FIXED, _BROADCASTING},) * 2,
    "fss_or_mss": ({_FIXED, _MOBILE},) * 2,
    "bss": ({_BROADCASTING},) * 2,
    "bss_against_fss": ({_BROADCASTING}, {_FIXED}),
    "bss_against_either": ({_BROADCASTING}, {_FIXED, _BROADCASTING}),
}
"""The services that a row takes on the one side and on the other, whichever network is which."""

BY_RISE, ON_REQUEST, NOT_BY_RISE = 1, 2, 4
"""Bits: ΔT/T decides; it counts on request, outside an arc (No. 9.41); it has no say."""
TestBits = NDArray[np.uint8]
TestsOfPairs = Callable[[Batch, Direction], TestBits]
PlanTest = Literal["inside", "no arc", "outside"]


class _Row(Protocol):
    @property
    def low_mhz(self) -> float: ...
    @property
    def high_mhz(self) -> float: ...
    @property
    def regions(self) -> str: ...


class ArcRow(_Row, Protocol):
    @property
    def arc_deg(self) -> float: ...
    @property
    def wrc12_arc_deg(self) -> float | None: ...
    @property
    def services(self) -> str: ...
    @property
    def item(self) -> str: ...
    @property
    def outside_items(self) -> str: ...
    @property
    def on_request(self) -> bool: ...


class PlanRow(_Row, Protocol):
    @property
    def appendix(self) -> str: ...
    @property
    def direction(self) -> Direction: ...
    @property
    def service(self) -> str: ...
    @property
    def arc_deg(self) -> float | None: ...


class Use(NamedTuple):
    """How one network uses a frequency."""

    service: str
    regions: frozenset[str]


class Ruling(NamedTuple):
    is_reached: bool
    """Whether No. 9.7 applies: not to a service in a band and Region where it is under a Plan."""
    arc_deg: float | None
    """None where ΔT/T decides, or No. 9.7 does not apply."""
    item: str
    on_request: bool
    """Whether No. 9.41 lets a network outside the arc ask to be included."""
    plans: tuple[PlanRow, ...]
    """Those in whose band, direction and Regions the frequency lies."""
    is_planned: bool
    """Whether one of them may govern these links, rather than only share their band."""


class Stretch(NamedTuple):
    """Shared frequencies over which one ruling holds, for one service of each network."""

    band: Band
    our_service: str
    their_service: str
    ruling: Ruling


class Provisions:
    def __init__(self, arcs: Sequence[ArcRow], plans: Sequence[PlanRow], *, wrc12: bool) -> None:
        widths_deg = (row.wrc12_arc_deg if wrc12 else row.arc_deg for row in arcs)
        self._arcs = [(r, deg) for r, deg in zip(arcs, widths_deg, strict=True) if deg is not None]
        self._plans = plans
        rows: list[_Row] = [*arcs, *plans]
        self.edges_mhz = sorted({edge for row in rows for edge in (row.low_mhz, row.high_mhz)})
        """They cut the spectrum into cells, in each of which the same rows hold throughout."""
        self._cells = list(pairwise([-1e9, *self.edges_mhz, 1e9]))
        self._rulings: dict[tuple[Band, Direction, Use, Use], Ruling] = {}

    def stretches(
        self,
        way: Direction,
        ours: Mapping[Use, Sequence[Band]],
        theirs: Mapping[Use, Sequence[Band]],
    ) -> Iterator[Stretch]:
        """Of two networks' bands in one direction, by how each uses them."""
        for our_use, their_use in product(ours, theirs):
            for low, high in shared(ours[our_use], theirs[their_use]):
                for cell in self._cells[
                    bisect(self.edges_mhz, low) : bisect(self.edges_mhz, high) + 1
                ]:
                    band = max(low, cell[0]), min(high, cell[1])
                    if band[1] - band[0] > TOUCHING_MHZ:
                        key = cell, way, our_use, their_use
                        if key not in self._rulings:
                            self._rulings[key] = self.ruling(sum(cell) / 2, *key[1:])
                        yield Stretch(band, our_use.service, their_use.service, self._rulings[key])

    def plans_in(self, band: Band, way: Direction, regions: frozenset[str]) -> list[PlanRow]:
        return [
            row
            for row in self._plans
            if row.direction == way
            and not regions.isdisjoint(row.regions)
            and row.low_mhz < band[1]
            and band[0] < row.high_mhz
        ]

    def ruling(self, frequency_mhz: float, way: Direction, ours: Use, theirs: Use) -> Ruling:
        """A row of the arcs holds if each network serves one of its Regions outside a Plan."""
        plans = self.plans_in((frequency_mhz, frequency_mhz), way, ours.regions | theirs.regions)
        unplanned = [
            use.regions.difference(*(row.regions for row in plans if use.service in row.service))
            for use in (ours, theirs)
        ]
        here = [
            (row, arc_deg)
            for row, arc_deg in self._arcs
            if row.low_mhz < frequency_mhz < row.high_mhz
            and not any(regions.isdisjoint(row.regions) for regions in unplanned)
        ]
        items = {row.item for row, _ in here}
        holding = [
            (row, arc_deg)
            for row, arc_deg in here
            if _takes(row.services, ours.service, theirs.service)
            and items.isdisjoint(row.outside_items.replace(",", " ").split())
        ]
        if not holding:
            return Ruling(all(unplanned), None, "9", False, tuple(plans), bool(plans))
        row, arc_deg = max(holding, key=lambda each: each[1])
        is_planned = unplanned != [ours.regions, theirs.regions]
        return Ruling(True, arc_deg, row.item, row.on_request, tuple(plans), is_planned)


class Tests:
    """What ΔT/T means in each cell of the spectrum, for each neighbour and pair of services."""

    def __init__(
        self,
        provisions: Provisions,
        neighbours: Sequence[tuple[float, Mapping[Direction, Sequence[Stretch]]]],
    ) -> None:
        """For each neighbour: its nominal offset in degrees, and the frequencies that it shares."""
        self._edges_mhz = np.array(provisions.edges_mhz)
        shape = len(neighbours), len(_SERVICES), len(_SERVICES), len(self._edges_mhz) + 1
        self._bits = {way: np.zeros(shape, dtype=np.uint8) for way in DIRECTIONS}
        for number, (offset_deg, by_way) in enumerate(neighbours):
            for way, stretches in by_way.items():
                for band, ours, theirs, ruling in stretches:
                    bit = BY_RISE if ruling.is_reached and ruling.arc_deg is None else NOT_BY_RISE
                    if ruling.on_request and abs(offset_deg) > (ruling.arc_deg or 0):
                        bit = ON_REQUEST
                    cell = bisect(provisions.edges_mhz, sum(band) / 2)
                    self._bits[way][number, *map(_SERVICES.index, (ours, theirs)), cell] = bit

    def of_pairs(self, *, to_home: bool) -> TestsOfPairs:
        """Gives the bits of all cells in which the two carriers of each pair overlap.

        The table that is not the home network's numbers its networks as `neighbours` does.
        """

        def bits_of(batch: Batch, way: Direction) -> TestBits:
            sides = [(batch.victims, batch.victim), (batch.interferers, batch.interferer)]
            (home, home_row), (other, other_row) = sides if to_home else sides[::-1]
            ours, theirs = self._places(home, way), self._places(other, way)
            table = self._bits[way]
            start = (other.network * len(_SERVICES) ** 2 + theirs[0])[other_row]
            start = (start + len(_SERVICES) * ours[0][home_row]) * table.shape[-1]
            cell = np.maximum(ours[1][home_row], theirs[1][other_row])
            last = np.minimum(ours[2][home_row], theirs[2][other_row])
            bits: TestBits = table.take(start + cell)
            while len(further := np.flatnonzero(cell < last)):
                cell[further] += 1
                bits[further] |= table.take(start[further] + cell[further])
            return bits * (batch.paths[way].overlap_mhz > 0)

        return bits_of

    def _places(self, carriers: Carriers, way: Direction) -> tuple[Indices, Indices, Indices]:
        """Each carrier's service, and its first and last cell."""
        legs = carriers.leg(way)
        return (
            (carriers.service == _BROADCASTING) + 2 * (carriers.service == _MOBILE),
            np.searchsorted(self._edges_mhz, legs.low_mhz + TOUCHING_MHZ),
            np.searchsorted(self._edges_mhz, legs.high_mhz - TOUCHING_MHZ),
        )


def _takes(services: str, ours: str, theirs: str) -> bool:
    one, other = _SIDES[services]
    return (ours in one and theirs in other) or (theirs in one and ours in other)


def plan_test(plan: PlanRow, *, nominal_deg: float, least_deg: float) -> PlanTest:
    """Appendix 30B takes the nominal separation, ends included.

    Appendices 30 and 30A take the least that station keeping allows, which must be under the arc.
    """
    if plan.arc_deg is None:
        return "no arc"
    is_inside = nominal_deg <= plan.arc_deg if plan.appendix == "30B" else least_deg < plan.arc_deg
    return "inside" if is_inside else "outside"
