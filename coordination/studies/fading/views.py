"""Fading laws and measured levels laid over each other."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from coordination.project.settings.fading import FadingSettings
from coordination.propagation.fading import FadingLaw, Variable
from coordination.results.result import Axis, Curve, Limit, Marker, Plot
from coordination.studies.fading.wording import outage_of, typed_percent
from coordination.units import NEPERS_PER_DB, Floats, from_db

_POINTS = 200
_GREY = -1
_X_LABELS = {"level_db": "Level", "power": "Power or SNR", "envelope": "Envelope"}


class Trace(NamedTuple):
    """A law, placed at its level, and how it is drawn."""

    label: str
    law: FadingLaw
    colour: int
    style: Literal["line", "dashed"] = "line"


class Overlay:
    """The plots of some laws, and of sorted measured levels if there are any."""

    def __init__(
        self, settings: FadingSettings, traces: Sequence[Trace], measured_db: Floats | None
    ) -> None:
        self._settings, self._traces, self._measured_db = settings, traces, measured_db
        self._outage = outage_of(settings.availability_percent)
        self._least = 10.0 ** min(math.floor(math.log10(self._outage) + 1e-9) - 1, -4)
        self._in_db = settings.variable == "level_db"

    def distribution(self, title: str = "Distribution") -> Plot:
        first = self._traces[0].law
        level_db = float(first.level_db.ppf(self._outage))
        marker = Marker(
            f"Margin {self._settings.level_db - level_db:.1f} dB".replace("-", "−"),
            float(self._x(np.array(level_db))),
            self._outage,
        )
        limit = Limit(typed_percent(self._settings.availability_percent), "y", self._outage)
        x, y, curves = self._tail(upper=False)
        return Plot(title, x, y, curves, limits=[limit], markers=[marker])

    def survival(self) -> Plot:
        return Plot("Survival", *self._tail(upper=True))

    def density(self) -> Plot:
        log = self._settings.density_scale == "log"
        tail = self._least if log else 2e-3
        ends_db = self._ends_db(tail, tail)
        curves, peaks = [], []
        for trace in self._traces:
            if not trace.law.is_steady:
                x = self._grid(trace.law, ends_db, log)
                variable = self._variable(trace.law)
                density = variable.pdf(x)
                curves.append(Curve(trace.label, x, density, trace.style, trace.colour))
                # Some densities grow without bound toward zero, which would flatten the others.
                peaks.append(float(density[x >= variable.ppf(0.1)].max()))
        if self._measured_db is not None:
            curves.append(self._histogram(self._measured_db))
            peaks.append(float(np.max(curves[-1].y)))
        top = 1.15 * max(peaks, default=1.0)
        if log and not self._in_db:
            limits = None
        else:
            limits = (top * self._least, 2 * top) if log else (0.0, top)
        y = Axis("Density", "per dB" if self._in_db else "", log, limits)
        x_axis = self._x_axis(ends_db, log)
        if not (log or self._in_db):
            # On a linear axis the long tail of wide shadowing would squeeze every peak together.
            bulk = max(3 * float(self._variable(t.law).ppf(0.75)) for t in self._traces)
            x_axis = replace(x_axis, limits=(0.0, min(bulk, float(self._x(np.array(ends_db[1]))))))
        return Plot("Density", x_axis, y, curves)

    def margins(self) -> Plot:
        outages = np.geomspace(self._least, max(self._outage, 0.5), 50)
        level_db = self._settings.level_db
        curves = [
            Curve(t.label, outages, level_db - t.law.level_db.ppf(outages), t.style, t.colour)
            for t in self._traces
        ]
        if self._measured_db is not None:
            levels_db, shares = _ranked(self._measured_db)
            shown = (shares >= outages[0]) & (shares <= outages[-1])
            curves.append(self._points(shares[shown], level_db - levels_db[shown]))
        limits = [Limit(typed_percent(self._settings.availability_percent), "x", self._outage)]
        if self._settings.margin_db is not None:
            limits.append(Limit("Margin in hand", "y", self._settings.margin_db))
        x = Axis("Outage probability", log=True)
        return Plot("Fade margin", x, Axis("Fade margin", "dB"), curves, limits=limits)

    def _tail(self, *, upper: bool) -> tuple[Axis, Axis, list[Curve]]:
        log = self._settings.probability_scale == "log"
        far = self._least if log else min(self._outage, 5e-3)
        ends_db = self._ends_db(0.02, far if log else 5e-3) if upper else self._ends_db(far, 5e-3)
        curves = []
        for trace in self._traces:
            variable = self._variable(trace.law)
            if trace.law.is_steady:
                x = np.insert(self._x(np.array(ends_db)), 1, [variable.median()] * 2)
                y = np.array([self._least / 10 if log else 0.0, 1.0]).repeat(2)
                y = y[::-1] if upper else y
            else:
                x = self._grid(trace.law, ends_db, log)
                y = variable.sf(x) if upper else variable.cdf(x)
            shown = y >= (self._least / 1000 if log else 0)
            curves.append(Curve(trace.label, x[shown], y[shown], trace.style, trace.colour))
        if self._measured_db is not None:
            levels_db, shares = _ranked(-self._measured_db[::-1] if upper else self._measured_db)
            curves.append(self._points(self._x(-levels_db if upper else levels_db), shares))
        label = "Probability of being above" if upper else "Probability of being below"
        y_axis = Axis(label, log=log, limits=(self._least if log else 0.0, 1.0))
        return self._x_axis(ends_db, log), y_axis, curves

    def _variable(self, law: FadingLaw) -> Variable:
        variable: Variable = getattr(law, self._settings.variable)
        return variable

    def _x(self, levels_db: Floats) -> Floats:
        if self._in_db:
            return levels_db
        power = from_db(levels_db)
        return power if self._settings.variable == "power" else np.sqrt(2 * power)

    def _ends_db(self, below: float, above: float) -> tuple[float, float]:
        levels = [trace.law.level_db for trace in self._traces]
        low = min(float(level.ppf(below)) for level in levels)
        high = max(float(level.isf(above)) for level in levels)
        spare_db = 0.01 * (high - low) or 1.0
        return low - spare_db, high + spare_db

    def _x_axis(self, ends_db: tuple[float, float], log: bool) -> Axis:
        low, high = self._x(np.array(ends_db)).tolist()
        label = _X_LABELS[self._settings.variable]
        if self._in_db:
            return Axis(label, "dB", limits=(low, high))
        return Axis(label, log=log, limits=(low if log else 0.0, high))

    def _grid(self, law: FadingLaw, ends_db: tuple[float, float], log: bool) -> Floats:
        """Points across the whole plot, and more where this law changes, however narrow it is."""
        own_db = law.level_db.ppf(self._least / 100), law.level_db.isf(self._least / 100)
        first_db, last_db = np.clip(own_db, *ends_db)
        own = np.linspace(first_db, last_db, _POINTS)
        if log or self._in_db:
            return self._x(np.union1d(own, np.linspace(*ends_db, _POINTS)))
        highest = float(self._x(np.array(ends_db[1])))
        return np.union1d(self._x(own), np.linspace(highest / 1000, highest, _POINTS))

    def _points(self, x: Floats, y: Floats) -> Curve:
        return Curve("Measured", x, y, "points", _GREY)

    def _histogram(self, levels_db: Floats) -> Curve:
        distinct = np.unique(levels_db)
        width_db = float(np.ptp(distinct)) / min(math.sqrt(len(levels_db)), 50)
        # Each bin must hold a whole number of the receiver's steps, or the points would zigzag.
        step_db = float(np.diff(distinct).min())
        if step_db > width_db / 1000:
            width_db = step_db * math.ceil(width_db / step_db)
        start_db = distinct[0] - step_db / 2
        counts = np.bincount(((levels_db - start_db) / width_db).astype(np.intp))
        filled = np.flatnonzero(counts)
        x = self._x(start_db + width_db * (filled + 0.5))
        density = counts[filled] / (len(levels_db) * width_db)
        if not self._in_db:
            density /= x * NEPERS_PER_DB * (1 if self._settings.variable == "power" else 0.5)
        return self._points(x, density)


def _ranked(levels_db: Floats) -> tuple[Floats, Floats]:
    """Some of the sorted levels, closer toward the lowest, and the share that is below each."""
    count = len(levels_db)
    ranks = np.concatenate([np.geomspace(1, count, 50), np.linspace(1, count, 20)])
    chosen = np.unique(levels_db[ranks.round().astype(np.intp) - 1])
    # Equal levels stand at the middle of their step.
    twice_below = np.searchsorted(levels_db, chosen) + np.searchsorted(levels_db, chosen, "right")
    return chosen, twice_below / (2 * count)
