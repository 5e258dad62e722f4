"""The criteria that a project works to. docs/rules.md gives the standing of each default."""

from typing import Literal

from coordination.project.arc_bands import ArcBand, PlanBand, plan_bands, table_5_1
from coordination.project.fields import Model, choice, flag, group, number, rows

CONVENTIONS = {"as_planned": "As planned", "itu_examination": "ITU examination"}
_PFD = "dB(W/(m² Hz))"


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


class Resolution762(Model):
    """In dB(W/(m² Hz)), from the Radio Regulations, 2024 edition."""

    applies: bool = flag(
        "Clears by pfd",
        True,
        help="In the ITU examination, beyond 7° at 6 GHz and 6° in Ku band, a pair under the "
        "threshold has no C/I to meet.",
    )
    uplink_6_ghz_db: float = number("Uplink, 6 GHz", _PFD, -204.0, -300, -100)
    uplink_14_ghz_db: float = number("Uplink, 14 GHz", _PFD, -208.0, -300, -100)
    downlink_db: float = number(
        "Downlink", _PFD, -187.2, -300, -100, help="This + 25 log(θ/5), from 5.8° to 20.9°."
    )
    far_downlink_db: float = number("Downlink, beyond 20.9°", _PFD, -171.67, -300, -100)


class Triggers(Model):
    delta_t_limit_percent: float = number("ΔT/T limit", "%", 6.0, 0.01, 1000)
    edition: Literal["current", "wrc12"] = choice(
        "Arc edition", "current", {"current": "Since WRC-15", "wrc12": "WRC-12"}
    )
    arcs: tuple[ArcBand, ...] = rows(
        "Coordination arcs",
        table_5_1,
        max_count=200,
        help="Appendix 5, Table 5-1, taken at second hand. Where no row holds, ΔT/T decides.",
    )
    plans: tuple[PlanBand, ...] = rows(
        "Bands under a Plan",
        plan_bands,
        max_count=100,
        help="Appendices 30, 30A and 30B. No. 9.7 does not reach the planned service there.",
    )


class Rules(Model):
    convention: Literal["as_planned", "itu_examination"] = choice(
        "Convention",
        "as_planned",
        CONVENTIONS,
        help="As planned counts a narrow interferer once. The ITU examination repeats it "
        "to fill the wanted band, judges each direction alone and adds the term X.",
    )
    required_ci: RequiredCi = group(
        "Required C/I",
        RequiredCi,
        help="The defaults are Section B3 of the Rules of Procedure of 2021. The aggregate "
        "relief is not from B3, and is unchecked.",
    )
    polarisation: PolarisationIsolation = group(
        "Polarisation",
        PolarisationIsolation,
        help="The defaults are those of Appendix 8, taken at second hand.",
    )
    resolution_762: Resolution762 = group("Resolution 762", Resolution762)
    triggers: Triggers = group("Coordination triggers", Triggers)
