"""Sentences that the interference studies share."""

from collections.abc import Sequence

import numpy as np

from coordination.interference.budget import Term
from coordination.interference.carrier_table import Carriers
from coordination.interference.carriers import Carrier
from coordination.interference.overlap import overlaps_any
from coordination.project import Rules
from coordination.project.rules import CONVENTIONS
from coordination.results.result import Table, table_of_rows
from coordination.results.sources import defaults_or_edited

MAX_WARNINGS = 30


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def some_names(names: Sequence[str], most: int = 3) -> str:
    return ", ".join(names[:most]) + f" and {len(names) - most:,} more" * (len(names) > most)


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
    isolation = "as the project's rules state" if rules.polarisation.agreed else "none is agreed"
    return [
        "Free space and clear sky on WGS84. Station keeping, inclination, pointing errors and "
        "steering are each taken at their worst.",
        f"Polarisation isolation: {isolation}.",
    ]


def at_most_some(warnings: Sequence[str]) -> list[str]:
    if len(warnings) <= MAX_WARNINGS:
        return list(warnings)
    return [
        *warnings[:MAX_WARNINGS],
        f"And {counted(len(warnings) - MAX_WARNINGS, 'more warning')}.",
    ]


def budget_table(title: str, terms: Sequence[Term]) -> Table:
    headings = [
        ("Part", "", ""),
        ("Term", "", ""),
        ("Value", "", ".3f"),
        ("Unit", "", ""),
        ("Basis", "", ""),
    ]
    return table_of_rows(title, headings, terms)


def by_network(carriers: Sequence[Carrier]) -> dict[str, list[Carrier]]:
    networks: dict[str, list[Carrier]] = {}
    for carrier in carriers:
        networks.setdefault(carrier.network, []).append(carrier)
    return networks


def opposite_direction_warnings(carriers: Sequence[Carrier], our_name: str | None) -> list[str]:
    """For an uplink in another network's downlink band; with a name, only where it is ours."""
    table = Carriers.of(carriers)
    crosses = overlaps_any(table.uplink, table.downlink)
    warnings = []
    for number in np.unique(table.network[crosses]).tolist():
        name, is_its = table.networks[number], table.network == number
        reached = overlaps_any(table.downlink, table.uplink.take(crosses & is_its)) & ~is_its
        warnings += [
            f"An uplink of {name} shares frequencies with a downlink of {table.networks[other]}. "
            "Interference between opposite directions is not calculated here; Coordination "
            "triggers gives its ΔT/T."
            for other in np.unique(table.network[reached]).tolist()
            if our_name in (None, name, table.networks[other])
        ]
    return warnings
