"""Gathers a large file's many guesses and skipped items into a few sentences."""

from coordination.formats.reading import Reading
from coordination.results.result import Column, Table

_NAMED_IN_A_SENTENCE = 8


class Remarks:
    """One sentence for each cause, which names the first items; a table holds them all."""

    def __init__(self) -> None:
        self._guesses: dict[str, dict[str, None]] = {}
        self._skipped: dict[str, dict[str, None]] = {}

    def guess(self, cause: str, item: str = "") -> None:
        self._guesses.setdefault(cause, {})[item] = None

    def skip(self, cause: str, item: str = "") -> None:
        self._skipped.setdefault(cause, {})[item] = None

    def add_to(self, whole: "Remarks") -> None:
        """For those about one part of a file."""
        for own, all_ in (self._guesses, whole._guesses), (self._skipped, whole._skipped):
            for cause, items in own.items():
                all_.setdefault(cause, {}).update(items)

    @property
    def guessed_causes(self) -> list[str]:
        return list(self._guesses)

    def hand_to(self, reading: Reading) -> None:
        for causes, sentences, title in (
            (self._guesses, reading.guesses, "All guesses"),
            (self._skipped, reading.skipped, "All skipped"),
        ):
            sentences += [_sentence(cause, list(items)) for cause, items in causes.items()]
            if any(len(items) > _NAMED_IN_A_SENTENCE for items in causes.values()):
                columns = [
                    Column("Item", [item for items in causes.values() for item in items]),
                    Column("Cause", [cause for cause, items in causes.items() for _ in items]),
                ]
                reading.tables.append(Table(title, columns))


def _sentence(cause: str, items: list[str]) -> str:
    named = [item for item in items[:_NAMED_IN_A_SENTENCE] if item]
    more = len(items) - _NAMED_IN_A_SENTENCE
    ending = f" and {more:,} more." if more > 0 else "."
    return f"{cause}: {', '.join(named)}{ending}" if named else f"{cause}."
