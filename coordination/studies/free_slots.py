"""Study: the margins against our own longitude, and the stretches of the arc where all clear."""

from functools import partial
from itertools import pairwise

import numpy as np

from coordination.errors import InputError
from coordination.geometry.ellipsoid import wrap_deg
from coordination.interference.clearing import Trials, clear_spans
from coordination.interference.pairs import lowest_margins
from coordination.progress import Progress
from coordination.project import Project
from coordination.project.locating import with_input
from coordination.project.settings.free_slots import FreeSlotsSettings
from coordination.results.places import longitude_text
from coordination.results.result import (
    Axis,
    Band,
    Column,
    Curve,
    Figure,
    Limit,
    Marker,
    Plot,
    Result,
    RowAction,
    Table,
)
from coordination.results.wording import (
    at_most_some,
    convention_name,
    counted,
    decibels,
    rule_assumptions,
)
from coordination.scene.dispute import Dispute, places_by_network
from coordination.scene.resolving import Scene
from coordination.units import Floats

_SERIES = ("Single entry to us", "Aggregate to us", "Single entry to neighbours")
_MOST_NAMED_NEIGHBOURS = 12
_MOST_SLOTS_CHECKED = 5
_EDGE_STEP_DEG = 0.001

Span = tuple[float, float]


def run(project: Project, settings: FreeSlotsSettings, progress: Progress) -> Result:
    roaming, rules = settings.sites == "worst", project.rules
    dispute = Dispute(project, (settings.network, ""), ("", ""), roaming=roaming)
    assumptions = [
        *rule_assumptions(rules),
        "Our beams keep their shapes and aim points, and our stations stay where they are. Ground "
        "that loses sight of the satellite drops out of our service areas.",
        "The aggregate of a neighbour is not checked.",
    ]
    if not dispute.victims:
        summary = f"Every longitude is free: no carrier overlaps one of {dispute.network}."
        return Result(summary, assumptions=assumptions)
    number = [network.name for network in project.networks].index(dispute.network)
    moved = partial(with_input, project, ("networks", number, "longitude_deg"))
    present_deg = project.networks[number].longitude_deg
    ends_deg = present_deg - settings.west_deg, present_deg + settings.east_deg
    if ends_deg[0] == ends_deg[1]:
        raise InputError("Give a stretch of the arc to the west or to the east.")
    theirs = dispute.interferers
    names = places_by_network(theirs)
    neighbours_deg = {
        network.name: present_deg + float(wrap_deg(network.longitude_deg - present_deg))
        for network in project.networks
        if network.name in names
    }
    counts = np.array([True, settings.needs_aggregate, settings.protects_neighbours])
    series_db: dict[float, list[float]] = {}
    share_done = 0.0

    def lowest_margin_db(longitude_deg: float) -> float:
        progress(share_done)
        there = moved(longitude_deg)
        ours = Scene(there).carriers(there.networks[number], roaming=roaming)
        to_us = lowest_margins(ours, theirs, rules, lambda _: progress(share_done))
        to_them = lowest_margins(theirs, ours, rules, lambda _: progress(share_done))
        series_db[longitude_deg] = [*to_us, to_them.single_entry_db]
        return float(np.min(series_db[longitude_deg], where=counts, initial=np.inf))

    trials = Trials(lowest_margin_db, _EDGE_STEP_DEG)
    grid_deg = _grid_deg(present_deg, ends_deg, settings.step_deg, list(neighbours_deg.values()))
    for done, longitude_deg in enumerate(grid_deg):
        share_done = 0.9 * done / len(grid_deg)
        trials(longitude_deg)
    slots = clear_spans(trials, _with_near_misses(trials, grid_deg))
    slots.sort(key=lambda slot: _distance_deg(slot, present_deg))
    tried_deg, margins_db = trials.curve()
    best_deg = [max((x for x in tried_deg if w <= x <= e), key=trials) for w, e in slots]
    by_series_db = np.array([series_db.get(x, [np.nan] * len(_SERIES)) for x in tried_deg]).T
    top_deg = max(series_db, key=trials)
    dispute.scene.check_contours(dispute.victims, dispute.interferers)
    dispute.scene.check_contours(dispute.interferers, dispute.victims)
    on_offer = [
        f"At {longitude_text(x)}: {text}"
        for x in (best_deg or [top_deg])[:_MOST_SLOTS_CHECKED]
        for text in dispute.new_warnings(moved(x), both_ways=True)
    ]
    answer = _summary(dispute.network, slots, trials, present_deg, top_deg)
    return Result(
        f"{answer} {convention_name(rules)}.",
        [
            Figure("Margin now", trials(present_deg), "dB", "+.2f"),
            Figure("Free slots", len(slots), format=",d"),
            Figure("Free arc", sum(east - west for west, east in slots), "°"),
            Figure(
                "Shortest move", _distance_deg(slots[0], present_deg) if slots else None, "°", ".3f"
            ),
            Figure("Highest margin", trials(top_deg), "dB", "+.2f"),
        ],
        [_plot(tried_deg, by_series_db, counts.tolist(), slots, present_deg, neighbours_deg)],
        [
            Table(
                "Slots",
                [
                    Column("From", _east_deg([west for west, _ in slots]), "°E", ".3f"),
                    Column("To", _east_deg([east for _, east in slots]), "°E", ".3f"),
                    Column("Width", [east - west for west, east in slots], "°", ".3f"),
                    Column("Best longitude", _east_deg(best_deg), "°E", ".3f"),
                    Column("Margin there", list(map(trials, best_deg)), "dB", is_margin=True),
                    Column("Note", [_note(slot, grid_deg) for slot in slots]),
                ],
                action=RowAction("Move there", [partial(moved, x) for x in best_deg]),
            ),
            Table(
                "Longitudes",
                [
                    Column("Longitude", _east_deg(tried_deg), "°E", ".3f"),
                    Column("Margin", margins_db, "dB", is_margin=True),
                    *(
                        Column(label, values_db, "dB", is_margin=True)
                        for label, values_db in zip(_SERIES, by_series_db, strict=True)
                    ),
                ],
                action=RowAction(
                    "Move there", [partial(moved, x) if x in series_db else None for x in tried_deg]
                ),
            ),
        ],
        at_most_some([*_gap_warnings(trials, present_deg), *dispute.scene.warnings, *on_offer]),
        assumptions,
    )


def _grid_deg(present: float, ends: Span, step: float, neighbours: list[float]) -> list[float]:
    """Even steps, with each neighbour's longitude, where the margin dips, and those half-way."""
    steps = np.arange(np.ceil(ends[0] / step), np.floor(ends[1] / step) + 1) * step
    halves = [(west + east) / 2 for west, east in pairwise(sorted(neighbours))]
    inner = [
        x for x in np.round([*steps, *neighbours, *halves], 3).tolist() if ends[0] < x < ends[1]
    ]
    return sorted({present, *(round(x, 9) for x in (*ends, *inner))})


def _with_near_misses(trials: Trials, grid_deg: list[float]) -> list[float]:
    """Climbs each peak that fails, in case a slot narrower than a step lies at its top."""
    for west, peak, east in zip(grid_deg, grid_deg[1:], grid_deg[2:], strict=False):
        while trials(west) < trials(peak) > trials(east) and east - west > 10 * _EDGE_STEP_DEG:
            slope = max((trials(peak) - trials(side)) / abs(peak - side) for side in (west, east))
            if trials(peak) >= 0 or trials(peak) + 2 * slope * (east - west) < 0:
                break
            inner = [trials.rounded((side + peak) / 2) for side in (west, east)]
            five = [west, inner[0], peak, inner[1], east]
            top = max((1, 2, 3), key=lambda place: trials(five[place]))
            if len(set(five)) < 5:
                break
            west, peak, east = five[top - 1 : top + 2]
    return sorted(trials.margins_db)


def _east_deg(longitudes_deg: list[float]) -> Floats:
    return wrap_deg(longitudes_deg).round(9)


def _distance_deg(slot: Span, longitude_deg: float) -> float:
    return max(slot[0] - longitude_deg, longitude_deg - slot[1], 0.0)


def _note(slot: Span, grid_deg: list[float]) -> str:
    sides = [side for side, end in (("west", 0), ("east", -1)) if slot[end] == grid_deg[end]]
    return f"Runs on to the {' and '.join(sides)}, past the arc searched" if sides else ""


def _summary(name: str, slots: list[Span], trials: Trials, present: float, top: float) -> str:
    if not slots:
        return (
            f"No longitude in the arc searched is free for {name}; the best is "
            f"{longitude_text(top)}, margin {decibels(trials(top), 2)}."
        )
    nearest = " to ".join(map(longitude_text, slots[0]))
    if trials(present) >= 0:
        return f"{name} is in a free slot, from {nearest}; the arc searched has {len(slots):,}."
    return (
        f"{name} fails by {decibels(-trials(present), 2)} where it is. The arc searched has "
        f"{counted(len(slots), 'free slot')}; the nearest is from {nearest}."
    )


def _plot(
    longitudes_deg: list[float],
    by_series_db: Floats,
    counts: list[bool],
    slots: list[Span],
    present_deg: float,
    neighbours_deg: dict[str, float],
) -> Plot:
    finite_db = np.where(np.isfinite(by_series_db), by_series_db, np.nan)
    curves = [
        Curve(label, longitudes_deg, values_db, "line" if counts[number] else "thin", number)
        for number, (label, values_db) in enumerate(zip(_SERIES, finite_db, strict=True))
    ]
    lowest_db, x_deg = np.fmin.reduce(finite_db[counts]), np.array(longitudes_deg)
    bands: list[Band] = []
    for west, east in slots:
        inside = (west <= x_deg) & (x_deg <= east) & ~np.isnan(lowest_db)
        edges = (x_deg[inside], np.zeros(inside.sum())), (x_deg[inside], lowest_db[inside])
        bands.append(Band("" if bands else "Free", *edges, colour=len(_SERIES)))
    dips = [
        Marker(name, place_deg, float(np.interp(place_deg, x_deg, lowest_db)))
        for name, place_deg in neighbours_deg.items()
        if x_deg[0] <= place_deg <= x_deg[-1]
    ]
    dips = [dip for dip in dips if np.isfinite(dip.y)]
    if len(dips) > _MOST_NAMED_NEIGHBOURS:
        curves.append(Curve("Neighbours", [d.x for d in dips], [d.y for d in dips], "crosses", 4))
    return Plot(
        "Along the arc",
        Axis("Our longitude", "°E"),
        Axis("Lowest margin", "dB"),
        curves,
        bands,
        [Limit("Clears above", "y", 0.0), Limit("Now", "x", present_deg)],
        dips if len(dips) <= _MOST_NAMED_NEIGHBOURS else [],
    )


def _gap_warnings(trials: Trials, present_deg: float) -> list[str]:
    warnings = []
    for side in (-1, 1):
        if refused := [x for x in trials.refusals if side * (x - present_deg) > 0]:
            first = min(refused, key=lambda x: abs(x - present_deg))
            warnings.append(
                f"No result at {counted(len(refused), 'longitude')} from {longitude_text(first)} "
                f"{'eastward' if side > 0 else 'westward'}: {trials.refusals[first]}"
            )
    return warnings
