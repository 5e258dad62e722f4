"""Settings of the study Coverage."""

from typing import ClassVar, Literal, Self

from pydantic import model_validator

from coordination.project.fading_law import FadingLawSettings, LawName
from coordination.project.fields import (
    FieldError,
    Model,
    When,
    choice,
    flag,
    group,
    number,
    numbers,
    reference,
    rows,
)
from coordination.project.settings import StudySettings

MOST_ROLLOFF_DB = 40.0
PATH_LOSS_TITLES = {
    "none": "A typed rim margin",
    "measured": "A measured level",
    "free_space": "Free space",
    "flat_earth": "Flat earth",
    "egli": "Egli, 900 MHz",
    "hata": "Hata, urban",
    "ibrahim_parsons": "Ibrahim-Parsons, urban",
}
_MODELS = ("free_space", "flat_earth", "egli", "hata", "ibrahim_parsons")
_SHADOWED = ("lognormal", "suzuki", "shadowed_nakagami", "shadowed_rice")


def _four_environments() -> tuple[FadingLawSettings, ...]:
    laws: tuple[LawName, ...] = ("rice", "lognormal", "rayleigh", "suzuki")
    return tuple(FadingLawSettings(law=law, k_db=7, sigma_db=5) for law in laws)


def _in(*regions: str) -> When:
    return lambda study: study.region in regions


def _with(*sources: str) -> When:
    return lambda study: study.region == "cell" and study.level_from in sources


def _sized(study: "CoverageSettings") -> bool:
    return study.region == "cell" and study.level_from != "none"


class KnifeEdge(Model):
    height_m: float = number("Above the ray", "m", 10.0, -1000, 5000, help="Negative if below.")
    from_base_km: float = number("From the base", "km", 4.0, 0.001, 1000)
    from_mobile_km: float = number("From the mobile", "km", 1.0, 0.001, 1000)


class CoverageSettings(StudySettings):
    title: ClassVar[str] = "Coverage"
    menu_order: ClassVar[int] = 70
    question: ClassVar[str] = "cells"
    answers: ClassVar[str] = "How large a cell can be, and how much of it is served"

    kind: Literal["coverage"] = "coverage"
    region: Literal["beam", "project_beam", "cell"] = choice(
        "Region",
        "beam",
        {
            "beam": "A spot beam",
            "project_beam": "A beam of the project",
            "cell": "A terrestrial cell",
        },
        help="Spot beams are an extension of Leonardo's model of a terrestrial cell.",
    )
    rolloff_db: float = number(
        "Rim below the peak",
        "dB",
        3.0,
        0,
        MOST_ROLLOFF_DB,
        help="The beam's roll-off ρ.",
        when=_in("beam"),
    )
    network: str = reference(
        "Network", "network", blank="The first network", when=_in("project_beam")
    )
    beam: str = reference(
        "Beam", "beam", within="network", blank="Its first beam", when=_in("project_beam")
    )
    area: str = reference(
        "Service area",
        "area",
        within="network",
        blank="None",
        help="With an area, the rim is the contour through its point of lowest gain.",
        when=_in("project_beam"),
    )
    rim_off_axis_deg: float | None = number(
        "Rim off axis",
        "°",
        None,
        0,
        20,
        blank="half the beamwidth",
        help="Along the major axis of an elliptical beam.",
        when=lambda study: study.region == "project_beam" and not study.area,
    )
    environments: tuple[FadingLawSettings, ...] = rows(
        "Environments",
        _four_environments,
        max_count=8,
        help="The headline figures are those of the first. A linear Rice factor of 5 is 6.99 dB.",
    )
    nominal_is: Literal["median", "mean_power"] = choice(
        "Nominal power is",
        "median",
        {"median": "The median local mean", "mean_power": "The mean power"},
        help="Path-loss models give the median. Under shadowing the mean is higher.",
        when=lambda study: any(row.law in _SHADOWED for row in study.environments),
    )
    target_percent: float = number("Target coverage", "%", 95.0, 1, 99.999999)
    level_from: Literal[
        "none", "measured", "free_space", "flat_earth", "egli", "hata", "ibrahim_parsons"
    ] = choice("Level from", "none", PATH_LOSS_TITLES, when=_in("cell"))
    rim_margin_db: float = number(
        "Rim margin",
        "dB",
        6.0,
        -100,
        200,
        help="The nominal power at the rim over the receiver's threshold.",
        when=lambda study: not _sized(study),
    )
    radius_km: float = number("Cell radius", "km", 10.0, 0.001, 10_000, when=_sized)
    threshold_dbm: float = number("Threshold", "dBm", -110.0, -200, 50, when=_sized)
    measured_dbm: float = number("Nominal power", "dBm", -100.0, -200, 50, when=_with("measured"))
    measured_at_km: float = number("Measured at", "km", 10.0, 0.001, 10_000, when=_with("measured"))
    path_loss_exponent: float = number(
        "Path-loss exponent",
        "",
        3.5,
        1,
        8,
        help="α: the power falls as distance to this power.",
        when=_with("none", "measured"),
    )
    other_exponents: tuple[float, ...] = numbers(
        "Also plot exponents", "", (), 1, 8, max_count=6, when=_with("none", "measured")
    )
    measured_at_mhz: float | None = number(
        "Measured on", "MHz", None, 30, 100_000, blank="the same frequency", when=_with("measured")
    )
    frequency_exponent: float = number(
        "Frequency exponent",
        "",
        2.0,
        2,
        3,
        help="ν: the power falls as frequency to this power.",
        when=lambda study: study.scales_frequency,
    )
    eirp_dbm: float = number("Base EIRP", "dBm", 50.0, -50, 120, when=_with(*_MODELS))
    mobile_gain_dbi: float = number("Mobile gain", "dBi", 0.0, -30, 60, when=_with(*_MODELS))
    frequency_mhz: float = number(
        "Frequency",
        "MHz",
        900.0,
        30,
        100_000,
        help="Hata takes 150 to 1500 MHz, a base at 30 to 300 m and a mobile at 1 to 10 m.",
        when=lambda study: (
            _sized(study)
            and study.level_from != "egli"
            and (study.level_from != "measured" or study.scales_frequency or study.obstructed)
        ),
    )
    base_height_m: float = number(
        "Base height",
        "m",
        50.0,
        1,
        2000,
        help="The two heights also set the radio horizon.",
        when=_sized,
    )
    mobile_height_m: float = number(
        "Mobile height",
        "m",
        1.5,
        0.1,
        100,
        when=lambda study: _sized(study) and study.level_from != "egli",
    )
    large_city: bool = flag("Large city", False, when=_with("hata"))
    built_percent: float = number(
        "Built-up land",
        "%",
        30.0,
        0,
        100,
        help="The part of the ground around the mobile that is under buildings (LU).",
        when=_with("ibrahim_parsons"),
    )
    tall_percent: float | None = number(
        "Tall buildings",
        "%",
        None,
        0,
        100,
        blank="not a city centre",
        help="In a city centre: the part of the built-up land with four floors or more (U).",
        when=_with("ibrahim_parsons"),
    )
    ground_rise_m: float = number(
        "Ground rise",
        "m",
        0.0,
        -100,
        100,
        help="The height of the ground at the mobile over that at the base (H).",
        when=_with("ibrahim_parsons"),
    )
    obstructed: bool = flag(
        "Behind a knife edge", False, help="Its loss is taken off the whole cell.", when=_sized
    )
    knife_edge: KnifeEdge = group(
        "Knife edge", KnifeEdge, when=lambda study: _sized(study) and study.obstructed
    )
    second_beam: Literal["none", "same_path", "other_path"] = choice(
        "Second beam",
        "none",
        {"none": "None", "same_path": "Of this satellite", "other_path": "Of another satellite"},
        help="It may also serve the rim. Beams of one satellite fade together: the better counts.",
        when=_in("beam", "project_beam"),
    )
    second_margin_db: float = number(
        "Its margin at the rim",
        "dB",
        6.0,
        -100,
        200,
        when=lambda study: study.region != "cell" and study.second_beam != "none",
    )
    abscissa: Literal["margin", "threshold", "threshold_over_sigma"] = choice(
        "Plot against",
        "margin",
        {"margin": "Rim margin", "threshold": "Threshold", "threshold_over_sigma": "Threshold / σ"},
        help="The threshold is taken over the nominal power at the rim, and so is minus the "
        "margin: g in Leonardo (1992). σ is the shadowing.",
    )

    @property
    def scales_frequency(self) -> bool:
        """Whether the level comes from a measurement on another frequency."""
        measured = self.region == "cell" and self.level_from == "measured"
        return measured and self.measured_at_mhz is not None

    @model_validator(mode="after")
    def _check_environments(self) -> Self:
        if not self.environments:
            raise FieldError("environments", "needs at least one row")
        return self
