"""Finds the axis of measured cuts: a positioner's angles seldom put the peak at 0°."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from coordination.errors import InputError
from coordination.units import Floats

Cut = list[tuple[float, float]]
"""Angles in degrees, on either side of the axis, with their levels in dB."""

_LEVEL_WITH_PEAK_DB = 0.1
_THROUGH_THE_PEAK_DB = 3.0
_MAIN_LOBE_STANDS_OUT_DB = 6.0
_FAR_FROM_THE_AXIS_DEG = 10.0


def wrapped(angle_deg: float) -> float:
    return angle_deg if abs(angle_deg) <= 180 else round((angle_deg + 180) % 360 - 180, 9)


def separated(points: Cut) -> list[Cut]:
    """The cuts that stand under one another, or angle by angle, in one pair of columns."""
    repeats = sum(a[0] == b[0] for a, b in pairwise(points))
    flats = sum(a[0] != b[0] and a[1] == b[1] for a, b in pairwise(points))
    # An envelope repeats its angles too, at its steps, but is flat between them.
    if repeats >= len(points) / 2 and flats < repeats / 2:
        highest: dict[float, float] = {}
        for angle, level in points:
            highest[angle] = max(level, highest.get(angle, level))
        return [list(highest.items())]
    runs: list[Cut] = [[]]
    for point in points:
        run = runs[-1]
        if run and (point[0] - run[-1][0]) * (run[-1][0] - run[0][0]) < 0:
            runs.append(run := [])
        run.append(point)
    are_cuts = min(map(len, runs)) >= 5 or len({(min(run)[0], max(run)[0]) for run in runs}) == 1
    return runs if are_cuts and overlap(runs) else [points]


def overlap(cuts: Sequence[Cut]) -> bool:
    spans = sorted((min(cut)[0], max(cut)[0]) for cut in cuts if cut)
    return any(before[1] > after[0] for before, after in pairwise(spans))


def centred(cuts: Sequence[Cut], axis_deg: float | None, guesses: list[str]) -> list[Cut]:
    """With angles from the peak. A cut that misses the peak moves with the highest one."""
    cuts = [cut for cut in cuts if cut]
    tops_db = [max(level for _, level in cut) for cut in cuts]
    if axis_deg is None and cuts:
        usual_deg = _axis_deg(cuts[int(np.argmax(tops_db))])
        lowest_db = max(tops_db) - _THROUGH_THE_PEAK_DB
        axes_deg = [
            _axis_deg(cut) if top_db >= lowest_db else usual_deg
            for cut, top_db in zip(cuts, tops_db, strict=True)
        ]
        if moved := ", ".join(f"{each:g}°" for each in sorted(set(axes_deg) - {0})[:6]):
            guesses.append(f"The peak lies at {moved}, so angles are measured from there.")
    else:
        axes_deg = [axis_deg or 0.0] * len(cuts)
    return [
        [(round(angle - axis, 9), level) for angle, level in cut] if axis else cut
        for cut, axis in zip(cuts, axes_deg, strict=True)
    ]


def _axis_deg(cut: Cut) -> float:
    peak_deg, top_db = max(cut, key=lambda point: (point[1], -abs(wrapped(point[0]))))
    peak_deg = wrapped(peak_deg)
    from_peak = sorted((wrapped(angle - peak_deg), level) for angle, level in cut)
    angles_deg, levels_db = np.array(from_peak).T
    peak = from_peak.index(max(from_peak, key=lambda point: (point[1], -abs(point[0]))))
    spans_zero = angles_deg[0] <= -peak_deg <= angles_deg[-1]
    zero_db = np.interp(-peak_deg, angles_deg, levels_db)
    if spans_zero and zero_db >= top_db - _LEVEL_WITH_PEAK_DB:
        return 0.0
    if _is_main_lobe(levels_db, peak) and not _borders_gap(angles_deg, peak, -peak_deg):
        return peak_deg
    if abs(peak_deg) > _FAR_FROM_THE_AXIS_DEG and top_db > levels_db.min() + 20:
        raise InputError(
            f"its highest level is at {peak_deg:g}°, but is no clear peak; give the angle of the "
            "antenna's axis (option axis_deg)"
        )
    return 0.0


def _is_main_lobe(levels_db: Floats, peak: int) -> bool:
    """It falls off on both sides, and no other lobe comes near it."""
    for side_db in (levels_db[peak::-1], levels_db[peak:]):
        fallen = np.flatnonzero(side_db <= side_db[0] - _THROUGH_THE_PEAK_DB)
        if not len(fallen):
            return False
        beyond_db = side_db[fallen[0] :]
        rises = beyond_db > np.minimum.accumulate(beyond_db) + 1
        if (beyond_db[rises] > side_db[0] - _MAIN_LOBE_STANDS_OUT_DB).any():
            return False
    return True


def _borders_gap(angles_deg: Floats, peak: int, zero_deg: float) -> bool:
    """Exhibits leave out the main lobe, so their highest level is the first beside it."""
    before_deg, after_deg = np.diff(angles_deg[peak - 1 : peak + 2])
    toward_deg, away_deg = (after_deg, before_deg) if zero_deg > 0 else (before_deg, after_deg)
    return bool(abs(zero_deg) < toward_deg and toward_deg > 1.5 * away_deg)
