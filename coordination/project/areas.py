"""Service areas as the user edits them."""

from collections.abc import Mapping
from typing import Literal, Self

from pydantic import model_validator

from coordination.project.fields import (
    FieldError,
    Item,
    Model,
    When,
    choice,
    choices,
    integer,
    latitude,
    longitude,
    number,
    reference,
    rows,
)

MAX_VERTICES = 50_000


def _for(shape: str) -> When:
    return lambda area: area.shape == shape


def _country_options() -> Mapping[str, str]:
    # The outlines take a moment to load, so only a form that lists them asks.
    from coordination.geometry.outlines import country_names

    return {name: name for name in country_names()}


class Vertex(Model):
    latitude_deg: float = latitude("Latitude")
    longitude_deg: float = longitude("Longitude")
    ring: int = integer("Ring", 1, 1, MAX_VERTICES, help="A ring inside another is a hole in it.")


class ServiceArea(Item):
    shape: Literal["box", "circle", "polygon", "contour", "countries"] = choice(
        "Shape",
        "box",
        {
            "box": "Box",
            "circle": "Circle",
            "polygon": "Polygon",
            "contour": "A beam's contour",
            "countries": "Countries",
        },
    )
    south_deg: float = latitude("South", -5.0, when=_for("box"))
    north_deg: float = latitude("North", 5.0, when=_for("box"))
    west_deg: float = longitude("West", -5.0, when=_for("box"))
    east_deg: float = longitude(
        "East",
        5.0,
        help="The box runs eastward from its west side, across 180° if need be.",
        when=_for("box"),
    )
    centre_latitude_deg: float = latitude("Centre latitude", when=_for("circle"))
    centre_longitude_deg: float = longitude("Centre longitude", when=_for("circle"))
    radius_km: float = number("Radius", "km", 500.0, 1, 9000, when=_for("circle"))
    vertices: tuple[Vertex, ...] = rows(
        "Vertices",
        max_count=MAX_VERTICES,
        help="Sides are straight in latitude and longitude and take the short way round. "
        "A ring inside another is a hole in it.",
        when=_for("polygon"),
    )
    beam: str = reference("Beam", "beam", when=_for("contour"))
    contour_db: float = number("Below the peak", "dB", 3.0, 0.1, 40, when=_for("contour"))
    countries: tuple[str, ...] = choices("Countries", (), _country_options, when=_for("countries"))
    min_elevation_deg: float = number(
        "Minimum elevation",
        "°",
        5.0,
        0,
        89,
        help="Ground that sees the satellite lower than this is left out.",
    )

    @model_validator(mode="after")
    def _check_box(self) -> Self:
        if self.shape == "box" and self.south_deg >= self.north_deg:
            raise FieldError("south_deg", "must be below North")
        return self
