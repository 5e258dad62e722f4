"""How long work reports how far it is, and how it is stopped."""

from collections.abc import Callable

Progress = Callable[[float], None]
"""Called with the share done, 0 to 1. It may raise `Cancelled`, which the work lets through."""


class Cancelled(Exception):
    """The result is no longer wanted."""


def no_progress(share_done: float) -> None:
    """The default for callers that neither watch nor cancel."""


def part_of(progress: Progress, start: float, end: float) -> Progress:
    """Progress for one step, which takes the whole from `start` to `end`."""
    return lambda share_done: progress(start + (end - start) * share_done)
