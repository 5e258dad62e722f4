"""The tables of the preview: a database's notices, and what has been made of the chosen ones."""

from collections.abc import Sequence

from coordination.formats.sns.listing import Notice
from coordination.formats.sns.options import SnsOptions
from coordination.interference.arc import merged
from coordination.project import Network, Project
from coordination.project.protection import dates_of, priority
from coordination.results.result import Cell, Table, table_of_rows

_BANDS_SHOWN = 4
_GUARD_BAND_MHZ = 100


def groups_table(networks: Sequence[Network]) -> Table:
    headings = [
        ("Network", "", ""),
        ("Group", "", ""),
        ("Beam", "", ""),
        ("First assignment", "MHz", ".10g"),
        ("Assignments", "", ",d"),
        ("Emissions", "", ",d"),
        ("Stations", "", ",d"),
        ("Service", "", ""),
        ("Finding", "", ""),
    ]
    rows: list[list[Cell]] = [
        [
            network.name,
            group.name,
            group.beam,
            group.assignments_mhz[0],
            *map(len, (group.assignments_mhz, group.emissions, group.stations)),
            group.service,
            "Unfavourable" if group.unfavourable_finding else None,
        ]
        for network in networks
        for group in network.groups
    ]
    return table_of_rows("Groups", headings, rows)


def networks_table(notices: Sequence[Notice], options: SnsOptions, project: Project) -> Table:
    ours = dates_of(project.networks[0]) if project.networks else ("", "")
    rows = []
    for notice in notices:
        groups = list(filter(options.takes_group, notice.groups))
        dates = [group.date for group in groups] or [notice.received]
        span = ("", "") if "" in dates else (min(dates), max(dates))
        rows.append(
            [
                notice.title,
                notice.longitude_deg,
                " to ".join(dict.fromkeys(span)) or None,
                *([priority(ours, span)] if ours[0] else []),
                _bands_text([group.band for group in groups if group.band]),
                len(groups),
                notice.administration,
                notice.stage,
                str(notice.ntc_id),
            ]
        )
    headings = [
        ("Network", "", ""),
        ("Longitude", "°E", "g"),
        ("Date of protection", "", ""),
        *([("Protection", "", "")] if ours[0] else []),
        ("Bands", "MHz", ""),
        ("Groups", "", ",d"),
        ("Administration", "", ""),
        ("Stage", "", ""),
        ("Notice", "", ""),
    ]
    return table_of_rows("Networks", headings, rows)


def _bands_text(bands: list[tuple[float, float]]) -> str:
    joined = merged((low, high + _GUARD_BAND_MHZ) for low, high in bands)
    texts = [f"{low:g}–{high - _GUARD_BAND_MHZ:g}" for low, high in joined]
    return ", ".join(texts[:_BANDS_SHOWN]) + ", …" * (len(texts) > _BANDS_SHOWN)
