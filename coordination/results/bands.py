"""The letters by which engineers call the satellite bands."""

import numpy as np
from numpy.typing import ArrayLike

from coordination.units import Indices

BAND_NAMES = np.array(["UHF", "L", "S", "C", "X", "Ku", "Ka", "Q/V", "W"], dtype=object)
_EDGES_MHZ = (1000, 1900, 3000, 7075, 10_000, 17_000, 33_000, 75_000)


def band_of(frequency_mhz: ArrayLike) -> Indices:
    """Its place in `BAND_NAMES`."""
    return np.asarray(np.searchsorted(_EDGES_MHZ, frequency_mhz))
