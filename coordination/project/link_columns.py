"""A network's links as arrays, one entry for each link in the order of `Network.links`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray

from coordination.interference.carriers import Direction, Polarisation
from coordination.interference.emission import CarrierType, parse_emission
from coordination.project.network import Network, Tag
from coordination.units import Flags, Floats, Indices

Texts = NDArray[np.object_]


@dataclass(frozen=True, eq=False)
class HopColumns:
    """A number that is not given is NaN. Where `present` is false, the others mean nothing."""

    present: Flags
    station: Indices
    """Its place in `Network.stations`, or −1 if none is chosen."""
    beam: Indices
    frequency_mhz: Floats
    assigned_band_mhz: Floats
    power_dbw: Floats
    peak_density_excess_db: Floats
    polarisation: Indices
    """Its place in `Polarisation`."""
    own_ci_db: Floats
    group_id: Texts


@dataclass(frozen=True, eq=False)
class LinkColumns:
    names: Sequence[str]
    bandwidth_mhz: Floats
    carrier_type: Indices
    """Its place in `CarrierType`."""
    cn_objective_db: Floats
    objective_allows_for_interference: Flags
    required_ci_db: Floats
    alternative_group: Texts
    protection_date: NDArray[np.datetime64]
    """In days; the network's where the link has none, and NaT where neither has."""
    service: Texts
    is_unfavourable: Flags
    filed_noise: NDArray[np.object_]
    """For each link, a tuple of pairs of γ in dB and T in K."""
    uplink: HopColumns
    downlink: HopColumns
    on_air: Flags
    """The link's own flag. Its network has one too."""
    tags: Texts
    """The user's own columns as one text, such as "Customer: Acme; Transponder: 12"."""


def tags_text(tags: Sequence[Tag]) -> str:
    return "; ".join(f"{tag.name}: {tag.value}".removeprefix(": ") for tag in tags if tag.value)


def link_columns(network: Network) -> LinkColumns:
    links = network.links
    emissions = [parse_emission(link.emission) for link in links]
    places = {
        kind: {part.name: place for place, part in enumerate(getattr(network, f"{kind}s"))}
        for kind in ("station", "beam")
    }

    def column(models: Sequence[Any], name: str, dtype: type = float) -> Any:
        return np.array([getattr(each, name) for each in models], dtype=dtype)

    def numbered(names: list[str], order: tuple[str, ...]) -> Indices:
        return np.array(list(map(order.index, names)), dtype=np.intp)

    def hop_columns(direction: Direction) -> HopColumns:
        hops = [getattr(link, direction) for link in links]
        station, beam = (
            np.array([place.get(getattr(hop, kind), -1) for hop in hops], dtype=np.intp)
            for kind, place in places.items()
        )
        return HopColumns(
            np.array([link.path in ("bent_pipe", direction) for link in links], dtype=bool),
            station,
            beam,
            column(hops, "frequency_mhz"),
            column(hops, "assigned_band_mhz"),
            column(hops, "power_dbw"),
            column(hops, "peak_density_excess_db"),
            numbered([hop.polarisation for hop in hops], get_args(Polarisation)),
            column(hops, "own_ci_db"),
            column(hops, "group_id", object),
        )

    noises = (
        tuple((row.transmission_gain_db, row.temperature_k) for row in link.filed_noise)
        for link in links
    )
    typed_mhz = column(links, "bandwidth_mhz")
    return LinkColumns(
        [link.name for link in links],
        np.where(np.isnan(typed_mhz), column(emissions, "bandwidth_mhz"), typed_mhz),
        numbered([each.carrier_type for each in emissions], get_args(CarrierType)),
        column(links, "cn_objective_db"),
        column(links, "objective_allows_for_interference", bool),
        column(links, "required_ci_db"),
        column(links, "alternative_group", object),
        np.array([k.protection_date or network.protection_date for k in links], "datetime64[D]"),
        column(links, "service", object),
        column(links, "unfavourable_finding", bool),
        np.fromiter(noises, dtype=object, count=len(links)),
        hop_columns("uplink"),
        hop_columns("downlink"),
        column(links, "on_air", bool),
        np.array([tags_text(link.tags) for link in links], dtype=object),
    )
