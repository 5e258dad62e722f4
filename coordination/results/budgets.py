"""A margin opened into its terms: the full list, the sheet side by side, and what drives it."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from coordination.interference.budget import Interfering, Path, Term, Wanted, easing_terms
from coordination.interference.carrier_table import Carriers
from coordination.interference.carriers import DIRECTIONS, Carrier, Direction, Place
from coordination.interference.criteria import (
    agreed_ci_db,
    claimed_share,
    is_examination,
    is_under_examination,
)
from coordination.interference.entries import Assessment, Entries, Level
from coordination.interference.held_gain import HELD_BASIS
from coordination.interference.pairs import assess
from coordination.interference.resolution_762 import thresholds_db
from coordination.project import Rules
from coordination.results.concessions import REMARKS, concessions
from coordination.results.result import Cell, Column, Table
from coordination.results.wording import budget_table, counted, decibels

_TYPE_NAMES = {"digital": "digital", "analogue": "analogue", "tv_fm": "TV-FM", "other": "other"}
_MOST_ALTERNATIVES = 40


def row_budget(found: Assessment, level: Level, row: int, rules: Rules) -> Table:
    entries: Entries = getattr(found, level)
    victim, source = found.pinned_victim(entries, row), int(entries.source[row])
    if level == "pairs":
        return pair_budget(victim, found.interferers[source], rules)
    if level == "aggregates":
        return sum_budget(victim, found.interferers, "", rules)
    theirs = found.interferers.take(found.interferers.network == source)
    return sum_budget(victim, theirs, found.networks[source], rules)


class _Judgement(NamedTuple):
    """Of the whole link, or in the examination of one direction."""

    part: str
    victim: Carrier
    found: Assessment
    entries: Entries
    level: Level

    @property
    def concession(self) -> str:
        return str(REMARKS[concessions(self.found, self.level, self.entries)[0]])

    @property
    def margin_db(self) -> float:
        return float(self.entries.margin_db[0])


def _judgements(
    victim: Carrier, interferers: Sequence[Carrier], level: Level, rules: Rules
) -> list[_Judgement]:
    """Those of the directions that overlap, if they are judged apart; and last the link's."""
    views = [("Link", victim)]
    if is_examination(rules) and len(victim.legs) == 2:
        alone = replace(victim, downlink=None), replace(victim, uplink=None)
        views = [("Uplink", alone[0]), ("Downlink", alone[1]), *views]
    assessed = [(part, each, assess([each], interferers, rules)) for part, each in views]
    return [
        _Judgement(part, each, found, getattr(found, level), level)
        for part, each, found in assessed
        if len(found.pairs) or part == "Link"
    ]


def pair_budget(victim: Carrier, interferer: Carrier, rules: Rules) -> Table:
    """For a victim at fixed sites."""
    terms: list[Term] = []
    hops: dict[Direction, tuple[Wanted, Interfering | None]] = {}
    for way in DIRECTIONS:
        if wanted := Wanted.of(victim, way):
            stray = Interfering.of(wanted, victim, interferer, rules)
            apart = Term(
                f"{way.capitalize()}, interfering", "C/I", np.inf, "dB", "the bands do not overlap"
            )
            terms += [*wanted.terms, *(stray.terms if stray else [apart])]
            hops[way] = wanted, stray
    judgements = _judgements(victim, [interferer], "pairs", rules)
    terms += easing_terms(victim, Carriers.of([interferer]))
    terms += _margin_terms(judgements, rules, interferer)
    link = judgements[-1]
    driving: Direction = "uplink" if link.entries.uplink_drives[0] else "downlink"
    title = f"{victim.label} from {interferer.label}"
    return replace(
        budget_table(title, terms),
        note=_with_conditions(_lead(hops[driving][1], link), link, terms),
        sheet=_sheet(
            title, sorted(hops.values(), key=lambda hop: hop is not hops[driving]), judgements
        ),
    )


def sum_budget(victim: Carrier, interferers: Carriers, network: str, rules: Rules) -> Table:
    """For a victim at fixed sites: the C/I from each carrier of one network, or with no name of
    all, and then the margin."""
    terms = [term for way in DIRECTIONS if (each := Wanted.of(victim, way)) for term in each.terms]
    judgements = _judgements(
        victim, interferers, "single_entries" if network else "aggregates", rules
    )
    for judged in judgements[:-1] or judgements:
        terms += _sum_terms(judged, rules)
    link = judgements[-1]
    note = ""
    if len(pairs := link.found.pairs) and math.isfinite(link.margin_db):
        way = "uplink" if link.entries.uplink_drives[0] else "downlink"
        largest = getattr(pairs, f"{way}_i_over_allowed").argmax()
        source = interferers.label(pairs.source[largest])
        note = f"{_verdict(way, link.margin_db)}: its largest part comes from {source}."
    title = f"{victim.label} from {network or 'all networks'}"
    terms += easing_terms(victim, interferers.take(pairs.source))
    note = _with_conditions(note, link, terms)
    return replace(budget_table(title, [*terms, *_margin_terms(judgements, rules)]), note=note)


def _with_conditions(note: str, link: _Judgement, terms: list[Term]) -> str:
    """The sheet has no room for them, so its note names the conditions that bear on the row."""
    numbers = sorted(
        {int(n) for term in terms for n in re.findall(r"Condition (\d+): ", term.basis)}
    )
    named = f"condition{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers))}"
    sentences = [
        note,
        link.concession and f"{link.concession}.",
        f"The terms include {named} of the agreement." * bool(numbers),
    ]
    return " ".join(filter(None, sentences))


def _sum_terms(judged: _Judgement, rules: Rules) -> Iterator[Term]:
    pairs, whose = judged.found.pairs, "" if judged.part == "Link" else f"{judged.part} "
    ci_db, up_db, down_db = pairs.ci_db, *map(pairs.ci_of_db, DIRECTIONS)
    order = np.argsort(ci_db, kind="stable")
    is_listed = pairs.counted[order] | (np.cumsum(~pairs.counted[order]) <= _MOST_ALTERNATIVES)
    for row in order[is_listed].tolist():
        source = judged.found.interferers[pairs.source[row]]
        basis = ", ".join(
            f"{name} {f'{level_db:.2f} dB' if math.isfinite(level_db) else 'none'}"
            for name, level_db in (("up", up_db[row]), ("down", down_db[row]))
        )
        if pairs.uplink_cleared[row] or pairs.downlink_cleared[row]:
            basis += "; cleared by Resolution 762, so it adds nothing to the margin"
        if _rests_on_held_gain(judged.victim, source, rules):
            basis += f"; a beam is {HELD_BASIS}"
        part = f"{whose}C/I from" if pairs.counted[row] else "Alternative, not added"
        yield Term(part, source.label, float(ci_db[row]), "dB", basis)
    if len(rest := order[~is_listed]):
        more = counted(len(rest), "more alternative")
        yield Term(
            "Alternative, not added", more, float(ci_db[rest[0]]), "dB", "the lowest of them"
        )


def _rests_on_held_gain(victim: Carrier, interferer: Carrier, rules: Rules) -> bool:
    skies = {"uplink": victim.uplink, "downlink": interferer.downlink}
    return any(
        stray.path.satellite_gain.basis.endswith(HELD_BASIS)
        for way in DIRECTIONS
        if (sky := skies[way]) and sky.beam.contour_drops_db is not None
        if (wanted := Wanted.of(victim, way))
        if (stray := Interfering.of(wanted, victim, interferer, rules))
    )


def _margin_terms(
    judgements: list[_Judgement], rules: Rules, interferer: Carrier | None = None
) -> Iterator[Term]:
    for judged in judgements:
        part, victim, _, entries, _ = judged
        how = "uplink and downlink {} added"
        if entries.apart:
            how = f"of the {'uplink' if entries.uplink_drives[0] else 'downlink'} alone"
            how += ", which is the worse" * (part == "Link" and len(victim.legs) == 2)
        yield Term(part, "C/N", float(entries.cn_db[0]), "dB", how.format("N/C"))
        if part == "Link":
            yield Term(part, "C/(N+I)", float(entries.cni_db[0]), "dB", "with the link's own C/I")
        yield Term(part, "C/I", float(entries.ci_db[0]), "dB", how.format("I/C"))
        if interferer and len(victim.legs) == 1 and not np.isnan(entries.pfd_db[0]):
            sides = Carriers.of([victim]), Carriers.of([interferer])
            way: Direction = "uplink" if victim.uplink else "downlink"
            limit_db = thresholds_db(*sides, way, rules.resolution_762).item()
            basis = f"under the {limit_db:.2f} of Resolution 762, so no C/I is required"
            yield Term(part, "pfd", float(entries.pfd_db[0]), "dB(W/(m² Hz))", basis)
        basis = _required_basis(judged, interferer)
        yield Term(part, "− Required C/I", float(entries.required_db[0]), "dB", basis)
        if is_examination(rules):
            yield Term(part, "+ Term X", float(entries.x_db[0]), "dB", "ITU examination")
        is_cleared = math.isinf(judged.margin_db) and math.isfinite(entries.ci_db[0])
        verdict = "cleared by Resolution 762" if is_cleared else "negative fails"
        if concession := judged.concession:
            verdict = f"{concession[0].lower()}{concession[1:]}"
        yield Term(part, "Margin", judged.margin_db, "dB", verdict)


def _required_basis(judged: _Judgement, interferer: Carrier | None) -> str:
    _, victim, found, entries, _ = judged
    relief = f", less the aggregate relief of {entries.relief_db:g} dB" * bool(entries.relief_db)
    theirs, ways = (
        found.interferers.at(found.pairs.source),
        [w for w in DIRECTIONS if victim.leg(w)],
    )
    eased = (claimed_share(found.victims.leg(way), theirs.leg(way)) for way in ways)
    if any(each is not None for each in eased) and entries.i_over_allowed[0] > 0:
        relief += ", as eased by the agreement"
    is_agreed = ~np.isnan(agreed_ci_db(found.victims, theirs, ways))
    if is_agreed.all() and len(is_agreed):
        return f"agreed{relief}"
    relief += ", with the agreed C/I from the other party" * bool(is_agreed.any())
    start_db, objective_db = float(entries.cn_db[0]), victim.cn_objective_db
    start, why = "computed C/N", ""
    if objective_db is not None:
        is_examined = entries.apart and is_under_examination(found.victims, theirs).any()
        allowance_db = entries.x_db[0] * victim.objective_allows_for_interference
        if is_examined or objective_db + allowance_db <= start_db:
            start, start_db = "C/N objective", objective_db
        if entries.apart:
            why = "; the victim is " + (
                "under examination" if is_examined else "the earlier network"
            )
    kinds = f"{_TYPE_NAMES[victim.carrier_type]} victim"
    kinds += f", {_TYPE_NAMES[interferer.carrier_type]} interferer" if interferer else ""
    over_db = float(entries.required_db[0]) + entries.relief_db - start_db
    return f"{start} {start_db:.2f} dB {over_db:+.2f} dB ({kinds}{why}){relief}"


def _verdict(way: str, margin_db: float) -> str:
    if margin_db < 0:
        return f"Fails by {decibels(-margin_db, 2)}, driven by the {way}"
    return f"Clears by {decibels(margin_db, 2)}, limited by the {way}"


def _lead(stray: Interfering | None, link: _Judgement) -> str:
    """Between like networks C/I is the dish's discrimination. The margin is that less the required
    C/I, plus the imbalances of e.i.r.p. and of the beams; the lowest of the three is named."""
    entries = link.entries
    if not np.isnan(entries.pfd_db[0]) and math.isinf(link.margin_db):
        pfd = f"{entries.pfd_db[0]:.1f}".replace("-", "−")
        return f"Cleared by Resolution 762: its pfd of {pfd} dB(W/(m² Hz)) is under the threshold."
    if stray is None or math.isinf(link.margin_db):
        return "" if link.concession else "The interferer is not in view."
    wanted, path = stray.wanted.path, stray.path
    needed_db = float(entries.required_db[0] - entries.x_db[0])
    dish_db = path.station_discrimination_db - wanted.station_discrimination_db
    eirp_db = wanted.eirp_dbw - path.eirp_dbw - stray.adjustment.value
    beams_db = path.beam_discrimination_db - wanted.beam_discrimination_db
    if path.direction == "uplink":
        beams = (
            f"“{path.sky.beam_name}” has {decibels(-beams_db)} more gain toward the "
            "interfering station than toward the wanted one"
        )
    else:
        beams = (
            f"at {_site(path.place)} the interfering beam is {decibels(-beams_db)} nearer its "
            "peak than the wanted one"
        )
    causes = [
        (
            dish_db + stray.isolation.value - needed_db,
            f"the station “{path.ground.station_name}” discriminates by {decibels(dish_db)} at "
            f"{path.separation_deg:.2f}°, against a required C/I of {decibels(needed_db)}",
        ),
        (
            eirp_db,
            f"the interfering e.i.r.p. in the victim's band is {decibels(-eirp_db)} above "
            "the wanted",
        ),
        (beams_db, beams),
    ]
    lowest_db, cause = min(causes)
    return (
        f"{_verdict(path.direction, link.margin_db)}: {cause if lowest_db < 0 else causes[0][1]}."
    )


def _site(place: Place) -> str:
    return str(Place(round(place.latitude_deg, 1), round(place.longitude_deg, 1)))


_PATH_ROWS: list[tuple[str, str, Callable[[Path, float], Cell]]] = [
    ("Station", "", lambda path, _: path.ground.station_name),
    ("Its site", "", lambda path, _: _site(path.place)),
    ("Frequency", "MHz", lambda path, _: path.source.frequency_mhz),
    ("Power", "dBW", lambda path, _: path.source.power_dbw),
    ("e.i.r.p.", "dBW", lambda path, _: path.eirp_dbw),
    ("e.i.r.p. density", "dB(W/Hz)", lambda path, width_mhz: path.eirp_density_db(width_mhz)),
    ("Separation", "°", lambda path, _: path.separation_deg or None),
    ("Station gain", "dBi", lambda path, _: path.station_gain.value),
    ("Station discrimination", "dB", lambda path, _: path.station_discrimination_db),
    ("Satellite gain", "dBi", lambda path, _: path.satellite_gain.value),
    ("Free-space loss", "dB", lambda path, _: path.loss.value),
]
_LAST_ROWS = [
    ("Bandwidth adjustment", "dB"),
    ("Polarisation isolation", "dB"),
    ("Received, C and I", "dBW"),
    ("C/N and C/I", "dB"),
    ("Required C/I, less X", "dB"),
    ("Margin", "dB"),
]


def _sheet(
    title: str, hops: list[tuple[Wanted, Interfering | None]], judgements: list[_Judgement]
) -> Table:
    """The direction that drives comes first."""
    link = judgements[-1]
    adds = len(hops) == 2 and not link.entries.apart

    def ending(judged: _Judgement | None) -> list[Cell]:
        if judged is None:
            return [None, None]
        return [float(judged.entries.required_db[0] - judged.entries.x_db[0]), judged.margin_db]

    def path_cells(path: Path, width_mhz: float) -> list[Cell]:
        beam = ", ".join(filter(None, [path.source.beam_name, path.source.group_id]))
        return [beam, *(read(path, width_mhz) for *_, read in _PATH_ROWS)]

    rows = [("Beam, group", ""), *(row[:2] for row in _PATH_ROWS), *_LAST_ROWS]
    labels = [label if link.entries.apart else label.removesuffix(", less X") for label, _ in rows]
    columns = [Column("Term", labels)]
    for wanted, stray in hops:
        name = wanted.path.direction.capitalize()
        levels = [None, None, wanted.level_dbw, wanted.level_dbw - wanted.noise_dbw, None, None]
        columns.append(
            Column(f"{name}, wanted", [*path_cells(wanted.path, wanted.bandwidth_mhz), *levels])
        )
        if stray:
            own = next((each for each in judgements if each.part == name), None if adds else link)
            levels = [stray.adjustment.value, stray.isolation.value, stray.level_dbw, stray.ci_db]
            cells = [*path_cells(stray.path, stray.bandwidth_mhz), *levels, *ending(own)]
            columns.append(Column(f"{name}, interfering", cells))
    if adds:
        total: list[Cell] = [float(link.entries.ci_db[0]), *ending(link)]
        columns.append(Column("Whole link", [*[""] * (len(rows) - len(total)), *total]))
    return Table(title, [*columns, Column("Unit", [unit for _, unit in rows])])
