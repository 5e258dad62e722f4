"""Limits on time-varying interference: masks of i/N against share of time, and their check."""

from coordination.masks.balanced import BalancedMask, balanced_mask
from coordination.masks.check import Check, check_mask
from coordination.masks.compare import Breach, breaches
from coordination.masks.fades import (
    Fade,
    LogNormalRain,
    TabulatedFade,
    WithSkyNoise,
    fading_law_fade,
    p618_fade,
    rain_table_fade,
)
from coordination.masks.laws import SeriesLaw, Staircase
from coordination.masks.series import SeriesMask, series_mask
from coordination.masks.victim import Objective, Victim

__all__ = [
    "BalancedMask",
    "Breach",
    "Check",
    "Fade",
    "LogNormalRain",
    "Objective",
    "SeriesLaw",
    "SeriesMask",
    "Staircase",
    "TabulatedFade",
    "Victim",
    "WithSkyNoise",
    "balanced_mask",
    "breaches",
    "check_mask",
    "fading_law_fade",
    "p618_fade",
    "rain_table_fade",
    "series_mask",
]
