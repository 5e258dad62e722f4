"""Measured cuts through an antenna's pattern, as one table of gain against off-axis angle."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Literal

import numpy as np

from coordination.errors import InputError
from coordination.formats.cut_axis import Cut, centred, wrapped
from coordination.formats.reading import (
    Reading,
    build,
    clean_name,
    encoding_field,
    free_name,
    rebuild,
)
from coordination.formats.source import MEGABYTE
from coordination.project import BeamPattern, GainPoint, GainTable, Project, StationPattern
from coordination.project.fields import Model, Spec, choice, number, text
from coordination.project.parsing import parse_number
from coordination.project.patterns import MAX_TABLE_ROWS
from coordination.results.result import Axis, Curve, Plot, table_of_rows
from coordination.units import Floats

MAX_FILE_BYTES = 8 * MEGABYTE
_ENVELOPES_DBI = {"32": 32.0, "29": 29.0}
_BACK_LOBE_DBI = -10.0
_UNLIKE_ITS_WIDTH_DB = 10.0


class PatternOptions(Model):
    name: str = text("Name", blank="from the file")
    antenna: Literal["station", "beam"] = choice(
        "Pattern of", "station", {"station": "An earth station", "beam": "A satellite beam"}
    )
    levels: Literal["auto", "absolute", "relative", "attenuation", "density"] = choice(
        "Levels are",
        "auto",
        {
            "auto": "Recognise it",
            "absolute": "dBi",
            "relative": "dB from the peak",
            "attenuation": "dB below the peak, unsigned",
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
    axis_deg: float | None = number(
        "Axis at", "°", None, -360, 360, blank="the peak", help="Angles are measured from it."
    )
    beyond: Literal["32", "29", "hold"] = choice(
        "Beyond the last angle",
        "32",
        {"32": "32 − 25 log φ", "29": "29 − 25 log φ", "hold": "Hold the last side lobes"},
        help="The envelopes end at −10 dBi, and need levels in dBi or a peak gain.",
    )


class TextPatternOptions(PatternOptions):
    encoding: str = encoding_field()


def number_on(line: int, cell: str, spec: Spec) -> float:
    """No angle or level of a pattern has a thousands separator."""
    try:
        return parse_number(cell, spec, "," if "," in cell else ".")
    except InputError as error:
        raise InputError(f"line {line}: {error}") from error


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
    levels = stated_levels if options.levels == "auto" else options.levels
    cuts, levels = _signed(reading, [cut for cut in cuts if cut], levels)
    # A beam shaped for the Earth has its highest gain in a ring around its axis.
    is_radial = options.antenna == "beam" and all(min(cut)[0] == 0 for cut in cuts)
    axis_deg = 0.0 if is_radial and options.axis_deg is None else options.axis_deg
    sides = [side for cut in centred(cuts, axis_deg, reading.guesses) for side in _sides(cut)]
    if len({angle for angles_deg, _ in sides for angle in angles_deg[[0, -1]]}) < 2:
        raise InputError("a pattern needs at least two different angles")
    angles_deg, levels_db = _highest(sides)
    if len(sides) > 1:
        reading.guesses.append(
            f"At each off-axis angle the highest of {len(sides)} sides and cuts is taken."
        )
    levels_db, is_relative = _as_gains(reading, angles_deg, levels_db, options, levels)
    measured = angles_deg, levels_db
    is_peak = levels_db.max() > (-1 if is_relative else 35)
    if is_peak and angles_deg[levels_db.argmax()] >= 2 and axis_deg is None:
        raise InputError(
            f"it has the level of a peak at {angles_deg[levels_db.argmax()]:g}°, but no main lobe "
            "there; give the angle of the antenna's axis (option axis_deg)"
        )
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
    wanted = clean_name(options.name or default_name)
    _preview(reading, measured, table)
    for each in there:
        if each.name.startswith(wanted) and (each.shape, each.table) == ("table", table):
            return project, f"The project has this pattern already, as “{each.name}”."
    name = free_name(wanted, {each.name for each in there})
    pattern_type = StationPattern if options.antenna == "station" else BeamPattern
    pattern = pattern_type(name=name, shape="table", table=table)
    summary = (
        f"Adds the {options.antenna} pattern “{name}”, with {len(points):,} points; "
        f"choose it as a {options.antenna}'s Pattern."
    )
    return rebuild(project, "", **{collection: (*there, pattern)}), summary


def _signed(reading: Reading, cuts: list[Cut], levels: str | None) -> tuple[list[Cut], str | None]:
    """Attenuation as levels from the peak. It is 0 on the axis, and grows away from it."""
    points = [point for cut in cuts for point in cut]
    lowest_db = min((level for _, level in points), default=0)
    if levels != "attenuation" and len(points) > 2 and 0 <= lowest_db <= 1:
        nearest, *_, farthest = sorted(points, key=lambda point: abs(wrapped(point[0])))
        if nearest[1] <= 1 and farthest[1] > nearest[1] + 10:
            if levels in ("absolute", "density"):
                raise InputError(
                    "its levels rise away from the axis; if they are dB below the peak, set levels "
                    "to attenuation"
                )
            levels = "attenuation"
            reading.guesses.append("The levels rise from 0 on the axis, so they are attenuation.")
    if levels != "attenuation":
        return cuts, levels
    sign = -1 if sum(level for _, level in points) > 0 else 1
    return [[(angle, sign * level) for angle, level in cut] for cut in cuts], "uncalibrated"


def _sides(cut: Cut) -> list[tuple[Floats, Floats]]:
    """Each side of the axis, outward. Where an angle is repeated, its step keeps its sense."""
    if len(cut) > 1 and sum(b[0] < a[0] for a, b in pairwise(cut)) > len(cut) / 2:
        cut = cut[::-1]
    turned = [(wrapped(angle), level) for angle, level in cut]
    ordered = sorted(turned, key=lambda point: point[0])
    right = [(angle, level) for angle, level in ordered if angle >= 0]
    left = [(-angle + 0.0, level) for angle, level in reversed(ordered) if angle <= 0]
    if right and left and right[0][0] > 0:
        # The axis lies between two samples.
        on_axis = 0.0, max(right[0][1], left[0][1])
        if right[0][0] + left[0][0] <= 1.01 * min(np.diff([a for a, _ in right]), default=0):
            right, left = [on_axis, *right], [on_axis, *left]
    columns = [np.array(side).T for side in (right, left) if side and side[-1][0] > 0]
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


def _gain_of_width_dbi(angles_deg: Floats, levels_db: Floats) -> float | None:
    """Of an aperture with this main lobe, 44.44 − 20 log θ3; None if the lobe is not sampled."""
    drops_db = levels_db.max() - levels_db
    past = np.flatnonzero((drops_db >= 3) & (angles_deg > 0))
    if angles_deg[0] > 0 or not len(past) or drops_db[past[0]] > 15:
        return None
    return 44.44 - 20 * float(np.log10(2 * angles_deg[past[0]] * np.sqrt(3 / drops_db[past[0]])))


def _likely_levels(reading: Reading, angles_deg: Floats, levels_db: Floats) -> str:
    top_db, usual_dbi = levels_db.max(), _gain_of_width_dbi(angles_deg, levels_db)
    if top_db > 1 and usual_dbi is not None and abs(top_db - usual_dbi) > _UNLIKE_ITS_WIDTH_DB:
        reading.guesses.append(
            f"A beam of this width has about {usual_dbi:.0f} dBi, not {top_db:g}, so the levels "
            "are taken from the peak (option levels)."
        )
        return "uncalibrated"
    meaning = "dBi" if top_db > 1 else "dB from the peak"
    reading.guesses.append(f"The highest level is {top_db:g}, so the levels are {meaning}.")
    return "absolute" if top_db > 1 else "relative"


def _as_gains(
    reading: Reading,
    angles_deg: Floats,
    levels_db: Floats,
    options: PatternOptions,
    levels: str | None,
) -> tuple[Floats, bool]:
    """The gains, and whether they are from the peak. "uncalibrated" levels have any zero."""
    levels, top_db = levels or _likely_levels(reading, angles_deg, levels_db), levels_db.max()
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
    has_axis = angles_deg[0] == 0
    if top_db > 1 and not (has_axis and (levels == "uncalibrated" or options.levels == "relative")):
        raise InputError(f"a level from the peak cannot be {top_db:g} dB; are they in dBi?")
    if top_db > 0 or (top_db < 0 and has_axis):
        moved = "lowered" if top_db > 0 else "raised"
        reading.guesses.append(
            f"All levels are {moved} by {abs(top_db):g} dB, to put the peak at 0."
        )
        levels_db = levels_db - top_db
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
