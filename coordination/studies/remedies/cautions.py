"""What to know before applying a remedy: its harm, and where the margin misbehaves."""

import math
import re
from collections.abc import Iterator, Sequence

from coordination.interference.entries import Assessment
from coordination.results.wording import counted, decibels
from coordination.scene.dispute import Dispute
from coordination.studies.remedies.solving import Basis, Solution
from coordination.studies.remedies.standing import ZERO_WITHIN_DB, Survey


def warnings(
    dispute: Dispute,
    bases: Sequence[Basis],
    survey: Survey,
    found: Assessment,
) -> Iterator[str]:
    entries = dispute.entries(found)
    row = int(entries.i_over_allowed.argmax())
    victim = found.victims[entries.victim[row]]
    objective_db = math.inf if victim.cn_objective_db is None else victim.cn_objective_db
    if victim.agreed_ci_db is None and entries.take([row]).cn_db[0] < objective_db:
        yield (
            f"The required C/I of {victim.label} follows its computed C/N, so a larger dish of its "
            "own raises both. Give the link a C/N objective that it meets, or an agreed C/I."
        )
    for each in (each for basis in bases if not basis.suffix for each in basis.solutions):
        if each.lever.caveat:
            yield f"{each.lever.name}: {each.lever.caveat}."
        if each.value not in (None, each.lever.present) and each.lever.family != "polarisation":
            for text in dispute.new_warnings(each.lever.applied(dispute.project, each.nearest)):
                yield f"{each.lever.name}, once applied: {text}"
    said = set()
    for basis in bases:
        for each in basis.solutions:
            for text in _cautions(each, survey):
                # At the risk, one that differs from the worst case only in its numbers is left out.
                if (key := (each.lever.name, re.sub(r"[−\d.]+ ?(dB|m|°)", "", text))) not in said:
                    said.add(key)
                    yield f"{each.lever.name}{basis.suffix}: {text}"


def _cautions(solution: Solution, survey: Survey) -> Iterator[str]:
    lever, value, after = solution.lever, solution.value, solution.after
    if solution.relapse is not None:
        yield f"further is not always better; it fails again at {lever.text(solution.relapse)}."
    if value is None and (refusals := solution.trials.refusals):
        first = min(refusals, key=lambda each: abs(each - lever.present))
        yield f"{lever.text(first)} cannot be worked out. {refusals[first]}"
    if after is None:
        return
    if value is not None and solution.margin_db > ZERO_WITHIN_DB:
        yield (
            f"the margin steps over zero at {lever.text(value)}, to "
            f"{decibels(solution.margin_db, 2)}, so no value gives exactly zero."
        )
    if solution.step:
        yield (
            f"{step_text(solution)} at {lever.text(solution.step[0])}. A real dish does not gain "
            "that, so ask for a measured pattern."
        )
    if drawback := lever.drawback(solution.nearest):
        yield f"at {lever.text(solution.nearest)} it {drawback}."
    if len(pairs := after.harmed):
        worst = int(pairs[after.pair_margins_db[pairs].argmin()])
        more = f", and harms {counted(len(pairs) - 1, 'more pair')}" if len(pairs) > 1 else ""
        was_db, then = after.were_db[worst], decibels(after.pair_margins_db[worst], 2)
        was = f"a margin of {decibels(was_db, 2)}" if math.isfinite(was_db) else "no interference"
        yield f"it takes {survey.pair_label(after.pairs[worst])} from {was} to {then}{more}."
    objectives_db, then_db = survey.links.cn_objective_db, after.lowest_cni_db
    if len(short := survey.under_objective(after)):
        link = int(short[(then_db - objectives_db)[short].argmin()])
        more = f", like {counted(len(short) - 1, 'more link')}" if len(short) > 1 else ""
        yield (
            f"at {lever.text(solution.nearest)} the C/(N+I) of {survey.links.label(link)} falls to "
            f"{decibels(then_db[link], 2)}, below its objective of "
            f"{decibels(objectives_db[link])}{more}."
        )


def step_text(solution: Solution) -> str:
    assert solution.step is not None
    gain_db = solution.trials(solution.nearest) - solution.trials(solution.lever.present)
    return f"{solution.step[1]:.1f} of its {decibels(gain_db)} are a step in the pattern"
