"""Study: which neighbours call for coordination, by the arc, by ΔT/T or under a Plan."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from coordination.interference.carrier_table import classes_of
from coordination.interference.carriers import Direction
from coordination.interference.criteria import is_examination
from coordination.interference.opposite_directions import GivenGains, OppositeRises
from coordination.interference.provisions import Tests
from coordination.progress import Progress, part_of
from coordination.project import Project, Rules
from coordination.project.naming import some_names
from coordination.project.protection import dates_of, priority
from coordination.project.settings.coordination_triggers import CoordinationTriggersSettings
from coordination.results.filings import has_dates
from coordination.results.result import Column, Figure, Result
from coordination.results.sources import defaults_or_edited
from coordination.results.wording import at_most_some, convention_name, counted, path_assumptions
from coordination.scene.resolving import Scene
from coordination.studies.coordination_triggers import rises, tables
from coordination.studies.coordination_triggers.bureau import BureauList
from coordination.studies.coordination_triggers.rises import AnySide, Side, highest
from coordination.studies.coordination_triggers.verdicts import (
    BY_ARC,
    BY_NOISE,
    MAY_ASK,
    NOT_KNOWN,
    WAITING,
    Judge,
    Neighbour,
)

_BASES = {
    "appendix_8": "on the whole link where γ and T were filed, and otherwise, and for No. 9.41, "
    "in each direction",
    "link": "always on the whole link, with γ and T from the link budget where none were filed; "
    "the Appendix itself then takes each direction, which can be much higher",
    "directions": "in each direction",
}


class _Noise(NamedTuple):
    """Each list holds the rises to us and those to them."""

    like: list[AnySide]
    opposite: list[AnySide]
    warnings: list[str]


def run(
    project: Project, settings: CoordinationTriggersSettings, progress: Progress
) -> Iterator[Result]:
    """The arc's verdicts first, and then with ΔT/T."""
    home = project.network(settings.network)
    others = [network for network in project.networks if network is not home]
    judge = Judge(project, home)
    neighbours = []
    for done, network in enumerate(others):
        progress(0.1 * done / len(others))
        neighbours.append(judge.by_arc(network))
    yield _result(project, settings, neighbours, None)
    tests = Tests(judge.provisions, [(each.offset_deg, each.stretches) for each in neighbours])
    noise = _noise(project, settings, tests, part_of(progress, 0.1, 1))
    sides = [*noise.like, *noise.opposite]
    for number, neighbour in enumerate(neighbours):
        if neighbour.is_judged:
            neighbours[number] = judge.by_noise(
                neighbour._replace(
                    to_us=highest(sides[::2], number, lambda side: side.percent),
                    to_them=highest(sides[1::2], number, lambda side: side.percent),
                ),
                highest(sides, number, lambda side: side.deciding_percent),
                highest(sides, number, lambda side: side.asking_percent),
            )
    yield _result(project, settings, neighbours, noise)


def _noise(
    project: Project, settings: CoordinationTriggersSettings, tests: Tests, progress: Progress
) -> _Noise:
    scene, home = Scene(project), project.network(settings.network)
    ours = scene.carriers(home, roaming=settings.sites == "worst")
    theirs = scene.all_carriers(roaming=settings.sites == "worst", but=home.name)
    given = {
        (network.name, beam.name): beam.gain_toward_orbit_dbi
        for network in project.networks
        for beam in network.beams
        if beam.gain_toward_orbit_dbi is not None
    }
    like, opposite = [], []
    for victims, sources, start in (ours, theirs, 0.0), (theirs, ours, 0.5):
        # A victim's own paths count only through a γ that is computed.
        is_bent = victims.uplink.present & victims.downlink.present
        scene.check_contours(
            victims, sources, victims.take(is_bent & ~rises.has_filed_noise(victims))
        )
        how = settings.basis, project.rules
        watch, is_to_us = part_of(progress, start, start + 0.45), victims is ours
        like.append(rises.like_directions(victims, sources, tests, *how, watch, is_to_us=is_to_us))
        watch = part_of(progress, start + 0.45, start + 0.5)
        opposite.append(
            rises.opposite_directions(victims, sources, given, *how, watch, is_to_us=is_to_us)
        )
    return _Noise([*like], [*opposite], [*_default_gain_warnings(opposite, given), *scene.warnings])


def _default_gain_warnings(sides: Sequence[Side[OppositeRises]], given: GivenGains) -> list[str]:
    beams: dict[tuple[str, str], None] = {}
    for side in sides:
        way: Direction
        for carriers, way, rows in (
            (side.victims, "uplink", side.rises.victim),
            (side.sources, "downlink", side.rises.source),
        ):
            legs = carriers.leg(way)
            for row in np.sort(rows[classes_of(legs.terminal[rows])[0]]).tolist():
                beams[carriers.key(row)[0], legs.terminals[legs.terminal[row]].beam_name] = None
    names = [" ▸ ".join(each) for each in beams if each not in given]
    text = (
        f"No gain toward the orbit is given for {some_names(names)}. ΔT/T between opposite "
        "directions rests on a cautious default, and may be much lower with the filed gain."
    )
    return [text] if names else []


def _result(
    project: Project,
    settings: CoordinationTriggersSettings,
    neighbours: list[Neighbour],
    noise: _Noise | None,
) -> Result:
    """With no `noise`, ΔT/T is still to come."""
    rules, home = project.rules, project.network(settings.network)
    neighbours = sorted(neighbours, key=lambda each: each.rank)
    kinds = [each.kind for each in neighbours]
    bureau, protection = BureauList(home, neighbours), []
    if noise and has_dates(noise.like[0].victims, noise.like[0].sources):
        ours = dates_of(home)
        verdicts = [priority(ours, dates_of(each.network)) for each in neighbours]
        protection = [Column("Protection", verdicts)]
    found = [
        tables.neighbour_table(home, neighbours, bureau.columns(), protection, is_whole=bool(noise))
    ]
    if noise:
        found.append(tables.like_table(noise.like))
        if any(len(side.rises) for side in noise.opposite):
            found.append(tables.opposite_table(noise.opposite))
    figures = [
        Figure("Neighbours to coordinate with", _needed(kinds), format=",d"),
        Figure("May ask to", None if WAITING in kinds else kinds.count(MAY_ASK), format=",d"),
        Figure(
            "Highest ΔT/T", max((n.worst.percent for n in neighbours if n.worst), default=None), "%"
        ),
    ]
    return Result(
        f"{_summary(home.name, neighbours)} {convention_name(rules)}."
        if neighbours
        else "There is no neighbour yet. Use Edit ▸ Add.",
        figures,
        [tables.plot(neighbours, rules.triggers.delta_t_limit_percent)],
        [*found, tables.band_table(neighbours), *bureau.tables()],
        at_most_some(
            [*_plan_warnings(neighbours), *bureau.warnings(), *(noise.warnings if noise else ())]
        ),
        _assumptions(rules, settings),
        "" if noise else "ΔT/T",
    )


def _needed(kinds: Sequence[str]) -> int:
    return kinds.count(BY_ARC) + kinds.count(BY_NOISE)


def _summary(home: str, neighbours: Sequence[Neighbour]) -> str:
    kinds = [each.kind for each in neighbours]
    if set(kinds) == {NOT_KNOWN}:
        return (
            f"Whether {home} must coordinate is not known: that needs the links of both networks."
        )
    summary = (
        f"{home} must coordinate with {_needed(kinds):,} of {counted(len(kinds), 'neighbour')}"
    )
    if waiting := kinds.count(WAITING):
        summary += f" by the arc; ΔT/T will decide for {waiting:,} more"
    if may_ask := kinds.count(MAY_ASK):
        summary += f"; {may_ask:,} more may ask to on ΔT/T"
    if unknown := kinds.count(NOT_KNOWN):
        summary += f"; for {unknown:,} with no links it is not known"
    planned = [[p for p in each.plans if p.governs] for each in neighbours]
    if appendices := sorted({plan.row.appendix for plans in planned for plan in plans}):
        cleared = sum({plan.test for plan in plans} == {"outside"} for plans in planned)
        summary += (
            f". A band shared with {counted(sum(map(bool, planned)), 'neighbour')} is under "
            f"Appendix {' and '.join(appendices)}, whose arc clears {cleared or 'none'}"
        )
    return summary + "."


def _plan_warnings(neighbours: Sequence[Neighbour]) -> list[str]:
    names: dict[str, dict[str, None]] = {}
    for each in neighbours:
        for plan in each.plans:
            names.setdefault(plan.row.appendix, {})[each.network.name] = None
    return [
        f"Frequencies shared with {some_names(list(names[appendix]))} lie in a band of the Plan of "
        f"Appendix {appendix}. Only its arc is tested; its own examination is not made here."
        for appendix in sorted(names)
    ]


def _assumptions(rules: Rules, settings: CoordinationTriggersSettings) -> list[str]:
    triggers = rules.triggers
    edition = "of 2024, taken at second hand" if triggers.edition == "current" else "of WRC-12"
    arcs = defaults_or_edited(f"Appendix 5, Table 5-1, edition {edition}", triggers, "arcs")
    plans = defaults_or_edited("Appendices 30, 30A and 30B, edition of 2024", triggers, "plans")
    convention = "a narrow carrier is averaged, with those beside it, over"
    if is_examination(rules):
        convention = (
            "the loss is taken at the middle of the shared band, and a narrow carrier fills"
        )
    return [
        f"Arcs, between nominal longitudes: {arcs}. Plans: {plans}.",
        f"ΔT/T: Appendix 8 of the Radio Regulations of 2024, Cases I and II, against "
        f"{triggers.delta_t_limit_percent:g} %, {_BASES[settings.basis]}.",
        f"{convention_name(rules)}: {convention} the worst 4 kHz, or 1 MHz from 15 GHz up.",
        *path_assumptions(rules),
    ]
