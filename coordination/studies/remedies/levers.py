"""The single inputs that can be changed to clear a dispute, and the edits that each one makes."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from coordination.geometry.ellipsoid import wrap_deg
from coordination.interference.carriers import DIRECTIONS, Carrier, Direction
from coordination.project import Network, Project, Station
from coordination.project.editing import edited
from coordination.project.references import Path
from coordination.results.places import longitude_text
from coordination.results.wording import counted
from coordination.scene.dispute import Dispute, overlapping
from coordination.scene.item_models import station_antenna
from coordination.units import LIGHT_SPEED_M_PER_S

Edits = list[tuple[Path, float]]
Family = Literal["power", "dish", "orbit"]

DENSITY_UNIT = "dB(W/Hz)"
DOWNLINK_DENSITY, UPLINK_DENSITY = "Downlink power density", "Uplink power density"
RECEIVE_DISH, SEPARATION = "Victim's receive dish", "Separation, interferer moves"

_POWER_STEPS_DB = (
    0.5,
    1.0,
    2.0,
    3.0,
    4.0,
    6.0,
    8.0,
    10.0,
    13.0,
    16.0,
    20.0,
    25.0,
    30.0,
    40.0,
    60.0,
)
_GRID_RATIO = 1.06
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

    @property
    def is_shift(self) -> bool:
        """A move one way along the arc, which may ease the dispute or tighten it."""
        return self.easing is self.tightening

    def applied(self, project: Project, value: float) -> Project:
        for path, number in self.edits(value):
            project = edited(project, path[:-1], **{str(path[-1]): number})
        return project

    def text(self, value: float) -> str:
        number = f"{value + self.offset:.{2 if self.family == 'power' else 3}f}".replace("-", "−")
        return f"{number}{'' if self.unit == '°' else ' '}{self.unit}"


def levers_of(dispute: Dispute, strongest: str) -> list[Lever]:
    """`strongest` names the network that does the most harm."""
    project = dispute.project
    hit: dict[Direction, list[Carrier]] = {}
    hitting: dict[Direction, list[Carrier]] = {}
    for way in reversed(DIRECTIONS):
        flags = overlapping(dispute.victims, dispute.interferers, way)
        if flags.any():
            hit[way] = [dispute.victims[n] for n in np.flatnonzero(flags.any(axis=1))]
            hitting[way] = [dispute.interferers[n] for n in np.flatnonzero(flags.any(axis=0))]
    levers = [_density(project, carriers, way) for way, carriers in hitting.items()]
    if len(hitting) == 2:
        levers.append(_both_powers(project, hitting, dispute.interferers))
    if "downlink" in hit:
        levers.append(_dish(project, RECEIVE_DISH, hit["downlink"], "downlink"))
    if "uplink" in hit:
        sending = _dish(project, "Victim's transmit dish", hit["uplink"], "uplink")
        if _stations(hit["uplink"], "uplink") != _stations(hit.get("downlink", []), "downlink"):
            levers.append(sending)
        name = "Interferer's transmit dish"
        levers.append(_dish(project, name, hitting["uplink"], "uplink", same_eirp=True))
    victim, source = project.network(dispute.network), project.network(strongest)
    levers.append(_separation(project, SEPARATION, source, victim))
    if dispute.level == "aggregates":
        others = [project.network(name) for name in {c.network for c in dispute.interferers}]
        return [*levers, *(_shift(project, victim, others, side) for side in (1, -1))]
    return [*levers, _separation(project, "Separation, victim moves", victim, source)]


def _places(project: Project, networks: set[str], kind: str) -> dict[tuple[str, str], Path]:
    return {
        (network.name, part.name): ("networks", number, kind, position)
        for number, network in enumerate(project.networks)
        if network.name in networks
        for position, part in enumerate(getattr(network, kind))
    }


def _stations(carriers: Sequence[Carrier], way: Direction) -> set[str]:
    return {leg.station_name for each in carriers if (leg := each.leg(way))}


def _subject(labels: Sequence[str], noun: str) -> str:
    return labels[0] if len(labels) == 1 else counted(len(labels), noun)


def _powers(
    project: Project, carriers: Sequence[Carrier], way: Direction
) -> Iterator[tuple[Path, float, float]]:
    """Where each power is, the power, and its peak density in dB(W/Hz)."""
    places = _places(project, {each.network for each in carriers}, "links")
    for each in carriers:
        if leg := each.leg(way):
            spread_db = 10 * math.log10(each.bandwidth_mhz * 1e6) - leg.peak_density_excess_db
            path = (*places[each.network, each.name], way, "power_dbw")
            yield path, leg.power_dbw, leg.power_dbw - spread_db


def _power_lever(
    name: str, carriers: Sequence[Carrier], edits: Callable[[float], Edits], top: float | None
) -> Lever:
    return Lever(
        name,
        _subject([each.label for each in carriers], "link"),
        "power",
        "dB" if top is None else DENSITY_UNIT,
        0.0,
        0.01,
        [-step_db for step_db in _POWER_STEPS_DB],
        _POWER_STEPS_DB,
        edits,
        top or 0.0,
        lambda change_db: "" if top is None else f"{change_db:+.2f} dB".replace("-", "−"),
    )


def _density(project: Project, carriers: Sequence[Carrier], way: Direction) -> Lever:
    """A ceiling on the density, as agreements state it: carriers below it keep their power."""
    powers = list(_powers(project, carriers, way))
    top = max(density for _, _, density in powers)

    def edits(change_db: float) -> Edits:
        return [
            (path, round(power_dbw + change_db + (top - density) * (change_db < 0), 6))
            for path, power_dbw, density in powers
            if change_db and (change_db > 0 or density > top + change_db)
        ]

    name = UPLINK_DENSITY if way == "uplink" else DOWNLINK_DENSITY
    return _power_lever(name, carriers, edits, top)


def _both_powers(
    project: Project, hitting: dict[Direction, list[Carrier]], carriers: Sequence[Carrier]
) -> Lever:
    powers = [each for way, some in hitting.items() for each in _powers(project, some, way)]

    def edits(change_db: float) -> Edits:
        return [(path, round(power + change_db, 6)) for path, power, _ in powers if change_db]

    return _power_lever("Change of both powers", carriers, edits, None)


def _diameter_m(station: Station, frequency_mhz: float) -> float:
    if station.size_by == "diameter":
        return station.diameter_m
    wavelengths = math.sqrt(10 ** (station.peak_gain_dbi / 10) / station.efficiency) / math.pi
    return wavelengths * LIGHT_SPEED_M_PER_S / (frequency_mhz * 1e6)


def _outward(start: float, end: float, finest: float) -> list[float]:
    """Steps of a few per cent from `start`, which is left out, to `end`."""
    values, value = [], start
    while value != end:
        step = max(abs(value) * (_GRID_RATIO - 1), finest)
        value = (
            min(round(value + step, 3), end) if end > start else max(round(value - step, 3), end)
        )
        values.append(value)
    return values


def _dish(
    project: Project,
    name: str,
    carriers: Sequence[Carrier],
    way: Direction,
    *,
    same_eirp: bool = False,
) -> Lever:
    """A floor on the diameter, as agreements state it: larger dishes stay as they are."""
    networks = {each.network for each in carriers}
    places, links = _places(project, networks, "stations"), _places(project, networks, "links")
    patterns = {pattern.name: pattern for pattern in project.station_patterns}
    dishes: dict[tuple[str, str], tuple[Station, float]] = {}
    for each in carriers:
        if (leg := each.leg(way)) and (key := (each.network, leg.station_name)) not in dishes:
            station = project.network(each.network).stations[int(places[key][-1])]
            dishes[key] = station, _diameter_m(station, leg.frequency_mhz)
    present_m = min(diameter_m for _, diameter_m in dishes.values())

    def power_edits(network: str, old: Station, new: Station) -> Edits:
        found: Edits = []
        for link in project.network(network).links:
            if link.path != "downlink" and link.uplink.station == old.name:
                before_dbi, after_dbi = (
                    station_antenna(patterns[old.pattern], each, link.uplink.frequency_mhz).peak_dbi
                    for each in (old, new)
                )
                power_dbw = round(link.uplink.power_dbw + before_dbi - after_dbi, 4)
                found.append(((*links[network, link.name], "uplink", "power_dbw"), power_dbw))
        return found

    def edits(diameter_m: float) -> Edits:
        found: Edits = []
        for key, (station, own_m) in dishes.items():
            if own_m < diameter_m or diameter_m < own_m == present_m:
                field, value = "diameter_m", diameter_m
                if station.size_by == "gain":
                    gain_dbi = station.peak_gain_dbi + 20 * math.log10(diameter_m / own_m)
                    field, value = "peak_gain_dbi", round(gain_dbi, 4)
                found.append(((*places[key], field), value))
                if same_eirp:
                    found += power_edits(key[0], station, station.model_copy(update={field: value}))
        return found

    def remark(diameter_m: float) -> str:
        gains = [value for path, value in edits(diameter_m) if path[-1] == "peak_gain_dbi"]
        parts = [f"peak gain {min(gains):.2f} dBi"] if gains else []
        if way == "uplink":
            parts.append("at the same e.i.r.p." if same_eirp else "at the same power")
        return ", ".join(parts)

    tabulated = any(patterns[station.pattern].shape == "table" for station, _ in dishes.values())
    return Lever(
        name,
        _subject([" ▸ ".join(key) for key in dishes], "station"),
        "dish",
        "m",
        present_m,
        0.001,
        _outward(present_m, max(present_m, _LARGEST_DISH_M), 0.01),
        _outward(present_m, min(present_m, _SMALLEST_DISH_M), 0.01),
        edits,
        remark=remark,
        caveat="its pattern is a table, which keeps its shape whatever the diameter" * tabulated,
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
        _outward(present_deg, min(present_deg + _FURTHEST_MOVE_DEG, 180), _FINEST_MOVE_DEG),
        _outward(present_deg, 0.0, _FINEST_MOVE_DEG),
        lambda apart_deg: _move(project, mover, other.longitude_deg + side * apart_deg),
        remark=lambda apart_deg: f"at {longitude_text(other.longitude_deg + side * apart_deg)}",
    )


def _shift(project: Project, victim: Network, others: Sequence[Network], side: int) -> Lever:
    """Among several neighbours, the margin dips at each one and peaks about half-way between."""
    ahead_deg = np.sort(side * wrap_deg([n.longitude_deg - victim.longitude_deg for n in others]))
    landmarks = [*ahead_deg.tolist(), *((a + b) / 2 for a, b in pairwise(ahead_deg.tolist()))]
    path = {round(value, 3) for value in landmarks if 0.001 < value < _FURTHEST_MOVE_DEG}
    outward = sorted({*path, *_outward(0.0, _FURTHEST_MOVE_DEG, 2 * _FINEST_MOVE_DEG)})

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
    )
