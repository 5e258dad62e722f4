"""Empties the product's caches, so that a benchmark times the work and not a look-up."""

import sys
from functools import cache

from coordination.interference.coupling import forget_geometry

KEPT = ("coordination.project", "coordination.geometry.outlines")


@cache
def _caches(module_count):
    return {
        member
        for name, module in list(sys.modules.items())
        if name.startswith("coordination")
        for member in vars(module).values()
        if hasattr(member, "cache_clear") and not member.__module__.startswith(KEPT)
    }


def forget_everything():
    forget_geometry()
    for function in _caches(len(sys.modules)):
        function.cache_clear()
