"""What a footprint file holds, before any guess is made about it."""

import re
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from coordination.errors import InputError
from coordination.project.parsing import PLAIN_SIGNS
from coordination.units import Floats

MAX_FILE_BYTES = 32 * 2**20
MAX_FILE_POINTS = 1_000_000
MAX_FILE_TRACES = 20_000
MAX_DIAGRAMS = 500
_MOST_NOTICES = 50

_NUMBER = re.compile(
    r"[-+]? ?(?:[0-9]{1,20}[.,]?[0-9]{0,30}|[.,][0-9]{1,30})(?:[eE][-+]?[0-9]{1,2})?"
)


class Trace(NamedTuple):
    """A line, or a single point."""

    place: str
    """Where it stands in the file, such as "line 7"."""
    level: float | None
    points_deg: Floats
    """Rows of longitude and latitude."""
    is_hole: bool = False


@dataclass
class Diagram:
    name: str = ""
    direction: Literal["", "E", "R"] = ""
    """The satellite emits or receives."""
    is_cross_polar: bool = False
    unit: str = ""
    peak_gain_dbi: float | None = None
    boresights: list[Trace] = field(default_factory=list)
    contours: list[Trace] = field(default_factory=list)


@dataclass
class Territory:
    """A service area."""

    name: str
    rings: list[Trace] = field(default_factory=list)
    test_points: list[Trace] = field(default_factory=list)


@dataclass
class Drawing:
    satellite: str = ""
    longitude_deg: float | None = None
    diagrams: list[Diagram] = field(default_factory=list)
    territories: list[Territory] = field(default_factory=list)
    guesses: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)

    def skip(self, notice: str) -> None:
        if len(self.skipped) < _MOST_NOTICES:
            self.skipped.append(notice)
        elif len(self.skipped) == _MOST_NOTICES:
            self.skipped.append("More was skipped than can be listed.")


class Tally:
    """Refuses a file as soon as it passes a limit."""

    def __init__(self) -> None:
        self._points = self._traces = 0

    def add(self, place: str, points: int = 0, traces: int = 0) -> None:
        self._points += points
        self._traces += traces
        if self._points > MAX_FILE_POINTS:
            raise InputError(f"{place}: the file passes the limit of {MAX_FILE_POINTS:,} points")
        if self._traces > MAX_FILE_TRACES:
            raise InputError(f"{place}: the file passes the limit of {MAX_FILE_TRACES:,} shapes")


def plain(text: str) -> str:
    """With the typographic minus signs and spaces made ordinary."""
    return text if text.isascii() else text.translate(PLAIN_SIGNS)


def quoted(text: object) -> str:
    shown = " ".join(str(text)[:200].split())
    return f"“{shown[:40]}…”" if len(shown) > 40 else f"“{shown}”"


def number_in(text: str) -> float | None:
    """With a decimal point or comma. No level or coordinate has a thousands separator."""
    typed = plain(text).strip()
    return float(typed.replace(",", ".").replace(" ", "")) if _NUMBER.fullmatch(typed) else None


def checked_point(longitude_deg: float, latitude_deg: float, place: str) -> tuple[float, float]:
    if not abs(latitude_deg) <= 90:
        raise InputError(
            f"{place}: the latitude {latitude_deg:g} is not within ±90°; "
            "a point is its longitude, then its latitude"
        )
    return checked_longitude(longitude_deg, place), latitude_deg


def checked_longitude(longitude_deg: float, place: str) -> float:
    if not abs(longitude_deg) <= 360:
        raise InputError(f"{place}: the longitude {longitude_deg:g} is not within ±360°")
    if abs(longitude_deg) <= 180:
        return longitude_deg
    return round(longitude_deg - 360 * float(np.sign(longitude_deg)), 9)
