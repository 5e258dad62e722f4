"""Antenna patterns as the user edits them. A station or a beam supplies the size."""

from itertools import pairwise
from typing import Literal, Self

from pydantic import field_validator, model_validator

from coordination.antennas.names import (
    BEAM_PATTERNS,
    LIBRARY_SIDE_LOBES_DB,
    STATION_PATTERNS,
    usual_name,
)
from coordination.project.fields import FieldError, Item, Model, When, choice, group, number, rows

MAX_TABLE_ROWS = 20_000


def _for(*shapes: str) -> When:
    return lambda pattern: pattern.shape in shapes


class GainPoint(Model):
    off_axis_deg: float = number("Off axis", "°", 0.0, 0, 180)
    gain_db: float = number("Gain", "dB", 0.0, -150, 100)


def _starter_table() -> tuple[GainPoint, ...]:
    points = [(0, 0), (1, -12), (2, -22), (10, -40), (48, -55), (180, -55)]
    return tuple(GainPoint(off_axis_deg=angle, gain_db=gain) for angle, gain in points)


class GainTable(Model):
    levels: Literal["relative", "absolute"] = choice(
        "Gains are", "relative", {"relative": "dB from the peak", "absolute": "dBi"}
    )
    points: tuple[GainPoint, ...] = rows(
        "Points",
        _starter_table,
        max_count=MAX_TABLE_ROWS,
        help="In rising order of angle; repeat an angle for a step. Straight lines in dB "
        "join the points, and the last gain holds beyond the last angle.",
    )

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if len(self.points) < 2:
            raise FieldError("points", "needs at least two rows")
        for row, (before, after) in enumerate(pairwise(self.points), start=2):
            if after.off_axis_deg < before.off_axis_deg:
                raise FieldError("points", f"the angle in row {row} is below the one before it")
        return self


class StationPattern(Item):
    shape: str = choice("Pattern", "S.580-6", STATION_PATTERNS)
    coefficient_a_db: float = number(
        "A",
        "dBi",
        29.0,
        0,
        60,
        help="The gain at 1° of A − 25 log φ or A − B log φ.",
        when=_for("AP30B-ES", "A-25log", "ABCD"),
    )
    coefficient_b_db: float = number("B", "dB", 25.0, 0, 60, when=_for("ABCD"))
    coefficient_c_db: float = number(
        "C", "dBi", 32.0, -10, 60, help="C − D log φ holds beyond φ1.", when=_for("ABCD")
    )
    coefficient_d_db: float = number("D", "dB", 25.0, 0, 60, when=_for("ABCD"))
    phi1_deg: float = number("φ1", "°", 7.0, 1, 180, when=_for("ABCD"))
    plane_deg: float = number(
        "Plane θ",
        "°",
        0.0,
        0,
        90,
        when=_for("S.1855", "S.1855-rx"),
        help="From the aperture's dimension along the arc; 0 for a circular dish.",
    )
    receive_first_angle_deg: float = number(
        "φmin of small dishes",
        "°",
        2.5,
        1,
        10,
        when=_for("S.465-6-rx"),
        help="For D/λ below 33.3. The default is Note 5 of S.465-6, at second hand.",
    )
    fcc_band: Literal["other", "ku", "ka"] = choice(
        "Band",
        "other",
        {"other": "C and others", "ku": "Conventional Ku", "ka": "Ka"},
        when=_for("FCC-25.209"),
    )
    fcc_plane: Literal["tangent", "perpendicular"] = choice(
        "Plane",
        "tangent",
        {"tangent": "Along the arc", "perpendicular": "Across the arc"},
        when=_for("FCC-25.209"),
    )
    table: GainTable = group("Table", GainTable, when=_for("table"))

    @field_validator("shape", mode="before")
    @classmethod
    def _accept_library_names(cls, shape: object) -> object:
        return usual_name(shape) if isinstance(shape, str) else shape


class BeamPattern(Item):
    shape: str = choice("Pattern", "S.672", BEAM_PATTERNS)
    side_lobe_db: float = number(
        "Near side lobes",
        "dB",
        -20.0,
        -30,
        -10,
        when=_for("S.672", "S.672-elliptical", "S.1528"),
        help="Ls or LN. S.672 has −10, −20, −25 and −30; its elliptical form −20 and −25; "
        "S.1528 −15, −20, −25 and −30.",
    )
    axis_ratio_weight: float | None = number(
        "Weight w",
        "",
        None,
        0,
        2,
        blank="1.0 at −20 dB, 0.8 at −25",
        when=_for("S.672-elliptical"),
        help="In a = 2.58 √(1 − w log z). The defaults are those of S.672-4, at second hand.",
    )
    smallest_beamwidth_deg: float = number(
        "Smallest beamwidth",
        "°",
        0.8,
        0.1,
        5,
        when=_for("AP30B-SAT-fast"),
        help="0.8 at 13/10-11 GHz. At 6/4 GHz sources give 0.6 or 1.6.",
    )
    far_gain_dbi: float = number("Far side lobes", "dBi", 5.0, -20, 20, when=_for("S.1528-LEO"))
    table: GainTable = group("Table", GainTable, when=_for("table"))

    @model_validator(mode="before")
    @classmethod
    def _accept_library_names(cls, given: object) -> object:
        if not isinstance(given, dict) or not isinstance(given.get("shape"), str):
            return given
        implied = LIBRARY_SIDE_LOBES_DB.get(given["shape"].upper())
        level = {} if implied is None else {"side_lobe_db": implied}
        return {**given, **level, "shape": usual_name(given["shape"])}
