"""Outage with no fitted law: users are drawn one by one."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from coordination.cells.cdma.fitted import steady_outage
from coordination.cells.cdma.uplink import Layout, Uplink
from coordination.cells.cochannel.scenario import require_count
from coordination.errors import InputError
from coordination.progress import Progress, no_progress
from coordination.units import Floats

MOST_DRAWS = 2_000_000_000
_MOST_KEPT = 20_000_000
_DRAWS_AT_ONCE = 40_000


@dataclass(frozen=True, eq=False)
class Simulation:
    """What one sector received: a row for each of `users`, a column for each snapshot."""

    users: Floats
    interference: Floats

    def outage(self, uplink: Uplink) -> tuple[Floats, Floats]:
        """The outage at each number of users, and its standard error.

        Each snapshot gives the probability that power control leaves the wanted user short,
        which is far less noisy than counting outages. The uplink may differ from the simulated
        one in its bandwidth, rate, threshold, noise and I/N.
        """
        tolerable, spread = uplink.tolerable_interference, uplink.control_spread
        outages, errors = np.empty((2, len(self.users)))
        for row, received in enumerate(self.interference):
            chances = steady_outage(received + uplink.background, tolerable, spread)
            outages[row], errors[row] = chances.mean(), chances.std(ddof=1) / len(chances) ** 0.5
        return outages, errors


def simulate(
    layout: Layout,
    uplink: Uplink,
    *,
    users: ArrayLike,
    snapshots: int = 40_000,
    seed: int = 1,
    counts_wanted_user: bool = True,
    progress: Progress = no_progress,
) -> Simulation:
    """Draw the interference for each number of voice users per cell, a whole number per sector.

    A larger load adds users to the snapshots of a smaller one, so a curve costs no more than its
    last point, and no point depends on which others were asked for.
    """
    require_count("snapshots", snapshots, 2, 10_000_000)
    require_count("seed", seed, 0, 2**63)
    loads = np.atleast_1d(np.asarray(users, float))
    per_sector = loads / uplink.sectors
    if not loads.size or not np.all((per_sector >= 1) & (per_sector == np.rint(per_sector))):
        raise InputError(f"users must be positive whole multiples of sectors ({uplink.sectors}).")
    draws = per_sector.max() * snapshots * layout.simulated_cells
    if draws > MOST_DRAWS or len(loads) * snapshots > _MOST_KEPT:
        raise InputError(
            f"The simulation is too large: {snapshots} snapshots of {len(loads)} loads of up to "
            f"{loads.max():g} users in {layout.simulated_cells} cells. Take fewer snapshots."
        )

    generator, most = np.random.default_rng(seed), int(per_sector.max())
    batch = max(_DRAWS_AT_ONCE // layout.simulated_cells, 1)
    received, kept = np.zeros(snapshots), np.empty((len(loads), snapshots))
    for added in range(most):
        for start in range(0, snapshots, batch):
            progress((added + start / snapshots) / most)
            own, others = layout.draw(uplink, generator, min(batch, snapshots - start))
            received[start : start + batch] += (
                own + others if added or counts_wanted_user else others
            )
        kept[per_sector == added + 1] = received
    progress(1.0)
    return Simulation(loads, kept)
