"""Between the choice of an input, which holds names, and its place in the project."""

from typing import Any

from coordination.errors import InputError
from coordination.geometry.ellipsoid import within_180_deg
from coordination.project import Project
from coordination.project.editing import edited, label_at, spec_at, value_at
from coordination.project.fields import Spec
from coordination.project.input_choice import NETWORK_PARTS, OUR_LONGITUDE, InputChoice
from coordination.project.inputs import numeric_inputs
from coordination.project.references import Path, names_in

_OWNER_OF = {
    "networks": "network",
    "constellations": "constellation",
    "station_patterns": "station_pattern",
    "beam_patterns": "beam_pattern",
    "studies": "input_study",
}


def _position(items: Any, name: str, noun: str) -> int:
    if name in (names := names_in(items)):
        return names.index(name)
    if name:
        raise InputError(f"There is no {noun} “{name}” to sweep.")
    raise InputError(f"Choose the {noun} whose input is swept: none is chosen, or it was deleted.")


def _owner_path(project: Project, chosen: InputChoice, owner: str) -> Path:
    if owner == "rules":
        return ("rules",)
    if owner.startswith("study."):
        position = _position(project.studies, chosen.input_study, "study")
        if owner != f"study.{project.studies[position].kind}":
            raise InputError(f"The study “{chosen.input_study}” has no such input.")
        return "studies", position
    above: Path = _owner_path(project, chosen, "network") if owner in NETWORK_PARTS else ()
    items = value_at(project, (*above, f"{owner}s"))
    return *above, f"{owner}s", _position(items, getattr(chosen, owner), owner.replace("_", " "))


def input_path(project: Project, chosen: InputChoice) -> Path:
    if chosen.input == OUR_LONGITUDE:
        project.network()
        return "networks", 0, "longitude_deg"
    if (found := numeric_inputs().get(chosen.input)) is None:
        raise InputError(f"“{chosen.input}” is not an input that this version knows.")
    path = _owner_path(project, chosen, found.owner)
    for step in found.steps:
        if step is None:
            if chosen.row > len(value_at(project, path)):
                raise InputError(f"{label_at(project, path)} has no row {chosen.row}.")
            path = (*path, chosen.row - 1)
        else:
            path = (*path, step)
            if not spec_at(project, path).in_use(value_at(project, path[:-1])):
                raise InputError(
                    f"{label_at(project, path)} is not in use with the other choices in its form."
                )
    return path


def input_spec(project: Project, path: Path) -> Spec:
    return spec_at(project, path[:-1] if isinstance(path[-1], int) else path)


def with_input(project: Project, path: Path, value: float) -> Project:
    spec = input_spec(project, path)
    if spec.editor == "longitude":
        value = within_180_deg(value, 9)
    new: Any = round(value) if spec.editor == "integer" else value
    if isinstance(position := path[-1], int):
        path = path[:-1]
        old = value_at(project, path)
        new = (*old[:position], new, *old[position + 1 :])
    return edited(project, path[:-1], **{str(path[-1]): new})


def usual_range(spec: Spec, field: str, present: float | None) -> tuple[float, float]:
    low, high = spec.low or 0.0, spec.high or 0.0
    if present is None:
        return low, high
    if spec.editor == "longitude":
        return present - 5, present + 5
    if spec.unit.startswith("dB") or spec.editor == "latitude":
        ends = present - 10, present + 10
    elif field == "frequency_mhz":
        ends = present - 50, present + 50
    elif present > 0:
        ends = present / 2, present * 2
    else:
        ends = present - (high - low) / 5, present + (high - low) / 5
    return max(ends[0], low), min(ends[1], high)


def choice_of(project: Project, path: Path) -> dict[str, Any] | None:
    """The fields of the `InputChoice` that leads to `path`; None if there is no number there."""
    names: dict[str, Any] = {}
    owner, depth = "rules", 1
    if path[0] in _OWNER_OF and len(path) > 2:
        item, depth = value_at(project, path[:2]), 2
        owner = f"study.{item.kind}" if path[0] == "studies" else _OWNER_OF[str(path[0])]
        names[_OWNER_OF[str(path[0])]] = item.name
        if owner == "network" and len(path) > 4 and str(path[2])[:-1] in NETWORK_PARTS:
            owner, depth = str(path[2])[:-1], 4
            names[owner] = value_at(project, path[:4]).name
    elif path[0] != "rules":
        return None
    key = ".".join([owner, *(step for step in path[depth:] if isinstance(step, str))])
    steps = tuple(None if isinstance(step, int) else step for step in path[depth:])
    if key not in numeric_inputs() or numeric_inputs()[key].steps != steps:
        return None
    row = next((step + 1 for step in path[depth:] if isinstance(step, int)), 1)
    return {"input": key, "row": row, **names}
