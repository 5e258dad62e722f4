"""Edits as functions from one project to the next. A path says where in the project."""

from collections.abc import Collection, Iterable, Iterator
from typing import Any, cast

from pydantic import ValidationError

from coordination.errors import InputError
from coordination.project.fields import (
    MAX_NAME_LENGTH,
    Item,
    Model,
    Spec,
    specs_of,
    unmarked_where_changed,
)
from coordination.project.messages import first_fault
from coordination.project.model import Project
from coordination.project.references import COLLECTION_OF, Path, Reference, references_in


def value_at(root: Model, path: Path) -> Any:
    """Raises IndexError or AttributeError if the path leads nowhere."""
    value: Any = root
    for step in path:
        value = value[step] if isinstance(step, int) else getattr(value, step)
    return value


def spec_at(project: Project, path: Path) -> Spec:
    return specs_of(value_at(project, path[:-1]).__class__)[str(path[-1])]


def label_at(project: Project, path: Path) -> str:
    """Such as "Ours ▸ Forward link ▸ Uplink ▸ Power"."""
    labels = []
    for end, step in enumerate(path, start=1):
        if isinstance(step, int):
            labels.append(getattr(value_at(project, path[:end]), "name", f"row {step + 1}"))
        elif (spec := spec_at(project, path[:end])).editor != "items" or end == len(path):
            labels.append(spec.label)
    return " ▸ ".join(labels)


def free_name(wanted: str, taken: Collection[str]) -> str:
    """`wanted`, with a number added if it is taken."""
    stem, _, last = wanted.rpartition(" ")
    stem = (stem if stem and last.isdecimal() and len(last) < 3 else wanted)[: MAX_NAME_LENGTH - 8]
    name, number = wanted, 1
    while name in taken:
        number += 1
        name = f"{stem.rstrip()} {number}"
    return name


def edited(project: Project, path: Path, /, **changes: Any) -> Project:
    """The project with fields of the model at `path` changed. References follow a new name."""
    old = value_at(project, path)
    try:
        if path:
            new = old.changed(**changes, **_orphans(project, old, changes))
        elif any(specs_of(Project)[name].editor == "items" for name in changes):
            return project.changed(**changes)
        else:
            checked = Project(**changes)
            return project.model_copy(update={name: getattr(checked, name) for name in changes})
    except ValidationError as error:
        raise _refusal(error, type(old), changes) from error
    return replaced(project, path, new)


def with_values(project: Project, values: Iterable[tuple[Path, Any]]) -> Project:
    """Many fields changed at once, or none. Each path ends in the name of a field.

    Each changed item is validated once, and each container is copied once.
    """
    changes = _Changes()
    names: dict[Path, str] = {}
    for path, value in values:
        if path[-1] == "name" and isinstance(value_at(project, path[:-1]), Item):
            names[path[:-1]] = value
            continue
        branch = changes
        for step in path[:-1]:
            branch = branch.setdefault(step, _Changes())
        branch[path[-1]] = value
    relinked: set[Path] = set()
    draft: Project = _with_changes(project, project, (), changes, relinked)
    for collection in relinked:
        _checked(draft, collection, across_items=True)
    for path, name in names.items():
        draft = edited(draft, path, name=name)
    return draft


class _Changes(dict[Any, Any]):
    """By the next step of a path: a new value, or the changes inside the old one."""


def _with_changes(
    project: Project, old: Any, path: Path, changes: _Changes, relinked: set[Path]
) -> Any:
    """Adds to `relinked` the collections whose references need checking."""
    new = {
        step: _with_changes(project, value_at(old, (step,)), (*path, step), change, relinked)
        if isinstance(change, _Changes)
        else change
        for step, change in changes.items()
    }
    if not isinstance(old, Model):
        entries = list(old)
        for position, entry in new.items():
            entries[position] = entry
        return tuple(entries)
    specs = specs_of(type(old))
    parts = {
        name: new.pop(name)
        for name, change in changes.items()
        if isinstance(change, _Changes) and specs[name].editor == "items"
    }
    draft = old.model_copy(update=parts) if parts else old
    if not new:
        return draft
    if not path:
        return edited(cast(Project, draft), (), **new)
    if any(_holds_references(specs.get(name), changes[name]) for name in new):
        relinked.add(path[: 3 if path[0] == "networks" else 1])
    try:
        return draft.changed(**new, **_orphans(project, old, new))
    except ValidationError as error:
        fault = first_fault(error, type(old))
        raise InputError(
            " ▸ ".join([label_at(project, path), *fault.places]) + f": {fault.reason}"
        ) from error


def _holds_references(spec: Spec | None, change: Any) -> bool:
    if spec is None or isinstance(change, _Changes):
        return False
    return spec.editor in ("reference", "group", "items")


def with_field(model: Model, path: Path, value: Any) -> Model:
    """For a model outside any project: one field of it, or of a group in it, changed."""
    name = str(path[0])
    changes = {name: with_field(getattr(model, name), path[1:], value) if path[1:] else value}
    try:
        return model.changed(**changes)
    except ValidationError as error:
        raise _refusal(error, type(model), changes) from error


def replaced(project: Project, path: Path, new: Model) -> Project:
    """The project with another valid model in place of the one at `path`."""
    old = value_at(project, path)
    renamed = isinstance(old, Item) and isinstance(new, Item) and old.name != new.name
    if renamed:
        name = value_at(new, ("name",))
        if name in {item.name for item in value_at(project, path[:-1])}:
            raise InputError(f"the name “{name}” is taken")
        draft = _put(project, path, new)
        for place, _ in _references_to(project, path):
            draft = _put(draft, place, name)
        return draft
    draft = _put(project, path, new)
    has_parts = any(
        spec.editor == "items" and getattr(old, name) != getattr(new, name)
        for name, spec in specs_of(old.__class__).items()
    )
    relinked = has_parts or [each[:4] for each in references_in(old)] != [
        each[:4] for each in references_in(new)
    ]
    return _checked(draft, path, across_items=relinked)


def added(project: Project, collection: Path, item: Item) -> tuple[Project, Path]:
    """The project with one more item, under a free name, and the path of that item."""
    siblings = value_at(project, collection)
    item = item.changed(name=free_name(item.name, {each.name for each in siblings}))
    draft = _put(project, collection, (*siblings, item))
    return _checked(draft, collection, across_items=True), (*collection, len(siblings))


def duplicated(project: Project, path: Path) -> tuple[Project, Path]:
    return added(project, path[:-1], value_at(project, path))


def moved_first(project: Project, path: Path) -> Project:
    """The item first among its like. Studies of "the first" then follow it, unless they name a
    part of the one that was first."""
    siblings, chosen = value_at(project, path[:-1]), value_at(project, path)
    draft = _put(project, path[:-1], (chosen, *(each for each in siblings if each is not chosen)))
    if path[0] == "networks" and len(path) == 2:
        for place, found in _study_references(project):
            if found.network == "":
                sibling = (*place[:-1], spec_at(project, place).within)
                draft = _put(draft, sibling, project.networks[0].name)
    return draft


def studies_using(project: Project, path: Path) -> list[str]:
    """The studies that name the item or a part of it."""
    places = _study_places_lost_with(project, path)
    return list(dict.fromkeys(value_at(project, place[:2]).name for place in places))


def removed(project: Project, path: Path) -> Project:
    """Refuses an item that others are built on. Studies that name it return to their default."""
    draft, users = project, []
    for place, found in _references_to(project, path):
        if place[0] != "studies" and found.in_use:
            users.append(label_at(project, place[: len(place) - len(found.path)]))
        draft = _put(draft, place, "")
    if users := list(dict.fromkeys(users)):
        more = f" and {len(users) - 5:,} more" if len(users) > 5 else ""
        raise InputError(
            f"“{value_at(project, path).name}” is used by {', '.join(users[:5])}{more}. "
            "Change or delete those first."
        )
    for place in _study_places_lost_with(project, path):
        draft = _put(draft, place, "")
    siblings, position = value_at(draft, path[:-1]), int(path[-1])
    draft = _put(draft, path[:-1], siblings[:position] + siblings[position + 1 :])
    return _checked(draft, path[:-1], across_items=True)


def _put(container: Any, path: Path, value: Any) -> Any:
    """Copies what lies along the path and shares the rest. Checks nothing."""
    if not path:
        return value
    step, rest = path[0], path[1:]
    if isinstance(step, int):
        return (*container[:step], _put(container[step], rest, value), *container[step + 1 :])
    old = getattr(container, step)
    new = container.model_copy(update={step: _put(old, rest, value)})
    # A reference that follows a new name is no edit; that of a group, such as a hop, is one.
    if isinstance(old, Model) and isinstance(container, Item) and isinstance(value, Model):
        return unmarked_where_changed(container, new)
    return new


def _checked(draft: Project, path: Path, *, across_items: bool) -> Project:
    """Runs the checks of the models above `path`.

    Those of a network and of the project look only at names, and are slow for large ones.
    """
    for end in reversed(range(len(path))):
        owner = value_at(draft, path[:end])
        if isinstance(owner, Model):
            if not across_items and spec_at(draft, path[: end + 1]).editor == "items":
                break
            if owner is draft and path[0] == "rules":
                break
            try:
                owner.changed()
            except ValidationError as error:
                raise _refusal(error, type(owner), {}) from error
    return draft


def _refusal(
    error: ValidationError, model_type: type[Model], changes: Collection[str]
) -> InputError:
    """Leaves out the label of a field edited alone: the reason is shown beside it."""
    fault = first_fault(error, model_type)
    specs = specs_of(model_type)
    beside = len(changes) == 1 and fault.places == [specs[n].label for n in changes if n in specs]
    return InputError(fault.reason if beside else str(fault))


def _orphans(project: Project, owner: Model, changes: dict[str, Any]) -> dict[str, str]:
    """Empties the references that the choice of another network leaves without a target."""
    return {
        name: ""
        for name, spec in specs_of(type(owner)).items()
        if spec.target and spec.within in changes and name not in changes
        if getattr(owner, name) not in project.names_of(spec.target, changes[spec.within])
    }


def _study_references(project: Project) -> Iterator[tuple[Path, Reference]]:
    for number, study in enumerate(project.studies):
        for found in references_in(study):
            yield ("studies", number, *found.path), found


def _study_places_lost_with(project: Project, path: Path) -> list[Path]:
    places = [place for place, _ in _references_to(project, path) if place[0] == "studies"]
    if path[0] == "networks" and len(path) == 2:
        gone = value_at(project, path)
        places += [
            place
            for place, found in _study_references(project)
            if not hasattr(project, COLLECTION_OF[found.target])
            and project.network(found.network or "") is gone
        ]
    return places


def _references_to(project: Project, path: Path) -> Iterator[tuple[Path, Reference]]:
    """Where the item at `path` is named."""
    name, collection = value_at(project, path).name, path[-2]
    home = value_at(project, path[:2]) if len(path) == 4 else None

    def names_it(found: Reference) -> bool:
        return found.name == name and COLLECTION_OF[found.target] == collection

    for place, found in _study_references(project):
        if names_it(found) and (home is None or project.network(found.network or "") is home):
            yield place, found
    if collection in ("networks", "studies"):
        return
    for number, network in enumerate(project.networks):
        if home is None or network is home:
            for kind in ("beams", "stations", "areas", "links"):
                for position, part in enumerate(getattr(network, kind)):
                    for found in filter(names_it, references_in(part)):
                        yield ("networks", number, kind, position, *found.path), found
