"""Offaxis without the window."""

from coordination.errors import InputError

__all__ = ["InputError"]
__version__ = "0.1.0"
