"""What an assessment holds: rows for pairs, for single entries and for aggregates."""

from collections.abc import Sequence
from dataclasses import MISSING, dataclass, fields
from functools import cached_property
from typing import Any, Literal, Self, TypeVar, get_args

import numpy as np
from numpy.typing import NDArray

from coordination.interference.carrier_table import Carriers, Columns, Objects
from coordination.interference.carriers import Carrier, Direction, Place
from coordination.interference.criteria import Criteria, term_x_db, usual_required_ci_db
from coordination.interference.runs import run_sizes, run_starts
from coordination.units import Flags, Floats, Indices, from_db, to_db

Numbers = NDArray[np.int32]
Level = Literal["pairs", "single_entries", "aggregates"]
"""The fields of an `Assessment` that hold entries."""


@dataclass(frozen=True, eq=False)
class ByVictim(Columns):
    """Rows in which those of one victim stand together."""

    victim: Numbers

    def __len__(self) -> int:
        return len(self.victim)

    @classmethod
    def zeros(cls, count: int) -> Self:
        arrays = (each for each in fields(cls) if each.default is MISSING)
        return cls(*(np.zeros(count, get_args(get_args(each.type)[-1])[0]) for each in arrays))


@dataclass(frozen=True, eq=False)
class Entries(ByVictim):
    """Each row is taken at the victim's sites of lowest margin."""

    source: Numbers
    """The interfering carrier or network; −1 in an aggregate."""
    transmitter: Numbers
    """A place in the victim's `Links.transmitter_sites`."""
    receiver: Numbers
    uplink_n_over_c: Floats
    downlink_n_over_c: Floats
    uplink_i_over_c: Floats
    downlink_i_over_c: Floats
    uplink_i_over_allowed: Floats
    downlink_i_over_allowed: Floats
    highest_i_over_c: Floats
    """Of both directions together, over all of the victim's sites."""
    earns_x: Flags
    counted: Flags
    """False for a pair that a worse alternative replaces in its single entry."""
    uplink_cleared: Flags
    """By Resolution 762. Such interference is shown, but has no C/I to meet."""
    downlink_cleared: Flags
    pfd_db: NDArray[np.float32]
    """Of a pair that is cleared, in dB(W/(m² Hz)); the downlink's if both directions are."""
    victims: Carriers | None = None
    criteria: Criteria | None = None
    apart: bool = False
    """Each direction is judged alone, and a row shows the C/I and C/N of the worse."""
    relief_db: float = 0.0

    @cached_property
    def i_over_allowed(self) -> Floats:
        combine = np.maximum if self.apart else np.add
        return combine(self.uplink_i_over_allowed, self.downlink_i_over_allowed)

    @property
    def margin_db(self) -> Floats:
        return -to_db(self.i_over_allowed)

    @cached_property
    def uplink_drives(self) -> Flags:
        """Whether the uplink is the worse direction."""
        up, down = self.uplink_i_over_allowed, self.downlink_i_over_allowed
        by_level = (self.uplink_i_over_c > self.downlink_i_over_c) | (self.downlink_n_over_c == 0)
        return np.where(up == down, by_level, up > down)

    def _judged(self, up: Floats, down: Floats) -> Floats:
        return np.where(self.uplink_drives, up, down) if self.apart else up + down

    def i_over_allowed_in(self, way: Direction) -> Floats:
        """Of that direction alone; if the directions add and it is the worse, of the whole link."""
        own: Floats = getattr(self, f"{way}_i_over_allowed")
        if self.apart:
            return own
        return np.where(self.uplink_drives == (way == "uplink"), self.i_over_allowed, own)

    @property
    def is_cleared(self) -> Flags:
        return (self.uplink_cleared | self.downlink_cleared) & (self.i_over_allowed == 0)

    def margin_of_db(self, way: Direction) -> Floats:
        """Of that direction's interference alone; NaN for a victim that lacks it."""
        return self._if_present(way, f"{way}_i_over_allowed")

    def ci_of_db(self, way: Direction) -> Floats:
        return self._if_present(way, f"{way}_i_over_c")

    def _if_present(self, way: Direction, name: str) -> Floats:
        return np.where(getattr(self, f"{way}_n_over_c") > 0, -to_db(getattr(self, name)), np.nan)

    @property
    def ci_db(self) -> Floats:
        return -to_db(self._judged(self.uplink_i_over_c, self.downlink_i_over_c))

    @property
    def lowest_ci_db(self) -> Floats:
        return -to_db(self.highest_i_over_c)

    @property
    def cn_db(self) -> Floats:
        return -to_db(self._judged(self.uplink_n_over_c, self.downlink_n_over_c))

    @property
    def own_i_over_c(self) -> Floats:
        ours = self._ours
        return from_db(-ours.uplink.own_ci_db) + from_db(-ours.downlink.own_ci_db)

    @property
    def cni_db(self) -> Floats:
        noise = self.uplink_n_over_c + self.downlink_n_over_c + self.own_i_over_c
        return -to_db(noise + self.uplink_i_over_c + self.downlink_i_over_c)

    @property
    def _ours(self) -> Carriers:
        assert self.victims is not None
        return self.victims.at(self.victim)

    @property
    def x_db(self) -> Floats:
        assert self.criteria is not None
        return term_x_db(self._ours, self.criteria) * self.earns_x

    @property
    def required_db(self) -> Floats:
        """In a sum of carriers with different requirements, their mean weighted by I/C."""
        assert self.criteria is not None
        usual_db = usual_required_ci_db(self._ours, self.cn_db, self.criteria) - self.relief_db
        with np.errstate(invalid="ignore"):
            implied_db = self.ci_db - self.margin_db + self.x_db
        return np.where(self.i_over_allowed > 0, implied_db, usual_db)


@dataclass(frozen=True, eq=False)
class Folds(ByVictim):
    """One direction of the pairs of a victim with carriers that are alternatives in one beam."""

    source: Numbers
    """The worst of those carriers."""
    is_uplink: Flags
    i_over_allowed: Floats
    """As `Entries.i_over_allowed_in`."""
    count: Numbers
    failing: Numbers


@dataclass(frozen=True, eq=False)
class Links(ByVictim):
    """One row for each victim."""

    transmitter_sites: Objects
    """The `Sites` that were searched, or None for the stated site."""
    receiver_sites: Objects
    lowest_cn_db: Floats
    lowest_cni_db: Floats
    """Over all of its sites, with all the interference."""
    pair_count: Numbers
    failing_count: Numbers
    cleared_count: Numbers
    """By Resolution 762, in every direction in which they overlap."""


_ROWS_WORTH_A_SLICE = 200
_Rows = TypeVar("_Rows", bound=ByVictim)


def in_victim_order(parts: list[_Rows], victim_count: int) -> _Rows:
    """All the rows by victim, less those whose victim is −1. No two parts share a victim.

    The list is emptied, to save memory.
    """
    counts = np.zeros(victim_count + 1, dtype=np.intp)
    runs = []
    for part in parts:
        starts = run_starts(part.victim)
        is_kept = part.victim[starts] >= 0
        runs.append((starts[is_kept], sizes := run_sizes(starts, len(part))[is_kept]))
        counts[part.victim[starts[is_kept]]] = sizes
    firsts = np.cumsum(counts) - counts
    whole = {name: np.empty(firsts[-1], each.dtype) for name, each in parts[0].columns.items()}
    rows_type = type(parts[0])
    while parts:
        part, (starts, sizes) = parts.pop(), runs.pop()
        for old, new in _moves(starts, sizes, firsts[part.victim[starts]]):
            for name, values in part.columns.items():
                whole[name][new] = values[old]
    return rows_type(**whole)


def _moves(starts: Indices, sizes: Indices, places: Indices) -> list[tuple[Any, Any]]:
    """From runs of rows to their new places: as slices if they are long, as after an edit."""
    shifts, count = places - starts, int(sizes.sum())
    gaps = starts - (np.cumsum(sizes) - sizes)
    stretches = run_starts(shifts, gaps)
    if len(stretches) * _ROWS_WORTH_A_SLICE > count:
        rows = np.repeat(gaps, sizes) + np.arange(count)
        return [(rows if gaps.any() else slice(count), rows + np.repeat(shifts, sizes))]
    spans = starts[stretches], places[stretches], np.add.reduceat(sizes, stretches)
    return [
        (slice(old, old + size), slice(new, new + size))
        for old, new, size in zip(*(each.tolist() for each in spans), strict=True)
    ]


@dataclass(frozen=True, eq=False)
class Assessment:
    victims: Carriers
    interferers: Carriers
    pairs: Entries
    """Those whose bands overlap; if `lists_every_pair` is false, the worst of each fold."""
    single_entries: Entries
    aggregates: Entries
    """One row for each victim."""
    folds: Folds
    links: Links
    lists_every_pair: bool

    @property
    def networks(self) -> Sequence[str]:
        """What the sources of the single entries stand for."""
        return self.interferers.networks

    @property
    def lowest_cni_db(self) -> Floats:
        return self.links.lowest_cni_db

    @property
    def nbytes(self) -> int:
        parts = self.pairs, self.single_entries, self.aggregates, self.folds, self.links
        return sum(each.nbytes for each in (*parts, self.victims, self.interferers))

    def places(self, entries: Entries, row: int) -> tuple[Place | None, Place | None]:
        """The victim's transmitter and receiver in one row; None for a stated site."""
        victim = entries.victim[row]
        up, down = self.links.transmitter_sites[victim], self.links.receiver_sites[victim]
        return (
            None if up is None else Place.among(up, entries.transmitter[row]),
            None if down is None else Place.among(down, entries.receiver[row]),
        )

    def pinned_victim(self, entries: Entries, row: int) -> Carrier:
        """With its stations where that row has them."""
        return self.victims[entries.victim[row]].pinned(*self.places(entries, row))
