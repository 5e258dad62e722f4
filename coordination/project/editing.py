"""Edits as functions from one project to the next. A path says where in the project."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import chain, count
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
from coordination.project.filed_links import FiledLinks
from coordination.project.messages import first_fault
from coordination.project.model import Project
from coordination.project.naming import some_names
from coordination.project.network import NETWORKS_CHECKED
from coordination.project.references import (
    COLLECTION_OF,
    Path,
    Reference,
    listed_in,
    names_in,
    references_in,
)

_FILED = (("groups",), ("straps",))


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


def numbered_name(wanted: str, taken: Collection[str]) -> str:
    """As `free_name`, for a name that may end in another's: “Offer to East 1 (2)”."""
    stem = re.sub(r" \(\d+\)$", "", wanted)[: MAX_NAME_LENGTH - 10].rstrip()
    names = chain([wanted], (f"{stem} ({number})" for number in count(2)))
    return next(name for name in names if name not in taken)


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
        elif any(specs_of(Project)[name].editor in ("items", "reference") for name in changes):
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
    others = dict(values)
    names = {
        path[:-1]: others.pop(path)
        for path in list(others)
        if path[-1] == "name" and isinstance(value_at(project, path[:-1]), Item)
    }
    relinked: set[Path] = set()
    draft: Project = _with_changes(project, project, (), _Changes.of(others), relinked)
    for number in {path[1] for path in others if path[2:3] in _FILED}:
        draft = _studies_following(project, draft, ("networks", number))
        relinked.add(("networks", number, "groups"))
    for collection in relinked:
        _checked(draft, collection, across_items=True)
    for path, name in names.items():
        draft = edited(draft, path, name=name)
    return draft


class _Changes(dict[Any, Any]):
    """By the next step of a path: a new value, or the changes inside the old one."""

    @classmethod
    def of(cls, values: Mapping[Path, Any]) -> "_Changes":
        changes = cls()
        for path, value in values.items():
            branch = changes
            for step in path[:-1]:
                branch = branch.setdefault(step, cls())
            branch[path[-1]] = value
        return changes


def _with_changes(
    project: Project, old: Any, path: Path, changes: _Changes, relinked: set[Path]
) -> Any:
    """Adds to `relinked` the collections whose references need checking."""
    inner = {step: value_at(old, (step,)) for step, c in changes.items() if isinstance(c, _Changes)}
    new = changes | {
        step: _with_changes(project, value, (*path, step), changes[step], relinked)
        for step, value in inner.items()
    }
    if isinstance(old, FiledLinks):
        return old.replacing(new, inner)
    if not isinstance(old, Model):
        return _with_entries(old, new)
    specs = specs_of(type(old))
    parts = {
        name: new.pop(name)
        for name, change in changes.items()
        if isinstance(change, _Changes) and specs[name].editor == "items"
    }
    draft = _with_parts(old, parts) if parts else old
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


def _with_entries(old: Sequence[Any], new: Mapping[int, Any]) -> Sequence[Any]:
    if isinstance(old, FiledLinks):
        return old.replacing(new)
    entries = list(old)
    for position, entry in new.items():
        entries[position] = entry
    return tuple(entries)


def _with_parts(old: Model, parts: dict[str, Any]) -> Model:
    """A network's links go first, so that they then follow its groups. Checks nothing."""
    if "links" in parts and len(parts) > 1:
        old = old.model_copy(update={"links": parts.pop("links")})
    return old.model_copy(update=parts)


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
        if name in names_in(value_at(project, path[:-1])):
            raise InputError(f"the name “{name}” is taken")
        places = [place for place, _ in _references_to(project, path)]
        places += _places_in_conditions(project, path)
        places += [("baselines", number, "study") for number in _baselines_of(project, path)]
        draft = _put_all(_put(project, path, new), _Changes.of(dict.fromkeys(places, name)))
        return _studies_following(project, draft, path)
    draft = _studies_following(project, _put(project, path, new), path)
    has_parts = any(
        spec.editor == "items" and getattr(old, name) != getattr(new, name)
        for name, spec in specs_of(old.__class__).items()
    )
    relinked = (
        has_parts
        or _is_rearranged(project, draft, path)
        or [each[:4] for each in references_in(old)] != [each[:4] for each in references_in(new)]
    )
    return _checked(draft, path, across_items=relinked)


def added(project: Project, collection: Path, item: Item) -> tuple[Project, Path]:
    """The project with one more item, under a free name, and the path of that item."""
    siblings = value_at(project, collection)
    name_of = numbered_name if collection[0] == "agreements" else free_name
    item = item.changed(name=name_of(item.name, names_in(siblings)))
    longer = siblings + (item,)  # noqa: RUF005 - unpacking would make a filing's links
    draft = _studies_following(project, _put(project, collection, longer), collection)
    return _checked(draft, collection, across_items=True), (*collection, len(siblings))


def duplicated(project: Project, path: Path) -> tuple[Project, Path]:
    return added(project, path[:-1], value_at(project, path))


def moved_first(project: Project, path: Path) -> Project:
    """The item first among its like. Studies of "the first" then follow it, unless they name a
    part of the one that was first."""
    siblings = value_at(project, path[:-1])
    at = range(len(siblings))[int(path[-1])]
    draft = _put(project, path[:-1], siblings[at : at + 1] + siblings[:at] + siblings[at + 1 :])
    if path[2:3] in _FILED:
        draft = _studies_following(project, draft, path)
    if path[0] == "networks" and len(path) == 2:
        for place, found in _study_references(project):
            if found.network == "":
                sibling = (*place[:-1], spec_at(project, place).within)
                draft = _put(draft, sibling, project.networks[0].name)
    return draft


def studies_using(project: Project, path: Path) -> list[str]:
    """The studies that name the item or a part of it."""
    places = _study_places_lost_with(project, path)
    if path[2:3] in _FILED:
        without = removed(project, path)
        places += [at for at, _ in _study_references(project) if not value_at(without, at)]
    return list(dict.fromkeys(value_at(project, place[:2]).name for place in places))


def removed(project: Project, path: Path) -> Project:
    """Refuses an item that others are built on. Studies that name it return to their default."""
    references, users = dict(_references_to(project, path)), []
    live_groups = _groups_using(project, path)
    for place, found in references.items():
        user = place[: len(place) - len(found.path)]
        if place[2:3] == ("groups",) and value_at(project, user).name not in live_groups:
            continue
        if user and place[0] != "studies" and found.in_use:
            users.append(label_at(project, user))
    if users := list(dict.fromkeys(users)):
        raise InputError(
            f"“{value_at(project, path).name}” is used by {some_names(users, 5)}. "
            "Change or delete those first."
        )
    emptied = dict.fromkeys([*references, *_study_places_lost_with(project, path)], "")
    draft: Project = _put_all(project, _Changes.of(emptied))
    siblings, position = value_at(draft, path[:-1]), int(path[-1])
    draft = _put(draft, path[:-1], siblings[:position] + siblings[position + 1 :])
    if path[2:3] in _FILED:
        draft = _studies_following(project, draft, path)
    if gone := _baselines_of(project, path):
        kept = tuple(each for number, each in enumerate(draft.baselines) if number not in gone)
        draft = _put(draft, ("baselines",), kept)
    return _checked(draft, path[:-1], across_items=True)


def _baselines_of(project: Project, path: Path) -> list[int]:
    name = value_at(project, path).name if path[:-1] == ("studies",) else None
    return [number for number, each in enumerate(project.baselines) if each.study == name]


def _groups_using(project: Project, path: Path) -> set[str]:
    """Those that name the beam or station at `path`, unless all such links of theirs are deleted
    or amended."""
    if path[0] != "networks" or path[2:3] not in (("beams",), ("stations",)):
        return set()
    links, name = value_at(project, (*path[:2], "links")), [value_at(project, path).name]
    if not isinstance(links, FiledLinks):
        return set()
    return links.groups_at(
        links.as_filed_using(*((name, ()) if path[2] == "beams" else ((), name)))
    )


def _is_rearranged(project: Project, draft: Project, path: Path) -> bool:
    """Whether an edit at `path` has changed which links the groups of its network make."""
    if path[0] != "networks" or len(path) < 2:
        return False
    old, new = (value_at(each, path[:2]) for each in (project, draft))
    if (old.groups, old.straps) == (new.groups, new.straps):
        return False
    return not (old.groups and new.groups and old.links.filing.layout is new.links.filing.layout)


def _studies_following(project: Project, draft: Project, path: Path) -> Project:
    """A filed link is named after its rows, so an edit of its group can rename or end it."""
    if not _is_rearranged(project, draft, path):
        return draft
    network, later = value_at(project, path[:2]), value_at(draft, (*path[:2], "links"))
    if not isinstance(links := network.links, FiledLinks):
        return draft
    names = {
        place: links.name_in(later, found.name)
        for place, found in _study_references(project)
        if found.target == "link" and project.network(found.network or "") is network
        # Where a whole network is replaced, its links need not follow from the old ones.
        if len(path) > 2 or found.name not in names_in(later)
    }
    names |= {
        place: links.name_in(later, name) or name
        for place, name in _names_in_conditions(project, network.name, "links")
        if name in links.names and (len(path) > 2 or name not in names_in(later))
    }
    return cast(Project, _put_all(draft, _Changes.of(names)))


def _put_all(old: Any, changes: _Changes) -> Any:
    """As `_put`, for references that follow another edit."""
    new = {
        step: _put_all(value_at(old, (step,)), change) if isinstance(change, _Changes) else change
        for step, change in changes.items()
    }
    return _with_parts(old, new) if isinstance(old, Model) else _with_entries(old, new)


def _put(container: Any, path: Path, value: Any) -> Any:
    """Copies what lies along the path and shares the rest. Checks nothing."""
    if not path:
        return value
    step, rest = path[0], path[1:]
    if isinstance(step, int):
        return _with_entries(container, {step: _put(container[step], rest, value)})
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
                # The network on the path has just been checked, and the others are as they were.
                is_checked = len(path) > 2 or path[0] == "agreements"
                context = NETWORKS_CHECKED if owner is draft and is_checked else None
                type(owner).model_validate(owner.__dict__, context=context)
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


def _orphans(project: Project, owner: Model, changes: dict[str, Any]) -> dict[str, Any]:
    """Empties the references that the choice of another network leaves without a target."""
    return {
        name: () if spec.editor == "references" else ""
        for name, spec in specs_of(type(owner)).items()
        if spec.target and spec.within in changes and name not in changes
        if (
            changes[spec.within] != getattr(owner, spec.within)
            if spec.editor == "references"
            else getattr(owner, name) not in project.names_of(spec.target, changes[spec.within])
        )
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


def _conditions_of(project: Project, party: str) -> Iterator[tuple[Path, Any]]:
    for number, agreement in enumerate(project.agreements):
        for position, condition in enumerate(agreement.conditions):
            if condition.party == party:
                yield ("agreements", number, "conditions", position), condition


def _names_in_conditions(project: Project, party: str, scope: str) -> Iterator[tuple[Path, str]]:
    for place, condition in _conditions_of(project, party):
        for position, name in enumerate(getattr(condition, scope)):
            yield (*place, scope, position), name


def _places_in_conditions(project: Project, path: Path) -> list[Path]:
    """Where conditions name the item at `path`. They follow a new name, and outlast the item."""
    if path[0] != "networks" or path[2:3] not in ((), ("beams",), ("stations",), ("links",)):
        return []
    party, name = value_at(project, path[:2]).name, value_at(project, path).name
    if len(path) == 2:
        return [(*place, "party") for place, _ in _conditions_of(project, party)]
    return [at for at, each in _names_in_conditions(project, party, str(path[2])) if each == name]


def _references_to(project: Project, path: Path) -> Iterator[tuple[Path, Reference]]:
    """Where the item at `path` is named."""
    name, collection = value_at(project, path).name, path[-2]
    home = value_at(project, path[:2]) if len(path) == 4 else None

    def names_it(found: Reference) -> bool:
        return found.name == name and COLLECTION_OF[found.target] == collection

    for place, found in _study_references(project):
        if names_it(found) and (home is None or project.network(found.network or "") is home):
            yield place, found
    for found in filter(names_it, references_in(project)):
        yield found.path, found
    for number, agreement in enumerate(project.agreements):
        for found in filter(names_it, references_in(agreement)):
            yield ("agreements", number, *found.path), found
    if path[0] == "agreements" or collection in (
        "networks",
        "studies",
        "groups",
        "straps",
        "links",
    ):
        return
    for number, network in enumerate(project.networks):
        if home is None or network is home:
            linked = ("groups", "links") if collection in ("beams", "stations") else ()
            for kind in ("beams", "stations", "areas", *linked):
                for position, part in listed_in(getattr(network, kind)):
                    for found in filter(names_it, references_in(part)):
                        yield ("networks", number, kind, position, *found.path), found
