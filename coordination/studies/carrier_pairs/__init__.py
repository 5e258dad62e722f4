"""Study: which bands, beams and carrier pairs fail, by how much, and because of which term."""

from collections.abc import Sequence

import numpy as np

from coordination.errors import InputError
from coordination.interference.carrier_table import Carriers
from coordination.interference.entries import Assessment
from coordination.progress import Progress, part_of
from coordination.project import Project, Rules
from coordination.project.naming import some_names
from coordination.project.settings.carrier_pairs import CarrierPairsSettings
from coordination.results.concessions import concession_sentence
from coordination.results.filings import filed_band_warnings
from coordination.results.opposite_directions import opposite_direction_warnings
from coordination.results.result import Figure, Result, Table
from coordination.results.wording import (
    at_most_some,
    convention_name,
    counted,
    decibels,
    rule_assumptions,
)
from coordination.scene.assessing import reassessed
from coordination.scene.resolving import Scene
from coordination.studies.carrier_pairs import cautions
from coordination.studies.carrier_pairs.overview import Overview, carrier_matrices
from coordination.studies.carrier_pairs.tables import level_table


def run(project: Project, settings: CarrierPairsSettings, progress: Progress) -> Result:
    scene, rules, roaming = Scene(project), project.rules, settings.sites == "worst"
    home = project.network(settings.network)
    if settings.neighbour == home.name:
        raise InputError(f"“{home.name}” is both our network and the neighbour. Choose another.")
    ours = scene.carriers(home, roaming=roaming)
    if settings.neighbour:
        theirs = scene.carriers(project.network(settings.neighbour), roaming=roaming)
    else:
        theirs = scene.all_carriers(roaming=roaming, but=home.name)
    everyone = Carriers.joined([ours, theirs])
    is_all = settings.scope == "all" and not settings.neighbour
    meetings = [(everyone, everyone)] if is_all else [(ours, theirs), (theirs, ours)]
    found = [
        reassessed(scene, ("pairs", is_all, side, roaming), *sides, watch)
        for side, sides in enumerate(meetings)
        for watch in [part_of(progress, side / len(meetings), (side + 1) / len(meetings))]
    ]
    for sides in meetings:
        scene.check_contours(*sides)
    pairs = level_table("Pairs", "pairs", found, rules)
    single = level_table("Single entry", "single_entries", found, rules)
    # A neighbour that meets only our network has no aggregate to speak of.
    aggregate = level_table(
        "Aggregate",
        "aggregates",
        found[:1],
        rules,
        cautions.aggregate_note(rules, settings.neighbour),
    )
    unknown = cautions.without_links(project, {*ours.networks, *theirs.networks})
    warnings = [
        *[f"{some_names(unknown)}: no links are given, so the margins are not known."]
        * bool(unknown),
        *cautions.doubt_warnings(found),
        *scene.warnings,
        *cautions.warnings(found, rules),
        *filed_band_warnings(meetings, rules),
        *opposite_direction_warnings(everyone, None if is_all else home.name),
    ]
    is_typical = ours.has_typical_stations or theirs.has_typical_stations
    sites = "the one of lowest margin in its area" if is_typical else "its stated site"
    return Result(
        _summary(found, pairs, [single, aggregate], unknown, rules),
        _figures(found, [pairs, single, aggregate], home.name, settings.neighbour),
        [Overview(found, home.name, rules).matrix(), *carrier_matrices(found, rules)],
        [pairs, single, aggregate],
        at_most_some(warnings),
        [
            *rule_assumptions(rules),
            *cautions.examination_assumptions(found, rules),
            f"Each station stands at {sites}.",
        ],
    )


def _pair_count(found: Sequence[Assessment]) -> int:
    return sum(int(each.links.pair_count.sum(dtype=np.int64)) for each in found)


def _failing_count(found: Sequence[Assessment]) -> int:
    return sum(int(each.links.failing_count.sum(dtype=np.int64)) for each in found)


def _lowest_db(table: Table) -> float | None:
    return float(table.columns[table.key_columns].values[0]) if len(table) else None  # type: ignore[arg-type]


def _figures(
    found: Sequence[Assessment], tables: Sequence[Table], home: str, neighbour: str
) -> list[Figure]:
    def whose(table: Table) -> str:
        if not len(table) or table.items is None:
            return ""
        victim, interferer = table.items(0)
        return (
            f"to {victim.network} from {interferer.network if interferer else neighbour or 'all'}"
        )

    failing, first = _failing_count(found), found[0]
    to_us = int(first.links.failing_count[first.victims.in_network(home)].sum(dtype=np.int64))
    is_all = len(found) == 1
    others = neighbour or counted(len(first.networks), "neighbour")
    return [
        Figure(
            "Pairs",
            _pair_count(found),
            format=",d",
            note="all networks" if is_all else f"{home} with {others}",
        ),
        Figure(
            "Failing pairs",
            failing,
            format=",d",
            note=f"{to_us:,} to {home}, {failing - to_us:,} {'to others' if is_all else 'from it'}",
        ),
        *(
            Figure(f"Lowest {level} margin", _lowest_db(table), "dB", note=whose(table))
            for level, table in zip(("pair", "single-entry", "aggregate"), tables, strict=True)
        ),
    ]


def _summary(
    found: Sequence[Assessment],
    pairs: Table,
    sums: Sequence[Table],
    unknown: list[str],
    rules: Rules,
) -> str:
    sides = found[0].victims, found[0].interferers
    if len({side.networks[n] for side in sides for n in np.unique(side.network)}) < 2:
        opening = f"Not known: {some_names(unknown)} has no links. " if unknown else ""
        return f"{opening}There are no pairs yet: two networks each need a link. Use Edit ▸ Add."
    lowest_db, failing, cleared = (
        _lowest_db(pairs),
        _failing_count(found),
        cautions.cleared_count(found),
    )
    conceded = concession_sentence(found)
    if lowest_db is None:
        answer = "No two carriers overlap in frequency."
    elif np.isinf(lowest_db):
        answer = (
            "No pair has a C/I to meet."
            if cleared or conceded
            else "No interferer is in view of a victim."
        )
    else:
        worst = " from ".join(str(column.values[0]) for column in pairs.columns[:2])
        total = counted(_pair_count(found), "carrier pair")
        if failing:
            verdict = f"{failing:,} of {total} fail{'s' * (failing == 1)}; the worst"
        elif min(_lowest_db(each) or 0 for each in sums) < 0:
            verdict = f"None of {total} fails alone, but their sums do; the closest pair"
        else:
            verdict = f"None of {total} fails; the closest"
        answer = f"{verdict} is {worst}, margin {decibels(lowest_db, 2)}."
    doubts = cautions.doubt_sentence(found)
    sentences = [
        *([answer, doubts] if failing else [doubts, answer]),
        conceded,
        f"Resolution 762 clears {counted(cleared, 'pair')} by pfd." * bool(cleared),
        f"Not known for {some_names(unknown)}: no links." if unknown else "",
        f"{convention_name(rules)}.",
    ]
    return " ".join(filter(None, sentences))
