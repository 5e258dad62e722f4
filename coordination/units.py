"""Array types, physical constants and decibel conversions."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]

LIGHT_SPEED_M_PER_S = 299_792_458.0
BOLTZMANN_DBW_PER_K_HZ = 10 * math.log10(1.380649e-23)
NEPERS_PER_DB = math.log(10) / 10


def to_db(power_ratio: ArrayLike) -> Floats:
    """10 log of a power ratio; zero gives minus infinity."""
    with np.errstate(divide="ignore"):
        return 10 * np.log10(power_ratio)


def from_db(level_db: ArrayLike) -> Floats:
    """The power ratio of a level in dB."""
    return np.exp(np.multiply(level_db, NEPERS_PER_DB))
