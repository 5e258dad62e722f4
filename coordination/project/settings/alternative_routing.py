"""Settings of the study Alternative routing."""

from itertools import pairwise
from typing import ClassVar, Literal, Self

from pydantic import model_validator

from coordination.project.fading_law import FadingLawSettings
from coordination.project.fields import (
    FieldError,
    Model,
    choice,
    group,
    integer,
    number,
    numbers,
    rows,
)
from coordination.project.settings import StudySettings


class MarginRow(Model):
    tolerance_db: float = number("Tolerance", "dB", 3.0, 0.001, 200)
    moved_margin_db: float = number("Moved", "dB", 12.0, -100, 200)
    staying_margin_db: float = number("Staying", "dB", 16.0, -100, 200)


class NakagamiRow(Model):
    wanted_m: float = number("Wanted m", "", 3.0, 0.5, 1000)
    interferer_m: float = number("Interferer m", "", 1.0, 0.5, 1000)


def _margins() -> tuple[MarginRow, ...]:
    """Beams 3 dB down at the corner, interferers on −25 dB side lobes, 8 dB of protection."""
    listed = [(3, 12.67, 15.67), (6, 10.67, 16.67), (9, 8, 17)]
    return tuple(
        MarginRow(tolerance_db=tolerance, moved_margin_db=moved, staying_margin_db=staying)
        for tolerance, moved, staying in listed
    )


def _compared_fading() -> tuple[NakagamiRow, ...]:
    return NakagamiRow(wanted_m=3, interferer_m=1), NakagamiRow(wanted_m=3, interferer_m=3)


def _rayleigh() -> FadingLawSettings:
    return FadingLawSettings(law="rayleigh")


def _hexagonal(study: "AlternativeRoutingSettings") -> bool:
    return study.layout == "hexagonal"


def _spot_beams(study: "AlternativeRoutingSettings") -> bool:
    return study.layout == "spot_beams"


class AlternativeRoutingSettings(StudySettings):
    title: ClassVar[str] = "Alternative routing"
    menu_order: ClassVar[int] = 80
    question: ClassVar[str] = "cells"
    answers: ClassVar[str] = "What overlapping cells gain by sharing calls"

    kind: Literal["alternative_routing"] = "alternative_routing"
    channels: int = integer("Channels", 6, 1, 200, help="N, in each of the two cells or beams.")
    traffic_erl: float = number(
        "Offered traffic", "erlang", 3.0, 0.001, 10_000, help="A, in each cell."
    )
    threshold_channels: int = integer(
        "Threshold",
        4,
        0,
        201,
        help="L: a flexible call moves if its cell has at least this many channels busy and the "
        "other has fewer. Equal to Channels is directed retry; more turns routing off.",
    )
    on_tie: Literal["stay", "move_half"] = choice(
        "On a tie",
        "stay",
        {"stay": "The call stays", "move_half": "Half of the calls move"},
        help="When both cells are equally busy. It changes the outage, and not the blocking. "
        "These are variants 1 and 2 of Keffer (1997).",
    )
    overlap_by: Literal["flexibility", "tolerance"] = choice(
        "Overlap by", "flexibility", {"flexibility": "Flexibility", "tolerance": "Tolerance"}
    )
    flexibility: float = number(
        "Flexibility",
        "",
        0.5,
        0,
        1,
        help="The share of the traffic that can use either cell.",
        when=lambda study: study.overlap_by == "flexibility",
    )
    tolerance_db: float = number(
        "Tolerance",
        "dB",
        6.0,
        0,
        200,
        help="T: how much weaker than its own station the second may be for a flexible user.",
        when=lambda study: study.overlap_by == "tolerance",
    )
    target_blocking_percent: float = number(
        "Target blocking", "%", 2.0, 1e-4, 90, help="The mean blocking for the traffic carried."
    )
    layout: Literal["hexagonal", "spot_beams"] = choice(
        "Layout",
        "hexagonal",
        {"hexagonal": "Terrestrial cells", "spot_beams": "Spot beams"},
        help="The blocking is the same in both. Terrestrial margins follow from distances, "
        "which does not hold for a satellite. Spot beams are an extension of Keffer (1997).",
    )
    path_loss_exponent: float = number("Path-loss exponent", "", 4.0, 1, 10, when=_hexagonal)
    edge_margin_db: float = number(
        "Corner margin",
        "dB",
        20.0,
        -100,
        200,
        help="Z0: the mean C/I against one interferer, less the protection ratio, at the corner "
        "of a cell with no overlap.",
        when=_hexagonal,
    )
    protection_ratio_db: float = number("Protection ratio", "dB", 8.0, -100, 100, when=_hexagonal)
    corner_drop_db: float = number(
        "Corner drop",
        "dB",
        3.0,
        0.01,
        60,
        help="ρ: a beam's gain at the corner of its cell, below its peak.",
        when=_spot_beams,
    )
    beam_edge_margin_db: float = number(
        "Margin with no overlap",
        "dB",
        14.0,
        -100,
        200,
        help="The mean C/I against one interferer, less the protection ratio, at the corner.",
        when=_spot_beams,
    )
    beam_margins: tuple[MarginRow, ...] = rows(
        "Margins in the overlap",
        _margins,
        max_count=100,
        help="From the antenna patterns, for the worst-placed flexible user at each tolerance: "
        "Z′ if the call is moved and Z″ if it stays, both less the protection ratio.",
        when=_spot_beams,
    )
    active_interferers: int = integer(
        "Active interferers", 6, 1, 36, help="n: how many are on, for the conditional outage."
    )
    cochannel_cells: int = integer(
        "Co-channel cells", 6, 1, 36, help="M: each is on at random, for the total outage."
    )
    compared_thresholds: tuple[float, ...] = numbers(
        "Compared thresholds",
        "",
        (),
        0,
        201,
        max_count=7,
        help="A further curve for each. If empty, a few from 0 to Channels are chosen.",
    )
    compared_fading: tuple[NakagamiRow, ...] = rows(
        "Compared Nakagami fading",
        _compared_fading,
        max_count=4,
        help="Further curves for the outage of moved and of staying calls. m = 1 is Rayleigh.",
    )
    wanted: FadingLawSettings = group("Fading of the wanted signal", _rayleigh)
    interferer: FadingLawSettings = group("Fading of each interferer", _rayleigh)

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if not all(value.is_integer() for value in self.compared_thresholds):
            raise FieldError("compared_thresholds", "must be whole numbers of channels")
        if _hexagonal(self) and self.edge_margin_db + self.protection_ratio_db < 1e-6:
            raise FieldError(
                "edge_margin_db",
                "plus Protection ratio must be above 0 dB, or the overlap reaches the "
                "co-channel station",
            )
        if _spot_beams(self):
            tolerances_db = sorted(row.tolerance_db for row in self.beam_margins)
            if not tolerances_db:
                raise FieldError("beam_margins", "needs at least one row")
            for first, second in pairwise(tolerances_db):
                if first == second:
                    raise FieldError("beam_margins", f"has two rows for {first:g} dB")
        return self
