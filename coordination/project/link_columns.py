"""A network's links as arrays, one entry for each link in the order of `Network.links`."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray

from coordination.interference.carriers import Direction, Polarisation
from coordination.interference.emission import CarrierType, parse_emission
from coordination.project.filed_links import FiledLinks
from coordination.project.filing import PLAIN_LINK, alternatives_of, joined_alternatives, noise_of
from coordination.project.groups import Group, GroupEmission, GroupStation
from coordination.project.layout import Hops
from coordination.project.links import Hop, Link, Tag
from coordination.project.network import Network
from coordination.project.references import names_in
from coordination.units import Flags, Floats, Indices

Texts = NDArray[np.object_]
_NO_GROUP = Group(emissions=(GroupEmission(),), stations=(GroupStation(),))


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
    """Of a filing, each is worked out when it is asked for; `in` and `index` are quick."""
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
    links: Sequence[Link] = network.links
    if not isinstance(links, FiledLinks):
        return _of_listed(network, links)
    columns = _of_filed(network, links)
    if links.listed:
        _overwrite(columns, list(links.listed), _of_listed(network, list(links.listed.values())))
    return columns


def _column(models: Sequence[Any], name: str, dtype: type = float) -> Any:
    return np.array(list(map(attrgetter(name), models)), dtype=dtype)


def _numbered(names: Iterable[str], order: Iterable[str]) -> Indices:
    places = {name: place for place, name in enumerate(order)}
    return np.array([places.get(name, -1) for name in names], dtype=np.intp)


def _objects(values: Sequence[Any]) -> NDArray[np.object_]:
    return np.fromiter(values, dtype=object, count=len(values))


def _of_designators(designators: Iterable[str]) -> tuple[Floats, Indices]:
    parsed = list(map(parse_emission, designators))
    types = _numbered((each.carrier_type for each in parsed), get_args(CarrierType))
    return _column(parsed, "bandwidth_mhz"), types


def _of_listed(network: Network, links: Sequence[Link]) -> LinkColumns:
    def hop_columns(direction: Direction) -> HopColumns:
        hops = [getattr(link, direction) for link in links]
        return HopColumns(
            np.array([link.path in ("bent_pipe", direction) for link in links], dtype=bool),
            _numbered((hop.station for hop in hops), names_in(network.stations)),
            _numbered((hop.beam for hop in hops), names_in(network.beams)),
            _column(hops, "frequency_mhz"),
            _column(hops, "assigned_band_mhz"),
            _column(hops, "power_dbw"),
            _column(hops, "peak_density_excess_db"),
            _numbered((hop.polarisation for hop in hops), get_args(Polarisation)),
            _column(hops, "own_ci_db"),
            _column(hops, "group_id", object),
        )

    noises = [
        tuple((row.transmission_gain_db, row.temperature_k) for row in link.filed_noise)
        for link in links
    ]
    typed_mhz = _column(links, "bandwidth_mhz")
    bandwidth_mhz, carrier_type = _of_designators(link.emission for link in links)
    return LinkColumns(
        [link.name for link in links],
        np.where(np.isnan(typed_mhz), bandwidth_mhz, typed_mhz),
        carrier_type,
        _column(links, "cn_objective_db"),
        _column(links, "objective_allows_for_interference", bool),
        _column(links, "required_ci_db"),
        _column(links, "alternative_group", object),
        np.array([k.protection_date or network.protection_date for k in links], "datetime64[D]"),
        _column(links, "service", object),
        _column(links, "unfavourable_finding", bool),
        _objects(noises),
        hop_columns("uplink"),
        hop_columns("downlink"),
        _column(links, "on_air", bool),
        _objects([tags_text(link.tags) for link in links]),
    )


def _of_filed(network: Network, links: FiledLinks) -> LinkColumns:
    """As `Filing.link`, by look-ups in tables of the groups and of their rows.

    Each table ends in a plain entry, which the −1 of a missing hop or of an own link finds.
    """
    filing, count = links.filing, len(links)
    up_hop, down_hop, strap = (np.append(each, -1)[links.order] for each in filing.layout.routes)
    up, down = (Hops(*(rows[hop] for rows in filing.layout.hops)) for hop in (up_hop, down_hop))
    groups = (*filing.groups, _NO_GROUP)
    assignments = [(group, centre) for group in filing.groups for centre in group.assignments_mhz]
    emissions = [each for group in groups for each in group.emissions]
    stations = [each for group in groups for each in group.stations]

    station = _numbered((row.station for row in stations), names_in(network.stations))
    beam = _numbered((group.beam for group in groups), names_in(network.beams))
    centres_mhz = [centre for _, centre in assignments]
    assigned_mhz, power_dbw = _column(groups, "assigned_band_mhz"), _column(emissions, "power_dbw")
    excess_db = _column(emissions, "peak_density_excess_db")
    polarisation = _numbered((group.polarisation for group in groups), get_args(Polarisation))
    group_id = _objects([*names_in(filing.groups), ""])

    def hop_columns(rows: Hops, missing: Hop) -> HopColumns:
        return HopColumns(
            rows.group >= 0,
            station[rows.station],
            beam[rows.group],
            np.array([*centres_mhz, missing.frequency_mhz], dtype=float)[rows.assignment],
            assigned_mhz[rows.group],
            power_dbw[rows.emission],
            excess_db[rows.emission],
            polarisation[rows.group],
            np.full(count, np.nan),
            group_id[rows.group],
        )

    def of_both(table: NDArray[Any]) -> NDArray[Any]:
        return np.stack([table[up.group], table[down.group]])

    objective_db = _column(emissions, "cn_objective_db")[np.stack([up.emission, down.emission])]
    highest_db = np.fmax(*objective_db)
    allows = of_both(_column(groups, "objective_allows_for_interference", bool))
    dates = np.fmax(*of_both(np.array([g.protection_date for g in groups], "datetime64[D]")))
    services = _column(groups, "service", object)
    alternatives = [*(alternatives_of(*each) for each in assignments), ""]
    bandwidth_mhz, carrier_type = _of_designators(each.designator for each in emissions)
    emission = np.where(up.group >= 0, up.emission, down.emission)
    return LinkColumns(
        links.names,
        bandwidth_mhz[emission],
        carrier_type[emission],
        highest_db,
        (allows & (objective_db == highest_db)).any(axis=0),
        np.full(count, np.nan),
        _for_each_pair(
            up.assignment,
            down.assignment,
            lambda one, other: joined_alternatives(alternatives[one], alternatives[other]),
        ),
        np.where(np.isnat(dates), np.datetime64(network.protection_date, "D"), dates),
        services[np.where((services == "fixed")[down.group], up.group, down.group)],
        np.logical_or(*of_both(_column(groups, "unfavourable_finding", bool))),
        _for_each_pair(
            strap,
            np.where(strap >= 0, down.station, -1),
            lambda at, row: noise_of(filing.straps[at], stations[row]) if at >= 0 else (),
        ),
        hop_columns(up, PLAIN_LINK.uplink),
        hop_columns(down, PLAIN_LINK.downlink),
        np.logical_and(*of_both(_column(groups, "on_air", bool))),
        np.full(count, "", dtype=object),
    )


def _for_each_pair(
    one: NDArray[Any], other: NDArray[Any], value_of: Callable[[int, int], Any]
) -> NDArray[np.object_]:
    """`value_of` two columns of places, asked once for each pair that differs."""
    keys = (one.astype(np.int64) << 32) + other
    _, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
    return _objects(list(map(value_of, one[first].tolist(), other[first].tolist())))[inverse]


def _overwrite(columns: Any, positions: list[int], listed: Any) -> None:
    for name, column in vars(columns).items():
        if isinstance(column, HopColumns):
            _overwrite(column, positions, getattr(listed, name))
        elif isinstance(column, np.ndarray):
            column[positions] = getattr(listed, name)
