"""The errors that Offaxis raises on purpose."""

import math


class InputError(ValueError):
    """Input that cannot be used. The message is for the user and names the field or line."""


def require_range(
    name: str, value: float, low: float = -math.inf, high: float = math.inf, unit: str = ""
) -> None:
    """Refuse a value that is not a finite number from `low` to `high`, both included."""
    if math.isfinite(value) and low <= value <= high:
        return
    suffix = f" {unit}" if unit else ""
    if math.isfinite(low) and math.isfinite(high):
        wanted = f"from {low:g} to {high:g}{suffix}"
    elif math.isfinite(low):
        wanted = f"at least {low:g}{suffix}"
    elif math.isfinite(high):
        wanted = f"at most {high:g}{suffix}"
    else:
        wanted = "a finite number"
    raise InputError(f"{name} must be {wanted}, not {value:g}.")
