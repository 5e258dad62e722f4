"""The simulation that is laid over the fitted laws, kept while the outside I/N changes."""

import math
import threading
from dataclasses import replace

import numpy as np
from cachetools import LRUCache, cached

from coordination.cells.cdma import Simulation, Uplink, simulate
from coordination.cells.cdma.uplink import Layout
from coordination.progress import Progress
from coordination.results.percent_plots import percent
from coordination.results.result import Band, Column, Curve, Table
from coordination.studies.cdma_capacity.case import Case
from coordination.units import Floats

_MOST_LOADS = 40
LARGEST_RELATIVE_ERROR = 0.35


@cached(LRUCache(maxsize=2), key=lambda *arguments, progress: arguments, lock=threading.Lock())
def _simulate(
    layout: Layout,
    uplink: Uplink,
    users: tuple[int, ...],
    snapshots: int,
    seed: int,
    counts_wanted_user: bool,
    *,
    progress: Progress,
) -> Simulation:
    return simulate(
        layout,
        uplink,
        users=users,
        snapshots=snapshots,
        seed=seed,
        counts_wanted_user=counts_wanted_user,
        progress=progress,
    )


def error_band(users: Floats, outages: Floats, standard_errors: Floats) -> Band:
    low, high = (percent(outages + sign * 1.96 * standard_errors) for sign in (-1, 1))
    return Band("Its 95 % error", (users, low), (users, np.minimum(high, 100)), 3)


class Simulated:
    """Whole numbers of users per sector, up to `most_users` per cell."""

    def __init__(self, case: Case, most_users: float, progress: Progress) -> None:
        settings, sectors = case.settings, case.uplink.sectors
        last = max(math.ceil(most_users / sectors), 2)
        per_sector = {round(users) for users in np.linspace(1, last, min(last, _MOST_LOADS))}
        if settings.users_per_cell is not None:
            per_sector.add(max(round(settings.users_per_cell / sectors), 1))
        drawn_alike = replace(
            Uplink(),
            voice_activity=settings.voice_activity,
            power_control_sigma_db=settings.power_control_sigma_db,
            sectors=sectors,
        )
        self._drawn = _simulate(
            case.layout,
            drawn_alike,
            tuple(sectors * users for users in sorted(per_sector)),
            settings.snapshots,
            settings.seed,
            settings.counts_wanted_user,
            progress=progress,
        )
        outages, errors = self._drawn.outage(case.uplink)
        resolved = (outages > 0) & (errors < LARGEST_RELATIVE_ERROR * outages)
        self.users = self._drawn.users[resolved]
        self.outages, self.errors = outages[resolved], errors[resolved]

    def nearest(self, users: float) -> tuple[float, Floats]:
        """The simulated load that is nearest to this one, and its snapshots."""
        row = np.argmin(abs(self._drawn.users - users))
        return float(self._drawn.users[row]), self._drawn.interference[row]

    def capacity(self, target: float) -> float | None:
        """Between the loads on either side of the target; None if one of them is not resolved."""
        if not len(self.outages) or not self.outages[0] <= target <= self.outages[-1]:
            return None
        return float(np.interp(math.log(target), np.log(self.outages), self.users))

    def curve(self) -> Curve:
        return Curve("Simulation", self.users, percent(self.outages), "points", 3)

    def band(self) -> Band:
        return error_band(self.users, self.outages, self.errors)

    def table(self, case: Case) -> Table:
        columns = [
            Column("Users", self.users, "", "g"),
            Column("Simulated outage", percent(self.outages), "%", ".3g"),
            Column("Standard error", percent(self.errors), "%", ".2g"),
            Column("Fitted outage", percent(case.system.outage(users=self.users)), "%", ".3g"),
        ]
        return Table("Simulation", columns)
