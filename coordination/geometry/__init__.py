"""Sites, orbits and areas on the WGS84 ellipsoid."""

from coordination.geometry.ellipsoid import Sites
from coordination.geometry.orbit import Orbit, look_angles, off_axis_deg
from coordination.geometry.separation import separation_deg

__all__ = ["Orbit", "Sites", "look_angles", "off_axis_deg", "separation_deg"]
