"""Data users in one unevenly loaded cell: Santos (1999), section 4.2."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from coordination.cells.cdma import grid
from coordination.cells.cdma.hexagonal import GUARDED_RINGS, HexagonalNetwork, StationMoments
from coordination.cells.cdma.uplink import Uplink
from coordination.cells.cochannel.scenario import require_count
from coordination.errors import InputError, require_range
from coordination.units import Flags, Floats

_GUARDED = grid.station_count(GUARDED_RINGS)
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class SharingPass:
    """One round of offers. Arrays have an entry per triangle, in power per data user over PV."""

    unused_quota: float
    taking_part: Flags
    offers: Floats
    ceilings: Floats
    powers: Floats
    """After this pass."""


@dataclass(frozen=True, eq=False)
class DataShare:
    """What each data user gets, by triangle a to f; 0 where there is none."""

    first_powers: Floats
    """From the triangle's own quota, before any pass."""
    passes: Sequence[SharingPass]
    powers: Floats
    rates_bps: Floats
    unused_quota: float
    """Of the whole cell, in mean power over PV. Negative if the cell is over its quota."""
    cut_for_voice: bool
    """Whether voice beyond its triangles' quotas took power from data."""
    stations: StationMoments | None
    """The load of the cell's own station and the 18 around it, if a network was given."""


def share_data_power(
    uplink: Uplink,
    *,
    max_users: float,
    voice_users: Sequence[int],
    data_users: Sequence[int],
    network: HexagonalNetwork | None = None,
    neighbour_users: float = 0.0,
    neighbour_loads: ArrayLike | None = None,
    max_passes: int = 6,
    voice_first: bool = True,
) -> DataShare:
    """Give the cell's unused quota to its data users, as far as the stations around allow.

    `voice_users` and `data_users` are counts for triangles a to f. With no `network` there is no
    ceiling. With one, every other cell holds `neighbour_users` voice users, unless
    `neighbour_loads` states the mean power at the 18 stations (one value or 18) before the first
    pass, this cell's part included.

    Where one triangle's voice users exceed its quota, the thesis still gives the other triangles
    theirs, and so may overfill the cell. `voice_first` lowers the data powers until it fits.
    """
    require_range("max_users", max_users, 0)
    require_count("max_passes", max_passes, 0, 6)
    voice, data = _six_counts("voice_users", voice_users), _six_counts("data_users", data_users)
    activity, each = uplink.voice_activity, np.maximum(data, 1)
    for_data = activity * (max_users - voice.sum())
    rounding = _ROUNDING * max_users

    powers = activity * np.maximum(max_users / 6 - voice, 0) / each * (data > 0)  # 4.2
    cut_for_voice = bool(voice_first and data @ powers > max(for_data, 0) + rounding)
    if cut_for_voice:
        powers *= max(for_data, 0) / (data @ powers)
    first_powers = powers
    around = None
    if network is not None:
        around = _Surroundings(network, uplink, max_users, voice, data)
        around.fill(first_powers, neighbour_users, neighbour_loads)

    passes: list[SharingPass] = []
    taking_part = data > 0
    while len(passes) < max_passes and taking_part.any():
        unused = float(for_data - data @ powers)
        if unused <= rounding:
            break
        parts = taking_part.sum() * each
        offers = unused / parts * taking_part  # 4.4
        ceilings = around.spare_power(powers) / parts if around else np.full(6, np.inf)  # 4.5
        powers = powers + np.minimum(offers, ceilings)
        passes.append(SharingPass(unused, taking_part, offers, ceilings, powers))
        taking_part = taking_part & (ceilings > offers)

    unused = float(for_data - data @ powers)
    return DataShare(
        first_powers=first_powers,
        passes=tuple(passes),
        powers=powers,
        rates_bps=uplink.voice_rate_bps * powers,
        unused_quota=unused if abs(unused) > rounding else 0.0,
        cut_for_voice=cut_for_voice,
        stations=around.loads(powers) if around else None,
    )


def _six_counts(name: str, counts: Sequence[int]) -> Floats:
    if len(counts) != 6:
        raise InputError(f"{name} needs a count for each of the six triangles, not {len(counts)}.")
    for count in counts:
        require_count(name, count, 0, 1_000_000)
    return np.array(counts, float)


class _Surroundings:
    """The 19 nearest stations. Axes are moment (mean, variance), triangle and station."""

    def __init__(
        self,
        network: HexagonalNetwork,
        uplink: Uplink,
        max_users: float,
        voice: Floats,
        data: Floats,
    ) -> None:
        voice_user = _by_triangle(network, uplink)
        whole = network.coefficients(uplink)
        self._data = data
        self._data_user = _by_triangle(network, uplink.always_on())
        self._from_voice = voice @ voice_user
        self._mean_limit = max_users * whole.mean
        totals = np.array([[whole.mean], [whole.variance]])
        self._other_cells_per_user = np.maximum(totals - voice_user.mean(axis=1), 0)
        self._from_outside = np.zeros((2, _GUARDED))

    def fill(self, powers: Floats, users: float, stated_loads: ArrayLike | None) -> None:
        """Load the other cells."""
        require_range("neighbour_users", users, 0)
        self._from_outside = users * self._other_cells_per_user
        if stated_loads is None:
            return
        stated = np.atleast_1d(np.asarray(stated_loads, float))
        if stated.shape not in ((1,), (_GUARDED - 1,)) or not np.all(np.isfinite(stated)):
            raise InputError("neighbour_loads needs one finite value, or one for each of 18.")
        require_range("neighbour_loads", stated.min(), 0)
        # The stated means say nothing of variance, or of the cell's own station. Both are taken
        # from the even voice load that would give those means.
        from_outside = stated - self._from_cell(powers)[0, 1:]
        like_users = np.maximum(from_outside, 0) / self._other_cells_per_user[0, 1:]
        self._from_outside = np.r_[like_users.mean(), like_users] * self._other_cells_per_user
        self._from_outside[0, 1:] = from_outside

    def loads(self, powers: Floats) -> StationMoments:
        means, variances = np.maximum(self._from_outside + self._from_cell(powers), 0)
        return StationMoments(grid.station_positions(GUARDED_RINGS), means, variances)

    def spare_power(self, powers: Floats) -> Floats:
        """By triangle, the power that would bring the first neighbour to its limit."""
        headroom = np.maximum(self._mean_limit - self.loads(powers).means[1:], 0)
        return (headroom / self._data_user[0, :, 1:]).min(axis=1)

    def _from_cell(self, powers: Floats) -> Floats:
        scales = self._data * np.array([powers, powers**2])
        return self._from_voice + np.einsum("mt,mts->ms", scales, self._data_user)


def _by_triangle(network: HexagonalNetwork, uplink: Uplink) -> Floats:
    user, guarded = network.user_moments(uplink), grid.station_positions(GUARDED_RINGS)
    turned = np.array([grid.seen_from(triangle, guarded) for triangle in range(6)])
    return np.array([user.means[turned], user.variances[turned]])
