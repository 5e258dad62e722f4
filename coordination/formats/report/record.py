"""The record of a meeting: a few pages to sign, and an annex from which to redo them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import Any, NamedTuple

import numpy as np

from coordination.errors import InputError
from coordination.formats.report.blocks import (
    Block,
    Document,
    Entry,
    Grid,
    Heading,
    Text,
    text_grid,
)
from coordination.formats.report.compose import BY_HAND, imprint, study_blocks
from coordination.formats.report.findings import (
    Findings,
    in_order_of_choice,
    is_no_plain_pass,
    peak_gains_dbi,
)
from coordination.formats.report.inputs import Inputs
from coordination.formats.report.limits import ReportLimits
from coordination.formats.report.results import budget_grids, table_grid
from coordination.formats.table_export import part_of_table
from coordination.interference.carrier_table import Carriers
from coordination.interference.carriers import Direction
from coordination.interference.criteria import is_examination
from coordination.interference.entries import Assessment, Level
from coordination.progress import Progress, part_of
from coordination.project import Network
from coordination.project.agreements import STATUSES
from coordination.project.fields import specs_of
from coordination.project.parsing import field_text
from coordination.project.protection import dates_of
from coordination.results import concessions as kinds
from coordination.results.bands import BAND_NAMES, band_of
from coordination.results.budgets import row_budget
from coordination.results.rendering import NOT_APPLICABLE, cell_text, matrix_as_table
from coordination.results.result import Table
from coordination.results.wording import counted
from coordination.scene.conditions import densities_db
from coordination.studies.carrier_pairs.cautions import doubts, in_doubt
from coordination.studies.carrier_pairs.overview import Overview

# What fits in six pages, with the rest of the record. The annex goes on from there.
_FRONT_CASES, _FRONT_CONDITION_LETTERS, _FRONT_WARNINGS = 150, 9000, 4
_REMARKS = {
    kinds.AGREED_CI: "Agreed C/I",
    kinds.BEYOND_ACCEPTED: "Past accepted",
    kinds.ACCEPTED: "Accepted",
    kinds.UNPROTECTED: "Not protected",
    kinds.DOWNLINK_UNPROTECTED: "Not protected down",
}
_CASE_HEADINGS = [
    *("Link", "Beam, group", "Driven by", "Margin (dB)", "C/I (dB)", "Required (dB)"),
    *("e.i.r.p. (dBW)", "Density (dBW/Hz)", "Largest interferer", "Its beam, group"),
    *("Its e.i.r.p. (dBW)", "Its density (dBW/Hz)", "Remark"),
]
"""A column that is empty is left out."""
_HOW_TO_READ = (
    "Each row is a single entry: one link against all the other network's carriers together. "
    "e.i.r.p. and density are those of the direction that drives it, under the conditions. The "
    "density is the peak: into the antenna on an uplink, of the e.i.r.p. on a downlink."
)
_OF_NOISE = ("Noise N", "C/N", "C/(N+I)", "Own C/I")


class _Case(NamedTuple):
    way: int
    row: int
    """Among the single entries of that way."""


def record_of(findings: Findings, limits: ReportLimits, progress: Progress) -> Document:
    ways, disclosure = findings.ways, findings.disclosure
    every = in_order_of_choice(ways, list(map(is_no_plain_pass, ways)))
    count = len(every[0])
    cases = list(map(_Case, *(each[: _FRONT_CASES + limits.rows].tolist() for each in every)))
    conditions = list(enumerate(findings.conditions(), start=1))
    lengths = np.cumsum([len(sentence) for _, sentence in conditions])
    in_front = int(np.searchsorted(lengths, _FRONT_CONDITION_LETTERS))
    overview = matrix_as_table(
        Overview(ways, findings.parties[0], disclosure.project.rules).matrix()
    )
    body: list[Block] = [
        Heading("Conclusion", 1),
        *_conclusion(findings),
        Heading("Conditions", 1),
        *_conditions(conditions[:in_front], len(conditions) - in_front),
        Heading("What was assumed", 1),
        *(Text(each, "point") for each in findings.assumptions()),
        *_warnings(findings.warnings),
        Heading("Overview", 1),
        _overview(overview, findings, limits),
        Heading("Failing and accepted cases", 1),
        Text(_case_note(count, len(cases)), "note"),
        *_case_grids(findings, cases[:_FRONT_CASES]),
        *_signatures(findings),
        Heading("Annex", 1, starts_page=True),
        *_continued("Conditions", _condition_grid(conditions[in_front:])),
        *_continued(
            "Failing and accepted cases", list(_case_grids(findings, cases[_FRONT_CASES:]))
        ),
        *_continued("Warnings", [Text(w, "warning") for w in findings.warnings[_FRONT_WARNINGS:]]),
        *_criteria(findings, limits),
        *_budgets(findings, cases, count, limits, part_of(progress, 0, 0.5)),
    ]
    for number, study in enumerate(studies := disclosure.studies):
        watch = part_of(progress, *(0.5 + each / len(studies) / 2 for each in (number, number + 1)))
        answer, found, budgets = study_blocks(disclosure.project, study, limits, watch)
        if isinstance(answer, InputError):
            raise InputError(f"The study “{study.name}” cannot run on the two networks: {answer}")
        body += [*found, *budgets]
    return Document(findings.title, imprint(), list(_opening(findings)), body, has_contents=False)


def _opening(findings: Findings) -> Iterator[Block]:
    agreement = findings.disclosure.agreement
    under = f"{agreement.name} ({_status(findings)})" if agreement else "No conditions: as filed"
    yield text_grid(
        "", ["Date", "Reference", "Under"], [[findings.date, findings.reference or "none", under]]
    )

    def party(network: Network) -> list[str]:
        first, last = dates_of(network)
        notice = network.notice_id and f"notice {network.notice_id}"
        return [
            network.name,
            field_text(network.longitude_deg, specs_of(Network)["longitude_deg"]),
            f"± {network.station_keeping_deg:g}°",
            ", ".join(filter(None, [network.filed_name, notice])) or NOT_APPLICABLE,
            " to ".join(dict.fromkeys([first, last])) or "not known",
        ]

    headings = ["Party", "Longitude", "Station keeping", "Filed as", "Date of protection"]
    yield text_grid("", headings, list(map(party, findings.disclosure.project.networks)))


def _status(findings: Findings) -> str:
    """ "Our offer" would be misread by the other side."""
    agreement = findings.disclosure.agreement
    assert agreement is not None
    offering = {"our_offer": agreement.network, "their_offer": agreement.neighbour}
    if agreement.status in offering:
        return f"an offer by {offering[agreement.status]}"
    return STATUSES[agreement.status].lower()


def _conclusion(findings: Findings) -> Iterator[Block]:
    entries = [found.single_entries for found in findings.ways]
    failing = sum(int((each.margin_db < 0).sum()) for each in entries)
    count = counted(sum(map(len, entries)), "link")
    conceded = sum(int(is_no_plain_pass(found).sum()) for found in findings.ways) - failing
    doubtful = sum(int(in_doubt(found).sum()) for found in findings.ways)
    lead = "Under the conditions below" if findings.conditions() else "As filed"
    if not any(map(len, entries)):
        yield Text(f"{lead}, no two carriers of the networks overlap in frequency.", "answer")
        return
    sentences = [
        f"{lead}, {f'{failing:,}' if failing else 'none'} of the {count} that share frequencies "
        f"fail{'s' * (failing < 2)} the single-entry criterion.",
        f"{counted(conceded, 'link')} pass{'es' * (conceded == 1)} by a concession: a shortfall "
        "that is accepted, an agreed C/I, or no claim to protection." * bool(conceded),
        f"A pass is in doubt for {counted(doubtful, 'link')} whose C/N is too low or implausible."
        * bool(doubtful),
    ]
    yield Text(" ".join(filter(None, sentences)), "answer")

    def row(found: Assessment, victim: str, source: str) -> list[Entry]:
        margins_db = found.single_entries.margin_db
        fails = int((margins_db < 0).sum())
        counts = (
            *(len(margins_db), fails, is_no_plain_pass(found).sum() - fails),
            *(
                each.sum(dtype=np.int64)
                for each in (found.links.pair_count, found.links.failing_count)
            ),
        )
        numbers = [Entry(f"{each:,}", "number") for each in counts]
        lowest = _margin(margins_db.min() if len(margins_db) else None)
        return [Entry(f"To {victim} from {source}"), *numbers[:3], lowest, *numbers[3:]]

    headings = ["Interference", "Links", "Fail", "Pass by concession", "Lowest margin (dB)"]
    ours, theirs = findings.parties
    yield Grid(
        "",
        [*headings, "Carrier pairs", "Pairs that fail"],
        [row(findings.ways[0], ours, theirs), row(findings.ways[1], theirs, ours)],
    )


def _margin(margin_db: Any) -> Entry:
    is_failing = margin_db is not None and margin_db < 0
    return Entry(cell_text(margin_db), "fails" if is_failing else "number")


def _condition_grid(numbered: Sequence[tuple[int, str]]) -> list[Grid]:
    rows = [[Entry(str(number), "number"), Entry(sentence)] for number, sentence in numbered]
    return [Grid("", ["No.", "Condition"], rows)] * bool(rows)


def _conditions(numbered: Sequence[tuple[int, str]], left: int) -> Iterator[Block]:
    yield from _condition_grid(numbered)
    if left:
        yield Text(f"The annex holds {counted(left, 'more condition')}, of the same standing.")
    elif not numbered:
        yield Text("There are none. The figures are those of the networks as filed.")


def _warnings(warnings: Sequence[str]) -> Iterator[Block]:
    yield from (Text(f"Warning: {each}", "warning") for each in warnings[:_FRONT_WARNINGS])
    if left := len(warnings[_FRONT_WARNINGS:]):
        yield Text(f"The annex holds {counted(left, 'more warning')}.", "warning")


def _continued(title: str, blocks: Sequence[Block]) -> list[Block]:
    return [Heading(f"{title}, continued", 2), *blocks] if blocks else []


def _overview(table: Table, findings: Findings, limits: ReportLimits) -> Grid:
    """With the parties' names: "us" would be misread by the other side."""
    ours, theirs = findings.parties
    first, *rest = table.columns
    bands = [str(label).rpartition(" · ")[2] for label in first.values]
    words = {"To us": f"To {ours}", "From us": f"To {theirs}"}
    words |= {f"{old}, failing": f"{new}, failing pairs" for old, new in words.items()}
    columns = [
        replace(first, values=bands, shown="Band and direction"),
        *(replace(each, shown=words.get(each.label, "")) for each in rest),
    ]
    return replace(table_grid(replace(table, columns=columns), limits.rows), title="Carrier pairs")


def _case_note(count: int, listed: int) -> str:
    if not count:
        return "No link fails, and none passes by a concession."
    if count <= _FRONT_CASES:
        return _HOW_TO_READ
    rest = "the rest" if listed == count else f"the next {listed - _FRONT_CASES:,}"
    return (
        f"{_HOW_TO_READ} Of {count:,} cases, {_FRONT_CASES} are here and {rest} in the annex: "
        "the worst first, but one of each group of alternatives before a second."
    )


def _largest_part(found: Assessment, row: int) -> tuple[Direction, int]:
    """The direction that drives a single entry, and its worst pair in that direction."""
    entries, pairs = found.single_entries, found.pairs
    way: Direction = "uplink" if entries.take([row]).uplink_drives[0] else "downlink"
    start, end = np.searchsorted(pairs.victim, entries.victim[row] + np.arange(2, dtype=np.int32))
    levels = (getattr(pairs, f"{way}_i_over_{name}")[start:end] for name in ("c", "allowed"))
    return way, int(start + np.lexsort(tuple(levels))[-1])


def _named(carriers: Carriers, row: int, way: Direction) -> list[Entry]:
    """A filed link is found in its filing by its beam and its group."""
    leg = carriers.leg(way).one(row)
    filed = f"{leg.beam_name}, {leg.group_id}" if leg and leg.group_id else ""
    return [Entry(carriers.key(row)[1]), Entry(filed)]


def _sent(carriers: Carriers, row: int, way: Direction) -> list[Entry]:
    legs = carriers.leg(way).take([row])
    levels = legs.power_dbw + peak_gains_dbi(legs, way), densities_db(legs, way)
    return [Entry(cell_text(each[0] if legs.present[0] else None), "number") for each in levels]


def _case_grids(findings: Findings, cases: Sequence[_Case]) -> Iterator[Grid]:
    for number, found in enumerate(findings.ways):
        rows = np.array([case.row for case in cases if case.way == number], dtype=np.intp)
        rows = rows[np.argsort(found.single_entries.margin_db[rows], kind="stable")]
        entries = found.single_entries.take(rows)
        conceded = kinds.concessions(found, "single_entries", entries).tolist()
        in_question = doubts(found)[entries.victim]
        levels = zip(
            entries.margin_db, entries.ci_db, entries.required_db - entries.x_db, strict=True
        )
        lines = []
        for at, (margin_db, ci_db, required_db) in enumerate(levels):
            victim, (way, pair) = entries.victim[at], _largest_part(found, rows[at])
            source = found.pairs.source[pair]
            band = BAND_NAMES[band_of(found.victims.leg(way).frequency_mhz[[victim]])][0]
            doubt = "C/N in doubt" * bool(in_question[at])
            lines.append(
                [
                    *_named(found.victims, victim, way),
                    Entry(f"{band} {way.removesuffix('link')}"),
                    _margin(margin_db),
                    Entry(cell_text(ci_db), "number"),
                    Entry(cell_text(required_db if np.isfinite(margin_db) else None), "number"),
                    *_sent(found.victims, victim, way),
                    *_named(found.interferers, source, way),
                    *_sent(found.interferers, source, way),
                    Entry("; ".join(filter(None, [_REMARKS.get(conceded[at]), doubt]))),
                ]
            )
        if lines:
            used = [n for n in range(len(_CASE_HEADINGS)) if any(line[n].text for line in lines)]
            note = "Required is less the term X." * is_examination(
                findings.disclosure.project.rules
            )
            title = "To {} from {}".format(*findings.parties[:: -1 if number else 1])
            headings = [_CASE_HEADINGS[n] for n in used]
            yield Grid(title, headings, [[line[n] for n in used] for line in lines], note=note)


def _signatures(findings: Findings) -> Iterator[Block]:
    yield Heading("Signatures", 1)
    line = "_" * 24
    for party in findings.parties:
        yield Text(f"\nFor {party}\n\nName {line}    Signature {line}    Date {line[:14]}")


def _criteria(findings: Findings, limits: ReportLimits) -> Iterator[Block]:
    rules, inputs = findings.disclosure.project.rules, Inputs(limits)
    yield Heading("Criteria", 2)
    yield from inputs.of_model(rules.required_ci, "Required C/I")
    if rules.polarisation.agreed:
        yield from inputs.of_model(rules.polarisation, "Polarisation")
    if is_examination(rules):
        yield from inputs.of_model(rules.resolution_762, "Resolution 762")


def _budgets(
    findings: Findings, cases: Sequence[_Case], count: int, limits: ReportLimits, progress: Progress
) -> Iterator[Block]:
    sides = ([case for case in cases if case.way == way] for way in (0, 1))
    in_turn = [case for turn in zip_longest(*sides) for case in turn if case]
    chosen = in_turn[: -(-limits.budgets // 2)]
    scope = f"Of the {count:,} cases, the worst {len(chosen):,} of the two sides in turn are"
    if len(chosen) == count:
        scope = "All the cases are"
    if not chosen:
        scope = "The link of lowest margin on each side is"
        margins_db = [found.single_entries.margin_db for found in findings.ways]
        chosen = [
            _Case(way, int(each.argmin())) for way, each in enumerate(margins_db) if len(each)
        ]
    if not chosen:
        return
    yield Heading("How to redo a margin by hand", 2)
    yield from (Text(step, "point") for step in BY_HAND)
    yield Heading("Worked budgets", 2)
    yield Text(
        f"{scope} worked out: the sum, and then its worst pair, at the sites that are worst for "
        "that pair alone. The workbook and the project file give the others.",
        "note",
    )
    rules = findings.disclosure.project.rules
    for number, (way, row) in enumerate(chosen, start=1):
        progress((number - 1) / len(chosen))
        found = findings.ways[way]
        opened: list[tuple[str, Level, int]] = [
            (f"Case {number}", "single_entries", row),
            (f"Case {number}, its worst pair", "pairs", _largest_part(found, row)[1]),
        ]
        is_one_pair = found.links.pair_count[found.single_entries.victim[row]] == 1
        for name, level, place in opened[int(is_one_pair) :]:
            budget = row_budget(found, level, place, rules)
            if findings.disclosure.withholds_cn and way == 0:
                budget = _without_noise(budget)
            sheets, terms = budget_grids(budget, name, limits)
            yield from (*sheets, terms)


def _without_noise(budget: Table) -> Table:
    """Those terms come from stand-ins, and would mislead."""
    rows = [at for at, term in enumerate(budget.column("Term")) if term not in _OF_NOISE]
    sheet = budget.sheet
    if sheet is not None:
        at = list(sheet.column("Term")).index("C/N and C/I")
        columns = [
            replace(each, values=[*each.values[:at], cell, *each.values[at + 1 :]])
            for each in sheet.columns
            for cell in ["withheld" if each.label.endswith("wanted") else each.values[at]]
        ]
        sheet = replace(sheet, columns=columns)
    terms = part_of_table(budget, rows)
    basis = terms.columns[-1]
    fixed = ["fixed for this link" if each == "agreed" else each for each in basis.values]
    columns = [*terms.columns[:-1], replace(basis, values=fixed)]
    return replace(budget, columns=columns, sheet=sheet)
