"""How every link of the parties stands, to compare before and after a remedy."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coordination.interference.carriers import Carrier
from coordination.interference.pairs import assess
from coordination.project import Project
from coordination.scene.dispute import Dispute, carriers_of, key_of
from coordination.scene.resolving import Scene

ZERO_WITHIN_DB = 0.05
MAX_CHECKED_PAIRS = 100_000


class Standing(NamedTuple):
    margin_db: float
    """Of the dispute, as Carrier pairs reports it."""
    pair_margins_db: dict[tuple[str, str], float]
    """By the labels of the victim and the interferer."""
    lowest_cni_db: dict[str, float]
    """By the label of each link of the parties."""


def harmed_pairs(before: Standing, after: Standing) -> list[tuple[str, str]]:
    """The pairs that the remedy makes fail, or fail by more."""
    return [
        pair
        for pair, then_db in after.pair_margins_db.items()
        for was_db in [before.pair_margins_db[pair]]
        if then_db < (0 if was_db >= 0 else was_db - ZERO_WITHIN_DB)
    ]


class Survey:
    """The parties' links against all others; in a large project, the dispute's own links only."""

    def __init__(self, dispute: Dispute) -> None:
        self._dispute = dispute
        names = {dispute.network, *(each.network for each in dispute.interferers)}
        self.links = [each for each in dispute.everyone if each.network in names]
        self._bystanders = [each for each in dispute.everyone if each.network not in names]
        self.is_whole = len(self.links) * len(dispute.everyone) <= MAX_CHECKED_PAIRS
        if not self.is_whole:
            self.links, self._bystanders = [*dispute.victims, *dispute.interferers], []

    def standing(self, project: Project) -> Standing:
        dispute = self._dispute
        links = carriers_of(Scene(project), list(map(key_of, self.links)), roaming=dispute.roaming)
        meetings: list[tuple[Sequence[Carrier], Sequence[Carrier]]]
        if self.is_whole:
            meetings = [(links, [*links, *self._bystanders]), (self._bystanders, links)]
        else:
            ours, theirs = dispute.sides(project, roaming=dispute.roaming)
            meetings = [(ours, theirs), (theirs, ours)]
        found = [assess(*sides, project.rules) for sides in meetings if sides[0]]
        margins_db: dict[tuple[str, str], float] = {}
        cni_db: dict[str, float] = {}
        for each in found:
            victims, sources = (
                np.array([carrier.label for carrier in side], dtype=object)
                for side in (each.victims, each.interferers)
            )
            labels = zip(victims[each.pairs.victim], sources[each.pairs.source], strict=True)
            margins_db.update(zip(labels, each.pairs.margin_db.tolist(), strict=True))
            cni_db.update(zip(victims, each.lowest_cni_db.tolist(), strict=True))
        own_cni_db = {each.label: cni_db[each.label] for each in links}
        return Standing(dispute.lowest_margin_db(found[0]), margins_db, own_cni_db)
