"""The sentence, figures and tables of Remedies."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from coordination.interference.entries import Assessment
from coordination.project.editing import label_at, spec_at, value_at
from coordination.results.rendering import cell_text
from coordination.results.result import (
    Cell,
    Column,
    Figure,
    RowAction,
    Table,
    table_of_rows,
)
from coordination.results.wording import decibels
from coordination.scene.dispute import Dispute, among
from coordination.studies.remedies.levers import (
    DENSITY_UNIT,
    DOWNLINK_DENSITY,
    RECEIVE_DISH,
    SEPARATION,
    UPLINK_DENSITY,
    Family,
)
from coordination.studies.remedies.solving import Basis, Solution
from coordination.studies.remedies.standing import ZERO_WITHIN_DB, Standing, Survey, harmed_pairs

_MOST_PAIRS_EXPLAINED = 200
_HEADLINES = {
    DOWNLINK_DENSITY: ("Largest density down", DENSITY_UNIT, ".2f"),
    UPLINK_DENSITY: ("Largest density up", DENSITY_UNIT, ".2f"),
    RECEIVE_DISH: ("Smallest receive dish", "m", ".3f"),
    SEPARATION: ("Smallest separation", "°", ".3f"),
}


def _shown(solution: Solution) -> float | None:
    return None if solution.value is None else solution.value + solution.lever.offset


def _changes(solution: Solution) -> bool:
    return solution.value not in (None, solution.lever.present)


def summary(dispute: Dispute, basis: Basis, found: Assessment) -> str:
    if basis.margin_db >= 0:
        spare, single = decibels(basis.margin_db, 2), found.single_entries
        if dispute.level == "aggregates" and single.margin_db.min() < 0:
            name = found.networks[single.source[single.margin_db.argmin()]]
            return (
                f"{dispute.label} clears by {spare}, but the single entry from {name} fails: "
                "choose it as the interferer for its remedies."
            )
        return f"{dispute.label} clears by {spare}; the table gives how far each input may go."
    failure = f"{dispute.label} fails by {decibels(-basis.margin_db, 2)}"
    first_of_family: dict[Family, str] = {}
    for each in basis.solutions:
        if each.value is not None:
            text = f"{each.lever.name.partition(', ')[0]} {each.lever.text(each.value)}"
            first_of_family.setdefault(each.lever.family, text[0].lower() + text[1:])
    if not first_of_family:
        return f"{failure}, and no single remedy clears it."
    return f"{failure}. Any one of these clears it: {'; '.join(first_of_family.values())}."


def figures(bases: Sequence[Basis]) -> list[Figure]:
    found = [Figure(f"Margin{basis.suffix}", basis.margin_db, "dB", "+.2f") for basis in bases]
    for worst, *at_risk in zip(*(basis.solutions for basis in bases), strict=True):
        if worst.lever.name in _HEADLINES:
            label, unit, number_format = _HEADLINES[worst.lever.name]
            notes = [
                f"at the risk {cell_text(_shown(each), number_format)}"
                for each in at_risk
                if (each.value, worst.value) != (None, None)
            ]
            found.append(Figure(label, _shown(worst), unit, number_format, "".join(notes)))
    return found


def _outcome(solution: Solution, basis: Basis) -> str:
    lever, value = solution.lever, solution.value
    if value is None:
        if basis.margin_db >= 0:
            return f"No limit as far as {lever.text(solution.nearest)}"
        if solution.margin_db < basis.margin_db + 0.005:
            return "Cannot clear: no help"
        if solution.nearest == lever.easing[-1]:
            return f"Cannot clear, even at {lever.text(solution.nearest)}"
        return f"Cannot clear; best at {lever.text(solution.nearest)}"
    if value == lever.present:
        return "At the limit now"
    verdict = "Clears" if basis.margin_db < 0 else "Limit"
    if solution.margin_db > ZERO_WITHIN_DB:
        verdict += " at a step"
    return ": ".join(filter(None, [verdict, lever.remark(value)]))


def _costs(dispute: Dispute, survey: Survey, after: Standing | None) -> list[Cell]:
    if after is None:
        return [None] * 3
    change_db = after.lowest_cni_db - survey.before.lowest_cni_db
    margins_db = after.pair_margins_db[survey.opposite_pairs]
    return [
        float(change_db[among(survey.links, dispute.interferers)].min()),
        float(margins_db.min()) if len(margins_db) else None,
        len(harmed_pairs(survey.before, after)),
    ]


def table(dispute: Dispute, basis: Basis, survey: Survey) -> Table:
    rows = basis.solutions
    costs = list(zip(*(_costs(dispute, survey, each.after) for each in rows), strict=True))
    columns = [
        Column("Remedy", [each.lever.name for each in rows]),
        Column("Now", [each.lever.present + each.lever.offset for each in rows], format=".3f"),
        Column("Limit", [_shown(each) for each in rows], format=".3f"),
        Column("Unit", [each.lever.unit for each in rows]),
        Column("Margin then", [each.margin_db for each in rows], "dB", is_margin=True),
        Column("Their C/(N+I) change", costs[0], "dB", "+.2f"),
        Column("Outcome", [_outcome(each, basis) for each in rows]),
        Column("Their margin then", costs[1], "dB", is_margin=True),
        Column("Pairs harmed", costs[2], format=",d"),
        Column("Applies to", [each.lever.subject for each in rows]),
    ]
    edits = [
        partial(each.lever.applied, dispute.project, each.nearest) if _changes(each) else None
        for each in rows
    ]
    return Table(
        basis.title,
        columns,
        lambda row: _details(dispute, rows[row], survey),
        action=RowAction("Apply", edits),
        shown="" if basis.suffix else "Envelope's worst case",
    )


def _details(dispute: Dispute, solution: Solution, survey: Survey) -> Table:
    """The inputs that the remedy changes, and every figure that moves with them."""
    project, lever, after = dispute.project, solution.lever, solution.after
    rows: list[list[Cell]] = [
        [label_at(project, path), value_at(project, path), value, spec_at(project, path).unit]
        for path, value in lever.edits(solution.nearest)
    ]
    if after is None or not rows:
        rows.append(["Margin", solution.trials(lever.present), solution.margin_db, "dB"])
    else:
        for name, was_db, then_db in (
            (
                lambda n: f"Lowest C/(N+I) of {survey.links.label(n)}",
                survey.before.lowest_cni_db,
                after.lowest_cni_db,
            ),
            (
                lambda n: f"Margin of {survey.pair_label(n)}",
                survey.before.pair_margins_db,
                after.pair_margins_db,
            ),
        ):
            moved = np.flatnonzero(~np.isclose(then_db, was_db, rtol=0, atol=0.005))
            lowest = moved[np.argsort(then_db[moved], kind="stable")[:_MOST_PAIRS_EXPLAINED]]
            rows += [[name(n), was_db.item(n), then_db.item(n), "dB"] for n in lowest.tolist()]
    headings = [("What changes", "", ""), ("Now", "", ".3f"), ("Then", "", ".3f"), ("Unit", "", "")]
    return table_of_rows(f"{lever.name} {lever.text(solution.nearest)}", headings, rows)
