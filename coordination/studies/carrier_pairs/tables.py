"""The tables Pairs, Single entry and Aggregate, lowest margin first."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from coordination.interference.carrier_table import Objects, objects
from coordination.interference.criteria import is_examination
from coordination.interference.entries import Assessment, Entries, Level
from coordination.interference.runs import highest_first
from coordination.project import Rules
from coordination.results.budgets import row_budget
from coordination.results.carrier_texts import Describe, band_names, each_once, labels, whereabouts
from coordination.results.cells import cells
from coordination.results.concessions import REMARKS, concessions, has_concessions
from coordination.results.filings import has_dates
from coordination.results.result import Column, ItemRef, RowItems, Table
from coordination.studies.carrier_pairs.cautions import doubts, in_doubt
from coordination.units import Indices

Read = Callable[[Assessment, Entries], NDArray[Any]]


def items_of(found: Assessment, level: Level, row: int) -> RowItems:
    entries: Entries = getattr(found, level)
    victim, source = ItemRef(*found.victims.key(entries.victim[row])), entries.source[row]
    if level == "pairs":
        return RowItems(victim, ItemRef(*found.interferers.key(source)))
    return RowItems(victim, ItemRef(found.networks[source]) if level == "single_entries" else None)


class _Rows:
    """The entries of one level from each assessment, as one list."""

    def __init__(self, level: Level, assessments: Sequence[Assessment]) -> None:
        self.level, self.assessments = level, assessments
        self._entries: list[Entries] = [getattr(found, level) for found in assessments]
        self._starts = np.cumsum([0, *map(len, self._entries)])
        self._order = highest_first(np.concatenate([each.i_over_allowed for each in self._entries]))
        self._last: tuple[Indices, list[tuple[Indices, Entries]]] | None = None

    def _parts(self, positions: Indices) -> list[tuple[Indices, Entries]]:
        """For each assessment, which of these positions are its own, and their entries."""
        if (last := self._last) is not None and np.array_equal(last[0], positions):
            return last[1]
        rows, parts = self._order[positions], []
        for entries, start in zip(self._entries, self._starts, strict=False):
            own = np.flatnonzero((start <= rows) & (rows < start + len(entries)))
            parts.append((own, entries.take(rows[own] - start)))
        self._last = positions, parts
        return parts

    def column(self, label: str, read: Read, unit: str = "", **options: Any) -> Column:
        def values(positions: Indices) -> NDArray[Any]:
            parts = self._parts(positions)
            pieces = [
                read(found, part[1]) for found, part in zip(self.assessments, parts, strict=True)
            ]
            whole = np.empty(len(positions), dtype=pieces[0].dtype)
            for (own, _), piece in zip(parts, pieces, strict=True):
                whole[own] = piece
            return whole

        return Column(label, cells(len(self._order), values), unit, **options)

    def _located(self, position: int) -> tuple[Assessment, Level, int]:
        row = self._order[position]
        number = int(np.searchsorted(self._starts, row, side="right")) - 1
        return self.assessments[number], self.level, int(row - self._starts[number])

    def items(self, position: int) -> RowItems:
        return items_of(*self._located(position))

    def explain(self, rules: Rules, position: int) -> Table:
        return row_budget(*self._located(position), rules)


def level_table(
    title: str, level: Level, assessments: Sequence[Assessment], rules: Rules, note: str = ""
) -> Table:
    rows = _Rows(level, assessments)
    keys = [rows.column("Victim", _of_victim(labels))]
    if level == "pairs":
        keys.append(rows.column("Interferer", _of_source(labels)))
    elif level == "single_entries":
        keys.append(rows.column("Interferer", lambda found, e: objects(found.networks)[e.source]))
    columns = [*keys, *_margin_columns(rows, rules), *_item_columns(rows)]
    return Table(
        title, columns, partial(rows.explain, rules), len(keys), items=rows.items, note=note
    )


def _margin_columns(rows: _Rows, rules: Rules) -> Iterator[Column]:
    def level(label: str, read: Callable[[Entries], Any], **options: Any) -> Column:
        return rows.column(label, lambda _, entries: read(entries), "dB", **options)

    assessments, examined = rows.assessments, is_examination(rules)
    is_cleared = any(
        (found.pairs.uplink_cleared | found.pairs.downlink_cleared).any() for found in assessments
    )
    yield level("Margin", lambda e: e.margin_db, is_margin=True)
    if is_cleared or any(_has_remarks(found) for found in assessments):
        yield rows.column("Remark", partial(_remarks, rows.level))
    if examined:
        yield level("Margin up", lambda e: e.margin_of_db("uplink"), is_margin=True)
        yield level("Margin down", lambda e: e.margin_of_db("downlink"), is_margin=True)
    of_worse = {"tip": "Of the direction with the lower margin."} if examined else {}
    yield level("C/I", lambda e: e.ci_db, **of_worse)
    yield level("Required", lambda e: e.required_db)
    if examined:
        yield level("X", lambda e: e.x_db)
    yield level("C/I up", lambda e: e.ci_of_db("uplink"))
    yield level("C/I down", lambda e: e.ci_of_db("downlink"))
    yield level("C/N", lambda e: e.cn_db, **of_worse)
    yield level("C/(N+I)", lambda e: e.cni_db)
    sides = assessments[0].victims, assessments[0].interferers
    if any(side.has_typical_stations for side in sides):
        yield level("Lowest C/I", lambda e: e.lowest_ci_db)
        if rows.level == "aggregates":
            yield rows.column(
                "Lowest C/(N+I)", lambda found, e: found.lowest_cni_db[e.victim], "dB"
            )
    if rows.level == "pairs":
        if is_cleared:
            yield rows.column("pfd", lambda _, e: e.pfd_db.astype(float), "dB(W/(m² Hz))")
        if has_dates(*sides):
            yield rows.column("Filed first", _filed_first)


def _item_columns(rows: _Rows) -> Iterator[Column]:
    """Where each row is to be found in the project, or in the filing."""
    sides = [("Victim's", _of_victim, [found.victims for found in rows.assessments])]
    if rows.level == "pairs":
        sides.append(
            ("Interferer's", _of_source, [found.interferers for found in rows.assessments])
        )
    yield rows.column("Band", _of_victim(band_names))
    for whose, of_side, tables in sides:
        for noun, describe in whereabouts(tables):
            yield rows.column(f"{whose} {noun}", of_side(describe))


def _of_victim(describe: Describe) -> Read:
    return lambda found, entries: each_once(describe, found.victims, entries.victim)


def _of_source(describe: Describe) -> Read:
    return lambda found, entries: each_once(describe, found.interferers, entries.source)


def _filed_first(found: Assessment, pairs: Entries) -> Objects:
    """Whether the victim was filed first, and so is the one to be protected."""
    victim = found.victims.protection_date[pairs.victim]
    source = found.interferers.protection_date[pairs.source]
    case = np.select([victim < source, victim > source, victim == source], [0, 1, 2], 3)
    return np.array(["Victim", "Interferer", "Same date", None], dtype=object)[case]


def _has_remarks(found: Assessment) -> bool:
    sides = found.victims, found.interferers
    return (
        has_concessions(found.victims)
        or bool(in_doubt(found).any())
        or any(side.is_unfavourable.any() for side in sides)
    )


def _remarks(level: Level, found: Assessment, entries: Entries) -> Objects:
    remarks = doubts(found)[entries.victim]
    up, down, both = entries.uplink_cleared, entries.downlink_cleared, entries.is_cleared
    kinds = concessions(found, level, entries)
    flagged = {
        **{REMARKS[kind]: kinds == kind for kind in np.unique(kinds[kinds > 0])},
        "Cleared by Resolution 762": both,
        "Uplink cleared by Resolution 762": up & ~both,
        "Downlink cleared by Resolution 762": down & ~both,
        "Victim found unfavourable": found.victims.is_unfavourable[entries.victim],
    }
    if level == "pairs":
        flagged["Interferer found unfavourable"] = found.interferers.is_unfavourable[entries.source]
    for text, flags in flagged.items():
        remarks[flags] = [f"{said}; {text}" if said else text for said in remarks[flags]]
    return remarks
