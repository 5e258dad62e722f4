"""The exact outage for any mix of laws, margins and activities.

The interferers are summed on a lattice of log-power (see `lattice`), at a cost that grows in
proportion to their number. One correlation with the wanted signal then gives the outage at every
extra margin. The result is right once that curve is smooth on the lattice, so the curve's own
high-order differences say whether a finer one is needed.
"""

import math
from collections.abc import Callable

import numpy as np

from coordination.cells.cochannel.lattice import (
    ORDER,
    STRONG_SHARE,
    TAPS,
    WEAK_SHARE,
    Adder,
    Weights,
    interpolate,
    lagrange_weights,
    share_out,
)
from coordination.cells.cochannel.scenario import Interferer, Scenario, distinct_interferers
from coordination.errors import InputError
from coordination.progress import Progress, part_of
from coordination.propagation.fading.laws import shape_of
from coordination.propagation.fading.shape import Shape
from coordination.propagation.quadrature import panel_nodes
from coordination.units import NEPERS_PER_DB, Floats

Outage = Callable[[Floats], Floats]
"""The outage at each of a flat array of extra margins, in dB."""

_TOLERANCE = 2e-9
_LEAST_CHECKED_OUTAGE = 1e-15
_LEAST_OUTAGE = 1e-21  # anything less is reported as zero
_MOST_POINTS = 200_000
_MOST_PAIRS = 3e10
_MOST_STEADY_LEVELS = 20_000

_WORST_INTERPOLATION = float(np.prod(np.abs(TAPS - 0.5))) / math.factorial(ORDER)
_CELL_NODES, _CELL_WEIGHTS = (row[0] for row in panel_nodes(np.zeros(1), np.ones(1)))
_CELL_INTEGRALS = _CELL_WEIGHTS @ lagrange_weights(_CELL_NODES)


def exact_outage(scenario: Scenario, progress: Progress) -> Outage:
    interferers = distinct_interferers(scenario)
    floor = scenario.floor_outage
    if not interferers or floor == 1:
        return lambda extra_db: np.full_like(extra_db, floor)
    steady = [interferer.law.is_steady for interferer in interferers]
    has_corner = scenario.wanted.is_steady or floor > _LEAST_OUTAGE
    if any(steady) and has_corner:
        if not all(steady):
            raise InputError(
                "With a minimum signal or a steady wanted signal, steady interferers cannot be "
                "mixed with fading ones. Give the steady ones a σ of 0.1 dB."
            )
        return _against_steady_levels(scenario, interferers)
    return _on_a_fine_enough_lattice(scenario, interferers, progress)


def _on_a_fine_enough_lattice(
    scenario: Scenario, interferers: list[Interferer], progress: Progress
) -> Outage:
    floor = scenario.floor_outage
    step = min(max(shape_of(scenario.wanted).width / 6, 0.06), 0.18)
    share_done = 0.0
    while True:
        # How many passes remain is unknown, so each takes most of what is left.
        this_pass = part_of(progress, share_done, share_done := 0.6 + 0.4 * share_done)
        first_db, excess = _excess_outage(scenario, interferers, step, this_pass)
        error = _interpolation_error(floor, excess)
        if error <= _TOLERANCE:
            break
        step *= min(max(0.85 * (_TOLERANCE / error) ** (1 / ORDER), 0.3), 0.8)

    def outage(extra_db: Floats) -> Floats:
        found = interpolate(excess, (extra_db - first_db) * NEPERS_PER_DB / step)
        return np.minimum(floor + np.where(found > _LEAST_OUTAGE, found, 0), 1.0)

    return outage


def _interpolation_error(floor: float, excess: Floats) -> float:
    outage = np.abs(floor + excess[ORDER // 2 : -ORDER // 2])
    errors = _WORST_INTERPOLATION * np.abs(np.diff(excess, ORDER))
    checked = outage > _LEAST_CHECKED_OUTAGE
    return float(np.max(errors[checked] / outage[checked], initial=0))


def _excess_outage(
    scenario: Scenario, interferers: list[Interferer], step: float, progress: Progress
) -> tuple[float, Floats]:
    """The outage beyond the floor at extra margins one step apart, and the first such margin."""
    _refuse_too_much_work(scenario, interferers, step)
    interference = _sum(interferers, Adder(step, _root(scenario)), step, progress)
    origin, wanted = _wanted_weights(scenario, step)
    ratio = np.pad(np.convolve(interference.values, wanted.values[::-1]), 2 * ORDER)
    at_least = np.cumsum(ratio[::-1])[::-1]
    # A lattice weight stands for its interpolation kernel, of which a part lies past each point.
    excess = np.correlate(at_least, _CELL_INTEGRALS, "valid")
    first_point = interference.start - (wanted.end - 1) - 2 * ORDER - int(TAPS[0])
    return (first_point * step - origin) / NEPERS_PER_DB, excess


def _sum(interferers: list[Interferer], adder: Adder, step: float, progress: Progress) -> Weights:
    total = None
    for index, interferer in enumerate(interferers):
        progress(index / len(interferers))
        part = part_of(progress, index / len(interferers), (index + 1) / len(interferers))
        alike = one = _interferer_weights(interferer, step)
        for bit in f"{interferer.count:b}"[1:]:
            alike = adder.add(alike, alike, part_of(part, 0, 0))
            if bit == "1":
                alike = adder.add(alike, one, part_of(part, 0, 0))
        total = alike if total is None else adder.add(total, alike, part)
    assert total is not None
    return total


def _interferer_weights(interferer: Interferer, step: float) -> Weights:
    shape = shape_of(interferer.law)
    mean_u = -interferer.margin_db * NEPERS_PER_DB
    positions, masses = _sample(shape, shape.span(WEAK_SHARE, STRONG_SHARE), -mean_u, step)
    return share_out(positions, interferer.activity * masses, 1 - interferer.activity).trimmed()


def _wanted_weights(scenario: Scenario, step: float) -> tuple[float, Weights]:
    """The wanted signal where it is above the minimum, on a lattice that starts at `origin`."""
    shape = shape_of(scenario.wanted)
    low, high = shape.span(STRONG_SHARE, WEAK_SHARE)
    margin_db = scenario.min_signal_margin_db
    if margin_db is None or -margin_db * NEPERS_PER_DB <= low:
        return 0.0, share_out(*_sample(shape, (low, high), 0.0, step))
    origin = -margin_db * NEPERS_PER_DB
    panel = 1 / _parts_per_step(shape, step)
    starts = panel * np.arange(max((high - origin) / (panel * step), 1), dtype=float)
    positions, weights = (part.ravel() for part in panel_nodes(starts, starts + panel))
    masses = step * weights * np.exp(shape.log_pdf(origin + step * positions))
    return origin, share_out(positions, masses)


def _sample(
    shape: Shape, span: tuple[float, float], origin: float, step: float
) -> tuple[Floats, Floats]:
    """Positions, in steps from `origin`, and their probabilities by the trapezoid rule."""
    if shape.width == 0:
        return np.array([-origin / step]), np.ones(1)
    parts = _parts_per_step(shape, step)
    first, last = ((end - origin) * parts / step for end in span)
    positions = np.arange(math.floor(first), math.ceil(last) + 1) / parts
    density = np.exp(shape.log_pdf(origin + step * positions))
    return positions, density / density.sum()


def _parts_per_step(shape: Shape, step: float) -> int:
    """Nodes must repeat with the lattice, or they would leave a ripple in its weights."""
    return math.ceil(3 * step / min(shape.width, 0.75))


def _refuse_too_much_work(scenario: Scenario, interferers: list[Interferer], step: float) -> None:
    ends = [
        end - interferer.margin_db * NEPERS_PER_DB
        for interferer in interferers
        for end in shape_of(interferer.law).span(WEAK_SHARE, STRONG_SHARE)
    ]
    # However narrow its terms, a sum reaches from one of them to all of them.
    counts = np.array([interferer.count for interferer in interferers])
    points = (max(ends) - min(ends) + _root(scenario) * math.log(counts.sum())) / step
    wanted_points = np.ptp(shape_of(scenario.wanted).span(STRONG_SHARE, WEAK_SHARE)) / step
    own_points = (np.diff(ends)[::2] + _root(scenario) * np.log(counts)) / step
    pairs = points * (own_points.sum() - own_points.max()) + own_points**2 @ (2 * np.log2(counts))
    if max(points, wanted_points) > _MOST_POINTS or pairs > _MOST_PAIRS:
        raise InputError(
            "Some of these laws are too narrow to be combined exactly with the rest. "
            "Give the steadiest a σ of at least 0.1 dB, or a smaller K or m."
        )


def _root(scenario: Scenario) -> int:
    return 2 if scenario.addition == "linear" else 1


def _against_steady_levels(scenario: Scenario, interferers: list[Interferer]) -> Outage:
    """Interferers that never fade add up to a finite set of levels."""
    root = _root(scenario)
    sums: Floats = np.zeros(1)
    probabilities: Floats = np.ones(1)
    for entry in interferers:
        for _ in range(entry.count):
            both = np.concatenate([sums, sums + 10 ** (-entry.margin_db / (10 * root))])
            shares = np.outer([1 - entry.activity, entry.activity], probabilities).ravel()
            sums, index = np.unique(both[shares > 0], return_inverse=True)
            probabilities = np.bincount(index, shares[shares > 0]).astype(float)
            if len(sums) > _MOST_STEADY_LEVELS:
                raise InputError(
                    "Too many different steady interferers switch on and off. "
                    "Give them a σ of 0.1 dB."
                )
    floor, wanted = scenario.floor_outage, shape_of(scenario.wanted)
    with np.errstate(divide="ignore"):
        levels = np.maximum(root * np.log(sums), -1e4)

    def outage_at(extra_db: float) -> float:
        u = levels - extra_db * NEPERS_PER_DB
        below = u > 0 if wanted.width == 0 else wanted.cdf(u)
        return min(float(probabilities @ np.maximum(below, floor)), 1.0)

    return lambda extra_db: np.array([outage_at(extra) for extra in extra_db])
