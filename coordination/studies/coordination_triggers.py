"""Study: which neighbours call for coordination, by the arc or by ΔT/T."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from coordination.geometry.ellipsoid import wrap_deg
from coordination.interference.arc import (
    ArcFinding,
    ArcRule,
    Band,
    find_arc,
    merged,
    shared,
    width_mhz,
)
from coordination.interference.budget import Term
from coordination.interference.carrier_table import Carriers, objects
from coordination.interference.carriers import DIRECTIONS, Direction
from coordination.interference.rise_budget import rise_budget
from coordination.interference.triggers import NoiseRises, noise_rises
from coordination.progress import Progress, part_of
from coordination.project import Network, Project, Rules
from coordination.project.protection import dates_of, priority
from coordination.project.rules import Triggers
from coordination.project.settings.coordination_triggers import CoordinationTriggersSettings
from coordination.results.carrier_texts import Describe, each_once, labels, whereabouts
from coordination.results.cells import cells
from coordination.results.filings import has_dates
from coordination.results.result import (
    Axis,
    Column,
    Curve,
    Figure,
    ItemRef,
    Limit,
    Plot,
    Result,
    RowItems,
    Table,
)
from coordination.results.wording import (
    at_most_some,
    budget_table,
    convention_name,
    counted,
    opposite_direction_warnings,
    rule_assumptions,
)
from coordination.scene.carriers import bands_in_use
from coordination.scene.resolving import Scene
from coordination.units import Floats, Indices

BY_ARC, BY_NOISE, MAY_ASK = "Yes: inside the arc", "Yes: ΔT/T", "On request: ΔT/T outside the arc"
NOT_NEEDED, NO_OVERLAP = "No", "No: no overlap"
WAITING = "Waiting for ΔT/T"
_VERDICTS = [BY_ARC, BY_NOISE, MAY_ASK, WAITING, NOT_NEEDED, NO_OVERLAP]


class _Way(NamedTuple):
    """The rises to us, or those to them."""

    victims: Carriers
    sources: Carriers
    rises: NoiseRises
    percent: Floats
    """On the basis that the settings choose."""
    rows_of: list[Indices]
    """By neighbour."""

    def explain(self, row: int, rules: Rules) -> Table:
        victim, source = (
            self.victims.label(self.rises.victim[row]),
            self.sources.networks[self.rises.network[row]],
        )
        terms = rise_budget(self.victims, self.sources, self.rises, row, rules)
        return budget_table(f"ΔT/T of {victim} from {source}", terms)


class _Rise(NamedTuple):
    percent: float
    way: _Way
    row: int


class _Neighbour(NamedTuple):
    network: Network
    verdict: str
    offset_deg: float
    arc_deg: float | None
    overlaps: dict[Direction, list[Band]]
    to_us: _Rise | None = None
    to_them: _Rise | None = None

    @property
    def worst(self) -> _Rise | None:
        return max(filter(None, (self.to_us, self.to_them)), key=lambda r: r.percent, default=None)


def run(
    project: Project, settings: CoordinationTriggersSettings, progress: Progress
) -> Iterator[Result]:
    """The arc's verdicts first, and then with ΔT/T."""
    scene, rules, roaming = Scene(project), project.rules, settings.sites == "worst"
    home = project.network(settings.network)
    others = [network for network in project.networks if network is not home]
    judge = _Judge(home, rules.triggers)
    neighbours = []
    for done, network in enumerate(others):
        progress(0.1 * done / len(others))
        neighbours.append(judge.by_arc(network))
    yield _result(project, settings, neighbours, [], [])
    ours, theirs = (
        scene.carriers(home, roaming=roaming),
        scene.all_carriers(roaming=roaming, but=home.name),
    )
    ways = []
    for victims, sources, start in (ours, theirs, 0.1), (theirs, ours, 0.55):
        # A victim's own paths count only through a γ that is computed.
        by_gamma = (
            victims.uplink.present & victims.downlink.present & ~victims.filed_noise.astype(bool)
        )
        scene.check_contours(victims, sources, victims.take(by_gamma))
        rises = noise_rises(victims, sources, rules, part_of(progress, start, start + 0.45))
        each_way = np.maximum(rises.uplink_percent, rises.downlink_percent)
        neighbour = rises.network if victims is ours else theirs.network[rises.victim]
        ends = np.cumsum(np.bincount(neighbour, minlength=len(others)))
        rows_of = np.split(np.argsort(neighbour, kind="stable"), ends[:-1])
        ways.append(
            _Way(
                victims,
                sources,
                rises,
                rises.link_percent if settings.basis == "link" else each_way,
                rows_of,
            )
        )
    neighbours = [judge.by_noise(each, number, ways) for number, each in enumerate(neighbours)]
    crossing = opposite_direction_warnings(Carriers.joined([ours, theirs]), home.name)
    yield _result(project, settings, neighbours, ways, [*crossing, *scene.warnings])


def _result(
    project: Project,
    settings: CoordinationTriggersSettings,
    neighbours: list[_Neighbour],
    ways: list[_Way],
    warnings: list[str],
) -> Result:
    """With no `ways`, ΔT/T is still to come."""
    rules, home = project.rules, project.network(settings.network)
    neighbours = sorted(
        neighbours,
        key=lambda each: (
            _VERDICTS.index(each.verdict),
            -(each.worst.percent if each.worst else 0),
        ),
    )

    def explain(row: int) -> Table:
        if rise := neighbours[row].worst:
            return rise.way.explain(rise.row, rules)
        return budget_table("ΔT/T", [Term("Link", "ΔT/T", 0.0, "%", "the bands do not overlap")])

    needed = sum(each.verdict in (BY_ARC, BY_NOISE) for each in neighbours)
    may_ask = sum(each.verdict == MAY_ASK for each in neighbours)
    waiting = sum(each.verdict == WAITING for each in neighbours)
    summary = (
        f"{home.name} must coordinate with {needed:,} of {counted(len(neighbours), 'neighbour')}"
    )
    summary += f"; {may_ask:,} more may ask to on ΔT/T" * bool(may_ask)
    summary += f" by the arc; ΔT/T will decide for {waiting:,} more." if waiting else "."
    limit_percent = rules.triggers.delta_t_limit_percent
    edition = "since WRC-15" if rules.triggers.edition == "current" else "of WRC-12"
    basis = "the whole link" if settings.basis == "link" else "each direction"
    highest = max((each.worst.percent for each in neighbours if each.worst), default=None)
    columns = _neighbour_columns(neighbours)
    if ways and has_dates(ways[0].victims, ways[0].sources):
        ours = dates_of(home)
        columns.append(
            Column("Protection", [priority(ours, dates_of(each.network)) for each in neighbours])
        )
    return Result(
        f"{summary} {convention_name(rules)}."
        if neighbours
        else "There is no neighbour yet. Use Edit ▸ Add.",
        [
            Figure("Neighbours to coordinate with", needed, format=",d"),
            Figure("May ask to", None if waiting else may_ask, format=",d"),
            Figure("Highest ΔT/T", highest, "%"),
        ],
        [_plot(neighbours, limit_percent)],
        [
            Table(
                "Neighbours",
                columns,
                explain if ways else None,
                items=lambda row: RowItems(
                    ItemRef(home.name), ItemRef(neighbours[row].network.name)
                ),
            ),
            *([_rise_table(ways, rules)] if ways else []),
        ],
        at_most_some(warnings),
        [
            *rule_assumptions(rules),
            f"ΔT/T after Appendix 8, on {basis}, against {limit_percent:g} %. Arcs {edition}, "
            "between nominal longitudes.",
        ],
        "" if ways else "ΔT/T is being worked out.",
    )


class _Judge:
    def __init__(self, network: Network, rules: Triggers) -> None:
        self._network, self._limit_percent = network, rules.delta_t_limit_percent
        self._bands = bands_in_use(network)
        self._rules = [
            ArcRule((row.low_mhz, row.high_mhz), row.regions, arc_deg)
            for row in rules.arcs
            if (arc_deg := row.arc_deg if rules.edition == "current" else row.wrc12_arc_deg)
            is not None
        ]

    def _arc(self, bands: list[Band], network: Network) -> ArcFinding:
        return find_arc(merged(bands), self._rules, self._network.regions, network.regions)

    def by_arc(self, network: Network) -> _Neighbour:
        """From the bands and the longitudes alone: no geometry is worked."""
        theirs = bands_in_use(network)
        overlaps = {way: shared(self._bands[way], theirs[way]) for way in DIRECTIONS}
        offset_deg = round(float(wrap_deg(network.longitude_deg - self._network.longitude_deg)), 9)
        arc_deg = self._arc([*overlaps["uplink"], *overlaps["downlink"]], network).arc_deg
        verdict = BY_ARC if arc_deg is not None and abs(offset_deg) <= arc_deg else WAITING
        verdict = verdict if any(overlaps.values()) else NO_OVERLAP
        return _Neighbour(network, verdict, offset_deg, arc_deg, overlaps)

    def by_noise(self, neighbour: _Neighbour, number: int, ways: Sequence[_Way]) -> _Neighbour:
        worst, bands = [], []
        for way in ways:
            percent = way.percent[rows := way.rows_of[number]]
            worst.append(
                _Rise(float(percent.max()), way, int(rows[percent.argmax()])) if len(rows) else None
            )
            if neighbour.verdict == WAITING and len(over := rows[percent > self._limit_percent]):
                for each, overlap in neighbour.overlaps.items():
                    bands += shared(
                        way.victims.leg(each).take(way.rises.victim[over]).bands(), overlap
                    )
        verdict = neighbour.verdict
        if verdict == WAITING:
            has_no_arc = bands and self._arc(bands, neighbour.network).has_unlisted
            verdict = BY_NOISE if has_no_arc else MAY_ASK if bands else NOT_NEEDED
        return neighbour._replace(verdict=verdict, to_us=worst[0], to_them=worst[1])


def _neighbour_columns(neighbours: Sequence[_Neighbour]) -> list[Column]:
    return [
        Column("Neighbour", [each.network.name for each in neighbours]),
        Column("Coordinate?", [each.verdict for each in neighbours]),
        Column("Separation", [abs(each.offset_deg) for each in neighbours], "°"),
        Column("Arc ±", [each.arc_deg for each in neighbours], "°", "g"),
        Column("ΔT/T to us", [each.to_us and each.to_us.percent for each in neighbours], "%"),
        Column("ΔT/T to them", [each.to_them and each.to_them.percent for each in neighbours], "%"),
        Column(
            "Overlap up", [width_mhz(each.overlaps["uplink"]) for each in neighbours], "MHz", ".3f"
        ),
        Column(
            "Overlap down",
            [width_mhz(each.overlaps["downlink"]) for each in neighbours],
            "MHz",
            ".3f",
        ),
    ]


def _rise_table(ways: Sequence[_Way], rules: Rules) -> Table:
    order = np.argsort(-np.concatenate([way.percent for way in ways]), kind="stable")
    split = len(ways[0].rises)

    def located(position: int) -> tuple[_Way, int]:
        row = int(order[position])
        return (ways[0], row) if row < split else (ways[1], row - split)

    def column(label: str, read: Any, unit: str = "", dtype: type = float) -> Column:
        def values(positions: Indices) -> Any:
            rows = order[positions]
            found: Any = np.empty(len(positions), dtype=dtype)
            for way, is_its, start in (ways[0], rows < split, 0), (ways[1], rows >= split, split):
                found[is_its] = read(way, way.rises.at(rows[is_its] - start))
            return found

        return Column(label, cells(len(order), values), unit)

    def one_way(label: str, name: str, direction: Direction, unit: str) -> Column:
        def read(way: _Way, rises: NoiseRises) -> Floats:
            return np.where(
                way.victims.leg(direction).present[rises.victim], getattr(rises, name), np.nan
            )

        return column(label, read, unit)

    def named(label: str, describe: Describe) -> Column:
        return column(
            label, lambda way, rises: each_once(describe, way.victims, rises.victim), dtype=object
        )

    def items(position: int) -> RowItems:
        way, row = located(position)
        source = way.sources.networks[way.rises.network[row]]
        return RowItems(ItemRef(*way.victims.key(way.rises.victim[row])), ItemRef(source))

    def explain(position: int) -> Table:
        way, row = located(position)
        return way.explain(row, rules)

    columns = [
        named("Victim", labels),
        column(
            "Interferer",
            lambda way, rises: objects(way.sources.networks)[rises.network],
            dtype=object,
        ),
        column("Whole link", lambda _, rises: rises.link_percent, "%"),
        one_way("Uplink", "uplink_percent", "uplink", "%"),
        one_way("Downlink", "downlink_percent", "downlink", "%"),
        one_way("ΔTs", "satellite_rise_k", "uplink", "K"),
        one_way("ΔTe", "station_rise_k", "downlink", "K"),
        *(
            named(f"Victim's {noun}", describe)
            for noun, describe in whereabouts([way.victims for way in ways])
        ),
    ]
    return Table("ΔT/T by link", columns, explain, 2, items=items)


def _plot(neighbours: Sequence[_Neighbour], limit_percent: float) -> Plot:
    def points(rises: list[_Rise | None]) -> Floats:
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
