"""Items refer to each other by name. This finds and checks those references."""

from collections.abc import Callable, Collection, Iterator
from functools import cache
from typing import NamedTuple

from coordination.project.fields import FieldError, Item, Model, Spec, Target, specs_of

Path = tuple[str | int, ...]
"""Field names and positions from the project down, such as ("networks", 0, "longitude_deg")."""

COLLECTION_OF: dict[Target, str] = {
    "network": "networks",
    "study": "studies",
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
    return [(name, spec) for name, spec in specs if spec.editor in ("reference", "group")]


def references_in(model: Model, prefix: Path = (), in_use: bool = True) -> Iterator[Reference]:
    """The filled references of a model and its groups."""
    for field_name, spec in _fields_to_search(type(model)):
        value = getattr(model, field_name)
        path, used = (*prefix, field_name), in_use and spec.in_use(model)
        if spec.target is None:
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
        if spec.editor == "items":
            seen: set[str] = set()
            for item in getattr(owner, field_name):
                if item.name in seen:
                    raise FieldError(field_name, f"the name “{item.name}” is taken")
                seen.add(item.name)
