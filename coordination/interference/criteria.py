"""How much of an interferer counts, and what C/I a victim needs.

After the Rules of Procedure (2021, revision 2), Part B, Section B3, which builds on ITU-R S.741-2.
Victims and interferers broadcast against each other: usually both have an entry for each pair.
"""

from collections.abc import Collection
from typing import NamedTuple, Protocol

import numpy as np

from coordination.interference.arc import TOUCHING_MHZ
from coordination.interference.carrier_table import Carriers, Legs
from coordination.interference.carriers import CARRIER_TYPES, POLARISATIONS, Direction
from coordination.interference.resolution_762 import PfdRule
from coordination.units import Flags, Floats, from_db

DIGITAL, _ANALOGUE, _TV_FM, _OTHER = map(
    CARRIER_TYPES.index, ("digital", "analogue", "tv_fm", "other")
)


class RequiredCiRule(Protocol):
    over_cn_db: float
    strict_over_cn_db: float
    digital_from_tv_db: float
    digital_from_tv_slope_db: float
    analogue_from_tv_db: float
    analogue_from_tv_slope_db: float
    x_db: float
    x_tv_db: float
    aggregate_relief_db: float


class IsolationRule(Protocol):
    agreed: bool
    opposite_circular_db: float
    circular_linear_db: float
    crossed_linear_db: float


class Criteria(Protocol):
    @property
    def convention(self) -> str: ...
    @property
    def required_ci(self) -> RequiredCiRule: ...
    @property
    def polarisation(self) -> IsolationRule: ...
    @property
    def resolution_762(self) -> PfdRule: ...


def is_examination(criteria: Criteria) -> bool:
    return criteria.convention == "itu_examination"


def is_peaked(carriers: Carriers) -> Flags:
    """TV-FM and "other" interferers, which have a column of their own in the required C/I."""
    flags: Flags = (carriers.carrier_type == _TV_FM) | (carriers.carrier_type == _OTHER)
    return flags


def spread_mhz(
    victims: Carriers, interferers: Carriers, way: Direction, criteria: Criteria
) -> Floats:
    """The width over which an interferer's power is taken to lie."""
    ours, theirs = victims.leg(way), interferers.leg(way)
    if not is_examination(criteria):
        return theirs.equivalent_mhz
    # B3 spreads a digital carrier evenly whatever peak is filed, and TV-FM into TV-FM on one
    # frequency. With an offset it relaxes the 14 dB by masks that we lack, so the peak is kept.
    is_even = interferers.carrier_type == DIGITAL
    if (is_tv := interferers.carrier_type == _TV_FM).any():
        is_centred = np.abs(ours.frequency_mhz - theirs.frequency_mhz) < TOUCHING_MHZ
        is_even = is_even | (is_tv & (victims.carrier_type == _TV_FM) & is_centred)
    return np.where(is_even, theirs.bandwidth_mhz, theirs.equivalent_mhz)


def bandwidth_share(
    overlap: Floats, victims: Carriers, interferers: Carriers, way: Direction, criteria: Criteria
) -> Floats:
    """The interfering power inside the victim's band, over the power of one such carrier."""
    share = np.minimum(overlap / spread_mhz(victims, interferers, way, criteria), 1)
    if is_examination(criteria):
        # Narrow interferers load their transponder fully.
        copies = victims.bandwidth_mhz / interferers.bandwidth_mhz
        np.copyto(share, copies, where=(copies > 1) & (overlap > 0))
    return share


def isolation_table_db(rule: IsolationRule) -> Floats:
    """By the two polarisations, after Appendix 8."""
    table_db = np.zeros((len(POLARISATIONS),) * 2)
    h, v, right, left = map(POLARISATIONS.index, ("H", "V", "RHCP", "LHCP"))
    if rule.agreed:
        table_db[h, v], table_db[right, left] = rule.crossed_linear_db, rule.opposite_circular_db
        table_db[np.ix_([h, v], [right, left])] = rule.circular_linear_db
    return table_db + table_db.T


class _Relations:
    """As a rule of isolation, it tells orthogonal polarisations (1) from mixed ones (2)."""

    agreed, opposite_circular_db, crossed_linear_db, circular_linear_db = True, 1.0, 1.0, 2.0


def agreed_isolation_db(ours: Legs, theirs: Legs) -> Floats | None:
    """Of an agreement between the two; NaN where it states none, and None if it does nowhere."""
    if not ((first := ours.stances) and (second := theirs.stances)):
        return None
    relation = isolation_table_db(_Relations())[ours.polarisation, theirs.polarisation]
    relation = relation * first.faces(second)
    stated_db = (np.fmax(first.column(n), second.column(n)) for n in ("orthogonal_db", "mixed_db"))
    return np.select([relation == 1, relation == 2], list(stated_db), np.nan)


def polarisation_factor(ours: Legs, theirs: Legs, criteria: Criteria) -> Floats | float:
    factor: Floats | float = 1.0
    if criteria.polarisation.agreed:
        table = from_db(-isolation_table_db(criteria.polarisation))
        factor = table[ours.polarisation, theirs.polarisation]
    if (agreed_db := agreed_isolation_db(ours, theirs)) is None:
        return factor
    return np.where(np.isnan(agreed_db), factor, from_db(-agreed_db))


def claimed_share(ours: Legs, theirs: Legs) -> Floats | None:
    """How much of its interference a victim holds against the other party: less by a shortfall
    that it accepts, and none where it claims no protection. None if that is all of it."""
    if not ((own := ours.stances) and (other := theirs.stances)):
        return None
    eased = from_db(-own.column("shortfall_db")) * (1 - own.column("is_unprotected"))
    share = np.where(own.faces(other), eased, 1.0)
    return None if (share == 1).all() else share


def agreed_ci_db(victims: Carriers, interferers: Carriers, ways: Collection[Direction]) -> Floats:
    """The agreement's for each pair, or else the link's own; NaN with neither."""
    own_db = victims.agreed_ci_db
    stated_db, faces = np.full(1, np.nan), np.zeros(1, dtype=bool)
    for way in ways:
        if own := victims.leg(way).stances:
            stated_db = np.fmax(stated_db, own.column("required_ci_db"))
            faces = faces | own.faces(interferers.leg(way).stances)
    if not faces.any():
        return own_db
    return np.where(faces & ~np.isnan(stated_db), stated_db, own_db)


def counted_share(
    overlap: Floats, victims: Carriers, interferers: Carriers, way: Direction, criteria: Criteria
) -> Floats:
    """Bandwidth adjustment and polarisation isolation together."""
    share = bandwidth_share(overlap, victims, interferers, way, criteria)
    return share * polarisation_factor(victims.leg(way), interferers.leg(way), criteria)


class Need(NamedTuple):
    """For each pair: required C/I = `level_db`, plus the C/N where `follows_cn`, less X."""

    level_db: Floats
    follows_cn: Flags
    earns_x: Flags


def required_ci(
    victims: Carriers,
    interferers: Carriers,
    overlaps_mhz: dict[Direction, Floats],
    criteria: Criteria,
) -> Need:
    """`overlaps_mhz` holds the directions that are judged together."""
    rule, kind = criteria.required_ci, victims.carrier_type
    level_db = _over_cn_db(victims, rule)
    follows_cn = np.ones(len(level_db), dtype=bool)
    if (peaked := is_peaked(interferers)).any():
        width_mhz, fits = victims.bandwidth_mhz, peaked & (kind == DIGITAL)
        for way, overlap in overlaps_mhz.items():
            fits &= (overlap == 0) | (
                width_mhz - TOUCHING_MHZ <= interferers.leg(way).equivalent_mhz
            )
        follows_cn = ~(peaked & ((kind == _ANALOGUE) | (kind == _OTHER)))
        log_width = np.log10(width_mhz)
        level_db = np.select(
            [fits, ~follows_cn],
            [
                rule.digital_from_tv_db + rule.digital_from_tv_slope_db * log_width,
                rule.analogue_from_tv_db + rule.analogue_from_tv_slope_db * log_width,
            ],
            level_db,
        )
    agreed_db = agreed_ci_db(victims, interferers, overlaps_mhz)
    if (is_agreed := ~np.isnan(agreed_db)).any():
        level_db = np.where(is_agreed, agreed_db, level_db)
        follows_cn &= ~is_agreed
    # X comes in through the total C/N alone (Attachment 1).
    earns_x = follows_cn & is_examination(criteria)
    if is_examination(criteria):
        # Scenario I: the network under examination is protected to its objective.
        by_objective = follows_cn & ~np.isnan(victims.cn_objective_db)
        by_objective &= is_under_examination(victims, interferers)
        level_db = np.where(by_objective, level_db + victims.cn_objective_db, level_db)
        earns_x &= ~(by_objective & victims.objective_allows_for_interference)
        follows_cn &= ~by_objective
    return Need(level_db, follows_cn, earns_x)


def is_under_examination(victims: Carriers, interferers: Carriers) -> Flags:
    """The later of the two. With no dates or the same, that is each victim: it asks for more."""
    return ~(victims.protection_date < interferers.protection_date)


def _over_cn_db(victims: Carriers, rule: RequiredCiRule) -> Floats:
    return np.where(is_peaked(victims), rule.strict_over_cn_db, rule.over_cn_db)


def usual_required_ci_db(victims: Carriers, cn_db: Floats, criteria: Criteria) -> Floats:
    """What a victim that nothing reaches would need from a digital interferer."""
    by_rule_db = np.fmin(cn_db, victims.cn_objective_db) + _over_cn_db(
        victims, criteria.required_ci
    )
    return np.where(np.isnan(victims.agreed_ci_db), by_rule_db, victims.agreed_ci_db)


def term_x_db(victims: Carriers, criteria: Criteria) -> Floats:
    """By victim: what a C/N that counts no outside interference earns in the examination."""
    rule = criteria.required_ci
    x_db = np.where(victims.carrier_type == _TV_FM, rule.x_tv_db, rule.x_db)
    return x_db * is_examination(criteria)


def highest_cn_db(victims: Carriers, criteria: Criteria) -> Floats:
    """By victim: the computed C/N above which the objective takes its place.

    An objective that allows for interference earns no X: min(objective, C/N − X), in scenario II.
    """
    allowance_db = term_x_db(victims, criteria) * victims.objective_allows_for_interference
    return np.nan_to_num(victims.cn_objective_db + allowance_db, nan=np.inf, posinf=np.inf)
