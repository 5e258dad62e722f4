"""What a margin does not tell: links that do not close, networks with no data, sums in doubt."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from coordination.interference.carrier_table import Objects, classes_of
from coordination.interference.criteria import is_examination
from coordination.interference.entries import Assessment
from coordination.project import Project, Rules
from coordination.results.wording import counted, decibels
from coordination.units import Flags, Indices

LOWEST_USABLE_CN_DB = 0.0
"""For a link that states no objective. A spread carrier that works below it should state one."""
HIGHEST_LIKELY_CN_DB = 60.0
_MOST_LINKS_NAMED = 4

_DOUBTS = np.array(["", "Link does not close", "C/N is implausibly high"], dtype=object)


def _doubt(found: Assessment) -> Indices:
    cn_db = found.links.lowest_cn_db
    floor_db = np.nan_to_num(found.victims.cn_objective_db, nan=LOWEST_USABLE_CN_DB)
    return (cn_db < floor_db) + 2 * (cn_db > np.maximum(floor_db, HIGHEST_LIKELY_CN_DB))


def doubts(found: Assessment) -> Objects:
    """For each victim, why its passes cannot be taken as they stand; "" if they can."""
    return _DOUBTS[_doubt(found)]


def in_doubt(found: Assessment) -> Flags:
    return (_doubt(found) > 0) & (found.links.pair_count > 0)


def doubt_sentence(assessments: Sequence[Assessment]) -> str:
    kinds = np.concatenate([_doubt(found)[in_doubt(found)] for found in assessments])
    weak, strong = np.bincount(kinds, minlength=3)[1:].tolist()
    parts = [
        f"{counted(weak, 'link')} do{'es' * (weak == 1)} not close" * bool(weak),
        f"{counted(strong, 'link')} ha{'s' if strong == 1 else 've'} an implausible C/N"
        * bool(strong),
    ]
    return f"{' and '.join(filter(None, parts))}: passes there are in doubt." * bool(len(kinds))


def doubt_warnings(assessments: Sequence[Assessment]) -> Iterator[str]:
    for found in assessments:
        cn_db, objective_db = found.links.lowest_cn_db, found.victims.cn_objective_db
        kind = _doubt(found) * in_doubt(found)
        if len(rows := np.flatnonzero(kind == 1)):
            row = int(rows[np.argmin(cn_db[rows] - np.nan_to_num(objective_db[rows]))])
            short = (
                ""
                if np.isnan(objective_db[row])
                else f", under its objective of {decibels(objective_db[row])}"
            )
            yield (
                f"{found.victims.label(row)} does not close{_like(rows)}: with no interference its "
                f"C/N is {decibels(cn_db[row])}{short}. A required C/I that follows C/N falls "
                "with it, so a positive margin there is no plain pass."
            )
        if len(rows := np.flatnonzero(kind == 2)):
            row = int(rows[np.argmax(cn_db[rows])])
            yield (
                f"{found.victims.label(row)} has an implausible C/N{_like(rows)}: "
                f"{decibels(cn_db[row])}. Check its power, bandwidth and gains; a positive margin "
                "there is no plain pass."
            )


def _like(rows: Indices) -> str:
    return f", like {counted(len(rows) - 1, 'more link')}" * (len(rows) > 1)


def without_links(project: Project, names: Collection[str]) -> list[str]:
    """Of the networks named, those that are on the air and have no link at all."""
    return [
        each.name
        for each in project.networks
        if each.name in names and each.on_air and not each.links
    ]


def cleared_count(assessments: Sequence[Assessment]) -> int:
    return sum(int(each.links.cleared_count.sum(dtype=np.int64)) for each in assessments)


def aggregate_note(rules: Rules, neighbour: str) -> str:
    sentences = [
        "The Bureau's examination (B3) has no aggregate criterion: this table is a planner's, and "
        "bears on no finding." * is_examination(rules),
        f"Only {neighbour} is added here; choose all neighbours for the whole aggregate."
        * bool(neighbour),
    ]
    return " ".join(filter(None, sentences))


def examination_assumptions(assessments: Sequence[Assessment], rules: Rules) -> Iterator[str]:
    if not is_examination(rules):
        return
    undated = same_day = False
    for found in assessments:
        ours = found.victims.protection_date[found.folds.victim]
        theirs = found.interferers.protection_date[found.folds.source]
        undated |= bool((np.isnat(ours) | np.isnat(theirs)).any())
        same_day |= bool((ours == theirs).any())
    yield (
        "Of two carriers, the one with the later date of protection is under examination "
        "(scenario I) and is protected to its C/N objective; the earlier (scenario II) to the "
        "lower of its objective and its computed C/N."
    )
    if undated or same_day:
        cases = filter(
            None, ["have no date of protection" * undated, "have the same date" * same_day]
        )
        yield (
            f"Where the carriers {' or '.join(cases)}, each victim is taken to be the network "
            "under examination (scenario I), which asks for more."
        )
    yield aggregate_note(rules, "")
    if rules.resolution_762.applies:
        yield (
            "Resolution 762 (Radio Regulations, 2024): beyond 7° at 6 GHz and 6° in Ku band, a "
            "pair under the pfd threshold is clear and adds nothing to a sum."
        )


def warnings(assessments: Sequence[Assessment], rules: Rules) -> Iterator[str]:
    if not all(found.lists_every_pair for found in assessments):
        yield (
            "There are too many pairs to list, so the table Pairs holds the worst of each group of "
            "alternatives. Counts are of all pairs. Choose one neighbour to list them all."
        )
    for found in assessments:
        if count := int(found.victims.is_unfavourable.sum()):
            first = found.victims.label(int(found.victims.is_unfavourable.argmax()))
            yield (
                f"Links with an unfavourable finding are counted, and marked under Remark: "
                f"{first}{f' and {count - 1:,} more' * (count > 1)}."
            )
    if is_examination(rules):
        yield from _filling_warnings(assessments)
    for found in assessments:
        yield from _objective_warnings(found)


def _objective_warnings(found: Assessment) -> Iterator[str]:
    lowest_db, objective_db = found.lowest_cni_db, found.victims.cn_objective_db
    rows = np.flatnonzero(lowest_db < objective_db)
    rows = rows[np.argsort((lowest_db - objective_db)[rows], kind="stable")]
    for row in rows[:_MOST_LINKS_NAMED].tolist():
        yield (
            f"{found.victims.label(row)}: C/(N+I) falls to {decibels(lowest_db[row])}, below its "
            f"objective of {decibels(objective_db[row])}."
        )
    if rest := len(rows[_MOST_LINKS_NAMED:]):
        yield f"C/(N+I) also falls below the objective of {counted(rest, 'more link')}."


def _filling_warnings(assessments: Sequence[Assessment]) -> Iterator[str]:
    """Several narrow carriers of one beam, each repeated over the same band, overstate a sum."""
    networks: set[str] = set()
    for found in assessments:
        pairs, theirs = found.pairs.at(np.flatnonzero(found.pairs.counted)), found.interferers
        is_narrow = theirs.bandwidth_mhz[pairs.source] < found.victims.bandwidth_mhz[pairs.victim]
        victim, source = pairs.victim[is_narrow], pairs.source[is_narrow]
        up, down = (
            legs.numbered_by(lambda each: each.beam)[1] for legs in (theirs.uplink, theirs.downlink)
        )
        beam = np.where(down >= 0, down, -1 - up)[source]
        firsts, of_class = classes_of(victim, theirs.network[source], beam)
        several = source[firsts[np.bincount(of_class) > 1]]
        networks |= {found.networks[number] for number in np.unique(theirs.network[several])}
    for network in sorted(networks):
        yield (
            f"{network}: several narrow carriers of one beam each fill a victim's band and are "
            "then added. Give them one alternative group to count only the worst."
        )
