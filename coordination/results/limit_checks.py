"""What the two studies of emission limits share: a level against a limit, by angle and link."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from coordination.errors import InputError
from coordination.interference.arc import shared
from coordination.interference.carriers import Carrier, Direction, Leg
from coordination.interference.emission_limits import power_in_band_dbw
from coordination.progress import Progress
from coordination.project.limit_bands import LimitBand
from coordination.results.result import (
    Axis,
    Cell,
    Column,
    Curve,
    Figure,
    Marker,
    Plot,
    Table,
    table_of_rows,
)
from coordination.results.wording import counted, decibels
from coordination.scene.resolving import Scene
from coordination.units import Floats

_Row = TypeVar("_Row", bound=LimitBand)
_MOST_PLOTS = 4
_MOST_CURVES = 7
_ROUNDING_DB = 1e-9

Step = tuple[str, Cell, str]
"""A line of the working: its label, value and unit."""


@dataclass(frozen=True, eq=False)
class Check:
    """One link against one limit, at the angle where it comes nearest."""

    carrier: Carrier
    leg: Leg
    band: LimitBand
    angles_deg: Floats
    gains_db: Floats
    """From the power in the reference band to the level that is limited."""
    limits_db: Floats
    tightest: int

    @property
    def input_dbw(self) -> float:
        return power_in_band_dbw(self.leg, self.carrier.bandwidth_mhz, self.band.reference_khz)

    @property
    def largest_input_dbw(self) -> float:
        return float(self.limits_db[self.tightest] - self.gains_db[self.tightest])

    @property
    def margin_db(self) -> float:
        # A carrier exactly on the limit must not fail by a rounding error.
        return round(self.largest_input_dbw - self.input_dbw, 9) + 0.0

    @property
    def angle_deg(self) -> float:
        return float(self.angles_deg[self.tightest])

    @property
    def level_db(self) -> float:
        return self.input_dbw + float(self.gains_db[self.tightest])

    @property
    def per(self) -> str:
        khz = self.band.reference_khz
        return f"{khz / 1000:g} MHz" if khz >= 1000 else f"{khz:g} kHz"


def tightest_place(gains_db: Floats, limits_db: Floats) -> int:
    """Of angles that are equally tight, the first."""
    room_db = limits_db - gains_db
    return int(np.argmax(room_db <= room_db.min() + _ROUNDING_DB))


def chosen_carriers(scene: Scene, network: str, link: str) -> list[Carrier]:
    if link:
        return [scene.victim(network, link, roaming=False)]
    owner = scene.project.network(network)
    if not owner.links:
        raise InputError(f"“{owner.name}” has no link yet. Add one with Edit ▸ Add.")
    return scene.carriers(owner, roaming=False)


def checks_of(
    carriers: Sequence[Carrier],
    way: Direction,
    bands: Sequence[_Row],
    check: Callable[[Carrier, Leg, _Row], Check],
    progress: Progress,
) -> tuple[list[Check], list[Carrier]]:
    """Each link against the tightest limit that it touches, worst first; and those with none."""
    checks, unchecked = [], []
    for done, carrier in enumerate(carriers):
        progress(done / len(carriers))
        if (leg := carrier.leg(way)) and (own := carrier.band_mhz(way)):
            touched = [row for row in bands if shared([own], [(row.low_mhz, row.high_mhz)])]
            if found := [check(carrier, leg, row) for row in touched]:
                checks.append(min(found, key=lambda each: each.margin_db))
            else:
                unchecked.append(carrier)
    return sorted(checks, key=lambda each: each.margin_db), unchecked


def summary(checks: Sequence[Check], unchecked: Sequence[Carrier], way: Direction, of: str) -> str:
    if not checks:
        reason = f"no {way} lies in a band of {of}" if unchecked else f"there is no {way}"
        return f"Nothing was checked: {reason}."
    failing, worst = sum(each.margin_db < 0 for each in checks), checks[0]
    total = counted(len(checks), way)
    verdict = f"{failing:,} of {total} exceed{'s' * (failing == 1)} {of}; the worst"
    if not failing:
        verdict = f"None of {total} exceeds {of}; the closest"
    rest = f" No limit is listed for {len(unchecked):,} more." if unchecked else ""
    margin = f"margin {decibels(worst.margin_db, 2)} at {worst.angle_deg:.1f}°"
    return f"{verdict} is {worst.carrier.label}, {margin}.{rest}"


def figures(checks: Sequence[Check]) -> list[Figure]:
    return [
        Figure("Lowest margin", checks[0].margin_db if checks else None, "dB", "+.2f"),
        Figure("Links checked", len(checks), format=",d"),
        Figure("Links over the limit", sum(each.margin_db < 0 for each in checks), format=",d"),
    ]


def plots(checks: Sequence[Check], x_axis: Axis, quantity: str, unit: str) -> list[Plot]:
    """One for each limit in use, with the links nearest to it. `unit` has {} for the bandwidth."""
    groups: dict[LimitBand, list[Check]] = {}
    for each in checks:
        groups.setdefault(each.band, []).append(each)
    found = []
    for band, members in list(groups.items())[:_MOST_PLOTS]:
        worst = members[0]
        curves = [
            Curve(each.carrier.name, each.angles_deg, each.input_dbw + each.gains_db)
            for each in members[:_MOST_CURVES]
        ]
        curves.append(Curve("Limit", worst.angles_deg, worst.limits_db, "dashed"))
        mark = Marker(f"Margin {decibels(worst.margin_db, 2)}", worst.angle_deg, worst.level_db)
        title = f"{band.low_mhz / 1000:g}-{band.high_mhz / 1000:g} GHz"
        y_axis = Axis(quantity, unit.format(worst.per))
        found.append(Plot(title, x_axis, y_axis, curves, markers=[mark]))
    return found


def table(
    checks: Sequence[Check],
    angle: str,
    unit: str,
    more: Sequence[Column],
    steps: Callable[[Check], list[Step]],
) -> Table:
    """`steps` leads from the power in the reference band to the level."""

    def explain(row: int) -> Table:
        check = checks[row]
        own_unit = f"dB({unit} per {check.per})"
        spread_db = check.input_dbw - check.leg.power_dbw
        lines = [
            ("Power into the antenna", check.leg.power_dbw, "dBW"),
            ("Bandwidth", check.carrier.bandwidth_mhz, "MHz"),
            ("Spectral peak", check.leg.peak_density_excess_db, "dB"),
            (f"Share in {check.per}, at most the whole", spread_db, "dB"),
            ("Input density", check.input_dbw, f"dB(W per {check.per})"),
            (angle, check.angle_deg, "°"),
            *steps(check),
            ("Level", check.level_db, own_unit),
            ("Limit", float(check.limits_db[check.tightest]), own_unit),
            ("Margin", check.margin_db, "dB"),
        ]
        headings = [("Term", "", ""), ("Value", "", ".3f"), ("Unit", "", "")]
        return table_of_rows(check.carrier.label, headings, lines)

    columns = [
        Column("Link", [each.carrier.label for each in checks]),
        Column("Margin", [each.margin_db for each in checks], "dB", is_margin=True),
        Column(angle, [each.angle_deg for each in checks], "°"),
        Column("Level", [each.level_db for each in checks], f"dB({unit})"),
        Column("Limit", [float(c.limits_db[c.tightest]) for c in checks], f"dB({unit})"),
        Column("Per", [each.band.reference_khz for each in checks], "kHz", "g"),
        Column("Input density", [each.input_dbw for each in checks], "dBW"),
        Column("Largest input density", [each.largest_input_dbw for each in checks], "dBW"),
        *more,
    ]
    return Table("Links", columns, explain)


def warnings(
    checks: Sequence[Check], unchecked: Sequence[Carrier], way: Direction
) -> Iterator[str]:
    for carrier in unchecked:
        yield f"{carrier.label} was not checked: no limit is listed for its {way} frequency."
    for each in checks:
        room_db = 10 * math.log10(each.band.reference_khz / 1000 / each.carrier.bandwidth_mhz)
        if room_db > max(each.margin_db, 0.01) and each.margin_db >= 0:
            yield (
                f"{each.carrier.label} is narrower than {each.per} and counts once. Such carriers "
                f"side by side would add {decibels(room_db)} and exceed the limit."
            )


def co_frequency_warnings(checks: Sequence[Check], way: Direction) -> Iterator[str]:
    """Where links that are on the air together overlap, and their levels added could exceed."""
    bands = np.array([each.carrier.band_mhz(way) for each in checks]).reshape(-1, 2)
    groups = [c.carrier.alternative_group or n for n, c in enumerate(checks)]
    for number, check in enumerate(checks):
        low, high = bands[number]
        loads: dict[str | int, float] = {}
        for other in np.flatnonzero(
            (bands[:, 0] < high - 1e-9) & (bands[:, 1] > low + 1e-9)
        ).tolist():
            loads.setdefault(groups[other], 10 ** (-checks[other].margin_db / 10))
        if check.margin_db >= 0 and max(loads.values(), default=0) <= 1 < sum(loads.values()):
            yield (
                f"{check.carrier.label} shares frequencies with other links of its network. Each "
                "is within the limit, but where their beams meet their sum could exceed it."
            )
