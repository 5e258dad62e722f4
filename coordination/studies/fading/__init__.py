"""The study Fading: laws laid over each other, their fade margins, and fits to measured levels."""

import math
from collections.abc import Sequence

from coordination.errors import InputError
from coordination.progress import Progress, part_of
from coordination.project import Project
from coordination.project.fading_law import FadingLawSettings
from coordination.project.settings.fading import FadingSettings
from coordination.propagation.fading import FadingLaw, matched_law
from coordination.results.result import Column, Figure, Plot, Result, Table, table_of_rows
from coordination.results.rewording import Words, reworded
from coordination.results.wording import decibels
from coordination.studies.fading.measured import (
    Measurement,
    fades_table,
    fit_warnings,
    fits_table,
    measurement_of,
    raised,
    record_plot,
    timeline_in,
    timing_warnings,
)
from coordination.studies.fading.views import Overlay, Trace
from coordination.studies.fading.wording import (
    availability_format,
    availability_text,
    outage_of,
    told_apart,
    typed_percent,
)
from coordination.units import NEPERS_PER_DB, to_db

_REFERENCES = {
    "mean_power": "the mean power",
    "median": "the median of the local mean power",
    "mean_envelope": "the power of the mean envelope",
}
_WORDS = {
    "Distribution": Words(tip="How often the signal is below each level."),
    "Survival": Words("Exceedance", "How often the signal is above each level."),
    "ΔAIC": Words(
        "Score behind the best", "Akaike's criterion over the best fit's. Below 2 is a tie."
    ),
    "KS distance": Words(
        "Widest gap", "Between the fitted and the measured distribution (Kolmogorov-Smirnov)."
    ),
    "m": Words("Nakagami m"),
    "K": Words("Rice factor"),
    "σ": Words("Shadowing σ"),
}


def run(project: Project, settings: FadingSettings, progress: Progress) -> Result:
    if not settings.laws and not settings.measured_db:
        raise InputError("Laws: add a row, or paste measured levels.")
    outage = outage_of(settings.availability_percent)
    traces, warnings = _traces(settings)
    measurement = measured_db = None
    if settings.measured_db:
        measurement = measurement_of(settings, part_of(progress, 0, 0.8))
        measured_db = measurement.levels_db + settings.level_db
        best = raised(measurement.fits[0].law, settings.level_db)
        traces.insert(0, Trace(f"Best fit: {best.title}", best, len(settings.laws)))
        warnings += fit_warnings(measurement, outage)

    overlay = Overlay(settings, traces, measured_db)
    views: list[Plot] = []
    for draw in (overlay.distribution, overlay.density, overlay.survival, overlay.margins):
        progress(0.8 + 0.04 * len(views))
        views.append(draw())
    tables = [_margins_table(settings, traces, outage), _moments_table(traces)]
    figures = _figures(settings, traces[0].law, outage)
    if measurement:
        fitted = [
            Trace(fit.law.title, raised(fit.law, settings.level_db), rank)
            for rank, fit in enumerate(measurement.fits)
        ]
        views.append(Overlay(settings, fitted, measured_db).distribution("All fits"))
        tables.insert(0, fits_table(measurement, outage))
        figures += [
            Figure("Best fit", measurement.fits[0].law.title),
            Figure("Measured margin", measurement.margin_db(outage), "dB"),
        ]
        if timeline := timeline_in(settings, measurement):
            margin_db = settings.margin_db
            if margin_db is None:
                margin_db = -float(measurement.fits[0].law.level_db.ppf(outage))
            views.append(record_plot(timeline, margin_db))
            tables.append(fades_table(timeline, margin_db))
            warnings += timing_warnings(timeline)
    summary = _summary(settings, traces[0], measurement, outage)
    assumptions = _assumptions(settings, measurement)
    return reworded(Result(summary, figures, views, tables, warnings, assumptions), _WORDS.get)


def _placed(row: FadingLawSettings, settings: FadingSettings) -> FadingLaw:
    law = row.build()
    if row.law != "loo" and settings.level_is == "median":
        law = law.with_median_local_mean_power(1.0)
    elif row.law != "loo" and settings.level_is == "mean_envelope":
        law = law.with_mean_envelope(math.sqrt(2))
    return raised(law, settings.level_db)


def _traces(settings: FadingSettings) -> tuple[list[Trace], list[str]]:
    labels = told_apart([row.describe() for row in settings.laws])
    traces, warnings = [], []
    for colour, (label, row) in enumerate(zip(labels, settings.laws, strict=True)):
        law = _placed(row, settings)
        traces.append(Trace(label, law, colour))
        if law.is_steady:
            warnings.append(f"{label} does not fade, so it has no density to draw.")
        if settings.show_twins and row.law.endswith("nakagami") and row.m < 1:
            warnings.append(f"{label} has no twin: no Rice law matches m below 1.")
        elif settings.show_twins and row.law.endswith(("rice", "nakagami")):
            twin = matched_law(law)
            name = f"Twin of {colour + 1}: {twin}".replace("-inf", "−∞")
            traces.append(Trace(name, twin, colour, "dashed"))
    if any(trace.style == "dashed" for trace in traces):
        warnings.append(
            "Twins are Rice and Nakagami laws of one variance. They part in deep fades: do not "
            "swap them."
        )
    return traces, warnings


def _margin_db(settings: FadingSettings, law: FadingLaw, outage: float) -> float:
    return settings.level_db - float(law.level_db.ppf(outage))


def _outage_in_hand(settings: FadingSettings, law: FadingLaw) -> float:
    assert settings.margin_db is not None
    if law.is_steady:
        return float(settings.margin_db < 0)
    return float(law.level_db.cdf(settings.level_db - settings.margin_db))


def _figures(settings: FadingSettings, law: FadingLaw, outage: float) -> list[Figure]:
    figures = [Figure("Fade margin", _margin_db(settings, law, outage), "dB")]
    if settings.margin_db is not None:
        in_hand = _outage_in_hand(settings, law)
        figures += [
            Figure("Availability", 100 * (1 - in_hand), "%", availability_format(in_hand)),
            Figure("Outage", in_hand, format=".2e"),
        ]
    return figures


def _summary(
    settings: FadingSettings, first: Trace, measurement: Measurement | None, outage: float
) -> str:
    margin = decibels(_margin_db(settings, first.law, outage))
    need = f"{typed_percent(settings.availability_percent)} availability needs a margin of {margin}"
    if measurement:
        count = len(measurement.levels_db)
        text = f"{first.law.title} fits the {count:,} measured levels best; by it, {need}"
    else:
        text = f"{need} ({first.label})"
    if settings.margin_db is not None:
        bought = availability_text(_outage_in_hand(settings, first.law))
        text += f"; {decibels(settings.margin_db)} gives {bought}"
    return f"{text}."


def _margins_table(settings: FadingSettings, traces: Sequence[Trace], outage: float) -> Table:
    margins_db = [_margin_db(settings, trace.law, outage) for trace in traces]
    columns = [
        Column("Law", [trace.label for trace in traces]),
        Column("Fade margin", margins_db, "dB"),
        Column("Below the mean", [float(t.law.fade_depth_db(outage)) for t in traces], "dB"),
    ]
    if settings.margin_db is not None:
        outages = [_outage_in_hand(settings, trace.law) for trace in traces]
        spare_db = [settings.margin_db - needed for needed in margins_db]
        columns += [
            Column("To spare", spare_db, "dB", is_margin=True),
            Column("Outage with the margin in hand", outages, format=".2e"),
        ]
    return Table("Margins", columns)


def _moments_table(traces: Sequence[Trace]) -> Table:
    headings = [
        ("Law", "", ""),
        ("Mean power", "dB", ".2f"),
        ("Median local mean", "dB", ".2f"),
        ("Median level", "dB", ".2f"),
        ("Mean level", "dB", ".2f"),
        ("Level deviation", "dB", ".2f"),
        ("Power variance", "", ".4g"),
        ("Mean envelope", "", ".4g"),
        ("Envelope variance", "", ".4g"),
        ("Shadowing", "Np", ".4g"),
    ]
    rows = [
        (
            label,
            float(to_db(law.mean_power)),
            float(to_db(law.median_local_mean_power)),
            law.level_db.median(),
            law.level_db.mean(),
            law.level_db.std(),
            law.power.var(),
            law.envelope.mean(),
            law.envelope.var(),
            law.parameters.get("sigma_db", 0) * NEPERS_PER_DB / 2,
        )
        for label, law, _, _ in traces
    ]
    return table_of_rows("Moments", headings, rows)


def _assumptions(settings: FadingSettings, measurement: Measurement | None) -> list[str]:
    names = {row.law for row in settings.laws}
    meanings = [_REFERENCES[settings.level_is]] if names - {"loo"} else []
    if "loo" in names:
        meanings.append("the unobstructed signal of Loo's law")
    level = f"Margins count down from the reference level, {decibels(settings.level_db)}"
    assumptions = [
        f"{level}: {', and '.join(meanings)}." if meanings else f"{level}.",
        "Laws after Keffer (1997) and Loo (1985). Power is envelope² / 2.",
    ]
    if "shadowed_rice" in names:
        assumptions.append("Shadowed Rice dims the direct ray and the scatter together.")
    if measurement:
        origin = "mean power" if settings.unobstructed_db is None else "unobstructed level"
        assumptions += [
            f"The measured levels and their fits are shifted to put their {origin}, "
            f"{decibels(measurement.unobstructed_db, 2)}, at the reference level.",
            "Fits are by maximum likelihood and ranked by Akaike's criterion (AIC), with the "
            "levels taken as independent. Correlated levels exaggerate the gaps in the ranking.",
        ]
    return assumptions
