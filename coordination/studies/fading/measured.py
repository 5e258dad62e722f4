"""Measured levels, the laws fitted to them, and how far the fits can be trusted."""

import math
from dataclasses import dataclass, replace
from threading import Lock

import numpy as np
from cachetools import LRUCache, cached

from coordination.progress import Progress
from coordination.project.settings.fading import FadingSettings
from coordination.propagation.fading import FadingLaw, Fit, Loo, fit_laws
from coordination.results.result import Axis, Cell, Limit, Plot, Table, table_of_rows
from coordination.results.timeline import Timeline, timeline_of
from coordination.scene.resolving import blaming
from coordination.units import Floats, from_db, to_db

_FEWEST_FADES = 10
_CLOSE_AIC = 2.0
_KS_AT_ONE_PERCENT = 1.63  # Kolmogorov's critical value, times the root of the count
_KS_OF_NO_CONSEQUENCE = 0.02
_MARGINS_DISAGREE_DB = 1.0


@dataclass(frozen=True, eq=False)
class Measurement:
    levels_db: Floats
    """Sorted, and counted from the unobstructed level, as the fitted laws are."""
    unobstructed_db: float
    fits: list[Fit]

    def margin_db(self, outage: float) -> float | None:
        """Read from the levels themselves, if enough of them lie beyond it."""
        if round(min(outage, 1 - outage) * len(self.levels_db), 6) < _FEWEST_FADES:
            return None
        return -float(np.quantile(self.levels_db, outage))


@cached(LRUCache(4), key=lambda levels_db, progress: levels_db, lock=Lock())
def _fits(levels_db: tuple[float, ...], progress: Progress) -> list[Fit]:
    with blaming("Measured levels"):
        return fit_laws(levels_db, progress=progress)


def measurement_of(settings: FadingSettings, progress: Progress) -> Measurement:
    levels_db = np.sort(settings.measured_db)
    zero_db = settings.unobstructed_db
    if zero_db is None:
        zero_db = float(to_db(from_db(levels_db).mean()))
    fits = [
        Fit(raised(fit.law, -zero_db), fit.log_likelihood, fit.aic, fit.ks_distance)
        for fit in _fits(settings.measured_db, progress)
    ]
    return Measurement(levels_db - zero_db, zero_db, fits)


def raised(law: FadingLaw, by_db: float) -> FadingLaw:
    return law.with_mean_power(law.mean_power * 10 ** (by_db / 10))


def fits_table(measurement: Measurement, outage: float) -> Table:
    """The parameters are those of the form, so that a fit can be typed into any study."""
    rows: list[list[Cell]] = []
    for fit in measurement.fits:
        law, given = fit.law, fit.law.parameters
        loo = law if isinstance(law, Loo) else None
        rows.append(
            [
                law.title,
                fit.aic - measurement.fits[0].aic,
                fit.ks_distance,
                -float(law.level_db.ppf(outage)),
                given.get("m"),
                None if loo else given.get("k_db"),
                given.get("sigma_db"),
                loo.direct_db if loo else None,
                loo.multipath_db if loo else None,
                float(to_db(law.mean_power)),
            ]
        )
    headings = [
        ("Law", "", ""),
        ("ΔAIC", "", ".1f"),
        ("KS distance", "", ".4f"),
        ("Fade margin", "dB", ".2f"),
        ("m", "", ".3f"),
        *((label, "dB", ".2f") for label in ("K", "σ", "Direct", "Multipath", "Mean power")),
    ]
    return table_of_rows("Fits", headings, rows)


def fit_warnings(measurement: Measurement, outage: float) -> list[str]:
    best, count = measurement.fits[0], len(measurement.levels_db)
    warnings = []
    # Levels that were rounded make steps, which no smooth law can follow closer than by half.
    largest_step = np.unique(measurement.levels_db, return_counts=True)[1].max() / count
    allowed = max(_KS_AT_ONE_PERCENT / math.sqrt(count), _KS_OF_NO_CONSEQUENCE)
    if best.ks_distance > allowed + min(largest_step / 2, 0.1):
        warnings.append(
            f"Even the best fit is up to {best.ks_distance:.2f} in probability from the measured "
            "distribution. If the route mixes clear and blocked stretches, fit each on its own."
        )
    fitted_db, read_db = -float(best.law.level_db.ppf(outage)), measurement.margin_db(outage)
    if read_db is None:
        warnings.append(
            f"{count:,} levels are too few to show this availability: the fitted margins are "
            "extrapolated, and laws that fit alike can differ widely there."
        )
    elif abs(read_db - fitted_db) > _MARGINS_DISAGREE_DB:
        warnings.append(
            f"The levels themselves need a margin of {read_db:.1f} dB, and the best fit "
            f"{fitted_db:.1f} dB."
        )
    if close := [fit.law.title for fit in measurement.fits[1:] if fit.aic < best.aic + _CLOSE_AIC]:
        warnings.append(f"The levels do not tell {best.law.title} from {', '.join(close)}.")
    return warnings


def timeline_in(settings: FadingSettings, measurement: Measurement) -> Timeline | None:
    levels_db = np.array(settings.measured_db) - measurement.unobstructed_db
    return timeline_of(settings.measured_times_s, levels_db, settings.measured_start)


def record_plot(timeline: Timeline, margin_db: float) -> Plot:
    axis = Axis("Level from the unobstructed", "dB")
    return timeline.plot("Record", axis, [Limit("Margin", "y", -margin_db)])


def fades_table(timeline: Timeline, margin_db: float) -> Table:
    fades = timeline.events("Fades", timeline.levels_db < -margin_db, is_fade=True)
    return replace(fades, note=f"When the level was more than {margin_db:.2f} dB down.")


def timing_warnings(timeline: Timeline) -> list[str]:
    uneven = "The samples are unevenly spaced in time, but the fits count each one alike."
    return [*timeline.warnings, *([] if timeline.is_even else [uneven])]
