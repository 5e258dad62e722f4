"""The single inputs that can be changed to clear a dispute, and the edits that each one makes."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, Literal

import numpy as np

from coordination.errors import require_range
from coordination.geometry.ellipsoid import wrap_deg
from coordination.interference.carrier_table import Carriers, classes_of
from coordination.interference.carriers import DIRECTIONS, Direction
from coordination.interference.overlap import overlaps_any
from coordination.project import Condition, Hop, Network, Project, Station
from coordination.project.editing import with_values
from coordination.project.fields import specs_of
from coordination.project.link_columns import link_columns
from coordination.project.negotiation import with_conditions
from coordination.project.references import Path
from coordination.results.places import longitude_text
from coordination.results.wording import counted
from coordination.scene.conditions import densities_db
from coordination.scene.dispute import Dispute, among, places_by_network
from coordination.scene.item_models import station_antenna
from coordination.scene.offering import ceilings_over, condition_name
from coordination.scene.scopes import agreement_of
from coordination.units import LIGHT_SPEED_M_PER_S, Flags, Floats, to_db

Edits = list[tuple[Path, Any]]
Sides = tuple[Carriers, Carriers]
Family = Literal["power", "dish", "orbit", "frequency", "polarisation"]

DENSITY_UNIT = "dB(W/Hz)"
DOWNLINK_DENSITY, UPLINK_DENSITY = "Downlink power density", "Uplink power density"
RECEIVE_DISH, SEPARATION = "Victim's receive dish", "Separation, interferer moves"

_POWER_STEPS_DB = (0.5, *map(float, (1, 2, 3, 4, 6, 8, 10, 13, 16, 20, 25, 30, 40, 60)))
# Each step is this share of the value. An envelope only falls, and so allows longer steps than a
# measured pattern, whose nulls and lobes may clear or fail a narrow stretch.
_FINE_STEP, _COARSE_STEP = 0.06, 0.12
_SMALLEST_DISH_M, _LARGEST_DISH_M = 0.3, 32.0
_FURTHEST_MOVE_DEG = 30.0
_FINEST_MOVE_DEG = 0.05


@dataclass(frozen=True, eq=False)
class Lever:
    name: str
    subject: str
    family: Family
    unit: str
    present: float
    step: float
    easing: Sequence[float]
    """The values to try while the dispute fails, from the present one outward."""
    tightening: Sequence[float]
    """Those to try while it has margin to spare."""
    edits: Callable[[float], Edits]
    offset: float = 0.0
    """Added to a value to show it."""
    remark: Callable[[float], str] = lambda value: ""
    """What else the engineer should know of the project with this value."""
    caveat: str = ""
    quick_sides: Callable[[float], Sides] | None = None
    """Gives `sides` without editing each link of a project, where there may be thousands."""
    phrase: str = "{}"
    """For a sentence, with the parties' names. The value takes the place of the last braces."""
    drawback: Callable[[float], str] = lambda value: ""
    """What no margin shows of a value, as "lands on …"."""
    conditions: Callable[[float], list[Condition]] | None = None
    """The same as terms of an agreement, which leave the filed values as they are."""
    parties: Sequence[str] = ()
    """Given if it cannot do without its conditions: `applied` then offers them between these."""

    @property
    def is_shift(self) -> bool:
        """A move one way along the arc, which may ease the dispute or tighten it."""
        return self.easing is self.tightening

    def applied(self, project: Project, value: float) -> Project:
        project = with_values(project, self.edits(value))
        if self.parties and self.conditions and (conditions := self.conditions(value)):
            return with_conditions(project, self.parties, conditions)[0]
        return project

    def said(self, value: float) -> str:
        return self.text(value).join(self.phrase.rsplit("{}", 1))

    def sides(self, dispute: Dispute, value: float) -> Sides:
        """The victims and the interferers with this value applied."""
        if self.quick_sides:
            return self.quick_sides(value)
        return dispute.sides(self.applied(dispute.project, value), roaming=dispute.roaming)

    def text(self, value: float) -> str:
        number = f"{value + self.offset:.{2 if self.unit.startswith('dB') else 3}f}".replace(
            "-", "−"
        )
        return f"{number}{'' if self.unit == '°' else ' '}{self.unit}"


def levers_of(dispute: Dispute, strongest: str) -> list[Lever]:
    """`strongest` names the network that does the most harm."""
    project, victims, interferers = dispute.project, dispute.victims, dispute.interferers
    hit: dict[Direction, Carriers] = {}
    hitting: dict[Direction, Flags] = {}
    for way in reversed(DIRECTIONS):
        if (flags := overlaps_any(interferers.leg(way), victims.leg(way))).any():
            hitting[way] = flags
            hit[way] = victims.take(overlaps_any(victims.leg(way), interferers.leg(way)))
    levers = [_density(dispute, flags, way) for way, flags in hitting.items()]
    if len(hitting) == 2:
        levers.append(_both_powers(dispute, hitting))
    if "downlink" in hit:
        levers.append(_dish(dispute, RECEIVE_DISH, hit["downlink"], "downlink"))
    if "uplink" in hit:
        sending, receiving = (
            {each.station_name for each in hit[way].leg(way).in_use[0]} if way in hit else set()
            for way in DIRECTIONS
        )
        if sending != receiving:
            levers.append(_dish(dispute, "Victim's transmit dish", hit["uplink"], "uplink"))
        name, theirs = "Interferer's transmit dish", interferers.take(hitting["uplink"])
        levers.append(_dish(dispute, name, theirs, "uplink", same_eirp=True))
    victim, source = project.network(dispute.network), project.network(strongest)
    levers.append(_separation(project, SEPARATION, source, victim))
    if dispute.level == "aggregates":
        others = [project.network(name) for name in places_by_network(interferers)]
        return [*levers, *(_shift(project, victim, others, side) for side in (1, -1))]
    return [*levers, _separation(project, "Separation, victim moves", victim, source)]


def _network_places(project: Project) -> dict[str, int]:
    return {network.name: number for number, network in enumerate(project.networks)}


def hop_path(project: Project, carriers: Carriers, row: int, way: Direction) -> Path:
    number = _network_places(project)[carriers.networks[carriers.network[row]]]
    return "networks", number, "links", carriers.link.item(row), way


def _whose(carriers: Carriers) -> str:
    numbers = np.unique(carriers.network)
    return carriers.networks[numbers[0]] if len(numbers) == 1 else "the interferers"


def _with_powers(carriers: Carriers, powers_dbw: dict[Direction, Floats]) -> Carriers:
    legs = {way: replace(carriers.leg(way), power_dbw=each) for way, each in powers_dbw.items()}
    return replace(carriers, **legs)  # type: ignore[arg-type]


def _power_lever(
    dispute: Dispute,
    name: str,
    chosen: Flags,
    changes_db: Callable[[float], dict[Direction, Floats]],
    top: float | None,
) -> Lever:
    """`changes_db` gives, for a value of the lever, the change of each interferer's power."""
    project, theirs = dispute.project, dispute.interferers
    number_of = _network_places(project)
    bound = [
        each
        for each in map(project.network, places_by_network(theirs))
        if agreement_of(project, each)
    ]
    low_dbw, high_dbw = specs_of(Hop)["power_dbw"].low, specs_of(Hop)["power_dbw"].high

    def powers_dbw(value: float) -> dict[Direction, Floats]:
        return {
            way: np.where(change_db, (present_dbw + change_db).round(6), present_dbw)
            for way, change_db in changes_db(value).items()
            for present_dbw in [theirs.leg(way).power_dbw]
        }

    def filed_dbw(way: Direction, new_dbw: Floats) -> Floats:
        """What must be filed, under the agreement in force, for these powers to be sent."""
        legs, filed = theirs.leg(way), new_dbw.copy()
        for network in bound:
            rows = np.flatnonzero(theirs.in_network(network.name))
            change_db = (new_dbw - legs.power_dbw)[rows]
            was_dbw = getattr(link_columns(network), way).power_dbw[theirs.link[rows]]
            filed[rows] = (was_dbw + change_db - legs.lowered_db[rows] * (change_db < 0)).round(6)
        return filed

    def edits(value: float) -> Edits:
        return [
            (
                (
                    "networks",
                    number_of[theirs.networks[theirs.network[row]]],
                    "links",
                    theirs.link.item(row),
                    way,
                    "power_dbw",
                ),
                filed.item(row),
            )
            for way, new_dbw in powers_dbw(value).items()
            for filed in [filed_dbw(way, new_dbw)]
            for row in np.flatnonzero(new_dbw != theirs.leg(way).power_dbw).tolist()
        ]

    def sides(value: float) -> Sides:
        if bound and value > 0:
            # A ceiling may hold a power that is raised.
            return dispute.sides(with_values(project, edits(value)), roaming=dispute.roaming)
        new = powers_dbw(value)
        for each in new.values():
            for power_dbw in each.min(), each.max():
                require_range("The power", power_dbw, low_dbw or 0, high_dbw or 0, "dBW")
        return dispute.victims, _with_powers(theirs, new)

    def conditions(value: float) -> list[Condition]:
        """A ceiling for each density that is left, over those links and their copies."""
        network = dispute.everyone.take(dispute.everyone.in_network(dispute.interferer))
        rows = np.flatnonzero(among(network, theirs))
        return [
            each
            for way, change_db in changes_db(value).items()
            for density_db in [densities_db(theirs.leg(way), way) + change_db]
            for each in ceilings_over(
                network, way, rows[change_db < 0], density_db[change_db < 0], spared=rows
            )
        ]

    count, what = np.count_nonzero(chosen), name.lower().removeprefix("change of ")
    return Lever(
        name,
        theirs.label(int(chosen.argmax())) if count == 1 else counted(int(count), "link"),
        "power",
        "dB" if top is None else DENSITY_UNIT,
        0.0,
        0.01,
        [-step_db for step_db in _POWER_STEPS_DB],
        _POWER_STEPS_DB,
        edits,
        top or 0.0,
        lambda change_db: "" if top is None else f"{change_db:+.2f} dB".replace("-", "−"),
        quick_sides=sides,
        phrase=f"{what} of {_whose(theirs)} {'changed by' if top is None else 'at'} {{}}",
        conditions=conditions,
    )


def _density(dispute: Dispute, chosen: Flags, way: Direction) -> Lever:
    """A ceiling on the density, as agreements state it: carriers below it keep their power."""
    legs = dispute.interferers.leg(way)
    density_db = legs.power_dbw - to_db(legs.equivalent_mhz * 1e6)
    top = float(density_db[chosen].max())

    def changes_db(change_db: float) -> dict[Direction, Floats]:
        lowered_db = np.minimum(top + change_db - density_db, 0)
        return {way: np.where(chosen, lowered_db if change_db < 0 else change_db, 0.0)}

    name = UPLINK_DENSITY if way == "uplink" else DOWNLINK_DENSITY
    return _power_lever(dispute, name, chosen, changes_db, top)


def _both_powers(dispute: Dispute, hitting: dict[Direction, Flags]) -> Lever:
    return _power_lever(
        dispute,
        "Change of both powers",
        hitting["uplink"] | hitting["downlink"],
        lambda change_db: {
            way: np.where(chosen, change_db, 0.0) for way, chosen in hitting.items()
        },
        None,
    )


def _diameter_m(station: Station, frequency_mhz: float) -> float:
    if station.size_by == "diameter":
        return station.diameter_m
    wavelengths = math.sqrt(10 ** (station.peak_gain_dbi / 10) / station.efficiency) / math.pi
    return wavelengths * LIGHT_SPEED_M_PER_S / (frequency_mhz * 1e6)


def has_lobes(project: Project) -> bool:
    """Whether a pattern may have lobes. One of two points, as a filing's flat beam, has none."""
    patterns: tuple[Any, ...] = (*project.station_patterns, *project.beam_patterns)
    return any(each.shape == "table" and len(each.table.points) > 2 for each in patterns)


def _outward(project: Project, start: float, end: float, finest: float) -> list[float]:
    """Steps of a few per cent from `start`, which is left out, to `end`."""
    share = _FINE_STEP if has_lobes(project) else _COARSE_STEP
    finest *= share / _FINE_STEP
    values, value = [], start
    while value != end:
        step = max(abs(value) * share, finest)
        value = (
            min(round(value + step, 3), end) if end > start else max(round(value - step, 3), end)
        )
        values.append(value)
    return values


def _dish(
    dispute: Dispute, name: str, carriers: Carriers, way: Direction, *, same_eirp: bool = False
) -> Lever:
    """A floor on the diameter, as agreements state it: larger dishes stay as they are."""
    project, legs, number_of = dispute.project, carriers.leg(way), _network_places(dispute.project)
    patterns = {pattern.name: pattern for pattern in project.station_patterns}
    names, station = legs.numbered_by(lambda each: each.station_name)
    dishes: dict[tuple[int, int], tuple[Station, float]] = {}
    for row in np.sort(classes_of(carriers.network, station)[0]).tolist():
        number = number_of[carriers.key(row)[0]]
        stations = project.networks[number].stations
        place = next(n for n, each in enumerate(stations) if each.name == names[station[row]])
        dishes[number, place] = (
            stations[place],
            _diameter_m(stations[place], legs.frequency_mhz[row]),
        )
    present_m = min(diameter_m for _, diameter_m in dishes.values())

    def station_edits(diameter_m: float) -> Edits:
        found: Edits = []
        for (number, place), (old, own_m) in dishes.items():
            if own_m < diameter_m or diameter_m < own_m == present_m:
                field, value = "diameter_m", diameter_m
                if old.size_by == "gain":
                    gain_dbi = old.peak_gain_dbi + 20 * math.log10(diameter_m / own_m)
                    field, value = "peak_gain_dbi", round(gain_dbi, 4)
                found.append((("networks", number, "stations", place, field), value))
        return found

    def power_edits(path: Path, value: float) -> Iterator[tuple[Path, float]]:
        """For every link that the station sends."""
        number, place = int(path[1]), int(path[3])
        old, hops = dishes[number, place][0], link_columns(project.networks[number]).uplink
        rows = np.flatnonzero(hops.present & (hops.station == place))
        both = old, old.model_copy(update={str(path[-1]): value})
        for frequency_mhz in np.unique(hops.frequency_mhz[rows]).tolist():
            before, after = (
                station_antenna(patterns[old.pattern], each, frequency_mhz) for each in both
            )
            for row in rows[hops.frequency_mhz[rows] == frequency_mhz].tolist():
                power_dbw = hops.power_dbw.item(row) + before.peak_dbi - after.peak_dbi
                yield ("networks", number, "links", row, "uplink", "power_dbw"), round(power_dbw, 4)

    def edits(diameter_m: float) -> Edits:
        found = station_edits(diameter_m)
        return found + [each for edit in found if same_eirp for each in power_edits(*edit)]

    def sides_at_same_eirp(diameter_m: float) -> Sides:
        resized = with_values(project, station_edits(diameter_m))
        victims, theirs = dispute.sides(resized, roaming=dispute.roaming)
        before_dbi, after_dbi = (
            side.uplink.by_terminal(lambda each: each.antenna.peak_dbi, 0.0, float)
            for side in (dispute.interferers, theirs)
        )
        return victims, _with_powers(
            theirs, {"uplink": theirs.uplink.power_dbw + before_dbi - after_dbi}
        )

    def remark(diameter_m: float) -> str:
        gains = [value for path, value in station_edits(diameter_m) if path[-1] == "peak_gain_dbi"]
        parts = [f"peak gain {min(gains):.2f} dBi"] if gains else []
        if way == "uplink":
            parts.append("at the same e.i.r.p." if same_eirp else "at the same power")
        return ", ".join(parts)

    def conditions(diameter_m: float) -> list[Condition]:
        stations = tuple(each.name for each, _ in dishes.values())
        party = _whose(carriers)
        return [
            Condition(
                name=condition_name(
                    f"{party} {'sends from' if same_eirp else 'protects'}", stations
                ),
                kind="transmitting_dish" if same_eirp else "protected_dish",
                party=party,
                diameter_m=diameter_m,
                stations=stations,
            )
        ]

    use = "transmit" if way == "uplink" else "receive"
    tabulated = any(patterns[each.pattern].shape == "table" for each, _ in dishes.values())
    labels = [f"{project.networks[key[0]].name} ▸ {each.name}" for key, (each, _) in dishes.items()]
    return Lever(
        name,
        labels[0] if len(labels) == 1 else counted(len(labels), "station"),
        "dish",
        "m",
        present_m,
        0.001,
        _outward(project, present_m, max(present_m, _LARGEST_DISH_M), 0.01),
        _outward(project, present_m, min(present_m, _SMALLEST_DISH_M), 0.01),
        edits,
        remark=remark,
        caveat="its pattern is a table, which keeps its shape whatever the diameter" * tabulated,
        quick_sides=sides_at_same_eirp if same_eirp else None,
        phrase=f"{use} dishes of {{}} for {_whose(carriers)}",
        conditions=conditions if same_eirp or way == "downlink" else None,
    )


def _move(project: Project, network: Network, longitude_deg: float) -> Edits:
    number = next(n for n, each in enumerate(project.networks) if each is network)
    return [(("networks", number, "longitude_deg"), round(float(wrap_deg(longitude_deg)), 6))]


def _separation(project: Project, name: str, mover: Network, other: Network) -> Lever:
    """The moving satellite stays on its side of the other; if they are together, it goes east."""
    offset_deg = round(float(wrap_deg(mover.longitude_deg - other.longitude_deg)), 9)
    side, present_deg = (-1 if offset_deg < 0 else 1), abs(offset_deg)
    return Lever(
        name,
        mover.name,
        "orbit",
        "°",
        present_deg,
        0.001,
        _outward(
            project, present_deg, min(present_deg + _FURTHEST_MOVE_DEG, 180), _FINEST_MOVE_DEG
        ),
        _outward(project, present_deg, 0.0, _FINEST_MOVE_DEG),
        lambda apart_deg: _move(project, mover, other.longitude_deg + side * apart_deg),
        remark=lambda apart_deg: f"at {longitude_text(other.longitude_deg + side * apart_deg)}",
        phrase=f"{mover.name} moved to a separation of {{}}",
    )


def _shift(project: Project, victim: Network, others: Sequence[Network], side: int) -> Lever:
    """Among several neighbours, the margin dips at each one and peaks about half-way between."""
    ahead_deg = np.sort(side * wrap_deg([n.longitude_deg - victim.longitude_deg for n in others]))
    landmarks = [*ahead_deg.tolist(), *((a + b) / 2 for a, b in pairwise(ahead_deg.tolist()))]
    path = {round(value, 3) for value in landmarks if 0.001 < value < _FURTHEST_MOVE_DEG}
    steps = _outward(project, 0.0, _FURTHEST_MOVE_DEG, 2 * _FINEST_MOVE_DEG)
    if not has_lobes(project):
        # Between two neighbours an envelope gives one peak, which the search looks into by itself.
        first, last = ahead_deg[0], ahead_deg[-1]
        steps = [each for n, each in enumerate(steps) if n % 4 == 3 or not first < each < last]
    outward = sorted({*path, *steps, _FURTHEST_MOVE_DEG})

    def remark(shift_deg: float) -> str:
        nearest_deg = np.abs(wrap_deg(ahead_deg - shift_deg)).min()
        place = longitude_text(victim.longitude_deg + side * shift_deg)
        return f"at {place}, {nearest_deg:.3f}° from the nearest interferer"

    return Lever(
        f"Victim moves {'east' if side > 0 else 'west'}",
        victim.name,
        "orbit",
        "°",
        0.0,
        0.001,
        outward,
        outward,
        lambda shift_deg: _move(project, victim, victim.longitude_deg + side * shift_deg),
        remark=remark,
        phrase=f"{victim.name} moved {'east' if side > 0 else 'west'} by {{}}",
    )
