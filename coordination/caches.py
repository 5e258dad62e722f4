"""Frees what was remembered of a project's geometry."""

import sys

_OF_GEOMETRY = ("coordination.interference.", "coordination.studies.")


def forget_projects() -> None:
    """Every cache has a limit, but need not stay full of a project that has been closed."""
    # A module that is not loaded holds nothing, and loading it here would hold up the window.
    for name, module in list(sys.modules.items()):
        if name.startswith(_OF_GEOMETRY):
            for member in list(vars(module).values()):
                if hasattr(member, "cache_clear") and member.__module__ == name:
                    member.cache_clear()
