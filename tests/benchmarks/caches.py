"""Empties the product's caches, so that a benchmark times the work and not a look-up."""

import sys
from functools import cache

from coordination.caches import cached_functions

KEPT = ("coordination.project", "coordination.geometry.outlines")


@cache
def _caches(module_count):
    return [each for each in cached_functions() if not each.__module__.startswith(KEPT)]


def forget_everything():
    for function in _caches(len(sys.modules)):
        function.cache_clear()
