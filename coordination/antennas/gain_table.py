"""A pattern given as points, joined by straight lines in dB."""

from dataclasses import dataclass

import numpy as np

from coordination.errors import InputError
from coordination.units import Floats


@dataclass(frozen=True)
class GainTable:
    angles_deg: tuple[float, ...]
    gains_db: tuple[float, ...]
    relative: bool
    """Whether the gains are dB from the peak rather than dBi."""

    def __post_init__(self) -> None:
        if len(self.angles_deg) != len(self.gains_db) or len(self.gains_db) < 2:
            raise InputError("A gain table needs at least two rows of angle and gain.")
        for row in np.flatnonzero(np.diff(self.angles_deg) < 0):
            raise InputError(f"The angle in row {row + 2} of the table is below the one before it.")
        if self.relative and max(self.gains_db) > 0:
            raise InputError("The table has gains above 0 dB from the peak. Are they in dBi?")

    def gains_dbi(self, antenna_peak_dbi: float) -> Floats:
        return np.array(self.gains_db) + (antenna_peak_dbi if self.relative else 0.0)

    def peak_dbi(self, antenna_peak_dbi: float) -> float:
        """A table in dBi that starts on the axis states the peak itself."""
        if self.relative or self.angles_deg[0] > 0:
            return antenna_peak_dbi
        if max(self.gains_db) <= 0:
            raise InputError("The table has no gain above 0 dBi. Are its gains dB from the peak?")
        return max(self.gains_db)
