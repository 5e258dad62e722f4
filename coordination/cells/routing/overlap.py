"""How far two cells overlap, and the margins of the worst-placed user in the overlap.

A margin is the mean wanted power over that of one interferer, less the protection ratio (5.5).
Equation numbers are those of Keffer (1997).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from coordination.errors import InputError, require_range
from coordination.propagation.quadrature import integrate_panels
from coordination.units import Floats, to_db


class Overlap(Protocol):
    """`tolerance_db` is how much weaker than its own station the second may be for a user."""

    @property
    def most_flexibility(self) -> float:
        """The largest flexibility for which the margins are known."""

    def flexibility(self, *, tolerance_db: float) -> float: ...

    def tolerance_db(self, *, flexibility: ArrayLike) -> Floats: ...

    def moved_margin_db(self, *, flexibility: ArrayLike) -> Floats: ...

    def staying_margin_db(self, *, flexibility: ArrayLike) -> Floats: ...


def inner_radius(flexibility: ArrayLike) -> Floats:
    """The size of the part of a cell whose users are fixed, over that of the cell (5.17)."""
    share = np.asarray(flexibility, float)
    if not np.all((share >= 0) & (share <= 1)):
        raise InputError("flexibility must be from 0 to 1.")
    return np.sqrt(1 - share)


def radius_overestimate(*, flexibility: ArrayLike) -> Floats:
    """The fraction by which the radii of 5.16 and 5.36 exceed the true distances."""
    inner = inner_radius(flexibility)
    return inner / 2 + np.sqrt(((2 - inner) ** 2 - inner**2 / 4) / 3) - 1


@dataclass(frozen=True, kw_only=True)
class HexagonalOverlap:
    """Terrestrial cells, in which power falls as distance to the `path_loss_exponent`.

    `edge_margin_db` is the margin at the corner of a cell with no overlap.
    """

    path_loss_exponent: float = 4.0
    edge_margin_db: float = 20.0
    protection_ratio_db: float = 8.0

    def __post_init__(self) -> None:
        require_range("path_loss_exponent", self.path_loss_exponent, 1, 10)
        require_range("edge_margin_db", self.edge_margin_db, -200, 200, "dB")
        require_range("protection_ratio_db", self.protection_ratio_db, -100, 100, "dB")

    @property
    def most_flexibility(self) -> float:
        return 1.0

    @property
    def reuse_distance(self) -> float:
        """Between co-channel stations, in corner radii (5.19)."""
        ci_db = self.edge_margin_db + self.protection_ratio_db
        return 1 + 10 ** (ci_db / (10 * self.path_loss_exponent))

    def flexibility(self, *, tolerance_db: float) -> float:
        """With the overlap's boundary taken as straight (5.14)."""
        return 1 - 4 / (self._distance_ratio(tolerance_db) + 1) ** 2

    def exact_flexibility(self, *, tolerance_db: float) -> float:
        """With the true, circular boundary. An extension, for comparison."""
        edges = np.linspace(0, np.pi / 6, 5)
        areas = integrate_panels(
            lambda angles: self.boundary(tolerance_db=tolerance_db, angle_rad=angles) ** 2,
            edges[:-1],
            edges[1:],
        )
        return max(1 - math.sqrt(3) * float(areas.sum()), 0.0)

    def boundary(self, *, tolerance_db: float, angle_rad: ArrayLike) -> Floats:
        """In inradii, where the overlap starts at this angle from the second station (5.10)."""
        ratio = self._distance_ratio(tolerance_db)
        return 2 / (np.cos(angle_rad) + np.sqrt(ratio**2 - np.sin(angle_rad) ** 2))

    def tolerance_db(self, *, flexibility: ArrayLike) -> Floats:
        """The inverse of `flexibility`; infinite at 1."""
        inner = inner_radius(flexibility)
        return self.path_loss_exponent * (to_db(2 - inner) - to_db(inner))

    def moved_margin_db(self, *, flexibility: ArrayLike) -> Floats:
        """Z′, if the call goes to the second station (5.22)."""
        return self._margin_db(2 - inner_radius(flexibility))

    def staying_margin_db(self, *, flexibility: ArrayLike) -> Floats:
        """Z″, if it stays with the first (5.39); infinite at a flexibility of 1."""
        return self._margin_db(inner_radius(flexibility))

    def _distance_ratio(self, tolerance_db: float) -> float:
        """5.9."""
        require_range("tolerance_db", tolerance_db, 0, 1000, "dB")
        return float(10 ** (tolerance_db / (10 * self.path_loss_exponent)))

    def _margin_db(self, radius: Floats) -> Floats:
        if np.any(radius >= self.reuse_distance):
            raise InputError(
                "The overlap reaches the co-channel station: edge_margin_db plus "
                "protection_ratio_db must be above 0 dB."
            )
        distances_db = to_db(self.reuse_distance - radius) - to_db(radius)
        return self.path_loss_exponent * distances_db - self.protection_ratio_db


@dataclass(frozen=True, kw_only=True)
class SpotBeamOverlap:
    """Beams that are parabolic in dB, on a hexagonal grid. An extension of the thesis.

    `corner_drop_db` is a beam's gain at a cell's corner, below its peak. The margins come from
    the antenna patterns: `edge_margin_db` with no overlap, and one of each kind at each of the
    rising `tolerances_db`. Between these they are linear in the tolerance, as the ratio of two
    parabolic beams is along a straight line. They are not extended past the last.
    """

    corner_drop_db: float
    edge_margin_db: float
    tolerances_db: Sequence[float]
    moved_margins_db: Sequence[float]
    staying_margins_db: Sequence[float]

    def __post_init__(self) -> None:
        require_range("corner_drop_db", self.corner_drop_db, 0.01, 60, "dB")
        require_range("edge_margin_db", self.edge_margin_db, -200, 200, "dB")
        for name in ("tolerances_db", "moved_margins_db", "staying_margins_db"):
            values = tuple(map(float, getattr(self, name)))
            object.__setattr__(self, name, values)
            if not values or len(values) != len(self.tolerances_db):
                raise InputError(f"{name} needs one value for each tolerance, and at least one.")
            for value in values:
                require_range(name, value, -200, 200, "dB")
        if np.any(np.diff([0, *self.tolerances_db]) <= 0):
            raise InputError("tolerances_db must be above 0, and each above the one before.")

    @property
    def most_flexibility(self) -> float:
        return self.flexibility(tolerance_db=self.tolerances_db[-1])

    def flexibility(self, *, tolerance_db: float) -> float:
        """Exact, since the boundary between such beams is straight."""
        require_range("tolerance_db", tolerance_db, 0, unit="dB")
        return 1 - max(1 - tolerance_db / (3 * self.corner_drop_db), 0) ** 2

    def tolerance_db(self, *, flexibility: ArrayLike) -> Floats:
        """The least tolerance that gives this flexibility."""
        return 3 * self.corner_drop_db * (1 - inner_radius(flexibility))

    def moved_margin_db(self, *, flexibility: ArrayLike) -> Floats:
        return self._interpolate(flexibility, self.moved_margins_db)

    def staying_margin_db(self, *, flexibility: ArrayLike) -> Floats:
        return self._interpolate(flexibility, self.staying_margins_db)

    def _interpolate(self, flexibility: ArrayLike, margins_db: Sequence[float]) -> Floats:
        tolerance_db = self.tolerance_db(flexibility=flexibility)
        if np.any(np.greater(flexibility, self.most_flexibility + 1e-12)):
            raise InputError(
                f"flexibility must be at most {self.most_flexibility:.4g}: the margins end at a "
                f"tolerance of {self.tolerances_db[-1]:g} dB."
            )
        return np.interp(tolerance_db, [0, *self.tolerances_db], [self.edge_margin_db, *margins_db])
