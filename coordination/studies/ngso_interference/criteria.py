"""The criteria on what interference may cost a link in rain."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from coordination.constellations.fixes import highest_change_db
from coordination.constellations.law import Law, level_db
from coordination.constellations.limits import Margin
from coordination.constellations.rain import RainyLink
from coordination.masks import Staircase
from coordination.project.settings.ngso_interference import RainCriteria

_FCC_BELOW_MHZ = 30_000
_BANDS_MHZ = {
    True: [(10_700, 12_700), (17_300, 18_600), (19_700, 20_200)],
    False: [(37_500, 42_500), (47_200, 50_200), (50_400, 51_400)],
}


class Criterion(NamedTuple):
    name: str
    value: float
    limit: float | None
    """None for a figure that no rule limits."""
    unit: str
    is_floor: bool = False

    @property
    def passes(self) -> bool:
        if self.limit is None:
            return True
        return self.value >= self.limit if self.is_floor else self.value <= self.limit


@dataclass(frozen=True)
class RainTest:
    link: RainyLink
    limits: RainCriteria
    frequency_mhz: float

    @property
    def is_fcc(self) -> bool:
        if self.limits.rule == "by_band":
            return self.frequency_mhz < _FCC_BELOW_MHZ
        return self.limits.rule == "fcc"

    @property
    def rule(self) -> str:
        return "FCC 26-26" if self.is_fcc else "Nos. 22.5L and 22.5M"

    @property
    def is_in_band(self) -> bool:
        return any(low <= self.frequency_mhz <= high for low, high in _BANDS_MHZ[self.is_fcc])

    def criteria(
        self, i_over_n: Staircase, exclusion_deg: float | None, raised_db: float = 0.0
    ) -> list[Criterion]:
        """With no exclusion angle, for all systems together."""
        limits, cost = self.limits, self.link.cost(i_over_n, raised_db)
        added, is_single = 100 * cost.added_unavailability, exclusion_deg is not None
        most_added = limits.added_time_percent if self.is_fcc and is_single else None
        found = [Criterion("Added unavailability", added, most_added, "% of the time")]
        if not self.is_fcc:
            allowed = limits.allowance_percent or 100 * self.link.rain_unavailability
            used = 100 * added / allowed if allowed else math.inf if added else 0.0
            most = limits.of_allowance_percent if is_single else limits.all_of_allowance_percent
            found.append(Criterion("Allowance taken", used, most, "% of the allowance"))
        if limits.adaptive_coding:
            most_together = None if self.is_fcc else limits.all_throughput_percent
            most_lost = limits.throughput_percent if is_single else most_together
            found.append(Criterion("Throughput loss", 100 * cost.throughput_loss, most_lost, "%"))
        if self.is_fcc and exclusion_deg is not None:
            if not limits.adaptive_coding:
                percent = limits.i_over_n_time_percent
                usual_db = float(level_db(i_over_n, 1 - percent / 100)) + raised_db
                found.append(
                    Criterion(f"i/N for {percent:g} %", usual_db, limits.i_over_n_db, "dB")
                )
            least_deg = limits.least_exclusion_deg
            found.append(
                Criterion("Exclusion angle", exclusion_deg, least_deg, "°, at least", True)
            )
        return found

    def passes(
        self, i_over_n: Staircase, exclusion_deg: float | None, raised_db: float = 0.0
    ) -> bool:
        return all(each.passes for each in self.criteria(i_over_n, exclusion_deg, raised_db))

    def margin(self, i_over_n: Law, exclusion_deg: float | None) -> Margin:
        def room_db(curve: Staircase) -> float:
            return highest_change_db(lambda db: self.passes(curve, exclusion_deg, db))

        return Margin(room_db(i_over_n.estimate), room_db(i_over_n.upper), math.nan, math.nan)
