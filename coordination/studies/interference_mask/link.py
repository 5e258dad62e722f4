"""From the settings to the link that a mask protects: its objectives and its fade."""

from dataclasses import dataclass, field

import numpy as np

from coordination.errors import InputError
from coordination.interference.pairs import assess
from coordination.masks import (
    Fade,
    LogNormalRain,
    Objective,
    TabulatedFade,
    Victim,
    WithSkyNoise,
    fading_law_fade,
    p618_fade,
    rain_table_fade,
)
from coordination.project import Project
from coordination.project.settings.interference_mask import InterferenceMaskSettings
from coordination.propagation.rain import MOST_TIME_PERCENT, RainPath
from coordination.propagation.rain_maps import rain_climate
from coordination.results.result import Figure
from coordination.results.wording import at_most_some
from coordination.scene.linked import HopFacts, link_hop
from coordination.scene.resolving import Scene
from coordination.units import to_db

# Horizontal fades most, so it stands in where the link does not say.
TILT_DEG = {"H": 0.0, "V": 90.0, "RHCP": 45.0, "LHCP": 45.0, "any": 0.0}
_DEEPER_THAN_ANY_TABLE_DB = 2000.0
_CLIMATE_FIELDS = ("rain_rate_mm_per_h", "rain_height_km")


@dataclass
class Notes:
    """What the result must say about its input."""

    figures: list[Figure] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    link: str = "the link"


def victim_of(project: Project, settings: InterferenceMaskSettings, notes: Notes) -> Victim:
    if settings.link_from == "project":
        link = Scene(project).victim(settings.network, settings.link, roaming=False)
        notes.link = f"the link {link.label}"
    share = settings.interference_time_percent / 100 if settings.limit_interference_time else 1
    victim = Victim(
        objectives=_objectives(project, settings, notes),
        fade=fade_of(project, settings, notes),
        interference_share=share,
    )
    if settings.limit_interference_time:
        notes.assumptions.append(
            f"Interference may add at most {100 * share:g} % of each objective's time "
            "(ITU-R S.1323 sets 10 %)."
        )
    for index in range(len(victim.objectives)):
        _warn_about_objective(victim, index, settings, notes)
    return victim


def _objectives(
    project: Project, settings: InterferenceMaskSettings, notes: Notes
) -> list[Objective]:
    if not settings.objectives:
        raise InputError("Objectives is empty. Add a row with a level and a time.")
    as_degradation = settings.objective_levels == "degradation"
    clear_sky_db = 0.0 if as_degradation else _clear_sky_db(project, settings, notes)
    objectives = []
    for number, row in enumerate(settings.objectives, 1):
        as_share = settings.objective_times == "share"
        missed_percent = row.time_percent if as_share else round(100 - row.time_percent, 12)
        if missed_percent > 50:
            raise InputError(
                f"Objective {number} would be missed for {missed_percent:g} % of the time. "
                f"If its {row.time_percent:g} % is "
                f"{'an availability' if as_share else 'the share of time missed'}, "
                "say so under Objective time."
            )
        degradation_db = row.level_db if as_degradation else clear_sky_db - row.level_db
        if not as_degradation and degradation_db <= 0 and settings.fade != "fading_law":
            raise InputError(
                f"Objective {number} needs {row.level_db:g} dB, but the link has only "
                f"{clear_sky_db:.2f} dB in clear sky."
            )
        objectives.append(
            Objective(max_degradation_db=degradation_db, allowed_probability=missed_percent / 100)
        )
    return objectives


def _clear_sky_db(project: Project, settings: InterferenceMaskSettings, notes: Notes) -> float:
    name = "Eb/N0" if settings.objective_levels == "ebn0" else "C/N"
    value_db = settings.clear_sky_db
    if settings.link_from == "project":
        scene = Scene(project)
        link = scene.victim(settings.network, settings.link)
        others = scene.all_carriers() if settings.neighbours_as_noise else []
        scene.check_contours([link], others)
        value_db = float(assess([link], others, project.rules).lowest_cni_db[0])
        notes.warnings.extend(at_most_some(scene.warnings))
        counted = "thermal noise and the link's own C/I, but no other network"
        if settings.neighbours_as_noise:
            counted = (
                "thermal noise, the link's own C/I and the steady interference from the "
                "project's other networks"
            )
        if settings.objective_levels == "ebn0":
            if settings.bit_rate_mbit_per_s is None:
                raise InputError(f"Give the Bit rate of {link.label}, to turn its C/N into Eb/N0.")
            value_db += float(to_db(link.bandwidth_mhz / settings.bit_rate_mbit_per_s))
        notes.assumptions.append(
            f"The clear-sky {name} is that of {link.label} at its weakest site. N is {counted}."
        )
    notes.figures.append(Figure(f"Clear-sky {name}", value_db, "dB"))
    return value_db


def fade_of(project: Project, settings: InterferenceMaskSettings, notes: Notes) -> Fade:
    if settings.fade == "none":
        notes.assumptions.append("The link does not fade.")
        return TabulatedFade(depth_db=[0], exceed_probability=[0])
    if settings.fade == "fading_law":
        anchor = "unobstructed signal" if settings.fading_law.law == "loo" else "mean power"
        notes.assumptions.append(
            f"Fade: {settings.fading_law.describe()}, with its {anchor} at "
            f"{settings.mean_level_db:g} dB against the clear-sky level."
        )
        return fading_law_fade(settings.fading_law.build(), mean_level_db=settings.mean_level_db)

    hop = _hop(project, settings, notes) if settings.link_from == "project" else None
    rain: Fade
    if settings.fade == "p618":
        rain = _p618(settings, hop, notes)
    elif settings.fade == "table":
        rain = _table(settings, notes)
    else:
        notes.assumptions.append(
            f"Fade: rain for {settings.rain_time_percent:g} % of the time, log-normal with a "
            f"median of {settings.rain_median_db:g} dB and σ = {settings.rain_sigma_ln:g}."
        )
        rain = LogNormalRain(
            rain_probability=settings.rain_time_percent / 100,
            median_db=settings.rain_median_db,
            sigma_ln=settings.rain_sigma_ln,
        )
    if settings.rain_on == "uplink" or not settings.sky_noise:
        return rain
    temperature_k = hop.noise_temperature_k if hop else settings.system_temperature_k
    notes.assumptions.append(
        f"The fade includes the noise that rain at {settings.medium_temperature_k:g} K adds to a "
        f"system temperature of {temperature_k:g} K."
    )
    return WithSkyNoise(
        rain=rain,
        system_temperature_k=temperature_k,
        medium_temperature_k=settings.medium_temperature_k,
    )


def _hop(project: Project, settings: InterferenceMaskSettings, notes: Notes) -> HopFacts:
    link = Scene(project).victim(settings.network, settings.link, roaming=False)
    if link.leg(settings.rain_on) is None:
        raise InputError(f"{link.label} has no {settings.rain_on}. Change Rain on.")
    hop = link_hop(project, settings.network, settings.link, settings.rain_on)
    notes.assumptions.append(
        f"Rain falls on the {settings.rain_on} only, at the station's stated site, and degrades "
        "the whole link dB for dB, with no power control."
    )
    return hop


def _p618(settings: InterferenceMaskSettings, hop: HopFacts | None, notes: Notes) -> Fade:
    site = hop or settings
    rate, height_km = settings.rain_rate_mm_per_h, settings.rain_height_km
    source = "as typed"
    if rate is None or height_km is None:
        climate = rain_climate(latitude_deg=site.latitude_deg, longitude_deg=site.longitude_deg)
        rate = climate.rain_rate_mm_per_h if rate is None else rate
        height_km = climate.rain_height_km if height_km is None else height_km
        source = "with the empty fields from the maps of ITU-R P.837 and P.839"
    fields = InterferenceMaskSettings.model_fields
    if hop and (rate, height_km) == tuple(fields[name].default for name in _CLIMATE_FIELDS):
        notes.warnings.append(
            "Rain rate and Rain height still have their defaults, which are for a temperate "
            "climate. The link does not supply them: type those of its site."
        )
    tilt_deg = settings.polarisation_tilt_deg
    if tilt_deg is None:
        tilt_deg = TILT_DEG[hop.polarisation] if hop else 45.0
    path = RainPath(
        latitude_deg=site.latitude_deg,
        station_height_km=(hop.height_m if hop else settings.station_height_m) / 1000,
        frequency_ghz=site.frequency_mhz / 1000,
        elevation_deg=site.elevation_deg,
        polarization_tilt_deg=tilt_deg,
        rain_rate_mm_per_h=rate,
        rain_height_km=height_km,
    )
    notes.assumptions.append(
        f"Fade: rain by ITU-R P.618-13 and P.838-3 at {path.frequency_ghz:g} GHz, latitude "
        f"{path.latitude_deg:g}°, elevation {path.elevation_deg:.1f}°, polarisation tilt "
        f"{tilt_deg:g}°; rain rate {rate:.4g} mm/h and rain height {height_km:.3g} km, {source}. "
        "It falls to zero at 10 % of the year, and is unbounded for the worst 0.001 %."
    )
    curve_db = path.attenuation_db(time_percent=np.geomspace(MOST_TIME_PERCENT, 0.001, 100))
    if np.any(np.diff(curve_db) < 0):
        notes.assumptions.append(
            f"On this path P.618's curve turns back at {curve_db.max():.1f} dB, which is held."
        )
    return p618_fade(path)


def _table(settings: InterferenceMaskSettings, notes: Notes) -> Fade:
    depths_db = [row.depth_db for row in settings.fade_table]
    fade = rain_table_fade(
        depth_db=depths_db,
        exceed_probability=[row.exceeded_percent / 100 for row in settings.fade_table],
    )
    notes.assumptions.append("Fade: a table, joined linearly in log time.")
    if min(depths_db) > 0:
        notes.assumptions.append(
            f"The table starts at {min(depths_db):g} dB; the fade is taken to reach 0 dB at "
            f"{100 * float(fade.exceedance(0)):.4g} % of the time. A row for 0 dB replaces this."
        )
    return fade


def _warn_about_objective(
    victim: Victim, index: int, settings: InterferenceMaskSettings, notes: Notes
) -> None:
    objective, by_fade = victim.objectives[index], victim.fade_probability[index]
    name = f"objective {index + 1} ({objective})"
    fade_share = by_fade / objective.allowed_probability
    if settings.fade in ("p618", "table"):
        unbounded = float(victim.fade.exceedance(_DEEPER_THAN_ANY_TABLE_DB))
        if by_fade <= unbounded * (1 + 1e-9) and fade_share >= 0.01:
            source = "P.618" if settings.fade == "p618" else "The fade table"
            notes.warnings.append(
                f"{source} says nothing of the worst {100 * unbounded:.3g} % of the time, so the "
                f"fade is taken as unbounded there. That alone uses {100 * fade_share:.3g} % of "
                f"{name}."
            )
    if settings.fade == "p618" and 100 * by_fade > MOST_TIME_PERCENT:
        notes.warnings.append(f"P.618 ends at 5 % of the year; for {name} it is extrapolated.")
    if settings.limit_interference_time and 1 - victim.interference_share < fade_share < 1:
        notes.warnings.append(
            f"The fade takes {100 * fade_share:.1f} % of {name}, so interference gets less than "
            f"the {settings.interference_time_percent:g} % that the rule would give it."
        )
