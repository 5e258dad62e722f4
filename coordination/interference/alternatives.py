"""Drops by proof the carriers that cannot be the worst, where only the worst is asked for."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from coordination.interference.carrier_table import Carriers, classes_of, numbered
from coordination.interference.carriers import DIRECTIONS
from coordination.interference.criteria import DIGITAL, Criteria, is_examination
from coordination.interference.runs import first_highest, run_starts, to_rows
from coordination.units import Flags, Floats, Indices

_ROUNDS = 4


def unbeaten(of_class: Indices, *merits: NDArray[Any]) -> Flags:
    """False for rows that another of their class equals or beats in every merit.

    Rows of a class stand together. Each round takes the class's best by the first merit, which may
    be a mere guess, and drops all that it beats in the others. What a few rounds leave is kept.
    """
    kept = np.zeros(len(of_class), dtype=bool)
    left = np.arange(len(of_class))
    for _ in range(_ROUNDS):
        starts = run_starts(of_class[left])
        if len(starts) == len(left):
            break
        best = left[first_highest(merits[0][left], starts)]
        kept[best] = True
        rival = to_rows(best, starts, len(left))
        stands = np.zeros(len(left), dtype=bool)
        for merit in merits[1:]:
            stands |= merit[left] > merit[rival]
        left = left[stands]
    kept[left] = True
    return kept


def unbeaten_rows(alike: list[NDArray[Any]], merits: list[Floats]) -> Indices:
    """`unbeaten`, for classes of rows that are equal in each of `alike`."""
    _, of_class = classes_of(*alike)
    order = np.argsort(of_class, kind="stable")
    return np.sort(order[unbeaten(of_class[order], *(each[order] for each in merits))])


def same_paths(carriers: Carriers) -> list[NDArray[Any]]:
    """Carriers that are equal in these meet the same others over the same paths."""
    columns: list[NDArray[Any]] = [carriers.network]
    for legs in map(carriers.leg, DIRECTIONS):
        columns += [legs.terminal, legs.low_mhz, legs.high_mhz, legs.polarisation]
        if legs.stances:
            columns.append(legs.stances.number)
    return columns


def _same_rules(carriers: Carriers) -> list[NDArray[Any]]:
    days, service = carriers.protection_date.view(np.int64), numbered(carriers.service.tolist())[1]
    return [*same_paths(carriers), carriers.carrier_type, days, service]


def most_interfering(carriers: Carriers, criteria: Criteria) -> Indices:
    """Every sum is the same with only these as interferers.

    A digital alternative puts min(overlap × peak density, power) into a victim as planned. In the
    examination it puts in its mean density, over more of the victim's band the narrower it is.
    """
    is_digital = carriers.carrier_type == DIGITAL
    alike = [carriers.group, *_same_rules(carriers), carriers.bandwidth_mhz * ~is_digital]
    merits = []
    for legs in map(carriers.leg, DIRECTIONS):
        alike.append(legs.peak_density_excess_db * ~is_digital)
        peak = legs.power_w / legs.equivalent_mhz
        merits += [
            peak,
            legs.power_w / legs.bandwidth_mhz if is_examination(criteria) else legs.power_w,
        ]
    ranking = merits[0] + merits[2]
    if is_examination(criteria):
        merits.append(-carriers.bandwidth_mhz)
    return unbeaten_rows(alike, [ranking, *merits])


def most_sensitive(carriers: Carriers) -> Indices:
    """The lowest margins are the same with only these as victims.

    Of one-way links that differ in nothing else, the margin never falls with more power, nor with
    a lower objective. With two directions more power in one can raise the required C/I.
    """
    both_ways = carriers.uplink.present & carriers.downlink.present
    objective_db = carriers.cn_objective_db
    alike = [
        *_same_rules(carriers),
        carriers.bandwidth_mhz,
        carriers.objective_allows_for_interference,
        np.isnan(objective_db),
        np.nan_to_num(carriers.agreed_ci_db, nan=np.inf),
        *(carriers.leg(way).power_w * both_ways for way in DIRECTIONS),
    ]
    weakness = -carriers.uplink.power_w - carriers.downlink.power_w
    return unbeaten_rows(alike, [weakness, np.nan_to_num(objective_db)])
