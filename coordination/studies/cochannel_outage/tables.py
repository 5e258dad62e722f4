"""Who causes the outage, and how it grows with the number of interferers that are on."""

from dataclasses import replace

import numpy as np
from scipy import stats

from coordination.cells.cochannel import Interferer, Scenario, outage
from coordination.errors import InputError
from coordination.progress import Progress
from coordination.results.result import Column, Table
from coordination.studies.cochannel_outage.case import Case
from coordination.units import from_db

_MOST_RUNS = 24
"""Each row of either table is a run of the engine, so only this many rows get one."""


def _outage_with(scenario: Scenario, interferer: Interferer) -> float | None:
    try:
        return outage(replace(scenario, interferers=[interferer]))
    except InputError:
        return None


def interferers_table(case: Case, scenario: Scenario, progress: Progress) -> Table:
    entries = scenario.interferers
    means = np.array([e.count * e.activity * float(from_db(-e.margin_db)) for e in entries])
    alone: list[float | None] = [None] * len(entries)
    for index, entry in enumerate(entries[:_MOST_RUNS]):
        progress(index / _MOST_RUNS)
        alone[index] = _outage_with(scenario, entry)
    columns = [
        Column("Interferer", [source.name for source in case.sources]),
        Column("Margin", [entry.margin_db for entry in entries], "dB", is_margin=True),
        *([Column("C/I", [s.ci_db for s in case.sources], "dB")] if case.victim else []),
        Column("Count", [entry.count for entry in entries], format="d"),
        Column("Activity", [entry.activity for entry in entries], format=".3g"),
        Column("Share of the mean", 100 * means / (means.sum() or 1), "%", ".1f"),
        Column("Outage if alone", alone, format=".2e"),
        Column("Law", [source.law_label for source in case.sources]),
    ]
    return Table("Interferers", columns)


def conditional_table(scenario: Scenario, progress: Progress) -> Table | None:
    """The terms of Keffer's 3.12, for one row of interferers that are alike."""
    if len(scenario.interferers) != 1 or not 1 < scenario.interferers[0].count <= _MOST_RUNS:
        return None
    (alike,) = scenario.interferers
    counts = list(range(alike.count + 1))
    outages = []
    for count in counts:
        progress(count / len(counts))
        outages.append(_outage_with(scenario, replace(alike, count=count, activity=1.0)))
    chances = stats.binom.pmf(counts, alike.count, alike.activity)
    columns = [
        Column("Interferers on", counts, format="d"),
        Column("Probability", chances, format=".4g"),
        Column("Conditional outage", outages, format=".3e"),
        Column("Part of the total", chances * np.array(outages, dtype=float), format=".3e"),
    ]
    return Table("By number on", columns)
