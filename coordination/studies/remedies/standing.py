"""How every link of the parties stands, to compare before and after a remedy."""

from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from coordination.interference.carrier_table import Carriers, classes_of
from coordination.interference.carriers import DIRECTIONS
from coordination.interference.entries import Assessment
from coordination.interference.overlap import pair_count_bounds
from coordination.interference.pairs import MAX_LISTED_PAIRS, assess
from coordination.progress import Progress
from coordination.project import Project
from coordination.project.references import names_in
from coordination.scene.dispute import Dispute
from coordination.scene.resolving import Scene
from coordination.units import Flags, Floats, Indices, to_db

ZERO_WITHIN_DB = 0.05


class Standing(NamedTuple):
    margin_db: float
    """Of the dispute, as Carrier pairs reports it."""
    pairs: Indices
    """A number for each, from `Survey`. A change of frequency makes some and ends others."""
    pair_margins_db: Floats
    were_db: Floats
    """Their margins before the remedy; infinite for a pair that it makes."""
    lowest_cni_db: Floats
    """For each of `Survey.links`."""

    @property
    def harmed(self) -> Indices:
        """The places of the pairs that the remedy makes fail, or fail by more."""
        limit_db = np.where(self.were_db >= 0, 0, self.were_db - ZERO_WITHIN_DB)
        return np.flatnonzero(self.pair_margins_db < limit_db)


def _looked_up(keys: Indices, known: Indices, values: Floats, missing: float) -> Floats:
    if np.array_equal(keys, known):
        return values
    order = np.argsort(known)
    place = np.append(order, -1)[np.searchsorted(known, keys, sorter=order)]
    return np.where(np.append(known, -1)[place] == keys, np.append(values, missing)[place], missing)


class Survey:
    """The parties' links against all others, both ways; if that makes too many pairs to list, the
    dispute's own links only. A remedy redoes just the rows that it touches."""

    def __init__(self, dispute: Dispute, progress: Progress) -> None:
        self._dispute, self._progress, everyone = dispute, progress, dispute.everyone
        networks, theirs = dispute.project.networks, dispute.interferers
        self._starts = np.cumsum([0, *(len(each.links) for each in networks)])
        self._start_of = dict(zip(names_in(networks), self._starts.tolist(), strict=False))
        self._parties = [dispute.network, *(theirs.networks[n] for n in np.unique(theirs.network))]
        is_party = self._is_party(everyone)
        parties, others = everyone.take(is_party), everyone.take(~is_party)
        most = pair_count_bounds(parties, everyone)[1] + pair_count_bounds(others, parties)[1]
        self.is_whole = most <= MAX_LISTED_PAIRS
        self._found: list[Assessment] = []
        self._found = self._assessed(dispute.project)
        self.links = (
            parties if self.is_whole else Carriers.joined([each.victims for each in self._found])
        )
        self.before = self._standing(self._found, None)

    def _is_party(self, carriers: Carriers) -> Flags:
        return np.array([name in self._parties for name in carriers.networks])[carriers.network]

    def _numbers(self, carriers: Carriers) -> Indices:
        """Of their links among all of the project's."""
        starts = np.array([self._start_of[name] for name in carriers.networks], dtype=np.intp)
        return starts[carriers.network] + carriers.link

    def _assessed(self, project: Project, *, spares_others: bool = False) -> list[Assessment]:
        dispute = self._dispute
        if self.is_whole:
            everyone = Scene(project).all_carriers(roaming=dispute.roaming)
            parties = everyone.take(is_party := self._is_party(everyone))
            meetings = [(parties, everyone), (everyone.take(~is_party), parties)]
        else:
            ours, theirs = dispute.sides(project, roaming=dispute.roaming)
            meetings = [(ours, theirs), (theirs, ours)]
        count = 1 if spares_others and self.is_whole else 2
        redone = [
            assess(victims, sources, project.rules, self._progress, earlier=earlier)
            for (victims, sources), earlier in zip_longest(meetings[:count], self._found[:count])
        ]
        return redone + self._found[count:]

    def standing(self, project: Project, *, spares_others: bool = False) -> Standing:
        """If it is known that third networks can only gain, their rows are left as they were."""
        return self._standing(self._assessed(project, spares_others=spares_others), self.before)

    def _standing(self, found: list[Assessment], before: Standing | None) -> Standing:
        pairs, margins_db = map(np.concatenate, zip(*map(self._pairs, found), strict=True))
        of_links = found[: 1 if self.is_whole else 2]
        return Standing(
            self._dispute.lowest_margin_db(found[0]),
            pairs,
            margins_db,
            _looked_up(pairs, before.pairs, before.pair_margins_db, np.inf)
            if before
            else margins_db,
            _looked_up(
                self._numbers(self.links),
                np.concatenate([self._numbers(each.victims) for each in of_links]),
                np.concatenate([each.lowest_cni_db for each in of_links]),
                np.inf,
            ),
        )

    def _pairs(self, found: Assessment) -> tuple[Indices, Floats]:
        """Where pairs are too many to list, a fold goes by its direction and its first carrier."""
        theirs = found.interferers
        rows, sources = (
            found.pairs if found.lists_every_pair else found.folds,
            self._numbers(theirs),
        )
        if not found.lists_every_pair:
            beams = (
                theirs.leg(way).numbered_by(lambda each: each.beam_name)[1] for way in DIRECTIONS
            )
            firsts, fold = classes_of(theirs.group, *beams)
            sources = sources[firsts][fold]
        pairs = self._numbers(found.victims)[rows.victim] * self._starts[-1] + sources[rows.source]
        return 2 * pairs + getattr(rows, "is_uplink", 0), -to_db(rows.i_over_allowed)

    def pair_label(self, pair: int) -> str:
        labels = []
        for number in divmod(pair // 2, self._starts[-1]):
            place = int(np.searchsorted(self._starts, number, side="right")) - 1
            network = self._dispute.project.networks[place]
            labels.append(
                f"{network.name} ▸ {network.links[int(number - self._starts[place])].name}"
            )
        return " from ".join(labels)

    def opposite_margins_db(self, standing: Standing) -> Floats:
        """Of the dispute's pairs, the other way round."""
        victim, source = np.divmod(standing.pairs // 2, self._starts[-1])
        ours, theirs = map(self._numbers, (self._dispute.victims, self._dispute.interferers))
        return standing.pair_margins_db[np.isin(victim, theirs) & np.isin(source, ours)]

    def under_objective(self, after: Standing) -> Indices:
        """The places among `links` of those that the remedy takes under it, or further under."""
        limit_db = np.minimum(
            self.links.cn_objective_db, self.before.lowest_cni_db - ZERO_WITHIN_DB
        )
        return np.flatnonzero(after.lowest_cni_db < limit_db)
