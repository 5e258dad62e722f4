"""The options that choose satellites by their place on the orbit."""

from coordination.geometry.ellipsoid import wrap_deg
from coordination.project.fields import Model, longitude, number


class ArcFilter(Model):
    arc_deg: float | None = number("Arc ±", "°", None, 0, 180, blank="the whole orbit")
    arc_centre_deg: float = longitude(
        "Arc centre",
        help="Our network's, if the project has one.",
        when=lambda options: options.arc_deg is not None,
    )

    def in_arc(self, longitude_deg: float) -> bool:
        if self.arc_deg is None:
            return True
        return abs(float(wrap_deg(longitude_deg - self.arc_centre_deg))) <= self.arc_deg + 1e-9
