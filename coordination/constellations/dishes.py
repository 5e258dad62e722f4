"""The receiving antenna, and the step from epfd to i/N."""

import math
from dataclasses import dataclass

import numpy as np

from coordination.antennas.envelope import Envelope, Piece, main_lobe, main_lobe_width_deg
from coordination.antennas.station_patterns import station_pattern
from coordination.constellations.sky import Sightings
from coordination.errors import InputError
from coordination.units import BOLTZMANN_DBW_PER_K_HZ, LIGHT_SPEED_M_PER_S, Floats

_SPILL_FROM_DEG = 50.0
_ANGLES_DEG = np.linspace(0, 180, 1801)


@dataclass(frozen=True)
class Dish:
    envelope: Envelope
    spills: bool = False
    """A small offset dish of BO.1443, whose far lobes depend on the angle about its axis."""

    @property
    def peak_dbi(self) -> float:
        return self.envelope.peak_dbi

    def gain_dbi(self, seen: Sightings) -> Floats:
        gains_dbi = self.envelope.gain_dbi(seen.off_axis_deg)
        if self.spills:
            far = np.flatnonzero(seen.off_axis_deg > _SPILL_FROM_DEG)
            gains_dbi[far] = spill_dbi(seen.off_axis_deg[far], seen.only(far).about_axis_deg)
        return gains_dbi

    def reach_deg(self, gain_dbi: float) -> float:
        """An angle beyond which the gain never passes a level: back lobes may rise again."""
        if self.spills and gain_dbi < 0:
            return 180.0
        highest_dbi = self.envelope.highest_dbi(_ANGLES_DEG[:-1], _ANGLES_DEG[1:])
        return float(_ANGLES_DEG[1:][highest_dbi > gain_dbi].max(initial=0))


def spill_dbi(off_axis_deg: np.ndarray, about_axis_deg: Floats) -> Floats:
    """Rec. ITU-R BO.1443-3 beyond 50°, for D/λ up to 25.5; known at second hand."""
    crest_deg = np.where((about_axis_deg >= 56.25) & (about_axis_deg < 123.75), 90, 120)
    crest_dbi = -8 + 8 * np.maximum(np.sin(np.radians(about_axis_deg)), 0)
    foot_deg = np.where(off_axis_deg < crest_deg, _SPILL_FROM_DEG, 180)
    foot_dbi = np.where(off_axis_deg < crest_deg, -10, -17)
    climbed = np.log(off_axis_deg / foot_deg) / np.log(crest_deg / foot_deg)
    return foot_dbi + (crest_dbi - foot_dbi) * climbed


def reference_dish(pattern: str, diameter_m: float, frequency_mhz: float) -> Dish:
    """By "BO.1443", or by the name of a station pattern."""
    if pattern != "BO.1443":
        return Dish(station_pattern(pattern, diameter_m=diameter_m, frequency_mhz=frequency_mhz))
    r = diameter_m * frequency_mhz * 1e6 / LIGHT_SPEED_M_PER_S
    if r < 11:
        raise InputError(f"BO.1443 needs D/λ of 11 or more; this antenna has {r:.1f}.")
    peak_dbi = 20 * math.log10(r) + 8.1
    if r > 25.5:
        return Dish(
            station_pattern(
                "S.1428", peak_gain_dbi=peak_dbi, diameter_m=diameter_m, frequency_mhz=frequency_mhz
            )
        )
    plateau_dbi = 29 - 25 * math.log10(95 / r)
    lobe_deg = main_lobe_width_deg(peak_dbi - plateau_dbi, r)
    pieces = [
        Piece(lobe_deg, curve=main_lobe(peak_dbi, r)),
        Piece(95 / r, plateau_dbi),
        Piece(36.3, 29, 25),
        Piece(math.inf, -10),
    ]
    return Dish(Envelope(peak_dbi, pieces, lobe_deg, parameters={"D/λ": r}), spills=True)


def i_over_n_less_epfd_db(
    *, peak_dbi: float, frequency_mhz: float, noise_temperature_k: float, bandwidth_khz: float
) -> float:
    """The dish's effective area over kTB, with B the bandwidth in which epfd is stated."""
    wavelength_m = LIGHT_SPEED_M_PER_S / (frequency_mhz * 1e6)
    area_db = peak_dbi + 10 * math.log10(wavelength_m**2 / (4 * math.pi))
    noise_db = BOLTZMANN_DBW_PER_K_HZ + 10 * math.log10(noise_temperature_k * bandwidth_khz * 1e3)
    return area_db - noise_db
