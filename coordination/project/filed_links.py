"""The links of a network that has groups: made when asked for, with the user's amendments."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from operator import index as whole_number
from typing import Any, NamedTuple, overload

import numpy as np

from coordination.project.fields import Model
from coordination.project.filing import Filing
from coordination.project.groups import Group, Strap
from coordination.project.layout import Places
from coordination.project.links import Link

_OWN = -1
_MANY_NAMES = 200


class FiledLinks(Sequence[Link]):
    """Reads like a tuple of links, and is as immutable.

    `order` gives each link's place in the filing, or −1 for one of the user's own. `listed` holds,
    by position, the own links and those filed ones that the user has amended.
    """

    def __init__(
        self, filing: Filing, order: Places | None = None, listed: Mapping[int, Link] | None = None
    ) -> None:
        self.filing, self._order, self.listed = filing, order, listed or {}

    @property
    def order(self) -> Places:
        return np.arange(len(self), dtype=np.int32) if self._order is None else self._order

    def __len__(self) -> int:
        return self.filing.layout.count if self._order is None else len(self._order)

    def __repr__(self) -> str:
        return f"<{len(self):,} links of {len(self.filing.groups):,} groups>"

    def _position(self, index: int) -> int:
        if not -len(self) <= whole_number(index) < len(self):
            raise IndexError("link index out of range")
        return whole_number(index) % len(self)

    def place_at(self, position: int) -> int:
        return position if self._order is None else self._order.item(position)

    @overload
    def __getitem__(self, index: int) -> Link: ...
    @overload
    def __getitem__(self, index: slice) -> "FiledLinks": ...
    def __getitem__(self, index: int | slice) -> "Link | FiledLinks":
        if isinstance(index, slice):
            return self.taken(np.arange(*index.indices(len(self))))
        position = self._position(index)
        return self.listed.get(position) or self.filing.link(self.place_at(position))

    def __iter__(self) -> Iterator[Link]:
        for position in range(len(self)):
            if position == _MANY_NAMES:
                self.filing.layout.name_all()
            yield self[position]

    def __contains__(self, link: object) -> bool:
        position = self.names.position(link.name) if isinstance(link, Link) else -1
        return position >= 0 and self[position] == link

    def taken(self, positions: Any) -> "FiledLinks":
        """The links at these positions, none of them twice."""
        kept = np.flatnonzero(np.isin(positions, list(self.listed))).tolist()
        listed = {new: self.listed[int(positions[new])] for new in kept}
        return FiledLinks(self.filing, self.order[positions], listed)

    def __add__(self, other: object) -> "FiledLinks":
        if not isinstance(other, tuple | FiledLinks):
            return NotImplemented
        more = self._on_this_filing(other)
        listed = {**self.listed, **{len(self) + at: link for at, link in more.listed.items()}}
        return FiledLinks(self.filing, np.concatenate([self.order, more.order]), listed)

    def __radd__(self, other: object) -> "FiledLinks":
        return self._on_this_filing(other) + self if isinstance(other, tuple) else NotImplemented

    def _on_this_filing(self, links: Sequence[Link]) -> "FiledLinks":
        """To go beside these links, so none of their places is taken a second time."""
        if isinstance(links, FiledLinks) and links.filing is self.filing:
            more = links
        else:
            more = _recognised(self.filing, links)
        twice = np.flatnonzero(np.isin(more.order, self.order) & (more.order != _OWN))
        order = more.order.copy()
        order[twice] = _OWN
        copies = {at: more[at] for at in twice.tolist()}
        return FiledLinks(self.filing, order, {**more.listed, **copies})

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, tuple | FiledLinks):
            return NotImplemented
        if len(self) != len(other):
            return False
        doubtful: Iterable[int] = range(len(self))
        if isinstance(other, FiledLinks) and (
            self.filing is other.filing
            or self.filing.is_like(other.filing.groups, other.filing.straps)
        ):
            differs = self.order != other.order
            if not self.filing.holds(other.filing.groups, other.filing.straps):
                differs |= np.append(self.filing.differs_from(other.filing), False)[self.order]
            differs[[*self.listed, *other.listed]] = True
            doubtful = np.flatnonzero(differs).tolist()
        return all((link := self[at]) is (twin := other[at]) or link == twin for at in doubtful)

    def __hash__(self) -> int:
        return hash(len(self))

    @cached_property
    def names(self) -> "LinkNames":
        return LinkNames(self.filing, self._order, self.listed, len(self))

    def replacing(
        self, links: Mapping[int, Link], before: Mapping[int, Link] | None = None
    ) -> "FiledLinks":
        """With other links at some positions. Filed ones are amended, and still follow their
        groups in all else. `before` spares making the links that the caller has just read."""
        listed = dict(self.listed)
        for index, link in links.items():
            place = self.place_at(position := self._position(index))
            listed[position] = link
            filed = before.get(index) if before and position not in self.listed else None
            if place != _OWN and link == (filed or self.filing.link(place)):
                del listed[position]
        return FiledLinks(self.filing, self._order, listed)

    def following(self, new: Filing) -> "FiledLinks":
        """After an edit of the groups or straps. What was deleted or amended stays so."""
        if new.layout is not self.filing.layout:
            if self._order is None and not self.listed:
                return FiledLinks(new)
            links, were = self._rearranged(new)
            amended = {at: self.place_at(were[at]) for at in links.listed}
        else:
            links = FiledLinks(new, self._order, self.listed)
            touched = new.differs_from(self.filing) if self.listed else np.zeros(0, dtype=bool)
            places = {at: self.place_at(at) for at in self.listed}
            amended = {at: p for at, p in places.items() if p != _OWN and touched[p]}
        return links.replacing(
            {
                at: _amended(new.link(links.place_at(at)), self.filing.link(place), links[at])
                for at, place in amended.items()
                if place != _OWN
            }
        )

    def _rearranged(self, new: Filing) -> tuple["FiledLinks", list[int]]:
        """Also where each link was before; −1 for one that the edit has brought."""
        moved = self.filing.places_in(new)
        order = np.append(moved, _OWN)[self.order]
        were = np.flatnonzero((order >= 0) | (self.order == _OWN))
        fresh = np.setdiff1d(np.arange(new.layout.count), moved)
        filed = np.flatnonzero(order[were] >= 0)
        at = filed[-1] + 1 if len(filed) else len(were)
        order = np.concatenate([order[were[:at]], fresh, order[were[at:]]]).astype(np.int32)
        were = np.concatenate([were[:at], np.full(len(fresh), -1), were[at:]])
        # Unless the user has reordered them, filed links keep to the order of the filing.
        if (np.diff(self.order[self.order >= 0]) > 0).all():
            slots = np.flatnonzero(order >= 0)
            by_place = slots[np.argsort(order[slots])]
            order[slots], were[slots] = order[by_place], were[by_place]
        positions: list[int] = were.tolist()
        listed = {at: self.listed[old] for at, old in enumerate(positions) if old in self.listed}
        return FiledLinks(new, order, listed), positions

    def name_in(self, later: Sequence[Link], name: str) -> str:
        """What a link is called in `later`, which follows these links; "" if it is gone."""
        position = self.names.position(name)
        if position < 0 or (place := self.place_at(position)) == _OWN:
            return name
        if not isinstance(later, FiledLinks):
            return ""
        place = self.filing.places_in(later.filing)[place]
        found: list[int] = np.flatnonzero(later.order == place).tolist()
        return later.names[found[0]] if found and place >= 0 else ""

    def as_filed_using(self, beams: Collection[str], stations: Collection[str]) -> list[int]:
        """The positions of the links that are not amended and name any of these."""
        groups, (hops, routes) = (
            self.filing.groups,
            (self.filing.layout.hops, self.filing.layout.routes),
        )
        beam = np.array([*(group.beam in beams for group in groups), False])
        station = np.array([*(r.station in stations for g in groups for r in g.stations), False])
        hop = beam[hops.group] | station[hops.station]
        uses = np.append(hop[routes.uplink] | hop[routes.downlink], False)[self.order]
        uses[list(self.listed)] = False
        return np.flatnonzero(uses).tolist()

    def groups_at(self, positions: Sequence[int]) -> set[str]:
        """The names of the groups behind these filed links."""
        layout, places = self.filing.layout, self.order[list(positions)]
        numbers = np.unique([layout.hops.group[hop[places]] for hop in layout.routes[:2]])
        return {self.filing.groups[number].name for number in numbers.tolist() if number >= 0}

    def count_from(self, item: Group | Strap, number: int) -> int:
        """How many of these links come from the filing's group or strap of that number."""
        layout, places = self.filing.layout, self.order[self.order != _OWN]
        up, down, strap = (each[places] for each in layout.routes)
        owners = strap if isinstance(item, Strap) else layout.hops.group[[up, down]]
        return int((owners == number).sum())

    def first_naming_none_of(self, beams: set[str], stations: set[str]) -> list[Link]:
        """A link whose group names another beam or station than these, if there is one."""
        unknown = self.filing.beam_names - beams, self.filing.station_names - stations
        return [self[at] for at in self.as_filed_using(*unknown)[:1]] if any(unknown) else []


class LinkNames(Sequence[str]):
    """The names of some `FiledLinks`. Only those that are asked for are worked out."""

    def __init__(
        self, filing: Filing, order: Places | None, listed: Mapping[int, Link], count: int
    ) -> None:
        self._layout, self._order, self._listed, self._count = filing.layout, order, listed, count

    def __len__(self) -> int:
        return self._count

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> list[str]: ...
    def __getitem__(self, index: int | slice) -> str | list[str]:
        position = range(self._count)[index]
        if isinstance(position, range):
            return [self[each] for each in position]
        if link := self._listed.get(position):
            return link.name
        return self._layout.name(position if self._order is None else self._order.item(position))

    def __iter__(self) -> Iterator[str]:
        if self._count > _MANY_NAMES:
            self._layout.name_all()
        return map(self.__getitem__, range(self._count))

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and self.position(name) >= 0

    def __eq__(self, other: object) -> bool:
        return isinstance(other, LinkNames | list | tuple) and list(self) == list(other)

    def index(self, value: Any, start: int = 0, stop: int | None = None) -> int:
        if (position := self.position(value)) not in range(self._count)[start:stop]:
            raise ValueError(f"no link is named {value!r}")
        return position

    @cached_property
    def _listed_positions(self) -> dict[str, int]:
        return {link.name: at for at, link in self._listed.items()}

    def position(self, name: str) -> int:
        """−1 if no link has that name."""
        found = self._listed_positions.get(name)
        return self._filed_position(name) if found is None else found

    def _filed_position(self, name: str) -> int:
        position = self._layout.place_of(name)
        if position >= 0 and self._order is not None:
            position = next(iter(np.flatnonzero(self._order == position).tolist()), -1)
        return -1 if position in self._listed else position

    @cached_property
    def given_twice(self) -> str:
        """A name that two links have, or ""."""
        for at, link in self._listed.items():
            place = at if self._order is None else self._order.item(at)
            is_as_filed = place != _OWN and link.name == self._layout.name(place)
            if self._listed_positions[link.name] != at or (
                not is_as_filed and self._filed_position(link.name) >= 0
            ):
                return link.name
        return ""


class Following(NamedTuple):
    """In place of a network's links: these, as its new groups and straps make them."""

    links: Sequence[Link]


def links_over(
    groups: Sequence[Group], straps: Sequence[Strap], given: Iterable[Link] | Following
) -> Sequence[Link]:
    """What a network with these groups and straps keeps as its links."""
    if isinstance(given, Following):
        old = given.links
        if not isinstance(old, FiledLinks):
            if not groups:
                return old
            old = FiledLinks(
                Filing((), ()), np.full(len(old), _OWN, np.int32), dict(enumerate(old))
            )
        links = old.following(old.filing.changed(groups, straps))
        return links if groups else tuple(links)
    if not groups:
        return tuple(given)
    if isinstance(given, FiledLinks) and given.filing.holds(groups, straps):
        return given
    return _recognised(Filing(groups, straps), tuple(given))


def _recognised(filing: Filing, links: Sequence[Link]) -> FiledLinks:
    """Exactly these links. Those with the name and groups of a filed one are taken for it."""
    if len(links) > _MANY_NAMES:
        filing.layout.name_all()
    order, listed, taken = np.full(len(links), _OWN, dtype=np.int32), {}, {_OWN}
    for position, link in enumerate(links):
        place = filing.layout.place_of(link.name) if any(_group_ids(link)) else _OWN
        filed = None if place in taken else filing.link(place)
        if filed and _group_ids(filed) == _group_ids(link):
            order[position] = place
            taken.add(place)
        if link != filed:
            listed[position] = link
    return FiledLinks(filing, order, listed)


def _group_ids(link: Link) -> tuple[str, str]:
    return link.uplink.group_id, link.downlink.group_id


def _amended(new: Any, old: Model, amended: Model) -> Any:
    """`new`, with the fields in which `amended` differs from `old`."""
    changes = {
        name: _amended(getattr(new, name), getattr(old, name), value)
        if isinstance(value, Model)
        else value
        for name, value in amended.__dict__.items()
        if value != getattr(old, name)
    }
    return new.model_copy(update=changes)
