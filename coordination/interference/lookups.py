"""The aggregate I/C as table look-ups of independent standard exponential variates.

Each table of site factors is sorted, so a larger variate always means more interference. A variate
E stands for the site or side lobe that a share exp(−E) of them exceed.
"""

from collections import Counter
from collections.abc import Hashable, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coordination.antennas.side_lobes import SideLobeLaw
from coordination.interference.deployment import MAIN_LOBE, Factors
from coordination.units import Floats, Indices

Singles = NDArray[np.float32]

REPLICATES = 8
"""Independent runs, each with its own share of the sites. Their spread gives the error."""

_LOBE_CELLS = 16_384
_DEEPEST_VARIATE = 64.0
_NEVER = 1e-10


@lru_cache(maxsize=16)
def _side_lobe_table(law: SideLobeLaw) -> Singles:
    """w on an even grid of √E, which resolves both ends."""
    root = (np.arange(_LOBE_CELLS) + 0.5) * (np.sqrt(_DEEPEST_VARIATE) / _LOBE_CELLS)
    nodes = np.concatenate([np.geomspace(root[0], 0.5, 64)[:-1], np.linspace(0.5, root[-1], 192)])
    if law.kind == "table":
        nodes = root  # Its corners would be cut.
    exact = np.maximum(law.factor_exceeded(np.exp(-(nodes**2))), 1e-30)
    return np.exp(np.interp(np.log(root), np.log(nodes), np.log(exact))).astype(np.float32)


def _stacked(rows: list[Floats], scale: float = 1.0) -> Singles:
    """By link, replicate and site; with one replicate and one site if no row has more."""
    length = max(map(len, rows))
    table = np.empty((len(rows), length), dtype=np.float32)
    for number, row in enumerate(rows):
        np.multiply(row, scale, out=table[number], casting="same_kind")
    return table.reshape(len(rows), min(REPLICATES, length), -1)


class _Role(NamedTuple):
    """What depends on the site of one of a link's stations. Arrays have a row for each link."""

    dishes: Sequence[Hashable | None]
    """Whose site it is; None where it makes no difference. One entry stands for all links."""
    effect: Singles
    """Grows with the interference; the sites are sorted by it."""
    tables: list[Singles | None]


class _Sites:
    """One variate for the site of each dish, which picks from all the tables that it enters."""

    def __init__(self, *roles: _Role) -> None:
        numbers: dict[Hashable, int] = {}
        for dish in (dish for role in roles for dish in role.dishes if dish is not None):
            numbers.setdefault(dish, len(numbers))
        self.variate_count = len(numbers)
        self._site_count = max(role.effect.shape[2] for role in roles)
        # A table that is the same at every site may be read with any variate.
        self._owners = [np.array([numbers.get(dish, 0) for dish in role.dishes]) for role in roles]
        self._tables = [[table for table in role.tables if table is not None] for role in roles]
        if not numbers:
            return
        uses = Counter(dish for role in roles for dish in role.dishes)
        key = np.ones((len(numbers), REPLICATES, self._site_count), dtype=np.float32)
        unsorted = []
        for role, owners, tables in zip(roles, self._owners, self._tables, strict=True):
            rows = [row for row, dish in enumerate(role.dishes) if dish is not None]
            is_alone = all(uses[role.dishes[row]] == 1 for row in rows)
            if is_alone and len(tables) == 1 and tables[0] is role.effect:
                tables[0] = np.sort(role.effect, axis=2)[..., ::-1].copy()
                continue
            unsorted.append((owners, tables))
            for number in set(owners[rows].tolist()):
                key[number] *= role.effect[[n for n in rows if owners[n] == number]].sum(axis=0)
        for owners, tables in unsorted:
            if any(table.shape[2] > 1 for table in tables):
                dishes, places = np.unique(owners, return_inverse=True)
                order = np.argsort(-key[dishes], axis=2)[places]
                order += np.arange(REPLICATES)[:, None] * self._site_count
                for number, table in enumerate(tables):
                    if table.shape[2] > 1:
                        starts = np.arange(len(table))[:, None, None] * table[0].size
                        tables[number] = table.take(order + starts)

    def look_up(self, variates: Singles, replicate: int) -> list[list[Singles]]:
        """For each role, the value of each table that is present, by link and draw."""

        def values(owners: Indices, tables: list[Singles]) -> list[Singles]:
            if all(table.shape[2] == 1 for table in tables):
                return [table[:, 0] for table in tables]
            rank = variates[owners]
            np.subtract(np.float32(np.log(self._site_count) - 2e-6), rank, out=rank)
            place = np.exp(rank, out=rank).astype(np.intp)
            place += (np.arange(len(place))[:, None] * REPLICATES + replicate) * self._site_count
            found = []
            for table in tables:
                if table.shape[2] == 1:
                    found.append(table[:, 0])
                elif len(place) == 1:
                    found.append(table.reshape(len(table), -1).take(place[0], axis=1, mode="clip"))
                else:
                    found.append(table.take(place, mode="clip"))
            return found

        return list(map(values, self._owners, self._tables))


class _SideLobes:
    """One variate for each side lobe, if the law is random."""

    def __init__(self, law: SideLobeLaw, count: int) -> None:
        self._table = _side_lobe_table(law) if law.is_random else None
        self._count, self.variate_count = count, count if law.is_random else 0
        self._never = law.factor_exceeded(np.array([_NEVER]))[0] if law.is_random else -1.0

    def headroom(self, rows: list[Floats]) -> Singles | None:
        """Only where it could ever limit a side lobe."""
        return _stacked(rows) if min(row.min() for row in rows) < self._never else None

    def look_up(self, variates: Singles) -> Singles:
        if self._table is None:
            return np.ones((self._count, variates.shape[1]), dtype=np.float32)
        cell = np.sqrt(variates)
        cell *= np.float32(_LOBE_CELLS / np.sqrt(_DEEPEST_VARIATE))
        return self._table.take(cell.astype(np.intp), mode="clip")


def _if_random(dish: Hashable, *tables: Floats) -> Hashable | None:
    return dish if max(map(len, tables)) > 1 else None


class Lookups:
    """Maps variates to the terms of I/C: each network's downlink, and each dish's uplinks."""

    def __init__(self, factors: Factors, law: SideLobeLaw, receiver_law: SideLobeLaw) -> None:
        self.networks = list(dict.fromkeys(link.network for link in factors.links))
        dishes = {
            dish: n for n, dish in enumerate(dict.fromkeys(k.transmitter for k in factors.links))
        }
        links = sorted(factors.links, key=lambda link: dishes[link.transmitter])
        self._network_of = np.array([self.networks.index(link.network) for link in links])
        self._dish_of = np.array([dishes[link.transmitter] for link in links])
        self._dish_starts = _starts(self._dish_of)
        self._network_starts = _starts(self._network_of)
        self._network_dish_starts = _starts(self._network_of[self._dish_starts])
        self._down_lobes = _SideLobes(receiver_law, len(self.networks))
        self._up_lobes = _SideLobes(law, len(dishes))

        # Single precision is twice as fast; these scales keep every factor well inside its range.
        weakest = factors.weakness.max()
        boosts = [link.downlink_boost.max() for link in links]
        stray = _stacked([link.stray for link in links], weakest)
        victims = len(links) if factors.independent_entries else 1
        weakness = _stacked([factors.weakness] * victims, 1 / weakest)
        lift = _stacked([factors.uplink_exposure] * victims)
        up_boost = _stacked([link.uplink_boost for link in links])
        down_boost = _stacked([k.downlink_boost / b for k, b in zip(links, boosts, strict=True)])
        exposure = _stacked([k.exposure * b for k, b in zip(links, boosts, strict=True)])

        def mean(table: Singles) -> Singles:
            return table.mean(axis=(1, 2), keepdims=True)

        effect = mean(stray) * mean(up_boost) * mean(weakness) * lift + mean(down_boost) * exposure
        at_receiver = factors.uplink_exposure, *(link.exposure for link in links)
        transmitter = "receiver" if factors.victim_is_one_dish else "transmitter"
        self._ours = _Sites(
            _Role(
                [_if_random(("receiver", n), *at_receiver) for n in range(victims)],
                effect if victims > 1 else effect.sum(axis=0, keepdims=True),
                [lift, exposure, self._down_lobes.headroom([k.exposure_headroom for k in links])],
            ),
            _Role(
                [_if_random((transmitter, n), factors.weakness) for n in range(victims)],
                weakness,
                [weakness],
            ),
        )
        self._theirs = _Sites(
            _Role(
                [_if_random(link.transmitter, link.stray) for link in links],
                stray,
                [stray, self._up_lobes.headroom([link.stray_headroom for link in links])],
            ),
            _Role(
                [_if_random(k.receiver, k.uplink_boost, k.downlink_boost) for k in links],
                up_boost * down_boost,
                [up_boost, down_boost],
            ),
        )
        # Sobol points are most even in their first dimensions, so the weightiest come first.
        inputs = self._ours, self._down_lobes, self._up_lobes, self._theirs
        ends = np.cumsum([0, *(each.variate_count for each in inputs)]).tolist()
        self._rows = [slice(start, end) for start, end in pairwise(ends)]
        self.variate_count: int = ends[-1]

    def terms(self, variates: Singles, replicate: int) -> Singles:
        """Rows: each network's downlink, then each dish's uplinks. Columns: draws."""
        ours, down_lobes, up_lobes, theirs = (variates[rows] for rows in self._rows)
        (lift, exposure, *down_room), (weakness,) = self._ours.look_up(ours, replicate)
        (stray, *up_room), (up_boost, down_boost) = self._theirs.look_up(theirs, replicate)
        down = _with_side_lobes(
            exposure * down_boost,
            self._down_lobes.look_up(down_lobes),
            down_room,
            self._network_of,
            self._network_starts,
        )
        up = _with_side_lobes(
            stray * (up_boost * (lift * weakness)),
            self._up_lobes.look_up(up_lobes),
            up_room,
            self._dish_of,
            self._dish_starts,
        )
        return np.concatenate([down, up])

    def network_totals(self, terms: Singles) -> Singles:
        count = len(self.networks)
        return terms[:count] + _sums(terms[count:], self._network_dish_starts)


def _starts(numbers: Indices) -> Indices:
    return np.flatnonzero(np.diff(numbers, prepend=-1))


def _sums(rows: Singles, starts: Indices) -> Singles:
    """Of each run of rows; much quicker than `reduceat` along this axis."""
    if len(starts) == len(rows):
        return rows
    bounds = pairwise([*starts.tolist(), len(rows)])
    return np.array([rows[start:end].sum(axis=0) for start, end in bounds])


def _with_side_lobes(
    by_link: Singles, lobes: Singles, headroom: list[Singles], lobe_of: Indices, starts: Indices
) -> Singles:
    """The sum of the links that pass through each side lobe. `headroom` has one table or none."""
    if not headroom:
        return lobes * _sums(by_link, starts)
    limited = np.minimum(lobes[lobe_of], headroom[0])
    return _sums(by_link * np.where(headroom[0] == MAIN_LOBE, np.float32(1), limited), starts)
