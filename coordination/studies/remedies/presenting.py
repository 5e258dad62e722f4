"""The sentence, figures and tables of Remedies."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from coordination.interference.entries import Assessment
from coordination.project import Project
from coordination.project.editing import label_at, spec_at, value_at
from coordination.project.negotiation import with_conditions
from coordination.results.concessions import REMARKS, concessions
from coordination.results.rendering import cell_text
from coordination.results.result import (
    Cell,
    Column,
    Figure,
    RowAction,
    Table,
    table_of_rows,
)
from coordination.results.wording import counted, decibels
from coordination.scene.dispute import Dispute, among
from coordination.studies.remedies.cautions import step_text
from coordination.studies.remedies.levers import (
    DENSITY_UNIT,
    DOWNLINK_DENSITY,
    RECEIVE_DISH,
    SEPARATION,
    UPLINK_DENSITY,
    Family,
)
from coordination.studies.remedies.solving import Basis, Solution
from coordination.studies.remedies.standing import ZERO_WITHIN_DB, Standing, Survey

WORST_CASE = "Worst case"
_MOST_PAIRS_EXPLAINED = 200
_FAMILIES: dict[Family, str] = {
    "power": "less power",
    "dish": "a larger dish",
    "orbit": "a move",
    "frequency": "another frequency",
    "polarisation": "another polarisation",
}
_HEADLINES = {
    DOWNLINK_DENSITY: ("Largest density down", DENSITY_UNIT, ".2f"),
    UPLINK_DENSITY: ("Largest density up", DENSITY_UNIT, ".2f"),
    RECEIVE_DISH: ("Smallest receive dish", "m", ".3f"),
    SEPARATION: ("Smallest separation", "°", ".3f"),
}


def _shown(solution: Solution) -> float | None:
    return None if solution.value is None else solution.value + solution.lever.offset


def _changes(solution: Solution) -> bool:
    if solution.lever.family == "polarisation":
        return solution.value is not None
    return solution.value not in (None, solution.lever.present)


def summary(
    dispute: Dispute, basis: Basis, others: Sequence[Solution], survey: Survey, found: Assessment
) -> str:
    if basis.margin_db >= 0:
        spare, single = decibels(basis.margin_db, 2), found.single_entries
        kinds = concessions(found, dispute.level, dispute.entries(found))
        if remark := REMARKS[kinds.max(initial=0)]:
            spare += f" ({remark[0].lower()}{remark[1:]})"
        if dispute.level == "aggregates" and single.margin_db.min() < 0:
            name = found.networks[single.source[single.margin_db.argmin()]]
            return (
                f"{dispute.label} clears by {spare}, but the single entry from {name} fails: "
                "choose it as the interferer for its remedies."
            )
        return f"{dispute.label} clears by {spare}; the table gives how far each input may go."
    failure = f"{dispute.label} fails by {decibels(-basis.margin_db, 2)}"
    by_family: dict[Family, list[Solution]] = {}
    for each in (*basis.solutions, *others):
        if each.value is not None:
            by_family.setdefault(each.lever.family, []).append(each)
    if not by_family:
        return f"{failure}, and no single remedy clears it."
    chosen = [min(each, key=lambda one: _weight(one, survey)) for each in by_family.values()]

    def in_full(each: Solution) -> str:
        notes = [*_harms(each, survey), *([step_text(each)] if each.step else [])]
        return each.lever.said(each.nearest) + f" ({', '.join(notes)})" * bool(notes)

    costly = [each for each in chosen if _harms(each, survey)]
    free = "; ".join(in_full(each) for each in chosen if not _harms(each, survey))
    briefly = (f"{_FAMILIES[each.lever.family]} {_harms(each, survey)[0]}" for each in costly)
    sentences = [
        f"{failure}.",
        f"Any one of these clears it: {free}."
        if free
        else f"Each of these clears it, at a cost: {'; '.join(map(in_full, costly))}.",
        f"Others come at a cost: {'; '.join(briefly)}." * bool(free and costly),
        "Harm to other links is not counted: the project is too large." * (not survey.is_whole),
    ]
    return " ".join(filter(None, sentences))


def _weight(solution: Solution, survey: Survey) -> tuple[bool, int]:
    return bool(_harms(solution, survey)), len(solution.after.harmed) if solution.after else 0


def _harms(solution: Solution, survey: Survey) -> list[str]:
    if solution.after is None or solution.value is None:
        return []
    pairs, links = len(solution.after.harmed), len(survey.under_objective(solution.after))
    harms = [
        f"harms {counted(pairs, 'pair')}" * bool(pairs),
        f"takes {counted(links, 'link')} under the C/N objective" * bool(links),
        solution.lever.drawback(solution.nearest),
    ]
    return list(filter(None, harms))


def figures(bases: Sequence[Basis], survey: Survey) -> list[Figure]:
    found = [Figure(f"Margin{basis.suffix}", basis.margin_db, "dB", "+.2f") for basis in bases]
    for worst, *at_risk in zip(*(basis.solutions for basis in bases), strict=True):
        if worst.lever.name in _HEADLINES:
            label, unit, number_format = _HEADLINES[worst.lever.name]
            notes = [
                f"at the risk {cell_text(_shown(each), number_format)}"
                for each in at_risk
                if (each.value, worst.value) != (None, None)
            ]
            note = "; ".join([*_harms(worst, survey)[:1], *notes])
            found.append(Figure(label, _shown(worst), unit, number_format, note))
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
    if not _changes(solution):
        return "At the limit now"
    verdict = "Clears" if basis.margin_db < 0 else "Limit"
    if solution.margin_db > ZERO_WITHIN_DB and lever.family != "polarisation":
        verdict += " at a step"
    elif solution.step:
        verdict += ", mostly by a step in the pattern"
    return ": ".join(filter(None, [verdict, lever.remark(value)]))


def _costs(dispute: Dispute, survey: Survey, after: Standing | None) -> list[Cell]:
    if after is None:
        return [None] * 3
    change_db = after.lowest_cni_db - survey.before.lowest_cni_db
    margins_db = survey.opposite_margins_db(after)
    return [
        float(change_db[among(survey.links, dispute.interferers)].min()),
        float(margins_db.min()) if len(margins_db) else None,
        len(after.harmed),
    ]


def table(dispute: Dispute, basis: Basis, survey: Survey) -> Table:
    rows, them = basis.solutions, dispute.interferer or "interferers"
    costs = list(zip(*(_costs(dispute, survey, each.after) for each in rows), strict=True))
    columns = [
        Column("Remedy", [each.lever.name for each in rows]),
        Column("Now", [each.lever.present + each.lever.offset for each in rows], format=".3f"),
        Column("Limit", [_shown(each) for each in rows], format=".3f"),
        Column("Unit", [each.lever.unit for each in rows]),
        Column("Margin then", [each.margin_db for each in rows], "dB", is_margin=True),
        Column("Pairs harmed", costs[2], format=",d"),
        Column(
            "Their C/(N+I) change",
            costs[0],
            "dB",
            "+.2f",
            shown=f"C/(N+I) change, {them}",
            tip="Of the interfering link that loses most.",
        ),
        Column("Outcome", [_outcome(each, basis) for each in rows]),
        Column(
            "Their margin then",
            costs[1],
            "dB",
            is_margin=True,
            shown=f"Margin then, {them}",
            tip="The lowest of the dispute's pairs, the other way round.",
        ),
        Column("Applies to", [each.lever.subject for each in rows]),
    ]
    edits = [
        partial(each.lever.applied, dispute.project, each.nearest) if _changes(each) else None
        for each in rows
    ]
    offers = [
        partial(_offered, dispute, each)
        if _changes(each)
        and each.lever.conditions
        and not each.lever.parties
        and basis.margin_db < 0
        and dispute.interferer
        else None
        for each in rows
    ]
    return Table(
        basis.title,
        columns,
        lambda row: _details(dispute, rows[row], survey),
        action=RowAction("Apply", edits),
        second_action=RowAction("Offer", offers) if any(offers) else None,
        shown="Envelope's worst case" * (basis.title == WORST_CASE),
    )


def _offered(dispute: Dispute, solution: Solution) -> Project:
    """As conditions of the offer in force, or of a new one. The links stay as filed."""
    assert solution.lever.conditions is not None
    conditions = solution.lever.conditions(solution.nearest)
    return with_conditions(dispute.project, (dispute.network, dispute.interferer), conditions)[0]


def _details(dispute: Dispute, solution: Solution, survey: Survey) -> Table:
    """The inputs that the remedy changes, and every figure that moves with them."""
    project, lever, after = dispute.project, solution.lever, solution.after
    rows: list[list[Cell]] = [
        [label_at(project, path), value_at(project, path), value, spec_at(project, path).unit]
        for path, value in lever.edits(solution.nearest)
    ]
    if after is None or not (rows or lever.parties):
        rows.append(["Margin", solution.trials(lever.present), solution.margin_db, "dB"])
    else:
        for name, was_db, then_db in (
            (
                lambda n: f"Lowest C/(N+I) of {survey.links.label(n)}",
                survey.before.lowest_cni_db,
                after.lowest_cni_db,
            ),
            (
                lambda n: f"Margin of {survey.pair_label(after.pairs.item(n))}",
                after.were_db,
                after.pair_margins_db,
            ),
        ):
            moved = np.flatnonzero(~np.isclose(then_db, was_db, rtol=0, atol=0.005))
            lowest = moved[np.argsort(then_db[moved], kind="stable")[:_MOST_PAIRS_EXPLAINED]]
            rows += [[name(n), was_db.item(n), then_db.item(n), "dB"] for n in lowest.tolist()]
    headings = [("What changes", "", ""), ("Now", "", ".3f"), ("Then", "", ".3f"), ("Unit", "", "")]
    return table_of_rows(f"{lever.name} {lever.text(solution.nearest)}", headings, rows)
