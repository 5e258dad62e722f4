"""States of a constellation, each with the share of time that it stands for.

Unless its ground track repeats, time takes a shell evenly through all its states, and shells of
different altitude or inclination are independent. So states are sampled, not times.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from coordination.constellations.chart import Chart
from coordination.constellations.shells import RigidShell, Shell, rigid_shells, states_at
from coordination.constellations.sky import Sightings, Viewpoint, lines_of_sight, overhead
from coordination.errors import require_range
from coordination.interference.sobol import BITS, net
from coordination.progress import Progress, no_progress, part_of
from coordination.units import Floats

USUAL_STATES = 2**15
BATCHES = 8

_MOST_SIGHTINGS = 8_000_000
_FEWEST_STATES = 2**10
_SIGHTINGS_PER_BLOCK = 40_000
_STEP_OVER_OFF_AXIS = 0.15
_FINEST_STEP_DEG = 0.01
_MOST_SPLITTING = 16


@dataclass(frozen=True, eq=False)
class Block:
    """The satellites above the lowest elevation, in a run of states."""

    seen: Sightings
    rows: NDArray[np.int32]
    """Shape (states, most seen at once): each state's entries of `seen`, padded with its length."""


@dataclass(frozen=True, eq=False)
class Sky:
    """What one station sees of one constellation. It holds no power, gain or rule of service."""

    view: Viewpoint
    shells: Sequence[Shell]
    lowest_deg: float
    """Satellites below this elevation are left out."""
    states: Floats
    """Shape (rigid shells, 2, states)."""
    blocks: Sequence[Block]
    time_share: Floats
    batch: NDArray[np.intp]
    """The states fall into `BATCHES` like parts, whose spread gives the error."""

    @property
    def nbytes(self) -> int:
        held = sum(block.seen.nbytes + block.rows.nbytes for block in self.blocks)
        return held + self.states.nbytes + self.time_share.nbytes + self.batch.nbytes


def sampled_sky(
    view: Viewpoint,
    shells: Sequence[Shell],
    lowest_deg: float,
    count: int = USUAL_STATES,
    *,
    exclusion_deg: float = 0.0,
    seed: int = 0,
    progress: Progress = no_progress,
) -> Sky:
    """The long run. Half the states are free; in the others satellites are put near the axis.

    `count` is a power of two. It is halved for as long as the sky would be too large to keep.
    The sky holds for any exclusion angle, and is most exact for `exclusion_deg`.
    """
    rigid = rigid_shells(shells)
    crowd = _seen_at_once(view, rigid, lowest_deg)
    count = _halved(count, crowd, _MOST_SIGHTINGS)
    half, rng = count // 2, np.random.default_rng(seed)

    def uniform(per_shell: int) -> Floats:
        points = net(per_shell * len(rigid), half)
        shift = rng.integers(2**BITS, size=(len(points), 1), dtype=np.int32)
        return (((points ^ shift) + 0.5) / 2**BITS).reshape(len(rigid), per_shell, half)

    symmetry = np.array([shell.symmetry for shell in rigid])[..., None]
    free, draws = uniform(2) * symmetry, uniform(6)
    aimed = draws[:, 1:3] * symmetry
    charts = {
        number: Chart(view, shell, lowest_deg, exclusion_deg) for number, shell in enumerate(rigid)
    }
    charts = {number: chart for number, chart in charts.items() if not chart.is_empty}
    chance = 1 / max(len(charts), 1)
    for number, chart in charts.items():
        is_aimed = draws[number, 5] < chance
        aimed[number][:, is_aimed] = chart.aimed_states(draws[number, :5][:, is_aimed])
    states = np.concatenate([free, aimed], axis=2)
    blocks, density = _survey(view, rigid, states, lowest_deg, crowd, charts, progress)
    time_share = 1 / (half + half * np.prod(1 - chance + chance * density, axis=0))
    if abs(time_share.sum() - 1) > max(0.02, 2.5 / math.sqrt(half)):
        raise RuntimeError(f"The sampled shares of time sum to {time_share.sum():.4f}")
    batch = np.arange(count) % half * BATCHES // half
    return Sky(view, shells, lowest_deg, states, blocks, time_share / time_share.sum(), batch)


def stepped_sky(
    view: Viewpoint,
    shells: Sequence[Shell],
    lowest_deg: float,
    times_s: ArrayLike,
    *,
    start: Floats | None = None,
    progress: Progress = no_progress,
) -> Sky:
    """Plain time steps of equal weight, from time zero or from one state of another sky."""
    rigid = rigid_shells(shells)
    states = states_at(rigid, times_s)
    if start is not None:
        states += start[..., None]
    count = states.shape[2]
    crowd = _seen_at_once(view, rigid, lowest_deg)
    blocks, _ = _survey(view, rigid, states, lowest_deg, crowd, {}, progress)
    batch = np.arange(count) * BATCHES // count
    return Sky(view, shells, lowest_deg, states, blocks, np.full(count, 1 / count), batch)


def repeating_sky(
    view: Viewpoint,
    shells: Sequence[Shell],
    lowest_deg: float,
    count: int = USUAL_STATES,
    *,
    period_s: float,
    keeping_deg: float = 0.0,
    progress: Progress = no_progress,
) -> Sky:
    """Steps through the period of a repeating track, with all nodes swept together by
    ±`keeping_deg`. It starts with `count` steps, and halves those near an in-line event."""
    require_range("The repeat period", period_s, 1, 1e9, "s")
    rigid = rigid_shells(shells)
    crowd = _seen_at_once(view, rigid, lowest_deg)
    most = int(max(count * _sightings_per_first_step(crowd) / crowd, 2 * _FEWEST_STATES))
    count = min(count, most // 2)
    # Upper bounds on how fast a satellite crosses the sky, per second and per radian of node.
    lever = max(shell.orbit.radius_km / shell.orbit.altitude_km for shell in rigid)
    speed = max(np.abs(shell.orbit.rates_rad_per_s).sum() for shell in rigid)
    sky_deg_per_unit = np.degrees([[lever * speed], [lever]])

    def states_of(time_and_node: Floats) -> Floats:
        states = states_at(rigid, time_and_node[0])
        states[:, 0] += time_and_node[1]
        return states

    size = np.repeat([[period_s / count], [2 * math.radians(keeping_deg)]], count, axis=1)
    centre = np.array([(np.arange(count) + 0.5) * size[0], np.zeros(count)])
    nearest_deg = _nearest_deg(view, rigid, states_of(centre), crowd)
    while True:
        progress(0.5 * centre.shape[1] / most)
        span_deg = size * sky_deg_per_unit
        wanted_deg = np.maximum(_STEP_OVER_OFF_AXIS * nearest_deg, _FINEST_STEP_DEG)
        coarseness = span_deg.max(axis=0) / wanted_deg
        # The coarsest first, so that steps go where they count if they run short.
        split = np.flatnonzero(coarseness > max(1, coarseness.max() / 4))[: most - len(coarseness)]
        if not split.size:
            break
        along = np.arange(2)[:, None] == span_deg[:, split].argmax(axis=0)
        size[:, split] /= 1 + along
        offset = size[:, split] * along / 2
        centre = np.concatenate([centre, centre[:, split] + offset], axis=1)
        centre[:, split] -= offset
        size = np.concatenate([size, size[:, split]], axis=1)
        moved = np.append(split, np.arange(len(coarseness), centre.shape[1]))
        nearest_deg = np.append(nearest_deg, np.empty(split.size))
        nearest_deg[moved] = _nearest_deg(view, rigid, states_of(centre[:, moved]), crowd)
    # Anywhere in its step: the midpoints of like satellites would all miss an event alike.
    states = states_of(centre + size * (np.random.default_rng(0).random(size.shape) - 0.5))
    blocks, _ = _survey(view, rigid, states, lowest_deg, crowd, {}, part_of(progress, 0.5, 1))
    time_share = size.prod(axis=0) if keeping_deg else size[0]
    batch = np.argsort(np.argsort(centre[0], kind="stable")) % BATCHES
    return Sky(view, shells, lowest_deg, states, blocks, time_share / time_share.sum(), batch)


def affordable_count(
    view: Viewpoint,
    shells: Sequence[Shell],
    lowest_deg: float,
    count: int,
    repeats: bool,
    most_sightings: float,
) -> int:
    """`count`, halved until the sky would hold no more sightings than that."""
    crowd = _seen_at_once(view, rigid_shells(shells), lowest_deg)
    return _halved(count, _sightings_per_first_step(crowd) if repeats else crowd, most_sightings)


def _halved(count: int, sightings_each: float, most_sightings: float) -> int:
    while count > _FEWEST_STATES and count * sightings_each > most_sightings:
        count //= 2
    return count


def _sightings_per_first_step(crowd: float) -> float:
    """The most that one step of a repeating track may come to, once it is split."""
    return min(_MOST_SPLITTING * crowd, _MOST_SIGHTINGS / USUAL_STATES)


def _seen_at_once(view: Viewpoint, shells: Sequence[RigidShell], lowest_deg: float) -> float:
    """Roughly how many satellites stand above an elevation."""
    states = np.random.default_rng(0).random((2, 32)) * math.tau
    seen = sum(
        len(overhead(view, s, states, view.least_cosine(s.orbit.radius_km, lowest_deg)).state)
        for s in shells
    )
    return 1 + seen / states.shape[1]


def _runs(count: int, crowd: float, shells: int) -> list[slice]:
    step = max(int(_SIGHTINGS_PER_BLOCK * math.sqrt(shells) / crowd), 16)
    return [slice(start, min(start + step, count)) for start in range(0, count, step)]


def _nearest_deg(
    view: Viewpoint, shells: Sequence[RigidShell], states: Floats, crowd: float
) -> Floats:
    """In each state, how near to the axis a satellite comes."""
    nearest_deg = np.full(states.shape[2], 180.0)
    for run in _runs(len(nearest_deg), crowd, len(shells)):
        for shell, own in zip(shells, states, strict=True):
            radius_km = shell.orbit.radius_km
            reach = view.least_cosine(radius_km, max(view.elevation_deg - 30, -5))
            found = overhead(view, shell, own[:, run], reach)
            direction, _ = lines_of_sight(view, radius_km, found.outward)
            np.minimum.at(nearest_deg[run], found.state, view.off_axis_deg(direction))
    return nearest_deg


def _survey(
    view: Viewpoint,
    shells: Sequence[RigidShell],
    states: Floats,
    lowest_deg: float,
    crowd: float,
    charts: dict[int, Chart],
    progress: Progress,
) -> tuple[list[Block], Floats]:
    """What is seen in each state, and each chart's density there (1 for a shell with none)."""
    count = states.shape[2]
    blocks, density = [], np.ones((len(shells), count))
    for run in _runs(count, crowd, len(shells)):
        progress(run.start / count)
        parts, state, column = [], [], []
        filled = np.zeros(run.stop - run.start, np.intp)
        for number, shell in enumerate(shells):
            least_cosine = view.least_cosine(shell.orbit.radius_km, lowest_deg)
            chart = charts.get(number)
            reach = min(least_cosine, chart.least_cosine) if chart else least_cosine
            found = overhead(view, shell, states[number, :, run], reach)
            if chart:
                density[number, run] = chart.density(found, len(filled))
            found = found.only(view.zenith @ found.outward >= least_cosine)
            parts.append(Sightings.of(view, shell, found))
            counts = np.bincount(found.state, minlength=len(filled))
            filled += counts
            state.append(found.state)
            column.append(np.arange(len(found.state)) + (filled - counts.cumsum())[found.state])
        seen = Sightings.joined(parts)
        rows = np.full((len(filled), max(filled.max(), 1)), len(seen), np.int32)
        rows[np.concatenate(state), np.concatenate(column)] = np.arange(len(seen))
        blocks.append(Block(seen, rows))
    return blocks, density
