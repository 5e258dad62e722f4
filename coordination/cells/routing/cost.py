"""What alternative routing does to co-channel outage: Keffer (1997), chapter 5."""

from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, stats

from coordination.cells.cochannel import (
    Interferer,
    OutageCurve,
    Scenario,
    activity_from_blocking,
    nakagami_outage,
)
from coordination.cells.cochannel.scenario import require_count
from coordination.cells.routing.overlap import Overlap
from coordination.cells.routing.traffic import Traffic, TwoCells
from coordination.errors import InputError
from coordination.progress import Progress, no_progress
from coordination.propagation.fading import FadingLaw, Nakagami, Rayleigh
from coordination.units import Floats

Call = Literal["moved", "staying", "mixed"]

_SEARCH_POINTS = 51
_FIRST_POINT = 1e-6
_WITH_ROUNDING = 1 + 1e-12


@dataclass(frozen=True, kw_only=True)
class Signals:
    """How the wanted signal and each interferer fade, all independently.

    The thesis has Nakagami and Rayleigh laws; others go through the exact co-channel engine.
    `interferers` is how many are on in a conditional outage, and how many may be in a total one.
    """

    wanted: FadingLaw = field(default_factory=Rayleigh)
    interferer: FadingLaw = field(default_factory=Rayleigh)
    interferers: int = 6

    def __post_init__(self) -> None:
        require_count("interferers", self.interferers, 1, 1000)

    def outage(self, *, margin_db: ArrayLike) -> Floats:
        """With all the interferers on (3.142). An infinite margin gives 0."""
        return self._with_active(self.interferers, margin_db)

    def total_outage(self, *, margin_db: ArrayLike, activity: ArrayLike) -> Floats:
        """With each interferer on with probability `activity` (5.24, 5.28)."""
        if not np.all(np.greater_equal(activity, 0) & np.less_equal(activity, 1)):
            raise InputError("activity must be from 0 to 1.")
        terms = [
            stats.binom.pmf(active, self.interferers, activity)
            * self._with_active(active, margin_db)
            for active in range(1, self.interferers + 1)
        ]
        return np.minimum(np.sum(terms, axis=0), 1)

    def _with_active(self, active: int, margin_db: ArrayLike) -> Floats:
        m, interferer_m = _nakagami_m(self.wanted), _nakagami_m(self.interferer)
        if m and interferer_m:
            return nakagami_outage(
                m=m, interferer_m=interferer_m, count=active, margin_db=margin_db
            )
        return _exact_curve(self.wanted, self.interferer, active)(margin_db)


def _nakagami_m(law: FadingLaw) -> float | None:
    return law.m if isinstance(law, Nakagami) else 1.0 if isinstance(law, Rayleigh) else None


@lru_cache(maxsize=128)
def _exact_curve(wanted: FadingLaw, interferer: FadingLaw, active: int) -> OutageCurve:
    alike = Interferer(law=interferer, margin_db=0, count=active)
    return OutageCurve(Scenario(wanted=wanted, interferers=[alike]))


@dataclass(frozen=True, kw_only=True)
class RoutingCost:
    """The outage of the worst-placed flexible user. Noise is ignored."""

    cells: TwoCells
    overlap: Overlap
    signals: Signals = field(default_factory=Signals)

    def outage(
        self, *, flexibility: ArrayLike, call: Call = "mixed", total: bool = False
    ) -> Floats:
        """Of a call that was moved, of one that stayed, or of both in proportion (5.40).

        It is conditional on all interferers being on, unless `total`.
        """
        if call == "mixed":
            moved, staying = (
                self.outage(flexibility=flexibility, call=kind, total=total)
                for kind in ("moved", "staying")
            )
            share = self._of_traffic("moved_share", flexibility)
            return share * moved + (1 - share) * staying
        if call == "moved":
            margin_db = self.overlap.moved_margin_db(flexibility=flexibility)
        elif call == "staying":
            margin_db = self.overlap.staying_margin_db(flexibility=flexibility)
        else:
            raise InputError(f"call must be moved, staying or mixed, not {call!r}.")
        if not total:
            return self.signals.outage(margin_db=margin_db)
        activity = self.activity(flexibility=flexibility)
        return self.signals.total_outage(margin_db=margin_db, activity=activity)

    def activity(self, *, flexibility: ArrayLike) -> Floats:
        """The probability that an interferer is on, from cell blocking (3.14).

        That rule of the thesis gives more than the true share of busy channels.
        """
        blockings = self._of_traffic("cell_blocking", flexibility)
        if np.any(blockings < 1e-290):
            raise InputError(
                f"At {self.cells.traffic_erl:g} erlang, {self.cells.channels} channels block too "
                "few calls to give the interferers' activity, which a total outage needs."
            )
        activities = [
            activity_from_blocking(blocking=blocking, channels=self.cells.channels)
            for blocking in blockings.flat
        ]
        return np.reshape(activities, blockings.shape)[()]

    def largest_flexibility(self, progress: Progress = no_progress) -> float:
        """Where the conditional mixed outage first rises above that of no overlap (5.14.10).

        It is 0 if it rises at once, and the overlap's `most_flexibility` if it never does.
        """
        limit = self.outage(flexibility=0.0) * _WITH_ROUNDING

        def excess(flexibility: float) -> float:
            found = self.outage(flexibility=flexibility)
            # With no fading the outage can stay at 0, and that stretch must not count as the root.
            return float(found - limit) if limit > 0 else 1.0 if found > 0 else -1.0

        points = np.linspace(0, self.overlap.most_flexibility, _SEARCH_POINTS)
        points[0] = min(_FIRST_POINT, points[1] / 2)
        for index, point in enumerate(points):
            progress(index / len(points))
            if excess(point) > 0:
                root = optimize.brentq(excess, points[index - 1], point, xtol=1e-9) if index else 0
                return float(root) if root > 10 * _FIRST_POINT else 0.0
        return self.overlap.most_flexibility

    def _of_traffic(self, quantity: str, flexibility: ArrayLike) -> Floats:
        shares = np.asarray(flexibility, float)
        solved: list[Traffic] = [self.cells.traffic(flexibility=share) for share in shares.flat]
        return np.reshape([getattr(traffic, quantity) for traffic in solved], shares.shape)
