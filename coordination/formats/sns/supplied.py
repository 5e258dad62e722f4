"""What the import supplies for one item where its filing is silent."""

from functools import lru_cache

from coordination.formats.remarks import Remarks
from coordination.project.assumed import marks
from coordination.project.fields import Assumed


class Supplied:
    """A sentence for the preview, and a mark on the fields, so that results say so too."""

    def __init__(self) -> None:
        self._sentences: list[str] = []
        self._notes: dict[str, str] = {}

    def add(self, sentence: str, note: str = "", *field_names: str) -> None:
        if sentence:
            self._sentences.append(sentence)
        for name in field_names:
            self._notes.setdefault(name, note)

    def marks(self, remarks: Remarks, label: str) -> tuple[Assumed, ...]:
        """Once the item is known to be of use."""
        for sentence in self._sentences:
            remarks.guess(sentence, label)
        return _shared(tuple(self._notes.items()))


@lru_cache(maxsize=256)
def _shared(notes: tuple[tuple[str, str], ...]) -> tuple[Assumed, ...]:
    return marks(dict(notes))
