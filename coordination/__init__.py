"""Offaxis without the window."""

__version__ = "0.1.0"
