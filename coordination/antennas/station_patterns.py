"""Earth-station reference patterns, co-polar.

Unless a function names another source, the formulas are those of the ITU Radiocommunication
Bureau's Antenna Patterns Reference Manual, APL-UM-001 v1.1.7. `r` is D/λ.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf, log10, pi, radians, sin, sqrt

import numpy as np

from coordination.antennas.envelope import Envelope, Piece, main_lobe, main_lobe_width_deg, through
from coordination.antennas.gain_table import GainTable
from coordination.antennas.names import STATION_PATTERNS, usual_name
from coordination.errors import InputError, require_range
from coordination.units import LIGHT_SPEED_M_PER_S


@dataclass(frozen=True)
class _Dish:
    name: str
    peak_dbi: float
    r: float

    def require_r(self, least: float) -> None:
        if self.r < least:
            raise InputError(
                f"{self.name} needs D/λ of {least:g} or more; this antenna has {self.r:.1f}."
            )


def station_pattern(
    name: str,
    *,
    peak_gain_dbi: float | None = None,
    diameter_m: float | None = None,
    frequency_mhz: float | None = None,
    efficiency: float = 0.7,
    coefficient_a_db: float = 29.0,
    coefficient_b_db: float = 25.0,
    coefficient_c_db: float = 32.0,
    coefficient_d_db: float = 25.0,
    phi1_deg: float = 7.0,
    plane_deg: float = 0.0,
    receive_first_angle_deg: float = 2.5,
    fcc_band: str = "other",
    fcc_plane: str = "tangent",
    table: GainTable | None = None,
) -> Envelope:
    """A pattern by its usual or library name, for a peak gain or a diameter and frequency.

    The arguments after `efficiency` each belong to some patterns, and the others ignore them.
    """
    name = usual_name(name)
    if name not in STATION_PATTERNS:
        raise InputError(f"“{name}” is not one of the patterns {', '.join(STATION_PATTERNS)}.")
    dish = _dish(name, peak_gain_dbi, diameter_m, frequency_mhz, efficiency)
    match name:
        case "AP8":
            require_range("The peak gain of AP8", dish.peak_dbi, 9.3, unit="dBi")
            return _sized_side_lobes(dish, 32, 48)
        case "AP7":
            dish.require_r(35)
            return _common_shape(dish, _plateau_ap7(dish), _knee(dish), [Piece(36, 29, 25)], -10)
        case "S.580-6":
            return _s580(dish)
        case "REC-465":
            return _rec_465(dish)
        case "REC-580":
            return _rec_580(dish)
        case "AP30B-ES":
            if coefficient_a_db not in (29, 32):
                raise InputError(f"A of AP30B-ES must be 29 or 32, not {coefficient_a_db:g}.")
            return _sized_side_lobes(dish, coefficient_a_db, _floor_angle_deg(coefficient_a_db))
        case "S.465-5":
            return _a_25_log(dish, 32, max(1, 100 / dish.r))
        case "A-25log":
            require_range("A of A-25log", coefficient_a_db, 18, 47)
            return _a_25_log(dish, coefficient_a_db, max(1, 100 / dish.r))
        case "BO.1213":
            return _bo1213(dish)
        case "ABCD":
            near, far = (coefficient_a_db, coefficient_b_db), (coefficient_c_db, coefficient_d_db)
            return _four_coefficients(dish, near, far, phi1_deg)
        case "S.465-6-tx" | "S.465-6-rx":
            return _s465_6(dish, receive_first_angle_deg if name.endswith("rx") else None)
        case "S.1855" | "S.1855-rx":
            return _s1855(dish, plane_deg, 2.5 if name.endswith("rx") else inf)
        case "S.1428":
            return _s1428(dish)
        case "FCC-25.209":
            return _fcc(dish, fcc_band, fcc_plane)
    if table is None:
        raise InputError("The pattern “table” needs a table.")
    return _tabulated(dish, table)


def _dish(
    name: str,
    peak_dbi: float | None,
    diameter_m: float | None,
    frequency_mhz: float | None,
    efficiency: float,
) -> _Dish:
    require_range("efficiency", efficiency, 0.01, 1)
    r = None
    if diameter_m is not None and frequency_mhz is not None:
        require_range("diameter_m", diameter_m, 0.001, 1000)
        require_range("frequency_mhz", frequency_mhz, 1, 1e6)
        r = diameter_m * frequency_mhz * 1e6 / LIGHT_SPEED_M_PER_S
        if peak_dbi is None and name == "S.1428":
            peak_dbi = 20 * log10(r) + (7.7 if r <= 100 else 8.4)
        elif peak_dbi is None:
            peak_dbi = 10 * log10(efficiency * (pi * r) ** 2)
    if peak_dbi is None:
        raise InputError("A station needs peak_gain_dbi, or diameter_m with frequency_mhz.")
    require_range("The peak gain", peak_dbi, -10, 120, "dBi")
    if r is not None and name in ("BO.1213", "S.1428", "S.1855", "S.1855-rx"):
        return _Dish(name, peak_dbi, r)
    if name in ("AP7", "AP8"):
        return _Dish(name, peak_dbi, 10 ** ((peak_dbi - 7.7) / 20))
    if name == "S.1428":
        small, large = 10 ** ((peak_dbi - 7.7) / 20), 10 ** ((peak_dbi - 8.4) / 20)
        return _Dish(name, peak_dbi, large if large > 100 else min(small, 100))
    return _Dish(name, peak_dbi, sqrt(10 ** (peak_dbi / 10) / efficiency) / pi)


def _knee(dish: _Dish) -> float:
    return 15.85 * dish.r**-0.6 if dish.r >= 100 else 100 / dish.r


def _plateau_ap7(dish: _Dish) -> float:
    return -1 + 15 * log10(dish.r) if dish.r >= 100 else -21 + 25 * log10(dish.r)


def _floor_angle_deg(a_db: float) -> float:
    """Where A − 25 log φ reaches −10 dBi."""
    return 10 ** ((a_db + 10) / 25)


def _common_shape(
    dish: _Dish,
    plateau_dbi: float,
    knee_deg: float,
    side_lobes: Sequence[Piece],
    back_dbi: float,
    warnings: Sequence[str] = (),
) -> Envelope:
    """The main lobe up to φm, the plateau G1 up to φr, the side lobes, then a constant."""
    if dish.peak_dbi < plateau_dbi:
        raise InputError(
            f"{dish.name} needs a peak gain above its first side lobe of {plateau_dbi:.1f} dBi; "
            f"this antenna has {dish.peak_dbi:.1f} dBi."
        )
    lobe_deg = main_lobe_width_deg(dish.peak_dbi - plateau_dbi, dish.r)
    if lobe_deg > knee_deg:
        warnings = [*warnings, _wide_lobe_warning(dish, lobe_deg, knee_deg)]
    pieces = [
        Piece(lobe_deg, curve=main_lobe(dish.peak_dbi, dish.r)),
        Piece(knee_deg, plateau_dbi),
        *side_lobes,
        Piece(inf, back_dbi),
    ]
    sloping_until_deg = max(piece.until_deg for piece in side_lobes if piece.fall_db)
    parameters = {
        "D/λ": dish.r, "G1": plateau_dbi, "φm": lobe_deg, "φr": knee_deg, "φb": sloping_until_deg,
    }  # fmt: skip
    return Envelope(dish.peak_dbi, pieces, lobe_deg, parameters=parameters, warnings=warnings)


def _wide_lobe_warning(dish: _Dish, lobe_deg: float, first_deg: float) -> str:
    return (
        f"its main lobe reaches {lobe_deg:.2f}°, past {first_deg:.2f}° "
        f"where the side lobes of {dish.name} start"
    )


def _with_main_lobe(
    dish: _Dish,
    first_deg: float,
    first_dbi: float,
    pieces: Sequence[Piece],
    turning_deg: Sequence[float] = (),
) -> Envelope:
    """For an envelope that starts at `first_deg`: inside it, the main lobe down to its level."""
    lobe_deg = main_lobe_width_deg(dish.peak_dbi - first_dbi, dish.r)
    inner = [
        Piece(min(lobe_deg, first_deg), curve=main_lobe(dish.peak_dbi, dish.r)),
        Piece(first_deg, first_dbi),
    ]
    return Envelope(
        dish.peak_dbi,
        [*inner, *pieces],
        min(lobe_deg, first_deg),
        parameters={"D/λ": dish.r},
        warnings=[_wide_lobe_warning(dish, lobe_deg, first_deg)] if lobe_deg > first_deg else [],
        turning_deg=turning_deg,
    )


def _sized_side_lobes(dish: _Dish, a_db: float, back_deg: float) -> Envelope:
    """Appendices 8 and 30B: side lobes that rise as D/λ falls below 100."""
    rise_db = 0 if dish.r >= 100 else 20 - 10 * log10(dish.r)
    plateau_dbi = a_db - 30 + 15 * log10(dish.r)
    side_lobes = [Piece(back_deg, a_db + rise_db, 25)]
    return _common_shape(dish, plateau_dbi, _knee(dish), side_lobes, rise_db - 10)


# Shared, as a crowded orbit has a pattern for each of its many dishes and frequencies.
_S580_SIDE_LOBES = (
    Piece(through(19.95), 29, 25),
    Piece(10 ** (35.5 / 25), -3.5),
    Piece(_floor_angle_deg(32), 32, 25),
)


def _s580(dish: _Dish) -> Envelope:
    if dish.r < 50:
        return _sized_side_lobes(dish, 32, _floor_angle_deg(32))
    return _common_shape(dish, _plateau_ap7(dish), _knee(dish), _S580_SIDE_LOBES, -10)


def _rec_465(dish: _Dish) -> Envelope:
    if dish.r < 100:
        return _sized_side_lobes(dish, 32, 48)
    return _common_shape(dish, 32, 1, [Piece(48, 32, 25)], -10)


def _rec_580(dish: _Dish) -> Envelope:
    if dish.r > 150:
        lobes = [Piece(through(20), 29, 25), Piece(10 ** (35.5 / 25), -3.5), Piece(48, 32, 25)]
        return _common_shape(dish, _plateau_ap7(dish), _knee(dish), lobes, -10)
    if not 50 <= dish.r < 100:
        return _sized_side_lobes(dish, 32, 48)
    rise_db = 20 - 10 * log10(dish.r)
    lobes = [Piece(20, 32, 25), Piece(48, 32 + rise_db, 25)]
    return _common_shape(dish, 2 + 15 * log10(dish.r), _knee(dish), lobes, rise_db - 10)


def _a_25_log(dish: _Dish, a_db: float, knee_deg: float) -> Envelope:
    side_lobes = [Piece(_floor_angle_deg(a_db), a_db, 25)]
    return _common_shape(dish, a_db - 25 * log10(knee_deg), knee_deg, side_lobes, -10)


def _bo1213(dish: _Dish) -> Envelope:
    knee_deg = 95 / dish.r
    side_lobes = [Piece(10 ** (34 / 25), 29, 25), Piece(70, -5)]
    warnings = ["BO.1213 is meant for D/λ of 11 or more"] if dish.r < 11 else []
    return _common_shape(dish, 29 - 25 * log10(knee_deg), knee_deg, side_lobes, 0, warnings)


def _four_coefficients(
    dish: _Dish, near: tuple[float, float], far: tuple[float, float], phi1_deg: float
) -> Envelope:
    require_range("phi1_deg", phi1_deg, 1, 180)
    joint_dbi = near[0] - near[1] * log10(phi1_deg)

    def floored(until_deg: float, level_dbi: float, fall_db: float) -> list[Piece]:
        decades = (level_dbi + 10) / fall_db if fall_db > 0 else inf
        return [
            Piece(min(until_deg, 10 ** min(decades, 3)), level_dbi, fall_db),
            Piece(until_deg, -10),
        ]

    if far[1] > 0:
        level_until_deg = 10 ** min((far[0] - joint_dbi) / far[1], 3)
    else:
        level_until_deg = inf if far[0] >= joint_dbi else 0
    pieces = [
        Piece(1, dish.peak_dbi),
        *floored(through(phi1_deg), *near),
        Piece(level_until_deg, max(joint_dbi, -10)),
        *floored(inf, *far),
    ]
    return Envelope(dish.peak_dbi, pieces, 1.0, parameters={"D/λ": dish.r})


def _s465_6(dish: _Dish, receive_first_deg: float | None) -> Envelope:
    """The Bureau's library forms of ITU-R S.465-6, known at second hand."""
    r = dish.r
    if r > 54.5:
        return _a_25_log(dish, 32, 15.85 * r**-0.6)
    first_deg = max(1, 100 / r) if r >= 50 else max(2, 114 * r**-1.09)
    lobe_deg = 0.9 * 114 * r**-1.09
    if receive_first_deg is not None and r < 33.3:
        lobe_deg = first_deg = receive_first_deg
    parabola = main_lobe(dish.peak_dbi, r)
    pieces = [
        Piece(lobe_deg, curve=parabola),
        Piece(
            first_deg,
            curve=lambda angle: np.maximum(parabola(angle), 32 - 25 * np.log10(angle)).clip(-10),
        ),
        Piece(_floor_angle_deg(32), 32, 25),
        Piece(inf, -10),
    ]
    return Envelope(dish.peak_dbi, pieces, lobe_deg, parameters={"D/λ": r, "φmin": first_deg})


def _s1855(dish: _Dish, plane_deg: float, largest_first_deg: float) -> Envelope:
    """ITU-R S.1855, known at second hand. It gives no main lobe."""
    dish.require_r(15)
    q_db = 3 * sin(radians(plane_deg)) ** 2
    first_deg = min(max(15.85 * dish.r**-0.6, 118 * dish.r**-1.06), largest_first_deg)
    pieces = [
        Piece(through(7), 29 + q_db, 25),
        Piece(through(9.2), curve=lambda angle: 7.9 + q_db * (9.2 - angle) / 2.2),
    ]
    if dish.r >= 46.8:
        pieces += [Piece(through(48), 32, 25), Piece(inf, -10)]
    else:
        pieces += [Piece(through(30.2), 32, 25), Piece(through(70), -5), Piece(inf, 0)]
    return _with_main_lobe(dish, first_deg, 29 + q_db - 25 * log10(first_deg), pieces)


def _s1428(dish: _Dish) -> Envelope:
    dish.require_r(20)
    if dish.r > 100:
        lobes = [Piece(10, 29, 25), Piece(34.1, 34, 30), Piece(80, -12), Piece(120, -7)]
        return _common_shape(dish, -1 + 15 * log10(dish.r), _knee(dish), lobes, -12)
    knee_deg = 95 / dish.r
    lobes = [Piece(through(33.1), 29, 25), Piece(through(80), -9)]
    if dish.r > 25:
        lobes.append(Piece(through(120), -4))
    back_dbi = -9 if dish.r > 25 else -5
    return _common_shape(dish, 29 - 25 * log10(knee_deg), knee_deg, lobes, back_dbi)


_FCC_ALONG = ((7, 29, 25), (9.2, 8, 0))
_FCC_ENVELOPES: dict[tuple[str, str], tuple[float, Sequence[tuple[float, float, float]]]] = {
    ("other", "tangent"): (1.5, [*_FCC_ALONG, (48, 32, 25), (inf, -10, 0)]),
    ("ku", "tangent"): (1.5, [*_FCC_ALONG, (19.1, 32, 25), (inf, 0, 0)]),
    ("ka", "tangent"): (2, [*_FCC_ALONG, (19.1, 32, 25), (inf, 0, 0)]),
    ("other", "perpendicular"): (3, [(48, 32, 25), (inf, -10, 0)]),
    ("ku", "perpendicular"): (3, [(19.1, 32, 25), (inf, 0, 0)]),
    ("ka", "perpendicular"): (3.5, [(7, 32, 25), (9.2, 10.9, 0), (19.1, 35, 25), (inf, 3, 0)]),
}


def _fcc(dish: _Dish, band: str, plane: str) -> Envelope:
    """47 CFR 25.209(a), text of 2016 to 2018."""
    if (band, plane) not in _FCC_ENVELOPES:
        raise InputError(
            "fcc_band must be other, ku or ka, and fcc_plane tangent or perpendicular."
        )
    first_deg, rows = _FCC_ENVELOPES[band, plane]
    pieces = [Piece(through(until_deg), level, fall) for until_deg, level, fall in rows]
    first_dbi = pieces[0].level_dbi - 25 * log10(first_deg)
    return _with_main_lobe(dish, first_deg, first_dbi, pieces)


def _tabulated(dish: _Dish, table: GainTable) -> Envelope:
    angles_deg, gains_dbi = table.angles_deg, table.gains_dbi(dish.peak_dbi)
    pieces = [Piece(inf, curve=lambda angle: np.interp(angle, angles_deg, gains_dbi))]
    peak_dbi = table.peak_dbi(dish.peak_dbi)
    if angles_deg[0] > 0:
        return _with_main_lobe(dish, angles_deg[0], gains_dbi[0], pieces, turning_deg=angles_deg)
    warnings = []
    if abs(peak_dbi - dish.peak_dbi) > 0.5:
        warnings = [f"its table's peak of {peak_dbi:.1f} dBi replaces its own {dish.peak_dbi:.1f}"]
    # The main lobe ends at the first null, or where it is as low as a usual first side lobe.
    ended = np.append(np.diff(gains_dbi) > 0, True) & (gains_dbi < peak_dbi - 3)
    ended |= gains_dbi <= peak_dbi - 20
    lobe_deg = angles_deg[ended.argmax()] if ended.any() else 180.0
    return Envelope(
        peak_dbi, pieces, lobe_deg, parameters={}, warnings=warnings, turning_deg=angles_deg
    )
