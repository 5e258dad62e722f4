"""Settings of the study Off-axis e.i.r.p. density."""

from typing import ClassVar, Literal

from coordination.project.fields import choice, flag, integer, number, reference, rows
from coordination.project.limit_bands import LimitBand
from coordination.project.settings import StudySettings

RULES = {"s524": "ITU-R S.524-9", "article_22": "RR Article 22", "fcc": "FCC 25.218"}


class OffAxisLimit(LimitBand):
    rule: str = choice("Rule", "s524", RULES)
    start_deg: float = number("First angle", "°", 2.5, 0.1, 7)
    level_db: float = number("E", "dBW", 32.0, -100, 100, help="The limit starts as E − 25 log φ.")
    last_from_deg: float = number("Flat beyond", "°", 48.0, 9.2, 180)
    last_db: float = number("Flat at", "dBW", -7.0, -100, 100)


def _usual_limits() -> tuple[OffAxisLimit, ...]:
    table = [
        (5725, 7075, 4, "s524", 2.5, 32, 48, -7),
        (12_750, 13_250, 40, "s524", 2.5, 39, 48, 0),
        (13_750, 14_500, 40, "s524", 2.5, 39, 48, 0),
        (27_500, 30_000, 40, "s524", 2, 19, 48, -10),
        (12_750, 13_250, 40, "article_22", 3, 42, 48, 3),
        (13_750, 14_500, 40, "article_22", 3, 42, 48, 3),
        (29_500, 30_000, 40, "article_22", 3, 28, 48, -1),
        (5925, 6425, 4, "fcc", 1.5, 26.3, 48, -12.7),
        (14_000, 14_500, 4, "fcc", 1.5, 15, 19.1, -14),
    ]
    names = OffAxisLimit.model_fields
    return tuple(OffAxisLimit.model_validate(dict(zip(names, row, strict=True))) for row in table)


class OffAxisEirpSettings(StudySettings):
    title: ClassVar[str] = "Off-axis e.i.r.p. density"
    menu_order: ClassVar[int] = 37
    question: ClassVar[str] = "limits"
    answers: ClassVar[str] = "Our earth stations against the off-axis limits"

    kind: Literal["off_axis_eirp"] = "off_axis_eirp"
    network: str = reference("Network", "network", blank="The first network")
    link: str = reference("Link", "link", within="network", blank="All its links")
    rule: Literal["s524", "article_22", "fcc"] = choice("Rule", "s524", RULES)
    excess_db: float = number(
        "Antenna above its pattern",
        "dB",
        0.0,
        0,
        40,
        help="For an antenna whose side lobes are known to pass the pattern by so much.",
    )
    stations_at_once: int = integer(
        "Stations at once",
        1,
        1,
        100_000,
        help="N stations that transmit together on one frequency lower the limit by 10 log N.",
    )
    telecommand: bool = flag(
        "Telecommand or ranging",
        False,
        help="The chosen links are such carriers, which may pass No. 22.26 by 16 dB and No. 22.32 "
        "by 10 dB.",
        when=lambda study: study.rule == "article_22",
    )
    energy_dispersal: bool = flag(
        "TV-FM has energy dispersal",
        True,
        help="It may then pass No. 22.26 by 3 dB, if its whole e.i.r.p. keeps to No. 22.27.",
        when=lambda study: study.rule == "article_22",
    )
    limits: tuple[OffAxisLimit, ...] = rows(
        "Limits",
        _usual_limits,
        max_count=100,
        help="E − 25 log φ to 7°, E − 21 to 9.2°, E + 3 − 25 log φ, then flat. The S.524 defaults "
        "are second-hand, and the FCC band edges were not checked against their text.",
    )
