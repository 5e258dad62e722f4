"""How every link of the parties stands, to compare before and after a remedy."""

from functools import cached_property
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from coordination.interference.carrier_table import Carriers
from coordination.interference.entries import Assessment, Entries, Folds
from coordination.interference.overlap import pair_count_bounds
from coordination.interference.pairs import MAX_LISTED_PAIRS, assess
from coordination.progress import Progress
from coordination.project import Project
from coordination.scene.dispute import Dispute, among
from coordination.scene.resolving import Scene
from coordination.units import Flags, Floats, Indices, to_db

ZERO_WITHIN_DB = 0.05


class Standing(NamedTuple):
    """No remedy changes a frequency, so every standing has the same pairs in the same order."""

    margin_db: float
    """Of the dispute, as Carrier pairs reports it."""
    pair_margins_db: Floats
    lowest_cni_db: Floats
    """For each of `Survey.links`."""


def harmed_pairs(before: Standing, after: Standing) -> Indices:
    """The pairs that the remedy makes fail, or fail by more."""
    was_db = before.pair_margins_db
    return np.flatnonzero(after.pair_margins_db < np.where(was_db >= 0, 0, was_db - ZERO_WITHIN_DB))


class Survey:
    """The parties' links against all others, both ways; if that makes too many pairs to list, the
    dispute's own links only. A remedy redoes just the rows that it touches."""

    def __init__(self, dispute: Dispute, progress: Progress) -> None:
        self._dispute, self._progress, everyone = dispute, progress, dispute.everyone
        numbers = np.unique(dispute.interferers.network)
        self._is_party = everyone.in_network(dispute.network) | np.isin(everyone.network, numbers)
        parties, others = everyone.take(self._is_party), everyone.take(~self._is_party)
        most = pair_count_bounds(parties, everyone)[1] + pair_count_bounds(others, parties)[1]
        self.is_whole = most <= MAX_LISTED_PAIRS
        self._found: list[Assessment] = []
        self._found = self._assessed(dispute.project)
        self.links = (
            parties if self.is_whole else Carriers.joined([each.victims for each in self._found])
        )
        self.before = self._standing(self._found)

    def _assessed(self, project: Project) -> list[Assessment]:
        dispute = self._dispute
        if self.is_whole:
            everyone = Scene(project).all_carriers(roaming=dispute.roaming)
            parties = everyone.take(self._is_party)
            meetings = [(parties, everyone), (everyone.take(~self._is_party), parties)]
        else:
            ours, theirs = dispute.sides(project, roaming=dispute.roaming)
            meetings = [(ours, theirs), (theirs, ours)]
        return [
            assess(*sides, project.rules, self._progress, earlier=earlier)
            for sides, earlier in zip_longest(meetings, self._found)
        ]

    def standing(self, project: Project) -> Standing:
        return self._standing(self._assessed(project))

    def _standing(self, found: list[Assessment]) -> Standing:
        return Standing(
            self._dispute.lowest_margin_db(found[0]),
            np.concatenate([-to_db(self._rows(each).i_over_allowed) for each in found]),
            np.concatenate([each.lowest_cni_db for each in found[: 1 if self.is_whole else 2]]),
        )

    @staticmethod
    def _rows(found: Assessment) -> Entries | Folds:
        return found.pairs if found.lists_every_pair else found.folds

    def pair_label(self, pair: int) -> str:
        first, second = self._found
        count = len(self._rows(first))
        found, row = (first, pair) if pair < count else (second, pair - count)
        rows = self._rows(found)
        victim = found.victims.label(rows.victim[row])
        return f"{victim} from {found.interferers.label(rows.source[row])}"

    @cached_property
    def opposite_pairs(self) -> Flags:
        """Those of the dispute, the other way round."""
        dispute = self._dispute
        return np.concatenate(
            [
                among(found.victims, dispute.interferers)[rows.victim]
                & among(found.interferers, dispute.victims)[rows.source]
                for found in self._found
                for rows in [self._rows(found)]
            ]
        )
