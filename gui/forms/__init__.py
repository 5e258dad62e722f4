"""Forms generated from the field declarations of the project."""
