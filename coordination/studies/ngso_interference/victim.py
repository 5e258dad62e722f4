"""From the settings to what is protected: the dish, its mask and its link in rain."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from coordination.constellations.dishes import Dish, i_over_n_less_epfd_db, reference_dish
from coordination.constellations.rain import RainyLink
from coordination.constellations.shells import Shell
from coordination.constellations.sky import Viewpoint
from coordination.errors import InputError
from coordination.geometry.ellipsoid import Sites
from coordination.interference.carriers import Place
from coordination.interference.pairs import assess
from coordination.masks import Staircase, Victim
from coordination.masks.laws import Law
from coordination.memory import remembered
from coordination.progress import Progress
from coordination.project import Project
from coordination.project.settings.interference_mask import InterferenceMaskSettings
from coordination.project.settings.ngso_interference import NgsoInterferenceSettings
from coordination.scene.linked import link_hop
from coordination.scene.resolving import Scene, blaming
from coordination.scene.systems import BANDWIDTH_KHZ
from coordination.studies.interference_mask.link import TILT_DEG, Notes, fade_of, victim_of
from coordination.studies.interference_mask.solution import solve, staircase_of
from coordination.units import from_db

if TYPE_CHECKING:
    from coordination.geometry.area import Area

_MOST_CANDIDATE_SITES = 400
_MOST_TURNING_SITES = 4
_STARTS_FOR_A_TURN = 16
_INSIDE_THE_TURN_DEG = 0.05
_NOTED_WANDER_DEG = 0.15
_P618_MHZ = (1000, 55_000)
_RAIN_FIELDS = (
    "fade", "rain_rate_mm_per_h", "rain_height_km", "rain_time_percent", "rain_median_db",
    "rain_sigma_ln",
)  # fmt: skip

shared_dish = remembered(reference_dish)


@dataclass(frozen=True, kw_only=True)
class Receiver:
    label: str
    view: Viewpoint
    dish: Dish
    frequency_mhz: float
    noise_temperature_k: float
    clear_sky_cn_db: float
    link: tuple[str, str] | None = None
    band_mhz: float = 0.0
    height_m: float = 0.0
    tilt_deg: float = 45.0
    other_n_over_c: float = 0.0
    cn_objective_db: float | None = None
    area: "Area | None" = None

    @property
    def i_over_n_less_epfd_db(self) -> float:
        return i_over_n_less_epfd_db(
            peak_dbi=self.dish.peak_dbi,
            frequency_mhz=self.frequency_mhz,
            noise_temperature_k=self.noise_temperature_k,
            bandwidth_khz=BANDWIDTH_KHZ,
        )


def site_text(view: Viewpoint) -> str:
    return str(Place(round(view.latitude_deg, 2), round(view.longitude_deg, 2)))


def _view(latitude_deg: float, longitude_deg: float, gso_deg: float) -> Viewpoint:
    return Viewpoint(
        latitude_deg=latitude_deg, longitude_deg=longitude_deg, gso_longitude_deg=gso_deg
    )


def receiver_of(scene: Scene, settings: NgsoInterferenceSettings, notes: Notes) -> Receiver:
    if settings.victim == "dish":
        return Receiver(
            label=f"a {settings.diameter_m:g} m dish",
            view=_view(settings.latitude_deg, settings.longitude_deg, settings.gso_longitude_deg),
            dish=shared_dish(
                scene.memory, settings.pattern, settings.diameter_m, settings.frequency_mhz
            ),
            frequency_mhz=settings.frequency_mhz,
            noise_temperature_k=settings.noise_temperature_k,
            clear_sky_cn_db=settings.clear_sky_cn_db,
        )
    project = scene.project
    network, link = project.network(settings.network), scene.victim(settings.network, settings.link)
    if (leg := link.downlink) is None:
        raise InputError(f"{link.label} has no downlink. Choose another Link.")
    hop = link_hop(project, settings.network, settings.link, "downlink")
    at_stated_sites = scene.victim(settings.network, settings.link, roaming=False)
    whole_cn_db = float(assess([at_stated_sites], [], project.rules).lowest_cni_db[0])
    site = settings if settings.site == "typed" else hop
    if leg.area is not None and settings.site != "area":
        notes.warnings.append(
            f"{leg.station_name} may stand anywhere in its area, and only one site is studied."
        )
    if (wander_deg := network.inclination_deg + leg.pointing_error_deg) > _NOTED_WANDER_DEG:
        notes.warnings.append(
            f"With the satellite's inclination and its own pointing error, the dish may look "
            f"{wander_deg:g}° off the arc. That is not modelled, and narrows an exclusion zone by "
            "as much."
        )
    return Receiver(
        label=link.label,
        view=_view(site.latitude_deg, site.longitude_deg, network.longitude_deg),
        dish=Dish(leg.antenna),
        frequency_mhz=hop.frequency_mhz,
        noise_temperature_k=hop.noise_temperature_k,
        clear_sky_cn_db=hop.cn_db,
        link=(network.name, link.name),
        band_mhz=max(link.bandwidth_mhz, leg.assigned_band_mhz or 0),
        height_m=hop.height_m,
        tilt_deg=TILT_DEG[hop.polarisation],
        other_n_over_c=max(float(from_db(-whole_cn_db) - from_db(-hop.cn_db)), 0.0),
        cn_objective_db=link.cn_objective_db,
        area=leg.area if settings.site == "area" else None,
    )


def area_sites(receiver: Receiver, shells: Sequence[Shell]) -> dict[Viewpoint, str]:
    """The sites of a typical station's area where the levels differ most, each with the reason."""
    if (area := receiver.area) is None:
        return {}
    points_deg, views = area.covering_points_deg, []
    ends = [points_deg[:, 1].argmin(), points_deg[:, 1].argmax()]
    spread = range(0, len(points_deg), len(points_deg) // _MOST_CANDIDATE_SITES + 1)
    for east_deg, north_deg in points_deg[[*ends, *spread]].tolist():
        with suppress(InputError):
            views.append(_view(north_deg, east_deg, receiver.view.gso_longitude_deg))
    if not views:
        return {}
    found = {
        max(views, key=lambda view: view.latitude_deg): "Farthest north",
        min(views, key=lambda view: view.latitude_deg): "Farthest south",
        min(views, key=lambda view: view.elevation_deg): "Lowest elevation",
        max(views, key=lambda view: view.elevation_deg): "Highest elevation",
    }
    orbits = {(shell.radius_km, shell.turning_latitude_deg): None for shell in shells}
    turning = [(_turning_site(area, views, *orbit), orbit[1]) for orbit in orbits]
    inside = [(view, f"Looks at the turn, {turn_deg:.3g}°") for view, turn_deg in turning if view]
    return found | dict(inside[:_MOST_TURNING_SITES])


def _turning_site(
    area: "Area", views: Sequence[Viewpoint], radius_km: float, turn_deg: float
) -> Viewpoint | None:
    """A site whose axis meets a shell just inside the latitude at which its satellites crowd. Of
    several, that with the highest elevation, where most of them may serve."""
    wanted = math.radians(max(turn_deg - _INSIDE_THE_TURN_DEG, 0))
    nearest = sorted(views, key=lambda each: abs(abs(each.pierce_point(radius_km)[0]) - wanted))
    found = []
    for view in nearest[:_STARTS_FOR_A_TURN]:
        with suppress(InputError):
            for _ in range(20):
                latitude = view.pierce_point(radius_km)[0]
                north_deg = view.latitude_deg + math.degrees(
                    math.copysign(wanted, latitude) - latitude
                )
                view = _view(north_deg, view.longitude_deg, view.gso_longitude_deg)
            if area.holds(Sites(view.latitude_deg, view.longitude_deg))[0]:
                found.append(view)
    return max(found, key=lambda view: view.elevation_deg, default=None)


class Mask(NamedTuple):
    name: str
    law: Law
    victim: Victim | None = None
    """The objectives from which it was derived."""
    entries: int | None = None


def mask_study_of(
    project: Project, settings: NgsoInterferenceSettings, receiver: Receiver
) -> InterferenceMaskSettings | None:
    studies = [each for each in project.studies if isinstance(each, InterferenceMaskSettings)]
    if settings.mask_study:
        for study in studies:
            if study.name == settings.mask_study:
                return study
        raise InputError(f"“{settings.mask_study}” is not an Interference mask study.")
    studies = [each for each in studies if each.task != "check_measured"]
    own = [each for each in studies if receiver.link and _link_of(project, each) == receiver.link]
    return next(iter(own or studies), None)


def _link_of(project: Project, study: InterferenceMaskSettings) -> tuple[str, str] | None:
    if study.link_from != "project" or not project.networks:
        return None
    network = project.network(study.network)
    return network.name, study.link or (network.links[0].name if network.links else "")


def mask_of(
    scene: Scene,
    settings: NgsoInterferenceSettings,
    receiver: Receiver,
    notes: Notes,
    progress: Progress,
) -> Mask | None:
    if settings.mask_from == "none":
        return None
    if settings.mask_from == "typed":
        mask = Mask("the agreed mask", staircase_of(settings.staircase, "Agreed mask"))
    elif (study := mask_study_of(scene.project, settings, receiver)) is None:
        notes.warnings.append(
            "There is no mask to test against. Add an Interference mask study, or type one here."
        )
        return None
    else:
        mask = _derived(scene, study, notes, progress)
        link = _link_of(scene.project, study)
        if link != receiver.link:
            other = " ▸ ".join(link) if link else "a link typed in its own form"
            notes.warnings.append(f"“{study.name}” protects {other}, not {receiver.label}.")
    if isinstance(mask.law, Staircase) and math.isinf(mask.law.v_max):
        notes.warnings.append("The mask does not end with 0 %, so it sets no highest level.")
    return mask


def _derived(
    scene: Scene, study: InterferenceMaskSettings, notes: Notes, progress: Progress
) -> Mask:
    if study.task == "check_measured":
        raise InputError(f"“{study.name}” checks a measurement, and has no mask.")
    with blaming(study.name):
        victim = victim_of(scene.project, study, Notes())
        depths_db = np.linspace(0, victim.max_degradation_db.max(), 32)
        read = np.concatenate(
            [victim.max_degradation_db, victim.allowance, victim.fade.exceedance(depths_db)]
        )
        law, passes = _solved(scene.memory, study, read.tobytes(), victim=victim, progress=progress)
    if not passes:
        notes.warnings.append(f"The mask of “{study.name}” does not itself protect its link.")
    notes.assumptions.append(
        f"Our mask is the single-entry mask of “{study.name}”, for {study.interferers} interferers."
    )
    return Mask("our mask", law, victim, study.interferers)


@remembered
def _solved(
    study: InterferenceMaskSettings, read_of_project: bytes, *, victim: Victim, progress: Progress
) -> tuple[Law, bool]:
    solution = solve(victim, study, progress)
    return solution.law, solution.check.passes


def rainy_link(
    project: Project, settings: NgsoInterferenceSettings, receiver: Receiver, notes: Notes
) -> RainyLink | None:
    """None if the rain is not studied, or cannot be; a warning then says why."""
    if settings.fade == "none":
        return None
    threshold_db = settings.threshold_cn_db
    if threshold_db is None:
        threshold_db = receiver.cn_objective_db or 0.0
    try:
        link = RainyLink(
            rain=fade_of(project, _rain_settings(project, settings, receiver, notes), notes),
            clear_sky_cn_db=receiver.clear_sky_cn_db,
            threshold_cn_db=threshold_db,
            noise_temperature_k=receiver.noise_temperature_k,
            medium_temperature_k=settings.medium_temperature_k,
            coupling=settings.coupling,
            other_n_over_c=receiver.other_n_over_c,
        )
    except InputError as error:
        notes.warnings.append(f"The cost in rain is not known. {error}")
        return None
    rest = " Uplink noise and the link's own C/I stay as in clear sky; other networks are left out."
    notes.assumptions.append(
        f"The downlink has a C/N of {receiver.clear_sky_cn_db:.2f} dB in clear sky at the stated "
        f"site, and the link is unavailable below {threshold_db:g} dB. Rain at "
        f"{settings.medium_temperature_k:g} K adds to its {receiver.noise_temperature_k:g} K. "
        f"Throughput follows ITU-R S.2131.{rest * bool(receiver.link)}"
    )
    return link


def _rain_settings(
    project: Project, settings: NgsoInterferenceSettings, receiver: Receiver, notes: Notes
) -> InterferenceMaskSettings:
    """The mask study's way to a fade, with this dish's path and with no sky noise."""
    start = InterferenceMaskSettings()
    if settings.fade != "mask_study":
        rain = start.changed(**{name: getattr(settings, name) for name in _RAIN_FIELDS})
    elif (study := mask_study_of(project, settings, receiver)) is None:
        raise InputError("There is no Interference mask study to take the rain from.")
    elif study.fade in ("fading_law", "none") or study.rain_on != "downlink":
        raise InputError(f"“{study.name}” has no rain on a downlink.")
    else:
        rain = study
    path = {}
    if rain.fade == "p618":
        if not _P618_MHZ[0] <= receiver.frequency_mhz <= _P618_MHZ[1]:
            raise InputError("P.618 holds from 1 to 55 GHz.")
        if (rain.rain_rate_mm_per_h, rain.rain_height_km) == (
            start.rain_rate_mm_per_h,
            start.rain_height_km,
        ):
            notes.warnings.append(
                "Rain rate and Rain height still have their defaults, which are for a temperate "
                "climate. Type those of the site."
            )
        tilt_deg = rain.polarisation_tilt_deg
        path = {
            "latitude_deg": receiver.view.latitude_deg,
            "longitude_deg": receiver.view.longitude_deg,
            "station_height_m": receiver.height_m,
            "frequency_mhz": receiver.frequency_mhz,
            "elevation_deg": receiver.view.elevation_deg,
            "polarisation_tilt_deg": receiver.tilt_deg if tilt_deg is None else tilt_deg,
        }
    return rain.changed(link_from="typed", sky_noise=False, **path)
