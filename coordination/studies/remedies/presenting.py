"""The sentence, figures, plots and tables of Remedies."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from coordination.interference.carriers import Carrier
from coordination.interference.pairs import Assessment
from coordination.project.editing import label_at, spec_at, value_at
from coordination.studies.dispute import Dispute
from coordination.studies.remedies.levers import (
    DENSITY_UNIT,
    DOWNLINK_DENSITY,
    RECEIVE_DISH,
    SEPARATION,
    UPLINK_DENSITY,
    Family,
)
from coordination.studies.remedies.solving import Solution
from coordination.studies.remedies.standing import Standing
from coordination.studies.rendering import cell_text
from coordination.studies.result import (
    Axis,
    Cell,
    Column,
    Curve,
    Figure,
    Limit,
    Marker,
    Plot,
    RowAction,
    Table,
    table_of_rows,
)
from coordination.studies.wording import counted, decibels

_ZERO_WITHIN_DB = 0.05
_MOST_PAIRS_EXPLAINED = 200
_HEADLINES = {
    DOWNLINK_DENSITY: ("Largest density down", DENSITY_UNIT, ".2f"),
    UPLINK_DENSITY: ("Largest density up", DENSITY_UNIT, ".2f"),
    RECEIVE_DISH: ("Smallest receive dish", "m", ".3f"),
    SEPARATION: ("Smallest separation", "°", ".3f"),
}
_PLOTS: dict[Family, tuple[str, Axis]] = {
    "power": ("Power", Axis("Change of the interferer's power", "dB")),
    "dish": ("Dish", Axis("Diameter", "m")),
    "orbit": ("Separation", Axis("Separation", "°")),
}


class Basis(NamedTuple):
    title: str
    suffix: str
    margin_db: float
    solutions: list[Solution]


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


def plots(bases: Sequence[Basis]) -> list[Plot]:
    groups: dict[tuple[str, Axis], list[int]] = {}
    for number, each in enumerate(bases[0].solutions):
        key = ("Shift", Axis("Shift", "°")) if each.lever.is_shift else _PLOTS[each.lever.family]
        groups.setdefault(key, []).append(number)
    return [_plot(title, axis, bases, numbers) for (title, axis), numbers in groups.items()]


def _plot(title: str, axis: Axis, bases: Sequence[Basis], numbers: Sequence[int]) -> Plot:
    solutions = [basis.solutions[number] for basis in bases for number in numbers]
    low, high = _window(solutions)
    curves = []
    for place, each in enumerate(solutions):
        values, margins_db = np.array(each.trials.curve())
        is_worst = place < len(numbers)
        curves.append(
            Curve(
                each.lever.name if is_worst else "",
                values,
                np.where(np.isfinite(margins_db), margins_db, np.nan),
                "line" if is_worst else "dashed",
                place % len(numbers),
            )
        )
    seen_db = np.concatenate(
        [
            [0.0],
            *(np.interp(np.linspace(low, high, 50), c.x, np.asarray(c.y, float)) for c in curves),
        ]
    )
    if len(bases) > 1:
        curves.append(Curve(bases[1].title, [], [], "dashed", -1))
    presents = {each.lever.present for each in solutions}
    solved = [each for each in solutions[: len(numbers)] if each.value is not None]
    markers = [Marker(s.lever.text(s.nearest), s.nearest, s.margin_db) for s in solved[:1]]
    return Plot(
        title,
        replace(axis, limits=(low, high)),
        Axis("Margin", "dB", limits=(np.nanmin(seen_db) - 1, np.nanmax(seen_db) + 1)),
        curves,
        limits=[
            Limit("", "y", 0.0),
            *(Limit("Now", "x", x) for x in presents if len(presents) == 1),
        ],
        markers=[marker for marker in markers if math.isfinite(marker.y)],
    )


def _window(solutions: Sequence[Solution]) -> tuple[float, float]:
    """About the present value and the limits; a search that found none ran much further."""
    tried = [value for each in solutions for value in each.trials.margins_db]
    limits = [each.value for each in solutions if each.value is not None]
    marks = [*limits, *(each.lever.present for each in solutions)]
    span = max(tried) - min(tried) or 1.0
    room = max(max(marks) - min(marks), span / 20) if limits else span
    edge = min(room, span) / 15
    return max(min(marks) - room, min(tried) - edge), min(max(marks) + room, max(tried) + edge)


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
    if solution.margin_db > _ZERO_WITHIN_DB:
        verdict += " at a step"
    return ": ".join(filter(None, [verdict, lever.remark(value)]))


def _harmed(before: Standing, after: Standing) -> list[tuple[str, str]]:
    """The pairs that the remedy makes fail, or fail by more."""
    return [
        pair
        for pair, then_db in after.pair_margins_db.items()
        for was_db in [before.pair_margins_db[pair]]
        if then_db < (0 if was_db >= 0 else was_db - _ZERO_WITHIN_DB)
    ]


def _costs(dispute: Dispute, before: Standing, after: Standing | None) -> list[Cell]:
    if after is None:
        return [None] * 3
    theirs = {each.label for each in dispute.interferers}
    ours = {each.label for each in dispute.victims}
    pairs = after.pair_margins_db.items()
    margins_db = [db for (victim, source), db in pairs if victim in theirs and source in ours]
    return [
        min(after.lowest_cni_db[label] - before.lowest_cni_db[label] for label in theirs),
        min(margins_db, default=None),
        len(_harmed(before, after)),
    ]


def table(dispute: Dispute, basis: Basis, before: Standing) -> Table:
    rows = basis.solutions
    costs = list(zip(*(_costs(dispute, before, each.after) for each in rows), strict=True))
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
        lambda row: _details(dispute, rows[row], before),
        action=RowAction("Apply", edits),
    )


def _details(dispute: Dispute, solution: Solution, before: Standing) -> Table:
    """The inputs that the remedy changes, and every figure that moves with them."""
    project, lever, after = dispute.project, solution.lever, solution.after
    rows: list[list[Cell]] = [
        [label_at(project, path), value_at(project, path), value, spec_at(project, path).unit]
        for path, value in lever.edits(solution.nearest)
    ]
    if after is None:
        rows.append(["Margin", solution.trials(lever.present), solution.margin_db, "dB"])
    else:
        rows += [
            [f"Lowest C/(N+I) of {label}", before.lowest_cni_db[label], level_db, "dB"]
            for label, level_db in after.lowest_cni_db.items()
            if abs(level_db - before.lowest_cni_db[label]) > 0.005
        ]
        moved = [
            (margin_db, pair)
            for pair, margin_db in after.pair_margins_db.items()
            if not math.isclose(margin_db, before.pair_margins_db[pair], abs_tol=0.005)
        ]
        rows += [
            [f"Margin of {' from '.join(pair)}", before.pair_margins_db[pair], margin_db, "dB"]
            for margin_db, pair in sorted(moved)[:_MOST_PAIRS_EXPLAINED]
        ]
    headings = [("What changes", "", ""), ("Now", "", ".3f"), ("Then", "", ".3f"), ("Unit", "", "")]
    return table_of_rows(f"{lever.name} {lever.text(solution.nearest)}", headings, rows)


def warnings(
    dispute: Dispute,
    bases: Sequence[Basis],
    before: Standing,
    links: Sequence[Carrier],
    found: Assessment,
) -> Iterator[str]:
    entries = dispute.entries(found)
    row = int(entries.harm.argmax())
    victim = found.victims[entries.victim[row]]
    objective_db = math.inf if victim.cn_objective_db is None else victim.cn_objective_db
    if victim.agreed_ci_db is None and entries.cn_db[row] < objective_db:
        yield (
            f"The required C/I of {victim.label} follows its computed C/N, so a larger dish of its "
            "own raises both. Give the link a C/N objective that it meets, or an agreed C/I."
        )
    for each in bases[0].solutions:
        if each.lever.caveat:
            yield f"{each.lever.name}: {each.lever.caveat}."
    said = set()
    for basis in bases:
        for each in basis.solutions:
            for text in _cautions(each, before, links):
                # At the risk, one that differs from the worst case only in its numbers is left out.
                if (key := (each.lever.name, re.sub(r"[−\d.]+ ?(dB|m|°)", "", text))) not in said:
                    said.add(key)
                    yield f"{each.lever.name}{basis.suffix}: {text}"


def _cautions(solution: Solution, before: Standing, links: Sequence[Carrier]) -> Iterator[str]:
    lever, value, after = solution.lever, solution.value, solution.after
    if solution.relapse is not None:
        yield f"further is not always better; it fails again at {lever.text(solution.relapse)}."
    if value is None and (refusals := solution.trials.refusals):
        first = min(refusals, key=lambda each: abs(each - lever.present))
        yield f"{lever.text(first)} cannot be worked out. {refusals[first]}"
    if after is None:
        return
    if value is not None and solution.margin_db > _ZERO_WITHIN_DB:
        yield (
            f"the margin steps over zero at {lever.text(value)}, to "
            f"{decibels(solution.margin_db, 2)}, so no value gives exactly zero."
        )
    if pairs := _harmed(before, after):
        worst = min(pairs, key=after.pair_margins_db.__getitem__)
        more = f", and harms {counted(len(pairs) - 1, 'more pair')}" if len(pairs) > 1 else ""
        was, then = (decibels(each.pair_margins_db[worst], 2) for each in (before, after))
        yield f"it takes {' from '.join(worst)} from a margin of {was} to {then}{more}."
    short = [
        (then_db - link.cn_objective_db, link.label, link.cn_objective_db)
        for link in links
        if link.cn_objective_db is not None
        for then_db in [after.lowest_cni_db[link.label]]
        if then_db < min(link.cn_objective_db, before.lowest_cni_db[link.label] - _ZERO_WITHIN_DB)
    ]
    if short:
        _, label, objective_db = min(short)
        more = f", like {counted(len(short) - 1, 'more link')}" if len(short) > 1 else ""
        yield (
            f"at {lever.text(solution.nearest)} the C/(N+I) of {label} falls to "
            f"{decibels(after.lowest_cni_db[label], 2)}, below its objective of "
            f"{decibels(objective_db)}{more}."
        )
