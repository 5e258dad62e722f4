"""Offaxis without the window."""
