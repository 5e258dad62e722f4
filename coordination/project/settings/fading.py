"""Settings of the study Fading."""

from typing import ClassVar, Literal

from coordination.project.fading_law import FadingLawSettings
from coordination.project.fields import choice, flag, number, numbers, rows
from coordination.project.settings import StudySettings
from coordination.project.timing import Moment, sample_times, start_time

Scale = Literal["log", "linear"]
_SCALES = {"log": "Logarithmic", "linear": "Linear"}


def _first_laws() -> tuple[FadingLawSettings, ...]:
    return tuple(FadingLawSettings(law=law) for law in ("shadowed_rice", "rice", "rayleigh"))


def _has_twin(study: "FadingSettings") -> bool:
    return any(row.law.endswith(("rice", "nakagami")) for row in study.laws)


class FadingSettings(StudySettings):
    title: ClassVar[str] = "Fading"
    menu_order: ClassVar[int] = 50
    question: ClassVar[str] = "time_varying"
    answers: ClassVar[str] = "How deep and how often a signal fades"

    kind: Literal["fading"] = "fading"
    laws: tuple[FadingLawSettings, ...] = rows(
        "Laws", _first_laws, max_count=12, help="The headline figures are those of the first."
    )
    availability_percent: float = number(
        "Availability",
        "%",
        99.0,
        1,
        99.9999999999,
        help="The share of time or places for which the fade margin is read off.",
    )
    margin_db: float | None = number(
        "Margin in hand",
        "dB",
        None,
        -100,
        300,
        blank="none",
        help="Gives the availability that this margin buys.",
    )
    level_db: float = number(
        "Reference level",
        "dB",
        0.0,
        -300,
        300,
        help="A power or an SNR. Margins count down from it. Loo's law takes it as the "
        "unobstructed signal.",
    )
    level_is: Literal["mean_power", "median", "mean_envelope"] = choice(
        "Reference is",
        "mean_power",
        {
            "mean_power": "The mean power",
            "median": "The median local mean",
            "mean_envelope": "The mean envelope's power",
        },
        help="Keffer's shadowed densities are written in the median of the local mean.",
        when=lambda study: any(row.law != "loo" for row in study.laws),
    )
    variable: Literal["level_db", "power", "envelope"] = choice(
        "Plot against",
        "level_db",
        {"level_db": "Level in dB", "power": "Power or SNR", "envelope": "Envelope"},
    )
    probability_scale: Scale = choice("Probability axis", "log", _SCALES)
    density_scale: Scale = choice("Density axis", "linear", _SCALES)
    show_twins: bool = flag(
        "Matched twins",
        False,
        help="Adds the Nakagami law with each Rice law's variance, and the reverse.",
        when=_has_twin,
    )
    measured_db: tuple[float, ...] = numbers(
        "Measured levels",
        "dB",
        (),
        -300,
        300,
        max_count=100_000,
        help="Paste a column of received levels in dB, dBm or dBW, higher being stronger. "
        "Every law is fitted to them.",
    )
    measured_times_s: tuple[float, ...] = sample_times(
        max_count=100_000, when=lambda study: bool(study.measured_db)
    )
    measured_start: Moment = start_time(
        when=lambda study: bool(study.measured_db and study.measured_times_s)
    )
    unobstructed_db: float | None = number(
        "Unobstructed level",
        "dB",
        None,
        -300,
        300,
        blank="their mean power",
        help="In the unit of the measured levels. Their margins count down from it, and it is "
        "drawn at the reference level.",
        when=lambda study: bool(study.measured_db),
    )
