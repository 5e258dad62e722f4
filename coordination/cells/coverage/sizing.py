"""From a margin to a size, and the thesis's four environments: Leonardo (1992)."""

import math

from coordination.errors import InputError, require_range
from coordination.propagation.fading import FadingLaw, fading_law

_ENVIRONMENTS = ("lognormal", "rayleigh", "suzuki", "rice")


def environment(
    name: str, *, sigma_db: float | None = None, rice_factor: float | None = None
) -> FadingLaw:
    """Received over nominal power in "lognormal", "rayleigh", "suzuki" or "rice" surroundings.

    The nominal power is the median of the local mean, which without shadowing is the mean power.
    `rice_factor` is linear, and 0 is Rayleigh.
    """
    if name not in _ENVIRONMENTS:
        raise InputError(f"environment must be one of {', '.join(_ENVIRONMENTS)}, not {name!r}.")
    if (rice_factor is None) == (name == "rice"):
        raise InputError("rice_factor belongs with the rice environment, and with no other.")
    k_db = None
    if rice_factor is not None:
        require_range("rice_factor", rice_factor, 0, 1e8)
        k_db = 10 * math.log10(rice_factor) if rice_factor > 1e-20 else -math.inf
    return fading_law(name, k_db=k_db, sigma_db=sigma_db).with_median_local_mean_power(1.0)


def cell_radius_km(
    *,
    margin_db: float,
    threshold_dbm: float,
    reference_power_dbm: float,
    reference_distance_km: float,
    path_loss_exponent: float,
) -> float:
    """Where the nominal power is `margin_db` above the threshold (section 5.1)."""
    require_range("reference_distance_km", reference_distance_km, 1e-9)
    require_range("path_loss_exponent", path_loss_exponent, 0.1, 20)
    spare_db = reference_power_dbm - threshold_dbm - margin_db
    require_range("reference_power_dbm − threshold_dbm − margin_db", spare_db)
    decades = spare_db / (10 * path_loss_exponent)
    return reference_distance_km * 10**decades if decades < 290 else math.inf


def beam_rolloff_db(*, off_axis_deg: float, beamwidth_deg: float) -> float:
    """The drop from the peak of a parabolic beam of this full half-power width."""
    require_range("off_axis_deg", off_axis_deg, 0, 180, "degrees")
    require_range("beamwidth_deg", beamwidth_deg, 1e-6, 360, "degrees")
    return 12 * (off_axis_deg / beamwidth_deg) ** 2


def two_beam_coverage(*, first: float, second: float, same_path: bool) -> float:
    """The coverage of a point that either of two beams may serve. Not in the thesis.

    Beams of one satellite share a path and fade together, so the second adds nothing.
    """
    require_range("first", first, 0, 1)
    require_range("second", second, 0, 1)
    return max(first, second) if same_path else 1 - (1 - first) * (1 - second)
