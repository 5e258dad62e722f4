"""Valid and free names for items, from any text; and names in a sentence."""

from collections.abc import Iterable, Sequence

from coordination.project.fields import MAX_NAME_LENGTH


def clean_name(text: str, fallback: str = "Unnamed") -> str:
    """Any text as a valid name of an item."""
    printable = text[:1000]
    if not printable.isprintable():
        printable = "".join(each if each.isprintable() else " " for each in printable)
    return " ".join(printable.split())[:MAX_NAME_LENGTH].strip() or fallback


def some_names(names: Sequence[str], most: int = 3) -> str:
    return ", ".join(names[:most]) + f" and {len(names) - most:,} more" * (len(names) > most)


class Names:
    """Hands out free names, as “Hub”, “Hub (2)” and so on, quickly for many alike."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self._taken = set(taken)
        self._counts: dict[str, int] = {}

    def claim(self, wanted: str) -> str:
        name = wanted = clean_name(wanted)
        while name in self._taken:
            self._counts[wanted] = self._counts.get(wanted, 1) + 1
            name = f"{wanted[: MAX_NAME_LENGTH - 10].strip()} ({self._counts[wanted]})"
        self._taken.add(name)
        return name
