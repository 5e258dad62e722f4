"""Plots of probabilities, in per cent on a logarithmic axis."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from coordination.results.result import Axis, Curve
from coordination.units import Floats


def percent(share: ArrayLike) -> Floats:
    return 100 * np.asarray(share, float)


def percent_text(share: float) -> str:
    return f"{100 * share:.3g} %"


def percent_axis(
    label: str, curves: Sequence[Curve], *, decades: int = 6, including: Sequence[float] = ()
) -> Axis:
    """Limited in depth, since a curve that plunges to zero would flatten all the others.

    Each curve's highest point stays in view, and so do the values `including`.
    """
    values = [y[y > 0] for y in (np.asarray(curve.y, float) for curve in curves)]
    values = [y for y in values if y.size] + [np.array([y]) for y in including if y > 0]
    if not values:
        return Axis(label, "%", log=True, limits=(1e-4, 100))
    peaks, lowest = [y.max() for y in values], min(y.min() for y in values)
    low = max(lowest, min(max(peaks) / 10**decades, min(peaks) / 10), 1e-300)
    room = 10 ** max(0.05 * (math.log10(max(peaks)) - math.log10(low)), 0.1)
    return Axis(label, "%", log=True, limits=(float(low / room), float(max(peaks) * room)))
