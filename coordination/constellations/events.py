"""Where in the sky the interference comes from, and how its highest peak goes by in time."""

import math

import numpy as np

from coordination.constellations import sampling
from coordination.constellations.epfd import Reception, Service
from coordination.constellations.sky import Viewpoint
from coordination.units import Floats

SKY_CELLS = 72

_EVENT_STEPS = 4001
_EVENT_TRAVEL_DEG = 200.0


def on_sky_map_deg(view: Viewpoint, direction: np.ndarray) -> Floats:
    """East and north on a map whose radius is the angle from the zenith."""
    east, north, up = view.local_axes @ direction
    return np.degrees(np.arccos(up.clip(-1, 1))) * [east, north] / (np.hypot(east, north) + 1e-12)


def from_sky_map(view: Viewpoint, east_deg: Floats, north_deg: Floats) -> Floats:
    zenith_angle, azimuth = (
        np.radians(np.hypot(east_deg, north_deg)),
        np.arctan2(east_deg, north_deg),
    )
    level = np.sin(zenith_angle)
    local = [level * np.sin(azimuth), level * np.cos(azimuth), np.cos(zenith_angle)]
    return view.local_axes.T @ np.array(local)


def mean_epfd_by_direction(reception: Reception, service: Service) -> Floats:
    """In W/m², from each cell of the sky map. Rows run from south to north."""
    sky, total, first = reception.sky, np.zeros(SKY_CELLS**2), 0
    for block, added in reception.contributions(service):
        state, column = np.nonzero(added.take(block.rows))
        rows = block.rows[state, column]
        place_deg = on_sky_map_deg(sky.view, block.seen.direction[:, rows])
        east, north = ((place_deg + 90) * SKY_CELLS / 180).astype(int).clip(0, SKY_CELLS - 1)
        weights = added[rows] * sky.time_share[first + state]
        total += np.bincount(north * SKY_CELLS + east, weights, SKY_CELLS**2)
        first += len(block.rows)
    return total.reshape(SKY_CELLS, SKY_CELLS)


def highest_event(reception: Reception, service: Service) -> tuple[Floats, Floats]:
    """Times in s around the highest sample, and the epfd in dB at each."""
    sky = reception.sky
    speed = max(
        shell.rates_rad_per_s[1] * shell.radius_km / sky.view.pierce_point(shell.radius_km)[2]
        for shell in sky.shells
    )
    times_s = np.linspace(-0.5, 0.5, _EVENT_STEPS) * math.radians(_EVENT_TRAVEL_DEG) / speed
    start = sky.states[..., int(np.argmax(reception.epfd_db(service)))]
    steps = sampling.stepped_sky(sky.view, sky.shells, sky.lowest_deg, times_s, start=start)
    stepped = Reception(steps, reception.dish, reception.emission)
    return times_s, stepped.epfd_db(service)
