"""Frees what was remembered of a project's geometry."""

import sys
from typing import Any

_OF_GEOMETRY = (
    "coordination.interference.",
    "coordination.studies.",
    "coordination.scene.",
    "coordination.results.",
)


def cached_functions() -> set[Any]:
    """Only of loaded modules: the others hold nothing, and loading them would be slow."""
    return {
        member
        for name, module in list(sys.modules.items())
        if name.startswith("coordination.")
        for member in list(vars(module).values())
        if hasattr(member, "cache_clear")
    }


def forget_projects() -> None:
    """Every cache has a limit, but need not stay full of a project that has been closed."""
    for function in cached_functions():
        if function.__module__.startswith(_OF_GEOMETRY):
            function.cache_clear()
