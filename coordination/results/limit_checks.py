"""What the two studies of emission limits share: a level against a limit, by angle and link."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import NamedTuple, TypeVar

import numpy as np

from coordination.errors import InputError
from coordination.interference.arc import Band, merged, shared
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
from coordination.results.wording import counted, decibels, gigahertz
from coordination.scene.resolving import Scene
from coordination.units import Floats, from_db

_Key = TypeVar("_Key")
_LINKS_PER_STEP = 16
_GAP_MHZ = 100.0
"""Links without a limit that lie closer than this are warned of together."""
_FEW_LINKS = 20
_MOST_PLOTS = 6
_MOST_CURVES = 7
_ROUNDING_DB = 1e-9

Step = tuple[str, Cell, str]
"""A line of the working: its label, value and unit."""


class Curves(NamedTuple):
    """An antenna or a beam against one limit. Its links differ only by their power."""

    band: LimitBand
    angles_deg: Floats
    gains_db: Floats
    """From the power in the reference band to the level that is limited."""
    limits_db: Floats
    tightest: int


class Check:
    """One link against one limit, at the angle where it comes nearest."""

    def __init__(self, carrier: Carrier, leg: Leg, curves: Curves, allowance_db: float = 0) -> None:
        self.carrier, self.leg, self.curves, self.band = carrier, leg, curves, curves.band
        self.allowance_db = allowance_db
        self.input_dbw = power_in_band_dbw(leg, carrier.bandwidth_mhz, self.band.reference_khz)
        self.angle_deg = float(curves.angles_deg[curves.tightest])
        self.gain_db = float(curves.gains_db[curves.tightest])
        self.level_db = self.input_dbw + self.gain_db
        self.limit_db = float(curves.limits_db[curves.tightest]) + allowance_db
        self.largest_input_dbw = self.limit_db - self.gain_db
        # A carrier exactly on the limit must not fail by a rounding error.
        self.margin_db = round(self.largest_input_dbw - self.input_dbw, 9) + 0.0

    @property
    def per(self) -> str:
        khz = self.band.reference_khz
        return f"{khz / 1000:g} MHz" if khz >= 1000 else f"{khz:g} kHz"


def some_links(carriers: Sequence[Carrier]) -> str:
    more = f" (and {counted(len(carriers) - 1, 'more link')})" if carriers[1:] else ""
    return carriers[0].label + more


def tightest_place(gains_db: Floats, limits_db: Floats) -> int:
    """Of angles that are equally tight, the first."""
    room_db = limits_db - gains_db
    return int(np.argmax(room_db <= room_db.min() + _ROUNDING_DB))


def chosen_carriers(
    scene: Scene, network: str, link: str, way: Direction, *, roaming: bool = False
) -> Sequence[Carrier]:
    if link:
        return [scene.victim(network, link, roaming=roaming)]
    owner = scene.project.network(network)
    if not owner.links:
        raise InputError(f"“{owner.name}” has no link yet. Add one with Edit ▸ Add.")
    carriers = scene.carriers(owner, roaming=roaming)
    return carriers.take(carriers.leg(way).present)


def checks_of(
    carriers: Sequence[Carrier],
    way: Direction,
    bands: Sequence[LimitBand],
    check: Callable[[Carrier, Leg, int], Check],
    progress: Progress,
) -> tuple[list[Check], list[Carrier]]:
    """Each link against the tightest limit that it touches, worst first; and those with none.

    `check` is given the limit's place in `bands`.
    """

    @cache
    def touched(own: Band) -> list[int]:
        return [n for n, row in enumerate(bands) if shared([own], [(row.low_mhz, row.high_mhz)])]

    checks, unchecked = [], []
    for done, carrier in enumerate(carriers):
        if done % _LINKS_PER_STEP == 0:
            progress(done / len(carriers))
        if (leg := carrier.leg(way)) and (own := carrier.band_mhz(way)):
            if found := [check(carrier, leg, row) for row in touched(own)]:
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


def _grouped(checks: Sequence[Check], key: Callable[[Check], _Key]) -> dict[_Key, list[Check]]:
    """In the order of each group's first member."""
    groups: dict[_Key, list[Check]] = {}
    for each in checks:
        groups.setdefault(key(each), []).append(each)
    return groups


def _by_limit(checks: Sequence[Check]) -> dict[str, list[Check]]:
    """By a title for each limit in use."""
    found: dict[str, list[Check]] = {}
    for members in _grouped(checks, lambda each: id(each.band)).values():
        title = gigahertz(members[0].band.low_mhz, members[0].band.high_mhz)
        while title in found:
            title += f" per {members[0].per}"
        found[title] = members
    return found


def plots(checks: Sequence[Check], x_axis: Axis, quantity: str, unit: str) -> list[Plot]:
    """One for each limit in use, with the worst link of each of the antennas nearest to it.

    `unit` has {} for the bandwidth.
    """
    found = []
    for title, members in list(_by_limit(checks).items())[:_MOST_PLOTS]:
        worst = members[0]
        if len(members) > _MOST_CURVES:
            members = [some[0] for some in _grouped(members, lambda c: id(c.curves)).values()]
        curves = [
            Curve(each.carrier.name, each.curves.angles_deg, each.input_dbw + each.curves.gains_db)
            for each in members[:_MOST_CURVES]
        ]
        label = f"Limit for {worst.carrier.name}" if worst.allowance_db else "Limit"
        limits_db = worst.curves.limits_db + worst.allowance_db
        curves.append(Curve(label, worst.curves.angles_deg, limits_db, "dashed"))
        mark = Marker(f"Margin {decibels(worst.margin_db, 2)}", worst.angle_deg, worst.level_db)
        y_axis = Axis(quantity, unit.format(worst.per))
        found.append(Plot(title, x_axis, y_axis, curves, markers=[mark]))
    return found


def tables(
    checks: Sequence[Check],
    angle: str,
    unit: str,
    more: Sequence[Column],
    steps: Callable[[Check], list[Step]],
    owner: tuple[str, Callable[[Check], str]],
) -> list[Table]:
    """Every link, and the worst of each band and `owner`, which is a heading and a name.

    `steps` leads from the power in the reference band to the level.
    """

    def explain(check: Check) -> Table:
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
            *([("Allowance", check.allowance_db, "dB")] if check.allowance_db else []),
            ("Limit", check.limit_db, own_unit),
            ("Margin", check.margin_db, "dB"),
        ]
        headings = [("Term", "", ""), ("Value", "", ".3f"), ("Unit", "", "")]
        return table_of_rows(check.carrier.label, headings, lines)

    columns = [
        Column("Link", [each.carrier.label for each in checks]),
        Column("Margin", [each.margin_db for each in checks], "dB", is_margin=True),
        Column(angle, [each.angle_deg for each in checks], "°"),
        Column("Level", [each.level_db for each in checks], f"dB({unit})"),
        Column("Limit", [each.limit_db for each in checks], f"dB({unit})"),
        Column("Per", [each.band.reference_khz for each in checks], "kHz", "g"),
        Column("Input density", [each.input_dbw for each in checks], "dBW"),
        Column("Largest input density", [each.largest_input_dbw for each in checks], "dBW"),
        *more,
    ]
    if any(each.leg.group_id for each in checks):
        columns.append(Column("Group", [each.leg.group_id for each in checks]))
    links = Table("Links", columns, lambda row: explain(checks[row]))
    groups = [
        (band, name, members)
        for band, in_band in _by_limit(checks).items()
        for name, members in _grouped(in_band, owner[1]).items()
    ]
    groups.sort(key=lambda group: group[2][0].margin_db)
    worst = [members[0] for _, _, members in groups]
    over = [sum(each.margin_db < 0 for each in members) for _, _, members in groups]
    overview = Table(
        f"By band and {owner[0].lower()}",
        [
            Column("Band", [band for band, _, _ in groups]),
            Column(owner[0], [name for _, name, _ in groups]),
            Column("Margin", [each.margin_db for each in worst], "dB", is_margin=True),
            Column("Over the limit", over, format=",d"),
            Column("Links", [len(members) for _, _, members in groups], format=",d"),
            Column(angle, [each.angle_deg for each in worst], "°"),
            Column("Worst link", [each.carrier.name for each in worst]),
        ],
        lambda row: explain(worst[row]),
        key_columns=2,
    )
    return [overview, links] if len(checks) > _FEW_LINKS else [links, overview]


def warnings(
    checks: Sequence[Check],
    unchecked: Sequence[Carrier],
    way: Direction,
    reason: Callable[[Band], str] = lambda _: "",
) -> Iterator[str]:
    """One for each stretch of spectrum, however many links. `reason` says why it has no limit."""
    bands = [carrier.band_mhz(way) or (0, 0) for carrier in unchecked]
    for low, high in merged((low, high + _GAP_MHZ) for low, high in set(bands)):
        inside = [c for c, band in zip(unchecked, bands, strict=True) if low <= band[0] < high]
        why = reason((low, high - _GAP_MHZ)) or "no limit is listed there"
        where = gigahertz(low, high - _GAP_MHZ)
        yield f"{some_links(inside)} was not checked: its {way} is in {where}, and {why}."

    def room_db(each: Check) -> float:
        return 10 * math.log10(each.band.reference_khz / 1000 / each.carrier.bandwidth_mhz)

    tight = [c for c in checks if c.margin_db >= 0 and room_db(c) > max(c.margin_db, 0.01)]
    for members in _by_limit(tight).values():
        yield (
            f"{some_links([each.carrier for each in members])} is narrower than {members[0].per} "
            f"and counts once. Such carriers side by side would add {decibels(room_db(members[0]))}"
            " and exceed the limit."
        )


def co_frequency_warnings(checks: Sequence[Check], way: Direction) -> Iterator[str]:
    """Where links that are on the air together overlap, and their levels added could exceed."""
    numbers: dict[str | int, int] = {}
    group = np.array(
        [numbers.setdefault(c.carrier.alternative_group or n, n) for n, c in enumerate(checks)]
    )
    load = from_db(-np.array([each.margin_db for each in checks]))
    edges_mhz = np.array([each.carrier.band_mhz(way) for each in checks]).reshape(-1, 2)

    @cache
    def could_exceed(low_mhz: float, high_mhz: float) -> bool:
        meets = (edges_mhz[:, 0] < high_mhz - 1e-9) & (edges_mhz[:, 1] > low_mhz + 1e-9)
        # The checks stand worst first, so the first of each group is its worst.
        loads = load[meets][np.unique(group[meets], return_index=True)[1]]
        return bool(loads.max(initial=0) <= 1 < loads.sum())

    crowded = [
        each
        for each, band in zip(checks, edges_mhz.tolist(), strict=True)
        if each.margin_db >= 0 and could_exceed(*band)
    ]
    for members in _by_limit(crowded).values():
        yield (
            f"{some_links([each.carrier for each in members])} shares frequencies with other links "
            "of its network. Each is within the limit, but where their beams meet their sum could "
            "exceed it."
        )
