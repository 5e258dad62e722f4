"""The way down from the first screen: neighbours and bands, beam against beam, carriers, budget."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from coordination.interference.carrier_table import Carriers, Columns, Objects, classes_of, objects
from coordination.interference.carriers import Direction
from coordination.interference.entries import Assessment
from coordination.interference.overlap import overlap_mhz
from coordination.interference.pairs import assess
from coordination.interference.runs import first_highest, run_starts
from coordination.project import Rules
from coordination.results.bands import BAND_NAMES, band_of
from coordination.results.budgets import row_budget
from coordination.results.concessions import (
    AGREED_CI,
    REMARKS,
    concessions,
    fold_concessions,
    has_concessions,
)
from coordination.results.result import ItemRef, Matrix, RowItems
from coordination.studies.carrier_pairs.cautions import in_doubt
from coordination.units import Flags, Floats, Indices, to_db

MAX_MATRIX_SIDE = 200
_MOST_LISTED = 5000
_BOTH_DIRECTIONS = (
    "Each cell gives the worst margin and the count of failing pairs. A pair stands under each "
    "direction in which it overlaps"
)


@dataclass(frozen=True, eq=False)
class _Items(Columns):
    """Pairs, or folds of them, each of which falls in one cell of a grid."""

    victim: Indices
    source: Indices
    i_over_allowed: Floats
    count: Indices
    failing: Indices
    in_doubt: Flags
    concession: Indices


class _Grid:
    """Items gathered by row and column. Rows and columns run from the worst, and none is empty."""

    def __init__(
        self, items: _Items, row: Indices, column: Indices, *, sort_columns: bool = True
    ) -> None:
        self._items = items
        width = int(column.max(initial=0)) + 1
        self._order = np.argsort(row * width + column, kind="stable")
        row, column, levels = (
            row[self._order],
            column[self._order],
            items.i_over_allowed[self._order],
        )
        self._starts = run_starts(row, column)
        worst = first_highest(levels, self._starts)
        self._worst = self._order[worst]
        by_level = np.argsort(-levels[worst], kind="stable")
        self.row_items, row_place = self._ranked(row[worst], by_level)
        self.column_items, column_place = self._ranked(column[worst], by_level)
        if not sort_columns:
            column_place, self.column_items = column[worst], np.arange(2)
        self.cell = np.full((len(self.row_items), min(len(self.column_items), MAX_MATRIX_SIDE)), -1)
        is_shown = column_place < MAX_MATRIX_SIDE
        self.cell[row_place[is_shown], column_place[is_shown]] = np.flatnonzero(is_shown)

    def _ranked(self, keys: Indices, by_level: Indices) -> tuple[Indices, Indices]:
        """The worst item of each key, worst first; and each cell's place in that list."""
        _, first, of_key = np.unique(keys[by_level], return_index=True, return_inverse=True)
        place = np.empty(len(keys), dtype=np.intp)
        place[by_level] = np.argsort(np.argsort(first))[of_key]
        return self._worst[by_level[np.sort(first)]], place

    @property
    def is_mostly_empty(self) -> bool:
        """As when each carrier meets only those on its own frequency: a list then shows more."""
        return 3 * len(self._starts) < len(self.row_items) * len(self.column_items)

    def margins_db(self) -> Floats:
        return np.append(-to_db(self._items.i_over_allowed[self._worst]), np.nan)[self.cell]

    def total(self, name: str) -> Indices:
        values = getattr(self._items, name)[self._order]
        return np.append(np.add.reduceat(values, self._starts, dtype=np.int64), 0)[self.cell]

    def _remarks(self) -> Objects:
        doubt = "Holds a link that does not close, or whose C/N is implausible"
        kinds = self._items.concession[self._order]
        kind = np.append(np.maximum.reduceat(kinds, self._starts), 0)[self.cell]
        several = objects(
            each and f"Holds a pair that {each[0].lower()}{each[1:]}" for each in REMARKS
        )
        several[AGREED_CI] = "Holds a pair that is judged against the agreed C/I"
        conceded = np.array([REMARKS, several])
        texts = np.array([conceded, np.where(conceded == "", doubt, conceded + f". {doubt}")])
        return np.asarray(
            texts[self.total("in_doubt").clip(0, 1), (self.total("count") - 1).clip(0, 1), kind]
        )

    def worst(self, row: int, column: int) -> int:
        return int(self._worst[self.cell[row, column]])

    def members(self, row: int, column: int) -> Indices:
        cell = self.cell[row, column]
        return self._order[self._starts[cell] : np.append(self._starts, len(self._order))[cell + 1]]

    def matrix(
        self,
        title: str,
        rows: Callable[[int], str],
        columns: Callable[[int], str],
        *,
        with_counts: bool = True,
        most_rows: int = MAX_MATRIX_SIDE,
        **rest: Any,
    ) -> Matrix:
        """`rows` and `columns` name a row or a column by one of its items."""
        shown = slice(most_rows)
        if len(self.row_items) > most_rows or len(self.column_items) > MAX_MATRIX_SIDE:
            cut = f"Only the worst {most_rows:,} rows and columns are shown."
            rest["note"] = f"{cut} {rest.get('note', '')}".strip()
        return Matrix(
            title,
            [rows(item) for item in self.row_items[shown].tolist()],
            [columns(item) for item in self.column_items[shown].tolist()],
            self.margins_db()[shown],
            failing=self.total("failing")[shown] if with_counts else None,
            remarks=self._remarks()[shown],
            **rest,
        )


def _items_of(found: Assessment, victim: int, source: int) -> RowItems:
    return RowItems(ItemRef(*found.victims.key(victim)), ItemRef(*found.interferers.key(source)))


class _Way(NamedTuple):
    """What one cell of the overview is about."""

    found: Assessment
    direction: Direction
    ours_is_victim: bool
    title: str

    def sides(self, victims: Any, sources: Any) -> tuple[Any, Any]:
        """Ours first, as the rows."""
        return (victims, sources) if self.ours_is_victim else (sources, victims)

    def headings(self, items: _Items, noun: str) -> dict[str, Any]:
        victim, source = _items_of(self.found, items.victim[0], items.source[0])
        assert source is not None
        texts = (
            f"{noun} of {victim.network}, the victim",
            f"{noun} of {source.network}, interfering",
        )
        return dict(zip(("row_heading", "column_heading"), self.sides(*texts), strict=True))


class Overview:
    """By neighbour, band and direction: to us and from us."""

    def __init__(self, assessments: Sequence[Assessment], home: str, rules: Rules) -> None:
        self._assessments, self._rules = assessments, rules
        first = assessments[0]
        self._names = list(dict.fromkeys([home, *first.victims.networks, *first.networks]))
        rank = {name: number for number, name in enumerate(self._names)}
        parts = []
        for number, found in enumerate(assessments):
            folds, ours = found.folds, found.victims.at(found.folds.victim)
            victim, source = (
                np.array([rank[name] for name in side.networks], dtype=np.intp)[side.network[rows]]
                for side, rows in ((found.victims, folds.victim), (found.interferers, folds.source))
            )
            frequency_mhz = np.where(
                folds.is_uplink, ours.uplink.frequency_mhz, ours.downlink.frequency_mhz
            )
            measures = (
                folds.i_over_allowed,
                folds.count,
                folds.failing,
                in_doubt(found)[folds.victim],
                fold_concessions(found),
            )
            place = (
                np.full(len(folds), number),
                victim,
                source,
                band_of(frequency_mhz),
                folds.is_uplink,
            )
            parts.append((*place, folds.victim, folds.source, *measures))
        self._assessment, victim, source, self._band, self._is_uplink, *columns = map(
            np.concatenate, zip(*parts, strict=True)
        )
        self._items = _Items(*columns)
        self._first, self._second = np.minimum(victim, source), np.maximum(victim, source)
        parties = self._first * len(self._names) + self._second
        row = (parties * len(BAND_NAMES) + self._band) * 2 + self._is_uplink
        self._grid = _Grid(self._items, row, (victim > source).astype(np.intp), sort_columns=False)
        self._is_ours_alone = not self._first.any()
        self._ways = (
            ("To us", "From us") if self._is_ours_alone else ("To the first", "From the first")
        )

    def _parties(self, item: int) -> str:
        first, second = self._names[self._first[item]], self._names[self._second[item]]
        return second if self._is_ours_alone else f"{first} with {second}"

    def _row_label(self, item: int) -> str:
        direction = "up" if self._is_uplink[item] else "down"
        return f"{self._parties(item)} · {BAND_NAMES[self._band[item]]} {direction}"

    def _cell_items(self, row: int, column: int) -> RowItems:
        item = self._grid.worst(row, column)
        found = self._assessments[self._assessment[item]]
        return _items_of(found, self._items.victim[item], self._items.source[item])

    def _note(self) -> str:
        if self._assessments[0].pairs.apart:
            return f"{_BOTH_DIRECTIONS}."
        return f"{_BOTH_DIRECTIONS}: the worse has the whole link's margin, the other its own part."

    def matrix(self) -> Matrix:
        return self._grid.matrix(
            "Overview",
            self._row_label,
            self._ways.__getitem__,
            explain=self._beams,
            items=self._cell_items,
            row_heading="Neighbour, band and direction",
            column_heading="Interference",
            note=self._note(),
        )

    def _beams(self, row: int, column: int) -> Matrix:
        members = self._grid.members(row, column)
        first = members[0]
        way = _Way(
            self._assessments[self._assessment[first]],
            "uplink" if self._is_uplink[first] else "downlink",
            column == 0,
            f"{self._row_label(first)}, {self._ways[column].lower()}",
        )
        return _beam_matrix(way, self._items.take(members), self._rules)


def _beam_matrix(way: _Way, items: _Items, rules: Rules) -> Matrix:
    found = way.found
    (victim_names, victim_beam), (source_names, source_beam) = (
        side.leg(way.direction).numbered_by(lambda each: each.beam_name)
        for side in (found.victims, found.interferers)
    )
    beams = victim_beam[items.victim], source_beam[items.source]
    grid = _Grid(items, *way.sides(*beams))
    names = way.sides(lambda n: victim_names[beams[0][n]], lambda n: source_names[beams[1][n]])

    def carriers(row: int, column: int) -> Matrix:
        members = grid.members(row, column)
        is_victim = np.zeros(len(found.victims), dtype=bool)
        is_victim[items.victim[members]] = True
        first = members[0]
        is_source = source_beam == beams[1][first]
        is_source &= found.interferers.network == found.interferers.network[items.source[first]]
        title = f"{names[0](first)} against {names[1](first)}"
        return _carrier_matrix(way._replace(title=title), is_victim, is_source, rules)

    def cell_items(row: int, column: int) -> RowItems:
        worst = grid.worst(row, column)
        return _items_of(found, items.victim[worst], items.source[worst])

    return grid.matrix(
        way.title,
        names[0],
        names[1],
        explain=carriers,
        items=cell_items,
        **way.headings(items, "Beam"),
    )


def _carrier_matrix(way: _Way, is_victim: Flags, is_source: Flags, rules: Rules) -> Matrix:
    found, direction = way.found, way.direction
    if found.lists_every_pair:
        rows = np.flatnonzero(is_victim[found.pairs.victim] & is_source[found.pairs.source])
    else:
        found = assess(found.victims.take(is_victim), found.interferers.take(is_source), rules)
        rows, way = np.arange(len(found.pairs)), way._replace(found=found)
    ours, theirs = (
        found.victims.at(found.pairs.victim[rows]),
        found.interferers.at(found.pairs.source[rows]),
    )
    rows = rows[overlap_mhz(ours.leg(direction), theirs.leg(direction)) > 0]
    items = _pair_items(found, rows, found.pairs.take(rows).i_over_allowed_in(direction))
    folded = [
        _folded(side, chosen, direction)
        for side, chosen in ((found.victims, items.victim), (found.interferers, items.source))
    ]
    (row, row_name), (column, column_name) = way.sides(*folded)
    grid, headings = _Grid(items, row, column), way.headings(items, "Carrier")
    names, most_rows = (row_name, column_name), MAX_MATRIX_SIDE
    if grid.is_mostly_empty:
        grid = _Grid(items, row * (column.max() + 1) + column, np.zeros_like(column))
        names = lambda item: f"{row_name(item)}  ↔  {column_name(item)}", lambda _: "Margin"
        headings = {"row_heading": "  ↔  ".join(headings.values()), "column_heading": ""}
        most_rows = _MOST_LISTED
    is_folded = bool(grid.total("count").max() > 1)
    return grid.matrix(
        way.title,
        names[0],
        names[1],
        most_rows=most_rows,
        with_counts=is_folded,
        note="×N stands for N alternatives. A cell opens the worst of their pairs." * is_folded,
        **_opening(grid, found, rows, rules),
        **headings,
    )


def _pair_items(found: Assessment, rows: Indices, levels: Floats) -> _Items:
    victim, source = (
        each[rows].astype(np.intp) for each in (found.pairs.victim, found.pairs.source)
    )
    ones = np.ones(len(rows), dtype=np.intp)
    kinds = np.zeros(len(rows), dtype=np.intp)
    if has_concessions(found.victims):
        kinds = concessions(found, "pairs", found.pairs.take(rows))
    return _Items(victim, source, levels, ones, ones * (levels > 1), in_doubt(found)[victim], kinds)


def _opening(grid: _Grid, found: Assessment, rows: Indices, rules: Rules) -> dict[str, Any]:
    """For a grid of the pairs in these rows."""

    def items(row: int, column: int) -> RowItems:
        pair = rows[grid.worst(row, column)]
        return _items_of(found, found.pairs.victim[pair], found.pairs.source[pair])

    return {
        "explain": lambda *cell: row_budget(found, "pairs", int(rows[grid.worst(*cell)]), rules),
        "items": items,
    }


def _folded(
    carriers: Carriers, rows: Indices, way: Direction
) -> tuple[Indices, Callable[[int], str]]:
    """A number for each of these, which alternatives on one frequency share; and their names."""
    chosen, place = np.unique(rows, return_inverse=True)
    legs = carriers.leg(way).at(chosen)
    _, fold = classes_of(carriers.group[chosen], legs.frequency_mhz, legs.group_id.astype(str))
    sizes = np.bincount(fold)

    def name(item: int) -> str:
        at = place[item]
        group = legs.group_id[at] and f"Group {legs.group_id[at]}"
        if sizes[fold[at]] == 1:
            return " · ".join(filter(None, [group, carriers.key(chosen[at])[1]]))
        group = group or carriers.alternative_group[chosen[at]]
        return f"{group} · {legs.frequency_mhz[at]:,.10g} MHz (×{sizes[fold[at]]})"

    return fold[place], name


def carrier_matrices(assessments: Sequence[Assessment], rules: Rules) -> Iterator[Matrix]:
    """Every band at once, unfolded: the worst victims against their worst interferers."""
    for found, title in zip(assessments, ("Margins", "Margins from us"), strict=False):
        highest = np.full(len(found.victims), -1.0)
        np.maximum.at(highest, found.folds.victim, found.folds.i_over_allowed)
        is_shown = np.zeros(len(highest), dtype=bool)
        is_shown[np.argsort(-highest, kind="stable")[: MAX_MATRIX_SIDE + 1]] = True
        rows = np.flatnonzero(is_shown[found.pairs.victim])
        items = _pair_items(found, rows, found.pairs.i_over_allowed[rows])
        grid = _Grid(items, items.victim, items.source)
        yield grid.matrix(
            title,
            lambda n, side=found.victims, of=items.victim: side.label(of[n]),  # type: ignore[misc]
            lambda n, side=found.interferers, of=items.source: side.label(of[n]),  # type: ignore[misc]
            with_counts=False,
            is_detail=True,
            **_opening(grid, found, rows, rules),
        )
