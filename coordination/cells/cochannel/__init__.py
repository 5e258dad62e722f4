"""Co-channel outage of a fading signal among fading interferers: Keffer (1997), chapter 3.

>>> from coordination.propagation.fading import ShadowedRice
>>> law = ShadowedRice(k_db=10, sigma_db=3)
>>> beams = Interferer(law=law, margin_db=0, activity=0.5, count=6)
>>> round(OutageCurve(Scenario(wanted=law, interferers=[beams])).extra_margin_db(1e-3), 1)
19.9
"""

from coordination.cells.cochannel.curve import OutageCurve, outage
from coordination.cells.cochannel.formulas import nakagami_outage
from coordination.cells.cochannel.methods import METHODS, Method
from coordination.cells.cochannel.scenario import Interferer, Scenario
from coordination.cells.cochannel.traffic import (
    activity_from_blocking,
    activity_from_traffic,
    carried_load,
    erlang_b,
)

__all__ = [
    "METHODS",
    "Interferer",
    "Method",
    "OutageCurve",
    "Scenario",
    "activity_from_blocking",
    "activity_from_traffic",
    "carried_load",
    "erlang_b",
    "nakagami_outage",
    "outage",
]
