"""Gain contours and service areas: GXT, KML and GeoJSON, in and out."""

from coordination.formats.footprints.export import export_contours
from coordination.formats.footprints.reader import read, recognises

__all__ = ["export_contours", "read", "recognises"]
