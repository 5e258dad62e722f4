"""Which links a filing's groups and straps stand for, in which order and under which names.

A hop is one assignment of a group with one of its emissions and one of its stations. A link is
one hop, or two that a strap joins. Project files refer to links by their place in this order, so
it never changes: strapped pairs of like emissions first, then every hop that no strap has joined.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from coordination.errors import InputError
from coordination.project.groups import Group, Strap
from coordination.project.links import MAX_PARTS
from coordination.project.naming import Names

Places = NDArray[np.int32]
_Alike = dict[str, list[range]]
"""By designator, the hops of some emissions on one assignment: a range for each one's stations."""


class TooManyLinks(InputError):
    pass


class Hops(NamedTuple):
    """For each hop, its group, and its rows among those of all groups in turn.

    Each array ends in an extra −1, so that the hop −1 of a link that has none leads to −1.
    """

    group: Places
    assignment: Places
    emission: Places
    station: Places


class Routes(NamedTuple):
    """For each link, its two hops and its strap; −1 for none."""

    uplink: Places
    downlink: Places
    strap: Places


def shape_of(item: Group | Strap) -> tuple[Any, ...]:
    """All that a layout reads of it."""
    if isinstance(item, Strap):
        return (
            ("uplink", item.uplink_beam.upper(), item.uplink_mhz),
            ("downlink", item.downlink_beam.upper(), item.downlink_mhz),
        )
    designators = [each.designator for each in item.emissions]
    labels = [each.label or each.station for each in item.stations]
    return item.name, item.direction, item.filed_beam, item.assignments_mhz, designators, labels


def counting(counts: ArrayLike) -> tuple[Places, Places]:
    """For counts 2 and 3, the owners 0 0 1 1 1 and the numbers 0 1 0 1 2."""
    sizes = np.asarray(counts, dtype=np.int32)
    owners = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
    starts = np.cumsum(sizes, dtype=np.int32) - sizes
    return owners, np.arange(len(owners), dtype=np.int32) - starts[owners]


class Layout:
    """Counts the links at once, and works out the rest when it is first needed."""

    def __init__(self, groups: Sequence[Group], straps: Sequence[Strap]) -> None:
        self._groups, self._straps = groups, straps
        sizes = [(len(g.assignments_mhz), len(g.emissions), len(g.stations)) for g in groups]
        self.sizes = np.array(sizes, dtype=np.int64).reshape(-1, 3)
        self.first_rows = np.cumsum(self.sizes, axis=0) - self.sizes
        self.first_hops: list[int] = [0, *np.cumsum(self.sizes.prod(axis=1)).tolist()]
        # A link has at most two hops.
        self.count = self.first_hops[-1]
        if self.count <= 2 * MAX_PARTS:
            joined: dict[int, int] = {}
            for _, ups, downs in self._joins():
                up_count, down_count = sum(map(len, ups)), sum(map(len, downs))
                joined[ups[0].start], joined[downs[0].start] = up_count, down_count
                self.count += up_count * down_count
            self.count -= sum(joined.values())
        if self.count > MAX_PARTS:
            raise TooManyLinks(
                f"the groups' assignments × emissions × stations make more than the limit of "
                f"{MAX_PARTS:,} links in one network"
            )
        self._names: dict[int, str] = {}

    def _on_assignments(self) -> dict[tuple[str, str, float], _Alike]:
        found: dict[tuple[str, str, float], _Alike] = {}
        for group, start in zip(self._groups, self.first_hops, strict=False):
            for centre_mhz in group.assignments_mhz if group.stations else ():
                key = group.direction, group.filed_beam.upper(), centre_mhz
                alike = found.setdefault(key, {})
                for emission in group.emissions:
                    hops = range(start, start := start + len(group.stations))
                    alike.setdefault(emission.designator, []).append(hops)
        return found

    def _joins(self) -> Iterator[tuple[int, list[range], list[range]]]:
        """For each strap and each designator at both its ends, the hops of those ends."""
        found = self._on_assignments() if self._straps else {}
        seen = set()
        for place, strap in enumerate(self._straps):
            if (ends := shape_of(strap)) not in seen:
                seen.add(ends)
                ups, downs = (found.get(end, {}) for end in ends)
                yield from ((place, ups[each], downs[each]) for each in ups if each in downs)

    @cached_property
    def hops(self) -> Hops:
        group, number = counting(self.sizes.prod(axis=1))
        _, emissions, stations = self.sizes[group].T
        within = number // (emissions * stations), number // stations % emissions, number % stations
        rows = self.first_rows[group].T + within
        return Hops(*(np.append(each, -1).astype(np.int32) for each in (group, *rows)))

    @cached_property
    def routes(self) -> Routes:
        blocks = sorted(
            (strap, up.start, down.start, len(up), len(down))
            for strap, ups, downs in self._joins()
            for up in ups
            for down in downs
        )
        strap, up, down, up_count, down_count = np.array(blocks, np.int32).reshape(-1, 5).T
        block, number = counting(up_count * down_count)
        up, down = up[block] + number // down_count[block], down[block] + number % down_count[block]
        is_alone = np.ones(self.first_hops[-1], dtype=bool)
        is_alone[up] = is_alone[down] = False
        alone = np.flatnonzero(is_alone)
        receives = np.array([each.direction == "uplink" for each in self._groups], dtype=bool)
        is_up = receives[self.hops.group[alone]]
        parts = (
            (up, np.where(is_up, alone, -1)),
            (down, np.where(is_up, -1, alone)),
            (strap[block], np.full(len(alone), -1)),
        )
        return Routes(*(np.concatenate(each).astype(np.int32) for each in parts))

    # Names are "36M0G7W 6000/3775 HUB/TVRO", with "(2)" and so on for a repeat. Only links with
    # the same two first words can meet in one, so each such family is named by itself.

    @cached_property
    def _words(self) -> tuple[list[str], list[str], list[str]]:
        """Of each row of assignments, of emissions and of stations."""
        groups = self._groups
        return (
            [f"{each:.10g}" for group in groups for each in group.assignments_mhz],
            [each.designator for group in groups for each in group.emissions],
            [each.label or each.station for group in groups for each in group.stations],
        )

    @cached_property
    def _families(self) -> tuple[dict[str, int], NDArray[np.int64]]:
        """A number for each word, and one for the family of each link."""
        numbers = {"": 0}
        frequency, designator = (
            np.array([*(numbers.setdefault(word, len(numbers)) for word in words), 0], np.int64)
            for words in self._words[:2]
        )
        up, down, _ = self.routes
        first, second = np.where(up < 0, down, up), np.where(up < 0, -1, down)
        one, other = (frequency[self.hops.assignment[each]] for each in (first, second))
        base = len(numbers)
        return numbers, (designator[self.hops.emission[first]] * base + one) * base + other

    def _named(self, places: NDArray[Any]) -> Iterator[tuple[int, str]]:
        """`places` are whole families, in rising order."""
        frequencies, designators, labels = self._words
        rows = (
            zip(*(each[hop[places]].tolist() for each in self.hops[1:]), strict=True)
            for hop in self.routes[:2]
        )
        names = Names()
        for place, up, down in zip(places.tolist(), *rows, strict=True):
            at, emission, station = up if up[0] >= 0 else down
            centres, stations = frequencies[at], labels[station]
            if up[0] >= 0 and down[0] >= 0:
                centres, stations = (
                    f"{centres}/{frequencies[down[0]]}",
                    f"{stations}/{labels[down[2]]}",
                )
            yield place, names.claim(f"{designators[emission]} {centres} {stations}")

    def name(self, place: int) -> str:
        if place not in self._names:
            family = self._families[1]
            self._names.update(list(self._named(np.flatnonzero(family == family[place]))))
        return self._names[place]

    def name_all(self) -> None:
        """Quicker than a family at a time, where most names will be asked for."""
        if len(self._names) < self.count:
            self._names = dict(self._named(np.arange(self.count)))

    def place_of(self, name: str) -> int:
        """−1 if no link has that name."""
        designator, centres, *_ = *name.split(" ", 2), ""
        one, _, other = centres.partition("/")
        numbers, family = self._families
        key = 0
        for word in designator, one, other:
            if word not in numbers:
                return -1
            key = key * len(numbers) + numbers[word]
        places: list[int] = np.flatnonzero(family == key).tolist()
        return next((place for place in places if self.name(place) == name), -1)
