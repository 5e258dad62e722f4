"""Settings of the study Interference mask."""

from typing import ClassVar, Literal

from coordination.project.fading_law import FadingLawSettings
from coordination.project.fields import (
    Model,
    choice,
    flag,
    group,
    integer,
    latitude,
    longitude,
    number,
    numbers,
    reference,
    rows,
)
from coordination.project.settings import StudySettings
from coordination.project.timing import Moment, sample_times, start_time

LEVEL_RANGE_DB = (-100, 60)


class ObjectiveRow(Model):
    level_db: float = number("Level", "dB", 3.0, -60, 60)
    time_percent: float = number("Time", "%", 1.0, 1e-6, 99.999999)


class LevelRow(Model):
    level_db: float = number("i/N", "dB", 0.0, *LEVEL_RANGE_DB)
    exceeded_percent: float = number("Exceeded", "%", 0.0, 0, 100)


class FadeRow(Model):
    depth_db: float = number("Fade", "dB", 1.0, -60, 1000)
    exceeded_percent: float = number("Exceeded", "%", 1.0, 0, 100)


def _objectives() -> tuple[ObjectiveRow, ...]:
    listed = [(4, 1), (8, 0.2), (12, 0.05)]
    return tuple(ObjectiveRow(level_db=db, time_percent=percent) for db, percent in listed)


def _staircase() -> tuple[LevelRow, ...]:
    listed = [(-25, 10), (-15, 2), (-10, 0.5), (-5, 0.1), (0, 0.01), (5, 0)]
    return tuple(LevelRow(level_db=db, exceeded_percent=percent) for db, percent in listed)


def _fades() -> tuple[FadeRow, ...]:
    listed = [(0.5, 3), (1, 1), (4, 0.1), (12, 0.01), (25, 0.001)]
    return tuple(FadeRow(depth_db=db, exceeded_percent=percent) for db, percent in listed)


def _series(settings: "InterferenceMaskSettings") -> bool:
    return settings.task == "series"


def _linked(settings: "InterferenceMaskSettings") -> bool:
    return settings.link_from == "project"


def _needs_clear_sky(settings: "InterferenceMaskSettings") -> bool:
    return settings.objective_levels != "degradation"


def _rain(settings: "InterferenceMaskSettings") -> bool:
    return settings.fade in ("p618", "table", "lognormal_rain")


def _p618(settings: "InterferenceMaskSettings") -> bool:
    return settings.fade == "p618"


def _typed_path(settings: "InterferenceMaskSettings") -> bool:
    return _p618(settings) and not _linked(settings)


def _lognormal(settings: "InterferenceMaskSettings") -> bool:
    return settings.fade == "lognormal_rain"


def _rain_on_downlink(settings: "InterferenceMaskSettings") -> bool:
    return _rain(settings) and settings.rain_on == "downlink"


class InterferenceMaskSettings(StudySettings):
    title: ClassVar[str] = "Interference mask"
    menu_order: ClassVar[int] = 40
    question: ClassVar[str] = "time_varying"
    answers: ClassVar[str] = "The most interference that keeps a link's availability"

    kind: Literal["interference_mask"] = "interference_mask"
    task: Literal["balanced", "series", "check_staircase", "check_measured"] = choice(
        "Task",
        "balanced",
        {
            "balanced": "Balanced staircase",
            "series": "Series mask",
            "check_staircase": "Check a staircase",
            "check_measured": "Check the measurement",
        },
        help="The balanced staircase goes into an agreement; drag a point to check a variant. "
        "The series mask gives the most time to one interval of levels.",
    )
    interferers: int = integer(
        "Interferers", 4, 1, 32, help="Independent systems, each held to the same mask."
    )
    levels_db: tuple[float, ...] = numbers(
        "Levels of i/N",
        "dB",
        (-25.0, -15.0, -10.0, -5.0, 0.0, 5.0),
        *LEVEL_RANGE_DB,
        max_count=40,
        help="The lowest is allowed all the time, and the highest is never exceeded.",
        when=lambda settings: settings.task == "balanced",
    )
    staircase: tuple[LevelRow, ...] = rows(
        "Staircase",
        _staircase,
        max_count=1000,
        help="The share of time for which one interferer may exceed each level. End with 0 %.",
        when=lambda settings: settings.task == "check_staircase",
    )
    lowest_db: float | None = number(
        "Lowest i/N",
        "dB",
        -25.0,
        -60,
        60,
        blank="no interference",
        help="Allowed all the time.",
        when=_series,
    )
    highest_db: float = number("Highest i/N", "dB", 5.0, -60, 60, when=_series)
    target_from_db: float | None = number(
        "Target from",
        "dB",
        -5.0,
        -60,
        60,
        blank="the lowest",
        help="The series gives as much time as it can to levels in the target.",
        when=_series,
    )
    target_to_db: float | None = number(
        "Target to", "dB", None, -60, 60, blank="the highest", when=_series
    )
    basis: Literal["bspline", "legendre"] = choice(
        "Basis",
        "bspline",
        {"bspline": "B-splines", "legendre": "Legendre polynomials"},
        help="Polynomials are smoother, and give the target much less time.",
        when=_series,
    )
    bspline_terms: int = integer(
        "Terms", 42, 8, 200, when=lambda settings: _series(settings) and settings.basis == "bspline"
    )
    legendre_terms: int = integer(
        "Terms", 7, 1, 30, when=lambda settings: _series(settings) and settings.basis == "legendre"
    )

    link_from: Literal["typed", "project"] = choice(
        "Victim link",
        "typed",
        {"typed": "Typed here", "project": "From the project"},
        help="A link of the project gives the clear-sky value, the path and the noise temperature.",
    )
    network: str = reference("Network", "network", blank="The first network", when=_linked)
    link: str = reference("Link", "link", within="network", blank="The first link", when=_linked)
    objective_levels: Literal["degradation", "ebn0", "cn"] = choice(
        "Objective level",
        "degradation",
        {"degradation": "Degradation", "ebn0": "Required Eb/N0", "cn": "Required C/N"},
        help="What the column Level of the objectives means.",
    )
    objective_times: Literal["share", "availability"] = choice(
        "Objective time",
        "share",
        {"share": "Share of time missed", "availability": "Availability"},
        help="What the column Time of the objectives means: 0.1 % missed is 99.9 % available.",
    )
    objectives: tuple[ObjectiveRow, ...] = rows("Objectives", _objectives, max_count=12)
    clear_sky_db: float = number(
        "Clear-sky value",
        "dB",
        15.0,
        -40,
        80,
        help="Eb/N0 or C/N, as in the objectives, with no fade and none of these interferers.",
        when=lambda settings: _needs_clear_sky(settings) and not _linked(settings),
    )
    bit_rate_mbit_per_s: float | None = number(
        "Bit rate",
        "Mbit/s",
        None,
        1e-6,
        100_000,
        blank="needed for Eb/N0",
        help="The information rate, which turns the link's C/N into Eb/N0.",
        when=lambda settings: _linked(settings) and settings.objective_levels == "ebn0",
    )
    neighbours_as_noise: bool = flag(
        "Neighbours as noise",
        True,
        help="Add the steady interference from the project's other networks to N. "
        "Clear this if those networks are the interferers of this mask.",
        when=lambda settings: _linked(settings) and _needs_clear_sky(settings),
    )
    limit_interference_time: bool = flag(
        "Limit the time added",
        False,
        help="Interference may add at most 10 % of each objective's time, "
        "even where the fade leaves more: the rule of ITU-R S.1323.",
    )
    interference_time_percent: float = number(
        "Interference adds",
        "%",
        10.0,
        0.1,
        100,
        help="At most this share of each objective's time, for all the interferers together.",
        when=lambda settings: settings.limit_interference_time,
    )

    fade: Literal["p618", "table", "lognormal_rain", "fading_law", "none"] = choice(
        "Fade",
        "p618",
        {
            "p618": "Rain, ITU-R P.618",
            "table": "Table",
            "lognormal_rain": "Log-normal rain",
            "fading_law": "Fading law",
            "none": "None",
        },
    )
    rain_on: Literal["downlink", "uplink"] = choice(
        "Rain on", "downlink", {"downlink": "Downlink", "uplink": "Uplink"}, when=_rain
    )
    rain_rate_mm_per_h: float | None = number(
        "Rain rate",
        "mm/h",
        32.0,
        0,
        500,
        blank="from the rain maps",
        help="Exceeded for 0.01 % of an average year. The maps are the optional extra rain-maps.",
        when=_p618,
    )
    rain_height_km: float | None = number(
        "Rain height",
        "km",
        3.3,
        0,
        10,
        blank="from the rain maps",
        help="Above sea level: the 0 °C isotherm plus 0.36 km.",
        when=_p618,
    )
    latitude_deg: float = latitude("Latitude", 45.0, when=_typed_path)
    longitude_deg: float = longitude(
        "Longitude",
        5.0,
        when=lambda settings: (
            _typed_path(settings) and None in (settings.rain_rate_mm_per_h, settings.rain_height_km)
        ),
    )
    station_height_m: float = number("Station height", "m", 0.0, -500, 20_000, when=_typed_path)
    frequency_mhz: float = number("Frequency", "MHz", 20_000.0, 1000, 55_000, when=_typed_path)
    elevation_deg: float = number("Elevation", "°", 35.0, 0, 90, when=_typed_path)
    polarisation_tilt_deg: float | None = number(
        "Polarisation tilt",
        "°",
        None,
        -90,
        90,
        blank="the link's, or circular",
        help="From the local horizontal: 0° is horizontal, 90° vertical and 45° circular.",
        when=_p618,
    )
    fade_table: tuple[FadeRow, ...] = rows(
        "Fade table",
        _fades,
        max_count=10_000,
        help="Joined linearly in log time. Beyond the deepest row the fade is taken as unbounded.",
        when=lambda settings: settings.fade == "table",
    )
    rain_time_percent: float = number("Time with rain", "%", 5.0, 0, 100, when=_lognormal)
    rain_median_db: float = number(
        "Median fade", "dB", 0.6, 0.001, 100, help="While it rains.", when=_lognormal
    )
    rain_sigma_ln: float = number(
        "σ of ln(fade)",
        "",
        1.1,
        0.01,
        10,
        help="The standard deviation of the natural logarithm of the fade in dB.",
        when=_lognormal,
    )
    sky_noise: bool = flag(
        "Sky noise",
        True,
        help="Rain also radiates noise. Clear this if the fade already includes that.",
        when=_rain_on_downlink,
    )
    system_temperature_k: float = number(
        "System temperature",
        "K",
        250.0,
        1,
        100_000,
        help="Of the receiving station in clear sky, at the antenna's aperture.",
        when=lambda settings: (
            _rain_on_downlink(settings) and settings.sky_noise and not _linked(settings)
        ),
    )
    medium_temperature_k: float = number(
        "Rain temperature",
        "K",
        275.0,
        200,
        320,
        help="The mean radiating temperature of the rain.",
        when=lambda settings: _rain_on_downlink(settings) and settings.sky_noise,
    )
    fading_law: FadingLawSettings = group(
        "Fading law",
        lambda: FadingLawSettings(law="rice", k_db=18),
        when=lambda settings: settings.fade == "fading_law",
    )
    mean_level_db: float = number(
        "Mean level",
        "dB",
        0.0,
        -60,
        60,
        help="The law's mean power (for Loo, its unobstructed signal) over the clear-sky level.",
        when=lambda settings: settings.fade == "fading_law",
    )

    measured_as: Literal["none", "series", "distribution"] = choice(
        "Measurement",
        "none",
        {"none": "None", "series": "Time series", "distribution": "Distribution"},
        help="The i/N of one interferer, to lay over the mask or to check.",
    )
    measured_series_db: tuple[float, ...] = numbers(
        "Measured i/N",
        "dB",
        (),
        -1000,
        100,
        max_count=200_000,
        help="Samples at equal intervals, or at the times below.",
        when=lambda settings: settings.measured_as == "series",
    )
    measured_times_s: tuple[float, ...] = sample_times(
        max_count=200_000, when=lambda settings: settings.measured_as == "series"
    )
    measured_start: Moment = start_time(
        when=lambda settings: settings.measured_as == "series" and bool(settings.measured_times_s)
    )
    measured_distribution: tuple[LevelRow, ...] = rows(
        "Measured distribution",
        max_count=10_000,
        help="The share of time for which each level was exceeded. End with 0 %.",
        when=lambda settings: settings.measured_as == "distribution",
    )
