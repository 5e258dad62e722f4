"""Data shipped with Offaxis: example projects and map outlines."""
