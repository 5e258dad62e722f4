"""Margins to a limit on level against time: Article 22, Resolution 76, or a mask."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from coordination.constellations.law import Law, level_db
from coordination.constellations.limit_tables import ARTICLE_22, RESOLUTION_76
from coordination.masks import SeriesLaw, Staircase
from coordination.units import Floats, from_db, to_db

_COMMONEST_SHARE = 0.999
_SERIES_POINTS = 4000
_ALL = "123"
_BANDS_MHZ = {
    "1A": [
        (10_700, 11_700, _ALL),
        (11_700, 12_200, "2"),
        (12_200, 12_500, "3"),
        (12_500, 12_750, "13"),
    ],
    "1B": [(17_300, 17_700, _ALL), (17_800, 18_600, _ALL)],
    "1C": [(19_700, 20_200, _ALL)],
    "1D": [
        (11_700, 12_500, "1"),
        (11_700, 12_200, "3"),
        (12_500, 12_750, "3"),
        (12_200, 12_700, "2"),
    ],
    "1E": [(3700, 4200, _ALL)],
}
# Table 22-1E has a pattern of its own, in No. 22.5C.12, for which S.580-6 stands in.
_PATTERNS = {"1D": "BO.1443", "1E": "S.580-6"}


class Margin(NamedTuple):
    """How far a law may be raised before it meets a limit, and where it then does."""

    db: float
    sure_db: float
    """The same for the top of the error band."""
    share: float
    """Of the time. 0 stands for the level that is never to be exceeded."""
    limit_db: float


def margin_at(law: Law, shares: ArrayLike, limits_db: ArrayLike) -> Margin:
    """To levels that may each be exceeded for a share of the time."""
    share, limit_db = np.atleast_1d(shares), np.atleast_1d(limits_db)
    margins_db = limit_db - law.level_db(share)
    worst = int(np.argmin(margins_db))
    sure_db = float(np.min(limit_db - level_db(law.upper, share)))
    return Margin(float(margins_db[worst]), sure_db, float(share[worst]), float(limit_db[worst]))


def mask_margin(mask: Staircase | SeriesLaw, i_over_n: Law) -> Margin:
    if isinstance(mask, Staircase):
        levels, shares = mask.levels, mask.exceed_probability
    else:
        top_db = float(to_db(mask.v_max))
        lowest_db = max(float(to_db(mask.v_min)), top_db - 100)
        levels = np.append(from_db(np.linspace(lowest_db, top_db, _SERIES_POINTS))[:-1], mask.v_max)
        shares = mask.exceedance(levels)
    limits = (shares < 1) & (levels > 0)
    if not limits.any():
        return Margin(math.inf, math.inf, 1.0, math.inf)
    return margin_at(i_over_n, shares[limits], to_db(levels[limits]))


@dataclass(frozen=True, kw_only=True)
class LimitCurve:
    """It belongs to its reference dish, not to the user's."""

    epfd_db: tuple[float, ...]
    percent_not_exceeded: tuple[float, ...]
    table: str = ""
    diameter_m: float = 0.0

    @property
    def pattern(self) -> str:
        return _PATTERNS.get(self.table, "S.1428")

    @property
    def bandwidth_khz(self) -> float:
        return 4.0 if self.table == "1E" else 40.0

    @property
    def shares(self) -> Floats:
        """Of the time for which each listed level may be exceeded."""
        return np.round(1 - np.array(self.percent_not_exceeded) / 100, 12)

    def limit_db(self, shares: ArrayLike) -> Floats:
        """Straight in dB against log time (No. 22.5C.5). At a step the lower level holds, and
        past the last finite share that for 100 %."""
        share, finite = np.asarray(shares, float), self.shares > 0
        if not finite.any():
            return np.full(share.shape, self.epfd_db[-1])
        rarity, levels_db = -np.log(self.shares[finite]), np.array(self.epfd_db)[finite]
        # np.interp gives a step the level that follows it, so it is asked just before.
        asked = -np.log(np.maximum(share, 1e-300)) - 1e-12
        return np.interp(asked, rarity, levels_db, right=self.epfd_db[-1])

    def margin_at_points(self, epfd: Law) -> Margin | None:
        """At the listed points short of 0 and 100 %, which are those that S.1503 tests."""
        inner = (self.shares > 0) & (self.shares < 1)
        if not inner.any():
            return None
        return margin_at(epfd, self.shares[inner], np.array(self.epfd_db)[inner])

    def margin_on_curve(self, epfd: Law) -> Margin | None:
        """From 99.9 % of the time exceeded down to the last listed share."""
        listed = self.shares[self.shares > 0]
        if not listed.size:
            return None
        # The limit falls as the share grows, so each level is nearest to it just before it ends.
        ends = np.append(epfd.estimate.exceed_probability, epfd.upper.exceed_probability)
        shares = np.append(listed, ends * (1 - 1e-9)).clip(listed.min(), _COMMONEST_SHARE)
        return margin_at(epfd, shares, self.limit_db(shares))

    def margin_at_top(self, epfd: Law) -> Margin:
        """To the level for 100 %. The highest sample is only a floor for what can occur."""
        return margin_at(epfd, 0.0, self.epfd_db[-1])

    def margin(self, epfd: Law) -> Margin:
        found = [each for each in (self.margin_on_curve(epfd), self.margin_at_top(epfd)) if each]
        return min(found)._replace(sure_db=min(each.sure_db for each in found))


def limit_curves(
    *, frequency_mhz: float, latitude_deg: float, region: str = "", aggregate: bool = False
) -> list[LimitCurve]:
    """Those of Article 22, or of Resolution 76 for all systems together. With no Region, those
    that hold in any."""
    tables = {
        table
        for table, bands in _BANDS_MHZ.items()
        for low_mhz, high_mhz, regions in bands
        if low_mhz <= frequency_mhz <= high_mhz and region in regions
    }
    curves = []
    for (table, diameter_m), listed in (RESOLUTION_76 if aggregate else ARTICLE_22).items():
        if table in tables:
            points = [tuple(map(float, point.split("/"))) for point in listed.split()]
            if points[-1][1] < 100:
                points.append((points[-1][0], 100.0))
            curve = LimitCurve(
                epfd_db=tuple(-level for level, _ in points),
                percent_not_exceeded=tuple(percent for _, percent in points),
                table=table,
                diameter_m=diameter_m,
            )
            curves.append(curve if aggregate else _at_latitude(curve, latitude_deg))
    return curves


def _at_latitude(curve: LimitCurve, latitude_deg: float) -> LimitCurve:
    """The notes to Tables 22-1A and 22-1D lower the level for 100 % at high latitudes."""
    if curve.diameter_m < {"1A": 0.61, "1D": 1.8}.get(curve.table, math.inf):
        return curve
    north_deg = abs(latitude_deg)
    top_db = -165.3 if north_deg > 63.75 else min(-160 + 3.4 * (57.5 - north_deg) / 4, -160)
    return replace(curve, epfd_db=(*curve.epfd_db[:-1], min(curve.epfd_db[-1], top_db)))
