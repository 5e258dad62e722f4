"""Brings the contents of an older project file up to the present format, step by step."""

from collections.abc import Callable, Iterable
from typing import Any

Contents = dict[str, Any]
Step = Callable[[Contents], Iterable[str] | None]
"""Changes the contents in place, and may give sentences that say which results may move."""

STEPS: dict[int, list[Step]] = {
    1: [],
}
"""Entry n turns the contents of a format n file into those of format n + 1."""

FORMAT_VERSION = max(STEPS) + 1


def migrate(contents: Contents, version: int) -> list[str]:
    """Changes `contents` in place. Returns what the user should be told."""
    steps = [step for older in range(version, FORMAT_VERSION) for step in STEPS[older]]
    return list(dict.fromkeys(sentence for step in steps for sentence in step(contents) or ()))
