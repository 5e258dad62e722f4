"""What a settlement clears, what each side gives up, what binds and what is left."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from coordination.interference.carrier_table import objects
from coordination.interference.carriers import DIRECTIONS
from coordination.interference.settlement import NO_WORSE_DB, Case, Settled
from coordination.project import Project
from coordination.project.negotiation import (
    agreement_in_force,
    joined_conditions,
    new_agreement,
    with_agreement,
)
from coordination.results.carrier_texts import each_once, labels
from coordination.results.cells import cells
from coordination.results.result import (
    Axis,
    Column,
    Curve,
    Figure,
    ItemRef,
    Limit,
    Plot,
    Result,
    RowAction,
    RowItems,
    Table,
)
from coordination.results.wording import convention_name, counted, decibels
from coordination.studies.settlement.ceilings import Ceilings
from coordination.units import Flags, Floats, Indices

_LEAST_PRICE = 0.005
_MOST_POINTS = 2000


def _shortfall_db(margins_db: Floats) -> float:
    return float(np.maximum(-margins_db, 0).sum())


class Outcome:
    def __init__(self, project: Project, case: Case, ceilings: Ceilings, settled: Settled) -> None:
        self._project, self._case, self._ceilings, self._settled = project, case, ceilings, settled
        self._parties, self._names = case.parties, case.parties.networks
        self._entries = np.flatnonzero(case.is_between)
        self._before_db = case.before.margins_db[self._entries]
        self._after_db = settled.after.margins_db[self._entries]
        self._used = np.flatnonzero(~np.isnan(settled.ceilings_db))
        self._given_db = np.bincount(ceilings.party, settled.back_offs_db, 2)
        self._lowered = np.bincount(ceilings.party[settled.back_offs_db > 0], minlength=2)

    def result(
        self,
        warnings: Sequence[str],
        assumptions: Sequence[str],
        *,
        pending: str = "",
        bound: Settled | None = None,
    ) -> Result:
        tables = [
            self._offer_table(),
            self._ceiling_table(),
            self._entry_table("Single entry", np.ones(len(self._entries), dtype=bool)),
            self._binding_table(),
            self._entry_table(
                "Power cannot clear",
                self._after_db < 0,
                f"These need {'ceilings by link, ' * self._ceilings.by_beam}a dish, a frequency or "
                "a separation. A row's menu opens its Remedies.",
            ),
        ]
        figures = list(self._figures(bound))
        return Result(
            self._summary(), figures, [self._plot()], tables, warnings, assumptions, pending
        )

    def _summary(self) -> str:
        before, after = (int((each < 0).sum()) for each in (self._before_db, self._after_db))
        between = f"between {self._names[0]} and {self._names[1]}"
        entries = f"{before:,} of {len(self._entries):,} single entries {between}"
        if not len(self._entries):
            answer = f"No carrier in view overlaps {between}, so there is nothing to settle."
        elif not before:
            answer = f"No single entry {between} fails, so there is nothing to settle."
        elif not len(self._used):
            answer = (
                f"{entries} fail{'s' * (before == 1)}, and no ceiling helps without harm to "
                "another entry or to a C/N objective. See What binds, and Remedies."
            )
        else:
            given = " and ".join(
                f"{name} gives up {decibels(given_db)} on {counted(count, 'hop')}"
                if count
                else f"{name} gives up nothing"
                for name, given_db, count in zip(
                    self._names, self._given_db, self._lowered, strict=True
                )
            )
            means = "Ceilings by beam" if self._ceilings.by_beam else "Power alone"
            left = f" {means} cannot clear the other {after:,}." * bool(after)
            clear = "clears" if len(self._used) == 1 else "clear"
            answer = (
                f"{counted(len(self._used), 'ceiling')} {clear} {before - after:,} of the "
                f"{before:,} failing single entries {between}; {given}.{left}"
            )
        if eased := int(self._eased()[self._case.victim[self._entries]].sum()):
            answer += f" The agreement eases {eased:,} of the entries."
        under = f" Under “{self._project.in_force}”." * bool(self._project.in_force)
        return f"{answer} {convention_name(self._project.rules)}.{under}"

    def _figures(self, bound: Settled | None) -> Iterator[Figure]:
        for when, margins_db in ("before", self._before_db), ("after", self._after_db):
            note = f"{int((margins_db < 0).sum()):,} of {len(margins_db):,} entries fail"
            yield Figure(f"Shortfall {when}", _shortfall_db(margins_db), "dB", ",.2f", note)
        hops = f"on {counted(int(self._lowered.sum()), 'hop')}"
        yield Figure("Given up", float(self._given_db.sum()), "dB", ",.2f", hops)
        for whose, name, given_db in zip(("us", "them"), self._names, self._given_db, strict=True):
            yield Figure(f"Given up by {whose}", float(given_db), "dB", ",.2f", shown=f"By {name}")
        if bound is not None:
            margins_db = bound.after.margins_db[self._entries]
            note = f"{int((margins_db < 0).sum()):,} would fail; the bound"
            yield Figure("Shortfall by link", _shortfall_db(margins_db), "dB", ",.2f", note)

    def offered(self) -> Project:
        """The project with these ceilings as a new offer, in force. It takes over the conditions
        that they were found under."""
        ceilings_db, base = self._settled.ceilings_db, agreement_in_force(self._project)
        new = [self._ceilings.condition(n, ceilings_db.item(n)) for n in self._used.tolist()]
        name = f"Settlement with {self._names[1]}"[:110].strip()
        offer = new_agreement(self._project, self._names, name).changed(
            conditions=joined_conditions(base.conditions if base else (), new)
        )
        return with_agreement(self._project, offer)[0]

    def _offer_table(self) -> Table:
        to_party = self._parties.network[self._case.victim[self._entries]]
        sides = [np.ones(len(to_party), dtype=bool), to_party == 0, to_party == 1]

        def by_side(
            label: str, read: Any, margins_db: Floats, *more: Any, **options: Any
        ) -> Column:
            return Column(label, [read(margins_db[each]) for each in sides], *more, **options)

        def failing(margins_db: Floats) -> int:
            return int((margins_db < 0).sum())

        def lowest(margins_db: Floats) -> float | None:
            return float(margins_db.min()) if len(margins_db) else None

        columns = [
            Column("Party", ["Both", *self._names]),
            by_side("Failing before", failing, self._before_db, format=",d"),
            by_side("Failing after", failing, self._after_db, format=",d"),
            Column("Gives up", [float(self._given_db.sum()), *self._given_db.tolist()], "dB"),
            Column(
                "Hops lowered", [int(self._lowered.sum()), *self._lowered.tolist()], format=",d"
            ),
            by_side("Shortfall before", _shortfall_db, self._before_db, "dB"),
            by_side("Shortfall after", _shortfall_db, self._after_db, "dB"),
            by_side("Worst before", lowest, self._before_db, "dB", is_margin=True),
            by_side("Worst after", lowest, self._after_db, "dB", is_margin=True),
        ]
        save = [self.offered if len(self._used) else None, None, None]
        return Table("Offer", columns, action=RowAction("Save as an offer", save))

    def _ceiling_table(self) -> Table:
        ceilings, back_offs_db = self._ceilings, self._settled.back_offs_db
        lowered = np.flatnonzero(back_offs_db > 0)
        most_db = np.zeros(len(ceilings.first_hop))
        np.maximum.at(most_db, ceilings.of_hop[lowered], back_offs_db[lowered])
        used = self._used[np.argsort(-most_db[self._used], kind="stable")]
        hops, ceiling_db = ceilings.first_hop[used], self._settled.ceilings_db[used]
        tip = "Up, into the antenna; down, of the e.i.r.p. at the beam's peak."
        counts = np.bincount(ceilings.of_hop[lowered], minlength=len(most_db))
        columns = [
            Column("Party", [self._names[each] for each in ceilings.party[hops]]),
            Column("Covers", [ceilings.described(each)[0] for each in used.tolist()]),
            Column("Direction", [ceilings.place(each)[0].capitalize() for each in hops]),
            Column("Highest density", ceiling_db + most_db[used], "dB(W/Hz)", ".3f", tip=tip),
            Column("Ceiling", ceiling_db, "dB(W/Hz)", ".3f", tip=tip),
            Column("Back-off", most_db[used], "dB"),
            Column("Links lowered", counts[used], format=",d"),
        ]
        return Table("Ceilings", columns, key_columns=3)

    def _items(self, entries: Indices, row: int) -> RowItems:
        case, entry = self._case, entries[row]
        victim = ItemRef(*self._parties.key(case.victim[entry]))
        return RowItems(victim, ItemRef(case.networks[case.source[entry]]))

    def _entry_table(self, title: str, is_listed: Flags, note: str = "") -> Table:
        case, rows = self._case, np.flatnonzero(is_listed)
        rows = rows[np.argsort(self._after_db[rows], kind="stable")]
        entries, before_db, after_db = (
            self._entries[rows],
            self._before_db[rows],
            self._after_db[rows],
        )
        victim = case.victim[entries]
        outcome = np.where(after_db < 0, after_db > before_db + NO_WORSE_DB, 2 + (before_db >= 0))
        own_db = self._settled.back_offs_db.reshape(2, -1)[:, victim]
        columns = [
            Column(
                "Victim", cells(len(rows), lambda at: each_once(labels, self._parties, victim[at]))
            ),
            Column("Interferer", objects(case.networks)[case.source[entries]]),
            Column("Margin", after_db, "dB", is_margin=True, shown="Margin after"),
            Column("Margin before", before_db, "dB", is_margin=True),
            Column(
                "Outcome", objects(["Still fails", "Fails by less", "Cleared", "Passes"])[outcome]
            ),
            *(
                Column(f"Own back-off {way.removesuffix('link')}", each, "dB")
                for way, each in zip(DIRECTIONS, own_db, strict=True)
            ),
            Column("C/N after", self._settled.after.cn_db[victim], "dB"),
            Column("C/N objective", self._parties.cn_objective_db[victim], "dB"),
        ]
        if (self._eased()[victim]).any():
            remarks = objects(["", "Eased by the agreement in force"])
            columns.insert(5, Column("Remark", remarks[self._eased()[victim].astype(int)]))
        return Table(title, columns, key_columns=2, items=partial(self._items, entries), note=note)

    def _eased(self) -> Flags:
        flags = np.zeros(len(self._parties), dtype=bool)
        for stances in (self._parties.leg(way).stances for way in DIRECTIONS):
            flags |= stances.column("shortfall_db") + stances.column("is_unprotected") > 0
            flags |= ~np.isnan(stances.column("required_ci_db"))
        return flags

    def _binding_table(self) -> Table:
        case, settled = self._case, self._settled
        prices = np.append(settled.entry_prices, settled.floor_prices)
        rows = np.flatnonzero(prices > _LEAST_PRICE)
        rows = rows[np.argsort(-prices[rows], kind="stable")].tolist()
        count = len(case.victim)

        def link_of(row: int) -> int:
            return int(case.victim[row]) if row < count else row - count

        def what(row: int) -> str:
            if row < count:
                state = "fail by more" if case.before.margins_db[row] < 0 else "come to fail"
                return f"Its entry from {case.networks[case.source[row]]} may not {state}"
            objective_db = self._parties.cn_objective_db[link_of(row)]
            if np.isnan(objective_db):
                return "It has no C/N objective, so it is not lowered"
            if not case.may_be_lowered[link_of(row)]:
                return f"It has no room over its C/N objective of {decibels(objective_db)}"
            return f"It comes down to its C/N objective of {decibels(objective_db)}"

        def items(place: int) -> RowItems:
            if rows[place] < count:
                return self._items(np.array(rows), place)
            return RowItems(ItemRef(*self._parties.key(link_of(rows[place]))))

        columns = [
            Column("Link", [self._parties.label(link_of(row)) for row in rows]),
            Column("What binds", list(map(what, rows))),
            Column("Worth", prices[rows], "dB per dB"),
        ]
        note = "Worth is the shortfall that would go, at first, for each dB by which that gave way."
        return Table("What binds", columns, key_columns=2, items=items, note=note)

    def _plot(self) -> Plot:
        is_finite = np.isfinite(self._before_db) & np.isfinite(self._after_db)
        count = int(is_finite.sum())
        ranks = np.unique(np.linspace(0, count - 1, min(count, _MOST_POINTS)).round().astype(int))
        curves = [
            Curve(label, ranks + 1, np.sort(margins_db[is_finite])[ranks], style)  # type: ignore[arg-type]
            for label, margins_db, style in (
                ("After", self._after_db, "line"),
                ("Before", self._before_db, "dashed"),
            )
        ]
        axes = Axis("Single entries, worst first"), Axis("Margin", "dB")
        return Plot("Margins", *axes, curves, limits=[Limit("", "y", 0.0)])

    def warnings(self) -> Iterator[str]:
        case, settled = self._case, self._settled
        if not settled.is_optimal:
            yield (
                "The search stopped at its limit of rounds. The margins are as Carrier pairs finds "
                "them, but better ceilings may exist."
            )
        before_db, after_db = case.before.aggregate_margins_db, settled.after.aggregate_margins_db
        worse = np.flatnonzero(after_db < np.where(before_db < 0, before_db - 0.01, 0))
        if len(worse):
            row = int(worse[after_db[worse].argmin()])
            more = f", like {counted(len(worse) - 1, 'more link')}" * (len(worse) > 1)
            yield (
                f"Only single entries are held. The aggregate margin of {self._parties.label(row)} "
                f"goes from {decibels(before_db[row], 2)} to {decibels(after_db[row], 2)}{more}."
            )
        meeting = np.unique(case.victim[self._entries])
        unknown = meeting[np.isnan(self._parties.cn_objective_db[meeting])]
        if len(unknown) and (self._after_db < 0).any():
            more = f" and {len(unknown) - 1:,} more" * (len(unknown) > 1)
            yield (
                f"Links with no C/N objective are not lowered: {self._parties.label(unknown[0])}"
                f"{more}. Give them one to let them take part."
            )
