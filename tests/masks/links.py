"""The two links of the reference table, for tests and benchmarks."""

from coordination.masks import LogNormalRain, Objective, Victim


def victim_with(fade, *objectives, **options):
    listed = [Objective(max_degradation_db=z, allowed_probability=p) for z, p in objectives]
    return Victim(fade=fade, objectives=listed, **options)


NO_FADE = LogNormalRain(rain_probability=0, median_db=1, sigma_ln=1)
WET_RAIN = LogNormalRain(rain_probability=0.05, median_db=0.6, sigma_ln=1.1)
DRY_RAIN = LogNormalRain(rain_probability=0.03, median_db=0.15, sigma_ln=1.0)

WET = victim_with(WET_RAIN, (9.0, 6e-4), (7.9, 2e-3), (6.8, 1e-2))
WET_INTERVAL = {"v_min": 0.0, "v_max": 10.0, "target": (2.0, 10.0)}
WET_LEVELS_DB = (-20, -12, -6, 0, 4, 10)

DRY = victim_with(DRY_RAIN, (6.0, 1e-5), (3.0, 2e-4))
DRY_INTERVAL = {"v_min": 0.01, "v_max": 2.0, "target": (0.4, 2.0)}
DRY_LEVELS_DB = (-25, -15, -10, -5, 0, 6)
