"""A hop's power, stated as e.i.r.p. or as density."""

from math import log10
from typing import Any

from coordination.errors import InputError
from coordination.interference.emission import parse_emission
from coordination.memory import remembered
from coordination.project import Beam, Link, Network, Project
from coordination.project.contours import Contours, new_pattern
from coordination.project.fields import Spec, specs_of
from coordination.project.links import Hop
from coordination.scene.item_models import beam_shape, station_antenna

POWER = "power_dbw"
_GAIN = "the peak gain of the transmitting station or beam"
_SPREAD = "over the bandwidth, plus the spectral peak"
OTHER_FORMS = {
    "eirp_dbw": Spec("number", "Peak e.i.r.p.", "dBW", f"The power plus {_GAIN}."),
    "density_dbw_per_hz": Spec("number", "Power density", "dBW/Hz", f"The power {_SPREAD}."),
    "eirp_density_dbw_per_hz": Spec(
        "number", "E.i.r.p. density", "dBW/Hz", f"The peak e.i.r.p. {_SPREAD}."
    ),
}
"""Only the power is saved, so these follow a later change of antenna or bandwidth."""


class Powers:
    """For the links of one network. It shares no shape with a scene, so any thread may use it."""

    def __init__(self, project: Project, network: Network) -> None:
        self._project, self._network = project, network
        self._gains_dbi: dict[tuple[Any, ...], float] = {}

    def stated_as(self, form: str, link: Link, direction: str) -> float | None:
        """To 0.01 dB. None if the antenna is not yet known."""
        hop: Hop = getattr(link, direction)
        try:
            return round(hop.power_dbw + self._above_power_db(form, link, direction), 2)
        except InputError:
            return None

    def power_dbw(self, form: str, value: float, link: Link, direction: str) -> float:
        """The power that gives `value`. Typing what is shown already changes nothing."""
        hop: Hop = getattr(link, direction)
        if value == self.stated_as(form, link, direction):
            return hop.power_dbw
        power_dbw = round(value - self._above_power_db(form, link, direction), 4) + 0.0
        spec = specs_of(Hop)[POWER]
        if not float(spec.low or 0) <= power_dbw <= float(spec.high or 0):
            raise InputError(f"needs a power of {power_dbw:.1f} dBW; that goes {spec.range_text()}")
        return power_dbw

    def _above_power_db(self, form: str, link: Link, direction: str) -> float:
        hop: Hop = getattr(link, direction)
        above_db = self._gain_dbi(hop, direction) if "eirp" in form else 0.0
        if "density" in form:
            bandwidth_mhz = link.bandwidth_mhz or parse_emission(link.emission).bandwidth_mhz
            above_db += hop.peak_density_excess_db - 10 * log10(bandwidth_mhz * 1e6)
        return above_db

    def _gain_dbi(self, hop: Hop, direction: str) -> float:
        key = (hop.station, hop.frequency_mhz) if direction == "uplink" else (hop.beam,)
        if key not in self._gains_dbi:
            if direction == "uplink":
                station = _named(self._network.stations, hop.station, "a station")
                pattern = _named(self._project.station_patterns, station.pattern, "its pattern")
                gain_dbi = station_antenna(pattern, station, hop.frequency_mhz).peak_dbi
            else:
                gain_dbi = self._beam_gain_dbi(_named(self._network.beams, hop.beam, "a beam"))
            self._gains_dbi[key] = float(gain_dbi)
        return self._gains_dbi[key]

    def _beam_gain_dbi(self, beam: Beam) -> float:
        if beam.contours is None:
            pattern = _named(self._project.beam_patterns, beam.pattern, "its pattern")
            return beam_shape(pattern, beam).peak_dbi
        if beam.peak_gain_dbi is not None:
            return beam.peak_gain_dbi
        return _usual_peak_dbi(self._project._memory, beam.contours, beam.contour_longitude_deg)


@remembered
def _usual_peak_dbi(contours: Contours, longitude_deg: float) -> float:
    return new_pattern(contours, longitude_deg).usual_peak_dbi


def _named(items: tuple[Any, ...], name: str, what: str) -> Any:
    for item in items:
        if item.name == name:
            return item
    raise InputError(f"the transmitting antenna is not known; choose {what} first")
