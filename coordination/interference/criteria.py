"""How much of an interferer counts, and what C/I a victim needs.

After ITU-R S.741-2 and the Rules of Procedure, Part B, Section B3; not checked against their text.
Results have a row per victim and a column per interferer.
"""

from typing import Protocol

import numpy as np

from coordination.interference.arc import TOUCHING_MHZ
from coordination.interference.carriers import (
    CARRIER_TYPES,
    POLARISATIONS,
    CarrierArrays,
    LegArrays,
)
from coordination.units import Flags, Floats, from_db

_DIGITAL, _ANALOGUE, _TV_FM, _OTHER = map(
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


def is_examination(criteria: Criteria) -> bool:
    return criteria.convention == "itu_examination"


def overlap_mhz(victims: LegArrays, interferers: LegArrays) -> Floats:
    overlap = np.minimum.outer(victims.high_mhz, interferers.high_mhz)
    overlap -= np.maximum.outer(victims.low_mhz, interferers.low_mhz)
    overlap[overlap < TOUCHING_MHZ] = 0
    if victims.floats.any() or interferers.floats.any():
        # Each lies where it is worst in its assigned band, but is no wider than itself.
        widths_mhz = np.minimum.outer(victims.bandwidth_mhz, interferers.bandwidth_mhz)
        np.minimum(overlap, widths_mhz, out=overlap)
    return overlap


def bandwidth_share(
    overlap: Floats, victims: LegArrays, interferers: LegArrays, criteria: Criteria
) -> Floats:
    """The interfering power inside the victim's band, over the power of one such carrier."""
    share = overlap * (1 / interferers.equivalent_mhz)
    np.minimum(share, 1, out=share)
    if is_examination(criteria):
        copies = np.divide.outer(victims.bandwidth_mhz, interferers.bandwidth_mhz)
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


def polarisation_factor(
    victims: LegArrays, interferers: LegArrays, criteria: Criteria
) -> Floats | float:
    if not criteria.polarisation.agreed:
        return 1.0
    table = from_db(-isolation_table_db(criteria.polarisation))
    return table[:, interferers.polarisation][victims.polarisation]


def counted_share(
    overlap: Floats, victims: LegArrays, interferers: LegArrays, criteria: Criteria
) -> Floats:
    """Bandwidth adjustment and polarisation isolation together."""
    share = bandwidth_share(overlap, victims, interferers, criteria)
    if criteria.polarisation.agreed:
        share *= polarisation_factor(victims, interferers, criteria)
    return share


def required_ci_db(
    victims: CarrierArrays, cn_db: Floats, rule: RequiredCiRule
) -> tuple[Floats, Floats]:
    """By victim and site: the usual requirement, and the one where `takes_tv_rule` holds."""
    basis_db = np.fmin(cn_db, victims.objective_db[:, None])
    kind = victims.carrier_type[:, None]
    log_bandwidth = np.log10(victims.uplink.bandwidth_mhz)[:, None]
    strict = (kind == _TV_FM) | (kind == _OTHER)
    usual_db = basis_db + np.where(strict, rule.strict_over_cn_db, rule.over_cn_db)
    from_tv_db = np.select(
        [kind == _DIGITAL, kind == _TV_FM],
        [
            basis_db + rule.digital_from_tv_db + rule.digital_from_tv_slope_db * log_bandwidth,
            usual_db,
        ],
        rule.analogue_from_tv_db + rule.analogue_from_tv_slope_db * log_bandwidth,
    )
    agreed_db = victims.agreed_ci_db[:, None]
    by_rule = np.isnan(agreed_db)
    return np.where(by_rule, usual_db, agreed_db), np.where(by_rule, from_tv_db, agreed_db)


def takes_tv_rule(
    victims: CarrierArrays, interferers: CarrierArrays, overlaps: tuple[Floats, Floats]
) -> Flags | None:
    """Pairs under the column "from TV-FM or other"; None if there is no such interferer."""
    peaked = (interferers.carrier_type == _TV_FM) | (interferers.carrier_type == _OTHER)
    if not peaked.any():
        return None
    width_mhz = victims.uplink.bandwidth_mhz[:, None] - TOUCHING_MHZ
    fits_up = (overlaps[0] == 0) | (width_mhz <= interferers.uplink.equivalent_mhz)
    fits_down = (overlaps[1] == 0) | (width_mhz <= interferers.downlink.equivalent_mhz)
    flags: Flags = peaked & ((victims.carrier_type != _DIGITAL)[:, None] | (fits_up & fits_down))
    return flags


def term_x_db(victims: CarrierArrays, cn_db: Floats, criteria: Criteria) -> Floats:
    """By victim and site: what a C/N that counts no outside interference adds to the margin."""
    if not is_examination(criteria):
        return np.zeros_like(cn_db)
    rule = criteria.required_ci
    x_db = np.where(victims.carrier_type == _TV_FM, rule.x_tv_db, rule.x_db)[:, None]
    allowed_for = victims.objective_allows[:, None] & (victims.objective_db[:, None] <= cn_db)
    return np.where(allowed_for | ~np.isnan(victims.agreed_ci_db)[:, None], 0.0, x_db)
