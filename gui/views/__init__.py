"""Widgets that show the parts of a result."""
