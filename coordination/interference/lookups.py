"""The aggregate I/C as table look-ups of independent standard exponential variates.

Each table of site factors is sorted, so a larger variate always means more interference. A variate
E stands for the site or side lobe that a share exp(−E) of them exceed.
"""

from functools import lru_cache
from itertools import pairwise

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
    exact = np.maximum(law.factor_exceeded(np.exp(-(nodes**2))), 1e-30)
    return np.exp(np.interp(np.log(root), np.log(nodes), np.log(exact))).astype(np.float32)


def _stacked(rows: list[Floats], scale: float = 1.0) -> Singles:
    """By link, replicate and site; with one replicate and one site if no row has more."""
    length = max(map(len, rows))
    table = np.empty((len(rows), length), dtype=np.float32)
    for number, row in enumerate(rows):
        np.multiply(row, scale, out=table[number], casting="same_kind")
    return table.reshape(len(rows), min(REPLICATES, length), -1)


class _Station:
    """The tables that one station's site enters, sorted together by `key`."""

    def __init__(self, key: Singles, *tables: Singles | None) -> None:
        present = [table for table in tables if table is not None]
        self.site_count = max(table.shape[2] for table in present)
        self.variate_count = len(key) if self.site_count > 1 else 0
        self._tables = list(tables)
        if self.variate_count and len(present) == 1 and key is present[0]:
            self._tables[0] = np.sort(key, axis=2)[..., ::-1].copy()
        elif self.variate_count:
            order = np.argsort(-key, axis=2) if key.shape[2] > 1 else np.arange(self.site_count)
            order = order + np.arange(REPLICATES)[:, None] * self.site_count
            for number, table in enumerate(tables):
                if table is not None and table.shape[2] > 1:
                    self._tables[number] = table.take(order + self._row_starts(table)[..., None])

    @staticmethod
    def _row_starts(table: Singles) -> Indices:
        return np.arange(len(table))[:, None] * table[0].size

    def look_up(self, variates: Singles, replicate: int) -> list[Singles]:
        """The value of each table that is present, by link and draw."""
        tables = [table for table in self._tables if table is not None]
        if not self.variate_count:
            return [table[:, 0] for table in tables]
        rank = np.float32(np.log(self.site_count) - 2e-6) - variates
        place = np.exp(rank, out=rank).astype(np.intp)
        place += (np.arange(len(place))[:, None] * REPLICATES + replicate) * self.site_count
        found = []
        for table in tables:
            if table.shape[2] == 1:
                found.append(table[:, 0])
            elif len(place) == 1:
                found.append(table.reshape(len(table), -1).take(place[0], axis=1, mode="clip"))
            else:
                found.append(table.take(place, mode="clip"))
        return found


class Lookups:
    """Maps variates to the terms of I/C: one per link's uplink, one per network's downlink."""

    def __init__(self, factors: Factors, law: SideLobeLaw) -> None:
        links, separate = factors.links, factors.independent_entries
        self.networks = list(dict.fromkeys(link.network for link in links))
        self._network_of = np.array([self.networks.index(link.network) for link in links])
        self._starts = np.flatnonzero(np.diff(self._network_of, prepend=-1))
        self._lobes = _side_lobe_table(law) if law.is_random else None
        never = law.factor_exceeded(np.array([_NEVER]))[0] if law.is_random else -1.0

        def headroom(rows: list[Floats]) -> Singles | None:
            return _stacked(rows) if min(row.min() for row in rows) < never else None

        # Single precision is twice as fast; these scales keep every factor well inside its range.
        weakest = factors.weakness.max()
        boosts = [link.downlink_boost.max() for link in links]
        stray = _stacked([link.stray for link in links], weakest)
        weakness = _stacked([factors.weakness] * (len(links) if separate else 1), 1 / weakest)
        lift = _stacked([factors.uplink_exposure] * len(weakness))
        up_boost = _stacked([link.uplink_boost for link in links])
        down_boost = _stacked([k.downlink_boost / b for k, b in zip(links, boosts, strict=True)])
        exposure = _stacked([k.exposure * b for k, b in zip(links, boosts, strict=True)])

        def mean(table: Singles) -> Singles:
            return table.mean(axis=(1, 2), keepdims=True)

        effect = mean(stray) * mean(up_boost) * mean(weakness) * lift + mean(down_boost) * exposure
        self._stations = [
            _Station(
                effect if separate else effect.sum(axis=0, keepdims=True),
                lift,
                exposure,
                headroom([link.exposure_headroom for link in links]),
            ),
            _Station(weakness, weakness),
            _Station(stray, stray, headroom([link.stray_headroom for link in links])),
            _Station(up_boost * down_boost, up_boost, down_boost),
        ]
        receiver, transmitter, theirs, their_receivers = (s.variate_count for s in self._stations)
        lobes = len(self.networks) + len(links) if law.is_random else 0
        # Sobol points are most even in their first dimensions, so the weightiest come first.
        ends = np.cumsum([0, receiver, transmitter, lobes, theirs, their_receivers]).tolist()
        self._rows = [slice(start, end) for start, end in pairwise(ends)]
        self.variate_count: int = ends[-1]

    def terms(self, variates: Singles, replicate: int) -> Singles:
        """Rows: each network's downlink, then each link's uplink. Columns: draws."""
        lobe_rows = self._rows[2]
        site_rows = [rows for rows in self._rows if rows is not lobe_rows]
        (lift, exposure, *down_room), (weakness,), (stray, *up_room), (up_boost, down_boost) = (
            station.look_up(variates[rows], replicate)
            for station, rows in zip(self._stations, site_rows, strict=True)
        )
        count = len(self.networks)
        terms = np.ones((count + len(stray), variates.shape[1]), dtype=np.float32)
        if self._lobes is not None:
            cell = np.sqrt(variates[lobe_rows])
            cell *= np.float32(_LOBE_CELLS / np.sqrt(_DEEPEST_VARIATE))
            self._lobes.take(cell.astype(np.intp), mode="clip", out=terms)
        down = exposure * down_boost
        if down_room:
            down = down * _limited(terms[self._network_of], down_room[0])
            terms[:count] = 1
        if up_room:
            terms[count:] = _limited(terms[count:], up_room[0])
        terms[:count] *= self._by_network(down)
        terms[count:] *= stray * up_boost
        terms[count:] *= lift * weakness
        return terms

    def _by_network(self, by_link: Singles) -> Singles:
        bounds = pairwise([*self._starts.tolist(), len(by_link)])
        return np.array([by_link[start:end].sum(axis=0) for start, end in bounds])

    def network_totals(self, terms: Singles) -> Singles:
        count = len(self.networks)
        return terms[:count] + self._by_network(terms[count:])


def _limited(factor: Singles, headroom: Singles) -> Singles:
    return np.where(headroom == MAIN_LOBE, np.float32(1), np.minimum(factor, headroom))
