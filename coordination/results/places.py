"""Longitudes and places as text."""

from collections.abc import Callable

from coordination.geometry.ellipsoid import wrap_deg


def longitude_text(longitude_deg: float, number_format: str = "g") -> str:
    east_deg = float(wrap_deg(longitude_deg))
    letter = "" if abs(east_deg) in (0, 180) else f" {'EW'[east_deg < 0]}"
    return f"{abs(east_deg):{number_format}}°{letter}"


def latitude_text(latitude_deg: float, number_format: str = "g") -> str:
    if abs(latitude_deg) > 90:
        return ""  # An axis may reach past the pole.
    letter = f" {'NS'[bool(latitude_deg < 0)]}" if latitude_deg else ""
    return f"{abs(latitude_deg):{number_format}}°{letter}"


COMPASS: dict[str, Callable[..., str]] = {"°E": longitude_text, "°N": latitude_text}
"""By unit. Such a number is written with its letter, as "99° W", and its heading without a unit."""
