"""Earth-station patterns, satellite beams and side-lobe laws."""

from coordination.antennas.beam_patterns import beam_pattern
from coordination.antennas.station_patterns import station_pattern

__all__ = ["beam_pattern", "station_pattern"]
