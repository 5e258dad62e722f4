"""Items refer to each other by name. This finds and checks those references."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple, get_args

from coordination.project.fields import FieldError, Item, Model, Spec, Target, specs_of
from coordination.project.filed_links import FiledLinks

Path = tuple[str | int, ...]
"""Field names and positions from the project down, such as ("networks", 0, "longitude_deg")."""

COLLECTION_OF: dict[Target, str] = {
    "network": "networks",
    "study": "studies",
    "constellation": "constellations",
    "agreement": "agreements",
    "station_pattern": "station_patterns",
    "beam_pattern": "beam_patterns",
    "link": "links",
    "beam": "beams",
    "station": "stations",
    "area": "areas",
}


class Reference(NamedTuple):
    path: Path
    """From the item that holds the reference."""
    target: Target
    name: str
    network: str | None
    """The network named beside it; None if it is looked up where the item itself stands."""
    in_use: bool
    label: str


@cache
def _fields_to_search(model_type: type[Model]) -> list[tuple[str, Spec]]:
    specs = specs_of(model_type).items()
    return [
        (name, spec)
        for name, spec in specs
        if spec.editor in ("reference", "group")
        or (spec.editor == "rows" and _fields_to_search(_row_type(model_type, name)))
    ]


def _row_type(model_type: type[Model], name: str) -> Any:
    return get_args(model_type.model_fields[name].annotation)[0]


def names_in(items: Sequence[Item]) -> Sequence[str]:
    """In their order, and without making the links of a filing."""
    return items.names if isinstance(items, FiledLinks) else [item.name for item in items]


def listed_in(items: Sequence[Any]) -> Iterable[tuple[int, Any]]:
    """With their positions; of a filing's links, only the amended ones and the user's own."""
    return sorted(items.listed.items()) if isinstance(items, FiledLinks) else enumerate(items)


def references_in(model: Model, prefix: Path = (), in_use: bool = True) -> Iterator[Reference]:
    """The filled references of a model, its groups and its rows."""
    for field_name, spec in _fields_to_search(type(model)):
        value = getattr(model, field_name)
        path, used = (*prefix, field_name), in_use and spec.in_use(model)
        if spec.editor == "rows":
            for number, row in enumerate(value):
                yield from references_in(row, (*path, number), used)
        elif spec.target is None:
            yield from references_in(value, path, used)
        elif value:
            network = getattr(model, spec.within) if spec.within else None
            yield Reference(path, spec.target, value, network, used, spec.label)


def check_references(
    item: Item, names_of: Callable[[Target, str | None], Collection[str] | None]
) -> None:
    """Refuse a name that leads nowhere. `names_of` gives None for targets checked elsewhere."""
    for found in references_in(item):
        names = names_of(found.target, found.network)
        if names is not None and found.name not in names:
            target = found.target.replace("_", " ")
            raise ValueError(f"“{item.name}” uses the {target} “{found.name}”, which is not there")


def check_unique_names(owner: Model) -> None:
    for field_name, spec in specs_of(type(owner)).items():
        if spec.editor == "items" and (name := _given_twice(getattr(owner, field_name))):
            raise FieldError(field_name, f"the name “{name}” is taken")


def _given_twice(items: Sequence[Item]) -> str:
    if isinstance(items, FiledLinks):
        return items.names.given_twice
    seen: set[str] = set()
    for item in items:
        if item.name in seen:
            return item.name
        seen.add(item.name)
    return ""
