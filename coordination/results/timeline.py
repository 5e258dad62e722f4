"""A measured series in time: how long each sample holds, and when a level was passed."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property

import numpy as np

from coordination.errors import InputError
from coordination.results.result import Axis, Cell, Column, Curve, Limit, Plot, Table
from coordination.results.wording import counted
from coordination.units import Flags, Floats

_GAP_IN_STEPS = 10
_MOST_DRAWN = 4000


@dataclass(frozen=True, eq=False)
class Timeline:
    times_s: Floats
    levels_db: Floats
    start: str
    """The moment of 0 s, or ""."""

    @cached_property
    def durations_s(self) -> Floats:
        """A sample holds until the next. A step far longer than both its neighbours is a gap in
        the record, of which only one usual step counts."""
        steps_s = np.diff(self.times_s)
        if len(steps_s) > 1:
            beside_s = np.maximum(np.append(0, steps_s[:-1]), np.append(steps_s[1:], 0))
            steps_s = np.where(steps_s > _GAP_IN_STEPS * beside_s, beside_s, steps_s)
        return np.append(steps_s, steps_s[-1])

    @property
    def _is_before_gap(self) -> Flags:
        return self.durations_s[:-1] < np.diff(self.times_s)

    @property
    def is_even(self) -> bool:
        return bool(self.durations_s.max() < 1.5 * self.durations_s.min())

    @property
    def warnings(self) -> list[str]:
        if not (count := int(self._is_before_gap.sum())):
            return []
        lost_s = np.diff(self.times_s).sum() - self.durations_s[:-1].sum()
        return [
            f"The record has {counted(count, 'gap')}, of {lost_s:,.6g} s in all. Nothing is known "
            "of that time, and it is left out of the shares."
        ]

    def moment(self, time_s: float) -> str:
        if not self.start:
            return f"{time_s:,.10g} s"
        return (datetime.fromisoformat(self.start) + timedelta(seconds=time_s)).isoformat(" ")

    def events(self, title: str, is_in: Flags, *, is_fade: bool = False) -> Table:
        """Each unbroken run of such samples, the longest first."""
        goes_on = np.append(False, is_in[:-1] & ~self._is_before_gap)
        chosen = np.flatnonzero(is_in)
        firsts = np.flatnonzero(~goes_on[chosen])
        lengths_s = np.add.reduceat(self.durations_s[chosen], firsts)
        extremes_db = (np.minimum if is_fade else np.maximum).reduceat(
            self.levels_db[chosen], firsts
        )
        order = np.argsort(-lengths_s.round(6), kind="stable")
        starts: list[Cell] = [self.moment(t) for t in self.times_s[chosen[firsts[order]]].tolist()]
        columns = [
            Column("Start", starts),
            Column("Length", lengths_s[order], "s", ".6g"),
            Column("Lowest" if is_fade else "Highest", extremes_db[order], "dB"),
        ]
        return Table(title, columns)

    def plot(self, title: str, axis: Axis, limits: Sequence[Limit]) -> Plot:
        """Of a long record, the lowest and the highest sample of each stretch."""
        stretches = np.array_split(np.arange(len(self.times_s)), _MOST_DRAWN // 2)
        picks = (np.argmin, np.argmax)
        drawn = np.unique([s[f(self.levels_db[s])] for s in stretches if len(s) for f in picks])
        span_s = self.times_s[-1] - self.times_s[0]
        unit, seconds = ("h", 3600) if span_s > 3 * 3600 else ("s", 1)
        time_axis = Axis(f"Time from {self.start}" if self.start else "Time", unit)
        curve = Curve("Measured", self.times_s[drawn] / seconds, self.levels_db[drawn], "thin")
        return Plot(title, time_axis, axis, [curve], limits=limits)


def timeline_of(
    times_s: Sequence[float], levels_db: Sequence[float] | Floats, start: str
) -> Timeline | None:
    if not times_s:
        return None
    if len(times_s) != len(levels_db) or len(times_s) < 2:
        raise InputError(
            f"Times has {counted(len(times_s), 'value')} for {counted(len(levels_db), 'sample')}. "
            "Give one for each of two or more samples, or empty it."
        )
    for place in np.flatnonzero(np.diff(times_s) <= 0)[:1]:
        raise InputError(f"Times: value {place + 2} is not later than the one before it.")
    return Timeline(np.array(times_s), np.array(levels_db), start)
