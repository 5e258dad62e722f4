"""What the studies say about filed carriers: their dates, and sums that may be too low."""

from collections.abc import Iterator, Sequence

import numpy as np

from coordination.interference.carrier_table import Carriers, Legs, classes_of
from coordination.interference.carriers import DIRECTIONS, Direction
from coordination.interference.criteria import is_examination
from coordination.interference.runs import run_starts
from coordination.project import Rules
from coordination.units import to_db

_NOTICEABLE_DB = 0.5
_MOST_NETWORKS_WARNED_OF = 12

Sides = tuple[Carriers, Carriers]
"""Victims and interferers."""


def has_dates(*sides: Carriers) -> bool:
    return not all(np.isnat(each.protection_date).all() for each in sides)


def filed_band_warnings(meetings: Sequence[Sides], rules: Rules) -> list[str]:
    """Only the worst of a group's carriers counts, though several may lie side by side."""
    warnings: dict[tuple[str, str], str] = {}
    for victims, interferers in meetings:
        for way in DIRECTIONS:
            for network, legs in _filed_groups(interferers, way):
                if not is_examination(rules):
                    warnings["", ""] = (
                        "Filed carriers count once each under the convention As planned, though a "
                        "filing lets them fill their band. The convention ITU examination fills it."
                    )
                if len(warnings) > 2 * _MOST_NETWORKS_WARNED_OF:
                    break
                if (network, way) not in warnings and (
                    text := _straddling(network, legs, victims, way)
                ):
                    warnings[network, way] = text
    return list(warnings.values())


def _filed_groups(carriers: Carriers, way: Direction) -> Iterator[tuple[str, Legs]]:
    """Each group of alternatives with assigned bands: its network, and a leg for each band."""
    legs = carriers.leg(way)
    rows = np.flatnonzero((legs.assigned_band_mhz > 0) & (carriers.alternative_group != ""))
    if len(rows):
        rows = rows[classes_of(carriers.group[rows], legs.low_mhz[rows], legs.high_mhz[rows])[0]]
        for members in np.split(rows, run_starts(carriers.group[rows])[1:]):
            yield carriers.networks[carriers.network[members[0]]], legs.take(members)


def _straddling(network: str, group: Legs, victims: Carriers, way: Direction) -> str:
    ours = victims.leg(way)
    is_near = (ours.high_mhz > group.low_mhz.min()) & (ours.low_mhz < group.high_mhz.max())
    # A victim wider than an assignment is filled by the examination in any case.
    is_near &= ours.bandwidth_mhz <= (group.high_mhz - group.low_mhz).max()
    rows = np.flatnonzero(is_near & ~victims.in_network(network))
    if len(group.terminal) < 2 or not len(rows):
        return ""
    near = ours.at(rows)
    rows = np.sort(rows[classes_of(near.low_mhz, near.high_mhz, near.bandwidth_mhz)[0]])
    near = ours.at(rows[:, None])
    by_one_mhz, by_all_mhz = (
        (np.minimum(near.high_mhz, high) - np.maximum(near.low_mhz, low)).clip(0)
        for low, high in ((group.low_mhz, group.high_mhz), np.transpose(group.bands()))
    )
    by_one_mhz = by_one_mhz.max(axis=1)
    by_all_mhz = np.minimum(by_all_mhz.sum(axis=1), ours.bandwidth_mhz[rows])
    gaps_db = to_db(by_all_mhz / np.where(by_one_mhz > 0, by_one_mhz, np.inf))
    if gaps_db.max() <= _NOTICEABLE_DB:
        return ""
    return (
        f"{victims.label(rows[gaps_db.argmax()])} lies across two {way} assignments of {network}, "
        f"of which only the worse counts in a sum; both together could add {gaps_db.max():.1f} dB. "
        "Import the filing with “Count the worst carrier” set to each assignment."
    )
