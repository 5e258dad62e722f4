"""One constellation held to each test, and the least change with which it passes."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from coordination.constellations.dishes import Dish
from coordination.constellations.epfd import Selection, Service
from coordination.constellations.fixes import smallest_exclusion_deg
from coordination.constellations.law import Law
from coordination.constellations.limits import LimitCurve, Margin, mask_margin
from coordination.constellations.sampling import USUAL_STATES
from coordination.constellations.sky import Viewpoint
from coordination.progress import Progress
from coordination.project.assumed import marks_in_use
from coordination.scene.systems import BANDWIDTH_KHZ, Exposure, System
from coordination.studies.ngso_interference.criteria import RainTest
from coordination.studies.ngso_interference.victim import Mask, Receiver, area_sites

MASK, ARTICLE_22, RAIN, EVERY_TEST = "Mask", "Article 22", "Rain", "All of these"

_STATES_AT_OTHER_SITES = USUAL_STATES // 4
_FLOOR_STEP_DEG = 5
_SIGHTINGS_KEPT = 11e6  # At 40 bytes each, all the skies of a study stay in the memory together.


class Limit(NamedTuple):
    curve: LimitCurve
    dish: Dish

    @property
    def name(self) -> str:
        return f"{self.curve.table}, {self.curve.diameter_m:g} m"


@dataclass(frozen=True)
class Tests:
    """What every constellation is held to."""

    receiver: Receiver
    mask: Mask | None
    article_22: Sequence[Limit]
    resolution_76: Sequence[Limit]
    rain: RainTest | None
    widest_exclusion_deg: float


class Fix(NamedTuple):
    exclusion_deg: float | None
    """None if no angle that was tried passes."""
    change_db: float


def worst(margins: Sequence[Margin]) -> Margin:
    return min(margins, key=lambda each: each.db)._replace(sure_db=min(m.sure_db for m in margins))


def verdict(margin: Margin, is_assumed: bool) -> str:
    if margin.db < 0:
        return "Fails"
    if margin.sure_db < 0:
        return "Too close to call"
    return "Passes on assumed values" if is_assumed else "Passes"


class Entry:
    def __init__(self, system: System, tests: Tests, systems: int, progress: Progress) -> None:
        """`systems` share the room for samples."""
        self._sightings = _SIGHTINGS_KEPT / systems
        self.system, self.name, self._tests, self._progress = system, system.name, tests, progress
        self.is_assumed = bool(marks_in_use(system.item))
        receiver = tests.receiver
        dishes = [receiver.dish, *(limit.dish for limit in tests.article_22)]
        self.service = system.service(receiver.view.latitude_deg)
        self.widest_deg = max(tests.widest_exclusion_deg, self.service.exclusion_deg)
        self.stated = self._exposure(receiver.view, dishes, USUAL_STATES, 0.7)
        self.sites = {self.stated: "Stated site"}

    def _exposure(
        self, view: Viewpoint, dishes: Sequence[Dish], count: int, share_of_room: float
    ) -> Exposure:
        """Down to the lowest elevation that counts for any dish, at any angle to be tried."""
        service = self.system.service(view.latitude_deg)
        angles_deg = np.append(np.arange(10 * self.widest_deg + 1) / 10, service.exclusion_deg)
        lowest_deg = service.min_elevation_deg
        for dish in dishes:
            deepest_deg = float(angles_deg[dish.envelope.gain_dbi(angles_deg).argmin()])
            own_deg = replace(service, exclusion_deg=deepest_deg).lowest_deg(view, dish)
            if own_deg < lowest_deg:
                # In steps, so that most edits of the dish keep the samples.
                lowest_deg = own_deg // _FLOOR_STEP_DEG * _FLOOR_STEP_DEG
        return Exposure(
            self.system, view, lowest_deg, count, share_of_room * self._sightings, self._progress
        )

    def add_area_sites(self) -> None:
        receiver = self._tests.receiver
        others = area_sites(receiver, self.system.shells)
        for view, reason in others.items():
            self.sites[
                self._exposure(view, [receiver.dish], _STATES_AT_OTHER_SITES, 0.3 / len(others))
            ] = reason

    def i_over_n(self, site: Exposure | None = None, service: Service | None = None) -> Law:
        receiver = self._tests.receiver
        return (site or self.stated).epfd(receiver.dish, service, receiver.i_over_n_less_epfd_db)

    def epfd(self, limit: Limit, service: Service | None = None) -> Law:
        narrower_db = 10 * math.log10(limit.curve.bandwidth_khz / BANDWIDTH_KHZ)
        return self.stated.epfd(limit.dish, service, narrower_db)

    def mask_margins(self, selection: Selection | None = None) -> dict[Exposure, Margin]:
        """At each site, perhaps with another rule of who serves."""
        if (mask := self._tests.mask) is None:
            return {}
        selection = selection or self.service.selection
        return {
            site: mask_margin(
                mask.law, self.i_over_n(site, replace(site.service, selection=selection))
            )
            for site in self.sites
        }

    @property
    def worst_site(self) -> Exposure:
        margins = self.mask_margins()
        return min(margins, key=lambda site: margins[site].db, default=self.stated)

    @property
    def mask_margin(self) -> Margin | None:
        return worst([*found.values()]) if (found := self.mask_margins()) else None

    @cached_property
    def limit_margins(self) -> list[Margin]:
        return [limit.curve.margin(self.epfd(limit)) for limit in self._tests.article_22]

    @cached_property
    def rain_margin(self) -> Margin | None:
        rain = self._tests.rain
        return rain.margin(self.i_over_n(), self.service.exclusion_deg) if rain else None

    def fixes(self) -> dict[str, Fix]:
        """For each test. A fix passes with the whole error band."""
        tests, changes_db = self._tests, {}
        checks: dict[str, list[Callable[[float], bool]]] = {}

        def keeps_to_mask(mask: Mask, site: Exposure, angle_deg: float) -> bool:
            law = self.i_over_n(site, replace(site.service, exclusion_deg=angle_deg))
            return mask_margin(mask.law, law).sure_db >= 0

        def keeps_to_limit(limit: Limit, angle_deg: float) -> bool:
            law = self.epfd(limit, replace(self.service, exclusion_deg=angle_deg))
            return limit.curve.margin(law).sure_db >= 0

        def keeps_to_criteria(rain: RainTest, angle_deg: float) -> bool:
            law = self.i_over_n(service=replace(self.service, exclusion_deg=angle_deg))
            return rain.passes(law.upper, angle_deg)

        if tests.mask and (margin := self.mask_margin):
            checks[MASK] = [partial(keeps_to_mask, tests.mask, site) for site in self.sites]
            changes_db[MASK] = margin.sure_db
        if tests.article_22:
            checks[ARTICLE_22] = [partial(keeps_to_limit, limit) for limit in tests.article_22]
            changes_db[ARTICLE_22] = worst(self.limit_margins).sure_db
        if tests.rain and self.rain_margin:
            checks[RAIN] = [partial(keeps_to_criteria, tests.rain)]
            changes_db[RAIN] = self.rain_margin.sure_db
        if len(checks) > 1:
            checks[EVERY_TEST] = [check for each in checks.values() for check in each]
            changes_db[EVERY_TEST] = min(changes_db.values())
        return {
            test: Fix(
                smallest_exclusion_deg(partial(_all_pass, each), self.widest_deg),
                _rounded_down(changes_db[test]),
            )
            for test, each in checks.items()
        }


def _all_pass(checks: list[Callable[[float], bool]], angle_deg: float) -> bool:
    """The check that fails moves to the front, as it is the likeliest to fail next."""
    for place, check in enumerate(checks):
        if not check(angle_deg):
            checks.insert(0, checks.pop(place))
            return False
    return True


def _rounded_down(change_db: float) -> float:
    return math.floor(change_db * 100 - 1e-6) / 100 if math.isfinite(change_db) else change_db
