"""Alternative routing between two overlapping cells, and its cost: Keffer (1997), chapters 4, 5.

>>> cells = TwoCells(channels=6, traffic_erl=3, threshold_channels=4)
>>> round(cells.traffic(flexibility=0.5).mean_blocking, 4)
0.0219
>>> cost = RoutingCost(cells=cells, overlap=HexagonalOverlap(), signals=Signals(interferers=1))
>>> round(cost.largest_flexibility(), 2)
0.54
"""

from coordination.cells.routing.cost import RoutingCost, Signals
from coordination.cells.routing.overlap import (
    HexagonalOverlap,
    SpotBeamOverlap,
    radius_overestimate,
)
from coordination.cells.routing.traffic import Traffic, TwoCells

__all__ = [
    "HexagonalOverlap",
    "RoutingCost",
    "Signals",
    "SpotBeamOverlap",
    "Traffic",
    "TwoCells",
    "radius_overestimate",
]
