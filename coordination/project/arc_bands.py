"""The bands of the coordination arc and of the Plans. docs/rules.md gives their standing."""

from typing import Literal

from coordination.project.fields import choice, flag, number, text
from coordination.project.limit_bands import REGION_SETS, FrequencyBand


class ArcBand(FrequencyBand):
    low_mhz: float = number("From", "MHz", 3400.0, 100, 300_000)
    regions: str = choice("Regions", "123", REGION_SETS)
    arc_deg: float = number("Arc ±", "°", 8.0, 0, 180)
    wrc12_arc_deg: float | None = number("WRC-12 ±", "°", None, 0, 180, blank="no arc")
    services: str = choice(
        "Services",
        "any",
        {
            "any": "Any",
            "fss": "FSS",
            "fss_or_bss": "FSS, BSS",
            "fss_or_mss": "FSS, MSS",
            "bss": "BSS",
            "bss_against_fss": "BSS against FSS",
            "bss_against_either": "BSS against BSS or FSS",
        },
    )
    item: str = text("Item", blank="none", help="Its number in Table 5-1.")
    outside_items: str = text(
        "Outside items", blank="none", help="The row does not hold in the bands of these items."
    )
    on_request: bool = flag("No. 9.41", True, help="A network outside the arc may ask to join.")


def table_5_1() -> tuple[ArcBand, ...]:
    """Appendix 5 of 2024, No. 9.7. Item 9, ΔT/T, is all that no row holds for."""
    table = [
        (3400, 4200, "123", 7, 8, "fss", "1"),
        (5725, 5850, "1", 7, 8, "fss", "1"),
        (5850, 6725, "123", 7, 8, "fss", "1"),
        (7025, 7075, "123", 7, 8, "fss", "1"),
        (10_950, 11_200, "123", 6, 7, "fss_or_bss", "2"),
        (11_450, 11_700, "123", 6, 7, "fss_or_bss", "2"),
        (11_700, 12_200, "2", 6, 7, "fss_or_bss", "2"),
        (12_200, 12_500, "3", 6, 7, "fss_or_bss", "2"),
        (12_500, 12_750, "13", 6, 7, "fss_or_bss", "2"),
        (12_700, 12_750, "2", 6, 7, "fss_or_bss", "2"),
        (13_400, 13_650, "1", 6, None, "fss", "2bis"),
        (13_750, 14_500, "123", 6, 7, "fss_or_bss", "2"),
        (14_500, 14_800, "123", 6, None, "fss_or_bss", "2"),
        (17_300, 17_700, "1", 8, 8, "fss", "3"),
        (17_300, 17_700, "12", 8, None, "fss", "3"),
        (17_700, 19_700, "123", 8, 8, "fss", "3"),
        (27_500, 29_500, "123", 8, 8, "fss", "3"),
        (19_700, 20_200, "123", 8, 8, "fss_or_mss", "3bis"),
        (29_500, 30_000, "123", 8, 8, "fss_or_mss", "3bis"),
        (17_300, 17_700, "12", 8, 8, "bss_against_fss", "4"),
        (17_700, 17_800, "123", 8, 8, "bss_against_fss", "5"),
        (18_000, 18_300, "2", 8, 8, "fss", "6"),
        (18_100, 18_400, "13", 8, 8, "fss", "6"),
        (21_400, 22_000, "13", 12, 12, "bss", "6bis", "", False),
        (17_300, 17_700, "123", 8, None, "fss", "7", "3"),
        (17_700, 300_000, "123", 8, 8, "fss", "7", "3, 3bis, 6"),
        (17_300, 300_000, "123", 16, 16, "bss_against_either", "8", "4, 5, 6bis"),
    ]
    names = ArcBand.model_fields
    return tuple(ArcBand.model_validate(dict(zip(names, row, strict=False))) for row in table)


class PlanBand(FrequencyBand):
    regions: str = choice("Regions", "123", REGION_SETS)
    appendix: str = choice("Appendix", "30B", {name: name for name in ("30", "30A", "30B")})
    direction: Literal["uplink", "downlink"] = choice(
        "Direction", "downlink", {"uplink": "Up", "downlink": "Down"}
    )
    service: str = choice(
        "Planned service",
        "fixed",
        {"fixed": "Fixed", "broadcasting": "Broadcasting", "fixed broadcasting": "Both"},
    )
    arc_deg: float | None = number("Arc ±", "°", None, 0, 180, blank="no arc")


def plan_bands() -> tuple[PlanBand, ...]:
    table = [
        (4500, 4800, "123", "30B", "downlink", "fixed", 7),
        (6725, 7025, "123", "30B", "uplink", "fixed", 7),
        (10_700, 10_950, "123", "30B", "downlink", "fixed", 6),
        (11_200, 11_450, "123", "30B", "downlink", "fixed", 6),
        (12_750, 13_250, "123", "30B", "uplink", "fixed", 6),
        (11_700, 12_200, "13", "30", "downlink", "broadcasting", 9),
        (12_200, 12_500, "1", "30", "downlink", "broadcasting", 9),
        (12_200, 12_700, "2", "30", "downlink", "broadcasting", None),
        # Other uplinks share 14.5-14.8 GHz; at 17 GHz every uplink is a feeder link (No. 5.516).
        (14_500, 14_800, "13", "30A", "uplink", "broadcasting", 9),
        (17_300, 18_100, "13", "30A", "uplink", "fixed broadcasting", 9),
        (17_300, 17_800, "2", "30A", "uplink", "fixed broadcasting", None),
    ]
    return tuple(
        PlanBand.model_validate(dict(zip(PlanBand.model_fields, row, strict=True))) for row in table
    )
