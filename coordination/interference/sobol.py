"""Evenly spread points for integration, the same on every run."""

from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from coordination.geometry.ellipsoid import Sites
from coordination.memory import remembered

if TYPE_CHECKING:
    from coordination.geometry.area import Area

BITS = 30


@lru_cache(maxsize=8)
def net(dimensions: int, count: int) -> NDArray[np.int32]:
    """The first Sobol points as whole numbers of `BITS` bits, a row per dimension.

    XOR with a random number per row makes each point uniform and keeps the set even.
    """
    from scipy.stats import qmc

    points = qmc.Sobol(dimensions, scramble=False, bits=BITS).random(count)
    # Without its table of direction numbers, SciPy only prints an error and gives wrong points.
    if not (points[1:2] == 0.5).all():
        raise RuntimeError("SciPy's Sobol points are wrong; the installation is damaged.")
    points *= 2**BITS
    return np.ascontiguousarray(points.astype(np.int32).T)


@remembered
def area_sites(area: "Area", height_m: float, count: int, seed: int = 0) -> Sites:
    """Sites uniform by surface area. Each half, quarter or eighth of them is even too."""
    shift = np.random.default_rng(seed).integers(2**BITS, size=(2, 1), dtype=np.int32)
    return area.sample(((net(2, count) ^ shift) + 0.5) / 2**BITS, height_m)
