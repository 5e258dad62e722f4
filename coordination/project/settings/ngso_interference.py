"""Settings of the study Non-GSO interference."""

from copy import copy
from typing import Any, ClassVar, Literal

from coordination.project.fields import (
    Model,
    choice,
    flag,
    group,
    latitude,
    longitude,
    number,
    reference,
    rows,
)
from coordination.project.network import REGIONS
from coordination.project.settings import StudySettings
from coordination.project.settings.interference_mask import InterferenceMaskSettings, LevelRow

COUPLINGS = {
    "mask": "As in the mask (safest)",
    "unfaded": "Rain spares the interference",
    "faded": "Rain weakens both alike",
}


def _fcc(criteria: "RainCriteria") -> bool:
    return criteria.rule != "22.5L"


def _itu(criteria: "RainCriteria") -> bool:
    return criteria.rule != "fcc"


def _fixed_coding(criteria: "RainCriteria") -> bool:
    return _fcc(criteria) and not criteria.adaptive_coding


class RainCriteria(Model):
    rule: Literal["by_band", "fcc", "22.5L"] = choice(
        "Rule",
        "by_band",
        {"by_band": "By the band", "fcc": "FCC 26-26", "22.5L": "Nos. 22.5L and 22.5M"},
        help="By the band, the FCC's rule holds below 30 GHz and Article 22's above. The defaults "
        "were not checked against either text.",
    )
    adaptive_coding: bool = flag(
        "Adaptive coding", True, help="Without it, throughput is not tested."
    )
    throughput_percent: float = number(
        "Throughput loss", "%", 3.0, 0.001, 100, when=lambda criteria: criteria.adaptive_coding
    )
    added_time_percent: float = number(
        "FCC: added outage", "%", 0.1, 1e-6, 100, help="Of all the time.", when=_fcc
    )
    i_over_n_db: float = number("FCC: i/N at most", "dB", -10.5, -60, 30, when=_fixed_coding)
    i_over_n_time_percent: float = number("FCC: for", "%", 80.0, 1, 100, when=_fixed_coding)
    least_exclusion_deg: float = number("FCC: exclusion angle", "°", 3.0, 0, 90, when=_fcc)
    allowance_percent: float | None = number(
        "22.5L: outage allowed",
        "%",
        None,
        1e-6,
        50,
        blank="that of the rain",
        help="The link's own allowance of unavailability, as a share of all the time.",
        when=_itu,
    )
    of_allowance_percent: float = number(
        "22.5L: added outage", "%", 3.0, 0.001, 1000, help="Of that allowance.", when=_itu
    )
    all_of_allowance_percent: float = number(
        "22.5M: added outage", "%", 10.0, 0.001, 1000, help="By all systems together.", when=_itu
    )
    all_throughput_percent: float = number(
        "22.5M: throughput loss",
        "%",
        8.0,
        0.001,
        100,
        help="By all systems together.",
        when=lambda criteria: _itu(criteria) and criteria.adaptive_coding,
    )


def _staircase() -> tuple[LevelRow, ...]:
    listed = [(-20, 10), (-12, 1), (-6, 0.1), (0, 0.01), (5, 0)]
    return tuple(LevelRow(level_db=db, exceeded_percent=percent) for db, percent in listed)


def _linked(settings: "NgsoInterferenceSettings") -> bool:
    return settings.victim == "link"


def _dish(settings: "NgsoInterferenceSettings") -> bool:
    return settings.victim == "dish"


def _typed_site(settings: "NgsoInterferenceSettings") -> bool:
    return _dish(settings) or settings.site == "typed"


def _rain(settings: "NgsoInterferenceSettings") -> bool:
    return settings.fade != "none"


def _as_in_the_mask(name: str) -> Any:
    """The mask study's declaration. It is in use with the same choice of `fade`."""
    return copy(InterferenceMaskSettings.model_fields[name])


class NgsoInterferenceSettings(StudySettings):
    title: ClassVar[str] = "Non-GSO interference"
    menu_order: ClassVar[int] = 45
    question: ClassVar[str] = "time_varying"
    answers: ClassVar[str] = "Whether a constellation keeps to the limit"

    kind: Literal["ngso_interference"] = "ngso_interference"
    constellation: str = reference("Constellation", "constellation", blank="All in the band")
    victim: Literal["link", "dish"] = choice(
        "Victim", "link", {"link": "A link of the project", "dish": "A reference dish"}
    )
    network: str = reference("Network", "network", blank="The first network", when=_linked)
    link: str = reference("Link", "link", within="network", blank="The first link", when=_linked)
    site: Literal["area", "stated", "typed"] = choice(
        "Site",
        "area",
        {"area": "Stated, and across its area", "stated": "As stated", "typed": "Typed here"},
        help="For a typical station, the mask is also tested at the area's extremes, and where "
        "the dish looks at the latitude at which a shell turns.",
        when=_linked,
    )
    latitude_deg: float = latitude("Latitude", 40.4, when=_typed_site)
    longitude_deg: float = longitude("Longitude", -3.7, when=_typed_site)
    gso_longitude_deg: float = longitude("Points at", 19.2, when=_dish)
    pattern: Literal["S.1428", "BO.1443"] = choice(
        "Pattern",
        "S.1428",
        {"S.1428": "S.1428 (fixed)", "BO.1443": "BO.1443 (broadcasting)"},
        when=_dish,
    )
    diameter_m: float = number("Diameter", "m", 1.2, 0.1, 100, when=_dish)
    frequency_mhz: float = number("Frequency", "MHz", 11_450.0, 100, 300_000, when=_dish)
    noise_temperature_k: float = number("Noise temperature", "K", 150.0, 1, 100_000, when=_dish)
    mask_from: Literal["study", "typed", "none"] = choice(
        "Mask", "study", {"study": "Ours, from a study", "typed": "Typed here", "none": "None"}
    )
    mask_study: str = reference(
        "Mask study",
        "study",
        blank="This link's, or the first",
        when=lambda settings: settings.mask_from == "study" or settings.fade == "mask_study",
    )
    staircase: tuple[LevelRow, ...] = rows(
        "Agreed mask",
        _staircase,
        max_count=1000,
        help="The share of time for which one constellation may exceed each level. End with 0 %.",
        when=lambda settings: settings.mask_from == "typed",
    )
    region: str = choice(
        "Region",
        "any",
        {"any": "Any", **REGIONS},
        help="The station's. From 11.7 to 12.75 GHz it decides which table of Article 22 holds.",
    )
    widest_exclusion_deg: float = number(
        "Try exclusion up to",
        "°",
        20.0,
        0,
        60,
        help="In the search for a fix. Past 21° back lobes may count, and sampling takes longer.",
    )
    fade: Literal["p618", "lognormal_rain", "mask_study", "none"] = choice(
        "Rain",
        "p618",
        {
            "p618": "ITU-R P.618",
            "lognormal_rain": "Log-normal",
            "mask_study": "As in the mask study",
            "none": "Not studied",
        },
    )
    rain_rate_mm_per_h: float | None = _as_in_the_mask("rain_rate_mm_per_h")
    rain_height_km: float | None = _as_in_the_mask("rain_height_km")
    rain_time_percent: float = _as_in_the_mask("rain_time_percent")
    rain_median_db: float = _as_in_the_mask("rain_median_db")
    rain_sigma_ln: float = _as_in_the_mask("rain_sigma_ln")
    medium_temperature_k: float = number("Rain temperature", "K", 275.0, 200, 320, when=_rain)
    clear_sky_cn_db: float = number(
        "Clear-sky C/N", "dB", 12.0, -40, 80, when=lambda each: _dish(each) and _rain(each)
    )
    threshold_cn_db: float | None = number(
        "Lowest usable C/N",
        "dB",
        None,
        -40,
        60,
        blank="the objective, or 0",
        help="Below it the link is unavailable. If empty: the link's C/N objective, or else 0 dB.",
        when=_rain,
    )
    coupling: Literal["mask", "unfaded", "faded"] = choice(
        "Coupling",
        "mask",
        COUPLINGS,
        help="How rain and interference combine. It can change the added unavailability tenfold.",
        when=_rain,
    )
    criteria: RainCriteria = group("Criteria in rain", RainCriteria, when=_rain)
