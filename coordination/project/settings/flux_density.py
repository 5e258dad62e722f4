"""Settings of the study Power flux-density."""

from typing import ClassVar, Literal

from coordination.project.fields import number, reference, rows
from coordination.project.limit_bands import LimitBand
from coordination.project.settings import StudySettings


class FluxLimit(LimitBand):
    level_db: float = number(
        "Up to 5°", "dB(W/m²)", -152.0, -250, 0, help="The limit at low angles of arrival."
    )
    rise_db: float = number("Rise to 25°", "dB", 10.0, 0, 60)


def _usual_limits() -> tuple[FluxLimit, ...]:
    table = [
        (3400, 4200, 4, -152),
        (4500, 4800, 4, -152),
        (7250, 7750, 4, -152),
        (10_700, 11_700, 4, -150),
        (12_200, 12_750, 4, -148),
        (17_700, 19_700, 1000, -115),
    ]
    return tuple(
        FluxLimit(low_mhz=low, high_mhz=high, reference_khz=per, level_db=level)
        for low, high, per, level in table
    )


class FluxDensitySettings(StudySettings):
    title: ClassVar[str] = "Power flux-density"
    menu_order: ClassVar[int] = 38

    kind: Literal["flux_density"] = "flux_density"
    network: str = reference("Network", "network", blank="The first network")
    link: str = reference("Link", "link", within="network", blank="All its links")
    limits: tuple[FluxLimit, ...] = rows(
        "Limits",
        _usual_limits,
        max_count=100,
        help="After Table 21-4; the defaults were not checked against the ITU text. The limit at "
        "12.2-12.75 GHz is for Region 3, and from 12.5 GHz for parts of Region 1.",
    )
