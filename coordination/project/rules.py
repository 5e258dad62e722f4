"""The criteria that a project works to. Most defaults were not checked against the ITU text."""

from typing import Literal, Self

from pydantic import model_validator

from coordination.project.fields import FieldError, Model, choice, flag, group, number, rows

CONVENTIONS = {"as_planned": "As planned", "itu_examination": "ITU examination"}
_UNCHECKED = "The defaults were not checked against the ITU text."


class RequiredCi(Model):
    """Rules of Procedure B3 and ITU-R S.741-2; B is the wanted bandwidth in MHz."""

    over_cn_db: float = number(
        "Over C/N", "dB", 12.2, -10, 40, help="Digital and analogue carriers: 6 % of the noise."
    )
    strict_over_cn_db: float = number(
        "Over C/N, TV-FM and other", "dB", 14.0, -10, 40, help="For wanted carriers of those types."
    )
    digital_from_tv_db: float = number(
        "Digital from TV-FM", "dB", 5.5, -10, 40, help="C/N + this + slope × log B."
    )
    digital_from_tv_slope_db: float = number("Digital slope", "dB", 3.5, 0, 20)
    analogue_from_tv_db: float = number(
        "Analogue from TV-FM", "dB", 11.4, -10, 40, help="This + slope × log B."
    )
    analogue_from_tv_slope_db: float = number("Analogue slope", "dB", 2.0, 0, 20)
    x_db: float = number("Term X", "dB", 1.87, 0, 10, help="ITU examination only.")
    x_tv_db: float = number("Term X, TV-FM", "dB", 0.46, 0, 10)
    aggregate_relief_db: float = number(
        "Aggregate relief",
        "dB",
        5.2,
        0,
        20,
        help="The aggregate C/I may be this much below the single-entry one: "
        "20 % of the noise against 6 %.",
    )


class PolarisationIsolation(Model):
    agreed: bool = flag(
        "Isolation is agreed", False, help="Appendix 8 counts it only if both sides agree."
    )
    opposite_circular_db: float = number("Opposite circular", "dB", 6.02, 0, 50)
    circular_linear_db: float = number("Circular and linear", "dB", 1.46, 0, 50)
    crossed_linear_db: float = number("Crossed linear", "dB", 0.0, 0, 50)


class ArcBand(Model):
    low_mhz: float = number("From", "MHz", 3400.0, 100, 300_000)
    high_mhz: float = number("To", "MHz", 300_000.0, 100, 300_000)
    regions: str = choice(
        "Regions", "123", {key: ", ".join(key) for key in ("123", "1", "2", "3", "12", "13", "23")}
    )
    arc_deg: float = number("Arc ±", "°", 8.0, 0, 180)
    wrc12_arc_deg: float | None = number("WRC-12 ±", "°", None, 0, 180, blank="no arc")

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.low_mhz >= self.high_mhz:
            raise FieldError("high_mhz", "must be above From")
        return self


def _appendix_5_bands() -> tuple[ArcBand, ...]:
    table = [
        (3400, 4200, "123", 7, 8),
        (5725, 5850, "1", 7, 8),
        (5850, 6725, "123", 7, 8),
        (7025, 7075, "123", 7, 8),
        (10_950, 11_200, "123", 6, 7),
        (11_450, 11_700, "123", 6, 7),
        (11_700, 12_200, "2", 6, 7),
        (12_200, 12_500, "3", 6, 7),
        (12_500, 12_750, "13", 6, 7),
        (12_700, 12_750, "2", 6, 7),
        (13_400, 13_650, "1", 6, None),
        (13_750, 14_500, "123", 6, 7),
        (17_300, 17_700, "1", 8, 8),
        (17_700, 20_200, "123", 8, 8),
        (20_200, 21_400, "123", 8, 8),
        (21_400, 22_000, "123", 12, 12),
        (22_000, 300_000, "123", 8, 8),
    ]
    return tuple(
        ArcBand.model_validate(dict(zip(ArcBand.model_fields, row, strict=True))) for row in table
    )


class Triggers(Model):
    delta_t_limit_percent: float = number("ΔT/T limit", "%", 6.0, 0.01, 1000)
    edition: Literal["current", "wrc12"] = choice(
        "Arc edition", "current", {"current": "Since WRC-15", "wrc12": "WRC-12"}
    )
    arcs: tuple[ArcBand, ...] = rows(
        "Coordination arcs", _appendix_5_bands, max_count=200, help=_UNCHECKED
    )


class Rules(Model):
    convention: Literal["as_planned", "itu_examination"] = choice(
        "Convention",
        "as_planned",
        CONVENTIONS,
        help="As planned counts a narrow interferer once. The ITU examination repeats it "
        "to fill the wanted band, and adds the term X to the margin.",
    )
    required_ci: RequiredCi = group("Required C/I", RequiredCi, help=_UNCHECKED)
    polarisation: PolarisationIsolation = group(
        "Polarisation", PolarisationIsolation, help=_UNCHECKED
    )
    triggers: Triggers = group("Coordination triggers", Triggers)
