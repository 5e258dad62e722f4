"""TLE and OMM files: their satellites, carried to one instant and grouped into shells."""

import math
import re
from datetime import datetime, timedelta
from typing import TYPE_CHECKING

import numpy as np

from coordination.constellations.shells import ALTITUDE_RANGE_KM, EARTH_RADIUS_KM, require_circular
from coordination.errors import InputError
from coordination.formats.constellations.additions import (
    given,
    settled,
    shells_table,
    with_constellations,
)
from coordination.formats.constellations.xml_stream import holds_element
from coordination.formats.reading import Proposal, Reading
from coordination.formats.remarks import Remarks
from coordination.formats.source import Source
from coordination.project.constellations import MOST_SHELLS, SatelliteRow
from coordination.project.fields import flag, text
from coordination.results.result import table_of_rows
from coordination.results.wording import counted
from coordination.units import Flags, Floats, Indices

if TYPE_CHECKING:
    from coordination.formats.constellations.elements import Elements

_TWO_LINES = re.compile(r'^[\s"]*1\s+\w{1,6}\s.{30,}\n[\s"]*2\s+\w{1,5}\s.{30}', re.M)
_SHELL_WIDTHS = np.array(
    [0.04, 0.1]
)  # To either side: in the logarithm of altitude, and in degrees.
_MOST_STRAYS_TOGETHER = 2
_LEAST_IN_A_SHELL = 10
_LONE_INCLINATION_DEG = 1.5
_STALE_DAYS = 14
_J2000 = 2_451_545.0, datetime(2000, 1, 1, 12)


def recognises(source: Source) -> bool:
    head = source.head_text
    if head.lstrip().startswith("<"):
        return holds_element(source, "MEAN_MOTION")
    is_omm = all(re.search(name, head, re.I) for name in ("MEAN[_ ]MOTION", "RA[_ ]OF[_ ]ASC"))
    return is_omm or bool(_TWO_LINES.search(head))


def read(reading: Reading) -> Proposal:
    from coordination.formats.constellations.elements import read_elements

    options, item = settled(
        reading,
        reading.source.stem,
        names_with=(str, text("Only names with", blank="all satellites")),
        keep_strays=(
            bool,
            flag("Keep strays", False, help="Those in no shell: as a rule, rising or re-entering."),
        ),
    )
    remarks, every = Remarks(), read_elements(reading)
    sets = _latest_of_each(
        [e for e in every if options.names_with.casefold() in e.name.casefold()], remarks
    )
    if not sets:
        raise InputError(f"no satellite has “{options.names_with}” in its name")
    day = float(np.median([_epoch_day(each) for each in sets]))
    names, orbits = _at_one_instant(sets, day, remarks)
    shell, is_stray = _shells_and_strays(orbits)
    for stray in np.flatnonzero(is_stray):
        which = f"{names[stray]} ({orbits[stray, 0]:.0f} km, {orbits[stray, 1]:.1f}°)"
        if options.keep_strays:
            remarks.guess("Strays in no shell are kept, each in its own orbit", which)
        else:
            remarks.skip("Strays in no shell, which the option Keep strays takes", which)
    kept = ~is_stray | options.keep_strays
    middles = {
        n: np.median(orbits[shell == n, :2], axis=0).round(2) for n in np.unique(shell[kept])
    }
    if len(middles) > MOST_SHELLS:
        raise InputError(_too_many_shells())
    rows = tuple(
        SatelliteRow(
            altitude_km=float(middles[number][0]),
            inclination_deg=float(middles[number][1]),
            node_deg=round(node_deg, 4),
            phase_deg=round(phase_deg, 4),
        )
        for number, (node_deg, phase_deg) in zip(
            shell[kept], orbits[kept, 2:].tolist(), strict=True
        )
    )
    moment = _J2000[1] + timedelta(days=day - _J2000[0])
    remarks.guess(
        f"The elements are carried to {moment:%Y-%m-%d %H:%M} UTC. The satellites of a shell take "
        "its median altitude and inclination, and keep their places in it from then on"
    )
    remarks.hand_to(reading)
    item = given(item, {"shells": (), "satellites": rows})
    if not item.notes:
        left_out = " ".join(reading.skipped)
        source = f"Orbits from {reading.source.name}, at {moment:%Y-%m-%d %H:%M} UTC."
        item = item.changed(notes=f"{source}{' Left out: ' * bool(left_out)}{left_out[:5000]}")
    headings = [
        ("Satellite", "", ""),
        ("Altitude", "km", ".2f"),
        ("Inclination", "°", ".4f"),
        ("Node", "°E", ".2f"),
        ("Phase", "°", ".2f"),
    ]
    listed = [[name, *orbit] for name, orbit in zip(names, orbits.tolist(), strict=True)]
    reading.tables[:0] = [shells_table([item]), table_of_rows("Satellites", headings, listed)]
    project, summary = with_constellations(reading, [item])
    return reading.propose(
        project,
        f"{summary} It has {counted(len(rows), 'satellite')} in {counted(len(middles), 'shell')}.",
    )


def _too_many_shells() -> str:
    return (
        f"its satellites form more than {MOST_SHELLS} shells, so they are not one constellation; "
        "choose some with the option Only names with"
    )


def _epoch_day(each: "Elements") -> float:
    return float(each.orbit.jdsatepoch + each.orbit.jdsatepochF)


def _latest_of_each(sets: list["Elements"], remarks: Remarks) -> list["Elements"]:
    latest: dict[str, Elements] = {}
    for each in sets:
        key = each.number or each.name
        if key in latest:
            remarks.skip(
                "All but the latest elements of a satellite that is listed again", each.name
            )
        if key not in latest or _epoch_day(each) > _epoch_day(latest[key]):
            latest[key] = each
    return list(latest.values())


def _at_one_instant(
    sets: list["Elements"], day: float, remarks: Remarks
) -> tuple[list[str], Floats]:
    """The circular orbits, as rows of altitude in km, inclination, longitude of the node and
    phase. The altitude is SGP4's own: Kepler's law on the filed mean motion is 3 km off."""
    from sgp4.propagation import gstime

    names, rows, refusals = [], [], []
    for each in sets:
        orbit = each.orbit
        altitude_km = orbit.a * orbit.radiusearthkm - EARTH_RADIUS_KM
        try:
            cause = "Elliptical orbits, which are not modelled"
            require_circular(each.name, orbit.ecco)
            cause = "Geostationary or higher"
            if altitude_km > ALTITUDE_RANGE_KM[1]:
                raise InputError(
                    f"{each.name} is geostationary or higher, at {altitude_km:,.0f} km."
                )
            cause = "Re-entered by then, or with elements that SGP4 cannot carry"
            if not altitude_km >= ALTITUDE_RANGE_KM[0] or orbit.sgp4(day, 0.0)[0]:
                raise InputError(f"{each.name} has re-entered, or SGP4 cannot carry its elements.")
        except InputError as error:
            refusals.append(error)
            remarks.skip(cause, each.name)
            continue
        if abs(_epoch_day(each) - day) > _STALE_DAYS:
            remarks.guess(
                f"Elements more than {_STALE_DAYS} days from the rest place a satellite poorly",
                each.name,
            )
        angles = orbit.inclo, (orbit.Om - gstime(day)) % math.tau, (orbit.om + orbit.mm) % math.tau
        names.append(each.name)
        rows.append([altitude_km, *map(math.degrees, angles)])
    if not rows:
        raise refusals[0]
    return names, np.array(rows)


def _shells_and_strays(orbits: Floats) -> tuple[Indices, Flags]:
    """A lone satellite at a shell's altitude may well be in service, so it joins that shell even
    if its inclination is a little off."""
    shell = _shell_numbers(orbits)
    sizes = np.bincount(shell)
    is_stray = (sizes[shell] <= _MOST_STRAYS_TOGETHER) & (sizes.max() >= _LEAST_IN_A_SHELL)
    for number in np.flatnonzero(sizes >= _LEAST_IN_A_SHELL):
        altitude_km, inclination_deg = np.median(orbits[shell == number, :2], axis=0)
        joins = is_stray & (np.abs(np.log(orbits[:, 0] / altitude_km)) <= _SHELL_WIDTHS[0])
        joins &= np.abs(orbits[:, 1] - inclination_deg) <= _LONE_INCLINATION_DEG
        shell[joins], is_stray[joins] = number, False
    return shell, is_stray


def _shell_numbers(orbits: Floats) -> Indices:
    """The most crowded altitude and inclination gives a shell, then the next, so that satellites
    on their way from one shell to another do not join the two."""
    places = np.column_stack([np.log(orbits[:, 0]), orbits[:, 1]]) / _SHELL_WIDTHS
    _, cell = np.unique(np.floor(2 * places) @ [1e5, 1], return_inverse=True)
    shell, left = np.zeros(len(orbits), np.intp), np.arange(len(orbits))
    for number in range(5 * MOST_SHELLS):
        is_member = cell[left] == np.bincount(cell[left]).argmax()
        for _ in range(2):
            near = (
                np.abs(places[left] - np.median(places[left[is_member]], axis=0)).max(axis=1) <= 1
            )
            is_member = near if near.any() else is_member
        shell[left[is_member]], left = number, left[~is_member]
        if not left.size:
            return shell
    raise InputError(_too_many_shells())
