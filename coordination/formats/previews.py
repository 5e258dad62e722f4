"""Tables that show what an import made of a file."""

from collections.abc import Iterable, Sequence

from coordination.interference.emission import parse_emission
from coordination.progress import Progress, no_progress
from coordination.project import Link, Network, Station
from coordination.project.fields import Item, specs_of
from coordination.results.result import Cell, Table, table_of_rows

_HOP_COLUMNS = [
    ("frequency", "MHz", ".10g", "frequency_mhz"),
    ("power", "dBW", ".2f", "power_dbw"),
    ("station", "", "", "station"),
    ("beam", "", "", "beam"),
]


def carriers_table(
    networks: Sequence[tuple[str, Sequence[Link]]], progress: Progress = no_progress
) -> Table:
    rows: list[list[Cell]] = []
    count = sum(len(links) for _, links in networks)
    for name, links in networks:
        for link in links:
            if len(rows) % 2000 == 0:
                progress(len(rows) / count)
            bandwidth_mhz = link.bandwidth_mhz or parse_emission(link.emission).bandwidth_mhz
            row: list[Cell] = [name, link.name, bandwidth_mhz]
            for hop, absent_in in (link.uplink, "downlink"), (link.downlink, "uplink"):
                row += [
                    None if link.path == absent_in else getattr(hop, c[3]) for c in _HOP_COLUMNS
                ]
            rows.append([*row, link.cn_objective_db])
    headings = [
        ("Network", "", ""),
        ("Carrier", "", ""),
        ("Bandwidth", "MHz", "g"),
        *((f"{way} {c[0]}", c[1], c[2]) for way in ("Up", "Down") for c in _HOP_COLUMNS),
        ("C/N objective", "dB", ".1f"),
    ]
    return table_of_rows("Carriers", headings, rows)


def stations_table(networks: Iterable[tuple[str, Sequence[Station]]]) -> Table:
    headings = [
        ("Network", "", ""),
        ("Station", "", ""),
        ("Latitude", "°N", ".3f"),
        ("Longitude", "°E", ".3f"),
        ("Diameter", "m", "g"),
        ("Peak gain", "dBi", ".1f"),
        ("Noise temperature", "K", ".0f"),
        ("Pattern", "", ""),
    ]
    rows: list[list[Cell]] = [
        [
            name,
            each.name,
            each.latitude_deg,
            each.longitude_deg,
            each.diameter_m if each.size_by == "diameter" else None,
            each.peak_gain_dbi if each.size_by == "gain" else None,
            each.noise_temperature_k,
            each.pattern,
        ]
        for name, stations in networks
        for each in stations
    ]
    return table_of_rows("Stations", headings, rows)


def satellites_table(networks: Iterable[Network]) -> Table:
    headings = [
        ("Network", "", ""),
        ("Longitude", "°E", "g"),
        ("Station keeping ±", "°", "g"),
        ("Inclination", "°", "g"),
        ("Date of protection", "", ""),
        ("Notes", "", ""),
    ]
    rows: list[list[Cell]] = [
        [
            each.name,
            each.longitude_deg,
            each.station_keeping_deg,
            each.inclination_deg,
            each.protection_date or None,
            " ".join(each.notes.split())[:200],
        ]
        for each in networks
    ]
    return table_of_rows("Satellites", headings, rows)


def items_table(title: str, items: Sequence[tuple[str, Item]], names: Sequence[str]) -> Table:
    """These fields of items of one kind, each with its network's name."""
    specs = specs_of(type(items[0][1])) if items else {}
    shown = {name: specs[name] for name in names if name in specs}
    headings = [
        (each.label, each.unit, "" if each.editor == "choice" else "g") for each in shown.values()
    ]
    rows: list[list[Cell]] = [
        [
            owner,
            item.name,
            *(getattr(item, n) if s.in_use(item) else None for n, s in shown.items()),
        ]
        for owner, item in items
    ]
    return table_of_rows(title, [("Network", "", ""), ("Name", "", ""), *headings], rows)
