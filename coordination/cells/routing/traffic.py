"""Blocking in two cells with alternative routing. Equation numbers are those of Keffer (1997)."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy import optimize

from coordination.cells.cochannel.scenario import require_count
from coordination.cells.routing.chain import stationary_law
from coordination.errors import require_range
from coordination.units import Floats

MOST_CHANNELS = 200
_TRAFFIC_LIMITS_ERL = (1e-15, 1e7)


@dataclass(frozen=True, kw_only=True)
class Traffic:
    """Probabilities, as fractions."""

    cell_blocking: float
    """A given cell is full, which blocks its fixed calls (4.41)."""
    system_blocking: float
    """Both are full, which blocks flexible calls too (4.42)."""
    mean_blocking: float
    """Of all calls (4.43). With routing off it is `cell_blocking`."""
    move_probability: float
    """A flexible call is moved to the other cell (5.31, 5.32)."""
    moved_share: float
    """A flexible call that is carried was moved (5.41, 5.43)."""


@dataclass(frozen=True, kw_only=True)
class TwoCells:
    """Two equal cells or beams. `channels` and the offered `traffic_erl` are per cell.

    A flexible call moves if its own cell has at least `threshold_channels` busy and the other
    has fewer. That is directed retry at `channels`; one more turns routing off. On a tie,
    `variant` 1 stays and `variant` 2 moves every second call.
    """

    channels: int
    traffic_erl: float
    threshold_channels: int
    variant: int = 1

    def __post_init__(self) -> None:
        require_count("channels", self.channels, 1, MOST_CHANNELS)
        require_range("traffic_erl", self.traffic_erl, *_TRAFFIC_LIMITS_ERL, "erlang")
        require_count("threshold_channels", self.threshold_channels, 0, self.channels + 1)
        require_count("variant", self.variant, 1, 2)

    def state_probabilities(self, *, flexibility: float) -> Floats:
        """Entry [i, j] is the probability that the cells have i and j busy channels."""
        require_range("flexibility", flexibility, 0, 1)
        return stationary_law(self.channels, self.traffic_erl, flexibility, self.threshold_channels)

    def traffic(self, *, flexibility: float) -> Traffic:
        """When this share of the calls can use either cell."""
        require_range("flexibility", flexibility, 0, 1)
        both_variants = _solve(
            self.channels, self.traffic_erl, flexibility, self.threshold_channels
        )
        return both_variants[self.variant - 1]

    def offered_traffic_erl(self, *, flexibility: float, mean_blocking: float) -> float:
        """The traffic per cell, in place of `traffic_erl`, that meets this mean blocking.

        The traffic carried is that times 1 − `mean_blocking`.
        """
        require_range("mean_blocking", mean_blocking, 1e-12, 0.99)

        def log_excess(log_traffic: float) -> float:
            cells = replace(self, traffic_erl=math.exp(log_traffic))
            blocking = cells.traffic(flexibility=flexibility).mean_blocking
            return math.log(max(blocking, 1e-300) / mean_blocking)

        # No cell can carry more than its channels, so this much is blocked too often.
        high = math.log(self.channels / (1 - mean_blocking))
        step = 1 / math.sqrt(self.channels)
        while log_excess(low := max(high - step, math.log(mean_blocking / 2))) > 0:
            high, step = low, 2 * step
        return math.exp(optimize.brentq(log_excess, low, high, xtol=1e-10))


@lru_cache(maxsize=8192)
def _solve(
    channels: int, traffic_erl: float, flexibility: float, threshold: int
) -> tuple[Traffic, ...]:
    law = stationary_law(channels, traffic_erl, flexibility, threshold)
    cell, system = min(float(law[-1].sum()), 1.0), float(law[-1, -1])
    routed = flexibility if threshold <= channels else 0.0
    not_blocked = law.ravel()[:-1].sum()
    to_emptier = np.tril(law, -1)[threshold:].sum()
    on_ties = law.diagonal()[threshold:channels].sum() / 2
    return tuple(
        Traffic(
            cell_blocking=cell,
            system_blocking=system,
            mean_blocking=(1 - routed) * cell + routed * system,
            move_probability=float(moved),
            moved_share=float(moved / not_blocked),
        )
        for moved in (to_emptier, to_emptier + on_ties)
    )
