"""Sentences that the interference studies share."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from coordination.project import Rules
from coordination.project.rules import CONVENTIONS
from coordination.results.result import Table, table_of_rows
from coordination.results.sources import defaults_or_edited

if TYPE_CHECKING:
    # The window needs these sentences before it needs the engine.
    from coordination.interference.budget import Term

MAX_WARNINGS = 30


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def decibels(value_db: float, decimals: int = 1) -> str:
    return f"{value_db:.{decimals}f} dB".replace("-", "−")


def gigahertz(low_mhz: float, high_mhz: float) -> str:
    return f"{low_mhz / 1000:g}-{high_mhz / 1000:g} GHz"


def convention_name(rules: Rules) -> str:
    return f"Convention: {CONVENTIONS[rules.convention]}"


def rule_assumptions(rules: Rules) -> list[str]:
    if rules.convention == "as_planned":
        convention = "a narrow interferer counts once, at its own frequency."
    else:
        convention = (
            "Rules of Procedure, Part B, Section B3 (2021, revision 2). Uplink and downlink are "
            "judged apart; a narrow interferer is repeated to fill the wanted band, and a digital "
            "one is spread evenly; a computed C/N, or an objective from before 2005, earns X."
        )
    return [
        f"{convention_name(rules)}: {convention}",
        *path_assumptions(rules),
        "Required C/I: "
        + defaults_or_edited(
            "Rules of Procedure, Part B, Section B3 (2021, revision 2)", rules, "required_ci"
        )
        + ".",
    ]


def path_assumptions(rules: Rules) -> list[str]:
    isolation = "as the project's rules state" if rules.polarisation.agreed else "none"
    return [
        "Free space and clear sky on WGS84. Station keeping, inclination, pointing errors and "
        "steering are each taken at their worst.",
        f"Polarisation isolation: {isolation}, unless an agreement in force states another.",
    ]


def at_most_some(warnings: Sequence[str]) -> list[str]:
    if len(warnings) <= MAX_WARNINGS:
        return list(warnings)
    return [
        *warnings[:MAX_WARNINGS],
        f"And {counted(len(warnings) - MAX_WARNINGS, 'more warning')}.",
    ]


def budget_table(title: str, terms: Sequence["Term"]) -> Table:
    headings = [
        ("Part", "", ""),
        ("Term", "", ""),
        ("Value", "", ".3f"),
        ("Unit", "", ""),
        ("Basis", "", ""),
    ]
    return table_of_rows(title, headings, terms)
