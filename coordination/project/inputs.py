"""Names any numeric input by what it is, such as "link.uplink.power_dbw", and not by where."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple, get_args

from coordination.project.areas import ServiceArea
from coordination.project.beams import Beam
from coordination.project.constellations import Constellation
from coordination.project.fields import Model, specs_of
from coordination.project.input_choice import OUR_LONGITUDE, Family
from coordination.project.network import Link, Network, Station
from coordination.project.patterns import BeamPattern, StationPattern
from coordination.project.rules import Rules
from coordination.project.settings import settings_types

NUMERIC_EDITORS = ("number", "integer", "latitude", "longitude")

_OWNERS: dict[str, tuple[str, type[Model]]] = {
    "network": ("Network", Network),
    "link": ("Link", Link),
    "station": ("Station", Station),
    "beam": ("Beam", Beam),
    "area": ("Service area", ServiceArea),
    "constellation": ("Constellation", Constellation),
    "station_pattern": ("Station pattern", StationPattern),
    "beam_pattern": ("Beam pattern", BeamPattern),
    "rules": ("Rules", Rules),
}


class NumericInput(NamedTuple):
    label: str
    owner: str
    """A kind of item, "rules", or "study." and a kind of study."""
    steps: tuple[str | None, ...]
    """From the owner down; None stands for the row of a table or the place in a list."""
    unit: str = ""


def _inputs_of(model_type: type[Model], above: NumericInput) -> Iterator[NumericInput]:
    for name, spec in specs_of(model_type).items():
        label = f"{above.label} ▸ {spec.label}"
        here = NumericInput(label, above.owner, (*above.steps, name), spec.unit)
        in_rows = here._replace(steps=(*here.steps, None))
        annotation: Any = model_type.model_fields[name].annotation
        if spec.editor in NUMERIC_EDITORS:
            yield here
        elif spec.editor == "numbers":
            yield in_rows
        elif spec.editor == "group" and annotation is not Family:
            yield from _inputs_of(annotation, here)
        elif spec.editor == "rows":
            yield from _inputs_of(get_args(annotation)[0], in_rows)


@cache
def numeric_inputs() -> Mapping[str, NumericInput]:
    studies = {
        f"study.{kind}": (each.title, each)
        for each in settings_types()
        if (kind := each.model_fields["kind"].default) != "sweep"
    }
    return {
        ".".join([owner, *filter(None, found.steps)]): found
        for owner, (label, model_type) in {**_OWNERS, **studies}.items()
        for found in _inputs_of(model_type, NumericInput(label, owner, ()))
    }


@cache
def input_options() -> Mapping[str, str]:
    labels = {key: found.label for key, found in numeric_inputs().items()}
    return {OUR_LONGITUDE: "Our longitude", **labels}


def family_options(study: Any) -> Mapping[str, str]:
    """Its own inputs that are in use, then the project's. Only a sweep reads other studies."""
    own = {
        key: found.label.partition(" ▸ ")[2]
        for key, found in numeric_inputs().items()
        if found.owner == f"study.{study.kind}"
        and (key == study.family.input or _is_in_use(study, found.steps))
    }
    others = {
        key: label
        for key, label in input_options().items()
        if key not in own
        and (key == study.family.input or study.kind == "sweep" or not key.startswith("study."))
    }
    return {"": "None", **own, **others}


def _is_in_use(owner: Any, steps: tuple[str | None, ...]) -> bool:
    if not steps:
        return True
    if (step := steps[0]) is None:
        return any(_is_in_use(row, steps[1:]) for row in owner[:20])
    return specs_of(owner.__class__)[step].in_use(owner) and _is_in_use(
        getattr(owner, step), steps[1:]
    )
