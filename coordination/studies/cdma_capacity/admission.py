"""Users who arrive one by one in unevenly loaded cells."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from coordination.cells.cdma import AdmissionControl, User, grid, room_in_one_cell
from coordination.progress import Progress
from coordination.project.settings.cdma_capacity import CdmaCapacitySettings
from coordination.results.percent_plots import percent_text
from coordination.results.result import (
    Axis,
    Bars,
    Column,
    Curve,
    Figure,
    Limit,
    Plot,
    Result,
    Table,
)
from coordination.results.wording import counted
from coordination.studies.cdma_capacity import coefficients, maps
from coordination.studies.cdma_capacity.case import Case


def run(case: Case, progress: Progress) -> Result:
    quota, users = case.quota(), list(_arrivals(case.settings))
    cells = sorted({user.cell for user in users})
    rings = next(r for r in range(13) if max(cells, default=0) < grid.station_count(r))
    control = AdmissionControl(case.network, case.uplink, max_users=quota, occupied_rings=rings)
    offered = Counter(user.cell for user in users)
    refused: Counter[int] = Counter()
    dropped: Counter[int] = Counter()
    for done, user in enumerate(users):
        progress(done / len(users))
        decision = control.admit(user)
        refused[user.cell] += not decision.admitted
        dropped.update(other.cell for other in decision.dropped)
    connected = Counter(user.cell for user in Counter(control.users).elements())

    fates = {"Connected": connected, "Dropped": dropped, "Refused": refused}
    by_cell = {label: [counts[cell] for cell in cells] for label, counts in fates.items()}
    columns = [
        Column("Cell", cells, "", "d"),
        Column("Arrived", [offered[c] for c in cells], "", "d"),
    ]
    columns += [Column(label, counts, "", "d") for label, counts in by_cell.items()]
    bars = Bars(
        "Users by cell",
        Axis("Users"),
        [f"Cell {cell}" for cell in cells],
        list(by_cell.items()),
        [Limit("Quota of voice users", "x", quota)],
    )
    loads, room = maps.StationLoads(case, control.stations), _room_plot(case, quota)
    most_power = max((user.data_power or 0 for user in control.users), default=0)
    return Result(
        f"Of {counted(len(users), 'user')}, {connected.total():,} are connected, "
        f"{refused.total():,} were refused and {dropped.total():,} were dropped for a neighbour; "
        f"the highest outage is {percent_text(loads.outages.max())}.",
        [
            *(Figure(label, counts.total(), "", "d") for label, counts in fates.items()),
            Figure("Highest outage", 100 * float(loads.outages.max()), "%", ".3g"),
            Figure("Quota", quota, "users"),
            Figure("Room in a lone cell", float(np.asarray(room.curves[0].y)[0]), "users"),
        ],
        [loads.map(), *([bars] if cells else []), room],
        [Table("Cells", columns), loads.table(), coefficients.terms_table(case)],
        [*case.rate_warnings(most_power * case.uplink.voice_rate_bps), *case.quota_warnings()],
        [
            "A user is admitted if every station's mean and variance stay within those of the "
            "quota in every cell. A cell within its quota takes room back from cells above "
            "theirs. Cells with no arrival are empty."
        ],
    )


def _arrivals(settings: CdmaCapacitySettings) -> Iterator[User]:
    """Within a row the cells take turns, and so do a cell's triangles unless one is named."""
    spread: Counter[int] = Counter()
    for row in settings.arrivals:
        for _ in range(row.users):
            for cell in row.cells:
                if row.triangle == "all":
                    triangle = spread[cell] % 6
                    spread[cell] += 1
                else:
                    triangle = grid.TRIANGLES.index(row.triangle)
                yield User(cell=cell, triangle=triangle, data_power=row.data_power)


def _room_plot(case: Case, quota: float) -> Plot:
    others = np.linspace(0, quota, 21)
    room = room_in_one_cell(case.network, case.uplink, max_users=quota, neighbour_users=others)
    return Plot(
        "Room in one cell",
        Axis("Voice users in every other cell"),
        Axis("Room in one cell", "users"),
        [Curve("Room", others, room)],
        limits=[Limit("Quota", "y", quota)],
    )
