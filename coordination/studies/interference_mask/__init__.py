"""The study Interference mask: a limit on i/N against share of time, with its proof."""

import math

import numpy as np

from coordination.errors import InputError
from coordination.masks import Check
from coordination.progress import Progress
from coordination.project import Project
from coordination.project.settings.interference_mask import InterferenceMaskSettings
from coordination.results.result import Figure, Result
from coordination.results.rewording import Words, reworded
from coordination.results.wording import counted, decibels
from coordination.studies.interference_mask.link import Notes, victim_of
from coordination.studies.interference_mask.solution import Overlay, Solution, solve, timeline_in
from coordination.studies.interference_mask.tables import breach_events, tables
from coordination.studies.interference_mask.views import views

_WORDS = {
    "Ceiling": Words(
        "Most that any mask gives it", "The time that a law of any shape could give the target."
    ),
    "Share of the ceiling": Words("Share of that most"),
    "Short cut": Words(
        "Short cut, aggregate mask ÷ interferers",
        "The usual short cut: the mask for one interferer, with its shares of time divided by "
        "their number.",
    ),
    "Short cut uses": Words("Allowance used by the short cut"),
    "Density": Words("Density of i/N", "Of one interferer. Figure 3.1 of the source paper."),
}


def run(project: Project, settings: InterferenceMaskSettings, progress: Progress) -> Result:
    notes = Notes()
    victim = victim_of(project, settings, notes)
    try:
        solution = solve(victim, settings, progress)
    except InputError as error:
        # The reason may lie in a warning, such as the limits of the rain model.
        raise InputError(" ".join([str(error), *notes.warnings])) from error
    result = Result(
        summary=_summary(solution, notes.link),
        figures=[*_figures(solution), *notes.figures],
        views=views(solution, settings),
        tables=tables(solution, settings),
        warnings=[*_warnings(solution, settings), *notes.warnings],
        assumptions=[*_assumptions(solution), *notes.assumptions],
    )
    return reworded(result, _WORDS.get)


def _used_text(check: Check) -> str:
    """Never rounded to 100 % from above, since that would read as a pass."""
    percent = 100 * check.allowance_used[check.binding]
    return f"{percent if check.passes else max(percent, 100.01):.2f} %"


def _summary(solution: Solution, link: str) -> str:
    check = solution.check
    who = counted(check.entries, "interferer")
    what = {"Staircase": "on this staircase", "Measurement": "like the one measured"}
    subject = f"With {who} {what.get(solution.name, 'on this mask')} {link}"
    objective = f"objective {check.binding + 1} ({check.victim.objectives[check.binding]})"
    used = f"{_used_text(check)} of its allowance"
    if check.victim.interference_share < 1:
        used += f" of {100 * check.victim.allowance[check.binding]:.4g} %"
    if not check.passes:
        text = f"{subject} fails: {objective} reaches {used}"
    elif check.is_tight:
        text = f"{subject} meets every objective: {objective} binds, at {used}"
    else:
        text = f"{subject} meets every objective: the nearest is {objective}, at {used}"
    overlay = solution.overlay
    if overlay and overlay.breaches:
        lead = f"The measurement fails the mask: it breaches it in {_places_and_time(overlay)}"
        return f"{lead}. {text}."
    if overlay:
        text += "; the measurement stays under it" + " at the levels listed" * overlay.in_doubt
    return f"{text}."


def _places_and_time(overlay: Overlay) -> str:
    places = counted(len(overlay.breaches), "place")
    if overlay.timeline is None:
        return places
    highest = overlay.breaches[-1]
    events = breach_events(overlay.timeline, highest)
    return (
        f"{places}, and stays above {decibels(highest.worst_level_db)} for "
        f"{events.column('Length')[0]:,.6g} s from {events.column('Start')[0]}"
    )


def _verdict(solution: Solution) -> Figure:
    if solution.check.passes and solution.overlay and solution.overlay.breaches:
        return Figure("Verdict", "Fails", note="the measurement; the mask itself is safe")
    return Figure("Verdict", "Passes" if solution.check.passes else "Fails")


def _figures(solution: Solution) -> list[Figure]:
    check = solution.check
    figures = [
        _verdict(solution),
        Figure("Binding objective", check.binding + 1, format="d"),
        Figure("Allowance used", 100 * float(check.allowance_used[check.binding]), "%"),
    ]
    if series := solution.series:
        figures += [
            Figure("Time in the target", 100 * series.target_probability, "%", ".4g"),
            Figure("Ceiling", 100 * series.ceiling, "%", ".4g"),
            Figure("Share of the ceiling", 100 * series.share_of_ceiling, "%", ".1f"),
        ]
    if solution.comparison:
        short_cut = solution.comparison.short_cut_check
        figures += [
            Figure("Short cut", "Safe" if short_cut.passes else "Not safe"),
            Figure("Short cut uses", 100 * float(short_cut.allowance_used.max()), "%"),
        ]
    if solution.overlay:
        figures.append(Figure("Measured breaches", len(solution.overlay.breaches), format="d"))
    return figures


def _warnings(solution: Solution, settings: InterferenceMaskSettings) -> list[str]:
    check, victim = solution.check, solution.check.victim
    warnings = [
        f"The fade alone breaks objective {index + 1} ({objective}), at {share:.3g} times its "
        "allowance, so no staircase can pass."
        for index, objective in enumerate(victim.objectives)
        if (share := victim.fade_probability[index] / victim.allowance[index]) > 1
    ]
    if not check.passes and np.all(check.least_probability <= victim.allowance):
        warnings.append("This fails by less than the check adds in rounding levels up.")
    if math.isinf(solution.law.v_max):
        warnings.append(
            "The highest level listed is still exceeded for some of the time, so i/N is taken as "
            "unbounded then. End the table with a level that is exceeded for 0 %."
        )
    if solution.comparison and solution.law.exceedance(np.nextafter(solution.law.v_max, 0)) == 1:
        warnings.append("The mask allows its top level all the time. The link could take more.")
    elif solution.series and solution.series.raised_probability > 0.01:
        warnings.append(
            "The best density for the target leaves every objective slack, so the mask lies above "
            f"it: {100 * solution.series.raised_probability:.3g} % of the time is moved to the top."
        )
    if solution.overlay and solution.overlay.in_doubt:
        warnings.append(
            "The measured distribution does not rule out a breach at the levels that it leaves "
            "out. Add rows at the mask's own levels, and end with one that is exceeded for 0 %."
        )
    if timeline := timeline_in(settings):
        warnings += timeline.warnings
    is_sampled = settings.measured_as == "series" and (count := len(settings.measured_series_db))
    if is_sampled and count * victim.allowance.min() < 10 * check.entries:
        warnings.append(
            f"The series has only {count} samples, so it shows nothing rarer than "
            f"{100 / count:.2g} % of the time. Rarer peaks could still break an objective."
        )
    return warnings


def _assumptions(solution: Solution) -> list[str]:
    assumptions = [
        "The interferers are independent of each other and of the fade. Interference degrades the "
        "link by 10 log(1 + Σ i/N) dB, with N the clear-sky noise, and adds in dB to the fade.",
        "The figures with interference come from a convolution, separate from the optimiser, "
        "that puts every interferer on the limit and rounds levels up.",
    ]
    if solution.comparison:
        assumptions.append(
            "The aggregate mask is the same task for one interferer. A usual short cut divides its "
            "shares of time by their number. The resulting aggregate is the sum of "
            "the interferers when each sits on the single-entry mask."
        )
        if solution.check.entries > 1:
            assumptions.append(
                "For several interferers the problem is not convex: this mask is the best found, "
                "and is not proved to be the best there is."
            )
    if solution.series:
        assumptions.append(
            "A series mask limits every level. To sign only the levels of the table, take its "
            "column “As a staircase”."
        )
    return assumptions
