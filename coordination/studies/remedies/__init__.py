"""Study: the single change of power, dish or separation that brings a margin to zero."""

import math
from collections.abc import Iterator

from coordination.errors import InputError
from coordination.interference.pairs import assess
from coordination.progress import Progress
from coordination.project import Project
from coordination.project.settings.remedies import RemediesSettings
from coordination.results.concessions import concessions
from coordination.results.filings import filed_band_warnings
from coordination.results.result import Result
from coordination.results.wording import at_most_some, convention_name, rule_assumptions
from coordination.scene.dispute import Dispute
from coordination.studies.remedies import cautions, plotting, presenting
from coordination.studies.remedies.levers import levers_of
from coordination.studies.remedies.risk import AtRisk, statistics_named
from coordination.studies.remedies.solving import Basis, Solver
from coordination.studies.remedies.spectrum import spectrum_levers
from coordination.studies.remedies.standing import Survey

_CRITERIA = {
    "pairs": "the single-entry C/I, for one carrier",
    "single_entries": "the single-entry C/I, for the sum of the network's carriers",
    "aggregates": "the aggregate C/I, for the sum of all networks",
}


def run(project: Project, settings: RemediesSettings, progress: Progress) -> Iterator[Result]:
    """The worst case first, and then with the risk."""
    dispute = Dispute(
        project,
        (settings.network, settings.link),
        (settings.interferer, settings.interferer_link),
        roaming=settings.sites == "worst",
    )
    sites = "the site of lowest margin in its area" if dispute.roaming else "its stated site"
    assumptions = [
        *rule_assumptions(project.rules),
        f"The margin is against {_CRITERIA[dispute.level]}. In the envelope's worst case every "
        f"side lobe is on its envelope and each station stands at {sites}.",
        "Each remedy is one change alone. A power density is the peak one into the antenna, and "
        "a ceiling on all the links named; a dish is a floor on all the stations named.",
        "A satellite that moves keeps its beams on their aim points and its stations where they "
        "are. Separations are between nominal longitudes.",
    ]
    dispute.scene.check_contours(dispute.victims, dispute.interferers)
    warnings = dispute.scene.warnings
    found = assess(dispute.victims, dispute.interferers, project.rules)
    if math.isinf(dispute.lowest_margin_db(found)):
        reason = "no carrier in view overlaps the victim"
        if found.links.cleared_count.any():
            reason = "Resolution 762 clears it by pfd"
        if concessions(found, "pairs", found.pairs).any():
            reason = "it claims no protection"
        summary = f"{dispute.label} needs no remedy: {reason}."
        yield Result(summary, warnings=at_most_some(warnings), assumptions=assumptions)
        return
    single, share_done = found.single_entries, 0.0
    levers = levers_of(dispute, found.networks[single.source[single.i_over_allowed.argmax()]])
    survey = Survey(dispute, lambda _: progress(share_done))
    solver = Solver(dispute, survey, lambda _: progress(share_done))
    if not survey.is_whole:
        warnings.append(
            "The project is large, so the cost of a remedy is taken between the victims and their "
            "interferers only. Look at Carrier pairs after applying one."
        )
    warnings = [
        *filed_band_warnings([(dispute.victims, dispute.interferers)], project.rules),
        *warnings,
    ]
    worst = Basis(presenting.WORST_CASE, "", survey.before.margin_db, [])
    spectrum = Basis("Frequency and polarisation", "", worst.margin_db, [])
    step_count = len(levers) * (1 if settings.risk_percent is None else 2)

    def answer(*bases: Basis, pending: str = "") -> Result:
        every = [*bases, spectrum] if spectrum.solutions else bases
        summary = presenting.summary(dispute, worst, spectrum.solutions, survey, found)
        return Result(
            f"{summary} {convention_name(project.rules)}.",
            presenting.figures(bases, survey),
            plotting.plots(bases),
            [presenting.table(dispute, basis, survey) for basis in every],
            at_most_some([*cautions.warnings(dispute, every, survey, found), *warnings]),
            list(assumptions),
            pending,
        )

    for lever in levers:
        worst.solutions.append(solver.worst_case(lever, worst.margin_db))
        share_done += 1 / step_count
    if worst.margin_db < 0:
        spectrum.solutions.extend(map(solver.in_spectrum, spectrum_levers(dispute)))
    if settings.risk_percent is None:
        yield answer(worst)
        return
    study = statistics_named(project, settings.statistics)
    yield answer(worst, pending="The remedies at the risk are being worked out.")
    try:
        risk = AtRisk(dispute, study, settings.risk_percent / 100)
        at_risk = Basis("At the risk", " at the risk", min(risk.margins_db(project).values()), [])
    except InputError as error:
        warnings.append(f"Nothing is solved at the risk. {error}")
        yield answer(worst)
        return
    assumptions += risk.assumptions(is_below_worst=at_risk.margin_db < worst.margin_db)
    for solution in worst.solutions:
        at_risk.solutions.append(solver.at_risk(solution, risk, at_risk.margin_db))
        share_done = min(share_done + 1 / step_count, 1)
    yield answer(worst, at_risk)
