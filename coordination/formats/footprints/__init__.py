"""Gain contours and service areas: GXT, KML and GeoJSON, in and out."""

from coordination.formats.footprints.export import export_contours

__all__ = ["export_contours"]
