"""Rows that are no plain pass under the agreement in force, and what a result says of it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from coordination.interference.carrier_table import Carriers
from coordination.interference.carriers import DIRECTIONS, Direction
from coordination.interference.entries import Assessment, Entries, Level, Numbers
from coordination.project import Agreement, Project
from coordination.project.agreements import STATUSES, condition_sentence
from coordination.project.fields import specs_of
from coordination.project.naming import some_names
from coordination.project.negotiation import agreement_in_force
from coordination.project.references import Path
from coordination.project.settings import StudySettings
from coordination.results.result import Result
from coordination.results.wording import counted
from coordination.scene.resolving import Scene
from coordination.units import Flags, Floats, Indices, from_db

PLAIN, AGREED_CI, BEYOND_ACCEPTED, ADDS_ACCEPTED, ACCEPTED, UNPROTECTED, DOWNLINK_UNPROTECTED = (
    range(7)
)
REMARKS = np.array(
    [
        "",
        "Against the agreed C/I",
        "Fails by more than is accepted",
        "Counts an accepted shortfall",
        "Passes only by acceptance",
        "Claims no protection",
        "Claims no protection on the downlink",
    ],
    dtype=object,
)


_EASING = ("protected_dish", "required_ci", "accepted_shortfall")
_WITH_UNMARKED_MARGINS = (
    "aggregate_statistics",
    "cochannel_outage",
    "free_slots",
    "margin_map",
    "remedies",
    "sweep",
)


def has_concessions(victims: Carriers) -> bool:
    return bool(victims.uplink.stances or victims.downlink.stances)


def _sides(carriers: Carriers) -> Floats:
    sides = sum(carriers.leg(way).stances.column("side") for way in DIRECTIONS)
    return np.sign(sides) + np.zeros(len(carriers))


def concessions(found: Assessment, level: Level, entries: Entries) -> Indices:
    """For some rows of a level: a place in `REMARKS`."""
    if not has_concessions(found.victims):
        return np.zeros(len(entries), dtype=np.intp)
    is_hit = {way: getattr(entries, f"{way}_i_over_c") > 0 for way in DIRECTIONS}
    if level == "pairs":
        facing = _sides(found.interferers)[entries.source]
    else:
        of_network = np.zeros(len(found.networks))
        of_network[found.interferers.network] = _sides(found.interferers)
        if level == "single_entries":
            facing = of_network[entries.source]
        else:
            # An aggregate is marked as if all of it came from the other party, if any does.
            single, own = found.single_entries, _sides(found.victims)
            meeting = single.victim[own[single.victim] * of_network[single.source] < 0]
            facing = -own[entries.victim] * np.isin(entries.victim, meeting)
    kinds = _kinds(found.victims, entries.victim, facing, entries.i_over_allowed, is_hit)
    return np.where(kinds == ACCEPTED, ADDS_ACCEPTED, kinds) if level == "aggregates" else kinds


def fold_concessions(found: Assessment) -> Indices:
    folds = found.folds
    if not has_concessions(found.victims):
        return np.zeros(len(folds), dtype=np.intp)
    # Where the directions add, the worse one has the margin of both.
    adds = not found.pairs.apart
    is_hit: dict[Direction, Flags] = {
        "uplink": folds.is_uplink | adds,
        "downlink": ~folds.is_uplink | adds,
    }
    facing = _sides(found.interferers)[folds.source]
    return _kinds(found.victims, folds.victim, facing, folds.i_over_allowed, is_hit)


def _of_acceptance(i_over_allowed: Floats, shortfall_db: Floats) -> Indices:
    needs_it = (shortfall_db > 0) & (i_over_allowed * from_db(shortfall_db) > 1)
    return np.where(i_over_allowed > 1, BEYOND_ACCEPTED, ACCEPTED) * needs_it


def _kinds(
    victims: Carriers,
    rows: Numbers,
    facing: Floats,
    i_over_allowed: Floats,
    is_hit: dict[Direction, Flags],
) -> Indices:
    up, down = (victims.leg(way).stances[rows] for way in DIRECTIONS)
    shortfall_db = np.maximum(
        up.column("shortfall_db") * is_hit["uplink"],
        down.column("shortfall_db") * is_hit["downlink"],
    )
    is_agreed = ~np.isnan(np.fmax(up.column("required_ci_db"), down.column("required_ci_db")))
    kinds = np.maximum(_of_acceptance(i_over_allowed, shortfall_db), AGREED_CI * is_agreed)
    unprotected = np.where(i_over_allowed > 0, DOWNLINK_UNPROTECTED, UNPROTECTED)
    kinds = np.where((down.column("is_unprotected") > 0) & is_hit["downlink"], unprotected, kinds)
    return kinds * (_sides(victims)[rows] * facing < 0)


def concession_sentence(assessments: Sequence[Assessment]) -> str:
    """Of the pairs that are listed."""
    counts = np.zeros(len(REMARKS), dtype=np.intp)
    for found in assessments:
        if has_concessions(found.victims):
            kinds = concessions(found, "pairs", found.pairs)[found.pairs.i_over_allowed <= 1]
            counts += np.bincount(kinds, minlength=len(REMARKS))
    accepted, agreed = counts[ACCEPTED], counts[AGREED_CI]
    unprotected = counts[UNPROTECTED] + counts[DOWNLINK_UNPROTECTED]
    parts = [
        f"{counted(count, 'pair')} {one if count == 1 else many} {rest}"
        for count, one, many, rest in (
            (accepted, "passes", "pass", "only by acceptance"),
            (unprotected, "claims", "claim", "no protection"),
            (agreed, "meets", "meet", "an agreed C/I in place of the criterion"),
        )
        if count
    ]
    sums = sum(
        int((concessions(found, "single_entries", found.single_entries) == ACCEPTED).sum())
        for found in assessments
    )
    if sums and not accepted:
        parts.append(
            f"{sums:,} single {'entry passes' if sums == 1 else 'entries pass'} only by acceptance"
        )
    return f"{'; '.join(parts)}." if parts else ""


def scope_warnings(scene: Scene, agreement: Agreement) -> list[str]:
    empty, gone = [], []
    for party in agreement.network, agreement.neighbour:
        network = scene.project.network(party)
        scopes = scene.scopes(agreement, network)
        empty += [f"“{each.name}”" for each in scopes.empty]
        gone += [f"“{name}”" for name in scopes.unknown_names]
    covers = "covers no link, and has" if len(empty) == 1 else "cover no link, and have"
    return [
        *[f"In “{agreement.name}”, {some_names(empty)} {covers} no effect."] * bool(empty),
        *[f"“{agreement.name}” names what is no longer in the project: {some_names(gone)}."]
        * bool(gone),
    ]


def agreement_sentence(agreement: Agreement) -> str:
    about = filter(None, [STATUSES[agreement.status].lower(), agreement.date])
    return (
        f"Under “{agreement.name}” ({', '.join(about)}), between {agreement.network} and "
        f"{agreement.neighbour}: {counted(len(agreement.conditions), 'condition')} over the filed "
        "values."
    )


def naming_the_agreement(result: Result, project: Project, settings: StudySettings) -> Result:
    """For a study that reads a network of the project."""
    spec = specs_of(type(settings)).get("network")
    reads_links = settings.kind == "sweep" or (spec is not None and spec.in_use(settings))
    # These two say by themselves what they start from.
    if not reads_links or settings.kind in ("settlement", "agreements_compared"):
        return result
    if (agreement := agreement_in_force(project)) is None:
        return result
    warnings = [
        each for each in scope_warnings(Scene(project), agreement) if each not in result.warnings
    ]
    eased = sum(each.kind in _EASING for each in agreement.conditions)
    caution = (
        f"Margins between {agreement.network} and {agreement.neighbour} are eased by "
        f"{counted(eased, 'condition')} of the agreement, so a pass there may be no plain pass. "
        "Carrier pairs marks each."
    )
    if eased and settings.kind in _WITH_UNMARKED_MARGINS and caution not in result.warnings:
        warnings.append(caution)
    sentence, ending = agreement_sentence(agreement), f" Under “{agreement.name}”."
    return replace(
        result,
        summary=f"{result.summary.removesuffix(ending)}{ending}",
        warnings=[*warnings, *result.warnings],
        assumptions=[sentence, *(each for each in result.assumptions if each != sentence)],
    )


def agreement_preview(project: Project, path: Path) -> Result | None:
    """Under the form of an agreement, or of one of its conditions."""
    if len(path) not in (2, 4):
        return None
    agreement, scene = project.agreements[int(path[1])], Scene(project)
    if len(path) == 2:
        state = "In force" if agreement.name == project.in_force else "Not in force"
        size = counted(len(agreement.conditions), "condition")
        return Result(" ".join([f"{state}, with {size}.", *scope_warnings(scene, agreement)]))
    condition = agreement.conditions[int(path[3])]
    scopes = scene.scopes(agreement, project.network(condition.party))
    covered = np.union1d(*(scopes.covered(condition, way) for way in DIRECTIONS))
    count = int(scopes.links.on_air[covered].sum())
    extent = f"It covers {counted(count, 'link')}." if count else "⚠ It covers no link."
    return Result(f"{condition_sentence(agreement, condition, 3)} {extent}")
