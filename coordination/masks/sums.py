"""The law of a sum of entries on a series mask: the paper's 3-13, and 3-66 for two entries."""

from typing import NamedTuple

import numpy as np
from scipy import stats

from coordination.masks.laws import SeriesLaw
from coordination.units import Floats

_CELLS = 512
_ZOOM = 32


class SumDensity(NamedTuple):
    """Impulses, and a continuous part in cells. Levels are linear i/N."""

    impulse_levels: Floats
    impulse_probability: Floats
    edges: Floats
    cell_probability: Floats


def sum_density(law: SeriesLaw, entries: int) -> SumDensity:
    """To be drawn. It rounds to the nearest and is no bound; `check_mask` gives the bounds."""
    span, on_top = law.v_max - law.v_min, np.arange(entries + 1)
    ends = law.v_min_probability + law.v_max_probability
    # An impulse needs every entry at one end of the interval or the other.
    impulses = ends**entries * stats.binom.pmf(on_top, entries, law.v_max_probability / (ends or 1))
    reach, cells = span, _continuous_part(law, entries, span)
    rises = np.arange(cells.size + 1) * reach / _CELLS
    # The sum up to any level depends only on the entries up to it, so finer cells can be laid
    # over the low levels of a wide interval.
    while reach > _ZOOM * (1 + law.v_min) / 4:
        reach /= _ZOOM
        fine = _continuous_part(law, entries, reach)
        cells = np.append(fine, cells[_CELLS // _ZOOM :])
        rises = np.append(np.arange(_CELLS) * reach / _CELLS, rises[_CELLS // _ZOOM :])
    floor = entries * law.v_min
    return SumDensity(floor + span * on_top, impulses, floor + rises, cells)


def _continuous_part(law: SeriesLaw, entries: int, reach: float) -> Floats:
    """In cells of reach / _CELLS, from the lowest sum. Only the whole span goes on past `reach`."""
    edges = np.minimum(law.v_min + np.linspace(0, reach, _CELLS + 1), law.v_max)
    one = np.maximum(-np.diff(law.basis.tail(law.coefficients, edges)), 0)
    is_whole = reach >= law.v_max - law.v_min
    ends = np.zeros(_CELLS + 1)
    ends[0], ends[-1] = law.v_min_probability, law.v_max_probability * is_whole
    # The sum of two values that are even over a cell each falls half in one cell, half in the next.
    spread = ends + np.convolve(one, [0.5, 0.5])
    impulses, cells, kept = ends, one, slice(None if is_whole else _CELLS)
    for _ in range(entries - 1):
        cells = np.convolve(cells, spread)[kept] + np.convolve(impulses, one)[kept]
        impulses = np.convolve(impulses, ends)[kept]
    return cells
