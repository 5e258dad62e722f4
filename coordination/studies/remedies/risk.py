"""The margin of a dispute at a statistical risk, with the draws that Aggregate statistics takes."""

import math
from collections.abc import Collection, Sequence

import numpy as np

from coordination.errors import InputError
from coordination.interference.carrier_table import Carriers
from coordination.interference.carriers import Carrier
from coordination.interference.criteria import is_examination
from coordination.interference.deployment import at_worst_sites
from coordination.interference.overlap import meets_any
from coordination.interference.pairs import assess, assess_at_worst_sites
from coordination.project import Project
from coordination.project.settings.aggregate_statistics import AggregateStatisticsSettings
from coordination.results.wording import decibels
from coordination.scene.dispute import Dispute
from coordination.scene.sampling import Sampling
from coordination.studies import study_named

MAX_VICTIMS = 20


def statistics_named(project: Project, name: str) -> AggregateStatisticsSettings:
    for study in [study_named(project, name)] if name else project.studies:
        if isinstance(study, AggregateStatisticsSettings):
            return study
    if name:
        raise InputError(f"Statistics as in: “{name}” is not a study of aggregate statistics.")
    return AggregateStatisticsSettings(name="the defaults of Aggregate statistics")


class AtRisk:
    def __init__(self, dispute: Dispute, study: AggregateStatisticsSettings, risk: float) -> None:
        if len(dispute.victims) > MAX_VICTIMS:
            raise InputError(f"It takes at most {MAX_VICTIMS} victim links. Choose one.")
        self._dispute, self._study, self._risk = dispute, study, risk
        self._sampling = Sampling(study, dispute.project)
        self.own_criteria_db: dict[str, float] = {}
        """By victim link: a criterion typed into the study, in place of the required C/I."""
        owner = dispute.project.network(study.network)
        if study.criterion_db is not None and dispute.level == "aggregates":
            for link in owner.links[:1] if owner.name == dispute.network else ():
                self.own_criteria_db[study.link or link.name] = study.criterion_db
        self._is_part = {each.name: self._is_one_of_several(each) for each in dispute.victims}
        self.error_db = 0.0
        """Of the lowest margin last worked out."""

    def _is_one_of_several(self, victim: Carrier) -> bool:
        everyone = self._dispute.everyone
        is_other = meets_any(everyone, Carriers.of([victim])) & ~everyone.in_network(victim.network)
        networks = np.unique(everyone.network[is_other])
        return self._dispute.level != "aggregates" and len(networks) > 1

    def assumptions(self, *, is_below_worst: bool) -> list[str]:
        study = self._study
        sentences = [
            f"The risk is {100 * self._risk:g} % of possible deployments, not of time, with the "
            f"side lobes and sites of {study.name}. Its sampling error is "
            f"{decibels(self.error_db, 2)} (95 %)."
        ]
        if is_examination(self._dispute.project.rules):
            sentences.append("At the risk the two directions add, as in Aggregate statistics.")
        if is_below_worst and study.side_lobes != "envelope":
            sentences.append(
                "The margin at the risk is below the envelope's worst case, which takes every side "
                "lobe on its envelope: real ones may lie above it."
            )
        return sentences + [
            f"At the risk, {link} is held to that study's criterion of {decibels(level_db)}."
            for link, level_db in self.own_criteria_db.items()
        ]

    def margins_db(
        self, project: Project, watched: Collection[str] | None = None
    ) -> dict[str, float]:
        """By victim link. With `watched`, only those and the lowest on the worst case."""
        roaming = self._study.positions != "stated"
        victims, interferers = self._dispute.sides(project, roaming=roaming)
        if watched is not None and len(victims) > 1:
            is_watched = np.array([each.name in watched for each in victims])
            levels = assess(
                victims, interferers, project.rules, whole_link=True
            ).aggregates.i_over_allowed
            is_watched[levels.argmax()] = True
            victims = victims.take(is_watched)
        found = {each.name: self._of_link(each, interferers) for each in victims}
        self.error_db = min(found.values())[1]
        return {name: margin_db for name, (margin_db, _) in found.items()}

    def _of_link(self, victim: Carrier, interferers: Sequence[Carrier]) -> tuple[float, float]:
        study, rules = self._study, self._dispute.project.rules
        found = assess_at_worst_sites(victim, interferers, rules)
        if found.aggregates.i_over_allowed[0] == 0:
            return math.inf, 0.0
        on_the_air = [interferers[n] for n in found.pairs.source[found.pairs.counted.astype(bool)]]
        entries = self._dispute.entries(found)
        required_db = float(entries.required_db[0] - entries.x_db[0])
        if study.positions == "worst":
            factors = at_worst_sites(self._sampling.searched(victim, on_the_air))
        else:
            factors = self._sampling.sampled(victim, on_the_air)
        spread = self._sampling.distribution(factors, one_of_several=self._is_part[victim.name])
        criterion_db = self.own_criteria_db.get(victim.name, required_db)
        return float(spread.ci_db(self._risk)) - criterion_db, float(spread.error_db(self._risk))
