"""Brings the contents of an older project file up to the present format, step by step."""

from collections.abc import Callable, Iterable
from typing import Any

from coordination.project import format_1_rules
from coordination.project.naming import some_names

Contents = dict[str, Any]
Step = Callable[[Contents], Iterable[str] | None]
"""Changes the contents in place, and may give sentences that say which results may move."""


def _advise_on_multiplied_filings(contents: Contents) -> list[str]:
    """Their groups cannot be told from the links, so these stay as they are."""
    names = [
        f"“{network['name']}”"
        for network in contents.get("networks", ())
        if network.get("notes", "").startswith("ITU notice ") and not network.get("groups")
    ]
    if not names:
        return []
    return [
        f"Import the filing of {some_names(names)} again: the older import took patterns "
        "up to 7 dB too quiet for REC-465 and REC-580, could fix a steerable beam in place, gave "
        "the term X to objectives received since 2005, and let notices of one network interfere."
    ]


STEPS: dict[int, list[Step]] = {
    1: [
        _advise_on_multiplied_filings,
        format_1_rules.note_examination,
        format_1_rules.renew_triggers,
        format_1_rules.renew_limits,
        format_1_rules.note_shared_dishes,
    ],
}
"""Entry n turns the contents of a format n file into those of format n + 1."""

FORMAT_VERSION = max(STEPS) + 1


def migrate(contents: Contents, version: int) -> list[str]:
    """Changes `contents` in place. Returns what the user should be told."""
    steps = [step for older in range(version, FORMAT_VERSION) for step in STEPS[older]]
    return list(dict.fromkeys(sentence for step in steps for sentence in step(contents) or ()))
