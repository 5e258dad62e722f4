"""Where on a shell to put a satellite, so that rare high levels are sampled often.

Three kinds of place give such levels, whatever the dish and the emission: the station's axis; the
edge of the exclusion zone, nearest to the axis; and the line through the axis and square to the
arc, where the same holds for any other α, such as that at which a pfd mask rises.
"""

import math

import numpy as np

from coordination.constellations.shells import RigidShell
from coordination.constellations.sky import Overhead, Viewpoint, lines_of_sight
from coordination.units import Floats

_CELLS = 128
_FINEST_DEG = 0.05  # Seen from the station: well inside the main lobe of a 10 m dish.
_RAREST_SHARE = 1e-6
_COMMONEST_SHARE = 0.3
_REACH = 10.0  # In satellites nearer to the axis, on average.
_LINE_SHARE = 2.0
_LINE_FROM_DEG = 0.5
_LINE_WIDTH = 0.15  # In radians about the axis.
_EFFORTS = (0.25, 0.6, 0.15)  # Axis, edge and line.


def _edges(low: float, centre: float, high: float, scale: float) -> Floats:
    """Spaced as sinh: evenly within `scale` of the centre, and in proportion beyond."""
    first, last = np.arcsinh([(low - centre) / scale, (high - centre) / scale])
    edges = centre + scale * np.sinh(np.linspace(first, last, _CELLS + 1))
    edges[[0, -1]] = low, high
    return edges


def _at_corners(values: np.ndarray) -> np.ndarray:
    """From the grid's points to shape (4, cells)."""
    grid = values.reshape(_CELLS + 1, _CELLS + 1)
    return np.array([grid[:-1, :-1], grid[:-1, 1:], grid[1:, :-1], grid[1:, 1:]]).reshape(4, -1)


def _effort(share: Floats, commonest: float) -> Floats:
    """For cells in order of rank, with the time that each holds a satellite: as much effort for
    each decade of time as for any other."""
    before = np.cumsum(share) - share
    return share / (before + share / 2 + _RAREST_SHARE) * (before < commonest)


class Chart:
    """Cells in a satellite's phase, folded to ±90°, and in its longitude east of the station.

    Time covers both evenly, even at the latitude where the track turns.
    """

    def __init__(
        self, view: Viewpoint, shell: RigidShell, lowest_deg: float, exclusion_deg: float
    ) -> None:
        self._view, self._shell = view, shell
        radius_km, tilt = shell.orbit.radius_km, shell.sin_inclination
        latitude, longitude, range_km = view.pierce_point(radius_km)
        scale = math.radians(_FINEST_DEG) * range_km / radius_km
        phase = math.asin(np.clip(math.sin(latitude) / max(tilt, 1e-12), -1, 1))
        climb = max(tilt * math.cos(phase), math.sqrt(scale * tilt), scale)
        self._phases = _edges(-math.pi / 2, phase, math.pi / 2, scale / climb)
        self._longitudes = _edges(-math.pi, longitude, math.pi, scale / math.cos(latitude))

        z = tilt * np.sin(self._phases)[:, None]
        level = np.sqrt(1 - z**2)
        x, y = level * np.cos(self._longitudes), level * np.sin(self._longitudes)
        outward = np.array([x, y, np.broadcast_to(z, x.shape)]).reshape(3, -1)
        direction, _ = lines_of_sight(view, radius_km, outward)
        off_axis_deg = view.off_axis_deg(direction)
        cosines = _at_corners(view.zenith @ outward)
        cells = np.flatnonzero(cosines.max(axis=0) >= view.least_cosine(radius_km, lowest_deg))
        corners_deg = _at_corners(off_axis_deg)[:, cells]
        order = np.argsort(corners_deg.min(axis=0))
        share = np.outer(np.diff(self._phases), np.diff(self._longitudes)).ravel()
        share = share[cells[order]] * len(shell) / (2 * math.pi**2)
        within = np.cumsum(share) - share < _REACH
        cells, share = cells[order][within], share[within]
        self._cells = cells
        if not cells.size:
            return

        middle = direction[:, _at_corners(np.arange(len(off_axis_deg)))[:, cells]].sum(axis=1)
        middle /= np.linalg.norm(middle, axis=0)
        middle_deg, alpha_deg = view.off_axis_deg(middle), np.abs(view.from_arc(middle)[0])
        radius_deg = np.ptp(corners_deg[:, order[within]], axis=0) / 2
        aside = (1 - (alpha_deg / np.maximum(middle_deg, 1e-6)) ** 2).clip(0)
        parts = (
            _effort(share, _COMMONEST_SHARE),
            _effort(share * (alpha_deg + radius_deg >= exclusion_deg), _COMMONEST_SHARE),
            _effort(share, _LINE_SHARE)
            * (middle_deg > _LINE_FROM_DEG)
            / (aside + _LINE_WIDTH**2) ** 1.5,
        )
        mass = np.dot(_EFFORTS, [part / max(part.sum(), 1e-300) for part in parts])
        self._cells, share, mass = (each[mass > 0] for each in (cells, share, mass / mass.sum()))

        self._cumulative = np.append(0, np.cumsum(mass))
        self._density = np.zeros(_CELLS**2)
        self._density[self._cells] = mass / share
        self.least_cosine = float(cosines[:, self._cells].min())
        """Of the angle at the Earth's centre, out to which the cells reach."""

    @property
    def is_empty(self) -> bool:
        return not self._cells.size

    def aimed_states(self, uniform: Floats) -> Floats:
        """From five rows of numbers between 0 and 1: states with some satellite in a cell."""
        pick, along, across, branch, which = uniform
        chosen = np.searchsorted(self._cumulative[1:-1], pick, side="right")
        row, column = np.divmod(self._cells[chosen], _CELLS)
        phase = self._phases[row] + along * np.diff(self._phases)[row]
        longitude = self._longitudes[column] + across * np.diff(self._longitudes)[column]
        phase = np.where(branch < 0.5, phase, math.pi - phase)
        shell = self._shell
        node = longitude - np.arctan2(np.sin(phase) * shell.cos_inclination, np.cos(phase))
        node += math.radians(self._view.longitude_deg)
        satellite = (which * len(shell)).astype(np.intp)
        return np.array([node - shell.node[satellite], phase - shell.phase[satellite]])

    def density(self, found: Overhead, states: int) -> Floats:
        """How much likelier each state is to be aimed at than to come by chance. Every satellite
        that stands in a cell adds to it, since any of them may have been the one put there."""
        rows, columns = np.divmod(self._cells, _CELLS)
        sines = np.sin(self._phases)
        near = np.flatnonzero(
            (found.phase_sine >= sines[rows.min()] - 1e-12)
            & (found.phase_sine <= sines[rows.max() + 1] + 1e-12)
        )
        longitude = np.arctan2(found.outward[1].take(near), found.outward[0].take(near))
        inside = (longitude >= self._longitudes[columns.min()]) & (
            longitude <= self._longitudes[columns.max() + 1]
        )
        near, longitude = near[inside], longitude[inside]
        row = np.searchsorted(sines[1:-1], found.phase_sine[near])
        column = np.searchsorted(self._longitudes[1:-1], longitude)
        in_cells = self._density[row * _CELLS + column]
        return np.bincount(found.state[near], in_cells, states).astype(float)
