"""Study: the single change of power, dish or separation that brings a margin to zero."""

import math

from coordination.errors import InputError
from coordination.interference.pairs import assess
from coordination.progress import Progress
from coordination.project import Project
from coordination.project.settings.remedies import RemediesSettings
from coordination.results.filings import filed_band_warnings
from coordination.results.result import Result
from coordination.results.wording import at_most_some, convention_name, decibels, rule_assumptions
from coordination.scene.dispute import Dispute
from coordination.studies.remedies import cautions, plotting, presenting
from coordination.studies.remedies.levers import levers_of
from coordination.studies.remedies.risk import AtRisk, statistics_named
from coordination.studies.remedies.solving import Basis, Solver
from coordination.studies.remedies.standing import Survey

_CRITERIA = {
    "pairs": "the single-entry C/I, for one carrier",
    "single_entries": "the single-entry C/I, for the sum of the network's carriers",
    "aggregates": "the aggregate C/I, for the sum of all networks",
}


def run(project: Project, settings: RemediesSettings, progress: Progress) -> Result:
    dispute = Dispute(
        project,
        (settings.network, settings.link),
        (settings.interferer, settings.interferer_link),
        roaming=settings.sites == "worst",
    )
    sites = "the site of lowest margin in its area" if dispute.roaming else "its stated site"
    assumptions = [
        *rule_assumptions(project.rules),
        f"The margin is against {_CRITERIA[dispute.level]}. On the worst case each station "
        f"stands at {sites}.",
        "Each remedy is one change alone. A power density is the peak one into the antenna, and "
        "a ceiling on all the links named; a dish is a floor on all the stations named.",
        "A satellite that moves keeps its beams on their aim points and its stations where they "
        "are. Separations are between nominal longitudes.",
    ]
    dispute.scene.check_contours(dispute.victims, dispute.interferers)
    warnings = dispute.scene.warnings
    found = assess(dispute.victims, dispute.interferers, project.rules) if dispute.victims else None
    if found is None or math.isinf(dispute.lowest_margin_db(found)):
        summary = f"{dispute.label} needs no remedy: no carrier in view overlaps the victim."
        return Result(summary, warnings=at_most_some(warnings), assumptions=assumptions)
    strongest = found.networks[found.single_entries.source[found.single_entries.harm.argmax()]]
    levers, survey = levers_of(dispute, strongest), Survey(dispute)
    before, share_done = survey.standing(project), 0.0
    solver = Solver(dispute, survey, lambda: progress(share_done))
    worst = Basis("Worst case", "", before.margin_db, [])
    bases, risk = [worst], None
    if settings.risk_percent is not None:
        study = statistics_named(project, settings.statistics)
        try:
            risk = AtRisk(dispute, study, settings.risk_percent / 100)
            bases.append(
                Basis("At the risk", " at the risk", min(risk.margins_db(project).values()), [])
            )
        except InputError as error:
            risk = None
            warnings.append(f"Nothing is solved at the risk. {error}")
        else:
            assumptions.append(
                f"The risk is {settings.risk_percent:g} % of possible deployments, not of time, "
                f"with the side lobes and sites of {study.name}. Its sampling error is "
                f"{decibels(risk.error_db, 2)} (95 %)."
            )
            if bases[1].margin_db < worst.margin_db and study.side_lobes != "envelope":
                assumptions.append(
                    "The margin at the risk is below the worst case, which takes every side lobe "
                    "on its envelope: real ones may lie above it."
                )
            assumptions += [
                f"At the risk, {link} is held to that study's criterion of {decibels(level_db)}."
                for link, level_db in risk.own_criteria_db.items()
            ]
    for number, lever in enumerate(levers):
        share_done = number / len(levers)
        worst.solutions.append(solver.worst_case(lever, worst.margin_db))
        if risk is not None:
            at_risk = bases[1]
            at_risk.solutions.append(solver.at_risk(worst.solutions[-1], risk, at_risk.margin_db))
    if not survey.is_whole:
        warnings.append(
            "The project is large, so the cost of a remedy is taken between the victims and their "
            "interferers only. Look at Carrier pairs after applying one."
        )
    return Result(
        f"{presenting.summary(dispute, worst, found)} {convention_name(project.rules)}.",
        presenting.figures(bases),
        plotting.plots(bases),
        [presenting.table(dispute, basis, before) for basis in bases],
        at_most_some(
            [
                *cautions.warnings(dispute, bases, before, survey.links, found),
                *filed_band_warnings([found], project.rules),
                *warnings,
            ]
        ),
        assumptions,
    )
