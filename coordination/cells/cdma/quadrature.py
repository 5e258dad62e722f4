"""The first two moments of what each station receives from one always-on user in triangle a.

Equation numbers are those of Santos (1999).
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from coordination.cells.cdma.grid import (
    NEAREST_NINE,
    Positions,
    station_number,
    station_positions,
)
from coordination.units import NEPERS_PER_DB, Floats

_SCORES = np.linspace(-8, 8, 49)
_ORDERS = (1, 2)
_STATIONS_AT_ONCE = 2048
_leggauss = lru_cache(np.polynomial.legendre.leggauss)


@dataclass(frozen=True)
class RawMoments:
    """By station, before power control and activity. The first axis of two is the order."""

    serving: Floats
    """The probability that the station serves the user."""
    unserved: Floats
    """The moments of its received power, counting only the times that another serves."""
    inverse_distance: Floats
    """The mean of distance^(−order·β), for the far-cell shortcut. 0 for the centre."""
    centre_by_server: Floats
    """The centre's `unserved`, split by which of the nearest nine serves."""


@lru_cache(maxsize=32)
def raw_moments(path_loss_exponent: float, shadowing_sigma_db: float, rings: int) -> RawMoments:
    """For rings 0 to `rings`, which must be at least 2."""
    spread = shadowing_sigma_db * NEPERS_PER_DB
    stations = station_positions(rings)
    users, weights = _half_triangle(_nodes_needed(spread / path_loss_exponent))
    log_losses = path_loss_exponent * np.log(abs(users - stations[NEAREST_NINE, None]))
    serving_nine, unserved_nine, transmitted, centre_nine = (
        _best_of_nine(log_losses, spread) if spread > 1e-9 else _nearest_serves(log_losses)
    )

    serving = np.zeros(len(stations))
    unserved, inverse_distance = np.zeros((2, 2, len(stations)))
    for start in range(1, len(stations), _STATIONS_AT_ONCE):
        block = slice(start, start + _STATIONS_AT_ONCE)
        gains = abs(users - stations[block, None]) ** -path_loss_exponent
        for row, order in enumerate(_ORDERS):
            inverse_distance[row, block] = gains**order @ weights
            shadowing = math.exp((order * spread) ** 2 / 2)
            unserved[row, block] = gains**order @ (weights * transmitted[row]) * shadowing  # 3.22
    serving[NEAREST_NINE] = serving_nine @ weights
    unserved[:, NEAREST_NINE] = unserved_nine @ weights

    # The other half of the triangle is this one's mirror image in the line at 60°.
    mirrored = station_number(stations.conj() * np.exp(2j * np.pi / 3))
    by_server = np.zeros_like(unserved)
    by_server[:, NEAREST_NINE] = centre_nine @ weights
    halves = (serving, unserved, inverse_distance, by_server)
    serving, unserved, inverse_distance, by_server = (h + h[..., mirrored] for h in halves)
    return RawMoments(serving, unserved, inverse_distance, by_server[:, NEAREST_NINE])


def _nodes_needed(relative_spread: float) -> int:
    """Light shadowing confines handover to a thin strip along the cell's edge."""
    return 16 if relative_spread == 0 or relative_spread > 0.11 else 48


def _half_triangle(nodes: int) -> tuple[Positions, Floats]:
    """Gauss-Legendre points from 30° to 60°, with weights that sum to ½ (3.12)."""
    points, weights = _leggauss(nodes)
    angles = (np.pi / 3 + np.pi / 6 * points)[: nodes // 2, None]
    angle_weights = np.pi / 6 * weights[: nodes // 2, None]
    edge = 1 / np.sin(angles + np.pi / 6)
    radii = edge * (1 + points) / 2
    area_weights = math.sqrt(3) * radii * angle_weights * edge * weights / 2
    return (radii * np.exp(1j * angles)).ravel(), area_weights.ravel()


def _best_of_nine(log_losses: Floats, spread: float) -> tuple[Floats, ...]:
    """At each point: who serves, what the nine receive unserved, the power sent, and what the
    last of the nine receives while each of the others serves.

    The last axis inside is the logarithm of the least attenuation, which the user transmits.
    """
    levels = log_losses.min(axis=0)[:, None] + spread * _SCORES
    scores = (levels - log_losses[..., None]) / spread
    # No score exceeds 8, so these are never small enough for a ratio to lose precision.
    weaker = special.ndtr(-scores)
    step = (_SCORES[1] - _SCORES[0]) / math.sqrt(2 * math.pi)
    serves = np.exp(-(scores**2) / 2) / weaker * (weaker.prod(axis=0) * step)  # 3.7, 3.9
    anyone_serves = serves.sum(axis=0)
    another_serves = (anyone_serves - serves) / weaker

    unserved, transmitted, centre = [], [], []
    for order in _ORDERS:
        tilt = order * spread
        received = np.exp(tilt * scores + tilt**2 / 2) * special.ndtr(-scores - tilt)
        unserved.append((another_serves * received).sum(axis=-1))  # 3.13 to 3.19
        transmitted.append((anyone_serves * np.exp(order * levels)).sum(axis=-1))
        centre.append((serves * received[-1] / weaker[-1]).sum(axis=-1))
        centre[-1][-1] = 0
    return serves.sum(axis=-1), np.array(unserved), np.array(transmitted), np.array(centre)


def _nearest_serves(log_losses: Floats) -> tuple[Floats, ...]:
    """The same with no shadowing, when the last of the nine always serves."""
    serving = np.zeros_like(log_losses)
    serving[-1] = 1
    ratios = np.exp(log_losses[-1] - log_losses) * (1 - serving)
    unserved = np.array([ratios**order for order in _ORDERS])
    return serving, unserved, np.exp(np.outer(_ORDERS, log_losses[-1])), np.zeros_like(unserved)
