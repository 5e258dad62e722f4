"""The fading laws of one signal, after Keffer (1997), chapter 2, and Loo (1985).

>>> law = ShadowedRice(k_db=10, sigma_db=3)
>>> round(float(law.fade_depth_db(1e-3)), 2)
13.71
>>> round(float(law.level_db.cdf(-13.71462)), 6)
0.001
"""

from coordination.propagation.fading.fitting import Fit, fit_laws
from coordination.propagation.fading.laws import (
    LAWS,
    FadingLaw,
    LogNormal,
    Loo,
    Nakagami,
    Rayleigh,
    Rice,
    ShadowedNakagami,
    ShadowedRice,
    Suzuki,
    fading_law,
)
from coordination.propagation.fading.matching import matched_k_db, matched_law, matched_m
from coordination.propagation.fading.variables import Variable

__all__ = [
    "LAWS",
    "FadingLaw",
    "Fit",
    "LogNormal",
    "Loo",
    "Nakagami",
    "Rayleigh",
    "Rice",
    "ShadowedNakagami",
    "ShadowedRice",
    "Suzuki",
    "Variable",
    "fading_law",
    "fit_laws",
    "matched_k_db",
    "matched_law",
    "matched_m",
]
