"""Where the manual has always shown `compared`."""

from coordination.results.baseline import compared

__all__ = ["compared"]
