"""Keffer's lettered methods, set beside the exact result."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from coordination.cells.cochannel import METHODS, Method, OutageCurve, Scenario
from coordination.errors import InputError
from coordination.progress import Progress, part_of
from coordination.project.settings.cochannel_outage import CochannelOutageSettings
from coordination.results.result import Cell, Table, table_of_rows
from coordination.studies.fading.wording import LEAST_OUTAGE
from coordination.units import Floats


@dataclass(frozen=True, eq=False)
class Comparison:
    method: Method
    status: str
    refusal: str = ""
    outage: float | None = None
    error_percent: float | None = None
    extra_margin_db: float | None = None
    curve: Floats | None = None

    @property
    def label(self) -> str:
        error = "" if self.error_percent is None else f", {_signed(self.error_percent)} %"
        return f"{self.description} ({self.method.letter}){error}"

    @property
    def description(self) -> str:
        if self.status == "exact" or not self.method.stand_in:
            return "Exact formula"
        return f"Sum as {self.method.stand_in}"


def _signed(percent: float) -> str:
    if abs(percent) < 0.005:
        return "0.00"
    return f"{percent:+.{2 if abs(percent) < 1 else 1}f}".replace("-", "−")


def compare(
    settings: CochannelOutageSettings,
    scenario: Scenario,
    exact: float,
    extra_db: Floats,
    progress: Progress,
) -> list[Comparison]:
    """Each method asked for: at the working point, at the target and at the margins to plot."""
    methods = _methods(settings, scenario)
    comparisons = []
    for index, method in enumerate(methods):
        start = index / len(methods)
        progress(start)
        try:
            curve = OutageCurve(
                scenario, method=method.letter, progress=part_of(progress, start, start)
            )
            outage = float(curve())
        except InputError as refusal:
            comparisons.append(Comparison(method, "refused", str(refusal)))
            continue
        comparisons.append(
            Comparison(
                method,
                "exact" if method.is_exact(scenario) else "approximate",
                outage=outage,
                error_percent=100 * (outage / exact - 1) if exact >= LEAST_OUTAGE else None,
                extra_margin_db=curve.extra_margin_db(settings.target_outage),
                curve=curve(extra_db),
            )
        )
    return comparisons


def _methods(settings: CochannelOutageSettings, scenario: Scenario) -> list[Method]:
    if settings.compare == "applicable":
        return [method for method in METHODS.values() if not method.refusal(scenario)]
    letters = set(settings.methods if settings.compare == "chosen" else ())
    if unknown := sorted(letters - METHODS.keys()):
        raise InputError(f"Formulas: there is no method “{unknown[0]}”. They run from A to W.")
    return [METHODS[letter] for letter in sorted(letters)]


def methods_table(comparisons: Sequence[Comparison], exact_extra_db: float) -> Table:
    rows: list[list[Cell]] = []
    for each in comparisons:
        method, extra_db = each.method, each.extra_margin_db
        both_finite = extra_db is not None and math.isfinite(extra_db + exact_extra_db)
        stand_in = f"The sum is taken as {method.stand_in}." if each.status == "approximate" else ""
        rows.append(
            [
                f"{each.description} ({method.letter})",
                each.status,
                each.outage,
                each.error_percent,
                extra_db - exact_extra_db if extra_db is not None and both_finite else None,
                each.refusal or stand_in,
                f"{method.wanted} / {method.interferers}",
                method.letter,
                method.equations,
            ]
        )
    headings = [
        ("Formula", "", ""),
        ("Status", "", ""),
        ("Outage", "", ".3e"),
        ("Error", "%", ".2f"),
        ("Error in margin needed", "dB", ".2f"),
        ("Note", "", ""),
        ("Wanted / interferers", "", ""),
        ("Method", "", ""),
        ("Equations", "", ""),
    ]
    return table_of_rows("Methods", headings, rows)
