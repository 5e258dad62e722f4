"""A satellite beam as the user edits it."""

from typing import Any, Self

from pydantic import model_validator

from coordination.project.contours import Contours
from coordination.project.fields import FieldError, Item, latitude, longitude, number, reference


def _by_formula(beam: Any) -> bool:
    return beam.contours is None


class Beam(Item):
    """A satellite antenna beam. Links may use it to receive, to transmit or both."""

    pattern: str = reference("Pattern", "beam_pattern", when=_by_formula)
    aim_latitude_deg: float = latitude("Aim latitude")
    aim_longitude_deg: float = longitude("Aim longitude")
    beamwidth_deg: float = number(
        "Beamwidth",
        "°",
        4.0,
        0.05,
        40,
        help="Full half-power width, along the major axis.",
        when=_by_formula,
    )
    minor_beamwidth_deg: float | None = number(
        "Minor beamwidth", "°", None, 0.05, 40, blank="circular", when=_by_formula
    )
    orientation_deg: float = number(
        "Orientation",
        "°",
        0.0,
        -360,
        360,
        help="Of the major axis, anticlockwise from east as the satellite sees it.",
        when=lambda beam: _by_formula(beam) and beam.minor_beamwidth_deg is not None,
    )
    peak_gain_dbi: float | None = number(
        "Peak gain",
        "dBi",
        None,
        0,
        75,
        blank="from beamwidths",
        help="If empty, 44.44 − 10 log(major × minor).",
    )
    gain_toward_orbit_dbi: float | None = number(
        "Gain toward the orbit",
        "dBi",
        None,
        -40,
        75,
        blank="a cautious default",
        help="Toward other geostationary satellites, for ΔT/T where one network's downlink "
        "lies in another's uplink band.",
    )
    noise_temperature_k: float = number(
        "Noise temperature", "K", 500.0, 1, 100_000, help="Of the receiver behind this beam."
    )
    pointing_error_deg: float = number("Pointing error", "°", 0.0, 0, 5)
    steering_area: str = reference(
        "Steerable over",
        "area",
        blank="Fixed beam",
        help="Interference is taken with the beam at its worst aim in this area; "
        "the wanted signal with the beam at the aim above.",
    )
    contour_longitude_deg: float = longitude(
        "Contours drawn from",
        help="The satellite's longitude for which the contours were drawn. From any other, or "
        "with another aim, the same antenna is turned onto the aim point.",
        when=lambda beam: not _by_formula(beam),
    )
    contours: Contours | None = None
    """Imported contours, which take the place of the pattern and the beamwidths."""

    @model_validator(mode="after")
    def _check_axes(self) -> Self:
        if (self.minor_beamwidth_deg or 0) > self.beamwidth_deg:
            raise FieldError("minor_beamwidth_deg", "must not exceed Beamwidth")
        return self
