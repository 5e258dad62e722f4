"""A beam's contours as the project file holds them: one line of text for each."""

from typing import TYPE_CHECKING, Self
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, field_validator, model_validator

from coordination.geometry import Orbit, Sites
from coordination.project.fields import FieldError, Model, latitude, longitude, number
from coordination.units import Floats

if TYPE_CHECKING:
    from coordination.antennas.contour_pattern import ContourPattern

MAX_CONTOURS = 1000
MAX_BORESIGHTS = 200
MAX_LEVELS = 64
MAX_POINTS = 100_000
LOWEST_LEVEL_DB = -150.0


class Contour(Model):
    level_db: float = number("Level", "dB", 0.0, LOWEST_LEVEL_DB, 0, help="Relative to the peak.")
    points: str = Field(max_length=40 * MAX_POINTS)
    """`longitude,latitude` pairs with spaces between. A closed line repeats its first point."""

    @classmethod
    def through(cls, level_db: float, points_deg: ArrayLike) -> Self:
        """From rows of longitude and latitude, kept to about a metre."""
        rows = (np.round(np.reshape(points_deg, (-1, 2)), 5) + 0.0).tolist()
        text = " ".join(f"{east:.8g},{north:.8g}" for east, north in rows)
        return cls(level_db=round(level_db, 6) + 0.0, points=text)

    @property
    def points_deg(self) -> Floats:
        return _parsed(self.points)

    @field_validator("points")
    @classmethod
    def _check_points(cls, text: str) -> str:
        _parsed(text)
        return text


def _parsed(text: str) -> Floats:
    try:
        points_deg = np.array([pair.split(",") for pair in text.split()], dtype=float)
    except ValueError:
        points_deg = np.empty(0)
    if points_deg.shape[1:] != (2,) or not (np.abs(points_deg) <= [180, 90]).all():
        raise ValueError("must be pairs of longitude,latitude within ±180° and ±90°")
    return points_deg


class Contours(Model):
    aim_latitude_deg: float = latitude("Aim latitude")
    """With the next: the aim point for which the contours were drawn."""
    aim_longitude_deg: float = longitude("Aim longitude")
    boresights: tuple[Contour, ...] = Field((), max_length=MAX_BORESIGHTS)
    lines: tuple[Contour, ...] = Field(min_length=1, max_length=MAX_CONTOURS)

    @model_validator(mode="after")
    def _check_sizes(self) -> Self:
        counts = [line.points.count(",") for line in self.lines]
        if min(counts) < 2:
            raise FieldError("lines", "each needs at least two points")
        if sum(counts) > MAX_POINTS:
            raise FieldError("lines", f"may hold at most {MAX_POINTS:,} points")
        if len({line.level_db for line in self.lines}) > MAX_LEVELS:
            raise FieldError("lines", f"may have at most {MAX_LEVELS} levels")
        if any(mark.points.count(",") != 1 for mark in self.boresights):
            raise FieldError("boresights", "each is one point")
        return self


_PATTERNS: WeakKeyDictionary[Contours, dict[float, "ContourPattern"]] = WeakKeyDictionary()


def contour_pattern(contours: Contours, longitude_deg: float) -> "ContourPattern":
    """The antenna that draws these contours from this longitude. It is kept as long as they are,
    since an import needs it before there is a scene."""
    known = _PATTERNS.setdefault(contours, {})
    if longitude_deg not in known:
        known.clear()
        known[longitude_deg] = new_pattern(contours, longitude_deg)
    return known[longitude_deg]


def new_pattern(contours: Contours, longitude_deg: float) -> "ContourPattern":
    from coordination.antennas.contour_pattern import ContourPattern
    from coordination.antennas.contour_regions import Line

    lines, boresights = (
        [Line(each.level_db, *each.points_deg.T) for each in group]
        for group in (contours.lines, contours.boresights)
    )
    aim = Sites(contours.aim_latitude_deg, contours.aim_longitude_deg)
    return ContourPattern(Orbit(longitude_deg), aim, lines, boresights)
