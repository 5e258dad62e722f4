"""Study: what each agreement with one neighbour asks and clears, and what each side gives up."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from coordination.errors import InputError
from coordination.interference.carrier_table import Carriers, objects
from coordination.interference.carriers import DIRECTIONS
from coordination.interference.entries import Assessment
from coordination.interference.overlap import pair_count_bounds
from coordination.interference.pairs import MAX_LISTED_PAIRS, assess
from coordination.progress import Progress, part_of
from coordination.project import Agreement, Network, Project, under_agreement
from coordination.project.agreements import STATUSES, condition_sentence
from coordination.project.settings.agreements_compared import AgreementsComparedSettings
from coordination.results.carrier_texts import labels
from coordination.results.cells import cells
from coordination.results.concessions import ACCEPTED, REMARKS, concessions, scope_warnings
from coordination.results.result import (
    Axis,
    Bars,
    Column,
    Figure,
    ItemRef,
    Result,
    RowAction,
    RowItems,
    Table,
    table_of_rows,
)
from coordination.results.wording import at_most_some, convention_name, counted, rule_assumptions
from coordination.scene.resolving import Scene
from coordination.units import Floats, Indices

AS_FILED = "As filed"


class _Side(NamedTuple):
    """How one party stands. The arrays have an entry for each of its carriers as filed."""

    margins_db: Floats
    """Of the single entry from the other party; NaN with none."""
    concession: Indices
    failing_pairs: int
    given_db: float
    unused: int
    enlarged: int
    under_objective: int
    from_third_db: Floats | None
    """By carrier and third network."""

    @property
    def failing(self) -> int:
        return int((self.margins_db < 0).sum())

    @property
    def conceded(self) -> int:
        return int(((self.concession >= ACCEPTED) & (self.margins_db >= 0)).sum())

    @property
    def worst_db(self) -> float | None:
        return None if np.isnan(self.margins_db).all() else float(np.nanmin(self.margins_db))


class _Comparison:
    def __init__(self, project: Project, parties: Sequence[Network], roaming: bool) -> None:
        self._project, self._parties, self._roaming = project, parties, roaming
        self.scene = Scene(under_agreement(project, ""))
        self.filed = [self.scene.carriers(each, roaming=roaming) for each in parties]
        names = [each.name for each in parties]
        others = [each for each in project.networks if each.name not in names]
        self._third = Carriers.joined([self.scene.carriers(n, roaming=roaming) for n in others])
        most = sum(
            pair_count_bounds(each, self._third)[1] for each in self.filed if len(self._third)
        )
        self.has_third, self.counts_third = len(self._third) > 0, most <= MAX_LISTED_PAIRS
        self._earlier: dict[tuple[int, bool], Assessment] = {}

    def _assessed(self, key: tuple[int, bool], *sides: Carriers, watch: Progress) -> Assessment:
        """An offer redoes only the rows that it touches."""
        found = assess(
            sides[0], sides[1], self._project.rules, watch, earlier=self._earlier.get(key)
        )
        self._earlier.setdefault(key, found)
        return found

    def sides(self, name: str, progress: Progress) -> list[_Side]:
        scene = Scene(under_agreement(self._project, name))
        both = [scene.carriers(each, roaming=self._roaming) for each in self._parties]
        return [
            self._side(n, both[n], both[1 - n], part_of(progress, n / 2, n / 2 + 0.5))
            for n in (0, 1)
        ]

    def _side(self, number: int, ours: Carriers, theirs: Carriers, watch: Progress) -> _Side:
        filed = self.filed[number]
        found, place = (
            self._assessed((number, False), ours, theirs, watch=watch),
            np.searchsorted(filed.link, ours.link),
        )
        margins_db, kinds = np.full(len(filed), np.nan), np.zeros(len(filed), dtype=np.intp)
        single = found.single_entries
        margins_db[place[single.victim]] = single.margin_db
        kinds[place[single.victim]] = concessions(found, "single_entries", single)
        from_third_db = None
        if self.has_third and self.counts_third:
            third = self._assessed(
                (number, True), ours, self._third, watch=lambda _: watch(1)
            ).single_entries
            from_third_db = np.full((len(filed), len(self._third.networks)), np.inf)
            from_third_db[place[third.victim], third.source] = third.margin_db
        gains_dbi = [
            each.uplink.by_terminal(lambda one: one.antenna.peak_dbi, 0.0, float)
            for each in (ours, filed)
        ]
        return _Side(
            margins_db,
            kinds,
            int(found.links.failing_count.sum(dtype=np.int64)),
            float(sum(ours.leg(way).lowered_db.sum() for way in DIRECTIONS)),
            len(filed) - len(ours),
            int((gains_dbi[0] > gains_dbi[1][place]).sum()),
            int((found.links.lowest_cn_db < ours.cn_objective_db).sum()),
            from_third_db,
        )


def run(project: Project, settings: AgreementsComparedSettings, progress: Progress) -> Result:
    home = project.network(settings.network)
    other = project.network(settings.neighbour or _latest_neighbour(project, home.name))
    if other is home:
        raise InputError(f"“{home.name}” is both our network and the neighbour. Choose another.")
    names = [home.name, other.name]
    offers = [each for each in project.agreements if {each.network, each.neighbour} == set(names)]
    comparison = _Comparison(project, [home, other], settings.sites == "worst")
    keys = ["", *(each.name for each in offers)]
    standings = [
        comparison.sides(name, part_of(progress, n / len(keys), (n + 1) / len(keys)))
        for n, name in enumerate(keys)
    ]
    titles = [AS_FILED, *(f"“{name}”" if name == AS_FILED else name for name in keys[1:])]
    failing = [sum(side.failing for side in sides) for sides in standings]
    best = min(range(len(keys)), key=lambda n: (failing[n], _shortfall_db(standings[n])))
    warnings = [text for each in offers for text in scope_warnings(comparison.scene, each)]
    if not comparison.counts_third:
        warnings.append("There are too many third networks to count the harm from them here.")
    sites = (
        "the site of lowest margin in its area" if settings.sites == "worst" else "its stated site"
    )
    parts = [
        (f"To {name}", [sides[n].failing for sides in standings]) for n, name in enumerate(names)
    ]
    if any(conceded := [sum(side.conceded for side in sides) for sides in standings]):
        parts.append(("Accepted or unprotected", conceded))
    return Result(
        f"{_summary(names, titles, failing, best, standings)} {convention_name(project.rules)}.",
        [
            Figure("Agreements", len(offers), format=",d", note=f"with {other.name}"),
            Figure("Failing as filed", failing[0], format=",d", note="single entries, both ways"),
            Figure("Fewest failing", failing[best], format=",d", note=titles[best]),
        ],
        [Bars("Failures", Axis("Single entries that fail"), titles, parts)],
        [
            _side_by_side(project, names, offers, titles, standings),
            _conditions(offers),
            _entries(comparison.filed, names, titles, standings),
        ],
        at_most_some([*warnings, *comparison.scene.warnings]),
        [*rule_assumptions(project.rules), f"Each station stands at {sites}."],
    )


def _latest_neighbour(project: Project, home: str) -> str:
    for each in reversed(project.agreements):
        if home in (each.network, each.neighbour):
            return each.neighbour if each.network == home else each.network
    raise InputError(
        f"“{home}” has no agreement to compare yet. Add one with Edit ▸ Add ▸ Agreement, or save "
        "a Settlement as an offer."
    )


def _shortfall_db(sides: Sequence[_Side]) -> float:
    return float(sum(np.nansum(np.maximum(-side.margins_db, 0)) for side in sides))


def _summary(
    names: list[str], titles: list[str], failing: list[int], best: int, standings: list[list[_Side]]
) -> str:
    entries = f"{failing[0]:,} single {'entry fails' if failing[0] == 1 else 'entries fail'}"
    opening = f"As filed, {entries} between {names[0]} and {names[1]}."
    if len(titles) == 1:
        return f"{opening} They have no agreement yet: add one with Edit ▸ Add ▸ Agreement."
    if not best:
        return f"{opening} No agreement does better."
    sides, filed = standings[best], standings[0]
    under = sum(s.under_objective - f.under_objective for s, f in zip(sides, filed, strict=True))
    conceded, harmed = sum(side.conceded for side in sides), _harmed(sides, filed) or 0
    costs = [
        f"{conceded:,} more accepted or unprotected" * bool(conceded),
        f"{counted(under, 'link')} brought under the C/N objective" * (under > 0),
        f"{harmed:,} from third networks made to fail or worse" * bool(harmed),
    ]
    cost = f", with {' and '.join(filter(None, costs))}" * any(costs)
    if failing[best] == failing[0]:
        return f"{opening} None leaves fewer; “{titles[best]}” leaves the least shortfall{cost}."
    return f"{opening} “{titles[best]}” leaves the fewest, {failing[best]:,}{cost}."


def _harmed(sides: Sequence[_Side], filed: Sequence[_Side]) -> int | None:
    count = 0
    for now, was in zip(sides, filed, strict=True):
        if now.from_third_db is None or was.from_third_db is None:
            return None
        limit_db = np.where(was.from_third_db < 0, was.from_third_db - 0.01, 0)
        count += int((now.from_third_db < limit_db).sum())
    return count


def _side_by_side(
    project: Project,
    names: list[str],
    offers: Sequence[Agreement],
    titles: list[str],
    standings: list[list[_Side]],
) -> Table:
    def of_each(
        label: str,
        shown: str,
        read: Callable[[_Side], Any],
        unit: str = "",
        is_rare: bool = False,
        **options: Any,
    ) -> list[Column]:
        """A rare one is left out if it is zero throughout."""
        columns = [
            Column(
                label.format(whose),
                [read(sides[number]) for sides in standings],
                unit,
                ".2f" if unit else ",d",
                shown=shown.format(names[number]),
                **options,
            )
            for number, whose in enumerate(("us", "them"))
        ]
        return [each for each in columns if any(each.values) or not is_rare]

    keys = ["", *(each.name for each in offers)]
    states = [
        ", ".join(filter(None, [status, "in force" * (key == project.in_force)]))
        for key, status in zip(keys, ["", *(STATUSES[each.status] for each in offers)], strict=True)
    ]
    columns = [
        Column("Agreement", titles),
        *of_each("Failing to {}", "Failing to {}", lambda s: s.failing, tip="Single entries."),
        *of_each("Worst to {}", "Worst to {}", lambda s: s.worst_db, "dB", is_margin=True),
        *of_each(
            "Given up by {}", "{} gives up", lambda s: s.given_db, "dB", tip="Over all its hops."
        ),
        *of_each(
            "Conceded by {}",
            "{} concedes",
            lambda s: s.conceded,
            tip="Entries that pass only by acceptance, or claim no protection.",
            is_rare=True,
        ),
        *of_each("Unused by {}", "{}: links unused", lambda s: s.unused, is_rare=True),
        *of_each("Enlarged by {}", "{}: larger dishes", lambda s: s.enlarged, is_rare=True),
        *of_each(
            "Under objective for {}",
            "{}: under objective",
            lambda s: s.under_objective,
            tip="Links whose C/N is under their objective.",
            is_rare=True,
        ),
        Column("Status", [each[:1].upper() + each[1:] for each in states]),
        Column("Conditions", [0, *(len(each.conditions) for each in offers)], format=",d"),
        Column("Shortfall", list(map(_shortfall_db, standings)), "dB"),
        *of_each("Failing pairs to {}", "Failing pairs to {}", lambda s: s.failing_pairs),
    ]
    harmed = [_harmed(sides, standings[0]) for sides in standings]
    if harmed[0] is not None:
        tip = "Single entries from third networks that come to fail, or fail by more."
        columns.append(Column("Harmed from others", harmed, format=",d", tip=tip))
    edits = [
        None if key == project.in_force else partial(under_agreement, project, key) for key in keys
    ]
    return Table("Side by side", columns, action=RowAction("Put in force", edits))


def _conditions(offers: Sequence[Agreement]) -> Table:
    rows: list[list[Any]] = [
        [offer.name, number, condition_sentence(offer, each)]
        for offer in offers
        for number, each in enumerate(offer.conditions, start=1)
    ]
    table = table_of_rows(
        "Conditions", [("Agreement", "", ""), ("No.", "", "d"), ("Condition", "", "")], rows
    )
    return Table(table.title, table.columns, key_columns=2)


def _entries(
    filed: Sequence[Carriers], names: list[str], titles: list[str], standings: list[list[_Side]]
) -> Table:
    everyone = Carriers.joined(filed)
    margins_db = np.array([np.append(a.margins_db, b.margins_db) for a, b in standings])
    rows = np.flatnonzero(~np.isnan(margins_db[0]))
    rows = rows[np.argsort(margins_db[0, rows], kind="stable")]
    sources = objects(names)[1 - everyone.network[rows]]
    columns = [
        Column("Victim", cells(len(rows), lambda at: labels(everyone, rows[at]))),
        Column("Interferer", sources),
    ]
    for title, values, (ours, theirs) in zip(titles, margins_db, standings, strict=True):
        columns.append(Column(f"Margin: {title}", values[rows], "dB", is_margin=True, shown=title))
        if (kinds := np.append(ours.concession, theirs.concession)[rows]).any():
            columns.append(Column(f"Remark: {title}", REMARKS[kinds]))
    return Table(
        "Single entry",
        columns,
        key_columns=2,
        items=lambda row: RowItems(ItemRef(*everyone.key(rows[row])), ItemRef(sources[row])),
    )
