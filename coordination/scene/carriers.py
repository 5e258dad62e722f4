"""A network's links as the arrays that the engineering takes. No link is visited one by one."""

from collections.abc import Callable

import numpy as np

from coordination.interference.arc import Band
from coordination.interference.carrier_table import Carriers, Legs, classes_of, spans
from coordination.interference.carriers import Direction, Terminal
from coordination.project import Network, Project
from coordination.project.link_columns import HopColumns, LinkColumns
from coordination.scene.scopes import links_in_use
from coordination.units import Floats, Indices

TerminalOf = Callable[[Direction, int, int, float, int], Terminal]
"""From the places of a station and a beam, a frequency, and the place of a link that uses them."""


def bands_by_service(project: Project, network: Network) -> dict[Direction, dict[str, list[Band]]]:
    """Of its links that are on the air. No beam, area or antenna is worked out for this."""
    links = links_in_use(project, network)
    on_air = links.on_air & network.on_air
    services = {name: on_air & (links.service == name) for name in sorted(set(links.service))}

    def bands(hops: HopColumns) -> dict[str, list[Band]]:
        half_mhz = np.fmax(links.bandwidth_mhz, hops.assigned_band_mhz) / 2
        low_mhz, high_mhz = hops.frequency_mhz - half_mhz, hops.frequency_mhz + half_mhz
        return {
            name: spans(low_mhz[used], high_mhz[used])
            for name, is_its in services.items()
            if (used := hops.present & is_its).any()
        }

    return {"uplink": bands(links.uplink), "downlink": bands(links.downlink)}


def carriers_of(
    network: Network, links: LinkColumns, terminal_of: TerminalOf, only: Indices | None
) -> Carriers:
    """Its links that are on the air; with `only`, just those at these places."""
    rows = np.flatnonzero(links.on_air & network.on_air)
    rows = rows if only is None else np.intersect1d(rows, only)
    by_diameter = np.array([*(each.size_by == "diameter" for each in network.stations), False])
    bandwidth_mhz = links.bandwidth_mhz[rows]

    def legs(way: Direction, hops: HopColumns) -> Legs:
        is_present = hops.present[rows]
        present = rows[is_present]
        station, beam = hops.station[present], hops.beam[present]
        frequency_mhz = hops.frequency_mhz[present]
        # A dish that is given by its diameter has another pattern at each frequency.
        firsts, number = classes_of(station, beam, frequency_mhz * by_diameter[station])
        terminal = np.full(len(rows), -1)
        terminal[is_present] = number
        terminals = [
            terminal_of(
                way, hops.station.item(row), hops.beam.item(row), hops.frequency_mhz.item(row), row
            )
            for row in present[firsts].tolist()
        ]

        def column(values: Floats, otherwise: float) -> Floats:
            return np.where(is_present & ~np.isnan(values[rows]), values[rows], otherwise)

        return Legs(
            terminals,
            terminal,
            bandwidth_mhz,
            frequency_mhz=column(hops.frequency_mhz, 1.0),
            assigned_band_mhz=column(hops.assigned_band_mhz, 0.0),
            power_dbw=column(hops.power_dbw, 0.0),
            peak_density_excess_db=column(hops.peak_density_excess_db, 0.0),
            polarisation=hops.polarisation[rows] * is_present,
            own_ci_db=column(hops.own_ci_db, np.inf),
            group_id=np.where(is_present, hops.group_id[rows], np.array("", dtype=object)),
            lowered_db=np.zeros(len(rows)),
            agreed=np.full(len(rows), None),
        )

    return Carriers(
        networks=[network.name],
        link_names=[links.names],
        network=np.zeros(len(rows), dtype=np.intp),
        link=rows,
        carrier_type=links.carrier_type[rows],
        protection_date=links.protection_date[rows],
        cn_objective_db=links.cn_objective_db[rows],
        objective_allows_for_interference=links.objective_allows_for_interference[rows],
        agreed_ci_db=links.required_ci_db[rows],
        alternative_group=links.alternative_group[rows],
        filed_noise=links.filed_noise[rows],
        service=links.service[rows],
        regions=np.array(["".join(sorted(network.regions))], dtype=object).repeat(len(rows)),
        is_unfavourable=links.is_unfavourable[rows],
        tags=links.tags[rows],
        uplink=legs("uplink", links.uplink),
        downlink=legs("downlink", links.downlink),
    )
