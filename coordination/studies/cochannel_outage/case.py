"""From the settings, and the networks that they link to, to a scenario."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from coordination.cells.cochannel import (
    Interferer,
    Scenario,
    activity_from_traffic,
    carried_load,
    erlang_b,
)
from coordination.cells.cochannel.scenario import LARGEST_MARGIN_DB
from coordination.errors import InputError
from coordination.geometry.ellipsoid import wrap_deg
from coordination.project import Project
from coordination.project.settings.cochannel_outage import CochannelOutageSettings, InterfererRow
from coordination.propagation.fading import FadingLaw
from coordination.results.wording import convention_name, decibels
from coordination.scene.linked import Entry, VictimLink, victim_link
from coordination.scene.resolving import Scene

_NOTABLE_SHARE = 0.01
_CLOSE_SATELLITES_DEG = 10.0


class Source(NamedTuple):
    name: str
    law_label: str
    interferer: Interferer
    ci_db: float | None = None


@dataclass
class Case:
    """Every signal, strongest interferer first, with what the user should know of them."""

    wanted: FadingLaw
    activity: float
    min_signal_margin_db: float | None
    victim: str = ""
    sources: list[Source] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)

    def scenario(self, settings: CochannelOutageSettings) -> Scenario:
        return Scenario(
            wanted=self.wanted,
            interferers=[source.interferer for source in self.sources],
            addition=settings.addition,
            min_signal_margin_db=self.min_signal_margin_db,
        )


def case_of(project: Project, settings: CochannelOutageSettings) -> Case:
    activity, origin = _common_activity(settings)
    case = Case(settings.wanted.build(), activity, settings.min_signal_margin_db)
    case.assumptions += origin
    if settings.margins_from == "carrier_pairs":
        _link(case, project, settings)
        _add_rows(case, settings.further_interferers)
    else:
        _add_rows(case, settings.interferers)
        if "loo" in [row.law for row in (settings.wanted, *settings.interferers)]:
            case.assumptions.append(
                "The margins set every mean power, so Loo's two levels set only its shape."
            )
    case.sources.sort(key=lambda source: source.interferer.margin_db)
    return case


def _common_activity(settings: CochannelOutageSettings) -> tuple[float, list[str]]:
    if settings.activity_from == "typed":
        return settings.activity, []
    channels, traffic_erl = settings.channels, settings.traffic_erl
    by_blocking = activity_from_traffic(channels=channels, traffic_erl=traffic_erl)
    by_load = carried_load(channels=channels, traffic_erl=traffic_erl)
    blocking = erlang_b(channels=channels, traffic_erl=traffic_erl)
    origin = (
        f"{traffic_erl:g} erlang on {channels} channels are blocked with probability "
        f"{blocking:.3g}. That gives an activity of {by_blocking:.3f}, as blocking to the "
        f"power 1/channels; the carried load per channel is {by_load:.3f}."
    )
    return (by_blocking if settings.activity_from == "blocking" else by_load), [origin]


def _add_rows(case: Case, rows: Sequence[InterfererRow]) -> None:
    for number, row in enumerate(rows, start=1):
        if row.count:
            activity = case.activity if row.activity is None else row.activity
            interferer = Interferer(
                law=row.build(), margin_db=row.margin_db, activity=activity, count=row.count
            )
            case.sources.append(Source(f"Row {number}", row.describe(), interferer))


def _mean_db(law: FadingLaw) -> float:
    """Against the clear-sky level: 0 for every law but Loo's."""
    return 10 * math.log10(law.mean_power)


def _sum_db(ratios_db: Sequence[float]) -> float:
    """The C/I of interferers together."""
    least_db = min(ratios_db)
    return least_db - 10 * math.log10(sum(10 ** ((least_db - each) / 10) for each in ratios_db))


def _link(case: Case, project: Project, settings: CochannelOutageSettings) -> None:
    victim = victim_link(project, settings.network, settings.link)
    law, ratio_db = settings.linked_law.build(), settings.protection_ratio_db
    groups: dict[str, list[Entry]] = {}
    for entry in victim.entries:
        if ratio_db is None and entry.margin_db == float("inf"):
            continue  # Coordination requires no C/I of it.
        name = entry.network if settings.networks_fade_as_one else f"{entry.network} ▸ {entry.link}"
        groups.setdefault(name, []).append(entry)
    shift_db = _mean_db(case.wanted) - _mean_db(law)
    for name, entries in groups.items():
        margins_db = [e.margin_db if ratio_db is None else e.ci_db - ratio_db for e in entries]
        margin_db = min(_sum_db(margins_db) + shift_db, LARGEST_MARGIN_DB)
        interferer = Interferer(law=law, margin_db=margin_db, activity=case.activity)
        ci_db = _sum_db([entry.ci_db for entry in entries])
        case.sources.append(Source(name, settings.linked_law.describe(), interferer, ci_db))

    case.victim = victim.label
    if settings.minimum_from_objective:
        if victim.cn_objective_db is None:
            raise InputError(f"Minimum from the link: {victim.label} has no C/N objective.")
        spare_db = victim.cn_with_own_db - victim.cn_objective_db
        case.min_signal_margin_db = spare_db + _mean_db(case.wanted)
    if ratio_db is None:
        criterion = (
            "An outage is a C/I below the one that coordination requires, which the link may "
            f"well survive. {convention_name(project.rules)}."
        )
    else:
        criterion = f"An outage is a C/I below the protection ratio of {decibels(ratio_db)}."
    case.assumptions += [
        f"Margins are those of Carrier pairs for {victim.label}, with its stations at the sites "
        "of its lowest aggregate margin. Each clear-sky level is taken as the signal's mean power.",
        criterion,
    ]
    if "loo" in (case.wanted.name, law.name):
        case.assumptions.append(
            "Loo's law takes the clear-sky level as the unobstructed signal instead, which "
            f"changes each linked margin by {decibels(shift_db, 2)}."
        )
    case.warnings += [*_shared_path_warnings(project, settings, victim), *victim.warnings]


def _shared_path_warnings(
    project: Project, settings: CochannelOutageSettings, victim: VictimLink
) -> list[str]:
    if not victim.entries:
        return []
    scene = Scene(project)
    carriers = {(each.network, each.name): each for each in scene.all_carriers(roaming=False)}
    ours = scene.victim(settings.network, settings.link, roaming=False)
    notable_db = victim.aggregate_ci_db - 10 * math.log10(_NOTABLE_SHARE / len(victim.entries))
    up = [entry for entry in victim.entries if entry.ci_up_db < notable_db]
    down = [entry for entry in victim.entries if entry.ci_down_db < notable_db]
    warnings = []
    if not settings.networks_fade_as_one:
        paths = Counter(f"the satellite of {entry.network}" for entry in down)
        for entry in up:
            if leg := carriers[entry.network, entry.link].uplink:
                paths[f"the station {leg.station_name} of {entry.network}"] += 1
        warnings += [
            f"{count} interferers come from {origin} by one path and so do not fade "
            "independently. “Networks fade as one” allows for that."
            for origin, count in paths.items()
            if count > 1
        ]
    if up and ours.downlink:
        warnings.append(
            "Uplink interference is relayed on the wanted signal's own downlink path. A fade "
            "there dims both alike, so the laws should describe the uplinks only."
        )
    longitude_deg = project.network(ours.network).longitude_deg
    near = [
        name
        for name in dict.fromkeys(entry.network for entry in down)
        if abs(wrap_deg(project.network(name).longitude_deg - longitude_deg))
        <= _CLOSE_SATELLITES_DEG
    ]
    if near:
        warnings.append(
            f"Downlinks from within {_CLOSE_SATELLITES_DEG:g}° of the wanted satellite "
            f"({', '.join(near)}) nearly share its path, so the same obstacles shadow them. "
            "Their C/I fades less than this study takes it to."
        )
    return warnings
