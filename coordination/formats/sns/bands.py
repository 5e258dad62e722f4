"""The part of a filing that lies in the band that the user has chosen."""

from collections.abc import Sequence

import numpy as np

from coordination.formats.remarks import Remarks
from coordination.formats.sns.options import SnsOptions
from coordination.interference.emission import parse_emission
from coordination.project.filed_links import FiledLinks
from coordination.project.filing import Filing
from coordination.project.groups import Group, GroupEmission, Strap
from coordination.project.layout import shape_of


def in_band(
    groups: Sequence[Group],
    straps: Sequence[Strap],
    options: SnsOptions,
    remarks: Remarks,
    name: str,
) -> FiledLinks:
    """The links with either direction in the band, over only the assignments that they need."""
    if not options.filters_band:
        return FiledLinks(Filing(groups, straps))

    def passes(group: Group, centre_mhz: float, emission: GroupEmission) -> bool:
        carrier_mhz = parse_emission(emission.designator).bandwidth_mhz
        half_mhz = max(group.assigned_band_mhz or 0, carrier_mhz) / 2
        return options.in_band(centre_mhz - half_mhz, centre_mhz + half_mhz)

    def end(group: Group, centre_mhz: float) -> tuple[str, str, float]:
        return group.direction, group.filed_beam.upper(), centre_mhz

    needed = {
        end(group, centre_mhz)
        for group in groups
        for centre_mhz in group.assignments_mhz
        if any(passes(group, centre_mhz, each) for each in group.emissions)
    }
    straps = [strap for strap in straps if needed.intersection(shape_of(strap))]
    needed.update(each for strap in straps for each in shape_of(strap))
    kept = []
    for group in groups:
        centres_mhz = [each for each in group.assignments_mhz if end(group, each) in needed]
        for centre_mhz in sorted(set(group.assignments_mhz) - set(centres_mhz)):
            remarks.skip("Outside the band", f"{name} group {group.name} at {centre_mhz:.10g} MHz")
        if centres_mhz:
            kept.append(group.model_copy(update={"assignments_mhz": tuple(centres_mhz)}))
    links = FiledLinks(Filing(kept, straps))
    by_hop = [
        passes(group, centre_mhz, emission)
        for group in kept
        for centre_mhz in group.assignments_mhz
        for emission in group.emissions
        for _ in group.stations
    ]
    is_in, routes = np.array([*by_hop, False]), links.filing.layout.routes
    places = np.flatnonzero(is_in[routes.uplink] | is_in[routes.downlink])
    if len(places) == len(links):
        return links
    remarks.skip("Some emissions of an assignment lie outside the band", name)
    return links.taken(places)
