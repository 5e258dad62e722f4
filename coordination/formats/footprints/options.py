"""The guesses of a footprint import, as options that the user can change."""

from collections.abc import Mapping
from typing import Any

from pydantic import Field, create_model

from coordination.formats.reading import encoding_field
from coordination.project.contours import MAX_CONTOURS
from coordination.project.fields import Model, Spec, choice, choices, flag, number, numbers, text

MEANINGS = {
    "auto": "Guess for each beam",
    "relative": "dB relative to the peak",
    "peak_and_relative": "Peak in dBi, contours relative",
    "gain": "Gain in dBi",
    "eirp": "e.i.r.p. in dBW",
    "g_over_t": "G/T in dB/K",
    "below_peak": "dB below the peak, unsigned",
    "area": "None: a service area",
}
ABSOLUTE_UNITS = {"gain": "dBi", "eirp": "dBW", "g_over_t": "dB/K"}

_LONGITUDE = Spec(
    "longitude",
    "Satellite's longitude",
    "°E",
    "From where the contours were drawn.",
    -180,
    180,
    blank="not given",
)


def _has_beams(options: Any) -> bool:
    return bool(options.levels != "area")


class FootprintOptions(Model):
    network: str = text("Network", "Unnamed", help="A network of this name is added to, or made.")
    longitude_deg: float | None = Field(None, ge=-180, le=180, json_schema_extra=_LONGITUDE)
    beam: str = text("Beam", blank="as in the file", when=_has_beams)
    replace_beam: bool = flag(
        "Fill a beam of that name",
        False,
        help="The contours go into the network's beam, whose links then use them.",
        when=_has_beams,
    )
    levels: str = choice("Levels are", "auto", MEANINGS)
    peak_gain_dbi: float | None = number(
        "Peak gain",
        "dBi",
        None,
        0,
        75,
        blank="from the file or the beam's size",
        when=_has_beams,
    )
    peak_level: float | None = number(
        "Level at the peak",
        "",
        None,
        -100,
        100,
        blank="the highest in the file",
        help="In the unit of the contours, for a file that has no boresight.",
        when=lambda options: options.levels in ABSOLUTE_UNITS,
    )
    contour_levels: tuple[float, ...] = numbers(
        "Contour levels",
        "",
        (),
        -150,
        100,
        max_count=MAX_CONTOURS,
        help="One for each contour, in the file's order, in place of the file's own.",
        when=_has_beams,
    )
    encoding: str = encoding_field()


def level_property_field(keys: list[str]) -> Any:
    return choice("Level is in", "none", {**{key: key for key in keys}, "none": "none"})


def options_type(
    diagrams: Mapping[str, str], level_keys: list[str] | None
) -> type[FootprintOptions]:
    """With a choice of diagrams if there is one, and of properties for KML and GeoJSON."""
    fields: dict[str, Any] = (
        {"diagrams": (tuple[str, ...], choices("Diagrams", (), diagrams))} if diagrams else {}
    )
    if level_keys is not None:
        fields["level_property"] = str, level_property_field(level_keys)
    return create_model("FootprintOptions", __base__=FootprintOptions, **fields)
