"""A listed carrier's cells for one of its directions."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cache
from typing import Any

from coordination.errors import InputError
from coordination.formats.lists.draft import NetworkDraft
from coordination.formats.lists.records import Record
from coordination.formats.remarks import Remarks
from coordination.project import Hop

_OF_THE_RECEIVER = {
    ("uplink", "g_over_t"): "satellite_g_over_t",
    ("uplink", "beam_noise"): "satellite_noise",
    ("downlink", "g_over_t"): "station_g_over_t",
}


@cache
def _keys(way: str, takes_plain: bool, *keys: str) -> tuple[str, ...]:
    own = (_OF_THE_RECEIVER.get((way, key), f"{way}_{key}") for key in keys)
    return (*own, *keys * takes_plain)


@dataclass(frozen=True)
class HopCells:
    """A quantity comes from the direction's own column, or else from an unmarked one."""

    record: Record
    way: str
    remarks: Remarks
    home: NetworkDraft
    old: Hop | None = None
    """The hop that the row updates."""
    takes_plain: bool = True
    """False if the row's unmarked columns are for its other direction."""

    def keys(self, key: str) -> tuple[str, ...]:
        return _keys(self.way, self.takes_plain, key)

    def has(self, *keys: str) -> bool:
        return self.record.has(*_keys(self.way, self.takes_plain, *keys))

    def number(self, key: str) -> float | None:
        return self.record.number(*_keys(self.way, self.takes_plain, key))

    def text(self, key: str) -> str:
        return self.record.text(*_keys(self.way, self.takes_plain, key))

    @property
    def contour_db(self) -> float:
        """How far below the beam's peak the station stands; filings write either sign."""
        return abs(self.number("contour") or 0)

    def guess(self, cause: str) -> None:
        self.remarks.guess(cause, f"{self.record.place} {self.way}")

    def only(self, parts: dict[str, Any], noun: str, needs: str) -> Any:
        """The network's one station or beam, for a row that names none."""
        if len(parts) != 1:
            known = f"; the network has {', '.join(list(parts)[:8])}" if parts else ""
            raise InputError(f"the {self.way} {noun} needs {needs}{known}")
        self.guess(f"No {noun} is named, so the network's only one is taken")
        return next(iter(parts.values()))


class Sharing:
    """Says whether a row may change a station or a beam, or must take a copy, as others use it."""

    def __init__(self, kind: str, cells_of: Callable[[str, str, str], HopCells | None]) -> None:
        """`cells_of` gives the list's cells for a network's link and direction, if it has any."""
        self._kind, self._cells_of = kind, cells_of
        self._users: dict[str, dict[str, list[tuple[str, str]]]] = {}
        self._relied_on: set[tuple[str, str, str]] = set()

    def rely_on(self, cells: HopCells, name: str, ways: Collection[str]) -> None:
        self._relied_on.update((cells.home.network.name, name, way) for way in ways)

    def is_relied_on(self, cells: HopCells, name: str, ways: Collection[str]) -> bool:
        """By an earlier row of this list."""
        return any((cells.home.network.name, name, way) in self._relied_on for way in ways)

    def may_change(
        self, cells: HopCells, name: str, ways: Collection[str], keys: Collection[str]
    ) -> bool:
        """Whether the list gives `keys` anew for every hop in `ways` that uses it."""
        network = cells.home.network
        if self.is_relied_on(cells, name, ways):
            return False
        if network.name not in self._users:
            users = self._users[network.name] = {}
            for link in network.links:
                for way in ("uplink", "downlink") if link.path == "bent_pipe" else (link.path,):
                    users.setdefault(getattr(getattr(link, way), self._kind), []).append(
                        (link.name, way)
                    )
        stated = [key for key in keys if cells.has(key)]
        return all(
            (other := self._cells_of(network.name, link, way)) and all(map(other.has, stated))
            for link, way in self._users[network.name].get(name, ())
            if way in ways
        )
