"""Measured cuts through an antenna's pattern, as one table of gain against off-axis angle."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Literal

import numpy as np

from coordination.errors import InputError
from coordination.formats.reading import Reading, build, clean_name, free_name, rebuild
from coordination.project import BeamPattern, GainPoint, GainTable, Project, StationPattern
from coordination.project.fields import Model, choice, number, text
from coordination.project.patterns import MAX_TABLE_ROWS
from coordination.results.result import Axis, Curve, Plot, table_of_rows
from coordination.units import Floats

Cut = list[tuple[float, float]]
"""Angles in degrees, on either side of the axis, with their levels in dB."""

_ENVELOPES_DBI = {"32": 32.0, "29": 29.0}
_BACK_LOBE_DBI = -10.0


class PatternOptions(Model):
    name: str = text("Name", blank="from the file")
    antenna: Literal["station", "beam"] = choice(
        "Pattern of", "station", {"station": "An earth station", "beam": "A satellite beam"}
    )
    levels: Literal["auto", "absolute", "relative", "density"] = choice(
        "Levels are",
        "auto",
        {
            "auto": "Recognise it",
            "absolute": "dBi",
            "relative": "dB from the peak",
            "density": "EIRP density",
        },
    )
    peak_gain_dbi: float | None = number(
        "Peak gain", "dBi", None, 0, 90, blank="the antenna's", help="For levels from the peak."
    )
    input_density_db: float | None = number(
        "Input density",
        "dB",
        None,
        -150,
        100,
        blank="not known",
        help="For EIRP densities, in the same unit as they are. Gain is the difference.",
    )
    beyond: Literal["32", "29", "hold"] = choice(
        "Beyond the last angle",
        "32",
        {"32": "32 − 25 log φ", "29": "29 − 25 log φ", "hold": "Hold the last side lobes"},
        help="The envelopes end at −10 dBi, and need levels in dBi or a peak gain.",
    )


def with_pattern(
    reading: Reading,
    project: Project,
    cuts: Sequence[Cut],
    options: PatternOptions,
    default_name: str,
    stated_levels: str | None,
) -> tuple[Project, str]:
    """`stated_levels` is the choice of `levels` that the file itself makes, if any."""
    if sum(map(len, cuts)) > 10 * MAX_TABLE_ROWS:
        raise InputError(f"it has more than {10 * MAX_TABLE_ROWS:,} points")
    sides = [side for cut in cuts for side in _sides(cut)]
    if not sides:
        raise InputError("a pattern needs at least two different angles")
    angles_deg, levels_db = _highest(sides)
    if len(sides) > 1:
        reading.guesses.append(
            f"At each off-axis angle the highest of {len(sides)} sides and cuts is taken."
        )
    levels_db, is_relative = _as_gains(reading, levels_db, options, stated_levels)
    measured = angles_deg, levels_db
    if angles_deg[0] > 0:
        reading.guesses.append(f"Inside {angles_deg[0]:g}° the antenna's own main lobe is taken.")
    elif levels_db[0] < levels_db.max() - 3:
        reading.guesses.append(
            f"The peak lies {angles_deg[levels_db.argmax()]:g}° off the axis; it is not moved."
        )
    if angles_deg[-1] < 180:
        angles_deg, levels_db = _extended(reading, *measured, options, is_relative)
    points = [
        build(GainPoint, f"at {angle:g}°", off_axis_deg=angle, gain_db=round(level, 6) + 0.0)
        for angle, level in zip(angles_deg.tolist(), levels_db.tolist(), strict=True)
    ]
    table = build(GainTable, "", levels="relative" if is_relative else "absolute", points=points)
    collection = f"{options.antenna}_patterns"
    there = getattr(project, collection)
    name = free_name(clean_name(options.name or default_name), {each.name for each in there})
    pattern_type = StationPattern if options.antenna == "station" else BeamPattern
    pattern = pattern_type(name=name, shape="table", table=table)
    _preview(reading, measured, table)
    summary = (
        f"Adds the {options.antenna} pattern “{name}”, with {len(points):,} points; "
        f"choose it as a {options.antenna}'s Pattern."
    )
    return rebuild(project, "", **{collection: (*there, pattern)}), summary


def _sides(cut: Cut) -> list[tuple[Floats, Floats]]:
    """Each side of the axis, outward. Where an angle is repeated, its step keeps its sense."""
    if len(cut) > 1 and sum(b[0] < a[0] for a, b in pairwise(cut)) > len(cut) / 2:
        cut = cut[::-1]
    turned = [(a - 360 * (a > 180) + 360 * (a < -180), level) for a, level in cut]
    ordered = sorted(turned, key=lambda point: point[0])
    right = [(angle, level) for angle, level in ordered if angle >= 0]
    left = [(-angle + 0.0, level) for angle, level in reversed(ordered) if angle <= 0]
    if right and left and right[0][0] > 0:
        # The axis lies between two samples.
        on_axis = 0.0, max(right[0][1], left[0][1])
        if right[0][0] + left[0][0] <= 1.01 * min(np.diff([a for a, _ in right]), default=0):
            right, left = [on_axis, *right], [on_axis, *left]
    columns = [np.array(side).T for side in (right, left) if side and side[0][0] < side[-1][0]]
    return [(angles_deg, levels_db) for angles_deg, levels_db in columns]


def _highest(sides: list[tuple[Floats, Floats]]) -> tuple[Floats, Floats]:
    if len(sides) == 1:
        return sides[0]
    grid_deg = np.unique(np.concatenate([angles_deg for angles_deg, _ in sides]))
    # The level on arriving at each angle, and on leaving it; they differ at a step.
    limits_db = np.full((len(grid_deg), 2), -np.inf)
    for angles_deg, levels_db in sides:
        inside = (grid_deg >= angles_deg[0]) & (grid_deg <= angles_deg[-1])
        leaving_db = np.interp(grid_deg, angles_deg, levels_db)
        arriving_db = np.interp(-grid_deg, -angles_deg[::-1], levels_db[::-1])
        both_db = np.column_stack([arriving_db, leaving_db])
        limits_db[inside] = np.maximum(limits_db, both_db)[inside]
    kept = np.ones_like(limits_db, dtype=bool)
    kept[:, 1] = np.abs(limits_db[:, 1] - limits_db[:, 0]) > 1e-9
    return np.repeat(grid_deg, 2)[kept.ravel()], limits_db[kept]


def _as_gains(
    reading: Reading, levels_db: Floats, options: PatternOptions, stated: str | None
) -> tuple[Floats, bool]:
    """The gains, and whether they are from the peak."""
    levels, top_db = stated if options.levels == "auto" else options.levels, levels_db.max()
    if levels is None:
        levels = "absolute" if top_db > 1 else "relative"
        meaning = "dBi" if levels == "absolute" else "dB from the peak"
        reading.guesses.append(f"The highest level is {top_db:g}, so the levels are {meaning}.")
    if levels == "density":
        if options.input_density_db is None:
            raise InputError(
                "its levels are EIRP densities; give the density into the antenna, in the same "
                "unit (option input_density_db)"
            )
        return levels_db - options.input_density_db, False
    if levels == "absolute":
        if top_db <= 0:
            raise InputError("no gain is above 0 dBi; if they are from the peak, set levels so")
        return levels_db, False
    if top_db > 1:
        raise InputError(f"a level from the peak cannot be {top_db:g} dB; are they in dBi?")
    if top_db > 0:
        reading.guesses.append(f"All levels are lowered by {top_db:g} dB, to put the peak at 0.")
    levels_db = levels_db - max(top_db, 0)
    peak_dbi = options.peak_gain_dbi
    return (levels_db, True) if peak_dbi is None else (levels_db + peak_dbi, False)


def _extended(
    reading: Reading, angles_deg: Floats, gains_db: Floats, options: PatternOptions, relative: bool
) -> tuple[Floats, Floats]:
    last_deg = float(angles_deg[-1])
    if options.beyond == "hold" or relative or options.antenna == "beam":
        # The last sample may lie in a null.
        held_db = gains_db[angles_deg >= 0.9 * last_deg].max()
        far_deg, far_db = np.array([last_deg, 180]), np.full(2, held_db)
        words = f"the highest level of the last tenth, {held_db:g} dB, is held"
    else:
        level_dbi = _ENVELOPES_DBI[options.beyond]
        floor_deg = 10 ** ((level_dbi - _BACK_LOBE_DBI) / 25)
        # Steps of 5 % keep the straight lines within 0.01 dB of the curve.
        count = int(np.log(max(floor_deg / last_deg, 1)) / 0.05) + 2
        far_deg = np.geomspace(last_deg, max(floor_deg, last_deg), count).round(6)
        far_deg = np.unique([last_deg, *far_deg[1:].clip(last_deg), 180])
        far_db = np.clip(level_dbi - 25 * np.log10(far_deg), _BACK_LOBE_DBI, gains_db.max())
        words = f"{level_dbi:g} − 25 log φ is taken, down to −10 dBi"
    reading.guesses.append(f"Beyond the last angle, {last_deg:g}°, {words}.")
    return np.append(angles_deg, far_deg), np.append(gains_db, far_db)


def _for_log_axis(angles_deg: Floats, gains_db: Floats) -> tuple[Floats, Floats]:
    """With enough points between them to show how the straight lines bend on such an axis."""
    between_deg = np.geomspace(0.05, 180, 300)
    between_deg = between_deg[(between_deg > angles_deg[0]) & (between_deg < angles_deg[-1])]
    between_deg = np.setdiff1d(between_deg, angles_deg)
    places = np.searchsorted(angles_deg, between_deg)
    between_db = np.interp(between_deg, angles_deg, gains_db)
    return np.insert(angles_deg, places, between_deg), np.insert(gains_db, places, between_db)


def _preview(reading: Reading, measured: tuple[Floats, Floats], table: GainTable) -> None:
    rows = [[point.off_axis_deg, point.gain_db] for point in table.points]
    unit = "dB" if table.levels == "relative" else "dBi"
    headings = [("Off axis", "°", "g"), ("Gain", unit, ".2f")]
    reading.tables.append(table_of_rows("Points", headings, rows))
    curves = [Curve("Measured", *_for_log_axis(*measured))]
    if added := rows[len(measured[0]) :]:
        angles_deg, gains_db = _for_log_axis(*np.array(added).T)
        curves.append(Curve("Assumed", angles_deg, gains_db, "dashed"))
    reading.views.append(
        Plot("Pattern", Axis("Off axis", "°", log=True), Axis("Gain", unit), curves)
    )
