"""The two networks of a disclosure against each other, for its record and its workbook."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from coordination.formats.report.disclosure import Disclosure
from coordination.interference.carrier_table import Carriers, Legs
from coordination.interference.carriers import Direction
from coordination.interference.entries import Assessment
from coordination.interference.pairs import assess
from coordination.interference.runs import run_sizes, run_starts
from coordination.progress import Progress, part_of
from coordination.project.agreements import condition_sentence
from coordination.results.concessions import PLAIN, concessions
from coordination.results.filings import filed_band_warnings
from coordination.results.opposite_directions import opposite_direction_warnings
from coordination.results.wording import (
    at_most_some,
    rule_assumptions,
)
from coordination.scene.resolving import Scene
from coordination.studies.carrier_pairs.cautions import (
    examination_assumptions,
)
from coordination.units import Flags, Floats, Indices

_EVERY_NAME = 10**6


@dataclass(frozen=True, eq=False)
class Findings:
    disclosure: Disclosure
    ways: tuple[Assessment, Assessment]
    """To us, and from us."""
    warnings: list[str]
    reference: str
    date: str

    @property
    def parties(self) -> list[str]:
        return [each.name for each in self.disclosure.project.networks]

    @property
    def title(self) -> str:
        return f"Coordination record: {' and '.join(self.parties)}"

    def conditions(self) -> list[str]:
        if (agreement := self.disclosure.agreement) is None:
            return []
        return [condition_sentence(agreement, each, _EVERY_NAME) for each in agreement.conditions]

    def assumptions(self) -> Iterator[str]:
        project, (ours, _) = self.disclosure.project, self.parties
        yield "Only these two networks are counted, so there is no aggregate."
        yield from rule_assumptions(project.rules)
        yield from (
            sentence
            for sentence in examination_assumptions(self.ways, project.rules)
            if "aggregate" not in sentence
        )
        is_typical = any(found.victims.has_typical_stations for found in self.ways)
        sites = "the site of lowest margin in its area" if is_typical else "its stated site"
        yield f"Each station stands at {sites}."
        if self.disclosure.withholds_cn:
            yield (
                f"{ours} withholds its C/N, noise and objectives. Each of its links has a fixed "
                "required C/I instead, which gives the same single-entry margin at these powers."
            )
        yield from self.disclosure.assumed


def findings_of(disclosure: Disclosure, reference: str, day: str, progress: Progress) -> Findings:
    project, agreement = disclosure.project, disclosure.agreement
    scene = Scene(project)
    ours, theirs = map(scene.carriers, project.networks)
    meetings = [(ours, theirs), (theirs, ours)]
    to_us, from_us = (
        assess(*sides, project.rules, part_of(progress, side / 2, (side + 1) / 2))
        for side, sides in enumerate(meetings)
    )
    for sides in meetings:
        scene.check_contours(*sides)
    if disclosure.withholds_cn:
        # It comes from the stand-in noise, and so casts no doubt on anything.
        links = replace(to_us.links, lowest_cn_db=np.full(len(ours), np.nan))
        to_us = replace(to_us, links=links)
    warnings = [
        *scene.warnings,
        *filed_band_warnings(meetings, project.rules),
        *opposite_direction_warnings(Carriers.joined([ours, theirs]), None),
    ]
    return Findings(
        disclosure,
        (to_us, from_us),
        at_most_some(warnings),
        reference or (agreement.reference if agreement else ""),
        day or (agreement.date if agreement else "") or date.today().isoformat(),
    )


def is_no_plain_pass(found: Assessment) -> Flags:
    """For each single entry: it fails, or it rests on a concession."""
    flags: Flags = concessions(found, "single_entries", found.single_entries) != PLAIN
    return flags | (found.single_entries.margin_db < 0)


def _worst_first(found: Assessment, rows: Indices) -> tuple[Indices, Indices]:
    """These single entries by margin, and the turn of each among its group of alternatives.

    A list that must be cut takes every first turn before any second: the worst rows of a filing
    are all but copies of one.
    """
    entries = found.single_entries
    rows = rows[np.argsort(entries.margin_db[rows], kind="stable")]
    group = found.victims.group[entries.victim[rows]]
    by_group = np.argsort(group, kind="stable")
    starts = run_starts(group[by_group])
    turn = np.empty(len(rows), dtype=np.intp)
    turn[by_group] = np.arange(len(rows)) - np.repeat(starts, run_sizes(starts, len(rows)))
    return rows, turn


def in_order_of_choice(
    ways: tuple[Assessment, Assessment], wanted: list[Flags]
) -> tuple[Indices, Indices]:
    """The way and the row of each wanted single entry, in the order in which a list takes them."""
    parts = []
    for number, (found, flags) in enumerate(zip(ways, wanted, strict=True)):
        rows, turn = _worst_first(found, np.flatnonzero(flags))
        parts.append((np.full(len(rows), number), rows, turn, found.single_entries.margin_db[rows]))
    way, row, turn, margin_db = map(np.concatenate, zip(*parts, strict=True))
    order = np.lexsort((margin_db, turn, margin_db >= 0))
    return way[order], row[order]


def peak_gains_dbi(legs: Legs, way: Direction) -> Floats:
    """Of the transmitting antenna."""
    return legs.by_terminal(
        lambda each: (each.antenna if way == "uplink" else each.beam).peak_dbi, 0.0, float
    )
