"""Loss between isotropic antennas in free space (ITU-R P.525)."""

import math

import numpy as np
from numpy.typing import ArrayLike

from coordination.units import LIGHT_SPEED_M_PER_S, Floats

__all__ = ["free_space_loss_db"]

LOSS_PER_KM2_MHZ2 = (4 * math.pi * 1e9 / LIGHT_SPEED_M_PER_S) ** 2


def free_space_loss_db(*, range_km: ArrayLike, frequency_mhz: ArrayLike) -> Floats:
    """20 log(4π d / λ)."""
    return 10 * np.log10(LOSS_PER_KM2_MHZ2 * np.square(np.multiply(range_km, frequency_mhz)))
