"""The margin of a dispute at a statistical risk, with the draws that Aggregate statistics takes."""

import math
from collections.abc import Collection, Sequence

import numpy as np

from coordination.antennas.side_lobes import SideLobeLaw
from coordination.errors import InputError
from coordination.interference.carriers import DIRECTIONS, Carrier
from coordination.interference.deployment import Simplifications, at_worst_sites
from coordination.interference.pairs import assess
from coordination.interference.statistics import (
    DRAWS_PER_REPLICATE,
    SITES_PER_AREA,
    CiDistribution,
    random_factors,
    searched_factors,
)
from coordination.project import Project
from coordination.project.settings.aggregate_statistics import AggregateStatisticsSettings
from coordination.studies import study_named
from coordination.studies.dispute import Dispute, overlapping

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
        self._law = SideLobeLaw(
            study.side_lobes,
            study.gamma_shape,
            study.sigma_db,
            study.exceeds_envelope_percent / 100,
        )
        self._options = Simplifications(
            study.powers == "adjusted",
            study.equal_path_losses,
            study.geocentric_angles,
            study.independent_entries,
        )
        self.own_criteria_db: dict[str, float] = {}
        """By victim link: a criterion typed into the study, in place of the required C/I."""
        owner = dispute.project.network(study.network)
        if study.criterion_db is not None and dispute.level == "aggregates":
            for link in owner.links[:1] if owner.name == dispute.network else ():
                self.own_criteria_db[study.link or link.name] = study.criterion_db
        self._draws = {victim.name: self._draw_count(victim) for victim in dispute.victims}
        self.error_db = 0.0
        """Of the lowest margin last worked out."""

    def _draw_count(self, victim: Carrier) -> int:
        """One network among several gets half the draws, as in the table Single entry."""
        everyone = self._dispute.everyone
        up, down = (overlapping([victim], everyone, way)[0] for way in DIRECTIONS)
        networks = {everyone[n].network for n in np.flatnonzero(up | down)} - {victim.network}
        halved = self._dispute.level != "aggregates" and len(networks) > 1
        return DRAWS_PER_REPLICATE // (2 if halved else 1)

    def margins_db(
        self, project: Project, watched: Collection[str] | None = None
    ) -> dict[str, float]:
        """By victim link. With `watched`, only those and the lowest on the worst case."""
        roaming = self._study.positions != "stated"
        victims, interferers = self._dispute.sides(project, roaming=roaming)
        if watched is not None and len(victims) > 1:
            worst = victims[assess(victims, interferers, project.rules).aggregates.harm.argmax()]
            victims = [each for each in victims if each is worst or each.name in watched]
        found = {each.name: self._of_link(each, interferers) for each in victims}
        self.error_db = min(found.values())[1]
        return {name: margin_db for name, (margin_db, _) in found.items()}

    def _of_link(self, victim: Carrier, interferers: Sequence[Carrier]) -> tuple[float, float]:
        study, rules = self._study, self._dispute.project.rules
        found = assess([victim], interferers, rules)
        if found.aggregates.harm[0] == 0:
            return math.inf, 0.0
        found = assess([victim.pinned(*found.aggregates.places(0))], interferers, rules)
        on_the_air = [interferers[n] for n in found.pairs.source[found.pairs.counted.astype(bool)]]
        entries = self._dispute.entries(found)
        required_db = float(entries.required_db[0] - entries.x_db[0])
        fine = study.precision == "fine"
        scene = victim, on_the_air, rules, self._options
        if study.positions == "worst":
            factors = at_worst_sites(searched_factors(*scene))
        else:
            site_count = SITES_PER_AREA * (4 if fine or not self._law.is_random else 1)
            factors = random_factors(*scene, site_count=site_count, seed=study.seed)
        draws = self._draws[victim.name] * (8 if fine else 1)
        spread = CiDistribution(factors, self._law, draws_per_replicate=draws, seed=study.seed)
        criterion_db = self.own_criteria_db.get(victim.name, required_db)
        return float(spread.ci_db(self._risk)) - criterion_db, float(spread.error_db(self._risk))
