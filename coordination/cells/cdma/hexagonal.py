"""A terrestrial network of hexagonal cells: Santos (1999), sections 3.1 to 3.4."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from coordination.cells.cdma import grid
from coordination.cells.cdma.quadrature import RawMoments, raw_moments
from coordination.cells.cdma.uplink import Coefficients, Uplink
from coordination.cells.cochannel.scenario import require_count
from coordination.errors import require_range
from coordination.units import NEPERS_PER_DB, Floats, Indices

GUARDED_RINGS = 2
_SIMULATED_RINGS = 3


@dataclass(frozen=True, eq=False)
class StationMoments:
    """The mean and variance of what each station receives, in units of PV and PV².

    Positions are x + iy in cell inradii. Stations are in the order of their rings, each of
    which starts in the east and runs clockwise.
    """

    positions: grid.Positions
    means: Floats
    variances: Floats

    @property
    def rings(self) -> Indices:
        return grid.ring_of(self.positions)


@dataclass(frozen=True, kw_only=True)
class HexagonalNetwork:
    """Uniform users, each served by the least attenuated of its nine nearest stations.

    `rings` is the last ring of cells counted. The sum over rings converges slowly at a
    path-loss exponent of 3, and not at all at 2.
    """

    path_loss_exponent: float = 4.0
    shadowing_sigma_db: float = 8.0
    rings: int = 6

    def __post_init__(self) -> None:
        require_range("path_loss_exponent", self.path_loss_exponent, 1, 8)
        require_range("shadowing_sigma_db", self.shadowing_sigma_db, 0, 20, "dB")
        require_count("rings", self.rings, 0, 200)

    @property
    def _raw(self) -> RawMoments:
        rings = max(self.rings, GUARDED_RINGS)
        return raw_moments(self.path_loss_exponent, self.shadowing_sigma_db, rings)

    def serving_probabilities(self) -> Floats:
        """For stations 1 to 9 of the thesis (Table 3.1); the ninth is the cell's own."""
        return self._raw.serving[grid.NEAREST_NINE]

    def moments_by_serving_station(self, uplink: Uplink) -> tuple[Floats, Floats]:
        """The terms of E[I] and E[I²] at the centre station, from one always-on user (Table 3.1).

        There is one for each station that may serve, in the order of `serving_probabilities`.
        """
        first, second = self._raw.centre_by_server.copy()
        first[-1], second[-1] = (uplink.control_moment(q) * self._raw.serving[0] for q in (1, 2))
        return first, second

    def user_moments(self, uplink: Uplink, *, triangle: int = 0) -> StationMoments:
        """From one user in a triangle of the centre cell, 0 to 5 for a to f (3.33).

        Rings 1 and 2 are always included, since they hold stations that may serve.
        """
        require_count("triangle", triangle, 0, 5)
        raw, activity = self._raw, uplink.voice_activity
        first = uplink.control_moment(1) * raw.serving + raw.unserved[0]
        second = uplink.control_moment(2) * raw.serving + raw.unserved[1]
        means = activity * first
        variances = np.maximum(activity * second - means**2, 0)
        positions = grid.station_positions(max(self.rings, GUARDED_RINGS))
        turned = grid.seen_from(triangle, positions) if triangle else slice(None)
        return StationMoments(positions, means[turned], variances[turned])

    def cell_moments(self, uplink: Uplink) -> StationMoments:
        """Per user of a centre cell whose users are spread evenly over its six triangles."""
        user = self.user_moments(uplink)
        means, variances = _over_triangles(np.array([user.means, user.variances]), user.positions)
        return StationMoments(user.positions, means, variances)

    def coefficients(self, uplink: Uplink) -> Coefficients:
        """The sums over rings 0 to `rings` (3.24 to 3.28)."""
        user, counted = self.user_moments(uplink), grid.station_count(self.rings)
        return Coefficients(
            mean=float(user.means[:counted].sum()),
            variance=float(user.variances[:counted].sum()),
            own_mean=float(user.means[0]),
            own_variance=float(user.variances[0]),
        )

    def uncounted_mean(self, uplink: Uplink) -> float:
        """About what the rings beyond `rings` would add to the mean coefficient.

        Far out, ring l adds in proportion to l^(1 − β), which has no sum for β ≤ 2.
        """
        if self.path_loss_exponent <= 2:
            return math.inf
        user, power = self.user_moments(uplink), self.path_loss_exponent - 1
        by_ring = np.bincount(user.rings, user.means)
        last = len(by_ring) - 1
        beyond = by_ring[last] * last**power * special.zeta(power, last + 1)
        return float(by_ring[self.rings + 1 :].sum() + beyond)

    def far_variance_share(self, uplink: Uplink) -> float:
        """The share of the variance at stations that cannot serve the user.

        Only these can receive far more than PV, so a large share means that rare events rule.
        """
        variances = self.user_moments(uplink).variances[: grid.station_count(self.rings)]
        far = np.setdiff1d(np.arange(len(variances)), grid.NEAREST_NINE)
        return float(variances[far].sum() / variances.sum()) if variances.any() else 0.0

    def far_cell_ratios(self, uplink: Uplink) -> StationMoments:
        """The constants of the thesis's shortcut (3.29 to 3.32), for all but the centre cell.

        They are a cell's mean over its average of distance^−β, and its variance over its
        average of distance^−2β, for always-on users.
        """
        cell = self.cell_moments(uplink.always_on())
        first, second = _over_triangles(self._raw.inverse_distance, cell.positions)[:, 1:]
        return StationMoments(
            cell.positions[1:], cell.means[1:] / first, cell.variances[1:] / second
        )

    @property
    def simulated_cells(self) -> int:
        return grid.station_count(min(self.rings, _SIMULATED_RINGS))

    def draw(
        self, uplink: Uplink, generator: np.random.Generator, snapshots: int
    ) -> tuple[Floats, Floats]:
        """Rings 0 to 3 are drawn user by user; those beyond add their mean.

        The grid looks the same from every station and in each of six directions. So a user in
        each cell, heard at the centre, is drawn as a user in triangle a for each station.
        """
        talking = generator.random((snapshots, self.simulated_cells)) < uplink.voice_activity
        received = np.zeros(talking.shape)
        received[talking] = self._draw_received(uplink, generator, np.nonzero(talking)[1])
        return received[:, 0], received[:, 1:].sum(axis=1) + _mean_of_far_rings(self, uplink)

    def _draw_received(
        self, uplink: Uplink, generator: np.random.Generator, listeners: Indices
    ) -> Floats:
        """What each of these stations receives from a user of its own in triangle a."""
        count, single = len(listeners), np.float32
        radial, along = generator.random((2, count), single)
        start, end = grid.BASE_EDGE
        users = np.sqrt(1 - radial) * (start + along * (end - start))
        x, y = users.real.astype(single), users.imag.astype(single)
        positions = grid.station_positions(_SIMULATED_RINGS).astype(np.complex64)

        def log_attenuation(stations: np.ndarray) -> Floats:
            squares = (x - stations.real) ** 2 + (y - stations.imag) ** 2
            shadowing = generator.standard_normal(count, single)
            shadowing *= single(self.shadowing_sigma_db * NEPERS_PER_DB)
            return shadowing + single(self.path_loss_exponent / 2) * np.log(squares)

        to_listener = log_attenuation(positions[listeners])
        least = np.full(count, np.inf, single)
        for station in grid.NEAREST_NINE:
            to_station = log_attenuation(positions[station])
            np.minimum(least, np.where(listeners == station, to_listener, to_station), out=least)
        log_received = (least - to_listener).astype(float)  # 3.3
        served = log_received == 0
        log_received[served] = generator.normal(0, uplink.control_spread, served.sum())  # 3.8
        return np.exp(log_received)


def _over_triangles(values: Floats, positions: grid.Positions) -> Floats:
    return np.mean([values[..., grid.seen_from(turn, positions)] for turn in range(6)], axis=0)


@lru_cache(maxsize=4)
def _mean_of_far_rings(network: HexagonalNetwork, uplink: Uplink) -> float:
    far = slice(network.simulated_cells, grid.station_count(network.rings))
    return float(network.user_moments(uplink).means[far].sum())
