"""The study Co-channel outage: how often a fading signal misses its protection ratio."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from coordination.cells.cochannel import METHODS, OutageCurve, Scenario, outage
from coordination.errors import InputError
from coordination.progress import Progress, part_of
from coordination.project import Project
from coordination.project.settings.cochannel_outage import CochannelOutageSettings
from coordination.propagation.fading import LogNormal
from coordination.results.result import Axis, Curve, Figure, Limit, Marker, Plot, Result
from coordination.results.rewording import Words, reworded
from coordination.results.wording import at_most_some, counted, decibels
from coordination.studies.cochannel_outage.case import Case, case_of
from coordination.studies.cochannel_outage.methods import Comparison, compare, methods_table
from coordination.studies.cochannel_outage.tables import conditional_table, interferers_table
from coordination.studies.fading.wording import (
    LEAST_OUTAGE,
    availability_format,
    probability_text,
)
from coordination.units import Floats

_POINTS = 200
_WORDS = {
    "Margin": Words(tip="The mean C/I against one interferer, less the protection ratio."),
    "Conditional outage": Words("Outage with them on", "With those interferers on all the time."),
    "Total outage": Words("Outage over the activity"),
    "Methods": Words("Published formulas", "Methods A to W of Keffer (1997), chapter 3."),
    "Method": Words("Letter in the source", "As Keffer (1997) names it."),
    "Equations": Words("Equations in the source", "Their numbers in Keffer (1997)."),
    "By number on": Words("By number of interferers on", "The terms of Keffer (1997), 3.12."),
}


def run(project: Project, settings: CochannelOutageSettings, progress: Progress) -> Result:
    case = case_of(project, settings)
    switching = case.scenario(settings)
    scenarios = {"total": switching, "conditional": switching.all_active()}
    total = OutageCurve(switching, progress=part_of(progress, 0, 0.3))
    curves = {"total": total, "conditional": total}
    if scenarios["conditional"] != switching:
        part = part_of(progress, 0.3, 0.6)
        curves["conditional"] = OutageCurve(scenarios["conditional"], progress=part)
    scenario, curve = scenarios[settings.probability], curves[settings.probability]

    found, needed_db = float(curve()), curve.extra_margin_db(settings.target_outage)
    least = _least_plotted(settings, found)
    extra_db = _margins_to_plot(curve, scenario, least, needed_db)
    comparisons = compare(settings, scenario, found, extra_db, part_of(progress, 0.6, 0.9))
    margin_db = case.sources[0].interferer.margin_db if case.sources else None
    figures = [
        Figure("Outage", found, format=".2e"),
        Figure("Availability", 100 * (1 - found), "%", availability_format(found)),
        Figure("Margin", margin_db, "dB"),
        Figure("Margin needed", None if margin_db is None else margin_db + needed_db, "dB"),
        Figure("To spare", None if margin_db is None else -needed_db, "dB"),
    ]
    if curves["conditional"] is not total:
        other = "conditional" if settings.probability == "total" else "total"
        figures.append(Figure(f"{other.capitalize()} outage", float(curves[other]()), format=".2e"))
    summary = _summary(settings, case, scenario, found, needed_db)
    warnings = [each.refusal for each in comparisons if each.refusal]
    if settings.compare == "applicable" and not comparisons:
        warnings.append("None of the published formulas covers this case.")
    if settings.margins_from == "typed" and settings.same_path:
        together = _outage_on_one_path(scenario)
        if together is not None:
            summary = (
                f"On one shared path the outage is {probability_text(together) if together else 0}"
                f"; if the signals faded independently it would be {probability_text(found)}."
            )
        figures.append(Figure("Outage on one path", together, format=".2e"))
        warnings.append(
            "Signals that share a path do not fade independently: their C/I does not fade at all. "
            "Only “Outage on one path” allows for that; the curve and the other figures do not."
        )

    tables = [interferers_table(case, scenario, part_of(progress, 0.9, 0.95))]
    if comparisons:
        tables.insert(0, methods_table(comparisons, needed_db))
    if by_number := conditional_table(scenario, part_of(progress, 0.95, 1)):
        tables.append(by_number)
    result = Result(
        summary,
        figures,
        [_plot(settings, scenario, curves, comparisons, extra_db, least)] if case.sources else [],
        tables,
        at_most_some([*warnings, *case.warnings]),
        _assumptions(settings, case, scenario),
    )
    return reworded(result, _WORDS.get)


def _outage_on_one_path(scenario: Scenario) -> float | None:
    """A common fade cancels out of the C/I, and counts only against the minimum signal."""
    steady = LogNormal(sigma_db=0)
    interferers = [replace(each, law=steady) for each in scenario.interferers]
    try:
        swamped = outage(
            replace(scenario, wanted=steady, interferers=interferers, min_signal_margin_db=None)
        )
    except InputError:  # too many combinations of who is on
        return None
    return swamped + (1 - swamped) * scenario.floor_outage


def _least_plotted(settings: CochannelOutageSettings, found: float) -> float:
    least = max(min(settings.target_outage / 100, max(found, 1e-12) / 3), 1e-14)
    return 10.0 ** math.floor(math.log10(least) + 1e-9)


def _margins_to_plot(
    curve: OutageCurve, scenario: Scenario, least: float, needed_db: float
) -> Floats:
    """Extra margins over which the curve falls, taking in the working point and the target."""
    floor, ceiling = scenario.floor_outage, float(curve(-math.inf))
    levels = floor + 0.7 * (ceiling - floor), min(max(least, 1.05 * floor), 1)
    ends = [0.0, needed_db, *(curve.extra_margin_db(max(level, least)) for level in levels)]
    finite = [end for end in ends if math.isfinite(end)]
    spare_db = max(0.04 * (max(finite) - min(finite)), 1.0)
    return np.linspace(min(finite) - spare_db, max(finite) + spare_db, _POINTS)


def _plot(
    settings: CochannelOutageSettings,
    scenario: Scenario,
    curves: dict[str, OutageCurve],
    comparisons: Sequence[Comparison],
    extra_db: Floats,
    least: float,
) -> Plot:
    margins_db = {each.margin_db for each in scenario.interferers}
    margin_db, chosen = min(margins_db), curves[settings.probability]
    x = margin_db + extra_db
    if curves["total"] is curves["conditional"]:
        drawn = [Curve("Exact", x, chosen(extra_db))]
    else:
        labels = {"total": "Exact, total", "conditional": "Exact, all on"}
        drawn = [
            Curve(labels[name], x, curve(extra_db), "line" if curve is chosen else "thin", 0)
            for name, curve in curves.items()
        ]
    drawn += [
        Curve(each.label, x, each.curve, "dashed", colour)
        for colour, each in enumerate(comparisons, start=1)
        if each.curve is not None
    ]
    limits = [Limit("Target", "y", settings.target_outage)]
    if scenario.floor_outage >= least:
        limits.append(Limit("Minimum signal alone", "y", scenario.floor_outage))
    markers = []
    if (found := float(chosen())) >= least:
        markers.append(Marker("Working point", margin_db, found))
    else:
        limits.append(Limit("Working point", "x", margin_db))
    against = "each interferer" if len(margins_db) == 1 else "the strongest interferer"
    return Plot(
        "Outage",
        Axis(f"Margin over {against}", "dB"),
        Axis("Outage probability", log=True, limits=(least, 1.0)),
        drawn,
        limits=limits,
        markers=markers,
    )


def _summary(
    settings: CochannelOutageSettings,
    case: Case,
    scenario: Scenario,
    found: float,
    needed_db: float,
) -> str:
    whose = f" of {case.victim}" if case.victim else ""
    all_on = " with all interferers on" if settings.probability == "conditional" else ""
    text = f"The outage{whose}{all_on} is {probability_text(found)}"
    target = f"the target of {settings.target_outage:g}"
    if not any(each.activity for each in scenario.interferers):
        if not scenario.floor_outage:
            return f"There is no outage{whose}: no interferer is on the air in its band."
        return f"{text}, from the minimum signal alone: no interferer is on the air in its band."
    if needed_db == math.inf:
        floor = probability_text(scenario.floor_outage)
        return f"{text}; no margin meets {target}, since the minimum signal alone gives {floor}."
    if needed_db == -math.inf:
        return f"{text}; the interferers are on so seldom that any margin meets {target}."
    amount = decibels(abs(needed_db), 1 if abs(needed_db) >= 0.1 else 3)
    if needed_db > 0:
        return f"{text}, which misses {target}: every margin must rise by {amount}."
    return f"{text}, which meets {target} with {amount} to spare."


def _assumptions(settings: CochannelOutageSettings, case: Case, scenario: Scenario) -> list[str]:
    adds = "powers" if settings.addition == "quadratic" else "envelopes"
    assumptions = [
        f"Wanted signal: {settings.wanted.describe()}. The interferers' {adds} add.",
        "Every signal fades and switches independently. Forward-link beams of one satellite do "
        "not: they share a path, and their C/I does not fade.",
        "A margin is a ratio of arithmetic mean powers, less the protection ratio. "
        f"Outages below {LEAST_OUTAGE:g} are not resolved.",
        *case.assumptions,
    ]
    if scenario.min_signal_margin_db is not None:
        assumptions.append(
            f"The mean wanted power is {decibels(scenario.min_signal_margin_db)} over the minimum "
            "signal, and stays so as the margins change. Noise is not added to the interference."
        )
    if letters := [letter for letter, method in METHODS.items() if not method.refusal(scenario)]:
        assumptions.append(
            f"Keffer (1997) gives {counted(len(letters), 'formula')} for this case, which "
            "Compare with draws beside the exact result."
        )
    return assumptions
