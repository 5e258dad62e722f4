"""Settings of the study Power flux-density."""

from typing import ClassVar, Literal

from coordination.project.fields import choice, flag, number, reference, rows
from coordination.project.limit_bands import REGION_SETS, LimitBand
from coordination.project.settings import StudySettings


class FluxLimit(LimitBand):
    level_db: float = number(
        "Lowest", "dB(W/m²)", -152.0, -250, 0, help="The limit at an angle of arrival of 0°."
    )
    rise_db: float = number("Rise to 25°", "dB", 10.0, 0, 60)
    shape: Literal["straight", "bent_15", "bent_20", "dipped"] = choice(
        "Shape",
        "straight",
        {
            "straight": "Straight from 5°",
            "bent_15": "Bent at 15°",
            "bent_20": "Bent at 20°",
            "dipped": "From 0°, dip past 80°",
        },
    )
    regions: str = choice("Regions", "123", REGION_SETS)


def _table_21_4() -> tuple[FluxLimit, ...]:
    """Radio Regulations of 2024: the rows for geostationary fixed and broadcasting satellites."""
    table = [
        (2500, 2690, 1000, -136, 11, "straight", "123"),
        (3400, 4200, 4, -152, 10, "straight", "123"),
        (4500, 4800, 4, -152, 10, "straight", "123"),
        (5150, 5216, 4, -164, 0, "straight", "123"),
        (6700, 6825, 1000, -137, 10, "straight", "123"),
        (6825, 7075, 4, -154, 10, "straight", "123"),
        (6825, 7075, 1000, -134, 10, "straight", "123"),
        (7250, 7900, 4, -152, 10, "straight", "123"),
        (10_700, 11_700, 4, -150, 10, "straight", "123"),
        (12_200, 12_500, 4, -148, 10, "straight", "3"),
        (12_500, 12_750, 4, -148, 10, "straight", "13"),
        (13_400, 13_650, 4, -159, 10, "dipped", "1"),
        (17_700, 19_700, 1000, -115, 10, "straight", "123"),
        (21_400, 22_000, 1000, -115, 10, "straight", "13"),
        (27_500, 27_501, 1000, -115, 10, "straight", "123"),
        (37_500, 40_000, 1000, -127, 22, "bent_20", "123"),
        (40_000, 40_500, 1000, -115, 10, "straight", "123"),
        (40_500, 42_000, 1000, -120, 15, "bent_15", "123"),
        (42_000, 42_500, 1000, -127, 22, "bent_20", "123"),
        (47_500, 47_900, 1000, -115, 10, "straight", "1"),
        (48_200, 48_540, 1000, -115, 10, "straight", "1"),
        (49_440, 50_200, 1000, -115, 10, "straight", "1"),
    ]
    names = FluxLimit.model_fields
    return tuple(FluxLimit.model_validate(dict(zip(names, row, strict=True))) for row in table)


class FluxDensitySettings(StudySettings):
    title: ClassVar[str] = "Power flux-density"
    menu_order: ClassVar[int] = 38
    question: ClassVar[str] = "limits"
    answers: ClassVar[str] = "Our downlinks against the limits on the ground"

    kind: Literal["flux_density"] = "flux_density"
    network: str = reference("Network", "network", blank="The first network")
    link: str = reference("Link", "link", within="network", blank="All its links")
    steered_density_is_cut: bool = flag(
        "Steerable beams cut their density",
        False,
        help="The filing states how density is cut at the aims that would exceed a limit. A "
        "steerable beam then passes if one aim keeps to the limits at full density (Rule of "
        "Procedure on No. 21.16).",
    )
    limits: tuple[FluxLimit, ...] = rows(
        "Limits",
        _table_21_4,
        max_count=100,
        help="Table 21-4 of the Radio Regulations of 2024. A row holds if the network serves one "
        "of its Regions. In Region 1, 12.5-12.75 GHz is for the countries of Nos. 5.494 and 5.496.",
    )
