"""Gauss-Legendre integration over many short intervals at once."""

from collections.abc import Callable

import numpy as np

from coordination.units import Floats

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)


def panel_nodes(starts: Floats, ends: Floats) -> tuple[Floats, Floats]:
    """Nodes and weights, a row for each interval."""
    half = (ends - starts)[:, None] / 2
    return starts[:, None] + half * (1 + _NODES), half * _WEIGHTS


def integrate_panels(function: Callable[[Floats], Floats], starts: Floats, ends: Floats) -> Floats:
    """The integral over each interval of a function that takes a flat array."""
    nodes, weights = panel_nodes(starts, ends)
    return np.einsum("ij,ij->i", function(nodes.ravel()).reshape(nodes.shape), weights)
