"""Who must protect whom: of two filings, the one with the later date of protection."""

import numpy as np

from coordination.project.link_columns import link_columns
from coordination.project.network import Network

Dates = tuple[str, str]
"""The earliest and the latest date of some carriers, in ISO form; empty if one is not known."""

WE_PROTECT, THEY_PROTECT = "We protect them", "They protect us"
SAME_DATE, BY_CARRIER, NOT_KNOWN = "Same date", "Depends on the carrier", "No date"


def dates_of(network: Network) -> Dates:
    if not network.links:
        return network.protection_date, network.protection_date
    days = link_columns(network).protection_date
    return ("", "") if np.isnat(days).any() else (str(days.min()), str(days.max()))


def priority(ours: Dates, theirs: Dates) -> str:
    if not ours[0] or not theirs[0]:
        return NOT_KNOWN
    if theirs[1] < ours[0]:
        return WE_PROTECT
    if ours[1] < theirs[0]:
        return THEY_PROTECT
    return SAME_DATE if len({*ours, *theirs}) == 1 else BY_CARRIER
