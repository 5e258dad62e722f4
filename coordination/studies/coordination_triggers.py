"""Study: which neighbours call for coordination, by the arc or by ΔT/T."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coordination.geometry.ellipsoid import wrap_deg
from coordination.interference.arc import (
    ArcFinding,
    ArcRule,
    Band,
    bands_of,
    find_arc,
    merged,
    shared,
    width_mhz,
)
from coordination.interference.budget import Term
from coordination.interference.carriers import DIRECTIONS, Carrier
from coordination.interference.rise_budget import rise_budget
from coordination.interference.triggers import NoiseRise, noise_rises
from coordination.progress import Progress, part_of
from coordination.project import Network, Project
from coordination.project.protection import dates_of, priority
from coordination.project.rules import Triggers
from coordination.project.settings.coordination_triggers import CoordinationTriggersSettings
from coordination.results.filings import has_dates
from coordination.results.result import Axis, Column, Curve, Figure, Limit, Plot, Result, Table
from coordination.results.wording import (
    at_most_some,
    budget_table,
    by_network,
    convention_name,
    counted,
    opposite_direction_warnings,
    rule_assumptions,
)
from coordination.scene.resolving import Scene
from coordination.units import Floats

BY_ARC, BY_NOISE, MAY_ASK = "Yes: inside the arc", "Yes: ΔT/T", "On request: ΔT/T outside the arc"
NOT_NEEDED, NO_OVERLAP = "No", "No: no overlap"
_VERDICTS = [BY_ARC, BY_NOISE, MAY_ASK, NOT_NEEDED, NO_OVERLAP]


class _Rise(NamedTuple):
    victim: Carrier
    found: NoiseRise
    sources: Sequence[Carrier]
    percent: float
    """On the basis that the settings choose."""


class _Neighbour(NamedTuple):
    name: str
    verdict: str
    offset_deg: float
    arc_deg: float | None
    overlaps_mhz: list[float]
    to_us: _Rise | None
    to_them: _Rise | None

    @property
    def worst(self) -> _Rise | None:
        return max(filter(None, (self.to_us, self.to_them)), key=lambda r: r.percent, default=None)


def run(project: Project, settings: CoordinationTriggersSettings, progress: Progress) -> Result:
    scene, rules = Scene(project), project.rules
    our_network = project.network(settings.network)
    carriers = scene.all_carriers(roaming=settings.sites == "worst")
    networks = by_network(carriers)
    ours = networks.get(our_network.name, [])
    theirs = [each for each in carriers if each.network != our_network.name]
    rises: dict[str, list[_Rise]] = {}
    for victims, sources, start in (ours, theirs, 0.0), (theirs, ours, 0.5):
        # A victim's own paths count only through a γ that is computed.
        by_gamma = [each for each in victims if len(each.legs) == 2 and not each.filed_noise]
        scene.check_contours(victims, sources, by_gamma)
        for found in noise_rises(victims, sources, rules, part_of(progress, start, start + 0.5)):
            each_way = max(found.uplink_percent, found.downlink_percent)
            percent = found.link_percent if settings.basis == "link" else each_way
            victim = victims[found.victim]
            neighbour = found.network if victims is ours else victim.network
            rises.setdefault(neighbour, []).append(_Rise(victim, found, sources, percent))
    judge = _Judge(our_network, ours, rules.triggers)
    neighbours = [
        judge.neighbour(network, networks.get(network.name, []), rises.get(network.name, []))
        for network in project.networks
        if network is not our_network
    ]
    neighbours.sort(
        key=lambda each: (_VERDICTS.index(each.verdict), -(each.worst.percent if each.worst else 0))
    )
    every_rise = sorted(
        (rise for each in rises.values() for rise in each), key=lambda r: -r.percent
    )

    def explain(rise: _Rise | None) -> Table:
        if rise is None:
            return budget_table(
                "ΔT/T", [Term("Link", "ΔT/T", 0.0, "%", "the bands do not overlap")]
            )
        title = f"ΔT/T of {rise.victim.label} from {rise.found.network}"
        return budget_table(title, rise_budget(rise.victim, rise.sources, rise.found, rules))

    needed = sum(each.verdict in (BY_ARC, BY_NOISE) for each in neighbours)
    may_ask = sum(each.verdict == MAY_ASK for each in neighbours)
    everyone = counted(len(neighbours), "neighbour")
    summary = f"{our_network.name} must coordinate with {needed:,} of {everyone}"
    summary += f"; {may_ask:,} more may ask to on ΔT/T." if may_ask else "."
    limit_percent = rules.triggers.delta_t_limit_percent
    edition = "since WRC-15" if rules.triggers.edition == "current" else "of WRC-12"
    basis = "the whole link" if settings.basis == "link" else "each direction"
    return Result(
        f"{summary} {convention_name(rules)}."
        if neighbours
        else "There is no neighbour yet. Use Edit ▸ Add.",
        [
            Figure("Neighbours to coordinate with", needed, format=",d"),
            Figure("May ask to", may_ask, format=",d"),
            Figure("Highest ΔT/T", every_rise[0].percent if every_rise else None, "%"),
        ],
        [_plot(neighbours, limit_percent)],
        [
            Table(
                "Neighbours",
                [*_neighbour_columns(neighbours), *_priority(project, our_network, neighbours)],
                lambda row: explain(neighbours[row].worst),
            ),
            Table(
                "ΔT/T by link", _rise_columns(every_rise), lambda row: explain(every_rise[row]), 2
            ),
        ],
        at_most_some([*opposite_direction_warnings(carriers, our_network.name), *scene.warnings]),
        [
            *rule_assumptions(rules),
            f"ΔT/T after Appendix 8, on {basis}, against {limit_percent:g} %. Arcs {edition}, "
            "between nominal longitudes.",
        ],
    )


class _Judge:
    def __init__(self, network: Network, carriers: Sequence[Carrier], rules: Triggers) -> None:
        self._network, self._limit_percent = network, rules.delta_t_limit_percent
        self._bands = {way: bands_of(carriers, way) for way in DIRECTIONS}
        self._rules = [
            ArcRule((row.low_mhz, row.high_mhz), row.regions, arc_deg)
            for row in rules.arcs
            if (arc_deg := row.arc_deg if rules.edition == "current" else row.wrc12_arc_deg)
            is not None
        ]

    def neighbour(
        self, network: Network, carriers: Sequence[Carrier], rises: Sequence[_Rise]
    ) -> _Neighbour:
        their_bands = {way: bands_of(carriers, way) for way in DIRECTIONS}
        overlaps = [shared(self._bands[way], their_bands[way]) for way in DIRECTIONS]
        offset_deg = round(float(wrap_deg(network.longitude_deg - self._network.longitude_deg)), 9)

        def arc_of(bands: list[Band]) -> ArcFinding:
            return find_arc(merged(bands), self._rules, self._network.regions, network.regions)

        def has_no_arc(rise: _Rise) -> bool:
            other = their_bands if rise.victim.network == self._network.name else self._bands
            bands = [
                b for way in DIRECTIONS for b in shared(bands_of([rise.victim], way), other[way])
            ]
            return arc_of(bands).has_unlisted

        arc_deg = arc_of([*overlaps[0], *overlaps[1]]).arc_deg
        over = [rise for rise in rises if rise.percent > self._limit_percent]
        if not any(overlaps):
            verdict = NO_OVERLAP
        elif arc_deg is not None and abs(offset_deg) <= arc_deg:
            verdict = BY_ARC
        elif any(map(has_no_arc, over)):
            verdict = BY_NOISE
        else:
            verdict = MAY_ASK if over else NOT_NEEDED
        to_us, to_them = (
            max(
                (r for r in rises if r.found.network == source),
                key=lambda r: r.percent,
                default=None,
            )
            for source in (network.name, self._network.name)
        )
        widths_mhz = list(map(width_mhz, overlaps))
        return _Neighbour(network.name, verdict, offset_deg, arc_deg, widths_mhz, to_us, to_them)


def _neighbour_columns(neighbours: Sequence[_Neighbour]) -> list[Column]:
    return [
        Column("Neighbour", [each.name for each in neighbours]),
        Column("Coordinate?", [each.verdict for each in neighbours]),
        Column("Separation", [abs(each.offset_deg) for each in neighbours], "°"),
        Column("Arc ±", [each.arc_deg for each in neighbours], "°", "g"),
        Column("ΔT/T to us", [each.to_us and each.to_us.percent for each in neighbours], "%"),
        Column("ΔT/T to them", [each.to_them and each.to_them.percent for each in neighbours], "%"),
        Column("Overlap up", [each.overlaps_mhz[0] for each in neighbours], "MHz", ".3f"),
        Column("Overlap down", [each.overlaps_mhz[1] for each in neighbours], "MHz", ".3f"),
    ]


def _priority(project: Project, ours: Network, neighbours: Sequence[_Neighbour]) -> list[Column]:
    if not has_dates(project):
        return []
    dates = {network.name: dates_of(network) for network in project.networks}
    verdicts = [priority(dates[ours.name], dates[each.name]) for each in neighbours]
    return [Column("Protection", verdicts)]


def _rise_columns(rises: Sequence[_Rise]) -> list[Column]:
    return [
        Column("Victim", [rise.victim.label for rise in rises]),
        Column("Interferer", [rise.found.network for rise in rises]),
        Column("Whole link", [rise.found.link_percent for rise in rises], "%"),
        Column("Uplink", [r.found.uplink_percent if r.victim.uplink else None for r in rises], "%"),
        Column(
            "Downlink",
            [r.found.downlink_percent if r.victim.downlink else None for r in rises],
            "%",
        ),
        Column("ΔTs", [r.found.satellite_rise_k if r.victim.uplink else None for r in rises], "K"),
        Column("ΔTe", [r.found.station_rise_k if r.victim.downlink else None for r in rises], "K"),
    ]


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
