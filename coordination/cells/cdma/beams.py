"""Spot beams in place of terrestrial cells. An extension: Santos (1999) has only the latter."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from coordination.cells.cdma.uplink import Coefficients, Uplink
from coordination.errors import require_range
from coordination.units import Floats, from_db


@dataclass(frozen=True, kw_only=True)
class SpotBeams:
    """Equally loaded beams. With no couplings this is one isolated beam.

    `couplings_db` holds, for each other beam, the power that one of its users puts into the
    beam under study, over the power that the user puts into its own.
    """

    couplings_db: Sequence[float] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "couplings_db", tuple(map(float, self.couplings_db)))
        for coupling_db in self.couplings_db:
            if coupling_db != -math.inf:
                require_range("couplings_db", coupling_db, high=60, unit="dB")

    @property
    def simulated_cells(self) -> int:
        return 1 + len(self.couplings_db)

    def coefficients(self, uplink: Uplink) -> Coefficients:
        activity, gains = uplink.voice_activity, from_db(self.couplings_db)
        mean = activity * uplink.control_moment(1)
        variance = max(activity * uplink.control_moment(2) - mean**2, 0.0)
        return Coefficients(
            mean=mean * (1 + float(gains.sum())),
            variance=variance * (1 + float(gains @ gains)),
            own_mean=mean,
            own_variance=variance,
        )

    def draw(
        self, uplink: Uplink, generator: np.random.Generator, snapshots: int
    ) -> tuple[Floats, Floats]:
        talking = generator.random((snapshots, self.simulated_cells)) < uplink.voice_activity
        powers = np.zeros(talking.shape)
        powers[talking] = generator.lognormal(0, uplink.control_spread, np.count_nonzero(talking))
        return powers[:, 0], powers[:, 1:] @ from_db(self.couplings_db)
