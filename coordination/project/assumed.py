"""Values that an import supplied: their marks, their confirmation and what to say of them."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeVar

from coordination.project.editing import replaced, value_at
from coordination.project.fields import MAX_NAME_LENGTH, Assumed, Item, specs_of
from coordination.project.model import Project
from coordination.project.naming import some_names
from coordination.project.network import Network
from coordination.project.references import Path, listed_in

_NAMED_IN_A_SENTENCE = 4
_Marked = TypeVar("_Marked", bound=Item)

Labelled = tuple[str, Item]
"""An item, and how a sentence names it: "Ours ▸ Hub"."""


def marks(notes: Mapping[str, str]) -> tuple[Assumed, ...]:
    """For `Item.assumed`, from what stood in for each field."""
    return tuple(Assumed(field=name, note=note[:MAX_NAME_LENGTH]) for name, note in notes.items())


def marked(item: _Marked, notes: Mapping[str, str]) -> _Marked:
    """The item with these fields marked too."""
    every = {**{mark.field: mark.note for mark in item.assumed}, **notes}
    return item.changed(assumed=marks(every)) if notes else item


def marks_in_use(item: Item) -> list[Assumed]:
    """Not those of fields that play no part, such as the pattern of a beam with contours."""
    return [mark for mark in item.assumed if is_in_use(item, mark.steps)]


def is_in_use(owner: Any, steps: Iterable[str]) -> bool:
    """Whether a field and the groups that hold it are."""
    for step in steps:
        spec = specs_of(owner.__class__).get(step)
        if spec and not spec.in_use(owner):
            return False
        owner = getattr(owner, step)
    return True


def _holder(project: Project, path: Path) -> tuple[Path, str]:
    """The item in which `path` ends, and the rest of the way as a mark names it."""
    for end in range(len(path), 0, -1):
        if isinstance(path[end - 1], int) and isinstance(value_at(project, path[:end]), Item):
            return path[:end], ".".join(map(str, path[end:]))
    return (), ""


def note_at(project: Project, path: Path) -> str:
    """What stood in for the field at `path`, or "" if its value is the user's or a file's."""
    place, name = _holder(project, path)
    found = value_at(project, place).assumed if place else ()
    return next((mark.note for mark in found if mark.field == name), "")


def confirmed(project: Project, path: Path) -> Project:
    """The project without the mark of the field at `path`, or all marks of the item there.

    Fields that were supplied together, such as a site's latitude and longitude, go together.
    """
    place, name = _holder(project, path)
    if not place:
        return project
    item, note = value_at(project, place), note_at(project, path)
    kept = tuple(mark for mark in item.assumed if name and mark.note != note)
    if kept == item.assumed:
        return project
    return replaced(project, place, item.changed(assumed=kept))


def marked_parts(network: Network) -> Iterator[Labelled]:
    """The network and those of its parts that carry a mark."""
    if network.assumed:
        yield network.name, network
    # What a filed link rests on is marked on its group.
    links = (link for _, link in listed_in(network.links))
    for part in (*network.beams, *network.stations, *network.areas, *network.groups, *links):
        if part.assumed:
            yield f"{network.name} ▸ {part.name}", part


def marked_items(project: Project) -> Iterator[Labelled]:
    for network in project.networks:
        yield from marked_parts(network)
    for item in (*project.constellations, *project.station_patterns, *project.beam_patterns):
        if item.assumed:
            yield item.name, item


def assumed_sentences(items: Iterable[Labelled]) -> list[str]:
    """One sentence for each thing that was assumed, which names the first items that have it."""
    labels: dict[str, dict[str, None]] = {}
    for label, item in items:
        for mark in marks_in_use(item):
            labels.setdefault(mark.note, {})[label] = None
    return [
        f"Assumed at import and not confirmed: {note}, "
        f"for {some_names(list(named), _NAMED_IN_A_SENTENCE)}."
        for note, named in labels.items()
    ]
