"""CDMA uplink capacity with voice and data users, after Santos (1999).

>>> uplink = Uplink(noise_over_pv=4, i_over_n_db=-6)
>>> system = VoiceSystem(uplink=uplink, coefficients=HexagonalNetwork().coefficients(uplink))
>>> round(system.capacity(outage_target=0.01), 2)
11.91
"""

from coordination.cells.cdma.admission import AdmissionControl, Decision, User, room_in_one_cell
from coordination.cells.cdma.balanced import BalancedLoad
from coordination.cells.cdma.beams import SpotBeams
from coordination.cells.cdma.fitted import fitted_outage
from coordination.cells.cdma.hexagonal import HexagonalNetwork, StationMoments
from coordination.cells.cdma.isolated import IsolatedCell
from coordination.cells.cdma.simulation import Simulation, simulate
from coordination.cells.cdma.unbalanced import DataShare, share_data_power
from coordination.cells.cdma.uplink import Coefficients, NoRoomError, Uplink
from coordination.cells.cdma.voice import VoiceSystem

__all__ = [
    "AdmissionControl",
    "BalancedLoad",
    "Coefficients",
    "DataShare",
    "Decision",
    "HexagonalNetwork",
    "IsolatedCell",
    "NoRoomError",
    "Simulation",
    "SpotBeams",
    "StationMoments",
    "Uplink",
    "User",
    "VoiceSystem",
    "fitted_outage",
    "room_in_one_cell",
    "share_data_power",
    "simulate",
]
