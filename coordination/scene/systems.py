"""A constellation of the project as shells, emission and service, and the laws that it gives.

What is sampled is remembered by the geometry that it read, and each law at a level of 0 dB. So an
edit of a power, a mask, a dish or the rain samples nothing again.
"""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from coordination.constellations import sampling
from coordination.constellations.dishes import Dish
from coordination.constellations.emissions import (
    ConstantEirp,
    ConstantPfd,
    Emission,
    Highest,
    PfdByAlpha,
    PfdMask,
)
from coordination.constellations.epfd import Reception, Service, flux_db
from coordination.constellations.law import Law
from coordination.constellations.sampling import Sky
from coordination.constellations.shells import Shell
from coordination.constellations.sky import Viewpoint
from coordination.errors import InputError
from coordination.memory import Memory, Store, remembered
from coordination.progress import Progress
from coordination.project.constellations import Constellation, OperatingRow
from coordination.project.pfd_masks import FiledMask, unpacked
from coordination.scene.resolving import blaming

BANDWIDTH_KHZ = 40.0
"""Every law of epfd is in this bandwidth."""

_MOST_GAP_DEG = 5.0
_FARTHEST_TABLE_DEG = 10.0
_RECEPTIONS_KEPT = 3

_Value = TypeVar("_Value")


class Repeat(NamedTuple):
    period_s: float
    keeping_deg: float


def _kept(store: Store, read: Hashable, work: Callable[[], _Value]) -> _Value:
    value: _Value | None = store.get(read)
    if value is None:
        store.put(read, value := work())
    return value


def sends_in(constellation: Constellation, low_mhz: float, high_mhz: float) -> bool:
    bands = constellation.bands
    return not bands or any(b.low_mhz <= high_mhz and low_mhz <= b.high_mhz for b in bands)


class System:
    """A constellation on the frequencies of one carrier."""

    def __init__(
        self, memory: Memory, constellation: Constellation, low_mhz: float, high_mhz: float
    ) -> None:
        self.memory, self.item, self.name = memory, constellation, constellation.name
        self._band_mhz = low_mhz, high_mhz
        if memory.resolved is not None:
            memory.resolved[self.name, "constellations", None] = constellation
        self.warnings: list[str] = []
        self._masks: list[tuple[FiledMask, PfdMask]] = []
        with blaming(self.name):
            self.shells, self._mask_ids = _shells(constellation)
            self.emission, self.level_db = self._emission()
            """Its shape, and what to add to that for a pfd in `BANDWIDTH_KHZ`."""
            self.repeat = self._repeat()
            self._operating = self._operating_rows()

    def _in_band(self, row: FiledMask | OperatingRow) -> bool:
        return row.low_mhz <= self._band_mhz[1] and self._band_mhz[0] <= row.high_mhz

    @property
    def _band_text(self) -> str:
        return f"{sum(self._band_mhz) / 2:g} MHz"

    def _warn(self, text: str) -> None:
        self.warnings.append(f"{self.name}: {text}")

    def _emission(self) -> tuple[Emission, float]:
        item = self.item
        if item.emission == "mask":
            if item.others != "none" and item.others_db:
                self._warn("Their level lowers satellites that do not serve below the filed mask.")
            return self._filed_masks(), item.level_change_db
        wider_db = 10 * math.log10(BANDWIDTH_KHZ / item.bandwidth_khz)
        if item.emission == "alpha":
            if not item.pfd_by_alpha:
                raise InputError("pfd against |α| needs at least one row")
            top_db = max(row.pfd_db for row in item.pfd_by_alpha)
            shape = PfdByAlpha(
                tuple(row.alpha_deg for row in item.pfd_by_alpha),
                tuple(round(row.pfd_db - top_db, 9) for row in item.pfd_by_alpha),
            )
            return shape, top_db + item.level_change_db + wider_db
        if item.others != "none" and item.others_db is None:
            self._warn(
                "satellites that do not serve are counted at the full level, even inside the "
                "exclusion zone. That can overstate the peaks by more than 20 dB: ask the "
                "operator for their level, and type it under Their level."
            )
        if item.emission == "eirp":
            return ConstantEirp(0.0), item.eirp_dbw + wider_db
        return ConstantPfd(0.0), item.pfd_db + wider_db

    def _filed_masks(self) -> Emission:
        filed = list(filter(self._in_band, self.item.masks))
        if not filed:
            raise InputError(
                f"no pfd mask covers {self._band_text}. Import one, or list the Downlink bands "
                "if it does not send there"
            )
        known = {mask.mask_id for mask in self.item.masks}
        choices, silent = [], set(range(len(self.shells)))
        for mask in filed:
            users = tuple(
                n for n, ids in enumerate(self._mask_ids) if not ids or mask.mask_id in ids
            )
            if users:
                with blaming(self.name, f"mask {mask.mask_id}"):
                    table = _kept(
                        self.memory.latest, (mask.axes, mask.cells), partial(_table, mask)
                    )
                self._masks.append((mask, table))
                if table.is_one_sided:
                    self._warn(
                        f"mask {mask.mask_id} has no negative α, so north of the arc its "
                        "first row holds."
                    )
                choices.append((table, 10 * math.log10(BANDWIDTH_KHZ / mask.bandwidth_khz), users))
                silent -= set(users)
        for number in sorted(silent):
            shell = self.shells[number]
            which = f"the shell at {shell.altitude_km:g} km and {shell.inclination_deg:g}°"
            if missing := sorted(self._mask_ids[number] - known):
                raise InputError(f"{which} uses the mask {missing[0]}, which is not imported yet")
            self._warn(f"{which} has no mask at {self._band_text}, and is taken as silent.")
        if missing := sorted(set().union(*self._mask_ids) - known):
            self._warn(f"its shells also name masks that are not imported: {', '.join(missing)}.")
        return Highest(tuple(choices))

    def _repeat(self) -> Repeat | None:
        inclined = [shell for shell in self.shells if 0 < shell.inclination_deg < 180]
        if not self.item.repeats:
            for shell in inclined:
                if period_s := shell.repeat_period_s(most_days=3, drift_tracks_per_year=0.5):
                    self._warn(
                        f"the track at {shell.altitude_km:g} km repeats after {period_s:,.0f} s. "
                        "The result blends all longitudes of its nodes, and rare levels may differ "
                        "by 10 dB for the true ones. If those are known, set Track repeats."
                    )
                    break
            return None
        period_s = self.item.repeat_period_s
        if period_s is None:
            first = (inclined or self.shells)[0]
            period_s = first.repeat_period_s(most_days=30, drift_tracks_per_year=0.5)
            if period_s is None:
                raise InputError("its track does not close in 30 days. Give the Repeat period")
        if (
            gap_deg := max((s.gap_after_deg(period_s) for s in inclined), default=0)
        ) > _MOST_GAP_DEG:
            self._warn(
                f"after the repeat period of {period_s:,.0f} s its track is {gap_deg:.0f}° from "
                "closing. Only that period is stepped through: check it against the altitude."
            )
        return Repeat(period_s, self.item.keeping_deg)

    def _operating_rows(self) -> list[OperatingRow]:
        if self.item.rules_from == "typed":
            return []
        found = list(filter(self._in_band, self.item.operating))
        if not found:
            raise InputError(
                f"no operating parameters cover {self._band_text}. Import them, or set Rules of "
                "service to Typed here"
            )
        if tracking_s := max(row.tracking_s for row in found):
            self._warn(
                f"its filing keeps a satellite for at least {tracking_s:g} s. That is ignored: "
                "those that serve are chosen anew at every instant."
            )
        return found

    def service(self, latitude_deg: float) -> Service:
        """Where several sets of parameters apply, the one that harms most for each rule."""
        item = self.item
        rules = [(item.exclusion_deg, item.min_elevation_deg, item.co_frequency)]
        if self._operating:
            rules = []
        for band in {(row.low_mhz, row.high_mhz) for row in self._operating}:
            own = [row for row in self._operating if (row.low_mhz, row.high_mhz) == band]
            own.sort(key=lambda row: row.latitude_deg)
            latitudes_deg = np.array([row.latitude_deg for row in own])
            angle_deg = np.interp(latitude_deg, latitudes_deg, [row.exclusion_deg for row in own])
            distance_deg = np.abs(latitudes_deg - latitude_deg)
            for nearest in np.flatnonzero(distance_deg <= distance_deg.min() + 1e-9):
                row = own[nearest]
                rules.append((float(angle_deg), row.min_elevation_deg, row.co_frequency))
        exclusions_deg, elevations_deg, counts = zip(*rules, strict=True)
        return Service(
            exclusion_deg=min(exclusions_deg),
            min_elevation_deg=min(elevations_deg),
            co_frequency=max(counts),
            selection=item.selection,
            others=item.others,
            others_db=item.others_db or 0.0,
        )

    def warnings_at(self, view: Viewpoint) -> list[str]:
        found = []
        latitudes_deg = [math.degrees(view.pierce_point(s.radius_km)[0]) for s in self.shells]
        for shell, latitude_deg in zip(self.shells, latitudes_deg, strict=True):
            if abs(abs(latitude_deg) - shell.turning_latitude_deg) < 1.5:
                found.append(
                    f"the dish looks at the shell at {shell.altitude_km:g} km over latitude "
                    f"{latitude_deg:.1f}°, close to the farthest that its satellites reach. "
                    "Levels there change by 10 dB or more within a few degrees of latitude: try "
                    "sites nearby."
                )
        for mask, table in self._masks:
            gap_deg = np.abs(table.latitudes_deg - latitudes_deg[0]).min()
            if gap_deg > _FARTHEST_TABLE_DEG:
                found.append(
                    f"mask {mask.mask_id} has no table within {gap_deg:.0f}° of the latitude of "
                    "the satellites on the dish's axis. The nearest is used."
                )
        return [f"{self.name}: {text}" for text in dict.fromkeys(found)]


def _table(mask: FiledMask) -> PfdMask:
    a, b, c, levels_db = unpacked(mask.cells)
    return PfdMask(mask.axes, latitude_deg=a, row_deg=b, column_deg=c, levels_db=levels_db)


def _shells(item: Constellation) -> tuple[tuple[Shell, ...], list[set[str]]]:
    """And for each shell the ids of its masks; none stands for any."""
    shells, masks = [], [row.masks for row in item.shells]
    for row in item.shells:
        node_step_deg, phase_step_deg = row.node_step_deg, row.phase_step_deg
        count = row.planes * row.per_plane
        shell = Shell.regular(
            altitude_km=row.altitude_km,
            inclination_deg=row.inclination_deg,
            planes=row.planes,
            per_plane=row.per_plane,
            node_step_deg=360 / row.planes if node_step_deg is None else node_step_deg,
            phase_step_deg=360 / count if phase_step_deg is None else phase_step_deg,
            first_node_deg=row.first_node_deg,
            first_phase_deg=row.first_phase_deg,
        )
        shells.append(shell)
    alike: dict[tuple[float, float, str], list[tuple[float, float]]] = {}
    for each in item.satellites:
        key = each.altitude_km, each.inclination_deg, each.masks
        alike.setdefault(key, []).append((each.node_deg, each.phase_deg))
    for (km, tilt_deg, ids), angles_deg in alike.items():
        nodes, phases = zip(*angles_deg, strict=True)
        shells.append(
            Shell(altitude_km=km, inclination_deg=tilt_deg, node_deg=nodes, phase_deg=phases)
        )
        masks.append(ids)
    if not shells:
        raise InputError("it has no satellites yet. Add a row to Shells, or import its orbits")
    return tuple(shells), [set(ids.replace(",", " ").replace(";", " ").split()) for ids in masks]


@dataclass(frozen=True)
class _Geometry:
    """All that a sky reads."""

    view: Viewpoint
    shells: tuple[Shell, ...]
    repeat: Repeat | None
    lowest_deg: float
    exclusion_deg: float
    count: int


_affordable = remembered(sampling.affordable_count)


class Exposure:
    """One system over one site. Nothing is sampled until a law is asked for that is not known."""

    def __init__(
        self,
        system: System,
        view: Viewpoint,
        lowest_deg: float,
        count: int,
        most_sightings: float,
        progress: Progress,
    ) -> None:
        self.system, self.view, self.progress = system, view, progress
        self.service = system.service(view.latitude_deg)
        count = _affordable(
            system.memory,
            view,
            system.shells,
            lowest_deg,
            count,
            system.repeat is not None,
            most_sightings,
        )
        aimed_at_deg = 0.0 if system.repeat else self.service.exclusion_deg
        self._geometry = _Geometry(
            view, system.shells, system.repeat, lowest_deg, aimed_at_deg, count
        )
        self._sky: Sky | None = None
        self._receptions: dict[Dish, Reception] = {}

    def _sampled(self) -> Sky:
        given = self._geometry
        where = given.view, given.shells, given.lowest_deg, given.count
        if given.repeat:
            return sampling.repeating_sky(*where, **given.repeat._asdict(), progress=self.progress)
        return sampling.sampled_sky(
            *where, exclusion_deg=given.exclusion_deg, progress=self.progress
        )

    def _reception(self, dish: Dish) -> Reception:
        if dish not in self._receptions:
            store, emission = self.system.memory.latest, self.system.emission
            # One too large for the store still serves this run.
            sky = self._sky = self._sky or _kept(store, self._geometry, self._sampled)
            flux = _kept(store, (self._geometry, emission), partial(flux_db, sky, emission))
            if len(self._receptions) == _RECEPTIONS_KEPT:
                del self._receptions[next(iter(self._receptions))]
            self._receptions[dish] = Reception(sky, dish, emission, flux)
        self._receptions[dish] = self._receptions.pop(dish)
        return self._receptions[dish]

    def worked_out(
        self, work: Callable[[Reception, Service], _Value], dish: Dish, service: Service
    ) -> _Value:
        """A pure function of the reception, at a level of 0 dB."""

        def anew() -> _Value:
            self.progress(0)
            return work(self._reception(dish), service)

        read = work, self._geometry, self.system.emission, dish, service
        return _kept(self.system.memory.worked_out, read, anew)

    def epfd(self, dish: Dish, service: Service | None, raised_db: float) -> Law:
        law = self.worked_out(Reception.law, dish, service or self.service)
        return law.raised(self.system.level_db + raised_db)
