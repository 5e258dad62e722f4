"""The texts by which a row's carriers are found in the project, or in the filing."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from coordination.interference.carrier_table import Carriers, Objects, objects
from coordination.interference.carriers import DIRECTIONS
from coordination.results.bands import BAND_NAMES, band_of
from coordination.units import Indices

Describe = Callable[[Carriers, Indices], Objects]
"""Gives a text for each of some carriers."""


def whereabouts(tables: Sequence[Carriers]) -> Iterator[tuple[str, Describe]]:
    """The beam and the station; the filed group and the tags if any of these carriers has one."""
    yield "beam", partial(_terminal_names, "beam_name")
    if any((each.leg(way).group_id != "").any() for each in tables for way in DIRECTIONS):
        yield "group", _group_ids
    yield "station", partial(_terminal_names, "station_name")
    if any((each.tags != "").any() for each in tables):
        yield "tags", lambda table, rows: table.tags[rows]


def each_once(describe: Describe, table: Carriers, rows: NDArray[Any]) -> Objects:
    if len(rows) > len(table):  # Marking is then quicker than sorting.
        is_used = np.zeros(len(table), dtype=bool)
        is_used[rows] = True
        return describe(table, np.flatnonzero(is_used))[(np.cumsum(is_used) - 1)[rows]]
    chosen, place = np.unique(rows, return_inverse=True)
    return describe(table, chosen)[place]


def labels(table: Carriers, rows: Indices) -> Objects:
    return objects(map(table.label, rows.tolist()))


def _both_ways(up: Objects, down: Objects) -> Objects:
    """The uplink's and the downlink's, or one if they are the same or there is but one."""
    return np.where((up == down) | (down == ""), up, np.where(up == "", down, up + " / " + down))


def _terminal_names(name: str, table: Carriers, rows: Indices) -> Objects:
    return _both_ways(
        *(
            objects(
                getattr(legs.terminals[n], name) if n >= 0 else ""
                for n in legs.terminal[rows].tolist()
            )
            for legs in map(table.leg, DIRECTIONS)
        )
    )


def _group_ids(table: Carriers, rows: Indices) -> Objects:
    return _both_ways(table.uplink.group_id[rows], table.downlink.group_id[rows])


def band_names(table: Carriers, rows: Indices) -> Objects:
    return _both_ways(
        *(
            np.where(legs.present[rows], BAND_NAMES[band_of(legs.frequency_mhz[rows])], "")
            for legs in map(table.leg, DIRECTIONS)
        )
    )
