"""A project as antennas, beams, areas and carriers."""
