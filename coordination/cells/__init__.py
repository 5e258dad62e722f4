"""Cells and spot beams: outage, coverage, routing and capacity. Import the modules by name."""
