"""The tables and the plot of Coordination triggers."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from coordination.interference.arc import Band, merged, width_mhz
from coordination.interference.budget import Term
from coordination.interference.carrier_table import objects
from coordination.interference.carriers import Direction
from coordination.interference.provisions import PlanRow, Ruling, plan_test
from coordination.project import Network
from coordination.project.limit_bands import REGION_SETS
from coordination.results.carrier_texts import Describe, each_once, labels, whereabouts
from coordination.results.cells import cells
from coordination.results.result import (
    Axis,
    Column,
    Curve,
    ItemRef,
    Limit,
    Plot,
    RowItems,
    Table,
    table_of_rows,
)
from coordination.results.wording import budget_table, gigahertz
from coordination.studies.coordination_triggers.rises import AnySide, Rise
from coordination.studies.coordination_triggers.verdicts import NO_OVERLAP, Neighbour
from coordination.units import Floats, Indices

_CROSSINGS = {"uplink": "Our up, their down", "downlink": "Our down, their up"}
_SERVICES = {"fixed": "FSS", "broadcasting": "BSS", "mobile": "MSS"}


def neighbour_table(
    home: Network,
    neighbours: Sequence[Neighbour],
    beside_verdict: Sequence[Column],
    last: Sequence[Column],
    *,
    is_whole: bool,
) -> Table:
    def explain(row: int) -> Table:
        if rise := neighbours[row].ground or neighbours[row].worst:
            return rise.explain()
        if neighbours[row].kind == NO_OVERLAP:
            return budget_table(
                "ΔT/T", [Term("Link", "ΔT/T", 0.0, "%", "the bands do not overlap")]
            )
        return budget_table("ΔT/T", [Term("Link", "ΔT/T", np.nan, "%", neighbours[row].verdict)])

    def widths(label: str, read: Callable[[Neighbour], list[Band]]) -> Column:
        values = [width_mhz(read(each)) if each.is_judged else None for each in neighbours]
        return Column(label, values, "MHz", ".3f")

    plans = Column("Plans' arcs", list(map(_plans_text, neighbours)))
    columns = [
        Column("Neighbour", [each.network.name for each in neighbours]),
        Column("Coordinate?", [each.verdict for each in neighbours]),
        *beside_verdict,
        Column("Separation", [abs(each.offset_deg) for each in neighbours], "°"),
        Column("Arc ±", [each.arc_deg for each in neighbours], "°", "g"),
        Column("ΔT/T to us", [each.to_us and each.to_us.percent for each in neighbours], "%"),
        Column("ΔT/T to them", [each.to_them and each.to_them.percent for each in neighbours], "%"),
        *([plans] if any(each.plans for each in neighbours) else []),
        widths("Overlap up", lambda each: each.overlap("uplink")),
        widths("Overlap down", lambda each: each.overlap("downlink")),
    ]
    if any(bands for each in neighbours for bands in each.crossings.values()):
        columns.append(
            widths("Overlap opposite", lambda n: [*n.crossings["uplink"], *n.crossings["downlink"]])
        )
    return Table(
        "Neighbours",
        [*columns, *last],
        explain if is_whole else None,
        items=lambda row: RowItems(ItemRef(home.name), ItemRef(neighbours[row].network.name)),
    )


def _plans_text(neighbour: Neighbour) -> str | None:
    texts = (f"{p.row.appendix}: {_plan_test(p.row, neighbour)}" for p in neighbour.plans)
    return "; ".join(dict.fromkeys(texts)) or None


def _plan_test(row: PlanRow, neighbour: Neighbour) -> str:
    test = plan_test(row, nominal_deg=abs(neighbour.offset_deg), least_deg=neighbour.least_deg)
    if row.arc_deg is None:
        return f"no arc in Region {REGION_SETS[row.regions]}"
    return f"{test} ±{row.arc_deg:g}°"


def _provision(ruling: Ruling, offset_deg: float) -> tuple[str, str]:
    if ruling.arc_deg is None:
        return "No. 9.7, item 9", "no arc: ΔT/T decides"
    test = f"inside ±{ruling.arc_deg:g}°"
    if abs(offset_deg) > ruling.arc_deg:
        test = f"outside ±{ruling.arc_deg:g}°" + ": ΔT/T counts on request" * ruling.on_request
    return f"No. 9.7, item {ruling.item}" if ruling.item else "No. 9.7", test


def _shared_bands(neighbour: Neighbour) -> Iterator[tuple[str, str, str, str, str, float]]:
    groups: dict[tuple[str, str, str, str], list[Band]] = {}
    for way, stretches in neighbour.stretches.items():
        for band, ours, theirs, ruling in stretches:
            provisions = [_provision(ruling, neighbour.offset_deg)] if ruling.is_reached else []
            provisions += [
                (f"Appendix {row.appendix}", f"{_plan_test(row, neighbour)}; not examined here")
                for row in ruling.plans
            ]
            services = f"{_SERVICES[ours]}, {_SERVICES[theirs]}"
            for provision in provisions:
                groups.setdefault((way.capitalize(), services, *provision), []).append(band)
    for way, bands in neighbour.crossings.items():
        if bands:
            groups[_CROSSINGS[way], "Any", "No. 9.7, item 9", "Case II: ΔT/T decides"] = bands
    for (direction, services, provision_name, test), bands in groups.items():
        joined = merged(bands)
        span = gigahertz(joined[0][0], joined[-1][1])
        yield direction, span, provision_name, test, services, width_mhz(joined)


def band_table(neighbours: Sequence[Neighbour]) -> Table:
    texts = "Neighbour", "Direction", "Within", "Provision", "Test", "Services: ours, theirs"
    return table_of_rows(
        "Shared bands",
        [*((label, "", "") for label in texts), ("Overlap", "MHz", ".3f")],
        [(each.network.name, *row) for each in neighbours for row in _shared_bands(each)],
    )


class _RiseRows:
    """The rows of the rises to us and to them together, highest first, as lazy columns."""

    def __init__(self, sides: Sequence[AnySide]) -> None:
        self._sides, self._split = sides, len(sides[0].rises)
        self._order = np.argsort(-np.concatenate([side.percent for side in sides]), kind="stable")

    def _located(self, position: int) -> tuple[AnySide, int]:
        row = int(self._order[position])
        return (self._sides[0], row) if row < self._split else (self._sides[1], row - self._split)

    def column(
        self, label: str, read: Callable[[Any, Indices], Any], unit: str = "", tip: str = ""
    ) -> Column:
        """`read` is given a side and rows of it. Without a unit, its values are texts."""

        def values(positions: Indices) -> Any:
            rows, split = self._order[positions], self._split
            found = np.empty(len(positions), dtype=float if unit else object)
            for side, is_its, start in zip(
                self._sides, (rows < split, rows >= split), (0, split), strict=True
            ):
                found[is_its] = read(side, rows[is_its] - start)
            return found

        return Column(label, cells(len(self._order), values), unit, tip=tip)

    def figure(
        self, label: str, name: str, unit: str, way: Direction | None = None, tip: str = ""
    ) -> Column:
        """A column of the rises; with `way`, empty for victims that lack that direction."""

        def read(side: AnySide, rows: Indices) -> Floats:
            has_it = side.victims.leg(way).present[side.rises.victim[rows]] if way else True
            return np.where(has_it, getattr(side.rises, name)[rows], np.nan)

        return self.column(label, read, unit, tip)

    def table(self, title: str, figures: Sequence[Column]) -> Table:
        def named(label: str, describe: Describe) -> Column:
            return self.column(
                label, lambda side, rows: each_once(describe, side.victims, side.rises.victim[rows])
            )

        def items(position: int) -> RowItems:
            side, row = self._located(position)
            source = side.sources.networks[side.rises.network[row]]
            return RowItems(ItemRef(*side.victims.key(side.rises.victim[row])), ItemRef(source))

        def explain(position: int) -> Table:
            side, row = self._located(position)
            return side.explain(row)

        columns = [
            named("Victim", labels),
            self.column(
                "Interferer",
                lambda side, rows: objects(side.sources.networks)[side.rises.network[rows]],
            ),
            self.column(
                "ΔT/T", lambda side, rows: side.percent[rows], "%", "The figure that is judged."
            ),
            *figures,
            *(
                named(f"Victim's {noun}", describe)
                for noun, describe in whereabouts([side.victims for side in self._sides])
            ),
        ]
        return Table(title, columns, explain, 2, items=items)


def like_table(sides: Sequence[AnySide]) -> Table:
    rows, tip = _RiseRows(sides), "With filed γ and T, or else with those of the link budget."
    figures = [
        rows.figure("Whole link", "link_percent", "%", tip=tip),
        rows.figure("Uplink", "uplink_percent", "%", "uplink"),
        rows.figure("Downlink", "downlink_percent", "%", "downlink"),
        rows.figure("ΔTs", "satellite_rise_k", "K", "uplink"),
        rows.figure("ΔTe", "station_rise_k", "K", "downlink"),
    ]
    return rows.table("ΔT/T by link", figures)


def opposite_table(sides: Sequence[AnySide]) -> Table:
    rows = _RiseRows(sides)
    figures = [
        rows.figure("Whole link", "link_percent", "%", tip="Only with filed γ and T."),
        rows.figure("Uplink", "uplink_percent", "%"),
        rows.figure("ΔTs", "satellite_rise_k", "K"),
        rows.column(
            "Interfering link", lambda s, at: each_once(labels, s.sources, s.rises.source[at])
        ),
    ]
    return rows.table("Opposite directions", figures)


def plot(neighbours: Sequence[Neighbour], limit_percent: float) -> Plot:
    def points(rises: list[Rise | None]) -> Floats:
        pairs = zip(neighbours, rises, strict=True)
        return np.reshape(
            [(n.offset_deg, r.percent) for n, r in pairs if r and r.percent], (-1, 2)
        ).T

    to_us, to_them = points([n.to_us for n in neighbours]), points([n.to_them for n in neighbours])
    arcs_deg = sorted({each.arc_deg for each in neighbours if each.arc_deg})
    return Plot(
        "ΔT/T along the arc",
        Axis("Neighbour's longitude east of ours", "°"),
        Axis("ΔT/T", "%", log=True),
        [
            Curve("To us", to_us[0], to_us[1], "points"),
            Curve("To them", to_them[0], to_them[1], "crosses"),
        ],
        limits=[
            Limit("Limit", "y", limit_percent),
            *(Limit("Arc", "x", side * arc_deg) for arc_deg in arcs_deg for side in (-1, 1)),
        ],
    )
