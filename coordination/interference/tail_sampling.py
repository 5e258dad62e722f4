"""Draws deployments so that the rare bad ones are well covered, with weights that undo the bias.

The draws come from a mixture of exponential laws with stretched variates. Short pilot runs find the
stretches by the cross-entropy method, one for each term that can dominate the tail. A fixed part of
the draws is plain, which bounds every weight.
"""

from typing import NamedTuple

import numpy as np

from coordination.interference.lookups import REPLICATES, Lookups, Singles
from coordination.interference.sobol import BITS, net
from coordination.progress import Progress
from coordination.units import Floats

_BLOCKS = 32
_PLAIN_BLOCKS = 12
_PILOT_DRAWS = 2048
_PILOTS = ((4e-2, 4), (1.5e-3, 6), (4e-5, 10))
"""The share that each pilot aims at, and the blocks of the final run that use its stretches."""
_FEWEST_ELITE = 80
_MOST_TERMS = 6


class Draws(NamedTuple):
    i_over_c: Singles
    """By replicate and draw."""
    weights: Singles
    by_network: Singles
    """I/C by network, replicate and draw."""


class _Component(NamedTuple):
    stretch: Singles
    blocks: int


def draw(lookups: Lookups, count: int, seed: int, progress: Progress) -> Draws:
    """`count` draws, a power of two, for each replicate."""
    generator = np.random.default_rng(seed)
    points = net(lookups.variate_count, max(count, _PILOT_DRAWS))

    def run(
        mixture: list[_Component], size: int, replicate: int
    ) -> tuple[Singles, Singles, Singles]:
        shift = generator.integers(2**BITS, size=(len(points), 1), dtype=np.int32)
        variates = _exponential(points[:, :size], shift)
        weights = _stretch_and_weigh(variates, mixture)
        return variates, weights, lookups.terms(variates, replicate)

    plain = np.ones(lookups.variate_count, dtype=np.float32)
    final = [_Component(plain, _PLAIN_BLOCKS)]
    pilot = [_Component(plain, _BLOCKS)]
    for replicate, (share, blocks) in enumerate(_PILOTS):
        progress(0.0)
        stretches, masses = _fit(*run(pilot, _PILOT_DRAWS, replicate), share)
        final += _shared_out(stretches, masses, blocks)
        pilot = [_Component(plain, 4), *_shared_out(stretches, masses, _BLOCKS - 4)]
    weights = np.empty((REPLICATES, count), dtype=np.float32)
    by_network = np.empty((len(lookups.networks), REPLICATES, count), dtype=np.float32)
    for replicate in range(REPLICATES):
        progress(replicate / REPLICATES)
        _, weights[replicate], terms = run(final, count, replicate)
        by_network[:, replicate] = lookups.network_totals(terms)
    return Draws(by_network.sum(axis=0), weights, by_network)


def _exponential(points: np.ndarray, shift: np.ndarray) -> Singles:
    variates = np.empty(points.shape, dtype=np.float32)
    np.bitwise_xor(points, shift, out=variates)
    variates += np.float32(0.5)
    variates *= np.float32(2.0**-BITS)
    np.log(variates, out=variates)
    return np.negative(variates, out=variates)


def _stretch_and_weigh(variates: Singles, mixture: list[_Component]) -> Singles:
    """Gives each component its blocks of draws, in place, and returns the weights."""
    block_size, start = variates.shape[1] // _BLOCKS, 0
    for stretch, blocks in mixture:
        variates[:, start : start + blocks * block_size] *= stretch[:, None]
        start += blocks * block_size
    stretches = np.array([component.stretch for component in mixture])
    shares = np.array([component.blocks / _BLOCKS for component in mixture], dtype=np.float32)
    # The density of a stretched law over the plain one is the product of exp(E (1 − 1/k)) / k.
    log_ratios = (1 - 1 / stretches) @ variates
    log_ratios += (np.log(shares) - np.log(stretches).sum(axis=1))[:, None]
    weights: Singles = 1 / np.exp(log_ratios.clip(-60, 60, out=log_ratios)).sum(axis=0)
    return weights


def _fit(
    variates: Singles, weights: Singles, terms: Singles, share: float
) -> tuple[Floats, Floats]:
    """The mean variates in the tail, for each leading term and the rest, and their parts in it."""
    total = terms.sum(axis=0)
    order = np.argsort(-total)
    within = int(np.searchsorted(np.cumsum(weights[order]), share * len(total)))
    elite = order[: max(within, _FEWEST_ELITE)]
    # Squaring leaves a draw mostly to the term that dominates it.
    parts = np.square(terms[:, elite] / np.maximum(total[elite].astype(float), 1e-300)) + 1e-12
    parts *= weights[elite] / parts.sum(axis=0)
    ranked = np.argsort(-parts.sum(axis=1))
    leading = ranked[:_MOST_TERMS][parts[ranked[:_MOST_TERMS]].sum(axis=1) > 0.08 * parts.sum()]
    rest = parts[ranked[len(leading) :]].sum(axis=0) + 1e-9 * weights[elite]
    parts = np.vstack([parts[leading], rest])
    masses = parts.sum(axis=1)
    parts /= masses[:, None]
    excess = np.maximum(parts @ variates[:, elite].T - 1, 1e-9)
    # An excess within two standard errors is noise, which over many variates would spoil weights.
    noise = 4 * np.square(parts).sum(axis=1, keepdims=True)
    return 1 + excess * np.maximum(1 - noise / excess**2, 0), masses / masses.sum()


def _shared_out(stretches: Floats, masses: Floats, blocks: int) -> list[_Component]:
    counts = np.diff(np.round(np.cumsum(masses) * blocks), prepend=0).astype(int)
    return [
        _Component(stretch.astype(np.float32), int(count))
        for stretch, count in zip(stretches, counts, strict=True)
        if count
    ]
