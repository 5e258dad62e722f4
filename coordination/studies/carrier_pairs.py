"""Study: which carrier pairs fail, by how much, and because of which term."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from coordination.interference.budget import pair_budget, sum_budget
from coordination.interference.carriers import Carrier
from coordination.interference.pairs import Assessment, Entries, Level, assess
from coordination.progress import Progress, part_of
from coordination.project import Project, Rules
from coordination.project.settings.carrier_pairs import CarrierPairsSettings
from coordination.results.filings import filed_band_warnings, has_dates, victim_priority
from coordination.results.result import Column, Figure, ItemRef, Matrix, Result, RowItems, Table
from coordination.results.wording import (
    at_most_some,
    budget_table,
    convention_name,
    counted,
    decibels,
    opposite_direction_warnings,
    rule_assumptions,
)
from coordination.scene.resolving import Scene

MAX_MATRIX_SIDE = 200


class _Rows(NamedTuple):
    """The entries of one level from each assessment, in one list with the lowest margin first."""

    level: Level
    assessments: Sequence[Assessment]
    order: NDArray[np.intp]

    @classmethod
    def of(cls, level: Level, assessments: Sequence[Assessment]) -> "_Rows":
        margins_db = [getattr(found, level).margin_db for found in assessments]
        return cls(level, assessments, np.argsort(np.concatenate(margins_db), kind="stable"))

    def gather(self, read: Callable[[Assessment, Entries], Any]) -> NDArray[Any]:
        parts = [read(found, getattr(found, self.level)) for found in self.assessments]
        return np.concatenate(parts)[self.order]

    def values(self, attribute: str) -> NDArray[Any]:
        return self.gather(lambda _, entries: getattr(entries, attribute))

    def _located(self, position: int) -> tuple[Assessment, Entries, int]:
        row = int(self.order[position])
        for found in self.assessments:
            entries: Entries = getattr(found, self.level)
            if row < len(entries):
                break
            row -= len(entries)
        return found, entries, row

    def items(self, position: int) -> RowItems:
        found, entries, row = self._located(position)
        victim = found.victims[entries.victim[row]]
        source = None
        if self.level == "pairs":
            carrier = found.interferers[entries.source[row]]
            source = ItemRef(carrier.network, carrier.name)
        elif self.level == "single_entries":
            source = ItemRef(found.networks[entries.source[row]])
        return RowItems(ItemRef(victim.network, victim.name), source)

    def explain(self, position: int, rules: Rules) -> Table:
        found, entries, row = self._located(position)
        victim = found.victims[entries.victim[row]].pinned(*entries.places(row))
        if self.level == "pairs":
            source = found.interferers[entries.source[row]]
            return budget_table(
                f"{victim.label} from {source.label}", pair_budget(victim, source, rules)
            )
        aggregate = self.level == "aggregates"
        name = "all networks" if aggregate else found.networks[entries.source[row]]
        sources = [each for each in found.interferers if aggregate or each.network == name]
        terms = sum_budget(victim, sources, rules, aggregate=aggregate)
        return budget_table(f"{victim.label} from {name}", terms)


def run(project: Project, settings: CarrierPairsSettings, progress: Progress) -> Result:
    scene, rules = Scene(project), project.rules
    our_name = project.network(settings.network).name
    carriers = scene.all_carriers(roaming=settings.sites == "worst")
    if settings.scope == "all":
        assessments = [assess(carriers, carriers, rules, progress)]
    else:
        ours = [each for each in carriers if each.network == our_name]
        theirs = [each for each in carriers if each.network != our_name]
        assessments = [
            assess(ours, theirs, rules, part_of(progress, 0, 0.5)),
            assess(theirs, ours, rules, part_of(progress, 0.5, 1)),
        ]
    roams = any(carrier.roams for carrier in carriers)
    pair_rows = _Rows.of("pairs", assessments)
    pairs = _table("Pairs", pair_rows, rules, roams)
    if has_dates(project):
        filed_first = Column("Filed first", pair_rows.gather(partial(victim_priority, project)))
        pairs = replace(pairs, columns=[*pairs.columns, filed_first])
    single = _table("Single entry", _Rows.of("single_entries", assessments), rules, roams)
    # A neighbour that meets only our network has no aggregate to speak of.
    aggregate = _table("Aggregate", _Rows.of("aggregates", assessments[:1]), rules, roams)
    failing = int(np.count_nonzero(np.asarray(pairs.column("Margin")) < 0))
    for found in assessments:
        scene.check_contours(found.victims, found.interferers)
    warnings = [
        *scene.warnings,
        *_objective_warnings(assessments),
        *_filling_warnings(assessments, rules),
        *filed_band_warnings(assessments, rules),
        *opposite_direction_warnings(carriers, None if settings.scope == "all" else our_name),
    ]
    sites = "the one of lowest margin in its area" if roams else "its stated site"
    return Result(
        _summary(pairs, single, aggregate, failing, carriers, rules),
        [
            Figure("Pairs", len(pairs), format=",d"),
            Figure("Failing pairs", failing, format=",d"),
            Figure("Lowest pair margin", _lowest_db(pairs), "dB"),
            Figure("Lowest single-entry margin", _lowest_db(single), "dB"),
            Figure("Lowest aggregate margin", _lowest_db(aggregate), "dB"),
        ],
        [_matrix(pairs, pair_rows, carriers)],
        [pairs, single, aggregate],
        at_most_some(warnings),
        [*rule_assumptions(rules), f"Each station stands at {sites}."],
    )


def _texts(values: Sequence[str]) -> NDArray[np.object_]:
    return np.array(values, dtype=object)


def _table(title: str, rows: _Rows, rules: Rules, roams: bool) -> Table:
    def decibel(label: str, attribute: str) -> Column:
        return Column(label, rows.values(attribute), "dB")

    def one_way(label: str, attribute: str, direction: str) -> Column:
        def read(found: Assessment, entries: Entries) -> Any:
            has_it = np.array(
                [bool(getattr(each, direction)) for each in found.victims], dtype=bool
            )
            return np.where(has_it[entries.victim], getattr(entries, attribute), np.nan)

        return Column(label, rows.gather(read), "dB")

    keys = [
        Column("Victim", rows.gather(lambda f, e: _texts([c.label for c in f.victims])[e.victim]))
    ]
    if rows.level == "pairs":
        sources = rows.gather(lambda f, e: _texts([c.label for c in f.interferers])[e.source])
        keys.append(Column("Interferer", sources))
    elif rows.level == "single_entries":
        keys.append(Column("Interferer", rows.gather(lambda f, e: _texts(f.networks)[e.source])))
    columns = [
        *keys,
        Column("Margin", rows.values("margin_db"), "dB", is_margin=True),
        decibel("C/I", "ci_db"),
        decibel("Required", "required_db"),
        *([decibel("X", "x_db")] if rules.convention == "itu_examination" else []),
        one_way("C/I up", "ci_up_db", "uplink"),
        one_way("C/I down", "ci_down_db", "downlink"),
        decibel("C/N", "cn_db"),
        decibel("C/(N+I)", "cni_db"),
    ]
    if roams:
        columns.append(decibel("Lowest C/I", "lowest_ci_db"))
        if rows.level == "aggregates":
            columns.append(
                Column("Lowest C/(N+I)", rows.gather(lambda f, _: f.lowest_cni_db), "dB")
            )
    return Table(
        title, columns, lambda position: rows.explain(position, rules), len(keys), items=rows.items
    )


def _matrix(pairs: Table, rows: _Rows, carriers: Sequence[Carrier]) -> Matrix:
    """In the project's order. Of very many carriers, those with the lowest margins are kept."""
    number_of = {carrier: number for number, carrier in enumerate(carriers)}

    def numbers(chosen: Sequence[Carrier]) -> NDArray[np.intp]:
        return np.array([number_of[each] for each in chosen], dtype=np.intp)

    sides = (
        rows.gather(lambda found, entries: numbers(found.victims)[entries.victim]),
        rows.gather(lambda found, entries: numbers(found.interferers)[entries.source]),
    )
    labels, places, cut = [], [], False
    for side in sides:
        first_row = np.full(len(carriers), len(side))
        first_row[side[::-1]] = np.arange(len(side))[::-1]
        present = int(np.count_nonzero(first_row < len(side)))
        kept = np.sort(np.argsort(first_row)[: min(present, MAX_MATRIX_SIDE)])
        cut |= present > MAX_MATRIX_SIDE
        place = np.full(len(carriers), -1)
        place[kept] = np.arange(len(kept))
        labels.append([carriers[number].label for number in kept])
        places.append(place[side])
    shown = np.flatnonzero((places[0] >= 0) & (places[1] >= 0))
    row_of_cell = np.full((len(labels[0]), len(labels[1])), -1)
    row_of_cell[places[0][shown], places[1][shown]] = shown
    margins_db = np.append(np.asarray(pairs.column("Margin"), dtype=float), np.nan)[row_of_cell]
    explain = pairs.explain
    assert explain is not None
    return Matrix(
        f"Margins, the worst {MAX_MATRIX_SIDE} carriers" if cut else "Margins",
        labels[0],
        labels[1],
        margins_db,
        lambda row, column: explain(int(row_of_cell[row, column])),
    )


def _lowest_db(table: Table) -> float | None:
    return float(np.asarray(table.column("Margin"))[0]) if len(table) else None


def _summary(
    pairs: Table,
    single: Table,
    aggregate: Table,
    failing: int,
    carriers: Sequence[Carrier],
    rules: Rules,
) -> str:
    if len({carrier.network for carrier in carriers}) < 2:
        return "There are no pairs yet: two networks each need a link. Use Edit ▸ Add."
    lowest_db = _lowest_db(pairs)
    if lowest_db is None:
        return f"No two carriers overlap in frequency. {convention_name(rules)}."
    if np.isinf(lowest_db):
        return f"No interferer is in view of a victim. {convention_name(rules)}."
    worst = f"{pairs.column('Victim')[0]} from {pairs.column('Interferer')[0]}"
    total = counted(len(pairs), "carrier pair")
    if failing:
        verdict = f"{failing:,} of {total} fail{'s' * (failing == 1)}; the worst"
    elif min(_lowest_db(single) or 0, _lowest_db(aggregate) or 0) < 0:
        verdict = f"None of {total} fails alone, but their sums do; the closest pair"
    else:
        verdict = f"None of {total} fails; the closest"
    return f"{verdict} is {worst}, margin {decibels(lowest_db, 2)}. {convention_name(rules)}."


def _objective_warnings(assessments: Sequence[Assessment]) -> list[str]:
    return [
        f"{victim.label}: C/(N+I) falls to {decibels(lowest_db)}, below its objective of "
        f"{decibels(victim.cn_objective_db)}."
        for found in assessments
        for victim, lowest_db in zip(found.victims, found.lowest_cni_db.tolist(), strict=True)
        if victim.cn_objective_db is not None and lowest_db < victim.cn_objective_db
    ]


def _filling_warnings(assessments: Sequence[Assessment], rules: Rules) -> list[str]:
    """Several narrow carriers of one beam, each repeated over the same band, overstate a sum."""
    if rules.convention != "itu_examination":
        return []
    networks: set[str] = set()
    for found in assessments:
        pairs, beams = found.pairs, [c.legs[-1].beam for c in found.interferers]
        number_of = {beam: number for number, beam in enumerate(beams)}
        narrow = (
            np.array([each.bandwidth_mhz for each in found.interferers])[pairs.source]
            < np.array([each.bandwidth_mhz for each in found.victims])[pairs.victim]
        ) & pairs.counted.astype(bool)
        beam = np.array([number_of[each] for each in beams], dtype=np.intp)[pairs.source[narrow]]
        keys, counts = np.unique(pairs.victim[narrow] * len(beams) + beam, return_counts=True)
        networks |= {
            found.interferers[n].network for n in np.unique(keys[counts > 1] % max(len(beams), 1))
        }
    return [
        f"{network}: several narrow carriers of one beam each fill a victim's band and are then "
        "added. Give them one alternative group to count only the worst."
        for network in sorted(networks)
    ]
