"""Admitting users one by one when cells are unevenly loaded: Santos (1999), section 3.6."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from coordination.cells.cdma import grid
from coordination.cells.cdma.hexagonal import GUARDED_RINGS, HexagonalNetwork, StationMoments
from coordination.cells.cdma.uplink import Uplink
from coordination.cells.cochannel.scenario import require_count
from coordination.errors import InputError, require_range
from coordination.units import Floats

_WITH_ROUNDING = 1 + 1e-9


@dataclass(frozen=True, kw_only=True)
class User:
    """`cell` is numbered as the stations are, `triangle` from 0 to 5 for a to f."""

    cell: int = 0
    triangle: int = 0
    data_power: float | None = None
    """Over PV. None is a voice user."""


@dataclass(frozen=True)
class Decision:
    admitted: bool
    dropped: tuple[User, ...] = ()
    """Users of cells above their quota who had to make room."""


class AdmissionControl:
    """Keeps every station's mean and variance within those of `max_users` in every cell.

    Users may be in rings 0 to `occupied_rings`. The thesis tests the 19 stations nearest to the
    newcomer (3.37). Here all are tested, since a full station farther off would go over.
    """

    def __init__(
        self,
        network: HexagonalNetwork,
        uplink: Uplink,
        *,
        max_users: float,
        occupied_rings: int = 2,
    ) -> None:
        require_range("max_users", max_users, 0)
        require_count("occupied_rings", occupied_rings, 0, 12)
        whole = network.coefficients(uplink)
        self.mean_limit = max_users * whole.mean
        self.variance_limit = max_users * whole.variance
        self._limits = np.array([[self.mean_limit], [self.variance_limit]]) * _WITH_ROUNDING
        self._quota = max_users * _WITH_ROUNDING
        self._activity = uplink.voice_activity
        self._voice_user = network.user_moments(uplink)
        self._data_user = network.user_moments(uplink.always_on())
        self._positions = grid.station_positions(occupied_rings + GUARDED_RINGS)
        self._loads = np.zeros((2, len(self._positions)))
        self._held = np.zeros(grid.station_count(occupied_rings))
        self._users: Counter[User] = Counter()
        self._effects: dict[User, Floats] = {}

    @property
    def users(self) -> dict[User, int]:
        """How many of each are connected."""
        return dict(+self._users)

    @property
    def stations(self) -> StationMoments:
        """The load now, out to two rings beyond the occupied ones."""
        means, variances = np.maximum(self._loads, 0)
        return StationMoments(self._positions, means, variances)

    def admit(self, user: User) -> Decision:
        """Connect the user if there is room.

        A cell within its quota (3.36) may take room back from cells above theirs. Nobody is
        dropped unless that lets the newcomer in.
        """
        loads = self._loads + self._effect(user)
        leaving: Counter[User] = Counter()
        held = self._held.copy()
        held[user.cell] += self._weight(user)
        while (over := loads > self._limits).any():
            borrower = self._worst_borrower(over, held, leaving) if self._fits(user, held) else None
            if borrower is None:
                return Decision(False)
            leaving[borrower] += 1
            loads -= self._effect(borrower)
            held[borrower.cell] -= self._weight(borrower)
        self._loads, self._held = loads, held
        self._users[user] += 1
        self._users.subtract(leaving)
        return Decision(True, tuple(leaving.elements()))

    def release(self, user: User) -> None:
        """End one such user's call."""
        if self._users[user] < 1:
            raise InputError(f"No such user is connected: {user}.")
        self._users[user] -= 1
        self._loads -= self._effect(user)
        self._held[user.cell] -= self._weight(user)

    def _fits(self, user: User, held: Floats) -> bool:
        return bool(held[user.cell] <= self._quota)

    def _worst_borrower(
        self, over: np.ndarray, held: Floats, leaving: Counter[User]
    ) -> User | None:
        """Of the users in cells above their quota, the one who weighs most on the overloads."""
        above_quota = set(np.flatnonzero(held > self._quota).tolist())
        borrowers = [
            user
            for user, count in self._users.items()
            if user.cell in above_quota and count > leaving[user]
        ]
        if not borrowers:
            return None
        scale = np.divide(1, self._limits, out=np.ones((2, 1)), where=self._limits > 0)
        reliefs = np.array([self._effects[user] for user in borrowers])[:, over]
        reliefs = reliefs @ np.broadcast_to(scale, over.shape)[over]
        return borrowers[reliefs.argmax()] if reliefs.max() > 0 else None

    def _weight(self, user: User) -> float:
        """In voice users of the same mean power."""
        return 1.0 if user.data_power is None else user.data_power / self._activity

    def _effect(self, user: User) -> Floats:
        """The mean and the variance that the user adds to each station."""
        if user not in self._effects:
            require_count("cell", user.cell, 0, len(self._held) - 1)
            require_count("triangle", user.triangle, 0, 5)
            power = 1.0 if user.data_power is None else user.data_power
            require_range("data_power", power, 0)
            table = self._voice_user if user.data_power is None else self._data_user
            seen = grid.seen_from(user.triangle, self._positions - self._positions[user.cell])
            counted = seen < len(table.means)
            effect = np.zeros_like(self._loads)
            effect[0, counted] = power * table.means[seen[counted]]
            effect[1, counted] = power**2 * table.variances[seen[counted]]
            self._effects[user] = effect
        return self._effects[user]


def room_in_one_cell(
    network: HexagonalNetwork, uplink: Uplink, *, max_users: float, neighbour_users: ArrayLike
) -> Floats:
    """The evenly spread voice users that one cell can hold when all others hold this many."""
    require_range("max_users", max_users, 0)
    others = np.asarray(neighbour_users, float)
    if not np.all((others >= 0) & (others <= max_users)):
        raise InputError(f"neighbour_users must be from 0 to max_users ({max_users:g}).")
    whole, cell = network.coefficients(uplink), network.cell_moments(uplink)
    gain = whole.mean / cell.means.max()
    if cell.variances.max() > 0:
        gain = min(gain, whole.variance / cell.variances.max())
    return others + (max_users - others) * gain
