"""The Offaxis window. Nothing here is public API."""
