"""What the studies say about filed carriers: their dates, and sums that may be too low."""

from collections.abc import Sequence
from math import log10

import numpy as np
from numpy.typing import NDArray

from coordination.interference.arc import Band, merged, shared, width_mhz
from coordination.interference.carriers import DIRECTIONS, Carrier, Direction
from coordination.interference.criteria import is_examination
from coordination.interference.pairs import Assessment, Entries
from coordination.project import Project, Rules

_NOTICEABLE_DB = 0.5


def has_dates(project: Project) -> bool:
    return any(
        network.protection_date or any(link.protection_date for link in network.links)
        for network in project.networks
    )


def victim_priority(project: Project, found: Assessment, pairs: Entries) -> NDArray[np.object_]:
    """For each pair, whether the victim was filed first and so is the one to be protected."""
    date_of = {
        (network.name, link.name): link.protection_date or network.protection_date
        for network in project.networks
        for link in network.links
    }

    def days(carriers: Sequence[Carrier]) -> NDArray[np.datetime64]:
        return np.array([date_of[each.network, each.name] for each in carriers], "datetime64[D]")

    victim, source = days(found.victims)[pairs.victim], days(found.interferers)[pairs.source]
    case = np.select([victim < source, victim > source, victim == source], [0, 1, 2], 3)
    return np.array(["Victim", "Interferer", "Same date", None], dtype=object)[case]


def filed_band_warnings(assessments: Sequence[Assessment], rules: Rules) -> list[str]:
    """Only the worst of a group's carriers counts, though several may lie side by side."""
    warnings: dict[tuple[str, str], str] = {}
    for found in assessments:
        for way in DIRECTIONS:
            groups: dict[tuple[str, str], set[Band]] = {}
            for each in found.interferers:
                leg, band = each.leg(way), each.band_mhz(way)
                if leg and band and leg.assigned_band_mhz and each.alternative_group:
                    groups.setdefault((each.network, each.alternative_group), set()).add(band)
            if groups and not is_examination(rules):
                warnings["", ""] = (
                    "Filed carriers count once each under the convention As planned, though a "
                    "filing lets them fill their band. The convention ITU examination fills it."
                )
            victims = {
                (each.network, band, each.bandwidth_mhz): each
                for each in (found.victims if groups else ())
                if (band := each.band_mhz(way))
            }
            for (network, _), bands in groups.items():
                if (network, way) not in warnings:
                    others = [each for key, each in victims.items() if key[0] != network]
                    if text := _straddling(network, sorted(bands), others, way):
                        warnings[network, way] = text
    return list(warnings.values())


def _straddling(network: str, bands: list[Band], victims: list[Carrier], way: Direction) -> str:
    low_mhz, high_mhz = np.array(bands).T
    union = merged(bands)
    for victim in victims if len(bands) > 1 else ():
        band = victim.band_mhz(way)
        assert band is not None
        by_one_mhz = (np.minimum(high_mhz, band[1]) - np.maximum(low_mhz, band[0])).max()
        if 0 < by_one_mhz < victim.bandwidth_mhz:
            by_all_mhz = min(width_mhz(shared([band], union)), victim.bandwidth_mhz)
            # A victim wider than an assignment is filled by the examination in any case.
            narrower = victim.bandwidth_mhz <= (high_mhz - low_mhz).max()
            if narrower and (gap_db := 10 * log10(by_all_mhz / by_one_mhz)) > _NOTICEABLE_DB:
                return (
                    f"{victim.label} lies across two {way} assignments of {network}, of which "
                    f"only the worse counts in a sum; both together could add {gap_db:.1f} dB. "
                    "Import the filing with “Count the worst carrier” set to each assignment."
                )
    return ""
