"""The two links of the reference table, for tests and benchmarks."""

import math

from coordination.masks import LogNormalRain, Objective, Victim
from coordination.project.settings.interference_mask import InterferenceMaskSettings, ObjectiveRow


def victim_with(fade, *objectives, **options):
    listed = [Objective(max_degradation_db=z, allowed_probability=p) for z, p in objectives]
    return Victim(fade=fade, objectives=listed, **options)


def objective_rows(*pairs):
    return [ObjectiveRow(level_db=level_db, time_percent=percent) for level_db, percent in pairs]


def settings_of(victim, interval, levels_db, **changes):
    """A reference link as it would be typed into the study."""

    def decibels(level):
        return 10 * math.log10(level) if level else None

    return InterferenceMaskSettings(
        objectives=objective_rows(
            *zip(victim.max_degradation_db, 100 * victim.allowance, strict=True)
        ),
        fade="lognormal_rain",
        rain_time_percent=100 * victim.fade.rain_probability,
        rain_median_db=victim.fade.median_db,
        rain_sigma_ln=victim.fade.sigma_ln,
        sky_noise=False,
        levels_db=levels_db,
        lowest_db=decibels(interval["v_min"]),
        highest_db=decibels(interval["v_max"]),
        target_from_db=decibels(interval["target"][0]),
    ).changed(**changes)


NO_FADE = LogNormalRain(rain_probability=0, median_db=1, sigma_ln=1)
WET_RAIN = LogNormalRain(rain_probability=0.05, median_db=0.6, sigma_ln=1.1)
DRY_RAIN = LogNormalRain(rain_probability=0.03, median_db=0.15, sigma_ln=1.0)

WET = victim_with(WET_RAIN, (9.0, 6e-4), (7.9, 2e-3), (6.8, 1e-2))
WET_INTERVAL = {"v_min": 0.0, "v_max": 10.0, "target": (2.0, 10.0)}
WET_LEVELS_DB = (-20, -12, -6, 0, 4, 10)

DRY = victim_with(DRY_RAIN, (6.0, 1e-5), (3.0, 2e-4))
DRY_INTERVAL = {"v_min": 0.01, "v_max": 2.0, "target": (0.4, 2.0)}
DRY_LEVELS_DB = (-25, -15, -10, -5, 0, 6)
